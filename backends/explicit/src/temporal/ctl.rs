//! CTL by labelling states. Every state starts a fair run, so only `EG` has to look at fairness.
//!
//! On a graph with unexpanded states a formula has two sets: where it surely holds, and where it
//! may. On a whole graph they are one.

use super::graph::Path;
use super::{Analysis, Lasso, members};
use crate::limits::Cut;
use mcspec_ir::{FnId, Formula, Quantifier, Temporal};
use rustc_hash::FxHashMap;
use std::ops::ControlFlow;
use std::rc::Rc;

/// CTL with its universal operators rewritten.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Core {
    Atom(FnId),
    Not(Rc<Core>),
    And(Vec<Rc<Core>>),
    SomeNext(Rc<Core>),
    SomeUntil(Rc<Core>, Rc<Core>),
    SomeAlways(Rc<Core>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Certainty {
    Surely,
    Maybe,
}

type States = Rc<Vec<bool>>;

/// The sets worked out so far, by the address of the formula.
#[derive(Default)]
pub(super) struct Labelled(FxHashMap<(*const Core, Certainty), (Rc<Core>, States)>);

impl Core {
    pub fn of(formula: &Formula<FnId>) -> Rc<Core> {
        let and = |parts: Vec<Rc<Core>>| Rc::new(Core::And(parts));
        let eventually = |goal: Rc<Core>| Rc::new(Core::SomeUntil(and(Vec::new()), goal));
        let always = |inner: Rc<Core>| Rc::new(Core::SomeAlways(inner));
        let unless = |inner: &Formula<FnId>| Core::not(Core::of(inner));
        match formula {
            Formula::Atom(atom) => Rc::new(Core::Atom(*atom)),
            Formula::Not(inner) => unless(inner),
            Formula::And(parts) => and(parts.iter().map(Core::of).collect()),
            Formula::Or(parts) => Core::not(and(parts.iter().map(unless).collect())),
            Formula::Implies(_, sides) => {
                Core::not(and(vec![Core::of(&sides[0]), unless(&sides[1])]))
            }
            Formula::Temporal(Some(Quantifier::Exists), operator) => match &**operator {
                Temporal::Next(inner) => Rc::new(Core::SomeNext(Core::of(inner))),
                Temporal::Always(inner) => always(Core::of(inner)),
                Temporal::Eventually(goal) => eventually(Core::of(goal)),
                Temporal::Until(before, goal) => {
                    Rc::new(Core::SomeUntil(Core::of(before), Core::of(goal)))
                }
            },
            Formula::Temporal(_, operator) => match &**operator {
                Temporal::Next(inner) => Core::not(Rc::new(Core::SomeNext(unless(inner)))),
                Temporal::Always(inner) => Core::not(eventually(unless(inner))),
                Temporal::Eventually(goal) => Core::not(always(unless(goal))),
                Temporal::Until(before, goal) => {
                    let waiting = unless(goal);
                    let breaks_off = Core::SomeUntil(
                        waiting.clone(),
                        and(vec![unless(before), waiting.clone()]),
                    );
                    and(vec![
                        Core::not(Rc::new(breaks_off)),
                        Core::not(always(waiting)),
                    ])
                }
            },
        }
    }

    pub fn not(inner: Rc<Core>) -> Rc<Core> {
        match &*inner {
            Core::Not(twice) => twice.clone(),
            _ => Rc::new(Core::Not(inner)),
        }
    }

    /// Whether runs alone can show that it has this truth.
    pub fn is_existential(&self, truth: bool) -> bool {
        match self {
            Core::Atom(_) => true,
            Core::Not(inner) => inner.is_existential(!truth),
            Core::And(parts) => parts.iter().all(|part| part.is_existential(truth)),
            Core::SomeNext(inner) | Core::SomeAlways(inner) => truth && inner.is_existential(true),
            Core::SomeUntil(before, goal) => {
                truth && before.is_existential(true) && goal.is_existential(true)
            }
        }
    }
}

impl Analysis<'_> {
    pub(super) fn states_where(
        &mut self,
        formula: &Rc<Core>,
        certainty: Certainty,
    ) -> Result<States, Cut> {
        let certainty = if self.extent.is_complete {
            Certainty::Surely
        } else {
            certainty
        };
        if let Some((_, known)) = self.labelled.0.get(&(Rc::as_ptr(formula), certainty)) {
            return Ok(known.clone());
        }
        self.limits.poll()?;
        let states = Rc::new(self.label(formula, certainty)?);
        self.labelled.0.insert(
            (Rc::as_ptr(formula), certainty),
            (formula.clone(), states.clone()),
        );
        Ok(states)
    }

    /// Lengthens a run that ends where the formula surely holds, as far as one run can show why.
    pub(super) fn show(&mut self, formula: &Rc<Core>, lasso: &mut Lasso) -> Result<(), Cut> {
        let (graph, here) = (self.graph, self.graph.end_of(&lasso.stem));
        let mut go = |path: Option<Path>| {
            lasso
                .stem
                .edges
                .extend(path.expect("the formula holds here").edges)
        };
        match &**formula {
            Core::Atom(_) => {}
            Core::Not(inner) => {
                let Core::And(parts) = &**inner else {
                    return Ok(());
                };
                for part in parts {
                    if !self.states_where(part, Certainty::Maybe)?[here as usize] {
                        return self.show(&Core::not(part.clone()), lasso);
                    }
                }
            }
            Core::And(parts) => {
                let before = lasso.stem.edges.len();
                for part in parts {
                    if lasso.stem.edges.len() == before && lasso.cycle.is_empty() {
                        self.show(part, lasso)?;
                    }
                }
            }
            Core::SomeNext(inner) => {
                let goal = self.states_where(inner, Certainty::Surely)?;
                go(graph.path_to_edge(
                    &[here],
                    |node| node == here,
                    |position| goal[graph.edges[position].target as usize],
                ));
                self.show(inner, lasso)?;
            }
            Core::SomeUntil(before, inner) => {
                let (allowed, goal) = (
                    self.states_where(before, Certainty::Surely)?,
                    self.states_where(inner, Certainty::Surely)?,
                );
                go(graph.path_to_node(
                    &[here],
                    |node| allowed[node as usize],
                    |node| goal[node as usize],
                ));
                self.show(inner, lasso)?;
            }
            Core::SomeAlways(inner) => {
                let allowed = self.states_where(inner, Certainty::Surely)?;
                let found = self
                    .fair_lasso(self.arena(), &[here], &allowed)?
                    .expect("the formula holds here");
                go(Some(found.stem));
                lasso.cycle = found.cycle;
            }
        }
        Ok(())
    }

    fn label(&mut self, formula: &Core, certainty: Certainty) -> Result<Vec<bool>, Cut> {
        let graph = self.graph;
        let nodes = 0..graph.len() as u32;
        // Anything may follow a state that was not expanded.
        let is_open = |node: u32| certainty == Certainty::Maybe && !graph.is_expanded(node);
        Ok(match formula {
            Core::Atom(atom) => {
                let labelling = self.labelling(*atom)?;
                nodes.map(|node| labelling.holds(node)).collect()
            }
            Core::Not(inner) => {
                let other = if certainty == Certainty::Surely {
                    Certainty::Maybe
                } else {
                    Certainty::Surely
                };
                self.states_where(inner, other)?
                    .iter()
                    .map(|holds| !holds)
                    .collect()
            }
            Core::And(parts) => {
                let mut all = vec![true; graph.len()];
                for part in parts {
                    all.iter_mut()
                        .zip(self.states_where(part, certainty)?.iter())
                        .for_each(|(all, part)| *all &= part);
                }
                all
            }
            Core::SomeNext(inner) => {
                let goal = self.states_where(inner, certainty)?;
                nodes
                    .map(|node| {
                        is_open(node)
                            || graph
                                .from(node)
                                .iter()
                                .any(|edge| goal[edge.target as usize])
                    })
                    .collect()
            }
            Core::SomeUntil(before, goal) => {
                let (allowed, goal) = (
                    self.states_where(before, certainty)?,
                    self.states_where(goal, certainty)?,
                );
                let ends = nodes
                    .map(|node| goal[node as usize] || (allowed[node as usize] && is_open(node)));
                self.leading_to(ends.collect(), &allowed)?
            }
            Core::SomeAlways(inner) => {
                let allowed = self.states_where(inner, certainty)?;
                let inside: Vec<u32> = nodes.filter(|&node| allowed[node as usize]).collect();
                let mut ends = members(
                    graph.len(),
                    inside.iter().copied().filter(|&node| is_open(node)),
                );
                self.arena().fair_components(inside, &mut |component| {
                    component
                        .iter()
                        .for_each(|&node| ends[node as usize] = true);
                    ControlFlow::Continue(())
                })?;
                self.leading_to(ends, &allowed)?
            }
        })
    }

    fn leading_to(&mut self, mut ends: Vec<bool>, allowed: &[bool]) -> Result<Vec<bool>, Cut> {
        let reversed = match &mut self.reversed {
            Some(reversed) => reversed,
            missing => missing.insert(self.graph.reversed(self.limits)?),
        };
        reversed.spread(&mut ends, |node| allowed[node as usize], self.limits)?;
        Ok(ends)
    }
}
