//! Keeps of a model what some properties depend on, with whatever can block or fault a step.
//!
//! For a property of single states, an automaton that writes nothing needed is left out whole. Any
//! other property sees every step, so it loses only harmless assignments to what nothing needs.

mod facts;
mod faults;
mod lift;
mod needs;

use crate::extract::Extractor;
use faults::Harmless;
use mcspec_ir::{
    AutomatonId, Claim, Effects, FnId, Model, PropertyId, Routine, StmtKind, VarId, walk_block,
};
use mcspec_syntax::Span;
use needs::{Code, Needs};
use std::collections::BTreeSet;

/// A model of its own, which holds no places: it changes only when its meaning may.
pub struct Slice {
    /// Its properties are those asked for, in order.
    pub model: Model,
    /// What its variables, automata and premises are in the whole model. A premise's span starts
    /// at its position here.
    pub variables: Vec<VarId>,
    pub automata: Vec<AutomatonId>,
    pub premises: Vec<Span>,
    /// The variables after this many matter only to `init`, and no step of the slice changes them.
    changing: usize,
}

/// Makes the slices of one pruned model, each at a cost in line with its own size.
pub struct Slicer<'m> {
    model: &'m Model,
    harmless: Harmless<'m>,
    /// By variable: the automata that may write it, and the parts of `init` that do.
    writers: Vec<Vec<AutomatonId>>,
    setters: Vec<Vec<usize>>,
    /// The parts of `init` that may block or fault. Every slice has them, so that a model with no
    /// initial state is still found out.
    strict_init: Vec<usize>,
}

impl<'m> Slicer<'m> {
    pub fn new(model: &'m Model) -> Slicer<'m> {
        let harmless = Harmless::of(model);
        let mut writers = vec![Vec::new(); model.variables.len()];
        for (index, automaton) in model.automata.iter().enumerate() {
            let mut effects = Effects::default();
            for action in automaton
                .states
                .iter()
                .filter_map(|state| state.action.as_ref())
            {
                walk_block(action, &mut |node| effects.note(node));
            }
            let written = effects
                .through_calls(&model.functions)
                .writes
                .into_iter()
                .chain(automaton.control);
            written.for_each(|var| writers[var.index()].push(AutomatonId::new(index)));
        }
        let mut setters = vec![Vec::new(); model.variables.len()];
        let mut strict_init = Vec::new();
        for (position, &part) in model.init.iter().enumerate() {
            Effects::of_function(part, &model.functions)
                .writes
                .iter()
                .for_each(|var| setters[var.index()].push(position));
            let is_plain = |stmt| {
                harmless.contains(stmt)
                    && matches!(stmt.kind, StmtKind::Assign(..) | StmtKind::Choose(..))
            };
            strict_init.extend(
                (!model.function(part).routine.body.iter().all(is_plain)).then_some(position),
            );
        }
        Slicer {
            model,
            harmless,
            writers,
            setters,
            strict_init,
        }
    }

    pub fn slice(&self, properties: &[PropertyId]) -> Slice {
        let model = self.model;
        let claims = || properties.iter().map(|&id| &model.property(id).claim);
        let sees_deadlock = claims().any(|claim| *claim == Claim::DeadlockFree);
        let mut needs = Needs::new(model, &self.harmless, &self.writers);
        if claims().any(|claim| !matches!(claim, Claim::Invariant(_) | Claim::Reachable(_))) {
            (0..model.automata.len())
                .for_each(|index| needs.add(Code::Automaton(AutomatonId::new(index))));
        }
        let predicates = properties
            .iter()
            .flat_map(|&id| model.property(id).predicates_and_probes());
        predicates
            .chain(sees_deadlock.then_some(model.finished))
            .for_each(|predicate| needs.add(Code::Function(predicate)));
        needs.settle();

        let automata = needs.automata();
        let mut extractor = Extractor::new(model);
        properties
            .iter()
            .for_each(|&id| extractor.property(model.property(id)));
        for &id in &automata {
            extractor.automaton(model.automaton(id), &|action| {
                needs.kept(Code::Automaton(id), action)
            });
        }
        if sees_deadlock {
            extractor.model.finished = extractor.function(model.finished);
        }
        extractor.copy_functions(&|id| needs.routine(id));
        let changing = extractor.model.variables.len();
        self.copy_init(&mut extractor);
        if !sees_deadlock {
            extractor.never_finished();
        }
        Slice {
            changing,
            ..Slice::of(extractor, automata)
        }
    }

    /// Adds what sets the variables met so far, and what that reads in turn.
    fn copy_init(&self, extractor: &mut Extractor) {
        let mut wanted: BTreeSet<usize> = BTreeSet::new();
        let mut waiting = self.strict_init.clone();
        for next in 0.. {
            for position in waiting
                .drain(..)
                .filter(|&position| wanted.insert(position))
            {
                extractor.function(self.model.init[position]);
            }
            extractor.copy_functions(&|id| whole_routine(self.model, id));
            let Some(var) = extractor.variables.originals.get(next) else {
                break;
            };
            waiting.extend(&self.setters[var.index()]);
        }
        extractor.model.init = wanted
            .into_iter()
            .map(|position| extractor.function(self.model.init[position]))
            .collect();
    }
}

impl Slice {
    /// All of a model, in its own order, with only these properties.
    pub fn whole(model: &Model, properties: &[PropertyId]) -> Slice {
        let mut extractor = Extractor::new(model);
        (0..model.variables.len()).for_each(|index| _ = extractor.variable(VarId::new(index)));
        model
            .automata
            .iter()
            .for_each(|automaton| extractor.automaton(automaton, &Clone::clone));
        extractor.model.init = model
            .init
            .iter()
            .map(|&part| extractor.function(part))
            .collect();
        extractor.model.finished = extractor.function(model.finished);
        properties
            .iter()
            .for_each(|&id| extractor.property(model.property(id)));
        extractor.copy_functions(&|id| whole_routine(model, id));
        Slice::of(
            extractor,
            (0..model.automata.len()).map(AutomatonId::new).collect(),
        )
    }

    fn of(extractor: Extractor, automata: Vec<AutomatonId>) -> Slice {
        let Extractor {
            model,
            variables,
            premises,
            ..
        } = extractor;
        Slice {
            changing: model.variables.len(),
            model,
            variables: variables.originals,
            automata,
            premises: premises.originals,
        }
    }
}

fn whole_routine(model: &Model, id: FnId) -> Routine {
    model.function(id).routine.clone()
}
