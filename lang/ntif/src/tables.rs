//! A module in the making, with the ids that its code uses.

use crate::types::{map_parts, parts};
use mcspec_ir::module::{Module, Path, SameLength, Scope, TypeExpr};
use mcspec_ir::{Expr, ExprKind, FnId, Op, TypeId, VarId};
use mcspec_syntax::Span;
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Tables {
    pub module: Module,
    types: FxHashMap<TypeExpr, TypeId>,
}

/// Of an item of the model's own module.
pub fn own(name: &str) -> Path {
    Path {
        scope: Scope::default(),
        name: name.to_owned(),
    }
}

impl Tables {
    /// `span` is blamed if the type turns out to be empty or too large.
    pub fn ty(&mut self, ty: &TypeExpr, span: Span) -> TypeId {
        let types = &mut self.module.links.types;
        match ty {
            TypeExpr::Bool => TypeId::BOOL,
            TypeExpr::Int => TypeId::INT,
            _ => *self.types.entry(ty.clone()).or_insert_with(|| {
                types.push((closed(ty), span));
                TypeId::new(types.len() - 1)
            }),
        }
    }

    pub fn written(&self, ty: TypeId) -> &TypeExpr {
        &self.module.links.types[ty.index()].0
    }

    pub fn function(&mut self, path: Path, args: &[TypeExpr]) -> FnId {
        let functions = &mut self.module.links.functions;
        functions.push((path, args.iter().map(closed).collect()));
        FnId::new(functions.len() - 1)
    }

    pub fn variable(&mut self, name: &str) -> VarId {
        let variables = &mut self.module.links.variables;
        variables.push(own(name));
        VarId::new(variables.len() - 1)
    }

    pub fn expr(&mut self, kind: ExprKind, ty: &TypeExpr, span: Span) -> Expr {
        Expr::new(kind, self.ty(ty, span), span)
    }

    pub fn apply(&mut self, op: Op, operands: Vec<Expr>, ty: &TypeExpr, span: Span) -> Expr {
        self.expr(ExprKind::Apply(op, operands), ty, span)
    }

    /// Of two types that mix: their arrays must turn out equally long.
    pub fn require_same_lengths(&mut self, expected: &TypeExpr, found: &TypeExpr, span: Span) {
        if let (TypeExpr::Array(_, expected), TypeExpr::Array(_, found)) = (expected, found)
            && expected != found
        {
            self.module.same_lengths.push(SameLength {
                expected: expected.clone(),
                found: found.clone(),
                span,
            });
        }
        for (expected, found) in parts(expected).into_iter().zip(parts(found)) {
            self.require_same_lengths(expected, found, span);
        }
    }
}

/// No value is ever of a type that is still open, so any type will do for it.
pub fn closed(ty: &TypeExpr) -> TypeExpr {
    match ty {
        TypeExpr::Generic(_) => TypeExpr::Tuple(Vec::new()),
        _ => map_parts(ty, closed),
    }
}
