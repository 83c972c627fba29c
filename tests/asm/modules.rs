use super::project;
use crate::support::{Project, manifest};

const COUNTER: &str = "dynamic function n initially 0\ntransition Program == n := n +% 1";

fn wrapping(at: u32) -> String {
    format!("static function op_l 6 +% (a, b) == (a + b) mod {at}")
}

#[test]
fn use_reaches_across_packages_and_only_what_changed_is_compiled() {
    let rest = "[dependencies]\nring = { path = \"../ring\" }";
    let project = project(&format!("use left\nuse right;\n{COUNTER}"), rest);
    project.write("src/left.asm", "use ring::arithmetic");
    project.write("src/right.asm", "use ring");
    project.write("../ring/mcspec.toml", manifest("ring", ""));
    project.write("../ring/src/lib.asm", "use arithmetic");
    project.write("../ring/src/arithmetic.asm", wrapping(3));
    let checked = project.json("check").exits(0);
    assert_eq!(checked.compiled().len(), 5);
    assert_eq!(checked.property("m::safety")["states"], 3);

    project.write("../ring/src/arithmetic.asm", wrapping(5));
    let checked = project.json("check").exits(0);
    assert_eq!(checked.compiled(), ["ring::arithmetic"]);
    assert_eq!(checked.property("m::safety")["states"], 5);

    project.edit("src/main.asm", "use left", "// A comment.\nuse left");
    assert_eq!(project.json("check").property("m::safety")["fresh"], true);

    project.edit("../ring/src/arithmetic.asm", "(a + b) mod 5", "a = b");
    assert_eq!(
        project.json("check").diagnostics(),
        ["E1020 src/main.asm:5"]
    );
}

#[test]
fn a_file_sees_those_before_it_in_each_model() {
    let project = Project::empty();
    let model = |name| {
        format!("[[model]]\nname = \"{name}\"\npath = [\"src/{name}.asm\", \"src/count.asm\"]\n")
    };
    project.manifest(&(model("two") + &model("four")));
    project
        .write("src/two.asm", wrapping(2))
        .write("src/four.asm", wrapping(4));
    project
        .write("src/count.asm", COUNTER)
        .write("src/unlisted.asm", COUNTER);
    for _cached in 0..2 {
        let checked = project.json("check").exits(0);
        assert_eq!(checked.property("two::safety")["states"], 2);
        assert_eq!(checked.property("four::safety")["states"], 4);
    }
    project.edit("mcspec.toml", "\"src/two.asm\", ", "");
    project.run("check").exits(2).says("`+%`");
    project
        .edit("mcspec.toml", "four.asm", "four.mcs")
        .write("src/four.mcs", "");
    project.run("check").exits(2).says("has one `path`");
}

#[test]
fn a_bad_use_is_reported_at_its_line() {
    let project = project("use first\nuse second\ntransition Program == skip", "");
    project
        .write("src/first.asm", wrapping(2))
        .write("src/second.asm", wrapping(3));
    assert_eq!(
        project.json("check").diagnostics(),
        ["E1011 src/main.asm:2"]
    );
    project.write("src/second.asm", "use frist");
    project.run("check").exits(2).says("did you mean `first`?");
    project.write("src/second.asm", "use std::queue");
    assert_eq!(
        project.json("check").diagnostics(),
        ["E1013 src/second.asm:1"]
    );
    project.write("src/second.asm", "use main");
    project.run("check").exits(2).says("uses itself");
}
