//! Random orders. A seed must give the same run in every release, so nothing here may change, and
//! nothing may depend on the machine.

use mcspec_ir::interp::{Domain, Guide};

/// More options than this are gone through by a stride, which takes no memory.
const MOST_DEALT: u64 = 1 << 12;
/// Ways that one descent tries before fresh ones take turns with it.
const PATIENCE: u64 = 64;

/// SplitMix64.
pub(crate) struct Random(pub u64);

/// The numbers from 0 to `last`, each once.
pub(crate) struct Shuffle {
    pub current: u64,
    last: u64,
    /// How many came before the current one.
    passed: u64,
    rest: Rest,
}

/// Made only when the first number will not do.
enum Rest {
    Unknown,
    Deck(Vec<u64>),
    Stride(u64),
}

/// Names every way in the end, so that "no step" is certain, but looks at no more than it must.
///
/// Backtracking alone would stay under one bad early choice, and starting afresh alone would
/// never get past many conditions in a row. So one full search takes turns with short fresh ones.
pub(crate) struct RandomWays<'a> {
    random: &'a mut Random,
    /// The full one, and the short one.
    descents: [Descent; 2],
    tries: u64,
    /// Gives the lengths of the short ones: 1, 1, 2, 1, 1, 2, 4 and so on.
    luby: (u64, u64),
    short_tries: u64,
}

#[derive(Default)]
struct Descent {
    digits: Vec<Shuffle>,
    position: usize,
}

impl Random {
    fn up_to(&mut self, last: u64) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut bits = self.0;
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((u128::from(bits ^ (bits >> 31)) * (u128::from(last) + 1)) >> 64) as u64
    }
}

impl Shuffle {
    pub fn new(last: u64, random: &mut Random) -> Shuffle {
        Shuffle {
            // A choice of one draws nothing, so that how code is lowered matters less.
            current: if last == 0 { 0 } else { random.up_to(last) },
            last,
            passed: 0,
            rest: Rest::Unknown,
        }
    }

    /// False after the last.
    pub fn advance(&mut self, random: &mut Random) -> bool {
        if self.passed == self.last {
            return false;
        }
        let count = u128::from(self.last) + 1;
        match &mut self.rest {
            Rest::Deck(deck) => {
                self.current = deck.swap_remove(random.up_to(deck.len() as u64 - 1) as usize);
            }
            Rest::Stride(stride) => {
                self.current = ((u128::from(self.current) + u128::from(*stride)) % count) as u64;
            }
            Rest::Unknown if self.last < MOST_DEALT => {
                self.rest = Rest::Deck((0..=self.last).filter(|&n| n != self.current).collect());
                return self.advance(random);
            }
            Rest::Unknown => {
                let mut stride = 0;
                while gcd(stride.into(), count) != 1 {
                    stride = random.up_to(self.last);
                }
                self.rest = Rest::Stride(stride);
                return self.advance(random);
            }
        }
        self.passed += 1;
        true
    }
}

impl<'a> RandomWays<'a> {
    pub fn new(random: &'a mut Random) -> RandomWays<'a> {
        RandomWays {
            random,
            descents: Default::default(),
            tries: 0,
            luby: (1, 1),
            short_tries: 0,
        }
    }

    fn turn(&self) -> usize {
        usize::from(self.tries >= PATIENCE && self.tries % 2 == 1)
    }
}

impl Guide for RandomWays<'_> {
    fn pick(&mut self, _: &Domain, last: u64) -> u64 {
        let descent = &mut self.descents[self.turn()];
        if descent.position == descent.digits.len() {
            descent.digits.push(Shuffle::new(last, self.random));
        }
        descent.position += 1;
        descent.digits[descent.position - 1].current
    }

    fn next_way(&mut self) -> bool {
        let turn = self.turn();
        if !self.descents[turn].advance(self.random) {
            return false;
        }
        self.tries += 1;
        self.short_tries += turn as u64;
        let (round, length) = self.luby;
        if self.short_tries == length {
            (self.descents[1], self.short_tries) = Default::default();
            self.luby = if round & round.wrapping_neg() == length {
                (round + 1, 1)
            } else {
                (round, 2 * length)
            };
        }
        true
    }
}

impl Descent {
    fn advance(&mut self, random: &mut Random) -> bool {
        self.position = 0;
        while let Some(digit) = self.digits.last_mut() {
            if digit.advance(random) {
                return true;
            }
            self.digits.pop();
        }
        false
    }
}

fn gcd(a: u128, b: u128) -> u128 {
    if a == 0 { b } else { gcd(b % a, a) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    #[test]
    fn a_shuffle_gives_each_number_once() {
        let random = &mut Random(1);
        for last in [0, 1, 5, MOST_DEALT - 1, MOST_DEALT, 9999] {
            let mut shuffle = Shuffle::new(last, random);
            let mut seen = vec![shuffle.current];
            while shuffle.advance(random) {
                seen.push(shuffle.current);
            }
            seen.sort();
            assert_eq!(seen, Vec::from_iter(0..=last));
        }
        assert!(Shuffle::new(u64::MAX, random).advance(random));
    }

    #[test]
    fn every_way_is_named_before_the_end() {
        for seed in 0..20 {
            let mut random = Random(seed);
            let (mut ways, mut seen) = (RandomWays::new(&mut random), BTreeSet::new());
            let mut more = true;
            while more {
                let first = ways.pick(&Domain::Range(0, 29), 29);
                seen.insert((first, ways.pick(&Domain::Range(0, first as i64), first)));
                more = ways.next_way();
            }
            assert_eq!(seen.len(), 30 * 31 / 2);
        }
    }
}
