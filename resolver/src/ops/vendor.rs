use super::usage;
use crate::context::Context;
use crate::disk::{self, Scratch};
use crate::error::{Result, cannot};
use crate::store::seal::{self, SEAL_FILE, Seal};
use crate::store::sealed_folders;
use crate::{Events, Request, words};
use camino::Utf8Path;
use mcspec_syntax::Sources;
use std::collections::BTreeMap;
use std::fs;
use std::rc::Rc;

/// Copies every registry and git dependency into `folder`, or the workspace's own vendor folder.
/// Gives the lines of `.mcspec/config.toml` that builds need to find the copies, if they need any.
pub fn vendor(
    request: &Request,
    folder: Option<&Utf8Path>,
    sources: &mut Sources,
    events: &dyn Events,
) -> Result<Option<String>> {
    Context::run(request, sources, events, |context, workspace| {
        let usual = context.vendor_root()?;
        let folder = folder.map_or(usual.clone(), disk::real_path);
        // An edited copy is passed over, so that it is restored.
        let intact = sealed_folders(&usual)
            .into_iter()
            .filter(|(copy, seal)| seal.check(copy).is_ok());
        context.vendored = Some(Rc::new(
            intact
                .map(|(copy, seal)| (seal.pin.clone(), (copy, seal)))
                .collect(),
        ));
        let graph = context.resolve_workspace(workspace)?;
        context
            .warnings
            .retain(|warning| warning.code != crate::codes::STALE_VENDOR);
        // The packages of one git commit share a folder, named after the first of them.
        let mut wanted = BTreeMap::new();
        for (name, node) in &graph.nodes {
            if let (Some(pin), Some(original)) = (&node.pin, &node.boundary) {
                wanted
                    .entry(pin)
                    .or_insert((node, original, folder.join(name)));
            }
        }
        let mut targets = wanted.values().map(|(.., target)| target);
        if let Some(taken) = targets.find(|target| target.exists() && !seal::is_sealed(target)) {
            let message = format!("`{taken}` exists, and was not made by `mcspec vendor`");
            return usage(message, "move it away, or vendor into another folder");
        }
        if wanted.is_empty() && !folder.exists() {
            events.status("Finished", "there is nothing to vendor");
            return Ok(None);
        }
        // A copy may be the original of another, so all are made before any is replaced.
        let mut staged = Vec::new();
        for (node, original, target) in wanted.values().filter(|(_, from, to)| *from != to) {
            events.status(
                "Vendoring",
                &format!("{} v{}", node.spec.name, node.spec.version),
            );
            let scratch = Scratch::inside(&folder)?;
            copy_sealed(original, &scratch.path.join("new"))?;
            staged.push((scratch, target));
        }
        for (scratch, target) in &staged {
            disk::replace_folder(&scratch.path.join("new"), target, scratch)?;
        }
        for (old, _) in sealed_folders(&folder) {
            if old.starts_with(&folder) && wanted.values().all(|(.., target)| *target != old) {
                fs::remove_dir_all(&old).map_err(cannot("remove", &old))?;
            }
        }
        // Git must not change the line ends of what has a checksum.
        let attributes = folder.join(".gitattributes");
        if !attributes.exists() && folder != context.root {
            disk::write(&attributes, b"* -text\n")?;
        }
        let shown = disk::relative(&folder, &context.root);
        events.status(
            "Finished",
            &format!("{} in `{shown}`", words::count(wanted.len(), "package")),
        );
        let path = toml_edit::Value::from(shown.as_str());
        Ok((folder != usual).then(|| format!("[vendor]\npath = {path}")))
    })
}

fn copy_sealed(from: &Utf8Path, to: &Utf8Path) -> Result<()> {
    let seal = Seal::read(from).ok_or_else(|| cannot("read", from)("it has no checksums"))?;
    for path in seal.files.keys().map(String::as_str).chain([SEAL_FILE]) {
        let target = to.join(path);
        disk::create_folder(target.parent().unwrap_or(to))?;
        fs::copy(from.join(path), &target).map_err(cannot("write", &target))?;
    }
    Ok(())
}
