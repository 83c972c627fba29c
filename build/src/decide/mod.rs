//! Decides some properties of one model: from the cache where it can, and by a search otherwise.

mod search;
mod verdicts;

use crate::cache::Cache;
use crate::{Events, Options, Reason, Reduction, backend};
use mcspec_ir::{Coverage, Model, Outcome, PropertyId, Verdict};
use mcspec_passes::Slicer;
use mcspec_syntax::Diagnostic;
use std::cell::OnceCell;
use verdicts::Verdicts;

pub struct Task<'a> {
    pub name: &'a str,
    /// Instantiated and pruned.
    pub model: &'a Model,
    pub properties: &'a [PropertyId],
    pub options: &'a Options,
    pub cache: &'a Cache,
    pub events: &'a dyn Events,
}

pub struct Decision {
    /// Its run and doubts are in terms of the task's model, on which the caller replays the run.
    pub outcome: Outcome,
    pub backend: &'static str,
    /// Whether it came from the cache.
    pub fresh: bool,
}

/// Makes the slicer when it is first needed; never if the model is to be left whole.
struct Slicing<'a> {
    task: &'a Task<'a>,
    slicer: OnceCell<Slicer<'a>>,
}

/// One decision for each of the task's properties.
pub fn decide(task: &Task) -> Result<Vec<Decision>, Diagnostic> {
    let slicing = Slicing {
        task,
        slicer: OnceCell::new(),
    };
    let mut verdicts = task.cache.is_on().then(|| Verdicts::open(task, &slicing));
    let mut missing = Vec::new();
    let recall = |&id: &PropertyId| {
        let recalled = verdicts
            .as_mut()
            .map_or(Err(Reason::CacheOff), |verdicts| verdicts.recall(id));
        let note = |reason: &Reason| {
            task.events.redoing(
                &format!("{}::{}", task.name, task.model.property(id).name),
                reason,
            );
            missing.push(id);
        };
        recalled.inspect_err(note).ok()
    };
    let recalled: Vec<Option<Outcome>> = task.properties.iter().map(recall).collect();

    let mut found = search::search(task, &slicing, &missing)?.into_iter();
    let decision = |recalled: Option<Outcome>| Decision {
        fresh: recalled.is_some(),
        outcome: recalled
            .or_else(|| found.next())
            .expect("a search answers for each property"),
        backend: backend::EXPLICIT,
    };
    let mut decisions: Vec<Decision> = recalled.into_iter().map(decision).collect();
    share_counts(&mut decisions);
    if let Some(verdicts) = verdicts {
        verdicts.save(task.properties.iter().copied().zip(&decisions));
    }
    Ok(decisions)
}

impl<'a> Slicing<'a> {
    fn get(&self) -> Option<&Slicer<'a>> {
        let is_allowed = self.task.options.reduction == Reduction::Allowed;
        is_allowed.then(|| self.slicer.get_or_init(|| Slicer::new(self.task.model)))
    }
}

/// The counts of the whole model are the same whichever property's search found them.
fn share_counts(decisions: &mut [Decision]) {
    let is_whole = |coverage: &Coverage| coverage.complete && !coverage.sliced;
    let Some(whole) = decisions
        .iter()
        .map(|decision| decision.outcome.coverage)
        .find(is_whole)
    else {
        return;
    };
    let outcomes = decisions.iter_mut().map(|decision| &mut decision.outcome);
    outcomes
        .filter(|outcome| !matches!(outcome.verdict, Verdict::Unknown(_)))
        .for_each(|outcome| outcome.coverage = whole);
}
