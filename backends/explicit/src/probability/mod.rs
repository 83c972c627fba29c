//! Works out the probability of a path formula on the states that a complete search has found.
//!
//! Every number here is a [`Bracket`] around the true one, rounding included, so that a verdict is
//! never a guess.

mod bracket;
mod chain;
mod components;
mod eliminate;
mod iterate;
mod paths;
mod reach;
mod wide;

use crate::decide::Finding;
use crate::limits::{Cut, Limits};
use crate::search::Search;
use bracket::Bracket;
use chain::Chain;
use mcspec_ir::{Choices, Model, Probability, Verdict};
use paths::Paths;

/// How far a reported value may be from the true one.
const PRECISION: f64 = 1e-6;
/// The most by which one operation on `f64` is off, as a share of its result.
const ROUNDING: f64 = f64::EPSILON / 2.0;

/// Decides the probabilities of one model, which share its chain.
pub(crate) struct Probabilities<'a> {
    model: &'a Model,
    search: &'a Search<'a>,
    limits: &'a Limits<'a>,
    chain: Option<Chain>,
}

impl<'a> Probabilities<'a> {
    pub fn new(model: &'a Model, search: &'a Search<'a>, limits: &'a Limits<'a>) -> Self {
        Probabilities {
            model,
            search,
            limits,
            chain: None,
        }
    }

    /// The search must be complete, and no atom may fault.
    pub fn decide(&mut self, query: &Probability) -> Result<Finding, Cut> {
        let chain = match &mut self.chain {
            Some(chain) => chain,
            empty => empty.insert(Chain::of(self.model, self.search, self.limits)?),
        };
        if query.choices == Choices::Free && chain.branches() {
            let why = "the model chooses between steps, and gives them no probabilities";
            return Err(Cut::TooHard(why.into()));
        }
        let paths = Paths {
            chain,
            search: self.search,
            limits: self.limits,
            within: query.within,
        };
        let bracket = paths.chances(&query.formula)?[chain::INITIAL];
        if bracket.width() > PRECISION {
            return Err(Cut::TooHard(format!(
                "rounding leaves the probability anywhere from {} to {}",
                bracket.low, bracket.high
            )));
        }
        Ok(Finding {
            value: Some(bracket.value()),
            ..Finding::of(verdict(bracket, query))
        })
    }
}

fn verdict(bracket: Bracket, query: &Probability) -> Verdict {
    let lower = query.at_least.map(|low| (low, bracket.is_at_least(low)));
    let upper = query.at_most.map(|high| (high, bracket.is_at_most(high)));
    let mut verdict = Verdict::Holds;
    for (bound, is_met) in lower.into_iter().chain(upper) {
        match is_met {
            Some(true) => {}
            Some(false) => return Verdict::Violated,
            None => {
                verdict = Verdict::Unknown(format!(
                    "the probability is too close to the bound {bound} to tell on which side it \
                     lies; move the bound by {PRECISION}"
                ))
            }
        }
    }
    verdict
}
