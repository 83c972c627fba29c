//! What `.mcs` means. Each model in `language/` states its own expectations as properties.

use crate::support::{Output, Project, repository};
use std::fs;

fn states(checked: &Output) -> u64 {
    checked.property("demo::safety")["states"].as_u64().unwrap()
}

/// Checks a model as it is, and with every reduction off.
#[track_caller]
fn holds(name: &str, expected_states: u64) {
    let path = repository().join(format!("tests/language/{name}.mcs"));
    let project = Project::with_main(&fs::read_to_string(path).unwrap());
    project.run("check").exits(0).never_says("[W01");
    let whole = project.json("check --no-reduce --no-cache").exits(0);
    assert_eq!(states(&whole), expected_states);
}

#[test]
fn expressions() {
    holds("expressions", 7 * 3 * 2);
}

#[test]
fn collections() {
    holds("collections", 13 * 8 * 16 * 4);
}

#[test]
fn patterns() {
    holds("patterns", 13 * 9);
}

#[test]
fn statements() {
    // Each start can pay nothing; four can pay 2 and two can pay 4, in three ways each.
    holds("statements", 6 + 6 + (4 + 2) * 3);
}

#[test]
fn processes() {
    holds("processes", 9);
}

#[test]
fn a_pattern_keeps_only_what_it_names_across_a_yield() {
    let project = Project::with_main(
        "var out: bool = false;
         process p() {
             choose pair in (bool, 0..50);
             match Some(pair) { Some((flag, _)) => { yield; out = flag; } None => {} }
         }",
    );
    assert_eq!(
        states(&project.json("check --no-reduce").exits(0)),
        1 + 2 + 2
    );
}

#[test]
fn instances_have_their_own_state_types_and_constants() {
    let project = Project::with_main(
        "use cell(Item = bool, START = true) as flag;
         use pair(Item = 0..N, START = N - 1) as digits;
         use clock as time;
         const N: int = 3;
         action change(d: 0..N) { digits::left::store(d); flag::store(d == 0); }
         invariant apart: digits::right::held.item == N - 1;
         invariant one_enum: flag::state == digits::left::state;
         invariant one_clock: time::ticked == (flag::state == flag::Written);",
    );
    project.write(
        "src/clock.mcs",
        "pub var ticked: bool = false; pub proc tick() { ticked = true; } reachable runs: ticked;",
    );
    project.write(
        "src/cell.mcs",
        "use clock;
         type Item;
         const START: Item;
         pub enum State { Fresh, Written }
         pub struct Held { item: Item }
         pub var state: State = Fresh;
         pub var held: Held = Held { item: START };
         pub proc store(item: Item) { held.item = item; state = Written; clock::tick(); }",
    );
    project.write(
        "src/pair.mcs",
        "type Item;
         const START: Item;
         pub use cell(Item = Item, START = START) as left;
         pub use cell(Item = Item, START = START) as right;",
    );
    let checked = project.json("check --no-reduce").exits(0);
    assert_eq!(states(&checked), 4);
    assert_eq!(checked.property("demo::time::runs")["verdict"], "holds");
}

#[test]
fn what_only_constants_can_tell_is_an_error_at_its_place() {
    let lines = [
        "type Unused = 0..N - 2;",
        "var a: [bool; N] = [true; N + 1];",
        "var a: [bool; N] = [true, false, true];",
        "const K: 0..N = 2; var a: 0..=K = 0;",
        "var a: bool = true; fn size() -> int { if a { 1 } else { 2 } } var b: 0..size() = 0;",
        "fn deep<T>(x: T, n: int) -> bool { n == 0 || deep((x, x), n - 1) } init deep(N, N);",
        "enum Nest<T> { Flat(T), Deep(Nest<(T, T)>) } var a: Nest<int> = Flat(N);",
    ];
    for line in lines {
        let project = Project::with_main(&format!("const N: int = 2; action stay() {{}}\n{line}"));
        let mut errors = project.json("check").exits(2).diagnostics();
        errors.retain(|diagnostic| diagnostic.starts_with('E'));
        assert!(errors[0].ends_with("src/main.mcs:2"), "{line}: {errors:?}");
    }
}

#[test]
fn the_reference_has_working_examples_and_every_code() {
    let reference = fs::read_to_string(repository().join("docs/language.md")).unwrap();
    let blocks = reference.split("```mcs\n").skip(1);
    let examples: Vec<&str> = blocks
        .map(|block| block.split("```").next().unwrap())
        .collect();
    assert!(examples.len() > 3);
    for example in examples {
        Project::with_main(example)
            .run("check")
            .exits(0)
            .never_says("warning");
    }
    let codes = fs::read_to_string(repository().join("lang/mcs/src/codes.rs")).unwrap();
    for code in codes.split('"').skip(1).step_by(2) {
        assert!(reference.contains(&format!("| {code} |")), "{code}");
    }
}
