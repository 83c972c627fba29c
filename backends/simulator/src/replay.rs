//! Takes a saved trace again, step by step.

use crate::oracle::{Answers, Oracle, Question};
use crate::order::{Following, Pick, guess_start};
use crate::recording::{ANSWERS, PICKS};
use crate::stepper::{Setting, Stepper, Stop, Taken};
use crate::{Finding, Recording};
use mcspec_ir::interp::{Fault, Guide, Odometer};
use mcspec_ir::itf::{self, Document, ReadError};
use mcspec_ir::{Change, Claim, Model, Mover, PropertyId, RunEnd, State, TraceEnd, Value, Verdict};
use mcspec_syntax::Diagnostic;
use rustc_hash::FxHashMap;
use serde_json::Value as Json;

pub struct Replayed {
    pub recording: Recording,
    /// In the order in which the run shows them.
    pub findings: Vec<Finding>,
}

pub enum Unplayable {
    Unreadable(ReadError),
    NotInitial,
    /// With the step's number and its action, if the trace names it.
    Diverges(usize, Option<String>, Divergence),
    /// The last state is not the one where the loop is said to start.
    OpenLoop,
    /// At this step.
    Stopped(usize, Stop),
}

pub enum Divergence {
    Disabled,
    Faults(Fault),
    /// From the trace's state to the nearest that the step gives now.
    Differs(Vec<Change>),
}

/// The answers that a trace holds, for each step.
struct Remembered(Json);

struct Player<'a> {
    stepper: Stepper<'a>,
    document: &'a Document,
    /// For each step. They spare a search, and are never trusted.
    hints: Vec<Vec<u64>>,
    /// The movers of each action named so far.
    named: FxHashMap<&'a str, Vec<Mover>>,
}

/// The oracle is not asked: the trace has its own answers.
pub fn replay(setting: Setting, document: &Document) -> Result<Replayed, Unplayable> {
    let model = setting.model;
    let states = document.states(model).map_err(Unplayable::Unreadable)?;
    let json = |key| itf::parse_json(document.about(key)?).ok();
    let remembered = Remembered(json(ANSWERS).unwrap_or_default());
    let hints = json(PICKS).and_then(|hints| serde_json::from_value(hints).ok());
    let mut player = Player {
        stepper: Stepper::new(Setting {
            oracle: Some(&remembered),
            ..setting
        }),
        document,
        hints: hints.unwrap_or_default(),
        named: FxHashMap::default(),
    };
    let (mut recording, mut findings) = (player.start(&states[0])?, Vec::new());
    for (step, state) in (1..).zip(&states) {
        let stopped = |stop| Unplayable::Stopped(step, stop);
        findings.extend(player.stepper.judge(state, &findings).map_err(stopped)?);
        if let Some(next) = states.get(step) {
            let taken = player.step(state, next)?;
            recording.push(taken, player.stepper.enter(step + 1, Answers::new()));
        }
    }
    let loop_start = document.loop_start;
    if loop_start.is_some_and(|start| states[start] != *recording.last_state()) {
        return Err(Unplayable::OpenLoop);
    }
    let ended = player.end(&mut recording, &mut findings);
    ended.map_err(|stop| Unplayable::Stopped(states.len(), stop))?;
    Ok(Replayed {
        recording,
        findings,
    })
}

impl<'a> Player<'a> {
    fn hint(&self) -> Vec<Pick> {
        let positions = self.hints.get(self.stepper.step).into_iter().flatten();
        let pick = |&position| Pick {
            position,
            value: None,
        };
        positions.map(pick).collect()
    }

    fn start(&mut self, initial: &State) -> Result<Recording, Unplayable> {
        let wanted = |start: (State, _)| (start.0 == *initial).then_some(start);
        let (hint, guess) = (
            self.hint(),
            guess_start(self.stepper.setting.model, initial),
        );
        let orders: [&mut dyn Guide; 3] = [
            &mut Following(&hint),
            &mut Following(&guess),
            &mut Odometer::default(),
        ];
        let mut attempts = orders
            .into_iter()
            .filter_map(|order| self.stepper.find_start(order, wanted).transpose());
        let found = attempts.next().transpose();
        let start = found.map_err(|stop| Unplayable::Stopped(0, stop))?;
        let answers = self.stepper.enter(1, Answers::new());
        Ok(Recording::begin(
            start.ok_or(Unplayable::NotInitial)?,
            answers,
        ))
    }

    fn step(&mut self, from: &State, to: &State) -> Result<Taken, Unplayable> {
        let (model, step) = (self.stepper.setting.model, self.stepper.step);
        let mut nearest = Divergence::Disabled;
        let mut least = usize::MAX;
        let found = self.find(from, |taken| {
            match &taken.way.result {
                Ok(next) if next == to => return true,
                Ok(next) => {
                    let distance = next.iter().zip(to).filter(|(a, b)| a != b).count();
                    if distance < least {
                        (least, nearest) = (distance, Divergence::Differs(model.changes(to, next)));
                    }
                }
                Err(fault) if least == usize::MAX => nearest = Divergence::Faults(fault.clone()),
                Err(_) => {}
            }
            false
        });
        let action = self.document.about_step(step, "action").map(String::from);
        found
            .map_err(|stop| Unplayable::Stopped(step, stop))?
            .ok_or(Unplayable::Diverges(step, action, nearest))
    }

    /// A way of the action that the trace names for the step in hand.
    fn find(
        &mut self,
        from: &State,
        mut wanted: impl FnMut(&Taken) -> bool,
    ) -> Result<Option<Taken>, Stop> {
        let model = self.stepper.setting.model;
        let action = self.document.about_step(self.stepper.step, "action");
        let movers = action.map(|action| self.movers(action)).unwrap_or_default();
        // Where the trace has a label and no mover, any mover may have a step with that label.
        let label = action.filter(|_| movers.is_empty());
        let all = model.movers().take_while(|_| movers.is_empty());
        let mut visit = |taken: Taken| {
            let labelled = label.is_none_or(|label| model.label(&taken.way.how) == label);
            (labelled && wanted(&taken)).then_some(taken)
        };
        let (hint, stepper) = (self.hint(), &mut self.stepper);
        for mover in movers.iter().copied().chain(all) {
            let mut found = None;
            if !hint.is_empty() {
                found = stepper.find_way(from, mover, &mut Following(&hint), &mut visit)?;
            }
            if found.is_none() {
                found = stepper.find_way(from, mover, &mut Odometer::default(), &mut visit)?;
            }
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }

    fn movers(&mut self, action: &'a str) -> Vec<Mover> {
        let model = self.stepper.setting.model;
        let is_named = |mover: &Mover| {
            action.starts_with(&model.automaton(mover.automaton).name)
                && model.show_mover(*mover) == action
        };
        let find = || model.movers().filter(is_named).collect();
        self.named.entry(action).or_insert_with(find).clone()
    }

    /// Works out how the run ends today, which need not be as it did.
    fn end(&mut self, recording: &mut Recording, findings: &mut Vec<Finding>) -> Result<(), Stop> {
        let (model, last) = (self.stepper.setting.model, recording.last_state().clone());
        let steps = recording.trace.steps.len();
        if self.document.about("end") == Some("step-faults")
            && let Some(taken) = self.find(&last, |taken| taken.way.result.is_err())?
        {
            recording.push(taken, self.stepper.answers.clone());
            findings.extend(Finding::built_in(model, &Claim::Safety, steps + 1));
            return Ok(());
        }
        let has_step = match self.document.about("end") {
            Some("deadlock") => self.stepper.has_step(&last)?,
            _ => (self.stepper.without_oracle(|it| it.has_step(&last))).unwrap_or(true),
        };
        recording.script.last = self.stepper.answers.clone();
        let last_fault = findings.iter().filter(|found| found.steps == steps);
        if let Some(fault) = last_fault.filter_map(|found| found.fault.clone()).next() {
            recording.trace.end = TraceEnd::PropertyFaults(fault);
        }
        if !has_step && !self.stepper.has_finished(&last)? {
            findings.extend(Finding::built_in(model, &Claim::DeadlockFree, steps));
            if recording.trace.end == TraceEnd::Stops {
                recording.trace.end = TraceEnd::Deadlock;
            }
        }
        if let Some(start) = self.document.loop_start.filter(|&start| start < steps) {
            recording.trace.end = TraceEnd::LoopsTo(start);
        }
        findings.extend(self.temporal_finding(model, recording));
        Ok(())
    }

    /// Of the trace's own property, if that is about whole runs and this one refutes it.
    fn temporal_finding(&self, model: &Model, recording: &mut Recording) -> Option<Finding> {
        let (name, steps) = (
            self.document.about("property")?,
            recording.trace.steps.len(),
        );
        let position = model.properties.iter().position(|p| p.name == name)?;
        let property = &model.properties[position];
        if !matches!(property.claim, Claim::Ltl(_) | Claim::Terminates) {
            return None;
        }
        let end = match (self.document.loop_start, self.document.about("end")) {
            (Some(start), _) if start < steps => RunEnd::LoopsTo(start),
            (Some(_), _) => RunEnd::Stays,
            (None, Some("property-faults")) => RunEnd::PropertyFaults,
            (None, _) => RunEnd::Stops,
        };
        let (verdict, trace) = (Verdict::Violated, recording.trace.clone());
        recording.trace = mcspec_ir::conclude(model, property, &verdict, trace, end).ok()?;
        Some(Finding {
            property: PropertyId::new(position),
            verdict,
            steps,
            fault: None,
        })
    }
}

impl Oracle for Remembered {
    fn answer(&self, question: &Question) -> Result<Value, Vec<Diagnostic>> {
        let asked = question.json();
        let same = |saved: &&Json| {
            ["function", "arguments"]
                .iter()
                .all(|k| saved[k] == asked[k])
        };
        let saved = self.0[question.step]
            .as_array()
            .into_iter()
            .flatten()
            .find(same);
        let read =
            |saved: &Json| itf::read_value(&question.model.types, &saved["value"], question.ty());
        let problem = match saved.map(read) {
            Some(Ok(value)) => return Ok(value),
            Some(Err(mismatch)) => mismatch.to_string(),
            None => "it has none".to_owned(),
        };
        let (step, text) = (question.step, question.text());
        let message = format!("step {step} needs the trace's answer for `{text}`, and {problem}");
        Err(vec![Diagnostic::error("E0913", message)])
    }
}
