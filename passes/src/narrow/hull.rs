//! Sets of values, described loosely.

use std::collections::BTreeMap;
use std::rc::Rc;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Hull {
    Nothing,
    /// Every value of the type.
    Any,
    /// With both ends. A boolean is 0 or 1.
    Numbers(i64, i64),
    Tuple(Rc<[Hull]>),
    /// The fields of each variant that may occur, as a tuple.
    Variants(Rc<BTreeMap<u32, Hull>>),
    /// The elements of a list or a set, or the pairs of a map, and the most that there are.
    Items(Rc<Hull>, i64),
}

/// What to do with a bound that the second of two hulls exceeds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Growth {
    Exact,
    /// Drop it, so that growth comes to an end.
    Widen,
}

impl Hull {
    pub const BOOL: Hull = Hull::Numbers(0, 1);

    pub fn tuple(parts: Vec<Hull>) -> Hull {
        match parts.contains(&Hull::Nothing) {
            true => Hull::Nothing,
            false => Hull::Tuple(parts.into()),
        }
    }

    pub fn variants(all: impl IntoIterator<Item = (u32, Hull)>) -> Hull {
        let possible = all
            .into_iter()
            .filter(|(_, fields)| *fields != Hull::Nothing);
        match possible.collect::<BTreeMap<_, _>>() {
            none if none.is_empty() => Hull::Nothing,
            some => Hull::Variants(some.into()),
        }
    }

    /// What does not fit in 64 bits faults, so is left out.
    pub fn numbers(low: i128, high: i128) -> Hull {
        let clamp = |end: i128| end.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
        match low <= high {
            true => Hull::Numbers(clamp(low), clamp(high)),
            false => Hull::Nothing,
        }
    }

    pub fn union(all: impl IntoIterator<Item = Hull>) -> Hull {
        all.into_iter().fold(Hull::Nothing, |a, b| a.join(&b))
    }

    pub fn ends(&self) -> (i128, i128) {
        match *self {
            Hull::Numbers(low, high) => (low.into(), high.into()),
            _ => (i64::MIN.into(), i64::MAX.into()),
        }
    }

    pub fn may_be(&self, truth: bool) -> bool {
        let (low, high) = self.ends();
        *self != Hull::Nothing && (low..=high).contains(&truth.into())
    }

    pub fn field(&self, position: usize) -> Hull {
        match self {
            Hull::Tuple(parts) => parts[position].clone(),
            other => other.clone(),
        }
    }

    pub fn fields_of(&self, variant: u32) -> Hull {
        match self {
            Hull::Variants(all) => all.get(&variant).cloned().unwrap_or(Hull::Nothing),
            other => other.clone(),
        }
    }

    pub fn item(&self) -> Hull {
        match self {
            Hull::Items(item, _) => Hull::clone(item),
            other => other.clone(),
        }
    }

    pub fn most_items(&self) -> i64 {
        match self {
            Hull::Items(_, most) => *most,
            _ => i64::MAX,
        }
    }

    pub fn join(&self, other: &Hull) -> Hull {
        self.grow(other, Growth::Exact)
    }

    pub fn grow(&self, other: &Hull, growth: Growth) -> Hull {
        let bound = |old: i64, new: i64, unbounded: i64| match growth {
            Growth::Widen if old != new => unbounded,
            _ => new,
        };
        match (self, other) {
            (Hull::Nothing, only) | (only, Hull::Nothing) => only.clone(),
            _ if self == other => self.clone(),
            (&Hull::Numbers(a, b), &Hull::Numbers(c, d)) => {
                Hull::Numbers(bound(a, a.min(c), i64::MIN), bound(b, b.max(d), i64::MAX))
            }
            (Hull::Tuple(a), Hull::Tuple(b)) => Hull::Tuple(
                a.iter()
                    .zip(b.iter())
                    .map(|(a, b)| a.grow(b, growth))
                    .collect(),
            ),
            (Hull::Variants(a), Hull::Variants(b)) => {
                let grown = |&tag| (tag, self.fields_of(tag).grow(&other.fields_of(tag), growth));
                Hull::variants(
                    a.keys()
                        .chain(b.keys().filter(|tag| !a.contains_key(tag)))
                        .map(grown),
                )
            }
            (Hull::Items(a, old), Hull::Items(b, new)) => Hull::Items(
                a.grow(b, growth).into(),
                bound(*old, *old.max(new), i64::MAX),
            ),
            _ => Hull::Any,
        }
    }

    pub fn meet(&self, other: &Hull) -> Hull {
        match (self, other) {
            (Hull::Any, only) | (only, Hull::Any) => only.clone(),
            (&Hull::Numbers(a, b), &Hull::Numbers(c, d)) => {
                Hull::numbers(a.max(c).into(), b.min(d).into())
            }
            (Hull::Tuple(a), Hull::Tuple(b)) => {
                Hull::tuple(a.iter().zip(b.iter()).map(|(a, b)| a.meet(b)).collect())
            }
            (Hull::Variants(all), _) => Hull::variants(
                all.iter()
                    .map(|(&tag, fields)| (tag, fields.meet(&other.fields_of(tag)))),
            ),
            (Hull::Items(a, one), Hull::Items(b, other)) => {
                Hull::Items(a.meet(b).into(), *one.min(other))
            }
            _ => Hull::Nothing,
        }
    }
}
