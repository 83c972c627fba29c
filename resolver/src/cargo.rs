//! The specs that Rust packages name under `[package.metadata.mcspec]`.

use crate::context::Context;
use crate::error::{Result, fail, with_nearest};
use crate::graph::Node;
use crate::source::Source;
use crate::{MANIFEST_FILE, Request, codes, disk, names, words};
use camino::{Utf8Path, Utf8PathBuf};
use cargo_metadata::{CargoOpt, Metadata, MetadataCommand, Package};
use mcspec_syntax::Diagnostic;
use std::rc::Rc;

const HOW: &str =
    "a crate names its spec's folder in `Cargo.toml`:\n[package.metadata.mcspec]\npath = \"spec\"";

/// The crates of a Rust workspace, at the versions of its `Cargo.lock`.
pub struct Crates(Metadata);

/// A request for the spec of each member of a Rust workspace that has one, with the crate's name.
/// In `rust`, `manifest_path` is a `Cargo.toml` or a folder under one, and `packages` are crates.
pub fn crate_specs(rust: &Request) -> Result<Vec<(String, Request)>> {
    let path = disk::real_path(&rust.manifest_path);
    let manifest = if path.is_dir() {
        nearest_cargo_manifest(&path)?
    } else {
        path
    };
    let metadata = metadata(MetadataCommand::new().no_deps(), &manifest, rust)?;
    let members = metadata.workspace_packages();
    let member_names = || members.iter().map(|member| member.name.as_str());
    if let Some(name) = rust
        .packages
        .iter()
        .find(|name| member_names().all(|own| own != *name))
    {
        let error = Diagnostic::error(
            codes::USAGE,
            format!("the Rust workspace has no member `{name}`"),
        );
        return fail(with_nearest(error, name, member_names()));
    }
    let mut specs: Vec<(String, Request)> = Vec::new();
    for member in members
        .iter()
        .filter(|m| rust.packages.is_empty() || rust.packages.contains(&m.name))
    {
        let Some(folder) = spec_folder(member)? else {
            continue;
        };
        let request = Request {
            manifest_path: folder.join(MANIFEST_FILE),
            cargo_manifest: Some(member.manifest_path.clone()),
            shown_from: Some(disk::real_path(&metadata.workspace_root)),
            packages: Vec::new(),
            workspace: false,
            ..rust.clone()
        };
        if specs
            .iter()
            .all(|(_, known)| known.manifest_path != request.manifest_path)
        {
            specs.push((member.name.to_string(), request));
        }
    }
    if specs.is_empty() {
        return fail(Diagnostic::error(codes::CARGO, "no chosen crate names a spec").help(HOW));
    }
    Ok(specs)
}

impl Context<'_> {
    /// The spec that the crate `name` ships, as the spec in `user` means it.
    pub fn spec_of_crate(&mut self, name: &str, user: &Utf8Path) -> Result<Node> {
        let crates = self.crates()?;
        let package = crates.find(name, user)?;
        let Some(folder) = spec_folder(package)? else {
            let message = format!("the crate `{name}` v{} ships no spec", package.version);
            return fail(Diagnostic::error(codes::CARGO, message).help(HOW));
        };
        let Some(source) = &package.source else {
            return Ok(Node::local(self.files.spec(&folder, None)?));
        };
        let own = disk::real_path(package.manifest_path.parent().unwrap_or(&folder));
        // A crate from git has the rest of its repository around it, and cargo marks the top.
        let checkout = own
            .ancestors()
            .find(|above| above.join(".cargo-ok").exists());
        let top = checkout
            .filter(|_| source.repr.starts_with("git+"))
            .unwrap_or(&own);
        if !folder.starts_with(top) {
            let message = format!("the spec of the crate `{name}` lies outside the crate");
            return fail(Diagnostic::error(codes::CARGO, message));
        }
        self.files.label(top, format!("{name}-{}", package.version));
        Ok(Node {
            source: Source::Crate(package.name.to_string()),
            boundary: Some(top.to_owned()),
            ..Node::local(self.files.spec(&folder, Some(top))?)
        })
    }

    /// Cargo runs only in the user's own workspace, and builds nothing.
    fn crates(&mut self) -> Result<Rc<Crates>> {
        if let Some(crates) = &self.crates {
            return Ok(crates.clone());
        }
        let manifest = match &self.request.cargo_manifest {
            Some(manifest) => manifest.clone(),
            None => nearest_cargo_manifest(&disk::real_path(&self.request.manifest_path))?,
        };
        let mut command = MetadataCommand::new();
        let metadata = metadata(
            command.features(CargoOpt::AllFeatures),
            &manifest,
            self.request,
        )?;
        self.files
            .paths
            .push(metadata.workspace_root.join("Cargo.lock"));
        Ok(self.crates.insert(Rc::new(Crates(metadata))).clone())
    }
}

impl Crates {
    /// Among several versions, the one that the crate of the spec in `user` depends on.
    fn find(&self, name: &str, user: &Utf8Path) -> Result<&Package> {
        let Metadata {
            packages, resolve, ..
        } = &self.0;
        let named = |package: &&Package| names::in_source(&package.name) == names::in_source(name);
        let mut found: Vec<_> = packages.iter().filter(named).collect();
        let versions = words::versions(found.iter().map(|package| &package.version));
        if found.is_empty() {
            let message = format!("the Rust workspace does not depend on a crate `{name}`");
            let error =
                Diagnostic::error(codes::CARGO, message).help(format!("run `cargo add {name}`"));
            return fail(with_nearest(
                error,
                name,
                packages.iter().map(|p| p.name.as_str()),
            ));
        }
        if found.len() > 1 {
            let owns = |package: &&Package| {
                spec_folder(package)
                    .ok()
                    .flatten()
                    .is_some_and(|f| user.starts_with(f))
            };
            let owners: Vec<_> = packages
                .iter()
                .filter(owns)
                .map(|package| &package.id)
                .collect();
            let nodes = || {
                resolve
                    .iter()
                    .flat_map(|r| &r.nodes)
                    .filter(|node| owners.contains(&&node.id))
            };
            found.retain(|package| nodes().any(|node| node.dependencies.contains(&package.id)));
        }
        match found.as_slice() {
            [package] => Ok(package),
            _ => {
                let message = format!("`Cargo.lock` has several versions of `{name}`: {versions}");
                let help = "let the crate that names this spec depend on just one of them";
                fail(Diagnostic::error(codes::CARGO, message).help(help))
            }
        }
    }
}

fn nearest_cargo_manifest(from: &Utf8Path) -> Result<Utf8PathBuf> {
    let mut candidates = from.ancestors().map(|folder| folder.join("Cargo.toml"));
    candidates.find(|path| path.is_file()).ok_or_else(|| {
        let message = format!("there is no `Cargo.toml` in or above `{from}`");
        let help = "run `cargo mcspec check` in the Rust workspace";
        vec![Diagnostic::error(codes::CARGO, message).help(help)]
    })
}

fn metadata(
    command: &mut MetadataCommand,
    manifest: &Utf8Path,
    request: &Request,
) -> Result<Metadata> {
    let flags = [("--locked", request.locked), ("--offline", request.offline)];
    let flags = flags
        .iter()
        .filter(|(_, given)| *given)
        .map(|(flag, _)| flag.to_string());
    command
        .manifest_path(manifest)
        .other_options(flags.collect::<Vec<_>>());
    // Cargo finds its settings from where it runs.
    if let Some(folder) = manifest.parent().filter(|folder| folder.is_dir()) {
        command.current_dir(folder);
    }
    command.exec().map_err(|why| {
        let error = Diagnostic::error(codes::CARGO, format!("cannot read `{manifest}` with cargo"));
        vec![error.note(why.to_string().trim())]
    })
}

fn spec_folder(package: &Package) -> Result<Option<Utf8PathBuf>> {
    let Some(table) = package.metadata.get("mcspec") else {
        return Ok(None);
    };
    let wrong = |why: String| {
        let message = format!(
            "`[package.metadata.mcspec]` of `{}` {why}",
            package.manifest_path
        );
        fail(Diagnostic::error(codes::CARGO, message).help(HOW))
    };
    if let Some(key) = table
        .as_object()
        .and_then(|keys| keys.keys().find(|key| *key != "path"))
    {
        return wrong(format!("has the unknown key `{key}`"));
    }
    let Some(path) = table["path"].as_str() else {
        return wrong("has no `path`".to_owned());
    };
    let mut folder = disk::real_path(&package.manifest_path.with_file_name(".").join(path));
    if folder.file_name() == Some(MANIFEST_FILE) {
        folder.pop();
    }
    if !folder.join(MANIFEST_FILE).is_file() {
        return wrong(format!("names `{path}`, which has no `{MANIFEST_FILE}`"));
    }
    Ok(Some(folder))
}
