//! Operations on lists whose elements are apart, and collections built from their elements.

use super::builder::{Builder, Built};
use super::sym::{Leaf, OPAQUE, Sym};
use mcspec_ir::{Arith, Cmp, Collection, Op};

/// Appending at an unknown length touches every element, so a list built that way is quadratic.
const MAX_FILTERED: usize = 48;

impl Builder<'_> {
    /// `None` leaves the operation to be done on whole values.
    pub fn on_list(
        &mut self,
        op: Op,
        length: &Leaf,
        elements: &[Sym],
        rest: &[Sym],
    ) -> Built<Option<Sym>> {
        Ok(Some(match (op, rest) {
            (Op::Len, _) => length.clone().into(),
            (Op::IsEmpty, _) => self.is(length, 0).into(),
            (Op::Contains, [wanted]) => {
                let mut found = Leaf::bool(false);
                for (there, element) in self.flagged(length, elements) {
                    let same = self.equal(&element, wanted);
                    let hit = self.and(&there, &same);
                    found = self.or(&found, &hit);
                }
                found.into()
            }
            (Op::Index | Op::Nth | Op::First | Op::Last | Op::Update | Op::Rest, _)
                if elements.is_empty() =>
            {
                return self.fault();
            }
            (Op::Nth, [index]) => self.one_of(&index.scalar(), elements)?,
            (Op::Index, [index]) => self.element_at(&index.scalar(), length, elements)?,
            (Op::First, _) => self.element_at(&Leaf::int(0), length, elements)?,
            (Op::Last, _) => {
                let last = self.offset(length, -1);
                self.element_at(&last, length, elements)?
            }
            (Op::Update, [index, value]) => {
                let index = index.scalar();
                self.require_index(&index, length)?;
                Sym::List(
                    length.clone(),
                    self.replaced(elements, &index, value)?.into(),
                )
            }
            (Op::Rest, _) => {
                self.require_index(&Leaf::int(0), length)?;
                let shorter = self.offset(
                    &Leaf {
                        low: length.low.max(1),
                        ..length.clone()
                    },
                    -1,
                );
                Sym::List(shorter, elements[1..].into())
            }
            (Op::Append, [value]) => self.append(length, elements, &Leaf::bool(true), value)?,
            (Op::Concat, [other]) => {
                let Sym::List(other_length, others) = other.opened(MAX_FILTERED) else {
                    return Ok(None);
                };
                let mut all = self.flagged(length, elements);
                all.extend(self.flagged(&other_length, &others));
                self.gather(Collection::List, &all)?
            }
            (Op::Take | Op::Skip, [count]) => {
                let mut kept = self.flagged(length, elements);
                for (i, (there, _)) in kept.iter_mut().enumerate() {
                    let cmp = if op == Op::Take { Cmp::Gt } else { Cmp::Le };
                    let wanted = self.compare(cmp, &count.scalar(), &Leaf::int(i as i64));
                    *there = self.and(there, &wanted);
                }
                self.gather(Collection::List, &kept)?
            }
            _ => return Ok(None),
        }))
    }

    /// Each element that a list may have, with whether it does.
    pub fn flagged(&mut self, length: &Leaf, elements: &[Sym]) -> Vec<(Leaf, Sym)> {
        elements
            .iter()
            .enumerate()
            .map(|(i, element)| (self.reaches(length, i), element.clone()))
            .collect()
    }

    /// The collection of the items whose flags hold. For a map, each item is a pair.
    pub fn gather(&mut self, collection: Collection, items: &[(Leaf, Sym)]) -> Built<Sym> {
        let items: Vec<&(Leaf, Sym)> = items
            .iter()
            .filter(|(flag, _)| flag.truth() != Some(false))
            .collect();
        let certain = items.iter().all(|(flag, _)| flag.truth() == Some(true));
        if certain
            && let Some(values) = items
                .iter()
                .map(|(_, item)| item.value().cloned())
                .collect()
        {
            let list = Sym::constant(mcspec_ir::Value::list(values));
            return Ok(self.whole(Op::Convert(collection), &[list], OPAQUE).into());
        }
        if certain && collection == Collection::List {
            return Ok(Sym::array(
                items.iter().map(|(_, item)| item.clone()).collect(),
            ));
        }
        let (code, apart) = self.capture(|builder| builder.gather_apart(collection, &items))?;
        if let Some(Some(gathered)) = apart {
            self.code.extend(code);
            return Ok(gathered);
        }
        let flagged: Vec<Sym> = items
            .iter()
            .flat_map(|(flag, item)| [flag.clone().into(), item.clone()])
            .collect();
        Ok(match collection {
            Collection::Map => {
                let pairs = self.whole(Op::Gather(Collection::List), &flagged, OPAQUE);
                self.whole(Op::Convert(collection), &[pairs.into()], OPAQUE)
                    .into()
            }
            _ => self.whole(Op::Gather(collection), &flagged, OPAQUE).into(),
        })
    }

    fn gather_apart(
        &mut self,
        collection: Collection,
        items: &[&(Leaf, Sym)],
    ) -> Built<Option<Sym>> {
        let mut gathered = match collection {
            Collection::List if items.len() > MAX_FILTERED => return Ok(None),
            Collection::List => Sym::array(Vec::new()),
            _ => Sym::Keyed(collection, [].into()),
        };
        for (flag, item) in items {
            let grown = match (&gathered, item.opened(2)) {
                (Sym::List(length, elements), _) => {
                    Some(self.append(length, elements, flag, item)?)
                }
                (Sym::Keyed(Collection::Set, entries), _) => {
                    self.insert(collection, entries, flag, item, &Sym::UNIT)?
                }
                (Sym::Keyed(_, entries), Sym::Tuple(pair)) => {
                    self.insert(collection, entries, flag, &pair[0], &pair[1])?
                }
                _ => None,
            };
            let Some(grown) = grown else { return Ok(None) };
            gathered = grown;
        }
        Ok(Some(gathered))
    }

    /// Where the guard is false the new element lands past the end, where it does not matter.
    fn append(&mut self, length: &Leaf, elements: &[Sym], guard: &Leaf, value: &Sym) -> Built<Sym> {
        let mut elements = self.replaced(elements, length, value)?;
        if length.high >= elements.len() as i64 {
            elements.push(value.clone());
        }
        let step = self.select(guard, &Leaf::int(1), &Leaf::int(0));
        Ok(Sym::List(
            self.arith(Arith::Add, length, &step)?,
            elements.into(),
        ))
    }

    fn replaced(&mut self, elements: &[Sym], index: &Leaf, value: &Sym) -> Built<Vec<Sym>> {
        self.spend(elements.len() / 8)?;
        let element = |(i, element): (i64, &Sym)| {
            let here = self.is(index, i);
            self.either_of(&here, value, element)
        };
        (0..).zip(elements).map(element).collect()
    }

    fn element_at(&mut self, index: &Leaf, length: &Leaf, elements: &[Sym]) -> Built<Sym> {
        self.require_index(index, length)?;
        self.one_of(index, elements)
    }

    fn require_index(&mut self, index: &Leaf, length: &Leaf) -> Built<()> {
        let (above, below) = (
            self.compare(Cmp::Ge, index, &Leaf::int(0)),
            self.compare(Cmp::Lt, index, length),
        );
        let valid = self.and(&above, &below);
        self.require(&valid)
    }
}
