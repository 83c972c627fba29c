use crate::{Notation, Value};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Index;

id!(TypeId);

const NEVER: &str = "!";

impl TypeId {
    pub const BOOL: TypeId = TypeId(0);
    pub const INT: TypeId = TypeId(1);
    pub const UNIT: TypeId = TypeId(2);
    /// In a model only.
    pub const OPAQUE: TypeId = TypeId(3);
}

/// A type whose bounds are all known.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Type {
    Bool,
    Int,
    Str,
    /// In unfolded code, the type of all that is not a boolean or an integer.
    Opaque,
    /// With both bounds; never empty.
    Range(i64, i64),
    Tuple(Vec<TypeId>),
    Array(TypeId, usize),
    /// With its capacity.
    List(TypeId, Option<usize>),
    Set(TypeId),
    Map(TypeId, TypeId),
    Struct {
        args: Vec<TypeId>,
        record: Record,
    },
    Enum {
        name: String,
        args: Vec<TypeId>,
        variants: Vec<Record>,
    },
}

/// A struct, or one variant of an enum.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Record {
    pub name: String,
    /// Names are empty when the fields go by position.
    pub fields: Vec<(String, TypeId)>,
}

/// The types of one model.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Types {
    pub notation: Notation,
    table: Vec<Type>,
    /// Whether a well-typed value can fail to fit each.
    refined: Vec<bool>,
    known: BTreeMap<Type, TypeId>,
}

impl Default for Types {
    fn default() -> Types {
        let mut types = Types {
            notation: Notation::default(),
            table: Vec::new(),
            refined: Vec::new(),
            known: BTreeMap::new(),
        };
        for ty in [Type::Bool, Type::Int, Type::Tuple(Vec::new()), Type::Opaque] {
            types.add(ty);
        }
        types
    }
}

impl Types {
    pub fn add(&mut self, ty: Type) -> TypeId {
        if let Some(&id) = self.known.get(&ty) {
            return id;
        }
        let id = self.declare(ty.clone());
        self.known.insert(ty, id);
        id
    }

    /// Adds a struct or enum whose fields, which may mention it, [`define`](Types::define) gives.
    pub fn declare(&mut self, ty: Type) -> TypeId {
        let refined = match &ty {
            Type::Range(..) | Type::List(_, Some(_)) => true,
            // Constructors have checked all that the declaration itself asks of the fields.
            Type::Struct { args, .. } | Type::Enum { args, .. } => {
                args.iter().any(|&arg| self.is_refined(arg))
            }
            other => other.parts().into_iter().any(|part| self.is_refined(part)),
        };
        self.table.push(ty);
        self.refined.push(refined);
        TypeId::new(self.table.len() - 1)
    }

    pub fn define(&mut self, id: TypeId, ty: Type) {
        self.table[id.index()] = ty;
    }

    pub fn option(&mut self, inner: TypeId) -> TypeId {
        let none = Record {
            name: "None".into(),
            fields: Vec::new(),
        };
        let some = Record {
            name: "Some".into(),
            fields: vec![(String::new(), inner)],
        };
        self.add(Type::Enum {
            name: "Option".into(),
            args: vec![inner],
            variants: vec![none, some],
        })
    }

    /// The type with no values. An enum rules out a variant by giving it a field of this type.
    pub fn never(&mut self) -> TypeId {
        self.add(Type::Enum {
            name: NEVER.into(),
            args: Vec::new(),
            variants: Vec::new(),
        })
    }

    /// The positions of the variants that an enum does not rule out, which have no gaps.
    pub fn tags(&self, variants: &[Record]) -> (i64, i64) {
        let is_never = |ty: TypeId| matches!(&self[ty], Type::Enum { name, .. } if name == NEVER);
        let is_open = |variant: &Record| !variant.fields.iter().any(|field| is_never(field.1));
        let first = variants.iter().position(is_open).unwrap_or(0);
        let last = variants.iter().rposition(is_open).unwrap_or(0);
        (first as i64, last as i64)
    }

    /// Whether a value of it can have another inside.
    pub fn is_recursive(&self, id: TypeId) -> bool {
        let (mut waiting, mut seen) = (self[id].parts(), BTreeSet::new());
        while let Some(part) = waiting.pop() {
            if seen.insert(part) {
                waiting.extend(self[part].parts());
            }
        }
        seen.contains(&id)
    }

    pub fn recursive(&self) -> impl Iterator<Item = TypeId> {
        let all = (0..self.table.len()).map(TypeId::new);
        all.filter(|&id| self.is_recursive(id))
    }

    pub fn is_refined(&self, id: TypeId) -> bool {
        self.refined[id.index()]
    }

    /// The least and greatest value of an integer type.
    pub fn bounds(&self, id: TypeId) -> Option<(i64, i64)> {
        match self[id] {
            Type::Int => Some((i64::MIN, i64::MAX)),
            Type::Range(low, high) => Some((low, high)),
            _ => None,
        }
    }

    /// The type of a field of a tuple, a struct or (with `variant`) an enum.
    pub fn field(&self, id: TypeId, variant: u32, field: usize) -> TypeId {
        match &self[id] {
            Type::Tuple(fields) => fields[field],
            Type::Struct { record, .. } => record.fields[field].1,
            Type::Enum { variants, .. } => variants[variant as usize].fields[field].1,
            other => unreachable!("{other:?} has no fields"),
        }
    }

    /// The type of the elements of a collection; for a map, of its values.
    pub fn element(&self, id: TypeId) -> TypeId {
        match self[id] {
            Type::Array(element, _)
            | Type::List(element, _)
            | Type::Set(element)
            | Type::Map(_, element) => element,
            ref other => unreachable!("{other:?} has no elements"),
        }
    }

    /// The parts of a value, each with its type: keys and values in turn for a map.
    pub fn parts<'a>(
        &'a self,
        value: &'a Value,
        id: TypeId,
    ) -> impl Iterator<Item = (&'a Value, TypeId)> + 'a {
        value
            .items()
            .iter()
            .enumerate()
            .flat_map(move |(i, item)| match (&self[id], value) {
                (Type::Map(key, of), _) => [
                    Some((&item.items()[0], *key)),
                    Some((&item.items()[1], *of)),
                ],
                (_, Value::Variant(tag, _)) => [Some((item, self.field(id, *tag, i))), None],
                (_, Value::Tuple(_)) => [Some((item, self.field(id, 0, i))), None],
                _ => [Some((item, self.element(id))), None],
            })
            .flatten()
    }

    /// The first part of a well-typed value that is outside a range or over a capacity.
    pub fn misfit<'a>(&'a self, value: &'a Value, id: TypeId) -> Option<(&'a Value, TypeId)> {
        if !self.is_refined(id) {
            return None;
        }
        match self[id] {
            Type::Range(low, high) => {
                (!(low..=high).contains(&value.number())).then_some((value, id))
            }
            Type::List(_, Some(capacity)) if value.items().len() > capacity => Some((value, id)),
            Type::Enum { ref variants, .. }
                if let (Value::Variant(tag, _), (first, last)) = (value, self.tags(variants))
                    && !(first..=last).contains(&i64::from(*tag)) =>
            {
                Some((value, id))
            }
            _ => self
                .parts(value, id)
                .find_map(|(part, ty)| self.misfit(part, ty)),
        }
    }
}

impl Type {
    /// The types that its values are directly made of.
    pub fn parts(&self) -> Vec<TypeId> {
        let fields = |record: &Record| {
            record
                .fields
                .iter()
                .map(|field| field.1)
                .collect::<Vec<_>>()
        };
        match self {
            Type::Bool | Type::Int | Type::Str | Type::Opaque | Type::Range(..) => Vec::new(),
            Type::Tuple(parts) => parts.clone(),
            Type::Array(part, _) | Type::List(part, _) | Type::Set(part) => vec![*part],
            Type::Map(key, value) => vec![*key, *value],
            Type::Struct { record, .. } => fields(record),
            Type::Enum { variants, .. } => variants.iter().flat_map(fields).collect(),
        }
    }
}

impl Index<TypeId> for Types {
    type Output = Type;

    fn index(&self, id: TypeId) -> &Type {
        &self.table[id.index()]
    }
}
