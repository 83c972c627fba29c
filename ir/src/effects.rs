//! What code reads, writes and calls.

use crate::{ExprKind, FnId, Function, Node, Root, StmtKind, VarId};
use std::collections::BTreeSet;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Effects {
    pub reads: BTreeSet<VarId>,
    pub writes: BTreeSet<VarId>,
    pub calls: BTreeSet<FnId>,
    pub chooses: bool,
}

impl Effects {
    /// Of a function and all that it calls.
    pub fn of_function(id: FnId, functions: &[Function]) -> Effects {
        let mut effects = Effects::default();
        functions[id.index()]
            .routine
            .walk(&mut |node| effects.note(node));
        effects.through_calls(functions)
    }

    /// Adds what this one node does itself.
    pub fn note(&mut self, node: Node<'_>) {
        match node {
            Node::Expr(expr) => match expr.kind {
                ExprKind::Var(var) => drop(self.reads.insert(var)),
                ExprKind::Call(callee, _) => drop(self.calls.insert(callee)),
                _ => {}
            },
            Node::Stmt(stmt) => match &stmt.kind {
                StmtKind::Assign(place, _) => {
                    if let Root::Var(var) = place.root {
                        self.writes.insert(var);
                    }
                }
                StmtKind::Call(callee, _) => drop(self.calls.insert(*callee)),
                StmtKind::Choose(..) | StmtKind::Either(_) => self.chooses = true,
                _ => {}
            },
        }
    }

    /// Adds the effects of every function that is called, directly or not.
    pub fn through_calls(mut self, functions: &[Function]) -> Effects {
        let mut waiting: Vec<FnId> = self.calls.iter().copied().collect();
        while let Some(callee) = waiting.pop() {
            let mut direct = Effects::default();
            functions[callee.index()]
                .routine
                .walk(&mut |node| direct.note(node));
            waiting.extend(
                direct
                    .calls
                    .into_iter()
                    .filter(|&next| self.calls.insert(next)),
            );
            self.reads.extend(direct.reads);
            self.writes.extend(direct.writes);
            self.chooses |= direct.chooses;
        }
        self
    }
}
