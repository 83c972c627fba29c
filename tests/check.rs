//! Which properties `check` decides, and what it says and exits with.

use crate::support::{COUNTER, ENDLESS, Output, Project};
use serde_json::json;

#[test]
fn each_property_gets_a_message_and_a_failure_exits_1() {
    let checked = Project::with_main(COUNTER)
        .json("check --no-reduce")
        .exits(1);
    let expected = [
        "demo::safety holds",
        "demo::deadlock_free holds",
        "demo::small violated",
        "demo::full holds",
    ];
    assert_eq!(checked.verdicts(), expected);
    let safety = json!({
        "reason": "property", "package": "demo", "model": "demo", "name": "safety", "verdict": "holds",
        "passed": true, "fresh": false, "backend": "explicit", "states": 4, "transitions": 4,
    });
    assert_eq!(checked.property("demo::safety"), safety);
    let small = checked.property("demo::small");
    assert_eq!(
        (&small["passed"], &small["steps"]),
        (&json!(false), &json!(2))
    );
    assert_eq!(small["trace"], "target/traces/demo/small.itf.json");
    assert_eq!(checked.property("demo::full")["steps"], 3);
    let finished =
        json!({"reason": "finished", "passed": 3, "failed": 1, "unknown": 0, "success": false});
    assert_eq!(checked.messages("finished"), [finished]);
}

#[test]
fn a_filter_picks_properties_and_must_match_one() {
    let project = Project::with_main(COUNTER);
    assert_eq!(
        project.json("check mo::fu").exits(0).verdicts(),
        ["demo::full holds"]
    );
    project
        .run("check smal1")
        .exits(2)
        .says("did you mean `small`?")
        .never_says("check result");
    project
        .run("check --model dem")
        .exits(2)
        .says("did you mean `demo`?");
    project
        .run("check one two")
        .exits(2)
        .says("only one filter");
}

#[test]
fn build_stops_before_checking() {
    let project = Project::with_main(COUNTER);
    assert_eq!(project.json("build").exits(0).verdicts(), [""; 0]);
    project.run("build --set TOP=-1").exits(2);
}

#[test]
fn a_search_cut_short_is_unknown_and_has_no_count() {
    let project = Project::with_main(ENDLESS);
    for limit in ["--max-states 500", "--timeout 0.05", "--max-memory 1M"] {
        let checked = project.json(&format!("check --no-reduce {limit}")).exits(3);
        let natural = checked.property("demo::natural");
        assert_eq!(
            (&natural["verdict"], &natural["passed"]),
            (&json!("unknown"), &json!(false))
        );
        assert!(
            natural["why"].is_string() && natural["states"].is_null(),
            "{natural}"
        );
    }
    project
        .run("check --max-states 500")
        .exits(3)
        .says("natural ... unknown (")
        .says("covered")
        .says("UNKNOWN.");
}

#[test]
fn a_failure_outranks_an_unknown() {
    let project = Project::with_main(&format!("{ENDLESS} invariant tiny: n < 3;"));
    let checked = project.json("check --max-states 500").exits(1);
    assert_eq!(checked.property("demo::tiny")["steps"], 3);
    assert_eq!(checked.property("demo::natural")["verdict"], "unknown");
}

#[cfg(unix)]
#[test]
fn ctrl_c_keeps_the_verdicts_reached() {
    let project = Project::with_main(&format!("{ENDLESS} invariant tiny: n < 3;"));
    let mut running = project.start("check --timeout 120");
    running.wait_for("`demo::tiny` has failed");
    running.interrupt();
    let ended = running.finish().exits(1);
    ended
        .says("tiny ... FAILED")
        .says("natural ... unknown")
        .says("n: 2 -> 3");
}

#[test]
fn a_lone_file_finds_modules_in_its_folder_and_leaves_only_traces() {
    let project = Project::empty();
    project.write(
        "specs/lamp.mcs",
        "use parts::bulb::ON;\nvar lit: bool = ON;\naction flip() { lit = !lit; }",
    );
    project.write("specs/parts/bulb.mcs", "pub const ON: bool = true;");
    project.write("specs/unrelated.mcs", "this is never read");
    let checked = project.json("check specs/lamp.mcs").exits(0);
    assert_eq!(
        checked.verdicts(),
        ["lamp::safety holds", "lamp::deadlock_free holds"]
    );
    assert!(!project.path("specs/target").exists() && !project.path("target").exists());

    project.edit("specs/lamp.mcs", "action", "invariant on: lit; action");
    let checked = project.json("check specs/lamp.mcs ::on").exits(1);
    assert_eq!(checked.verdicts(), ["lamp::on violated"]);
    assert_eq!(
        checked.property("lamp::on")["trace"],
        "specs/target/traces/lamp/on.itf.json"
    );
    assert!(!project.path("specs/target/cache").exists());
}

#[test]
fn a_file_that_cannot_be_checked_is_an_error() {
    let project = Project::with_main(COUNTER);
    project.write("notes.txt", "").write("plant.nts", "");
    project
        .run("check missing.mcs")
        .exits(2)
        .says("cannot read `missing.mcs`");
    project
        .run("check notes.txt")
        .exits(2)
        .says("names no language");
    project
        .run("check plant.nts")
        .exits(2)
        .says("cannot read NTS");
    project
        .run("check src/main.mcs -p demo")
        .exits(2)
        .says("checked alone");
}

#[test]
fn only_the_bundled_back_end_can_be_asked_for() {
    let project = Project::with_main(COUNTER);
    project.run("check full --backend explicit").exits(0);
    project
        .run("check --backend spin")
        .exits(2)
        .says("has no `spin` back end");
    project
        .run("check --backend explict")
        .exits(2)
        .says("did you mean `explicit`?");
    project.manifest("[[model]]\nname = 'm'\n[[model.property]]\nname = 'p'\ninvariant = 'true'\nbackend = 'bdd'");
    assert_eq!(
        project.json("check").exits(2).diagnostics(),
        ["E0806 mcspec.toml:9"]
    );
    project.run("check full").exits(0);
    project.run("check m::p --backend auto").exits(0);
}

#[test]
fn every_error_is_json_in_json_mode() {
    let project = Project::empty();
    for arguments in [
        "check",
        "check --frobnicate",
        "check --max-memory lots",
        "check --set N",
        "new std",
    ] {
        let errors = project.json(arguments).exits(2).messages("diagnostic");
        assert_eq!(errors.len(), 1, "{arguments}");
        assert_eq!(errors[0]["level"], "error");
    }
}

#[test]
fn doubts_are_raised_once_a_model() {
    let project = Project::with_main(
        "var n: 0..2 = 0;
         action flip() { n = 1 - n; }
         action never() when n > 1 { n = 0; }
         invariant vacuous: n > 1 ==> false;
         invariant fine: n < 2;",
    );
    for _ in ["searched", "cached"] {
        let mut warnings = project.json("check").exits(0).diagnostics();
        warnings.sort();
        assert_eq!(warnings, ["W0501 src/main.mcs:3", "W0502 src/main.mcs:4"]);
    }
}

#[test]
fn junit_has_a_case_for_each_property_and_never_hides_an_error() {
    let project = Project::with_main(COUNTER);
    project.run("check --junit out/report.xml").exits(1);
    let report = project.read("out/report.xml");
    assert!(
        report.contains(r#"tests="4""#) && report.contains(r#"failures="1""#),
        "{report}"
    );
    assert!(
        report.contains("n: 1 -&gt; 2") && !report.contains('\u{1b}'),
        "{report}"
    );

    project
        .run("check full --junit src")
        .exits(2)
        .says("cannot write `src`");
    project.write("src/main.mcs", "var");
    project.run("check --junit out/report.xml").exits(2);
    assert!(project.read("out/report.xml").contains("<error"));
}

#[test]
fn a_closed_pipe_changes_nothing() {
    let project = Project::with_main(COUNTER);
    for arguments in ["check", "check --message-format json"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = project.command(arguments);
        Output::of(command.stdout(writer.try_clone().unwrap()).stderr(writer)).exits(1);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_report_lost_to_a_full_disk_is_no_success() {
    let full = std::fs::File::options()
        .write(true)
        .open("/dev/full")
        .unwrap();
    let project = Project::with_main(COUNTER);
    let checked = Output::of(project.command("check full").stdout(full));
    checked.exits(2).says("cannot write to standard output");
}

#[test]
fn a_target_folder_that_cannot_be_written_loses_no_verdict() {
    let project = Project::with_main(COUNTER);
    project.write("target", "a file, so that nothing can go inside");
    let checked = project.json("check small").exits(1);
    assert_eq!(checked.diagnostics(), ["W0802", "W0801"]);
    let small = checked.property("demo::small");
    assert!(small["steps"] == 2 && small["trace"].is_null(), "{small}");
}
