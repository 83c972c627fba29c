//! The result for one property, as it is reported.

use crate::Story;
use crate::decide::Decision;
use camino::Utf8PathBuf;
use mcspec_ir::{Claim, Coverage, Expectation, Model, Property, Trace, Verdict, replay};
use mcspec_syntax::Location;
use std::time::Duration;

#[derive(Clone, Debug)]
pub struct Answer {
    pub package: String,
    pub model: String,
    pub name: String,
    /// `None` for a built-in property.
    pub location: Option<Location>,
    /// What the verdict means for this kind of property.
    pub meaning: String,
    pub verdict: Verdict,
    /// Of a probability, to within 1e-6.
    pub value: Option<f64>,
    pub expect: Expectation,
    pub backend: String,
    /// Whether it came from the cache.
    pub fresh: bool,
    pub coverage: Coverage,
    pub elapsed: Duration,
    /// The counterexample or witness, which the reference interpreter has replayed.
    pub story: Option<Story>,
    /// Where the whole of it is saved.
    pub trace: Option<Utf8PathBuf>,
}

impl Answer {
    /// `model::name`.
    pub fn full_name(&self) -> String {
        format!("{}::{}", self.model, self.name)
    }

    pub fn failed(&self) -> bool {
        is_unexpected(&self.verdict, self.expect)
    }

    pub fn is_unknown(&self) -> bool {
        matches!(self.verdict, Verdict::Unknown(_))
    }

    pub fn passed(&self) -> bool {
        !self.failed() && !self.is_unknown()
    }

    /// Replays the decision's run. A verdict that rests on a run that does not replay is unknown.
    pub(crate) fn confirm(
        [package, model_name]: [&str; 2],
        model: &Model,
        property: &Property,
        Decision {
            outcome,
            backend,
            fresh,
        }: Decision,
    ) -> (Answer, Option<Trace>) {
        let run = outcome.run.as_ref();
        let replayed = run.map(|run| replay(model, property, &outcome.verdict, run));
        let (verdict, trace) = match replayed.transpose() {
            Ok(trace) => (outcome.verdict, trace),
            Err(error) => {
                let why = format!("the run that `{backend}` found does not replay: {error}");
                (Verdict::Unknown(why), None)
            }
        };
        let answer = Answer {
            package: package.to_owned(),
            model: model_name.to_owned(),
            name: property.name.clone(),
            location: property.location,
            meaning: meaning(&property.claim, &verdict, outcome.value),
            verdict,
            value: outcome.value,
            expect: property.expect,
            backend: backend.to_owned(),
            fresh,
            coverage: outcome.coverage,
            elapsed: outcome.elapsed,
            story: trace.as_ref().map(|trace| Story::of(model, trace)),
            trace: None,
        };
        (answer, trace)
    }
}

pub(crate) fn is_unexpected(verdict: &Verdict, expect: Expectation) -> bool {
    matches!(
        (verdict, expect),
        (Verdict::Holds, Expectation::Violated) | (Verdict::Violated, Expectation::Holds)
    )
}

pub(crate) fn meaning(claim: &Claim, verdict: &Verdict, value: Option<f64>) -> String {
    let compared;
    let (holds, violated) = match claim {
        Claim::Probability(query) => {
            compared = crate::probability::compared(query, value);
            (compared.as_str(), compared.as_str())
        }
        Claim::Safety => ("no step faults", "a step faults"),
        Claim::DeadlockFree => ("the model cannot deadlock", "the model can deadlock"),
        Claim::Terminates => ("every fair run ends", "a fair run never ends"),
        Claim::Invariant(_) => ("the invariant holds", "the invariant is violated"),
        Claim::Reachable(_) => ("such a state is reachable", "no such state is reachable"),
        Claim::Ltl(_) => (
            "every fair run satisfies the formula",
            "a run violates the formula",
        ),
        Claim::Ctl(_) => (
            "the formula holds",
            "the formula is false in an initial state",
        ),
    };
    match verdict {
        Verdict::Holds => holds.to_owned(),
        Verdict::Violated => violated.to_owned(),
        Verdict::Unknown(why) => why.clone(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use mcspec_ir::{Expr, FnId, Function, Outcome, Routine, Run, RunEnd, Types, UnitId};
    use mcspec_syntax::Span;

    #[test]
    fn a_run_that_does_not_replay_neither_passes_nor_fails() {
        let always = Function {
            name: "always".into(),
            unit: UnitId(0),
            location: Location::default(),
            routine: Routine::of_expr(Vec::new(), Expr::bool(true, Span::default())),
        };
        let model = Model {
            units: vec![String::new()],
            types: Types::default(),
            variables: Vec::new(),
            functions: vec![always],
            init: Vec::new(),
            automata: Vec::new(),
            finished: FnId(0),
            event: None,
            properties: Vec::new(),
        };
        let confirm = |claim, verdict, expect| {
            let property = Property {
                name: "p".into(),
                location: None,
                expect,
                claim,
                premises: Vec::new(),
            };
            let outcome = Outcome {
                verdict,
                value: None,
                run: Some(Run {
                    initial: Vec::new(),
                    steps: Vec::new(),
                    end: RunEnd::Stops,
                }),
                coverage: Coverage::default(),
                elapsed: Duration::ZERO,
                doubts: Vec::new(),
            };
            let decision = Decision {
                outcome,
                backend: "liar",
                fresh: false,
            };
            Answer::confirm(["package", "model"], &model, &property, decision).0
        };
        assert!(
            confirm(
                Claim::Reachable(FnId(0)),
                Verdict::Holds,
                Expectation::Holds
            )
            .passed()
        );
        for expect in [Expectation::Holds, Expectation::Violated] {
            let answer = confirm(Claim::Invariant(FnId(0)), Verdict::Violated, expect);
            assert!(answer.is_unknown() && !answer.passed() && !answer.failed());
            assert!(answer.story.is_none() && answer.meaning.contains("does not replay"));
        }
    }
}
