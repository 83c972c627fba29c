//! NTIF, from source to verdict.

use crate::support::{Output, Project, repository};

const DATA: &str = "
    pub const N: int = 2;
    pub type Small = 0..=N;
    pub enum Shape { Dot, Line(Small) }
    pub struct Point { x: Small, y: Small }
    pub fn area(shape: Shape) -> int { match shape { Dot => 0, Line(n) => n } }
    pub fn either<T>(first: bool, a: T, b: T) -> T { if first { a } else { b } }
    fn secret(n: int) -> int { n }
    pub fn told(n: int) -> int { secret(n) }";

/// Each property is its kind and its text, and is named by its position.
fn project(text: &str, properties: &[(&str, &str)]) -> Project {
    let mut manifest = "[[model]]\nname = 'm'\npath = 'src/m.ntif'\n".to_owned();
    for (at, (kind, text)) in properties.iter().enumerate() {
        manifest += &format!("[[model.property]]\nname = 'p{at}'\n{kind} = '{text}'\n");
    }
    let project = Project::empty();
    project
        .write("src/m.ntif", text)
        .write("src/data.mcs", DATA);
    project.manifest(&manifest);
    project
}

/// One process with the gates `G` and `H`.
fn alone(variables: &str, states: &str) -> Project {
    let process = format!("process P [G, H] is var {variables} {states} end process");
    project(&format!("use data; {process} system P end system"), &[])
}

fn size(checked: &Output, property: &str) -> (u64, u64) {
    let all = checked.messages("property");
    let property = all.iter().find(|it| it["name"] == property).unwrap();
    let count = |name: &str| property[name].as_u64().unwrap();
    (count("states"), count("transitions"))
}

fn holding(checked: &Output) -> Vec<bool> {
    let properties = checked.messages("property");
    properties
        .iter()
        .map(|it| it["verdict"] == "holds")
        .collect()
}

#[test]
fn errors_show_their_places_and_paths() {
    for name in ["paths", "names", "syntax"] {
        let path = repository().join(format!("tests/ntif/{name}.ntif"));
        let project = project(&std::fs::read_to_string(path).unwrap(), &[]);
        let diagnostics = project.json("check").exits(2).messages("diagnostic");
        let rendered = diagnostics
            .iter()
            .map(|it| it["rendered"].as_str().unwrap());
        insta::assert_snapshot!(name, Vec::from_iter(rendered).join("\n"));
    }
}

#[test]
fn the_manual_s_system_checks_as_one_file() {
    let manual = std::fs::read_to_string(repository().join("docs/ntif.md")).unwrap();
    let project = Project::empty();
    project.write("counter.ntif", manual.split("```").nth(3).unwrap());
    let checked = project.json("check counter.ntif").exits(0);
    assert_eq!(size(&checked, "safety"), (3, 3));
}

#[test]
fn a_path_that_goes_round_for_ever_gives_no_transition() {
    for states in [
        "from S n := 0; while true do n := n + 1 end; G; to S",
        "from S x := 0; while x < 2 do x := (x + 1) mod 2 end; G; to S",
        "from S n := 0; to T from T n := n + 1; to T",
        "from S n := 0; to T from T select n := n + 1 [] n := n - 1 end; to T",
        "from S x := any Small; if x > 2 then G; to S end; to S",
        "from S n, x := 0, 1; while x > 0 do n, x := n + 1, 3 - x end; G; to S",
        "from S n, x := 0, 0; to T from T if x = 1 then G; to S end; n := n + 1; to T",
        "from S x := 0; select G !x where x > 0 [] H ?x !1 where x > 2 end; to S",
        "from S for n in 0..1 do n := 0 end; G; to S",
    ] {
        let checked = alone("n: int, x: Small", states).json("check").exits(1);
        assert_eq!(size(&checked, "safety"), (1, 0), "{states}");
        assert_eq!(checked.property("m::deadlock_free")["steps"], 0);
    }
}

#[test]
fn a_loop_is_followed_as_far_as_it_matters() {
    let variables = "n: int, x: Small";
    let ends = "from S n := 0; while n < 5000 do n := n + 1 end; G !n; to S";
    assert_eq!(
        size(&alone(variables, ends).json("check"), "safety"),
        (2, 2)
    );
    let faults = "from S n := 0; while true do n := n + 1; if n = 70 then x := n end end";
    let checked = alone(variables, faults).run("check").exits(1);
    checked.says("`x` would be 70");
    let late = faults.replace("70", "70000");
    alone(variables, &late)
        .run("check")
        .exits(1)
        .says("`x` would be 70000");
}

#[test]
fn a_fault_that_hides_other_paths_leaves_their_verdicts_open() {
    let states = "from S x := any Small; select to S [] x := 2 div x; to S [] G; reset x; to T end from T stop";
    let checked = alone("x: Small", states).json("check").exits(1);
    assert_eq!(checked.property("m::safety")["verdict"], "violated");
    assert_ne!(checked.property("m::deadlock_free")["verdict"], "holds");
}

#[test]
fn a_silent_cycle_with_many_paths_is_searched_once() {
    let states = "from S x := any 0..=15; select to S [] G !x; reset x; to S end";
    let checked = alone("x: 0..=15", states).json("check").exits(0);
    assert_eq!(size(&checked, "safety"), (1, 16));
    let checked = alone("x: 0..=15", states).json("check deadlock_free");
    assert_eq!(size(&checked, "deadlock_free"), (1, 16));
}

#[test]
fn data_comes_from_modules_whose_constants_can_be_set() {
    let project = alone(
        "p: Point, a: [Small; 2], s: Shape",
        "from S
           G ?Point(any Small, N); a := [0, 0]; p := Point(1, 0); a[1] := p.x; p.y := a[1]; to T
         from T
           s := either(p = Point(1, 1), Shape::Line(told(N)), Dot);
           H !data::area(s) !(a, s); reset p, a, s; to S",
    );
    assert_eq!(size(&project.json("check").exits(0), "safety"), (2, 4));
    assert_eq!(size(&project.json("check --set N=4"), "safety"), (2, 6));
    project
        .run("check --set M=4")
        .exits(2)
        .says("no constant `M`");
    let exported = project.run("export --format aut").exits(0);
    exported
        .says("\"H !2 !([0, 1], Line(2))\"")
        .says("des (0,4,2)");
}

const RELAY: &str = "use data;
    process Source [Out] is var n: Small from S n := any Small; Out !n; reset n; to S end process
    process Buffer [In, Out] is var n: int
      from Empty In ?n; to Full
      from Full Out !n !n > 0; reset n; to Empty
    end process
    system hide Feed in Source [Feed] |[Feed]| Buffer [Feed, Emit] end system";

#[test]
fn properties_look_at_events_and_counts_do_not() {
    let properties = [
        ("reachable", "Emit !2 ?_"),
        ("reachable", "Emit ?n ?big where big and n = 0"),
        ("invariant", "not (Emit !0 !true or Emit !3 ?_)"),
        ("invariant", "!{Emit !1 !true}"),
        ("ltl", "!{tau} && G ({tau} -> X {Emit})"),
        ("ltl", "F {Emit !N ?any bool}"),
        ("ctl", "AG EF {Emit !0 !false}"),
    ];
    let project = project(RELAY, &properties);
    let expected = [true, true, true, false, true, false, true, false, true];
    for command in ["check", "check", "check --no-reduce --no-cache"] {
        let checked = project.json(command).exits(1);
        assert_eq!(holding(&checked), expected);
        assert_eq!(
            [size(&checked, "safety"), size(&checked, "p4")],
            [(4, 6); 2]
        );
    }
    assert_eq!(size(&project.json("check p6 --no-cache"), "p6"), (4, 6));
    let shown = project.run("check p3").exits(1).says("2. Emit !1 !true");
    shown
        .says("hidden = Feed !1")
        .says("Buffer.n: undefined -> 1");
    project
        .run("run --replay target/traces/m/p5.itf.json")
        .says("Emit !");
}

#[test]
fn an_event_pattern_that_can_match_nothing_is_refused() {
    for (atom, message) in [
        ("Emitt", "there is no gate `Emitt`"),
        ("Feed", "`Feed` is hidden"),
        ("Emit !1", "never has this many values"),
        ("Emit !true !true", "expected `int`, found `bool`"),
        ("Emit ?n ?n", "bound twice"),
    ] {
        let project = project(RELAY, &[("reachable", atom)]);
        project
            .run("check")
            .exits(2)
            .says(message)
            .says("mcspec.toml:");
    }
}

#[test]
fn an_input_needs_a_sender_or_a_finite_type() {
    let project = project(&RELAY.replace("|[Feed]|", "|||"), &[]);
    project.run("check").exits(2).says("E1222");
}

#[test]
fn a_fault_names_the_variable_with_or_without_a_partner() {
    let project = project(
        "process P [G] is var x: 0..=1 from S G ?x; to T from T x := x + 1; G; to S end process
         process Q [G] is from S G !2; to S end process
         system P |[G]| Q end system",
        &[],
    );
    let fault = "`x` would be 2, outside its range 0..=1";
    project
        .run("check safety")
        .exits(1)
        .says("1. G !2")
        .says(fault);
    project.edit("src/m.ntif", "G !2", "G !1");
    let checked = project.run("check safety").exits(1);
    checked.says("2. P (before it communicates)").says(fault);
}

#[test]
fn pictures_and_listings_show_the_source() {
    let project = alone(
        "x: Small",
        "from S G ?x; if x = 0 then to S else to T end
         from T while x > 0 do x := x - 1 end; H; to S",
    );
    let drawn = project.run("graph").exits(0).says("process P");
    drawn.says("while x > 0 do x := x - 1 end; H; to S");
    let listed = project.run("build --emit unfolded").exits(0);
    listed
        .says("states: 2 before, 3 after; transitions: 2 before, 5 after")
        .says("from T to S\n    if not (x > 0)\n    sync H");
}

#[test]
fn deep_nesting_is_an_error() {
    let deep = |open: &str, inner: &str, close: &str| {
        [open.repeat(50_000), inner.into(), close.repeat(50_000)].concat()
    };
    for action in [
        deep("select ", "null", " end"),
        deep("(", "null", ")"),
        format!("n := {}", deep("(", "1", ")")),
        format!("n := {}", deep("", "1", " + 1")),
        format!("G ?{}", deep("Some(", "n", ")")),
    ] {
        let checked = alone("n: int", &format!("from S {action}")).json("check");
        assert_eq!(checked.exits(2).messages("diagnostic")[0]["code"], "E1203");
    }
}
