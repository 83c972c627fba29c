//! Fair cycles: finds the strongly connected components in which a run can stay for ever, fairly
//! and keeping every promise, and makes a cycle in one.

use super::graph::Graph;
use crate::limits::{Cut, Limits};
use crate::system::Labels;
use mcspec_ir::Fairness;
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::ControlFlow;

/// A graph whose nodes are states of the model, perhaps paired with something else.
pub(super) struct Arena<'a> {
    pub graph: &'a Graph,
    /// The model's own steps, which tell what is enabled.
    pub steps: &'a Graph,
    pub state_of: &'a dyn Fn(u32) -> u32,
    /// For the edge at a position: a bit for each promise that it puts off. A cycle counts only if
    /// no promise is put off by all of its edges.
    pub put_off: &'a dyn Fn(usize) -> u64,
    pub labels: &'a Labels,
    pub limits: &'a Limits<'a>,
}

/// What some nodes and edges lack to be repeated for ever.
#[derive(Default)]
struct Debts {
    promises: u64,
    /// Labels that are weakly fair, enabled at every node, and on no edge.
    weak: Vec<u32>,
    /// Labels that are strongly fair, enabled at some node, and on no edge.
    strong: Vec<u32>,
}

/// Marks of Tarjan's algorithm: a node is outside the part being split, or not yet visited, or has
/// its position on the stack above these.
const OUTSIDE: u32 = 0;
const UNVISITED: u32 = 1;
const ON_STACK: u32 = 2;

impl Arena<'_> {
    /// Shows `visit` each fair component among the nodes, until it breaks.
    pub fn fair_components(
        &self,
        nodes: Vec<u32>,
        visit: &mut dyn FnMut(&[u32]) -> ControlFlow<()>,
    ) -> Result<(), Cut> {
        let mut marks = vec![OUTSIDE; self.graph.len()];
        let mut parts = vec![nodes];
        while let Some(part) = parts.pop() {
            let mut judge = |component: &[u32], is_inside: &dyn Fn(u32) -> bool| {
                let edges = component
                    .iter()
                    .flat_map(|&node| self.graph.positions(node));
                let mut inner = edges
                    .filter(|&position| is_inside(self.graph.edges[position].target))
                    .peekable();
                // Most components are one node with no loop.
                if inner.peek().is_none() {
                    return ControlFlow::Continue(());
                }
                let debts = self.debts(component, inner);
                if debts.promises != 0 || !debts.weak.is_empty() {
                    return ControlFlow::Continue(());
                }
                if debts.strong.is_empty() {
                    return visit(component);
                }
                // A run may still be fair by keeping away from where those are enabled.
                let avoids = |node: &u32| {
                    !debts
                        .strong
                        .iter()
                        .any(|&label| self.is_enabled(*node, label))
                };
                parts.push(component.iter().copied().filter(avoids).collect());
                ControlFlow::Continue(())
            };
            if self.split(&part, &mut marks, &mut judge)?.is_break() {
                break;
            }
        }
        Ok(())
    }

    /// The fair component that has the least node, which in a breadth-first numbering is nearest.
    pub fn nearest_fair_component(&self, nodes: Vec<u32>) -> Result<Option<Vec<u32>>, Cut> {
        let mut best: Option<(u32, Vec<u32>)> = None;
        self.fair_components(nodes, &mut |component| {
            let least = component.iter().copied().min().unwrap_or(u32::MAX);
            if best.as_ref().is_none_or(|(known, _)| least < *known) {
                best = Some((least, component.to_vec()));
            }
            ControlFlow::Continue(())
        })?;
        Ok(best.map(|(_, component)| component))
    }

    /// The edges of a short fair cycle from a node of a fair component back to it.
    pub fn fair_cycle(&self, component: &[u32], entry: u32) -> Vec<usize> {
        let graph = self.graph;
        let inside = super::members(graph.len(), component.iter().copied());
        let leg = |from: u32, is_wanted: &dyn Fn(usize, u32) -> bool| {
            let wanted = |position: usize| {
                let target = graph.edges[position].target;
                inside[target as usize] && is_wanted(position, target)
            };
            graph
                .path_to_edge(&[from], |node| inside[node as usize], wanted)
                .expect("the component is fair")
                .edges
        };
        let mut walk: Vec<usize> = Vec::new();
        loop {
            let end = walk
                .last()
                .map_or(entry, |&position| graph.edges[position].target);
            let mut cycle = walk.clone();
            if end != entry || walk.is_empty() {
                cycle.extend(leg(end, &|_, target| target == entry));
            }
            let nodes: Vec<u32> = cycle
                .iter()
                .map(|&position| graph.edges[position].target)
                .collect();
            let Debts {
                promises,
                weak,
                strong,
            } = self.debts(&nodes, cycle.iter().copied());
            if promises == 0 && weak.is_empty() && strong.is_empty() {
                return cycle;
            }
            walk.extend(leg(end, &|position, target| {
                let label = graph.edges[position].label;
                promises & !(self.put_off)(position) != 0
                    || weak.contains(&label)
                    || strong.contains(&label)
                    || weak.iter().any(|&label| !self.is_enabled(target, label))
            }));
        }
    }

    fn is_enabled(&self, node: u32, label: u32) -> bool {
        self.steps
            .from((self.state_of)(node))
            .iter()
            .any(|edge| edge.label == label)
    }

    fn debts(&self, nodes: &[u32], edges: impl Iterator<Item = usize>) -> Debts {
        let is_fair = |label: u32| (label as usize) < self.labels.fair.len();
        let mut debts = Debts {
            promises: u64::MAX,
            ..Debts::default()
        };
        let mut taken = FxHashSet::default();
        for position in edges {
            debts.promises &= (self.put_off)(position);
            taken.extend(Some(self.graph.edges[position].label).filter(|&label| is_fair(label)));
        }
        if debts.promises != 0 || self.labels.fair.is_empty() {
            return debts;
        }
        // For each label that is never taken: at how many nodes it is enabled, and the last of them.
        let mut enabled: FxHashMap<u32, (usize, usize)> = FxHashMap::default();
        for (at, &node) in (1..).zip(nodes) {
            let labels = self
                .steps
                .from((self.state_of)(node))
                .iter()
                .map(|edge| edge.label);
            for label in labels.filter(|label| is_fair(*label) && !taken.contains(label)) {
                let (count, last) = enabled.entry(label).or_default();
                *count += usize::from(std::mem::replace(last, at) != at);
            }
        }
        for (label, (count, _)) in enabled {
            match self.labels.fair[label as usize].1 {
                Fairness::Strong => debts.strong.push(label),
                _ if count == nodes.len() => debts.weak.push(label),
                _ => {}
            }
        }
        debts
    }

    /// Tarjan's algorithm without recursion. `found` gets each component, and a test for it.
    fn split(
        &self,
        part: &[u32],
        marks: &mut [u32],
        found: &mut Judge,
    ) -> Result<ControlFlow<()>, Cut> {
        part.iter()
            .for_each(|&node| marks[node as usize] = UNVISITED);
        let mut stack: Vec<u32> = Vec::new();
        // Each open node, how many of its edges have been followed, and the least mark it reaches.
        let mut open: Vec<(u32, u32, u32)> = Vec::new();
        for &root in part {
            let mut entering = Some(root).filter(|&root| marks[root as usize] == UNVISITED);
            loop {
                if let Some(node) = entering.take() {
                    self.limits.poll()?;
                    marks[node as usize] = ON_STACK + stack.len() as u32;
                    stack.push(node);
                    open.push((node, 0, marks[node as usize]));
                }
                let Some((node, followed, least)) = open.last_mut() else {
                    break;
                };
                for edge in &self.graph.from(*node)[*followed as usize..] {
                    *followed += 1;
                    match marks[edge.target as usize] {
                        OUTSIDE => {}
                        UNVISITED => {
                            entering = Some(edge.target);
                            break;
                        }
                        mark => *least = mark.min(*least),
                    }
                }
                if entering.is_some() {
                    continue;
                }
                let (own, least) = (marks[*node as usize], *least);
                open.pop();
                if least < own {
                    open.last_mut()
                        .into_iter()
                        .for_each(|parent| parent.2 = parent.2.min(least));
                    continue;
                }
                let first = (own - ON_STACK) as usize;
                if found(&stack[first..], &|node| marks[node as usize] >= own).is_break() {
                    return Ok(ControlFlow::Break(()));
                }
                stack
                    .drain(first..)
                    .for_each(|node| marks[node as usize] = OUTSIDE);
            }
        }
        Ok(ControlFlow::Continue(()))
    }
}

type Judge<'a> = dyn FnMut(&[u32], &dyn Fn(u32) -> bool) -> ControlFlow<()> + 'a;
