//! The cache of verdicts. A verdict's key is the hash of its property's slice, which has no places.

use super::{Decision, Slicing, Task};
use crate::cache::encode;
use crate::{Reason, backend};
use mcspec_cache::Key;
use mcspec_ir::{Claim, Coverage, Doubt, Outcome, PropertyId, Run, Verdict};
use mcspec_passes::Slice;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::time::Duration;

pub(super) struct Verdicts<'a> {
    task: &'a Task<'a>,
    slicing: &'a Slicing<'a>,
    /// Of the whole model, without its properties or places.
    whole: Key,
    /// Of the options that can change an answer.
    options: Key,
    last: Ledger,
    misses: BTreeMap<PropertyId, Slice>,
    keys: BTreeMap<PropertyId, Key>,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    verdict: Verdict,
    value: Option<f64>,
    /// In terms of the slice.
    run: Option<Run>,
    doubts: Vec<Doubt>,
    found_in: FoundIn,
}

/// What holds only as long as the whole model is the same.
#[derive(Serialize, Deserialize)]
struct FoundIn {
    whole: Key,
    coverage: Coverage,
    run: Option<Run>,
    idle: Vec<Doubt>,
}

/// How each property of a model was last decided. It only explains a miss.
type Ledger = BTreeMap<String, Record>;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Record {
    key: Key,
    options: Key,
    was_unknown: bool,
}

impl<'a> Verdicts<'a> {
    pub fn open(task: &'a Task<'a>, slicing: &'a Slicing<'a>) -> Verdicts<'a> {
        let Task { cache, options, .. } = task;
        let whole = cache
            .key("whole model")
            .part(encode(&Slice::whole(task.model, &[]).model))
            .finish();
        let settings = (
            backend::EXPLICIT,
            options.reduction as u8,
            options.search.max_states,
        );
        let options = cache.key("options").part(encode(&settings)).finish();
        let last = cache.get(&ledger_key(task)).unwrap_or_default();
        Verdicts {
            task,
            slicing,
            whole,
            options,
            last,
            misses: BTreeMap::new(),
            keys: BTreeMap::new(),
        }
    }

    /// The outcome in terms of today's model, or why there is none.
    pub fn recall(&mut self, id: PropertyId) -> Result<Outcome, Reason> {
        let Task { model, cache, .. } = self.task;
        // `safety` also answers for the counts and the warnings of the whole model.
        let slicer = match model.property(id).claim {
            Claim::Safety => None,
            _ => self.slicing.get(),
        };
        let slice = slicer.map_or_else(|| Slice::whole(model, &[id]), |slicer| slicer.slice(&[id]));
        let key = cache
            .key("verdict")
            .part(self.options)
            .part(encode(&slice.model))
            .finish();
        self.keys.insert(id, key);
        if let Some(outcome) = cache
            .get(&key)
            .and_then(|entry| self.outcome(entry, &slice))
        {
            return Ok(outcome);
        }
        self.misses.insert(id, slice);
        Err(match self.last.get(&model.property(id).name) {
            None => Reason::New,
            Some(last) if last.options != self.options => Reason::OptionsChanged,
            Some(last) if last.key != key => Reason::ModelChanged,
            Some(last) if last.was_unknown => Reason::WasUnknown,
            Some(_) => Reason::EntryLost,
        })
    }

    pub fn save<'d>(self, decisions: impl Iterator<Item = (PropertyId, &'d Decision)>) {
        let mut ledger = self.last.clone();
        for (id, Decision { outcome, .. }) in decisions {
            let was_unknown = matches!(outcome.verdict, Verdict::Unknown(_));
            let record = Record {
                key: self.keys[&id],
                options: self.options,
                was_unknown,
            };
            ledger.insert(self.task.model.property(id).name.clone(), record);
            if let Some(slice) = self.misses.get(&id).filter(|_| will_last(outcome))
                && let Some(entry) = self.entry(outcome, slice)
            {
                self.task.cache.put(&self.keys[&id], &entry);
            }
        }
        if ledger != self.last {
            self.task.cache.put(&ledger_key(self.task), &ledger);
        }
    }

    fn entry(&self, outcome: &Outcome, slice: &Slice) -> Option<Entry> {
        let is_idle = |doubt: &Doubt| matches!(doubt, Doubt::NeverFires(_));
        Some(Entry {
            verdict: outcome.verdict.clone(),
            value: outcome.value,
            run: outcome
                .run
                .as_ref()
                .map_or(Some(None), |run| slice.project(run).map(Some))?,
            doubts: outcome
                .doubts
                .iter()
                .filter_map(|&doubt| slice.project_doubt(doubt))
                .collect(),
            found_in: FoundIn {
                whole: self.whole,
                coverage: outcome.coverage,
                run: outcome.run.clone(),
                idle: outcome.doubts.iter().copied().filter(is_idle).collect(),
            },
        })
    }

    fn outcome(
        &self,
        Entry {
            verdict,
            value,
            run,
            doubts,
            found_in,
        }: Entry,
        slice: &Slice,
    ) -> Option<Outcome> {
        let mut doubts: Vec<Doubt> = doubts
            .into_iter()
            .map(|doubt| slice.lift_doubt(doubt))
            .collect();
        let (run, coverage) = if found_in.whole == self.whole {
            doubts.retain(|doubt| !matches!(doubt, Doubt::NeverFires(_)));
            doubts.extend(found_in.idle);
            (found_in.run, found_in.coverage)
        } else {
            (
                run.map_or(Some(None), |run| {
                    slice.lift(self.task.model, &run).map(Some)
                })?,
                Coverage::default(),
            )
        };
        Some(Outcome {
            verdict,
            value,
            run,
            coverage,
            elapsed: Duration::ZERO,
            doubts,
        })
    }
}

/// A witness stands only if its property faults nowhere, so a longer search could overturn it.
fn will_last(outcome: &Outcome) -> bool {
    match outcome.verdict {
        Verdict::Holds => !outcome.coverage.cut_by_chance,
        Verdict::Violated => true,
        Verdict::Unknown(_) => false,
    }
}

fn ledger_key(task: &Task) -> Key {
    task.cache.key("last verdicts").part(task.name).finish()
}
