//! The packaged copy and an earlier release, each resolved as a user of the registry would get it.

use super::Packed;
use crate::Resolution;
use crate::config::DEFAULT_REGISTRY;
use crate::context::Context;
use crate::disk::{self, Scratch};
use crate::error::{Result, cannot};
use crate::files::Spec;
use crate::graph::{Graph, Node, Plan, Yanked};
use crate::manifest::DependencyKind;
use crate::solve::Key;
use crate::store::{Wanted, archive};
use std::collections::BTreeMap;
use std::rc::Rc;

impl Context<'_> {
    /// Unpacks the archive into `scratch`. `graph` is that of the original's workspace.
    pub(super) fn resolve_copy(
        &mut self,
        (original, graph): (&Spec, &Graph),
        packed: &Packed,
        scratch: &Scratch,
    ) -> Result<Resolution> {
        let folder = disk::real_path(&scratch.path.join(&packed.top));
        archive::unpack(&packed.archive, &packed.top, &folder)
            .map_err(cannot("unpack into", &folder))?;
        self.files.label(&folder, &original.loaded.shown_folder);
        let mut copy = Spec::clone(&*self.files.spec(&folder, Some(&folder))?);
        // Its models keep their dev-dependencies, though those without a version are not published.
        let dependencies = &mut copy.loaded.manifest.dependencies;
        dependencies.retain(|each| each.kind == DependencyKind::Normal);
        let dev = original
            .dependencies()
            .iter()
            .filter(|each| each.kind == DependencyKind::Dev);
        dependencies.extend(dev.map(|each| each.anchored(original.folder())));
        for dependency in original
            .dependencies()
            .iter()
            .filter(|each| each.requirement.is_some())
        {
            let name = dependency.registry.as_deref();
            let address = self.named_registry(name, Some(original))?;
            copy.loaded
                .registries
                .insert(name.unwrap_or(DEFAULT_REGISTRY).to_owned(), address);
        }
        // The lockfile's releases are left out, since users will not have it.
        let mut lock = graph.lockfile();
        lock.packages
            .retain(|_, locked| locked.source.registry().is_none());
        let redirects = self.published_forms(original, graph)?;
        let copy = self.resolve(Plan {
            roots: vec![Node::local(Rc::new(copy))],
            redirects,
            lock,
            ..Plan::default()
        })?;
        Ok(self.resolution(&copy, std::slice::from_ref(&original.name)))
    }

    pub(super) fn resolve_release(&mut self, wanted: Wanted) -> Result<Resolution> {
        let plan = Plan {
            roots: vec![self.release(wanted)?],
            yanked: Yanked::Allowed,
            ..Plan::default()
        };
        let graph = self.resolve(plan)?;
        // Its old mistakes are not the publisher's to fix.
        self.warnings
            .retain(|warning| warning.code != crate::codes::YANKED);
        Ok(self.resolution(&graph, &[wanted.name.to_owned()]))
    }

    /// A dev-dependency may lead back to the package, or by path to what it gets from a registry.
    fn published_forms(&mut self, original: &Spec, graph: &Graph) -> Result<BTreeMap<String, Key>> {
        let mut redirects = BTreeMap::from([(original.name.clone(), Key::fixed(&original.name))]);
        let mut open = vec![&graph.nodes[&original.name]];
        while let Some(node) = open.pop() {
            for edge in node
                .edges
                .iter()
                .filter(|edge| edge.dependency.kind == DependencyKind::Normal)
            {
                let (name, own) = (
                    edge.dependency.name().to_owned(),
                    node.spec.name == original.name,
                );
                let local = node.source.registry().is_none() && edge.target.registry.is_none();
                if redirects.contains_key(&name) || !(own || local) {
                    continue;
                }
                let registry =
                    Some(self.named_registry(edge.dependency.registry.as_deref(), Some(original))?);
                redirects.insert(name.clone(), Key { name, registry });
                open.push(&graph.nodes[&edge.target.name]);
            }
        }
        Ok(redirects)
    }
}
