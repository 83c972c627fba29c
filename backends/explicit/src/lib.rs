//! The explicit-state engine: it visits every reachable state and stores each exactly. Knows no
//! surface syntax and no terminal.
//!
//! One breadth-first search on all cores decides every property of single states. When temporal
//! properties are asked for it also records the steps, and they are decided on that graph.

mod compiled;
mod decide;
mod errors;
mod interner;
mod interpreted;
mod labelled;
mod limits;
mod memory;
mod probability;
mod search;
mod system;
mod temporal;

use compiled::Compiled;
use interpreted::Interpreted;
use labelled::Eventless;
use limits::Limits;
use mcspec_ir::{Model, Outcome, PropertyId, Unfolded, Verdict, interp};
use mcspec_syntax::Diagnostic;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;
use system::{Labels, System};

/// Compiling a step costs about as much as interpreting it this many times.
const TINY_STATES: u64 = 512;
/// In case its steps are slow ones.
const TINY_TIME: Duration = Duration::from_millis(50);
const TINY_FUEL: i64 = 50_000;

#[derive(Clone, Debug)]
pub struct Options {
    pub jobs: NonZeroUsize,
    /// For the search, and again for the analysis of each temporal property.
    pub timeout: Option<Duration>,
    pub max_states: Option<u64>,
    /// In bytes, of the whole process. `None` stays below what the machine has free.
    pub max_memory: Option<u64>,
    pub cancel: Arc<AtomicBool>,
    pub codegen: Codegen,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Codegen {
    /// Interprets a tiny model, and compiles any other.
    #[default]
    Auto,
    Always,
    Never,
}

pub trait Observer: Sync {
    /// About ten times a second, once a search has run that long.
    fn progress(&self, _progress: &Progress) {}

    /// As soon as a verdict is known while the search goes on for other properties.
    fn decided(&self, _property: PropertyId, _verdict: &Verdict) {}
}

#[derive(Clone, Copy, Debug)]
pub struct Progress {
    pub states: u64,
    pub depth: u64,
    /// In bytes.
    pub memory: u64,
    pub elapsed: Duration,
}

/// Gives an outcome for each of `properties`, or an error if the model's initial states are
/// missing or cannot be worked out. `unfold` is called only if code is to be generated.
///
/// Call it on a [`deep_thread`](mcspec_syntax::deep_thread).
pub fn check(
    model: &Model,
    unfold: &dyn Fn() -> Unfolded,
    properties: &[PropertyId],
    options: &Options,
    observer: &dyn Observer,
) -> Result<Vec<Outcome>, Diagnostic> {
    if model.event.is_some() {
        return labelled::check(model, unfold, properties, options, observer);
    }
    let request = (properties, Treatment::Whole);
    Ok(search_with(model, unfold, request, options, observer)?.outcomes)
}

/// What makes two states the same.
#[derive(Clone, Copy)]
enum Treatment {
    Whole,
    WithoutEvent,
}

fn search_with(
    model: &Model,
    unfold: &dyn Fn() -> Unfolded,
    (properties, treatment): (&[PropertyId], Treatment),
    options: &Options,
    observer: &dyn Observer,
) -> Result<decide::Attempt, Diagnostic> {
    let labels = Labels::of(model, properties);
    let decide = |task: decide::Task, system: &dyn System, limits: &Limits| match treatment {
        Treatment::Whole => task.decide(system, limits),
        Treatment::WithoutEvent => task.decide(&Eventless::new(system, model, &labels), limits),
    };
    let task = decide::Task {
        model,
        properties,
        labels: &labels,
        jobs: options.jobs.get(),
        observer,
    };
    let outcomes = Limits::watch(options, observer, |limits| {
        let mut first = Vec::new();
        if options.codegen == Codegen::Auto {
            let quiet = decide::Task {
                jobs: 1,
                observer: &(),
                ..task
            };
            let interpreted = Interpreted::new(model, &labels, TINY_FUEL);
            let attempt = limits.tightened(TINY_STATES, TINY_TIME, || {
                decide(quiet, &interpreted, limits)
            })?;
            if attempt.is_final {
                return Ok(attempt);
            }
            first = attempt.outcomes;
        }
        let unfolded = (options.codegen != Codegen::Never).then(unfold);
        // Where Cranelift has no target, the interpreter gives the same answers.
        let compiled = unfolded
            .as_ref()
            .and_then(|unfolded| Compiled::new(unfolded, properties, &labels));
        let interpreted = Interpreted::new(model, &labels, interp::FUEL);
        let system: &dyn System = compiled.as_ref().map_or(&interpreted, |compiled| compiled);
        let mut attempt = decide(task, system, limits)?;
        // The second search may be stopped before it gets as far as the first did.
        for (outcome, earlier) in attempt.outcomes.iter_mut().zip(first) {
            if matches!(outcome.verdict, Verdict::Unknown(_))
                && earlier.verdict == Verdict::Violated
            {
                *outcome = earlier;
            }
        }
        Ok(attempt)
    });
    outcomes.map_err(|error: Box<Diagnostic>| *error)
}

impl Default for Options {
    fn default() -> Options {
        Options {
            jobs: std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN),
            timeout: None,
            max_states: None,
            max_memory: None,
            cancel: Arc::default(),
            codegen: Codegen::Auto,
        }
    }
}

/// Observes nothing.
impl Observer for () {}
