//! Looks for a fair run on which an LTL formula has a given truth, in the product of the model's
//! graph with the formula's automaton.

use super::buchi::{Buchi, Move};
use super::fair::Arena;
use super::graph::{Edge, Graph, Path};
use super::{Analysis, Lasso};
use crate::limits::Cut;
use mcspec_ir::{FnId, Formula, Run};
use rustc_hash::FxHashMap;

/// Automaton states that get an array of their nodes; later ones share a hash table.
const DENSE_STATES: usize = 8;

/// By automaton state and valuation: each target, with the index of what its move puts off.
type KnownMoves = FxHashMap<(u32, u32), Vec<(Option<u32>, u32)>>;

#[derive(Default)]
struct Product {
    graph: Graph,
    /// By node, in breadth-first order: the model's state and the automaton's.
    pairs: Vec<(u32, u32)>,
    /// By edge: an index into `promises`.
    put_off: Vec<u32>,
    promises: Vec<u64>,
    /// Each node plus one, so that untouched memory means none.
    dense: Vec<Vec<u32>>,
    sparse: FxHashMap<(u32, u32), u32>,
}

impl Analysis<'_> {
    /// A conjunction is refuted part by part, which keeps each automaton small.
    pub(super) fn run_where(
        &mut self,
        formula: &Formula<FnId>,
        truth: bool,
    ) -> Result<Option<Run>, Cut> {
        let alternatives = match (formula, truth) {
            (Formula::Not(inner), _) => return self.run_where(inner, !truth),
            (Formula::And(parts), false) | (Formula::Or(parts), true) => parts,
            _ => return self.search_product(Buchi::new(formula, truth)?),
        };
        alternatives
            .iter()
            .find_map(|part| self.run_where(part, truth).transpose())
            .transpose()
    }

    fn search_product(&mut self, mut buchi: Buchi) -> Result<Option<Run>, Cut> {
        let truths = buchi
            .atoms
            .iter()
            .map(|&atom| self.labelling(atom))
            .collect::<Result<Vec<_>, Cut>>()?;
        let mut valuations = vec![0; self.graph.len()];
        for atom in &truths {
            self.limits.poll()?;
            refine(&mut valuations, |state| atom.holds(state));
        }
        let mut product = Product::default();
        let starts: Vec<u32> = self
            .initial
            .iter()
            .map(|&state| product.node(state, 0, self.graph.len()))
            .collect();
        let mut known = KnownMoves::default();
        let (mut edges, mut done) = (Vec::new(), None);
        while let Some(&(state, asked)) = product.pairs.get(product.graph.len()) {
            self.limits.poll()?;
            let moves = match known.entry((asked, valuations[state as usize])) {
                std::collections::hash_map::Entry::Occupied(moves) => moves.into_mut(),
                std::collections::hash_map::Entry::Vacant(slot) => {
                    let moves = buchi.moves(asked, &|atom| truths[atom].holds(state))?;
                    slot.insert(
                        moves
                            .into_iter()
                            .map(|Move { target, put_off }| (target, product.promise(put_off)))
                            .collect(),
                    )
                }
            };
            for &(target, promises) in moves.iter() {
                let Some(target) = target else {
                    done = Some(product.graph.len() as u32);
                    continue;
                };
                for edge in self.graph.from(state) {
                    edges.push(Edge {
                        target: product.node(edge.target, target, self.graph.len()),
                        ..*edge
                    });
                    product.put_off.push(promises);
                }
            }
            product.graph.push_node(edges.drain(..));
            if done.is_some() {
                break;
            }
        }
        (product.dense, product.sparse) = Default::default();
        while product.graph.len() < product.pairs.len() {
            product.graph.push_node(std::iter::empty());
        }

        let state_of = |node: u32| product.pairs[node as usize].0;
        let path_to = |end: u32| -> Path {
            product
                .graph
                .path_to_node(&starts, |_| true, |node| node == end)
                .expect("every node is reachable")
        };
        // Every finite run can go on fairly, so one that leaves nothing to ask is enough.
        if let Some(end) = done {
            return Ok(Some(self.run(
                &product.graph,
                &state_of,
                &Lasso {
                    stem: path_to(end),
                    cycle: Vec::new(),
                },
            )));
        }
        let arena = Arena {
            graph: &product.graph,
            state_of: &state_of,
            put_off: &|position| product.promises[product.put_off[position] as usize],
            ..self.arena()
        };
        let found = arena.nearest_fair_component((0..product.graph.len() as u32).collect())?;
        Ok(found.map(|component| {
            let entry = component
                .iter()
                .copied()
                .min()
                .expect("a component has a node");
            let lasso = Lasso {
                stem: path_to(entry),
                cycle: arena.fair_cycle(&component, entry),
            };
            self.run(&product.graph, &state_of, &lasso)
        }))
    }
}

impl Product {
    fn node(&mut self, state: u32, asked: u32, states: usize) -> u32 {
        while self.dense.len() < DENSE_STATES.min(asked as usize + 1) {
            self.dense.push(vec![0; states]);
        }
        let slot = match self.dense.get_mut(asked as usize) {
            Some(nodes) => &mut nodes[state as usize],
            None => self.sparse.entry((state, asked)).or_default(),
        };
        if *slot == 0 {
            self.pairs.push((state, asked));
            *slot = u32::try_from(self.pairs.len()).expect("memory ends before four billion nodes");
        }
        *slot - 1
    }

    fn promise(&mut self, put_off: u64) -> u32 {
        self.promises.push(put_off);
        self.promises.len() as u32 - 1
    }
}

/// Splits classes of states by one more atom, and numbers the classes that remain from 0.
fn refine(classes: &mut [u32], holds: impl Fn(u32) -> bool) {
    let mut numbers: Vec<[u32; 2]> =
        vec![[u32::MAX; 2]; classes.iter().max().map_or(0, |&most| most as usize + 1)];
    let mut count = 0;
    for (state, class) in (0..).zip(classes) {
        let number = &mut numbers[*class as usize][usize::from(holds(state))];
        if *number == u32::MAX {
            (*number, count) = (count, count + 1);
        }
        *class = *number;
    }
}
