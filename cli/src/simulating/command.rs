//! The commands of `mcspec run --interactive`.

use mcspec_syntax::{Diagnostic, nearest};

const STEPS_TO_CONTINUE: usize = 10_000;

/// Each with its short form, its arguments and what it does.
const COMMANDS: &[[&str; 4]] = &[
    [
        "ways",
        "w",
        "[TEXT]",
        "list the possible steps, or those that contain TEXT",
    ],
    [
        "take",
        "t",
        "N|ACTION",
        "take a listed step (or type just N), or any of an action",
    ],
    [
        "step",
        "s",
        "[N]",
        "go forward: along the run so far, then at random",
    ],
    ["random", "r", "[N]", "take new random steps"],
    [
        "continue",
        "c",
        "[N]",
        "like `step 10000`, showing only where it stops",
    ],
    ["back", "b", "[N]", "go back"],
    ["goto", "g", "N", "go to the state after step N"],
    [
        "forget",
        "",
        "",
        "drop the steps ahead, and the answers given in this state",
    ],
    ["state", "", "", "show the whole state"],
    ["print", "p", "EXPR", "evaluate an expression"],
    ["watch", "", "EXPR", "show an expression after every move"],
    ["unwatch", "", "N", "remove a watch"],
    [
        "break",
        "",
        "EXPR|on ACTION",
        "stop where EXPR is true, or after ACTION",
    ],
    ["delete", "", "N", "remove a breakpoint"],
    ["info", "", "", "list the watches and breakpoints"],
    ["trace", "", "", "show the run up to here"],
    [
        "save",
        "",
        "FILE",
        "save the run up to here, for `--replay`",
    ],
    ["starts", "", "", "list the initial states"],
    [
        "restart",
        "",
        "[N]",
        "begin again, in a listed initial state or a random one",
    ],
    ["help", "?", "", "show this"],
    ["quit", "q", "", "leave"],
];

pub enum Command<'a> {
    Ways(&'a str),
    TakeListed(usize),
    TakeAction(&'a str),
    Step(usize),
    Random(usize),
    Continue(usize),
    Back(usize),
    Goto(usize),
    Forget,
    State,
    Print(&'a str),
    Watch(&'a str),
    Unwatch(usize),
    BreakWhen(&'a str),
    BreakOn(&'a str),
    Delete(usize),
    Info,
    Trace,
    Save(&'a str),
    Starts,
    Restart(Option<usize>),
    Help,
    Quit,
}

impl Command<'_> {
    pub fn parse(line: &str) -> Result<Command<'_>, Diagnostic> {
        if let Ok(number) = line.parse() {
            return Ok(Command::TakeListed(number));
        }
        let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let (word, rest) = (usual(word), rest.trim());
        let known = COMMANDS.iter().find(|row| row[..2].contains(&word));
        let Some([name, _, arguments, _]) = known else {
            let help = match nearest(word, COMMANDS.iter().map(|row| row[0])) {
                Some(close) => format!("did you mean `{close}`?"),
                None => "`help` lists the commands, and `print EXPR` evaluates".to_owned(),
            };
            return Err(mistake(format!("there is no command `{word}`")).help(help));
        };
        let usage = || mistake(format!("write `{}`", format!("{name} {arguments}").trim()));
        let is_needed = !arguments.is_empty() && !arguments.starts_with('[');
        if (is_needed && rest.is_empty()) || (arguments.is_empty() && !rest.is_empty()) {
            return Err(usage());
        }
        let number = || rest.parse::<usize>().map_err(|_| usage());
        let optional = || (!rest.is_empty()).then(number).transpose();
        Ok(match *name {
            "ways" => Command::Ways(rest),
            "take" => number().map_or(Command::TakeAction(rest), Command::TakeListed),
            "step" => Command::Step(optional()?.unwrap_or(1)),
            "random" => Command::Random(optional()?.unwrap_or(1)),
            "continue" => Command::Continue(optional()?.unwrap_or(STEPS_TO_CONTINUE)),
            "back" => Command::Back(optional()?.unwrap_or(1)),
            "goto" => Command::Goto(number()?),
            "forget" => Command::Forget,
            "state" => Command::State,
            "print" => Command::Print(rest),
            "watch" => Command::Watch(rest),
            "unwatch" => Command::Unwatch(number()?),
            "break" => match rest.strip_prefix("on ").map(str::trim) {
                // A variable may be called `on`.
                Some(action) if action.starts_with(char::is_alphabetic) => Command::BreakOn(action),
                _ => Command::BreakWhen(rest),
            },
            "delete" => Command::Delete(number()?),
            "info" => Command::Info,
            "trace" => Command::Trace,
            "save" => Command::Save(rest),
            "starts" => Command::Starts,
            "restart" => Command::Restart(optional()?),
            "quit" => Command::Quit,
            _ => Command::Help,
        })
    }
}

pub fn help() -> String {
    let lines = COMMANDS.iter().map(|[name, short, arguments, does]| {
        format!("{short:>2} {:<22} {does}", format!("{name} {arguments}"))
    });
    Vec::from_iter(lines).join("\n")
}

pub fn mistake(message: String) -> Diagnostic {
    Diagnostic::error("E0904", message)
}

/// The words of other debuggers.
fn usual(word: &str) -> &str {
    match word {
        "next" | "n" | "forward" => "step",
        "eval" => "print",
        "exit" => "quit",
        word => word,
    }
}
