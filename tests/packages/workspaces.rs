//! Path dependencies, dev-dependencies and workspaces.

use super::world::World;
use crate::support::{COUNTER, manifest};

fn models(world: &World, folder: &str, flags: &str) -> Vec<String> {
    let output = world
        .at(
            folder,
            &format!("check safety {flags} --message-format json"),
        )
        .exits(0);
    output
        .verdicts()
        .iter()
        .map(|line| line.replace("::safety holds", ""))
        .collect()
}

#[test]
fn members_share_a_lockfile_and_are_chosen_as_in_cargo() {
    let world = World::new();
    world.write(
        "mcspec.toml",
        "[workspace]\nmembers = ['specs/*']\nexclude = ['specs/old']\n",
    );
    for name in ["one", "two", "old"] {
        world.write(&format!("specs/{name}/mcspec.toml"), manifest(name, ""));
        world.write(&format!("specs/{name}/src/main.mcs"), COUNTER);
    }
    world.write("specs/notes/README", "");
    assert_eq!(models(&world, "", ""), ["one", "two"]);
    assert_eq!(models(&world, "", "-p two"), ["two"]);
    assert_eq!(models(&world, "specs/one/src", ""), ["one"]);
    assert_eq!(models(&world, "specs/one", "--workspace"), ["one", "two"]);
    assert_eq!(models(&world, "specs/old", ""), ["old"]);
    assert!(world.path("mcspec.lock").exists() && world.path("specs/old/mcspec.lock").exists());
    assert!(
        !world.path("specs/one/mcspec.lock").exists() && !world.path("specs/one/target").exists()
    );
    world
        .at("", "check -p twp")
        .exits(2)
        .says("did you mean `two`?");
    world.at("", "add two").exits(2).says("-p NAME");
    world
        .at("", "add two -p one")
        .exits(0)
        .says("path = \"../two\"");
    world.edit(
        "mcspec.toml",
        "exclude",
        "default-members = ['specs/two']\nexclude",
    );
    assert_eq!(models(&world, "", ""), ["two"]);
    world.write("mcspec.toml", "[workspace]\nmembers = ['specs/one']\n");
    assert_eq!(
        models(&world, "", ""),
        ["one", "two"],
        "a path dependency inside is a member"
    );
    world.at("specs/old", "fetch").exits(0).says("W0601");
    world.write("mcspec.toml", "[workspace]\nmembers = ['absent']\n");
    assert_eq!(
        world.json("check").exits(2).diagnostics(),
        ["E0610 mcspec.toml:2"]
    );
}

#[test]
fn a_new_package_joins_the_workspace_around_it() {
    let world = World::new();
    let rest = "exclude = ['apart']\n";
    let cases = [
        ("a", "", "$members = [\"a\"]\n"),
        (
            "b",
            "members = ['a'] # All.\n",
            "members = ['a', \"b\"] # All.\n$",
        ),
        (
            "c",
            "members = [\n    'a', # A.\n]\n",
            "members = [\n    'a', # A.\n    \"c\",\n]\n$",
        ),
        (
            "specs/d",
            "members = ['specs/*']\n",
            "members = ['specs/*']\n$",
        ),
        ("apart", "members = ['a']\n", "members = ['a']\n$"),
    ];
    for (folder, before, after) in cases {
        world.write("mcspec.toml", format!("[workspace]\n{before}{rest}"));
        world.run(&format!("new {folder}")).exits(0);
        assert_eq!(
            world.read("mcspec.toml"),
            format!("[workspace]\n{}", after.replace('$', rest))
        );
        world.at(folder, "check").exits(0).never_says("W0601");
    }
}

#[test]
fn members_inherit_and_are_published_in_order() {
    let world = World::new();
    let shared = "[workspace.package]\nversion = '1.2.0'\n[workspace.dependencies]\nbase = { path = 'base', version = '1' }\n";
    world.write(
        "all/mcspec.toml",
        format!("[workspace]\nmembers = ['mid', 'base']\n{shared}"),
    );
    for name in ["mid", "base"] {
        world.write(
            &format!("all/{name}/mcspec.toml"),
            format!("[package]\nname = '{name}'\nversion.workspace = true\n"),
        );
    }
    world.write("all/base/src/lib.mcs", "pub fn id() -> int { 5 }");
    world.write(
        "all/mid/src/lib.mcs",
        "use base; pub fn id() -> int { base::id() + 1 }",
    );
    world
        .at("all/mid", "add base")
        .exits(0)
        .says("workspace = true");
    world
        .at("all", "publish -p mid")
        .exits(2)
        .says("has no package `base`");
    world.at("all", "package").exits(0);
    world.at("all", "publish --dry-run").exits(0);
    world.write("all/mid/src/broken.mcs", "fn");
    world.at("all", "publish").exits(2);
    assert!(!world.path("registry").exists(), "all go, or none");
    std::fs::remove_file(world.path("all/mid/src/broken.mcs")).unwrap();
    world.at("all", "publish").exits(0);
    world.remove("all");
    world.app("mid = '1.2'");
    world.app_sees("mid", 6, "");
}

#[test]
fn a_wrong_path_dependency_is_reported_at_its_line() {
    let world = World::new();
    world.library("util", "1.0.0", "");
    world.library("ring", "1.0.0", "app = { path = '../app' }");
    world.write("twin/mcspec.toml", manifest("util", ""));
    let cases = [
        (
            "a = { path = '../absent' }\nb = { path = 'src' }",
            &["E0701 mcspec.toml:5", "E0701 mcspec.toml:6"][..],
        ),
        ("tools = { path = '../util' }", &["E0701 mcspec.toml:5"]),
        (
            "util = { path = '../util', version = '2' }",
            &["E0702 mcspec.toml:5"],
        ),
        (
            "util = { path = '../util' }\nb = { path = '../twin', package = 'util' }",
            &["E0702 mcspec.toml:6"],
        ),
        (
            "ring = { path = '../ring' }",
            &["E0703 ../ring/mcspec.toml:5"],
        ),
        ("app = { path = '.' }", &["E0703 mcspec.toml:5"]),
    ];
    for (dependencies, expected) in cases {
        world.app(dependencies);
        assert_eq!(
            world
                .at("app", "check --message-format json")
                .exits(2)
                .diagnostics(),
            expected
        );
    }
}

#[test]
fn dev_dependencies_are_for_the_package_itself() {
    let world = World::new();
    world.library("kit", "1.0.0", "util = { path = '../util' }");
    world.library(
        "util",
        "1.0.0",
        "[dev-dependencies]\nkit = { path = '../kit' }",
    );
    world.write(
        "util/tests/ring.mcs",
        "use kit; var n: 0..=100 = kit::id(); action stay() { n = n; }",
    );
    world.edit(
        "util/mcspec.toml",
        "[dependencies]",
        "[[model]]\nname = 'ring'\npath = 'tests/ring.mcs'",
    );
    world.at("util", "check").exits(0);
    world
        .at("util", "publish")
        .exits(0)
        .says("ring::safety ... ok");
    world.edit("util/mcspec.toml", "1.0.0", "1.0.1");
    world.write(
        "util/src/more.mcs",
        "use kit; pub fn id() -> int { kit::id() }",
    );
    world
        .at("util", "publish")
        .exits(2)
        .says("`more` needs a dev-dependency");
    world.remove("kit");
    for entry in ["{ path = '../util' }", "'1'"] {
        world.app(&format!("util = {entry}"));
        world.app_sees("util", 100, "");
        assert_eq!(world.locked().len(), 1);
    }
}

#[cfg(unix)]
#[test]
fn path_dependencies_need_no_home_and_no_writable_folder() {
    use std::os::unix::fs::PermissionsExt;
    let world = World::new();
    world.library("util", "1.0.0", "");
    world.app("util = { path = '../util' }");
    let set_mode = |mode| {
        std::fs::set_permissions(world.path("app"), PermissionsExt::from_mode(mode)).unwrap()
    };
    set_mode(0o555);
    world.app_sees("util", 100, "");
    set_mode(0o755);
    assert!(!world.path("../home").exists());
}
