//! Decides temporal properties on the graph that a search has recorded. On part of a graph it
//! finds only what the rest cannot undo.

mod buchi;
mod ctl;
mod demand;
mod fair;
mod graph;
mod ltl;

pub(crate) use graph::{Edge, Graph};

use crate::decide::{Extent, Finding};
use crate::limits::{Cut, Limits};
use crate::search::Search;
use crate::system::{Answer, Labels, STAY};
use ctl::{Certainty, Core, Labelled};
use fair::Arena;
use graph::Path;
use mcspec_ir::{Claim, Doubt, FnId, Formula, Run, RunEnd, Verdict};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::ControlFlow;
use std::rc::Rc;

pub(crate) struct Analysis<'a> {
    search: &'a Search<'a>,
    graph: &'a Graph,
    labels: &'a Labels,
    extent: Extent<'a>,
    limits: &'a Limits<'a>,
    initial: Vec<u32>,
    reversed: Option<Graph>,
    labellings: FxHashMap<FnId, Rc<Labelling>>,
    labelled: Labelled,
}

/// Where one atom holds. Where it faults, it does not.
struct Labelling {
    bits: Vec<u64>,
    faults: Vec<u32>,
}

/// A path, and then for ever a cycle from its end, if there is one.
struct Lasso {
    stem: Path,
    cycle: Vec<usize>,
}

impl<'a> Analysis<'a> {
    pub fn new(
        search: &'a Search<'a>,
        labels: &'a Labels,
        extent: Extent<'a>,
        limits: &'a Limits<'a>,
    ) -> Analysis<'a> {
        Analysis {
            search,
            graph: search
                .graph
                .as_ref()
                .expect("a temporal property makes the search record its steps"),
            labels,
            extent,
            limits,
            initial: search.initial_ids().collect(),
            reversed: None,
            labellings: FxHashMap::default(),
            labelled: Labelled::default(),
        }
    }

    /// `None` if the part of the graph that there is does not tell.
    pub fn decide(&mut self, claim: &Claim) -> Result<Option<Finding>, Cut> {
        let mut finding = match claim {
            Claim::Ltl(formula) | Claim::Ctl(formula)
                if let Some(run) = self.run_to_fault(formula)? =>
            {
                Some(violated(run))
            }
            // Short of a fault, the graph does not tell a probability.
            Claim::Probability(query) => {
                return Ok(self.run_to_fault(&query.formula)?.map(violated));
            }
            Claim::Ltl(formula) => self.run_where(formula, false)?.map(violated),
            Claim::Ctl(formula) => self.ctl(formula)?,
            _ => self.endless_run()?.map(violated),
        };
        if !self.extent.is_complete {
            return Ok(finding);
        }
        let found = finding.get_or_insert(Finding::of(Verdict::Holds));
        // A warning is not worth losing the verdict for, so a limit only leaves it out.
        if let (Claim::Ltl(formula) | Claim::Ctl(formula), Verdict::Holds) = (claim, &found.verdict)
        {
            found.doubts = self.idle_premises(formula).unwrap_or_default();
        }
        found
            .doubts
            .extend((self.has_fair_run() == Ok(false)).then_some(Doubt::NoFairRun));
        Ok(finding)
    }

    fn ctl(&mut self, formula: &Formula<FnId>) -> Result<Option<Finding>, Cut> {
        let core = Core::of(formula);
        let maybe = self.states_where(&core, Certainty::Maybe)?;
        let (verdict, start, shown) =
            match self.initial.iter().find(|&&state| !maybe[state as usize]) {
                Some(&start) => (Verdict::Violated, start, Core::not(core)),
                None if core.is_existential(true) && self.extent.has_all_initial => {
                    let surely = self.states_where(&core, Certainty::Surely)?;
                    if !self.initial.iter().all(|&state| surely[state as usize]) {
                        return Ok(None);
                    }
                    (Verdict::Holds, self.initial[0], core)
                }
                None => return Ok(None),
            };
        let mut lasso = Lasso {
            stem: Path {
                start,
                edges: Vec::new(),
            },
            cycle: Vec::new(),
        };
        self.show(&shown, &mut lasso)?;
        Ok(Some(Finding {
            run: Some(self.run(self.graph, &|state| state, &lasso)),
            ..Finding::of(verdict)
        }))
    }

    fn run_to_fault(&mut self, formula: &Formula<FnId>) -> Result<Option<Run>, Cut> {
        let faulting: FxHashSet<u32> = self.faulting_states(formula)?.into_iter().collect();
        if faulting.is_empty() {
            return Ok(None);
        }
        let stem =
            self.graph
                .path_to_node(&self.initial, |_| true, |state| faulting.contains(&state));
        let run = stem.map(|stem| {
            self.run(
                self.graph,
                &|state| state,
                &Lasso {
                    stem,
                    cycle: Vec::new(),
                },
            )
        });
        Ok(run.map(|run| Run {
            end: RunEnd::PropertyFaults,
            ..run
        }))
    }

    /// A fair run that takes steps for ever.
    fn endless_run(&self) -> Result<Option<Run>, Cut> {
        let put_off = |position: usize| u64::from(self.graph.edges[position].label == STAY);
        let lasso = self.fair_lasso(
            Arena {
                put_off: &put_off,
                ..self.arena()
            },
            &self.initial,
            &vec![true; self.graph.len()],
        )?;
        Ok(lasso.map(|lasso| self.run(self.graph, &|state| state, &lasso)))
    }

    /// Not counting those that stay in a state because its every step faults.
    fn has_fair_run(&self) -> Result<bool, Cut> {
        if self.graph.stopped_by_fault.is_empty() {
            return Ok(true);
        }
        let stopped = members(
            self.graph.len(),
            self.graph.stopped_by_fault.iter().copied(),
        );
        let mut found = false;
        self.arena().fair_components(
            self.search
                .ids()
                .filter(|&state| !stopped[state as usize])
                .collect(),
            &mut |_| {
                found = true;
                ControlFlow::Break(())
            },
        )?;
        Ok(found)
    }

    /// A run that keeps to the allowed states, and enters its fair cycle as soon as any can.
    fn fair_lasso(
        &self,
        arena: Arena,
        starts: &[u32],
        allowed: &[bool],
    ) -> Result<Option<Lasso>, Cut> {
        // For each state: its fair component, counted from 1.
        let mut numbers = vec![0u32; self.graph.len()];
        let mut count = 0;
        arena.fair_components(
            self.search
                .ids()
                .filter(|&state| allowed[state as usize])
                .collect(),
            &mut |component| {
                count += 1;
                component
                    .iter()
                    .for_each(|&state| numbers[state as usize] = count);
                ControlFlow::Continue(())
            },
        )?;
        if count == 0 {
            return Ok(None);
        }
        let stem = self.graph.path_to_node(
            starts,
            |state| allowed[state as usize],
            |state| numbers[state as usize] != 0,
        );
        Ok(stem.map(|stem| {
            let entry = self.graph.end_of(&stem);
            let component: Vec<u32> = self
                .search
                .ids()
                .filter(|&state| numbers[state as usize] == numbers[entry as usize])
                .collect();
            Lasso {
                stem,
                cycle: arena.fair_cycle(&component, entry),
            }
        }))
    }

    /// The model's own graph, with no promises to keep.
    fn arena(&self) -> Arena<'a> {
        Arena {
            graph: self.graph,
            steps: self.graph,
            state_of: &|state| state,
            put_off: &|_| 0,
            labels: self.labels,
            limits: self.limits,
        }
    }

    fn labelling(&mut self, atom: FnId) -> Result<Rc<Labelling>, Cut> {
        if let Some(known) = self.labellings.get(&atom) {
            return Ok(known.clone());
        }
        let mut labelling = Labelling {
            bits: vec![0; self.search.id_bound().div_ceil(64)],
            faults: Vec::new(),
        };
        let (mut stepper, mut words) = (
            self.search.system.stepper(),
            vec![0; self.search.system.width()],
        );
        for state in self.search.ids() {
            self.limits.poll()?;
            self.search.read(state, &mut words);
            match stepper.test(atom, &words) {
                Answer::Faults => labelling.faults.push(state),
                Answer::GaveUp => {
                    return Err(Cut::TooHard(
                        "gave up on the property in one state: it takes too much computation"
                            .into(),
                    ));
                }
                answer => {
                    labelling.bits[state as usize / 64] |=
                        u64::from(answer == Answer::True) << (state % 64)
                }
            }
        }
        Ok(self
            .labellings
            .entry(atom)
            .or_insert(Rc::new(labelling))
            .clone())
    }

    fn run(&self, graph: &Graph, state_of: &dyn Fn(u32) -> u32, lasso: &Lasso) -> Run {
        let edges = lasso
            .stem
            .edges
            .iter()
            .chain(&lasso.cycle)
            .map(|&position| graph.edges[position]);
        let steps = edges.take_while(|edge| edge.label != STAY);
        let steps: Vec<_> = steps
            .map(|edge| {
                (
                    self.labels.mover(edge.label),
                    self.search.state(state_of(edge.target)),
                )
            })
            .collect();
        let end = match lasso.cycle.len() {
            length if steps.len() < lasso.stem.edges.len() + length => RunEnd::Stays,
            0 => RunEnd::Stops,
            _ => RunEnd::LoopsTo(lasso.stem.edges.len()),
        };
        Run {
            initial: self.search.state(state_of(lasso.stem.start)),
            steps,
            end,
        }
    }
}

impl Labelling {
    fn holds(&self, state: u32) -> bool {
        self.bits[state as usize / 64] >> (state % 64) & 1 == 1
    }
}

fn violated(run: Run) -> Finding {
    Finding {
        run: Some(run),
        ..Finding::of(Verdict::Violated)
    }
}

fn members(bound: usize, nodes: impl Iterator<Item = u32>) -> Vec<bool> {
    let mut set = vec![false; bound];
    nodes.for_each(|node| set[node as usize] = true);
    set
}
