//! The actions of one instance, as far as they serve a goal.
//!
//! A jump or a communication does not leave the code around it: it sets the instance's *flow*,
//! which what follows tests. So every way joins again, and the parties can run one after another.

use super::code::{self, Role, and, blocked, branch, is_number, require, set};
use super::loops::{Cycle, Escape};
use super::reach::{Goal, Group, Stage};
use super::{Bindings, Lowerer, Matcher};
use crate::codes;
use crate::typed::{Ending, Step, StepKind};
use mcspec_ir::module::TypeExpr;
use mcspec_ir::{Access, Block, Expr, ExprKind, Op, Place, Stmt, StmtKind, TypeId};
use mcspec_syntax::Span;

/// The flow is one of these, or else the number of the site where the instance has stopped.
const JUMPED: i64 = -2;
const RUNNING: i64 = -1;
/// Of all the code made for a system, in steps.
const MAX_SIZE: usize = 1_000_000;

#[derive(Clone, Copy)]
pub struct Party<'g> {
    pub instance: usize,
    pub goal: &'g Goal,
}

/// Whether a path that gets to the end of some steps can still serve the goal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Beyond {
    Serves,
    Fails,
}

impl Lowerer<'_> {
    pub(super) fn flow(&mut self, instance: usize, span: Span) -> Expr {
        self.code.local(Role::Flow(instance), TypeId::INT, span)
    }

    pub(super) fn is_in(&self, instance: usize, states: impl Iterator<Item = usize>) -> Expr {
        let control = &self.storage[instance].control;
        let is_it = |state| code::test(Op::Is(state as u32), vec![control.clone()]);
        code::any_of(states.map(is_it).collect(), control.span)
    }

    /// From the state where the instance rests, through any others, to a site.
    pub(super) fn up_to_a_site(&mut self, party: Party) -> Block {
        let (instance, span) = (party.instance, self.system.instances[party.instance].span);
        let (flow, chains) = (self.flow(instance, span), self.chains);
        let groups = &chains[self.system.instances[instance].process].groups;
        let mut code = vec![set(&flow, Expr::int(JUMPED, span))];
        for group in groups.iter().filter(|it| party.goal.states[it.states[0]]) {
            let is_here = self.is_in(instance, group.states.iter().copied());
            let enters = and(is_number(&flow, JUMPED), is_here);
            if !group.is_cyclic {
                code.push(branch(enters, self.one_state(party, group), Vec::new()));
                continue;
            }
            let cycle = Cycle {
                party,
                condition: enters,
                escape: self.escape_from(party, group),
                span: self.system.process_of(instance).states[group.states[0]]
                    .0
                    .span,
            };
            code.extend(self.cycle(&cycle, &|lowerer| lowerer.one_state(party, group)));
        }
        let stopped = vec![flow, Expr::int(RUNNING, span)];
        code.push(require(code::test(
            Op::Compare(mcspec_ir::Cmp::Gt),
            stopped,
        )));
        code
    }

    pub(super) fn run(&mut self, party: Party, steps: &[&Step], span: Span) -> Block {
        let beyond = match party.goal.stage {
            Stage::Lookout => Beyond::Serves,
            _ => Beyond::Fails,
        };
        let flow = self.flow(party.instance, span);
        let mut code = vec![set(&flow, Expr::int(RUNNING, span))];
        code.extend(self.sequence(party, steps, beyond, span));
        code
    }

    /// Stores each value in its variable, where its range is checked.
    pub(super) fn store(&mut self, instance: usize, values: Vec<(usize, Expr)>) -> Block {
        let whole = |(variable, value)| (variable, Vec::new(), value);
        self.store_parts(instance, values.into_iter().map(whole).collect())
    }

    fn escape_from(&self, party: Party, group: &Group) -> Escape {
        let process = self.system.process_of(party.instance);
        let mut out = Goal {
            stage: Stage::Before,
            sites: (0..process.sites.len()).collect(),
            states: vec![true; process.states.len()],
        };
        group.states.iter().for_each(|&it| out.states[it] = false);
        match group
            .states
            .iter()
            .any(|&it| out.exits(&process.states[it].1).leaves)
        {
            true => Escape::Possible,
            false => Escape::Impossible,
        }
    }

    /// The action of whichever state of the group the instance is in.
    fn one_state(&mut self, party: Party, group: &Group) -> Block {
        let states = &self.system.process_of(party.instance).states;
        let arm = |&state: &usize| {
            let (name, action) = &states[state];
            let code = self.run(party, &Vec::from_iter(action), name.span);
            (self.is_in(party.instance, [state].into_iter()), code)
        };
        code::one_of(group.states.iter().map(arm).collect())
    }

    fn block(&mut self, party: Party, steps: &[Step], beyond: Beyond, span: Span) -> Block {
        self.sequence(party, &Vec::from_iter(steps), beyond, span)
    }

    fn sequence(&mut self, party: Party, steps: &[&Step], beyond: Beyond, span: Span) -> Block {
        let mut exits = Vec::new();
        for step in steps {
            exits.push(party.goal.exits_of(step));
            if !exits[exits.len() - 1].falls {
                break;
            }
        }
        // Whether a path that has got to each step, or to the end, can serve.
        let mut serves = vec![beyond == Beyond::Serves; exits.len() + 1];
        for (at, exit) in exits.iter().enumerate().rev() {
            let is_watched = party.goal.stage == Stage::Lookout;
            serves[at] = is_watched || exit.leaves || exit.falls && serves[at + 1];
        }
        // Each stretch after the first runs only if the one before has not left.
        let mut stretches = vec![Vec::new()];
        for at in 0..=exits.len() {
            let before = at.checked_sub(1).map(|before| exits[before]);
            match before {
                Some(exit) if !exit.falls => break,
                Some(exit) if exit.leaves => stretches.push(Vec::new()),
                _ => {}
            }
            let last = stretches.len() - 1;
            if !serves[at] {
                stretches[last].extend(blocked(span));
                break;
            }
            if let Some(step) = steps.get(at) {
                let beyond = [Beyond::Fails, Beyond::Serves][usize::from(serves[at + 1])];
                stretches[last].extend(self.step(party, step, beyond));
            }
        }
        let (flow, mut code) = (self.flow(party.instance, span), stretches.remove(0));
        stretches.retain(|stretch| !stretch.is_empty());
        let guarded = |stretch| branch(is_number(&flow, RUNNING), stretch, Vec::new());
        code.extend(stretches.into_iter().map(guarded));
        code
    }

    fn step(&mut self, party: Party, step: &Step, beyond: Beyond) -> Block {
        let (instance, span) = (party.instance, step.span);
        self.size += 1;
        if self.size == MAX_SIZE {
            let (message, label) = (
                "the system is too large",
                "its code grows past the limit here",
            );
            self.report.error(codes::TOO_LARGE, message, span, label);
        }
        if self.size >= MAX_SIZE {
            return Vec::new();
        }
        let flow = self.flow(instance, span);
        match &step.kind {
            StepKind::Assign(parts) => {
                let stored = Bindings::new(&self.storage[instance].values);
                let access = |access: &Access| match access {
                    Access::Index(index) => Access::Index(stored.read(index)),
                    field => field.clone(),
                };
                let part = |(variable, path, value): &(usize, Vec<Access>, Expr)| {
                    let value = Expr {
                        span,
                        ..stored.read(value)
                    };
                    (*variable, path.iter().map(access).collect(), value)
                };
                self.store_parts(instance, parts.iter().map(part).collect())
            }
            StepKind::Any(choices, guard) => self.any(instance, choices, guard.as_ref(), span),
            StepKind::Reset(variables) => {
                let cells = variables
                    .iter()
                    .map(|&it| &self.storage[instance].cells[it]);
                let none = |cell: &Expr| Expr::apply(Op::Variant(0), Vec::new(), cell.ty, span);
                cells.map(|cell| set(cell, none(cell))).collect()
            }
            StepKind::Communicate(_) if party.goal.stage == Stage::Lookout => blocked(span),
            StepKind::Communicate(site) => vec![set(&flow, Expr::int(*site as i64, span))],
            StepKind::To(state) => {
                let control = &self.storage[instance].control;
                let state = Expr::apply(Op::Variant(*state as u32), Vec::new(), control.ty, span);
                vec![set(control, state), set(&flow, Expr::int(JUMPED, span))]
            }
            StepKind::Select(branches) => {
                let ways = branches
                    .iter()
                    .map(|it| self.block(party, it, beyond, span));
                code::either(ways.filter(|way| *way != blocked(span)).collect(), span)
            }
            StepKind::If(condition, then, otherwise) => {
                let [then, otherwise] =
                    [then, otherwise].map(|it| self.block(party, it, beyond, span));
                vec![branch(self.read(instance, condition), then, otherwise)]
            }
            StepKind::Case(value, arms) => {
                let held = self.code.local(Role::Temporary(span, 0), value.ty, span);
                let mut lowered = Vec::new();
                for (pattern, body) in arms {
                    let mut bindings = Bindings::new(&self.storage[instance].values);
                    let mut matcher = Matcher {
                        tables: &mut self.tables,
                        bindings: &mut bindings,
                        takes_any: None,
                    };
                    let matches = matcher.pattern(pattern, &held);
                    let mut code = self.store(instance, bindings.bound);
                    code.extend(self.block(party, body, beyond, span));
                    lowered.push((matches, code));
                }
                let mut code = vec![set(&held, self.read(instance, value))];
                code.extend(code::first_of(lowered, blocked(span)));
                code
            }
            StepKind::While(condition, body, ending) => {
                let (condition, exits) = (self.read(instance, condition), party.goal.exits(body));
                let escape = match ending {
                    Ending::Certain => Escape::Certain,
                    Ending::Never if !has_exit(body) => Escape::Impossible,
                    Ending::Never if !exits.leaves && party.goal.stage == Stage::Before => {
                        Escape::Impossible
                    }
                    _ => Escape::Possible,
                };
                let condition = match exits.leaves {
                    true => and(is_number(&flow, RUNNING), condition),
                    false => condition,
                };
                let cycle = Cycle {
                    party,
                    condition,
                    escape,
                    span,
                };
                self.cycle(&cycle, &|it| it.block(party, body, Beyond::Serves, span))
            }
        }
    }

    fn read(&self, instance: usize, expr: &Expr) -> Expr {
        Bindings::new(&self.storage[instance].values).read(expr)
    }

    fn any(
        &mut self,
        instance: usize,
        choices: &[(usize, TypeExpr)],
        guard: Option<&Expr>,
        span: Span,
    ) -> Block {
        let (mut code, mut bindings) = (Vec::new(), Bindings::new(&self.storage[instance].values));
        for (variable, ty) in choices {
            let name = &self.system.process_of(instance).variables[*variable].name;
            let role = Role::Chosen(name.name.clone());
            let local = self.code.local(role, self.tables.ty(ty, span), span);
            code.push(self.tables.choose(&local, ty));
            bindings.bound.push((*variable, local));
        }
        code.extend(guard.map(|guard| require(bindings.read(guard))));
        code.extend(self.store(instance, bindings.bound));
        code
    }

    /// All values are worked out before any variable changes.
    fn store_parts(&mut self, instance: usize, parts: Vec<(usize, Vec<Access>, Expr)>) -> Block {
        let (mut code, mut commits) = (Vec::new(), Vec::new());
        for (variable, path, value) in parts {
            let declared = &self.system.process_of(instance).variables[variable];
            let (storage, span) = (&self.storage[instance], value.span);
            let (cell, old) = (&storage.cells[variable], &storage.values[variable]);
            let held = self
                .code
                .local(Role::Stored(declared.name.name.clone()), old.ty, span);
            if !path.is_empty() {
                code.push(set(&held, old.clone()));
            }
            let root = code::root(&held);
            code.push(Stmt::new(
                StmtKind::Assign(Place { root, path }, value),
                span,
            ));
            commits.push(set(
                cell,
                Expr::apply(Op::Variant(1), vec![held], cell.ty, span),
            ));
        }
        code.extend(commits);
        code
    }
}

impl crate::tables::Tables {
    /// Gives a local each value of a type.
    pub(super) fn choose(&mut self, local: &Expr, ty: &TypeExpr) -> Stmt {
        let all = ExprKind::All(self.ty(ty, local.span));
        let all = self.expr(all, &TypeExpr::Set(ty.clone().into()), local.span);
        Stmt::new(StmtKind::Choose(code::id(local), all), local.span)
    }
}

fn has_exit(steps: &[Step]) -> bool {
    steps.iter().any(|step| {
        matches!(step.kind, StepKind::To(_) | StepKind::Communicate(_))
            || step.kind.blocks().into_iter().any(|block| has_exit(block))
    })
}
