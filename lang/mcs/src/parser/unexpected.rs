//! The error for a token that does not fit, with a guess at what was meant.

use super::{Failed, Parse, Parser};
use crate::codes;
use crate::token::{Tok, is_reserved};
use mcspec_syntax::{Diagnostic, Span};

impl Parser<'_> {
    pub(super) fn unexpected(&mut self, expected: &str) -> Failed {
        let error = self.mismatch(expected);
        self.fail(error)
    }

    pub(super) fn mismatch(&self, expected: &str) -> Diagnostic {
        let found = match self.peek() {
            Tok::End => "the end".to_owned(),
            Tok::Str => "a string".to_owned(),
            Tok::Word if is_reserved(self.word()) => format!("the keyword `{}`", self.word()),
            _ => format!("`{}`", &self.text[self.span().range()]),
        };
        let error = Diagnostic::error(codes::SYNTAX, format!("expected {expected}, found {found}"))
            .label(self.span().at(self.file), format!("expected {expected}"));
        match self.advice() {
            Some(advice) => error.help(advice),
            None => error,
        }
    }

    /// A `;` that is missing at the end of a line is reported there, and parsing goes on.
    pub(super) fn semicolon(&mut self) -> Parse<()> {
        if self.eat(Tok::Semi) {
            return Ok(());
        }
        let ends_here = self.token(self.at).starts_line || self.peek() == Tok::CloseBrace;
        if !ends_here
            || !matches!(
                self.peek(),
                Tok::Word | Tok::End | Tok::Hash | Tok::CloseBrace
            )
        {
            return Err(self.unexpected("`;`"));
        }
        let end = self.previous().end;
        let gap = Span { start: end, end };
        let error = self.error(codes::SYNTAX, "expected `;`", gap);
        self.report(error.suggest("add it", gap.at(self.file), ";"));
        Ok(())
    }

    fn advice(&self) -> Option<&'static str> {
        let before = self.at.checked_sub(1).map_or("", |at| self.word_at(at));
        let after = |back, kind| self.at >= back && self.token(self.at - back).kind == kind;
        Some(match (before, self.peek(), self.word()) {
            ("always" | "eventually" | "AG" | "AF" | "AX" | "EG" | "EF" | "EX", ..)
            | (_, Tok::LeadsTo, _)
            | (_, _, "until")
                if self.rules.temporal.is_none() =>
            {
                "temporal operators belong in an `ltl` or `ctl` property, outside any braces"
            }
            ("G" | "F" | "X", ..) | (_, _, "U") if self.rules.temporal.is_some() => {
                "in a source file, `G`, `F`, `X` and `U` are `always`, `eventually`, `next` and `until`"
            }
            ("not", ..) => "negation is `!`",
            ("var" | "int" | "bool", Tok::Word, _) => "a local is declared with `let` or `let mut`",
            ("const" | "fn", Tok::Word, _) => "items are declared at the top level of a file",
            ("elif" | "elsif", ..) => "write `else if`",
            (_, Tok::Arrow | Tok::FatArrow, _) => "implication is `==>`",
            (_, Tok::Diamond, _) => "\"not equal\" is `!=`",
            (_, Tok::OpAssign, _) if self.text[self.span().range()].starts_with('/') => {
                "\"not equal\" is `!=`"
            }
            (_, Tok::Hash, _) => "a comment starts with `//`, and \"not equal\" is `!=`",
            (_, Tok::Lt, _) if after(1, Tok::PathSep) => {
                "type arguments are inferred; give a type to the result if they cannot be"
            }
            ("pub", Tok::OpenParen, _) => "an item is `pub` or private",
            (_, Tok::Comma, _) if after(2, Tok::OpenBrace) => "a set is written `set[a, b]`",
            (_, Tok::Colon, _) if after(2, Tok::OpenBrace) => {
                "a map is written `map[k => v]`, and a struct `Name { field: v }`"
            }
            (_, Tok::Plus, _) if after(1, Tok::CloseBrace) => {
                "to compute with an `if` or a `match` that starts a statement, put it in parentheses"
            }
            (_, Tok::Plus, _) if after(1, Tok::Plus) => {
                "write `x += 1`, or `a.concat(b)` for lists"
            }
            (_, Tok::Star, _) => "a power is `pow(a, b)`",
            (_, Tok::Bang, _) | (_, _, "not") if self.word_at(self.at + 1) == "in" => {
                "write `!(x in s)`"
            }
            (_, _, "as") => "there are no casts: ranges and `int` mix freely",
            (_, _, "then" | "do") => "a body goes between braces",
            (_, _, "mod") => "the remainder is `%`",
            (_, _, "div") => "division is `/`",
            (_, _, "implies") => "implication is `==>`",
            _ => return None,
        })
    }
}
