//! What guards tell of the bounds of expressions, and how long that stays true.

use crate::bounds::{Bounds, is_same};
use mcspec_ir::{Cmp, Expr, ExprKind, Logic, Node, Op, Place, Root, Stmt, StmtKind};

/// Each use of an expression looks through the facts, so a long guard must not add them all.
const MAX_FACTS: usize = 32;

impl<'a> Bounds<'a> {
    /// Learns from comparisons of a variable, a local or a part of one with something bounded.
    pub(super) fn assume(&mut self, condition: &'a Expr, truth: bool) {
        self.assume_within(condition, truth, MAX_FACTS);
    }

    fn assume_within(&mut self, condition: &'a Expr, truth: bool, depth: usize) {
        match &condition.kind {
            _ if depth == 0 => {}
            ExprKind::Apply(Op::Not, inner) => self.assume_within(&inner[0], !truth, depth - 1),
            ExprKind::Logic(logic @ (Logic::And | Logic::Or), sides)
                if (*logic == Logic::And) == truth =>
            {
                sides
                    .iter()
                    .for_each(|side| self.assume_within(side, truth, depth - 1));
            }
            ExprKind::Apply(Op::Compare(cmp), sides)
                if self.facts.len() < MAX_FACTS && is_same(&sides[0], &sides[0]) =>
            {
                let (Some(own), Some((low, high))) = (self.range(&sides[0]), self.range(&sides[1]))
                else {
                    return;
                };
                let (least, most) = match (cmp, truth) {
                    (Cmp::Lt, true) | (Cmp::Ge, false) => (i64::MIN, high.saturating_sub(1)),
                    (Cmp::Le, true) | (Cmp::Gt, false) => (i64::MIN, high),
                    (Cmp::Gt, true) | (Cmp::Le, false) => (low.saturating_add(1), i64::MAX),
                    (Cmp::Ge, true) | (Cmp::Lt, false) => (low, i64::MAX),
                    (Cmp::Eq, true) | (Cmp::Ne, false) => (low, high),
                    _ if low == high && low == own.0 => (low.saturating_add(1), i64::MAX),
                    _ if low == high && low == own.1 => (i64::MIN, high.saturating_sub(1)),
                    _ => return,
                };
                self.facts.push((&sides[0], least, most));
            }
            _ => {}
        }
    }

    /// Drops the facts that a statement may make untrue.
    pub(super) fn forget(&mut self, stmt: &Stmt) {
        if self.facts.is_empty() {
            return;
        }
        Node::Stmt(stmt).walk(&mut |node| {
            let changed = match node {
                Node::Stmt(Stmt {
                    kind:
                        StmtKind::Assign(
                            Place {
                                root: Root::Var(var),
                                ..
                            },
                            _,
                        ),
                    ..
                }) => ExprKind::Var(*var),
                Node::Stmt(Stmt {
                    kind:
                        StmtKind::Assign(
                            Place {
                                root: Root::Local(local),
                                ..
                            },
                            _,
                        )
                        | StmtKind::Choose(local, _)
                        | StmtKind::For(local, ..),
                    ..
                }) => ExprKind::Local(*local),
                Node::Stmt(Stmt {
                    kind: StmtKind::Call(..),
                    ..
                }) => return self.facts.clear(),
                _ => return,
            };
            let mut is_changed =
                |node: Node| matches!(node, Node::Expr(expr) if expr.kind == changed);
            self.facts
                .retain(|(subject, ..)| !Node::Expr(subject).any(&mut is_changed));
        });
    }
}
