//! `mcspec.toml` as data, with the place of everything that a later message may point at.

mod dependency;
mod model;
mod package;
mod quoted;
pub(crate) mod reader;
mod setting;
#[cfg(test)]
mod tests;

pub use dependency::{Dependency, DependencyKind, GitReference, Origin};
pub use model::{Expected, Model, Property, PropertyKind};
pub use quoted::Quoted;
pub use setting::{Axis, Setting, Value, ValueKind};

pub(crate) use package::{Field, PackageTable, WorkspaceTable};

use crate::codes;
use mcspec_syntax::{Diagnostic, FileId, Span};
use reader::{Reader, Table};

pub const MANIFEST_FILE: &str = "mcspec.toml";

const FORMAT_KEY: &str = "manifest-version";
const KEYS: &[&str] = &[
    FORMAT_KEY,
    "package",
    "workspace",
    "dependencies",
    "dev-dependencies",
    "patch",
    "registries",
    "model",
];

#[derive(Clone, Debug, Default)]
pub struct Manifest {
    pub models: Vec<Model>,
    /// In the order written, the dev-dependencies last.
    pub dependencies: Vec<Dependency>,
    pub(crate) patches: Vec<Dependency>,
    pub(crate) package: Option<PackageTable>,
    pub(crate) workspace: Option<WorkspaceTable>,
    pub(crate) registries: Vec<(String, Spanned<String>)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Spanned<T> {
    pub value: T,
    pub span: Span,
}

impl Manifest {
    /// Reads the text of a manifest, and reports everything that is wrong with it.
    pub fn parse(file: FileId, text: &str) -> Result<Manifest, Vec<Diagnostic>> {
        reader::read(file, text, FORMAT_KEY, Manifest::read)
    }

    fn read(reader: &mut Reader, top: &Table) -> Manifest {
        reader.only_keys(top, KEYS, "the manifest");
        let manifest = Manifest {
            package: top.get("package").and_then(|e| package::read(reader, e)),
            workspace: top
                .get("workspace")
                .and_then(|entry| package::read_workspace(reader, entry)),
            dependencies: dependency::read_all(reader, top),
            patches: dependency::read_patches(reader, top),
            registries: read_registries(reader, top),
            models: model::read_all(reader, top),
        };
        if top.get("package").is_none() {
            report_missing_package(reader, top);
        }
        manifest
    }
}

pub(crate) fn read_registries(reader: &mut Reader, top: &Table) -> Vec<(String, Spanned<String>)> {
    let Some(table) = top.get("registries").and_then(|entry| reader.table(entry)) else {
        return Vec::new();
    };
    let entries = table.entries.iter();
    entries
        .filter_map(|entry| Some((entry.key.to_owned(), reader.filled_string(entry)?)))
        .collect()
}

fn report_missing_package(reader: &mut Reader, top: &Table) {
    if top.get("workspace").is_none() {
        if !reader.misspelled(top, "package") && !reader.misspelled(top, "workspace") {
            let error = Diagnostic::error(codes::MISSING_KEY, "the manifest has no `[package]`")
                .label(reader.at(Span::default()), "")
                .help("begin it with `[package]`, a `name` and a `version`");
            reader.report(error);
        }
        return;
    }
    for key in ["dependencies", "dev-dependencies", "model"] {
        if let Some(entry) = top.get(key) {
            let message = format!("`{key}` needs a `[package]` in the same manifest");
            let error = Diagnostic::error(codes::CLASHING_KEYS, message)
                .label(reader.at(entry.key_span), "")
                .help("move it to a member of the workspace");
            reader.report(error);
        }
    }
}
