//! Properties and settings from the manifest or the command line.

use super::foreign::shared;
use super::instances::{Settable, settable, settable_names};
use super::names::{Lookup, Space, Target};
use super::{Checker, listed};
use crate::ast::{self, ExprKind as Syntax, Ident};
use crate::types::{Head, PathId, Ty};
use crate::{Fragment, Parsed, SettingText, Surroundings, codes, parser};
use mcspec_ir::interface::{Interface, Visibility};
use mcspec_ir::module::{Module, ModuleId, Named, Scope, Setting};
use mcspec_ir::{Expr, Routine, Value};
use mcspec_syntax::{Diagnostic, Span};
use std::collections::BTreeSet;

type Outcome = Result<Module, Vec<Diagnostic>>;

/// Checks each fragment in the scope of a model's own module, which must have compiled.
///
/// Each gives a module with one property or one setting, and the hidden constants that it needs.
pub fn check_fragments(
    parsed: &Parsed,
    id: &ModuleId,
    around: &dyn Surroundings,
    fragments: &[Fragment],
) -> Vec<Outcome> {
    if fragments.is_empty() {
        return Vec::new();
    }
    let trees: Vec<Tree> = fragments.iter().map(Tree::of).collect();
    let mut checker = Checker::new(parsed, id, around);
    checker.declare(&parsed.tree);
    let own = checker.interface(&parsed.tree);
    checker.bounds.deferred = None;
    checker.finish();
    let hidden = checker.bounds.hidden.clone();
    let targets: Vec<_> = fragments
        .iter()
        .map(|fragment| checker.target(fragment, &own))
        .collect();

    // Properties see type parameters as the module does, and constants see what they are set to.
    let mut order: Vec<usize> = (0..fragments.len()).collect();
    order.sort_by_key(|&at| match &targets[at] {
        Ok(Some((_, Settable::Constant))) => 2,
        Ok(Some((_, Settable::Type))) => 1,
        _ => 0,
    });
    let mut outcomes: Vec<Outcome> = vec![Err(Vec::new()); fragments.len()];
    for at in order {
        checker.bounds.hidden = hidden.clone();
        outcomes[at] = match &targets[at] {
            Ok(target) => checker.fragment(&fragments[at], &trees[at], *target),
            Err(error) => Err(error.clone()),
        };
    }
    outcomes
}

enum Tree {
    Property(Result<ast::Property, Vec<Diagnostic>>),
    /// Its errors do not matter if it is meant as plain text.
    Value(Result<ast::Expr, Vec<Diagnostic>>),
}

impl Tree {
    fn of(fragment: &Fragment) -> Tree {
        match fragment {
            Fragment::Property {
                kind,
                expect,
                file,
                text,
                ..
            } => Tree::Property(parser::property(*file, text, *kind, *expect)),
            Fragment::Expression { file, text, .. } => Tree::Value(parser::setting(*file, text)),
            Fragment::Setting { file, value, .. } => {
                Tree::Value(parser::setting(*file, text_of(value)))
            }
            Fragment::Entry { .. } => Tree::Value(Err(Vec::new())),
        }
    }
}

fn text_of(value: &SettingText) -> &str {
    let (SettingText::Code(text) | SettingText::Text(text)) = value;
    text
}

impl<'a> Checker<'a> {
    fn fragment(
        &mut self,
        fragment: &'a Fragment,
        tree: &'a Tree,
        target: Option<(PathId, Settable)>,
    ) -> Outcome {
        (self.errors, self.shown, self.diagnostics) = (0, 0, Vec::new());
        self.reported.clear();
        match (fragment, tree, target) {
            (
                Fragment::Property {
                    name, file, text, ..
                },
                Tree::Property(tree),
                _,
            ) => {
                (self.file, self.text, self.loose_arrays) = (*file, text, false);
                let item = self.property(tree.as_ref().map_err(Vec::clone)?);
                let (name, span) = (name.clone(), Span::from(0..text.len()));
                self.module.properties.push(Named { name, span, item });
            }
            (Fragment::Expression { name, file, text }, Tree::Value(tree), _) => {
                (self.file, self.text, self.loose_arrays) = (*file, text, false);
                let item = self.query(tree.as_ref().map_err(Vec::clone)?);
                let (name, span) = (name.clone(), Span::from(0..text.len()));
                self.module.properties.push(Named { name, span, item });
            }
            (Fragment::Setting { file, value, .. }, Tree::Value(tree), Some((id, kind))) => {
                (self.file, self.text, self.loose_arrays) = (*file, text_of(value), true);
                let (path, span) = (self.path(id), Span::from(0..self.text.len()));
                let item = self.setting(id, kind, value, tree, span)?;
                let name = path.name.clone();
                self.module
                    .settings
                    .push((path.scope.clone(), Named { name, span, item }));
            }
            _ => {}
        }
        let module = self.finish();
        self.diagnostics.retain(Diagnostic::is_error);
        match self.errors {
            0 => Ok(module),
            _ => Err(std::mem::take(&mut self.diagnostics)),
        }
    }

    fn setting(
        &mut self,
        id: PathId,
        kind: Settable,
        value: &SettingText,
        tree: &'a Result<ast::Expr, Vec<Diagnostic>>,
        span: Span,
    ) -> Result<Setting, Vec<Diagnostic>> {
        let tree = tree.as_ref().map_err(Vec::clone);
        if kind == Settable::Type {
            let ty = self.declared_type(tree?);
            if self.mentions_parameter(ty) {
                let error = self.error(
                    codes::CYCLIC_TYPE,
                    "a type parameter cannot be set to one that is itself a parameter",
                    span,
                );
                self.report(error);
            } else {
                self.types.parameters.insert(id, ty);
            }
            return Ok(Setting::Type(self.link(ty, span)));
        }
        let ty = self.value(id, span).ty;
        let quoted = matches!(
            (value, &tree),
            (
                SettingText::Code(_),
                Ok(ast::Expr {
                    kind: Syntax::Str(_),
                    ..
                })
            )
        );
        if self.types.head(ty) == Head::Str && !quoted {
            let text = Expr::literal(Value::str(self.text), self.link(ty, span), span);
            return Ok(Setting::Constant(Routine::of_expr(Vec::new(), text)));
        }
        let written = tree?;
        self.bring_variants(ty, span);
        Ok(Setting::Constant(self.constant(written, ty)))
    }

    fn mentions_parameter(&mut self, ty: Ty) -> bool {
        let (head, args) = self.types.view(ty);
        matches!(head, Head::Parameter(_)) || args.iter().any(|&arg| self.mentions_parameter(arg))
    }

    /// A constant of another module may be of an enum that the model's own does not import.
    fn bring_variants(&mut self, ty: Ty, span: Span) {
        let (head, args) = self.types.view(ty);
        if let Head::Data(data) = head {
            let owner = self.data[data.0].path;
            let origin = self.origin(span, None, Visibility::Public);
            for (tag, name) in self.variant_names(owner).into_iter().enumerate() {
                self.bind_variant(name, owner, tag, origin);
            }
        }
        args.iter().for_each(|&arg| self.bring_variants(arg, span));
    }

    /// What a setting sets; `None` for a property.
    fn target(
        &mut self,
        fragment: &Fragment,
        own: &Interface,
    ) -> Result<Option<(PathId, Settable)>, Vec<Diagnostic>> {
        let Fragment::Setting { name, name_at, .. } = fragment else {
            return Ok(None);
        };
        self.file = name_at.file;
        let ident = |name: &str| Ident {
            name: name.to_owned(),
            span: name_at.span,
        };
        let (qualifier, last) = name.rsplit_once("::").unwrap_or(("", name));
        if let Some(kind) = settable(own, last).filter(|_| qualifier.is_empty()) {
            return Ok(Some((self.own_path(last), kind)));
        }
        let in_scope = match qualifier {
            "" => [Space::Value, Space::Type].into_iter().find_map(|space| {
                match self.find_bare(&ident(last), space) {
                    Lookup::Found(id) => self.settable_path(id).map(|kind| (id, kind)),
                    _ => None,
                }
            }),
            _ => self.names.spaces[Space::Module as usize]
                .get(qualifier)
                .copied()
                .and_then(|binding| {
                    let Target::Item(module) = binding.target else {
                        return None;
                    };
                    let id = self.intern(self.path(module).scope.clone(), last);
                    self.settable_path(id).map(|kind| (id, kind))
                }),
        };
        if let Some((id, _)) = in_scope
            && !self.path(id).scope.instances.is_empty()
        {
            let message = format!("`{name}` belongs to an instance, which is set where it is made");
            let advice =
                format!("give the model a constant, and pass it on: `use ..({last} = {last})`");
            return Err(vec![
                self.error(codes::UNKNOWN_SETTING, message, name_at.span)
                    .help(advice),
            ]);
        }
        match in_scope {
            Some(found) => Ok(Some(found)),
            None => self
                .shared_target(&ident(name), qualifier, last, own)
                .map(Some),
        }
    }

    fn settable_path(&mut self, id: PathId) -> Option<Settable> {
        let path = self.path(id);
        settable(self.interface_of(&path.scope)?.1, &path.name)
    }

    /// Looks through the model's own module, and every shared one that the model uses.
    fn shared_target(
        &mut self,
        name: &Ident,
        qualifier: &str,
        last: &str,
        own: &Interface,
    ) -> Result<(PathId, Settable), Vec<Diagnostic>> {
        let mut modules = vec![(Scope::default(), self.id.clone(), own)];
        modules.extend(
            self.shared_modules(own)
                .into_iter()
                .map(|(id, found)| (shared(&id), id, found)),
        );
        let suffix = format!("::{qualifier}");
        let named = |id: &ModuleId| qualifier.is_empty() || full_name(id).ends_with(&suffix);
        let found = modules.iter().filter(|(_, id, _)| named(id));
        let found: Vec<_> = found
            .filter_map(|(scope, id, has)| Some((scope, id, settable(has, last)?)))
            .collect();
        match &found[..] {
            [(scope, _, kind)] => Ok((self.intern((*scope).clone(), last), *kind)),
            [] => {
                let all = modules.iter().flat_map(|(_, id, has)| {
                    let prefix = if qualifier.is_empty() {
                        String::new()
                    } else {
                        format!("{id}::")
                    };
                    settable_names(has).map(move |name| format!("{prefix}{name}"))
                });
                let all: BTreeSet<String> = all.collect();
                let known = all.iter().map(String::as_str).collect();
                Err(vec![self.unknown_setting(name, "the model", known)])
            }
            several => {
                let choices = several
                    .iter()
                    .map(|(_, id, _)| format!("{}::{last}", &full_name(id)[2..]));
                let error = self.error(
                    codes::AMBIGUOUS,
                    format!("several modules have `{last}`"),
                    name.span,
                );
                Err(vec![error.help(format!("name one of {}", listed(choices)))])
            }
        }
    }

    fn shared_modules(&self, own: &Interface) -> Vec<(ModuleId, &'a Interface)> {
        let (mut shared, mut seen) = (BTreeSet::new(), BTreeSet::new());
        let mut pending = vec![own];
        while let Some(interface) = pending.pop() {
            shared.extend(&interface.uses);
            let instances = interface
                .instances
                .values()
                .map(|instance| &instance.module);
            let unseen = interface
                .uses
                .iter()
                .chain(instances)
                .filter(|id| seen.insert(*id));
            pending.extend(unseen.filter_map(|id| self.around.interface(id)));
        }
        shared
            .into_iter()
            .filter_map(|id| Some((id.clone(), self.around.interface(id)?)))
            .collect()
    }
}

/// With its package, and with `::` before each part.
fn full_name(id: &ModuleId) -> String {
    let package = id.package.replace('-', "_");
    match &id.path[..] {
        [only] if only == "lib" => format!("::{package}"),
        _ => format!("::{package}::{id}"),
    }
}
