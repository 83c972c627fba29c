//! Puts a temporary that is read once back in the place where it is read.

use crate::{
    Block, Expr, ExprKind, Local, LocalId, Model, Node, NodeMut, Note, Op, Root, Stmt, StmtKind,
    TypeId, Types, walk_block,
};
use rustc_hash::{FxHashMap, FxHashSet};

/// A larger expression reads better with a name.
const MOST_NODES: usize = 20;

/// How often each local is assigned and read.
#[derive(Default)]
pub(super) struct Uses(FxHashMap<LocalId, (u32, u32)>);

struct Folder<'a> {
    types: &'a Types,
    locals: &'a [Local],
    uses: Uses,
    /// The temporaries in scope that may yet be folded.
    pending: FxHashMap<LocalId, Definition>,
    folded: FxHashSet<LocalId>,
    /// Counts events in the order of the code; the rest are times by it.
    clock: u64,
    /// By whether it is a variable, and its number.
    written: FxHashMap<(bool, u32), u64>,
    /// Code after this may not run, though code before it did.
    last_fork: u64,
    /// Code after this may run more often, or in another state.
    last_wall: u64,
}

struct Definition {
    value: Expr,
    time: u64,
}

impl Model {
    /// Changes how the code reads, and nothing that it does.
    pub fn fold_temporaries(&mut self) {
        for function in &mut self.functions {
            let routine = &mut function.routine;
            let mut uses = Uses::of(&routine.body);
            Node::Expr(&routine.result).walk(&mut |node| uses.note(node));
            let mut folder = Folder::new(&self.types, &routine.locals, uses);
            folder.block(&mut routine.body, Some(&mut routine.result));
        }
        for automaton in &mut self.automata {
            let kept = automaton.states.iter().flat_map(|state| &state.keeps);
            let kept: FxHashSet<LocalId> = kept.copied().collect();
            for action in automaton.states.iter_mut().flat_map(|s| &mut s.action) {
                let mut uses = Uses::of(action);
                uses.0.retain(|local, _| !kept.contains(local));
                Folder::new(&self.types, &automaton.locals, uses).block(action, None);
            }
        }
    }
}

impl Uses {
    pub fn of(block: &[Stmt]) -> Uses {
        let mut uses = Uses::default();
        walk_block(block, &mut |node| uses.note(node));
        uses
    }

    pub fn note(&mut self, node: Node<'_>) {
        let mut add = |local: LocalId, writes: u32, reads: u32| {
            let counts = self.0.entry(local).or_default();
            *counts = (counts.0 + writes, counts.1 + reads);
        };
        match node {
            Node::Expr(expr) => match expr.kind {
                ExprKind::Local(local) => add(local, 0, 1),
                ExprKind::Quantify { local, .. } => add(local, 1, 0),
                _ => {}
            },
            Node::Stmt(stmt) => match &stmt.kind {
                StmtKind::Assign(place, _) if let Root::Local(local) = place.root => {
                    add(local, 1, place.path.len() as u32);
                }
                StmtKind::Choose(local, _) | StmtKind::For(local, ..) => add(*local, 1, 0),
                // A note names its locals, so no expression can stand for them.
                StmtKind::Assert(
                    _,
                    Some(Note::Constraint(slot) | Note::Update(slot) | Note::Input(slot)),
                ) => [slot.key, slot.value]
                    .into_iter()
                    .for_each(|l| add(l, 0, 2)),
                _ => {}
            },
        }
    }

    pub fn is_assigned_once(&self, local: LocalId) -> bool {
        self.0.get(&local).is_some_and(|counts| counts.0 == 1)
    }
}

impl<'a> Folder<'a> {
    fn new(types: &'a Types, locals: &'a [Local], uses: Uses) -> Folder<'a> {
        Folder {
            types,
            locals,
            uses,
            pending: FxHashMap::default(),
            folded: FxHashSet::default(),
            clock: 0,
            written: FxHashMap::default(),
            last_fork: 0,
            last_wall: 0,
        }
    }

    fn tick(&mut self) -> u64 {
        self.clock += 1;
        self.clock
    }

    fn block(&mut self, block: &mut Block, result: Option<&mut Expr>) {
        block.iter_mut().for_each(|stmt| self.statement(stmt));
        result.into_iter().for_each(|result| self.expr(result));
        block.retain(|stmt| {
            defined(stmt).is_none_or(|local| {
                self.pending.remove(&local);
                !self.folded.contains(&local)
            })
        });
    }

    fn branch(&mut self, block: &mut Block) {
        self.last_fork = self.tick();
        self.block(block, None);
    }

    /// What is outside stays outside.
    fn repeated(&mut self, work: impl FnOnce(&mut Self)) {
        self.last_wall = self.tick();
        work(self);
    }

    fn statement(&mut self, stmt: &mut Stmt) {
        match &mut stmt.kind {
            StmtKind::If(condition, then, otherwise) => {
                self.expr(condition);
                self.branch(then);
                self.branch(otherwise);
            }
            StmtKind::Either(branches) => branches.iter_mut().for_each(|block| self.branch(block)),
            StmtKind::Scope(_, body) => self.block(body, None),
            StmtKind::For(_, domain, body) => {
                self.expr(domain);
                self.repeated(|folder| folder.block(body, None));
            }
            StmtKind::Loop(body) => self.repeated(|folder| folder.block(body, None)),
            _ => self.children(NodeMut::Stmt(stmt)),
        }
        let now = self.tick();
        match &stmt.kind {
            StmtKind::Assign(place, value) => {
                self.written.insert(key(place.root), now);
                if let ExprKind::Call(..) = value.kind {
                    self.last_fork = now;
                }
                if let Some(local) = defined(stmt).filter(|&local| self.may_fold(local, value)) {
                    let value = value.clone();
                    self.pending.insert(local, Definition { value, time: now });
                }
            }
            StmtKind::Assert(..) | StmtKind::Scope(..) => {}
            StmtKind::Choose(local, _) => {
                self.written.insert(key(Root::Local(*local)), now);
                self.last_fork = now;
            }
            StmtKind::Await(_) | StmtKind::If(..) | StmtKind::Either(_) => self.last_fork = now,
            StmtKind::Exit(_) | StmtKind::Goto(_) => self.last_fork = now,
            _ => self.last_wall = now,
        }
    }

    fn children(&mut self, node: NodeMut<'_>) {
        node.for_each_child(&mut |child| match child {
            NodeMut::Expr(expr) => self.expr(expr),
            NodeMut::Stmt(stmt) => self.statement(stmt),
        });
    }

    fn expr(&mut self, expr: &mut Expr) {
        let parts: &mut [Expr] = match &mut expr.kind {
            ExprKind::Local(local) => {
                let local = *local;
                let definition = self.pending.remove(&local);
                if let Some(Definition { value, .. }) = definition.filter(|d| self.is_current(d)) {
                    self.folded.insert(local);
                    *expr = value;
                }
                return;
            }
            ExprKind::Block(body, result) => return self.block(body, Some(result)),
            ExprKind::Quantify { .. } | ExprKind::Collect { .. } => {
                return self.repeated(|folder| folder.children(NodeMut::Expr(expr)));
            }
            ExprKind::Logic(_, sides) => &mut **sides,
            ExprKind::If(parts) => &mut **parts,
            // These are written as if they were lazy.
            ExprKind::Apply(Op::And | Op::Or | Op::Select, operands) => operands,
            _ => return self.children(NodeMut::Expr(expr)),
        };
        for part in parts {
            self.expr(part);
            self.last_fork = self.tick();
        }
    }

    fn may_fold(&self, local: LocalId, value: &Expr) -> bool {
        let Local { name, ty } = &self.locals[local.index()];
        let is_checked = self.types.is_refined(*ty) && *ty != value.ty;
        let mut nodes = 0;
        let mut is_unfit = |node: Node<'_>| {
            nodes += 1;
            let is_plain = matches!(node, Node::Expr(e) if !matches!(e.kind, ExprKind::Call(..)));
            nodes > MOST_NODES || !is_plain
        };
        name.is_empty()
            && self.uses.0.get(&local) == Some(&(1, 1))
            && !is_checked
            && !Node::Expr(value).any(&mut is_unfit)
    }

    /// Whether the value would be the same here, and would fault in the same runs.
    fn is_current(&self, Definition { value, time }: &Definition) -> bool {
        let has_changed = |root| self.written.get(&key(root)).is_some_and(|at| at > time);
        let mut is_stale = |node: Node<'_>| match node {
            Node::Expr(expr) => match expr.kind {
                ExprKind::Var(var) => has_changed(Root::Var(var)),
                ExprKind::Local(local) => has_changed(Root::Local(local)),
                ExprKind::Apply(op, _) => {
                    let checks = matches!(op, Op::Tuple | Op::Variant(_));
                    let may_fault = op.may_fault() || (checks && expr.ty != TypeId::OPAQUE);
                    may_fault && self.last_fork > *time
                }
                _ => false,
            },
            Node::Stmt(_) => true,
        };
        self.last_wall < *time && !Node::Expr(value).any(&mut is_stale)
    }
}

/// The local that a statement assigns as a whole.
pub(super) fn defined(stmt: &Stmt) -> Option<LocalId> {
    match &stmt.kind {
        StmtKind::Assign(place, _) if place.path.is_empty() => match place.root {
            Root::Local(local) => Some(local),
            Root::Var(_) => None,
        },
        _ => None,
    }
}

fn key(root: Root) -> (bool, u32) {
    match root {
        Root::Var(var) => (true, var.0),
        Root::Local(local) => (false, local.0),
    }
}
