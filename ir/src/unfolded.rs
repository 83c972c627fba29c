//! A model over scalar variables, and how its states and steps stand for those of the original.

use crate::{Model, Mover, Type, TypeId, Types, Value, VarId};
use serde::{Deserialize, Serialize};

/// What the unfold pass gives.
///
/// Its functions have the same ids as the original's; those that nothing needs are left empty.
/// Every automaton is an action, and there is no `init`: initial states are those of the original.
/// Each expression is a literal, a local or a variable, or one operation or call on those. A
/// `Choose` is over `RangeInclusive`; there is no `For`; `Goto(0)` ends the step. A local is assigned before
/// it is read, and an `Either` that ends a step assigns only locals that are new in its branch.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Unfolded {
    pub model: Model,
    /// For each variable of the original, where its parts are.
    pub shapes: Vec<Shape>,
    /// For each automaton: whom its first instance stands for. The others follow in order.
    pub origins: Vec<Mover>,
}

/// Where the parts of one value are stored. A variable that no part is using holds its
/// [`filler`], so that equal values are stored alike.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Shape {
    /// A boolean or an integer, or else a value too large or too loose to split.
    Whole(VarId),
    Tuple(Vec<Shape>),
    /// The variable for the variant's position, and each variant's fields. Variants share variables.
    Variant(VarId, Vec<Vec<Shape>>),
    Array(Vec<Shape>),
    /// The variable for the length, and room for each element.
    List(VarId, Vec<Shape>),
    /// Each possible element, in order, and the variable that says whether it is present.
    Set(Vec<(Value, VarId)>),
    Map(Vec<(Value, VarId, Shape)>),
}

/// What a variable of this type holds while it is not in use.
pub fn filler(types: &Types, ty: TypeId) -> Value {
    match types[ty] {
        Type::Bool => Value::Bool(false),
        Type::Int => Value::Int(0),
        Type::Range(low, _) => Value::Int(low),
        _ => Value::UNIT,
    }
}

impl Unfolded {
    /// The state of the unfolded model that stands for a state of the original.
    pub fn split(&self, state: &[Value]) -> Vec<Value> {
        let Model {
            variables, types, ..
        } = &self.model;
        let mut parts: Vec<Value> = variables.iter().map(|var| filler(types, var.ty)).collect();
        self.shapes
            .iter()
            .zip(state)
            .for_each(|(shape, value)| shape.split(value, &mut parts));
        parts
    }

    pub fn join(&self, parts: &[Value]) -> Vec<Value> {
        self.shapes.iter().map(|shape| shape.join(parts)).collect()
    }
}

impl Shape {
    /// Adds each of its variables; one that variants share comes more than once.
    pub fn variables(&self, found: &mut Vec<VarId>) {
        match self {
            Shape::Whole(var) => found.push(*var),
            Shape::Tuple(parts) | Shape::Array(parts) => {
                parts.iter().for_each(|part| part.variables(found))
            }
            Shape::Variant(tag, variants) => {
                found.push(*tag);
                let parts = variants.iter().flatten();
                parts.for_each(|part| part.variables(found));
            }
            Shape::List(length, parts) => {
                found.push(*length);
                parts.iter().for_each(|part| part.variables(found));
            }
            Shape::Set(members) => found.extend(members.iter().map(|member| member.1)),
            Shape::Map(entries) => {
                for (_, present, part) in entries {
                    found.push(*present);
                    part.variables(found);
                }
            }
        }
    }

    fn split(&self, value: &Value, parts: &mut [Value]) {
        let each = |shapes: &[Shape], parts: &mut [Value]| {
            shapes
                .iter()
                .zip(value.items())
                .for_each(|(shape, item)| shape.split(item, parts));
        };
        match self {
            Shape::Whole(var) => parts[var.index()] = value.clone(),
            Shape::Tuple(shapes) | Shape::Array(shapes) => each(shapes, parts),
            Shape::Variant(tag, variants) => {
                parts[tag.index()] = Value::Int(value.number());
                each(&variants[value.number() as usize], parts);
            }
            Shape::List(length, shapes) => {
                parts[length.index()] = Value::Int(value.items().len() as i64);
                each(shapes, parts);
            }
            Shape::Set(members) => {
                for (member, present) in members {
                    parts[present.index()] =
                        Value::Bool(value.items().binary_search(member).is_ok());
                }
            }
            Shape::Map(entries) => {
                for (key, present, shape) in entries {
                    if let Ok(at) = value.find_key(key) {
                        parts[present.index()] = Value::Bool(true);
                        shape.split(&value.items()[at].items()[1], parts);
                    }
                }
            }
        }
    }

    fn join(&self, parts: &[Value]) -> Value {
        let each = |shapes: &[Shape]| shapes.iter().map(|shape| shape.join(parts)).collect();
        let number = |var: &VarId| parts[var.index()].number() as usize;
        match self {
            Shape::Whole(var) => parts[var.index()].clone(),
            Shape::Tuple(shapes) => Value::tuple(each(shapes)),
            Shape::Array(shapes) => Value::list(each(shapes)),
            Shape::Variant(tag, variants) => {
                Value::variant(number(tag) as u32, each(&variants[number(tag)]))
            }
            Shape::List(length, shapes) => Value::list(each(&shapes[..number(length)])),
            Shape::Set(members) => {
                let present = members.iter().filter(|(_, present)| number(present) == 1);
                Value::set(present.map(|(member, _)| member.clone()).collect())
            }
            Shape::Map(entries) => {
                let present = entries
                    .iter()
                    .filter(|(_, present, _)| number(present) == 1);
                let pair = |(key, _, shape): &(Value, VarId, Shape)| {
                    Value::tuple(vec![key.clone(), shape.join(parts)])
                };
                Value::map(present.map(pair).collect())
            }
        }
    }
}
