//! Values in the notation of abstract state machines.
//!
//! There, an `Option` is a value that may be `undef`, a tuple of one integer is a floating-point
//! number, and a variable that is a bare map or set is a function or a relation.

use crate::interp::decode_float;
use crate::{Change, Edit, Type, TypeId, Types, Value, Variable};
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

/// How values are written for people.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Notation {
    #[default]
    Mcs,
    Asm,
    /// As `Mcs`, but for the enums [`LABEL_TYPE`] and [`STORED_TYPE`].
    Ntif,
}

/// The name of the enum whose variants are gates, written with their values as `Pay !2`.
pub const LABEL_TYPE: &str = "gate label";
/// The name of the enum of a variable that may have no value, written as the value if it has one.
pub const STORED_TYPE: &str = "undefined or";

impl Types {
    /// Such as `f`, `f(1)` or `f(1, 2)`.
    pub fn show_applied(&self, function: &str, argument: &Value, ty: TypeId) -> String {
        match argument {
            Value::Tuple(parts) if parts.is_empty() => function.to_owned(),
            Value::Tuple(parts) if parts.len() > 1 => {
                format!("{function}{}", self.show(argument, ty))
            }
            _ => format!("{function}({})", self.show(argument, ty)),
        }
    }

    pub(crate) fn show_asm(&self, value: &Value, id: TypeId) -> String {
        let parts = || self.parts(value, id).map(|(part, ty)| self.show(part, ty));
        let joined = || parts().collect::<Vec<_>>().join(", ");
        match (value, &self[id]) {
            (Value::Bool(truth), _) => truth.to_string(),
            (Value::Int(number), _) => number.to_string(),
            (Value::Str(text), _) => quoted(text),
            (_, Type::Opaque) => format!("{value:?}"),
            (Value::Variant(tag, _), Type::Enum { name, variants, .. }) => {
                let constructor = &variants[*tag as usize].name;
                match (name.as_str(), self.parts(value, id).next()) {
                    ("Option", None) => "undef".to_owned(),
                    ("Option", Some(_)) => joined(),
                    (_, None) => constructor.clone(),
                    (_, Some((field, ty))) => self.show_applied(constructor, field, ty),
                }
            }
            (Value::Tuple(fields), _) if let [Value::Int(code)] = fields[..] => {
                format!("{:?}", decode_float(code))
            }
            (Value::Tuple(_) | Value::Variant(..), _) => format!("({})", joined()),
            (Value::List(_), _) => format!("[{}]", joined()),
            (Value::Set(_), _) => format!("{{{}}}", joined()),
            (Value::Map(pairs), _) if pairs.is_empty() => "emptymap".to_owned(),
            (Value::Map(_), _) => {
                let parts: Vec<String> = parts().collect();
                let pairs: Vec<String> = parts.chunks(2).map(|pair| pair.join(" -> ")).collect();
                format!("{{{}}}", pairs.join(", "))
            }
        }
    }

    pub(crate) fn name_asm(&self, id: TypeId) -> String {
        let names = |ids: &[TypeId]| ids.iter().map(|&id| self.name(id)).collect::<Vec<_>>();
        let applied = |name: &str, args: &[TypeId]| match args {
            [] => name.to_owned(),
            _ => format!("{name}({})", names(args).join(", ")),
        };
        match &self[id] {
            Type::Bool => "BOOL".into(),
            Type::Int => "INT".into(),
            Type::Str => "STRING".into(),
            Type::Opaque => "_".into(),
            Type::Range(low, high) => format!("{{{low}..{high}}}"),
            Type::Tuple(parts) if parts.len() == 1 => "FLOAT".into(),
            Type::Tuple(parts) => format!("({})", names(parts).join(" * ")),
            Type::Array(element, _) | Type::List(element, _) => applied("LIST", &[*element]),
            Type::Set(element) => applied("SET", &[*element]),
            Type::Map(key, value) => applied("MAP", &[*key, *value]),
            Type::Enum { name, .. } if name == "Option" => self.name(self.field(id, 1, 0)),
            Type::Enum { name, .. } if self.is_refined(id) => name.clone(),
            Type::Enum { name, args, .. } => applied(name, args),
            Type::Struct { args, record } => applied(&record.name, args),
        }
    }

    /// One for each location of a function whose value differs.
    pub(crate) fn changed_locations(
        &self,
        function: &Variable,
        values: [&Value; 2],
    ) -> Vec<Change> {
        let change = |place: String, [old, new]: [String; 2]| {
            (old != new).then_some(Change {
                place,
                edit: Edit::Replaced { old, new },
            })
        };
        let (key_type, result) = match self[function.ty] {
            Type::Map(key, value) => (key, Some(value)),
            Type::Set(key) => (key, None),
            _ => {
                let shown = values.map(|value| self.show(value, function.ty));
                return Vec::from_iter(change(function.name.clone(), shown));
            }
        };
        let entries = values.iter().flat_map(|table| table.items());
        let keys: BTreeSet<&Value> = entries
            .map(|entry| result.map_or(entry, |_| &entry.items()[0]))
            .collect();
        let at = |table: &Value, key: &Value| match result {
            None => table.items().binary_search(key).is_ok().to_string(),
            Some(ty) => match table.find_key(key) {
                Ok(position) => self.show(&table.items()[position].items()[1], ty),
                Err(_) => self.show_unset(ty),
            },
        };
        let changes = keys.into_iter().filter_map(|key| {
            let place = self.show_applied(&function.name, key, key_type);
            change(place, values.map(|table| at(table, key)))
        });
        changes.collect()
    }

    fn show_unset(&self, ty: TypeId) -> String {
        match &self[ty] {
            Type::Bool => "false".to_owned(),
            Type::Tuple(parts) if parts.len() != 1 => {
                let parts: Vec<String> = parts.iter().map(|&part| self.show_unset(part)).collect();
                format!("({})", parts.join(", "))
            }
            _ => "undef".to_owned(),
        }
    }
}

fn quoted(text: &str) -> String {
    let escaped = text.chars().map(|c| match c {
        '"' | '\\' => format!("\\{c}"),
        '\n' => "\\n".to_owned(),
        '\t' => "\\t".to_owned(),
        _ if c.is_control() => format!("\\{:03}", u32::from(c)),
        _ => c.to_string(),
    });
    format!("\"{}\"", escaped.collect::<String>())
}
