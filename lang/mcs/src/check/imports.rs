//! Resolves `use` items.

use super::Checker;
use super::foreign::shared;
use super::missing::{joined, public_names, span_of};
use super::names::{Lookup, Origin, Owner, Space, Target};
use crate::ast::{Ident, Use, UseKind};
use crate::types::PathId;
use crate::{Found, UsePath, codes};
use mcspec_ir::interface::{Reexport, Visibility};
use mcspec_ir::module::{self, ModuleId, Scope};
use mcspec_syntax::nearest;
use std::collections::BTreeSet;

/// The paths that a `use` may need a module for: each as it is, or less its last part.
pub fn needed_paths(import: &Use) -> impl Iterator<Item = UsePath> {
    let path = &import.path[..];
    let lengths = [
        Some(path.len()),
        names_variant(import).then(|| path.len() - 1),
    ];
    lengths.into_iter().flatten().map(|length| UsePath {
        segments: names(&path[..length]),
        span: span_of(path),
    })
}

/// Whether it looks like `m::Enum::Variant`.
fn names_variant(import: &Use) -> bool {
    matches!((&import.path[..], &import.kind), ([_, .., ty, _], UseKind::Name) if ty.is_capitalised())
}

fn names(segments: &[Ident]) -> Vec<String> {
    segments.iter().map(|name| name.name.clone()).collect()
}

impl<'a> Checker<'a> {
    pub(super) fn imports(&mut self, uses: &'a [Use]) {
        // Whole modules come first, since a path may start with the alias of one.
        let mut others = Vec::new();
        for import in uses {
            match (self.around.find(&names(&import.path)), &import.kind) {
                (Found::Module(module), _) => self.import_module(import, module),
                (Found::Nothing { .. }, UseKind::Name | UseKind::Glob) => others.push(import),
                (found, _) => {
                    self.report_no_module(&import.path, found);
                    self.import_nothing(import);
                }
            }
        }
        for import in others {
            if self.import_items(import).is_none() {
                self.import_nothing(import);
            }
        }
        let mut seen = BTreeSet::new();
        let uses = &mut self.module.uses;
        uses.retain(|used| {
            used.instance.is_some() || seen.insert((used.module.clone(), used.rename.clone()))
        });
    }

    fn import_nothing(&mut self, import: &'a Use) {
        let name = import.name();
        // An enum would have brought its variants.
        self.names.lost |= matches!(import.kind, UseKind::Glob) || name.is_capitalised();
        self.incomplete = true;
        let origin = self.origin(import.span, None, Visibility::Public);
        for space in Space::ALL {
            self.bind(space, &name.name, Target::Broken, origin);
        }
    }

    fn import_module(&mut self, import: &'a Use, module: ModuleId) {
        let Some(interface) = self.around.interface(&module) else {
            return self.import_nothing(import);
        };
        let origin = self.origin(import.span, None, import.visibility);
        // A module with nothing to name is used for its properties.
        let adds_to_model = interface.has_state || public_names(interface).next().is_none();
        if matches!(import.kind, UseKind::Instance(_)) || adds_to_model {
            self.mark_used(origin);
        }
        let name = import.name();
        let scope = match &import.kind {
            UseKind::Instance(settings) => self.add_instance(import, module, settings),
            _ => self.use_shared(import, module, import.alias.as_ref()),
        };
        if let UseKind::Glob = import.kind {
            return self.import_glob(import, Owner::Module(scope), origin);
        }
        let target = self.intern(scope, "");
        self.import_one(import, Space::Module, &name.name, target, origin);
    }

    fn use_shared(&mut self, import: &Use, module: ModuleId, rename: Option<&Ident>) -> Scope {
        let scope = shared(&module);
        self.module.uses.push(module::Use {
            module,
            span: import.span,
            rename: rename.map(|name| name.name.clone()),
            instance: None,
        });
        scope
    }

    fn import_items(&mut self, import: &'a Use) -> Option<()> {
        let path = &import.path[..];
        let (last, before) = path.split_last()?;
        let owner = match import.kind {
            UseKind::Glob => self.import_owner(import, path)?,
            _ => self.import_owner(import, before)?,
        };
        let origin = self.origin(import.span, None, import.visibility);
        if let UseKind::Glob = import.kind {
            self.import_glob(import, owner, origin);
            return Some(());
        }
        let name = &import.name().name;
        let (mut found, mut variants) = (false, Vec::new());
        match &owner {
            Owner::Module(scope) => {
                for space in Space::ALL {
                    if let Lookup::Found(target) = self.member(scope, &last.name, space) {
                        self.import_one(import, space, name, target, origin);
                        found = true;
                    }
                }
                if !found {
                    let exported = self.exported_variants(scope);
                    variants.extend(exported.get(last.name.as_str()).into_iter().flatten());
                }
            }
            Owner::Enum(data) => {
                let ty = self.data[data.0].path;
                let tag = self
                    .variant_names(ty)
                    .iter()
                    .position(|name| *name == last.name);
                variants.extend(tag.map(|tag| (ty, tag)));
            }
            Owner::Prelude => {}
        }
        if !found && variants.is_empty() {
            self.report_missing_member(&owner, before, last, "item");
            return None;
        }
        for (owner, tag) in variants {
            self.import_variant(import, name, owner, tag, origin);
        }
        Some(())
    }

    /// What `segments`, the part of a `use` before its last name or `*`, leads to.
    fn import_owner(&mut self, import: &Use, segments: &[Ident]) -> Option<Owner> {
        let path = &import.path[..];
        let shortest = path.len() - 1 - usize::from(names_variant(import));
        for length in (shortest.max(1)..path.len()).rev() {
            match self.around.find(&names(&path[..length])) {
                Found::Module(module) => {
                    self.around.interface(&module)?;
                    let scope = self.use_shared(import, module, None);
                    return self.descend(Owner::Module(scope), segments, length);
                }
                Found::Nothing { .. } => {}
                found => {
                    self.report_no_module(&path[..length], found);
                    return None;
                }
            }
        }
        let first = path[0].name.as_str();
        let known = |space: Space| self.names.spaces[space as usize].contains_key(first);
        if !segments.is_empty() && (known(Space::Module) || known(Space::Type)) {
            return self.owner(segments);
        }
        self.report_no_module(path, self.around.find(&names(path)));
        None
    }

    fn import_glob(&mut self, import: &Use, owner: Owner, origin: Origin) {
        let origin = Origin {
            glob: true,
            ..origin
        };
        match owner {
            Owner::Module(scope) => {
                let interface = self.interface_of(&scope).map(|found| found.1);
                let all: BTreeSet<&str> = interface.into_iter().flat_map(public_names).collect();
                for (name, space) in all
                    .into_iter()
                    .flat_map(|name| Space::ALL.map(|s| (name, s)))
                {
                    if let Lookup::Found(target) = self.member(&scope, name, space) {
                        self.import_one(import, space, name, target, origin);
                    }
                }
            }
            Owner::Enum(data) => {
                let ty = self.data[data.0].path;
                for (tag, variant) in self.variant_names(ty).into_iter().enumerate() {
                    self.import_variant(import, variant, ty, tag, origin);
                }
            }
            Owner::Prelude => {}
        }
    }

    fn import_variant(
        &mut self,
        import: &Use,
        name: &'a str,
        owner: PathId,
        tag: usize,
        origin: Origin,
    ) {
        if import.visibility == Visibility::Public {
            let message = "a variant cannot be passed on without its enum";
            let error = self.error(codes::WRONG_KIND, message, import.span);
            self.report(error.help("`pub use` the enum, which brings its variants"));
        }
        self.bind_variant(name, owner, tag, origin);
    }

    fn import_one(
        &mut self,
        import: &Use,
        space: Space,
        name: &'a str,
        target: PathId,
        origin: Origin,
    ) {
        self.bind(space, name, Target::Item(target), origin);
        if space == Space::Type {
            for (tag, variant) in self.variant_names(target).into_iter().enumerate() {
                self.bind_variant(variant, target, tag, origin);
            }
        }
        if import.visibility == Visibility::Public {
            self.names.reexports.push((space, name, target));
        }
    }

    /// The public imports that no other name hides.
    pub(super) fn reexports(&self) -> BTreeSet<(String, Reexport)> {
        let visible = self.names.reexports.iter().filter(|(space, name, target)| {
            self.names.spaces[*space as usize][name].target == Target::Item(*target)
        });
        let reexport = |&(space, name, target): &(Space, &str, PathId)| {
            let path = (*self.path(target)).clone();
            let reexport = match space {
                Space::Module => Reexport::Module(path.scope),
                Space::Type => Reexport::Type(path),
                Space::Value => Reexport::Value(path),
            };
            (name.to_owned(), reexport)
        };
        visible.map(reexport).collect()
    }

    fn report_no_module(&mut self, path: &[Ident], found: Found) {
        let candidates = match found {
            Found::Nothing { candidates } => candidates,
            Found::Module(_) => return,
            Found::Ambiguous(modules) => {
                let message = format!("`{}` could be more than one module", joined(path));
                let mut error = self.error(codes::AMBIGUOUS, message, span_of(path));
                for module in modules {
                    error = error.note(format!(
                        "it could be `{module}` of package `{}`",
                        module.package
                    ));
                }
                return self.report(error.help("rename the module or the dependency"));
            }
        };
        let all = || candidates.iter().map(String::as_str);
        let parent = &path[..(path.len() - 1).max(1)];
        let guess = [path, parent].into_iter().find_map(|tried| {
            let (typed, ending) = (joined(tried), format!("::{}", joined(tried)));
            let near = all().find(|other| other.ends_with(&ending));
            Some((tried, near.or_else(|| nearest(&typed, all()))?))
        });
        let folder = format!("{}::", joined(parent));
        let tried = match guess {
            Some((tried, _)) => tried,
            None if all().any(|other| other.starts_with(&folder)) => path,
            None => parent,
        };
        let (typed, span) = (joined(tried), span_of(tried));
        let error = self.error(
            codes::UNKNOWN_MODULE,
            format!("cannot find module `{typed}`"),
            span,
        );
        self.report(match guess {
            _ if matches!(path[0].name.as_str(), "crate" | "self" | "super") => {
                error.help("a path starts with a module of this package, a dependency or `std`")
            }
            Some((_, near)) => {
                error.suggest(format!("did you mean `{near}`?"), span.at(self.file), near)
            }
            None if path[0].name == "std" => {
                let modules: Vec<&str> = all()
                    .filter_map(|name| name.strip_prefix("std::"))
                    .collect();
                error.note(format!("`std` has {}", modules.join(", ")))
            }
            None => error.help(format!(
                "create `src/{}.mcs`, or add a dependency named `{}`",
                typed.replace("::", "/"),
                path[0].name
            )),
        });
    }
}
