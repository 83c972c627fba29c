//! Compares what two releases of a library offer to their users, and what they ask of them.

use super::library::{Library, prefix};
use mcspec_ir::interface::{
    Identity, ItemKind, Reexport, Signature, TypeItem, ValueItem, Visibility,
};
use mcspec_ir::module::{Bound, Data, ModuleId, Path, Scope, TypeExpr};
use std::collections::{BTreeMap, BTreeSet};

/// Each item goes by a phrase, such as "the function `queue::push`".
#[derive(Default)]
struct Surface {
    /// With a shape, which users depend on, and the item that it is part of.
    offers: BTreeMap<String, (String, Option<String>)>,
    /// What users of the second item must handle or supply.
    demands: BTreeSet<(String, String)>,
}

struct Survey<'a> {
    library: &'a Library,
    /// Types go by where this declares them, so that moving one behind a `pub use` is no change.
    new: &'a Library,
    surface: Surface,
}

/// One sentence for each change that could stop a user's module from compiling.
pub fn breaks(old: &Library, new: &Library) -> Vec<String> {
    let mut modules = new.interfaces.keys().filter(|id| old.offered.contains(id));
    let (before, after) = (
        Survey::of(old, new, old.offered.iter()),
        Survey::of(new, new, &mut modules),
    );
    let gone = |item: &String| !after.offers.contains_key(item);
    let mut breaks = Vec::new();
    for (item, (was, owner)) in &before.offers {
        match after.offers.get(item) {
            None if owner.as_ref().is_some_and(gone) => {}
            None => breaks.push(format!("{item} was removed or made private")),
            Some((now, _)) if now != was => {
                breaks.push(format!("{item} changed from `{was}` to `{now}`"))
            }
            Some(_) => {}
        }
    }
    let added = after.demands.difference(&before.demands);
    let added = added.filter(|(_, owner)| before.offers.contains_key(owner));
    breaks.extend(added.map(|(demand, _)| demand.clone()));
    breaks
}

impl<'a> Survey<'a> {
    fn of(
        library: &'a Library,
        new: &'a Library,
        modules: impl Iterator<Item = &'a ModuleId>,
    ) -> Surface {
        let mut survey = Survey {
            library,
            new,
            surface: Surface::default(),
        };
        for module in modules {
            let owner = format!("the module `{module}`");
            survey
                .surface
                .offers
                .insert(owner.clone(), (String::new(), None));
            survey.items(module, &prefix(module), &owner);
            survey.requirements(module, &owner);
        }
        survey.surface
    }

    fn offer(&mut self, item: &str, shape: String, owner: &str) {
        self.surface
            .offers
            .insert(item.to_owned(), (shape, Some(owner.to_owned())));
    }

    /// The items of `module`, as users reach them after `prefix`.
    fn items(&mut self, module: &ModuleId, prefix: &str, owner: &str) {
        let Some(interface) = self.library.interfaces.get(module) else {
            return;
        };
        for (name, signature) in &interface.foreign.signatures {
            self.offer(&format!("`{name}` of `{module}`"), signature.clone(), owner);
        }
        for (name, declared) in &interface.types {
            if declared.item == TypeItem::Parameter {
                self.offer(
                    &format!("the setting `{prefix}{name}`"),
                    "a type".to_owned(),
                    owner,
                );
            }
            if declared.visibility == Visibility::Public {
                self.type_item(module, name, &format!("{prefix}{name}"), owner);
            }
        }
        // The others stand for expressions in types.
        let written = |name: &str| name.chars().all(|c| c.is_alphanumeric() || c == '_');
        for (name, declared) in interface.values.iter().filter(|(name, _)| written(name)) {
            if let ValueItem::Constant { ty, .. } = &declared.item {
                let shape = self.shape(module, ty);
                self.offer(&format!("the setting `{prefix}{name}`"), shape, owner);
            }
            if declared.visibility == Visibility::Public {
                self.value_item(module, name, &format!("{prefix}{name}"), owner);
            }
        }
        for (name, reexport) in &interface.reexports {
            let shown = format!("{prefix}{name}");
            match reexport {
                Reexport::Type(path) => {
                    let home = self.library.module_of(module, &path.scope);
                    self.type_item(&home, &path.name, &shown, owner);
                }
                Reexport::Value(path) => {
                    let home = self.library.module_of(module, &path.scope);
                    self.value_item(&home, &path.name, &shown, owner);
                }
                Reexport::Module(scope) => {
                    let (item, shape) = (
                        format!("the module `{shown}`"),
                        self.settings(module, scope),
                    );
                    self.offer(&item, shape, owner);
                    self.items(
                        &self.library.module_of(module, scope),
                        &format!("{shown}::"),
                        &item,
                    );
                }
            }
        }
    }

    fn type_item(&mut self, module: &ModuleId, name: &str, shown: &str, owner: &str) {
        let declared = self
            .library
            .interfaces
            .get(module)
            .and_then(|each| each.types.get(name));
        let shape = match declared.map(|declared| &declared.item) {
            None => return,
            Some(TypeItem::Parameter) => "a type parameter".to_owned(),
            Some(TypeItem::Alias { generics, ty }) => generic(*generics, self.shape(module, ty)),
            Some(TypeItem::Data { .. }) => self.data(module, name),
        };
        self.offer(&format!("the type `{shown}`"), shape, owner);
    }

    fn value_item(&mut self, module: &ModuleId, name: &str, shown: &str, owner: &str) {
        let Some(declared) = self
            .library
            .interfaces
            .get(module)
            .and_then(|each| each.values.get(name))
        else {
            return;
        };
        let item = format!("the {} `{shown}`", declared.item.kind().noun());
        let shape = match &declared.item {
            ValueItem::Constant { ty, .. } | ValueItem::Variable(ty) => self.shape(module, ty),
            ValueItem::Function(signature) | ValueItem::Procedure(signature) => {
                let Signature {
                    generics,
                    params,
                    returns,
                } = signature;
                let (params, returns) = (self.shapes(module, params), self.shape(module, returns));
                generic(*generics, format!("({params}) -> {returns}"))
            }
            ValueItem::Process { params, yields } => {
                for place in yields {
                    self.offer(
                        &format!("the place `{shown}@{place}`"),
                        String::new(),
                        &item,
                    );
                }
                format!("({})", self.shapes(module, params))
            }
        };
        self.offer(&item, shape, owner);
    }

    /// Users must set these for the module, and for each whose shared copy it uses.
    fn requirements(&mut self, module: &ModuleId, owner: &str) {
        let (mut open, mut seen) = (vec![module], BTreeSet::new());
        while let Some(used) = open.pop() {
            let Some(interface) = self
                .library
                .interfaces
                .get(used)
                .filter(|_| seen.insert(used))
            else {
                continue;
            };
            open.extend(&interface.uses);
            let types = interface
                .types
                .iter()
                .filter(|(_, each)| each.item == TypeItem::Parameter);
            let required =
                |item: &ValueItem| matches!(item, ValueItem::Constant { required: true, .. });
            let values = interface
                .values
                .iter()
                .filter(|(_, each)| required(&each.item));
            let types = types.map(|(name, _)| (ItemKind::TypeParameter, name));
            for (kind, name) in types.chain(values.map(|(name, _)| (ItemKind::Constant, name))) {
                let demand = format!(
                    "users of `{module}` must now set the {} `{}{name}`",
                    kind.noun(),
                    prefix(used)
                );
                self.surface.demands.insert((demand, owner.to_owned()));
            }
        }
    }

    /// Names a struct or an enum. Even a private one, once a public item mentions it, has fields
    /// that users can write and variants that they can match.
    fn data(&mut self, module: &ModuleId, name: &str) -> String {
        let shown = self.new.name_of(module, name);
        let declared = self
            .library
            .interfaces
            .get(module)
            .and_then(|each| each.types.get(name));
        let item = format!("the definition of `{shown}`");
        let Some(TypeItem::Data {
            generics,
            data,
            identity,
        }) = declared.map(|declared| &declared.item)
        else {
            return shown;
        };
        if self.surface.offers.contains_key(&item) {
            return shown;
        }
        let noun = declared.map_or("", |declared| declared.item.kind().noun());
        let shape = match identity {
            Identity::Common => noun.to_owned(),
            Identity::PerInstance => format!("{noun} that differs between instances"),
        };
        // Its loss is reported at the items that mentioned it.
        self.surface.offers.insert(
            item.clone(),
            (generic(*generics, shape), Some(item.clone())),
        );
        let mut parts = Vec::new();
        match data {
            Data::Struct(fields) => {
                for (field, ty) in fields {
                    parts.push((
                        format!("the field `{shown}.{field}`"),
                        self.shape(module, ty),
                    ));
                }
            }
            Data::Enum(variants) => {
                for (variant, fields) in variants {
                    let fields = fields.iter().map(|(field, ty)| match field.as_str() {
                        "" => self.shape(module, ty),
                        _ => format!("{field}: {}", self.shape(module, ty)),
                    });
                    let shape = format!("({})", fields.collect::<Vec<_>>().join(", "));
                    parts.push((format!("the variant `{shown}::{variant}`"), shape));
                }
            }
        }
        for (part, shape) in parts {
            self.surface
                .demands
                .insert((format!("{part} was added"), item.clone()));
            self.offer(&part, shape, &item);
        }
        shown
    }

    fn shapes(&mut self, module: &ModuleId, types: &[TypeExpr]) -> String {
        let shapes: Vec<_> = types.iter().map(|ty| self.shape(module, ty)).collect();
        shapes.join(", ")
    }

    /// The type as text, which is equal for equal types.
    fn shape(&mut self, module: &ModuleId, ty: &TypeExpr) -> String {
        let library = self.library;
        let named = |path: &Path| {
            format!(
                "{}{}",
                prefix(&library.module_of(module, &path.scope)),
                path.name
            )
        };
        let bound = |bound: &Bound| match bound {
            Bound::Int(number) => number.to_string(),
            Bound::Const(path) => named(path),
        };
        match ty {
            TypeExpr::Bool => "bool".to_owned(),
            TypeExpr::Int => "int".to_owned(),
            TypeExpr::Str => "str".to_owned(),
            TypeExpr::RangeInclusive(low, Bound::Int(high)) => {
                format!("{}..{}", bound(low), i128::from(*high) + 1)
            }
            TypeExpr::RangeInclusive(low, high) => format!("{}..={}", bound(low), bound(high)),
            TypeExpr::Range(low, high) => format!("{}..{}", bound(low), bound(high)),
            TypeExpr::Tuple(parts) => format!("({})", self.shapes(module, parts)),
            TypeExpr::Array(item, length) => {
                format!("[{}; {}]", self.shape(module, item), bound(length))
            }
            TypeExpr::List(item, None) => format!("List<{}>", self.shape(module, item)),
            TypeExpr::List(item, Some(most)) => {
                format!("List<{}, {}>", self.shape(module, item), bound(most))
            }
            TypeExpr::Set(item) => format!("Set<{}>", self.shape(module, item)),
            TypeExpr::Option(item) => format!("Option<{}>", self.shape(module, item)),
            TypeExpr::Map(key, value) => format!(
                "Map<{}, {}>",
                self.shape(module, key),
                self.shape(module, value)
            ),
            TypeExpr::Parameter(path) => named(path),
            TypeExpr::Generic(position) => format!("T{}", position + 1),
            TypeExpr::Data(path, arguments) => {
                let name = self.data(&library.module_of(module, &path.scope), &path.name);
                let name = name + &self.settings(module, &path.scope);
                match arguments.is_empty() {
                    true => name,
                    false => format!("{name}<{}>", self.shapes(module, arguments)),
                }
            }
        }
    }

    /// The types that the instances on the way to `scope` are given.
    fn settings(&mut self, from: &ModuleId, scope: &Scope) -> String {
        let (library, mut text) = (self.library, String::new());
        let mut module = scope.root.as_ref().unwrap_or(from);
        for alias in &scope.instances {
            let Some(instance) = library
                .interfaces
                .get(module)
                .and_then(|each| each.instances.get(alias))
            else {
                break;
            };
            for (name, ty) in &instance.types {
                text += &format!("({name} = {})", self.shape(module, ty));
            }
            module = &instance.module;
        }
        text
    }
}

fn generic(parameters: usize, shape: String) -> String {
    let names: Vec<_> = (1..=parameters)
        .map(|position| format!("T{position}"))
        .collect();
    if names.is_empty() {
        shape
    } else {
        format!("<{}> {shape}", names.join(", "))
    }
}
