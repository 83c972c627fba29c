//! A state machine as its source has it, for pictures and listings.

use std::collections::BTreeSet;

pub struct Machine {
    pub name: String,
    /// The first is the initial one.
    pub states: Vec<MachineState>,
    /// The names of `states`, then of those that the unfolding adds.
    pub unfolded_states: Vec<String>,
    /// The same behaviour, as transitions between `unfolded_states`.
    pub rules: Vec<Rule>,
}

pub struct MachineState {
    pub name: String,
    pub action: String,
    /// The states that the action may go to.
    pub targets: BTreeSet<usize>,
}

/// A condition/action transition. Its parts run in this order.
#[derive(Clone, Default)]
pub struct Rule {
    pub from: usize,
    pub conditions: Vec<String>,
    pub communication: Option<String>,
    pub assignments: Vec<String>,
    pub to: usize,
}
