//! Blocks and branches, which lower to statements and then a value.

use super::frame::is_plain;
use super::matching::{Binds, assignments};
use super::{Checker, Typed};
use crate::ast::{self, Arm, Condition, ExprKind as Syntax};
use crate::codes;
use crate::exhaustive::Case;
use crate::types::{Head, Ty};
use mcspec_ir::{Block, Collection, Expr, ExprKind, Op, Root, Stmt, StmtKind};
use mcspec_syntax::Span;

pub struct Branch {
    pub stmts: Block,
    value: Expr,
    pub diverges: bool,
}

pub fn is_control(e: &ast::Expr) -> bool {
    use Syntax::*;
    matches!(
        e.kind,
        Block(..)
            | If(..)
            | Match(..)
            | Loop(_)
            | Either(_)
            | Assign(..)
            | Await(_)
            | Assert(..)
            | Yield(_)
            | Break(_)
            | Continue(_)
            | Return(_)
    )
}

/// Whether it ends by jumping away.
pub fn leaves(stmts: &Block) -> bool {
    matches!(stmts.last().map(|last| &last.kind), Some(StmtKind::Exit(_)))
}

impl<'a> Checker<'a> {
    /// Adds to `out` what must run first. The value is to be used before anything else runs.
    pub(super) fn flow(
        &mut self,
        e: &'a ast::Expr,
        expected: Option<Ty>,
        out: &mut Block,
    ) -> Typed {
        let span = e.span;
        match &e.kind {
            Syntax::Paren(inner) => self.flow(inner, expected, out),
            Syntax::Block(stmts, tail) => {
                self.scoped(|checker| checker.block(e, stmts, tail.as_deref(), expected, out))
            }
            Syntax::If(condition, then, otherwise) => {
                self.conditional(condition, then, otherwise.as_deref(), expected, span, out)
            }
            Syntax::Match(subject, arms) => self.arms(subject, arms, expected, span, out),
            Syntax::Call(call) => {
                let found = self.call(call, expected, span, Some(out));
                self.conform(found, expected, e)
            }
            _ if is_control(e) => {
                let diverges = self.diverging(|checker| checker.effect(e, out)).1;
                self.frame.diverges |= diverges;
                match diverges {
                    true => self.unreached(expected, span),
                    false => self.conform(Typed::unit(span), expected, e),
                }
            }
            _ => self.expr(e, expected),
        }
    }

    /// Also tells whether no way leads on from what `work` lowers.
    pub(super) fn diverging<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (T, bool) {
        let before = std::mem::replace(&mut self.frame.diverges, false);
        let result = work(self);
        (result, std::mem::replace(&mut self.frame.diverges, before))
    }

    /// A value of any type for a place that no way reaches: the first element of an empty list.
    fn unreached(&mut self, expected: Option<Ty>, span: Span) -> Typed {
        let ty = expected
            .map(|ty| self.types.erase(ty))
            .unwrap_or_else(|| self.types.fresh());
        if self.is_unit(ty) {
            return Typed::unit(span);
        }
        let list = self.types.make(Head::List(None), &[ty]);
        let empty = self.apply(Op::Make(Collection::List), Vec::new(), list, span);
        self.apply(Op::First, vec![empty.expr], ty, span)
    }

    pub(super) fn is_unit(&mut self, ty: Ty) -> bool {
        self.types.resolve(ty) == Ty::UNIT
    }

    /// Evaluates a value that nothing takes, since it may fault.
    pub(super) fn evaluate(&mut self, value: Typed, out: &mut Block) {
        if !is_plain(&value.expr) {
            self.spill(value, out);
        }
    }

    fn block(
        &mut self,
        whole: &ast::Expr,
        stmts: &'a [ast::Stmt],
        tail: Option<&'a ast::Expr>,
        expected: Option<Ty>,
        out: &mut Block,
    ) -> Typed {
        let each = |checker: &mut Self| stmts.iter().for_each(|stmt| checker.statement(stmt, out));
        let diverges = self.diverging(each).1;
        self.frame.diverges |= diverges;
        let span = whole.span;
        match (tail, expected) {
            (Some(tail), _) => self.flow(tail, expected, out),
            _ if diverges => self.unreached(expected, span),
            (_, Some(expected)) if !self.unify(expected, Ty::UNIT, span) => {
                let message = format!(
                    "expected `{}`, but this block gives no value",
                    self.show(expected)
                );
                let error = self.error(codes::MISMATCH, message, span);
                let error = match (stmts.last(), self.types.head(expected)) {
                    (Some(ast::Stmt::Expr(last)), _) if !is_control(last) => {
                        self.diagnostics
                            .retain(|other| other.code != codes::DISCARDED_VALUE);
                        error.label(
                            last.span.at(self.file),
                            "to give this, remove the `;` after it",
                        )
                    }
                    (None, Head::Set) => error.help("the empty set is `set[]`"),
                    (None, Head::Map) => error.help("the empty map is `map[]`"),
                    _ => error,
                };
                self.reject(error)
            }
            _ => Typed::unit(span),
        }
    }

    pub(super) fn branch(&mut self, binds: Binds, body: &'a ast::Expr, ty: Ty) -> Branch {
        let mut stmts = assignments(binds);
        let (value, diverges) =
            self.diverging(|checker| checker.flow(body, Some(ty), &mut stmts).expr);
        Branch {
            stmts,
            value,
            diverges,
        }
    }

    /// A body that gives no value.
    pub(super) fn body_of(&mut self, binds: Binds, body: &'a ast::Expr) -> Branch {
        let mut branch = self.branch(binds, body, Ty::UNIT);
        let expr = std::mem::replace(&mut branch.value, Expr::unit(body.span));
        self.evaluate(Typed { expr, ty: Ty::UNIT }, &mut branch.stmts);
        branch
    }

    /// Declares the names that an `if let` binds.
    pub(super) fn condition(&mut self, condition: &'a Condition, out: &mut Block) -> (Expr, Binds) {
        let Some(pattern) = &condition.pattern else {
            return (self.check(&condition.value, Ty::BOOL), Binds::new());
        };
        let subject = self.expr(&condition.value, None);
        let subject = self.spill(subject, out);
        let matched = self.refutable(pattern, &subject, None);
        (matched.test, matched.binds)
    }

    fn conditional(
        &mut self,
        condition: &'a Condition,
        then: &'a ast::Expr,
        otherwise: Option<&'a ast::Expr>,
        expected: Option<Ty>,
        span: Span,
        out: &mut Block,
    ) -> Typed {
        let mut ty = expected.unwrap_or_else(|| self.types.fresh());
        if otherwise.is_none() && !self.unify(ty, Ty::UNIT, span) {
            let message = format!(
                "expected `{}`, but an `if` with no `else` gives no value",
                self.show(ty)
            );
            self.report(
                self.error(codes::MISMATCH, message, span)
                    .help("add an `else`"),
            );
            ty = Ty::ERROR;
        }
        let first = self.scoped(|checker| {
            let (test, binds) = checker.condition(condition, out);
            (test, checker.branch(binds, then, ty))
        });
        let last = match otherwise {
            Some(otherwise) => self.branch(Binds::new(), otherwise, ty),
            None => Branch {
                stmts: Block::new(),
                value: Expr::unit(span),
                diverges: false,
            },
        };
        self.join(vec![first], last, ty, span, out)
    }

    fn arms(
        &mut self,
        written: &'a ast::Expr,
        arms: &'a [Arm],
        expected: Option<Ty>,
        span: Span,
        out: &mut Block,
    ) -> Typed {
        let ty = expected.unwrap_or_else(|| self.types.fresh());
        let subject = self.expr(written, None);
        let subject = self.spill(subject, out);
        let (mut cases, mut branches, mut sound) = (Vec::new(), Vec::new(), true);
        for arm in arms {
            self.scoped(|checker| {
                let matched = checker.refutable(&arm.pattern, &subject, arm.guard.as_ref());
                sound &= matched.shape.is_some();
                let guarded = arm.guard.is_some();
                cases.extend(matched.shape.map(|shape| Case { shape, guarded }));
                branches.push((matched.test, checker.branch(matched.binds, &arm.body, ty)));
            });
        }
        if sound {
            self.check_arms(subject.ty, written.span, arms, &cases);
        }
        // The arms are exhaustive, so the last needs no test.
        match branches.pop() {
            Some((_, last)) => self.join(branches, last, ty, span, out),
            None => Typed::error(span),
        }
    }

    /// The first branch whose test holds, or else `last`.
    fn join(
        &mut self,
        tested: Vec<(Expr, Branch)>,
        last: Branch,
        ty: Ty,
        span: Span,
        out: &mut Block,
    ) -> Typed {
        let all = || tested.iter().map(|(_, branch)| branch).chain([&last]);
        let (simple, diverges) = (all().all(|b| b.stmts.is_empty()), all().all(|b| b.diverges));
        let ty = self.types.erase(ty);
        self.frame.diverges |= diverges;
        if simple && !self.is_unit(ty) {
            let mut value = Typed {
                expr: last.value,
                ty,
            };
            for (test, branch) in tested.into_iter().rev() {
                value = self.typed(
                    ExprKind::If(Box::new([test, branch.value, value.expr])),
                    ty,
                    span,
                );
            }
            return value;
        }
        let result = (!diverges && !self.is_unit(ty)).then(|| self.temporary(ty, span));
        let mut finish = |Branch {
                              mut stmts,
                              value,
                              diverges,
                          }: Branch| {
            match result {
                Some(local) if !leaves(&stmts) => {
                    stmts.push(Stmt::assign(Root::Local(local), value))
                }
                None if !diverges => self.evaluate(Typed { expr: value, ty }, &mut stmts),
                _ => {}
            }
            stmts
        };
        let mut rest = finish(last);
        for (test, branch) in tested.into_iter().rev() {
            rest = vec![Stmt::new(StmtKind::If(test, finish(branch), rest), span)];
        }
        out.extend(rest);
        match result {
            Some(local) => self.read(local, ty, span),
            None => self.unreached(Some(ty), span),
        }
    }
}
