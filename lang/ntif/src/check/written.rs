//! Types as they are written.

use super::Checker;
use super::imports::{Callee, NamedType};
use crate::ast::{Ident, Type, TypeKind};
use crate::codes;
use crate::report::plural;
use crate::types::{OPEN, is_integer, substituted};
use mcspec_ir::module::{Bound, TypeExpr};

const BUILT_IN: [&str; 7] = ["bool", "int", "str", "Option", "List", "Set", "Map"];

impl Checker<'_> {
    pub fn ty(&mut self, written: &Type) -> TypeExpr {
        let ty = self.resolve(written).unwrap_or(OPEN);
        self.tables.ty(&ty, written.span);
        ty
    }

    fn resolve(&mut self, written: &Type) -> Option<TypeExpr> {
        Some(match &written.kind {
            TypeKind::Named(name, args) => return self.named(name, args),
            TypeKind::Range(ends) => TypeExpr::Range(self.bound(&ends[0])?, self.bound(&ends[1])?),
            TypeKind::RangeInclusive(ends) => {
                TypeExpr::RangeInclusive(self.bound(&ends[0])?, self.bound(&ends[1])?)
            }
            TypeKind::Array(parts) => {
                TypeExpr::Array(self.ty(&parts[0]).into(), self.bound(&parts[1])?)
            }
            TypeKind::Tuple(parts) => TypeExpr::Tuple(parts.iter().map(|it| self.ty(it)).collect()),
            TypeKind::Number(_) => {
                let (message, label) = ("a number is not a type", "a range is written `0..=3`");
                self.report
                    .error(codes::MISMATCH, message, written.span, label);
                return None;
            }
        })
    }

    fn named(&mut self, name: &Ident, args: &[Type]) -> Option<TypeExpr> {
        let imported = self.imports.named_type(name, &mut self.report);
        if let (None, "List", [element, most]) = (&imported, name.name.as_str(), args) {
            return Some(TypeExpr::List(
                self.ty(element).into(),
                Some(self.bound(most)?),
            ));
        }
        let Some(NamedType { generics, ty }) = imported.or_else(|| built_in(&name.name)) else {
            if self
                .imports
                .report_private(name, &mut self.report)
                .is_none()
            {
                let known = self.imports.types.keys().map(String::as_str);
                let known = known.filter(|it| it.contains("::") == name.name.contains("::"));
                self.report.unknown("type", name, known.chain(BUILT_IN));
            }
            return None;
        };
        if args.len() != generics {
            let takes = plural(generics, "type argument");
            let message = format!("`{name}` takes {takes}, but is given {}", args.len());
            self.report.error(codes::ARITY, message, name.span, "");
            return None;
        }
        let args: Vec<TypeExpr> = args.iter().map(|arg| self.ty(arg)).collect();
        Some(substituted(&ty, &args))
    }

    fn bound(&mut self, written: &Type) -> Option<Bound> {
        match &written.kind {
            TypeKind::Number(number) => return Some(Bound::Int(*number)),
            TypeKind::Named(name, args) if args.is_empty() => {
                if let Some(value) = self.imports.value(name, &mut self.report)
                    && let (Callee::Constant(path), true) = (value.kind, is_integer(&value.returns))
                {
                    return Some(Bound::Const(path));
                }
            }
            _ => {}
        }
        let message = "a bound must be a number, or an imported integer constant";
        self.report
            .error(codes::MISMATCH, message, written.span, "");
        None
    }
}

fn built_in(name: &str) -> Option<NamedType> {
    let generic = |position| Box::new(TypeExpr::Generic(position));
    let (generics, ty) = match name {
        "bool" => (0, TypeExpr::Bool),
        "int" => (0, TypeExpr::Int),
        "str" => (0, TypeExpr::Str),
        "Option" => (1, TypeExpr::Option(generic(0))),
        "List" => (1, TypeExpr::List(generic(0), None)),
        "Set" => (1, TypeExpr::Set(generic(0))),
        "Map" => (2, TypeExpr::Map(generic(0), generic(1))),
        _ => return None,
    };
    Some(NamedType { generics, ty })
}
