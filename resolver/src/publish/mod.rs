//! `package` and `publish`.

mod contents;
mod copy;
mod pack;
mod portable;
mod upload;

pub(crate) use pack::Packed;

use crate::config::DEFAULT_REGISTRY;
use crate::context::Context;
use crate::error::Result;
use crate::files::Spec;
use crate::graph::Graph;
use crate::manifest::Field;
use crate::ops::Effect;
use crate::source::Address;
use crate::{Events, Request, Resolution, disk};
use camino::Utf8PathBuf;
use copy::Copies;
use mcspec_syntax::Sources;
use std::rc::Rc;
use upload::Upload;

/// What only the compiler and the checker can tell. Each resolution has one selected package.
pub trait Verifier {
    /// Whether the packaged copy is fit for others.
    fn verify(&self, copy: &Resolution, sources: &mut Sources) -> Result<()>;

    /// Whether users of the release `previous` could take `copy` in its place.
    fn compare(
        &self,
        previous: &Resolution,
        copy: &Resolution,
        sources: &mut Sources,
    ) -> Result<()>;
}

#[derive(Clone, Default)]
pub struct Options<'a> {
    pub registry: Option<String>,
    /// None: `target` in the workspace.
    pub target_dir: Option<Utf8PathBuf>,
    pub allow_dirty: bool,
    pub verifier: Option<&'a dyn Verifier>,
}

/// The files that would go into the archives of the selected packages.
pub fn list(
    request: &Request,
    options: &Options,
    sources: &mut Sources,
    events: &dyn Events,
) -> Result<Vec<String>> {
    Context::run(request, sources, events, |context, workspace| {
        let members = workspace.select(request)?;
        let lists = members
            .iter()
            .map(|member| contents::list(member, &options.target(context)));
        Ok(lists.collect::<Result<Vec<_>>>()?.concat())
    })
}

/// Writes the archive of each selected package.
pub fn package(
    request: &Request,
    options: &Options,
    sources: &mut Sources,
    events: &dyn Events,
) -> Result<()> {
    Context::run(request, sources, events, |context, workspace| {
        let mut members = Vec::new();
        for member in workspace.select(request)? {
            portable::check_dependencies(&member)?;
            let registry = options.registry.as_deref().or(only_registry(&member));
            let home = match context.named_registry(registry, Some(&member)) {
                Err(_) if registry.is_none() => None,
                found => Some(found?),
            };
            members.push((member, home));
        }
        let Some(verifier) = options.verifier else {
            return members.iter().try_for_each(|(member, home)| {
                Packed::of(context, member, home.as_ref(), options)?.save(context, options)
            });
        };
        let graph = context.resolve_workspace(workspace)?;
        let members = in_order(members, &graph);
        let mut copies = Copies::new(context, graph, options)?;
        for (member, home) in members {
            let packed = Packed::of(context, &member, home.as_ref(), options)?;
            let copy = copies.resolve(context, &member, &packed, home.as_ref())?;
            verifier.verify(&copy, context.files.sources)?;
            packed.save(context, options)?;
        }
        Ok(())
    })
}

/// Publishes the selected packages, once all of them have passed.
pub fn publish(
    request: &Request,
    options: &Options,
    effect: Effect,
    sources: &mut Sources,
    events: &dyn Events,
) -> Result<()> {
    Context::run(request, sources, events, |context, workspace| {
        let mut members = workspace.select(request)?;
        let private =
            |member: &Rc<Spec>| matches!(member.table.field("publish"), Some(Field::Flag(false)));
        if request.packages.is_empty() && !members.iter().all(private) {
            members.retain(|member| !private(member));
        }
        let homes = members.into_iter().map(|member| {
            let home = find_home(context, &member, options)?;
            Ok((member, home))
        });
        let members = homes.collect::<Result<Vec<_>>>()?;
        let graph = context.resolve_workspace(workspace)?;
        let members = in_order(members, &graph);
        let mut copies = Copies::new(context, graph, options)?;
        let mut uploads = Vec::new();
        for (member, home) in members {
            let packed = Packed::of(context, &member, Some(&home), options)?;
            let copy = copies.resolve(context, &member, &packed, Some(&home))?;
            if let Some(verifier) = options.verifier {
                verifier.verify(&copy, context.files.sources)?;
            }
            let mut upload = Upload {
                packed,
                home,
                copy,
                verifier: options.verifier,
                compared: None,
            };
            upload.compare(context)?;
            upload.packed.save(context, options)?;
            uploads.push(upload);
        }
        for upload in uploads {
            let Upload { packed, home, .. } = &upload;
            let what = format!("{} v{}", packed.name, packed.release.version);
            if effect == Effect::DryRun {
                events.status("Verified", &format!("{what} is ready for `{home}`"));
            } else {
                upload.send(context)?;
                events.status("Published", &format!("{what} to `{home}`"));
            }
        }
        Ok(())
    })
}

/// The registry of a package whose `publish` allows just one.
pub(crate) fn only_registry(spec: &Spec) -> Option<&str> {
    match spec.table.list("publish") {
        [only] => Some(only),
        _ => None,
    }
}

fn find_home(context: &mut Context, member: &Spec, options: &Options) -> Result<Address> {
    let name = options.registry.as_deref().or(only_registry(member));
    portable::check_allowed(member, name.unwrap_or(DEFAULT_REGISTRY))?;
    portable::check_dependencies(member)?;
    let address = context.named_registry(name, Some(member))?;
    let registry = context.registry(&address)?;
    registry.announce();
    registry.check_writable()?;
    registry.index_to_extend(&member.name, &member.version)?;
    Ok(address)
}

/// Each member after those that it depends on.
fn in_order<T>(mut waiting: Vec<(Rc<Spec>, T)>, graph: &Graph) -> Vec<(Rc<Spec>, T)> {
    let mut ordered = Vec::new();
    loop {
        let waits = |name: &String| waiting.iter().any(|(member, _)| member.name == *name);
        let ready = |(member, _): &(Rc<Spec>, T)| {
            let mut edges = graph.nodes[&member.name].normal_edges();
            !edges.any(|edge| waits(&edge.target.name))
        };
        match waiting.iter().position(ready) {
            Some(next) => ordered.push(waiting.remove(next)),
            None => return ordered,
        }
    }
}

impl Options<'_> {
    fn target(&self, context: &Context) -> Utf8PathBuf {
        let given = self.target_dir.as_deref();
        given.map_or_else(|| context.root.join("target"), disk::real_path)
    }
}
