//! `mcspec run --interactive`, from a pipe.

use crate::simulation::{VAST, actions};
use crate::support::{COUNTER, Output, Project, text};
use std::fs::File;

const BANK: &str = "const MOST: int = 10;
var balance: 0..=MOST = 0;
var log: List<int> = list[];
pub fn spare() -> int { MOST - balance }
action pay(amount: 1..=2) { balance += amount; log = log.append(amount); }
action draw() { choose amount in 1..=balance; balance -= amount; }
";

/// With one command for each `;`-separated part of the script.
pub fn session(project: &Project, arguments: &str, script: &str) -> Output {
    project.write("../script", script.replace("; ", "\n"));
    let mut command = project.command(&format!("run {arguments}"));
    Output::of(command.stdin(File::open(project.path("../script")).unwrap()))
}

fn json(project: &Project, script: &str) -> Output {
    session(project, "-i --seed 1 --message-format json", script)
}

pub fn values(output: &Output) -> Vec<String> {
    let values = output.messages("value");
    values
        .iter()
        .map(|value| text(&value["text"]).to_owned())
        .collect()
}

#[test]
fn steps_are_chosen_taken_back_and_taken_again() {
    let project = Project::with_main(BANK);
    let script = "2; take pay(1); p log; back; p log; step; p log; back 9; take 1; step 0; p log";
    let output = json(&project, script).exits(0);
    assert_eq!(
        values(&output),
        ["list[2, 1]", "list[2]", "list[2, 1]", "list[1]"]
    );
    json(&project, "1; 1; goto 1; 2; goto 3")
        .exits(2)
        .says("the run has 2 steps");
    let output = session(&project, "-i", "2; ways draw").exits(0);
    output
        .says("[2] draw() with amount = 2")
        .says("balance: 2 -> 0");
}

#[test]
fn any_expression_is_evaluated() {
    let script = "2; p (spare(), MOST); p set[x * x for x in 0..=balance]; \
                  p match log.len() { 0 => None, n => Some(n) }; p log[5]; p \"\u{1b}[31m\"";
    let project = Project::with_main(BANK);
    let shown = values(&json(&project, script));
    assert_eq!(shown[..3], ["(8, 10)", "set[0, 1, 4]", "Some(1)"]);
    assert_eq!(shown[3], "fault: `log` has no element 5: its length is 1");
    session(&project, "-i --color always", script).never_says("\u{1b}[31m\"");
    let output = session(
        &project,
        "-i --set MOST=4 --message-format json",
        "p spare()",
    );
    assert_eq!(values(&output), ["4"]);
}

#[test]
fn watches_follow_every_move() {
    let script = "watch spare(); 2; 1; back; unwatch 1; 1; info";
    let output = json(&Project::with_main(BANK), script).exits(0);
    assert_eq!(values(&output), ["10", "8", "7", "8"]);
    output.says("there are no watches");
}

#[test]
fn breakpoints_stop_a_run() {
    let project = Project::with_main(BANK);
    let script = "break log.len() == 3; continue; p log.len(); delete 1; break on draw; c";
    let output = session(
        &project,
        "-i --seed 1 --set MOST=999 --message-format json",
        script,
    );
    assert_eq!(values(&output), ["3"]);
    let stops = output.messages("breakpoint");
    assert_eq!(
        (&stops[0]["number"], &stops[1]["number"]),
        (&1.into(), &2.into())
    );
    assert!(actions(&output)[1].starts_with("draw()"));
    assert_eq!(actions(&output.exits(0)).len(), 2);
}

#[test]
fn failures_stop_a_run_and_show_in_the_status() {
    let project = Project::with_main(COUNTER);
    let output = json(&project, "continue; p n").exits(1);
    assert_eq!(values(&output), ["2"]);
    assert_eq!(output.verdicts(), ["demo::small violated"]);
    project.write("src/main.mcs", BANK);
    let output = session(&project, "-i --set MOST=1", "take pay(2); p balance").exits(1);
    output
        .says("`balance` would be 2")
        .says("demo::safety ... FAILED");
    project.write(
        "src/main.mcs",
        "var on: bool = true; action off() when on { on = false; }",
    );
    let output = session(&project, "-i", "break on == true; c; step").exits(1);
    output
        .says("demo::deadlock_free ... FAILED")
        .says("no step is possible");
}

#[test]
fn a_mistake_does_not_end_the_session() {
    let script = "stpe; p balanc; break 1; take 9; take fly; back x; delete 1; watch; \
                  restart 0; save src/main.mcs; # a comment; ; p MOST; quit; p 0";
    let project = Project::with_main(BANK);
    let output = json(&project, script).exits(2);
    assert_eq!(output.diagnostics().len(), 10);
    assert_eq!(values(&output), ["10"]);
    output.says("did you mean `step`?");
    assert_eq!(project.read("src/main.mcs"), BANK);
}

#[test]
fn an_initial_state_is_chosen_and_few_are_listed() {
    let project = Project::with_main("var n: 3..6 = any; action rest() {}");
    let output = json(&project, "starts; restart 2; p n; restart 3; p n").exits(0);
    assert_eq!(output.messages("start").len(), 3);
    assert_eq!(values(&output), ["4", "5"]);

    project.write("src/main.mcs", VAST.replace("to % 50 == 3", "to >= 0"));
    let output = json(&project, "starts; ways _pad = 500; 1; p x").exits(0);
    assert_eq!(actions(&output), ["jump() to = 0, _pad = 500"]);
    output.says("there may be more");
}

#[test]
fn a_labelled_step_goes_by_its_label() {
    let project = Project::empty();
    project.write("data.mcs", "pub type Coin = 1..=3;").write(
        "till.ntif",
        "use data;
         process Till [Pay, Ring] is
           var paid: Coin
           from Open  Pay ?paid; to Paid
           from Paid  Ring !paid; reset paid; to Open
         end process
         system Till end system",
    );
    let script = "take Pay !2; take Pay; break on Ring; c; save t.json";
    let output = session(&project, "till.ntif -i --message-format json", script).exits(0);
    assert_eq!(output.messages("step")[0]["action"], "Pay !2");
    assert_eq!(output.messages("step")[1]["action"], "Ring !2");
    assert_eq!(output.messages("breakpoint")[0]["step"], 2);
    project
        .run("run till.ntif --replay t.json")
        .exits(0)
        .says("2. Ring !2");
}

#[test]
fn a_session_is_saved_and_a_trace_is_stepped_through() {
    let project = Project::with_main(BANK);
    json(&project, "2; 2; take pay(1); back; save t.json").exits(0);
    let replayed = project.json("run --replay t.json").exits(0);
    assert_eq!(actions(&replayed), ["pay(2)", "pay(2)"]);
    let script = "p log; continue; p log; back; take pay(1); p log";
    let output = session(&project, "-i --replay t.json --message-format json", script).exits(0);
    assert_eq!(values(&output), ["list[]", "list[2, 2]", "list[2, 1]"]);
}
