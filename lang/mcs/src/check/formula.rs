//! Properties, and their temporal formulas.

use super::frame::Context;
use super::names::{Lookup, Space};
use super::{Checker, Typed};
use crate::ast::{self, BinaryOp, Binder, ExprKind as Syntax, TemporalOp};
use crate::types::Ty;
use crate::{PropertyKind, codes};
use mcspec_ir::interface::ItemKind;
use mcspec_ir::module::{Claim, Leaf, Property};
use mcspec_ir::{Expectation, Formula, Quantifier, Temporal};

impl<'a> Checker<'a> {
    pub(super) fn property(&mut self, property: &'a ast::Property) -> Property {
        let written = &property.claim;
        let (claim, frame) = self.in_frame(Context::Query, |checker| match property.kind {
            PropertyKind::Invariant => Claim::Invariant(checker.check(written, Ty::BOOL)),
            PropertyKind::Reachable => Claim::Reachable(checker.check(written, Ty::BOOL)),
            PropertyKind::Ltl => Claim::Ltl(checker.formula(written, property)),
            PropertyKind::Ctl => Claim::Ctl(checker.formula(written, property)),
        });
        Property {
            expect: property.expect,
            locals: frame.locals,
            claim,
        }
    }

    /// An expression of any type, held as if it were an invariant.
    pub(super) fn query(&mut self, written: &'a ast::Expr) -> Property {
        let (value, frame) = self.in_frame(Context::Query, |checker| checker.expr(written, None));
        Property {
            expect: Expectation::Holds,
            locals: frame.locals,
            claim: Claim::Invariant(value.expr),
        }
    }

    pub(super) fn misplaced_temporal(&mut self, temporal: &ast::Temporal) -> Typed {
        let message = format!(
            "`{}` cannot stand inside a value",
            self.source(temporal.span)
        );
        let error = self.error(codes::BAD_FORMULA, message, temporal.span);
        self.reject(error.help(
            "temporal formulas are joined by `!`, `&&`, `||`, `==>`, `~>`, `forall` and `exists`; \
             for \"if and only if\", write `(p ==> q) && (q ==> p)`",
        ))
    }

    fn formula(&mut self, e: &'a ast::Expr, of: &'a ast::Property) -> Formula<Leaf> {
        let next = of.temporal_at.partition_point(|&at| at < e.span.start);
        let temporal = of.temporal_at.get(next).is_some_and(|&at| at < e.span.end);
        match &e.kind {
            Syntax::Paren(inner) if temporal => self.formula(inner, of),
            Syntax::Not(inner) if temporal => self.formula(inner, of).negated(),
            Syntax::Binary(op @ (BinaryOp::And | BinaryOp::Or | BinaryOp::Implies), _, sides)
                if temporal =>
            {
                let (left, right) = (self.formula(&sides[0], of), self.formula(&sides[1], of));
                match (op, left) {
                    (BinaryOp::And, Formula::And(parts)) => Formula::And(pushed(parts, right)),
                    (BinaryOp::And, left) => Formula::And(vec![left, right]),
                    (BinaryOp::Or, Formula::Or(parts)) => Formula::Or(pushed(parts, right)),
                    (BinaryOp::Or, left) => Formula::Or(vec![left, right]),
                    (_, left) => Formula::Implies(sides[0].span, Box::new([left, right])),
                }
            }
            Syntax::Quantified(quantifier, binders, body) if temporal => {
                self.quantified_formula(*quantifier, binders, body, of)
            }
            Syntax::Temporal(temporal) => self.temporal(temporal, of),
            _ => Formula::Atom(Leaf::State(self.check(e, Ty::BOOL))),
        }
    }

    fn quantified_formula(
        &mut self,
        quantifier: Quantifier,
        binders: &'a [Binder],
        body: &'a ast::Expr,
        of: &'a ast::Property,
    ) -> Formula<Leaf> {
        let (all, mut inner) =
            self.scoped(|checker| (checker.binders(binders), checker.formula(body, of)));
        for each in all.into_iter().rev() {
            for (local, value) in each.binds.into_iter().rev() {
                let body = Box::new(inner);
                inner = Formula::Atom(Leaf::Let { local, value, body });
            }
            inner = Formula::Atom(Leaf::Quantified {
                quantifier,
                local: each.local,
                domain: each.domain,
                body: Box::new(inner),
            });
        }
        inner
    }

    fn temporal(&mut self, temporal: &'a ast::Temporal, of: &'a ast::Property) -> Formula<Leaf> {
        self.check_logic(temporal, of.kind);
        let operator = match &temporal.op {
            TemporalOp::Next(inner) => Temporal::Next(self.operand(temporal, inner, of)),
            TemporalOp::Always(inner) => Temporal::Always(self.operand(temporal, inner, of)),
            TemporalOp::Eventually(inner) => {
                Temporal::Eventually(self.operand(temporal, inner, of))
            }
            TemporalOp::Until(before, goal) => {
                Temporal::Until(self.formula(before, of), self.formula(goal, of))
            }
            TemporalOp::LeadsTo(cause, effect) => {
                let paths = (of.kind == PropertyKind::Ctl).then_some(Quantifier::Forall);
                let premise = self.formula(cause, of);
                let later =
                    Formula::temporal(paths, Temporal::Eventually(self.formula(effect, of)));
                let implication = Formula::Implies(cause.span, Box::new([premise, later]));
                return Formula::temporal(paths, Temporal::Always(implication));
            }
        };
        Formula::temporal(temporal.paths, operator)
    }

    /// Where `next` is also an item, `next - 1 == 0` and `next(i) == 0` must not quietly be temporal.
    fn operand(
        &mut self,
        temporal: &ast::Temporal,
        inner: &'a ast::Expr,
        of: &'a ast::Property,
    ) -> Formula<Leaf> {
        let word = self.source(temporal.span);
        let item = self.find_bare(
            &ast::Ident {
                name: word.to_owned(),
                span: temporal.span,
            },
            Space::Value,
        );
        let kind = match item {
            Lookup::Found(id) => Some(self.value(id, temporal.span).kind),
            _ => self.locals.find(word).map(|_| ItemKind::Variable),
        };
        let doubtful = match (kind, self.source(inner.span).as_bytes()[0]) {
            (Some(ItemKind::Function), b'(') => {
                temporal.span.end == inner.span.start && !matches!(inner.kind, Syntax::Paren(_))
            }
            (Some(ItemKind::Constant | ItemKind::Variable), b'-') => true,
            _ => false,
        };
        if doubtful {
            let message = format!("`{word}` here could be the temporal operator or a name");
            let error = self.error(codes::AMBIGUOUS, message, temporal.span);
            self.report(error.help(format!(
                "write `{word} (..)` for the operator, or put the comparison in braces for the name"
            )));
        }
        self.formula(inner, of)
    }

    fn check_logic(&mut self, temporal: &ast::Temporal, kind: PropertyKind) {
        let (linear, all, some) = match temporal.op {
            TemporalOp::Next(_) => ("next p", "AX p", "EX p"),
            TemporalOp::Always(_) => ("always p", "AG p", "EG p"),
            TemporalOp::Eventually(_) => ("eventually p", "AF p", "EF p"),
            TemporalOp::Until(..) => ("p until q", "A[p until q]", "E[p until q]"),
            TemporalOp::LeadsTo(..) => return,
        };
        let (logic, advice) = match (kind, temporal.paths) {
            (PropertyKind::Ctl, None) => (
                "LTL",
                format!(
                    "write `{all}` for all runs or `{some}` for some, or make the property `ltl`"
                ),
            ),
            (PropertyKind::Ltl, Some(Quantifier::Forall)) => (
                "CTL",
                format!("write `{linear}`, or make the property `ctl`"),
            ),
            (PropertyKind::Ltl, Some(Quantifier::Exists)) => (
                "CTL",
                "LTL speaks of all runs; make the property `ctl`".to_owned(),
            ),
            _ => return,
        };
        let message = format!("`{}` is an operator of {logic}", self.source(temporal.span));
        self.report(
            self.error(codes::BAD_FORMULA, message, temporal.span)
                .help(advice),
        );
    }
}

fn pushed<T>(mut parts: Vec<T>, last: T) -> Vec<T> {
    parts.push(last);
    parts
}
