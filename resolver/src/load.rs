use crate::manifest::{DependencyKind, Origin};
use crate::{Events, MANIFEST_FILE, Manifest, codes, names};
use camino::{Utf8Path, Utf8PathBuf};
use mcspec_syntax::{Diagnostic, FileId, Sources, decode};
use semver::Version;
use std::collections::BTreeMap;

#[derive(Clone, Debug, Default)]
pub struct Request {
    pub manifest_path: Utf8PathBuf,
    /// `-p`.
    pub packages: Vec<String>,
    /// `--workspace`.
    pub workspace: bool,
    pub locked: bool,
    pub offline: bool,
}

#[derive(Clone, Debug)]
pub struct Resolution {
    /// The workspace's folder, where `target/` goes.
    pub root: Utf8PathBuf,
    pub packages: Vec<Package>,
    /// The packages to check.
    pub selected: Vec<usize>,
    pub warnings: Vec<Diagnostic>,
    /// The local files whose change calls for loading again.
    pub manifests: Vec<Utf8PathBuf>,
}

#[derive(Clone, Debug)]
pub struct Package {
    /// No other package of the resolution has it.
    pub name: String,
    pub version: Version,
    pub folder: Utf8PathBuf,
    /// The folder as messages show it: empty for that of the manifest asked for.
    pub shown_folder: Utf8PathBuf,
    /// A member or a path dependency: the user's to edit.
    pub local: bool,
    pub manifest: Manifest,
    pub manifest_file: FileId,
    /// By the name that modules use. Only a selected package has its dev-dependencies.
    pub dependencies: BTreeMap<String, usize>,
}

/// The nearest manifest in the folder `from` or above.
pub fn find_manifest(from: &Utf8Path) -> Result<Utf8PathBuf, Diagnostic> {
    let mut candidates = from.ancestors().map(|folder| folder.join(MANIFEST_FILE));
    candidates.find(|path| path.is_file()).ok_or_else(|| {
        let message = format!("there is no `{MANIFEST_FILE}` in `{from}` or any folder above it");
        Diagnostic::error(codes::NO_MANIFEST, message)
            .help("`mcspec new NAME` starts a package, and `mcspec check FILE` needs none")
    })
}

/// Finds and reads the manifests and resolves dependencies.
pub fn load(
    request: &Request,
    sources: &mut Sources,
    _events: &dyn Events,
) -> Result<Resolution, Vec<Diagnostic>> {
    let path = &request.manifest_path;
    let unreadable = |why| {
        vec![Diagnostic::error(
            codes::NO_MANIFEST,
            format!("cannot read `{path}`: {why}"),
        )]
    };
    let path = path.canonicalize_utf8().map_err(unreadable)?;
    let root = path.parent().unwrap_or(&path).to_owned();
    let mut packages = Vec::new();
    visit(&root, "".into(), sources, &mut packages, &mut Vec::new())?;
    let manifests = packages
        .iter()
        .map(|p| p.folder.join(MANIFEST_FILE))
        .collect();
    Ok(Resolution {
        root,
        packages,
        selected: vec![0],
        warnings: Vec::new(),
        manifests,
    })
}

fn visit(
    folder: &Utf8Path,
    shown_folder: Utf8PathBuf,
    sources: &mut Sources,
    packages: &mut Vec<Package>,
    open: &mut Vec<usize>,
) -> Result<usize, Vec<Diagnostic>> {
    let shown = shown_folder.join(MANIFEST_FILE);
    let unreadable = |why: String| {
        vec![Diagnostic::error(
            codes::NO_MANIFEST,
            format!("cannot read `{shown}`: {why}"),
        )]
    };
    let bytes =
        std::fs::read(folder.join(MANIFEST_FILE)).map_err(|why| unreadable(why.to_string()))?;
    let text = decode(&bytes).map_err(|why| unreadable(why.to_string()))?;
    let manifest_file = sources.add(shown.as_str(), text.as_str());
    let manifest = Manifest::parse(manifest_file, &text)?;
    let table = manifest.package.as_ref().ok_or_else(|| {
        vec![Diagnostic::error(
            codes::WORKSPACE,
            format!("`{shown}` has no `[package]`"),
        )]
    })?;
    let index = packages.len();
    packages.push(Package {
        name: table.name.value.clone(),
        version: table.version().cloned().unwrap_or(Version::new(0, 0, 0)),
        folder: folder.to_owned(),
        shown_folder: shown_folder.clone(),
        local: true,
        manifest: manifest.clone(),
        manifest_file,
        dependencies: BTreeMap::new(),
    });
    open.push(index);
    for dependency in manifest
        .dependencies
        .iter()
        .filter(|d| index == 0 || d.kind == DependencyKind::Normal)
    {
        let fail =
            |code, message: String| vec![Diagnostic::error(code, message).label(dependency.at, "")];
        let Origin::Path(path) = &dependency.origin else {
            return Err(fail(
                codes::NOT_FOUND,
                format!("`{}` has no `path`", dependency.key),
            ));
        };
        let target = folder
            .join(path)
            .canonicalize_utf8()
            .ok()
            .filter(|f| f.join(MANIFEST_FILE).is_file());
        let target = target
            .ok_or_else(|| fail(codes::NOT_FOUND, format!("there is no package in `{path}`")))?;
        let found = match packages.iter().position(|p| p.folder == target) {
            Some(found) if open.contains(&found) => {
                return Err(fail(
                    codes::CYCLE,
                    format!("`{}` depends on itself", dependency.key),
                ));
            }
            Some(found) => found,
            None => visit(&target, shown_folder.join(path), sources, packages, open)?,
        };
        if packages[found].name != dependency.name() {
            return Err(fail(
                codes::CONFLICT,
                format!(
                    "the package in `{path}` is named `{}`",
                    packages[found].name
                ),
            ));
        }
        packages[index]
            .dependencies
            .insert(names::in_source(&dependency.key), found);
    }
    open.pop();
    Ok(index)
}
