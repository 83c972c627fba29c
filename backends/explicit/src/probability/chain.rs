//! The Markov chain of a model: its states, with the probability of each step.

use super::ROUNDING;
use crate::limits::{Cut, Limits};
use crate::search::Search;
use mcspec_ir::Model;
use mcspec_ir::interp::{self, Domain, FUEL, Guide, Odometer};
use rustc_hash::FxHashMap;
use std::cell::Cell;

pub(super) const INITIAL: usize = 0;
/// A way that is less likely would lose digits to underflow.
const LEAST_WEIGHT: f64 = 1e-300;

pub(super) struct Chain {
    /// By node: the state of the search whose variables it has. A step that faults leads to a node
    /// of its own, where the run stays, with the variables as they were before the step.
    pub origins: Vec<u32>,
    /// By node: the most by which the weights of its steps are off, as a share of each.
    pub errors: Vec<f64>,
    starts: Vec<usize>,
    targets: Vec<u32>,
    weights: Vec<f64>,
}

/// Takes every way in turn, and keeps the probability of the present one.
struct Dice<'a> {
    odometer: Odometer,
    way: &'a Cell<Weight>,
}

#[derive(Clone, Copy)]
struct Weight {
    value: f64,
    error: f64,
}

impl Chain {
    pub fn of(model: &Model, search: &Search, limits: &Limits) -> Result<Chain, Cut> {
        if search.initial_ids().count() > 1 {
            let why = "the model has several initial states, and gives them no probabilities";
            return Err(Cut::TooHard(why.into()));
        }
        let mut chain = Chain {
            origins: search.ids().collect(),
            errors: Vec::new(),
            starts: vec![0],
            targets: Vec::new(),
            weights: Vec::new(),
        };
        let (states, width) = (chain.origins.len(), search.system.width());
        limits.afford((states * (8 * width + 64)) as u64)?;
        let mut packed = vec![0; states * width];
        for (words, &id) in packed.chunks_exact_mut(width).zip(&chain.origins) {
            search.read(id, words);
        }
        let nodes: FxHashMap<&[u64], u32> = packed.chunks_exact(width).zip(0..).collect();

        let (mut steps, mut next) = (Vec::new(), vec![0; width]);
        for (node, words) in (0..).zip(packed.chunks_exact(width)) {
            limits.poll()?;
            let (state, sink) = (search.system.decode(words), chain.origins.len() as u32);
            for mover in model.movers() {
                let way = Cell::new(Weight::WHOLE);
                let odometer = Odometer::default();
                let mut dice = Dice {
                    odometer,
                    way: &way,
                };
                let ended =
                    interp::find_way_guided(model, &state, mover, FUEL, &mut dice, |taken| {
                        let target = taken.result.map_or(sink, |after| {
                            search.system.encode(&after, &mut next);
                            nodes[&next[..]]
                        });
                        steps.push((target, way.get()));
                        limits.poll().err()
                    });
                let gave_up = |limit: interp::Fault| {
                    Cut::TooHard(format!("gave up on weighing a step: {}", limit.message))
                };
                ended.map_err(gave_up)?.map_or(Ok(()), Err)?;
            }
            if steps.iter().any(|(_, weight)| weight.value < LEAST_WEIGHT) {
                return Err(Cut::TooHard(format!(
                    "a step has a probability below {LEAST_WEIGHT:e}"
                )));
            }
            if steps.iter().any(|&(target, _)| target == sink) {
                chain.origins.push(chain.origins[node as usize]);
            }
            chain.push_node(node, &mut steps);
        }
        (states..chain.len()).for_each(|sink| chain.push_node(sink as u32, &mut steps));
        Ok(chain)
    }

    pub fn len(&self) -> usize {
        self.origins.len()
    }

    /// Whether some node has two successors.
    pub fn branches(&self) -> bool {
        self.targets.len() > self.len()
    }

    /// In order, with no repeats. There is at least one.
    pub fn targets(&self, node: u32) -> &[u32] {
        &self.targets[self.starts[node as usize]..self.starts[node as usize + 1]]
    }

    pub fn steps(&self, node: u32) -> impl Iterator<Item = (u32, f64)> + '_ {
        let weights = &self.weights[self.starts[node as usize]..];
        self.targets(node)
            .iter()
            .copied()
            .zip(weights.iter().copied())
    }

    /// Adds to `reached` every node with a path to it on which all other nodes are allowed.
    pub fn spread_back(&self, reached: &mut [bool], allowed: impl Fn(usize) -> bool) {
        let mut ends = vec![0; self.len() + 1];
        self.targets.iter().for_each(|&to| ends[to as usize] += 1);
        (1..ends.len()).for_each(|node| ends[node] += ends[node - 1]);
        let mut sources = vec![0; self.targets.len()];
        for from in 0..self.len() as u32 {
            for &to in self.targets(from) {
                ends[to as usize] -= 1;
                sources[ends[to as usize]] = from;
            }
        }
        let starts = ends;
        let mut waiting: Vec<usize> = (0..self.len()).filter(|&node| reached[node]).collect();
        while let Some(node) = waiting.pop() {
            for &from in &sources[starts[node]..starts[node + 1]] {
                let from = from as usize;
                if allowed(from) && !std::mem::replace(&mut reached[from], true) {
                    waiting.push(from);
                }
            }
        }
    }

    /// Empties `steps`. A node with none stays where it is.
    fn push_node(&mut self, node: u32, steps: &mut Vec<(u32, Weight)>) {
        if steps.is_empty() {
            steps.push((node, Weight::WHOLE));
        }
        steps.sort_by_key(|&(target, _)| target);
        let mut error: f64 = 0.0;
        for ways in steps.chunk_by(|a, b| a.0 == b.0) {
            let sum = Weight::sum(ways);
            self.targets.push(ways[0].0);
            self.weights.push(sum.value);
            error = error.max(sum.error);
        }
        // The only successor is certain, however many ways lead there or are blocked.
        if steps[0].0 == steps[steps.len() - 1].0 {
            self.weights.pop();
            self.weights.push(1.0);
            error = 0.0;
        }
        self.errors.push(error);
        self.starts.push(self.targets.len());
        steps.clear();
    }
}

impl Weight {
    const WHOLE: Weight = Weight {
        value: 1.0,
        error: 0.0,
    };

    /// By halves, so that the error grows with the logarithm of their number.
    fn sum(ways: &[(u32, Weight)]) -> Weight {
        if let [(_, only)] = ways {
            return *only;
        }
        let (left, right) = ways.split_at(ways.len() / 2);
        let (left, right) = (Weight::sum(left), Weight::sum(right));
        Weight {
            value: left.value + right.value,
            error: left.error.max(right.error) + ROUNDING,
        }
    }
}

impl Dice<'_> {
    fn scale(&self, factor: f64, off_by: f64) {
        let Weight { value, error } = self.way.get();
        self.way.set(Weight {
            value: value * factor,
            error: error + off_by + ROUNDING,
        });
    }
}

impl Guide for Dice<'_> {
    fn pick(&mut self, _: &Domain, last: u64) -> u64 {
        self.scale(1.0 / (last as f64 + 1.0), ROUNDING);
        self.odometer.choose(last)
    }

    fn next_way(&mut self) -> bool {
        self.way.set(Weight::WHOLE);
        self.odometer.advance()
    }

    fn weigh(&mut self, odds: mcspec_ir::Odds) {
        self.scale(odds.factor, f64::from(odds.roundings) * ROUNDING);
    }
}
