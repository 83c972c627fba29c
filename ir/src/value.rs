use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

/// An immutable value. Its order is the one in which sets are walked.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Value {
    Bool(bool),
    Int(i64),
    Str(Arc<String>),
    /// A tuple or a struct.
    Tuple(Items),
    Variant(u32, Items),
    /// A list or an array.
    List(Items),
    /// Sorted, with no repeats.
    Set(Items),
    /// Pairs, sorted by their distinct keys.
    Map(Items),
}

/// The parts of a value. They are shared, and know their hash and their size without a walk.
#[derive(Clone, Default)]
pub struct Items(Option<Arc<Node>>);

#[derive(Clone, Default)]
struct Node {
    values: Vec<Value>,
    hash: u64,
    weight: u32,
    depth: u32,
}

impl Value {
    pub const UNIT: Value = Value::Tuple(Items(None));

    pub fn str(text: &str) -> Value {
        Value::Str(Arc::new(text.to_owned()))
    }

    pub fn tuple(fields: Vec<Value>) -> Value {
        Value::Tuple(fields.into())
    }

    pub fn variant(tag: u32, fields: Vec<Value>) -> Value {
        Value::Variant(tag, fields.into())
    }

    pub fn list(elements: Vec<Value>) -> Value {
        Value::List(elements.into())
    }

    pub fn set(mut elements: Vec<Value>) -> Value {
        elements.sort();
        elements.dedup();
        Value::Set(elements.into())
    }

    /// From pairs; the last one for a key wins.
    pub fn map(mut pairs: Vec<Value>) -> Value {
        pairs.reverse();
        pairs.sort_by(|a, b| a.items()[0].cmp(&b.items()[0]));
        pairs.dedup_by(|a, b| a.items()[0] == b.items()[0]);
        Value::Map(pairs.into())
    }

    pub fn is_true(&self) -> bool {
        matches!(self, Value::Bool(true))
    }

    /// The integer; for a boolean 0 or 1; for a variant its position.
    pub fn number(&self) -> i64 {
        match self {
            Value::Int(number) => *number,
            Value::Bool(truth) => i64::from(*truth),
            Value::Variant(tag, _) => i64::from(*tag),
            _ => unreachable!("the type checker lets only numbers get here"),
        }
    }

    /// The fields, elements or pairs; none for a scalar.
    pub fn items(&self) -> &[Value] {
        self.node().map_or(&[], |node| &node.values)
    }

    /// How many values it is made of, counting shared ones each time.
    pub fn weight(&self) -> u32 {
        self.node().map_or(1, |node| node.weight.saturating_add(1))
    }

    pub fn depth(&self) -> u32 {
        self.node().map_or(0, |node| node.depth)
    }

    /// In a map: the position of the key, or where it would go.
    pub fn find_key(&self, key: &Value) -> Result<usize, usize> {
        self.items()
            .binary_search_by(|pair| pair.items()[0].cmp(key))
    }

    /// A value of the same kind with other parts, which must keep that kind's order.
    pub fn with_items(&self, values: Vec<Value>) -> Value {
        match self {
            Value::Tuple(_) => Value::Tuple(values.into()),
            Value::Variant(tag, _) => Value::Variant(*tag, values.into()),
            Value::List(_) => Value::List(values.into()),
            Value::Set(_) => Value::Set(values.into()),
            Value::Map(_) => Value::Map(values.into()),
            scalar => scalar.clone(),
        }
    }

    fn node(&self) -> Option<&Node> {
        match self {
            Value::Bool(_) | Value::Int(_) | Value::Str(_) => None,
            Value::Tuple(items)
            | Value::Variant(_, items)
            | Value::List(items)
            | Value::Set(items)
            | Value::Map(items) => items.0.as_deref(),
        }
    }
}

impl Items {
    /// In place, unless they are shared.
    pub fn push(&mut self, value: Value) {
        let node = Arc::make_mut(self.0.get_or_insert_default());
        (node.hash, node.weight, node.depth) = absorb((node.hash, node.weight, node.depth), &value);
        node.values.push(value);
    }
}

fn absorb((hash, weight, depth): (u64, u32, u32), value: &Value) -> (u64, u32, u32) {
    let hash = rustc_hash::FxBuildHasher.hash_one((hash, value));
    (
        hash,
        weight.saturating_add(value.weight()),
        depth.max(value.depth() + 1),
    )
}

impl From<Vec<Value>> for Items {
    fn from(values: Vec<Value>) -> Items {
        if values.is_empty() {
            return Items(None);
        }
        let (hash, weight, depth) = values.iter().fold((0, 0, 0), absorb);
        Items(Some(Arc::new(Node {
            values,
            hash,
            weight,
            depth,
        })))
    }
}

impl Deref for Items {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        self.0.as_ref().map_or(&[], |node| &node.values)
    }
}

impl PartialEq for Items {
    fn eq(&self, other: &Items) -> bool {
        match (&self.0, &other.0) {
            (Some(a), Some(b)) => Arc::ptr_eq(a, b) || (a.hash == b.hash && a.values == b.values),
            (a, b) => a.is_none() && b.is_none(),
        }
    }
}

impl Eq for Items {}

impl Ord for Items {
    fn cmp(&self, other: &Items) -> Ordering {
        if std::ptr::eq(&**self, &**other) {
            Ordering::Equal
        } else {
            (**self).cmp(&**other)
        }
    }
}

impl PartialOrd for Items {
    fn partial_cmp(&self, other: &Items) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Items {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.0.as_ref().map_or(0, |node| node.hash));
    }
}

impl std::fmt::Debug for Items {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        (**self).fmt(f)
    }
}

impl Serialize for Items {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (**self).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Items {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Items, D::Error> {
        Vec::deserialize(deserializer).map(Items::from)
    }
}
