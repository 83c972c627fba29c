//! What is redone and what is not, and that nothing is ever stale.

use crate::support::{Output, Project, manifest};
use std::fs::{self, File};
use std::path::PathBuf;
use std::process::Stdio;
use std::time::{Duration, SystemTime};
use walkdir::WalkDir;

const BASE: &str = "pub fn limit() -> int { 3 }";

/// `main` uses `middle`, which uses `base`. Nothing uses `aside`. Its check passes.
fn layered() -> Project {
    let project = Project::with_main(
        "use middle::top;
         const STEP: int = 1;
         var n: 0..20 = 0;
         action up() { n = if n < top() { n + STEP } else { 0 }; }
         invariant low: n <= 3;",
    );
    project.write(
        "src/middle.mcs",
        "use base; pub fn top() -> int { base::limit() }",
    );
    project.write("src/base.mcs", BASE);
    project.write("src/aside.mcs", "pub const N: int = 1;");
    assert_eq!(project.json("check").exits(0).compiled().len(), 4);
    project
}

fn entries(project: &Project) -> Vec<PathBuf> {
    let all = WalkDir::new(project.path("target/cache"))
        .into_iter()
        .flatten();
    all.filter(|entry| entry.file_type().is_file())
        .map(|entry| entry.into_path())
        .collect()
}

fn set_time(project: &Project, path: &str, time: SystemTime) {
    let file = File::options().write(true).open(project.path(path));
    file.unwrap().set_modified(time).unwrap();
}

#[test]
fn nothing_changed_compiles_nothing_unless_asked() {
    let project = layered();
    set_time(
        &project,
        "src/base.mcs",
        SystemTime::now() + Duration::from_secs(60),
    );
    let again = project.json("check").exits(0);
    assert_eq!(
        (again.compiled().len(), again.messages("module").len()),
        (0, 4)
    );
    project.run("check").never_says("Compiling");
    let forced = project
        .json("check --no-cache -v")
        .says("module base: the cache is off");
    assert_eq!(forced.compiled().len(), 4);
    assert!(
        forced
            .messages("property")
            .iter()
            .all(|p| p["fresh"] == false)
    );
}

#[test]
fn a_body_edit_compiles_one_module_and_still_changes_the_verdict() {
    let project = layered();
    project.edit("src/base.mcs", "3", "4");
    let checked = project
        .json("check -v")
        .exits(1)
        .says("(1 of 4 modules changed)");
    assert_eq!(
        checked.says("module base: its text has changed").compiled(),
        ["demo::base"]
    );
}

#[test]
fn an_interface_edit_compiles_all_that_can_see_it() {
    let project = layered();
    project.write("src/base.mcs", format!("{BASE} pub const MORE: int = 1;"));
    let checked = project
        .json("check -v")
        .exits(0)
        .says("module middle: what it sees of `base` has changed");
    assert_eq!(
        checked.compiled(),
        ["demo::base", "demo::main", "demo::middle"]
    );
}

#[test]
fn warnings_come_again_from_the_cache() {
    let project = layered();
    project.write("src/aside.mcs", "\nuse base;");
    let first = project.json("check").diagnostics();
    // Another module before it gives the file another number.
    project.write("src/a.mcs", "");
    let second = project.json("check");
    assert_eq!(second.compiled(), ["demo::a"]);
    assert!(first[0].ends_with(" src/aside.mcs:2") && first == second.diagnostics());
}

#[test]
fn new_content_of_the_same_size_and_time_is_seen() {
    let project = layered();
    let time = project
        .path("src/base.mcs")
        .metadata()
        .unwrap()
        .modified()
        .unwrap();
    project.edit("src/base.mcs", "3", "4");
    set_time(&project, "src/base.mcs", time);
    project.run("check").exits(1);
}

#[test]
fn an_older_file_moved_over_a_newer_is_seen() {
    let project = layered();
    project.write("old", BASE.replace('3', "5"));
    set_time(
        &project,
        "old",
        SystemTime::UNIX_EPOCH + Duration::from_secs(1_000_000),
    );
    fs::rename(project.path("old"), project.path("src/base.mcs")).unwrap();
    project.run("check").exits(1);
}

#[test]
fn a_module_restored_after_its_import_changed_is_checked_again() {
    let project = layered();
    let (main, middle) = (project.read("src/main.mcs"), project.read("src/middle.mcs"));
    fs::remove_file(project.path("src/middle.mcs")).unwrap();
    project.run("check").exits(2);
    project
        .write("src/main.mcs", "")
        .write("src/base.mcs", "pub fn limit() -> bool { true }");
    project.run("build").exits(0);
    project
        .write("src/main.mcs", main)
        .write("src/middle.mcs", middle);
    let errors = project.json("check").exits(2).diagnostics();
    assert!(errors[0].ends_with(" src/middle.mcs:1"), "{errors:?}");
}

#[test]
fn an_import_follows_the_manifest_and_the_files() {
    let project = layered();
    project
        .write("../base/mcspec.toml", manifest("base", ""))
        .write("../base/src/lib.mcs", BASE.replace('3', "4"));
    project.manifest("[dependencies]\nbase = { path = '../base' }");
    project.run("check").exits(2);
    fs::remove_file(project.path("src/base.mcs")).unwrap();
    project.run("check").exits(1);
    project.manifest("");
    project
        .run("check -v")
        .exits(2)
        .says("module middle: its imports name other modules now");
}

#[test]
fn a_failing_build_fails_again_alike() {
    let project = layered();
    project.edit("src/base.mcs", "3", "true");
    let [first, second] = [(); 2].map(|()| project.json("check -v").exits(2));
    assert_eq!(first.messages("diagnostic"), second.messages("diagnostic"));
    second.says("module base: it did not compile last time");
}

#[test]
fn a_changed_constant_or_option_is_seen() {
    let project = layered();
    project.run("check --set STEP=2").exits(1);
    project.manifest("[[model]]\nname = 'demo'\nconstants = { STEP = 2 }");
    project.run("check").exits(1);
    project.manifest("[[model]]\nname = 'demo'\ntermination = true");
    project.run("check").exits(1);
    project.manifest("[[model]]\nname = 'demo'\nexpect = { low = 'violated' }");
    project.run("check").exits(1);
    project.manifest("");
    project.run("check").exits(0);
}

#[test]
fn an_unknown_is_never_kept() {
    let project = Project::with_main("var n: 0..100000 = 0; action up() { n = (n + 1) % 100000; }");
    project.run("check --no-reduce --max-states 10").exits(3);
    project
        .run("check --no-reduce --max-states 10")
        .exits(3)
        .says("0 cached");
    project.run("check --no-reduce").exits(0);
}

#[test]
fn damaged_entries_are_misses_and_are_repaired() {
    let project = layered();
    project.edit("src/base.mcs", "3", "4");
    let truth = project.json("check").exits(1).verdicts();
    let damages: [fn(&mut Vec<u8>); 3] = [
        |bytes| bytes.truncate(bytes.len() / 2),
        |bytes| *bytes.last_mut().unwrap() ^= 1,
        Vec::clear,
    ];
    for damage in damages {
        for entry in entries(&project) {
            let mut bytes = fs::read(&entry).unwrap();
            damage(&mut bytes);
            fs::write(entry, bytes).unwrap();
        }
        let checked = project.json("check").exits(1);
        assert_eq!(
            (checked.compiled().len(), checked.verdicts()),
            (4, truth.clone())
        );
        assert_eq!(project.json("check").exits(1).compiled().len(), 0);
    }
}

fn add_modules(project: &Project, count: usize) {
    for n in 0..count {
        project.write(
            &format!("src/more/m{n}.mcs"),
            format!("use base; pub const N: int = base::limit() + {n};"),
        );
    }
}

#[test]
fn a_process_killed_while_it_writes_leaves_a_usable_cache() {
    let project = layered();
    add_modules(&project, 300);
    for round in 0..4 {
        project.write(
            "src/base.mcs",
            format!("{BASE} pub const ROUND_{round}: int = 0;"),
        );
        let before = entries(&project).len();
        let mut child = project
            .command("check -q")
            .stdout(Stdio::null())
            .spawn()
            .unwrap();
        while entries(&project).len() <= before + 20 * round && child.try_wait().unwrap().is_none()
        {
        }
        child.kill().unwrap();
        child.wait().unwrap();
        assert_eq!(project.json("check").exits(0).diagnostics(), [""; 0]);
    }
}

#[test]
fn several_processes_share_one_cache() {
    let project = layered();
    add_modules(&project, 100);
    std::thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| {
                project
                    .run("check --set STEP=2")
                    .exits(1)
                    .never_says("warning")
            });
        }
    });
    assert_eq!(project.json("check").exits(0).compiled().len(), 0);
}

#[test]
fn a_shared_cache_hits_from_another_folder() {
    let (first, second) = (layered(), layered());
    let shared = first.path("../shared");
    let run = |project: &Project, arguments: &str| {
        let mut command = project.command(&format!("{arguments} --message-format json"));
        Output::of(command.env("MCSPEC_CACHE_DIR", &shared))
            .exits(0)
            .compiled()
            .len()
    };
    assert_eq!((run(&first, "check"), run(&second, "check")), (4, 0));
    run(&second, "clean");
    assert_eq!(run(&first, "check"), 4);
}

#[test]
fn the_cache_stays_within_its_bound() {
    let project = layered();
    add_modules(&project, 100);
    Output::of(project.command("check").env("MCSPEC_CACHE_SIZE", "100K")).exits(0);
    assert!((2..=26).contains(&entries(&project).len()));
    project.run("check").exits(0);
}

#[test]
fn clean_removes_the_target_folder_but_nothing_of_anothers() {
    let project = layered();
    project.run("clean").exits(0);
    assert!(!project.path("target").exists());
    project.run("clean").exits(0);

    project
        .write("out/cache/mine.txt", "")
        .write("out/traces/mine.txt", "");
    project.run("check --set STEP=2 --target-dir out").exits(1);
    assert!(
        project.path("out/traces/demo/low.itf.json").exists() && !project.path("target").exists()
    );
    project.run("clean --target-dir out").exits(0);
    let left = WalkDir::new(project.path("out")).into_iter().flatten();
    let left: Vec<_> = left
        .filter(|entry| entry.depth() > 1)
        .map(|entry| entry.file_name().to_owned())
        .collect();
    assert_eq!(left, ["mine.txt", "mine.txt"]);

    project
        .write("Cargo.toml", "")
        .write("target/debug/program", "");
    project.run("clean").exits(0);
    assert!(project.path("target/debug/program").exists());
}
