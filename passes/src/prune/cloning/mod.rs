//! Takes every local out of the state, as Pardini and Milazzo do: choices are expanded, each
//! control state gets a copy for each definition of its live locals, and the definitions take the
//! place of the locals. The steps are the same ones, so no transition is added.
//!
//! Copies are made as they are reached, and equal ones are shared. Where even so there are too
//! many, the automaton is left to keep its live locals, which means the same.

mod definitions;
mod flow;
mod graph;
mod specialise;

use definitions::{Definitions, Env};
use mcspec_ir::{
    Automaton, ControlState, Expr, ExprKind, Local, LocalId, Logic, Model, NodeMut, Op, Record,
    StmtKind, Type, TypeId, walk_block_up,
};
use rustc_hash::FxHashMap;
use specialise::{Specialiser, Variables};

/// Engines try the control states one by one, so many more would cost more than they save.
const MAX_COPIES: usize = 2048;
/// Of all the actions together.
const MAX_CODE: usize = 50_000;
/// A step with more ways is worth a second attempt.
const MAX_WAYS: u64 = 1 << 14;

/// The automaton is too large to clone, or has code that cloning does not follow.
struct GiveUp;

/// A control state, with the definition of each of its live locals.
type StateCopy = (u32, Env);

/// The model must have one automaton, whose states keep just their live locals.
pub(super) fn clone_states(model: &mut Model) {
    if let [automaton] = &model.automata[..]
        && automaton.params.is_empty()
        && let Some(control) = automaton.control
    {
        let control_type = model.types.element(model.variables[control.index()].ty);
        let attempt = |variables| Cloned::of(model, automaton, control_type, variables).ok();
        let first = attempt(Variables::Tested);
        let is_good = first.as_ref().is_some_and(|it| it.ways <= MAX_WAYS);
        let second = (!is_good).then(|| attempt(Variables::Enumerated)).flatten();
        if let Some(cloned) = first.into_iter().chain(second).min_by_key(|it| it.ways) {
            cloned.install(model, control_type);
        }
    }
}

struct Cloned {
    /// By the number that the actions use for each: the state that it is a copy of, and its name.
    copies: Vec<(u32, String, ControlState)>,
    /// The most that one step has.
    ways: u64,
}

impl Cloned {
    fn of(
        model: &Model,
        automaton: &Automaton,
        control_type: TypeId,
        variables: Variables,
    ) -> Result<Cloned, GiveUp> {
        let Type::Enum { variants, .. } = &model.types[control_type] else {
            unreachable!("a control state is a variant")
        };
        let mut types = model.types.clone();
        let definitions = Definitions::new(model, &mut types, automaton);
        let mut specialiser = Specialiser::new(automaton, definitions, variables);
        specialiser.copy((0, Env::default()))?;
        for (number, state) in (0..).zip(&automaton.states) {
            if state.action.is_none() {
                specialiser.copy((number, Env::default()))?;
            }
        }
        let (mut copies, mut code, mut ways) = (Vec::new(), 0, 0);
        while let Some((original, env)) = specialiser.copies.get(copies.len()).cloned() {
            let state = &automaton.states[original as usize];
            let mut action = None;
            if state.action.is_some() {
                let graph = specialiser.step_from(original, env.clone())?;
                code += graph.size();
                ways = graph.ways().max(ways);
                if code > MAX_CODE {
                    return Err(GiveUp);
                }
                action = Some(graph.code(LocalId::new(automaton.locals.len()), state.span));
            }
            let name = &variants[original as usize].name;
            let copy = ControlState {
                span: state.span,
                keeps: Vec::new(),
                action,
            };
            copies.push((original, specialiser.definitions.title(name, &env), copy));
        }
        Ok(Cloned { copies, ways })
    }

    /// The copies keep the order of their originals.
    fn install(self, model: &mut Model, control_type: TypeId) {
        let mut copies: Vec<_> = self.copies.into_iter().enumerate().collect();
        copies.sort_by_key(|(_, (original, ..))| *original);
        let (mut numbers, mut originals) = (vec![0; copies.len()], Vec::new());
        for (number, (found, (original, ..))) in (0..).zip(&copies) {
            numbers[*found] = number;
            originals.push(*original);
        }
        let mut namesakes: FxHashMap<String, usize> = FxHashMap::default();
        let (mut states, mut records) = (Vec::new(), Vec::new());
        for (_, (_, title, mut state)) in copies {
            walk_block_up(
                state.action.as_deref_mut().unwrap_or_default(),
                &mut |node| {
                    if let NodeMut::Stmt(stmt) = node
                        && let StmtKind::Goto(target) = &mut stmt.kind
                    {
                        *target = numbers[*target as usize];
                    }
                },
            );
            states.push(state);
            let count = namesakes.entry(title.clone()).or_default();
            *count += 1;
            records.push(Record {
                name: match count {
                    1 => title,
                    _ => format!("{title}, copy {count}"),
                },
                fields: Vec::new(),
            });
        }
        let mut ty = model.types[control_type].clone();
        if let Type::Enum { variants, .. } = &mut ty {
            *variants = records;
        }
        model.types.define(control_type, ty);
        model.automata[0].states = states;
        model.automata[0].locals.push(Local {
            name: String::new(),
            ty: TypeId::INT,
        });
        for function in &mut model.functions {
            function.routine.walk_up(&mut |node| {
                if let NodeMut::Expr(expr) = node {
                    test_for_copies(expr, control_type, &originals);
                }
            });
        }
    }
}

/// Turns a test for a control state into one for any of its copies.
fn test_for_copies(expr: &mut Expr, control_type: TypeId, originals: &[u32]) {
    if let ExprKind::Apply(Op::Is(tested), operands) = &expr.kind
        && operands[0].ty == control_type
    {
        let copies = (0..).zip(originals).filter(|(_, of)| *of == tested);
        let tests = copies
            .map(|(copy, _)| Expr::apply(Op::Is(copy), operands.clone(), TypeId::BOOL, expr.span));
        let any = tests.reduce(|a, b| Expr::logic(Logic::Or, a, b));
        *expr = any.unwrap_or(Expr::bool(false, expr.span));
    }
}
