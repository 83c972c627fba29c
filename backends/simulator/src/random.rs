//! Random runs.

use crate::oracle::Answers;
use crate::recording::{Cue, Script};
use crate::shrink::shrink;
use crate::shuffle::Random;
use crate::stepper::{Setting, Stepper, Stop};
use crate::{Finding, Recording};
use mcspec_ir::interp::Fault;
use mcspec_ir::{Claim, FnId, State, TraceEnd};
use mcspec_syntax::Diagnostic;

/// A longer run that finds nothing keeps only its last state.
const MOST_RECORDED: usize = 10_000;

#[derive(Clone, Copy)]
pub struct Limits {
    /// Of the first run. Each further run has the next number.
    pub seed: u64,
    pub runs: u64,
    /// Of each run.
    pub steps: usize,
    /// A predicate that ends the runs.
    pub until: Option<FnId>,
}

/// Of the last run, but for `runs` and `findings`.
pub struct Report {
    pub seed: u64,
    pub runs: u64,
    /// Before shrinking, and with a faulting one.
    pub steps: usize,
    pub end: End,
    /// What came out as expected, and last the failure if there is one.
    pub findings: Vec<Finding>,
    /// Shrunk, if it fails.
    pub recording: Option<Recording>,
    /// Missing only if the run never began.
    pub last: Option<State>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum End {
    /// It took all the steps that it was given.
    Steps,
    /// The condition to stop at holds.
    Until,
    Finished,
    /// There is no step, which for this model is no failure.
    Deadlock,
    /// A step faults, as expected.
    Fault,
    Failure,
    GaveUp(Fault),
    Interrupted,
}

struct Walk<'a> {
    stepper: Stepper<'a>,
    script: Script,
    state: Option<State>,
    findings: &'a mut Vec<Finding>,
}

/// Takes runs until one fails, meets the condition or is cut short.
pub fn simulate(setting: Setting, limits: Limits) -> Result<Report, Vec<Diagnostic>> {
    let (mut findings, mut runs) = (Vec::new(), 0);
    loop {
        let seed = limits.seed.wrapping_add(runs);
        runs += 1;
        let mut walk = Walk {
            stepper: Stepper::new(setting),
            script: Script::default(),
            state: None,
            findings: &mut findings,
        };
        let end = match walk.run(&mut Random(seed), limits) {
            Ok(end) => end,
            Err(Stop::Limit(limit)) => End::GaveUp(limit),
            Err(Stop::Interrupted) => End::Interrupted,
            Err(stop) => return Err(stop.into()),
        };
        let plain = matches!(end, End::Steps | End::Finished | End::Deadlock | End::Fault);
        if plain && runs < limits.runs {
            continue;
        }
        let (steps, last) = (walk.script.turns.len(), walk.state.take());
        let recording = last.as_ref().and_then(|_| walk.record(&end));
        return Ok(Report {
            seed,
            runs,
            steps,
            end,
            findings,
            recording,
            last,
        });
    }
}

impl Walk<'_> {
    fn run(&mut self, random: &mut Random, limits: Limits) -> Result<End, Stop> {
        let model = self.stepper.setting.model;
        let (mut state, picks) = self.stepper.random_start(random)?;
        let answers = self.stepper.enter(1, Answers::new());
        self.script.start = Cue { picks, answers };
        loop {
            self.state = Some(state.clone());
            let steps = self.script.turns.len();
            let found = self.stepper.judge(&state, self.findings)?;
            if let Some(end) = self.note(found) {
                return Ok(end);
            }
            if let Some(until) = limits.until
                && self.holds(until, &state)?
            {
                return Ok(End::Until);
            }
            // The last state may be a deadlock too, but an oracle is not asked just to find out.
            if steps == limits.steps {
                return match self.stepper.without_oracle(|it| it.has_step(&state)) {
                    Ok(false) => self.stuck(&state),
                    _ => Ok(End::Steps),
                };
            }
            let Some(taken) = self.stepper.random_step(&state, random, None)? else {
                return self.stuck(&state);
            };
            let cue = Cue {
                picks: taken.picks,
                answers: self.stepper.enter(steps + 2, Answers::new()),
            };
            self.script.turns.push((taken.way.how.mover, cue));
            let Ok(next) = taken.way.result else {
                let found = Finding::built_in(model, &Claim::Safety, steps + 1);
                return Ok(self.note(found).unwrap_or(End::Fault));
            };
            state = next;
        }
    }

    fn holds(&mut self, until: FnId, state: &State) -> Result<bool, Stop> {
        let model = self.stepper.setting.model;
        let value = self.stepper.evaluate(model, until, state)?;
        value.map(|value| value.is_true()).map_err(|fault| {
            let steps = self.script.turns.len();
            let message = format!("the condition to stop at faults after step {steps}");
            let error = Diagnostic::error("E0902", message);
            Stop::Error(vec![error.label(fault.location, fault.message)])
        })
    }

    fn stuck(&mut self, state: &State) -> Result<End, Stop> {
        if self.stepper.has_finished(state)? {
            return Ok(End::Finished);
        }
        let (model, steps) = (self.stepper.setting.model, self.script.turns.len());
        let found = Finding::built_in(model, &Claim::DeadlockFree, steps);
        Ok(self.note(found).unwrap_or(End::Deadlock))
    }

    /// Keeps what is new, up to the first failure.
    fn note(&mut self, found: impl IntoIterator<Item = Finding>) -> Option<End> {
        for finding in found {
            let fails = finding.fails(self.stepper.setting.model);
            if self.findings.iter().all(|f| f.property != finding.property) {
                self.findings.push(finding);
            }
            if fails {
                return Some(End::Failure);
            }
        }
        None
    }

    fn record(mut self, end: &End) -> Option<Recording> {
        let setting = self.stepper.setting;
        self.script.last = self.stepper.answers;
        if let (End::Failure, Some(failure)) = (end, self.findings.last_mut()) {
            return Some(shrink(setting, self.script, failure));
        }
        if self.script.turns.len() > MOST_RECORDED && *end != End::Until {
            return None;
        }
        let mut recording = self.script.record(setting.model);
        if *end == End::Deadlock {
            recording.trace.end = TraceEnd::Deadlock;
        }
        Some(recording)
    }
}

impl From<Stop> for Vec<Diagnostic> {
    fn from(stop: Stop) -> Vec<Diagnostic> {
        vec![match stop {
            Stop::Error(errors) => return errors,
            Stop::Limit(limit) => {
                Diagnostic::error("E0903", "gave up").label(limit.location, limit.message)
            }
            Stop::Interrupted => Diagnostic::error("E0903", "interrupted"),
            Stop::Unanswered(question) => {
                let message = format!("nothing gives the value of the external `{question}`");
                Diagnostic::error("E0920", message).help("add a constraint to it, with `with`")
            }
        }]
    }
}
