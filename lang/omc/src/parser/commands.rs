//! Commands.

use super::Parser;
use crate::ast::{Body, Command, CommandKind, Expr, ExprKind};
use crate::codes;

impl Parser<'_> {
    pub(super) fn command(&mut self) -> Option<Command> {
        self.nested(|parser| match parser.peek().text {
            "if" | "while" | "times" => parser.compound(),
            _ => {
                let start = parser.peek().span;
                let kind = parser.simple()?;
                let span = start.to(parser.previous());
                Some(Command { kind, span })
            }
        })
    }

    fn compound(&mut self) -> Option<Command> {
        let (word, start) = (self.peek().text, self.bump());
        let subject = self.parenthesised()?;
        let span = start.to(self.previous());
        let body = self.body()?;
        let kind = match word {
            "while" => CommandKind::While(subject, body),
            "times" => CommandKind::Times(subject, body),
            _ if self.eat("else") => CommandKind::If(subject, body, Some(self.body()?)),
            _ => CommandKind::If(subject, body, None),
        };
        Some(Command { kind, span })
    }

    fn parenthesised(&mut self) -> Option<Expr> {
        self.expect("(")?;
        let inside = self.expr()?;
        self.expect(")").map(|()| inside)
    }

    fn body(&mut self) -> Option<Body> {
        let start = self.peek().span;
        let commands = match self.peek().text {
            "{" => self.braced(Self::command)?,
            _ => vec![self.command()?],
        };
        let span = start.to(self.previous());
        Some(Body { commands, span })
    }

    fn simple(&mut self) -> Option<CommandKind> {
        if self.peek().text == "{" {
            return self.braced(Self::command).map(CommandKind::Block);
        }
        if self.eat(";") {
            return Some(CommandKind::Block(Vec::new()));
        }
        if self.eat("yield") {
            return self.semicolon().map(|()| CommandKind::Yield);
        }
        if let Some(help) = self.borrowed_habit() {
            let message = format!("Objective/MC has no `{}`", self.peek().text);
            self.report(
                self.error(codes::UNEXPECTED, message, self.peek().span)
                    .help(help),
            );
            return None;
        }
        if self.is_at_declaration() {
            return self.declaration().map(CommandKind::Declare);
        }
        if !self.peek().is_name() {
            return self.unexpected("a command");
        }
        let target = self.postfix()?;
        let kind = match target.kind {
            ExprKind::Call(path, args) => CommandKind::Call(path, args),
            _ => {
                self.expect("=")?;
                CommandKind::Assign(target, self.expr()?)
            }
        };
        self.semicolon().map(|()| kind)
    }

    /// What to write in place of a command of another language.
    fn borrowed_habit(&self) -> Option<&'static str> {
        match (self.peek().text, self.ahead(1).text) {
            (_, "=" | "[" | ".") => None,
            ("for", _) => Some("use `times (n) { ... }`, and count in a local"),
            ("break" | "continue" | "return", next) if next != "(" => {
                Some("put the commands that follow under an `if`")
            }
            _ => None,
        }
    }
}
