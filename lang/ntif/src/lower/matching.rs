//! Patterns and offers as conditions on a value.

use super::code::{and, equal, test};
use crate::tables::Tables;
use crate::typed::{Offer, Pattern, PatternKind};
use crate::types::widened;
use mcspec_ir::{Expr, ExprKind, Logic, NodeMut, Op};

/// What each variable stands for. A pattern stores nothing until all of it has matched, so until
/// then its variables stand for parts of the value.
pub struct Bindings<'a> {
    stored: &'a [Expr],
    pub bound: Vec<(usize, Expr)>,
}

pub struct Matcher<'a, 'b> {
    pub tables: &'a mut Tables,
    pub bindings: &'a mut Bindings<'b>,
    /// Unless this holds, a variable matches only values of its type.
    pub takes_any: Option<Expr>,
}

impl<'a> Bindings<'a> {
    pub fn new(stored: &'a [Expr]) -> Bindings<'a> {
        let bound = Vec::new();
        Bindings { stored, bound }
    }

    pub fn read(&self, expr: &Expr) -> Expr {
        let mut expr = expr.clone();
        NodeMut::Expr(&mut expr).walk_up(&mut |node| {
            if let NodeMut::Expr(part) = node
                && let ExprKind::Var(var) = part.kind
            {
                let bound = self.bound.iter().find(|it| it.0 == var.index());
                let value = bound.map_or_else(|| &self.stored[var.index()], |it| &it.1);
                (part.kind, part.ty) = (value.kind.clone(), value.ty);
            }
        });
        expr
    }
}

impl Matcher<'_, '_> {
    pub fn offer(&mut self, offer: &Offer, value: &Expr) -> Expr {
        match offer {
            Offer::Send(sent, _) => equal(self.bindings.read(sent), value.clone()),
            Offer::Receive(pattern) => self.pattern(pattern, value),
        }
    }

    pub fn pattern(&mut self, pattern: &Pattern, value: &Expr) -> Expr {
        let span = pattern.span;
        let value = Expr {
            span,
            ..value.clone()
        };
        match &pattern.kind {
            PatternKind::Any => self.fits(pattern, value),
            PatternKind::Variable(variable) => {
                self.bindings.bound.push((*variable, value.clone()));
                match self.takes_any.clone() {
                    Some(any) => Expr::logic(Logic::Or, any, self.fits(pattern, value)),
                    None => Expr::bool(true, span),
                }
            }
            PatternKind::Equal(constant) => equal(value, constant.clone()),
            PatternKind::Where(inner, guard) => {
                let matches = self.pattern(inner, &value);
                and(matches, self.bindings.read(guard))
            }
            PatternKind::Made(tag, parts) => {
                let is_variant = |tag| test(Op::Is(tag), vec![value.clone()]);
                let mut matches = tag.map_or(Expr::bool(true, span), is_variant);
                for (field, (part, ty)) in (0..).zip(parts) {
                    let op = tag.map_or(Op::Field(field), |variant| Op::Payload { variant, field });
                    let read = self
                        .tables
                        .apply(op, vec![value.clone()], &widened(ty), span);
                    matches = and(matches, self.pattern(part, &read));
                }
                matches
            }
        }
    }

    fn fits(&mut self, pattern: &Pattern, value: Expr) -> Expr {
        match widened(&pattern.ty) == pattern.ty {
            true => Expr::bool(true, pattern.span),
            false => test(
                Op::Fits(self.tables.ty(&pattern.ty, pattern.span)),
                vec![value],
            ),
        }
    }
}
