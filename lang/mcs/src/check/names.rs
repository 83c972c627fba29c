//! The names of a module's top level, and looking paths up in them.

use super::Checker;
use crate::ast::{self, Ident};
use crate::codes;
use crate::types::{DataId, Head, PathId};
use mcspec_ir::interface::{ItemKind, Reexport, Visibility};
use mcspec_ir::module::Scope;
use mcspec_syntax::Span;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

#[derive(Default)]
pub struct Names<'a> {
    /// By [`Space`].
    pub spaces: [FxHashMap<&'a str, Binding>; 3],
    pub variants: FxHashMap<&'a str, Vec<VariantBinding>>,
    /// The variants of the public enums of other modules.
    pub exported_variants: FxHashMap<Scope, Rc<VariantsByName<'a>>>,
    /// Nothing can name an action, but an error says so.
    pub actions: FxHashSet<&'a str>,
    pub usages: Vec<Usage>,
    pub reexports: Vec<(Space, &'a str, PathId)>,
    /// Some names could not be read, so none can be called missing.
    pub lost: bool,
}

pub type VariantsByName<'a> = FxHashMap<&'a str, Vec<(PathId, usize)>>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Space {
    /// A module is a path with an empty name.
    Module,
    Type,
    Value,
}

#[derive(Clone, Copy)]
pub struct Binding {
    pub target: Target,
    pub origin: Origin,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Target {
    Item(PathId),
    /// Its import failed.
    Broken,
    /// Two globs bring it.
    Ambiguous(PathId, PathId),
}

#[derive(Clone, Copy)]
pub struct VariantBinding {
    pub owner: PathId,
    pub tag: usize,
    pub origin: Origin,
}

/// The item or the import that made a binding.
#[derive(Clone, Copy)]
pub struct Origin {
    pub span: Span,
    pub usage: usize,
    pub glob: bool,
}

/// Something to warn about unless it gets used.
pub struct Usage {
    pub span: Span,
    /// `None` for an import.
    pub kind: Option<ItemKind>,
    pub used: bool,
}

pub enum Lookup<T> {
    Found(T),
    /// Not yet reported.
    Missing,
    Failed,
}

/// What may stand before `::`.
pub enum Owner {
    Module(Scope),
    Enum(DataId),
    Prelude,
}

impl Space {
    pub const ALL: [Space; 3] = [Space::Module, Space::Type, Space::Value];
}

impl<'a> Checker<'a> {
    pub(super) fn origin(&mut self, span: Span, kind: Option<ItemKind>, vis: Visibility) -> Origin {
        let used = vis == Visibility::Public;
        self.names.usages.push(Usage { span, kind, used });
        Origin {
            span,
            usage: self.names.usages.len() - 1,
            glob: false,
        }
    }

    pub(super) fn mark_used(&mut self, origin: Origin) {
        self.names.usages[origin.usage].used = true;
    }

    pub(super) fn bind(&mut self, space: Space, name: &'a str, target: Target, origin: Origin) {
        let new = Binding { target, origin };
        let old = self.names.spaces[space as usize].entry(name).or_insert(new);
        match (old.target, target, old.origin.glob, origin.glob) {
            (.., true, false) | (Target::Broken, Target::Item(_), ..) => *old = new,
            (Target::Item(a), Target::Item(b), true, true) if a != b => {
                old.target = Target::Ambiguous(a, b);
            }
            (Target::Item(a), Target::Item(b), false, false) if a != b => {
                let (first, span, name) = (old.origin.span, origin.span, name.to_owned());
                self.report_duplicate(&Ident { name, span }, first, "the name");
            }
            _ => {}
        }
    }

    pub(super) fn bind_variant(
        &mut self,
        name: &'a str,
        owner: PathId,
        tag: usize,
        origin: Origin,
    ) {
        let binding = VariantBinding { owner, tag, origin };
        self.names.variants.entry(name).or_default().push(binding);
    }

    /// An item of this module or another; never a local, a variant or part of the prelude.
    pub(super) fn find(&mut self, path: &ast::Path, space: Space) -> Lookup<PathId> {
        if path.qualifiers.is_empty() {
            return self.find_bare(&path.last, space);
        }
        match self.owner(&path.qualifiers) {
            Some(Owner::Module(scope)) => self.member(&scope, &path.last.name, space),
            Some(_) => Lookup::Missing,
            None => Lookup::Failed,
        }
    }

    pub(super) fn find_bare(&mut self, name: &Ident, space: Space) -> Lookup<PathId> {
        let Some(&binding) = self.names.spaces[space as usize].get(name.name.as_str()) else {
            return Lookup::Missing;
        };
        self.mark_used(binding.origin);
        match binding.target {
            Target::Item(path) => Lookup::Found(path),
            Target::Broken => Lookup::Failed,
            Target::Ambiguous(a, b) => {
                let (a, b) = (self.show_path(a), self.show_path(b));
                let message = format!("`{}` could be `{a}` or `{b}`", name.name);
                let error = self.error(codes::AMBIGUOUS, message, name.span);
                self.report(error.help("import the one you mean by name"));
                Lookup::Failed
            }
        }
    }

    /// `None` after an error.
    pub(super) fn owner(&mut self, segments: &[Ident]) -> Option<Owner> {
        let first = &segments[0];
        let start = match self.find_bare(first, Space::Module) {
            Lookup::Found(module) => Owner::Module(self.path(module).scope.clone()),
            Lookup::Failed => return None,
            Lookup::Missing => match self.find_bare(first, Space::Type) {
                Lookup::Found(ty) => self.enum_owner(ty, first)?,
                Lookup::Failed => return None,
                Lookup::Missing if first.name == "Option" => Owner::Enum(DataId::OPTION),
                Lookup::Missing if first.name == "prelude" => Owner::Prelude,
                Lookup::Missing => {
                    self.report_unknown_owner(segments);
                    return None;
                }
            },
        };
        self.descend(start, segments, 1)
    }

    /// Follows `segments` on from `from`, which the ones before it led to.
    pub(super) fn descend(
        &mut self,
        mut owner: Owner,
        segments: &[Ident],
        from: usize,
    ) -> Option<Owner> {
        for (at, name) in segments.iter().enumerate().skip(from) {
            let mut found = [Lookup::Missing, Lookup::Missing];
            if let Owner::Module(scope) = &owner {
                found =
                    [Space::Module, Space::Type].map(|space| self.member(scope, &name.name, space));
            }
            owner = match found {
                [Lookup::Found(module), _] => Owner::Module(self.path(module).scope.clone()),
                [_, Lookup::Found(ty)] => self.enum_owner(ty, name)?,
                [Lookup::Failed, _] => return None,
                _ => {
                    if !self.report_unimported(&segments[..=at]) {
                        self.report_missing_member(&owner, &segments[..at], name, "enum");
                    }
                    return None;
                }
            };
        }
        Some(owner)
    }

    fn enum_owner(&mut self, path: PathId, name: &Ident) -> Option<Owner> {
        let named = self.named_type(path, name.span);
        match self.types.head(named.ty) {
            Head::Data(data) if self.data[data.0].kind == ItemKind::Enum => Some(Owner::Enum(data)),
            Head::Error => None,
            _ => {
                let message = format!("`{}` is neither a module nor an enum", name.name);
                self.report(self.error(codes::WRONG_KIND, message, name.span));
                None
            }
        }
    }

    /// A public item of another module.
    pub(super) fn member(&mut self, scope: &Scope, name: &str, space: Space) -> Lookup<PathId> {
        let Some((_, interface)) = self.interface_of(scope) else {
            return Lookup::Failed;
        };
        let visibility = match space {
            Space::Module => None,
            Space::Type => interface.types.get(name).map(|item| item.visibility),
            Space::Value => interface.values.get(name).map(|item| item.visibility),
        };
        if visibility == Some(Visibility::Public) {
            return Lookup::Found(self.intern(scope.clone(), name));
        }
        let first = (name.to_owned(), Reexport::Module(Scope::default()));
        let passed = interface
            .reexports
            .range(first..)
            .take_while(|(passed, _)| passed == name);
        for (_, reexport) in passed {
            match (reexport, space) {
                (Reexport::Module(inner), Space::Module) => {
                    return Lookup::Found(self.intern(super::foreign::rebase(scope, inner), ""));
                }
                (Reexport::Type(path), Space::Type) | (Reexport::Value(path), Space::Value) => {
                    return Lookup::Found(self.import_path(path, scope));
                }
                _ => {}
            }
        }
        Lookup::Missing
    }

    pub(super) fn report_unused(&mut self) {
        for usage in std::mem::take(&mut self.names.usages) {
            let text = self.source(usage.span);
            if usage.used || text.starts_with('_') {
                continue;
            }
            self.report(match usage.kind {
                None => self.warning(
                    codes::UNUSED_IMPORT,
                    format!("unused import `{text}`"),
                    usage.span,
                ),
                Some(kind) => {
                    let message = format!("{} `{text}` is never used", kind.noun());
                    let advice = "remove it, make it `pub`, or start its name with `_`";
                    self.warning(codes::UNUSED_ITEM, message, usage.span)
                        .help(advice)
                }
            });
        }
    }
}
