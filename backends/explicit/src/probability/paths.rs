//! The probability of a path formula, from every node of a chain.

use super::bracket::Bracket;
use super::chain::Chain;
use super::reach;
use crate::limits::{Cut, Limits};
use crate::search::Search;
use crate::system::Answer;
use mcspec_ir::{FnId, Formula, Temporal};

pub(super) struct Paths<'a> {
    pub chain: &'a Chain,
    pub search: &'a Search<'a>,
    pub limits: &'a Limits<'a>,
    /// The bound on the steps of the formula's `F`, `G` or `U`.
    pub within: Option<u64>,
}

type Chances = Result<Vec<Bracket>, Cut>;

impl Paths<'_> {
    pub fn chances(&self, formula: &Formula<FnId>) -> Chances {
        let operator = match formula {
            Formula::Not(inner) => return self.chances(inner).map(complement),
            Formula::Temporal(_, operator) => &**operator,
            _ => return Ok(certain(&self.nodes_where(formula)?)),
        };
        let anywhere = || vec![true; self.chain.len()];
        match operator {
            Temporal::Next(inner) => {
                let after = self.chances(inner)?;
                let nodes = 0..self.chain.len() as u32;
                Ok(nodes.map(|node| self.mean(node, &after)).collect())
            }
            Temporal::Until(before, goal) => {
                self.until(&self.nodes_where(before)?, &self.nodes_where(goal)?)
            }
            Temporal::Eventually(inner) => {
                let goal = match operator_of(inner) {
                    Some(Temporal::Always(lasting)) => self.for_ever(&self.nodes_where(lasting)?),
                    _ => self.nodes_where(inner)?,
                };
                self.until(&anywhere(), &goal)
            }
            Temporal::Always(inner) => {
                let failure = match operator_of(inner) {
                    Some(Temporal::Eventually(recurring)) => {
                        self.for_ever(&negated(&self.nodes_where(recurring)?))
                    }
                    _ => negated(&self.nodes_where(inner)?),
                };
                self.until(&anywhere(), &failure).map(complement)
            }
        }
    }

    /// The nodes from which no path leaves the set. In a finite chain, almost every run that
    /// stays in the set for ever comes to one of them.
    fn for_ever(&self, set: &[bool]) -> Vec<bool> {
        let mut can_leave = negated(set);
        self.chain.spread_back(&mut can_leave, |_| true);
        negated(&can_leave)
    }

    fn until(&self, before: &[bool], goal: &[bool]) -> Chances {
        let Some(steps) = self.within else {
            return reach::until(self.chain, before, goal, self.limits);
        };
        let mut hopeful = goal.to_vec();
        self.chain.spread_back(&mut hopeful, |node| before[node]);
        let open = (0..self.chain.len()).filter(|&node| hopeful[node] && !goal[node]);
        let open: Vec<usize> = open.collect();
        let (mut chances, mut next) = (certain(goal), certain(goal));
        for _ in 0..steps {
            self.limits.poll()?;
            let mut changes = false;
            for &node in &open {
                next[node] = self.mean(node as u32, &chances);
                changes |= next[node] != chances[node];
            }
            std::mem::swap(&mut chances, &mut next);
            if !changes {
                break;
            }
        }
        Ok(chances)
    }

    fn mean(&self, node: u32, after: &[Bracket]) -> Bracket {
        let steps = self.chain.steps(node);
        Bracket::mean(steps.map(|(target, weight)| (weight, after[target as usize])))
            .widened(self.chain.errors[node as usize])
    }

    fn nodes_where(&self, formula: &Formula<FnId>) -> Result<Vec<bool>, Cut> {
        let join = |parts: &[Formula<FnId>], neutral: bool| {
            let mut whole = vec![neutral; self.chain.len()];
            for part in parts {
                let sides = whole.iter_mut().zip(self.nodes_where(part)?);
                let deciding = sides.filter(|(_, holds)| *holds != neutral);
                deciding.for_each(|(whole, holds)| *whole = holds);
            }
            Ok(whole)
        };
        match formula {
            Formula::Atom(predicate) => self.atom(*predicate),
            Formula::Not(inner) => Ok(negated(&self.nodes_where(inner)?)),
            Formula::And(parts) => join(parts, true),
            Formula::Or(parts) => join(parts, false),
            Formula::Implies(_, sides) => {
                join(&[sides[0].clone().negated(), sides[1].clone()], false)
            }
            Formula::Temporal(..) => Err(Cut::TooHard(
                "the engine cannot work out the probability of temporal operators nested so".into(),
            )),
        }
    }

    fn atom(&self, predicate: FnId) -> Result<Vec<bool>, Cut> {
        let system = self.search.system;
        let (mut stepper, mut words) = (system.stepper(), vec![0; system.width()]);
        let holds = |&state: &u32| {
            self.limits.poll()?;
            self.search.read(state, &mut words);
            Ok(stepper.test(predicate, &words) == Answer::True)
        };
        self.chain.origins.iter().map(holds).collect()
    }
}

fn operator_of(formula: &Formula<FnId>) -> Option<&Temporal<FnId>> {
    match formula {
        Formula::Temporal(_, operator) => Some(operator),
        _ => None,
    }
}

fn certain(set: &[bool]) -> Vec<Bracket> {
    set.iter().copied().map(Bracket::certain).collect()
}

fn complement(chances: Vec<Bracket>) -> Vec<Bracket> {
    chances.into_iter().map(Bracket::complement).collect()
}

fn negated(set: &[bool]) -> Vec<bool> {
    set.iter().map(|member| !member).collect()
}
