//! Breadth-first search, a level at a time, on as many threads as a level can keep busy.

mod goals;
mod table;
mod worker;

pub(crate) use goals::{Goals, Lookout, Purpose, Sighting};

use crate::limits::{Cut, Limits};
use crate::system::{Labels, Successors, System};
use crate::temporal::Graph;
use mcspec_ir::interp::{self, Fault, Halt};
use mcspec_ir::{AutomatonId, Coverage, Model, State};
use mcspec_syntax::deep_thread;
use std::ops::{ControlFlow, Range};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use table::{CHUNK, Table};
use worker::{Level, NeedsRoom, Worker};

/// A thread is worth starting for this many pieces of a level.
const PIECES_A_THREAD: usize = 3;
const GLANCE_FUEL: i64 = interp::FUEL / 64;

pub(crate) struct Search<'a> {
    pub system: &'a dyn System,
    pub goals: &'a Goals,
    /// The steps of the expanded states, if labels are wanted.
    pub graph: Option<Graph>,
    model: &'a Model,
    limits: &'a Limits<'a>,
    table: Table,
    /// As many as there has been work for, up to `jobs`.
    workers: Vec<Worker<'a>>,
    jobs: usize,
    /// The ids of all states, level after level.
    pieces: Vec<Range<u32>>,
    /// Where each level ends among the pieces.
    level_ends: Vec<usize>,
    states: u64,
    /// Levels that have been expanded.
    depth: usize,
}

impl<'a> Search<'a> {
    pub fn new(
        model: &'a Model,
        system: &'a dyn System,
        (goals, labels): (&'a Goals, &Labels),
        jobs: usize,
        limits: &'a Limits<'a>,
    ) -> Result<Search<'a>, Cut> {
        let graph = || labels.are_wanted.then(Graph::default);
        Ok(Search {
            system,
            goals,
            graph: graph(),
            model,
            limits,
            table: Table::new(system.width()).map_err(|_| limits.out_of_memory())?,
            workers: vec![Worker::new(system.stepper(), system.width(), graph())],
            jobs,
            pieces: Vec::new(),
            level_ends: Vec::new(),
            states: 0,
            depth: 0,
        })
    }

    /// Makes the initial states the first level. The outer error is a fault in one of them.
    pub fn start(&mut self) -> Result<Result<(), Cut>, Box<Fault>> {
        let mut words = vec![0; self.system.width()];
        let ended = interp::initial_states(self.model, |way| {
            let added = match way {
                Ok(state) => {
                    self.system.encode(&state, &mut words);
                    self.add_initial(&words)
                }
                Err(Halt::Blocked) => Ok(()),
                Err(Halt::Fault(fault)) => return ControlFlow::Break(Err(fault)),
                Err(Halt::Limit(limit)) => Err(Cut::TooHard(format!(
                    "gave up on an initial state: {}",
                    limit.message
                ))),
            };
            match added.and_then(|()| self.limits.poll()) {
                Ok(()) => ControlFlow::Continue(()),
                Err(cut) => ControlFlow::Break(Ok(Err(cut))),
            }
        });
        self.end_level();
        ended.break_value().unwrap_or(Ok(Ok(())))
    }

    /// Expands one level.
    pub fn advance(&mut self) -> Result<(), Cut> {
        self.within_state_limit(self.states)?;
        let (next_piece, gave_up) = (AtomicUsize::new(0), OnceLock::new());
        let pieces = self.level(self.depth);
        while self.workers.len() < self.jobs.min(pieces.len() / PIECES_A_THREAD) {
            let steps = self.graph.as_ref().map(|_| Graph::default());
            self.workers.push(Worker::new(
                self.system.stepper(),
                self.system.width(),
                steps,
            ));
        }
        let expanded = loop {
            let level = Level {
                table: &self.table,
                goals: self.goals,
                limits: self.limits,
                depth: self.depth,
                pieces: &self.pieces[pieces.clone()],
                next_piece: &next_piece,
                gave_up: &gave_up,
            };
            // A worker with work in hand must run again, however few pieces are left.
            let busy = self
                .workers
                .iter()
                .rposition(|worker| !worker.is_idle())
                .map_or(1, |last| last + 1);
            let threads = (pieces.len() / PIECES_A_THREAD).clamp(busy, self.workers.len());
            match in_parallel(&mut self.workers[..threads], |worker| worker.run(&level)) {
                Ok(()) => break self.limits.poll(),
                Err(NeedsRoom) => {
                    if let Err(cut) = self.grow() {
                        break Err(cut);
                    }
                }
            }
        };
        self.end_level();
        self.depth += usize::from(expanded.is_ok());
        gave_up.get().map_or(expanded, |&(state, automaton)| {
            Err(self.why_gave_up(state, automaton))
        })
    }

    pub fn is_complete(&self) -> bool {
        self.level(self.depth).is_empty()
    }

    pub fn has_settled_goals(&self) -> bool {
        self.goals.are_settled()
    }

    /// Ends the search. After a limit on states, those that were stored but not expanded are
    /// still worth a look.
    pub fn finish(&mut self, cut: Option<&Cut>) {
        self.table.close();
        let mut words = vec![0; self.table.width()];
        for depth in
            (self.depth..self.level_ends.len()).filter(|_| matches!(cut, Some(Cut::States(_))))
        {
            let pieces = self.level(depth);
            for state in self.pieces[pieces]
                .iter()
                .cloned()
                .flatten()
                .take_while(|_| !self.limits.is_stopped())
            {
                self.table.read(state, &mut words);
                self.goals.examine(
                    &mut *self.workers[0].stepper,
                    &words,
                    Sighting { state, depth },
                );
            }
        }
    }

    /// Only its figures.
    pub fn coverage(&self) -> Coverage {
        let steps = |worker: &Worker| worker.transitions + worker.stepper.parallel_steps();
        let transitions = self.workers.iter().map(steps).sum();
        let depth = self.depth.saturating_sub(self.is_complete().into()) as u64;
        Coverage {
            states: self.states,
            transitions,
            depth,
            ..Coverage::default()
        }
    }

    pub fn states(&self) -> u64 {
        self.states
    }

    pub fn has_fired(&self, automaton: usize) -> bool {
        self.workers
            .iter()
            .any(|worker| worker.stepper.fired()[automaton] != 0)
    }

    pub fn id_bound(&self) -> usize {
        self.table.id_bound()
    }

    pub fn ids(&self) -> impl Iterator<Item = u32> + '_ {
        self.pieces.iter().cloned().flatten()
    }

    pub fn initial_ids(&self) -> impl Iterator<Item = u32> + '_ {
        self.pieces[self.level(0)].iter().cloned().flatten()
    }

    pub fn read(&self, id: u32, words: &mut [u64]) {
        self.table.read(id, words);
    }

    pub fn state(&self, id: u32) -> State {
        let mut words = vec![0; self.table.width()];
        self.table.read(id, &mut words);
        self.system.decode(&words)
    }

    /// A shortest run to a state. No parents are stored: each is found again in the level before.
    pub fn path_to(&self, end: Sighting) -> Vec<u32> {
        let width = self.table.width();
        let stride = width + usize::from(self.graph.is_some());
        let mut stepper = self.system.stepper();
        let (mut wanted, mut words, mut out) =
            (vec![0; width], vec![0; width], Successors::default());
        let mut path = vec![end.state];
        for depth in (0..end.depth).rev() {
            self.table.read(path[path.len() - 1], &mut wanted);
            let parent = self.pieces[self.level(depth)]
                .iter()
                .cloned()
                .flatten()
                .find(|&id| {
                    self.table.read(id, &mut words);
                    out.used = 0;
                    stepper.expand(&words, &mut out);
                    out.words()
                        .chunks_exact(stride)
                        .any(|next| next[0] == wanted[0] && next[..width] == wanted)
                });
            path.push(parent.expect("a state was reached from the level before it"));
        }
        path.reverse();
        path
    }

    /// Its place among the pieces.
    fn level(&self, depth: usize) -> Range<usize> {
        depth
            .checked_sub(1)
            .map_or(0, |before| self.level_ends[before])..self.level_ends[depth]
    }

    fn add_initial(&mut self, state: &[u64]) -> Result<(), Cut> {
        while let Err(NeedsRoom) = self.workers[0].add_initial(&self.table, state) {
            self.grow()?;
        }
        self.within_state_limit(self.table.id_bound().saturating_sub(CHUNK as usize) as u64)
    }

    fn collect(&mut self) {
        let known = self.pieces.len();
        for worker in &mut self.workers {
            worker.collect(&mut self.pieces);
            if let (Some(graph), Some(steps)) = (&mut self.graph, &mut worker.steps) {
                graph.absorb(steps, self.table.id_bound());
            }
        }
        self.states += self.pieces[known..]
            .iter()
            .map(|piece| piece.len() as u64)
            .sum::<u64>();
        self.limits.states.store(self.states, Relaxed);
    }

    fn end_level(&mut self) {
        self.collect();
        self.level_ends.push(self.pieces.len());
        self.limits.depth.store(self.depth as u64, Relaxed);
    }

    fn within_state_limit(&self, states: u64) -> Result<(), Cut> {
        let most = self.limits.max_states();
        if states > most {
            Err(Cut::States(most))
        } else {
            Ok(())
        }
    }

    fn grow(&mut self) -> Result<(), Cut> {
        self.collect();
        self.limits.poll()?;
        self.within_state_limit(self.states)?;
        let bytes = self.table.growth().ok_or(Cut::States(self.states))?;
        self.limits.afford(bytes)?;
        self.table.grow().map_err(|_| self.limits.out_of_memory())?;
        let (view, next) = (self.table.view::<0>(), AtomicUsize::new(0));
        let threads = (self.states as usize >> 14).clamp(1, self.workers.len());
        in_parallel(&mut self.workers[..threads], |_| {
            while let Some(piece) = self.pieces.get(next.fetch_add(1, Relaxed)) {
                self.limits.poll()?;
                view.restore(piece.clone());
            }
            Ok(())
        })
    }

    /// Asks the interpreter which limit it was. It need not use up all its fuel to tell.
    fn why_gave_up(&self, id: u32, automaton: AutomatonId) -> Cut {
        let state = self.state(id);
        let mut movers = self
            .model
            .movers()
            .filter(|mover| mover.automaton == automaton);
        let (who, why) = movers
            .find_map(|mover| {
                let limit =
                    interp::find_way(self.model, &state, mover, GLANCE_FUEL, |_| None::<()>)
                        .err()?;
                Some((self.model.show_mover(mover), limit.message))
            })
            .unwrap_or((
                self.model.automaton(automaton).name.clone(),
                "the steps of one state take too much computation".into(),
            ));
        Cut::TooHard(format!("gave up on a step of `{who}`: {why}"))
    }
}

/// Runs `work` on every worker, the first on this thread.
fn in_parallel<'w, E: Send>(
    workers: &mut [Worker<'w>],
    work: impl Fn(&mut Worker<'w>) -> Result<(), E> + Sync,
) -> Result<(), E> {
    let (first, others) = workers.split_first_mut().expect("there is a worker");
    if others.is_empty() {
        return work(first);
    }
    let mut results: Vec<Option<Result<(), E>>> = others.iter().map(|_| None).collect();
    let own = std::thread::scope(|scope| {
        for (worker, result) in others.iter_mut().zip(&mut results) {
            // A thread that cannot be started leaves its worker to be run below.
            let _ = deep_thread().spawn_scoped(scope, || *result = Some(work(worker)));
        }
        work(first)
    });
    let rest = others
        .iter_mut()
        .zip(results)
        .map(|(worker, result)| result.unwrap_or_else(|| work(worker)));
    rest.fold(own, Result::and)
}
