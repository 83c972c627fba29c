//! Runs the engine, on the whole model or on a slice of it.

use super::{Slicing, Task};
use crate::answer::is_unexpected;
use crate::cache::encode;
use crate::{Progress, parallel};
use mcspec_explicit::Observer;
use mcspec_ir::{Claim, Coverage, Model, Outcome, PropertyId, Unfolded, Verdict};
use mcspec_passes::{Slice, unfold, unfold_by_units};
use mcspec_syntax::Diagnostic;
use std::sync::atomic::Ordering;

/// Passes on what the engine says of a model whose properties have the task's names.
struct Relay<'a> {
    task: &'a Task<'a>,
    searched: &'a Model,
}

/// `safety` is searched for in the whole model, so that its counts and warnings are the model's
/// own, and the other properties come along. Without it, their slice will do.
pub(super) fn search(
    task: &Task,
    slicing: &Slicing,
    properties: &[PropertyId],
) -> Result<Vec<Outcome>, Diagnostic> {
    if properties.is_empty() {
        return Ok(Vec::new());
    }
    let has_safety = properties
        .iter()
        .any(|&id| task.model.property(id).claim == Claim::Safety);
    let shared = if has_safety {
        None
    } else {
        slicing.get().map(|slicer| slicer.slice(properties))
    };
    let (mut outcomes, searched) =
        match shared.and_then(|slice| Some((search_slice(task, &slice)?, slice))) {
            Some((outcomes, slice)) => (outcomes, slice.variables.len()),
            None => (
                run(task, task.model, properties)?,
                task.model.variables.len(),
            ),
        };
    // What was too large for all of them may be small enough for one.
    for (outcome, &id) in outcomes.iter_mut().zip(properties) {
        if matches!(outcome.verdict, Verdict::Unknown(_))
            && task.model.property(id).claim != Claim::Safety
            && !task.options.search.cancel.load(Ordering::Relaxed)
            && let Some(slice) = slicing.get().map(|slicer| slicer.slice(&[id]))
            && slice.variables.len() < searched
            && let Some(own) = search_slice(task, &slice).and_then(|mut outcomes| outcomes.pop())
            && !matches!(own.verdict, Verdict::Unknown(_))
        {
            *outcome = own;
        }
    }
    Ok(outcomes)
}

/// `None` if the slice saves nothing, or if only the whole model can explain what was found.
fn search_slice(task: &Task, slice: &Slice) -> Option<Vec<Outcome>> {
    // The search of the whole model leaves out the event too, and counts its labels.
    let event = task.model.event.filter(|it| !slice.variables.contains(it));
    if slice.variables.len() + usize::from(event.is_some()) == task.model.variables.len() {
        return None;
    }
    let properties: Vec<PropertyId> = (0..slice.model.properties.len())
        .map(PropertyId::new)
        .collect();
    let lift = |outcome: Outcome| {
        let run = outcome
            .run
            .as_ref()
            .map_or(Some(None), |run| slice.lift(task.model, run).map(Some))?;
        let doubts = outcome
            .doubts
            .iter()
            .map(|&doubt| slice.lift_doubt(doubt))
            .collect();
        Some(Outcome {
            run,
            doubts,
            coverage: Coverage {
                sliced: true,
                ..outcome.coverage
            },
            ..outcome
        })
    };
    run(task, &slice.model, &properties)
        .ok()?
        .into_iter()
        .map(lift)
        .collect()
}

fn run(task: &Task, model: &Model, properties: &[PropertyId]) -> Result<Vec<Outcome>, Diagnostic> {
    let each = |units: &[Model]| {
        parallel::map(units, task.options.search.jobs, |unit| unfolded(task, unit))
    };
    let relay = Relay {
        task,
        searched: model,
    };
    mcspec_explicit::check(
        model,
        &|| unfold_by_units(model, &each),
        properties,
        &task.options.search,
        &relay,
    )
}

fn unfolded(Task { cache, .. }: &Task, unit: &Model) -> Unfolded {
    let key = cache
        .is_on()
        .then(|| cache.key("unfolded").part(encode(unit)).finish());
    key.and_then(|key| cache.get(&key)).unwrap_or_else(|| {
        let unfolded = unfold(unit);
        key.inspect(|key| cache.put(key, &unfolded));
        unfolded
    })
}

impl Observer for Relay<'_> {
    fn progress(&self, progress: &Progress) {
        self.task.events.progress(self.task.name, progress);
    }

    fn decided(&self, property: PropertyId, verdict: &Verdict) {
        let name = &self.searched.property(property).name;
        let mut properties = self.task.model.properties.iter();
        if properties
            .any(|property| property.name == *name && is_unexpected(verdict, property.expect))
        {
            self.task.events.failure_found(self.task.name, name);
        }
    }
}
