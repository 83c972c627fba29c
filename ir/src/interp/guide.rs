//! What settles the things that code leaves open: its choices, and its external functions.

use crate::{FnId, Odds, Value};

/// Leads the interpreter along one way after another.
pub trait Guide {
    /// The position of the option to take on this way, from 0 to `last`.
    fn pick(&mut self, options: &Domain, last: u64) -> u64;

    /// Moves to the next way, if there is one.
    fn next_way(&mut self) -> bool;

    /// The value of an external function that nothing constrains, if it can be had.
    fn ask(&mut self, _function: FnId, _arguments: &[Value]) -> Option<Value> {
        None
    }

    /// Hears that the present way is more or less likely than its choices make it.
    fn weigh(&mut self, _odds: Odds) {}
}

/// What a loop, a choice or a quantifier ranges over. A range is never built as a set.
pub enum Domain {
    Range(i64, i64),
    Items(Value),
}

/// Counts through the ways of a step, depth first: one digit for each choice met.
#[derive(Clone, Debug, Default)]
pub struct Odometer {
    /// The option taken, and the last one.
    digits: Vec<(u64, u64)>,
    position: usize,
}

impl Domain {
    /// The position of the last element; `None` when there is none.
    pub fn last(&self) -> Option<u64> {
        match self {
            Domain::Range(low, high) => (low <= high).then(|| high.abs_diff(*low)),
            Domain::Items(value) => (value.items().len() as u64).checked_sub(1),
        }
    }

    pub fn nth(&self, position: u64) -> Value {
        match self {
            Domain::Range(low, _) => Value::Int(low.wrapping_add_unsigned(position)),
            Domain::Items(value) => value.items()[position as usize].clone(),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Value> + '_ {
        self.last()
            .into_iter()
            .flat_map(|last| 0..=last)
            .map(|position| self.nth(position))
    }
}

impl Odometer {
    /// Which option to take on this way, from 0 to `last`.
    pub fn choose(&mut self, last: u64) -> u64 {
        if self.position == self.digits.len() {
            self.digits.push((0, last));
        }
        self.position += 1;
        self.digits[self.position - 1].0
    }

    /// Moves to the next way, or back to the start if this was the last.
    pub fn advance(&mut self) -> bool {
        self.position = 0;
        while let Some((taken, last)) = self.digits.pop() {
            if taken < last {
                self.digits.push((taken + 1, last));
                return true;
            }
        }
        false
    }
}

impl Guide for Odometer {
    fn pick(&mut self, _: &Domain, last: u64) -> u64 {
        self.choose(last)
    }

    fn next_way(&mut self) -> bool {
        self.advance()
    }
}
