//! `[dependencies]` and `[dev-dependencies]`.

use super::Spanned;
use super::reader::{Entry, Reader, Table};
use crate::{codes, names, source};
use camino::{Utf8Path, Utf8PathBuf};
use mcspec_syntax::{Diagnostic, Location};
use semver::VersionReq;
use toml::de::DeValue;

const KEYS: &[&str] = &[
    "version",
    "registry",
    "path",
    "git",
    "rev",
    "tag",
    "branch",
    "crate",
    "package",
    "workspace",
];

#[derive(Clone, Debug)]
pub struct Dependency {
    /// What modules call it.
    pub key: String,
    /// What it calls itself, where `package` says so.
    pub package: Option<String>,
    pub requirement: Option<VersionReq>,
    /// Where it comes from, or will once this package is published. None: the default one.
    pub registry: Option<String>,
    pub origin: Origin,
    pub kind: DependencyKind,
    /// Of the value.
    pub at: Location,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Origin {
    Registry,
    /// Relative to the package.
    Path(Utf8PathBuf),
    Git {
        url: String,
        reference: GitReference,
    },
    /// The spec that this Rust crate ships.
    Crate(String),
    /// `workspace = true`, until the workspace has been read.
    Workspace,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum GitReference {
    DefaultBranch,
    Branch(String),
    Tag(String),
    Rev(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum DependencyKind {
    Normal,
    Dev,
}

impl Dependency {
    /// The name of the package that is wanted.
    pub fn name(&self) -> &str {
        self.package.as_deref().unwrap_or(&self.key)
    }

    /// The same dependency for a manifest in another folder than `folder`, where it was written.
    pub(crate) fn anchored(&self, folder: &Utf8Path) -> Dependency {
        let mut moved = self.clone();
        match &mut moved.origin {
            Origin::Path(path) => *path = folder.join(&path),
            Origin::Git { url, .. } if source::is_path(url) => *url = folder.join(&url).into(),
            _ => {}
        }
        moved
    }
}

impl GitReference {
    /// Its key and value in a dependency.
    pub fn entry(&self) -> Option<(&'static str, &str)> {
        match self {
            GitReference::DefaultBranch => None,
            GitReference::Branch(name) => Some(("branch", name)),
            GitReference::Tag(name) => Some(("tag", name)),
            GitReference::Rev(name) => Some(("rev", name)),
        }
    }

    pub(crate) fn from_entry(key: &str, name: String) -> Option<GitReference> {
        match key {
            "branch" => Some(GitReference::Branch(name)),
            "tag" => Some(GitReference::Tag(name)),
            "rev" => Some(GitReference::Rev(name)),
            _ => None,
        }
    }
}

impl DependencyKind {
    /// The manifest's table for dependencies of this kind.
    pub fn table(self) -> &'static str {
        match self {
            DependencyKind::Normal => "dependencies",
            DependencyKind::Dev => "dev-dependencies",
        }
    }
}

pub(super) fn read_all(reader: &mut Reader, top: &Table) -> Vec<Dependency> {
    let kinds = [DependencyKind::Normal, DependencyKind::Dev].into_iter();
    let all: Vec<_> = kinds
        .flat_map(|kind| read_table(reader, top.get(kind.table()), kind))
        .collect();
    // One package may be in both tables, but one name may not stand for two.
    let mut seen = std::collections::HashMap::new();
    for later in &all {
        let first: &Dependency = seen.entry(names::in_source(&later.key)).or_insert(later);
        if first.key != later.key || first.name() != later.name() {
            let message = format!("two dependencies go by `{}`", names::in_source(&later.key));
            let error = Diagnostic::error(codes::DUPLICATE, message)
                .label(later.at, "")
                .label(first.at, "");
            reader.report(error.help("rename one, and give its own name as `package`"));
        }
    }
    all
}

pub(super) fn read_patches(reader: &mut Reader, top: &Table) -> Vec<Dependency> {
    let patches = read_table(reader, top.get("patch"), DependencyKind::Normal);
    for patch in &patches {
        if matches!(patch.origin, Origin::Registry | Origin::Workspace) || patch.package.is_some() {
            let message = format!("the patch of `{}` is not valid", patch.key);
            let help = "a patch has the package's own name, and a `path`, `git` or `crate`";
            reader.invalid::<()>(patch.at.span, message, help);
        }
    }
    patches
}

pub(super) fn read_table(
    reader: &mut Reader,
    entry: Option<&Entry>,
    kind: DependencyKind,
) -> Vec<Dependency> {
    let table = entry.and_then(|entry| reader.table(entry));
    let entries = table.into_iter().flat_map(|table| table.entries);
    entries.filter_map(|e| read(reader, &e, kind)).collect()
}

fn read(reader: &mut Reader, entry: &Entry, kind: DependencyKind) -> Option<Dependency> {
    let mut dependency = Dependency {
        key: check_name(reader, entry.name())?,
        package: None,
        requirement: None,
        registry: None,
        origin: Origin::Registry,
        kind,
        at: reader.at(entry.span),
    };
    match entry.value {
        DeValue::String(_) => dependency.requirement = read_requirement(reader, entry),
        DeValue::Table(_) => {
            let table = reader.table(entry)?;
            reader.only_keys(&table, KEYS, &format!("the dependency `{}`", entry.key));
            let mut text = |key| table.get(key).and_then(|e| reader.filled_string(e));
            dependency.registry = text("registry").map(|name| name.value);
            dependency.package = text("package").and_then(|name| check_name(reader, name));
            dependency.requirement = table
                .get("version")
                .and_then(|e| read_requirement(reader, e));
            dependency.origin = read_origin(reader, &table)?;
        }
        _ => return reader.mistyped(entry, "a version such as \"1.2\", or a table"),
    }
    Some(dependency)
}

fn check_name(reader: &mut Reader, name: Spanned<String>) -> Option<String> {
    if let Err(why) = names::check_package_name(&name.value) {
        let message = format!("`{}` cannot name a dependency", name.value);
        return reader.invalid(name.span, message, why);
    }
    Some(name.value)
}

fn read_requirement(reader: &mut Reader, entry: &Entry) -> Option<VersionReq> {
    let text = reader.string(entry)?.value;
    match VersionReq::parse(&text) {
        Ok(requirement) => Some(requirement),
        Err(why) => {
            let message = format!("`{text}` is not a version requirement: {why}");
            let help = "write one such as \"1.2\", \"=1.2.3\" or \">=1, <3\"";
            reader.invalid(entry.span, message, help)
        }
    }
}

fn read_origin(reader: &mut Reader, table: &Table) -> Option<Origin> {
    if let Some(entry) = table.get("workspace") {
        for other in table.entries.iter().filter(|e| e.key != "workspace") {
            reader.clash(entry, other, "it belongs in `[workspace.dependencies]`");
        }
        if !reader.boolean(entry)?.value {
            return reader.invalid(entry.span, "`workspace` is false".into(), "leave it out");
        }
        return Some(Origin::Workspace);
    }
    let source = at_most_one(reader, table, ["path", "git", "crate"]);
    let pin = at_most_one(reader, table, ["rev", "tag", "branch"]);
    if let Some(pin) = pin.filter(|_| table.get("git").is_none()) {
        let message = format!("`{}` needs `git`", pin.key);
        return reader.invalid(pin.key_span, message, "add `git = \"URL\"`");
    }
    let Some(source) = source else {
        let placed = |entry: &Entry| !["registry", "package"].contains(&entry.key);
        if !table.entries.iter().any(placed) {
            let error = Diagnostic::error(codes::MISSING_KEY, "this dependency has no source")
                .label(reader.at(table.span), "")
                .help("give it a `version`, `path`, `git` or `crate`");
            reader.report(error);
        }
        return Some(Origin::Registry);
    };
    let text = reader.filled_string(source)?.value;
    Some(match source.key {
        "path" => Origin::Path(text.into()),
        "crate" => Origin::Crate(text),
        _ => {
            if let Err(why) = names::check_git_url(&text) {
                return reader.invalid(source.span, format!("`{text}` is not a git URL"), why);
            }
            let reference = match pin {
                Some(pin) => read_reference(reader, pin)?,
                None => GitReference::DefaultBranch,
            };
            Origin::Git {
                url: text,
                reference,
            }
        }
    })
}

fn read_reference(reader: &mut Reader, entry: &Entry) -> Option<GitReference> {
    let name = reader.string(entry)?.value;
    if let Err(why) = names::check_git_reference(&name) {
        let message = format!("`{name}` is not a valid `{}`", entry.key);
        return reader.invalid(entry.span, message, why);
    }
    GitReference::from_entry(entry.key, name)
}

fn at_most_one<'t, 'e>(
    reader: &mut Reader,
    table: &'t Table<'e>,
    keys: [&str; 3],
) -> Option<&'t Entry<'e>> {
    let mut given = table.entries.iter().filter(|e| keys.contains(&e.key));
    let first = given.next()?;
    given.for_each(|other| reader.clash(first, other, "keep one of the two"));
    Some(first)
}
