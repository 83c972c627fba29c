//! After any sequence of edits, a cached run reports what `--no-cache` does.
//! Set `EDIT_SEEDS` to try more sequences.

use crate::support::{Output, Project, manifest};
use fastrand::Rng;
use serde_json::Value;
use std::collections::BTreeSet;

/// Each file with its versions. The first ones make a sound package; `None` deletes the file.
const FILES: &[(&str, &[Option<&str>])] = &[
    (
        "src/main.mcs",
        &[
            Some(
                "use ring::{Id, after}; var at: Id = 0;\naction hop() { at = after(at); }\ninvariant low: at < 3;",
            ),
            Some(
                "// Moved down.\n\nuse ring::{Id, after}; var at: Id = 0;\n action hop() { at = after(at); }\ninvariant low: at < 3;",
            ),
            Some(
                "use ring::{Id, after}; var at: Id = 0;\naction hop() { at = after(at); }\ninvariant low: at < 2; ltl back: always eventually at == 0;",
            ),
            Some(
                "use ring::{Id, after}; use lamp; var at: Id = 0;\nfair action hop() { at = after(at); }\nltl back: always eventually at == 0;",
            ),
            Some(
                "use ring::{Id, after}; var at: Id = 0;\naction hop() { at = after(at); }\naction idle() when at > 9 { at = 0; }",
            ),
        ],
    ),
    (
        "src/ring.mcs",
        &[
            Some("use size::N; pub type Id = 0..N; pub fn after(i: Id) -> Id { (i + 1) % N }"),
            Some("use size::N; pub type Id = 0..N; pub fn after(i: Id) -> Id { (i + 2) % N }"),
            Some("use size::N; pub type Id = 0..N;\n\npub fn after(i: Id) -> Id { i + 1 }"),
            Some(
                "use size::N; pub type Id = 0..=N; pub fn after(i: Id) -> Id { min(i + 1, N) } fn spare() -> int { 1 }",
            ),
            Some("use util::N; pub type Id = 0..N; pub fn after(i: Id) -> Id { (i + 1) % N }"),
            Some("use size::N; pub type Id = 0..N; fn after(i: Id) -> Id { i }"),
        ],
    ),
    (
        "src/size.mcs",
        &[
            Some("pub const N: int = 3;"),
            Some("pub const N: int = 4;"),
            Some("use util; pub const N: int = util::N + 1;"),
            Some("pub const N: bool = true;"),
            Some("use ring; pub const N: int = 3;"),
            None,
        ],
    ),
    (
        "src/lamp.mcs",
        &[
            Some("var lit: bool = false; action flip() { lit = !lit; }"),
            Some("var lit: bool = false; action flip() { lit = true; } invariant dark: !lit;"),
            Some("var lit: bool = false; action flip() { assert !lit; lit = true; }"),
            Some("var lit: bool = "),
        ],
    ),
    ("src/util.mcs", &[None, Some("pub const N: int = 6;")]),
    (
        "../util/src/lib.mcs",
        &[
            Some("pub const N: int = 2;"),
            Some("pub const N: int = 5;"),
            None,
        ],
    ),
];

const DEPENDENCY: &str = "[dependencies]\nutil = { path = '../util' }\n";
const MODELS: &[&str] = &[
    "",
    "[[model]]\nname = 'demo'\ndeadlock = false\ntermination = true",
    "[[model]]\nname = 'demo'\n[[model.property]]\nname = 'two'\nreachable = 'at == 2'",
    "[[model]]\nname = 'demo'\n\n\n[[model.property]]\nname = 'two'\nreachable = 'at > 7 ==> at == 9'",
    "[[model]]\nname = 'demo'\nexpect = { safety = 'violated' }",
];
const FLAGS: &[&str] = &["", "", "", "--no-reduce", "safety", "-v"];

#[test]
fn a_cached_run_reports_what_an_uncached_one_does() {
    let (mut statuses, mut hits) = (BTreeSet::new(), 0);
    let seeds = std::env::var("EDIT_SEEDS").map_or(6, |count| count.parse().unwrap());
    for seed in 0..seeds {
        let mut random = Rng::with_seed(seed);
        let project = Project::empty();
        project
            .manifest(DEPENDENCY)
            .write("../util/mcspec.toml", manifest("util", ""));
        restore(&project);
        for step in 0..30 {
            edit(&project, &mut random);
            let arguments = format!("check -j 1 {}", random.choice(FLAGS).unwrap());
            let cached = project.json(&arguments);
            let (mut reported, shown) = (report(&project, &cached), details(&project, &arguments));
            let context = format!("seed {seed}, step {step}: {arguments}");
            let uncached = format!("{arguments} --no-cache");
            let searched = project.json(&uncached);
            let mut truth = report(&project, &searched);
            if !arguments.contains("--no-reduce") {
                drop_unmatched_counts(&mut reported, &mut truth);
            }
            for (reported, truth) in reported.iter().zip(&truth) {
                assert_eq!(reported, truth, "{context}");
            }
            let ends = [
                (cached.status, reported.len()),
                (searched.status, truth.len()),
            ];
            assert_eq!(ends[0], ends[1], "{context}");
            if truth.iter().all(|message| message["trace"] != "a loop") {
                assert_eq!(shown, details(&project, &uncached), "{context}");
            }
            statuses.insert(cached.status);
            hits += cached.messages("module").len() - cached.compiled().len();
        }
    }
    assert_eq!(statuses, BTreeSet::from([0, 1, 2]));
    assert!(hits > 100);
}

fn edit(project: &Project, random: &mut Rng) {
    match random.u8(0..10) {
        0 | 1 => restore(project),
        2 | 3 => {
            let dependency = if random.u8(0..4) == 0 { "" } else { DEPENDENCY };
            project.manifest(&format!("{dependency}{}", random.choice(MODELS).unwrap()));
        }
        _ => {
            let (path, versions) = random.choice(FILES).unwrap();
            put(project, path, *random.choice(*versions).unwrap());
        }
    }
}

/// Keeps the package from staying broken for most of a sequence.
fn restore(project: &Project) {
    for (path, versions) in FILES {
        put(project, path, versions[0]);
    }
}

fn put(project: &Project, path: &str, text: Option<&str>) {
    project.write(path, text.unwrap_or_default());
    if text.is_none() {
        std::fs::remove_file(project.path(path)).unwrap();
    }
}

/// Every message but for `fresh`, with the text of each trace.
fn report(project: &Project, run: &Output) -> Vec<Value> {
    let messages = run.stdout.lines().map(|line| {
        let mut message: Value = serde_json::from_str(line).unwrap();
        message["fresh"].take();
        if let Some(path) = message["trace"].as_str() {
            message["trace"] = project.read(path).into();
        }
        // A cached loop is replayed, but need not be the one that a new search would find.
        if message["trace"]
            .as_str()
            .is_some_and(|trace| trace.contains("\"loop\""))
        {
            (message["trace"], message["steps"]) = ("a loop".into(), Value::Null);
        }
        message
    });
    messages.collect()
}

/// A verdict that rests on a slice has the slice's counts, or none.
fn drop_unmatched_counts(left: &mut [Value], right: &mut [Value]) {
    let is_whole = |message: &Value| message["states"].is_u64() && message["sliced"] != true;
    for (left, right) in left.iter_mut().zip(right) {
        if !is_whole(left) || !is_whole(right) {
            for key in ["states", "transitions", "sliced"] {
                (left[key], right[key]) = (Value::Null, Value::Null);
            }
        }
    }
}

/// The counterexamples as people see them, with their line numbers.
fn details(project: &Project, arguments: &str) -> Vec<String> {
    let output = project.run(arguments).stdout;
    let lines = output
        .lines()
        .filter(|line| !line.starts_with("property ") && !line.starts_with("check result"));
    lines.map(String::from).collect()
}
