//! Values as a whole: putting them together, comparing them, and checking them against a type.

use super::builder::{Builder, Built};
use super::keyed::find;
use super::shapes::MAX_KEYS;
use super::sym::{BOOL, Leaf, OPAQUE, Sort, Sym};
use mcspec_ir::interp::apply;
use mcspec_ir::{Cmp, Collection, Op, Type, TypeId, Value};

impl Builder<'_> {
    /// The value in one piece.
    pub fn pack(&mut self, value: &Sym) -> Leaf {
        match value {
            Sym::Leaf(leaf) => leaf.clone(),
            Sym::Tuple(parts) => self.whole(Op::Tuple, parts, OPAQUE),
            Sym::Variant(tag, payloads) => {
                let mut packed = None;
                for (&variant, fields) in payloads.iter() {
                    let this = self.whole(Op::Variant(variant), fields, OPAQUE);
                    let chosen = self.is(tag, variant.into());
                    packed = Some(
                        packed.map_or(this.clone(), |other| self.select(&chosen, &this, &other)),
                    );
                }
                packed.expect("a value is of some variant")
            }
            Sym::List(length, parts) => {
                let flagged = parts
                    .iter()
                    .enumerate()
                    .flat_map(|(i, part)| [self.reaches(length, i).into(), part.clone()]);
                let flagged: Vec<Sym> = flagged.collect();
                self.whole(Op::Gather(Collection::List), &flagged, OPAQUE)
            }
            Sym::Keyed(collection, entries) => {
                let width = if *collection == Collection::Map { 3 } else { 2 };
                let flagged = entries.iter().flat_map(|entry| {
                    [
                        entry.present.clone().into(),
                        Sym::constant(entry.key.clone()),
                        entry.value.clone(),
                    ]
                    .into_iter()
                    .take(width)
                });
                self.whole(
                    Op::Gather(*collection),
                    &flagged.collect::<Vec<_>>(),
                    OPAQUE,
                )
            }
        }
    }

    /// An operation on its operands in one piece each.
    pub fn whole(&mut self, op: Op, operands: &[Sym], sort: Sort) -> Leaf {
        let leaves: Vec<Leaf> = operands.iter().map(|operand| self.pack(operand)).collect();
        let values: Option<Vec<Value>> = leaves.iter().map(|leaf| leaf.value().cloned()).collect();
        // Reading a part of a constant is left to its callers, which know whether it is there.
        let reads_part = matches!(op, Op::Nth | Op::Payload { .. } | Op::Field(_) | Op::Tag);
        match values
            .filter(|_| !reads_part)
            .map(|values| apply(op, &values, self.types()))
        {
            Some(Ok(value)) => Leaf::constant(value),
            _ => self.operation(op, &leaves, sort),
        }
    }

    pub fn equal(&mut self, a: &Sym, b: &Sym) -> Leaf {
        if let (Sym::Leaf(a), Sym::Leaf(b)) = (a, b) {
            return self.compare(Cmp::Eq, a, b);
        }
        match (a.opened(usize::MAX), b.opened(usize::MAX)) {
            (Sym::Tuple(a), Sym::Tuple(b)) => self.all_equal(&a, &b),
            (Sym::Variant(a_tag, a), Sym::Variant(b_tag, b)) => {
                let mut equal = self.compare(Cmp::Eq, &a_tag, &b_tag);
                let tag = if a_tag.value().is_some() {
                    a_tag
                } else {
                    b_tag
                };
                for (variant, fields) in a.iter().filter(|(_, fields)| !fields.is_empty()) {
                    if let (Some(others), None | Some(true)) = (b.get(variant), equal.truth()) {
                        let (chosen, same) = (
                            self.is(&tag, (*variant).into()),
                            self.all_equal(fields, others),
                        );
                        let agree = self.implies(&chosen, &same);
                        equal = self.and(&equal, &agree);
                    }
                }
                equal
            }
            (Sym::List(a_length, a), Sym::List(b_length, b)) => {
                let mut equal = self.compare(Cmp::Eq, &a_length, &b_length);
                let length = if a_length.value().is_some() {
                    a_length
                } else {
                    b_length
                };
                for (i, (a, b)) in a.iter().zip(b.iter()).enumerate() {
                    let (used, same) = (self.reaches(&length, i), self.equal(a, b));
                    let agree = self.implies(&used, &same);
                    equal = self.and(&equal, &agree);
                }
                equal
            }
            (Sym::Keyed(_, a), Sym::Keyed(_, b)) => {
                let mut equal = Leaf::bool(true);
                for entry in a.iter() {
                    let agree = match find(&b, &entry.key) {
                        None => self.not(&entry.present),
                        Some(other) => {
                            let both = self.compare(Cmp::Eq, &entry.present, &other.present);
                            let same = self.equal(&entry.value, &other.value);
                            let same = self.implies(&entry.present, &same);
                            self.and(&both, &same)
                        }
                    };
                    equal = self.and(&equal, &agree);
                }
                for entry in b.iter().filter(|entry| find(&a, &entry.key).is_none()) {
                    let absent = self.not(&entry.present);
                    equal = self.and(&equal, &absent);
                }
                equal
            }
            _ => self.whole(Op::Compare(Cmp::Eq), &[a.clone(), b.clone()], BOOL),
        }
    }

    /// `cmp` is one of the orders.
    pub fn ordered(&mut self, cmp: Cmp, a: &Sym, b: &Sym) -> Leaf {
        match (a.opened(MAX_KEYS), b.opened(MAX_KEYS)) {
            (Sym::Leaf(a), Sym::Leaf(b)) => self.compare(cmp, &a, &b),
            (Sym::Tuple(a), Sym::Tuple(b)) => {
                let all_equal = Leaf::bool(cmp.accepts(std::cmp::Ordering::Equal));
                a.iter()
                    .zip(b.iter())
                    .rev()
                    .fold(all_equal, |later, (a, b)| {
                        let (tie, here) = (self.equal(a, b), self.ordered(cmp, a, b));
                        self.select(&tie, &later, &here)
                    })
            }
            _ => self.whole(Op::Compare(cmp), &[a.clone(), b.clone()], BOOL),
        }
    }

    /// Faults unless the value fits the type, and gives it with what is then known of it.
    pub fn check(&mut self, value: Sym, ty: TypeId) -> Built<Sym> {
        let fits = self.fits(&value, ty);
        self.require(&fits)?;
        Ok(match (value, self.types().bounds(ty)) {
            (Sym::Leaf(leaf), Some((low, high))) => Leaf {
                low: leaf.low.max(low),
                high: leaf.high.min(high),
                ..leaf
            }
            .into(),
            (value, _) => value,
        })
    }

    pub fn fits(&mut self, value: &Sym, ty: TypeId) -> Leaf {
        let types = self.types();
        if !types.is_refined(ty) {
            return Leaf::bool(true);
        }
        let mut fits = Leaf::bool(true);
        let mut parts: Vec<(Leaf, Sym, TypeId)> = Vec::new();
        match (value, &types[ty]) {
            (Sym::Leaf(leaf), Type::Range(low, high)) => return self.within(leaf, *low, *high),
            (Sym::Leaf(_), _) => {
                return self.whole(Op::Fits(ty), std::slice::from_ref(value), BOOL);
            }
            (Sym::Tuple(fields), _) => {
                parts.extend(
                    (0..)
                        .zip(fields.iter())
                        .map(|(i, field)| (Leaf::bool(true), field.clone(), types.field(ty, 0, i))),
                );
            }
            (Sym::Variant(tag, payloads), Type::Enum { variants, .. }) => {
                let (first, last) = types.tags(variants);
                let is_open = |variant: u32| (first..=last).contains(&variant.into());
                if !payloads.keys().copied().all(is_open) {
                    fits = self.within(tag, first, last);
                }
                for (&variant, fields) in payloads.iter() {
                    if fields.is_empty() || !is_open(variant) {
                        continue;
                    }
                    let chosen = self.is(tag, variant.into());
                    parts.extend((0..).zip(fields).map(|(i, field)| {
                        (chosen.clone(), field.clone(), types.field(ty, variant, i))
                    }));
                }
            }
            (Sym::Variant(..), _) => unreachable!("a value has the form of its type"),
            (Sym::List(length, elements), declared) => {
                if let Type::List(_, Some(capacity)) = declared {
                    fits = self.compare(Cmp::Le, length, &Leaf::int(*capacity as i64));
                }
                for (i, element) in elements.iter().enumerate() {
                    parts.push((self.reaches(length, i), element.clone(), types.element(ty)));
                }
            }
            (Sym::Keyed(_, entries), declared) => {
                for entry in entries.iter() {
                    let key = Sym::constant(entry.key.clone());
                    let sides = [key, entry.value.clone()].into_iter().zip(declared.parts());
                    parts.extend(sides.map(|(side, ty)| (entry.present.clone(), side, ty)));
                }
            }
        }
        for (used, part, ty) in parts {
            if !types.is_refined(ty) {
                continue;
            }
            // A part in one piece that is not in use may be of any form, so must not be looked into.
            let part = part.map_leaves(&mut |leaf| match (leaf.kind, leaf.value()) {
                (TypeId::OPAQUE, None) => self.select(&used, leaf, &Leaf::constant(Value::UNIT)),
                _ => leaf.clone(),
            });
            let part_fits = self.fits(&part, ty);
            let part_fits = self.implies(&used, &part_fits);
            fits = self.and(&fits, &part_fits);
        }
        fits
    }

    fn all_equal(&mut self, a: &[Sym], b: &[Sym]) -> Leaf {
        let mut equal = Leaf::bool(true);
        for (a, b) in a.iter().zip(b) {
            if equal.truth() != Some(false) {
                let same = self.equal(a, b);
                equal = self.and(&equal, &same);
            }
        }
        equal
    }
}
