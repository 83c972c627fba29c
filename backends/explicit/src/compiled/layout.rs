//! Where each scalar variable lies in the words of a state.

use crate::interner::Interner;
use mcspec_ir::{Model, Type, TypeId, Value, VarId};

/// A gap is filled only this many words back, which keeps neighbours together.
const WORDS_BACK: usize = 4;

pub(super) struct Layout {
    pub width: usize,
    fields: Vec<Field>,
}

/// It never crosses from one word into the next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Field {
    pub word: usize,
    pub shift: u32,
    pub bits: u32,
    /// The number that is stored as zero.
    pub base: i64,
    /// `BOOL`, `INT`, or `OPAQUE` for the number of an interned value.
    pub kind: TypeId,
}

impl Layout {
    pub fn of(model: &Model) -> Layout {
        let mut used: Vec<u32> = vec![0];
        let place = |variable: &mcspec_ir::Variable| {
            let (kind, base, bits) = match model.types[variable.ty] {
                Type::Bool => (TypeId::BOOL, 0, 1),
                Type::Int => (TypeId::INT, 0, 64),
                Type::Range(low, high) => {
                    (TypeId::INT, low, 64 - high.abs_diff(low).leading_zeros())
                }
                _ => (TypeId::OPAQUE, 0, 32),
            };
            let recent = used.len().saturating_sub(WORDS_BACK)..used.len();
            let word = recent
                .into_iter()
                .find(|&word| used[word] + bits <= 64)
                .unwrap_or(used.len());
            used.resize(used.len().max(word + 1), 0);
            used[word] += bits;
            Field {
                word,
                shift: (used[word] - bits) % 64,
                bits,
                base,
                kind,
            }
        };
        let fields = model.variables.iter().map(place).collect();
        Layout {
            width: used.len(),
            fields,
        }
    }

    pub fn field(&self, var: VarId) -> Field {
        self.fields[var.index()]
    }

    pub fn pack(&self, values: &[Value], interner: &Interner, words: &mut [u64]) {
        words.fill(0);
        for (field, value) in self.fields.iter().zip(values) {
            let raw = match field.kind {
                TypeId::OPAQUE => interner.intern(value),
                _ => value.number().wrapping_sub(field.base) as u64,
            };
            words[field.word] |= raw << field.shift;
        }
    }

    pub fn unpack(&self, words: &[u64], interner: &Interner) -> Vec<Value> {
        let value =
            |field: &Field| match (field.kind, words[field.word] >> field.shift & field.mask()) {
                (TypeId::BOOL, raw) => Value::Bool(raw != 0),
                (TypeId::INT, raw) => Value::Int(field.base.wrapping_add(raw as i64)),
                (_, raw) => interner.get(raw).clone(),
            };
        self.fields.iter().map(value).collect()
    }
}

impl Field {
    /// Before it is shifted into place.
    pub fn mask(self) -> u64 {
        u64::MAX.checked_shr(64 - self.bits).unwrap_or(0)
    }
}
