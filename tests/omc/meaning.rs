use super::{assert_values, project, properties};

#[track_caller]
fn assert_size(source: &str, states: u64, transitions: u64) {
    let output = project(source, "").json("check --no-reduce").exits(0);
    let safety = output.property("m::safety");
    assert_eq!(
        [&safety["states"], &safety["transitions"]],
        [states, transitions]
    );
}

#[test]
fn a_state_is_the_globals_and_the_node_about_to_run() {
    assert_size("run {}", 2, 1);
    assert_size("bool b; run { yield; b = false; b = true; }", 5, 4);
    assert_size(
        "int(0..4) g; run { g = select(0, 1) + select(0, 1); }",
        8,
        8,
    );
}

#[test]
fn only_a_live_local_tells_states_apart() {
    let source = "bool b; run { int(0..9) x = select(0, 9); b = x > 99; yield; }";
    assert_size(source, 1 + 10 + 1 + 1, 10 + 10 + 1);
    // In the last round, nothing reads `x` after the `if`.
    let source = "run { int(0..1) x = select(0, 1); times (2) { if (x == 0) {} yield; } }";
    assert_size(source, 1 + 2 + 1 + 1, 2 + 2 + 1);
}

#[test]
fn times_counts_once_and_a_count_below_one_skips_it() {
    let source = "int(-2..9) n = 3; int(0..9) rounds;
        run { times (n) { n = -2; rounds = (rounds + 1) as int(0..9); } times (n) rounds = 9; }";
    let project = project(source, &properties("ltl", &["F G {rounds == 3}"]));
    project.run("check").exits(0);
}

#[test]
fn operators_and_first_values_are_as_documented() {
    let source = "class Cell { int(3..5) up; int(-5..-3) down; int(-1..1) near; bool on; }
        Cell[2][3] grid; int(-7..7) n = -7; run {}";
    let facts = [
        "grid[2][1].up == 3 && grid[0][0].down == -5 && grid[1][1].near == 0 && !grid[1][0].on",
        "n / 2 == -3 && n % 2 == -1 && n / -2 == 3 && 7 / -2 == -3 && 7 % -2 == 1",
        "1 + 2 * 3 == 7 && 9 - 3 - 2 == 4 && -n as int(7..7) - 1 == +6",
        "(false ? 1 : true ? 2 : 3) == 2 && (true || 1 / 0 == 0) && 1 < 2 == true",
    ];
    project(source, &properties("invariant", &facts))
        .run("check")
        .exits(0);
}

#[test]
fn a_failed_ascription_or_index_violates_safety() {
    let unread = "int(0..3) g = 3; run { int(0..3) x = (g + 1) as int(0..3); }";
    let output = project(unread, "").run("check").exits(1);
    output.says("would be 4, outside its range 0..=3");
    let index = "bool[2] on; run { on[select(0, 2)] = true; }";
    project(index, "")
        .run("check")
        .exits(1)
        .says("m::safety ... FAILED");
}

#[test]
fn a_local_outlives_assignments_to_other_parts_of_a_global() {
    let source = "int(0..5)[2] a; int(0..5) copy;
        run { a[0] = 4; int(0..5) x = a[0]; a[1] = 1; yield; copy = x; }";
    let project = project(source, &properties("ltl", &["F {copy == 4}"]));
    project.run("check").exits(0);
}

#[test]
fn a_local_in_a_long_loop_does_not_blow_up() {
    let tally = |rounds: u32| {
        format!(
            "bool[{rounds}] on; int(0..{rounds}) total;
            run {{ on[select(0, 1)] = true; int(0..{rounds}) i = 0; int(0..{rounds}) count = 0;
                times ({rounds}) {{
                    if (!on[i]) count = (count + 1) as int(0..{rounds});
                    i = (i + 1) as int(0..{rounds});
                }}
                total = count; }}"
        )
    };
    assert_size(&tally(40), 7, 6);
    assert_size(&tally(3000), 7, 6);

    let flips = "int(0..60) heads; run { int(0..60) x = 0;
        times (60) x = (x + select(0, 1)) as int(0..60); heads = x; }";
    let project = project(flips, &properties("probability", &["F {heads == 30}"]));
    let even = (1..=30)
        .map(|k| f64::from(30 + k) / f64::from(4 * k))
        .product();
    let output = project.json("check").exits(0);
    assert_eq!(output.property("m::safety")["states"], 1 + 61 + 61);
    assert_values(&output, &[even]);
}

#[test]
fn constants_and_functions_come_from_modules() {
    let source = "use sizes; int(1..TOP + 1)[TOP] cells;
        run { times (sizes::TOP) cells[wrap(STEPS[1])] = select(2, TOP); }";
    let project = project(source, &properties("reachable", &["cells[wrap(5)] == TOP"]));
    let sizes = "pub const TOP: int = 3; pub const STEPS: [int; 2] = [0, 5];
        pub fn wrap(n: int) -> 0..TOP { n % TOP }";
    project.write("src/sizes.mcs", sizes).run("check").exits(0);
    let states = |top| {
        project
            .json(&format!("check --set TOP={top}"))
            .exits(0)
            .property("m::safety")
    };
    assert_eq!(states(2)["states"], 4);
    assert_ne!(states(4)["states"], 4);
    project
        .run("check --set TOPP=2")
        .exits(2)
        .says("did you mean `TOP`?");

    project
        .edit("src/m.omc", "select(2, TOP)", "4")
        .run("build")
        .exits(0);
    let output = project.json("check --set TOP=2").exits(2);
    assert_eq!(output.diagnostics(), ["E1121 src/m.omc:2"]);
}

#[test]
fn a_file_is_checked_and_pruned_without_a_manifest() {
    let project = crate::support::Project::empty();
    let source =
        "int(0..9) g; run { int(1..2) lucky = select(1, 2); while (g < lucky) g = lucky; }";
    project.write("one.omc", source);
    project
        .run("check one.omc")
        .exits(0)
        .says("one::safety ... ok (5 states");
    let pruned = project.run("build one.omc --emit pruned").exits(0);
    pruned.says("g = 2;").never_says("g = lucky");
}
