//! Errors for names that are not found, with the most likely cure.

use super::names::{Owner, Space};
use super::{Checker, declared, listed, prelude};
use crate::ast::{self, Ident};
use crate::{Found, codes};
use mcspec_ir::interface::{Interface, ItemKind, Visibility};
use mcspec_syntax::{Diagnostic, Span, nearest};

/// What the place of a name calls for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    Type,
    Value,
    Function,
    Constructor,
    Process,
}

impl<'a> Checker<'a> {
    pub(super) fn report_missing(&mut self, path: &ast::Path, wanted: Wanted) {
        if path.qualifiers.is_empty() {
            self.report_missing_bare(&path.last, wanted);
        } else if let Some(owner) = self.owner(&path.qualifiers) {
            self.report_missing_member(&owner, &path.qualifiers, &path.last, wanted.noun());
        }
    }

    fn report_missing_bare(&mut self, name: &Ident, wanted: Wanted) {
        if self.names.lost || !self.has_room() {
            self.incomplete = true;
            return;
        }
        let (text, noun) = (name.name.as_str(), wanted.noun());
        let is = |space: Space| self.names.spaces[space as usize].contains_key(text);
        let actually = match () {
            () if self.locals.find(text).is_some() => Some("a local"),
            () if is(Space::Value) => Some("a value"),
            () if is(Space::Type) || self.generic(text).is_some() => Some("a type"),
            () if self.names.variants.contains_key(text) => Some("a variant"),
            () if is(Space::Module) => Some("a module"),
            () if self.names.actions.contains(text) => Some("an action"),
            () => None,
        };
        if let Some(actually) = actually {
            let message = format!("expected a {noun}, but `{text}` is {actually}");
            let error = self.error(codes::WRONG_KIND, message, name.span);
            return self.report(match (wanted, actually) {
                (Wanted::Type, "a value") => error.help(format!("a range is written `0..{text}`")),
                (Wanted::Function, "an action") => {
                    error.help("put what they share in a `proc`, and call that")
                }
                (Wanted::Function, "a value" | "a local") => error.help("to index, write `[..]`"),
                _ => error,
            });
        }
        let message = format!("cannot find {noun} `{text}`");
        let error = self.labelled(codes::UNKNOWN_NAME, message, name.span, "not found here");
        let place = name.span.at(self.file);
        let error = if let Some(module) = self.module_with(text) {
            error.suggest(
                "a module in scope has it",
                place,
                format!("{module}::{text}"),
            )
        } else if let Some(owner) = self.enum_with(text) {
            error.help(format!(
                "it is a variant of `{owner}`; importing that enum brings it"
            ))
        } else if let Some(advice) = habit(text, wanted) {
            error.help(advice)
        } else {
            self.suggest_nearest(error, name, self.candidates(wanted))
        };
        self.report(error);
    }

    fn candidates(&self, wanted: Wanted) -> Vec<&'a str> {
        let space = |space: Space| self.names.spaces[space as usize].keys().copied();
        let variants = self.names.variants.keys().copied().chain(["None", "Some"]);
        match wanted {
            Wanted::Type => {
                let generics = self.generics.iter().map(|generic| generic.name.as_str());
                space(Space::Type)
                    .chain(generics)
                    .chain(declared::BUILT_IN)
                    .collect()
            }
            Wanted::Value => (self.locals.names().chain(["true", "false"]))
                .chain(
                    space(Space::Value)
                        .chain(space(Space::Type))
                        .chain(variants),
                )
                .collect(),
            Wanted::Function => space(Space::Value)
                .chain(variants)
                .chain(prelude::names())
                .collect(),
            Wanted::Constructor => space(Space::Type).chain(variants).collect(),
            Wanted::Process => space(Space::Value).collect(),
        }
    }

    pub(super) fn suggest_nearest<'n>(
        &self,
        error: Diagnostic,
        name: &Ident,
        candidates: impl IntoIterator<Item = &'n str>,
    ) -> Diagnostic {
        match self
            .has_room()
            .then(|| nearest(&name.name, candidates))
            .flatten()
        {
            Some(near) => error.suggest(
                format!("did you mean `{near}`?"),
                name.span.at(self.file),
                near,
            ),
            None => error,
        }
    }

    /// An enum of another module that some type here mentions, with a variant of this name.
    fn enum_with(&mut self, name: &str) -> Option<String> {
        let mut paths = self
            .data
            .iter()
            .map(|data| data.path)
            .collect::<Vec<_>>()
            .into_iter();
        let owner = paths.find(|&path| self.variant_names(path).contains(&name))?;
        Some(self.show_path(owner))
    }

    /// A module in scope that has a public item or variant of this name.
    fn module_with(&mut self, name: &str) -> Option<&'a str> {
        let mut modules: Vec<_> = self.names.spaces[Space::Module as usize]
            .clone()
            .into_iter()
            .collect();
        modules.sort_by_key(|(alias, _)| *alias);
        modules.into_iter().find_map(|(alias, binding)| {
            let super::names::Target::Item(module) = binding.target else {
                return None;
            };
            let scope = &self.path(module).scope;
            let public = public_names(self.interface_of(scope)?.1).any(|item| item == name);
            (public || self.exported_variants(scope).contains_key(name)).then_some(alias)
        })
    }

    pub(super) fn report_missing_member(
        &mut self,
        owner: &Owner,
        qualifiers: &[Ident],
        name: &Ident,
        noun: &str,
    ) {
        let (text, within) = (name.name.as_str(), joined(qualifiers));
        let (noun, candidates): (_, Vec<&str>) = match owner {
            Owner::Prelude => (noun, prelude::names().collect()),
            Owner::Enum(data) => (
                "variant",
                self.variants(*data).list.iter().map(|v| v.name).collect(),
            ),
            Owner::Module(scope) => {
                let Some((_, interface)) = self.interface_of(scope) else {
                    return;
                };
                if let Some(kind) = private_kind(interface, text) {
                    let message = format!("{} `{text}` is private", kind.noun());
                    let error = self.labelled(codes::PRIVATE, message, name.span, "private");
                    return self.report(error.help(format!("mark it `pub` in `{within}`")));
                }
                let variants = self.exported_variants(scope);
                (
                    noun,
                    public_names(interface)
                        .chain(variants.keys().copied())
                        .collect(),
                )
            }
        };
        if candidates.contains(&text) {
            let message = format!("`{within}::{text}` is not the kind of item that belongs here");
            let label = format!("expected a {noun}");
            return self.report(self.labelled(codes::WRONG_KIND, message, name.span, label));
        }
        let message = format!("cannot find {noun} `{text}` in `{within}`");
        let mut error = self.labelled(codes::UNKNOWN_NAME, message, name.span, "not found");
        error = self.suggest_nearest(error, name, candidates.iter().copied());
        if error.suggestions.is_empty() && !candidates.is_empty() {
            error = error.note(format!("`{within}` has {}", listed(candidates)));
        }
        self.report(error);
    }

    pub(super) fn report_unknown_owner(&mut self, segments: &[Ident]) {
        if self.names.lost || !self.has_room() {
            self.incomplete = true;
            return;
        }
        if (1..=segments.len().min(16))
            .rev()
            .any(|end| self.report_unimported(&segments[..end]))
        {
            return;
        }
        let name = &segments[0];
        let message = format!("cannot find module or enum `{}`", name.name);
        let error = self.labelled(codes::UNKNOWN_MODULE, message, name.span, "not found here");
        let ending = format!("::{}", name.name);
        let elsewhere = match self.around.find(std::slice::from_ref(&name.name)) {
            Found::Nothing { candidates } => candidates.into_iter().find(|c| c.ends_with(&ending)),
            _ => None,
        };
        let spaces = &self.names.spaces[..Space::Value as usize];
        self.report(match elsewhere {
            Some(module) => error.help(format!("add `use {module};` to `{}`", self.id)),
            None => {
                self.suggest_nearest(error, name, spaces.iter().flat_map(|s| s.keys().copied()))
            }
        });
    }

    /// Reports a path to a module that was not imported, if this is one.
    pub(super) fn report_unimported(&mut self, segments: &[Ident]) -> bool {
        let names: Vec<String> = segments.iter().map(|name| name.name.clone()).collect();
        if let Found::Nothing { .. } = self.around.find(&names) {
            return false;
        }
        let (path, last) = (joined(segments), &segments[segments.len() - 1].name);
        let message = format!("module `{path}` is not imported under this name");
        let error = self.error(codes::UNKNOWN_MODULE, message, span_of(segments));
        self.report(error.help(format!(
            "add `use {path};` to `{}`, and write `{last}::..`",
            self.id
        )));
        true
    }
}

impl Wanted {
    fn noun(self) -> &'static str {
        match self {
            Wanted::Type => "type",
            Wanted::Value => "value",
            Wanted::Function => "function",
            Wanted::Constructor => "struct or variant",
            Wanted::Process => "process",
        }
    }
}

pub fn joined(segments: &[Ident]) -> String {
    let names: Vec<&str> = segments.iter().map(|name| name.name.as_str()).collect();
    names.join("::")
}

pub fn span_of(segments: &[Ident]) -> Span {
    segments[0].span.to(segments[segments.len() - 1].span)
}

pub fn public_names(interface: &Interface) -> impl Iterator<Item = &str> {
    let types = interface
        .types
        .iter()
        .map(|(name, item)| (name, item.visibility));
    let values = interface
        .values
        .iter()
        .map(|(name, item)| (name, item.visibility));
    let own = types
        .chain(values)
        .filter(|(_, visibility)| *visibility == Visibility::Public);
    let passed = interface.reexports.iter().map(|(name, _)| name);
    own.map(|(name, _)| name).chain(passed).map(String::as_str)
}

fn private_kind(interface: &Interface, name: &str) -> Option<ItemKind> {
    let ty = interface
        .types
        .get(name)
        .map(|item| (item.visibility, item.item.kind()));
    let value = interface
        .values
        .get(name)
        .map(|item| (item.visibility, item.item.kind()));
    let mut listed = ty.into_iter().chain(value);
    let other = || {
        interface
            .private
            .iter()
            .find(|(other, _)| other == name)
            .map(|item| item.1)
    };
    let private = listed.find(|(visibility, _)| *visibility == Visibility::Private);
    private.map(|(_, kind)| kind).or_else(other)
}

/// Advice for a name from another language.
fn habit(name: &str, wanted: Wanted) -> Option<&'static str> {
    Some(match (wanted, name) {
        (
            Wanted::Type,
            "i8" | "i16" | "i32" | "i64" | "isize" | "u8" | "u16" | "u32" | "u64" | "usize" | "nat"
            | "Nat" | "Integer" | "integer" | "byte",
        ) => "integers are `int`, or a range such as `0..256`",
        (Wanted::Type, "String" | "string" | "char") => "text is `str`",
        (Wanted::Type, "boolean" | "Boolean" | "BOOLEAN") => "write `bool`",
        (Wanted::Type, "Vec" | "VecDeque" | "Seq") => "write `List<T>` or `List<T, CAP>`",
        (Wanted::Type, "HashSet" | "BTreeSet") => "write `Set<T>`",
        (Wanted::Type, "HashMap" | "BTreeMap" | "dict") => "write `Map<K, V>`",
        (Wanted::Type, "f32" | "f64" | "float" | "real") => "there are only integers",
        (Wanted::Value, "null" | "nil" | "NULL") => "an absent value is `None`, of an `Option`",
        (Wanted::Value, "any") => {
            "`any` is only the whole initial value of a `var`; in a step, write `choose x in T;`"
        }
        (Wanted::Function, "size" | "length" | "count" | "Cardinality") => "write `len`",
        (Wanted::Function, "push" | "push_back") => "write `xs = xs.append(x)`",
        (Wanted::Function, "insert" | "add") => "write `s = s.with(x)`, or `m = m.put(k, v)`",
        (Wanted::Function, "head" | "Head") => "write `first`",
        (Wanted::Function, "tail" | "Tail" | "pop" | "pop_front") => "write `rest`",
        (Wanted::Function, "contains_key") => "write `k in m`",
        (Wanted::Function, "clone" | "iter") => "values are immutable and are used as they are",
        (Wanted::Function, "map" | "filter") => "write `list[f(x) for x in xs if g(x)]`",
        (Wanted::Function, "all" | "any") => "write `forall x in c: e` or `exists x in c: e`",
        (Wanted::Function, "range") => "write `0..n`",
        (Wanted::Function, "not") => "negation is `!`",
        (Wanted::Function, "G" | "F" | "X") => {
            "write `always`, `eventually` or `next`, in an `ltl`"
        }
        (Wanted::Function, "always" | "eventually" | "AG" | "AF" | "AX" | "EG" | "EF" | "EX") => {
            "temporal operators belong in an `ltl` or `ctl` property, outside any braces"
        }
        _ => return None,
    })
}
