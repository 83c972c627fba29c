//! Which modules exist, and which one a path means.

use crate::language::{Language, MCS};
use crate::project::{Layout, Package, Project, Role};
use crate::{Events, codes};
use camino::{Utf8Component, Utf8Path, Utf8PathBuf};
use mcspec_front::Found;
use mcspec_ir::module::ModuleId;
use mcspec_syntax::Diagnostic;
use std::collections::{BTreeMap, BTreeSet};
use std::io::ErrorKind;
use std::path::Path;
use walkdir::{DirEntry, WalkDir};

/// The module that goes by its package's name alone.
const LIB: &str = "lib";

pub struct Catalog<'a> {
    pub packages: &'a [Package],
    /// By package, then by path.
    modules: Vec<BTreeMap<Vec<String>, Origin>>,
    by_name: BTreeMap<&'a str, usize>,
    /// For each file of a model's `path`: the one before it, if any.
    load_order: BTreeMap<ModuleId, Option<ModuleId>>,
    /// The folders around a lone file that have been listed.
    listed: BTreeSet<Utf8PathBuf>,
    events: &'a dyn Events,
    pub errors: Vec<Diagnostic>,
}

pub enum Origin {
    /// Relative to the package.
    File(Utf8PathBuf),
    Embedded(&'static str),
}

impl<'a> Catalog<'a> {
    pub fn new(project: &'a Project, events: &'a dyn Events) -> Catalog<'a> {
        let packages = &project.packages;
        let mut catalog = Catalog {
            packages,
            modules: packages.iter().map(|_| BTreeMap::new()).collect(),
            by_name: packages.iter().map(|p| p.name.as_str()).zip(0..).collect(),
            load_order: BTreeMap::new(),
            listed: BTreeSet::new(),
            events,
            errors: Vec::new(),
        };
        for (index, package) in packages.iter().enumerate() {
            match &package.layout {
                Layout::Manifest { .. } => catalog.list(index, "src".into(), usize::MAX),
                Layout::File(file) => catalog.announce_file(index, file),
                Layout::Embedded => {
                    let modules = mcspec_stdlib::MODULES.iter().map(|(path, text)| {
                        (
                            path.split("::").map(String::from).collect(),
                            Origin::Embedded(text),
                        )
                    });
                    catalog.modules[index].extend(modules);
                }
            }
        }
        catalog
    }

    pub fn package_of(&self, module: &ModuleId) -> usize {
        self.by_name[module.package.as_str()]
    }

    pub fn origin(&self, module: &ModuleId) -> &Origin {
        &self.modules[self.package_of(module)][&module.path]
    }

    pub fn language(&self, module: &ModuleId) -> &'static Language {
        self.origin(module).language()
    }

    pub fn loaded_before(&self, module: &ModuleId) -> Option<&ModuleId> {
        self.load_order.get(module)?.as_ref()
    }

    /// The modules to compile whether or not any is used. Where a package loads its files in order,
    /// one that no model lists may well need others before it, so is left out.
    pub fn roots_of(&self, package: usize) -> impl Iterator<Item = ModuleId> {
        let mut listed = self.load_order.iter();
        let ordered = listed.any(|(id, before)| before.is_some() && self.package_of(id) == package);
        self.modules_of(package).filter(move |id| {
            !(ordered && self.language(id).loads_in_order) || self.load_order.contains_key(id)
        })
    }

    pub fn contains(&self, package: usize, path: &[String]) -> bool {
        self.modules[package].contains_key(path)
    }

    pub fn modules_of(&self, package: usize) -> impl Iterator<Item = ModuleId> {
        self.modules[package]
            .keys()
            .map(move |path| self.id(package, path))
    }

    /// The modules in the files of a model, in order. A file that two models load after different
    /// ones is two modules.
    pub fn add_roots<'p>(
        &mut self,
        package: usize,
        files: impl IntoIterator<Item = &'p Utf8Path>,
    ) -> Vec<ModuleId> {
        let mut ids: Vec<ModuleId> = Vec::new();
        for file in files {
            let (own, before) = (self.add_root(package, file), ids.last().cloned());
            let mut id = own.clone();
            for copy in 2.. {
                if *self.load_order.entry(id.clone()).or_insert(before.clone()) == before {
                    break;
                }
                id.path = vec![format!("{own} ({copy})")];
                self.modules[package].insert(id.path.clone(), Origin::File(file.to_owned()));
            }
            ids.push(id);
        }
        ids
    }

    /// The module in a model's file. One that is outside `src/`, or in a language that has no
    /// modules, gets a path that no `use` can name.
    fn add_root(&mut self, package: usize, file: &Utf8Path) -> ModuleId {
        let file: Utf8PathBuf = file
            .components()
            .filter(|c| *c != Utf8Component::CurDir)
            .collect();
        let path = self.module_path(package, &file).filter(|path| {
            let taken = self.modules[package].get(path);
            !matches!(taken, Some(Origin::File(other)) if *other != file)
                && Language::of(&file).is_some_and(Language::has_modules)
        });
        let path = path.unwrap_or_else(|| vec![file.iter().collect::<Vec<_>>().join("/")]);
        let id = self.id(package, &path);
        self.modules[package].insert(path, Origin::File(file));
        id
    }

    /// Tells of the folder of a file, and of the one that it links to.
    pub fn announce_file(&self, package: usize, file: &Utf8Path) {
        let path = self.packages[package].folder.join(file).into_std_path_buf();
        let target = path
            .is_symlink()
            .then(|| path.canonicalize().ok())
            .flatten();
        for file in std::iter::once(path).chain(target) {
            self.announce(package, file.parent().unwrap_or(&file));
        }
    }

    /// Lists the folders that a `use` leads through. The folder of a lone file may hold anything,
    /// so it is never walked as a whole.
    pub fn explore(&mut self, package: usize, segments: &[String]) {
        if !matches!(self.packages[package].layout, Layout::File(_)) {
            return;
        }
        for depth in 0..segments.len() {
            let folder: Utf8PathBuf = segments[..depth].iter().collect();
            if self.listed.insert(folder.clone()) {
                self.list(package, &folder, 1);
            }
        }
    }

    /// The module whose whole path, as written in `from`, is `segments`. Offers no candidates.
    pub fn find(&self, from: &ModuleId, segments: &[String]) -> Found {
        let package = self.package_of(from);
        let imports = self.language(from).imports;
        let offers = |package: usize, path: &[String]| {
            let origin = self.modules[package].get(path);
            origin.is_some_and(|origin| origin.language().extension == imports)
        };
        let own = offers(package, segments).then(|| self.id(package, segments));
        let outside = segments
            .split_first()
            .and_then(|(first, rest)| Some((self.dependency(from, first)?, first, rest)));
        let mut found = Vec::from_iter(own);
        if let Some((dependency, first, rest)) = outside {
            let lib = [LIB.to_owned()];
            let path = if rest.is_empty() { &lib } else { rest };
            let first = std::slice::from_ref(first);
            // `use std::x` in a file named `std.mcs` does not mean that file.
            if offers(package, first) && first != from.path {
                return Found::Ambiguous(vec![self.id(package, first), self.id(dependency, path)]);
            }
            if rest != lib && offers(dependency, path) {
                found.retain(|own| own != from);
                found.push(self.id(dependency, path));
            }
        }
        match found.len() {
            0 => Found::Nothing {
                candidates: Vec::new(),
            },
            1 => Found::Module(found.remove(0)),
            _ => Found::Ambiguous(found),
        }
    }

    /// The paths that `from` can write.
    pub fn paths_in_reach(&self, from: &ModuleId) -> Vec<String> {
        let package = self.package_of(from);
        let imports = self.language(from).imports;
        let paths = |package: usize| {
            let all = self.modules[package].iter();
            all.filter(|(path, origin)| origin.language().extension == imports && !is_outside(path))
                .map(|(path, _)| path)
        };
        let mut all: Vec<String> = paths(package).map(|path| path.join("::")).collect();
        for (name, &dependency) in &self.packages[package].dependencies {
            all.extend(paths(dependency).map(|path| match path.join("::") {
                path if path == LIB => name.clone(),
                path => format!("{name}::{path}"),
            }));
        }
        all
    }

    /// The paths of this package's modules that begin with `parent`.
    pub fn paths_under(&self, from: &ModuleId, parent: &[String]) -> impl Iterator<Item = String> {
        let later = self.modules[self.package_of(from)].range(parent.to_vec()..);
        let under = later.take_while(move |(path, _)| path.starts_with(parent));
        under.map(|(path, _)| path.join("::"))
    }

    /// As a test in cargo can, a model outside `src/` can name its own package.
    fn dependency(&self, from: &ModuleId, name: &String) -> Option<usize> {
        let package = self.package_of(from);
        let own = || {
            is_outside(&from.path)
                && *name == from.package.replace('-', "_")
                && !self.contains(package, std::slice::from_ref(name))
        };
        let dependency = self.packages[package].dependencies.get(name).copied();
        dependency.or_else(|| own().then_some(package))
    }

    fn id(&self, package: usize, path: &[String]) -> ModuleId {
        ModuleId {
            package: self.packages[package].name.clone(),
            path: path.to_vec(),
        }
    }

    fn module_path(&self, package: usize, file: &Utf8Path) -> Option<Vec<String>> {
        let within = match self.packages[package].layout {
            Layout::File(_) => file,
            _ => file.strip_prefix("src").ok()?,
        };
        let path: Vec<String> = within.with_extension("").iter().map(String::from).collect();
        path.iter()
            .all(|part| !part.starts_with('.'))
            .then_some(path)
    }

    fn announce(&self, package: usize, folder: &Path) {
        if self.packages[package].role != Role::Foreign {
            self.events.reading(folder);
        }
    }

    fn list(&mut self, package: usize, folder: &Utf8Path, depth: usize) {
        let base = &self.packages[package].folder;
        self.announce(package, base.join(folder).as_std_path());
        let walk = WalkDir::new(base.join(folder))
            .min_depth(1)
            .max_depth(depth);
        let entries = walk.follow_links(true).into_iter();
        let hidden = |name: &std::ffi::OsStr| name.as_encoded_bytes().starts_with(b".");
        for entry in entries.filter_entry(|entry| !hidden(entry.file_name())) {
            let (path, error) = match &entry {
                Ok(entry) if entry.file_type().is_dir() => {
                    if entry.depth() < depth {
                        self.announce(package, entry.path());
                    }
                    continue;
                }
                Ok(entry) => (Some(entry.path()), None),
                Err(error) => (error.path(), error.io_error()),
            };
            let Some(path) = path.and_then(|path| path.strip_prefix(base).ok()) else {
                continue;
            };
            let shown = Utf8PathBuf::from(path.to_string_lossy().into_owned());
            let absent = [ErrorKind::NotFound, ErrorKind::NotADirectory];
            if self.is_module(package, &shown) {
                if entry.as_ref().is_ok_and(DirEntry::path_is_symlink) {
                    self.announce_file(package, &shown);
                }
                // If it cannot be read, that shows when it is needed.
                self.add_file(package, shown);
            } else if let Some(error) = error.filter(|error| !absent.contains(&error.kind())) {
                let shown = self.packages[package].shown_folder.join(shown);
                let message = format!("cannot list `{shown}`: {error}");
                self.errors
                    .push(Diagnostic::error(codes::UNREADABLE, message));
            }
        }
    }

    /// Around a lone file, only what it could use is one.
    fn is_module(&self, package: usize, file: &Utf8Path) -> bool {
        Language::of(file).is_some_and(|language| match &self.packages[package].layout {
            Layout::File(lone) => {
                Language::of(lone).is_some_and(|lone| lone.imports == language.extension)
            }
            _ => language.has_modules(),
        })
    }

    /// Where two languages want one name, `.mcs` gets it; the other file can still be a model's.
    fn add_file(&mut self, package: usize, file: Utf8PathBuf) {
        let Some(path) = self.module_path(package, &file) else {
            return;
        };
        let extension = |origin: &Origin| origin.language().extension;
        let own = extension(&Origin::File(file.clone()));
        if let Some(other) = self.modules[package].get(&path).map(extension)
            && other != own
        {
            if own == MCS.extension {
                self.modules[package].insert(path, Origin::File(file));
            }
            return;
        }
        let replaced = self.modules[package].insert(path, Origin::File(file.clone()));
        if let Some(Origin::File(other)) = replaced
            && other != file
        {
            let mut both = [file, other].map(|file| self.packages[package].shown_folder.join(file));
            both.sort();
            let message = format!("`{}` and `{}` are the same module", both[0], both[1]);
            let error = Diagnostic::error(codes::SAME_MODULE, message);
            self.errors.push(error.help("rename or remove one"));
        }
    }
}

impl Origin {
    fn language(&self) -> &'static Language {
        match self {
            Origin::File(file) => Language::of(file).unwrap_or(&MCS),
            Origin::Embedded(_) => &MCS,
        }
    }
}

fn is_outside(path: &[String]) -> bool {
    matches!(path, [only] if Language::of(Utf8Path::new(only)).is_some())
}
