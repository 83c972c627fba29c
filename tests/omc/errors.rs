use super::project;

fn report(source: &str) -> String {
    let project = project(source, "");
    project.write(
        "src/sizes.mcs",
        "pub const TOP: int = 3; pub fn all() -> Set<int> { set[1] }",
    );
    project.write("src/busy.mcs", "pub var on: bool = false;");
    project.run("check -q").exits(2).stderr
}

#[test]
fn each_constraint_shows_its_places_and_its_cure() {
    insta::assert_snapshot!(report(
        "int(0..9) stock;
int(0..9) sold;
void sell(int(0..9) amount) {
    stock = 0;
    sold = amount;
}
run {
    sell(stock);
    bool seen = false;
    while (stock < 9) {
        seen = true;
        stock = 9;
    }
    while (sold > 0) {
        if (stock > sold)
            sold = 0;
    }
    int(0..9) target = sold;
    times (2) sold = target;
}
"
    ));
}

#[test]
fn the_parser_goes_on_after_an_error() {
    insta::assert_snapshot!(report(
        "int count;
bool flags[3];
bool ready
run {
    if (ready = true) { yield; } else { yield; }
    count += 1;
    for (int i = 0; i < 3; i++) { yield; }
    count = 99999999999999999999;
    while (ready) {
}
"
    ));
}

#[test]
fn names_and_types_are_checked() {
    insta::assert_snapshot!(report(
        "use sizes;
class Node { Node next; int(0..3) weight; }
Node head;
int(0..3) level = 4;
int(5..1) none;
bool[level] lamps;
void again() { again(); }
void take(int(0..1) bit) {}
run {
    level = levle;
    level = head.wieght;
    head.weight = level + 1;
    if (level) head = head;
    take(level);
    take();
    TOP = 1;
    level = all();
    bool twice = true;
    bool twice;
}
"
    ));
}

#[test]
fn a_module_must_exist_and_have_no_state() {
    insta::assert_snapshot!(report(
        "use size;\nuse busy;\nuse sizes::TIP;\nrun { bool b = on; }\n"
    ));
}

#[test]
fn what_is_too_deep_or_too_large_is_an_error() {
    let chain = |line: fn(usize, usize) -> String, count| -> String {
        (0..count).map(|this| line(this, this + 1)).collect()
    };
    let doubling = chain(
        |this, next| format!("void p{this}() {{ p{next}(); p{next}(); }}"),
        80,
    );
    let calls = chain(
        |this, next| format!("void p{this}() {{ p{next}(); }}"),
        5000,
    );
    let classes = chain(
        |this, next| format!("class C{next} {{ C{this} a; C{this} b; }}"),
        80,
    );
    for source in [
        format!("bool b = {}", "(".repeat(100_000)),
        format!("bool b = {}true;", "!".repeat(100_000)),
        format!("int(0..1) n = 0{};", " + 0".repeat(100_000)),
        format!("int(-9..9) n; run {{ n = n{}; }}", " / 1".repeat(100)),
        format!("run {}", "{".repeat(100_000)),
        format!("run {{ {} yield; }}", "times (2) ".repeat(100)),
        format!("{doubling} void p80() {{ yield; }} run {{ p0(); }}"),
        format!("{calls} void p5000() {{}} run {{ p0(); }}"),
        format!("class C0 {{ bool b; }} {classes} C80 huge; run {{}}"),
    ] {
        let errors = project(&source, "").json("check").exits(2).diagnostics();
        assert_eq!(errors[0], "E1103 src/m.omc:1", "{}", &source[..40]);
    }
}
