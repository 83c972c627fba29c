//! The values of `constants`, `matrix` and a language's options.

use super::reader::{Entry, Reader};
use super::{Quoted, Spanned};
use mcspec_syntax::Span;
use std::fmt;
use toml::de::DeValue;

#[derive(Clone, Debug, PartialEq)]
pub struct Setting {
    pub name: Spanned<String>,
    pub value: Value,
}

/// One key of a `matrix`. It has at least one value, and no value twice.
#[derive(Clone, Debug, PartialEq)]
pub struct Axis {
    pub name: Spanned<String>,
    pub values: Vec<Value>,
}

/// Displays as it does in the name of a model: a string without its quotes.
#[derive(Clone, Debug, PartialEq)]
pub struct Value {
    pub kind: ValueKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ValueKind {
    Integer(i64),
    Float(f64),
    Boolean(bool),
    Text(Quoted),
    Array(Vec<Value>),
}

impl Value {
    /// The content of a string, or any other value as a literal.
    pub fn quoted(&self) -> Quoted {
        match &self.kind {
            ValueKind::Text(text) => text.clone(),
            _ => Quoted::standing_for(self.to_string(), self.span),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.kind {
            ValueKind::Integer(number) => write!(f, "{number}"),
            ValueKind::Float(number) => write!(f, "{number:?}"),
            ValueKind::Boolean(flag) => write!(f, "{flag}"),
            ValueKind::Text(text) => f.write_str(&text.text),
            ValueKind::Array(items) => {
                let literal = |item: &Value| match &item.kind {
                    ValueKind::Text(text) => format!("{:?}", text.text),
                    _ => item.to_string(),
                };
                let items: Vec<_> = items.iter().map(literal).collect();
                write!(f, "[{}]", items.join(", "))
            }
        }
    }
}

pub(super) fn read_settings(reader: &mut Reader, entry: &Entry) -> Vec<Setting> {
    let entries = reader.table(entry).map(|table| table.entries);
    let settings = entries.into_iter().flatten().filter_map(|entry| {
        let (name, value) = (entry.name(), read_value(reader, &entry)?);
        Some(Setting { name, value })
    });
    settings.collect()
}

pub(super) fn read_matrix(reader: &mut Reader, entry: &Entry) -> Option<Vec<Axis>> {
    let table = reader.table(entry)?;
    if table.entries.is_empty() {
        let help = "list the values of a constant, as in `matrix = { N = [2, 3] }`";
        return reader.invalid(entry.span, "the matrix is empty".into(), help);
    }
    let axes = table.entries.iter();
    Some(axes.filter_map(|axis| read_axis(reader, axis)).collect())
}

fn read_axis(reader: &mut Reader, entry: &Entry) -> Option<Axis> {
    let items = reader.array(entry, "an array of values, one for each model")?;
    if items.is_empty() {
        let message = format!("the matrix gives `{}` no value", entry.key);
        return reader.invalid(entry.span, message, "with none, nothing would be checked");
    }
    let values = items.iter().filter_map(|item| read_value(reader, item));
    let values: Vec<_> = values.collect();
    let shown: Vec<_> = values
        .iter()
        .map(|value| Spanned {
            value: format!("{}={value}", entry.key),
            span: value.span,
        })
        .collect();
    reader.distinct("models of the matrix", shown.iter());
    let name = entry.name();
    Some(Axis { name, values })
}

fn read_value(reader: &mut Reader, entry: &Entry) -> Option<Value> {
    let kind = match entry.value {
        DeValue::Integer(_) => ValueKind::Integer(reader.integer(entry)?),
        DeValue::Float(_) => ValueKind::Float(reader.number(entry)?),
        DeValue::Boolean(flag) => ValueKind::Boolean(*flag),
        DeValue::String(_) => ValueKind::Text(reader.quoted(entry)?),
        DeValue::Array(_) => {
            let items = reader.array(entry, "an array")?;
            let values = items.iter().filter_map(|item| read_value(reader, item));
            ValueKind::Array(values.collect())
        }
        DeValue::Table(_) | DeValue::Datetime(_) => {
            let wanted = "a number, a boolean, a string or an array \
                          (a constant of another module is written `\"module::NAME\"`)";
            return reader.mistyped(entry, wanted);
        }
    };
    let span = entry.span;
    Some(Value { kind, span })
}
