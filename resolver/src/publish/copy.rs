//! Packaged copies, each resolved as a user of the registry would get it.

use super::{Options, Packed};
use crate::Resolution;
use crate::config::DEFAULT_REGISTRY;
use crate::context::Context;
use crate::disk::{self, Scratch};
use crate::error::{Result, cannot};
use crate::files::Spec;
use crate::graph::{Graph, Node, Plan};
use crate::manifest::DependencyKind;
use crate::solve::Key;
use crate::source::Address;
use crate::store::archive;
use std::collections::BTreeMap;
use std::rc::Rc;

/// The copies of one command. They are removed when this is dropped.
pub struct Copies {
    /// Of the originals' workspace.
    graph: Graph,
    scratch: Scratch,
    /// Each stands in for its release, which the registry does not have yet.
    made: BTreeMap<Key, Rc<Spec>>,
}

impl Copies {
    pub fn new(context: &Context, graph: Graph, options: &Options) -> Result<Copies> {
        Ok(Copies {
            graph,
            scratch: Scratch::inside(&options.target(context).join("package"))?,
            made: BTreeMap::new(),
        })
    }

    pub fn resolve(
        &mut self,
        context: &mut Context,
        original: &Spec,
        packed: &Packed,
        home: Option<&Address>,
    ) -> Result<Resolution> {
        let Spec { name, version, .. } = original;
        context
            .events
            .status("Verifying", &format!("{name} v{version}"));
        let folder = disk::real_path(&self.scratch.path.join(packed.top()));
        archive::unpack(&packed.archive, &packed.top(), &folder)
            .map_err(cannot("unpack into", &folder))?;
        context.files.label(&folder, &original.loaded.shown_folder);
        let mut copy = Spec::clone(&*context.files.spec(&folder, Some(&folder))?);
        let dependencies = &mut copy.loaded.manifest.dependencies;
        dependencies.retain(|each| each.kind == DependencyKind::Normal);

        let root = with_dev_dependencies(context, &copy, original)?;
        let mut plan = Plan {
            roots: vec![Node::local(Rc::new(root))],
            lock: self.graph.lockfile(),
            ..Plan::default()
        };
        // Users will not have the lockfile, so it keeps only the git commits of dev-dependencies.
        plan.lock
            .packages
            .retain(|_, locked| locked.source.registry().is_none());
        self.redirect(context, original, &mut plan)?;
        let graph = context.resolve(plan)?;
        let (name, registry) = (name.clone(), home.cloned());
        self.made.insert(Key { name, registry }, Rc::new(copy));
        Ok(context.resolution(&graph, std::slice::from_ref(&original.name)))
    }

    /// Sends each dependency to the published form of its package. That goes for dev-dependencies
    /// too, which may lead back to the original, or by path to what the copy gets from a registry.
    fn redirect(&self, context: &mut Context, original: &Spec, plan: &mut Plan) -> Result<()> {
        plan.redirects
            .insert(original.name.clone(), Key::fixed(&original.name));
        let mut open = vec![&self.graph.nodes[&original.name]];
        while let Some(node) = open.pop() {
            for edge in node.normal_edges() {
                let name = edge.dependency.name().to_owned();
                if plan.redirects.contains_key(&name) {
                    continue;
                }
                let mut key = edge.target.clone();
                if key.registry.is_none() {
                    let registry = edge.dependency.registry.as_deref();
                    key.name = name.clone();
                    key.registry = Some(context.named_registry(registry, Some(original))?);
                    open.push(&self.graph.nodes[&edge.target.name]);
                }
                if let Some(copy) = self.made.get(&key) {
                    plan.roots.push(Node::local(copy.clone()));
                    key = Key::fixed(&name);
                }
                plan.redirects.insert(name, key);
            }
        }
        Ok(())
    }
}

/// The copy's models need these, though those without a version are not published.
fn with_dev_dependencies(context: &mut Context, copy: &Spec, original: &Spec) -> Result<Spec> {
    let mut copy = copy.clone();
    let all = original.dependencies().iter();
    for dependency in all.filter(|each| each.kind == DependencyKind::Dev) {
        if dependency.requirement.is_some() {
            let name = dependency.registry.as_deref().unwrap_or(DEFAULT_REGISTRY);
            let address = context.named_registry(Some(name), Some(original))?;
            copy.loaded.registries.insert(name.to_owned(), address);
        }
        let anchored = dependency.anchored(original.folder());
        copy.loaded.manifest.dependencies.push(anchored);
    }
    Ok(copy)
}
