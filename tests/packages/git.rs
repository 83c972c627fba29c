//! Dependencies on git repositories.

use super::world::{World, have};

#[test]
fn a_branch_is_locked_until_update_and_tags_and_revisions_stay() {
    if !have("git") {
        return;
    }
    let world = World::new();
    world.library("proto", "1.0.0", "");
    let first = world.commit("proto");
    world.git("proto", "tag --annotate --message=One v1");
    world.git("proto", "branch stable");
    let url = world.url("proto");
    world.app("");
    world.at("app", &format!("add --git {url}")).exits(0);
    assert!(
        world
            .read("app/mcspec.lock")
            .contains(&format!("commit = \"{first}\""))
    );

    world.library("proto", "1.1.0", "");
    world.commit("proto");
    world.forget_downloads();
    world
        .at("app", "check --offline")
        .exits(2)
        .says("has not been downloaded");
    world.app_sees("proto", 100, "--locked");
    world.at("app", "update proto").exits(0).says("-> v1.1.0");
    world.app_sees("proto", 110, "");
    world
        .at("app", &format!("update proto --precise {first:.9}"))
        .exits(0);
    world.app_sees("proto", 100, "");
    world.app(&format!("proto = {{ git = '{url}', version = '1.1' }}"));
    world.app_sees("proto", 110, "");

    for pin in [
        "--tag v1",
        "--branch stable",
        &format!("--rev {first}"),
        &format!("--rev {first:.7}"),
    ] {
        world.app("");
        world
            .at("app", &format!("add proto --git {url} {pin}"))
            .exits(0);
        world.at("app", "update").exits(0);
        world.app_sees("proto", 100, "--locked");
    }
    for pin in ["--tag", "--branch", "--rev"] {
        world
            .at("app", &format!("add proto --git {url} {pin} absent"))
            .exits(2)
            .says("absent");
    }
    world.remove("proto");
    world.app_sees("proto", 100, "");
    world.at("app", "vendor").exits(0);
    world.forget_downloads();
    world.app_sees("proto", 100, "--locked --offline");
}

#[test]
fn a_package_is_found_anywhere_in_a_repository_and_cannot_leave_it() {
    if !have("git") {
        return;
    }
    let world = World::new();
    world.release("base", "1.0.0", "");
    world.library("inner", "2.0.0", "base = '1'");
    world.library("outer", "1.0.0", "inner = { path = '../inner' }");
    world
        .write("repo/specs/README", "")
        .write("repo/broken/mcspec.toml", "[");
    for name in ["inner", "outer"] {
        std::fs::rename(world.path(name), world.path(&format!("repo/specs/{name}"))).unwrap();
    }
    world.commit("repo");
    world.app("");
    world
        .at("app", "add --git ../repo")
        .exits(2)
        .says("name one of `inner` and `outer`");
    world
        .at("app", "add outr --git ../repo")
        .exits(2)
        .says("did you mean `outer`?");
    world.at("app", "add outer inner --git ../repo").exits(0);
    assert_eq!(world.locked(), ["base 1.0.0", "inner 2.0.0", "outer 1.0.0"]);
    world.app_sees("inner", 200, "--locked");

    let outside = format!("base = {{ path = '{}' }}", world.path("base").display());
    world.edit("repo/specs/inner/mcspec.toml", "base = '1'", &outside);
    world.commit("repo");
    world
        .at("app", "update")
        .exits(2)
        .says("leaves the download");
}

#[test]
fn a_url_is_never_an_option_or_a_command() {
    let world = World::new();
    for entry in [
        "git = '--version'",
        "git = 'ext::true'",
        "git = '.', rev = '--all'",
        "git = '.', branch = 'a:b'",
    ] {
        world.app(&format!("proto = {{ {entry} }}"));
        let output = world.at("app", "fetch --message-format json").exits(2);
        assert_eq!(output.diagnostics(), ["E0605 mcspec.toml:5"], "{entry}");
    }
    world.app("");
    world
        .at("app", "add --git=--version")
        .exits(2)
        .says("is not a git URL");
    world
        .at("app", "add proto --git=--version")
        .exits(2)
        .says("is not a git URL");
    world.registries("default = 'git+--version'");
    world.at("app", "search").exits(2).says("no valid address");
}

#[cfg(unix)]
#[test]
fn no_filter_runs_and_no_link_is_made() {
    if !have("git") {
        return;
    }
    let world = World::new();
    world.library("proto", "1.0.0", "");
    world.write("proto/.gitattributes", "*.mcs filter=mark export-ignore\n");
    std::os::unix::fs::symlink("mcspec.toml", world.path("proto/README")).unwrap();
    world.commit("proto");
    let mark = world.path("ran");
    world.write(
        "gitconfig",
        format!("[filter \"mark\"]\nsmudge = tee {}\n", mark.display()),
    );
    world.app("proto = { git = '../proto' }");
    world.app_sees("proto", 100, "");
    assert!(!mark.exists() && !world.files("../home").iter().any(|file| file.is_symlink()));
    std::os::unix::fs::symlink("lib.mcs", world.path("proto/src/other.mcs")).unwrap();
    world.commit("proto");
    world
        .at("app", "update")
        .exits(2)
        .says("`src/other.mcs` is a link");
}

#[test]
fn a_missing_git_or_repository_is_explained() {
    let world = World::new();
    world.app("proto = { git = '../absent' }");
    let mut without = world.command_at("app", "fetch");
    crate::support::Output::of(without.env("PATH", world.path("app")))
        .exits(2)
        .says("install git");
    if have("git") {
        world
            .at("app", "fetch")
            .exits(2)
            .says("cannot fetch")
            .says("mcspec.toml:5");
    }
}
