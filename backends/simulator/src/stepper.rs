//! Takes one way through `init` or through a step, and notes what it picked and asked.

use crate::action::Action;
use crate::oracle::{Answers, Oracle, Question};
use crate::order::{Following, Pick};
use crate::shuffle::{Random, RandomWays, Shuffle};
use mcspec_ir::interp::{self, Domain, Fault, Guide, Halt, Odometer, Way};
use mcspec_ir::{AutomatonId, FnId, Model, Mover, State, TypeId, Value, itf};
use mcspec_syntax::Diagnostic;
use std::cell::RefCell;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};

/// What a run needs around it.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub model: &'a Model,
    pub oracle: Option<&'a dyn Oracle>,
    /// Set to stop the work in hand.
    pub cancel: &'a AtomicBool,
}

/// Why a run cannot go on, though the model might.
#[derive(Clone, Debug)]
pub enum Stop {
    /// A step or an expression was too long or too large to finish.
    Limit(Fault),
    Interrupted,
    /// This external function is needed, and there is nobody to ask.
    Unanswered(String),
    Error(Vec<Diagnostic>),
}

/// A way that is not blocked.
#[derive(Clone)]
pub(crate) struct Taken {
    pub way: Way,
    pub picks: Vec<Pick>,
}

pub(crate) type Start = (State, Vec<Pick>);

pub(crate) struct Stepper<'a> {
    pub setting: Setting<'a>,
    /// The number of the step about to be taken.
    pub step: usize,
    /// Of the current state.
    pub answers: Answers,
}

/// Stands between the interpreter and the guide that orders the ways.
struct Notary<'n, 'a> {
    stepper: &'n mut Stepper<'a>,
    model: &'n Model,
    order: &'n mut dyn Guide,
    notes: &'n RefCell<Notes>,
    stop: Option<Stop>,
}

/// Of the way in hand.
#[derive(Default)]
struct Notes {
    picks: Vec<Pick>,
    asked: Vec<(String, TypeId, Value)>,
}

impl<'a> Stepper<'a> {
    pub fn new(setting: Setting<'a>) -> Stepper<'a> {
        Stepper {
            setting,
            step: 0,
            answers: Answers::new(),
        }
    }

    /// Moves on to the state before this step, and gives the answers of the one that it leaves.
    pub fn enter(&mut self, step: usize, answers: Answers) -> Answers {
        self.step = step;
        std::mem::replace(&mut self.answers, answers)
    }

    pub fn poll(&self) -> Result<(), Stop> {
        match self.setting.cancel.load(Ordering::Relaxed) {
            true => Err(Stop::Interrupted),
            false => Ok(()),
        }
    }

    /// Runs `work` with only the answers that are already there.
    pub fn without_oracle<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let oracle = self.setting.oracle.take();
        let result = work(self);
        self.setting.oracle = oracle;
        result
    }

    /// Shows `visit` the initial states, until it gives a result.
    pub fn find_start<T>(
        &mut self,
        order: &mut dyn Guide,
        mut visit: impl FnMut(Start) -> Option<T>,
    ) -> Result<Option<T>, Stop> {
        let (model, mut fuel) = (self.setting.model, interp::FUEL);
        self.noting(model, order, |guide, notes| {
            let ended = interp::initial_states_guided(model, guide, |way| {
                let picks = std::mem::take(&mut notes.borrow_mut().picks);
                fuel -= (picks.len() + model.init.len()) as i64;
                let found = match way {
                    Ok(state) => visit((state, picks)).map(Ok),
                    Err(Halt::Blocked) => None,
                    Err(Halt::Fault(fault)) => Some(Err(initial_fault(*fault))),
                    Err(Halt::Limit(limit)) => Some(Err(Stop::Limit(*limit))),
                };
                let found = found.or_else(|| (fuel < 0).then(|| Err(too_many_starts(model))));
                found.map_or(ControlFlow::Continue(()), ControlFlow::Break)
            });
            ended.break_value().transpose()
        })
    }

    /// Shows `visit` the ways through the next step of `mover`, until it gives a result.
    pub fn find_way<T>(
        &mut self,
        state: &State,
        mover: Mover,
        order: &mut dyn Guide,
        mut visit: impl FnMut(Taken) -> Option<T>,
    ) -> Result<Option<T>, Stop> {
        let model = self.setting.model;
        self.noting(model, order, |guide, notes| {
            let visit = |mut way: Way| {
                let Notes { picks, mut asked } = notes.take();
                asked.retain(|(name, ..)| way.how.choices.iter().all(|own| own.0 != *name));
                way.how.choices.splice(..0, asked);
                visit(Taken { way, picks })
            };
            interp::find_way_guided(model, state, mover, interp::FUEL, guide, visit)
                .map_err(Stop::Limit)
        })
    }

    /// `model` has the variables of the one being run.
    pub fn evaluate(
        &mut self,
        model: &Model,
        function: FnId,
        state: &State,
    ) -> Result<Result<Value, Fault>, Stop> {
        self.noting(
            model,
            &mut Following(&[]),
            |guide, _| match interp::call_guided(model, state, function, Vec::new(), guide) {
                Ok(value) => Ok(Ok(value)),
                Err(Halt::Fault(fault)) => Ok(Err(*fault)),
                Err(Halt::Limit(limit)) => Err(Stop::Limit(*limit)),
                Err(Halt::Blocked) => unreachable!("an expression cannot block"),
            },
        )
    }

    pub fn random_start(&mut self, random: &mut Random) -> Result<Start, Stop> {
        let found = match self.find_start(&mut RandomWays::new(random), Some) {
            // Where few values will do, they are most often the least ones.
            Err(Stop::Limit(_)) => self.find_start(&mut Odometer::default(), Some),
            found => found,
        };
        found?.ok_or_else(|| no_initial_state(self.setting.model))
    }

    /// Each automaton with a step is as likely as another, however many instances it has.
    pub fn random_step(
        &mut self,
        state: &State,
        random: &mut Random,
        only: Option<Action>,
    ) -> Result<Option<Taken>, Stop> {
        let model = self.setting.model;
        let automata = &model.automata;
        find_shuffled(automata.len() as u64, random, |index, random| {
            let automaton = AutomatonId(index);
            let instances = automata[automaton.index()].instances();
            find_shuffled(instances.into(), random, |instance, random| {
                let mover = Mover {
                    automaton,
                    instance,
                };
                if only.is_some_and(|action| !action.may_be(model, mover)) {
                    return Ok(None);
                }
                let is_wanted =
                    |it: &Taken| only.is_none_or(|action| action.is(model, &it.way.how));
                let order = &mut RandomWays::new(random);
                self.find_way(state, mover, order, |taken| Some(taken).filter(is_wanted))
            })
        })
    }

    pub fn has_step(&mut self, state: &State) -> Result<bool, Stop> {
        Ok(self.random_step(state, &mut Random(0), None)?.is_some())
    }

    pub fn has_finished(&mut self, state: &State) -> Result<bool, Stop> {
        let model = self.setting.model;
        Ok(self.evaluate(model, model.finished, state)? == Ok(Value::Bool(true)))
    }

    fn noting<T>(
        &mut self,
        model: &Model,
        order: &mut dyn Guide,
        work: impl FnOnce(&mut dyn Guide, &RefCell<Notes>) -> Result<T, Stop>,
    ) -> Result<T, Stop> {
        self.poll()?;
        let notes = RefCell::default();
        let mut notary = Notary {
            stepper: self,
            model,
            order,
            notes: &notes,
            stop: None,
        };
        let result = work(&mut notary, &notes);
        notary.stop.map_or(result, Err)
    }

    fn answer(&mut self, question: &Question) -> Result<Value, Stop> {
        let key = (question.name().to_owned(), question.arguments.to_vec());
        if let Some((value, _)) = self.answers.get(&key) {
            return Ok(value.clone());
        }
        let oracle = self.setting.oracle;
        let oracle = oracle.ok_or_else(|| Stop::Unanswered(question.text()))?;
        let answer = oracle.answer(question);
        self.poll()?;
        let value = answer.map_err(Stop::Error)?;
        let mut saved = question.json();
        saved["value"] = itf::write_value(&question.model.types, &value, question.ty());
        self.answers.insert(key, (value.clone(), saved));
        Ok(value)
    }
}

impl Guide for Notary<'_, '_> {
    fn pick(&mut self, options: &Domain, last: u64) -> u64 {
        let position = self.order.pick(options, last);
        let value = Some(options.nth(position));
        self.notes.borrow_mut().picks.push(Pick { position, value });
        position
    }

    fn next_way(&mut self) -> bool {
        self.notes.take();
        self.stop = self.stop.take().or(self.stepper.poll().err());
        self.stop.is_none() && self.order.next_way()
    }

    fn ask(&mut self, function: FnId, arguments: &[Value]) -> Option<Value> {
        let question = Question {
            model: self.model,
            function,
            arguments,
            step: self.stepper.step,
        };
        let answer = self.stepper.answer(&question);
        let value = answer.map_err(|stop| self.stop = Some(stop)).ok()?;
        let note = (question.text(), question.ty(), value.clone());
        let asked = &mut self.notes.borrow_mut().asked;
        if !asked.contains(&note) {
            asked.push(note);
        }
        Some(value)
    }
}

pub(crate) fn no_initial_state(model: &Model) -> Stop {
    let conditions = model.init.iter().map(|&part| model.function(part));
    let conditions = conditions.filter(|part| part.name == "init").take(8);
    let error = Diagnostic::error("E0518", "the model has no initial state")
        .note("no first values of the variables meet every `init`");
    Stop::Error(vec![
        conditions.fold(error, |error, part| error.label(part.location, "")),
    ])
}

fn initial_fault(fault: Fault) -> Stop {
    let error = Diagnostic::error("E0517", "cannot work out an initial state");
    Stop::Error(vec![error.label(fault.location, fault.message)])
}

fn too_many_starts(model: &Model) -> Stop {
    let last = model.init.last().unwrap_or(&model.finished);
    Stop::Limit(Fault {
        location: model.function(*last).location,
        message: format!(
            "no fitting initial state turned up within {} choices",
            interp::FUEL
        ),
        related: None,
    })
}

/// The first result of `attempt` on the numbers below `count`, in a random order.
fn find_shuffled<T>(
    count: u64,
    random: &mut Random,
    mut attempt: impl FnMut(u32, &mut Random) -> Result<Option<T>, Stop>,
) -> Result<Option<T>, Stop> {
    let Some(last) = count.checked_sub(1) else {
        return Ok(None);
    };
    let mut shuffle = Shuffle::new(last, random);
    loop {
        let found = attempt(shuffle.current as u32, random)?;
        if found.is_some() || !shuffle.advance(random) {
            return Ok(found);
        }
    }
}
