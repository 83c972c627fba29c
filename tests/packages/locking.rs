//! Which versions are chosen, and when they move.

use super::world::World;

#[test]
fn the_lockfile_is_sorted_and_the_same_wherever_the_project_is() {
    let world = World::new();
    world.release("base", "1.0.0", "");
    world.release("mid", "0.2.0", "base = '1'");
    world.library("util", "0.1.0", "");
    world.app("util = { path = '../util' }\nmid = '0.2'");
    world.at("app", "fetch").exits(0);
    let lock = world.read("app/mcspec.lock");
    assert_eq!(world.locked(), ["base 1.0.0", "mid 0.2.0", "util 0.1.0"]);
    assert!(
        lock.contains("\nversion = 1\n")
            && lock.contains("source = \"registry+../registry\"\nchecksum = "),
        "{lock}"
    );
    std::fs::rename(world.path(""), world.path("../moved")).unwrap();
    let moved = world.path("").parent().unwrap().join("moved/app");
    crate::support::Output::of(world.command("check --locked").current_dir(moved)).exits(0);
}

#[test]
fn a_changed_requirement_unlocks_only_what_it_must() {
    let world = World::new();
    for name in ["base", "other"] {
        world.release(name, "1.0.0", "");
    }
    world.release("mid", "1.0.0", "base = '1'");
    world.app("mid = '1'\nother = '1'");
    world.at("app", "fetch").exits(0);
    for name in ["base", "other"] {
        world.release(name, "1.1.0", "");
    }
    world.release("mid", "1.1.0", "base = '1'");
    world.release("mid", "1.2.0", "base = '1.1'");
    world.app("mid = '1.1'\nother = '1'");
    let before = world.read("app/mcspec.lock");
    world
        .at("app", "check --locked")
        .exits(2)
        .says("mid v1.0.0 -> v1.1.0");
    assert_eq!(world.read("app/mcspec.lock"), before);
    world.at("app", "check").exits(0);
    assert_eq!(world.locked(), ["base 1.0.0", "mid 1.1.0", "other 1.0.0"]);

    world
        .at("app", "update mid --dry-run")
        .exits(0)
        .says("mid v1.1.0 -> v1.2.0");
    assert_eq!(world.locked(), ["base 1.0.0", "mid 1.1.0", "other 1.0.0"]);
    world.at("app", "update mid").exits(0);
    assert_eq!(world.locked(), ["base 1.1.0", "mid 1.2.0", "other 1.0.0"]);
    world.release("base", "1.2.0", "");
    world.at("app", "update -p mid").exits(0).says("up to date");
    world.at("app", "update mid --recursive").exits(0);
    assert_eq!(world.locked(), ["base 1.2.0", "mid 1.2.0", "other 1.0.0"]);
    world
        .at("app", "update mid --precise 1.1.0")
        .exits(0)
        .says("Downgrading");
    world
        .at("app", "update mid --precise 1.0.0")
        .exits(2)
        .says("1.0.0 was asked for");
    world
        .at("app", "update mid --precise 1.9.0")
        .exits(2)
        .says("1.9.0");
    world
        .at("app", "update mud")
        .exits(2)
        .says("did you mean `mid`?");
    assert_eq!(world.locked(), ["base 1.2.0", "mid 1.1.0", "other 1.0.0"]);
    world.app("other = '1'");
    world.at("app", "check --offline").exits(0);
    assert_eq!(world.locked(), ["other 1.0.0"]);
}

#[test]
fn a_conflict_is_explained_and_an_older_version_can_avoid_one() {
    let world = World::new();
    world.release("base", "1.0.0", "");
    world.release("base", "2.0.0", "");
    world.release("left", "1.0.0", "base = '1'");
    world.release("left", "1.1.0", "base = '1'");
    world.release("right", "1.0.0", "base = '1'");
    world.release("right", "1.1.0", "base = '2'");
    world.app("left = '1'\nright = '1.1'");
    world
        .at("app", "check")
        .exits(2)
        .says("the requirements on `base` conflict")
        .says("`app` 0.1.0 depends on `right` ^1.1")
        .says("`left` 1.0.0 and 1.1.0 depend on `base` ^1")
        .says("`right` 1.1.0 depends on `base` ^2");
    world.app("left = '1'\nright = '1'");
    world.at("app", "check").exits(0);
    assert_eq!(world.locked(), ["base 1.0.0", "left 1.1.0", "right 1.0.0"]);
    world.app("base = '3'");
    world
        .at("app", "check")
        .exits(2)
        .says("the registry has only 1.0.0 and 2.0.0");
    world.at("", "yank base@2.0.0").exits(0);
    world.app("base = '2'");
    world
        .at("app", "check")
        .exits(2)
        .says("has been yanked: 2.0.0");
}

#[test]
fn a_pre_release_is_taken_only_when_asked_for() {
    let world = World::new();
    world.release("base", "1.0.0", "");
    world.release("base", "1.1.0-rc.1", "");
    world.app("");
    world.at("app", "add base").exits(0);
    assert_eq!(world.locked(), ["base 1.0.0"]);
    world.at("app", "add base@1.1.0-rc.1").exits(0);
    assert_eq!(world.locked(), ["base 1.1.0-rc.1"]);
}

#[test]
fn a_missing_damaged_or_newer_lockfile_is_never_passed_over() {
    let world = World::new();
    world.release("base", "1.0.0", "");
    world.app("base = '1'");
    world
        .at("app", "check --locked")
        .exits(2)
        .says("does not exist");
    world.at("app", "fetch").exits(0);
    let lock = world.read("app/mcspec.lock");
    for damaged in [
        format!("<<<<<<< ours\n{lock}"),
        lock.replace("checksum = \"", "checksum = \"../"),
        String::new(),
    ] {
        world.write("app/mcspec.lock", damaged);
        world
            .at("app", "check")
            .exits(2)
            .says("E0704")
            .says("mcspec.lock:");
        world.at("app", "update").exits(0);
        assert_eq!(world.read("app/mcspec.lock"), lock);
    }
    world.write("app/mcspec.lock", lock.replace('\n', "\r\n"));
    world.at("app", "check --locked").exits(0);
    world.write(
        "app/mcspec.lock",
        lock.replace("version = 1\n", "version = 2\n"),
    );
    world.at("app", "update").exits(2).says("a newer mcspec");
}

#[test]
fn vendored_copies_need_neither_registry_nor_home() {
    let world = World::new();
    world.release("base", "1.0.0", "");
    world.release("mid", "1.0.0", "base = '1'");
    world.app("mid = '1'\nbase = '1'");
    world
        .write("app/vendor/notes.txt", "mine")
        .write("app/vendor/mid/notes.txt", "mine");
    world
        .at("app", "vendor")
        .exits(2)
        .says("was not made by `mcspec vendor`");
    world.remove("app/vendor/mid");
    world.at("app", "vendor").exits(0);
    world.edit("app/vendor/base/src/lib.mcs", "100", "7");
    world
        .at("app", "check")
        .exits(2)
        .says("the checksum of `src/lib.mcs` has changed");
    world.at("app", "remove mid").exits(0);
    world.at("app", "vendor").exits(0);
    assert!(!world.path("app/vendor/mid").exists() && world.path("app/vendor/notes.txt").exists());

    world.remove("registry");
    world.forget_downloads();
    world.app_sees("base", 100, "--locked --offline");
    let config = world.at("app", "vendor third/party").exits(0).stdout;
    world.write("app/.mcspec/config.toml", config);
    world.remove("app/vendor");
    world.app_sees("base", 100, "--locked --offline");
}

#[test]
fn a_patch_replaces_a_package_for_all_that_use_it() {
    let world = World::new();
    world.release("base", "1.0.0", "");
    world.release("mid", "1.0.0", "base = '1'");
    world.library("base", "1.0.7", "");
    world.app("mid = '1'\nbase = { path = '../base' }");
    world
        .at("app", "check")
        .exits(2)
        .says("which `mid` depends on")
        .says("[patch]");
    world.app("mid = '1'\nbase = '1'\n[patch]\nbase = { path = '../base' }");
    world.app_sees("base", 107, "");
    world.library("base", "2.0.0", "");
    world
        .at("app", "check")
        .exits(2)
        .says("its version is 2.0.0");
    world.app("[patch]\nbase = { path = '../base' }");
    world.at("app", "check").exits(0).says("W0602");
}
