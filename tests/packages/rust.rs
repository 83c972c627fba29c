//! Specs beside Rust code, with the real cargo.

use super::world::{World, have};
use crate::support::{COUNTER, Output, manifest};
use std::process::Command;

const NAMED: &str = "[package.metadata.mcspec]\npath = 'spec'\n";

fn rust_crate(world: &World, folder: &str, rest: &str) {
    let name = folder.rsplit('/').next().unwrap();
    let head = format!("[package]\nname = '{name}'\nversion = '0.1.0'\nedition = '2021'\n");
    world
        .write(&format!("{folder}/Cargo.toml"), head + rest)
        .write(&format!("{folder}/src/lib.rs"), "");
}

/// With the environment of `mcspec`, and a cargo home of its own.
fn cargo(world: &World, folder: &str, arguments: &str) -> Output {
    let mut command = Command::new(env!("CARGO"));
    for (name, value) in world.command_at(folder, "").get_envs() {
        match value {
            Some(value) => command.env(name, value),
            None => command.env_remove(name),
        };
    }
    let ours = std::path::Path::new(env!("CARGO_BIN_EXE_cargo-mcspec"))
        .parent()
        .unwrap()
        .to_owned();
    let others = std::env::var_os("PATH").unwrap_or_default();
    command.env(
        "PATH",
        std::env::join_paths([ours].into_iter().chain(std::env::split_paths(&others))).unwrap(),
    );
    command
        .env("CARGO_HOME", world.path("cargo-home"))
        .current_dir(world.path(folder));
    Output::of(command.args(arguments.split_whitespace()))
}

#[test]
fn cargo_mcspec_checks_the_spec_of_every_member() {
    let world = World::new();
    world.write(
        "Cargo.toml",
        "[workspace]\nmembers = ['good', 'bad', 'plain']\nresolver = '2'\n",
    );
    rust_crate(&world, "plain", "");
    for (name, model) in [
        ("good", COUNTER.replace("n < 2", "n < 9")),
        ("bad", COUNTER.to_owned()),
    ] {
        rust_crate(&world, name, NAMED);
        world.write(&format!("{name}/spec/mcspec.toml"), manifest(name, ""));
        world.write(&format!("{name}/spec/src/main.mcs"), model);
    }
    let output = cargo(&world, "plain", "mcspec check small --message-format json").exits(1);
    let mut verdicts = output.verdicts();
    verdicts.sort();
    assert_eq!(verdicts, ["bad::small violated", "good::small holds"]);
    assert_eq!(output.messages("finished").len(), 1);
    cargo(&world, "", "mcspec check -p good").exits(0);
    cargo(&world, "", "mcspec check good::").exits(0);
    cargo(&world, "", "mcspec check nothing").exits(2);
    cargo(&world, "", "mcspec check -p plain")
        .exits(2)
        .says("[package.metadata.mcspec]");
    world.write("bad/spec/src/main.mcs", "var");
    cargo(&world, "", "mcspec check")
        .exits(2)
        .says("bad/spec/src/main.mcs:1")
        .says("good::small ... ok");
    world.edit("bad/Cargo.toml", "path = 'spec'", "path = 'absent'");
    cargo(&world, "", "mcspec check")
        .exits(2)
        .says("names `absent`");
}

#[test]
fn a_spec_uses_that_of_a_crate_at_the_version_in_cargo_lock() {
    if !have("git") {
        return;
    }
    let world = World::new();
    let ship = |id: u32| {
        world.write(
            "wire/spec/src/lib.mcs",
            format!("pub fn id() -> int {{ {id} }}"),
        );
        world.commit("wire");
    };
    rust_crate(&world, "wire", NAMED);
    world.write("wire/spec/mcspec.toml", manifest("wire-spec", ""));
    world.write(
        "wire/build.rs",
        "compile_error!(\"no code of a dependency is built\");",
    );
    ship(1);
    rust_crate(
        &world,
        "app",
        &format!(
            "{NAMED}[dependencies]\nwire = {{ git = '{}' }}\n",
            world.url("wire")
        ),
    );
    world.write(
        "app/spec/mcspec.toml",
        manifest("app", "[dependencies]\nwire = { crate = 'wire' }\n"),
    );
    let model = "use wire; var on: bool = false; action flip() { on = !on; } invariant first: wire::id() == 1;";
    world.write("app/spec/src/main.mcs", model);
    cargo(&world, "app", "mcspec check").exits(0);
    ship(2);
    cargo(&world, "app", "mcspec check --locked --offline").exits(0);
    cargo(&world, "app", "update").exits(0);
    cargo(&world, "app", "mcspec check").exits(1);

    world.edit(
        "app/Cargo.toml",
        &format!("git = '{}'", world.url("wire")),
        "path = '../wire'",
    );
    world.write("wire/spec/src/lib.mcs", "pub fn id() -> int { 1 }");
    world.at("app/spec", "check").exits(0);
    world.edit("app/spec/mcspec.toml", "crate = 'wire'", "crate = 'wira'");
    world
        .at("app/spec", "check")
        .exits(2)
        .says("did you mean `wire`?");
}
