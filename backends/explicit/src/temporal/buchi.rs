//! An automaton for the runs that satisfy an LTL formula, built only as far as a model leads it.
//!
//! A state is the set of formulas that the rest of a run must satisfy. A move is worked out for one
//! valuation of the atoms at a time, so propositional structure costs nothing. A move that puts off
//! the goal of an `until` carries that promise's bit; a run is accepted if no bit stays for ever.

use crate::limits::Cut;
use mcspec_ir::{FnId, Formula, Temporal};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

const MAX_MOVES: usize = 4096;
const MAX_STATES: usize = 1 << 20;

/// A formula with its negations pushed to the atoms.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Node {
    /// An index into the atoms, and the truth wanted.
    Literal(usize, bool),
    And(Vec<usize>),
    Or(Vec<usize>),
    Next(usize),
    Until(usize, usize),
    /// The second holds up to and including when the first does, or for ever.
    Release(usize, usize),
}

#[derive(Clone, PartialEq, Eq)]
struct Rest {
    formulas: BTreeSet<usize>,
    put_off: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Move {
    /// `None` when nothing more is asked: every way of going on is accepted.
    pub target: Option<u32>,
    pub put_off: u64,
}

/// Its first state is 0.
#[derive(Default)]
pub(super) struct Buchi {
    pub atoms: Vec<FnId>,
    nodes: Vec<Node>,
    node_ids: FxHashMap<Node, usize>,
    promise_bits: FxHashMap<usize, u64>,
    states: Vec<BTreeSet<usize>>,
    state_ids: FxHashMap<BTreeSet<usize>, u32>,
}

impl Buchi {
    /// For the runs on which the formula has this truth.
    pub fn new(formula: &Formula<FnId>, truth: bool) -> Result<Buchi, Cut> {
        let mut buchi = Buchi::default();
        let root = buchi.normal_form(formula, truth);
        let untils = buchi
            .nodes
            .iter()
            .enumerate()
            .filter(|(_, node)| matches!(node, Node::Until(..)));
        for (count, (id, _)) in (0..).zip(untils) {
            let bit = 1u64
                .checked_shl(count)
                .ok_or_else(|| too_large("more than 64 eventualities at once"))?;
            buchi.promise_bits.insert(id, bit);
        }
        buchi.state(BTreeSet::from([root]))?;
        Ok(buchi)
    }

    /// `holds` gives the truth of an atom, by its index.
    pub fn moves(&mut self, state: u32, holds: &dyn Fn(usize) -> bool) -> Result<Vec<Move>, Cut> {
        let formulas: Vec<usize> = self.states[state as usize].iter().copied().collect();
        let rests = self.expand_all(&formulas, holds)?;
        let to_move = |Rest { formulas, put_off }: Rest| {
            let target = (!formulas.is_empty())
                .then(|| self.state(formulas))
                .transpose()?;
            Ok(Move { target, put_off })
        };
        rests.into_iter().map(to_move).collect()
    }

    fn state(&mut self, formulas: BTreeSet<usize>) -> Result<u32, Cut> {
        if self.states.len() == MAX_STATES {
            return Err(too_large("too many states"));
        }
        Ok(*self
            .state_ids
            .entry(formulas)
            .or_insert_with_key(|formulas| {
                self.states.push(formulas.clone());
                self.states.len() as u32 - 1
            }))
    }

    fn node(&mut self, node: Node) -> usize {
        *self.node_ids.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            self.nodes.len() - 1
        })
    }

    fn normal_form(&mut self, formula: &Formula<FnId>, truth: bool) -> usize {
        let junction = |is_and: bool, parts: Vec<usize>| {
            if is_and {
                Node::And(parts)
            } else {
                Node::Or(parts)
            }
        };
        let node = match formula {
            Formula::Atom(atom) => {
                let index = self
                    .atoms
                    .iter()
                    .position(|known| known == atom)
                    .unwrap_or(self.atoms.len());
                self.atoms
                    .extend((index == self.atoms.len()).then_some(atom));
                Node::Literal(index, truth)
            }
            Formula::Not(inner) => return self.normal_form(inner, !truth),
            Formula::And(parts) | Formula::Or(parts) => {
                let is_and = matches!(formula, Formula::And(_)) == truth;
                junction(
                    is_and,
                    parts
                        .iter()
                        .map(|part| self.normal_form(part, truth))
                        .collect(),
                )
            }
            Formula::Implies(_, sides) => junction(
                !truth,
                vec![
                    self.normal_form(&sides[0], !truth),
                    self.normal_form(&sides[1], truth),
                ],
            ),
            Formula::Temporal(_, operator) => match &**operator {
                Temporal::Next(inner) => Node::Next(self.normal_form(inner, truth)),
                Temporal::Always(inner) | Temporal::Eventually(inner) => {
                    let inner = self.normal_form(inner, truth);
                    if matches!(**operator, Temporal::Always(_)) == truth {
                        return self.always(inner);
                    }
                    Node::Until(self.node(Node::And(Vec::new())), inner)
                }
                Temporal::Until(before, goal) => {
                    let (before, goal) = (
                        self.normal_form(before, truth),
                        self.normal_form(goal, truth),
                    );
                    if truth {
                        Node::Until(before, goal)
                    } else {
                        Node::Release(before, goal)
                    }
                }
            },
        };
        self.node(node)
    }

    /// Spread over a conjunction, so that [`both`](Buchi::both) can see what each part implies.
    fn always(&mut self, inner: usize) -> usize {
        let node = match self.nodes[inner].clone() {
            Node::And(parts) => {
                Node::And(parts.into_iter().map(|part| self.always(part)).collect())
            }
            _ => Node::Release(self.node(Node::Or(Vec::new())), inner),
        };
        self.node(node)
    }

    /// The ways to satisfy a formula now: what each leaves for later.
    fn expand(&self, id: usize, holds: &dyn Fn(usize) -> bool) -> Result<Vec<Rest>, Cut> {
        let later = |formula: usize, put_off: u64| Rest {
            formulas: [formula].into(),
            put_off,
        };
        Ok(match &self.nodes[id] {
            Node::Literal(atom, truth) if holds(*atom) == *truth => self.expand_all(&[], holds)?,
            Node::Literal(..) => Vec::new(),
            Node::And(parts) => self.expand_all(parts, holds)?,
            Node::Or(parts) => {
                let mut any = Vec::new();
                for &part in parts {
                    add_all(&mut any, self.expand(part, holds)?)?;
                }
                any
            }
            Node::Next(inner) => vec![later(*inner, 0)],
            Node::Until(before, goal) => {
                let mut any = self.expand(*goal, holds)?;
                add_all(
                    &mut any,
                    self.both(
                        &self.expand(*before, holds)?,
                        &[later(id, self.promise_bits[&id])],
                    )?,
                )?;
                any
            }
            Node::Release(release, kept) => {
                let mut ends = self.expand(*release, holds)?;
                add_all(&mut ends, [later(id, 0)])?;
                self.both(&self.expand(*kept, holds)?, &ends)?
            }
        })
    }

    fn expand_all(&self, ids: &[usize], holds: &dyn Fn(usize) -> bool) -> Result<Vec<Rest>, Cut> {
        let nothing = vec![Rest {
            formulas: BTreeSet::new(),
            put_off: 0,
        }];
        ids.iter()
            .try_fold(nothing, |so_far, &id| match so_far[..] {
                [] => Ok(so_far),
                _ => self.both(&so_far, &self.expand(id, holds)?),
            })
    }

    fn both(&self, left: &[Rest], right: &[Rest]) -> Result<Vec<Rest>, Cut> {
        let mut all = Vec::new();
        for a in left {
            let joined = right.iter().map(|b| {
                // `always p` asks for `p` anyway; without this, n fairness premises make 2^n states.
                let mut formulas = &a.formulas | &b.formulas;
                for implied in a
                    .formulas
                    .iter()
                    .chain(&b.formulas)
                    .filter_map(|&id| self.always_of(id))
                {
                    formulas.remove(&implied);
                }
                Rest {
                    formulas,
                    put_off: a.put_off | b.put_off,
                }
            });
            add_all(&mut all, joined)?;
        }
        Ok(all)
    }

    fn always_of(&self, id: usize) -> Option<usize> {
        match self.nodes[id] {
            Node::Release(never, inner) if self.nodes[never] == Node::Or(Vec::new()) => Some(inner),
            _ => None,
        }
    }
}

/// Keeps only the ways than which no other asks less.
fn add_all(known: &mut Vec<Rest>, more: impl IntoIterator<Item = Rest>) -> Result<(), Cut> {
    let asks_no_more =
        |a: &Rest, b: &Rest| a.put_off & !b.put_off == 0 && a.formulas.is_subset(&b.formulas);
    for rest in more {
        if !known.iter().any(|other| asks_no_more(other, &rest)) {
            known.retain(|other| !asks_no_more(&rest, other));
            known.push(rest);
        }
        if known.len() > MAX_MOVES {
            return Err(too_large("too many moves"));
        }
    }
    Ok(())
}

fn too_large(what: &str) -> Cut {
    Cut::TooHard(format!(
        "the formula is too large: its automaton has {what}"
    ))
}
