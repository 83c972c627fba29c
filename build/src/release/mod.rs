//! What publishing needs to know of a library: that others can use it, and that it keeps the
//! promises of its last release.

mod library;
mod surface;

use crate::cache::{Cache, undecodable};
use crate::catalog::Catalog;
use crate::compile::Modules;
use crate::graph::Health;
use crate::{Events, Project, Search};
use library::{Interfaces, Library, has_public_items};
use mcspec_ir::module::ModuleId;
use mcspec_resolver::manifest::DependencyKind;
use mcspec_resolver::{Package, Resolution};
use mcspec_syntax::{Diagnostic, Location, Sources};
use std::collections::{BTreeMap, BTreeSet};

const NEEDS_DEV_DEPENDENCY: &str = "E0712";
const BREAKING_CHANGE: &str = "E0713";

/// Which dependencies the selected package is compiled with.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Audience {
    Author,
    User,
}

struct Compiled {
    library: Library,
    /// The modules that import what is not there, directly or not, each with the place.
    stranded: BTreeMap<ModuleId, Location>,
}

struct Quiet;

impl Events for Quiet {}

/// Refuses a module that users could import, but that needs a dev-dependency, which they lack.
pub fn check_usable(copy: &Resolution, sources: &mut Sources) -> Result<(), Vec<Diagnostic>> {
    let mut dependencies = selected(copy).manifest.dependencies.iter();
    if dependencies.all(|each| each.kind == DependencyKind::Normal) {
        return Ok(());
    }
    let offered = compile(copy, Audience::Author, sources)?.library.offered;
    let stranded = compile(copy, Audience::User, sources)?.stranded;
    let errors = stranded
        .into_iter()
        .filter(|(id, _)| offered.contains(id))
        .map(|(id, at)| {
            let message = format!(
                "the module `{id}` needs a dev-dependency, which users of the library do not get"
            );
            Diagnostic::error(NEEDS_DEV_DEPENDENCY, message)
            .label(at, "")
            .help("move the dependency to `[dependencies]`, or use it only in the files of models")
        });
    let errors: Vec<_> = errors.collect();
    if errors.is_empty() {
        Ok(())
    } else {
        Err(errors)
    }
}

/// Refuses `copy` if a package that compiles with the release `previous` might not with it.
pub fn check_compatible(
    previous: &Resolution,
    copy: &Resolution,
    sources: &mut Sources,
) -> Result<(), Vec<Diagnostic>> {
    let (Package { name, version, .. }, was) = (selected(copy), &selected(previous).version);
    let old = compile(previous, Audience::User, sources).map_err(|mut errors| {
        let message = format!("cannot compare with `{name}` v{was}, which does not compile");
        errors.push(
            Diagnostic::error(BREAKING_CHANGE, message)
                .help("`--no-verify` publishes without comparing"),
        );
        errors
    })?;
    let new = compile(copy, Audience::User, sources)?;
    let breaks = surface::breaks(&old.library, &new.library);
    let Some(first) = breaks.first() else {
        return Ok(());
    };
    let next = match (version.major, version.minor) {
        (0, minor) => format!("0.{}.0", minor.saturating_add(1)),
        (major, _) => format!("{}.0.0", major.saturating_add(1)),
    };
    let message = format!("`{name}` v{version} has a breaking change since v{was}: {first}");
    let mut error = Diagnostic::error(BREAKING_CHANGE, message);
    error
        .notes
        .extend(breaks[1..].iter().map(|other| format!("also, {other}")));
    Err(vec![error.help(format!(
        "users of v{was} would get it on update; publish it as {next}, or undo the change"
    ))])
}

fn selected(resolution: &Resolution) -> &Package {
    &resolution.packages[resolution.selected[0]]
}

fn compile(
    resolution: &Resolution,
    audience: Audience,
    sources: &mut Sources,
) -> Result<Compiled, Vec<Diagnostic>> {
    let (index, manifest) = (resolution.selected[0], &selected(resolution).manifest);
    let mut project = Project::of_packages(resolution);
    if audience == Audience::User {
        let kinds = |name: &str| {
            let named = manifest
                .dependencies
                .iter()
                .filter(|each| each.key.replace('-', "_") == name);
            named.map(|each| each.kind).min()
        };
        project.packages[index]
            .dependencies
            .retain(|name, _| kinds(name) != Some(DependencyKind::Dev));
    }
    let mut catalog = Catalog::new(&project, &Quiet);
    let in_src: BTreeSet<_> = catalog.modules_of(index).collect();
    let mut models = BTreeSet::new();
    for model in &manifest.models {
        let files = model.paths.iter().map(|file| file.value.as_ref());
        models.extend(catalog.add_roots(index, files).pop());
    }
    let own = catalog.roots_of(index).filter(|id| in_src.contains(id));
    let own: Vec<_> = own.collect();
    models.extend(own.iter().filter(|id| id.path == ["main"]).cloned());
    let jobs = Search::default().jobs;
    let modules = Modules::compile(own.clone(), catalog, &Cache::open(None), jobs, sources);
    let (mut interfaces, mut stranded, mut errors) =
        (Interfaces::new(), BTreeMap::new(), Vec::new());
    for &number in &modules.graph.order {
        let (node, result) = (&modules.graph.nodes[number], modules.result(number));
        let mut imports = node.imports.iter();
        let through =
            imports.find(|(import, _)| stranded.contains_key(&modules.graph.nodes[*import].id));
        let own_errors = || result.diagnostics.iter().filter(|each| each.is_error());
        if let Some(product) = &result.product {
            let interface = product.interface().ok_or_else(|| vec![undecodable()])?;
            interfaces.insert(node.id.clone(), interface.clone());
        } else if node.package == index && (node.health == Health::BadImport || through.is_some()) {
            let place = through.map(|(_, span)| span.at(node.file));
            let place = place.or_else(|| own_errors().find_map(Diagnostic::location));
            stranded.insert(
                node.id.clone(),
                place.unwrap_or(Location {
                    file: node.file,
                    ..Location::default()
                }),
            );
        } else {
            errors.extend(own_errors().cloned());
        }
    }
    errors.extend(modules.graph.errors.iter().cloned());
    if !errors.is_empty() {
        return Err(errors);
    }
    // The file of a model is the library's test, unless it has something public.
    let is_test = |id: &ModuleId| {
        models.contains(id) && id.path != ["lib"] && !has_public_items(&interfaces[id])
    };
    let offered = own
        .into_iter()
        .filter(|id| interfaces.contains_key(id) && !is_test(id))
        .collect();
    Ok(Compiled {
        library: Library {
            interfaces,
            offered,
        },
        stranded,
    })
}
