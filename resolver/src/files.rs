//! Reads each manifest once, and fills in what it takes from its workspace.

use crate::error::{Result, cannot, fail, with_nearest};
use crate::manifest::{Dependency, Field, Origin, PackageTable, Spanned};
use crate::source::{self, Address};
use crate::{MANIFEST_FILE, Manifest, codes, disk};
use camino::{Utf8Path, Utf8PathBuf};
use mcspec_syntax::{Diagnostic, FileId, MAX_FILE_BYTES, Sources, decode};
use semver::Version;
use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

pub struct Files<'a> {
    pub sources: &'a mut Sources,
    /// Messages name files from here.
    base: Utf8PathBuf,
    /// What messages call a downloaded folder.
    labels: Vec<(Utf8PathBuf, Utf8PathBuf)>,
    manifests: HashMap<Utf8PathBuf, Rc<Loaded>>,
    /// Every file that was read.
    pub paths: Vec<Utf8PathBuf>,
}

#[derive(Clone, Debug)]
pub struct Loaded {
    pub folder: Utf8PathBuf,
    pub shown_folder: Utf8PathBuf,
    pub file: FileId,
    pub manifest: Manifest,
    pub registries: BTreeMap<String, Address>,
}

/// A manifest that has a `[package]`, and nothing left to inherit.
#[derive(Clone, Debug)]
pub struct Spec {
    pub name: String,
    pub version: Version,
    pub table: PackageTable,
    pub loaded: Loaded,
}

impl<'a> Files<'a> {
    pub fn new(sources: &'a mut Sources, base: Utf8PathBuf) -> Files<'a> {
        Files {
            sources,
            base,
            labels: Vec::new(),
            manifests: HashMap::new(),
            paths: Vec::new(),
        }
    }

    pub fn label(&mut self, folder: &Utf8Path, label: impl Into<Utf8PathBuf>) {
        self.labels.push((folder.to_owned(), label.into()));
    }

    pub fn shown(&self, path: &Utf8Path) -> Utf8PathBuf {
        let mut labels = self.labels.iter();
        let labelled = labels.find_map(|(folder, label)| {
            let rest = path.strip_prefix(folder).ok()?;
            Some(label.components().chain(rest.components()).collect())
        });
        labelled.unwrap_or_else(|| disk::relative(path, &self.base))
    }

    /// Adds a file to the sources. None if there is no such file.
    pub fn text(&mut self, path: &Utf8Path) -> Result<Option<FileId>> {
        let shown = self.shown(path);
        let bytes = disk::read(path, MAX_FILE_BYTES as u64).map_err(cannot("read", &shown))?;
        let Some(bytes) = bytes else {
            return Ok(None);
        };
        let text = decode(&bytes).map_err(cannot("read", &shown))?;
        self.paths.push(path.to_owned());
        Ok(Some(self.sources.add(shown, text)))
    }

    /// Takes `text` for the manifest of `folder` from now on, whatever is on disk.
    pub fn suppose(&mut self, folder: &Utf8Path, text: &str) -> Result<Rc<Loaded>> {
        let shown = self.shown(&folder.join(MANIFEST_FILE));
        let file = self.sources.add(shown, text);
        self.parse(folder, file)
    }

    /// `folder` is a real path.
    pub fn manifest(&mut self, folder: &Utf8Path) -> Result<Rc<Loaded>> {
        if let Some(loaded) = self.manifests.get(folder) {
            return Ok(loaded.clone());
        }
        let path = folder.join(MANIFEST_FILE);
        match self.text(&path)? {
            Some(file) => self.parse(folder, file),
            None => {
                let message = format!("there is no `{}`", self.shown(&path));
                fail(Diagnostic::error(codes::NOT_FOUND, message))
            }
        }
    }

    /// The package in `folder`. Its workspace is looked for no higher than `boundary`.
    pub fn spec(&mut self, folder: &Utf8Path, boundary: Option<&Utf8Path>) -> Result<Rc<Spec>> {
        let mut loaded = Loaded::clone(&*self.manifest(folder)?);
        let Some(mut table) = loaded.manifest.package.clone() else {
            let shown = loaded.shown_folder.join(MANIFEST_FILE);
            let message = format!("`{shown}` is of a workspace, and has no `[package]`");
            let error = Diagnostic::error(codes::NOT_FOUND, message);
            return fail(error.help("name the folder of one of its members"));
        };
        let root = self.enclosing_workspace(folder, boundary)?;
        inherit(&mut loaded, &mut table, root.as_deref())?;
        Ok(Rc::new(Spec {
            name: table.name.value.clone(),
            version: table.version().cloned().unwrap_or(Version::new(0, 0, 0)),
            table,
            loaded,
        }))
    }

    /// The nearest manifest, in `folder` or above, with a `[workspace]` that does not exclude it.
    pub fn enclosing_workspace(
        &mut self,
        folder: &Utf8Path,
        boundary: Option<&Utf8Path>,
    ) -> Result<Option<Rc<Loaded>>> {
        let inside = |above: &&Utf8Path| boundary.is_none_or(|top| above.starts_with(top));
        for above in folder.ancestors().take_while(inside) {
            // An unrelated package above may be broken without stopping this one.
            if !self.manifests.contains_key(above) && !mentions_workspace(above) {
                continue;
            }
            let loaded = self.manifest(above)?;
            if loaded.manifest.workspace.is_some() && !loaded.excludes(folder) {
                return Ok(Some(loaded));
            }
        }
        Ok(None)
    }

    fn parse(&mut self, folder: &Utf8Path, file: FileId) -> Result<Rc<Loaded>> {
        let manifest = Manifest::parse(file, self.sources.text(file))?;
        let loaded = Rc::new(Loaded {
            folder: folder.to_owned(),
            shown_folder: self.shown(folder),
            file,
            registries: addresses(&manifest.registries, file, folder)?,
            manifest,
        });
        self.manifests.insert(folder.to_owned(), loaded.clone());
        Ok(loaded)
    }
}

impl Loaded {
    /// Whether this manifest's `[workspace]` leaves out the package in `folder`.
    pub fn excludes(&self, folder: &Utf8Path) -> bool {
        let Some(table) = &self.manifest.workspace else {
            return false;
        };
        let covers = |path: &Spanned<String>| {
            folder.starts_with(disk::real_path(&self.folder.join(&path.value)))
        };
        let is = |path: &Spanned<String>| self.folder.join(&path.value) == folder;
        folder != self.folder && table.exclude.iter().any(covers) && !table.members.iter().any(is)
    }
}

impl Spec {
    pub fn folder(&self) -> &Utf8Path {
        &self.loaded.folder
    }

    pub fn dependencies(&self) -> &[Dependency] {
        &self.loaded.manifest.dependencies
    }
}

/// The meaning of a `[registries]` table whose relative paths start at `base`.
pub fn addresses(
    entries: &[(String, Spanned<String>)],
    file: FileId,
    base: &Utf8Path,
) -> Result<BTreeMap<String, Address>> {
    let read = |(name, text): &(String, Spanned<String>)| match Address::registry(&text.value, base)
    {
        Ok(address) => Ok((name.clone(), address)),
        Err(why) => {
            let message = format!("the registry `{name}` has no valid address");
            let error = Diagnostic::error(codes::INVALID_VALUE, message).help(why);
            // The excerpt would put a password in the log.
            if source::without_secret(&text.value) != text.value {
                return fail(error);
            }
            fail(error.label(text.span.at(file), ""))
        }
    };
    entries.iter().map(read).collect()
}

fn mentions_workspace(folder: &Utf8Path) -> bool {
    let bytes = disk::read(&folder.join(MANIFEST_FILE), MAX_FILE_BYTES as u64);
    let text = bytes.ok().flatten().and_then(|bytes| decode(&bytes).ok());
    text.is_some_and(|text| text.contains("workspace"))
}

fn inherit(loaded: &mut Loaded, table: &mut PackageTable, root: Option<&Loaded>) -> Result<()> {
    let shared = root.and_then(|root| root.manifest.workspace.as_ref());
    let missing = |table: &str, key: &str| {
        let message = match shared {
            Some(_) => format!("`[workspace.{table}]` has no `{key}`"),
            None => format!("`{key}` is to come from the workspace, but there is none"),
        };
        Diagnostic::error(codes::WORKSPACE, message)
    };
    let mut errors = Vec::new();
    for (key, field) in &mut table.fields {
        if matches!(field.value, Field::Inherited) {
            match shared.and_then(|shared| shared.fields.get(key)) {
                Some(given) if !matches!(given.value, Field::Inherited) => {
                    field.value = given.value.clone();
                }
                _ => errors.push(missing("package", key).label(field.span.at(loaded.file), "")),
            }
        }
    }
    let offered = shared.map_or(&[][..], |shared| &shared.dependencies);
    for dependency in &mut loaded.manifest.dependencies {
        if dependency.origin != Origin::Workspace {
            continue;
        }
        let usable =
            |given: &&Dependency| given.key == dependency.key && given.origin != Origin::Workspace;
        match root.zip(offered.iter().find(usable)) {
            Some((root, given)) => {
                let kind = dependency.kind;
                *dependency = Dependency {
                    kind,
                    ..given.anchored(&root.folder)
                };
            }
            None => {
                let error = missing("dependencies", &dependency.key).label(dependency.at, "");
                let keys = offered.iter().map(|given| given.key.as_str());
                errors.push(with_nearest(error, &dependency.key, keys));
            }
        }
    }
    for (name, address) in root.iter().flat_map(|root| &root.registries) {
        let own = loaded.registries.entry(name.clone());
        own.or_insert_with(|| address.clone());
    }
    if errors.is_empty() {
        Ok(())
    } else {
        Err(errors)
    }
}
