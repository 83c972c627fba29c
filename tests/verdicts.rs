//! Which verdicts an edit leaves fresh, and what a search does at its limits.

use crate::support::{Output, Project, text};

const MAIN: &str = "var n: 0..4 = 0;
var lamp: bool = false;
var seen: 0..4 = 0;
action count() { n = (n + 1) % 4; seen = n; }
action blink() { lamp = !lamp; }
invariant low: n < 3;
invariant bounded: n < 4;
ctl returns: AG EF n == 0;
";

fn checked_once() -> Project {
    let project = Project::with_main(MAIN);
    assert_eq!(redone(&project.json("check")).len(), 5);
    project
}

fn redone(checked: &Output) -> Vec<String> {
    let properties = checked.messages("property");
    let redone = properties.iter().filter(|it| it["fresh"] == false);
    redone.map(|it| text(&it["name"]).to_owned()).collect()
}

#[test]
fn comments_layout_and_unused_definitions_redo_nothing() {
    let project = checked_once();
    let padded = format!(
        "// Counts.\n\npub fn spare() -> int {{ 1 }}\n{}",
        MAIN.replace("; ", ";\n")
    );
    project.write("src/main.mcs", padded);
    let checked = project.json("check").exits(1);
    assert_eq!(redone(&checked), [""; 0]);
    assert_eq!(checked.property("demo::safety")["states"], 8);
    project
        .run("check")
        .says("1. count()  src/main.mcs:7:")
        .says("src/main.mcs:12: invariant low");
}

#[test]
fn a_new_property_is_searched_alone() {
    let project = checked_once();
    project.write("src/main.mcs", format!("reachable lit: lamp;\n{MAIN}"));
    assert_eq!(redone(&project.json("check")), ["lit"]);
}

#[test]
fn an_edit_redoes_only_the_verdicts_that_it_can_affect() {
    let project = checked_once();
    project.edit("src/main.mcs", "seen = n;", "seen = 3 - n;");
    assert_eq!(redone(&project.json("check")), ["safety"]);
    project.run("check").exits(1).says("seen: 0 -> 2");

    project.edit("src/main.mcs", "blink()", "blink() when !lamp");
    assert_eq!(
        redone(&project.json("check")),
        ["safety", "deadlock_free", "returns"]
    );

    // A fault stops the step that counts, though `low` does not read `seen`.
    project.edit("src/main.mcs", "seen = 3 - n;", "seen = 2 - n;");
    project
        .run("check -v")
        .says("demo::low: it, or something that it depends on, has changed");
    assert_eq!(
        project.json("check").property("demo::low")["verdict"],
        "holds"
    );
}

#[test]
fn a_fresh_verdict_does_not_hide_that_there_is_no_initial_state() {
    let project = checked_once();
    project.write("src/main.mcs", format!("{MAIN}init lamp;"));
    project
        .run("check bounded")
        .exits(2)
        .says("no initial state")
        .says("src/main.mcs:9");
}

#[test]
fn a_property_is_decided_on_its_slice_when_the_whole_is_endless() {
    let project = Project::with_main(&format!(
        "{MAIN}var clock: int = 0; action tick() {{ clock += 1; }}"
    ));
    let checked = project.json("check --max-states 2000");
    assert_eq!(checked.property("demo::safety")["verdict"], "unknown");
    let bounded = checked.property("demo::bounded");
    assert_eq!(
        (
            text(&bounded["verdict"]),
            &bounded["states"],
            &bounded["sliced"]
        ),
        ("holds", &4.into(), &true.into())
    );
    let whole = project.json("check --max-states 2000 --no-reduce");
    assert_eq!(whole.property("demo::bounded")["verdict"], "unknown");
}

#[test]
fn running_out_of_memory_keeps_counterexamples_and_witnesses() {
    let project = Project::with_main(
        "var a: int = 0; var b: int = 0;
         action left() { a += 1; } action right() { b += 1; } action rest() { }
         ltl grows: eventually a + b > 5;
         ctl reaches: EF a + b == 9;",
    );
    let checked = project.json("check --max-memory 150M --no-reduce").exits(1);
    assert_eq!(checked.property("demo::grows")["verdict"], "violated");
    assert_eq!(checked.property("demo::reaches")["steps"], 9);
    assert!(text(&checked.property("demo::safety")["why"]).contains("memory limit of 150 MiB"));
}

#[test]
fn a_step_that_never_ends_is_unknown_and_is_named() {
    for (model, why) in [
        (
            "action spin() { loop { n = 1 - n; } }",
            "a step of `spin()`: this does not finish",
        ),
        (
            "fn f(x: int) -> int { f(x) + n } action go() { n = f(0); }",
            "`f` recurses more than",
        ),
    ] {
        let project = Project::with_main(&format!("var n: 0..2 = 0; {model}"));
        project.run("check safety").exits(3).says(why);
    }
}

#[test]
fn a_guarded_atom_may_fault_where_it_is_not_looked_at() {
    let project = Project::with_main(
        "var xs: List<int, 1> = list[];
         action put() { xs = list[1]; }
         ltl guarded: always (!xs.is_empty() ==> always xs[0] == 1);
         ltl unguarded: eventually xs[0] == 1;",
    );
    let checked = project.json("check guarded").exits(1);
    assert_eq!(checked.property("demo::guarded")["verdict"], "holds");
    assert_eq!(checked.property("demo::unguarded")["verdict"], "violated");
}

#[test]
fn a_fault_does_not_make_liveness_hold_for_want_of_runs() {
    let project = Project::with_main(
        "var n: 0..2 = 0; fair action up() { n += 1; } ltl far: eventually n == 5;",
    );
    let checked = project.json("check far").exits(1);
    assert!(checked.stdout.contains("W0503"), "{}", checked.stdout);
}

#[test]
fn what_only_the_constants_can_show_is_an_error_at_its_place() {
    for (code, second_line) in [
        ("E0502", "pub type T = 0..N;"),
        ("E0503", "pub var a: [bool; 1000000 * 1000000] = any;"),
        (
            "E0504",
            "fn f<T>(x: T) -> int { f((x, x)) } pub const K: int = f(N);",
        ),
        ("E0505", "pub var a: List<bool, N - 1> = list[];"),
        ("E0506", "pub var a: [bool; N] = [true, false];"),
        ("E0507", "pub const A: int = A + N;"),
        (
            "E0508",
            "var v: int = N; fn f() -> int { v } pub const K: int = f();",
        ),
        ("E0509", "pub const K: int = 1 / N;"),
        ("E0510", "pub const K: int;"),
        ("E0512", "pub var s: Set<N..40> = any;"),
        ("E0513", "process p(i: N..5000) { }"),
        ("E0514", "var a: int = b; var b: int = a + N;"),
        ("E0515", "invariant safety: N == 0;"),
        ("E0516", "ltl wide: forall i in N..30000: eventually i > 0;"),
        ("E0517", "pub var v: 1..3 = N;"),
    ] {
        let project = Project::with_main(&format!("pub const N: int = 0;\n{second_line}"));
        let errors = project.json("check").exits(2).messages("diagnostic");
        let is_it = |error: &serde_json::Value| error["code"] == code && error["line"] == 2;
        assert!(errors.iter().any(is_it), "{second_line}: {errors:?}");
    }
}
