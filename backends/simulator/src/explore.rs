//! The whole transition system of a small model.

use crate::stepper::{Setting, Stepper, Stop, no_initial_state};
use mcspec_ir::State;
use mcspec_ir::interp::Odometer;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

pub struct System {
    /// Breadth first, so the initial ones lead.
    pub states: Vec<Rc<State>>,
    pub initial: usize,
    pub labels: Vec<Rc<str>>,
    /// Distinct, in the order of their sources.
    pub edges: Vec<Edge>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Edge {
    pub from: usize,
    pub label: usize,
    /// `None` for a step that faults.
    pub to: Option<usize>,
}

/// Numbers things in the order of their first coming.
struct Numbering<T: ?Sized> {
    items: Vec<Rc<T>>,
    numbers: FxHashMap<Rc<T>, usize>,
}

/// `None` if the model has more than `most` states.
pub fn explore(setting: Setting, most: usize) -> Result<Option<System>, Stop> {
    let (model, mut stepper) = (setting.model, Stepper::new(setting));
    let (mut states, mut labels) = (Numbering::<State>::new(), Numbering::<str>::new());
    let too_many = stepper.find_start(&mut Odometer::default(), |(state, _)| {
        (states.number(state.into()) >= most).then_some(())
    })?;
    if too_many.is_some() {
        return Ok(None);
    }
    let (initial, mut edges, mut from) = (states.items.len(), Vec::new(), 0);
    if initial == 0 {
        return Err(no_initial_state(model));
    }
    while let Some(state) = states.items.get(from).cloned() {
        let mut seen = FxHashSet::default();
        for mover in model.movers() {
            let too_many = stepper.find_way(&state, mover, &mut Odometer::default(), |taken| {
                let label = labels.number(model.label(&taken.way.how).into());
                let next = taken.way.result.ok().map(|next| model.without_event(next));
                let to = next.map(|next| states.number(next.into()));
                edges.extend(seen.insert((label, to)).then_some(Edge { from, label, to }));
                to.filter(|&to| to >= most)
            })?;
            if too_many.is_some() {
                return Ok(None);
            }
        }
        from += 1;
    }
    Ok(Some(System {
        states: states.items,
        initial,
        labels: labels.items,
        edges,
    }))
}

impl<T: ?Sized + Eq + std::hash::Hash> Numbering<T> {
    fn new() -> Numbering<T> {
        Numbering {
            items: Vec::new(),
            numbers: FxHashMap::default(),
        }
    }

    fn number(&mut self, item: Rc<T>) -> usize {
        *self.numbers.entry(item).or_insert_with_key(|item| {
            self.items.push(item.clone());
            self.items.len() - 1
        })
    }
}
