use crate::Quantifier;
use mcspec_syntax::Span;
use serde::{Deserialize, Serialize};

/// An LTL or CTL formula over atoms of type `A`. `p ~> q` is `always (p ==> eventually q)`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Formula<A> {
    Atom(A),
    Not(Box<Formula<A>>),
    And(Vec<Formula<A>>),
    Or(Vec<Formula<A>>),
    /// With the span of the premise, for the warning when it is never true.
    Implies(Span, Box<[Formula<A>; 2]>),
    /// With the paths that it speaks of in CTL, and `None` in LTL.
    Temporal(Option<Quantifier>, Box<Temporal<A>>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Temporal<A> {
    Next(Formula<A>),
    Always(Formula<A>),
    Eventually(Formula<A>),
    /// Strong: the second must come.
    Until(Formula<A>, Formula<A>),
}

impl<A> Formula<A> {
    pub fn temporal(paths: Option<Quantifier>, operator: Temporal<A>) -> Formula<A> {
        Formula::Temporal(paths, Box::new(operator))
    }

    pub fn negated(self) -> Formula<A> {
        Formula::Not(Box::new(self))
    }

    pub fn children(&self) -> Vec<&Formula<A>> {
        match self {
            Formula::Atom(_) => Vec::new(),
            Formula::Not(inner) => vec![inner],
            Formula::And(parts) | Formula::Or(parts) => parts.iter().collect(),
            Formula::Implies(_, sides) => sides.iter().collect(),
            Formula::Temporal(_, operator) => match &**operator {
                Temporal::Next(f) | Temporal::Always(f) | Temporal::Eventually(f) => vec![f],
                Temporal::Until(before, goal) => vec![before, goal],
            },
        }
    }

    /// From left to right, with repeats.
    pub fn atoms(&self) -> Vec<&A> {
        match self {
            Formula::Atom(atom) => vec![atom],
            _ => self
                .children()
                .into_iter()
                .flat_map(Formula::atoms)
                .collect(),
        }
    }

    /// Replaces each atom by a formula.
    pub fn try_map<B, E>(
        &self,
        replace: &mut dyn FnMut(&A) -> Result<Formula<B>, E>,
    ) -> Result<Formula<B>, E> {
        let mut map = |part: &Formula<A>| part.try_map(replace);
        Ok(match self {
            Formula::Atom(atom) => replace(atom)?,
            Formula::Not(inner) => map(inner)?.negated(),
            Formula::And(parts) => Formula::And(parts.iter().map(map).collect::<Result<_, E>>()?),
            Formula::Or(parts) => Formula::Or(parts.iter().map(map).collect::<Result<_, E>>()?),
            Formula::Implies(span, sides) => {
                Formula::Implies(*span, Box::new([map(&sides[0])?, map(&sides[1])?]))
            }
            Formula::Temporal(paths, operator) => Formula::temporal(
                *paths,
                match &**operator {
                    Temporal::Next(inner) => Temporal::Next(map(inner)?),
                    Temporal::Always(inner) => Temporal::Always(map(inner)?),
                    Temporal::Eventually(inner) => Temporal::Eventually(map(inner)?),
                    Temporal::Until(before, goal) => Temporal::Until(map(before)?, map(goal)?),
                },
            ),
        })
    }
}
