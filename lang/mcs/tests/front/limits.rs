//! Large input is checked, and absurd input is refused with a message.

use crate::package::Package;

#[track_caller]
fn assert_codes(text: &str, expected: &[&str]) {
    let package = Package::compile(text);
    let mut codes = package.codes();
    codes.dedup();
    assert_eq!(codes, expected);
}

fn numbered(count: usize, each: impl Fn(usize) -> String) -> String {
    (0..count).map(each).collect()
}

#[test]
fn long_chains_are_ordinary_until_the_limit() {
    for (count, codes) in [(19_000, &[][..]), (21_000, &["E0106"])] {
        let chains = [
            format!("init 0{} == 0;", " + 1".repeat(count)),
            format!("init true{};", " ==> true".repeat(count)),
            format!("init {}true;", "!".repeat(count)),
            format!("init 1{} == 1;", ".abs()".repeat(count)),
            format!("init {}{{ true }};", "if true { true } else ".repeat(count)),
            format!("ltl p: {}true;", "always ".repeat(count)),
            format!("ltl p: true{};", " && next true".repeat(count)),
            format!(
                "init match 1 {{ {}_ => true }};",
                numbered(count, |n| format!("{n} => true, "))
            ),
            format!("init {}true;", "forall _ in bool: ".repeat(count / 2)),
        ];
        chains.iter().for_each(|chain| assert_codes(chain, codes));
    }
}

#[test]
fn chains_inside_chains_count_together() {
    let link = format!("{})", " + 1".repeat(5000));
    assert_codes(
        &format!("init {}0{} == 0;", "(".repeat(5), link.repeat(5)),
        &["E0106"],
    );
}

#[test]
fn wide_lists_have_no_limit() {
    assert_codes(
        &format!("init 1 in set[{}];", "1 + 1, ".repeat(50_000)),
        &[],
    );
    let steps = "let x = x + 1; ".repeat(50_000);
    assert_codes(&format!("pub fn f(x: int) -> int {{ {steps} x }}"), &[]);
    let cases = numbered(50_000, |n| format!("| {n} "));
    assert_codes(
        &format!("init match 1 {{ {cases} => true, _ => false }};"),
        &[],
    );
}

#[test]
fn nesting_has_a_limit() {
    for (depth, codes) in [(250, &[][..]), (100_000, &["E0106"])] {
        for (open, close) in [("(", ")"), ("{", "}")] {
            assert_codes(
                &format!("init {}true{};", open.repeat(depth), close.repeat(depth)),
                codes,
            );
        }
        assert_codes(
            &format!(
                "pub type T = {}bool{};",
                "Set<".repeat(depth),
                ">".repeat(depth)
            ),
            codes,
        );
    }
}

#[test]
fn types_that_double_are_refused() {
    let aliases = numbered(60, |n| format!("pub type T{} = (T{n}, T{n});", n + 1));
    assert_codes(&format!("pub type T0 = bool; {aliases}"), &["E0310"]);
    let pairs = "let x = (x, x); ".repeat(60);
    assert_codes(
        &format!("init {{ let x = set[]; {pairs} x == x }};"),
        &["E0310"],
    );
    let calls = format!("{}1{}", "twice(".repeat(60), ")".repeat(60));
    assert_codes(
        &format!("fn twice<T>(x: T) -> (T, T) {{ (x, x) }} init {calls} == {calls};"),
        &["E0310"],
    );
    let chain = numbered(50_000, |n| format!("pub type T{n} = T{};", n + 1));
    assert_codes(&format!("{chain} pub type T50000 = bool;"), &["E0310"]);
}

#[test]
fn patterns_that_explode_are_refused() {
    let columns = |cell: &dyn Fn(usize) -> &'static str| numbered(60, |n| format!("{}, ", cell(n)));
    let arm = |row: usize| {
        format!(
            "({}) => 1,",
            columns(&|n| if n % 30 == row { "true" } else { "_" })
        )
    };
    let (ty, arms) = (columns(&|_| "bool"), numbered(30, arm));
    assert_codes(
        &format!("pub fn f(x: ({ty})) -> int {{ match x {{ {arms} _ => 0 }} }}"),
        &["E0310"],
    );

    let parts = numbered(20, |n| format!("(_a{n}, 0) | (_, _a{n}), "));
    let ty = "(int, int), ".repeat(20);
    assert_codes(
        &format!("pub fn f(x: ({ty})) {{ let ({parts}) = x; }}"),
        &["E0310"],
    );
}

#[test]
fn a_flood_of_errors_is_cut_short() {
    for junk in ["$ ", "init nothing;\n", "var ;\n"] {
        let count = Package::compile(&junk.repeat(20_000)).diagnostics.len();
        assert!((1..=100).contains(&count), "{junk}: {count}");
    }
}
