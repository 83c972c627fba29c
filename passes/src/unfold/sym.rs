//! Partly known values.
//!
//! A part that is not in use (an element past a list's length, a field of another variant) may hold
//! rubbish. So only operations that cannot fail touch it, and its bounds mean nothing.

use mcspec_ir::{Collection, LocalId, Model, Shape, Type, TypeId, Types, Value, VarId, product};
use std::collections::BTreeMap;
use std::rc::Rc;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Sym {
    Leaf(Leaf),
    Tuple(Rc<[Sym]>),
    /// The variant's position, and the fields of each variant that it may be.
    Variant(Leaf, Rc<BTreeMap<u32, Vec<Sym>>>),
    /// The length, and as many elements as it may have.
    List(Leaf, Rc<[Sym]>),
    /// A set or a map: what it may hold, in the order of the keys.
    Keyed(Collection, Rc<[Entry]>),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Entry {
    pub key: Value,
    pub present: Leaf,
    /// The empty tuple in a set.
    pub value: Sym,
}

/// A value in one piece: a constant of any type, or what a local or a variable holds.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Leaf {
    pub atom: Atom,
    /// `BOOL`, `INT` or `OPAQUE`.
    pub kind: TypeId,
    pub low: i64,
    pub high: i64,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Atom {
    Const(Value),
    Local(LocalId),
    /// Good only until the next assignment to a variable.
    Var(VarId),
}

/// The kind and bounds of a leaf.
pub(super) type Sort = (TypeId, i64, i64);

pub(super) const BOOL: Sort = (TypeId::BOOL, 0, 1);
pub(super) const INT: Sort = (TypeId::INT, i64::MIN, i64::MAX);
pub(super) const OPAQUE: Sort = (TypeId::OPAQUE, 0, 0);

pub(super) fn sort_of(types: &Types, ty: TypeId) -> Sort {
    match types[ty] {
        Type::Bool => BOOL,
        Type::Int => INT,
        Type::Range(low, high) => (TypeId::INT, low, high),
        _ => OPAQUE,
    }
}

impl Leaf {
    pub fn new(atom: Atom, (kind, low, high): Sort) -> Leaf {
        Leaf {
            atom,
            kind,
            low,
            high,
        }
    }

    pub fn constant(value: Value) -> Leaf {
        let sort = match value {
            Value::Bool(truth) => (TypeId::BOOL, truth.into(), truth.into()),
            Value::Int(number) => (TypeId::INT, number, number),
            _ => OPAQUE,
        };
        Leaf::new(Atom::Const(value), sort)
    }

    pub fn int(number: i64) -> Leaf {
        Leaf::constant(Value::Int(number))
    }

    pub fn bool(truth: bool) -> Leaf {
        Leaf::constant(Value::Bool(truth))
    }

    pub fn variable(var: VarId, model: &Model) -> Leaf {
        match sort_of(&model.types, model.variables[var.index()].ty) {
            (TypeId::INT, low, high) if low == high => Leaf::int(low),
            sort => Leaf::new(Atom::Var(var), sort),
        }
    }

    pub fn sort(&self) -> Sort {
        (self.kind, self.low, self.high)
    }

    pub fn value(&self) -> Option<&Value> {
        if let Atom::Const(value) = &self.atom {
            Some(value)
        } else {
            None
        }
    }

    pub fn truth(&self) -> Option<bool> {
        self.value().map(Value::is_true)
    }
}

impl Sym {
    pub const UNIT: Sym = Sym::Leaf(Leaf {
        atom: Atom::Const(Value::UNIT),
        kind: TypeId::OPAQUE,
        low: 0,
        high: 0,
    });

    pub fn constant(value: Value) -> Sym {
        Sym::Leaf(Leaf::constant(value))
    }

    pub fn array(elements: Vec<Sym>) -> Sym {
        Sym::List(Leaf::int(elements.len() as i64), elements.into())
    }

    pub fn variant(tag: u32, fields: Vec<Sym>) -> Sym {
        Sym::Variant(Leaf::int(tag.into()), Rc::new([(tag, fields)].into()))
    }

    /// What the variables of a shape hold.
    pub fn stored(shape: &Shape, model: &Model) -> Sym {
        let all = |shapes: &[Shape]| {
            shapes
                .iter()
                .map(|part| Sym::stored(part, model))
                .collect::<Vec<_>>()
        };
        let entry = |key: &Value, present: VarId, value: Sym| Entry {
            key: key.clone(),
            present: Leaf::variable(present, model),
            value,
        };
        match shape {
            Shape::Whole(var) => Leaf::variable(*var, model).into(),
            Shape::Tuple(parts) => Sym::Tuple(all(parts).into()),
            Shape::Variant(tag, variants) => {
                let tag = Leaf::variable(*tag, model);
                let tags = tag.low as u32..=tag.high as u32;
                let payloads = tags.map(|tag| (tag, all(&variants[tag as usize])));
                Sym::Variant(tag, Rc::new(payloads.collect()))
            }
            Shape::Array(parts) => Sym::array(all(parts)),
            Shape::List(length, parts) => {
                Sym::List(Leaf::variable(*length, model), all(parts).into())
            }
            Shape::Set(members) => Sym::Keyed(
                Collection::Set,
                members
                    .iter()
                    .map(|(key, var)| entry(key, *var, Sym::UNIT))
                    .collect(),
            ),
            Shape::Map(entries) => {
                let entries = entries
                    .iter()
                    .map(|(key, var, part)| entry(key, *var, Sym::stored(part, model)));
                Sym::Keyed(Collection::Map, entries.collect())
            }
        }
    }

    /// A boolean or an integer.
    pub fn scalar(&self) -> Leaf {
        match self {
            Sym::Leaf(leaf) => leaf.clone(),
            _ => unreachable!("a scalar has no parts"),
        }
    }

    /// The value, if it is a constant in one piece.
    pub fn value(&self) -> Option<&Value> {
        if let Sym::Leaf(leaf) = self {
            leaf.value()
        } else {
            None
        }
    }

    /// A constant of at most `most` parts as those parts; anything else as it is.
    pub fn opened(&self, most: usize) -> Sym {
        let Some(value) = self.value().filter(|value| value.items().len() <= most) else {
            return self.clone();
        };
        let parts = || {
            value
                .items()
                .iter()
                .cloned()
                .map(Sym::constant)
                .collect::<Vec<_>>()
        };
        let entry = |key: &Value, value: Sym| Entry {
            key: key.clone(),
            present: Leaf::bool(true),
            value,
        };
        match value {
            Value::Bool(_) | Value::Int(_) | Value::Str(_) => self.clone(),
            Value::Tuple(_) => Sym::Tuple(parts().into()),
            Value::Variant(tag, _) => Sym::variant(*tag, parts()),
            Value::List(_) => Sym::array(parts()),
            Value::Set(members) => Sym::Keyed(
                Collection::Set,
                members.iter().map(|key| entry(key, Sym::UNIT)).collect(),
            ),
            Value::Map(pairs) => {
                let entries = pairs
                    .iter()
                    .map(|pair| entry(&pair.items()[0], Sym::constant(pair.items()[1].clone())));
                Sym::Keyed(Collection::Map, entries.collect())
            }
        }
    }

    /// Every value that it may have, in order, if those are at most `most`.
    pub fn candidates(&self, most: usize) -> Option<Vec<Value>> {
        let rows = |parts: &[Sym]| {
            let columns: Vec<Vec<Value>> = parts
                .iter()
                .map(|part| part.candidates(most))
                .collect::<Option<_>>()?;
            let count = columns.iter().map(Vec::len).fold(1, usize::saturating_mul);
            (count <= most).then(|| product(columns.into_iter()))
        };
        let all: Vec<Value> = match self {
            Sym::Leaf(Leaf {
                atom: Atom::Const(value),
                ..
            }) => vec![value.clone()],
            Sym::Leaf(Leaf {
                kind: TypeId::BOOL, ..
            }) => vec![Value::Bool(false), Value::Bool(true)],
            Sym::Leaf(Leaf {
                kind: TypeId::INT,
                low,
                high,
                ..
            }) if high.abs_diff(*low) < most as u64 => (*low..=*high).map(Value::Int).collect(),
            Sym::Tuple(parts) => rows(parts)?.map(Value::tuple).collect(),
            Sym::Variant(_, payloads) => {
                let each = |(&tag, fields): (&u32, &Vec<Sym>)| {
                    Some(rows(fields)?.map(move |row| Value::variant(tag, row)))
                };
                payloads
                    .iter()
                    .map(each)
                    .collect::<Option<Vec<_>>>()?
                    .into_iter()
                    .flatten()
                    .collect()
            }
            _ => return None,
        };
        (all.len() <= most).then_some(all)
    }

    /// The same structure over other leaves.
    pub fn map_leaves(&self, change: &mut dyn FnMut(&Leaf) -> Leaf) -> Sym {
        let mut all = |parts: &[Sym]| {
            parts
                .iter()
                .map(|part| part.map_leaves(change))
                .collect::<Vec<_>>()
        };
        match self {
            Sym::Leaf(leaf) => Sym::Leaf(change(leaf)),
            Sym::Tuple(parts) => Sym::Tuple(all(parts).into()),
            Sym::Variant(tag, payloads) => {
                let payloads = payloads
                    .iter()
                    .map(|(&tag, fields)| (tag, all(fields)))
                    .collect();
                Sym::Variant(change(tag), Rc::new(payloads))
            }
            Sym::List(length, parts) => {
                let parts = all(parts).into();
                Sym::List(change(length), parts)
            }
            Sym::Keyed(collection, entries) => {
                let entry = |entry: &Entry| Entry {
                    key: entry.key.clone(),
                    present: change(&entry.present),
                    value: entry.value.map_leaves(change),
                };
                Sym::Keyed(*collection, entries.iter().map(entry).collect())
            }
        }
    }

    /// Whether it has more than `most` leaves, counting shared ones each time.
    pub fn exceeds(&self, most: usize) -> bool {
        self.leaves_left(most).is_none()
    }

    fn leaves_left(&self, most: usize) -> Option<usize> {
        let left = most.checked_sub(1)?;
        let spend = |left: usize, part: &Sym| part.leaves_left(left);
        match self {
            Sym::Leaf(_) => Some(left),
            Sym::Tuple(parts) | Sym::List(_, parts) => parts.iter().try_fold(left, spend),
            Sym::Variant(_, payloads) => payloads.values().flatten().try_fold(left, spend),
            Sym::Keyed(_, entries) => entries
                .iter()
                .map(|entry| &entry.value)
                .try_fold(left, spend),
        }
    }
}

impl From<Leaf> for Sym {
    fn from(leaf: Leaf) -> Sym {
        Sym::Leaf(leaf)
    }
}
