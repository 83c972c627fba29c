//! `package` and `publish`.

mod contents;
mod copy;
mod portable;

use crate::config::DEFAULT_REGISTRY;
use crate::context::Context;
use crate::disk::{self, Scratch};
use crate::error::Result;
use crate::files::Spec;
use crate::graph::Graph;
use crate::manifest::{DependencyKind, Field};
use crate::ops::Effect;
use crate::registry::index::{About, Index, Release, Required};
use crate::source::Address;
use crate::store::Wanted;
use crate::store::archive::{self, MAX_ARCHIVE_BYTES};
use crate::{Events, MANIFEST_FILE, Request, Resolution, words};
use camino::Utf8PathBuf;
use mcspec_syntax::Sources;
use semver::Version;
use std::rc::Rc;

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

struct Packed {
    /// `NAME-VERSION`, the archive's one folder.
    top: String,
    archive: Vec<u8>,
    required: Vec<Required>,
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
            .map(|member| contents::list(member, &target_dir(context, options)));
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
        for member in workspace.select(request)? {
            let registry = options.registry.as_deref().or(only_registry(&member));
            let home = match context.named_registry(registry, Some(&member)) {
                Err(_) if registry.is_none() => None,
                found => Some(found?),
            };
            let packed = pack(context, &member, home.as_ref(), options)?;
            if let Some(verifier) = options.verifier {
                let graph = context.resolve_workspace(workspace)?;
                let (copy, _scratch) = unpack(context, (&member, &graph), &packed, options)?;
                verifier.verify(&copy, context.files.sources)?;
            }
            save(context, &packed, options)?;
        }
        Ok(())
    })
}

/// Publishes the selected packages, each after those of them that it depends on.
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
        // What can be refused cheaply is refused before anything is published.
        let homes = members
            .iter()
            .map(|member| find_home(context, member, options));
        let homes = homes.collect::<Result<Vec<_>>>()?;
        let graph = context.resolve_workspace(workspace)?;
        let mut waiting: Vec<_> = members.into_iter().zip(homes).collect();
        while let Some(next) = first_ready(&waiting, &graph) {
            let (member, home) = waiting.remove(next);
            publish_one(context, (&member, &graph), &home, options, effect)?;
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

fn first_ready(waiting: &[(Rc<Spec>, Address)], graph: &Graph) -> Option<usize> {
    waiting.iter().position(|(member, _)| {
        let edges = graph.nodes[&member.name].edges.iter();
        let mut normal = edges.filter(|edge| edge.dependency.kind == DependencyKind::Normal);
        !normal.any(|edge| {
            waiting
                .iter()
                .any(|(other, _)| other.name == edge.target.name)
        })
    })
}

fn publish_one(
    context: &mut Context,
    (member, graph): (&Spec, &Graph),
    home: &Address,
    options: &Options,
    effect: Effect,
) -> Result<()> {
    let Spec {
        name,
        version,
        table,
        ..
    } = member;
    let packed = pack(context, member, Some(home), options)?;
    let (copy, _scratch) = unpack(context, (member, graph), &packed, options)?;
    if let Some(verifier) = options.verifier {
        verifier.verify(&copy, context.files.sources)?;
    }
    save(context, &packed, options)?;
    let (registry, events) = (context.registry(home)?, context.events);
    // Asked again at the last moment, in case another publisher has put a release in between.
    let mut compared = None;
    let mut approve = |index: &Index| {
        let previous =
            predecessor(index, version).filter(|r| compared.as_ref() != Some(&r.version));
        let (Some(previous), Some(verifier)) = (previous, options.verifier) else {
            return Ok(());
        };
        events.status(
            "Comparing",
            &format!("{name} v{version} with v{}", previous.version),
        );
        let Release {
            version, checksum, ..
        } = previous;
        let previous = context.resolve_release(Wanted {
            registry: home,
            name,
            version,
            checksum,
        })?;
        verifier.compare(&previous, &copy, context.files.sources)?;
        compared = Some(version.clone());
        Ok(())
    };
    approve(&registry.index_to_extend(name, version)?)?;
    if effect == Effect::DryRun {
        events.status(
            "Verified",
            &format!("{name} v{version} could be published to `{home}`"),
        );
        return Ok(());
    }
    let release = Release {
        version: version.clone(),
        checksum: disk::sha256(&packed.archive),
        yanked: false,
        dependencies: packed.required.clone(),
        others: Default::default(),
    };
    let about = About {
        description: table.text("description").unwrap_or_default().to_owned(),
        keywords: table.list("keywords").to_vec(),
    };
    registry.publish(name, (&release, &about, &packed.archive), &mut approve)?;
    events.status("Published", &format!("{name} v{version} to `{home}`"));
    Ok(())
}

/// The release whose users `mcspec update` would move to `version`: the highest below it that is
/// compatible, and not yanked unless all are. A pre-release promises nothing.
fn predecessor<'i>(index: &'i Index, version: &Version) -> Option<&'i Release> {
    let series = |version: &Version| match (version.major, version.minor) {
        (0, 0) => (0, 0, version.patch),
        (0, minor) => (0, minor, 0),
        (major, _) => (major, 0, 0),
    };
    let earlier = index.versions.iter().filter(|release| {
        let old = &release.version;
        old < version && old.pre.is_empty() && series(old) == series(version)
    });
    earlier.max_by_key(|release| (!release.yanked, &release.version))
}

fn pack(
    context: &mut Context,
    member: &Spec,
    home: Option<&Address>,
    options: &Options,
) -> Result<Packed> {
    let Spec { name, version, .. } = member;
    portable::check_dependencies(member)?;
    context
        .events
        .status("Packaging", &format!("{name} v{version}"));
    let paths = contents::list(member, &target_dir(context, options))?;
    contents::check_models(member, &paths)?;
    if !options.allow_dirty
        && let Some(warning) = contents::uncommitted(member, &paths)
    {
        context.events.warning(&warning, context.files.sources);
    }
    let manifest = portable::rewrite(context, member, home)?;
    let mut files = contents::read(member, &paths)?;
    files.insert(MANIFEST_FILE.to_owned(), manifest.text.into_bytes());
    let top = format!("{name}-{version}");
    let archive =
        archive::pack(&top, &files).map_err(crate::error::cannot("pack", member.folder()))?;
    if archive.len() as u64 > MAX_ARCHIVE_BYTES {
        return contents::too_large(
            member,
            format!("compressed, {}", disk::too_large(MAX_ARCHIVE_BYTES)),
        );
    }
    let size = format!(
        "{}, {} bytes compressed",
        words::count(files.len(), "file"),
        archive.len()
    );
    context.events.status("Packaged", &size);
    Ok(Packed {
        top,
        archive,
        required: manifest.required,
    })
}

/// The copy lasts as long as its scratch folder.
fn unpack(
    context: &mut Context,
    original: (&Spec, &Graph),
    packed: &Packed,
    options: &Options,
) -> Result<(Resolution, Scratch)> {
    let Spec { name, version, .. } = original.0;
    context
        .events
        .status("Verifying", &format!("{name} v{version}"));
    let scratch = Scratch::inside(&target_dir(context, options).join("package"))?;
    Ok((context.resolve_copy(original, packed, &scratch)?, scratch))
}

fn save(context: &Context, packed: &Packed, options: &Options) -> Result<()> {
    let path = target_dir(context, options)
        .join("package")
        .join(format!("{}.tar.gz", packed.top));
    disk::write(&path, &packed.archive)?;
    context
        .events
        .status("Saved", context.files.shown(&path).as_str());
    Ok(())
}

fn target_dir(context: &Context, options: &Options) -> Utf8PathBuf {
    options
        .target_dir
        .as_deref()
        .map_or_else(|| context.root.join("target"), disk::real_path)
}
