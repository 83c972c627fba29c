//! Counting and listing the values of a type.

use crate::{Type, TypeId, Types, Value};
use rustc_hash::FxHashMap;

impl Types {
    /// How many values the type has, saturating; `None` if there is no end to them.
    pub fn count(&self, id: TypeId) -> Option<u64> {
        self.count_with(id, &mut FxHashMap::default())
    }

    /// Every value of a type that has at most `limit`, in order.
    pub fn values(&self, id: TypeId, limit: u64) -> Option<Vec<Value>> {
        self.count(id).filter(|&count| count <= limit)?;
        let mut values = self.list(id);
        values.sort();
        Some(values)
    }

    fn count_with(&self, id: TypeId, seen: &mut FxHashMap<TypeId, Option<u64>>) -> Option<u64> {
        // Meeting a type again while it is being counted means that it is recursive.
        if let Some(&known) = seen.get(&id) {
            return known;
        }
        seen.insert(id, None);
        let mut product = |parts: &mut dyn Iterator<Item = TypeId>| {
            let mut total: u64 = 1;
            for part in parts {
                total = total.saturating_mul(self.count_with(part, seen)?);
            }
            Some(total)
        };
        let mut of = |part: TypeId| product(&mut [part].into_iter());
        let power = |base: u64, n: u64| base.saturating_pow(n.min(64) as u32);
        let count = match &self[id] {
            Type::Bool => 2,
            Type::Int | Type::Str | Type::Opaque | Type::List(_, None) => return None,
            Type::Range(low, high) => high.abs_diff(*low).saturating_add(1),
            Type::Array(element, length) => power(of(*element)?, *length as u64),
            Type::List(element, Some(capacity)) => match (of(*element)?, *capacity as u64) {
                (1, capacity) => capacity.saturating_add(1),
                (base, capacity) => (0..=capacity.min(64))
                    .map(|n| power(base, n))
                    .fold(0, u64::saturating_add),
            },
            Type::Set(element) => power(2, of(*element)?),
            Type::Map(key, value) => power(of(*value)?.saturating_add(1), of(*key)?),
            ty @ (Type::Tuple(_) | Type::Struct { .. }) => product(&mut ty.parts().into_iter())?,
            Type::Enum { variants, .. } => variants.iter().try_fold(0, |sum: u64, variant| {
                Some(sum.saturating_add(product(&mut variant.fields.iter().map(|field| field.1))?))
            })?,
        };
        seen.insert(id, Some(count));
        Some(count)
    }

    fn list(&self, id: TypeId) -> Vec<Value> {
        let rows = |parts: &[TypeId]| product(parts.iter().map(|&part| self.list(part)));
        let optional = |present: Vec<Value>| present.into_iter().map(Some).chain([None]).collect();
        let chosen = |row: Vec<Option<Value>>| row.into_iter().flatten().collect();
        match &self[id] {
            Type::Bool => vec![Value::Bool(false), Value::Bool(true)],
            Type::Range(low, high) => (*low..=*high).map(Value::Int).collect(),
            Type::Array(element, length) => {
                rows(&vec![*element; *length]).map(Value::list).collect()
            }
            Type::List(element, Some(capacity)) => (0..=*capacity)
                .flat_map(|n| rows(&vec![*element; n]))
                .map(Value::list)
                .collect(),
            Type::Set(element) => {
                let members = self
                    .list(*element)
                    .into_iter()
                    .map(|member| optional(vec![member]));
                product(members).map(chosen).map(Value::set).collect()
            }
            Type::Map(key, value) => {
                let values = self.list(*value);
                let entries = self.list(*key).into_iter().map(|key| {
                    let pair = |value: &Value| Value::tuple(vec![key.clone(), value.clone()]);
                    optional(values.iter().map(pair).collect())
                });
                product(entries).map(chosen).map(Value::map).collect()
            }
            ty @ (Type::Tuple(_) | Type::Struct { .. }) => {
                rows(&ty.parts()).map(Value::tuple).collect()
            }
            Type::Enum { variants, .. } => (0..)
                .zip(variants)
                .flat_map(|(tag, variant)| {
                    let parts: Vec<TypeId> = variant.fields.iter().map(|field| field.1).collect();
                    rows(&parts).map(move |fields| Value::variant(tag, fields))
                })
                .collect(),
            Type::Int | Type::Str | Type::Opaque | Type::List(_, None) => {
                unreachable!("it was counted first")
            }
        }
    }
}

/// Every way to take one item from each column, with the last column fastest.
pub fn product<T: Clone>(columns: impl Iterator<Item = Vec<T>>) -> std::vec::IntoIter<Vec<T>> {
    let mut rows: Vec<Vec<T>> = vec![Vec::new()];
    for column in columns {
        if let [only] = &column[..] {
            rows.iter_mut().for_each(|row| row.push(only.clone()));
            continue;
        }
        let extend = |row: &Vec<T>, item: &T| [&row[..], std::slice::from_ref(item)].concat();
        rows = rows
            .iter()
            .flat_map(|row| column.iter().map(|item| extend(row, item)))
            .collect();
    }
    rows.into_iter()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_agree_with_listings() {
        let mut types = Types::default();
        let three = types.add(Type::Range(-1, 1));
        let option = types.option(three);
        let cases = [
            (Type::List(three, Some(2)), 13),
            (Type::Set(option), 16),
            (Type::Map(TypeId::BOOL, three), 16),
            (Type::Array(option, 2), 16),
            (Type::Tuple(vec![three, three, TypeId::UNIT]), 9),
        ];
        for (ty, expected) in cases {
            let id = types.add(ty);
            assert_eq!(types.count(id), Some(expected));
            assert_eq!(
                Value::set(types.values(id, 100).unwrap()).items().len() as u64,
                expected
            );
        }
        let endless = types.add(Type::Set(TypeId::INT));
        assert_eq!(types.count(endless), None);
    }
}
