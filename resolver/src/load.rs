//! What a build needs to know of its packages.

use crate::context::Context;
use crate::error::Result;
use crate::graph::Graph;
use crate::manifest::DependencyKind;
use crate::source::Source;
use crate::workspace::Workspace;
use crate::{Events, MANIFEST_FILE, Manifest, Silent, codes, names};
use camino::{Utf8Path, Utf8PathBuf};
use mcspec_syntax::{Diagnostic, FileId, Sources};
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
    /// The `Cargo.toml` for `crate` dependencies. None: the nearest above the manifest.
    pub cargo_manifest: Option<Utf8PathBuf>,
    /// The folder that messages name files from. None: the manifest's.
    pub shown_from: Option<Utf8PathBuf>,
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

/// Reads the manifests, resolves the dependencies and downloads what is missing.
pub fn load(request: &Request, sources: &mut Sources, events: &dyn Events) -> Result<Resolution> {
    Context::run(request, sources, events, |context, workspace| {
        let (graph, selected) = context.resolve_and_select(workspace)?;
        Ok(context.resolution(&graph, &selected))
    })
}

/// The folder of the manifest's workspace. Resolves nothing.
pub fn workspace_root(manifest_path: &Utf8Path, sources: &mut Sources) -> Result<Utf8PathBuf> {
    let request = Request {
        manifest_path: manifest_path.to_owned(),
        ..Request::default()
    };
    Context::run(&request, sources, &Silent, |context, _| {
        Ok(context.root.clone())
    })
}

impl Context<'_> {
    /// As in cargo, `-p` may also name a dependency.
    pub(crate) fn resolve_and_select(
        &mut self,
        workspace: &Workspace,
    ) -> Result<(Graph, Vec<String>)> {
        let graph = self.resolve_workspace(workspace)?;
        let asked = &self.request.packages;
        let selected =
            if !asked.is_empty() && asked.iter().all(|name| graph.nodes.contains_key(name)) {
                graph
                    .nodes
                    .keys()
                    .filter(|name| asked.contains(name))
                    .cloned()
                    .collect()
            } else {
                let members = workspace.select(self.request)?;
                members.iter().map(|member| member.name.clone()).collect()
            };
        Ok((graph, selected))
    }

    /// The selected packages, and those that they lead to.
    pub(crate) fn resolution(&mut self, graph: &Graph, selected: &[String]) -> Resolution {
        let mut order: Vec<&String> = selected.iter().collect();
        let mut numbers: BTreeMap<&String, usize> = order.iter().copied().zip(0..).collect();
        let mut packages = Vec::new();
        while let Some(name) = order.get(packages.len()) {
            let node = &graph.nodes[*name];
            let with_dev = packages.len() < selected.len();
            let mut dependencies = BTreeMap::new();
            for edge in &node.edges {
                if with_dev || edge.dependency.kind == DependencyKind::Normal {
                    let number = numbers.entry(&edge.target.name).or_insert_with(|| {
                        order.push(&edge.target.name);
                        order.len() - 1
                    });
                    dependencies.insert(names::in_source(&edge.dependency.key), *number);
                }
            }
            let loaded = &node.spec.loaded;
            packages.push(Package {
                name: node.spec.name.clone(),
                version: node.spec.version.clone(),
                folder: loaded.folder.clone(),
                shown_folder: loaded.shown_folder.clone(),
                local: node.source == Source::Path,
                manifest: loaded.manifest.clone(),
                manifest_file: loaded.file,
                dependencies,
            });
        }
        let downloaded: Vec<_> = graph
            .nodes
            .values()
            .filter_map(|node| node.boundary.as_ref())
            .collect();
        let mut manifests = self.files.paths.clone();
        manifests.retain(|path| !downloaded.iter().any(|top| path.starts_with(top)));
        Resolution {
            root: self.root.clone(),
            packages,
            selected: (0..selected.len()).collect(),
            warnings: std::mem::take(&mut self.warnings),
            manifests,
        }
    }
}
