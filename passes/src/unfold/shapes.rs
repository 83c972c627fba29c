//! Splits a variable into scalar ones. The result depends on its type alone, so every module agrees.

use mcspec_ir::{Notation, Shape, Type, TypeId, Types, Value, VarId, Variable};
use mcspec_syntax::Location;
use rustc_hash::FxHashMap;

/// The most scalars that one variable becomes.
const MAX_SCALARS: u64 = 4096;
/// The most possible elements of a set, or keys of a map, that each get a variable.
pub(crate) const MAX_KEYS: usize = 512;

pub(super) fn split(variable: &Variable, types: &mut Types, scalars: &mut Vec<Variable>) -> Shape {
    let mut splitter = Splitter {
        types,
        scalars,
        location: variable.location,
        root: &variable.name,
        fixed_tags: FxHashMap::default(),
        spare: Vec::new(),
        sizes: FxHashMap::default(),
    };
    splitter.shape(variable.ty, variable.name.clone())
}

struct Splitter<'a> {
    types: &'a mut Types,
    scalars: &'a mut Vec<Variable>,
    location: Location,
    root: &'a str,
    fixed_tags: FxHashMap<i64, VarId>,
    /// Variables of other variants, which the variant being split may use too.
    spare: Vec<VarId>,
    sizes: FxHashMap<TypeId, Option<u64>>,
}

impl Splitter<'_> {
    fn shape(&mut self, id: TypeId, name: String) -> Shape {
        if self.scalars_in(id).is_none() {
            return Shape::Whole(self.scalar(TypeId::OPAQUE, name));
        }
        match self.types[id].clone() {
            Type::Array(element, length) => Shape::Array(self.elements(element, length, &name)),
            Type::List(element, Some(capacity)) => {
                let length = self.counter(capacity, format!("{name}.len"));
                Shape::List(length, self.elements(element, capacity, &name))
            }
            Type::Tuple(parts) => Shape::Tuple(
                (0..)
                    .zip(parts)
                    .map(|(i, ty)| self.shape(ty, format!("{name}.{i}")))
                    .collect(),
            ),
            Type::Struct { record, .. } => Shape::Tuple(self.fields(&record.fields, &name)),
            Type::Enum {
                name: kind,
                variants,
                ..
            } => {
                let (first, last) = self.types.tags(&variants);
                // In the notation of state machines, an `Option` is a value that may be `undef`.
                let is_bare = self.types.notation == Notation::Asm;
                let may_be_undef = is_bare && kind == "Option";
                let suffix = if may_be_undef { ".defined" } else { "" };
                let tag = self.tag((first, last), format!("{name}{suffix}"));
                let mut taken = Vec::new();
                let mut shapes = Vec::new();
                for (position, variant) in (0..).zip(&variants) {
                    if !(first..=last).contains(&position) {
                        shapes.push(Vec::new());
                        continue;
                    }
                    let inner = format!("{name}.{}", variant.name);
                    let fields = match variant.fields[..] {
                        [(_, ty)] if may_be_undef => vec![self.shape(ty, name.clone())],
                        [(_, ty)] if is_bare => vec![self.shape(ty, inner)],
                        _ => self.fields(&variant.fields, &inner),
                    };
                    taken.clear();
                    shapes.push(fields);
                    shapes
                        .iter()
                        .flatten()
                        .for_each(|part| part.variables(&mut taken));
                    taken.sort();
                    taken.dedup();
                    self.spare.retain(|var| taken.binary_search(var).is_err());
                    self.spare.extend(&taken);
                }
                self.spare.retain(|var| taken.binary_search(var).is_err());
                Shape::Variant(tag, shapes)
            }
            Type::Set(element) => {
                let members = self.keys(element, &name).into_iter();
                Shape::Set(
                    members
                        .map(|(key, name)| (key, self.scalar(TypeId::BOOL, name)))
                        .collect(),
                )
            }
            Type::Map(key, value) => {
                let entries = self.keys(key, &name).into_iter().map(|(key, name)| {
                    (
                        key,
                        self.scalar(TypeId::BOOL, format!("{name}.present")),
                        self.shape(value, name),
                    )
                });
                Shape::Map(entries.collect())
            }
            Type::Bool | Type::Int | Type::Range(..) => Shape::Whole(self.scalar(id, name)),
            Type::Str | Type::Opaque | Type::List(_, None) => {
                Shape::Whole(self.scalar(TypeId::OPAQUE, name))
            }
        }
    }

    /// About how many scalars a type takes; `None` if it is to stay whole.
    fn scalars_in(&mut self, id: TypeId) -> Option<u64> {
        if let Some(&known) = self.sizes.get(&id) {
            return known;
        }
        let count = if self.types.is_recursive(id) {
            None
        } else {
            self.scalars_in_parts(id)
        };
        *self
            .sizes
            .entry(id)
            .or_insert(count.filter(|&count| count <= MAX_SCALARS))
    }

    fn scalars_in_parts(&mut self, id: TypeId) -> Option<u64> {
        let keys =
            |types: &Types, ty: TypeId| types.count(ty).filter(|&count| count <= MAX_KEYS as u64);
        let ty = &self.types[id].clone();
        // A part that stays whole takes one scalar. A list or a map of such parts is better
        // kept whole itself.
        Some(match ty {
            Type::Bool | Type::Int | Type::Str | Type::Opaque | Type::Range(..) => 1,
            Type::List(_, None) => return None,
            Type::Array(element, length) => {
                (self.scalars_in(*element).unwrap_or(1).max(1)).saturating_mul(*length as u64)
            }
            Type::Tuple(_) | Type::Struct { .. } => ty
                .parts()
                .into_iter()
                .map(|part| self.scalars_in(part).unwrap_or(1))
                .sum(),
            Type::List(element, Some(capacity)) => self
                .scalars_in(*element)?
                .max(1)
                .checked_mul(*capacity as u64)?
                .checked_add(1)?,
            Type::Set(element) => keys(self.types, *element)?,
            Type::Map(key, value) => keys(self.types, *key)? * (1 + self.scalars_in(*value)?),
            Type::Enum { variants, .. } if variants.is_empty() => return None,
            Type::Enum { variants, .. } => {
                let (first, last) = self.types.tags(variants);
                let possible = &variants[first as usize..=last as usize];
                let fields = possible.iter().flat_map(|variant| &variant.fields);
                let parts = fields.map(|field| self.scalars_in(field.1).unwrap_or(1));
                u64::from(first < last) + parts.sum::<u64>()
            }
        })
    }

    fn elements(&mut self, ty: TypeId, count: usize, name: &str) -> Vec<Shape> {
        (0..count)
            .map(|i| self.shape(ty, format!("{name}[{i}]")))
            .collect()
    }

    fn fields(&mut self, fields: &[(String, TypeId)], name: &str) -> Vec<Shape> {
        let field = |(i, (field, ty)): (usize, &(String, TypeId))| match field.as_str() {
            "" => self.shape(*ty, format!("{name}.{i}")),
            field => self.shape(*ty, format!("{name}.{field}")),
        };
        fields.iter().enumerate().map(field).collect()
    }

    fn keys(&self, ty: TypeId, name: &str) -> Vec<(Value, String)> {
        let keys = self
            .types
            .values(ty, MAX_KEYS as u64)
            .expect("the keys were counted");
        keys.into_iter()
            .map(|key| {
                let name = match self.types.notation {
                    Notation::Asm => self.types.show_applied(name, &key, ty),
                    _ => format!("{name}[{}]", self.types.show(&key, ty)),
                };
                (key, name)
            })
            .collect()
    }

    /// A tag that can be only one thing tells nothing, so one variable does for all such.
    fn tag(&mut self, (first, last): (i64, i64), name: String) -> VarId {
        let ty = self.types.add(Type::Range(first, last));
        if first < last {
            return self.scalar(ty, name);
        }
        let known = self.fixed_tags.get(&first).copied();
        let tag = known.unwrap_or_else(|| self.scalar(ty, format!("{}.tag{first}", self.root)));
        *self.fixed_tags.entry(first).or_insert(tag)
    }

    fn counter(&mut self, most: usize, name: String) -> VarId {
        let ty = self.types.add(Type::Range(0, most as i64));
        self.scalar(ty, name)
    }

    fn scalar(&mut self, ty: TypeId, name: String) -> VarId {
        if let Some(at) = self
            .spare
            .iter()
            .position(|var| self.scalars[var.index()].ty == ty)
        {
            return self.spare.remove(at);
        }
        self.scalars.push(Variable {
            name,
            ty,
            location: self.location,
        });
        VarId::new(self.scalars.len() - 1)
    }
}
