//! Makes the module's interface from its signatures.

use super::instances::{Settable, instance_scope, settable, settable_names};
use super::signatures::{is_behaviour, kind_of};
use super::{Checker, Variant};
use crate::ast::{self, Item};
use crate::types::{Bound, DataId, Head, PathId, Ty};
use mcspec_ir::interface::*;
use mcspec_ir::module::Data;
use rustc_hash::FxHashMap;

impl<'a> Checker<'a> {
    pub(super) fn interface(&mut self, file: &'a ast::File) -> Interface {
        self.find_identities();
        let stateful =
            |item: &Item| is_behaviour(&item.kind) || kind_of(item) == Some(ItemKind::Variable);
        let mut used = self
            .module
            .uses
            .iter()
            .filter_map(|used| self.around.interface(&used.module));
        let mut interface = Interface {
            reexports: self.reexports(),
            uses: self
                .module
                .uses
                .iter()
                .map(|used| used.module.clone())
                .collect(),
            has_state: file.items.iter().any(stateful)
                || !file.inits.is_empty()
                || !self.instances.is_empty()
                || used.any(|interface| interface.has_state),
            ..Interface::default()
        };
        for item in &file.items {
            let (Some(kind), Some(path)) = (kind_of(item), self.declared_path(item)) else {
                continue;
            };
            use ItemKind::{Constant, Enum, Struct, TypeParameter};
            let (name, visibility) = (item.name.name.clone(), item.visibility);
            if visibility == Visibility::Private
                && !matches!(kind, Constant | TypeParameter | Struct | Enum)
            {
                interface.private.insert((name, kind));
            } else if kind.is_type() {
                let item = self.type_item(path, item);
                interface.types.insert(name, Declared { visibility, item });
            } else {
                let item = self.value_item(path, item);
                interface.values.insert(name, Declared { visibility, item });
            }
        }
        let instances = file
            .uses
            .iter()
            .filter_map(|import| self.instance_item(import));
        interface.instances = instances.collect();
        interface
    }

    fn instance_item(&mut self, import: &ast::Use) -> Option<(String, Instance)> {
        let ((module, interface), alias) = (self.instance_of(import)?, &import.name().name);
        let is_type = |name: &&str| settable(interface, name) == Some(Settable::Type);
        let types = settable_names(interface).filter(is_type).map(|name| {
            let path = self.intern(instance_scope(alias), name);
            let ty = self.named_type(path, import.span).ty;
            (name.to_owned(), self.export(ty))
        });
        let types = types.collect();
        Some((alias.clone(), Instance { module, types }))
    }

    fn type_item(&mut self, path: PathId, item: &Item) -> TypeItem {
        let (generics, ty) = (
            item.generics.len(),
            self.named_type(path, item.name.span).ty,
        );
        match (&item.kind, self.types.head(ty)) {
            (ast::ItemKind::TypeParameter, _) => TypeItem::Parameter,
            (ast::ItemKind::Struct(_) | ast::ItemKind::Enum(_), Head::Data(id)) => TypeItem::Data {
                generics,
                data: self.export_data(id),
                identity: self.data[id.0].identity,
            },
            _ => TypeItem::Alias {
                generics,
                ty: self.export(ty),
            },
        }
    }

    pub(super) fn export_data(&mut self, id: DataId) -> Data {
        let (kind, variants) = (self.data[id.0].kind, self.variants(id));
        let mut fields = |variant: &Variant| {
            let field = |&(name, ty): &(&str, Ty)| (name.to_owned(), self.export(ty));
            variant.fields.iter().map(field).collect()
        };
        match kind {
            ItemKind::Struct => Data::Struct(fields(&variants.list[0])),
            _ => Data::Enum(
                variants
                    .list
                    .iter()
                    .map(|v| (v.name.to_owned(), fields(v)))
                    .collect(),
            ),
        }
    }

    fn value_item(&mut self, path: PathId, item: &Item) -> ValueItem {
        let value = self.value(path, item.name.span);
        let ty = self.export(value.ty);
        let params = value
            .params
            .iter()
            .map(|&param| self.export(param))
            .collect();
        let signature = |params, returns| Signature {
            generics: value.generics,
            params,
            returns,
        };
        match value.kind {
            ItemKind::Variable => ValueItem::Variable(ty),
            ItemKind::Function => ValueItem::Function(signature(params, ty)),
            ItemKind::Procedure => ValueItem::Procedure(signature(params, ty)),
            ItemKind::Process => ValueItem::Process {
                params,
                yields: value
                    .yields
                    .iter()
                    .flatten()
                    .map(|&name| name.to_owned())
                    .collect(),
            },
            _ => ValueItem::Constant {
                ty,
                required: matches!(item.kind, ast::ItemKind::Const { default: None, .. }),
            },
        }
    }

    /// Marks the structs and enums of this module that differ between its instances.
    fn find_identities(&mut self) {
        let mut users: FxHashMap<DataId, Vec<DataId>> = FxHashMap::default();
        let mut varying = Vec::new();
        for id in (1..self.data.len()).map(DataId) {
            if !self.is_own(self.data[id.0].path) {
                continue;
            }
            let variants = self.variants(id);
            let fields = variants.list.iter().flat_map(|variant| &variant.fields);
            let mut parts: Vec<Ty> = fields.map(|field| field.1).collect();
            while let Some(part) = parts.pop() {
                let (head, args) = self.types.view(part);
                parts.extend(args.iter());
                if self.varies(head) {
                    varying.push(id);
                } else if let Head::Data(other) = head {
                    users.entry(other).or_default().push(id);
                }
            }
        }
        while let Some(id) = varying.pop() {
            self.data[id.0].identity = Identity::PerInstance;
            varying.extend(users.remove(&id).unwrap_or_default());
        }
    }

    fn varies(&self, head: Head) -> bool {
        let local = |path: PathId| self.path(path).scope.root.is_none();
        match head {
            Head::Parameter(path) => local(path),
            Head::Data(id) => {
                self.data[id.0].identity == Identity::PerInstance && local(self.data[id.0].path)
            }
            _ => head
                .bounds()
                .iter()
                .any(|bound| matches!(bound, Bound::Const(path) if local(*path))),
        }
    }
}
