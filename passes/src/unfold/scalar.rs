//! Operations on booleans and integers, decided now where their bounds allow.

use super::builder::{Builder, Built};
use super::sym::{BOOL, INT, Leaf, Sort};
use mcspec_ir::{Arith, Cmp, Op, TypeId, Value};

impl Builder<'_> {
    pub fn not(&mut self, a: &Leaf) -> Leaf {
        match a.truth() {
            Some(truth) => Leaf::bool(!truth),
            None => self.operation(Op::Not, std::slice::from_ref(a), BOOL),
        }
    }

    pub fn and(&mut self, a: &Leaf, b: &Leaf) -> Leaf {
        match (a.truth(), b.truth()) {
            (Some(false), _) | (_, Some(true)) => a.clone(),
            (Some(true), _) | (_, Some(false)) => b.clone(),
            _ if a.atom == b.atom => a.clone(),
            _ => self.operation(Op::And, &[a.clone(), b.clone()], BOOL),
        }
    }

    pub fn or(&mut self, a: &Leaf, b: &Leaf) -> Leaf {
        match (a.truth(), b.truth()) {
            (Some(true), _) | (_, Some(false)) => a.clone(),
            (Some(false), _) | (_, Some(true)) => b.clone(),
            _ if a.atom == b.atom => a.clone(),
            _ => self.operation(Op::Or, &[a.clone(), b.clone()], BOOL),
        }
    }

    pub fn implies(&mut self, a: &Leaf, b: &Leaf) -> Leaf {
        if b.truth() == Some(true) {
            return b.clone();
        }
        let unless = self.not(a);
        self.or(&unless, b)
    }

    pub fn compare(&mut self, cmp: Cmp, a: &Leaf, b: &Leaf) -> Leaf {
        if let (Some(a), Some(b)) = (a.value(), b.value()) {
            return Leaf::bool(cmp.accepts(a.cmp(b)));
        }
        if a.atom == b.atom {
            return Leaf::bool(cmp.accepts(std::cmp::Ordering::Equal));
        }
        if a.kind == TypeId::INT {
            let (least, most) = (a.low.cmp(&b.high), a.high.cmp(&b.low));
            let may_be_equal = least.is_le() && most.is_ge();
            let equal = cmp.accepts(std::cmp::Ordering::Equal);
            if cmp.accepts(least) == cmp.accepts(most)
                && (!may_be_equal || equal == cmp.accepts(least))
            {
                return Leaf::bool(cmp.accepts(least));
            }
        }
        if let (Cmp::Eq, Some(condition), Some(&Value::Int(bit @ 0..=1))) =
            (cmp, self.indicated(a), b.value())
        {
            return self.compare(cmp, &condition, &Leaf::bool(bit == 1));
        }
        if let (TypeId::BOOL, Cmp::Eq | Cmp::Ne, Some(truth)) =
            (a.kind, cmp, a.truth().or(b.truth()))
        {
            let other = if a.truth().is_some() { b } else { a };
            return if truth == (cmp == Cmp::Eq) {
                other.clone()
            } else {
                self.not(other)
            };
        }
        self.operation(Op::Compare(cmp), &[a.clone(), b.clone()], BOOL)
    }

    pub fn is(&mut self, a: &Leaf, number: i64) -> Leaf {
        self.compare(Cmp::Eq, a, &Leaf::int(number))
    }

    /// Whether a list of this length has an element at this position.
    pub fn reaches(&mut self, length: &Leaf, position: usize) -> Leaf {
        self.compare(Cmp::Gt, length, &Leaf::int(position as i64))
    }

    pub fn within(&mut self, a: &Leaf, low: i64, high: i64) -> Leaf {
        let above = self.compare(Cmp::Ge, a, &Leaf::int(low));
        let below = self.compare(Cmp::Le, a, &Leaf::int(high));
        self.and(&above, &below)
    }

    pub fn select(&mut self, condition: &Leaf, then: &Leaf, otherwise: &Leaf) -> Leaf {
        let sort = hull([then, otherwise]);
        match (
            condition.truth(),
            then.kind,
            then.truth(),
            otherwise.truth(),
        ) {
            (Some(true), ..) => then.clone(),
            (Some(false), ..) => otherwise.clone(),
            _ if then.atom == otherwise.atom => Leaf::new(then.atom.clone(), sort),
            (_, TypeId::BOOL, _, Some(false)) => self.and(condition, then),
            (_, TypeId::BOOL, _, Some(true)) => self.implies(condition, then),
            (_, TypeId::BOOL, Some(true), _) => self.or(condition, otherwise),
            (_, TypeId::BOOL, Some(false), _) => {
                let unless = self.not(condition);
                self.and(&unless, otherwise)
            }
            _ => self.operation(
                Op::Select,
                &[condition.clone(), then.clone(), otherwise.clone()],
                sort,
            ),
        }
    }

    /// The option at an index that is known to be valid wherever the result matters.
    pub fn pick(&mut self, index: &Leaf, options: &[Leaf]) -> Leaf {
        let last = options.len() as i64 - 1;
        let possible =
            &options[index.low.clamp(0, last) as usize..=index.high.clamp(0, last) as usize];
        if possible
            .iter()
            .all(|option| option.atom == possible[0].atom)
        {
            return Leaf::new(possible[0].atom.clone(), hull(possible));
        }
        if let Some(first) = options[0]
            .value()
            .filter(|_| options[0].kind == TypeId::INT)
            .map(|v| v.number())
            && (0..)
                .zip(options)
                .all(|(i, option)| first.checked_add(i).map(Leaf::int).as_ref() == Some(option))
        {
            let index = Leaf {
                low: index.low.clamp(0, last),
                high: index.high.clamp(0, last),
                ..index.clone()
            };
            return self.offset(&index, first);
        }
        let args: Vec<Leaf> = [index].into_iter().chain(options).cloned().collect();
        self.operation(Op::Pick, &args, hull(possible))
    }

    /// A sum that cannot overflow wherever it matters.
    pub fn offset(&mut self, a: &Leaf, by: i64) -> Leaf {
        let sort = (
            TypeId::INT,
            a.low.saturating_add(by),
            a.high.saturating_add(by),
        );
        match a.value() {
            _ if by == 0 => a.clone(),
            Some(value) => Leaf::int(value.number().wrapping_add(by)),
            None => self.operation(Op::Wrapping(Arith::Add), &[a.clone(), Leaf::int(by)], sort),
        }
    }

    pub fn arith(&mut self, arith: Arith, a: &Leaf, b: &Leaf) -> Built<Leaf> {
        let corners = [a.low, a.high].map(|x| [b.low, b.high].map(|y| arith.exact(x, y)));
        let corners = corners.as_flattened().iter().copied();
        let (low, high) = (
            corners.clone().min().unwrap_or(0),
            corners.max().unwrap_or(0),
        );
        let clamp = |bound: i128| bound.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
        let exact = i128::from(clamp(low)) == low && i128::from(clamp(high)) == high;
        let neutral = Leaf::int(i64::from(arith == Arith::Mul));
        Ok(match () {
            _ if low == high && exact => Leaf::int(clamp(low)),
            _ if low == high => return self.fault(),
            _ if *b == neutral => a.clone(),
            _ if *a == neutral && arith != Arith::Sub => b.clone(),
            _ => {
                let op = if exact {
                    Op::Wrapping(arith)
                } else {
                    Op::Arith(arith)
                };
                self.operation(
                    op,
                    &[a.clone(), b.clone()],
                    (TypeId::INT, clamp(low), clamp(high)),
                )
            }
        })
    }

    /// `Min` or `Max`.
    pub fn extreme(&mut self, op: Op, a: &Leaf, b: &Leaf) -> Leaf {
        let (better, cmp): (fn(i64, i64) -> i64, Cmp) = if op == Op::Min {
            (i64::min, Cmp::Le)
        } else {
            (i64::max, Cmp::Ge)
        };
        let first = self.compare(cmp, a, b);
        let chosen = self.select(&first, a, b);
        if chosen.value().is_some() {
            return chosen;
        }
        Leaf {
            low: better(a.low, b.low),
            high: better(a.high, b.high),
            ..chosen
        }
    }

    /// `Div` or `Rem`.
    pub fn divide(&mut self, op: Op, a: &Leaf, b: &Leaf) -> Built<Leaf> {
        let args = [a.clone(), b.clone()];
        let Some(divisor) = b
            .value()
            .map(|value| value.number())
            .filter(|&divisor| divisor > 0)
        else {
            let largest = b.low.saturating_abs().max(b.high.saturating_abs());
            return Ok(self.operation(
                op,
                &args,
                if op == Op::Rem {
                    (TypeId::INT, 0, largest)
                } else {
                    INT
                },
            ));
        };
        let (least, most) = (a.low.div_euclid(divisor), a.high.div_euclid(divisor));
        let floor = least.checked_mul(divisor).and_then(i64::checked_neg);
        Ok(match (op, floor) {
            (Op::Div, _) if least == most => Leaf::int(least),
            (Op::Div, _) => self.operation(op, &args, (TypeId::INT, least, most)),
            (_, Some(down)) if least == most => self.offset(a, down),
            // The usual `(i + 1) % N` wraps at most once, which needs no division.
            (_, Some(down)) if least + 1 == most && a.high.checked_add(down).is_some() => {
                let near = self.offset(a, down);
                let (wraps, wrapped) = (
                    self.compare(Cmp::Ge, &near, b),
                    self.offset(&near, -divisor),
                );
                Leaf {
                    low: 0,
                    high: divisor - 1,
                    ..self.select(&wraps, &wrapped, &near)
                }
            }
            _ => self.operation(op, &args, (TypeId::INT, 0, divisor - 1)),
        })
    }
}

/// The narrowest sort that covers all these leaves, of which there is at least one.
pub(super) fn hull<'a>(leaves: impl IntoIterator<Item = &'a Leaf>) -> Sort {
    let sorts = leaves.into_iter().map(Leaf::sort);
    sorts
        .reduce(|a, b| (a.0, a.1.min(b.1), a.2.max(b.2)))
        .expect("there is a leaf")
}
