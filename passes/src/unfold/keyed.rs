//! Operations on sets and maps whose possible keys are known.

use super::builder::{Builder, Built};
use super::shapes::MAX_KEYS;
use super::sym::{Entry, Leaf, Sym};
use mcspec_ir::{Arith, Collection, Op, Value};
use std::collections::BTreeMap;
use std::rc::Rc;

pub(super) fn find<'a>(entries: &'a [Entry], key: &Value) -> Option<&'a Entry> {
    entries
        .binary_search_by(|entry| entry.key.cmp(key))
        .ok()
        .map(|at| &entries[at])
}

impl Builder<'_> {
    /// `None` leaves the operation to be done on whole values.
    pub fn on_keyed(
        &mut self,
        op: Op,
        collection: Collection,
        entries: &[Entry],
        rest: &[Sym],
    ) -> Built<Option<Sym>> {
        let rebuilt = |entries: Vec<Entry>| {
            Sym::Keyed(
                collection,
                entries
                    .into_iter()
                    .filter(|entry| entry.present.truth() != Some(false))
                    .collect(),
            )
        };
        let always = Leaf::bool(true);
        Ok(Some(match (op, rest) {
            (Op::Len, _) => self
                .count(entries.iter().map(|entry| &entry.present))?
                .into(),
            (Op::IsEmpty, _) => {
                let any = self.any(entries.iter().map(|entry| &entry.present));
                self.not(&any).into()
            }
            (Op::Contains, [key]) => {
                let hits = self.hits(entries, key)?;
                self.any(hits.iter().map(|(hit, _)| hit)).into()
            }
            (Op::Index | Op::Get, [key]) => {
                let hits = self.hits(entries, key)?;
                let found = self.any(hits.iter().map(|(hit, _)| hit));
                let value = self.first_hit(
                    hits.into_iter()
                        .map(|(hit, entry)| (hit, entry.value.clone())),
                )?;
                match (op, value) {
                    (Op::Index, Some(value)) => self.require(&found).map(|()| value)?,
                    (Op::Index, None) => return self.fault(),
                    (_, value) => {
                        let tag = self.select(&found, &Leaf::int(1), &Leaf::int(0));
                        let some = value.map(|value| (1, vec![value]));
                        Sym::Variant(
                            tag,
                            Rc::new([(0, Vec::new())].into_iter().chain(some).collect()),
                        )
                    }
                }
            }
            (Op::First | Op::Last, _) if collection == Collection::Set => {
                let mut members: Vec<_> = entries
                    .iter()
                    .map(|entry| (entry.present.clone(), Sym::constant(entry.key.clone())))
                    .collect();
                if op == Op::Last {
                    members.reverse();
                }
                let any = self.any(entries.iter().map(|entry| &entry.present));
                self.require(&any)?;
                return self.first_hit(members.into_iter());
            }
            (Op::With, [key]) => return self.insert(collection, entries, &always, key, &Sym::UNIT),
            (Op::Put, [key, value]) => {
                return self.insert(collection, entries, &always, key, value);
            }
            (Op::Update, [key, value]) => {
                let hits = self.hits(entries, key)?;
                let found = self.any(hits.iter().map(|(hit, _)| hit));
                self.require(&found)?;
                return self.insert(collection, entries, &always, key, value);
            }
            (Op::Without, [key]) => {
                let mut kept = entries.to_vec();
                for entry in &mut kept {
                    let named = self.names(key, entry)?;
                    let other = self.not(&named);
                    entry.present = self.and(&entry.present, &other);
                }
                rebuilt(kept)
            }
            (Op::Union | Op::Intersection | Op::Difference | Op::IsSubset, [other]) => {
                let Sym::Keyed(_, others) = other.opened(MAX_KEYS) else {
                    return Ok(None);
                };
                let combined = self.combine(op, entries, &others);
                if op != Op::IsSubset {
                    return Ok(Some(rebuilt(combined)));
                }
                let outside = self.any(combined.iter().map(|entry| &entry.present));
                self.not(&outside).into()
            }
            (Op::Keys, _) => {
                let keys = entries.iter().map(|entry| Entry {
                    value: Sym::UNIT,
                    ..entry.clone()
                });
                Sym::Keyed(Collection::Set, keys.collect())
            }
            (Op::Values, _) => {
                let values = entries
                    .iter()
                    .map(|entry| (entry.present.clone(), entry.value.clone()));
                self.gather(Collection::List, &values.collect::<Vec<_>>())?
            }
            _ => return Ok(None),
        }))
    }

    /// Puts a key in where the guard holds. `None` if the key could be too many things.
    pub fn insert(
        &mut self,
        collection: Collection,
        entries: &[Entry],
        guard: &Leaf,
        key: &Sym,
        value: &Sym,
    ) -> Built<Option<Sym>> {
        let Some(candidates) = key.candidates(MAX_KEYS) else {
            return Ok(None);
        };
        self.spend(entries.len() / 8 + candidates.len())?;
        let mut entries = entries.to_vec();
        for candidate in candidates {
            let named = self.equal(key, &Sym::constant(candidate.clone()));
            let put = self.and(guard, &named);
            match entries.binary_search_by(|entry| entry.key.cmp(&candidate)) {
                Ok(at) => {
                    let entry = &mut entries[at];
                    entry.present = self.or(&entry.present, &put);
                    entry.value = self.either_of(&put, value, &entry.value)?;
                }
                Err(_) if put.truth() == Some(false) => {}
                Err(at) => entries.insert(
                    at,
                    Entry {
                        key: candidate,
                        present: put,
                        value: value.clone(),
                    },
                ),
            }
        }
        Ok((entries.len() <= 2 * MAX_KEYS).then(|| Sym::Keyed(collection, entries.into())))
    }

    pub fn any<'a>(&mut self, flags: impl Iterator<Item = &'a Leaf>) -> Leaf {
        flags.fold(Leaf::bool(false), |any, flag| self.or(&any, flag))
    }

    fn count<'a>(&mut self, mut flags: impl Iterator<Item = &'a Leaf>) -> Built<Leaf> {
        flags.try_fold(Leaf::int(0), |count, flag| {
            let one = self.select(flag, &Leaf::int(1), &Leaf::int(0));
            self.arith(Arith::Add, &count, &one)
        })
    }

    fn names(&mut self, key: &Sym, entry: &Entry) -> Built<Leaf> {
        self.spend(1)?;
        Ok(self.equal(key, &Sym::constant(entry.key.clone())))
    }

    /// The entries that the key may name, each with whether it does and is present.
    fn hits<'a>(&mut self, entries: &'a [Entry], key: &Sym) -> Built<Vec<(Leaf, &'a Entry)>> {
        if let Some(key) = key.value() {
            return Ok(find(entries, key)
                .map(|entry| (entry.present.clone(), entry))
                .into_iter()
                .collect());
        }
        let mut hits = Vec::new();
        for entry in entries {
            let named = self.names(key, entry)?;
            let hit = self.and(&named, &entry.present);
            if hit.truth() != Some(false) {
                hits.push((hit, entry));
            }
        }
        Ok(hits)
    }

    /// The first value whose flag holds; rubbish if none does.
    fn first_hit(
        &mut self,
        flagged: impl DoubleEndedIterator<Item = (Leaf, Sym)>,
    ) -> Built<Option<Sym>> {
        let mut later = None;
        for (flag, value) in flagged.rev() {
            later = Some(match later {
                None => value,
                Some(later) => self.either_of(&flag, &value, &later)?,
            });
        }
        Ok(later)
    }

    /// For `IsSubset`, the difference.
    fn combine(&mut self, op: Op, left: &[Entry], right: &[Entry]) -> Vec<Entry> {
        let mut both: BTreeMap<&Value, [Leaf; 2]> = BTreeMap::new();
        for (side, entries) in [left, right].into_iter().enumerate() {
            for entry in entries {
                both.entry(&entry.key)
                    .or_insert([Leaf::bool(false), Leaf::bool(false)])[side] =
                    entry.present.clone();
            }
        }
        let member = |(key, [a, b]): (&Value, [Leaf; 2])| {
            let present = match op {
                Op::Union => self.or(&a, &b),
                Op::Intersection => self.and(&a, &b),
                _ => self.select(&b, &Leaf::bool(false), &a),
            };
            Entry {
                key: key.clone(),
                present,
                value: Sym::UNIT,
            }
        };
        both.into_iter().map(member).collect()
    }
}
