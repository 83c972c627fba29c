//! One thread's share of a search: it expands states in batches, so that the cache misses of
//! looking up their successors overlap.

use super::goals::{Goals, Sighting};
use super::table::{Table, View};
use crate::limits::{Cut, Limits};
use crate::system::{Expansion, STAY, Stepper, Successors};
use crate::temporal::{Edge, Graph};
use mcspec_ir::AutomatonId;
use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const BATCH: usize = 192;
const STAMPS: usize = 1 << 12;
/// With more successors than this, repeats are found by sorting.
const MAX_STAMPED: usize = 128;

/// What all workers share while they expand one level.
pub(super) struct Level<'a> {
    pub table: &'a Table,
    pub goals: &'a Goals,
    pub limits: &'a Limits<'a>,
    pub depth: usize,
    pub pieces: &'a [Range<u32>],
    pub next_piece: &'a AtomicUsize,
    /// A state where a step ran into a limit.
    pub gave_up: &'a OnceLock<(u32, AutomatonId)>,
}

/// The worker can go on once the table has grown.
pub(super) struct NeedsRoom;

/// Aligned so that two workers never share a cache line.
#[repr(align(128))]
pub(super) struct Worker<'a> {
    pub stepper: Box<dyn Stepper + 'a>,
    pub transitions: u64,
    /// The steps of the states expanded since they were last collected, if those are wanted.
    pub steps: Option<Graph>,
    /// Of the piece in hand.
    unexpanded: Range<u32>,
    /// Ids still to give; those from `first_new` up to them were given since the last collection.
    spare: Range<u32>,
    first_new: u32,
    filled: Vec<Range<u32>>,
    batch: Batch,
    state: Vec<u64>,
    /// For each few bits of an id: the last state, plus one, that had such a successor.
    stamps: Box<[u32; STAMPS]>,
}

#[derive(Default)]
struct Batch {
    /// Each expanded state, with the number of successors up to and including its own.
    sources: Vec<(u32, usize, Expansion)>,
    successors: Successors,
    /// Of the successors looked up so far.
    ids: Vec<u32>,
    hashes: Vec<u64>,
    probes: Vec<u32>,
}

impl<'a> Worker<'a> {
    pub fn new(stepper: Box<dyn Stepper + 'a>, width: usize, steps: Option<Graph>) -> Worker<'a> {
        Worker {
            stepper,
            transitions: 0,
            steps,
            unexpanded: 0..0,
            spare: 0..0,
            first_new: 0,
            filled: Vec::new(),
            batch: Batch::default(),
            state: vec![0; width],
            stamps: Box::new([0; STAMPS]),
        }
    }

    /// Works until the level is done or the search is stopped.
    pub fn run(&mut self, level: &Level) -> Result<(), NeedsRoom> {
        match level.table.width() {
            1 => self.run_with::<1>(level),
            2 => self.run_with::<2>(level),
            3 => self.run_with::<3>(level),
            4 => self.run_with::<4>(level),
            _ => self.run_with::<0>(level),
        }
    }

    pub fn add_initial(&mut self, table: &Table, state: &[u64]) -> Result<(), NeedsRoom> {
        self.ensure_spare(table)?;
        let view = table.view::<0>();
        let hash = view.hash(state);
        if view.insert(state, hash, view.approach(hash), self.spare.start) == self.spare.start {
            self.spare.start += 1;
        }
        Ok(())
    }

    /// Hands over the states that it has added since the last time.
    pub fn collect(&mut self, pieces: &mut Vec<Range<u32>>) {
        pieces.append(&mut self.filled);
        pieces.extend(Some(self.first_new..self.spare.start).filter(|ids| !ids.is_empty()));
        self.first_new = self.spare.start;
    }

    pub fn is_idle(&self) -> bool {
        self.unexpanded.is_empty() && self.batch.sources.is_empty()
    }

    fn run_with<const W: usize>(&mut self, level: &Level) -> Result<(), NeedsRoom> {
        let view = level.table.view::<W>();
        loop {
            if self.batch.sources.is_empty() {
                self.fill(view, level);
                if self.batch.sources.is_empty() {
                    return Ok(());
                }
            }
            self.look_up(view, level.table)?;
            self.account(view.width());
        }
    }

    fn stride(&self, width: usize) -> usize {
        width + usize::from(self.steps.is_some())
    }

    fn fill<const W: usize>(&mut self, view: View<W>, level: &Level) {
        let mut count = 0;
        while count < BATCH && self.batch.sources.len() < BATCH && !level.limits.is_stopped() {
            let Some(id) = self.unexpanded.next() else {
                match level.pieces.get(level.next_piece.fetch_add(1, Relaxed)) {
                    Some(piece) => self.unexpanded = piece.clone(),
                    None => return,
                }
                continue;
            };
            let state = &mut self.state[..view.width()];
            view.read(id, state);
            let here = Sighting {
                state: id,
                depth: level.depth,
            };
            level.goals.examine(&mut *self.stepper, state, here);

            let successors = &mut self.batch.successors;
            let before = successors.used;
            let found = self.stepper.expand(state, successors);
            if found.faults
                && let Some(fault) = &level.goals.fault
            {
                fault.get_or_init(|| here);
            }
            if let Some(automaton) = found.gave_up {
                successors.used = before;
                level.gave_up.get_or_init(|| (id, automaton));
                return level.limits.stop(Cut::TooHard(String::new()));
            }
            if successors.used == before
                && !found.loops
                && !found.faults
                && let Some(deadlock) = &level.goals.deadlock
            {
                deadlock.examine(&mut *self.stepper, state, here);
            }
            // Spelled out, so that each divisor is a constant where the width is.
            count = match self.steps {
                Some(_) => successors.used / (view.width() + 1),
                None => successors.used / view.width(),
            };
            self.batch.sources.push((id, count, found));
        }
    }

    fn look_up<const W: usize>(&mut self, view: View<W>, table: &Table) -> Result<(), NeedsRoom> {
        let stride = self.stride(view.width());
        while self.batch.ids.len() * stride < self.batch.successors.used {
            self.ensure_spare(table)?;
            let Batch {
                successors,
                ids,
                hashes,
                probes,
                ..
            } = &mut self.batch;
            let states = successors.words()[ids.len() * stride..]
                .chunks_exact(stride)
                .take(2 * BATCH);
            hashes.clear();
            hashes.extend(
                states
                    .clone()
                    .map(|state| view.hash(state))
                    .inspect(|&hash| view.prefetch_slot(hash)),
            );
            probes.clear();
            probes.extend(hashes.iter().map(|&hash| view.approach(hash)));
            let mut spare = self.spare.start;
            for (state, (&hash, &from)) in states.zip(hashes.iter().zip(probes.iter())) {
                let id = view.insert(state, hash, from, spare);
                ids.push(id);
                spare += u32::from(id == spare);
                if spare == self.spare.end {
                    break;
                }
            }
            self.spare.start = spare;
        }
        Ok(())
    }

    fn ensure_spare(&mut self, table: &Table) -> Result<(), NeedsRoom> {
        if self.spare.is_empty() {
            let more = table.reserve().ok_or(NeedsRoom)?;
            self.filled
                .extend(Some(self.first_new..self.spare.end).filter(|ids| !ids.is_empty()));
            (self.first_new, self.spare) = (more.start, more);
        }
        Ok(())
    }

    /// Counts and records the steps of a batch that has been looked up, and empties it.
    fn account(&mut self, width: usize) {
        let Batch {
            sources,
            successors,
            ids,
            ..
        } = &mut self.batch;
        let mut start = 0;
        for (source, end, found) in sources.drain(..) {
            if let Some(steps) = &mut self.steps {
                let label = |at: usize| successors.room[at * (width + 1) + width] as u32;
                let edges = (start..end).map(|at| Edge {
                    target: ids[at],
                    label: label(at),
                });
                let stay = (start == end).then_some(Edge {
                    target: source,
                    label: STAY,
                });
                steps.record(source, edges.chain(stay));
                if stay.is_some() && found.faults {
                    steps.stopped_by_fault.push(source);
                }
            }
            self.transitions +=
                distinct(&mut ids[start..end], source, &mut self.stamps) + u64::from(found.loops);
            start = end;
        }
        ids.clear();
        successors.used = 0;
    }
}

#[inline]
fn distinct(targets: &mut [u32], source: u32, stamps: &mut [u32; STAMPS]) -> u64 {
    let mut may_repeat = targets.len() > MAX_STAMPED;
    for target in targets.iter().take(MAX_STAMPED) {
        let stamp = &mut stamps[*target as usize % STAMPS];
        may_repeat |= *stamp == source + 1;
        *stamp = source + 1;
    }
    if !may_repeat {
        return targets.len() as u64;
    }
    if targets.len() <= 16 {
        return (0..targets.len())
            .filter(|&at| !targets[..at].contains(&targets[at]))
            .count() as u64;
    }
    targets.sort_unstable();
    targets.chunk_by(|a, b| a == b).count() as u64
}
