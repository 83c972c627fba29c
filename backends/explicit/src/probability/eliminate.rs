//! Solves equations by taking out one node after another, the cheapest first.
//!
//! As in the algorithm of Grassmann, Taksar and Heyman, nothing is ever subtracted. So each
//! rounding is a small error in the weights of one node, and by the matrix-tree theorem moves any
//! value by at most twice that share.

use super::ROUNDING;
use super::bracket::Bracket;
use super::reach::Equations;
use super::wide::Wide;
use crate::limits::{Cut, Limits};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub(super) struct Elimination {
    rows: Vec<Row>,
    /// By node: those that have a step to it, and some that are gone.
    sources: Vec<Vec<u32>>,
    /// By node: how many of its sources are left.
    source_counts: Vec<u32>,
    is_gone: Vec<bool>,
    order: Vec<u32>,
    /// Nodes by their cost. An entry that is out of date is passed over.
    queue: BinaryHeap<Reverse<(u64, u32)>>,
    entries: u64,
    roundings: u64,
}

#[derive(Clone)]
struct Row {
    /// In order, and never to the node itself.
    steps: Vec<(u32, Wide)>,
    /// The weight of leaving the component, and what that adds to the low and the high bound.
    leaving: [Wide; 3],
}

impl Elimination {
    pub fn new(equations: &Equations) -> Elimination {
        let size = equations.inner.len();
        let (mut rows, mut sources, mut roundings) = (Vec::new(), vec![Vec::new(); size], 0);
        for (node, (inner, outer)) in (0..).zip(equations.inner.iter().zip(&equations.outer)) {
            inner
                .iter()
                .for_each(|&(to, _)| sources[to as usize].push(node));
            let sum = |part: fn(&Bracket) -> f64| {
                Wide::sum(outer, &|(weight, value)| {
                    Wide::of(*weight) * Wide::of(part(value))
                })
            };
            roundings += depth(outer.len());
            rows.push(Row {
                steps: inner
                    .iter()
                    .map(|&(to, weight)| (to, Wide::of(weight)))
                    .collect(),
                leaving: [
                    sum(|_| 1.0),
                    sum(|value| value.low),
                    sum(|value| value.high),
                ],
            });
        }
        let mut elimination = Elimination {
            entries: rows.iter().map(|row| row.steps.len() as u64).sum(),
            rows,
            source_counts: sources.iter().map(|nodes| nodes.len() as u32).collect(),
            sources,
            is_gone: vec![false; size],
            order: Vec::new(),
            queue: BinaryHeap::new(),
            roundings,
        };
        (0..size as u32).for_each(|node| elimination.enqueue(node));
        elimination
    }

    /// Looks at about this many steps, and tells whether all nodes are gone.
    pub fn advance(&mut self, mut work: u64, limits: &Limits) -> Result<bool, Cut> {
        while work > 0
            && let Some(Reverse((cost, node))) = self.queue.pop()
        {
            if !self.is_gone[node as usize] && cost == self.cost(node) {
                limits.poll()?;
                work = work.saturating_sub(self.take_out(node));
            }
        }
        Ok(self.order.len() == self.rows.len())
    }

    /// About the most bytes that this much more work takes.
    pub fn growth(&self, work: u64) -> u64 {
        work.min(self.entries) * 2 * size_of::<(u32, Wide)>() as u64
    }

    /// All nodes must be gone.
    pub fn solution(&self) -> Vec<Bracket> {
        let mut values = vec![[Wide::ZERO; 2]; self.rows.len()];
        let mut roundings = self.roundings;
        for &node in self.order.iter().rev() {
            let row = &self.rows[node as usize];
            values[node as usize] = [0, 1].map(|side| {
                let inner = |&(to, weight): &(u32, Wide)| weight * values[to as usize][side];
                (Wide::sum(&row.steps, &inner) + row.leaving[side + 1]) / row.total()
            });
            roundings += depth(row.steps.len()) + 2;
        }
        let error = 2.0 * roundings as f64 * ROUNDING;
        let bracket = |[low, high]: [Wide; 2]| Bracket::between(low.narrowed(), high.narrowed());
        values
            .into_iter()
            .map(|value| bracket(value).widened(error))
            .collect()
    }

    fn cost(&self, node: u32) -> u64 {
        self.rows[node as usize].steps.len() as u64 * u64::from(self.source_counts[node as usize])
    }

    fn enqueue(&mut self, node: u32) {
        self.queue.push(Reverse((self.cost(node), node)));
    }

    /// Leads each step to the node on to its successors. Gives the work done.
    fn take_out(&mut self, node: u32) -> u64 {
        self.is_gone[node as usize] = true;
        self.order.push(node);
        let pivot = self.rows[node as usize].clone();
        let total = pivot.total();
        let mut sources = std::mem::take(&mut self.sources[node as usize]);
        sources.retain(|&source| !self.is_gone[source as usize]);
        let mut work = 1;
        for &source in &sources {
            work += self.bypass(source, node, &pivot, total);
            self.roundings += depth(pivot.steps.len()) + 3;
        }
        for &(target, _) in &pivot.steps {
            self.source_counts[target as usize] -= 1;
            sources.push(target);
        }
        sources.sort_unstable();
        sources.dedup();
        sources.into_iter().for_each(|near| self.enqueue(near));
        work
    }

    fn bypass(&mut self, source: u32, node: u32, pivot: &Row, total: Wide) -> u64 {
        let row = &mut self.rows[source as usize];
        let position = row.steps.partition_point(|&(target, _)| target < node);
        let share = row.steps.remove(position).1 / total;
        for (own, added) in row.leaving.iter_mut().zip(pivot.leaving) {
            *own = *own + share * added;
        }
        let mut merged = Vec::with_capacity(row.steps.len() + pivot.steps.len());
        let mut next = 0;
        for &(target, weight) in pivot.steps.iter().filter(|(target, _)| *target != source) {
            while let Some(&step) = row.steps.get(next).filter(|step| step.0 < target) {
                merged.push(step);
                next += 1;
            }
            if let Some(&(_, own)) = row.steps.get(next).filter(|step| step.0 == target) {
                merged.push((target, own + share * weight));
                next += 1;
            } else {
                merged.push((target, share * weight));
                self.sources[target as usize].push(source);
                self.source_counts[target as usize] += 1;
                self.entries += 1;
            }
        }
        merged.extend(&row.steps[next..]);
        row.steps = merged;
        row.steps.len() as u64 + 1
    }
}

impl Row {
    /// Never zero, as every node has a path out of the component.
    fn total(&self) -> Wide {
        Wide::sum(&self.steps, &|&(_, weight)| weight) + self.leaving[0]
    }
}

/// The roundings that touch one term of a sum of this many products.
fn depth(terms: usize) -> u64 {
    u64::from(terms.next_power_of_two().ilog2()) + 1
}
