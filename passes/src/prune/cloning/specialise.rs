//! Runs an action as far as is possible without the variables, and keeps the rest.

use super::definitions::{Definition, Definitions, Env, literal};
use super::flow::{Flow, Point};
use super::graph::{Graph, Piece};
use super::{GiveUp, MAX_COPIES, StateCopy};
use mcspec_ir::{
    Access, Automaton, Expr, ExprKind, LocalId, Node, Place, Root, Stmt, StmtKind, Value,
    walk_block,
};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::rc::Rc;

/// Points passed and options met, in all.
const FUEL: usize = 4_000_000;
/// Of one step, before its choices are merged.
const MAX_PIECES: usize = 600_000;
pub(super) struct Specialiser<'a> {
    pub definitions: Definitions<'a>,
    pub copies: Vec<StateCopy>,
    numbers: FxHashMap<StateCopy, u32>,
    automaton: &'a Automaton,
    flows: FxHashMap<u32, Rc<Flow<'a>>>,
    /// The locals that are worked out from themselves. Their formulas would grow in a loop, but
    /// their values are few.
    accumulators: FxHashSet<LocalId>,
    fuel: usize,
    variables: Variables,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Variables {
    Tested,
    /// Before a choice, one case for each value of those that loops read, so that no test of them
    /// comes between two choices.
    Enumerated,
}

/// A point of the action, with the definitions there.
type Situation = (usize, Env);

/// On to the next point, where nothing is left to do at run time.
type Progress = ControlFlow<Piece<Situation>, usize>;

impl<'a> Specialiser<'a> {
    pub fn new(
        automaton: &'a Automaton,
        definitions: Definitions<'a>,
        variables: Variables,
    ) -> Specialiser<'a> {
        let mut accumulators = FxHashSet::default();
        for action in automaton.states.iter().flat_map(|state| &state.action) {
            walk_block(action, &mut |node| accumulators.extend(accumulated(node)));
        }
        Specialiser {
            definitions,
            copies: Vec::new(),
            numbers: FxHashMap::default(),
            automaton,
            flows: FxHashMap::default(),
            accumulators,
            fuel: FUEL,
            variables,
        }
    }

    /// Its number among the copies.
    pub fn copy(&mut self, copy: StateCopy) -> Result<u32, GiveUp> {
        let number = *self.numbers.entry(copy).or_insert_with_key(|copy| {
            self.copies.push(copy.clone());
            self.copies.len() as u32 - 1
        });
        (self.copies.len() <= MAX_COPIES)
            .then_some(number)
            .ok_or(GiveUp)
    }

    pub fn step_from(&mut self, state: u32, env: Env) -> Result<Graph, GiveUp> {
        if !self.flows.contains_key(&state) {
            let action = self.automaton.states[state as usize].action.as_deref();
            let flow = Flow::of(action.unwrap_or_default(), self.automaton)?;
            self.flows.insert(state, Rc::new(flow));
        }
        let flow = self.flows[&state].clone();
        let (start, first) = self.run(&flow, (flow.entry, env))?;
        let mut known = FxHashMap::from_iter([(start, 0)]);
        let (mut waiting, mut pieces) = (VecDeque::from([first]), Vec::new());
        while let Some(piece) = waiting.pop_front() {
            pieces.push(piece.try_map(|next| {
                let (situation, piece) = self.run(&flow, next)?;
                let count = known.len();
                let number = known.entry(situation).or_insert_with(|| {
                    waiting.push_back(piece);
                    count
                });
                (count < MAX_PIECES).then_some(*number).ok_or(GiveUp)
            })?);
        }
        Graph::of(pieces, &mut self.fuel)
    }

    /// Goes on to the first point that leaves something to do at run time.
    fn run(
        &mut self,
        flow: &Flow,
        (mut point, mut env): Situation,
    ) -> Result<(Situation, Piece<Situation>), GiveUp> {
        loop {
            self.spend(1)?;
            env.locals
                .retain(|local, _| flow.live[point].contains(local));
            match self.advance(flow, point, &mut env)? {
                Progress::Continue(next) => point = next,
                Progress::Break(piece) => return Ok(((point, env), piece)),
            }
        }
    }

    /// Changes the definitions of locals only if it goes on.
    fn advance(&mut self, flow: &Flow, point: usize, env: &mut Env) -> Result<Progress, GiveUp> {
        let piece = match &flow.points[point] {
            Point::Rest(state) => {
                env.variables.clear();
                Piece::Rest(self.copy((*state, env.clone()))?)
            }
            Point::Either(options) if let [only] = options[..] => {
                return Ok(Progress::Continue(only));
            }
            Point::Either(options) => {
                Piece::Choice(options.iter().map(|&next| (next, env.clone())).collect())
            }
            Point::If(condition, sides) => {
                let condition = self.definitions.fold(condition, env)?;
                if let Some(truth) = literal(&condition) {
                    return Ok(Progress::Continue(sides[usize::from(!truth.is_true())]));
                }
                Piece::If(condition, sides.map(|next| (next, env.clone())))
            }
            Point::Do(stmt, next) => return self.statement(flow, [point, *next], stmt, env),
        };
        Ok(Progress::Break(piece))
    }

    fn statement(
        &mut self,
        flow: &Flow,
        [point, next]: [usize; 2],
        stmt: &Stmt,
        env: &mut Env,
    ) -> Result<Progress, GiveUp> {
        let kind = match &stmt.kind {
            StmtKind::Choose(local, domain) => {
                if let Some(cases) = self.enumerate(flow, point, env)? {
                    return Ok(Progress::Break(cases));
                }
                let domain = self.definitions.fold(domain, env)?;
                let options = literal(&domain).ok_or(GiveUp)?.items();
                if !options.is_empty() && !flow.live[next].contains(local) {
                    return Ok(Progress::Continue(next));
                }
                self.spend(options.len())?;
                let ways = options.iter().map(|value| (next, with(env, *local, value)));
                return Ok(Progress::Break(Piece::Choice(ways.collect())));
            }
            StmtKind::Await(condition) => match self.definitions.fold(condition, env)? {
                always if literal(&always) == Some(&Value::Bool(true)) => {
                    return Ok(Progress::Continue(next));
                }
                condition => StmtKind::Await(condition),
            },
            StmtKind::Assign(place, value) => {
                let value = self.definitions.fold(value, env)?;
                let var = match (place.root, &place.path[..]) {
                    (Root::Var(var), _) => var,
                    (Root::Local(local), []) => {
                        return self.define(flow, next, (local, value, stmt), env);
                    }
                    _ => return Err(GiveUp),
                };
                let mut lasting = env
                    .locals
                    .iter()
                    .filter(|(local, _)| flow.live[next].contains(local));
                let threatened = lasting.find_map(|(&local, definition)| {
                    Some((
                        local,
                        self.definitions.formula_over(definition, var)?.clone(),
                    ))
                });
                if let Some((local, formula)) = threatened {
                    return self.split(point, (local, formula, stmt), env);
                }
                StmtKind::Assign(self.place(place, env)?, value)
            }
            _ => return Err(GiveUp),
        };
        let kept = Stmt::new(kind, stmt.span);
        let mut after = env.clone();
        after.variables.clear();
        Ok(Progress::Break(Piece::Do(kept, (next, after))))
    }

    fn define(
        &mut self,
        flow: &Flow,
        next: usize,
        (local, value, stmt): (LocalId, Expr, &Stmt),
        env: &mut Env,
    ) -> Result<Progress, GiveUp> {
        if let Some(constant) = literal(&value).filter(|it| self.definitions.fits(it, local)) {
            env.locals
                .insert(local, Definition::Value(constant.clone()));
            return Ok(Progress::Continue(next));
        }
        let is_read = flow.live[next].contains(&local);
        let is_formula = is_read && !self.accumulators.contains(&local);
        let formula = is_formula
            .then(|| self.definitions.formula(&value))
            .flatten();
        if is_read && formula.is_none() {
            return self.split(next, (local, value, stmt), env);
        }
        let mut after = env.clone();
        after.locals.extend(formula.map(|formula| (local, formula)));
        if self.definitions.is_safe(local, &value) {
            *env = after;
            return Ok(Progress::Continue(next));
        }
        let check = assignment(local, value, stmt);
        Ok(Progress::Break(Piece::Do(check, (next, after))))
    }

    /// Works the value out at run time, and goes on with one copy for each that it can be.
    fn split(
        &mut self,
        next: usize,
        (local, value, stmt): (LocalId, Expr, &Stmt),
        env: &Env,
    ) -> Result<Progress, GiveUp> {
        let values = self.definitions.values(local, &value)?;
        self.spend(values.len())?;
        let ways = values.iter().map(|value| (next, with(env, local, value)));
        Ok(Progress::Break(Piece::Cases {
            assignment: Some(assignment(local, value, stmt)),
            subject: Expr::local(local, self.definitions.type_of(local), stmt.span),
            ways: ways.collect(),
            values,
        }))
    }

    /// Comes back to the point with each value of a variable that is still to be enumerated.
    fn enumerate(
        &mut self,
        flow: &Flow,
        point: usize,
        env: &Env,
    ) -> Result<Option<Piece<Situation>>, GiveUp> {
        if self.variables == Variables::Tested {
            return Ok(None);
        }
        self.spend(flow.read_in_loops.len())?;
        let reads = flow.read_in_loops.iter();
        let mut folded = reads.filter_map(|read| self.definitions.fold(read, env).ok());
        let Some((var, subject, values)) =
            folded.find_map(|it| self.definitions.small_variable(&it))
        else {
            return Ok(None);
        };
        self.spend(values.len())?;
        let ways = values.iter().map(|value| {
            let mut env = env.clone();
            env.variables.insert(var, value.clone());
            (point, env)
        });
        Ok(Some(Piece::Cases {
            assignment: None,
            subject,
            ways: ways.collect(),
            values,
        }))
    }

    fn place(&self, place: &Place, env: &Env) -> Result<Place, GiveUp> {
        let path = place.path.iter().map(|access| match access {
            Access::Index(index) => self.definitions.fold(index, env).map(Access::Index),
            field => Ok(field.clone()),
        });
        Ok(Place {
            root: place.root,
            path: path.collect::<Result<_, _>>()?,
        })
    }

    fn spend(&mut self, amount: usize) -> Result<(), GiveUp> {
        self.fuel = self.fuel.checked_sub(amount).ok_or(GiveUp)?;
        Ok(())
    }
}

fn with(env: &Env, local: LocalId, value: &Value) -> Env {
    let mut env = env.clone();
    env.locals.insert(local, Definition::Value(value.clone()));
    env
}

fn assignment(local: LocalId, value: Expr, at: &Stmt) -> Stmt {
    Stmt {
        span: at.span,
        ..Stmt::assign(Root::Local(local), value)
    }
}

/// The local that a statement assigns a value worked out from itself.
fn accumulated(node: Node) -> Option<LocalId> {
    let Node::Stmt(stmt) = node else { return None };
    let StmtKind::Assign(place, value) = &stmt.kind else {
        return None;
    };
    let Root::Local(local) = place.root else {
        return None;
    };
    let mut reads = |node| matches!(node, Node::Expr(read) if read.kind == ExprKind::Local(local));
    Node::Expr(value).any(&mut reads).then_some(local)
}
