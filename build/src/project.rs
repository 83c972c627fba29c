//! What there is to build: the packages of a resolution, or one file.

use crate::codes;
use crate::language::Language;
use camino::{Utf8Path, Utf8PathBuf};
use mcspec_resolver::Resolution;
use mcspec_resolver::manifest::Model;
use mcspec_syntax::{Diagnostic, FileId};
use std::collections::BTreeMap;

pub(crate) const STD: &str = "std";

pub struct Project {
    /// Where `target/` goes.
    pub root: Utf8PathBuf,
    /// With `std`.
    pub(crate) packages: Vec<Package>,
}

pub(crate) struct Package {
    pub name: String,
    pub version: Option<String>,
    pub folder: Utf8PathBuf,
    pub shown_folder: Utf8PathBuf,
    pub layout: Layout,
    pub role: Role,
    /// By the name in `use`, with `std`.
    pub dependencies: BTreeMap<String, usize>,
}

pub(crate) enum Layout {
    /// Modules are under `src/`.
    Manifest {
        file: FileId,
        models: Vec<Model>,
    },
    /// This file is the model, and modules are around it.
    File(Utf8PathBuf),
    Embedded,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// All its modules and models are built.
    Selected,
    /// A dependency that is the user's to edit.
    Local,
    Foreign,
}

impl Project {
    pub fn of_packages(resolution: &Resolution) -> Project {
        let packages = resolution.packages.iter().enumerate();
        let packages = packages.map(|(index, package)| Package {
            name: package.name.clone(),
            version: Some(package.version.to_string()),
            folder: package.folder.clone(),
            shown_folder: package.shown_folder.clone(),
            layout: Layout::Manifest {
                file: package.manifest_file,
                models: package.manifest.models.clone(),
            },
            role: match (resolution.selected.contains(&index), package.local) {
                (true, _) => Role::Selected,
                (false, true) => Role::Local,
                (false, false) => Role::Foreign,
            },
            dependencies: package.dependencies.clone(),
        });
        Project::with_std(resolution.root.clone(), packages.collect())
    }

    /// One model with no manifest, named after its file. Its folder stands for `src/`.
    pub fn of_file(path: &Utf8Path) -> Result<Project, Diagnostic> {
        Language::require(path)?;
        if let Err(error) = path.metadata() {
            let message = format!("cannot read `{path}`: {error}");
            return Err(Diagnostic::error(codes::UNREADABLE, message));
        }
        let (Some(shown), Some(file)) = (path.parent(), path.file_name()) else {
            let message = format!("`{path}` is not a file");
            return Err(Diagnostic::error(codes::UNREADABLE, message));
        };
        let folder = if shown == "" { ".".into() } else { shown };
        let package = Package {
            // With the extension, so that it is never the name of another package.
            name: file.to_owned(),
            version: None,
            folder: folder.to_owned(),
            shown_folder: shown.to_owned(),
            layout: Layout::File(file.into()),
            role: Role::Selected,
            dependencies: BTreeMap::new(),
        };
        Ok(Project::with_std(shown.to_owned(), vec![package]))
    }

    fn with_std(root: Utf8PathBuf, mut packages: Vec<Package>) -> Project {
        let local = packages.iter().position(|package| package.name == STD);
        let std = local.unwrap_or(packages.len());
        packages.extend(local.is_none().then(|| Package {
            name: STD.to_owned(),
            version: Some(env!("CARGO_PKG_VERSION").to_owned()),
            folder: Utf8PathBuf::new(),
            shown_folder: "<std>".into(),
            layout: Layout::Embedded,
            role: Role::Foreign,
            dependencies: BTreeMap::new(),
        }));
        for package in &mut packages {
            package.dependencies.insert(STD.to_owned(), std);
        }
        Project { root, packages }
    }
}
