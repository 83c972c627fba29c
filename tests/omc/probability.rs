use super::{assert_values, project, properties};
use crate::support::Project;

const COIN: &str = "int(0..3) heads;
    run { while (heads < 3) { if (select(0, 1) == 1) heads = (heads + 1) as int(0..3); else yield; } }";

fn walk(start: u32, top: u32, rises: &str) -> String {
    format!(
        "int(0..{top}) at = {start}; run {{ while (at != 0 && at != {top})
            if ({rises}) at = (at + 1) as int(0..{top}); else at = (at - 1) as int(0..{top}); }}"
    )
}

#[test]
fn each_operator_has_its_value() {
    let formulas = [
        "F {heads == 3}",
        "G {heads < 3}",
        "X X {heads == 1}",
        "F<=3 {heads == 2}",
        "G <= 3 {heads == 0}",
        "{heads != 1} U {heads == 2}",
        "{heads < 2} U<=4 {heads == 2}",
        "F G {heads == 3}",
        "G F {heads == 2}",
    ];
    let project = project(COIN, &properties("probability", &formulas));
    let values = [1.0, 0.0, 0.5, 0.25, 0.25, 0.0, 0.5, 1.0, 0.0];
    assert_values(&project.json("check").exits(0), &values);
    let again = project.json("check").exits(0);
    assert_eq!(again.property("m::p3")["fresh"], true);
    assert_values(&again, &values);
    project
        .run("check")
        .says("m::p3 ... ok (probability 0.25, cached)");
}

#[test]
fn a_long_walk_is_not_stopped_early() {
    let goal = properties("probability", &["F {at == 20000}"]);
    let fair = project(&walk(5000, 20_000, "select(0, 1) == 1"), &goal);
    assert_values(&fair.json("check").exits(0), &[0.25]);
}

#[test]
fn a_walk_may_end_against_all_odds() {
    // Either end is some 2000 steps against the drift, and the upper one is two steps nearer.
    let inward = walk(2001, 4001, "select(1, 3) <= (at <= 2001 ? 2 : 1)");
    let project = project(&inward, &properties("probability", &["F {at == 4001}"]));
    assert_values(&project.json("check").exits(0), &[0.8]);
}

#[test]
fn bounds_decide_the_verdict_unless_they_are_too_close() {
    let verdict = |formula: &str, bounds: &str| {
        let rest = properties("probability", &[formula]) + bounds;
        let output = project(&walk(1, 3, "select(0, 1) == 1"), &rest).json("check");
        (output.status, output.property("m::p0")["verdict"].clone())
    };
    let (wins, ends) = ("F {at == 3}", "F {at == 0 || at == 3}");
    assert_eq!(
        verdict(wins, "at-least = 0.33333\nat-most = 0.33334"),
        (0, "holds".into())
    );
    assert_eq!(verdict(wins, "at-least = 0.33334"), (1, "violated".into()));
    assert_eq!(
        verdict(wins, "at-most = 0.3333333333333333"),
        (3, "unknown".into())
    );
    assert_eq!(verdict(ends, "at-least = 1"), (0, "holds".into()));
    let nearly_sure = "F<=500 {at == 0 || at == 3}";
    assert_eq!(verdict(nearly_sure, "at-least = 1"), (1, "violated".into()));
}

#[test]
fn a_change_of_odds_or_bounds_is_not_answered_from_the_cache() {
    let source = "bool won; bool noise; run { noise = select(0, 4) > 0; won = select(1, 4) == 1; }";
    let project = project(
        source,
        &(properties("probability", &["F {won}"]) + "at-most = 0.3"),
    );
    assert_values(&project.json("check p0").exits(0), &[0.25]);
    project.edit("src/m.omc", "select(1, 4)", "select(1, 5)");
    assert_values(&project.json("check p0").exits(0), &[0.2]);
    project.edit("mcspec.toml", "0.3", "0.1");
    let failed = project.run("check p0").exits(1);
    failed.says("the probability is 0.2, and the manifest asks for at most 0.1");
}

#[test]
fn a_run_that_faults_stays_where_it_was() {
    let source = "int(0..2) g; run { g = select(0, 3) as int(0..2); }";
    let project = project(source, &properties("probability", &["G {g == 0}"]));
    assert_values(&project.json("check").exits(1), &[0.5]);
}

#[test]
fn what_cannot_be_known_has_no_value() {
    let rest = properties("probability", &["F {heads == 3}"]);
    let cut = project(COIN, &rest).json("check --max-states 2").exits(3);
    assert!(cut.property("m::p0").get("value").is_none());

    let free = Project::with_main("var n: 0..3 = 0; action pick(k: 0..3) { n = k; }");
    let table = properties("probability", &["F {n == 2}"]);
    free.manifest(&format!("[[model]]\nname = 'm'\n{table}"));
    free.run("check")
        .exits(3)
        .says("gives them no probabilities");
    free.write(
        "src/main.mcs",
        "var n: 0..3 = 0; action up() { n = (n + 1) % 3; }",
    );
    assert_values(&free.json("check").exits(0), &[1.0]);
}

#[test]
fn a_formula_of_another_shape_is_an_error() {
    for formula in [
        "F {heads == 1} && F {heads == 2}",
        "X<=2 {true}",
        "F<= {true}",
        "F<=2 G {true}",
    ] {
        let output = project(COIN, &properties("probability", &[formula])).json("check");
        assert_eq!(output.exits(2).diagnostics(), ["E0422 mcspec.toml:9"]);
    }
}
