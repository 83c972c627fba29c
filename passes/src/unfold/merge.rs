//! One value that stands for one of several, part by part.

use super::builder::{Builder, Built};
use super::scalar::hull;
use super::shapes::MAX_KEYS;
use super::sym::{Atom, Entry, Leaf, Sym};
use mcspec_ir::{Block, Root, Stmt, TypeId, Value};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// What decides between the alternatives.
pub(super) enum Decider<'a> {
    /// The first of two if this holds.
    Condition(&'a Leaf),
    Index(&'a Leaf),
    /// The one whose block has just run. Each block gets the assignments for its alternative.
    Branches(&'a mut [Block]),
}

impl Builder<'_> {
    pub fn either_of(&mut self, condition: &Leaf, then: &Sym, otherwise: &Sym) -> Built<Sym> {
        match condition.truth() {
            Some(truth) => Ok(if truth { then } else { otherwise }.clone()),
            None => self.merge(
                &[Some(then.clone()), Some(otherwise.clone())],
                &mut Decider::Condition(condition),
            ),
        }
    }

    /// The option at an index that is valid wherever the result matters. There is at least one.
    pub fn one_of(&mut self, index: &Leaf, options: &[Sym]) -> Built<Sym> {
        let last = options.len() as i64 - 1;
        let possible = index.low.clamp(0, last)..=index.high.clamp(0, last);
        if possible.start() == possible.end() {
            return Ok(options[*possible.start() as usize].clone());
        }
        let options: Vec<_> = (0..)
            .zip(options)
            .map(|(i, option)| possible.contains(&i).then(|| option.clone()))
            .collect();
        self.merge(&options, &mut Decider::Index(index))
    }

    /// An alternative is `None` where the result does not matter; at least one is not.
    pub fn merge(&mut self, alternatives: &[Option<Sym>], decider: &mut Decider) -> Built<Sym> {
        self.spend(alternatives.len())?;
        let first = alternatives
            .iter()
            .flatten()
            .next()
            .expect("an alternative matters");
        // A local of one branch is not there after another, so it needs a new one.
        let always_there = first.value().is_some() || !matches!(decider, Decider::Branches(_));
        if alternatives
            .iter()
            .all(|other| other.as_ref().map_or(always_there, |other| other == first))
        {
            return Ok(first.clone());
        }
        let opened = column(alternatives, |value| Some(value.opened(MAX_KEYS)));
        if opened
            .iter()
            .flatten()
            .any(|value| matches!(value, Sym::Leaf(_)))
        {
            let leaves = self.pack_each(alternatives, decider)?;
            return Ok(self.merge_leaves(&leaves, decider).into());
        }
        let header = column(&opened, |value| match value {
            Sym::Variant(leaf, _) | Sym::List(leaf, _) => Some(leaf.clone()),
            _ => None,
        });
        Ok(
            match opened
                .iter()
                .flatten()
                .next()
                .expect("an alternative matters")
            {
                Sym::Tuple(_) => Sym::Tuple(self.merge_parts(&opened, &sequence, decider)?.into()),
                Sym::List(..) => {
                    let parts = self.merge_parts(&opened, &sequence, decider)?;
                    Sym::List(self.merge_leaves(&header, decider), parts.into())
                }
                Sym::Variant(..) => {
                    let tags: BTreeSet<u32> = opened
                        .iter()
                        .flatten()
                        .flat_map(|value| payloads(value).keys().copied())
                        .collect();
                    let mut merged = BTreeMap::new();
                    for tag in tags {
                        let fields =
                            |value: &Sym| payloads(value).get(&tag).cloned().unwrap_or_default();
                        merged.insert(tag, self.merge_parts(&opened, &fields, decider)?);
                    }
                    Sym::Variant(self.merge_leaves(&header, decider), Rc::new(merged))
                }
                Sym::Keyed(collection, _) => {
                    Sym::Keyed(*collection, self.merge_entries(&opened, decider)?.into())
                }
                Sym::Leaf(_) => unreachable!("leaves were handled above"),
            },
        )
    }

    fn merge_parts(
        &mut self,
        wholes: &[Option<Sym>],
        parts_of: &dyn Fn(&Sym) -> Vec<Sym>,
        decider: &mut Decider,
    ) -> Built<Vec<Sym>> {
        let parts = column(wholes, |whole| Some(parts_of(whole)));
        let longest = parts.iter().flatten().map(Vec::len).max().unwrap_or(0);
        (0..longest)
            .map(|i| self.merge(&column(&parts, |parts| parts.get(i).cloned()), decider))
            .collect()
    }

    fn merge_entries(
        &mut self,
        wholes: &[Option<Sym>],
        decider: &mut Decider,
    ) -> Built<Vec<Entry>> {
        let keys: BTreeSet<&Value> = wholes
            .iter()
            .flatten()
            .flat_map(entries)
            .map(|entry| &entry.key)
            .collect();
        let merged = keys.into_iter().map(|key| {
            let find = |whole: &Sym| super::keyed::find(entries(whole), key).cloned();
            let present = column(wholes, |whole| {
                Some(find(whole).map_or(Leaf::bool(false), |entry| entry.present))
            });
            let value = self.merge(&column(wholes, |whole| Some(find(whole)?.value)), decider)?;
            Ok(Entry {
                key: key.clone(),
                present: self.merge_leaves(&present, decider),
                value,
            })
        });
        merged.collect()
    }

    fn pack_each(
        &mut self,
        alternatives: &[Option<Sym>],
        decider: &mut Decider,
    ) -> Built<Vec<Option<Leaf>>> {
        let mut leaves = Vec::new();
        for (i, alternative) in alternatives.iter().enumerate() {
            leaves.push(match (alternative, &mut *decider) {
                (None, _) => None,
                (Some(Sym::Leaf(leaf)), _) => Some(leaf.clone()),
                (Some(value), Decider::Branches(blocks)) => {
                    let (code, leaf) = self.capture(|builder| Ok(builder.pack(value)))?;
                    blocks[i].extend(code);
                    leaf
                }
                (Some(value), _) => Some(self.pack(value)),
            });
        }
        Ok(leaves)
    }

    fn merge_leaves(&mut self, leaves: &[Option<Leaf>], decider: &mut Decider) -> Leaf {
        let sort = hull(leaves.iter().flatten());
        let first = leaves
            .iter()
            .flatten()
            .next()
            .expect("an alternative matters");
        let is_constant = matches!(first.atom, Atom::Const(_));
        let stand_in = match (&*decider, sort.0) {
            (Decider::Branches(_), TypeId::BOOL) if !is_constant => Leaf::bool(false),
            (Decider::Branches(_), TypeId::INT) if !is_constant => Leaf::int(sort.1),
            (Decider::Branches(_), _) if !is_constant => Leaf::constant(Value::UNIT),
            _ => first.clone(),
        };
        let leaves: Vec<Leaf> = leaves
            .iter()
            .map(|leaf| leaf.as_ref().unwrap_or(&stand_in).clone())
            .collect();
        match decider {
            _ if leaves.iter().all(|leaf| leaf.atom == first.atom) => {
                Leaf::new(first.atom.clone(), sort)
            }
            Decider::Condition(condition) => self.select(condition, &leaves[0], &leaves[1]),
            Decider::Index(index) => self.pick(index, &leaves),
            Decider::Branches(blocks) => {
                let (local, merged) = self.fresh(sort);
                for (block, leaf) in blocks.iter_mut().zip(&leaves) {
                    block.push(Stmt::assign(Root::Local(local), self.operand(leaf)));
                }
                merged
            }
        }
    }
}

fn column<T, U>(rows: &[Option<T>], part: impl Fn(&T) -> Option<U>) -> Vec<Option<U>> {
    rows.iter()
        .map(|row| row.as_ref().and_then(&part))
        .collect()
}

fn sequence(value: &Sym) -> Vec<Sym> {
    let (Sym::Tuple(parts) | Sym::List(_, parts)) = value else {
        unreachable!("alternatives have one type")
    };
    parts.to_vec()
}

fn payloads(value: &Sym) -> &BTreeMap<u32, Vec<Sym>> {
    let Sym::Variant(_, payloads) = value else {
        unreachable!("alternatives have one type")
    };
    payloads
}

fn entries(value: &Sym) -> &[Entry] {
    let Sym::Keyed(_, entries) = value else {
        unreachable!("alternatives have one type")
    };
    entries
}
