//! The Markov chain of a model in exact fractions, straight from the interpreter.

use mcspec_ir::interp::{self, Domain, Guide, Odometer};
use mcspec_ir::{Model, Odds, State};
use num_rational::BigRational as Fraction;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ops::ControlFlow;

const MODEST_FUEL: i64 = 50_000;

/// The first node is the initial one.
pub struct Chain {
    pub nodes: Vec<Node>,
    pub steps: Vec<BTreeMap<usize, Fraction>>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Node {
    pub state: State,
    /// The run has met a fault, and stays as it was before.
    pub has_faulted: bool,
}

struct Dice<'a>(Odometer, &'a RefCell<Fraction>);

pub fn whole(number: u64) -> Fraction {
    Fraction::from_integer(number.into())
}

impl Chain {
    /// `None` if it has more nodes than this, or a step has too many ways.
    pub fn of(model: &Model, most: usize) -> Option<Chain> {
        let state = interp::initial_states(model, ControlFlow::Break)
            .break_value()?
            .ok()?;
        let has_faulted = false;
        let (mut nodes, mut steps) = (vec![Node { state, has_faulted }], Vec::new());
        let mut numbers = BTreeMap::from([(nodes[0].clone(), 0)]);
        while let Some(from) = nodes.get(steps.len()).cloned() {
            let (mut row, chance) = (BTreeMap::new(), RefCell::new(whole(1)));
            for mover in model.movers().filter(|_| !from.has_faulted) {
                let dice = &mut Dice(Odometer::default(), &chance);
                interp::find_way_guided(model, &from.state, mover, MODEST_FUEL, dice, |way| {
                    let to = Node {
                        has_faulted: way.result.is_err(),
                        state: way.result.unwrap_or(from.state.clone()),
                    };
                    let number = numbers.entry(to).or_insert_with_key(|to| {
                        nodes.push(to.clone());
                        nodes.len() - 1
                    });
                    *row.entry(*number).or_insert(whole(0)) += &*chance.borrow();
                    None::<()>
                })
                .ok()?;
            }
            if row.is_empty() {
                row.insert(steps.len(), whole(1));
            }
            steps.push(row);
            if nodes.len() > most {
                return None;
            }
        }
        Some(Chain { nodes, steps })
    }
}

impl Guide for Dice<'_> {
    fn pick(&mut self, _: &Domain, last: u64) -> u64 {
        *self.1.borrow_mut() /= whole(last + 1);
        self.0.choose(last)
    }

    fn next_way(&mut self) -> bool {
        self.1.replace(whole(1));
        self.0.advance()
    }

    fn weigh(&mut self, odds: Odds) {
        *self.1.borrow_mut() *= Fraction::from_float(odds.factor).unwrap();
    }
}
