use super::{Effect, split_name, usage};
use crate::context::Context;
use crate::error::{Result, cannot, fail};
use crate::files::Spec;
use crate::manifest::{DependencyKind, Origin};
use crate::source::{self, Address};
use crate::store::Wanted;
use crate::workspace::Workspace;
use crate::{Events, MANIFEST_FILE, Request, codes, disk, names};
use camino::Utf8Path;
use mcspec_syntax::{Diagnostic, Sources};
use semver::VersionReq;
use toml_edit::{DocumentMut, InlineTable, Item, Table, Value};

const SOURCE_KEYS: [&str; 7] = ["path", "git", "rev", "tag", "branch", "crate", "workspace"];

#[derive(Clone, Debug)]
pub struct Addition {
    /// Each is `NAME` or `NAME@REQUIREMENT`. May be empty where `origin` has one package.
    pub packages: Vec<String>,
    /// With paths from the current folder. None: as the manifest has it, or else a registry.
    pub origin: Option<Origin>,
    pub registry: Option<String>,
    pub rename: Option<String>,
    pub kind: DependencyKind,
    pub effect: Effect,
}

struct Adder<'x, 'a> {
    context: &'x mut Context<'a>,
    workspace: &'x Workspace,
    member: &'x Spec,
    addition: &'x Addition,
}

/// Changes nothing unless the workspace resolves with the new dependencies.
pub fn add(
    request: &Request,
    addition: &Addition,
    sources: &mut Sources,
    events: &dyn Events,
) -> Result<()> {
    Context::run(request, sources, events, |context, workspace| {
        let member = workspace.select_one(request)?;
        let text = context.files.sources.text(member.loaded.file);
        let path = member.folder().join(MANIFEST_FILE);
        let mut document: DocumentMut = text.parse().map_err(cannot("edit", &path))?;
        let mut adder = Adder {
            context,
            workspace,
            member: &member,
            addition,
        };
        let packages = match addition.packages.as_slice() {
            [] => vec![adder.only_package()?],
            [_, _, ..] if addition.rename.is_some() => {
                return usage("`--rename` takes one package", "add them one at a time");
            }
            named => named.to_vec(),
        };
        let added = packages
            .iter()
            .map(|package| adder.add(&mut document, package));
        let added = added.collect::<Result<Vec<_>>>()?;
        context.rewrite_manifest(&member, &document.to_string(), addition.effect)?;
        for entry in added {
            events.status("Added", &format!("{entry} to {}", addition.kind.table()));
        }
        Ok(())
    })
}

impl Adder<'_, '_> {
    fn only_package(&mut self) -> Result<String> {
        match &self.addition.origin {
            Some(Origin::Path(path)) => {
                let spec = self.context.files.spec(&disk::real_path(path), None)?;
                Ok(spec.name.clone())
            }
            Some(Origin::Git { url, reference }) => {
                let address = Address::git(url, ".".into());
                let address =
                    address.or_else(|why| usage(format!("`{url}` is not a git URL"), why))?;
                if let Some((key, name)) = reference.entry()
                    && let Err(why) = names::check_git_reference(name)
                {
                    return usage(format!("`{name}` is not a valid `{key}`"), why);
                }
                self.context.only_package_in(&address, reference)
            }
            Some(Origin::Crate(name)) => Ok(name.clone()),
            _ => usage(
                "nothing to add",
                "name a package, or give `--path`, `--git` or `--crate`",
            ),
        }
    }

    /// Gives the entry as it now reads.
    fn add(&mut self, document: &mut DocumentMut, package: &str) -> Result<String> {
        let (name, requirement) = split_name(package)?;
        if let Some(text) = requirement
            && let Err(why) = VersionReq::parse(text)
        {
            let message = format!("`{text}` is not a version requirement: {why}");
            return usage(message, "write one such as `name@1.2`");
        }
        let key = self.addition.rename.as_deref().unwrap_or(name);
        let table = dependency_table(document, self.addition.kind);
        let mut entry = match table.get(key).cloned().map(Item::into_value) {
            Some(Ok(Value::InlineTable(entry))) => entry,
            Some(Ok(version)) => InlineTable::from_iter([("version", version)]),
            _ => InlineTable::new(),
        };
        if key != name {
            entry.insert("package", name.into());
        }
        self.set_source(&mut entry, name, requirement);
        if let Some(requirement) = requirement {
            entry.remove("workspace");
            entry.insert("version", requirement.into());
        }
        if !entry
            .iter()
            .any(|(key, _)| key == "version" || SOURCE_KEYS.contains(&key))
        {
            let registry = entry.get("registry").and_then(Value::as_str);
            let newest = self.newest(name, registry)?;
            entry.insert("version", newest.into());
        }
        entry.sort_values_by(|a, _, b, _| (a != "version").cmp(&(b != "version")));
        let shown = write_entry(&mut table[key], entry);
        Ok(format!("{key} = {shown}"))
    }

    fn set_source(&self, entry: &mut InlineTable, name: &str, requirement: Option<&str>) {
        let Addition {
            origin, registry, ..
        } = self.addition;
        let origin = match origin {
            None if registry.is_some() => Some(Origin::Registry),
            None if entry.is_empty() && requirement.is_none() => self.in_workspace(name),
            _ => origin.clone(),
        };
        let Some(origin) = origin else {
            return;
        };
        // A requirement on the package from another source may not fit this one.
        let same_registry = entry.get("registry").and_then(Value::as_str) == registry.as_deref();
        entry.retain(|key, _| !SOURCE_KEYS.contains(&key) && (key != "version" || same_registry));
        let from_member =
            |path: &Utf8Path| match disk::relative(&disk::real_path(path), self.member.folder()) {
                path if path == "" => ".".to_owned(),
                path => path.into_string(),
            };
        let keys = match origin {
            Origin::Registry => Vec::new(),
            Origin::Workspace => vec![("workspace", true.into())],
            Origin::Crate(name) => vec![("crate", name.into())],
            Origin::Path(path) => vec![("path", from_member(&path).into())],
            Origin::Git { url, reference } => {
                let relative = source::is_path(&url) && Utf8Path::new(&url).is_relative();
                let movable = relative && names::check_git_url(&url).is_ok();
                let url = if movable {
                    from_member(url.as_ref())
                } else {
                    url
                };
                let pin = reference
                    .entry()
                    .map(|(key, name)| (key, Value::from(name)));
                [("git", url.into())].into_iter().chain(pin).collect()
            }
        };
        entry.extend(keys);
        entry.extend(registry.iter().map(|name| ("registry", name)));
    }

    fn in_workspace(&self, name: &str) -> Option<Origin> {
        let shared = self.workspace.root.manifest.workspace.iter();
        if shared
            .flat_map(|table| &table.dependencies)
            .any(|each| each.key == name)
        {
            return Some(Origin::Workspace);
        }
        let sibling = self
            .workspace
            .members
            .iter()
            .find(|member| member.name == name)?;
        Some(Origin::Path(sibling.folder().to_owned()))
    }

    /// A version that is locked already comes first, since a build has only one.
    fn newest(&mut self, name: &str, registry: Option<&str>) -> Result<String> {
        let address = self.context.named_registry(registry, Some(self.member))?;
        let lock = self.context.read_lock()?.unwrap_or_default();
        let plain = |version: &semver::Version| version.to_string().split('+').take(1).collect();
        if let Some(locked) = lock.release(name, &address) {
            return Ok(plain(&locked.version));
        }
        let registry = self.context.registry(&address)?;
        let index = registry.existing_index(name)?;
        let mut usable = Vec::new();
        for release in index.versions.iter().filter(|release| !release.yanked) {
            let (version, checksum) = (&release.version, release.checksum.as_str());
            let wanted = Wanted {
                registry: &address,
                name,
                version,
                checksum,
            };
            if registry.is_reachable() || self.context.is_downloaded(wanted)? {
                usable.push(version);
            }
        }
        match usable
            .into_iter()
            .max_by_key(|version| (version.pre.is_empty(), *version))
        {
            Some(version) => Ok(plain(version)),
            None if index.newest().is_some() => fail(
                self.context
                    .connection()?
                    .not_downloaded(&format!("`{name}`")),
            ),
            None => fail(Diagnostic::error(
                codes::NOT_FOUND,
                format!("every version of `{name}` has been yanked"),
            )),
        }
    }
}

/// A new one goes before the models.
fn dependency_table(document: &mut DocumentMut, kind: DependencyKind) -> &mut Item {
    let before = ["dependencies", "package"]
        .iter()
        .find_map(|key| document.get(key)?.as_table()?.position());
    document.entry(kind.table()).or_insert_with(|| {
        let mut table = Table::new();
        table.set_position(before);
        Item::Table(table)
    })
}

/// Keeps the old entry's form and comments. Gives the new one on one line.
fn write_entry(item: &mut Item, mut entry: InlineTable) -> String {
    entry.fmt();
    entry.set_dotted(false);
    let mut value = match entry.get("version") {
        Some(version) if entry.len() == 1 => version.clone(),
        _ => Value::InlineTable(entry.clone()),
    };
    value.decor_mut().clear();
    let shown = value.to_string();
    match item {
        Item::Table(table) => {
            table.retain(|key, _| entry.contains_key(key));
            for (key, new) in entry {
                replace(&mut table[&key], new);
            }
        }
        _ => replace(item, value),
    }
    shown
}

fn replace(item: &mut Item, mut value: Value) {
    if let Item::Value(old) = item {
        *value.decor_mut() = old.decor().clone();
    }
    *item = Item::Value(value);
}
