//! A run as the picks and answers that make it, which take far less room than its states.

use crate::oracle::Answers;
use crate::order::{Following, Pick};
use crate::stepper::{Setting, Start, Stepper, Stop, Taken};
use mcspec_ir::{Model, Mover, State, Trace, TraceEnd, itf};
use serde_json::{Value as Json, json};

/// Keys of a saved trace's `#meta`. Each holds JSON with an entry for the start and for each step.
pub(crate) const PICKS: &str = "mcspec-picks";
pub(crate) const ANSWERS: &str = "mcspec-answers";

/// A trace, and how to take it again with no search.
#[derive(Clone)]
pub struct Recording {
    pub trace: Trace,
    pub(crate) script: Script,
}

#[derive(Clone, Default)]
pub(crate) struct Script {
    pub start: Cue,
    /// With a faulting one, which comes last.
    pub turns: Vec<(Mover, Cue)>,
    /// Of the last state, if no step is taken from it.
    pub last: Answers,
}

#[derive(Clone, Default)]
pub(crate) struct Cue {
    pub picks: Vec<Pick>,
    /// All those of the state that the step starts in.
    pub answers: Answers,
}

impl Recording {
    /// As ITF, with `about` in its `#meta`.
    pub fn document(&self, model: &Model, about: &[(&str, &str)]) -> String {
        let turns = self.script.turns.iter().map(|(_, cue)| cue);
        let cues = std::iter::once(&self.script.start).chain(turns);
        let positions = |cue: &Cue| -> Json { cue.picks.iter().map(|p| p.position).collect() };
        let picks: Json = cues.clone().map(positions).collect();
        let answers = cues.map(|cue| &cue.answers).chain([&self.script.last]);
        let saved = |answers: &Answers| answers.values().map(|(_, json)| json.clone()).collect();
        let answers: Vec<Vec<Json>> = answers.map(saved).collect();
        let (picks, asked) = (picks.to_string(), json!(answers).to_string());
        let mut about = about.to_vec();
        about.push((PICKS, &picks));
        if answers.iter().any(|answers| !answers.is_empty()) {
            about.push((ANSWERS, &asked));
        }
        itf::write(model, &self.trace, &about)
    }

    pub(crate) fn begin((initial, picks): Start, answers: Answers) -> Recording {
        let trace = Trace {
            initial,
            steps: Vec::new(),
            end: TraceEnd::Stops,
        };
        let script = Script {
            start: Cue { picks, answers },
            ..Script::default()
        };
        Recording { trace, script }
    }

    /// The state after this many steps.
    pub(crate) fn state(&self, steps: usize) -> &State {
        let last = steps.checked_sub(1);
        last.map_or(&self.trace.initial, |last| &self.trace.steps[last].1)
    }

    pub(crate) fn last_state(&self) -> &State {
        self.state(self.trace.steps.len())
    }

    pub(crate) fn push(&mut self, Taken { way, picks }: Taken, answers: Answers) {
        let turn = (way.how.mover, Cue { picks, answers });
        self.script.turns.push(turn);
        match way.result {
            Ok(next) => self.trace.steps.push((way.how, next)),
            Err(fault) => self.trace.end = TraceEnd::StepFaults(way.how, fault),
        }
    }

    pub(crate) fn truncate(&mut self, steps: usize) {
        self.script.last = self.script.answers_after(steps).clone();
        self.script.turns.truncate(steps);
        self.trace.steps.truncate(steps);
        self.trace.end = TraceEnd::Stops;
    }
}

impl Script {
    /// Of the state after this many steps.
    pub fn answers_after(&self, steps: usize) -> &Answers {
        let turn = self.turns.get(steps);
        turn.map_or(&self.last, |(_, cue)| &cue.answers)
    }

    /// Takes a script that has been taken before, so that nothing but an interrupt could stop it.
    pub fn record(self, model: &Model) -> Recording {
        let cancel = &false.into();
        let mut stepper = Stepper::new(Setting {
            model,
            oracle: None,
            cancel,
        });
        let again = "the interpreter is deterministic";
        let start = stepper.follow_start(&self.start).ok().flatten();
        let mut recording = Recording::begin(start.expect(again), self.start.answers);
        for (mover, cue) in self.turns {
            let taken = stepper.follow(recording.last_state(), mover, &cue);
            recording.push(taken.ok().flatten().expect(again), cue.answers);
        }
        recording.script.last = self.last;
        recording
    }
}

impl Stepper<'_> {
    pub fn follow_start(&mut self, cue: &Cue) -> Result<Option<Start>, Stop> {
        self.answers = cue.answers.clone();
        self.find_start(&mut Following(&cue.picks), Some)
    }

    pub fn follow(&mut self, from: &State, mover: Mover, cue: &Cue) -> Result<Option<Taken>, Stop> {
        self.answers = cue.answers.clone();
        self.find_way(from, mover, &mut Following(&cue.picks), Some)
    }
}
