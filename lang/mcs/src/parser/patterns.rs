//! Patterns.

use super::{Parse, Parser};
use crate::ast::*;
use crate::token::Tok;

impl Parser<'_> {
    pub(super) fn pattern(&mut self) -> Parse<Pattern> {
        self.eat(Tok::Pipe);
        let first = self.single_pattern()?;
        if self.peek() != Tok::Pipe {
            return Ok(first);
        }
        let start = first.span;
        let mut alternatives = vec![first];
        while self.eat(Tok::Pipe) {
            alternatives.push(self.single_pattern()?);
        }
        Ok(Pattern {
            kind: PatternKind::Or(alternatives),
            span: self.since(start),
        })
    }

    /// With no `|` outside its brackets.
    pub(super) fn single_pattern(&mut self) -> Parse<Pattern> {
        let start = self.span();
        let kind = match (self.peek(), self.word()) {
            (_, "_") => {
                self.bump();
                PatternKind::Wild
            }
            (_, "mut") if self.is_name_at(self.at + 1) => {
                self.bump();
                PatternKind::Mutable(self.take_ident())
            }
            (Tok::DotDot, _) if !self.starts_bound(self.at + 1) => {
                self.bump();
                PatternKind::Rest
            }
            (Tok::DotDot | Tok::DotDotEq, _) => self.range_pattern(None)?,
            (Tok::Int | Tok::Minus, _) => {
                let number = self.integer()?;
                match self.peek() {
                    Tok::DotDot | Tok::DotDotEq => self.range_pattern(Some(number))?,
                    _ => PatternKind::Literal(number),
                }
            }
            (Tok::Str, _) | (_, "true" | "false") => PatternKind::Literal(self.primary()?),
            (Tok::OpenParen, _) => {
                self.bump();
                let mut parts = self.list(Tok::CloseParen, Self::pattern)?;
                let grouping = self.token(self.at - 2).kind != Tok::Comma;
                match &parts[..] {
                    [only] if grouping && !matches!(only.kind, PatternKind::Rest) => {
                        return Ok(parts.remove(0));
                    }
                    _ => PatternKind::Tuple(parts),
                }
            }
            (Tok::OpenBracket, _) => {
                self.bump();
                PatternKind::Array(self.list(Tok::CloseBracket, Self::pattern)?)
            }
            _ if self.is_name_at(self.at) => self.named_pattern()?,
            _ => return Err(self.unexpected("a pattern")),
        };
        let span = self.since(start);
        Ok(Pattern { kind, span })
    }

    fn named_pattern(&mut self) -> Parse<PatternKind> {
        let path = self.path()?;
        if matches!(self.peek(), Tok::DotDot | Tok::DotDotEq) {
            let start = path.span();
            return self.range_pattern(Some(self.node(ExprKind::Path(path), start)));
        }
        if path.qualifiers.is_empty() && self.eat(Tok::At) {
            let inner = self.below(Self::single_pattern)?;
            return Ok(PatternKind::Named(path.last, Box::new(inner)));
        }
        if self.eat(Tok::OpenParen) {
            let fields = self.list(Tok::CloseParen, Self::pattern)?;
            return Ok(PatternKind::Positional(path, fields));
        }
        if !self.eat(Tok::OpenBrace) {
            return Ok(PatternKind::Path(path));
        }
        let mut fields = Vec::new();
        while !self.eat(Tok::CloseBrace) {
            if self.peek() == Tok::DotDot {
                let rest = self.bump();
                self.expect(Tok::CloseBrace)?;
                return Ok(PatternKind::Fields(path, fields, Some(rest)));
            }
            fields.push(self.field_pattern()?);
            self.separator(Tok::CloseBrace)?;
        }
        Ok(PatternKind::Fields(path, fields, None))
    }

    fn field_pattern(&mut self) -> Parse<(Ident, Pattern)> {
        let mutable = self.is_name_at(self.at + 1) && self.eat_word("mut");
        let name = self.name()?;
        let kind = if mutable {
            PatternKind::Mutable(name.clone())
        } else if self.eat(Tok::Colon) {
            return Ok((name, self.pattern()?));
        } else {
            // `name @ _` always binds, even where a variant or a constant has that name.
            let (kind, span) = (PatternKind::Wild, name.span);
            PatternKind::Named(name.clone(), Box::new(Pattern { kind, span }))
        };
        let span = name.span;
        Ok((name, Pattern { kind, span }))
    }

    fn starts_bound(&self, at: usize) -> bool {
        matches!(self.token(at).kind, Tok::Int | Tok::Minus) || self.is_name_at(at)
    }

    fn range_pattern(&mut self, low: Option<Expr>) -> Parse<PatternKind> {
        let end = match self.peek() {
            Tok::DotDot => RangeEnd::Excluded,
            _ => RangeEnd::Included,
        };
        self.bump();
        let high = if self.is_name_at(self.at) {
            let (start, path) = (self.span(), self.path()?);
            Some(self.node(ExprKind::Path(path), start))
        } else if self.starts_bound(self.at) || end == RangeEnd::Included {
            Some(self.integer()?)
        } else {
            None
        };
        Ok(PatternKind::Range(Box::new([low, high]), end))
    }
}
