//! Interval iteration: one bound rises from 0 and the other falls from 1, each rounded away from
//! the true value, so that they enclose it whenever they stop.

use super::ROUNDING;
use super::bracket::Bracket;
use super::reach::Equations;
use crate::limits::{Cut, Limits};

pub(super) struct Iteration {
    rows: Vec<Row>,
    /// Of all rows, one after another.
    steps: Vec<(u32, f64)>,
    bounds: Vec<[f64; 2]>,
    wanted_width: f64,
    is_stuck: bool,
}

struct Row {
    end: usize,
    /// What the steps out of the component add to each bound.
    given: [f64; 2],
    /// Divides by the sum of the weights, and allows for rounding.
    scale: [f64; 2],
}

impl Iteration {
    /// It is close when its brackets are this much wider than those that it starts from.
    pub fn new(equations: &Equations, tolerance: f64) -> Iteration {
        let (mut rows, mut steps, mut inherited) = (Vec::new(), Vec::new(), 0f64);
        for (inner, outer) in equations.inner.iter().zip(&equations.outer) {
            let mut total: f64 = inner.iter().map(|(_, weight)| weight).sum();
            let mut given = [0.0; 2];
            for (weight, value) in outer {
                total += weight;
                given[0] += weight * value.low;
                given[1] += weight * value.high;
                inherited = inherited.max(value.width());
            }
            steps.extend(inner);
            let margin = 2.0 * (inner.len() + outer.len() + 4) as f64 * ROUNDING;
            rows.push(Row {
                end: steps.len(),
                given: [given[0] - f64::MIN_POSITIVE, given[1] + f64::MIN_POSITIVE],
                scale: [(1.0 - margin) / total, (1.0 + margin) / total],
            });
        }
        Iteration {
            bounds: vec![[0.0, 1.0]; rows.len()],
            rows,
            steps,
            wanted_width: inherited + tolerance,
            is_stuck: false,
        }
    }

    /// Looks at about this many steps.
    pub fn advance(&mut self, work: u64, limits: &Limits) -> Result<(), Cut> {
        for _ in 0..work / (2 * self.steps.len() as u64) {
            limits.poll()?;
            if self.is_stuck || self.is_close() {
                break;
            }
            let nodes = 0..self.rows.len();
            let there_and_back = nodes.clone().rev().chain(nodes);
            self.is_stuck = there_and_back.filter(|&node| self.improve(node)).count() == 0;
        }
        Ok(())
    }

    pub fn is_close(&self) -> bool {
        let mut bounds = self.bounds.iter();
        bounds.all(|[low, high]| high - low <= self.wanted_width)
    }

    /// Whether rounding keeps the bounds from moving any more.
    pub fn is_stuck(&self) -> bool {
        self.is_stuck
    }

    pub fn solution(&self) -> Vec<Bracket> {
        let bounds = self.bounds.iter();
        bounds
            .map(|&[low, high]| Bracket::between(low, high))
            .collect()
    }

    fn improve(&mut self, node: usize) -> bool {
        let start = node
            .checked_sub(1)
            .map_or(0, |before| self.rows[before].end);
        let Row { end, given, scale } = self.rows[node];
        let [mut low, mut high] = given;
        for &(target, weight) in &self.steps[start..end] {
            low += weight * self.bounds[target as usize][0];
            high += weight * self.bounds[target as usize][1];
        }
        let old = self.bounds[node];
        self.bounds[node] = [old[0].max(low * scale[0]), old[1].min(high * scale[1])];
        self.bounds[node] != old
    }
}
