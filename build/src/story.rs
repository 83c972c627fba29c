//! A trace in words, for people, needing no model to be shown.

use mcspec_ir::interp::Fault;
use mcspec_ir::{Change, Model, Move, State, Trace, TraceEnd};
use mcspec_syntax::Location;

/// A longer trace keeps only its two ends.
const MOST_STEPS: usize = 100;
const STEPS_AT_EACH_END: usize = 25;

#[derive(Clone, Debug)]
pub struct Story {
    /// Each variable and process, with its value.
    pub initial: Vec<(String, String)>,
    /// With a faulting one. Their numbers show where some are left out.
    pub steps: Vec<Step>,
    /// The whole last state, if steps are left out; otherwise empty.
    pub last: Vec<(String, String)>,
    pub ending: Ending,
}

#[derive(Clone, Debug)]
pub struct Step {
    /// From 1.
    pub number: usize,
    /// With its arguments.
    pub action: String,
    /// Empty if it chose nothing.
    pub choices: String,
    pub location: Location,
    pub changes: Vec<Change>,
}

#[derive(Clone, Debug)]
pub enum Ending {
    Stops,
    Deadlock,
    /// The last step faults, here and for this reason.
    StepFaults(Fault),
    PropertyFaults(Location, String),
    /// The steps after this many repeat for ever.
    LoopsTo(usize),
    /// The last state has no successor, and so repeats for ever.
    Stays,
}

impl Story {
    /// The number of steps of the whole trace.
    pub fn length(&self) -> usize {
        self.steps.last().map_or(0, |step| step.number)
    }

    pub fn of(model: &Model, trace: &Trace) -> Story {
        let states: Vec<&State> = trace.states().collect();
        let count = trace.steps.len();
        let step = |index: usize, how: &Move, changes| Step {
            number: index + 1,
            action: model.label(how),
            choices: model.show_choices(how),
            location: how.location,
            changes,
        };
        let left_out = match count {
            0..=MOST_STEPS => 0..0,
            _ => STEPS_AT_EACH_END..count - STEPS_AT_EACH_END,
        };
        let mut steps: Vec<Step> = (0..left_out.start)
            .chain(left_out.end..count)
            .map(|at| {
                step(
                    at,
                    &trace.steps[at].0,
                    model.changes(states[at], states[at + 1]),
                )
            })
            .collect();
        let ending = match &trace.end {
            TraceEnd::Stops => Ending::Stops,
            TraceEnd::Deadlock => Ending::Deadlock,
            TraceEnd::StepFaults(how, fault) => {
                steps.push(step(count, how, Vec::new()));
                Ending::StepFaults(fault.clone())
            }
            TraceEnd::PropertyFaults(fault) => {
                Ending::PropertyFaults(fault.location, fault.message.clone())
            }
            TraceEnd::LoopsTo(start) => Ending::LoopsTo(*start),
            TraceEnd::Stays => Ending::Stays,
        };
        let last = (!left_out.is_empty()).then(|| model.show_state(states[count]));
        Story {
            initial: model.show_state(&trace.initial),
            steps,
            last: last.unwrap_or_default(),
            ending,
        }
    }
}
