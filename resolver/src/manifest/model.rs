//! `[[model]]` and its properties.

use super::reader::{Entry, Reader, Table};
use super::setting::{read_matrix, read_settings};
use super::{Axis, Quoted, Setting, Spanned};
use crate::{codes, names};
use mcspec_syntax::{Diagnostic, Span};
use toml::de::DeValue;

/// The most models that one `matrix` may make.
const MAX_MATRIX: usize = 10_000;

const MODEL_KEYS: &[&str] = &[
    "name",
    "path",
    "entry",
    "constants",
    "matrix",
    "deadlock",
    "termination",
    "backend",
    "property",
    "expect",
    "erlang",
    "nts",
];
const LANGUAGE_KEYS: [&str; 2] = ["erlang", "nts"];
const FORMULA_KEYS: [(&str, PropertyKind); 5] = [
    ("invariant", PropertyKind::Invariant),
    ("reachable", PropertyKind::Reachable),
    ("ltl", PropertyKind::Ltl),
    ("ctl", PropertyKind::Ctl),
    ("probability", PropertyKind::Probability),
];
const OTHER_PROPERTY_KEYS: [&str; 5] = ["name", "expect", "backend", "at-least", "at-most"];

#[derive(Clone, Debug)]
pub struct Model {
    /// Of the header.
    pub span: Span,
    /// Safe as the name of a file.
    pub name: Spanned<String>,
    /// As written, relative to the package. Empty when there is no `path`.
    pub paths: Vec<Spanned<String>>,
    pub entry: Option<Spanned<String>>,
    pub constants: Vec<Setting>,
    /// In the order written.
    pub matrix: Vec<Axis>,
    pub deadlock: Option<Spanned<bool>>,
    pub termination: Option<Spanned<bool>>,
    pub backend: Option<Spanned<String>>,
    pub properties: Vec<Property>,
    /// `[model.expect]`, by the name of the property.
    pub expect: Vec<(Spanned<String>, Spanned<Expected>)>,
    /// Such as `erlang = { .. }`, by key.
    pub language_options: Vec<(Spanned<String>, Vec<Setting>)>,
}

#[derive(Clone, Debug)]
pub struct Property {
    /// Safe as the name of a file.
    pub name: Spanned<String>,
    /// With the span of the formula's key.
    pub kind: Spanned<PropertyKind>,
    pub formula: Quoted,
    pub expect: Option<Spanned<Expected>>,
    pub backend: Option<Spanned<String>>,
    pub at_least: Option<Spanned<f64>>,
    pub at_most: Option<Spanned<f64>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PropertyKind {
    Invariant,
    Reachable,
    Ltl,
    Ctl,
    Probability,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expected {
    Holds,
    Violated,
}

pub(super) fn read_all(reader: &mut Reader, top: &Table) -> Vec<Model> {
    let tables = reader.tables(top.get("model"), "model");
    let models: Vec<_> = tables.iter().filter_map(|t| read(reader, t)).collect();
    reader.distinct("models", models.iter().map(|model| &model.name));
    models
}

fn read(reader: &mut Reader, table: &Table) -> Option<Model> {
    reader.only_keys(table, MODEL_KEYS, "`[[model]]`");
    let name = read_name(reader, table, "model");
    let properties = reader.tables(table.get("property"), "model.property");
    let properties: Vec<_> = properties
        .iter()
        .filter_map(|table| read_property(reader, table))
        .collect();
    reader.distinct("properties", properties.iter().map(|each| &each.name));
    let options = LANGUAGE_KEYS.iter().filter_map(|key| table.get(key));
    let constants = table.get("constants").map(|e| read_settings(reader, e));
    let matrix = table.get("matrix").and_then(|e| read_matrix(reader, e));
    let paths = table.get("path").and_then(|e| read_paths(reader, e));
    let model = Model {
        span: table.span,
        paths: paths.unwrap_or_default(),
        entry: table.get("entry").and_then(|e| reader.filled_string(e)),
        constants: constants.unwrap_or_default(),
        matrix: matrix.unwrap_or_default(),
        deadlock: table.get("deadlock").and_then(|e| reader.boolean(e)),
        termination: table.get("termination").and_then(|e| reader.boolean(e)),
        backend: table.get("backend").and_then(|e| reader.filled_string(e)),
        properties,
        expect: read_expectations(reader, table),
        language_options: options
            .map(|entry| (entry.name(), read_settings(reader, entry)))
            .collect(),
        name: name?,
    };
    check_matrix(reader, &model);
    check_expectations(reader, &model);
    Some(model)
}

fn read_name(reader: &mut Reader, table: &Table, what: &str) -> Option<Spanned<String>> {
    let entry = reader.required(table, "name", &format!("this {what}"))?;
    let name = reader.string(entry)?;
    if let Err(why) = names::check_label(&name.value) {
        let message = format!("`{}` cannot name a {what}", name.value);
        return reader.invalid(name.span, message, why);
    }
    Some(name)
}

fn read_paths(reader: &mut Reader, entry: &Entry) -> Option<Vec<Spanned<String>>> {
    match entry.value {
        DeValue::String(_) => Some(vec![reader.filled_string(entry)?]),
        DeValue::Array(items) if items.is_empty() => {
            reader.invalid(entry.span, "`path` is empty".into(), "name a source file")
        }
        DeValue::Array(_) => reader.strings(entry),
        _ => reader.mistyped(entry, "a string or an array of strings"),
    }
}

fn check_matrix(reader: &mut Reader, model: &Model) {
    let mut size = 1_usize;
    for Axis { name, values } in &model.matrix {
        let mut constants = model.constants.iter();
        if let Some(constant) = constants.find(|each| each.name.value == name.value) {
            let message = format!("`{}` is in both `constants` and `matrix`", name.value);
            let error = Diagnostic::error(codes::CLASHING_KEYS, message)
                .label(reader.at(name.span), "varied here")
                .label(reader.at(constant.name.span), "fixed here");
            reader.report(error.help("keep one of the two"));
        }
        size = size.saturating_mul(values.len());
        if size > MAX_MATRIX {
            let message = format!("the matrix makes more than {MAX_MATRIX} models");
            reader.invalid::<()>(name.span, message, "list fewer values");
            return;
        }
    }
}

fn check_expectations(reader: &mut Reader, model: &Model) {
    for (name, expected) in &model.expect {
        let mut properties = model.properties.iter();
        let property = properties.find(|each| each.name.value == name.value);
        if let Some(own) = property.and_then(|property| property.expect.as_ref())
            && own.value != expected.value
        {
            let message = format!("`{}` is expected both to hold and not to", name.value);
            let error = Diagnostic::error(codes::CLASHING_KEYS, message)
                .label(reader.at(expected.span), "")
                .label(reader.at(own.span), "");
            reader.report(error.help("keep one of the two"));
        }
    }
}

fn read_expectations(
    reader: &mut Reader,
    model: &Table,
) -> Vec<(Spanned<String>, Spanned<Expected>)> {
    let table = model.get("expect").and_then(|entry| reader.table(entry));
    let entries = table.into_iter().flat_map(|table| table.entries);
    entries
        .filter_map(|entry| Some((entry.name(), read_expected(reader, &entry)?)))
        .collect()
}

fn read_expected(reader: &mut Reader, entry: &Entry) -> Option<Spanned<Expected>> {
    match entry.value.as_str() {
        Some("holds") => Some(entry.spanned(Expected::Holds)),
        Some("violated") => Some(entry.spanned(Expected::Violated)),
        Some(other) => {
            let message = format!("`{other}` is not a verdict to expect");
            reader.invalid(entry.span, message, "write \"holds\" or \"violated\"")
        }
        None => reader.mistyped(entry, "\"holds\" or \"violated\""),
    }
}

fn read_property(reader: &mut Reader, table: &Table) -> Option<Property> {
    let known = [FORMULA_KEYS.map(|(key, _)| key), OTHER_PROPERTY_KEYS].concat();
    reader.only_keys(table, &known, "`[[model.property]]`");
    let name = read_name(reader, table, "property");
    let expect = table.get("expect").and_then(|e| read_expected(reader, e));
    let backend = table.get("backend").and_then(|e| reader.filled_string(e));
    let (entry, kind) = find_formula(reader, table)?;
    let [at_least, at_most] = ["at-least", "at-most"].map(|key| {
        let bound = table.get(key)?;
        if kind != PropertyKind::Probability {
            reader.clash(entry, bound, "only a `probability` takes a bound");
        }
        read_bound(reader, bound)
    });
    if let (Some(low), Some(high)) = (&at_least, &at_most)
        && low.value > high.value
    {
        let message = "`at-least` is above `at-most`".into();
        return reader.invalid(low.span, message, "no probability could meet both");
    }
    reader.filled_string(entry)?;
    Some(Property {
        formula: reader.quoted(entry)?,
        kind: Spanned {
            value: kind,
            span: entry.key_span,
        },
        name: name?,
        expect,
        backend,
        at_least,
        at_most,
    })
}

fn find_formula<'t, 'e>(
    reader: &mut Reader,
    table: &'t Table<'e>,
) -> Option<(&'t Entry<'e>, PropertyKind)> {
    let mut formulas = table.entries.iter().filter_map(|entry| {
        let (_, kind) = FORMULA_KEYS.iter().find(|(key, _)| *key == entry.key)?;
        Some((entry, *kind))
    });
    let Some(first) = formulas.next() else {
        let keys = FORMULA_KEYS.map(|(key, _)| key);
        if !keys.iter().any(|key| reader.misspelled(table, key)) {
            let error = Diagnostic::error(codes::MISSING_KEY, "this property has no formula")
                .label(reader.at(table.span), "")
                .help(format!("give it one of {}", crate::words::list(keys)));
            reader.report(error);
        }
        return None;
    };
    for (other, _) in formulas {
        let help = "a property has one formula; start another `[[model.property]]`";
        reader.clash(first.0, other, help);
    }
    Some(first)
}

fn read_bound(reader: &mut Reader, entry: &Entry) -> Option<Spanned<f64>> {
    let bound = reader.number(entry)?;
    if !(0.0..=1.0).contains(&bound) {
        let message = format!("`{}` is not a probability", entry.key);
        return reader.invalid(entry.span, message, "give a number from 0 to 1");
    }
    Some(entry.spanned(bound))
}
