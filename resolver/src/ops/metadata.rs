use crate::context::Context;
use crate::error::Result;
use crate::graph::{Graph, Node};
use crate::manifest::{Dependency, DependencyKind};
use crate::source::Source;
use crate::{Events, MANIFEST_FILE, Request};
use mcspec_syntax::Sources;
use serde_json::{Value, json};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    /// Resolves nothing.
    Members,
    Everything,
}

/// The workspace as JSON, with cargo's names for what cargo has too.
pub fn metadata(
    request: &Request,
    extent: Extent,
    sources: &mut Sources,
    events: &dyn Events,
) -> Result<Value> {
    Context::run(request, sources, events, |context, workspace| {
        let members = workspace.members.iter();
        let (packages, resolve): (Vec<_>, _) = match extent {
            Extent::Members => (
                members
                    .clone()
                    .map(|m| package(&Node::local(m.clone())))
                    .collect(),
                None,
            ),
            Extent::Everything => {
                let graph = context.resolve_workspace(workspace)?;
                (
                    graph.nodes.values().map(package).collect(),
                    Some(resolve(&graph)),
                )
            }
        };
        Ok(json!({
            "version": 1,
            "workspace_root": workspace.folder().as_str(),
            "workspace_members": members.map(|member| &member.name).collect::<Vec<_>>(),
            "packages": packages,
            "resolve": resolve,
        }))
    })
}

fn resolve(graph: &Graph) -> Value {
    let entries = graph.lockfile().packages.into_iter();
    let nodes =
        entries.map(|(name, locked)| json!({ "id": name, "dependencies": locked.dependencies }));
    json!({ "nodes": nodes.collect::<Vec<_>>() })
}

fn package(node: &Node) -> Value {
    let (spec, table) = (&node.spec, &node.spec.table);
    let models = spec
        .loaded
        .manifest
        .models
        .iter()
        .map(|model| &model.name.value);
    json!({
        "id": spec.name,
        "name": spec.name,
        "version": spec.version,
        "source": (node.source != Source::Path).then(|| node.source.to_string()),
        "checksum": node.pin.as_ref().filter(|_| node.source.registry().is_some()),
        "commit": node.pin.as_ref().filter(|_| node.source.registry().is_none()),
        "manifest_path": spec.folder().join(MANIFEST_FILE).as_str(),
        "description": table.text("description"),
        "license": table.text("license"),
        "repository": table.text("repository"),
        "authors": table.list("authors"),
        "keywords": table.list("keywords"),
        "dependencies": spec.dependencies().iter().map(dependency).collect::<Vec<_>>(),
        "models": models.collect::<Vec<_>>(),
    })
}

fn dependency(dependency: &Dependency) -> Value {
    json!({
        "name": dependency.name(),
        "rename": dependency.package.as_ref().map(|_| &dependency.key),
        "req": dependency.requirement.clone().unwrap_or_default(),
        "kind": (dependency.kind == DependencyKind::Dev).then_some("dev"),
        "registry": dependency.registry,
    })
}
