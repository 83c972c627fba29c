//! Works out which variables, code and statements a slice needs.

use super::faults::Harmless;
use mcspec_ir::{
    AutomatonId, Block, ExprKind, FnId, LocalId, Model, Node, Root, Routine, Stmt, StmtKind, VarId,
};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Code {
    Automaton(AutomatonId),
    Function(FnId),
}

pub(super) struct Needs<'a> {
    model: &'a Model,
    harmless: &'a Harmless<'a>,
    writers: &'a [Vec<AutomatonId>],
    variables: FxHashSet<VarId>,
    code: BTreeSet<Code>,
    locals: FxHashSet<(Code, LocalId)>,
    /// For each variable that is not needed yet: the code that was seen to assign it.
    passed_over: FxHashMap<VarId, Vec<Code>>,
    /// Code to look at, perhaps again.
    waiting: BTreeSet<Code>,
}

impl<'a> Needs<'a> {
    pub fn new(
        model: &'a Model,
        harmless: &'a Harmless<'a>,
        writers: &'a [Vec<AutomatonId>],
    ) -> Needs<'a> {
        let (variables, code, locals, passed_over, waiting) = Default::default();
        Needs {
            model,
            harmless,
            writers,
            variables,
            code,
            locals,
            passed_over,
            waiting,
        }
    }

    pub fn add(&mut self, code: Code) {
        if self.code.insert(code) {
            self.waiting.insert(code);
        }
    }

    /// Adds all that the code so far needs.
    pub fn settle(&mut self) {
        let model = self.model;
        while let Some(code) = self.waiting.pop_first() {
            match code {
                Code::Automaton(id) => {
                    let automaton = model.automaton(id);
                    automaton
                        .control
                        .into_iter()
                        .for_each(|control| self.need_variable(control));
                    for state in &automaton.states {
                        state
                            .keeps
                            .iter()
                            .for_each(|&local| self.need_local(code, local));
                        self.scan(code, state.action.as_deref().unwrap_or_default());
                    }
                }
                Code::Function(id) => {
                    let routine = &model.function(id).routine;
                    self.need_all_of(code, Node::Expr(&routine.result));
                    self.scan(code, &routine.body);
                }
            }
        }
    }

    pub fn automata(&self) -> Vec<AutomatonId> {
        self.code
            .iter()
            .filter_map(|code| {
                if let Code::Automaton(id) = code {
                    Some(*id)
                } else {
                    None
                }
            })
            .collect()
    }

    pub fn routine(&self, id: FnId) -> Routine {
        let routine = &self.model.function(id).routine;
        let (locals, result) = (routine.locals.clone(), routine.result.clone());
        Routine {
            locals,
            body: self.kept(Code::Function(id), &routine.body),
            result,
            ..*routine
        }
    }

    /// The statements of a block that are needed.
    pub fn kept(&self, code: Code, block: &[Stmt]) -> Block {
        let kept = |stmt: &Stmt| {
            let kind = match &stmt.kind {
                StmtKind::If(condition, then, otherwise) => StmtKind::If(
                    condition.clone(),
                    self.kept(code, then),
                    self.kept(code, otherwise),
                ),
                StmtKind::Either(branches) => StmtKind::Either(
                    branches
                        .iter()
                        .map(|branch| self.kept(code, branch))
                        .collect(),
                ),
                StmtKind::For(local, domain, body) => {
                    StmtKind::For(*local, domain.clone(), self.kept(code, body))
                }
                StmtKind::Loop(body) => StmtKind::Loop(self.kept(code, body)),
                StmtKind::Scope(label, body) => StmtKind::Scope(*label, self.kept(code, body)),
                other => other.clone(),
            };
            let is_empty = blocks(&kind).iter().all(|block| block.is_empty());
            (!is_empty || self.is_needed_itself(code, stmt)).then(|| Stmt::new(kind, stmt.span))
        };
        block.iter().filter_map(kept).collect()
    }

    /// Whatever the blocks in it hold.
    fn is_needed_itself(&self, code: Code, stmt: &Stmt) -> bool {
        !self.harmless.contains(stmt)
            || match &stmt.kind {
                StmtKind::Assign(place, _) => match place.root {
                    Root::Var(var) => self.variables.contains(&var),
                    Root::Local(local) => self.locals.contains(&(code, local)),
                },
                StmtKind::Choose(local, _) => self.locals.contains(&(code, *local)),
                StmtKind::If(..) | StmtKind::For(..) | StmtKind::Scope(..) => false,
                _ => true,
            }
    }

    /// Whether anything in the block is needed. Last first, as later statements need earlier ones.
    fn scan(&mut self, code: Code, block: &[Stmt]) -> bool {
        let mut any = false;
        for stmt in block.iter().rev() {
            let inner = blocks(&stmt.kind)
                .into_iter()
                .filter(|block| self.scan(code, block))
                .count();
            let is_needed = inner > 0 || self.is_needed_itself(code, stmt);
            any |= is_needed;
            match (&stmt.kind, is_needed) {
                (StmtKind::Assign(place, _), _) => match place.root {
                    Root::Var(var) if is_needed => self.need_variable(var),
                    Root::Var(var) => self.passed_over.entry(var).or_default().push(code),
                    Root::Local(local) if is_needed && !place.path.is_empty() => {
                        self.need_local(code, local)
                    }
                    Root::Local(_) => {}
                },
                (StmtKind::Call(callee, _), _) => self.add(Code::Function(*callee)),
                _ => {}
            }
            Node::Stmt(stmt).for_each_child(&mut |child| {
                if is_needed && matches!(child, Node::Expr(_)) {
                    self.need_all_of(code, child);
                }
            });
        }
        any
    }

    fn need_all_of(&mut self, code: Code, node: Node) {
        node.walk(&mut |node| {
            let Node::Expr(expr) = node else { return };
            match expr.kind {
                ExprKind::Var(var) => self.need_variable(var),
                ExprKind::Local(local) => self.need_local(code, local),
                ExprKind::Call(callee, _) => self.add(Code::Function(callee)),
                _ => {}
            }
        });
    }

    fn need_variable(&mut self, var: VarId) {
        if self.variables.insert(var) {
            self.writers[var.index()]
                .iter()
                .for_each(|&writer| self.add(Code::Automaton(writer)));
            self.waiting
                .extend(self.passed_over.remove(&var).unwrap_or_default());
        }
    }

    fn need_local(&mut self, code: Code, local: LocalId) {
        if self.locals.insert((code, local)) {
            self.waiting.insert(code);
        }
    }
}

fn blocks(kind: &StmtKind) -> Vec<&Block> {
    match kind {
        StmtKind::If(_, then, otherwise) => vec![then, otherwise],
        StmtKind::Either(branches) => branches.iter().collect(),
        StmtKind::For(_, _, body) | StmtKind::Loop(body) | StmtKind::Scope(_, body) => vec![body],
        _ => Vec::new(),
    }
}
