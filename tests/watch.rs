//! `mcspec watch`. Each test waits for the output that it expects, never for a fixed time.

use crate::support::{COUNTER, ENDLESS, Project, Running, manifest};
use std::fs;

fn watching(project: &Project, arguments: &str, first: &str) -> Running {
    let mut running = project.start(&format!("watch {arguments}"));
    running.wait_for(first);
    running
}

#[test]
fn it_says_which_verdicts_changed_after_saves_of_any_kind() {
    let project = Project::with_main(COUNTER);
    let mut running = watching(&project, "", "small ... FAILED");
    project.edit("src/main.mcs", "n < 2", "n < 9");
    running.wait_for("demo::small: violated -> holds");
    for (text, change) in [
        ("n < 1", "holds -> violated"),
        ("n < 8", "violated -> holds"),
    ] {
        project.write("src/.main.swp", COUNTER.replace("n < 2", text));
        fs::rename(project.path("src/.main.swp"), project.path("src/main.mcs")).unwrap();
        running.wait_for(change);
    }
}

#[test]
fn it_follows_new_and_deleted_files_and_folders() {
    let project = Project::with_main("use a::b::c::N; invariant one: N == 1;");
    let mut running = watching(&project, "one", "error[");
    for _ in 0..2 {
        project.write("src/a/b/c.mcs", "pub const N: int = 1;");
        running.wait_for("one ... ok");
        project.write("src/a/b/c.mcs", "pub const N: int = 2;");
        running.wait_for("one ... FAILED");
        fs::remove_dir_all(project.path("src/a")).unwrap();
        running.wait_for("error[E02");
    }
    fs::remove_dir_all(project.path("src")).unwrap();
    running.wait_for("has no `.mcs` file");
    project.write("src/main.mcs", "invariant one: true;");
    running.wait_for("one ... ok");
}

#[test]
fn it_survives_a_broken_manifest_and_follows_path_dependencies() {
    let project = Project::with_main("use util::N; invariant one: N == 1;");
    project.write("mcspec.toml", "[package");
    let mut running = watching(&project, "one", "mcspec.toml:1");
    project.manifest("[dependencies]\nutil = { path = '../util' }");
    running.wait_for("../util");
    project.write("../util/src/lib.mcs", "pub const N: int = 1;");
    project.write("../util/mcspec.toml", manifest("util", ""));
    running.wait_for("one ... ok");
    project.write("../util/src/lib.mcs", "pub const N: int = 2;");
    running.wait_for("one ... FAILED");
    project.write("../util/mcspec.toml", manifest("util", "colour = 1"));
    running.wait_for("util/mcspec.toml:4");
}

#[test]
fn its_own_files_and_strangers_start_no_check() {
    let project = Project::empty();
    project.write("m.mcs", COUNTER);
    let mut running = watching(&project, "m.mcs", "Watching");
    project
        .write("target/x.mcs", "")
        .write("notes.txt", "")
        .write(".#m.mcs", "");
    // Time for a wrong check to show. A slow machine can only make this test pass.
    std::thread::sleep(std::time::Duration::from_millis(150));
    project.write("draft", COUNTER.replace("small", "renamed"));
    fs::rename(project.path("draft"), project.path("m.mcs")).unwrap();
    let since = running.wait_for("m::renamed");
    assert!(!since.contains("m::small"), "{since}");
}

#[test]
fn a_newer_edit_cancels_the_search() {
    let project = Project::with_main(ENDLESS);
    let mut running = watching(&project, "--timeout 120", "Checking demo");
    project.write("src/main.mcs", COUNTER);
    let since = running.wait_for("small ... FAILED");
    assert!(
        since.contains("Restarting") && !since.contains("natural ..."),
        "{since}"
    );
}

#[test]
fn what_failed_last_time_comes_first() {
    let project = Project::with_main(COUNTER);
    project.manifest("[[model]]\nname = 'a'\nconstants = { TOP = 1 }\n[[model]]\nname = 'b'");
    let mut running = watching(&project, "--message-format json", r#""reason":"finished""#);
    project.write("draft", COUNTER.replace("n < 2", "n < 9"));
    fs::rename(project.path("draft"), project.path("src/main.mcs")).unwrap();
    let since = running.wait_for(r#""reason":"changed""#);
    let properties: Vec<&str> = since
        .lines()
        .filter(|line| line.contains(r#""reason":"property""#))
        .collect();
    assert!(
        matches!(properties[..], [only] if only.contains(r#""model":"b","name":"small""#)),
        "{since}"
    );
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_it() {
    let project = Project::with_main(COUNTER);
    let running = watching(&project, "", "Watching");
    running.interrupt();
    running.finish().exits(0);
}

#[test]
fn a_lone_file_may_come_later_and_brings_its_imports() {
    let project = Project::empty();
    let mut running = watching(&project, "specs/m.mcs one", "Watching");
    project.write("specs/m.mcs", "use parts::n::N; invariant one: N == 1;");
    running.wait_for("error[E02");
    project.write("specs/parts/n.mcs", "pub const N: int = 1;");
    running.wait_for("one ... ok");
}
