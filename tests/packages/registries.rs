//! The life of a library, in each kind of registry.

use super::server::Server;
use super::world::{World, have};

#[test]
fn a_folder_is_a_registry() {
    let world = World::new();
    std::fs::create_dir(world.path("registry")).unwrap();
    life_cycle(&world, "registry", "registry");
}

#[test]
fn a_bare_git_repository_is_a_registry() {
    if !have("git") {
        return;
    }
    let world = World::new();
    world.git("", "init --quiet --bare --initial-branch=trunk registry");
    let address = format!("git+{}", world.url("registry"));
    life_cycle(&world, &address, &address);
}

#[test]
fn a_web_server_is_a_registry() {
    let world = World::new();
    let server = Server::serve(world.path("registry"));
    life_cycle(&world, &server.url, "registry");
    server.requests();
    world.at("app", "check").exits(0);
    assert_eq!(
        server.requests(),
        [""; 0],
        "a lock that holds needs no index"
    );
    world.at("clocks", "publish").exits(2).says("only read");
}

fn life_cycle(world: &World, read: &str, write: &str) {
    world.registries(&format!("default = '{read}'\nout = '{write}'"));
    let publish = |version| {
        world.library("clocks", version, "");
        world.at("clocks", "publish --registry out")
    };
    publish("1.0.0").exits(0).says("Published clocks v1.0.0");
    publish("1.0.0").exits(2).says("already exists");
    world.app("");
    world
        .at("app", "add clock")
        .exits(2)
        .says("did you mean `clocks`?");
    world
        .at("app", "add clocks")
        .exits(0)
        .says("Downloading clocks v1.0.0");
    world.app_sees("clocks", 100, "--locked");

    publish("1.1.0").exits(0);
    publish("2.0.0").exits(0);
    world.app_sees("clocks", 100, "");
    world
        .at("", "search clo")
        .exits(0)
        .says("clocks = \"2.0.0\"");
    world
        .at("app", "update")
        .exits(0)
        .says("clocks v1.0.0 -> v1.1.0");
    world.app_sees("clocks", 110, "");

    world.at("", "yank clocks@1.1.0 --registry out").exits(0);
    world
        .at("", "yank clocks@1.7.0 --registry out")
        .exits(2)
        .says("no version 1.7.0");
    world.forget_downloads();
    world
        .at("app", "fetch --locked")
        .exits(0)
        .says("has been yanked");
    world.app_sees("clocks", 110, "--locked");
    std::fs::remove_file(world.path("app/mcspec.lock")).unwrap();
    world.app_sees("clocks", 100, "");
    world
        .at("clocks", "yank --version 1.1.0 --undo --registry out")
        .exits(0);
    world.at("app", "update clocks").exits(0);
    world.app_sees("clocks", 110, "");

    publish("1.2.0").exits(0);
    std::fs::rename(world.path("registry"), world.path("away")).unwrap();
    world.app_sees("clocks", 110, "--offline");
    std::fs::remove_file(world.path("app/mcspec.lock")).unwrap();
    world.app_sees("clocks", 110, "--offline");
    world.forget_downloads();
    world
        .at("app", "check --offline")
        .exits(2)
        .says("`clocks` v1.1.0 has not been downloaded");
    std::fs::rename(world.path("away"), world.path("registry")).unwrap();
    world.app_sees("clocks", 110, "");
}

#[test]
fn there_is_no_registry_until_one_is_set() {
    let world = World::new();
    world.registries("team = 'registry'");
    world.app("clocks = '1'");
    let output = world
        .at("app", "check --message-format json")
        .exits(2)
        .says("[registries]");
    assert_eq!(output.diagnostics(), ["E0705 mcspec.toml:5"]);
    world
        .at("", "search x --registry tem")
        .exits(2)
        .says("did you mean `team`?");
}

#[test]
fn the_nearest_setting_wins() {
    let world = World::new();
    for (version, folder) in [("1.0.0", "far"), ("1.1.0", "near"), ("1.2.0", "own")] {
        world.registries(&format!("default = '{folder}'"));
        world.release("clocks", version, "");
    }
    world.remove(".mcspec");
    world.write("../home/config.toml", "[registries]\ndefault = 'demo/far'");
    world.app("clocks = '1'");
    world.app_sees("clocks", 100, "");
    world.registries("default = 'near'");
    world.app_sees("clocks", 110, "");
    world.app("clocks = '1'\n[registries]\ndefault = '../own'");
    world.app_sees("clocks", 120, "");
}

#[test]
fn a_release_can_depend_on_another_registry() {
    let world = World::new();
    world.registries("default = 'registry'\nteam = 'other'");
    world.release("base", "1.0.0", "");
    world.library("mid", "1.0.0", "base = '1'");
    world.at("mid", "publish --registry team").exits(0);
    world.registries("default = 'other'");
    world.app("mid = '1'");
    world.at("app", "tree").exits(0).says("base v1.0.0");
    world.release("base", "1.5.0", "");
    world.app("mid = '1'\nbase = '1'");
    world
        .at("app", "fetch")
        .exits(2)
        .says("two different packages are named `base`");
}

#[test]
fn search_looks_in_names_descriptions_and_keywords() {
    let world = World::new();
    for (name, about) in [
        ("a", "description = \"Vector \\u001b[2J clocks\""),
        ("b", "keywords = ['clocks']"),
        ("clocks", ""),
        ("d", ""),
    ] {
        world.library(name, "1.0.0", "");
        world.edit(&format!("{name}/mcspec.toml"), "[dependencies]", about);
        world.at(name, "publish").exits(0);
    }
    let output = world.at("", "search CLOCKS").exits(0).never_says("\u{1b}");
    let names: Vec<_> = output
        .stdout
        .lines()
        .filter_map(|line| line.split(' ').next())
        .collect();
    assert_eq!(names, ["clocks", "a", "b"]);
    world
        .at("", "search clocks --limit 1")
        .exits(0)
        .says("2 more");
    world.at("", "yank d@1.0.0").exits(0);
    world.at("", "search").exits(0).never_says("d =");
}

#[test]
fn a_damaged_or_newer_index_is_named() {
    let world = World::new();
    world.release("clocks", "1.0.0", "");
    world.app("clocks = '1'");
    world.edit(
        "registry/index/clocks.json",
        "\"format\": 1",
        "\"format\": 2",
    );
    world
        .at("app", "fetch")
        .exits(2)
        .says("index/clocks.json")
        .says("a newer mcspec");
    world.write("registry/index/clocks.json", "{");
    world.at("app", "fetch").exits(2).says("damaged");
    world.library("clocks", "1.0.1", "");
    world.at("clocks", "publish").exits(2).says("damaged");
    assert_eq!(world.read("registry/index/clocks.json"), "{");
}
