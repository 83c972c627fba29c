//! The state graph and the meaning of each property, straight from the definitions.

use mcspec_ir::interp::{self, Halt};
use mcspec_ir::{
    Claim, Fairness, FnId, Formula, Model, Mover, Quantifier, State, Temporal, Verdict,
};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

/// Choices in loops can make a random step enormous; such a model is passed over.
const MODEST_FUEL: i64 = 3000;

pub struct Space<'m> {
    pub model: &'m Model,
    /// In breadth-first order. Only the first `steps.len()` are expanded.
    pub states: Vec<State>,
    pub depths: Vec<usize>,
    pub steps: Vec<BTreeSet<(Mover, usize)>>,
    pub faulting: Vec<BTreeSet<Mover>>,
}

/// From, to, and who moves; nobody where a state repeats.
type Edge = (usize, usize, Option<Mover>);
type Nodes = BTreeSet<usize>;

impl<'m> Space<'m> {
    /// `None` if an initial state faults or a step runs into a limit.
    pub fn explore(model: &'m Model, most: usize) -> Option<Space<'m>> {
        let mut space = Space {
            model,
            states: Vec::new(),
            depths: Vec::new(),
            steps: Vec::new(),
            faulting: Vec::new(),
        };
        let mut ids = BTreeMap::new();
        let mut add = |space: &mut Space, state: State, depth: usize| {
            *ids.entry(state.clone()).or_insert_with(|| {
                space.states.push(state);
                space.depths.push(depth);
                space.states.len() - 1
            })
        };
        let started = interp::initial_states(model, |way| match way {
            Ok(state) => {
                add(&mut space, state, 0);
                ControlFlow::Continue(())
            }
            Err(Halt::Blocked) => ControlFlow::Continue(()),
            Err(_) => ControlFlow::Break(()),
        });
        started.continue_value()?;
        while space.steps.len() < space.states.len().min(most) {
            let (from, mut steps, mut faulting) =
                (space.steps.len(), BTreeSet::new(), BTreeSet::new());
            for way in interp::all_ways(model, &space.states[from], MODEST_FUEL).ok()? {
                let depth = space.depths[from] + 1;
                match way.result {
                    Ok(next) => steps.insert((way.how.mover, add(&mut space, next, depth))),
                    Err(_) => faulting.insert(way.how.mover),
                };
            }
            space.steps.push(steps);
            space.faulting.push(faulting);
        }
        Some(space)
    }

    pub fn is_complete(&self) -> bool {
        self.steps.len() == self.states.len()
    }

    pub fn transitions(&self) -> usize {
        self.steps
            .iter()
            .map(|steps| steps.iter().map(|step| step.1).collect::<Nodes>().len())
            .sum()
    }

    /// `None` where it faults.
    pub fn truth(&self, predicate: FnId, state: usize) -> Option<bool> {
        interp::call(self.model, &self.states[state], predicate, Vec::new())
            .ok()
            .map(|value| value.is_true())
    }

    /// With the steps of a shortest trace, where the engine promises one.
    pub fn verdict(&self, claim: &Claim) -> (Verdict, Option<usize>) {
        let nearest = |test: &dyn Fn(usize) -> bool| {
            self.all()
                .into_iter()
                .find(|&s| test(s))
                .map(|s| self.depths[s])
        };
        let unless = |steps: Option<usize>| {
            (
                if steps.is_some() {
                    Verdict::Violated
                } else {
                    Verdict::Holds
                },
                steps,
            )
        };
        let when = |holds: bool| {
            (
                if holds {
                    Verdict::Holds
                } else {
                    Verdict::Violated
                },
                None,
            )
        };
        match claim {
            Claim::Safety => {
                unless(nearest(&|s| !self.faulting[s].is_empty()).map(|depth| depth + 1))
            }
            Claim::DeadlockFree => unless(nearest(&|s| {
                self.steps[s].is_empty()
                    && self.faulting[s].is_empty()
                    && self.truth(self.model.finished, s) == Some(false)
            })),
            Claim::Invariant(p) => unless(nearest(&|s| self.truth(*p, s) != Some(true))),
            Claim::Reachable(p) => match (
                nearest(&|s| self.truth(*p, s).is_none()),
                nearest(&|s| self.truth(*p, s) == Some(true)),
            ) {
                (None, Some(depth)) => (Verdict::Holds, Some(depth)),
                (fault, _) => (Verdict::Violated, fault),
            },
            Claim::Terminates => {
                let moves: Vec<Edge> = self
                    .edges()
                    .into_iter()
                    .filter(|edge| edge.2.is_some())
                    .collect();
                when(self.fair_starts(&moves, &|node| node, &[]).is_empty())
            }
            Claim::Probability(_) => unreachable!("only a manifest can ask for a probability"),
            Claim::Ltl(formula) => when(!self.has_run_against(formula)),
            Claim::Ctl(formula) => {
                let holds = self.ctl(formula);
                when(
                    self.all()
                        .iter()
                        .all(|state| self.depths[*state] > 0 || holds.contains(state)),
                )
            }
        }
    }

    fn all(&self) -> Nodes {
        (0..self.states.len()).collect()
    }

    fn edges(&self) -> Vec<Edge> {
        let of = |(from, steps): (usize, &BTreeSet<(Mover, usize)>)| {
            let stay = steps.is_empty().then_some((from, from, None));
            steps
                .iter()
                .map(|&(mover, to)| (from, to, Some(mover)))
                .chain(stay)
                .collect::<Vec<Edge>>()
        };
        self.steps.iter().enumerate().flat_map(of).collect()
    }

    /// The nodes that start a fair path which visits each of `recurring` for ever. It tries each
    /// set of strongly fair movers as the ones that are in the end never enabled.
    fn fair_starts(
        &self,
        edges: &[Edge],
        state_of: &dyn Fn(usize) -> usize,
        recurring: &[Nodes],
    ) -> Nodes {
        let with = |kind: Fairness| -> Vec<Mover> {
            self.model
                .movers()
                .filter(|m| self.model.automaton(m.automaton).fairness == kind)
                .collect()
        };
        let (weak, strong) = (with(Fairness::Weak), with(Fairness::Strong));
        let is_enabled = |node: usize, mover: Mover| {
            self.steps[state_of(node)]
                .iter()
                .any(|step| step.0 == mover)
        };
        let mut ends = Nodes::new();
        for subset in 0..1usize << strong.len() {
            let avoided: Vec<Mover> = (0..strong.len())
                .filter(|i| subset >> i & 1 == 1)
                .map(|i| strong[i])
                .collect();
            let kept: Vec<Edge> = edges
                .iter()
                .copied()
                .filter(|edge| !avoided.iter().any(|&m| is_enabled(edge.0, m)))
                .collect();
            let backward: Vec<Edge> = kept.iter().map(|edge| (edge.1, edge.0, edge.2)).collect();
            let mut left: Nodes = kept.iter().map(|edge| edge.0).collect();
            while let Some(&node) = left.first() {
                let component = &closure(&kept, [node].into()) & &closure(&backward, [node].into());
                left = &left - &component;
                let inner: Vec<&Edge> = kept
                    .iter()
                    .filter(|edge| component.contains(&edge.0) && component.contains(&edge.1))
                    .collect();
                let moves = |mover: &Mover| inner.iter().any(|edge| edge.2 == Some(*mover));
                if !inner.is_empty()
                    && recurring.iter().all(|nodes| !nodes.is_disjoint(&component))
                    && weak.iter().all(|mover| {
                        moves(mover) || component.iter().any(|&node| !is_enabled(node, *mover))
                    })
                    && strong
                        .iter()
                        .all(|mover| moves(mover) || avoided.contains(mover))
                {
                    ends.extend(component);
                }
            }
        }
        closure(edges, ends)
    }

    /// The textbook tableau: a node guesses the truth of every temporal subformula.
    fn has_run_against(&self, formula: &Formula<FnId>) -> bool {
        let mut parts = Vec::new();
        temporal_parts(formula, &mut parts);
        let guesses = 1usize << parts.len();
        let holds = |f: &Formula<FnId>, node: usize| {
            self.guessed(f, &parts, node / guesses, node % guesses)
        };
        let nodes = 0..self.states.len() * guesses;
        let follows = |from: usize, to: usize| {
            parts.iter().all(|part| {
                let Formula::Temporal(_, operator) = part else {
                    unreachable!()
                };
                holds(part, from)
                    == match &**operator {
                        Temporal::Next(f) => holds(f, to),
                        Temporal::Always(f) => holds(f, from) && holds(part, to),
                        Temporal::Eventually(f) => holds(f, from) || holds(part, to),
                        Temporal::Until(f, g) => {
                            holds(g, from) || (holds(f, from) && holds(part, to))
                        }
                    }
            })
        };
        let mut edges = Vec::new();
        for (from, to, mover) in self.edges() {
            let pairs = (0..guesses * guesses).map(|pair| {
                (
                    from * guesses + pair / guesses,
                    to * guesses + pair % guesses,
                    mover,
                )
            });
            edges.extend(pairs.filter(|edge| follows(edge.0, edge.1)));
        }
        let settled = |part: &&Formula<FnId>| -> Nodes {
            let Formula::Temporal(_, operator) = part else {
                unreachable!()
            };
            let is_settled = |&node: &usize| match &**operator {
                Temporal::Next(_) => true,
                Temporal::Always(f) => holds(part, node) || !holds(f, node),
                Temporal::Eventually(goal) | Temporal::Until(_, goal) => {
                    !holds(part, node) || holds(goal, node)
                }
            };
            nodes.clone().filter(is_settled).collect()
        };
        let starts = self.fair_starts(
            &edges,
            &|node| node / guesses,
            &parts.iter().map(settled).collect::<Vec<_>>(),
        );
        starts
            .into_iter()
            .any(|node| self.depths[node / guesses] == 0 && !holds(formula, node))
    }

    fn guessed(
        &self,
        formula: &Formula<FnId>,
        parts: &[&Formula<FnId>],
        state: usize,
        guess: usize,
    ) -> bool {
        let holds = |f: &Formula<FnId>| self.guessed(f, parts, state, guess);
        match formula {
            Formula::Atom(atom) => self.truth(*atom, state).unwrap(),
            Formula::Not(f) => !holds(f),
            Formula::And(all) => all.iter().all(holds),
            Formula::Or(any) => any.iter().any(holds),
            Formula::Implies(_, sides) => !holds(&sides[0]) || holds(&sides[1]),
            Formula::Temporal(..) => {
                guess
                    >> parts
                        .iter()
                        .position(|part| std::ptr::eq(*part, formula))
                        .unwrap()
                    & 1
                    == 1
            }
        }
    }

    fn ctl(&self, formula: &Formula<FnId>) -> Nodes {
        let (all, edges) = (self.all(), self.edges());
        let not = |nodes: &Nodes| &all - nodes;
        let from = |nodes: &Nodes| -> Vec<Edge> {
            edges
                .iter()
                .copied()
                .filter(|edge| nodes.contains(&edge.0))
                .collect()
        };
        let always = |nodes: &Nodes| self.fair_starts(&from(nodes), &|node| node, &[]);
        let fair = |nodes: &Nodes| nodes & &always(&all);
        let next = |nodes: &Nodes| -> Nodes {
            let goal = fair(nodes);
            edges
                .iter()
                .filter(|edge| goal.contains(&edge.1))
                .map(|edge| edge.0)
                .collect()
        };
        let until = |before: &Nodes, goal: &Nodes| closure(&from(before), fair(goal));
        match formula {
            Formula::Atom(atom) => all
                .iter()
                .copied()
                .filter(|&state| self.truth(*atom, state).unwrap())
                .collect(),
            Formula::Not(f) => not(&self.ctl(f)),
            Formula::And(parts) => parts
                .iter()
                .fold(all.clone(), |so_far, f| &so_far & &self.ctl(f)),
            Formula::Or(parts) => parts.iter().flat_map(|f| self.ctl(f)).collect(),
            Formula::Implies(_, sides) => &not(&self.ctl(&sides[0])) | &self.ctl(&sides[1]),
            Formula::Temporal(paths, operator) => match (paths.unwrap(), &**operator) {
                (Quantifier::Exists, Temporal::Next(f)) => next(&self.ctl(f)),
                (Quantifier::Exists, Temporal::Always(f)) => always(&self.ctl(f)),
                (Quantifier::Exists, Temporal::Eventually(f)) => until(&all, &self.ctl(f)),
                (Quantifier::Exists, Temporal::Until(f, g)) => until(&self.ctl(f), &self.ctl(g)),
                (_, Temporal::Next(f)) => not(&next(&not(&self.ctl(f)))),
                (_, Temporal::Always(f)) => not(&until(&all, &not(&self.ctl(f)))),
                (_, Temporal::Eventually(f)) => not(&always(&not(&self.ctl(f)))),
                (_, Temporal::Until(f, g)) => {
                    let waiting = not(&self.ctl(g));
                    not(&(&until(&waiting, &(&waiting - &self.ctl(f))) | &always(&waiting)))
                }
            },
        }
    }
}

pub fn temporal_parts<'f>(formula: &'f Formula<FnId>, parts: &mut Vec<&'f Formula<FnId>>) {
    parts.extend(matches!(formula, Formula::Temporal(..)).then_some(formula));
    formula
        .children()
        .into_iter()
        .for_each(|child| temporal_parts(child, parts));
}

/// The nodes that lead to one of these.
fn closure(edges: &[Edge], mut nodes: Nodes) -> Nodes {
    loop {
        let known = nodes.len();
        for edge in edges {
            nodes.extend(nodes.contains(&edge.1).then_some(edge.0));
        }
        if nodes.len() == known {
            return nodes;
        }
    }
}
