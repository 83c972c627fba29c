//! Where each part of a formula is looked at. A fault matters only there, and a premise is idle
//! if it is never true there.
//!
//! As in an expression, the right side of `&&`, `||` and `==>` is not looked at where a left side
//! with no temporal operator decides.

use super::ctl::{Certainty, Core};
use super::{Analysis, members};
use crate::limits::Cut;
use mcspec_ir::{Doubt, FnId, Formula, Temporal};
use mcspec_syntax::Span;
use std::collections::BTreeMap;

type Interest<'a> = &'a dyn Fn(&Formula<FnId>) -> bool;
type Visit<'v, 'a> =
    &'v mut dyn FnMut(&mut Analysis<'a>, &Formula<FnId>, &[bool]) -> Result<(), Cut>;

impl<'a> Analysis<'a> {
    /// The states in which an atom is looked at and faults.
    pub(super) fn faulting_states(&mut self, formula: &Formula<FnId>) -> Result<Vec<u32>, Cut> {
        let mut faulty = BTreeMap::new();
        for &atom in formula.atoms() {
            faulty.extend(
                Some((atom, self.labelling(atom)?))
                    .filter(|(_, labelling)| !labelling.faults.is_empty()),
            );
        }
        let is_faulty =
            |part: &Formula<FnId>| matches!(part, Formula::Atom(atom) if faulty.contains_key(atom));
        let mut found = Vec::new();
        self.walk_from_start(formula, &is_faulty, &mut |_, part, demanded| {
            if let Formula::Atom(atom) = part {
                found.extend(
                    faulty[atom]
                        .faults
                        .iter()
                        .filter(|&&state| demanded[state as usize]),
                );
            }
            Ok(())
        })?;
        Ok(found)
    }

    pub(super) fn idle_premises(&mut self, formula: &Formula<FnId>) -> Result<Vec<Doubt>, Cut> {
        let mut seen: BTreeMap<Span, bool> = BTreeMap::new();
        self.walk_from_start(
            formula,
            &|part| matches!(part, Formula::Implies(..)),
            &mut |analysis, part, demanded| {
                if let Formula::Implies(span, sides) = part {
                    let seen = seen.entry(*span).or_default();
                    *seen = *seen || analysis.is_ever_true(&sides[0], demanded)?;
                }
                Ok(())
            },
        )?;
        Ok(seen
            .into_iter()
            .filter(|(_, seen)| !seen)
            .map(|(span, _)| Doubt::PremiseNeverTrue(span))
            .collect())
    }

    fn is_ever_true(&mut self, premise: &Formula<FnId>, demanded: &[bool]) -> Result<bool, Cut> {
        if !has_part(premise, &|part| matches!(part, Formula::Temporal(None, _))) {
            let holds = self.states_where(&Core::of(premise), Certainty::Maybe)?;
            return Ok(holds
                .iter()
                .zip(demanded)
                .any(|(holds, demanded)| *holds && *demanded));
        }
        let starts = (0..)
            .zip(demanded)
            .filter(|(_, demanded)| **demanded)
            .map(|(state, _)| state)
            .collect();
        let initial = std::mem::replace(&mut self.initial, starts);
        let run = self.run_where(premise, true);
        self.initial = initial;
        Ok(run?.is_some())
    }

    /// Shows `visit` each part of interest, with the states in which it is looked at.
    fn walk_from_start(
        &mut self,
        formula: &Formula<FnId>,
        interest: Interest,
        visit: Visit<'_, 'a>,
    ) -> Result<(), Cut> {
        let initial = members(self.graph.len(), self.initial.iter().copied());
        self.walk(formula, &initial, interest, visit)
    }

    fn walk(
        &mut self,
        formula: &Formula<FnId>,
        demanded: &[bool],
        interest: Interest,
        visit: Visit<'_, 'a>,
    ) -> Result<(), Cut> {
        if !has_part(formula, interest) {
            return Ok(());
        }
        if interest(formula) {
            visit(self, formula, demanded)?;
        }
        let mut demanded = demanded.to_vec();
        match formula {
            Formula::Temporal(_, operator) if matches!(**operator, Temporal::Next(_)) => {
                let now = (0..).zip(&demanded).filter(|(_, demanded)| **demanded);
                let next = now
                    .flat_map(|(state, _)| self.graph.from(state))
                    .map(|edge| edge.target);
                demanded = members(self.graph.len(), next);
            }
            Formula::Temporal(..) => self.graph.spread(&mut demanded, |_| true, self.limits)?,
            _ => {}
        }
        let is_junction = matches!(
            formula,
            Formula::And(_) | Formula::Or(_) | Formula::Implies(..)
        );
        for part in formula.children() {
            self.walk(part, &demanded, interest, visit)?;
            if is_junction && !has_part(part, &|part| matches!(part, Formula::Temporal(..))) {
                let goes_on = !matches!(formula, Formula::Or(_));
                let holds = self.states_where(&Core::of(part), Certainty::Surely)?;
                demanded
                    .iter_mut()
                    .zip(holds.iter())
                    .for_each(|(demanded, holds)| *demanded &= *holds == goes_on);
            }
        }
        Ok(())
    }
}

fn has_part(formula: &Formula<FnId>, interest: Interest) -> bool {
    interest(formula)
        || formula
            .children()
            .into_iter()
            .any(|part| has_part(part, interest))
}
