//! Counterexamples, on the screen and as files.

use crate::support::{COUNTER, Output, Project};
use serde_json::{Value, json};

/// Standard output without the summary, whose time varies.
fn screen(project: &Project, filter: &str) -> String {
    let Output { stdout, .. } = project
        .run(&format!("check -q --no-reduce {filter}"))
        .exits(1);
    stdout[..stdout.rfind("\ncheck result").unwrap()].to_owned()
}

/// As another tool reads it, and as plain JSON.
fn saved(project: &Project, property: &str) -> (itf::Trace<itf::Value>, Value) {
    let text = project.read(&format!("target/traces/demo/{property}.itf.json"));
    (
        serde_json::from_str(&text).unwrap(),
        serde_json::from_str(&text).unwrap(),
    )
}

const RICH: &str = r#"
enum Shape { Dot, Line(0..3), Box(bool, bool) }
struct Store { root: 0..3, pair: (bool, int) }
var store: Store = Store { root: 0, pair: (false, -5) };
var shapes: [Shape; 3] = [Dot, Box(true, false), Dot];
var names: Map<str, int> = map["old" => 1, "kept" => 2];
var seen: Set<int> = set[1, 2];
var log: List<int> = list[];
var still: bool = true;
action edit(at: 2..3) when store.root == 0 {
    choose root in 1..3 where root == 2;
    store.root = root;
    store.pair.1 = 7;
    shapes[at] = Line(1);
    names = map["kept" => 3, "new" => 4];
    seen = set[2, 3];
    log = log.append(9);
}
invariant untouched: store.root == 0;
"#;

#[test]
fn a_step_shows_only_the_smallest_places_that_changed() {
    insta::assert_snapshot!(screen(&Project::with_main(RICH), "untouched"));
}

#[test]
fn every_kind_of_value_is_saved_as_itf() {
    let project = Project::with_main(RICH);
    project.run("check untouched").exits(1);
    let (read, plain) = saved(&project, "untouched");
    assert_eq!(
        read.vars,
        ["store", "shapes", "names", "seen", "log", "still"]
    );
    assert_eq!(
        (read.meta.other["mcspec-format"].as_str(), read.loop_index),
        ("1", None)
    );
    let int = |n: i64| json!({ "#bigint": n.to_string() });
    let last = json!({
        "#meta": { "index": 1, "action": "edit(2)", "choices": "root = 2" },
        "store": { "root": int(2), "pair": { "#tup": [false, int(7)] } },
        "shapes": [
            { "tag": "Dot", "value": { "#tup": [] } },
            { "tag": "Box", "value": { "#tup": [true, false] } },
            { "tag": "Line", "value": int(1) },
        ],
        "names": { "#map": [["kept", int(3)], ["new", int(4)]] },
        "seen": { "#set": [int(2), int(3)] },
        "log": [int(9)],
        "still": true,
    });
    assert_eq!(plain["states"][1], last);
}

#[test]
fn a_loop_is_marked() {
    let project = Project::with_main(
        "var n: 0..3 = 0;\naction step() { n = if n == 1 { 2 } else { 1 }; }\nltl returns: always eventually n == 0;",
    );
    insta::assert_snapshot!(screen(&project, "returns"));
    let (read, _) = saved(&project, "returns");
    let start = read.loop_index.unwrap() as usize;
    assert!(start + 1 < read.states.len());
    assert_eq!(read.states[start].value, read.states.last().unwrap().value);
}

#[test]
fn a_fault_shows_its_message_and_its_source() {
    let project = Project::with_main("var n: 0..2 = 0;\naction up() {\n    n += 1;\n}");
    insta::assert_snapshot!(screen(&project, "safety"));
    let (read, _) = saved(&project, "safety");
    assert_eq!(
        (read.states.len(), read.meta.other["action"].as_str()),
        (2, "up()")
    );
    assert_eq!(project.json("check").property("demo::safety")["steps"], 2);
}

#[test]
fn a_deadlock_of_processes_shows_where_each_rests() {
    let project = Project::with_main(
        "var held: [bool; 2] = [false; 2];
process worker(me: 0..2) {
    await !held[me];
    held[me] = true;
    yield has_one;
    await !held[1 - me];
    held[me] = false;
}",
    );
    insta::assert_snapshot!(screen(&project, "deadlock -j 1"));
}

#[test]
fn a_long_trace_is_cut_on_the_screen_but_saved_whole() {
    let project = Project::with_main(&COUNTER.replace("n < 2", "n < 900"));
    let shown = screen(&project, "small --set TOP=1000");
    assert!(
        shown.contains("850 steps left out") && shown.contains("n: 899 -> 900"),
        "{shown}"
    );
    assert!(shown.lines().count() < 130);
    assert_eq!(saved(&project, "small").0.states.len(), 901);
}

#[test]
fn a_trace_goes_when_its_failure_or_its_property_does() {
    let project = Project::with_main(COUNTER);
    let exists = |name: &str| {
        project
            .path(&format!("target/traces/demo/{name}.itf.json"))
            .exists()
    };
    project.run("check").exits(1);
    assert!(exists("small") && exists("full"));
    project
        .edit("src/main.mcs", "n < 2", "n < 9")
        .edit("src/main.mcs", "full", "top");
    project.run("check").exits(0);
    assert!(!exists("small") && !exists("full") && exists("top"));
}

#[test]
fn a_models_text_cannot_drive_the_terminal() {
    let project = Project::with_main(
        "var s: str = \"\";\naction say() { s = \"\u{1b}[2J\"; assert false, \"\u{1b}[2J\"; } // \u{1b}[2J\n\
         action write() { s = \"\u{1b}[2J\"; }\ninvariant silent: s == \"\";",
    );
    let coloured = project
        .run("check --color always")
        .exits(1)
        .says("---- demo::safety");
    coloured
        .says("---- demo::silent")
        .says("\u{1b}[1m")
        .never_says("\u{1b}[2J");
    project.run("check").never_says("\u{1b}");
}
