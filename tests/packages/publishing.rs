//! `package` and `publish`.

use super::world::{World, have};
use crate::support::{COUNTER, ENDLESS, Running};

#[test]
fn the_same_files_give_the_same_archive() {
    let [first, second] = [["a", "b"], ["b", "a"]].map(|order| {
        let world = World::new();
        world.library("util", "1.0.0", "");
        for (age, name) in (0..).zip(order) {
            let path = format!("util/src/{name}.mcs");
            world.write(&path, format!("pub fn {name}() -> int {{ 1 }}"));
            let file = std::fs::File::options()
                .write(true)
                .open(world.path(&path))
                .unwrap();
            file.set_modified(std::time::UNIX_EPOCH + std::time::Duration::from_secs(age))
                .unwrap();
        }
        world.at("util", "package").exits(0);
        std::fs::read(world.path("util/target/package/util-1.0.0.tar.gz")).unwrap()
    });
    assert_eq!(first, second);
}

#[test]
fn only_the_package_goes_in() {
    let world = World::new();
    world.library("util", "1.0.0", "");
    for path in [
        "README.md",
        ".env",
        "notes/a.txt",
        "target/x",
        "inner/mcspec.toml",
        "run.log",
    ] {
        world.write(&format!("util/{path}"), "");
    }
    let list = || {
        world
            .at("util", "package --list")
            .exits(0)
            .stdout
            .replace('\n', " ")
    };
    assert_eq!(
        list(),
        "README.md mcspec.toml notes/a.txt run.log src/lib.mcs "
    );
    world.edit("util/mcspec.toml", "[dependencies]", "exclude = ['notes']");
    assert_eq!(list(), "README.md mcspec.toml run.log src/lib.mcs ");
    if have("git") {
        world.write("util/.gitignore", "*.log");
        world.commit("util");
        assert_eq!(list(), "README.md mcspec.toml src/lib.mcs ");
        world.at("util", "package").exits(0).never_says("W0606");
        world.write("util/README.md", "more");
        world
            .at("util", "package")
            .exits(0)
            .says("not committed, in `README.md`");
        world
            .at("util", "package --allow-dirty")
            .exits(0)
            .never_says("W0606");
    }
    world.edit(
        "util/mcspec.toml",
        "exclude = ['notes']",
        "include = ['src/**', '*.log']",
    );
    assert_eq!(list(), "mcspec.toml run.log src/lib.mcs ");
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("../.env", world.path("util/src/link")).unwrap();
        world
            .at("util", "package")
            .exits(2)
            .says("`src/link`: it is a link");
    }
}

#[test]
fn what_is_refused_leaves_the_registry_untouched() {
    let world = World::new();
    world.library("base", "1.0.0", "");
    let refused = |status, why| {
        world
            .at("util", "publish --max-states 100")
            .exits(status)
            .says(why);
        assert!(!world.path("registry").exists());
    };
    world.library("util", "1.0.0", "base = { path = '../base' }");
    refused(2, "has a `path` but no `version`");
    world.library(
        "util",
        "1.0.0",
        "base = { path = '../base', version = '1' }",
    );
    refused(2, "has no package `base`");
    world.library(
        "util",
        "1.0.0",
        "[[model]]\nname = 'm'\npath = 'tests/m.mcs'",
    );
    world.write("util/tests/m.mcs", COUNTER);
    refused(1, "m::small ... FAILED");
    world.write("util/tests/m.mcs", ENDLESS);
    refused(3, "is not complete");
    world.edit("util/mcspec.toml", "[dependencies]", "exclude = ['tests']");
    refused(2, "`tests/m.mcs` is not in the package");
    world.library("util", "1.0.0", "");
    world.write(
        "util/src/lib.mcs",
        "use part; pub fn id() -> int { part::id() }",
    );
    world.write("util/src/part.mcs", "pub fn id() -> int { 1 }");
    world.edit(
        "util/mcspec.toml",
        "[dependencies]",
        "exclude = ['part.mcs']",
    );
    world.at("util", "check").exits(0);
    refused(2, "its packaged copy does not build");
    world.edit(
        "util/mcspec.toml",
        "exclude = ['part.mcs']",
        "publish = false",
    );
    refused(2, "not to be published");
    world.library("util", "1.0.0", "");
    world.at("util", "publish --dry-run").exits(0);
    assert!(!world.path("registry").exists());
}

#[test]
fn a_registry_takes_no_lookalike_and_no_occupied_folder() {
    let world = World::new();
    world.release("my-locks", "1.0.0", "");
    world.library("My_locks", "1.1.0", "");
    world
        .at("My_locks", "publish")
        .exits(2)
        .says("too like `my-locks`");
    world.library("my-locks", "1.0.0+again", "");
    world
        .at("my-locks", "publish")
        .exits(2)
        .says("already exists");
    world.registries("default = 'My_locks'");
    world
        .at("my-locks", "publish")
        .exits(2)
        .says("is not a registry");
}

#[test]
fn publishers_at_once_lose_nothing_in_a_folder() {
    publish_at_once(&World::new());
}

#[test]
fn publishers_at_once_lose_nothing_in_git() {
    if !have("git") {
        return;
    }
    let world = World::new();
    world.git("", "init --quiet --bare --initial-branch=trunk registry");
    world.registries("default = 'git+registry'");
    publish_at_once(&world);
    assert_eq!(world.git("registry", "rev-list --count HEAD"), "5");
}

#[test]
fn a_push_that_git_refuses_is_an_error() {
    if !have("git") {
        return;
    }
    let world = World::new();
    world.write("registry/README.md", "Our specs.");
    world.commit("registry");
    world.registries("default = 'git+registry'");
    world.library("a", "1.0.0", "");
    world
        .at("a", "publish")
        .exits(2)
        .says("cannot push")
        .says("branch is currently checked out");
    world.git("registry", "config receive.denyCurrentBranch updateInstead");
    world.at("a", "publish").exits(0);
    assert!(
        world.path("registry/index/a.json").exists() && world.path("registry/README.md").exists()
    );
}

fn publish_at_once(world: &World) {
    let releases = [
        "a 1.0.0", "a 1.0.1", "a 1.1.0", "b 1.0.0", "c 1.0.0", "c 1.0.0",
    ];
    let releases = releases.map(|release| release.split_once(' ').unwrap());
    let start = |(number, (name, version)): (usize, &(&str, &str))| {
        world.library(name, version, "");
        let folder = format!("publisher{number}");
        std::fs::rename(world.path(name), world.path(&folder)).unwrap();
        let mut command = world.command_at(&folder, "publish");
        command.env("MCSPEC_HOME", world.path(&format!("home{}", number / 2)));
        Running::start(command)
    };
    let running: Vec<_> = releases.iter().enumerate().map(start).collect();
    let outputs: Vec<_> = running.into_iter().map(Running::finish).collect();
    let refused: Vec<_> = outputs.iter().filter(|output| output.status != 0).collect();
    assert!(
        matches!(&refused[..], [one] if one.stdout.contains("`c` v1.0.0 already exists")),
        "{refused:?}"
    );
    for (name, version) in releases {
        world.app(&format!("{name} = '={version}'"));
        world.at("app", "fetch").exits(0);
    }
    assert_eq!(world.at("", "search").exits(0).stdout.lines().count(), 3);
}
