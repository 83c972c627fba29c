//! External functions that nothing constrains: asked of the user, or of a command.

use crate::simulation::actions;
use crate::stepping::{session, values};
use crate::support::{Output, Project};

const TANK: &str = "freetype ORDER == { wait, drain : INT }
external function inflow : INT -> INT
external function order : ORDER
dynamic function level : INT initially 0
transition Main ==
  case order of
    wait : level := level + inflow (1) + inflow (1) + inflow (2) ;
    drain (litres) : level := level - litres
  endcase
";

const LAST_RUN: &str = "run --replay target/traces/tank/run/last-run.itf.json";

fn tank(rest: &str) -> Project {
    let project = Project::empty();
    project.manifest(&format!(
        "[[model]]\nname = \"tank\"\npath = \"src/tank.asm\"\n{rest}"
    ));
    project.write("src/tank.asm", TANK);
    project
}

#[cfg(unix)]
fn with_oracle(project: &Project, arguments: &str, script: &str) -> Output {
    project.write("the oracle.sh", script);
    let mut command = project.command(&format!("run {arguments}"));
    Output::of(command.args(["--oracle", "sh 'the oracle.sh'"]))
}

#[test]
fn the_user_is_asked_once_for_each_location_of_a_step() {
    let project = tank("");
    let answers = "wait; 3; 2 * 5; drain (4)";
    let output = session(&project, "--steps 2 --message-format json", answers).exits(0);
    assert_eq!(output.messages("question").len(), 4);
    let steps = [
        "Main order = wait, inflow(1) = 3, inflow(2) = 10",
        "Main order = drain(4)",
    ];
    assert_eq!(actions(&output), steps);
    assert_eq!(actions(&project.json(LAST_RUN).exits(0)), steps);
    project.run(LAST_RUN).says("level: 16 -> 12");

    project.edit("src/tank.asm", "inflow (2)", "inflow (3)");
    project
        .run(LAST_RUN)
        .exits(2)
        .says("step 1 needs the trace's answer for `inflow(3)`");
}

#[test]
fn a_missing_or_wrong_answer_is_an_error() {
    let project = tank("");
    project
        .run("run")
        .exits(2)
        .says("step 1 needs `order`, and the input has ended");
    session(&project, "", "7")
        .exits(2)
        .says("`order` is of type `ORDER`, and 7 is not");
    session(&project, "", "wait; level")
        .exits(2)
        .says("cannot read the state");
    project
        .run("graph --kind states")
        .exits(2)
        .says("add a constraint");
}

#[test]
fn a_step_taken_back_keeps_its_answers_until_they_are_forgotten() {
    let script = "step; drain (1); back; step; p level; back; forget; step; drain (5); p level";
    let output = session(&tank(""), "-i --message-format json", script).exits(0);
    assert_eq!(values(&output), ["-1", "-5"]);
    assert_eq!(output.messages("question").len(), 2);
}

#[cfg(unix)]
#[test]
fn a_command_gets_a_line_and_answers_with_one() {
    let project = tank("[[model.property]]\nname = \"low\"\ninvariant = \"level < 5\"");
    let script = r#"while read -r line; do
        echo "$line" >> asked
        case "$line" in
            *'"step":2,'*order*) echo 'drain (0)' ;;
            *order*) echo wait ;;
            *) echo 1 ;;
        esac
    done"#;
    let output = with_oracle(&project, "--message-format json", script).exits(1);
    assert_eq!(output.messages("run")[0]["steps"], 3);
    assert_eq!(output.property("tank::low")["steps"], 2);
    let asked = project.read("asked");
    assert_eq!(asked.lines().count(), 7, "shrinking must not ask");
    assert_eq!(
        asked.lines().nth(2).unwrap(),
        r#"{"protocol":1,"step":1,"function":"inflow","arguments":["2"],"type":"INT"}"#
    );
    project
        .run("run --replay target/traces/tank/run/low.itf.json")
        .exits(1);
}

#[cfg(unix)]
#[test]
fn an_oracle_that_fails_is_named_with_the_question() {
    let project = tank("");
    let cases = [
        (
            "echo wait; exit 7",
            "ended (exit status: 7) when asked for `inflow(1)` in step 1",
        ),
        ("exec sleep 60 >&-", "hung up when asked for `order`"),
        (
            "echo wait; echo true",
            "answered wrongly when asked for `inflow(1)`",
        ),
        ("echo 'drain ('", "answered wrongly"),
        ("printf '\\377\\n'", "wrote a line that cannot be read"),
        ("exec cat /dev/zero", "too long"),
    ];
    for (script, message) in cases {
        with_oracle(&project, "", script).exits(2).says(message);
    }
    let output = with_oracle(&project, "--oracle-timeout 0.1", "exec sleep 60");
    output.exits(2).says("was silent for");
    let output = project.run("run --oracle ./no-such-oracle").exits(2);
    output.says("cannot start the oracle `./no-such-oracle`");
}

#[test]
fn a_constrained_external_is_chosen_at_random() {
    let project = tank("");
    project.write(
        "src/tank.asm",
        "external function inflow : INT with inflow in { 1, 2 }
         dynamic function level : INT initially 0
         transition Main == level := level + inflow",
    );
    let mut command = project.command("run --seed 1 --until");
    Output::of(command.arg("level > 5 and inflow = 2"))
        .exits(0)
        .says("the condition is true");
    project.run(LAST_RUN).exits(0);
    session(&project, "-i", "p inflow")
        .exits(2)
        .says("has a value only within a step");
}
