//! Assignments, to locals and to the scalars of a variable.

use super::builder::{Builder, Built};
use super::keyed::find;
use super::sym::{BOOL, Entry, Leaf, OPAQUE, Sort, Sym, sort_of};
use mcspec_ir::{Collection, Op, Root, Shape, TypeId, Value, VarId, filler};
use std::collections::BTreeMap;
use std::rc::Rc;

/// A step from a value to a part of it.
pub(super) enum Key {
    Field(u32),
    Index(Sym),
}

impl Builder<'_> {
    /// The value has been checked against the type of the place.
    pub fn store(&mut self, root: Root, keys: &[Key], value: Sym) -> Built<()> {
        match root {
            Root::Local(local) => {
                let old = self.frame.env[local.index()].take().unwrap_or(Sym::UNIT);
                let new = self.replace(&old, self.frame.locals[local.index()].ty, keys, value)?;
                self.frame.env[local.index()] = Some(self.keep(&new));
                Ok(())
            }
            Root::Var(var) => {
                let shared = self.shared;
                let (shape, old) = (&shared.shapes[var.index()], &shared.stored[var.index()]);
                self.store_in(
                    shape,
                    old,
                    shared.source.variables[var.index()].ty,
                    keys,
                    value,
                )
            }
        }
    }

    /// Writes only the part of the variable that the known keys lead to.
    fn store_in(
        &mut self,
        shape: &Shape,
        old: &Sym,
        ty: TypeId,
        keys: &[Key],
        value: Sym,
    ) -> Built<()> {
        let types = self.types();
        match (shape, old, keys) {
            (Shape::Tuple(shapes), Sym::Tuple(parts), [Key::Field(field), rest @ ..]) => {
                let i = *field as usize;
                return self.store_in(&shapes[i], &parts[i], types.field(ty, 0, i), rest, value);
            }
            (
                Shape::Array(shapes) | Shape::List(_, shapes),
                Sym::List(length, parts),
                [Key::Index(index), rest @ ..],
            ) if let Some(index) = index.value() => {
                let Some(i) = usize::try_from(index.number())
                    .ok()
                    .filter(|&i| i < parts.len())
                else {
                    return self.fault();
                };
                let there = self.reaches(length, i);
                self.require(&there)?;
                return self.store_in(&shapes[i], &parts[i], types.element(ty), rest, value);
            }
            (Shape::Map(slots), Sym::Keyed(_, entries), [Key::Index(key), rest @ ..])
                if let Some(key) = key.value() =>
            {
                let Ok(i) = entries.binary_search_by(|entry| entry.key.cmp(key)) else {
                    return self.fault();
                };
                self.require(&entries[i].present)?;
                return self.store_in(
                    &slots[i].2,
                    &entries[i].value,
                    types.element(ty),
                    rest,
                    value,
                );
            }
            _ => {}
        }
        let new = self.replace(old, ty, keys, value)?;
        let changed = changed_entries(shape, old, &new);
        let shape = changed.as_ref().unwrap_or(shape);
        let mut vars = Vec::new();
        shape.variables(&mut vars);
        self.spend(vars.len())?;
        let target = &self.shared.target;
        let unused = |var: VarId| {
            (
                var,
                Leaf::constant(filler(types, target.variables[var.index()].ty)),
            )
        };
        let mut values: BTreeMap<VarId, Leaf> = vars.into_iter().map(unused).collect();
        self.encode(shape, &new, &Leaf::bool(true), &mut values)?;
        values.retain(|&var, leaf| leaf.atom != Leaf::variable(var, target).atom);
        // Every new value is read before the first is written.
        let values: Vec<(VarId, Leaf)> = values
            .iter()
            .map(|(&var, leaf)| (var, self.keep_leaf(leaf)))
            .collect();
        values.iter().for_each(|(var, leaf)| self.write(*var, leaf));
        Ok(())
    }

    /// `whole` with the part at `keys` replaced.
    fn replace(&mut self, whole: &Sym, ty: TypeId, keys: &[Key], value: Sym) -> Built<Sym> {
        let types = self.types();
        match keys {
            [] => Ok(value),
            [Key::Field(field), rest @ ..] => {
                let read = (0..)
                    .zip(types[ty].parts())
                    .map(|(i, part)| self.field(whole, i, part));
                let mut fields: Vec<Sym> = read.collect();
                let i = *field as usize;
                fields[i] = self.replace(&fields[i].clone(), types.field(ty, 0, i), rest, value)?;
                Ok(Sym::Tuple(fields.into()))
            }
            [Key::Index(key), rest @ ..] => {
                let element = types.element(ty);
                let old = match rest {
                    [] => Sym::UNIT,
                    _ => self.apply(Op::Index, &[whole.clone(), key.clone()], element)?,
                };
                let new = self.replace(&old, element, rest, value)?;
                self.apply(Op::Update, &[whole.clone(), key.clone(), new], ty)
            }
        }
    }

    /// Makes `values` hold the value wherever `used` holds.
    fn encode(
        &mut self,
        shape: &Shape,
        value: &Sym,
        used: &Leaf,
        values: &mut BTreeMap<VarId, Leaf>,
    ) -> Built<()> {
        if used.truth() == Some(false) {
            return Ok(());
        }
        let mut put = |builder: &mut Self, var: &VarId, leaf: &Leaf| {
            let chosen = builder.select(used, leaf, &values[var]);
            values.insert(*var, chosen);
        };
        let mut parts: Vec<(&Shape, Sym, Leaf)> = Vec::new();
        match (shape, value.opened(usize::MAX)) {
            (Shape::Whole(var), _) => {
                let packed = self.pack(value);
                put(self, var, &packed);
            }
            (_, Sym::Leaf(whole)) => {
                let unpacked = self.when(used, &mut |builder| builder.unpack(&whole, shape))?;
                return unpacked.map_or(Ok(()), |value| self.encode(shape, &value, used, values));
            }
            (Shape::Tuple(shapes), Sym::Tuple(fields))
            | (Shape::Array(shapes), Sym::List(_, fields)) => {
                parts.extend(
                    shapes
                        .iter()
                        .zip(fields.iter())
                        .map(|(shape, field)| (shape, field.clone(), Leaf::bool(true))),
                );
            }
            (Shape::Variant(var, variants), Sym::Variant(tag, payloads)) => {
                put(self, var, &tag);
                for (&variant, fields) in payloads.iter().filter(|(_, fields)| !fields.is_empty()) {
                    let chosen = self.is(&tag, variant.into());
                    let shapes = variants[variant as usize].iter();
                    parts.extend(
                        shapes
                            .zip(fields)
                            .map(|(shape, field)| (shape, field.clone(), chosen.clone())),
                    );
                }
            }
            (Shape::List(var, shapes), Sym::List(length, elements)) => {
                put(self, var, &length);
                for (i, (shape, element)) in shapes.iter().zip(elements.iter()).enumerate() {
                    parts.push((shape, element.clone(), self.reaches(&length, i)));
                }
            }
            (Shape::Set(members), Sym::Keyed(_, entries)) => {
                for (key, var) in members {
                    if let Some(entry) = find(&entries, key) {
                        put(self, var, &entry.present);
                    }
                }
            }
            (Shape::Map(slots), Sym::Keyed(_, entries)) => {
                for (key, var, shape) in slots {
                    if let Some(entry) = find(&entries, key) {
                        put(self, var, &entry.present);
                        parts.push((shape, entry.value.clone(), entry.present.clone()));
                    }
                }
            }
            _ => unreachable!("a value has the form of its type"),
        }
        for (shape, part, part_used) in parts {
            let used = self.and(used, &part_used);
            self.encode(shape, &part, &used, values)?;
        }
        Ok(())
    }

    /// Takes a value in one piece apart as far as a shape does.
    fn unpack(&mut self, whole: &Leaf, shape: &Shape) -> Built<Sym> {
        let this = std::slice::from_ref(whole);
        let with = |other: Leaf| [whole.clone(), other];
        let nth = |i: usize| with(Leaf::int(i as i64));
        Ok(match shape {
            Shape::Whole(_) => whole.clone().into(),
            Shape::Tuple(shapes) => {
                let fields = (0..)
                    .zip(shapes)
                    .map(|(i, shape)| self.unpack_part(Op::Field(i), this, shape));
                Sym::Tuple(fields.collect::<Built<_>>()?)
            }
            Shape::Array(shapes) => {
                let elements = shapes
                    .iter()
                    .enumerate()
                    .map(|(i, shape)| self.unpack_part(Op::Nth, &nth(i), shape));
                Sym::array(elements.collect::<Built<_>>()?)
            }
            Shape::Variant(var, variants) => {
                let tag = self.operation(Op::Tag, this, self.sort_of_variable(*var));
                let mut payloads = BTreeMap::new();
                for (variant, shapes) in (0..).zip(variants) {
                    let chosen = self.is(&tag, variant.into());
                    let fields = (0..).zip(shapes).map(|(field, shape)| {
                        self.unpack_when(&chosen, Op::Payload { variant, field }, this, shape)
                    });
                    payloads.insert(variant, fields.collect::<Built<_>>()?);
                }
                Sym::Variant(tag, Rc::new(payloads))
            }
            Shape::List(var, shapes) => {
                let length = self.operation(Op::Len, this, self.sort_of_variable(*var));
                let elements = shapes.iter().enumerate().map(|(i, shape)| {
                    let there = self.reaches(&length, i);
                    self.unpack_when(&there, Op::Nth, &nth(i), shape)
                });
                let elements = elements.collect::<Built<_>>()?;
                Sym::List(length, elements)
            }
            Shape::Set(members) => {
                let entries = members
                    .iter()
                    .map(|(key, _)| self.unpack_entry(whole, key, None));
                Sym::Keyed(Collection::Set, entries.collect::<Built<_>>()?)
            }
            Shape::Map(slots) => {
                let entries = slots
                    .iter()
                    .map(|(key, _, shape)| self.unpack_entry(whole, key, Some(shape)));
                Sym::Keyed(Collection::Map, entries.collect::<Built<_>>()?)
            }
        })
    }

    fn unpack_entry(&mut self, whole: &Leaf, key: &Value, shape: Option<&Shape>) -> Built<Entry> {
        let args = [whole.clone(), Leaf::constant(key.clone())];
        let present = self.operation(Op::Contains, &args, BOOL);
        let value = shape.map_or(Ok(Sym::UNIT), |shape| {
            self.unpack_when(&present, Op::Index, &args, shape)
        })?;
        Ok(Entry {
            key: key.clone(),
            present,
            value,
        })
    }

    fn unpack_when(&mut self, there: &Leaf, op: Op, args: &[Leaf], shape: &Shape) -> Built<Sym> {
        let part = self.when(there, &mut |builder| builder.unpack_part(op, args, shape))?;
        Ok(part.expect("a shape has room only for parts that may be there"))
    }

    fn unpack_part(&mut self, op: Op, args: &[Leaf], shape: &Shape) -> Built<Sym> {
        let sort = if let Shape::Whole(var) = shape {
            self.sort_of_variable(*var)
        } else {
            OPAQUE
        };
        let part = self.operation(op, args, sort);
        self.unpack(&part, shape)
    }

    fn sort_of_variable(&self, var: VarId) -> Sort {
        sort_of(self.types(), self.shared.target.variables[var.index()].ty)
    }
}

/// The shape of a set or a map, less the keys that are plainly as they were.
fn changed_entries(shape: &Shape, old: &Sym, new: &Sym) -> Option<Shape> {
    let (Sym::Keyed(_, old), Sym::Keyed(_, new)) = (old, new) else {
        return None;
    };
    let differs = |key: &Value| find(old, key) != find(new, key);
    Some(match shape {
        Shape::Set(all) => Shape::Set(all.iter().filter(|it| differs(&it.0)).cloned().collect()),
        Shape::Map(all) => Shape::Map(all.iter().filter(|it| differs(&it.0)).cloned().collect()),
        _ => return None,
    })
}
