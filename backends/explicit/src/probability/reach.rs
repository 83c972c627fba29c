//! The probability of reaching a goal: 0 and 1 from the graph, and the rest one component at a
//! time.
//!
//! Iteration is quick where runs soon leave a component, and elimination where it is long and
//! thin. Neither can be told beforehand, so they take turns until one is done.

use super::ROUNDING;
use super::bracket::Bracket;
use super::chain::Chain;
use super::components::for_each_component;
use super::eliminate::Elimination;
use super::iterate::Iteration;
use crate::limits::{Cut, Limits};
use rustc_hash::FxHashMap;

/// The width that iteration may add to a bracket, over all components together.
const TOLERANCE: f64 = 1e-9;
/// The work of the first turn, for each step of the component.
const FIRST_TURN: u64 = 16;
/// Iteration does about this much work in the time that elimination does one unit.
const ITERATION_SPEED: u64 = 4;
/// A smaller component is eliminated whatever that takes.
const SMALL: usize = 64;

/// The equations of one component: each node's value is the weighted mean of its successors'.
pub(super) struct Equations {
    /// By node: its steps within the component, in order.
    pub inner: Vec<Vec<(u32, f64)>>,
    /// By node: the steps that leave the component, with the value of their targets.
    pub outer: Vec<Vec<(f64, Bracket)>>,
}

/// The nodes of a component, grouped by their steps. Many have the same ones, as a choice that
/// follows an assignment does not depend on which assignment that was.
struct Classes<'a> {
    /// In order.
    nodes: &'a [u32],
    /// The class of each.
    numbers: Vec<u32>,
    /// One node of each class.
    leaders: Vec<u32>,
}

/// The probability, from each node, of coming to a goal through nodes in `before`.
pub(super) fn until(
    chain: &Chain,
    before: &[bool],
    goal: &[bool],
    limits: &Limits,
) -> Result<Vec<Bracket>, Cut> {
    let mut may_succeed = goal.to_vec();
    chain.spread_back(&mut may_succeed, |node| before[node]);
    let mut may_fail: Vec<bool> = may_succeed.iter().map(|may| !may).collect();
    chain.spread_back(&mut may_fail, |node| !goal[node]);
    let open: Vec<bool> = may_succeed
        .iter()
        .zip(&may_fail)
        .map(|(a, b)| a & b)
        .collect();
    let share = TOLERANCE / open.iter().filter(|&&is_open| is_open).count() as f64;

    let mut chances: Vec<Bracket> = may_succeed.into_iter().map(Bracket::certain).collect();
    for_each_component(chain, &open, |component| {
        limits.poll()?;
        if let [node] = *component
            && !chain.targets(node).contains(&node)
        {
            let steps = chain.steps(node);
            let mean = Bracket::mean(steps.map(|(to, weight)| (weight, chances[to as usize])));
            chances[node as usize] = mean.widened(chain.errors[node as usize]);
            return Ok(());
        }
        let mut nodes = component.to_vec();
        nodes.sort_unstable();
        let classes = Classes::of(&nodes, chain);
        let (equations, merging) = Equations::of(&classes, chain, &chances);
        let solved = equations.solve(share * nodes.len() as f64, limits)?;
        // By the matrix-tree theorem, an error in the weights of one node moves a value by at
        // most twice that share.
        let error: f64 = nodes.iter().map(|&node| chain.errors[node as usize]).sum();
        for (&node, &class) in nodes.iter().zip(&classes.numbers) {
            chances[node as usize] = solved[class as usize].widened(2.0 * (error + merging));
        }
        Ok(())
    })?;
    Ok(chances)
}

impl<'a> Classes<'a> {
    fn of(nodes: &'a [u32], chain: &Chain) -> Classes<'a> {
        let (mut known, mut leaders) = (FxHashMap::default(), Vec::new());
        let number = |&node: &u32| {
            let steps = chain.steps(node).map(|(to, weight)| (to, weight.to_bits()));
            *known.entry(Vec::from_iter(steps)).or_insert_with(|| {
                leaders.push(node);
                leaders.len() as u32 - 1
            })
        };
        Classes {
            nodes,
            numbers: nodes.iter().map(number).collect(),
            leaders,
        }
    }
}

impl Equations {
    /// With the error from adding up the steps into one class. Steps within a class are left out:
    /// they only delay the others.
    fn of(classes: &Classes, chain: &Chain, chances: &[Bracket]) -> (Equations, f64) {
        let mut error = 0.0;
        let row = |(own, &leader): (u32, &u32)| {
            let (mut steps, mut outer) = (Vec::new(), Vec::new());
            for (target, weight) in chain.steps(leader) {
                match classes.nodes.binary_search(&target) {
                    Ok(position) => steps.push((classes.numbers[position], weight)),
                    Err(_) => outer.push((weight, chances[target as usize])),
                }
            }
            steps.retain(|&(class, _)| class != own);
            steps.sort_by_key(|&(class, _)| class);
            let sum = |same: &[(u32, f64)]| (same[0].0, same.iter().map(|step| step.1).sum());
            let inner = Vec::from_iter(steps.chunk_by(|a, b| a.0 == b.0).map(sum));
            error += (steps.len() - inner.len()) as f64 * ROUNDING;
            (inner, outer)
        };
        let (inner, outer) = (0..).zip(&classes.leaders).map(row).unzip();
        (Equations { inner, outer }, error)
    }

    fn solve(&self, tolerance: f64, limits: &Limits) -> Result<Vec<Bracket>, Cut> {
        let mut elimination = Elimination::new(self);
        if self.inner.len() < SMALL {
            elimination.advance(u64::MAX, limits)?;
            return Ok(elimination.solution());
        }
        let mut elimination = Some(elimination);
        let mut iteration = Iteration::new(self, tolerance);
        let mut work = FIRST_TURN * self.inner.iter().map(|row| row.len() as u64).sum::<u64>();
        loop {
            if let Some(under_way) = &mut elimination {
                if under_way.advance(work, limits)? {
                    return Ok(under_way.solution());
                }
                if limits.afford(under_way.growth(work)).is_err() {
                    elimination = None;
                }
            }
            iteration.advance(work.saturating_mul(ITERATION_SPEED), limits)?;
            if iteration.is_close() || (iteration.is_stuck() && elimination.is_none()) {
                return Ok(iteration.solution());
            }
            work = work.saturating_add(work / 4);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Options;

    #[test]
    fn iteration_closes_in_on_what_elimination_finds() {
        const NODES: u32 = 200;
        let inner = (0..NODES).map(|node| {
            let mut targets = vec![(node + 1) % NODES, (node * 7 + 3) % NODES, node / 2];
            targets.sort_unstable();
            targets.dedup();
            targets.retain(|&target| target != node);
            Vec::from_iter(targets.into_iter().map(|target| (target, 0.25)))
        });
        let outer = (0..NODES).map(|node| match node % 9 {
            0 => vec![(0.125, Bracket::certain(node % 2 == 0))],
            _ => Vec::new(),
        });
        let (inner, outer) = (inner.collect(), outer.collect());
        let equations = Equations { inner, outer };
        Limits::watch(&Options::default(), &(), |limits| {
            let mut elimination = Elimination::new(&equations);
            assert_eq!(elimination.advance(u64::MAX, limits), Ok(true));
            let mut iteration = Iteration::new(&equations, TOLERANCE);
            while !iteration.is_close() {
                assert!(!iteration.is_stuck());
                iteration.advance(10_000, limits).unwrap();
                for (wide, narrow) in iteration.solution().iter().zip(elimination.solution()) {
                    assert!(narrow.width() < TOLERANCE);
                    assert!((wide.low..=wide.high).contains(&narrow.low.midpoint(narrow.high)));
                }
            }
        });
    }
}
