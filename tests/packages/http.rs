//! A web server that fails, redirects, or wants a token.

use super::server::{Fault, Server};
use super::world::World;
use crate::support::Output;

const TOKEN: &str = "open-sesame";

fn served() -> (World, Server) {
    let world = World::new();
    world.release("clocks", "1.0.0", "");
    let server = Server::serve(world.path("registry"));
    world.registries(&format!("default = '{}'", server.url));
    world.app("clocks = '1'");
    (world, server)
}

fn fetch_with_token(world: &World, variable: &str, token: &str) -> Output {
    Output::of(world.command_at("app", "fetch -v").env(variable, token)).never_says(token)
}

#[test]
fn a_failed_download_says_why_and_leaves_nothing() {
    let (world, server) = served();
    let faults = [
        ("index", Fault::Status(404), "has no package `clocks`"),
        ("index", Fault::Status(500), "500"),
        ("index", Fault::CutOff, "cut off"),
        ("index", Fault::CutOffUnannounced, "damaged"),
        ("archives", Fault::Status(404), "404"),
        ("archives", Fault::Status(500), "500"),
        ("archives", Fault::CutOff, "cut off"),
        ("archives", Fault::CutOffUnannounced, "checksum"),
        (
            "archives",
            Fault::Redirect(server.url.clone()),
            "redirects without end",
        ),
    ];
    for (paths, fault, why) in faults {
        server.fail(paths, fault);
        world.at("app", "check").exits(2).says(why).says("clocks");
        assert!(world.downloaded_modules().is_empty());
        assert!(!world.path("app/mcspec.lock").exists());
    }
    server.fail("archives", Fault::Hiccup);
    world.app_sees("clocks", 100, "");
}

#[test]
fn a_stalled_download_ends_and_a_killed_one_leaves_nothing() {
    let (world, server) = served();
    server.fail("archives", Fault::Stall);
    let mut impatient = world.command_at("app", "fetch");
    Output::of(impatient.env("MCSPEC_HTTP_TIMEOUT", "1"))
        .exits(2)
        .says("timed out");
    let mut running = crate::support::Running::start(world.command_at("app", "fetch"));
    running.wait_for("Downloading");
    drop(running);
    assert!(world.downloaded_modules().is_empty());
    server.recover();
    world.app_sees("clocks", 100, "");
}

#[test]
fn offline_asks_nothing() {
    let (world, server) = served();
    for command in ["check", "update", "add clocks@1", "search clocks", "vendor"] {
        world
            .at("app", &format!("{command} --offline"))
            .exits(2)
            .says("--offline");
    }
    assert_eq!(server.requests(), [""; 0]);
}

#[test]
fn a_token_is_sent_but_never_shown_or_stored() {
    let (world, server) = served();
    server.fail("/", Fault::Token(TOKEN));
    world
        .at("app", "fetch")
        .exits(2)
        .says("401")
        .says("MCSPEC_REGISTRY_TOKEN");
    fetch_with_token(&world, "MCSPEC_REGISTRY_TOKEN", "wrong-word")
        .exits(2)
        .says("check the token");
    fetch_with_token(&world, "MCSPEC_REGISTRY_TOKEN", "two\nlines").exits(2);
    fetch_with_token(&world, "MCSPEC_REGISTRIES_DEFAULT_TOKEN", TOKEN).exits(0);
    for file in world.files("..") {
        let bytes = std::fs::read(&file).unwrap();
        assert!(!String::from_utf8_lossy(&bytes).contains(TOKEN), "{file:?}");
    }
}

#[test]
fn a_token_goes_to_no_other_server() {
    let (world, server) = served();
    let other = Server::serve(world.path("registry"));
    let fetch = || {
        fetch_with_token(&world, "MCSPEC_REGISTRY_TOKEN", TOKEN).exits(0);
        let requests = other.requests();
        assert!(
            !requests.is_empty() && !requests.concat().contains(TOKEN),
            "{requests:?}"
        );
        world.forget_downloads();
    };
    server.fail("/", Fault::Redirect(other.url.clone()));
    fetch();
    assert!(
        server
            .requests()
            .iter()
            .all(|request| request.contains(TOKEN))
    );

    // A dependency has its own idea of the default registry.
    let elsewhere = format!("clocks = '1'\n[registries]\ndefault = '{}'", other.url);
    world.library("mid", "1.0.0", &elsewhere);
    world.app("mid = { path = '../mid' }");
    fetch();

    // So has a project, while the user's own settings name another.
    world.write(
        "../home/config.toml",
        format!("[registries]\ndefault = '{}'", server.url),
    );
    world.app(&elsewhere);
    fetch();
}
