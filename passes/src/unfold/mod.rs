//! Rewrites a model over scalar variables, by running its code on partly known values.
//!
//! What is known is worked out now: instances, loops and quantifiers over known sets, and calls are
//! expanded. What is not known becomes code, one operation at a time, with equal operations shared.
//! A value that is too large or too loose to split stays whole, and so do the operations on it.

mod branch;
mod builder;
mod calls;
mod collections;
mod comprehension;
mod convert;
mod expr;
mod iterate;
mod keyed;
mod merge;
mod scalar;
mod shapes;
mod splice;
mod stmt;
mod store;
mod sweep;
mod sym;
mod units;
mod ways;

pub use builder::Effort;
pub(crate) use shapes::MAX_KEYS;
pub use units::unfold_by_units;

use builder::{Builder, Stop};
use mcspec_ir::{
    Automaton, AutomatonId, ControlState, Effects, Expr, FnId, Function, Model, Mover, Property,
    Routine, Shape, Unfolded, Value, Variable,
};
use std::cell::Cell;
use std::collections::BTreeMap;
use sym::Sym;

const FAILURES_A_HALVING: u32 = 3;
const MOST_HALVINGS: u32 = 8;

/// The model must have been through [`prune`](crate::prune).
pub fn unfold(model: &Model) -> Unfolded {
    unfold_at(model, Effort::Full)
}

/// With no more than this effort.
pub fn unfold_at(model: &Model, effort: Effort) -> Unfolded {
    let unfolder = Unfolder::new(model, effort);
    let actions = (0..model.automata.len()).flat_map(|index| {
        let (id, source) = (AutomatonId::new(index), &model.automata[index]);
        let plain = unfolder.within_budget(|effort| unfolder.automaton(id, source, effort));
        let unfold = |spliced: &Automaton| unfolder.automaton(id, spliced, effort).ok();
        match effort {
            Effort::Full => splice::improve(model, source, plain, unfold),
            _ => plain,
        }
    });
    let (origins, automata): (Vec<Mover>, Vec<Automaton>) = actions.unzip();
    let functions = unfolder.functions(&automata);
    let Unfolder {
        mut target, shapes, ..
    } = unfolder;
    target.automata = automata;
    functions
        .into_iter()
        .for_each(|(id, routine)| target.functions[id.index()].routine = routine);
    Unfolded {
        model: target,
        shapes,
        origins,
    }
}

/// What all code of one model shares while it is unfolded.
struct Unfolder<'m> {
    source: &'m Model,
    effort: Effort,
    /// Holds the scalar variables, and will hold the result.
    target: Model,
    shapes: Vec<Shape>,
    /// For each variable of the source: its value, made of scalar variables.
    stored: Vec<Sym>,
    /// For each function: whether it reads a variable or chooses, itself or through a call.
    reads_state: Vec<bool>,
    /// Attempts that went over their budget.
    failures: Cell<u32>,
}

/// The result before any code is unfolded.
fn skeleton(source: &Model) -> Unfolded {
    let mut types = source.types.clone();
    let mut variables: Vec<Variable> = Vec::new();
    let shapes = source
        .variables
        .iter()
        .map(|variable| shapes::split(variable, &mut types, &mut variables))
        .collect();
    let emptied = |function: &Function| Function {
        name: function.name.clone(),
        routine: no_code(),
        ..*function
    };
    let model = Model {
        units: source.units.clone(),
        types,
        variables,
        functions: source.functions.iter().map(emptied).collect(),
        init: Vec::new(),
        automata: Vec::new(),
        finished: source.finished,
        event: None,
        properties: source.properties.clone(),
    };
    Unfolded {
        model,
        shapes,
        origins: Vec::new(),
    }
}

/// Of a function that nothing needs.
fn no_code() -> Routine {
    Routine::of_expr(Vec::new(), Expr::unit(builder::NOWHERE))
}

impl<'m> Unfolder<'m> {
    fn new(source: &'m Model, effort: Effort) -> Unfolder<'m> {
        let Unfolded {
            model: target,
            shapes,
            ..
        } = skeleton(source);
        let stored = shapes
            .iter()
            .map(|shape| Sym::stored(shape, &target))
            .collect();
        Unfolder {
            source,
            effort,
            target,
            shapes,
            stored,
            reads_state: state_readers(source),
            failures: Cell::new(0),
        }
    }

    /// The predicates, and whatever unfolded code still calls.
    fn functions(&self, automata: &[Automaton]) -> BTreeMap<FnId, Routine> {
        let mut called = Effects::default();
        for action in automata
            .iter()
            .filter_map(|automaton| automaton.states[0].action.as_ref())
        {
            mcspec_ir::walk_block(action, &mut |node| called.note(node));
        }
        let predicates = self
            .source
            .properties
            .iter()
            .flat_map(Property::predicates_and_probes);
        let mut waiting: Vec<FnId> = predicates
            .chain([self.source.finished])
            .chain(called.calls)
            .collect();
        let mut functions = BTreeMap::new();
        while let Some(id) = waiting.pop() {
            functions.entry(id).or_insert_with(|| {
                let routine = self.within_budget(|effort| Builder::new(self, effort).function(id));
                let mut called = Effects::default();
                routine.walk(&mut |node| called.note(node));
                waiting.extend(called.calls);
                routine
            });
        }
        functions
    }

    /// One action for each control state and, effort allowing, for each instance.
    fn automaton(
        &self,
        id: AutomatonId,
        source: &Automaton,
        effort: Effort,
    ) -> Result<Vec<(Mover, Automaton)>, Stop> {
        let expanded = effort == Effort::Full || source.instances() == 1;
        let indices = |values: &Vec<Value>| (0..values.len() as i64).map(Value::Int).collect();
        let params: Vec<Vec<Value>> = source
            .params
            .iter()
            .filter(|_| !expanded)
            .map(indices)
            .collect();
        let mut builder = Builder::new(self, effort);
        let mut actions = Vec::new();
        for instance in 0..if expanded { source.instances() } else { 1 } {
            for (state, ControlState { span, .. }) in (0..).zip(&source.states) {
                let Some(rule) = builder.rule(source, expanded.then_some(instance), state)? else {
                    continue;
                };
                let action = Automaton {
                    name: source.name.clone(),
                    params: params.clone(),
                    locals: rule.locals,
                    states: vec![ControlState {
                        span: *span,
                        keeps: Vec::new(),
                        action: Some(rule.body),
                    }],
                    control: None,
                    ..*source
                };
                actions.push((
                    Mover {
                        automaton: id,
                        instance,
                    },
                    action,
                ));
            }
        }
        Ok(actions)
    }

    /// Tries less and less expansion until the code is small enough.
    fn within_budget<T>(&self, attempt: impl Fn(Effort) -> Result<T, Stop>) -> T {
        let efforts = [Effort::Full, Effort::SharedInstances, Effort::Least].into_iter();
        let done = efforts
            .skip_while(|&effort| effort != self.effort)
            .find_map(|effort| attempt(effort).inspect_err(|_| self.note_waste()).ok());
        done.expect("the least effort has no budget to exceed")
    }

    fn note_waste(&self) {
        self.failures.set(self.failures.get() + 1);
    }

    /// What the budgets are divided by. It doubles with every few attempts that were given up, so
    /// that all of those together cost no more than a few whole budgets.
    fn thrift(&self) -> usize {
        1 << (self.failures.get() / FAILURES_A_HALVING).min(MOST_HALVINGS)
    }
}

fn state_readers(model: &Model) -> Vec<bool> {
    let mut callers = vec![Vec::new(); model.functions.len()];
    let mut waiting = Vec::new();
    for (index, function) in model.functions.iter().enumerate() {
        let mut effects = Effects::default();
        function.routine.walk(&mut |node| effects.note(node));
        effects
            .calls
            .iter()
            .for_each(|callee| callers[callee.index()].push(index));
        if !effects.reads.is_empty() || effects.chooses {
            waiting.push(index);
        }
    }
    let mut reads = vec![false; model.functions.len()];
    while let Some(index) = waiting.pop() {
        if !std::mem::replace(&mut reads[index], true) {
            waiting.extend(&callers[index]);
        }
    }
    reads
}
