//! `mcspec run --replay`.

use crate::simulation::{RACE, VAST, actions};
use crate::support::{COUNTER, Project, text};

const SMALL: &str = "target/traces/demo/small.itf.json";

fn checked(model: &str) -> Project {
    let project = Project::with_main(model);
    project.run("check");
    project
}

#[test]
fn every_kind_of_trace_shows_its_verdict_again() {
    let project = Project::with_main(
        "var n: 0..=4 = 0;
         action up() when n < 2 { n += 1; }
         action down() when n == 2 { n = 1; }
         action jam() when n == 2 { n = 3; }
         action burst() when n == 1 { n += 9; }
         invariant small: n < 2;
         invariant sound: 6 / (3 - n) > 0;
         ltl settles: eventually always n == 3;
         ltl returns: always (n == 3 ==> eventually n == 0);",
    );
    project.manifest("[[model]]\nname = \"m\"\ntermination = true");
    let properties = project.json("check").exits(1).messages("property");
    assert_eq!(properties.len(), 7);
    for checked in properties {
        let output = project.json(&format!("run --replay {}", text(&checked["trace"])));
        let replayed = output
            .exits(1)
            .property(&format!("m::{}", text(&checked["name"])));
        assert_eq!(replayed["verdict"], "violated");
        assert_eq!(replayed["steps"], checked["steps"], "{checked}");
    }
}

#[test]
fn every_kind_of_value_is_read_back() {
    let project = checked(
        r#"struct Pair { left: -3..3, name: str }
        enum Tree { Leaf, Node(Tree, Tree), Named { id: int }, One(bool) }
        var pairs: List<Pair, 2> = list[];
        var tree: Tree = Leaf;
        var table: Map<(int, bool), Set<Option<int>>> = map[];
        var unit: [(); 1] = [()];
        fn grow(n: int) -> Tree { if n == 0 { Named { id: -9223372036854775807 } } else { Node(grow(n - 1), One(true)) } }
        process fill() {
            let kept = pairs.len();
            pairs = pairs.append(Pair { left: -3, name: "\"[{\\é" });
            yield twice;
            tree = grow(300);
            yield twice;
            table = table.put((kept, true), set[None, Some(2)]);
        }
        invariant small: table.is_empty() || tree == Leaf || unit[0] != ();"#,
    );
    let output = project.json(&format!("run -q --replay {SMALL}")).exits(1);
    assert!(output.stdout.contains(r#""end":"replayed","steps":3"#));
}

#[test]
fn a_random_run_replays_with_no_search() {
    for (model, name) in [(VAST, "low"), (RACE, "alone")] {
        let project = Project::with_main(model);
        let ran = project.json("run --seed 2 --steps 2000").exits(1);
        let replay = format!("run --replay target/traces/demo/run/{name}.itf.json");
        assert_eq!(actions(&project.json(&replay).exits(1)), actions(&ran));
    }
}

#[test]
fn stale_picks_only_cost_a_search() {
    let project =
        Project::with_main("var n: 0..9 = 0; action set() { choose to in 0..9; n = to; }");
    let ran = project.json("run --seed 1 --steps 6").exits(0);
    project.edit(
        "src/main.mcs",
        "in 0..9;",
        "in list[8, 7, 6, 5, 4, 3, 2, 1, 0];",
    );
    let output = project.json("run --replay target/traces/demo/run/last-run.itf.json");
    assert_eq!(actions(&output.exits(0)), actions(&ran));
}

#[test]
fn a_trace_that_is_no_longer_a_run_names_the_step() {
    let project = checked(COUNTER);
    let replay = |old: &str, new: &str| {
        project
            .write("src/main.mcs", COUNTER)
            .edit("src/main.mcs", old, new);
        project.run(&format!("run --replay {SMALL}"))
    };
    replay("up()", "up() when n == 0")
        .exits(2)
        .says("E0913")
        .says("step 2, `up()`, is not possible");
    replay("up()", "rise()")
        .exits(2)
        .says("step 1, `up()`, is not possible");
    let output = replay("n + 1 }", "2 * n + 1 }").exits(2);
    output
        .says("step 2, `up()`, leads to another state")
        .says("`n` is 2 in the trace, and 3 now");
    replay("{ n =", "{ assert n == 0; n =")
        .exits(2)
        .says("step 2, `up()`, faults");
    replay("TOP = 0", "TOP = 1")
        .exits(2)
        .says("not an initial state");
    replay("int = 3", "int = 1")
        .exits(2)
        .says("after step 2, in `n`: 2 is not a value of `0..=1`");
    replay("n < 2", "n < 3")
        .exits(0)
        .says("no longer shows anything about `small`");
}

#[test]
fn a_damaged_or_foreign_trace_is_refused() {
    let project = checked(COUNTER);
    let good = project.read(SMALL);
    let edited = |old: &str, new: &str| {
        assert!(good.contains(old), "{old}");
        good.replace(old, new)
    };
    let cases = [
        (good[..good.len() / 2].to_owned(), "E0910", "not JSON"),
        (String::new(), "E0910", "not JSON"),
        ("[1]".to_owned(), "E0910", "no `states`"),
        ("[".repeat(1_000_000), "E0910", "nested too deeply"),
        (
            edited("\"vars\"", "\"loop\": 9, \"vars\""),
            "E0910",
            "`loop`",
        ),
        (
            edited("\"vars\"", "\"loop\": 0, \"vars\""),
            "E0913",
            "where its loop starts",
        ),
        (
            edited("-format\":\"1\"", "-format\":\"2\""),
            "E0911",
            "format 2",
        ),
        (
            edited("\"n\"", "\"m\""),
            "E0912",
            "another model: it has a variable `m`",
        ),
        (
            edited("[\"n\"]", "[]"),
            "E0912",
            "lacks the model's variable `n`",
        ),
        (
            edited("{\"#bigint\":\"1\"}", "\"one\""),
            "E0912",
            "after step 1, in `n`",
        ),
    ];
    for (trace, code, reason) in cases {
        project.write("t.json", trace);
        let output = project.run("run --replay t.json").exits(2);
        output.says(code).says("`t.json`").says(reason);
    }
    project
        .run("run --replay missing.json")
        .exits(2)
        .says("cannot read `missing.json`");
    project
        .run("run --replay src")
        .exits(2)
        .says("not a regular file");
}

#[test]
fn the_trace_names_its_model() {
    let project = Project::with_main(COUNTER);
    project.manifest("[[model]]\nname = \"a\"\n[[model]]\nname = \"b\"\nconstants = { TOP = 5 }");
    project.run("check");
    let replay = "run --replay target/traces/b/full.itf.json";
    project
        .run(replay)
        .exits(1)
        .says("replayed 5 steps")
        .never_says("W0901");
    let output = project.run(&format!("{replay} --model a")).exits(2);
    output.says("made from model `b`, not `a`");
    project
        .run("run --replay target/traces/a/small.itf.json --model b")
        .exits(1)
        .says("W0901");
}

#[test]
fn a_given_initial_state_needs_no_search() {
    let project = Project::with_main("var cells: [0..1000; 8] = any; action rest() {}");
    let trace = r#"{"vars": ["cells"], "states": [{"cells": [999, 8, 7, 6, 5, 4, 3, 2]}]}"#;
    project.write("t.json", trace);
    project
        .run("run --replay t.json")
        .exits(0)
        .says("[999, 8, ");
}

#[test]
fn a_trace_of_another_tool_needs_only_states() {
    let project = Project::with_main(COUNTER);
    project.write(
        "t.json",
        r#"{"vars": ["n"], "states": [{"n": 0}, {"n": 1}]}"#,
    );
    assert_eq!(
        actions(&project.json("run --replay t.json").exits(0)),
        ["up()"]
    );
}
