//! `mcspec build --emit`, `graph` and `export`.

use crate::support::{COUNTER, ENDLESS, Output, Project, repository, text};
use std::collections::BTreeSet;

const RELAY: &str = "const N: int = 2;
struct Parcel { to: 0..N, heavy: bool }
var shelf: [Option<Parcel>; N] = [None; N];
var moved: 0..=N + 1 = any;
init moved < 2;
fn weight(parcel: Parcel) -> int { if parcel.heavy { 2 } else { 1 } }
fn same<T>(a: T, b: T) -> bool { a == b }
fair action stock(at: 0..N) when same(shelf[at], None) { shelf[at] = Some(Parcel { to: at, heavy: moved > 0 }); }
process courier() {
    choose at in 0..N;
    let before = moved;
    await shelf[at] != None && before <= N;
    yield carrying;
    match shelf[at] { Some(parcel) => { moved = (moved + weight(parcel)) % (N + 1); } None => {} }
    shelf[at] = None;
}
ltl delivers: eventually moved > 0;
";

const HOSTILE: &str = r#"var said: str = "";
action say() { said = "</text><script>&lt; \" \\l \\N \n ]]>"; }"#;

#[test]
fn each_stage_is_shown() {
    let output = Project::with_main(RELAY).run("build --emit types,cfg,pruned");
    insta::assert_snapshot!(output.exits(0).stdout);
}

#[test]
fn unfolded_code_is_over_scalars_with_its_temporaries_folded() {
    let output = Project::with_main(RELAY)
        .run("build --emit unfolded")
        .exits(0);
    output
        .says("// demo (unfolded): 9 variables, 4 actions, ")
        .says("var shelf[1].Some.0.heavy: bool;")
        .says("fair action stock(1) {\n    await shelf[1] == 0;")
        .says("shelf[1].Some.0.heavy = moved > 0;")
        .says("action courier at carrying {");
}

#[test]
fn pruning_keeps_fewer_locals() {
    let output = Project::with_main(RELAY)
        .json("build --emit cfg --emit pruned")
        .exits(0);
    let [before, after] = &output.messages("artifact")[..] else {
        panic!("{output:?}")
    };
    assert_eq!(
        (text(&before["kind"]), text(&after["kind"])),
        ("cfg", "pruned")
    );
    assert_eq!(before["counts"]["control_states"], 4);
    assert_eq!(after["counts"]["kept_locals"], 1);
    assert!(before["counts"]["kept_locals"].as_u64() > Some(1));
}

#[test]
fn a_temporary_stays_where_folding_it_would_mislead() {
    let project = Project::with_main(
        "var a: 0..4 = 0; var b: 0..4 = 1;
         action swap() { let old = a; a = b; b = old; }",
    );
    let output = project.run("build --emit unfolded").exits(0);
    output.says("    let $1 = a;\n    a = b;\n    b = $1;");
}

#[test]
fn every_bundled_model_can_be_shown() {
    let examples = std::fs::read_dir(repository().join("examples")).unwrap();
    let folders = examples.map(|entry| entry.unwrap().path());
    for folder in folders
        .filter(|path| path.is_dir())
        .chain([repository().join("stdlib")])
    {
        let project = Project::empty();
        let output = Output::of(
            project
                .command("build --emit types,cfg,pruned,unfolded --no-cache --locked")
                .arg("--manifest-path")
                .arg(folder.join("mcspec.toml")),
        );
        output.exits(0).says("(unfolded): ");
    }
}

#[test]
fn the_control_graph_has_a_box_for_each_state() {
    let project = Project::with_main(RELAY);
    let dot = project.run("graph").exits(0).stdout;
    assert_eq!(dot.matches("[label=").count(), 4);
    assert!(
        dot.contains("n1 -> n2;") && dot.contains("n2 -> n3;"),
        "{dot}"
    );
    assert!(
        dot.contains(r"carrying (at: 0..=1)\l") && dot.contains(r"goto carrying;\l"),
        "{dot}"
    );
    project
        .run("graph -o c.svg")
        .exits(0)
        .says("4 nodes, 2 edges");
    let svg = project.read("c.svg");
    assert_eq!(svg.matches("<path").count(), 2);
    assert!(svg.contains(">goto carrying;</text>"), "{svg}");
}

#[test]
fn the_state_graph_is_refused_past_a_size() {
    let project = Project::with_main(COUNTER);
    let output = project.run("graph --kind states --max-states 4").exits(0);
    output.says(r#"n3 -> n0 [label="up()\l"]"#).says(r"n = 3\l");
    project
        .run("graph --kind states --max-states 3")
        .exits(2)
        .says("more than 3 states");
    let output = project.run("graph --kind states --set TOP=300 --max-states 999 --format svg");
    output
        .exits(2)
        .says("SVG takes 200 nodes")
        .says("--format dot");
    project.write("src/main.mcs", ENDLESS);
    project
        .run("graph --kind states -o s.svg")
        .exits(2)
        .says("more than 200 states");
    assert!(!project.path("s.svg").exists());
    project.write("src/main.mcs", "var n: 0..2 = 0; action up() { n += 1; }");
    project
        .run("graph --kind states --format svg")
        .exits(0)
        .says(">fault</text>");
}

#[test]
fn a_graph_with_countless_paths_is_laid_out() {
    let project = Project::with_main(
        "var a: 0..14 = 0; var b: 0..14 = 0;
         action across() { a = (a + 1) % 14; } action down() { b = (b + 1) % 14; }",
    );
    project.run("graph --kind states -o s.svg").exits(0);
    assert_eq!(project.read("s.svg").matches("<path").count(), 2 * 14 * 14);
}

#[test]
fn the_module_graph_needs_no_model() {
    let project = Project::empty();
    project
        .manifest("")
        .write("src/lib.mcs", "pub use parts::ONE;");
    project.write("src/parts.mcs", "pub const ONE: int = 1;");
    let output = project.run("graph --kind modules").exits(0);
    output
        .says(r#"n0 [label="demo::lib\l""#)
        .says(r#"n1 [label="demo::parts\l""#)
        .says("n0 -> n1;");
    project.run("graph").exits(2).says("there is no model");
}

#[test]
fn a_model_s_text_stays_text() {
    let project = Project::with_main(HOSTILE);
    for kind in ["control", "states"] {
        let svg = project
            .run(&format!("graph --kind {kind} --format svg"))
            .exits(0);
        svg.says("&lt;/text&gt;&lt;script&gt;&amp;lt;")
            .never_says("<script")
            .never_says("]]>");
        let dot = project.run(&format!("graph --kind {kind}")).exits(0);
        dot.says(r#"&amp;lt; \\\" \\\\l \\\\N \\n ]]>\""#);
    }
}

#[test]
fn aut_has_the_states_and_transitions_that_check_counts() {
    let project = Project::with_main(RELAY);
    project.edit("src/main.mcs", "= any;", "= 0;");
    let counted = project
        .json("check safety --no-reduce")
        .property("demo::safety");
    let aut = project.run("export --format aut").exits(0).stdout;
    let (header, edges) = aut.split_once('\n').unwrap();
    let (states, lines) = (&counted["states"], edges.lines());
    assert_eq!(
        header,
        format!("des (0,{},{states})", lines.clone().count())
    );
    let pairs = lines.map(|line| (line.split(',').next(), line.rsplit(',').next()));
    assert_eq!(counted["transitions"], BTreeSet::from_iter(pairs).len());
}

#[test]
fn aut_has_one_initial_state_and_no_faults() {
    let project = Project::with_main(
        "var n: 0..2 = any; action up(by: 1..2) { either { n += by; } or { n += by; } }",
    );
    let output = project.run("export --format aut").exits(0).says("W0902");
    let expected = "des (0,3,3)\n(0,\"initial\",1)\n(0,\"initial\",2)\n(1,\"up(1)\",2)\n";
    assert_eq!(output.stdout, expected);
    let output = project.json("export --format aut -o m.aut").exits(0);
    assert_eq!(output.messages("artifact")[0]["path"], "m.aut");
    assert_eq!(project.read("m.aut"), expected);
    project
        .run("export --format aut -o no/such/m.aut")
        .exits(2)
        .says("cannot write");
    project
        .run("export --format aut --max-states 1")
        .exits(2)
        .says("E0930");
}
