//! Decides some properties of one model.

use crate::answer::is_unexpected;
use crate::cache::Cache;
use crate::{Events, Options, Progress, Reason, backend};
use mcspec_explicit::Observer;
use mcspec_ir::{Model, Outcome, PropertyId, Verdict};
use mcspec_syntax::Diagnostic;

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

/// One decision for each of the task's properties.
pub fn decide(task: &Task) -> Result<Vec<Decision>, Diagnostic> {
    let Task {
        model,
        properties,
        options,
        ..
    } = task;
    let reason = if task.cache.is_on() {
        Reason::New
    } else {
        Reason::CacheOff
    };
    for &property in *properties {
        let name = format!("{}::{}", task.name, model.property(property).name);
        task.events.redoing(&name, &reason);
    }
    let unfolded = || mcspec_passes::unfold(model);
    let outcomes = mcspec_explicit::check(model, &unfolded, properties, &options.search, task)?;
    let decided = |outcome| Decision {
        outcome,
        backend: backend::EXPLICIT,
        fresh: false,
    };
    Ok(outcomes.into_iter().map(decided).collect())
}

impl Observer for Task<'_> {
    fn progress(&self, progress: &Progress) {
        self.events.progress(self.name, progress);
    }

    fn decided(&self, property: PropertyId, verdict: &Verdict) {
        let property = self.model.property(property);
        if is_unexpected(verdict, property.expect) {
            self.events.failure_found(self.name, &property.name);
        }
    }
}
