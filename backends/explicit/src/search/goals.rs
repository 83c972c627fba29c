//! What a search looks out for in each state, and where it first saw it.

use crate::system::{Answer, Stepper};
use mcspec_ir::FnId;
use std::sync::OnceLock;

/// A state, and how many steps it is from the start.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sighting {
    pub state: u32,
    pub depth: usize,
}

/// The search goes level by level, so the first sighting of each is a nearest one.
pub(crate) struct Goals {
    /// Each is `None` unless it is asked for.
    pub fault: Option<OnceLock<Sighting>>,
    pub deadlock: Option<Lookout>,
    pub lookouts: Vec<Lookout>,
}

/// Looks for a state where a predicate has the wanted value.
pub(crate) struct Lookout {
    pub predicate: FnId,
    pub wanted: Answer,
    pub purpose: Purpose,
    pub found: OnceLock<Sighting>,
    pub faulted: OnceLock<Sighting>,
    pub gave_up: OnceLock<Sighting>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// The first sighting of anything decides a property.
    Decides,
    /// What is found decides a property only if the predicate faults nowhere.
    DecidesUnlessFaults,
    /// It is only for a warning, so the search does not go on for it.
    Warns,
}

impl Goals {
    #[inline]
    pub(super) fn examine(&self, stepper: &mut dyn Stepper, state: &[u64], here: Sighting) {
        self.lookouts
            .iter()
            .for_each(|lookout| lookout.examine(stepper, state, here));
    }

    pub(super) fn are_settled(&self) -> bool {
        let mut lookouts = self.lookouts.iter().chain(&self.deadlock);
        self.fault.iter().all(|fault| fault.get().is_some())
            && lookouts.all(|lookout| lookout.purpose == Purpose::Warns || lookout.is_settled())
    }
}

impl Lookout {
    pub fn new(predicate: FnId, wanted: Answer, purpose: Purpose) -> Lookout {
        Lookout {
            predicate,
            wanted,
            purpose,
            found: OnceLock::new(),
            faulted: OnceLock::new(),
            gave_up: OnceLock::new(),
        }
    }

    #[inline]
    pub fn is_settled(&self) -> bool {
        let is_found = self.found.get().is_some() && self.purpose != Purpose::DecidesUnlessFaults;
        is_found || self.faulted.get().is_some() || self.gave_up.get().is_some()
    }

    #[inline]
    pub(super) fn examine(&self, stepper: &mut dyn Stepper, state: &[u64], here: Sighting) {
        if self.is_settled() {
            return;
        }
        let record = match stepper.test(self.predicate, state) {
            Answer::Faults => &self.faulted,
            Answer::GaveUp => &self.gave_up,
            answer if answer == self.wanted => &self.found,
            _ => return,
        };
        record.get_or_init(|| here);
    }
}
