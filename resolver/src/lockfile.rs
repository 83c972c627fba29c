//! `mcspec.lock`: what was chosen, so that it is chosen again.

use crate::error::Result;
use crate::files::Files;
use crate::manifest::GitReference;
use crate::manifest::reader::{self, FORMAT_VERSION, Reader, Table};
use crate::source::{Address, Source};
use crate::{codes, names};
use camino::Utf8Path;
use semver::Version;
use std::collections::BTreeMap;
use toml_edit::{ArrayOfTables, DocumentMut, value};

pub const LOCK_FILE: &str = "mcspec.lock";

const HEADER: &str = "# Written by mcspec. Commit it, and change it with `mcspec update`.\n";
const KEYS: &[&str] = &[
    "name",
    "version",
    "source",
    "checksum",
    "commit",
    "dependencies",
];

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Lockfile {
    pub packages: BTreeMap<String, Locked>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Locked {
    pub version: Version,
    pub source: Source,
    /// The checksum of a registry's archive, or a git commit.
    pub pin: Option<String>,
    /// Sorted names.
    pub dependencies: Vec<String>,
}

impl Lockfile {
    /// That of the workspace in `root`, if it has one.
    pub fn read(files: &mut Files, root: &Utf8Path) -> Result<Option<Lockfile>> {
        let Some(file) = files.text(&root.join(LOCK_FILE))? else {
            return Ok(None);
        };
        let read = reader::read(file, files.sources.text(file), "version", |reader, top| {
            reader.only_keys(top, &["version", "package"], "the lockfile");
            reader.required(top, "version", "the lockfile");
            let tables = reader.tables(top.get("package"), "package");
            let entries = tables.iter().filter_map(|t| read_package(reader, t, root));
            let entries: Vec<_> = entries.collect();
            reader.distinct("packages", entries.iter().map(|(name, _)| name));
            let packages = entries.into_iter().map(|(name, each)| (name.value, each));
            Lockfile {
                packages: packages.collect(),
            }
        });
        read.map(Some).map_err(|mut errors| {
            errors.truncate(1);
            for error in errors.iter_mut().filter(|e| e.code != codes::NEWER_FORMAT) {
                error.code = codes::LOCKFILE.to_owned();
                error.message = format!("`{LOCK_FILE}` is damaged: {}", error.message);
                error.helps = vec!["restore it, or run `mcspec update` to write it anew".into()];
            }
            errors
        })
    }

    pub fn text(&self, root: &Utf8Path) -> String {
        let mut tables = ArrayOfTables::new();
        for (name, locked) in &self.packages {
            let mut table = toml_edit::Table::new();
            table["name"] = value(name);
            table["version"] = value(locked.version.to_string());
            if let Some(source) = spell(&locked.source, root) {
                table["source"] = value(source);
            }
            if let Some(((key, _), pin)) = pin_key(&locked.source).zip(locked.pin.as_ref()) {
                table[key] = value(pin);
            }
            if !locked.dependencies.is_empty() {
                let mut names: toml_edit::Array = locked.dependencies.iter().collect();
                names
                    .iter_mut()
                    .for_each(|name| name.decor_mut().set_prefix("\n    "));
                names.set_trailing_comma(true);
                names.set_trailing("\n");
                table["dependencies"] = value(names);
            }
            tables.push(table);
        }
        let mut document = DocumentMut::new();
        document["version"] = value(FORMAT_VERSION);
        document["package"] = tables.into();
        format!("{HEADER}{document}")
    }

    /// The entry of `name`, if it comes from this registry.
    pub fn release(&self, name: &str, registry: &Address) -> Option<&Locked> {
        let locked = self.packages.get(name);
        locked.filter(|locked| locked.source.registry() == Some(registry))
    }

    /// What differs in `new`, each as a verb and its object.
    pub fn changes(&self, new: &Lockfile) -> Vec<(&'static str, String)> {
        let mut changes = Vec::new();
        for (name, now) in &new.packages {
            match self.packages.get(name) {
                None => changes.push(("Adding", format!("{name} {}", now.shown()))),
                Some(old) if (&old.version, &old.pin) != (&now.version, &now.pin) => {
                    let verb = if now.version < old.version {
                        "Downgrading"
                    } else {
                        "Updating"
                    };
                    changes.push((verb, format!("{name} {} -> {}", old.shown(), now.shown())));
                }
                Some(old) if old.source != now.source => {
                    changes.push(("Updating", format!("{name} to come from {}", now.source)));
                }
                Some(_) => {}
            }
        }
        let gone = self
            .packages
            .iter()
            .filter(|(name, _)| !new.packages.contains_key(*name));
        changes.extend(gone.map(|(name, old)| ("Removing", format!("{name} {}", old.shown()))));
        changes
    }

    /// Without the packages that are the user's own files.
    pub fn downloaded(&self) -> Lockfile {
        let mut packages = self.packages.clone();
        packages.retain(|_, locked| locked.source != Source::Path);
        Lockfile { packages }
    }
}

impl Locked {
    fn shown(&self) -> String {
        match (&self.source, &self.pin) {
            (Source::Git(..), Some(commit)) => format!("v{} (#{commit:.8})", self.version),
            _ => format!("v{}", self.version),
        }
    }
}

/// The key of a source's pin, and how many hexadecimal digits it has.
fn pin_key(source: &Source) -> Option<(&'static str, usize)> {
    match source {
        Source::Registry(_) => Some(("checksum", 64)),
        Source::Git(..) => Some(("commit", 40)),
        Source::Path | Source::Crate(_) => None,
    }
}

fn spell(source: &Source, root: &Utf8Path) -> Option<String> {
    Some(match source {
        Source::Path => return None,
        Source::Crate(_) => source.to_string(),
        Source::Registry(address) => {
            format!("registry+{}{}", address.prefix(), address.seen_from(root))
        }
        Source::Git(address, reference) => {
            let query = reference
                .entry()
                .map(|(key, name)| format!("?{key}={name}"));
            format!(
                "git+{}{}",
                address.seen_from(root),
                query.unwrap_or_default()
            )
        }
    })
}

fn parse_source(text: &str, root: &Utf8Path) -> Option<Source> {
    match text.split_once('+')? {
        ("crate", name) => Some(Source::Crate(name.to_owned())),
        ("registry", address) => Some(Source::Registry(Address::registry(address, root).ok()?)),
        ("git", rest) => {
            let pinned = rest.rsplit_once('?').and_then(|(url, query)| {
                let (key, name) = query.split_once('=')?;
                Some((url, GitReference::from_entry(key, name.to_owned())?))
            });
            let (url, reference) = pinned.unwrap_or((rest, GitReference::DefaultBranch));
            Some(Source::Git(Address::git(url, root).ok()?, reference))
        }
        _ => None,
    }
}

fn read_package(
    reader: &mut Reader,
    table: &Table,
    root: &Utf8Path,
) -> Option<(crate::manifest::Spanned<String>, Locked)> {
    reader.only_keys(table, KEYS, "`[[package]]`");
    let name = field(reader, table, "name", |text| {
        let valid = text == names::STD || names::check_package_name(text).is_ok();
        valid.then(|| text.to_owned())
    })?;
    let version = field(reader, table, "version", |text| Version::parse(text).ok())?;
    let source = match table.get("source") {
        Some(_) => field(reader, table, "source", |text| parse_source(text, root))?,
        None => Source::Path,
    };
    let pin = match pin_key(&source) {
        Some((key, digits)) => Some(field(reader, table, key, |text| {
            names::is_hash(text, digits).then(|| text.to_owned())
        })?),
        None => None,
    };
    let dependencies = table.get("dependencies").and_then(|e| reader.strings(e));
    let locked = Locked {
        version,
        source,
        pin,
        dependencies: dependencies
            .into_iter()
            .flatten()
            .map(|name| name.value)
            .collect(),
    };
    Some((table.get("name")?.spanned(name), locked))
}

fn field<T>(
    reader: &mut Reader,
    table: &Table,
    key: &str,
    parse: impl FnOnce(&str) -> Option<T>,
) -> Option<T> {
    let entry = reader.required(table, key, "a package")?;
    let text = reader.string(entry)?;
    parse(&text.value).or_else(|| reader.invalid(text.span, format!("`{key}` is not valid"), ""))
}
