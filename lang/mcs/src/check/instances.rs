//! Instances of modules, and their settings.

use super::{Checker, listed};
use crate::ast::{self, Ident};
use crate::codes;
use mcspec_ir::interface::{Interface, TypeItem, ValueItem};
use mcspec_ir::module::{self, ModuleId, Scope, Setting};
use mcspec_syntax::Diagnostic;
use rustc_hash::FxHashMap;

pub struct Instance<'a> {
    pub module: ModuleId,
    import: &'a ast::Use,
    settings: FxHashMap<&'a str, &'a ast::Expr>,
}

/// What a setting takes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Settable {
    Type,
    Constant,
}

impl<'a> Instance<'a> {
    pub fn setting(&self, name: &str) -> Option<&'a ast::Expr> {
        self.settings.get(name).copied()
    }
}

pub fn settable(interface: &Interface, name: &str) -> Option<Settable> {
    let ty = interface.types.get(name).map(|declared| &declared.item);
    let value = interface.values.get(name).map(|declared| &declared.item);
    match (ty, value) {
        (Some(TypeItem::Parameter), _) => Some(Settable::Type),
        (_, Some(ValueItem::Constant { .. })) => Some(Settable::Constant),
        _ => None,
    }
}

pub fn settable_names(interface: &Interface) -> impl Iterator<Item = &str> {
    let names = interface.types.keys().chain(interface.values.keys());
    names
        .map(String::as_str)
        .filter(|name| settable(interface, name).is_some())
}

pub fn instance_scope(alias: &str) -> Scope {
    Scope {
        root: None,
        instances: vec![alias.to_owned()],
    }
}

impl<'a> Checker<'a> {
    pub(super) fn add_instance(
        &mut self,
        import: &'a ast::Use,
        module: ModuleId,
        settings: &'a [(Ident, ast::Expr)],
    ) -> Scope {
        self.report_duplicates(settings.iter().map(|(name, _)| name), "the setting");
        let alias = import.name();
        let instance = Instance {
            module,
            import,
            settings: settings
                .iter()
                .map(|(name, value)| (name.name.as_str(), value))
                .collect(),
        };
        match self.instances.get(alias.name.as_str()) {
            Some(first) => self.report_duplicate(alias, first.import.name().span, "the instance"),
            None => drop(self.instances.insert(&alias.name, instance)),
        }
        instance_scope(&alias.name)
    }

    /// The instance that this `use` made, if any, with the interface of its module.
    pub(super) fn instance_of(&self, import: &ast::Use) -> Option<(ModuleId, &'a Interface)> {
        let instance = self.instances.get(import.name().name.as_str())?;
        let interface = self.around.interface(&instance.module)?;
        std::ptr::eq(instance.import, import).then(|| (instance.module.clone(), interface))
    }

    pub(super) fn instance_settings(&mut self, import: &'a ast::Use) {
        let (ast::UseKind::Instance(written), Some((module, interface))) =
            (&import.kind, self.instance_of(import))
        else {
            return;
        };
        let (alias, mut settings) = (&import.name().name, Vec::new());
        let mut misspelt = false;
        for (name, value) in written {
            let path = self.intern(instance_scope(alias), &name.name);
            let item = match settable(interface, &name.name) {
                Some(Settable::Type) => {
                    let ty = self.named_type(path, value.span).ty;
                    Setting::Type(self.link(ty, value.span))
                }
                Some(Settable::Constant) => {
                    let ty = self.value(path, value.span).ty;
                    Setting::Constant(self.constant(value, ty))
                }
                None => {
                    let known = settable_names(interface).collect();
                    let error = self.unknown_setting(name, &format!("`{module}`"), known);
                    self.report(error);
                    misspelt = true;
                    continue;
                }
            };
            settings.push(super::items::named(name, item));
        }
        if !misspelt {
            self.report_unset(import, interface);
        }
        self.module.uses.push(module::Use {
            module,
            span: import.span,
            rename: None,
            instance: Some((alias.clone(), settings)),
        });
    }

    fn report_unset(&mut self, import: &ast::Use, interface: &Interface) {
        let instance = &self.instances[import.name().name.as_str()];
        let optional = |name: &str| {
            let value = interface.values.get(name).map(|declared| &declared.item);
            settable(interface, name) == Some(Settable::Constant)
                && matches!(
                    value,
                    Some(ValueItem::Constant {
                        required: false,
                        ..
                    })
                )
        };
        let unset = |name: &&str| instance.setting(name).is_none() && !optional(name);
        let unset: Vec<&str> = settable_names(interface).filter(unset).collect();
        if let Some(first) = unset.first() {
            let message = format!(
                "this instance of `{}` must set {}",
                instance.module,
                listed(&unset)
            );
            let error = self.error(codes::MISSING_SETTING, message, import.span);
            self.report(error.help(format!("add `{first} = ..` between the parentheses")));
        }
    }

    pub(super) fn unknown_setting(
        &self,
        name: &Ident,
        owner: &str,
        known: Vec<&str>,
    ) -> Diagnostic {
        let message = format!("{owner} has no constant or type parameter `{}`", name.name);
        let error = self.error(codes::UNKNOWN_SETTING, message, name.span);
        match mcspec_syntax::nearest(&name.name, known.iter().copied()) {
            Some(near) => error.help(format!("did you mean `{near}`?")),
            None if known.is_empty() => error.note("it has nothing that can be set"),
            None => error.note(format!("what can be set: {}", listed(known))),
        }
    }
}
