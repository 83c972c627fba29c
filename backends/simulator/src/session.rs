//! A run that its user steers, forward and back.

use crate::action::Action;
use crate::oracle::Answers;
use crate::order::FirstWays;
use crate::shuffle::Random;
use crate::stepper::{Setting, Start, Stepper, Stop, Taken};
use crate::{Finding, Recording};
use mcspec_ir::interp::{Fault, Odometer, Way};
use mcspec_ir::{Claim, FnId, Model, Move, State, Trace, TraceEnd, TypeId, Value};

/// How many ways are offered: in all, and of one mover unless they are asked for by name.
const MOST_OFFERED: usize = 40;
const MOST_OF_A_MOVER: usize = 8;
/// How many ways of one mover are looked at, for those two kinds of offer.
const MOST_TRIED: usize = 20_000;
const MOST_SEARCHED: usize = 1_000_000;

pub struct Session<'a> {
    /// By their number, less one. One that is removed leaves a gap.
    pub breakpoints: Vec<Option<Breakpoint>>,
    stepper: Stepper<'a>,
    random: Random,
    /// With the steps that have been taken back.
    run: Recording,
    /// How many of its steps lead to the current state.
    at: usize,
    /// The properties that have come out as expected, which are told once.
    settled: Vec<Finding>,
}

/// An expression, with a copy of the model that has it as a function.
pub struct Query {
    pub text: String,
    pub model: Model,
    pub function: FnId,
}

pub enum Breakpoint {
    When(Box<Query>),
    /// After a step of this action, named with or without its arguments.
    On(String),
}

/// Some of the ways on from a state.
pub struct Offer {
    ways: Vec<Taken>,
    pub is_complete: bool,
}

/// Which step to take.
#[derive(Clone, Copy)]
pub enum Pace<'a> {
    /// The one that was taken back or is next in the trace; past those, a random one.
    Onward,
    Random,
    /// A random way of this action, named with or without its arguments.
    Action(&'a str),
    Offered(&'a Offer, usize),
}

/// What came of asking for a step.
pub enum Pause {
    Moved,
    /// The state stays as it was.
    Faults(Move, Box<Fault>, Option<Finding>),
    NoStep,
}

impl Query {
    pub fn ty(&self) -> TypeId {
        self.model.function(self.function).routine.returns
    }
}

impl Offer {
    pub fn ways(&self) -> impl ExactSizeIterator<Item = &Way> {
        self.ways.iter().map(|taken| &taken.way)
    }
}

impl<'a> Session<'a> {
    /// At the start of a recording, or else in a random initial state.
    pub fn new(
        setting: Setting<'a>,
        seed: u64,
        recording: Option<Recording>,
    ) -> Result<Session<'a>, Stop> {
        let (mut stepper, mut random) = (Stepper::new(setting), Random(seed));
        let run = match recording {
            Some(recording) => recording,
            None => Recording::begin(stepper.random_start(&mut random)?, stepper.answers.clone()),
        };
        let mut session = Session {
            breakpoints: Vec::new(),
            stepper,
            random,
            run,
            at: 0,
            settled: Vec::new(),
        };
        session.go_to(0);
        Ok(session)
    }

    pub fn position(&self) -> usize {
        self.at
    }

    /// With the steps that lie ahead.
    pub fn trace(&self) -> &Trace {
        &self.run.trace
    }

    pub fn state_after(&self, steps: usize) -> &State {
        self.run.state(steps)
    }

    /// Up to the current state.
    pub fn recording(&self) -> Recording {
        let mut recording = self.run.clone();
        if self.at < recording.trace.steps.len() {
            recording.truncate(self.at);
        }
        recording.script.last = self.stepper.answers.clone();
        recording
    }

    /// To the state after this many steps, or the last.
    pub fn go_to(&mut self, steps: usize) {
        self.at = steps.min(self.run.trace.steps.len());
        let answers = self.run.script.answers_after(self.at).clone();
        self.stepper.enter(self.at + 1, answers);
    }

    /// Drops the steps that lie ahead, and what was answered in this state.
    pub fn forget(&mut self) {
        self.run.truncate(self.at);
        self.run.script.last.clear();
        self.go_to(self.at);
    }

    /// The first few initial states, and whether they are all.
    pub fn starts(&mut self) -> Result<(Vec<State>, bool), Stop> {
        let mut starts = self.first_starts(MOST_OFFERED + 1)?;
        let is_complete = starts.len() <= MOST_OFFERED;
        starts.truncate(MOST_OFFERED);
        Ok((starts.into_iter().map(|s| s.0).collect(), is_complete))
    }

    /// Begins again, in the initial state of this position or in a random one. False if there is no
    /// such position.
    pub fn restart(&mut self, position: Option<usize>) -> Result<bool, Stop> {
        let mut stepper = Stepper::new(self.stepper.setting);
        let start = match position {
            None => Some(stepper.random_start(&mut self.random)?),
            Some(position) => {
                let mut positions = 0..;
                let wanted = |start| (positions.next() == Some(position)).then_some(start);
                stepper.find_start(&mut Odometer::default(), wanted)?
            }
        };
        let Some(start) = start else {
            return Ok(false);
        };
        self.run = Recording::begin(start, stepper.answers);
        self.go_to(0);
        Ok(true)
    }

    /// The first ways whose action and choices contain `filter`.
    pub fn offer(&mut self, filter: &str) -> Result<Offer, Stop> {
        let (model, state) = (self.stepper.setting.model, self.run.state(self.at));
        let (most, tries) = match filter {
            "" => (MOST_OF_A_MOVER, MOST_TRIED),
            _ => (MOST_OFFERED, MOST_SEARCHED),
        };
        let (mut ways, mut is_complete) = (Vec::new(), true);
        for mover in model.movers() {
            let end = (ways.len() + most).min(MOST_OFFERED);
            let order = &mut FirstWays::new(tries);
            let more = self.stepper.find_way(state, mover, order, |taken| {
                let how = &taken.way.how;
                let text = format!("{} with {}", model.label(how), model.show_choices(how));
                match (text.contains(filter), ways.len() == end) {
                    (true, true) => return Some(()),
                    (true, false) => ways.push(taken),
                    (false, _) => {}
                }
                None
            });
            is_complete &= match more {
                Err(Stop::Limit(_)) => false,
                more => more?.is_none() && !order.has_left_some_out(),
            };
            if !is_complete && ways.len() == MOST_OFFERED {
                break;
            }
        }
        Ok(Offer { ways, is_complete })
    }

    /// The same, if that takes no question to the oracle.
    pub fn offer_unasked(&mut self) -> Option<Offer> {
        let oracle = self.stepper.setting.oracle.take();
        let offer = self.offer("");
        self.stepper.setting.oracle = oracle;
        offer.ok()
    }

    pub fn step(&mut self, pace: Pace) -> Result<Pause, Stop> {
        self.stepper.poll()?;
        let state = self.run.state(self.at);
        let taken = match pace {
            Pace::Onward if self.at < self.run.trace.length() => return Ok(self.redo()),
            Pace::Onward | Pace::Random => {
                (self.stepper).random_step(state, &mut self.random, None)?
            }
            Pace::Action(name) => {
                self.stepper
                    .random_step(state, &mut self.random, Some(Action(name)))?
            }
            Pace::Offered(offer, position) => offer.ways.get(position).cloned(),
        };
        let Some(taken) = taken else {
            return Ok(Pause::NoStep);
        };
        self.run.truncate(self.at);
        self.run.script.last.clear();
        self.run.push(taken, self.stepper.answers.clone());
        Ok(self.redo())
    }

    /// The properties that fail in the current state, and those that it is the first to settle.
    pub fn findings(&mut self) -> Result<Vec<Finding>, Stop> {
        let (model, state) = (self.stepper.setting.model, self.run.state(self.at));
        let mut found = self.stepper.judge(state, &self.settled)?;
        if self.is_stuck() && !self.has_finished()? {
            let deadlock = Finding::built_in(model, &Claim::DeadlockFree, self.at);
            found.extend(deadlock);
        }
        let expected = found.iter().filter(|finding| !finding.fails(model));
        self.settled.extend(expected.cloned());
        Ok(found)
    }

    /// Whether there is certainly no step.
    pub fn is_stuck(&mut self) -> bool {
        let state = self.run.state(self.at);
        self.at == self.run.trace.length()
            && matches!(
                self.stepper.without_oracle(|it| it.has_step(state)),
                Ok(false)
            )
    }

    pub fn has_finished(&mut self) -> Result<bool, Stop> {
        self.stepper.has_finished(self.run.state(self.at))
    }

    /// The position of a breakpoint that the current state, or the step to it, meets. A condition
    /// that faults is not met.
    pub fn breakpoint_met(&mut self) -> Result<Option<usize>, Stop> {
        let (model, state) = (self.stepper.setting.model, self.run.state(self.at));
        let last = self.run.trace.steps[..self.at].last();
        for (position, breakpoint) in self.breakpoints.iter().enumerate() {
            let is_met = match breakpoint {
                None => false,
                Some(Breakpoint::On(name)) => {
                    last.is_some_and(|(how, _)| Action(name).is(model, how))
                }
                Some(Breakpoint::When(query)) => {
                    let value = self.stepper.evaluate(&query.model, query.function, state)?;
                    value.is_ok_and(|value| value.is_true())
                }
            };
            if is_met {
                return Ok(Some(position));
            }
        }
        Ok(None)
    }

    pub fn has_action(&self, name: &str) -> bool {
        Action(name).exists(self.stepper.setting.model)
    }

    pub fn evaluate(&mut self, query: &Query) -> Result<Result<Value, Fault>, Stop> {
        let state = self.run.state(self.at);
        self.stepper.evaluate(&query.model, query.function, state)
    }

    /// Takes the step that lies ahead.
    fn redo(&mut self) -> Pause {
        match &self.run.trace.end {
            TraceEnd::StepFaults(how, fault) if self.at == self.run.trace.steps.len() => {
                let model = self.stepper.setting.model;
                let finding = Finding::built_in(model, &Claim::Safety, self.at + 1);
                Pause::Faults(how.clone(), fault.clone().into(), finding)
            }
            _ => {
                self.go_to(self.at + 1);
                Pause::Moved
            }
        }
    }

    fn first_starts(&mut self, count: usize) -> Result<Vec<Start>, Stop> {
        let mut starts = Vec::new();
        let mut stepper = Stepper::new(self.stepper.setting);
        stepper.enter(0, Answers::clone(&self.run.script.start.answers));
        stepper.find_start(&mut Odometer::default(), |start| {
            starts.push(start);
            (starts.len() == count).then_some(())
        })?;
        Ok(starts)
    }
}
