use crate::support::Project;

#[test]
fn every_template_passes_as_made() {
    for template in mcspec_templates::TEMPLATES {
        let project = Project::empty();
        let name = template.name;
        project
            .run(&format!("new my-spec --template {name}"))
            .exits(0);
        let checked = project.json("check --manifest-path my-spec/mcspec.toml");
        assert_eq!(checked.diagnostics(), [""; 0], "{name}");
        assert!(checked.exits(0).verdicts().len() > 2, "{name}");
        assert_eq!(project.read("my-spec/.gitignore"), "/target\n");
    }
}

#[test]
fn the_basic_template_breaks_as_its_comment_promises() {
    let project = Project::empty();
    project.run("init").exits(0);
    project.edit("src/main.mcs", " when bridge_is_free()", "");
    let checked = project.json("check").exits(1);
    assert_eq!(checked.property("demo::one_at_a_time")["steps"], 4);
}

#[test]
fn lib_makes_a_library() {
    let project = Project::empty();
    project.run("init --lib --name seats").exits(0);
    assert!(project.read("mcspec.toml").contains("name = \"seats\""));
    assert!(project.path("src/lib.mcs").exists());
    assert!(!project.path("src/main.mcs").exists());
}

#[test]
fn init_keeps_what_the_user_has() {
    let project = Project::empty();
    project.write("src/lib.mcs", "pub const MINE: int = 1;");
    project.write(".gitignore", "*.bak");
    project.run("init --lib").exits(0).says("keeping");
    assert_eq!(project.read("src/lib.mcs"), "pub const MINE: int = 1;");
    assert_eq!(project.read(".gitignore"), "*.bak\n/target\n");
    project.run("check").exits(0);
    project.run("init").exits(2).says("a package already");
}

#[test]
fn a_refusal_leaves_nothing_behind() {
    let project = Project::empty();
    project.write("taken/notes.txt", "mine");
    project.run("new taken").exits(2).says("already exists");
    project
        .run("new a --template basik")
        .exits(2)
        .says("`basic`?");
    project.run("new 1st").exits(2).says("--name");
    project.run("new std").exits(2).says("--name");
    for path in ["taken/mcspec.toml", "a", "1st", "std"] {
        assert!(!project.path(path).exists(), "{path}");
    }
}
