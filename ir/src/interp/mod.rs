//! The reference interpreter: the definition of the IR. It is written to be read, and every pass
//! and engine is tested against it.
//!
//! A step with choices is run once for each way through it, with a [`Guide`] saying which.

mod apply;
mod eval;
mod exec;
mod guide;
mod notes;
mod scalars;

pub use apply::{MAX_DEPTH, MAX_WEIGHT, Problem, apply, cost};
pub use guide::{Domain, Guide, Odometer};
pub use scalars::{decode_float, encode_float};

use crate::{Automaton, FnId, Local, Model, Move, Mover, State, TypeId, Value};
use exec::Flow;
use mcspec_syntax::{FileId, Location, Span};
use std::borrow::Cow;
use std::ops::ControlFlow;

/// Loop rounds, calls and ways allowed in one step or one evaluation.
pub const FUEL: i64 = 20_000_000;
/// Calls that may be under way at once.
pub const MAX_CALLS: u32 = 10_000;
/// Expressions and blocks that may be under way at once, which bounds the stack.
const MAX_NESTING: u32 = 150_000;

/// Why a step or an expression has no meaning, or was given up on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub location: Location,
    /// Names the variable and the value.
    pub message: String,
    /// Another place that had a part in it, and what happened there.
    pub related: Option<(Location, String)>,
}

/// Why a computation gave no result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Halt {
    /// An `await` was false, or a `choose` had nothing to choose.
    Blocked,
    Fault(Box<Fault>),
    /// It was too long or too large to finish, so nothing is known of its result.
    Limit(Box<Fault>),
}

/// A way through a step that is not blocked.
#[derive(Clone, Debug, PartialEq)]
pub struct Way {
    pub how: Move,
    pub result: Result<State, Fault>,
}

/// Calls a function in a state.
pub fn call(
    model: &Model,
    state: &[Value],
    function: FnId,
    args: Vec<Value>,
) -> Result<Value, Halt> {
    call_guided(model, state, function, args, &mut Odometer::default())
}

/// Calls a function that reads no variable, on this much fuel, and leaves what it did not use.
pub fn call_on_fuel(
    model: &Model,
    function: FnId,
    args: Vec<Value>,
    fuel: &mut i64,
) -> Result<Value, Halt> {
    let guide = &mut Odometer::default();
    let mut machine = Machine::new(model, &[], guide);
    machine.fuel = *fuel;
    let result = machine.call(function, args, model.function(function).location);
    *fuel = machine.fuel;
    result
}

/// Like [`call`], with a guide to ask for external functions.
pub fn call_guided(
    model: &Model,
    state: &[Value],
    function: FnId,
    args: Vec<Value>,
    guide: &mut dyn Guide,
) -> Result<Value, Halt> {
    Machine::new(model, state, guide).call(function, args, model.function(function).location)
}

/// Shows `visit` each way through the next step of `mover`, until it gives a result. The error is
/// the limit that stopped the search for ways.
pub fn find_way<T>(
    model: &Model,
    state: &[Value],
    mover: Mover,
    fuel: i64,
    visit: impl FnMut(Way) -> Option<T>,
) -> Result<Option<T>, Fault> {
    find_way_guided(model, state, mover, fuel, &mut Odometer::default(), visit)
}

/// The same, for the ways that `guide` names.
pub fn find_way_guided<T>(
    model: &Model,
    state: &[Value],
    mover: Mover,
    fuel: i64,
    guide: &mut dyn Guide,
    mut visit: impl FnMut(Way) -> Option<T>,
) -> Result<Option<T>, Fault> {
    let automaton = model.automaton(mover.automaton);
    let control = automaton
        .control
        .map(|var| &state[var.index()].items()[mover.instance as usize]);
    let resting = &automaton.states[control.map_or(0, Value::number) as usize];
    let Some(action) = &resting.action else {
        return Ok(None);
    };
    let location = resting.span.at(automaton.location.file);

    let mut machine = Machine {
        fuel,
        ..Machine::new(model, state, guide)
    };
    loop {
        let mut frame = Frame::new(
            &automaton.locals,
            location.file,
            automaton.arguments(mover.instance),
        );
        for (local, value) in resting
            .keeps
            .iter()
            .zip(control.map_or(&[][..], Value::items))
        {
            frame.values[local.index()] = value.clone();
        }
        machine.updates.clear();
        let ended = machine.run(action, &mut frame);
        if let Ok(Flow::Goto(target)) = ended {
            machine.rest(automaton, mover.instance, target, &frame);
        }
        let next = std::mem::replace(&mut machine.state, Cow::Borrowed(state));
        let (event, place) = machine.event.take().unzip();
        let how = Move {
            mover,
            location: place.unwrap_or(location),
            event,
            choices: std::mem::take(&mut machine.choices),
        };
        let found = match ended {
            Ok(_) => visit(Way {
                how,
                result: Ok(next.into_owned()),
            }),
            Err(Halt::Fault(fault)) => visit(Way {
                how,
                result: Err(*fault),
            }),
            Err(Halt::Limit(limit)) => return Err(*limit),
            Err(Halt::Blocked) => None,
        };
        if found.is_some() || !machine.guide.next_way() {
            return Ok(found);
        }
    }
}

/// Every way through every step from a state, with this much fuel for each mover.
pub fn all_ways(model: &Model, state: &[Value], fuel: i64) -> Result<Vec<Way>, Fault> {
    let mut found = Vec::new();
    for mover in model.movers() {
        find_way(model, state, mover, fuel, |way| {
            found.push(way);
            None::<()>
        })?;
    }
    Ok(found)
}

/// Shows `visit` each way through the model's `init`, blocked ones too so that it can give up.
pub fn initial_states<B>(
    model: &Model,
    visit: impl FnMut(Result<State, Halt>) -> ControlFlow<B>,
) -> ControlFlow<B> {
    initial_states_guided(model, &mut Odometer::default(), visit)
}

/// The same, for the ways that `guide` names.
pub fn initial_states_guided<B>(
    model: &Model,
    guide: &mut dyn Guide,
    mut visit: impl FnMut(Result<State, Halt>) -> ControlFlow<B>,
) -> ControlFlow<B> {
    let blank = vec![Value::UNIT; model.variables.len()];
    let mut machine = Machine::new(model, &blank, guide);
    loop {
        machine.fuel = FUEL;
        machine.choices.clear();
        let ended = model.init.iter().try_for_each(|&part| {
            machine
                .call(part, Vec::new(), model.function(part).location)
                .map(drop)
        });
        let state = std::mem::replace(&mut machine.state, Cow::Borrowed(&blank));
        visit(ended.map(|()| state.into_owned()))?;
        if !machine.guide.next_way() {
            return ControlFlow::Continue(());
        }
    }
}

struct Machine<'a> {
    model: &'a Model,
    state: Cow<'a, [Value]>,
    guide: &'a mut dyn Guide,
    choices: Vec<(String, TypeId, Value)>,
    updates: notes::Updates,
    event: Option<(Value, Location)>,
    fuel: i64,
    calls: u32,
    nesting: u32,
}

struct Frame<'a> {
    locals: &'a [Local],
    values: Vec<Value>,
    file: FileId,
}

impl<'a> Frame<'a> {
    fn new(locals: &'a [Local], file: FileId, mut values: Vec<Value>) -> Frame<'a> {
        values.resize(locals.len(), Value::UNIT);
        Frame {
            locals,
            values,
            file,
        }
    }

    fn at(&self, span: Span) -> Location {
        span.at(self.file)
    }
}

impl<'a> Machine<'a> {
    fn new(model: &'a Model, state: &'a [Value], guide: &'a mut dyn Guide) -> Machine<'a> {
        Machine {
            model,
            state: state.into(),
            guide,
            choices: Vec::new(),
            updates: notes::Updates::default(),
            event: None,
            fuel: FUEL,
            calls: 0,
            nesting: 0,
        }
    }

    fn call(&mut self, id: FnId, args: Vec<Value>, site: Location) -> Result<Value, Halt> {
        let function = self.model.function(id);
        let (name, routine) = (&function.name, &function.routine);
        for (value, param) in args.iter().zip(&routine.locals) {
            self.check(value, param.ty, site, || {
                format!("`{}` of `{name}`", param.name)
            })?;
        }
        self.spend(1, site)?;
        if routine.is_asked() {
            let answer = self.guide.ask(id, &args);
            return answer.ok_or_else(|| limit(site, format!("`{name}` has no constraint")));
        }
        if self.calls == MAX_CALLS {
            return Err(limit(
                site,
                format!("`{name}` recurses more than {MAX_CALLS} calls deep"),
            ));
        }
        let mut frame = Frame::new(&routine.locals, function.location.file, args);
        self.calls += 1;
        let result = self
            .run(&routine.body, &mut frame)
            .and_then(|_| self.eval(&routine.result, &mut frame));
        self.calls -= 1;
        let result = result?;
        let place = frame.at(routine.result.span);
        self.check(&result, routine.returns, place, || {
            format!("the value of `{name}`")
        })?;
        Ok(result)
    }

    /// Records in the control variable where an instance has come to rest.
    fn rest(&mut self, automaton: &Automaton, instance: u32, target: u32, frame: &Frame) {
        let Some(control) = automaton.control else {
            return;
        };
        let keeps = &automaton.states[target as usize].keeps;
        let kept = keeps
            .iter()
            .map(|local| frame.values[local.index()].clone())
            .collect();
        let mut all = self.state[control.index()].items().to_vec();
        all[instance as usize] = Value::variant(target, kept);
        self.state.to_mut()[control.index()] = Value::list(all);
    }

    /// Faults unless the value is within the ranges and capacities of its type.
    fn check(
        &self,
        value: &Value,
        ty: TypeId,
        location: Location,
        subject: impl FnOnce() -> String,
    ) -> Result<(), Halt> {
        let types = &self.model.types;
        let Some((part, part_type)) = types.misfit(value, ty) else {
            return Ok(());
        };
        let (subject, shown, bound) = (subject(), types.show(value, ty), types.name(part_type));
        let message = match (part, std::ptr::eq(part, value)) {
            (Value::Int(_), true) => {
                format!("{subject} would be {shown}, outside its range {bound}")
            }
            (Value::Int(n), false) => {
                format!("{subject} would be {shown}, where {n} is outside {bound}")
            }
            _ => {
                let length = part.items().len();
                format!("{subject} would be {shown}: {length} elements do not fit in {bound}")
            }
        };
        Err(fault(location, message))
    }

    fn spend(&mut self, amount: i64, location: Location) -> Result<(), Halt> {
        self.fuel -= amount;
        if self.fuel < 0 {
            let message =
                format!("this does not finish within {FUEL} loop rounds, calls and choices");
            return Err(limit(location, message));
        }
        Ok(())
    }

    fn nested<T>(
        &mut self,
        location: Location,
        work: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        if self.nesting == MAX_NESTING {
            return Err(limit(location, "this recurses too deeply".into()));
        }
        self.nesting += 1;
        let result = work(self);
        self.nesting -= 1;
        result
    }
}

fn fault(location: Location, message: String) -> Halt {
    Halt::Fault(Box::new(Fault {
        location,
        message,
        related: None,
    }))
}

fn limit(location: Location, message: String) -> Halt {
    Halt::Limit(Box::new(Fault {
        location,
        message,
        related: None,
    }))
}
