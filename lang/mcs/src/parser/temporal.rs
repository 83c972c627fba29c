//! The prefix operators of LTL and CTL.

use super::exprs::Level;
use super::{Dialect, Parse, Parser, Rules};
use crate::ast::{Expr, ExprKind, Temporal, TemporalOp};
use crate::token::Tok;
use mcspec_ir::Quantifier::{self, Exists, Forall};
use mcspec_syntax::Span;

type Prefix = fn(Expr) -> TemporalOp;

impl Parser<'_> {
    /// The formula that starts here, if a temporal operator does.
    pub(super) fn temporal_prefix(&mut self) -> Parse<Option<Expr>> {
        let Some(dialect) = self.rules.temporal else {
            return Ok(None);
        };
        let start = self.span();
        if matches!(self.word(), "A" | "E") && self.brackets_until(self.at + 1) {
            return self.quantified_until().map(Some);
        }
        let Some((paths, prefix, width)) = self.prefix(dialect) else {
            return Ok(None);
        };
        let symbol = self.peek() != Tok::Word;
        self.at += width;
        let span = self.since(start);
        if symbol && dialect == Dialect::Source {
            let word = if width == 2 { "always " } else { "eventually " };
            self.respell("in a source file, temporal operators are words", span, word);
        }
        let operand = self.binary(Level::Compare)?;
        let kind = self.temporal(paths, prefix(operand), span);
        Ok(Some(self.node(kind, start)))
    }

    pub(super) fn temporal(
        &mut self,
        paths: Option<Quantifier>,
        op: TemporalOp,
        span: Span,
    ) -> ExprKind {
        self.temporal_at.push(span.start);
        ExprKind::Temporal(Box::new(Temporal { paths, op, span }))
    }

    pub(super) fn is_until(&self, at: usize) -> bool {
        match self.rules.temporal {
            Some(dialect) => {
                let word = self.word_at(at);
                word == "until" || word == "U" && dialect == Dialect::Manifest
            }
            None => false,
        }
    }

    /// The operator and how many tokens it has. A word that no operand follows is a name.
    fn prefix(&self, dialect: Dialect) -> Option<(Option<Quantifier>, Prefix, usize)> {
        use TemporalOp::{Always, Eventually, Next};
        let manifest = dialect == Dialect::Manifest;
        let (paths, prefix, width): (_, Prefix, _) = match (self.peek(), self.word()) {
            (Tok::OpenBracket, _) if self.peek_at(1) == Tok::CloseBracket => (None, Always, 2),
            (Tok::Diamond, _) | (_, "eventually") => (None, Eventually, 1),
            (_, "always") => (None, Always, 1),
            (_, "next") => (None, Next, 1),
            (_, "G") if manifest => (None, Always, 1),
            (_, "F") if manifest => (None, Eventually, 1),
            (_, "X") if manifest => (None, Next, 1),
            (_, "AG") => (Some(Forall), Always, 1),
            (_, "AF") => (Some(Forall), Eventually, 1),
            (_, "AX") => (Some(Forall), Next, 1),
            (_, "EG") => (Some(Exists), Always, 1),
            (_, "EF") => (Some(Exists), Eventually, 1),
            (_, "EX") => (Some(Exists), Next, 1),
            _ => return None,
        };
        let indexed = self.peek() == Tok::Word
            && self.touches_next(self.at)
            && self.peek_at(1) == Tok::OpenBracket
            && self.peek_at(2) != Tok::CloseBracket;
        let operand = self.starts_expr(self.at + width) || self.peek_at(width) == Tok::Error;
        (operand && !indexed).then_some((paths, prefix, width))
    }

    /// Whether square brackets open here that hold an `until`, outside any square brackets.
    fn brackets_until(&self, open: usize) -> bool {
        let close = self.token(open).partner as usize;
        let mut at = open + 1;
        while self.token(open).kind == Tok::OpenBracket && at < close {
            if self.is_until(at) && at > open + 1 && at + 1 < close {
                return true;
            }
            at = self.after_group(at);
        }
        false
    }

    fn quantified_until(&mut self) -> Parse<Expr> {
        let paths = if self.word() == "A" { Forall } else { Exists };
        let start = self.bump();
        self.bump();
        let rules = Rules {
            temporal: self.rules.temporal,
            no_until: true,
            ..Rules::default()
        };
        let before = self.with(rules, Self::expr_here)?;
        if !self.is_until(self.at) {
            return Err(self.unexpected("`until`"));
        }
        self.bump();
        let goal = self.with(rules, Self::expr_here)?;
        self.expect(Tok::CloseBracket)?;
        let kind = self.temporal(Some(paths), TemporalOp::Until(before, goal), start);
        Ok(self.node(kind, start))
    }
}
