//! The standard library.

use crate::support::{Project, repository};
use std::fs;
use walkdir::WalkDir;

/// Each module's path in `use`, and its text.
fn modules() -> Vec<(String, String)> {
    let folder = repository().join("stdlib/src");
    let files = WalkDir::new(&folder)
        .into_iter()
        .map(|entry| entry.unwrap().into_path());
    let sources = files.filter(|path| path.extension().is_some_and(|extension| extension == "mcs"));
    let module = |path: std::path::PathBuf| {
        let relative = path.strip_prefix(&folder).unwrap().with_extension("");
        let parts: Vec<_> = relative.iter().map(|part| part.to_string_lossy()).collect();
        (
            format!("std::{}", parts.join("::")),
            fs::read_to_string(path).unwrap(),
        )
    };
    sources.map(module).collect()
}

#[test]
fn its_models_prove_its_properties() {
    let project = Project::empty();
    let folder = repository().join("stdlib");
    for entry in WalkDir::new(&folder).into_iter().map(Result::unwrap) {
        if entry.file_type().is_file() {
            let relative = entry.path().strip_prefix(&folder).unwrap();
            project.write(relative.to_str().unwrap(), fs::read(entry.path()).unwrap());
        }
    }
    let checked = project
        .run("check --no-cache")
        .exits(0)
        .never_says("warning");
    assert!(checked.stdout.matches("... ok").count() > 100);
}

#[test]
fn every_module_is_embedded() {
    let import = |(at, (path, _)): (usize, &(String, String))| format!("use {path} as _m{at};\n");
    let imports: String = modules().iter().enumerate().map(import).collect();
    assert!(imports.contains("std::channel::fifo"));
    let project = Project::with_main("");
    project.write("src/all.mcs", imports);
    let built = project.json("build").exits(0);
    for (path, _) in modules() {
        assert!(built.compiled().contains(&path), "{path}");
    }
}

#[test]
fn every_public_item_has_a_comment_and_a_place_in_the_manual() {
    let manual = fs::read_to_string(repository().join("docs/std.md")).unwrap();
    for (path, text) in modules() {
        let section = manual
            .split("\n### ")
            .find(|section| section.contains(&format!("`{path}`")));
        let section = section.unwrap_or_else(|| panic!("no section on {path}"));
        let lines: Vec<&str> = text.lines().collect();
        for pair in lines.windows(2).filter(|pair| pair[1].starts_with("pub ")) {
            let name = pair[1].split([' ', '<', '(', ':']).nth(2).unwrap();
            assert!(pair[0].starts_with("///"), "{path}::{name} has no comment");
            assert!(
                section.contains(&format!("`{name}")),
                "{path}::{name} is not in the manual"
            );
        }
    }
    let example = manual
        .split("```mcs\n")
        .nth(1)
        .unwrap()
        .split("```")
        .next()
        .unwrap();
    Project::with_main(example)
        .run("check")
        .exits(0)
        .never_says("warning");
}

#[test]
fn the_protocol_template_breaks_as_its_comment_promises() {
    let project = Project::empty();
    project.run("init --template protocol").exits(0);
    let (crash, forget) = ("nodes::crash(me);", "voted_for[me] = None;");
    assert!(project.read("src/main.mcs").contains(forget));
    project.edit("src/main.mcs", crash, &format!("{crash} {forget}"));
    let checked = project.json("check at_most_one_leader").exits(1);
    let three = checked.property("election[NODES=3]::at_most_one_leader");
    assert_eq!(three["verdict"], "violated");
}
