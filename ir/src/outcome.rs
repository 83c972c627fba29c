//! What a back end answers, and the trace that replaying its answer gives.

use crate::interp::Fault;
use crate::{AutomatonId, Mover, State, TypeId, Value};
use mcspec_syntax::{Location, Span};
use serde::{Deserialize, Serialize};
use std::time::Duration;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Verdict {
    Holds,
    Violated,
    /// With the reason.
    Unknown(String),
}

/// A back end's answer for one property.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Outcome {
    pub verdict: Verdict,
    /// Of a probability.
    pub value: Option<f64>,
    /// The counterexample or witness, where one run can show it.
    pub run: Option<Run>,
    pub coverage: Coverage,
    pub elapsed: Duration,
    /// Signs that a verdict was reached for the wrong reason.
    pub doubts: Vec<Doubt>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Coverage {
    pub states: u64,
    /// Distinct pairs of a state and a successor, each with its event if the model has those.
    pub transitions: u64,
    /// Every state within this many steps of an initial one was seen.
    pub depth: u64,
    /// Whether every reachable state was seen.
    pub complete: bool,
    /// Whether the states are those of a slice of the model.
    pub sliced: bool,
    /// Whether the search was ended by time, memory or the user, so that another might get further.
    pub cut_by_chance: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Doubt {
    /// No instance of this automaton ever takes a step. The same for every property of a model.
    NeverFires(AutomatonId),
    /// This premise, in the file of the property, is never true.
    PremiseNeverTrue(Span),
    /// Every fair run is cut off by a fault.
    NoFairRun,
}

/// A run as a back end claims it. Nobody sees it until [`replay`](crate::replay) agrees.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Run {
    pub initial: State,
    /// The state after each step, and who took it where that matters for fairness.
    pub steps: Vec<(Option<Mover>, State)>,
    pub end: RunEnd,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum RunEnd {
    /// The last state shows what there is to show.
    Stops,
    /// One more step faults.
    StepFaults,
    /// One of the property's predicates faults in the last state.
    PropertyFaults,
    /// The last state is the one after this many steps, and the steps since repeat for ever.
    LoopsTo(usize),
    /// The last state has no successor, and so repeats for ever.
    Stays,
}

/// A run that the reference interpreter has taken.
#[derive(Clone, Debug, PartialEq)]
pub struct Trace {
    pub initial: State,
    pub steps: Vec<(Move, State)>,
    pub end: TraceEnd,
}

/// One way through a step.
#[derive(Clone, Debug, PartialEq)]
pub struct Move {
    pub mover: Mover,
    /// The action's name; for a process, the first statement that the step runs; for a step with
    /// an event, the statement that gives it.
    pub location: Location,
    /// `None` in a model with no events, and for a step that faults before it has one.
    pub event: Option<Value>,
    /// What each `choose` on the way bound: name, type and value.
    pub choices: Vec<(String, TypeId, Value)>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum TraceEnd {
    Stops,
    /// The last state has no step and has not finished.
    Deadlock,
    StepFaults(Move, Fault),
    PropertyFaults(Fault),
    LoopsTo(usize),
    Stays,
}

impl Trace {
    /// The number of steps, with a faulting one.
    pub fn length(&self) -> usize {
        self.steps.len() + usize::from(matches!(self.end, TraceEnd::StepFaults(..)))
    }

    pub fn states(&self) -> impl Iterator<Item = &State> {
        std::iter::once(&self.initial).chain(self.steps.iter().map(|(_, state)| state))
    }
}
