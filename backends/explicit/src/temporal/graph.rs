//! A graph of steps, and paths in it.

use crate::limits::{Cut, Limits};
use std::collections::VecDeque;
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Edge {
    pub target: u32,
    pub label: u32,
}

/// An expanded state has at least one edge, if only the one by which it stays.
#[derive(Default)]
pub(crate) struct Graph {
    pub(super) edges: Vec<Edge>,
    /// By node: where its edges start, and how many they are.
    spans: Vec<(usize, u32)>,
    /// In a worker's own graph, `spans` is in the order of expansion, and these are its nodes.
    recorded: Vec<u32>,
    /// States whose every step faults.
    pub stopped_by_fault: Vec<u32>,
}

/// A walk along edges, given by their positions.
#[derive(Clone)]
pub(super) struct Path {
    pub start: u32,
    pub edges: Vec<usize>,
}

impl Graph {
    /// Nodes are numbered in the order of these calls, until another graph absorbs them.
    pub fn record(&mut self, node: u32, edges: impl Iterator<Item = Edge>) {
        self.recorded.push(node);
        self.push_node(edges);
    }

    pub fn absorb(&mut self, other: &mut Graph, nodes: usize) {
        self.spans.resize(nodes, (0, 0));
        for (node, (start, count)) in other.recorded.drain(..).zip(other.spans.drain(..)) {
            self.spans[node as usize] = (self.edges.len() + start, count);
        }
        self.edges.append(&mut other.edges);
        self.stopped_by_fault.append(&mut other.stopped_by_fault);
    }

    pub(super) fn push_node(&mut self, edges: impl Iterator<Item = Edge>) {
        let start = self.edges.len();
        self.edges.extend(edges);
        self.spans.push((start, (self.edges.len() - start) as u32));
    }

    pub(super) fn len(&self) -> usize {
        self.spans.len()
    }

    pub(super) fn positions(&self, node: u32) -> Range<usize> {
        let (start, count) = self.spans[node as usize];
        start..start + count as usize
    }

    pub(super) fn from(&self, node: u32) -> &[Edge] {
        &self.edges[self.positions(node)]
    }

    pub(super) fn is_expanded(&self, node: u32) -> bool {
        !self.from(node).is_empty()
    }

    /// The graph with every edge turned round.
    pub(super) fn reversed(&self, limits: &Limits) -> Result<Graph, Cut> {
        limits.afford((size_of_val(&self.spans[..]) + size_of_val(&self.edges[..])) as u64)?;
        let mut spans = vec![(0, 0); self.len()];
        self.edges
            .iter()
            .for_each(|edge| spans[edge.target as usize].1 += 1);
        let mut total = 0;
        for span in &mut spans {
            (*span, total) = ((total, 0), total + span.1 as usize);
        }
        let mut edges = vec![
            Edge {
                target: 0,
                label: 0
            };
            total
        ];
        for node in 0..self.len() as u32 {
            limits.poll()?;
            for edge in self.from(node) {
                let (start, count) = &mut spans[edge.target as usize];
                edges[*start + *count as usize] = Edge {
                    target: node,
                    ..*edge
                };
                *count += 1;
            }
        }
        Ok(Graph {
            edges,
            spans,
            ..Graph::default()
        })
    }

    /// Adds to `reached` all that can be reached from it through allowed nodes.
    pub(super) fn spread(
        &self,
        reached: &mut [bool],
        allowed: impl Fn(u32) -> bool,
        limits: &Limits,
    ) -> Result<(), Cut> {
        let mut waiting: VecDeque<u32> = (0..self.len() as u32)
            .filter(|&node| reached[node as usize])
            .collect();
        while let Some(node) = waiting.pop_front() {
            limits.poll()?;
            for edge in self.from(node) {
                if !reached[edge.target as usize] && allowed(edge.target) {
                    reached[edge.target as usize] = true;
                    waiting.push_back(edge.target);
                }
            }
        }
        Ok(())
    }

    /// A shortest path from one of `starts` to a goal, on which all nodes but the last are allowed.
    pub(super) fn path_to_node(
        &self,
        starts: &[u32],
        allowed: impl Fn(u32) -> bool,
        is_goal: impl Fn(u32) -> bool,
    ) -> Option<Path> {
        if let Some(&start) = starts.iter().find(|&&start| is_goal(start)) {
            return Some(Path {
                start,
                edges: Vec::new(),
            });
        }
        self.path_to_edge(starts, allowed, |position| {
            is_goal(self.edges[position].target)
        })
    }

    /// A shortest path that ends with a wanted edge, and leaves only allowed nodes.
    pub(super) fn path_to_edge(
        &self,
        starts: &[u32],
        allowed: impl Fn(u32) -> bool,
        is_wanted: impl Fn(usize) -> bool,
    ) -> Option<Path> {
        // Each node met, with the place here of the node before it and the edge between them.
        let mut met: Vec<(u32, u32, usize)> = starts.iter().map(|&start| (start, 0, 0)).collect();
        let mut seen = vec![false; self.len()];
        starts.iter().for_each(|&start| seen[start as usize] = true);
        let mut next = 0;
        while let Some(&(node, ..)) = met.get(next) {
            for position in self.positions(node).filter(|_| allowed(node)) {
                if is_wanted(position) {
                    let mut edges = vec![position];
                    while next >= starts.len() {
                        edges.push(met[next].2);
                        next = met[next].1 as usize;
                    }
                    edges.reverse();
                    return Some(Path {
                        start: met[next].0,
                        edges,
                    });
                }
                let target = self.edges[position].target;
                if !std::mem::replace(&mut seen[target as usize], true) {
                    met.push((target, next as u32, position));
                }
            }
            next += 1;
        }
        None
    }

    pub(super) fn end_of(&self, path: &Path) -> u32 {
        path.edges
            .last()
            .map_or(path.start, |&position| self.edges[position].target)
    }
}
