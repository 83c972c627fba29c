//! Runs a search for some properties, and turns what it finds into their outcomes.

use crate::Observer;
use crate::errors::{initial_fault, no_initial_state};
use crate::limits::{Cut, Limits};
use crate::probability::Probabilities;
use crate::search::{Goals, Lookout, Purpose, Search, Sighting};
use crate::system::{Answer, Labels, System, as_invariant, needs_graph};
use crate::temporal::Analysis;
use mcspec_ir::interp::{self, Halt};
use mcspec_ir::{
    AutomatonId, Claim, Coverage, Doubt, Model, Outcome, PropertyId, Run, RunEnd, Verdict,
};
use mcspec_syntax::{Diagnostic, Span};
use std::collections::BTreeMap;
use std::sync::OnceLock;
use std::time::Instant;

/// Temporal properties are tried on the part seen so far at these sizes, so that a counterexample
/// near the start is found in a model that is too large to finish.
const EARLY_LOOKS: [u64; 2] = [1 << 12, 1 << 17];

const HIDDEN_STEPS: &str =
    "a step faults, which in this model can hide other steps; mend `safety` first";

#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub model: &'a Model,
    pub properties: &'a [PropertyId],
    pub labels: &'a Labels,
    pub jobs: usize,
    pub observer: &'a dyn Observer,
}

pub(crate) struct Attempt {
    pub outcomes: Vec<Outcome>,
    pub coverage: Coverage,
    /// Whether a longer search would change none of them.
    pub is_final: bool,
}

/// A verdict with what supports it.
pub(crate) struct Finding {
    pub verdict: Verdict,
    pub value: Option<f64>,
    pub run: Option<Run>,
    pub doubts: Vec<Doubt>,
}

/// How one property is being decided.
struct Plan {
    id: PropertyId,
    /// Among the goals' lookouts.
    lookout: Option<usize>,
    probes: Vec<(Span, usize)>,
    /// Of a temporal property that was refuted before the search ended.
    early: Option<Finding>,
    /// Of one that was shown to hold then, for when no later analysis gets as far.
    witness: Option<Finding>,
    is_announced: bool,
}

/// How far a search got.
#[derive(Clone, Copy)]
pub(crate) struct Extent<'a> {
    pub has_all_initial: bool,
    pub is_complete: bool,
    pub cut: Option<&'a Cut>,
}

impl Task<'_> {
    pub fn decide(&self, system: &dyn System, limits: &Limits) -> Result<Attempt, Box<Diagnostic>> {
        limits.restart();
        let (goals, mut plans) = self.plan(system);
        let mut search =
            match Search::new(self.model, system, (&goals, self.labels), self.jobs, limits) {
                Ok(search) => search,
                Err(cut) => {
                    let unknown = |_| {
                        Finding::of(Verdict::Unknown(limits.explain(&cut)))
                            .outcome(Coverage::default(), limits.started)
                    };
                    return Ok(Attempt {
                        outcomes: plans.iter().map(unknown).collect(),
                        coverage: Coverage::default(),
                        is_final: false,
                    });
                }
            };
        let started = search.start().map_err(|fault| initial_fault(*fault))?;
        if started.is_ok() && search.states() == 0 {
            return Err(no_initial_state(self.model));
        }
        let has_all_initial = started.is_ok();
        let cut = started
            .and_then(|()| self.explore(&mut search, &mut plans, limits))
            .err();
        search.finish(cut.as_ref());
        let extent = Extent {
            has_all_initial,
            is_complete: cut.is_none() && search.is_complete(),
            cut: cut.as_ref(),
        };
        let coverage = Coverage {
            complete: extent.is_complete,
            cut_by_chance: matches!(cut, Some(Cut::Cancelled | Cut::Time | Cut::Memory(_))),
            ..search.coverage()
        };
        let search_time = limits.started.elapsed();

        let idle = (0..self.model.automata.len())
            .filter(|&automaton| extent.is_complete && !search.has_fired(automaton));
        let idle: Vec<Doubt> = idle
            .map(|automaton| Doubt::NeverFires(AutomatonId::new(automaton)))
            .collect();
        let has_fault = goals
            .fault
            .as_ref()
            .is_some_and(|fault| fault.get().is_some());
        let may_lack_steps = has_fault && self.model.faults_hide_steps();
        let mut is_final = cut.is_none();
        let mut outcomes = Vec::new();
        let mut chances = Probabilities::new(self.model, &search, limits);
        for plan in &mut plans {
            let began = Instant::now();
            limits.restart();
            let mut finding = plan
                .early
                .take()
                .unwrap_or_else(|| self.conclude(plan, &search, extent, limits, &mut chances));
            if matches!(finding.verdict, Verdict::Unknown(_)) {
                is_final = false;
                finding = plan
                    .witness
                    .take()
                    .filter(|_| coverage.cut_by_chance)
                    .unwrap_or(finding);
            }
            if may_lack_steps && !finding.is_shown_finitely(&self.model.property(plan.id).claim) {
                finding = Finding::of(Verdict::Unknown(HIDDEN_STEPS.into()));
            }
            if finding.verdict == Verdict::Holds && extent.is_complete {
                finding.doubts.extend(never_true(plan, &goals));
            }
            finding.doubts.extend(&idle);
            let outcome = finding.outcome(coverage, began);
            outcomes.push(Outcome {
                elapsed: search_time + outcome.elapsed,
                ..outcome
            });
        }
        Ok(Attempt {
            outcomes,
            coverage,
            is_final,
        })
    }

    fn plan(&self, system: &dyn System) -> (Goals, Vec<Plan>) {
        let mut goals = Goals {
            fault: self.model.faults_hide_steps().then(OnceLock::new),
            deadlock: None,
            lookouts: Vec::new(),
        };
        let mut plans = Vec::new();
        for &id in self.properties {
            let property = self.model.property(id);
            let mut look_for = |predicate, wanted, purpose| {
                goals
                    .lookouts
                    .push(Lookout::new(predicate, wanted, purpose));
                goals.lookouts.len() - 1
            };
            let lookout = match property.claim {
                Claim::Reachable(predicate) if system.may_fault(predicate) => Some(look_for(
                    predicate,
                    Answer::True,
                    Purpose::DecidesUnlessFaults,
                )),
                Claim::Reachable(predicate) => {
                    Some(look_for(predicate, Answer::True, Purpose::Decides))
                }
                ref claim => as_invariant(claim)
                    .map(|predicate| look_for(predicate, Answer::False, Purpose::Decides)),
            };
            let probes = property.premises.iter().map(|premise| {
                (
                    premise.span,
                    look_for(premise.probe, Answer::True, Purpose::Warns),
                )
            });
            plans.push(Plan {
                id,
                lookout,
                probes: probes.collect(),
                early: None,
                witness: None,
                is_announced: false,
            });
            match property.claim {
                Claim::Safety => goals.fault = Some(OnceLock::new()),
                Claim::DeadlockFree => {
                    goals.deadlock = Some(Lookout::new(
                        self.model.finished,
                        Answer::False,
                        Purpose::Decides,
                    ))
                }
                _ => {}
            }
        }
        (goals, plans)
    }

    fn explore(&self, search: &mut Search, plans: &mut [Plan], limits: &Limits) -> Result<(), Cut> {
        let is_open =
            |plan: &Plan| plan.early.is_none() && needs_graph(&self.model.property(plan.id).claim);
        let mut looks = EARLY_LOOKS.into_iter().peekable();
        // With no property, the search is for its counts.
        while !search.is_complete()
            && (!search.has_settled_goals() || plans.iter().any(is_open) || plans.is_empty())
        {
            search.advance()?;
            let is_time_to_look =
                std::iter::from_fn(|| looks.next_if(|&size| search.states() >= size)).count() > 0;
            for plan in plans.iter_mut().filter(|plan| !plan.is_announced) {
                let claim = &self.model.property(plan.id).claim;
                if is_time_to_look && is_open(plan) && !search.is_complete() {
                    let so_far = Extent {
                        has_all_initial: true,
                        is_complete: false,
                        cut: None,
                    };
                    let found = Analysis::new(search, self.labels, so_far, limits).decide(claim);
                    match found.ok().flatten() {
                        Some(found) if found.verdict == Verdict::Violated => {
                            plan.early = Some(found)
                        }
                        witness => plan.witness = witness,
                    }
                }
                let sighted = sighting(claim, plan, search.goals).map(|(verdict, ..)| verdict);
                if plan.early.is_some() || sighted == Some(Verdict::Violated) {
                    plan.is_announced = true;
                    self.observer.decided(plan.id, &Verdict::Violated);
                }
            }
        }
        Ok(())
    }

    fn conclude(
        &self,
        plan: &Plan,
        search: &Search,
        extent: Extent,
        limits: &Limits,
        chances: &mut Probabilities,
    ) -> Finding {
        let claim = &self.model.property(plan.id).claim;
        let unknown = |cut: &Cut| Finding::of(Verdict::Unknown(limits.explain(cut)));
        let cut_short = || {
            unknown(
                extent
                    .cut
                    .expect("a search stops early only when it is cut or has decided all"),
            )
        };
        if needs_graph(claim) {
            return match limits
                .poll()
                .and_then(|()| Analysis::new(search, self.labels, extent, limits).decide(claim))
            {
                Ok(None) if let (Claim::Probability(query), true) = (claim, extent.is_complete) => {
                    chances.decide(query).unwrap_or_else(|cut| unknown(&cut))
                }
                Ok(finding) => finding.unwrap_or_else(cut_short),
                Err(cut) => unknown(extent.cut.unwrap_or(&cut)),
            };
        }
        if let Some((verdict, sighting, end)) = sighting(claim, plan, search.goals) {
            let mut states = search
                .path_to(sighting)
                .into_iter()
                .map(|id| search.state(id));
            let initial = states.next().expect("a path has a state");
            let run = Run {
                initial,
                steps: states.map(|state| (None, state)).collect(),
                end,
            };
            return Finding {
                run: Some(run),
                ..Finding::of(verdict)
            };
        }
        if let Some(lookout) = lookout(claim, plan, search.goals)
            && let Some(sighting) = lookout.gave_up.get()
        {
            let reason = match interp::call(
                self.model,
                &search.state(sighting.state),
                lookout.predicate,
                Vec::new(),
            ) {
                Err(Halt::Limit(limit)) => limit.message,
                _ => "it takes too much computation".into(),
            };
            return Finding::of(Verdict::Unknown(format!(
                "gave up on the property in one state: {reason}"
            )));
        }
        match claim {
            _ if !extent.is_complete => cut_short(),
            Claim::Reachable(_) => Finding::of(Verdict::Violated),
            _ => Finding::of(Verdict::Holds),
        }
    }
}

impl Finding {
    pub fn of(verdict: Verdict) -> Finding {
        Finding {
            verdict,
            value: None,
            run: None,
            doubts: Vec::new(),
        }
    }

    /// Whether more steps in the model could not change it.
    fn is_shown_finitely(&self, claim: &Claim) -> bool {
        self.run.is_some() && !needs_graph(claim)
    }

    fn outcome(self, coverage: Coverage, began: Instant) -> Outcome {
        Outcome {
            verdict: self.verdict,
            value: self.value,
            run: self.run,
            coverage,
            elapsed: began.elapsed(),
            doubts: self.doubts,
        }
    }
}

fn lookout<'a>(claim: &Claim, plan: &Plan, goals: &'a Goals) -> Option<&'a Lookout> {
    if *claim == Claim::DeadlockFree {
        goals.deadlock.as_ref()
    } else {
        goals.lookouts.get(plan.lookout?)
    }
}

/// The state that decides a property of single states, if one has been seen.
fn sighting(claim: &Claim, plan: &Plan, goals: &Goals) -> Option<(Verdict, Sighting, RunEnd)> {
    if *claim == Claim::Safety {
        return Some((
            Verdict::Violated,
            *goals.fault.as_ref()?.get()?,
            RunEnd::StepFaults,
        ));
    }
    let lookout = lookout(claim, plan, goals)?;
    let faulted = lookout
        .faulted
        .get()
        .map(|&state| (Verdict::Violated, state, RunEnd::PropertyFaults));
    let verdict = if matches!(claim, Claim::Reachable(_)) {
        Verdict::Holds
    } else {
        Verdict::Violated
    };
    faulted.or(lookout
        .found
        .get()
        .map(|&state| (verdict, state, RunEnd::Stops)))
}

/// A premise under a quantifier has one probe for each value, and is idle only if all are.
fn never_true(plan: &Plan, goals: &Goals) -> Vec<Doubt> {
    let mut seen: BTreeMap<Span, bool> = BTreeMap::new();
    for &(span, probe) in &plan.probes {
        *seen.entry(span).or_default() |= goals.lookouts[probe].is_settled();
    }
    seen.into_iter()
        .filter(|(_, seen)| !seen)
        .map(|(span, _)| Doubt::PremiseNeverTrue(span))
        .collect()
}
