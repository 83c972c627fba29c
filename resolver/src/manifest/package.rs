//! `[package]` and `[workspace]`.

use super::reader::{Entry, Reader, Table};
use super::{Dependency, DependencyKind, Spanned, dependency};
use crate::names;
use mcspec_syntax::Span;
use semver::Version;
use std::collections::BTreeMap;
use toml::de::DeValue;

const TEXT_KEYS: &[&str] = &[
    "description",
    "license",
    "repository",
    "homepage",
    "documentation",
    "readme",
];
const LIST_KEYS: &[&str] = &["authors", "keywords", "include", "exclude"];
const WORKSPACE_KEYS: &[&str] = &[
    "members",
    "default-members",
    "exclude",
    "package",
    "dependencies",
    "metadata",
];

#[derive(Clone, Debug)]
pub struct PackageTable {
    pub name: Spanned<String>,
    pub fields: BTreeMap<String, Spanned<Field>>,
}

/// The value of a key of `[package]` that `[workspace.package]` may give instead.
#[derive(Clone, Debug)]
pub enum Field {
    Version(Version),
    Text(String),
    List(Vec<String>),
    Flag(bool),
    Inherited,
}

#[derive(Clone, Debug)]
pub struct WorkspaceTable {
    pub span: Span,
    pub members: Vec<Spanned<String>>,
    pub default_members: Vec<Spanned<String>>,
    pub exclude: Vec<Spanned<String>>,
    pub fields: BTreeMap<String, Spanned<Field>>,
    pub dependencies: Vec<Dependency>,
}

impl PackageTable {
    pub fn field(&self, key: &str) -> Option<&Field> {
        self.fields.get(key).map(|field| &field.value)
    }

    pub fn text(&self, key: &str) -> Option<&str> {
        match self.field(key)? {
            Field::Text(text) => Some(text),
            _ => None,
        }
    }

    pub fn list(&self, key: &str) -> &[String] {
        match self.field(key) {
            Some(Field::List(items)) => items,
            _ => &[],
        }
    }

    pub fn version(&self) -> Option<&Version> {
        match self.field("version")? {
            Field::Version(version) => Some(version),
            _ => None,
        }
    }
}

pub(super) fn read(reader: &mut Reader, entry: &Entry) -> Option<PackageTable> {
    let table = reader.table(entry)?;
    let fields = read_fields(reader, &table, &["name", "metadata"], "`[package]`");
    let name = reader.required(&table, "name", "`[package]`")?;
    let name = reader.string(name)?;
    // The source of the standard library is a package too, though never a published one.
    let private = matches!(
        fields.get("publish").map(|field| &field.value),
        Some(Field::Flag(false))
    );
    let is_std = private && name.value == names::STD;
    if !is_std && let Err(why) = names::check_package_name(&name.value) {
        let message = format!("`{}` cannot name a package", name.value);
        return reader.invalid(name.span, message, why);
    }
    Some(PackageTable { name, fields })
}

pub(super) fn read_workspace(reader: &mut Reader, entry: &Entry) -> Option<WorkspaceTable> {
    let table = reader.table(entry)?;
    reader.only_keys(&table, WORKSPACE_KEYS, "`[workspace]`");
    let [members, default_members, exclude] = ["members", "default-members", "exclude"]
        .map(|key| table.get(key).and_then(|entry| reader.strings(entry)))
        .map(Option::unwrap_or_default);
    let shared = table.get("package").and_then(|entry| reader.table(entry));
    let fields = shared.map(|shared| read_fields(reader, &shared, &[], "`[workspace.package]`"));
    let dependencies = table.get("dependencies");
    Some(WorkspaceTable {
        span: table.span,
        members,
        default_members,
        exclude,
        fields: fields.unwrap_or_default(),
        dependencies: dependency::read_table(reader, dependencies, DependencyKind::Normal),
    })
}

fn read_fields(
    reader: &mut Reader,
    table: &Table,
    own_keys: &[&str],
    place: &str,
) -> BTreeMap<String, Spanned<Field>> {
    let shared = [&["version"], TEXT_KEYS, LIST_KEYS, &["publish"]].concat();
    reader.only_keys(table, &[own_keys, &shared].concat(), place);
    let entries = table.entries.iter().filter(|e| shared.contains(&e.key));
    entries
        .filter_map(|e| Some((e.key.to_owned(), e.spanned(read_field(reader, e)?))))
        .collect()
}

fn read_field(reader: &mut Reader, entry: &Entry) -> Option<Field> {
    if let DeValue::Table(table) = entry.value
        && table.len() == 1
        && table.get("workspace").and_then(|v| v.get_ref().as_bool()) == Some(true)
    {
        return Some(Field::Inherited);
    }
    match entry.key {
        "version" => read_version(reader, entry).map(Field::Version),
        "publish" if !entry.value.is_array() => Some(Field::Flag(reader.boolean(entry)?.value)),
        key if TEXT_KEYS.contains(&key) => Some(Field::Text(reader.string(entry)?.value)),
        _ => {
            let texts = reader.strings(entry)?.into_iter();
            Some(Field::List(texts.map(|text| text.value).collect()))
        }
    }
}

fn read_version(reader: &mut Reader, entry: &Entry) -> Option<Version> {
    let text = reader.string(entry)?.value;
    match Version::parse(&text) {
        Ok(version) => Some(version),
        Err(why) => {
            let message = format!("`{text}` is not a version: {why}");
            let help = "a version has three numbers, such as \"0.1.0\"";
            reader.invalid(entry.span, message, help)
        }
    }
}
