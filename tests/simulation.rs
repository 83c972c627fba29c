//! Random runs.

use crate::support::{COUNTER, ENDLESS, Output, Project, text};
use serde_json::Value;

/// `busy` fails only if both workers take the lock, and `noise` has no part in that.
pub const RACE: &str = "var locked: bool = false;
var clock: 0..50 = 0;
action noise() { choose by in 1..5; clock = (clock + by) % 50; }
process worker(_id: 0..2) {
    loop { await !locked; yield ready; locked = true; yield busy; locked = false; yield; }
}
invariant alone: !(worker(0)@busy && worker(1)@busy);
";

const DICE: &str = "var total: int = 0;
var last: 1..=6 = any;
action roll() { choose face in 1..=6; last = face; total += face; }
action undo(by: 1..=3) when total >= by { total -= by; }
";

/// Far too many initial states and ways to list, and few of them will do.
pub const VAST: &str = "var cells: [0..1000000; 40] = any;
var x: 0..1000000000 = any;
init x % 100 == 7;
action jump() { choose to in 0..1000000000; choose _pad in 0..1000000000; await to % 50 == 3; x = to; }
invariant low: x % 100 != 53;
";

fn ending(output: &Output) -> Value {
    output.messages("run").remove(0)
}

pub fn actions(output: &Output) -> Vec<String> {
    let steps = output.messages("step").into_iter();
    let taken = steps.filter(|step| step["step"] != 0);
    let show = |step: Value| format!("{} {}", text(&step["action"]), text(&step["choices"]));
    taken.map(|step| show(step).trim().to_owned()).collect()
}

/// Users keep seeds in scripts and bug reports: this run must never change.
#[test]
fn a_seed_gives_the_same_run_in_every_release() {
    let output = Project::with_main(DICE)
        .json("run --seed 7 --steps 8")
        .exits(0);
    assert_eq!(output.messages("step")[0]["state"]["last"]["#bigint"], "3");
    assert_eq!(
        actions(&output),
        [
            "roll() face = 6",
            "undo(2)",
            "roll() face = 3",
            "roll() face = 1",
            "roll() face = 1",
            "undo(3)",
            "undo(3)",
            "undo(3)"
        ]
    );
}

#[test]
fn the_seed_is_told_when_it_is_not_given() {
    let project = Project::with_main(DICE);
    let first = project.json("run").exits(0);
    let seed = &first.messages("started")[0]["seed"];
    assert_eq!(actions(&first).len(), 100);
    assert_eq!(
        actions(&first),
        actions(&project.json(&format!("run --seed {seed}")))
    );
    assert_ne!(actions(&first), actions(&project.json("run")));
    project.run("run -q").says("(seed ").never_says("roll()");
}

#[test]
fn a_run_that_finds_nothing_claims_nothing() {
    let project = Project::with_main(ENDLESS);
    let output = project.run("run --steps 5").exits(0);
    output
        .says("no failure found")
        .says("n: 4 -> 5")
        .never_says("holds")
        .never_says("... ok");
    let output = project.json("run --steps 5").exits(0);
    assert_eq!(output.verdicts(), [""; 0]);
    let finished = &output.messages("finished")[0];
    assert_eq!(
        (&finished["passed"], &finished["unknown"]),
        (&0.into(), &3.into())
    );
}

#[test]
fn a_failing_run_is_shrunk_shown_and_saved() {
    let project = Project::with_main(RACE);
    let mut longest = 0;
    for seed in 0..12 {
        let output = project
            .json(&format!("run --seed {seed} --steps 2000"))
            .exits(1);
        let property = output.property("demo::alone");
        assert_eq!(
            (text(&property["verdict"]), &property["steps"]),
            ("violated", &4.into())
        );
        assert!(
            actions(&output)
                .iter()
                .all(|action| action.starts_with("worker"))
        );
        let trace: itf::Trace<itf::Value> =
            serde_json::from_str(&project.read(text(&property["trace"]))).unwrap();
        assert_eq!(trace.states.len(), 5);
        longest = longest.max(ending(&output)["steps"].as_u64().unwrap());
    }
    assert!(longest > 20, "no run needed shrinking");
    let output = project.run("run --seed 1 --steps 2000").exits(1);
    output
        .says("---- demo::alone ----")
        .says("src/main.mcs:7: invariant alone")
        .says("shrunk to 4");
    project.run("check").exits(1);
    assert!(
        project
            .path("target/traces/demo/run/alone.itf.json")
            .exists()
    );
}

#[test]
fn shrinking_finds_shortcuts_and_the_least_values() {
    let project = Project::with_main(
        "var n: int = 0;
         action add() { choose by in 1..1000; n += by; }
         action halve() { n /= 2; }
         invariant small: n < 700;",
    );
    let lengths = (0..8).map(|seed| {
        let output = project.json(&format!("run --seed {seed}")).exits(1);
        let last = output.messages("step").pop().unwrap();
        assert_eq!(last["state"]["n"]["#bigint"], "700");
        actions(&output).len()
    });
    assert!(lengths.max() <= Some(2));
}

#[test]
fn faults_and_deadlocks_fail() {
    let project = Project::with_main("var n: 0..=2 = 0; action up() { n += 1; } action rest() {}");
    let output = project.run("run --seed 1").exits(1);
    output
        .says("demo::safety ... FAILED")
        .says("`n` would be 3, outside its range 0..=2");
    assert_eq!(project.json("run").property("demo::safety")["steps"], 3);

    project.write(
        "src/main.mcs",
        "var n: 0..=2 = 0; action up() when n < 2 { n += 1; }",
    );
    project
        .run("run")
        .exits(1)
        .says("deadlock: no step is possible");
    project.run("run --steps 2").exits(1);
    project.run("run --steps 1").exits(0);
    project.manifest("[[model]]\nname = \"m\"\ndeadlock = false");
    assert_eq!(ending(&project.json("run").exits(0))["end"], "deadlock");

    project
        .manifest("")
        .write("src/main.mcs", "process once() { yield; }");
    assert_eq!(ending(&project.json("run").exits(0))["end"], "finished");

    let faulty = "var n: 0..=1 = 0; action flip() { n = 1 - n; } invariant odd: 1 / (1 - n) == 1;";
    project.write("src/main.mcs", faulty);
    project
        .run("run")
        .exits(1)
        .says("the property itself faults here");
}

#[test]
fn expectations_count() {
    let project = Project::with_main(COUNTER);
    project.manifest("[[model]]\nname = \"m\"\n[model.expect]\nsmall = \"violated\"");
    let output = project.json("run --steps 9").exits(0);
    assert_eq!(output.verdicts(), ["m::small violated", "m::full holds"]);
    assert_eq!(ending(&output)["steps"], 9);
    project.run("run --until n==3").exits(0);
    project.edit("mcspec.toml", "small =", "full = \"violated\"\nsmall =");
    project
        .run("run")
        .exits(1)
        .says("expected `violated`, but such a state is reachable");
}

#[test]
fn until_stops_at_a_condition() {
    let project = Project::with_main(ENDLESS);
    let end = ending(&project.json("run --until n*n>50").exits(0));
    assert_eq!((text(&end["end"]), &end["steps"]), ("until", &8.into()));
    assert_eq!(ending(&project.json("run --until n==0"))["steps"], 0);
    project
        .run("run --until n<0 --steps 30")
        .exits(3)
        .says("the condition was never true");
    project
        .run("run --until n+1")
        .exits(2)
        .says("<--until>:1:1")
        .says("bool");
    project
        .run("run --until 1/(3-n)>5")
        .exits(2)
        .says("faults after step 3");
}

#[test]
fn one_of_many_runs_can_be_taken_again_alone() {
    let project =
        Project::with_main("var n: 0..200 = any; action rest() {} invariant unlucky: n != 113;");
    let end = ending(
        &project
            .json("run --seed 5 --runs 100000 --steps 1")
            .exits(1),
    );
    assert!(end["runs"].as_u64() > Some(1));
    project
        .run(&format!("run --seed {} --steps 1", end["seed"]))
        .exits(1);
}

#[test]
fn initial_states_and_ways_are_not_listed_to_pick_one() {
    let project = Project::with_main(VAST);
    let output = project.json("run --seed 1").exits(1);
    assert_eq!(output.property("demo::low")["steps"], 1);

    let variables = (0..30).map(|i| format!("var v{i}: 0..50 = any; init v{i} == {i};\n"));
    project.write(
        "src/main.mcs",
        variables.collect::<String>() + "action rest() {}",
    );
    project.run("run --steps 1").exits(0).says("v29 = 29");
}

#[test]
fn a_rare_step_is_no_deadlock() {
    let needle = "var n: int = 0; action find() { choose x in 0..20000 where x == 12345; n += x; }";
    let output = Project::with_main(needle).json("run --steps 3").exits(0);
    assert_eq!(actions(&output), ["find() x = 12345"; 3]);
}

#[test]
fn a_step_that_never_ends_is_unknown() {
    let project =
        Project::with_main("fn f(n: int) -> int { f(n) } action go() { await f(0) == 0; }");
    project.run("run").exits(3).says("gave up").says("recurses");
}

#[test]
fn a_model_is_chosen_and_set_as_for_check() {
    let project = Project::with_main(COUNTER);
    project.run("run --set TOP=1").exits(0);
    project
        .run("run src/main.mcs --seed 3")
        .exits(1)
        .says("main::small");
    project.manifest("[[model]]\nname = \"m\"\nmatrix = { TOP = [1, 3] }");
    project
        .run("run")
        .exits(2)
        .says("E0901")
        .says("`m[TOP=1]`, `m[TOP=3]`");
    project.run("run --model m[TOP=1] --until n==TOP").exits(0);
    project.run("run --model m[TOP=3]").exits(1);
    project
        .manifest("")
        .write("src/main.mcs", "var n: 0..3 = any; init n > 5;");
    let output = project.json("run").exits(2);
    assert_eq!(output.diagnostics(), ["E0518 src/main.mcs:1"]);
    assert_eq!(output.messages("finished")[0]["success"], false);
}

#[cfg(unix)]
#[test]
fn an_interrupted_run_is_unknown() {
    let project = Project::with_main(ENDLESS);
    let mut running = project.start("run --runs 1000000000000");
    running.wait_for("Running");
    running.interrupt();
    running.finish().exits(3).says("interrupted after");
}
