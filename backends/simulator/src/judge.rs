//! What one state or one step shows about the model's properties.

use crate::stepper::{Stepper, Stop};
use mcspec_ir::interp::Fault;
use mcspec_ir::{Claim, Expectation, Model, PropertyId, State, Verdict};

/// A verdict that a run proves: a violation, or a witness of `reachable`.
#[derive(Clone, Debug)]
pub struct Finding {
    pub property: PropertyId,
    pub verdict: Verdict,
    /// How many steps show it.
    pub steps: usize,
    /// Of the property's own evaluation.
    pub fault: Option<Fault>,
}

impl Finding {
    /// Whether it is the opposite of what the property expects.
    pub fn fails(&self, model: &Model) -> bool {
        let expected = model.property(self.property).expect == Expectation::Holds;
        expected != (self.verdict == Verdict::Holds)
    }

    /// The violation of a built-in property, if the model has it.
    pub(crate) fn built_in(model: &Model, claim: &Claim, steps: usize) -> Option<Finding> {
        let position = model.properties.iter().position(|p| p.claim == *claim)?;
        Some(Finding {
            property: PropertyId::new(position),
            verdict: Verdict::Violated,
            steps,
            fault: None,
        })
    }
}

impl Stepper<'_> {
    /// Of the invariants and `reachable` properties that are not among `known`.
    pub fn judge(&mut self, state: &State, known: &[Finding]) -> Result<Vec<Finding>, Stop> {
        let all = (0..self.setting.model.properties.len()).map(PropertyId::new);
        let open = all.filter(|&id| known.iter().all(|finding| finding.property != id));
        open.filter_map(|id| self.judge_one(state, id).transpose())
            .collect()
    }

    pub fn judge_one(&mut self, state: &State, id: PropertyId) -> Result<Option<Finding>, Stop> {
        let model = self.setting.model;
        let (predicate, telling, verdict) = match model.property(id).claim {
            Claim::Invariant(predicate) => (predicate, false, Verdict::Violated),
            Claim::Reachable(predicate) => (predicate, true, Verdict::Holds),
            _ => return Ok(None),
        };
        let (verdict, fault) = match self.evaluate(model, predicate, state)? {
            Ok(truth) if truth.is_true() == telling => (verdict, None),
            Ok(_) => return Ok(None),
            Err(fault) => (Verdict::Violated, Some(fault)),
        };
        Ok(Some(Finding {
            property: id,
            verdict,
            steps: self.step.saturating_sub(1),
            fault,
        }))
    }
}
