//! What is known of one probability.

use super::ROUNDING;

/// The probability is in `low..=high`. Whether it is exactly 0 or 1 comes from the graph alone.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Bracket {
    pub low: f64,
    pub high: f64,
    pub is_above_zero: bool,
    pub is_below_one: bool,
}

impl Bracket {
    pub fn certain(truth: bool) -> Bracket {
        Bracket {
            low: truth.into(),
            high: truth.into(),
            is_above_zero: truth,
            is_below_one: !truth,
        }
    }

    /// Of a probability that is neither 0 nor 1.
    pub fn between(low: f64, high: f64) -> Bracket {
        Bracket {
            low: low.max(0.0),
            high: high.min(1.0),
            is_above_zero: true,
            is_below_one: true,
        }
    }

    /// The mean of some brackets, by weights that add up to 1.
    pub fn mean(parts: impl Iterator<Item = (f64, Bracket)>) -> Bracket {
        let (mut low, mut high, mut terms) = (0.0, 0.0, 0.0);
        let (mut is_above_zero, mut is_below_one) = (false, false);
        for (weight, part) in parts {
            low += weight * part.low;
            high += weight * part.high;
            terms += 1.0;
            is_above_zero |= part.is_above_zero;
            is_below_one |= part.is_below_one;
        }
        match is_above_zero && is_below_one {
            true => Bracket::between(low, high).widened((terms + 1.0) * ROUNDING),
            false => Bracket::certain(is_above_zero),
        }
    }

    /// Allows for an error of this share of the value, and for underflow.
    pub fn widened(self, share: f64) -> Bracket {
        if !(self.is_above_zero && self.is_below_one) {
            return self;
        }
        let factor = 1.0 + share * (1.0 + share) + 4.0 * ROUNDING;
        let factor = if share < 1.0 { factor } else { f64::MAX };
        Bracket::between(
            self.low / factor - f64::MIN_POSITIVE,
            (self.high + f64::MIN_POSITIVE) * factor,
        )
    }

    pub fn complement(self) -> Bracket {
        match self.is_above_zero && self.is_below_one {
            true => Bracket::between((1.0 - self.high).next_down(), (1.0 - self.low).next_up()),
            false => Bracket::certain(self.is_below_one),
        }
    }

    pub fn width(self) -> f64 {
        self.high - self.low
    }

    /// The number in it with the fewest digits, which is 0 or 1 only if the probability is.
    pub fn value(self) -> f64 {
        let middle = self.low.midpoint(self.high);
        let rounded = (0..17).filter_map(|digits| format!("{middle:.digits$e}").parse().ok());
        let mut inside = rounded.filter(|value| (self.low..=self.high).contains(value));
        match inside.next().unwrap_or(middle) {
            0.0 if self.is_above_zero => f64::MIN_POSITIVE,
            1.0 if self.is_below_one => middle.min(1f64.next_down()),
            value => value,
        }
    }

    /// `None` if it is too close to tell.
    pub fn is_at_least(self, bound: f64) -> Option<bool> {
        match bound {
            1.0 => Some(!self.is_below_one),
            _ if self.low >= bound => Some(true),
            _ => (self.high < bound).then_some(false),
        }
    }

    pub fn is_at_most(self, bound: f64) -> Option<bool> {
        match bound {
            0.0 => Some(!self.is_above_zero),
            _ if self.high <= bound => Some(true),
            _ => (self.low > bound).then_some(false),
        }
    }
}
