//! An action as a control flow graph, with the locals that are live at each point.

use super::GiveUp;
use mcspec_ir::{
    Automaton, Expr, ExprKind, Label, LocalId, Node, Root, Stmt, StmtKind, walk_block,
};
use std::collections::BTreeSet;

pub(super) struct Flow<'a> {
    pub points: Vec<Point<'a>>,
    /// By point: the locals that may be read from there on before they are assigned.
    pub live: Vec<BTreeSet<LocalId>>,
    pub entry: usize,
    /// One read of each variable and local that a loop reads.
    pub read_in_loops: Vec<&'a Expr>,
    scopes: Vec<(Label, usize)>,
}

pub(super) enum Point<'a> {
    /// A statement with no blocks, and the point after it.
    Do(&'a Stmt, usize),
    If(&'a Expr, [usize; 2]),
    /// With one option, a plain jump.
    Either(Vec<usize>),
    Rest(u32),
}

impl<'a> Flow<'a> {
    pub fn of(action: &'a [Stmt], automaton: &Automaton) -> Result<Flow<'a>, GiveUp> {
        let mut flow = Flow {
            // Every way ends in a `Goto`, so none comes to this end of the action.
            points: vec![Point::Rest(0)],
            live: Vec::new(),
            entry: 0,
            read_in_loops: Vec::new(),
            scopes: Vec::new(),
        };
        flow.entry = flow.block(action, 0)?;
        flow.live = vec![BTreeSet::new(); flow.points.len()];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for point in 0..flow.points.len() {
                let live = flow.live_at(point, automaton);
                changed |= live != flow.live[point];
                flow.live[point] = live;
            }
        }
        Ok(flow)
    }

    fn block(&mut self, block: &'a [Stmt], next: usize) -> Result<usize, GiveUp> {
        let mut backwards = block.iter().rev();
        backwards.try_fold(next, |next, stmt| self.statement(stmt, next))
    }

    fn statement(&mut self, stmt: &'a Stmt, next: usize) -> Result<usize, GiveUp> {
        let point = match &stmt.kind {
            StmtKind::If(condition, then, otherwise) => {
                let sides = [self.block(then, next)?, self.block(otherwise, next)?];
                Point::If(condition, sides)
            }
            StmtKind::Either(branches) => {
                let entries = branches.iter().map(|branch| self.block(branch, next));
                Point::Either(entries.collect::<Result<_, _>>()?)
            }
            StmtKind::Loop(body) => {
                walk_block(body, &mut |node| {
                    if let Node::Expr(read) = node
                        && matches!(read.kind, ExprKind::Var(_) | ExprKind::Local(_))
                        && !self.read_in_loops.iter().any(|it| it.kind == read.kind)
                    {
                        self.read_in_loops.push(read);
                    }
                });
                let head = self.points.len();
                self.points.push(Point::Either(Vec::new()));
                self.points[head] = Point::Either(vec![self.block(body, head)?]);
                return Ok(head);
            }
            StmtKind::Scope(label, body) => {
                self.scopes.push((*label, next));
                let entry = self.block(body, next);
                self.scopes.pop();
                return entry;
            }
            StmtKind::Exit(label) => {
                let scope = self.scopes.iter().rfind(|(open, _)| open == label);
                return Ok(scope.expect("an exit is inside its scope").1);
            }
            StmtKind::Goto(state) => Point::Rest(*state),
            StmtKind::Assign(..) | StmtKind::Await(_) | StmtKind::Choose(..) => {
                Point::Do(stmt, next)
            }
            _ => return Err(GiveUp),
        };
        self.points.push(point);
        Ok(self.points.len() - 1)
    }

    fn live_at(&self, point: usize, automaton: &Automaton) -> BTreeSet<LocalId> {
        let after = |points: &[usize]| -> BTreeSet<LocalId> {
            points
                .iter()
                .flat_map(|&next| &self.live[next])
                .copied()
                .collect()
        };
        let (mut live, code) = match &self.points[point] {
            Point::Rest(state) => {
                return automaton.states[*state as usize]
                    .keeps
                    .iter()
                    .copied()
                    .collect();
            }
            Point::Either(options) => return after(options),
            Point::If(condition, sides) => (after(sides), Node::Expr(condition)),
            Point::Do(stmt, next) => {
                let mut live = after(&[*next]);
                match &stmt.kind {
                    StmtKind::Choose(local, _) => drop(live.remove(local)),
                    StmtKind::Assign(place, _) if let Root::Local(local) = place.root => {
                        live.remove(&local);
                    }
                    _ => {}
                }
                (live, Node::Stmt(stmt))
            }
        };
        code.walk(&mut |node| {
            if let Node::Expr(expr) = node
                && let ExprKind::Local(local) = expr.kind
            {
                live.insert(local);
            }
        });
        live
    }
}
