use super::{project, property};
use crate::support::Project;

const TANK: &str = "static function top == 3
external function pour : INT with pour in { 0, 1 }
dynamic function level with level in { 0..top } initially 0
transition Program == level := (level + pour) mod (top + 1)
";

#[test]
fn a_lone_file_is_checked_beside_its_twin_in_another_language() {
    let project = Project::empty();
    project.write("tank.asm", format!("use parts\n{TANK}"));
    project.write("parts.asm", "").write("parts.mcs", "?");
    let checked = project.json("check tank.asm --set top=6").exits(0);
    assert_eq!(checked.verdicts(), ["tank::safety holds"]);
    assert_eq!(checked.property("tank::safety")["states"], 7);
}

#[test]
fn a_conflict_shows_both_updates_even_across_files() {
    let project = project(
        "use cell
external function k : INT with k in { 0..2 }
transition Program ==
  Fill (k)
  do forall i in { 1, 2 } cell (i, \"a\") := full ([i div 2]) enddo",
        "",
    );
    project.write(
        "src/cell.asm",
        "freetype CELL == { full : [INT] }
dynamic function cell : INT * STRING -> CELL initially MAP_TO_FUN emptymap
transition Fill (i) == cell (i, \"a\") := full ([0])",
    );
    let output = project.run("check").exits(1).says("Program with k = 2");
    let output = output.says(r#"`cell(2, "a") := full([0])` and `cell(2, "a") := full([1])`"#);
    output.says("src/main.asm:5:").says("src/cell.asm:3:");
}

#[test]
fn a_trace_reads_as_asm() {
    let text = r#"external function roll : INT -> INT with roll (i) in { i }
dynamic function dice : INT -> INT initially MAP_TO_FUN { 1 -> 4 }
dynamic relation seen : INT * INT initially SET_TO_REL {}
dynamic function rest initially ((undef : INT), {1 -> 0.5}, {"a"})
transition Program ==
  choose (a, b) in { (1, 2) }
    dice (a) := undef  dice (b) := roll (5)  seen (a, b) := true
    rest := (1, emptymap, {})
  endchoose"#;
    let project = project(text, &property("p", "invariant", "dice (1) = 4"));
    let lines = [
        "dice = {1 -> 4}",
        "1. Program with (a, b) = (1, 2), roll(5) = 5  src/main.asm:5:",
        "dice(1): 4 -> undef",
        "dice(2): undef -> 5",
        "seen(1, 2): false -> true",
        r#"rest: (undef, {1 -> 0.5}, {"a"}) -> (1, emptymap, {})"#,
    ];
    let output = project.run("check").exits(1);
    lines
        .into_iter()
        .fold(output, |output, line| output.says(line));
}

#[test]
fn an_initial_value_must_meet_its_constraint_too() {
    for initial in ["MAP_TO_FUN { 1 -> 1, 2 -> 3 }", "MAP_TO_FUN { 2 -> other }"] {
        let text = format!(
            "dynamic function other initially 3
dynamic function f with f (i) in {{ 0..i }} initially {initial}
transition Program == skip"
        );
        let output = project(&text, "").run("check").exits(1);
        output.says("`f(2)` would be 3, which its constraint does not allow");
    }
}

#[test]
fn external_functions_are_counted_only_when_a_property_reads_them() {
    let states = |rest: &str| {
        project(TANK, rest)
            .json("check --no-reduce")
            .exits(0)
            .property("m::p")["states"]
            .clone()
    };
    assert_eq!(states(&property("p", "invariant", "level <= top")), 4);
    assert_eq!(states(&property("p", "ctl", "AG EF {level = 0}")), 4);
    assert_eq!(states(&property("p", "invariant", "pour < 2")), 8);
}

/// In each state the environment has already chosen, so no state has both successors.
#[test]
fn ctl_sees_external_functions_as_part_of_the_state() {
    let by_location = TANK
        .replace(
            "pour : INT with pour in",
            "pours : INT -> INT with pours (i) in",
        )
        .replace("+ pour)", "+ pours (level))");
    for text in [TANK, &by_location] {
        let properties = [
            property("may_rise", "ctl", "EX {level = 1}"),
            property("is_settled", "ctl", "AX {level = 1} || AX {level = 0}"),
            property("rises", "ltl", "F {level = 1}"),
        ];
        let verdicts = project(text, &properties.concat()).json("check").verdicts();
        assert_eq!(
            verdicts[1..],
            [
                "m::may_rise violated",
                "m::is_settled holds",
                "m::rises violated"
            ]
        );
    }
    let read = property(
        "p",
        "ltl",
        "G ({pours (level) = 0 and level = 2} -> X {level = 2})",
    );
    project(&by_location, &read).run("check").exits(0);
}

#[test]
fn locations_with_no_bound_cannot_be_part_of_the_state() {
    let text = "external function e : INT -> INT with e (i) in { 0, 1 }
dynamic function n initially 0
transition Program == n := n + e (n)";
    let checked = project(text, &property("p", "ctl", "EF {n = 3}")).json("check");
    assert_eq!(checked.exits(2).diagnostics(), ["E0520 src/main.asm:1"]);
}

#[test]
fn an_external_function_that_is_read_needs_a_constraint() {
    let project = project(&TANK.replace(" with pour in { 0, 1 }", ""), "");
    project
        .run("check")
        .exits(2)
        .says("add a constraint")
        .says("src/main.asm:2:");
    project.run("build").exits(0);
    project
        .edit("src/main.asm", "+ pour", "+ 1")
        .run("check")
        .exits(0);
}

#[test]
fn plain_conflict_and_range_checks_fold_away() {
    let text = "static function Slot == { 0..5 }
external function pick : INT with pick in Slot
dynamic function at with at in Slot initially 0
dynamic function mark with mark (i) in { 0, 2 } initially MAP_TO_FUN { i -> 0 | i in Slot }
transition Program ==
  if pick = 0 then at := (at + 1) mod 6 else at := pick endif
  do forall i in Slot with i != at mark (i) := if i < pick then 2 else 0 endif enddo";
    let project = project(text, "");
    let unfolded = project.run("build --emit unfolded").exits(0);
    unfolded
        .says("var at: {0..5}")
        .says("var mark(5): {0..2}")
        .never_says("assert");
    project.edit("src/main.asm", "mod 6", "mod 7");
    project.run("build --emit unfolded").says("assert");
}

#[test]
fn the_entry_is_named_or_is_the_only_default() {
    let main = TANK.replace("Program", "Main");
    project(&main, "").run("check").exits(0);
    let both = format!("{TANK}transition Main == skip\ntransition Set (n) == level := n");
    project(&both, "")
        .run("check")
        .exits(2)
        .says("both `Program` and `Main`");
    for (entry, status, text) in [
        ("Main", 0, "1 state"),
        ("Mian", 2, "did you mean `Main`?"),
        ("Set", 2, "takes an argument"),
        ("top", 2, "is a static function, not a rule"),
    ] {
        let project = project(&both, &format!("entry = \"{entry}\""));
        project.run("check").exits(status).says(text);
    }
}

#[test]
fn constants_of_any_type_can_be_set() {
    let text = r#"freetype MODE == { slow, fast : INT }
static function mode == slow  static function title == ""  static function rate == 1.0
static function Pairs == { (0, 0) }  static function derived_from == card (Pairs)
dynamic function n initially 0  transition Program == skip"#;
    let claim = r#"(mode, title, rate, derived_from) = (fast (-1), "a b", -0.5, 2)"#;
    let rest = r#"constants = { mode = "fast (-1)", title = "a b", rate = -0.5, Pairs = [[1, 2], [3, 4]] }"#;
    let project = project(
        text,
        &format!("{rest}\n{}", property("p", "invariant", claim)),
    );
    project.run("check").exits(0);
    project.run("check --set mode=slow").exits(1);
    for (setting, text) in [
        ("mode=1", "expected `MODE`, found `INT`"),
        ("mode=fast(n)", "cannot read `n`"),
        ("mdoe=slow", "did you mean `mode`?"),
        ("n=1", "`n` cannot be set"),
        ("Pairs={(derived_from,0)}", "depends on itself"),
    ] {
        project
            .run(&format!("check --set {setting}"))
            .exits(2)
            .says(text);
    }
}

#[test]
fn external_functions_can_be_parameters_of_the_initial_state() {
    let text = "use parts
dynamic function copy initially 0
static function doubled == 2 * code (1)
transition Program == copy := doubled";
    let claim = property("p", "invariant", "copy = 0 or copy = 2 * code (1)");
    let project = project(text, &claim);
    let parts = "external function program with program in { {1 -> n} | n in {1..3} }
static function code == MAP_TO_FUN program
";
    project.write("src/parts.asm", parts);
    let checked = project.json("check --no-reduce").exits(0);
    assert_eq!(checked.property("m::p")["states"], 6);

    // Two readers at the start see one value, and so does the first step.
    let second = "dynamic function start with start in {1..3} initially apply (program, 1)";
    project.write("src/parts.asm", format!("{parts}{second}"));
    project.edit("src/main.asm", ":= doubled", ":= 2 * start");
    project.run("check").exits(0);
    let first_step = "if copy = 0 then copy := 2 * apply (program, 1) endif";
    project.edit("src/main.asm", "copy := 2 * start", first_step);
    project.run("check").exits(0);
    project.edit("src/main.asm", "copy = 0 then", "true then");
    project.run("check").exits(1);
}

#[test]
fn a_step_is_specialised_for_a_wide_choice_unless_that_squares_its_size() {
    let text = "static function Lamp == { 0..39 }
dynamic relation lit : INT initially SET_TO_REL {}
dynamic function last with last in Lamp initially 0
transition Switch == choose i in Lamp with not lit (i) lit (i) := true last := i endchoose
transition Program == Switch";
    let project = project(text, "");
    project.run("build --emit unfolded").says("last = 39;");
    project.edit("src/main.asm", "last := i", "last := i lit (last) := true");
    let unfolded = project
        .run("build --emit unfolded")
        .never_says("last = 39;");
    unfolded.never_says("gather_set");
}

/// With enough states for the engine to compile its code.
#[test]
fn a_property_reads_an_external_function_at_a_varying_argument() {
    let text = r#"external function gust : INT -> INT with gust (i) in { 0, i }
dynamic function n with n in { 0..4999 } initially 0
dynamic function word initially "a"
transition Program ==
  n := (n + 1 + gust (n mod 3)) mod 5000
  word := if word < "b" then "c" else "a" endif"#;
    let claims = [
        property("gentle", "invariant", "gust (n mod 3) <= n mod 3"),
        property("late", "reachable", r#"n = 4998 and word > "b""#),
    ];
    let checked = project(text, &claims.concat()).json("check").exits(0);
    assert_eq!(checked.property("m::gentle")["states"], 40_000);
}
