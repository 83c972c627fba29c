//! Which locals may be read before they are next assigned.

use mcspec_ir::{
    Access, Automaton, Clause, Expr, ExprKind, Label, LocalId, Node, Root, Stmt, StmtKind,
};
use std::collections::BTreeSet;

type Live = BTreeSet<LocalId>;

/// For each control state. Parameters are never among them: they are not stored.
pub(super) fn live_locals(automaton: &Automaton) -> Vec<Vec<LocalId>> {
    let mut analysis = Analysis {
        at_state: vec![Live::new(); automaton.states.len()],
        scopes: Vec::new(),
    };
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (index, state) in automaton.states.iter().enumerate().rev() {
            let live = analysis.block(state.action.as_deref().unwrap_or_default(), Live::new());
            changed |= live != analysis.at_state[index];
            analysis.at_state[index] = live;
        }
    }
    let stored = |live: Live| {
        live.into_iter()
            .filter(|local| local.index() >= automaton.params.len())
            .collect()
    };
    analysis.at_state.into_iter().map(stored).collect()
}

/// Each method takes what is live after some code, and gives what is live before it.
struct Analysis {
    at_state: Vec<Live>,
    scopes: Vec<(Label, Live)>,
}

impl Analysis {
    fn block(&mut self, block: &[Stmt], after: Live) -> Live {
        block
            .iter()
            .rev()
            .fold(after, |live, stmt| self.statement(stmt, live))
    }

    fn statement(&mut self, stmt: &Stmt, mut live: Live) -> Live {
        match &stmt.kind {
            StmtKind::Assign(place, value) => {
                match place.root {
                    Root::Local(local) if place.path.is_empty() => drop(live.remove(&local)),
                    Root::Local(local) => drop(live.insert(local)),
                    Root::Var(_) => {}
                }
                for access in &place.path {
                    if let Access::Index(index) = access {
                        live = self.expr(index, live);
                    }
                }
                self.expr(value, live)
            }
            StmtKind::Await(condition) | StmtKind::Assert(condition, _) => {
                self.expr(condition, live)
            }
            StmtKind::If(condition, then, otherwise) => {
                let either = &self.block(then, live.clone()) | &self.block(otherwise, live);
                self.expr(condition, either)
            }
            StmtKind::Choose(local, domain) => {
                live.remove(local);
                self.expr(domain, live)
            }
            StmtKind::Either(branches) => branches
                .iter()
                .flat_map(|branch| self.block(branch, live.clone()))
                .collect(),
            // A second round can read only what the first could, so one pass is a fixed point.
            StmtKind::For(local, domain, body) => {
                let mut round = self.block(body, live.clone());
                round.remove(local);
                self.expr(domain, &round | &live)
            }
            StmtKind::Loop(body) => self.block(body, Live::new()),
            StmtKind::Scope(label, body) => {
                self.scopes.push((*label, live.clone()));
                let before = self.block(body, live);
                self.scopes.pop();
                before
            }
            StmtKind::Exit(label) => {
                let scope = self.scopes.iter().rev().find(|(open, _)| open == label);
                scope.expect("an exit is inside its scope").1.clone()
            }
            StmtKind::Call(_, args) => args.iter().fold(live, |live, arg| self.expr(arg, live)),
            StmtKind::Goto(state) => self.at_state[*state as usize].clone(),
        }
    }

    /// An expression assigns only locals of its own, so it only adds to what is live.
    fn expr(&mut self, expr: &Expr, mut live: Live) -> Live {
        match &expr.kind {
            ExprKind::Local(local) => drop(live.insert(*local)),
            ExprKind::Block(body, result) => {
                let needed = self.expr(result, Live::new());
                live.extend(self.block(body, needed));
            }
            ExprKind::Quantify {
                local,
                domain,
                body,
                ..
            } => {
                let mut inner = self.expr(body, Live::new());
                inner.remove(local);
                live.extend(self.expr(domain, inner));
            }
            ExprKind::Collect { clauses, item, .. } => {
                let mut inner = self.expr(item, Live::new());
                for clause in clauses.iter().rev() {
                    if let Clause::For(local, _) | Clause::Let(local, _) = clause {
                        inner.remove(local);
                    }
                    let (Clause::For(_, part) | Clause::Let(_, part) | Clause::If(part)) = clause;
                    inner = self.expr(part, inner);
                }
                live.extend(inner);
            }
            _ => Node::Expr(expr).for_each_child(&mut |child| {
                if let Node::Expr(child) = child {
                    live = self.expr(child, std::mem::take(&mut live));
                }
            }),
        }
        live
    }
}
