//! Checks a back end's run with the reference interpreter, and finds what each step did.

use crate::interp::{self, Fault, Halt, Way};
use crate::{
    Claim, Fairness, FnId, Formula, Model, Move, Mover, Property, Run, RunEnd, State, Temporal,
    Trace, TraceEnd, Value, Verdict,
};
use std::collections::BTreeSet;
use std::ops::ControlFlow;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ReplayError {
    #[error("its first state is not an initial state")]
    NotInitial,
    #[error("its step {0} is no step of the model")]
    NoSuchStep(usize),
    #[error("it does not end as claimed")]
    WrongEnd,
    #[error("its loop is not fair")]
    Unfair,
    #[error("it does not show the verdict")]
    ShowsNothing,
    #[error("{}", .0.message)]
    Limit(Fault),
}

/// Takes the run step by step, and checks that it shows the verdict. Of a CTL formula, which no
/// one run can settle, it checks only that the run is real and fair.
pub fn replay(
    model: &Model,
    property: &Property,
    verdict: &Verdict,
    run: &Run,
) -> Result<Trace, ReplayError> {
    if !is_initial(model, &run.initial) {
        return Err(ReplayError::NotInitial);
    }
    let mut trace = Trace {
        initial: run.initial.clone(),
        steps: Vec::new(),
        end: TraceEnd::Stops,
    };
    let mut last = &run.initial;
    for (number, (mover, next)) in (1..).zip(&run.steps) {
        let how = find_step(model, last, *mover, next)?.ok_or(ReplayError::NoSuchStep(number))?;
        trace.steps.push((how, next.clone()));
        last = next;
    }
    conclude(model, property, verdict, trace, run.end)
}

/// The rest of [`replay`], for a trace whose steps are known to be real.
pub fn conclude(
    model: &Model,
    property: &Property,
    verdict: &Verdict,
    mut trace: Trace,
    end: RunEnd,
) -> Result<Trace, ReplayError> {
    trace.end = ending(model, property, &trace, end)?;
    if shows(model, &property.claim, verdict, &trace) {
        Ok(trace)
    } else {
        Err(ReplayError::ShowsNothing)
    }
}

fn is_initial(model: &Model, state: &State) -> bool {
    let found = interp::initial_states(model, |candidate| match candidate {
        Ok(candidate) if candidate == *state => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    });
    found.is_break()
}

/// The first way that `wanted` takes. One mover's limit matters only if no other has such a way.
fn find_way<T>(
    model: &Model,
    from: &State,
    movers: impl IntoIterator<Item = Mover>,
    wanted: impl Fn(Way) -> Option<T>,
) -> Result<Option<T>, ReplayError> {
    let mut nothing = Ok(None);
    for mover in movers {
        match interp::find_way(model, from, mover, interp::FUEL, &wanted) {
            Ok(None) => {}
            Ok(found) => return Ok(found),
            Err(limit) => nothing = Err(ReplayError::Limit(limit)),
        }
    }
    nothing
}

fn find_step(
    model: &Model,
    from: &State,
    named: Option<Mover>,
    to: &State,
) -> Result<Option<Move>, ReplayError> {
    let movers = named
        .into_iter()
        .chain(model.movers().take_while(|_| named.is_none()));
    find_way(model, from, movers, |way| {
        (way.result.as_ref() == Ok(to)).then_some(way.how)
    })
}

fn has_successor(
    model: &Model,
    from: &State,
    movers: impl IntoIterator<Item = Mover>,
) -> Result<bool, ReplayError> {
    Ok(find_way(model, from, movers, |way| way.result.ok())?.is_some())
}

fn ending(
    model: &Model,
    property: &Property,
    trace: &Trace,
    claimed: RunEnd,
) -> Result<TraceEnd, ReplayError> {
    let states: Vec<&State> = trace.states().collect();
    let last = states[trace.steps.len()];
    let end = match claimed {
        RunEnd::Stops if property.claim == Claim::DeadlockFree => {
            let has_no_step = find_way(model, last, model.movers(), Some)?.is_none();
            (has_no_step && truth(model, last, model.finished) == Some(false))
                .then_some(TraceEnd::Deadlock)
        }
        RunEnd::Stops => Some(TraceEnd::Stops),
        RunEnd::StepFaults => find_way(model, last, model.movers(), |way| {
            Some(TraceEnd::StepFaults(way.how, way.result.err()?))
        })?,
        RunEnd::PropertyFaults => property
            .claim
            .predicates()
            .into_iter()
            .find_map(
                |predicate| match interp::call(model, last, predicate, Vec::new()) {
                    Err(Halt::Fault(fault)) => Some(TraceEnd::PropertyFaults(*fault)),
                    _ => None,
                },
            ),
        RunEnd::Stays => (!has_successor(model, last, model.movers())?).then_some(TraceEnd::Stays),
        RunEnd::LoopsTo(start) if start < trace.steps.len() && states[start] == last => {
            check_fair(model, &trace.steps[start..])?;
            Some(TraceEnd::LoopsTo(start))
        }
        RunEnd::LoopsTo(_) => None,
    };
    end.ok_or(ReplayError::WrongEnd)
}

fn check_fair(model: &Model, cycle: &[(Move, State)]) -> Result<(), ReplayError> {
    let moved: BTreeSet<Mover> = cycle.iter().map(|(how, _)| how.mover).collect();
    for mover in model.movers().filter(|mover| !moved.contains(mover)) {
        let fairness = model.automaton(mover.automaton).fairness;
        if fairness == Fairness::None {
            continue;
        }
        let mut enabled = 0;
        for (_, state) in cycle {
            enabled += usize::from(has_successor(model, state, [mover])?);
        }
        if enabled == cycle.len() || (fairness == Fairness::Strong && enabled > 0) {
            return Err(ReplayError::Unfair);
        }
    }
    Ok(())
}

fn shows(model: &Model, claim: &Claim, verdict: &Verdict, trace: &Trace) -> bool {
    let last = trace.states().last().unwrap_or(&trace.initial);
    match (claim, verdict, &trace.end) {
        (_, Verdict::Violated, TraceEnd::PropertyFaults(_))
        | (Claim::Safety, Verdict::Violated, TraceEnd::StepFaults(..))
        | (Claim::DeadlockFree, Verdict::Violated, TraceEnd::Deadlock)
        | (Claim::Terminates, Verdict::Violated, TraceEnd::LoopsTo(_))
        | (Claim::Ctl(_), ..) => true,
        (Claim::Invariant(predicate), Verdict::Violated, _) => {
            truth(model, last, *predicate) == Some(false)
        }
        (Claim::Reachable(predicate), Verdict::Holds, _) => {
            truth(model, last, *predicate) == Some(true)
        }
        (Claim::Ltl(formula), Verdict::Violated, _) => {
            Word::of(model, trace).truths(formula)[0] == Truth::False
        }
        _ => false,
    }
}

fn truth(model: &Model, state: &[Value], predicate: FnId) -> Option<bool> {
    interp::call(model, state, predicate, Vec::new())
        .ok()
        .map(|value| value.is_true())
}

/// Ordered so that `min` is "and" and `max` is "or".
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Truth {
    False,
    /// Depends on how a finite run goes on.
    Open,
    True,
}

/// The states of a run, for evaluating LTL.
struct Word<'a> {
    model: &'a Model,
    states: Vec<&'a State>,
    /// The position that follows the last, if the run is infinite.
    again: Option<usize>,
}

impl<'a> Word<'a> {
    fn of(model: &'a Model, trace: &'a Trace) -> Word<'a> {
        let again = match trace.end {
            TraceEnd::LoopsTo(start) => Some(start + 1),
            TraceEnd::Stays => Some(trace.steps.len()),
            _ => None,
        };
        Word {
            model,
            states: trace.states().collect(),
            again,
        }
    }

    /// The truth of the formula at each position.
    fn truths(&self, formula: &Formula<FnId>) -> Vec<Truth> {
        let all = |truth: Truth| vec![truth; self.states.len()];
        let not = |truths: Vec<Truth>| -> Vec<Truth> {
            truths
                .into_iter()
                .map(|t| [Truth::True, Truth::Open, Truth::False][t as usize])
                .collect()
        };
        let zip = |left: Vec<Truth>,
                   right: &Formula<FnId>,
                   join: fn(Truth, Truth) -> Truth|
         -> Vec<Truth> {
            left.into_iter()
                .zip(self.truths(right))
                .map(|(a, b)| join(a, b))
                .collect()
        };
        match formula {
            Formula::Atom(predicate) => {
                let of = |state: &&State| match truth(self.model, state, *predicate) {
                    Some(true) => Truth::True,
                    Some(false) => Truth::False,
                    None => Truth::Open,
                };
                self.states.iter().map(of).collect()
            }
            Formula::Not(inner) => not(self.truths(inner)),
            Formula::And(parts) => parts
                .iter()
                .fold(all(Truth::True), |so_far, f| zip(so_far, f, Ord::min)),
            Formula::Or(parts) => parts
                .iter()
                .fold(all(Truth::False), |so_far, f| zip(so_far, f, Ord::max)),
            Formula::Implies(_, sides) => zip(not(self.truths(&sides[0])), &sides[1], Ord::max),
            Formula::Temporal(_, operator) => match &**operator {
                Temporal::Next(inner) => {
                    let inner = self.truths(inner);
                    (0..inner.len()).map(|at| self.after(&inner, at)).collect()
                }
                Temporal::Always(inner) => {
                    not(self.until(&all(Truth::True), not(self.truths(inner))))
                }
                Temporal::Eventually(goal) => self.until(&all(Truth::True), self.truths(goal)),
                Temporal::Until(before, goal) => {
                    self.until(&self.truths(before), self.truths(goal))
                }
            },
        }
    }

    fn after(&self, truths: &[Truth], at: usize) -> Truth {
        truths
            .get(at + 1)
            .or(self.again.map(|again| &truths[again]))
            .copied()
            .unwrap_or(Truth::Open)
    }

    /// The least fixed point. Two sweeps reach it, as a goal is less than one round away.
    fn until(&self, before: &[Truth], mut truths: Vec<Truth>) -> Vec<Truth> {
        for at in (0..truths.len()).rev().chain((0..truths.len()).rev()) {
            truths[at] = truths[at].max(before[at].min(self.after(&truths, at)));
        }
        truths
    }
}
