//! Declares every item, so that bodies can be checked in any order.

use super::names::{Space, Target};
use super::{Checker, NamedType, Value, Variant};
use crate::ast::{self, ExprKind, FieldDecl, Ident, Item, RoutineKind};
use crate::codes;
use crate::types::{Head, PathId, Ty};
use mcspec_ir::interface::{Identity, ItemKind};
use std::rc::Rc;

/// `None` for an action or a property, which nothing refers to.
pub fn kind_of(item: &Item) -> Option<ItemKind> {
    Some(match &item.kind {
        ast::ItemKind::Const { .. } => ItemKind::Constant,
        ast::ItemKind::TypeParameter => ItemKind::TypeParameter,
        ast::ItemKind::Alias(_) => ItemKind::Alias,
        ast::ItemKind::Struct(_) => ItemKind::Struct,
        ast::ItemKind::Enum(_) => ItemKind::Enum,
        ast::ItemKind::Var { .. } => ItemKind::Variable,
        ast::ItemKind::Routine(routine) => match routine.kind {
            RoutineKind::Function => ItemKind::Function,
            RoutineKind::Procedure => ItemKind::Procedure,
            RoutineKind::Process => ItemKind::Process,
            RoutineKind::Action => return None,
        },
        ast::ItemKind::Property(_) => return None,
    })
}

impl<'a> Checker<'a> {
    pub(super) fn declare(&mut self, file: &'a ast::File) {
        self.names.lost = file.lost_items;
        self.bounds.deferred = Some(Vec::new());
        file.items.iter().for_each(|item| self.declare_name(item));
        let names = |wanted: fn(&ast::ItemKind) -> bool| {
            file.items
                .iter()
                .filter(move |item| wanted(&item.kind))
                .map(|item| &item.name)
        };
        self.report_duplicates(
            names(|kind| matches!(kind, ast::ItemKind::Property(_))),
            "the property",
        );
        self.report_duplicates(names(is_behaviour), "the action or process");
        self.imports(&file.uses);
        for item in &file.items {
            self.signature(item);
        }
    }

    /// The path of an item, unless an earlier one has taken its name.
    pub(super) fn declared_path(&mut self, item: &Item) -> Option<PathId> {
        let path = self.own_path(&item.name.name);
        let owners = match kind_of(item)?.is_type() {
            true => &self.own_types,
            false => &self.own_values,
        };
        std::ptr::eq(*owners.get(&path)?, item).then_some(path)
    }

    fn declare_name(&mut self, item: &'a Item) {
        let Some(kind) = kind_of(item) else {
            self.names
                .actions
                .extend(is_behaviour(&item.kind).then_some(item.name.name.as_str()));
            return;
        };
        let (name, path) = (&item.name, self.own_path(&item.name.name));
        let (space, owners) = match kind.is_type() {
            true => (Space::Type, &mut self.own_types),
            false => (Space::Value, &mut self.own_values),
        };
        let first = *owners.entry(path).or_insert(item);
        if !std::ptr::eq(first, item) {
            return self.report_duplicate(name, first.name.span, "the name");
        }
        let origin = self.origin(name.span, Some(kind), item.visibility);
        if kind == ItemKind::Process {
            self.mark_used(origin);
        }
        self.bind(space, &name.name, Target::Item(path), origin);
        if let ast::ItemKind::Enum(variants) = &item.kind {
            for (tag, (variant, _)) in variants.iter().enumerate() {
                self.bind_variant(&variant.name, path, tag, origin);
            }
        }
    }

    fn signature(&mut self, item: &'a Item) {
        self.report_duplicates(&item.generics, "the type parameter");
        let (Some(kind), Some(path)) = (kind_of(item), self.declared_path(item)) else {
            return;
        };
        let value = match &item.kind {
            ast::ItemKind::Const { ty, .. } | ast::ItemKind::Var { ty, .. } => {
                Value::plain(kind, self.item_type(ty, &[]))
            }
            ast::ItemKind::Routine(routine) => {
                let mut declared = |ty| self.item_type(ty, &item.generics);
                let intact = !matches!(routine.body.kind, ExprKind::Error);
                Value {
                    kind,
                    generics: item.generics.len(),
                    params: routine.params.iter().map(|(_, ty)| declared(ty)).collect(),
                    ty: routine.returns.as_ref().map_or(Ty::UNIT, declared),
                    yields: intact.then(|| routine.yields.iter().map(String::as_str).collect()),
                }
            }
            _ => {
                let named = self.named_type(path, item.name.span);
                if let (Head::Data(data), false) =
                    (self.types.head(named.ty), kind == ItemKind::Alias)
                {
                    self.variants(data);
                }
                return;
            }
        };
        self.values.insert(path, Rc::new(value));
    }

    pub(super) fn own_type(&mut self, path: PathId, item: &'a Item) -> NamedType {
        let generics = item.generics.len();
        match (&item.kind, kind_of(item)) {
            (ast::ItemKind::Alias(written), _) => {
                let ty = self.item_type(written, &item.generics);
                NamedType { generics, ty }
            }
            (_, Some(kind @ (ItemKind::Struct | ItemKind::Enum))) => {
                let data = self.add_data(path, kind, generics, Identity::Common);
                let named = self.data_type(data);
                self.report_overflow(item.name.span);
                named
            }
            _ => NamedType::plain(self.types.make(Head::Parameter(path), &[])),
        }
    }

    pub(super) fn own_variants(&mut self, item: &'a Item) -> Vec<Variant<'a>> {
        match &item.kind {
            ast::ItemKind::Struct(fields) => vec![self.own_variant(item, &item.name, fields)],
            ast::ItemKind::Enum(variants) => {
                if variants.is_empty() {
                    let message = format!("enum `{}` has no variants", item.name.name);
                    self.report(self.error(codes::EMPTY_TYPE, message, item.name.span));
                }
                self.report_duplicates(variants.iter().map(|(name, _)| name), "the variant");
                let variant =
                    |(name, fields): &'a (_, Vec<_>)| self.own_variant(item, name, fields);
                variants.iter().map(variant).collect()
            }
            _ => Vec::new(),
        }
    }

    fn own_variant(
        &mut self,
        item: &'a Item,
        name: &'a Ident,
        fields: &'a [FieldDecl],
    ) -> Variant<'a> {
        self.report_duplicates(fields.iter().flat_map(|field| &field.name), "the field");
        let field = |field: &'a FieldDecl| {
            let name = field.name.as_ref().map_or("", |name| &name.name);
            (name, self.item_type(&field.ty, &item.generics))
        };
        Variant {
            name: &name.name,
            fields: fields.iter().map(field).collect(),
        }
    }
}

pub fn is_behaviour(kind: &ast::ItemKind) -> bool {
    let runs =
        |routine: &ast::Routine| matches!(routine.kind, RoutineKind::Action | RoutineKind::Process);
    matches!(kind, ast::ItemKind::Routine(routine) if runs(routine))
}
