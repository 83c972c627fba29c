//! Constraint (c): every path through the body of a `while` assigns a global or yields.

use crate::codes;
use crate::program::{Body, Command, CommandKind};
use mcspec_ir::{ExprKind, Value};
use mcspec_syntax::{Diagnostic, FileId, Span};

/// A path that takes no step, with the first place where it passes one by.
struct Silence(Option<(Span, &'static str)>);

/// `header` is the span of `while (..)`.
pub fn check_loop(header: Span, body: &Body, file: FileId) -> Option<Diagnostic> {
    let Silence(turn) = through(&body.commands)?;
    let (span, label) = turn.unwrap_or((body.span, "nothing here assigns a global or yields"));
    let error = Diagnostic::error(codes::SILENT_LOOP, "this loop can go round without a step")
        .label(header.at(file), "")
        .label(span.at(file), label)
        .note("every path through the body of a `while` must assign a global or `yield`")
        .help("add `yield;` on that path, or use `times` for a loop over locals");
    Some(error)
}

fn through(commands: &[Command]) -> Option<Silence> {
    let mut first = None;
    for command in commands {
        first = first.or(past(command)?.0);
    }
    Some(Silence(first))
}

fn past(command: &Command) -> Option<Silence> {
    let turn = |span, label| Some(Silence(Some((span, label))));
    match &command.kind {
        CommandKind::Let(..) | CommandKind::Select(..) => Some(Silence(None)),
        CommandKind::Assign(..) | CommandKind::Yield => None,
        CommandKind::If(_, then, None) => match through(&then.commands) {
            None => turn(command.span, "no step is taken when this is false"),
            silence => silence,
        },
        CommandKind::If(_, then, Some(otherwise)) => {
            let (body, inner) = match (through(&then.commands), through(&otherwise.commands)) {
                (None, None) => return None,
                (Some(Silence(a)), Some(Silence(b))) => return Some(Silence(a.or(b))),
                (Some(inner), None) => (then, inner),
                (None, Some(inner)) => (otherwise, inner),
            };
            let own = (body.span, "this branch neither assigns a global nor yields");
            Some(Silence(inner.0.or(Some(own))))
        }
        CommandKind::While(_, condition, _) => match condition.kind {
            ExprKind::Literal(Value::Bool(true)) => None,
            _ => turn(command.span, "no step is taken when this is false at once"),
        },
        CommandKind::Times(times) => match through(&times.body) {
            None if times.rounds.0 < 1 => turn(command.span, "no step is taken when this is 0"),
            silence => silence,
        },
        CommandKind::Call(callee) => through(&callee.commands),
    }
}
