//! Numbers that cannot underflow: the chance of escaping a long walk against its drift is far
//! below the least `f64`, and yet decides where the walk ends.

use std::ops::{Add, Div, Mul};

/// 2 to the power of -256, by which scaling is exact.
const STEP: f64 = f64::from_bits((1023 - 256) << 52);

/// `digits` times [`STEP`] to the power of `steps`. Unless zero, `digits` is in `STEP..1 / STEP`.
#[derive(Clone, Copy)]
pub(super) struct Wide {
    digits: f64,
    steps: i64,
}

impl Wide {
    pub const ZERO: Wide = Wide {
        digits: 0.0,
        steps: i64::MAX / 4,
    };

    /// The number must be finite and not negative.
    pub fn of(number: f64) -> Wide {
        Wide::scaled(number, 0)
    }

    pub fn narrowed(self) -> f64 {
        match self.steps {
            0.. => (0..self.steps.min(6)).fold(self.digits, |digits, _| digits * STEP),
            _ => (self.steps.max(-6)..0).fold(self.digits, |digits, _| digits / STEP),
        }
    }

    /// By halves, so that the error grows with the logarithm of their number.
    pub fn sum<T>(terms: &[T], value: &impl Fn(&T) -> Wide) -> Wide {
        match terms {
            [] => Wide::ZERO,
            [only] => value(only),
            _ => {
                let (left, right) = terms.split_at(terms.len() / 2);
                Wide::sum(left, value) + Wide::sum(right, value)
            }
        }
    }

    #[inline]
    fn scaled(mut digits: f64, mut steps: i64) -> Wide {
        while digits < STEP {
            if digits == 0.0 {
                return Wide::ZERO;
            }
            (digits, steps) = (digits / STEP, steps + 1);
        }
        if digits >= 1.0 / STEP {
            (digits, steps) = (digits * STEP, steps - 1);
        }
        Wide { digits, steps }
    }
}

impl Add for Wide {
    type Output = Wide;

    #[inline]
    fn add(self, other: Wide) -> Wide {
        let (first, second) = match self.steps <= other.steps {
            true => (self, other),
            false => (other, self),
        };
        let scale = match second.steps - first.steps {
            0 => 1.0,
            1 => STEP,
            2 => STEP * STEP,
            _ => return first,
        };
        Wide::scaled(first.digits + second.digits * scale, first.steps)
    }
}

impl Mul for Wide {
    type Output = Wide;

    #[inline]
    fn mul(self, other: Wide) -> Wide {
        Wide::scaled(self.digits * other.digits, self.steps + other.steps)
    }
}

impl Div for Wide {
    type Output = Wide;

    /// The divisor must not be zero.
    fn div(self, other: Wide) -> Wide {
        Wide::scaled(self.digits / other.digits, self.steps - other.steps)
    }
}
