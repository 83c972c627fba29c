//! The items of other modules, as this one sees them.

use super::names::{Lookup, Space, VariantsByName};
use super::{Checker, NamedType, Value, Variant, Variants};
use crate::ast::{self, RangeEnd};
use crate::types::{Bound, DataId, Head, PathId, Ty};
use mcspec_ir::interface::{Identity, Interface, ItemKind, TypeItem, ValueItem};
use mcspec_ir::module::{self, Data, ModuleId, Path, Scope, TypeExpr};
use mcspec_syntax::Span;
use std::rc::Rc;

/// `inner` is as seen from the module at `base`.
pub fn rebase(base: &Scope, inner: &Scope) -> Scope {
    match inner.root {
        Some(_) => inner.clone(),
        None => Scope {
            root: base.root.clone(),
            instances: [&base.instances[..], &inner.instances].concat(),
        },
    }
}

pub fn shared(module: &ModuleId) -> Scope {
    Scope {
        root: Some(module.clone()),
        instances: Vec::new(),
    }
}

impl<'a> Checker<'a> {
    /// `None` for this module itself, and for one that had errors.
    pub(super) fn interface_of(&mut self, scope: &Scope) -> Option<(ModuleId, &'a Interface)> {
        let mut aliases = scope.instances.iter();
        let mut module = match &scope.root {
            Some(module) => module.clone(),
            None => self.instances.get(aliases.next()?.as_str())?.module.clone(),
        };
        loop {
            let interface = self.around.interface(&module);
            self.incomplete |= interface.is_none();
            match aliases.next() {
                Some(alias) => module = interface?.instances.get(alias)?.module.clone(),
                None => return Some((module, interface?)),
            }
        }
    }

    pub(super) fn import_path(&mut self, path: &Path, base: &Scope) -> PathId {
        self.intern(rebase(base, &path.scope), &path.name)
    }

    /// `span` is where this module asks for it.
    pub(super) fn foreign_type(&mut self, id: PathId, span: Span) -> Option<NamedType> {
        let path = self.path(id);
        let (module, interface) = self.interface_of(&path.scope)?;
        let (name, declared) = interface.types.get_key_value(&path.name)?;
        Some(match &declared.item {
            TypeItem::Parameter => NamedType::plain(self.parameter(id, span)?),
            TypeItem::Alias { generics, ty } => NamedType {
                generics: *generics,
                ty: self.import(ty, &path.scope, span),
            },
            item @ TypeItem::Data {
                generics, identity, ..
            } => {
                let key = (module, name.as_str());
                let known = self.common_data.get(&key).copied();
                let data =
                    known.unwrap_or_else(|| self.add_data(id, item.kind(), *generics, *identity));
                if *identity == Identity::Common {
                    self.common_data.insert(key, data);
                }
                self.data_type(data)
            }
        })
    }

    pub(super) fn data_type(&mut self, data: DataId) -> NamedType {
        let generics = self.data[data.0].generics;
        let generic = |position| self.types.make(Head::Generic(position), &[]);
        let args: Vec<Ty> = (0..generics as u32).map(generic).collect();
        let ty = self.types.make(Head::Data(data), &args);
        NamedType { generics, ty }
    }

    /// In an instance it is the type that it was set to; in a shared copy only the model knows.
    fn parameter(&mut self, id: PathId, span: Span) -> Option<Ty> {
        let path = self.path(id);
        let mut maker = path.scope.clone();
        let Some(alias) = maker.instances.pop() else {
            return Some(self.types.make(Head::Parameter(id), &[]));
        };
        if maker == Scope::default() {
            let written = self.instances.get(alias.as_str())?.setting(&path.name)?;
            return Some(self.item_type(written, &[]));
        }
        let instance = self.interface_of(&maker)?.1.instances.get(&alias)?;
        Some(self.import(instance.types.get(&path.name)?, &maker, span))
    }

    fn import(&mut self, ty: &TypeExpr, base: &Scope, span: Span) -> Ty {
        let mut bound = |bound: &module::Bound| match bound {
            module::Bound::Int(value) => Bound::Int(*value),
            module::Bound::Const(path) => Bound::Const(self.import_path(path, base)),
        };
        let (head, parts): (Head, Vec<&TypeExpr>) = match ty {
            TypeExpr::Bool => return Ty::BOOL,
            TypeExpr::Int => return Ty::INT,
            TypeExpr::Str => return Ty::STR,
            TypeExpr::Range(low, high) => (
                Head::Range(bound(low), bound(high), RangeEnd::Excluded),
                vec![],
            ),
            TypeExpr::RangeInclusive(low, high) => (
                Head::Range(bound(low), bound(high), RangeEnd::Included),
                vec![],
            ),
            TypeExpr::Tuple(parts) => (Head::Tuple, parts.iter().collect()),
            TypeExpr::Array(element, length) => (Head::Array(bound(length)), vec![element]),
            TypeExpr::List(element, cap) => (Head::List(cap.as_ref().map(bound)), vec![element]),
            TypeExpr::Set(element) => (Head::Set, vec![element]),
            TypeExpr::Map(key, value) => (Head::Map, vec![key, value]),
            TypeExpr::Option(inner) => (Head::Data(DataId::OPTION), vec![inner]),
            TypeExpr::Generic(position) => (Head::Generic(*position), vec![]),
            TypeExpr::Parameter(path) => {
                let path = self.import_path(path, base);
                return self.named_type(path, span).ty;
            }
            TypeExpr::Data(path, args) => {
                let path = self.import_path(path, base);
                let named = self.named_type(path, span);
                (self.types.head(named.ty), args.iter().collect())
            }
        };
        let args: Vec<Ty> = parts
            .iter()
            .map(|part| self.import(part, base, span))
            .collect();
        self.types.make(head, &args)
    }

    pub(super) fn variants(&mut self, data: DataId) -> Rc<Variants<'a>> {
        if let Some(variants) = &self.data[data.0].variants {
            return variants.clone();
        }
        let id = self.data[data.0].path;
        let declared = match self.own_types.get(&id) {
            Some(item) => self.own_variants(item),
            None => self.foreign_variants(id).unwrap_or_default(),
        };
        self.data[data.0]
            .variants
            .insert(Variants::new(declared))
            .clone()
    }

    fn foreign_variants(&mut self, id: PathId) -> Option<Vec<Variant<'a>>> {
        let (name, data) = self.foreign_data(id)?;
        let scope = &self.path(id).scope;
        let mut variant = |name: &'a String, fields: &'a [(String, TypeExpr)]| {
            let field = |(name, ty): &'a (String, TypeExpr)| {
                (name.as_str(), self.import(ty, scope, Span::default()))
            };
            let fields = fields.iter().map(field).collect();
            Variant { name, fields }
        };
        Some(match data {
            Data::Struct(fields) => vec![variant(name, fields)],
            Data::Enum(all) => all
                .iter()
                .map(|(name, fields)| variant(name, fields))
                .collect(),
        })
    }

    fn foreign_data(&mut self, id: PathId) -> Option<(&'a String, &'a Data)> {
        let path = self.path(id);
        let (_, interface) = self.interface_of(&path.scope)?;
        let (name, declared) = interface.types.get_key_value(&path.name)?;
        match &declared.item {
            TypeItem::Data { data, .. } => Some((name, data)),
            _ => None,
        }
    }

    /// None unless the path is that of an enum. It reads no type, so imports may ask.
    pub(super) fn variant_names(&mut self, id: PathId) -> Vec<&'a str> {
        if let Some(ast::ItemKind::Enum(all)) = self.own_types.get(&id).map(|item| &item.kind) {
            return all
                .iter()
                .map(|(variant, _)| variant.name.as_str())
                .collect();
        }
        match self.foreign_data(id) {
            Some((_, Data::Enum(all))) => all.iter().map(|(name, _)| name.as_str()).collect(),
            _ => Vec::new(),
        }
    }

    pub(super) fn exported_variants(&mut self, scope: &Scope) -> Rc<VariantsByName<'a>> {
        if let Some(known) = self.names.exported_variants.get(scope) {
            return known.clone();
        }
        let mut all = VariantsByName::default();
        let interface = self.interface_of(scope).map(|found| found.1);
        for name in interface.into_iter().flat_map(super::missing::public_names) {
            if let Lookup::Found(ty) = self.member(scope, name, Space::Type) {
                for (tag, variant) in self.variant_names(ty).into_iter().enumerate() {
                    all.entry(variant).or_default().push((ty, tag));
                }
            }
        }
        let entry = self.names.exported_variants.entry(scope.clone());
        entry.or_insert(Rc::new(all)).clone()
    }

    /// Of this module's own items, only once their signatures are read.
    pub(super) fn value(&mut self, id: PathId, span: Span) -> Rc<Value<'a>> {
        if let Some(known) = self.values.get(&id) {
            return known.clone();
        }
        let value = self.foreign_value(id, span);
        let value = Rc::new(value.unwrap_or_else(|| Value::plain(ItemKind::Constant, Ty::ERROR)));
        self.values.insert(id, value.clone());
        value
    }

    pub(super) fn foreign_item(&mut self, id: PathId) -> Option<&'a ValueItem> {
        let path = self.path(id);
        Some(
            &self
                .interface_of(&path.scope)?
                .1
                .values
                .get(&path.name)?
                .item,
        )
    }

    fn foreign_value(&mut self, id: PathId, span: Span) -> Option<Value<'a>> {
        let (item, path) = (self.foreign_item(id)?, self.path(id));
        let mut import = |ty: &TypeExpr| self.import(ty, &path.scope, span);
        let mut value = Value::plain(item.kind(), Ty::UNIT);
        match item {
            ValueItem::Constant { ty, .. } | ValueItem::Variable(ty) => value.ty = import(ty),
            ValueItem::Function(signature) | ValueItem::Procedure(signature) => {
                value.generics = signature.generics;
                value.ty = import(&signature.returns);
                value.params = signature.params.iter().map(import).collect();
            }
            ValueItem::Process { params, yields } => {
                value.params = params.iter().map(import).collect();
                value.yields = Some(yields.iter().map(String::as_str).collect());
            }
        }
        Some(value)
    }
}
