//! Patterns and offers.

use super::exprs::literal_type;
use super::imports::Callee;
use super::{Checker, Typed};
use crate::ast::{self, Ident, PatternKind as Syntax};
use crate::codes;
use crate::typed::{Offer, Pattern, PatternKind};
use crate::types::{self, OPEN, infer, join, substituted};
use mcspec_ir::ExprKind;
use mcspec_ir::module::TypeExpr;

/// What a name in a pattern is, when it is no variable, constructor or constant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NewNames {
    Refused,
    Bound,
}

impl Checker<'_> {
    pub fn offer(&mut self, offer: &ast::Offer, expected: &TypeExpr, names: NewNames) -> Offer {
        match offer {
            ast::Offer::Send(value) => {
                let Typed { expr, ty } = self.expr(value, expected);
                self.agree(expected, &ty, value.span);
                Offer::Send(expr, ty)
            }
            ast::Offer::Receive(pattern) => Offer::Receive(self.pattern(pattern, expected, names)),
        }
    }

    pub(super) fn pattern(
        &mut self,
        written: &ast::Pattern,
        expected: &TypeExpr,
        names: NewNames,
    ) -> Pattern {
        let span = written.span;
        let (kind, ty) = self
            .pattern_kind(written, expected, names)
            .filter(|(_, ty)| self.agree(expected, ty, span))
            .unwrap_or((PatternKind::Any, OPEN));
        let is_finite = match &kind {
            PatternKind::Any | PatternKind::Variable(_) => self.imports.is_finite(&ty),
            PatternKind::Equal(_) => true,
            PatternKind::Where(inner, _) => inner.is_finite,
            PatternKind::Made(_, parts) => {
                (parts.iter()).all(|(part, field)| part.is_finite || self.imports.is_finite(field))
            }
        };
        Pattern {
            kind,
            ty,
            is_finite,
            span,
        }
    }

    fn pattern_kind(
        &mut self,
        written: &ast::Pattern,
        expected: &TypeExpr,
        names: NewNames,
    ) -> Option<(PatternKind, TypeExpr)> {
        Some(match &written.kind {
            Syntax::Any(Some(ty)) => (PatternKind::Any, self.ty(ty)),
            Syntax::Any(None) => (PatternKind::Any, expected.clone()),
            Syntax::Literal(value) => {
                let (kind, ty) = (ExprKind::Literal(value.clone()), literal_type(value));
                (
                    PatternKind::Equal(self.tables.expr(kind, &ty, written.span)),
                    ty,
                )
            }
            Syntax::Name(name) => {
                let mut variable = self.scope.names.get(&name.name).copied();
                if variable.is_none() && names == NewNames::Bound && !self.is_fixed(name) {
                    variable = Some(self.declare(name, expected.clone()));
                }
                let Some(variable) = variable else {
                    return self.constructed(name, &[], expected, names);
                };
                self.scope.writes.push(variable);
                let ty = self.scope.variables[variable].ty.clone();
                (PatternKind::Variable(variable), ty)
            }
            Syntax::Constructor(name, parts) => {
                return self.constructed(name, parts, expected, names);
            }
            Syntax::Tuple(parts) => {
                let shape =
                    TypeExpr::Tuple((0..parts.len() as u32).map(TypeExpr::Generic).collect());
                let fields: Vec<TypeExpr> = types::parts(&shape).into_iter().cloned().collect();
                let (parts, ty) = self.parts(parts, (&fields, &shape), expected, names);
                (PatternKind::Made(None, parts), ty)
            }
            Syntax::Where(inner, guard) => {
                let inner = self.pattern(inner, expected, names);
                let ty = inner.ty.clone();
                (PatternKind::Where(inner.into(), self.condition(guard)), ty)
            }
        })
    }

    /// Whether it names a constant or a constructor.
    pub fn is_fixed(&mut self, name: &Ident) -> bool {
        let value = self.imports.value(name, &mut self.report);
        name.name.contains("::")
            || value
                .is_some_and(|it| matches!(it.kind, Callee::Constant(_) | Callee::Constructor(_)))
    }

    fn constructed(
        &mut self,
        name: &Ident,
        parts: &[ast::Pattern],
        expected: &TypeExpr,
        names: NewNames,
    ) -> Option<(PatternKind, TypeExpr)> {
        let noun = match parts {
            [] => "variable or constructor",
            _ => "constructor",
        };
        let callable = self.callable(name, parts.len(), noun)?;
        match callable.kind {
            Callee::Constructor(tag) => {
                let signature = (&callable.params[..], &callable.returns);
                let (parts, ty) = self.parts(parts, signature, expected, names);
                Some((PatternKind::Made(tag, parts), ty))
            }
            Callee::Constant(path) => {
                let call = ExprKind::Call(self.tables.function(path, &[]), Vec::new());
                let value = self.tables.expr(call, &callable.returns, name.span);
                Some((PatternKind::Equal(value), callable.returns))
            }
            Callee::Function(_) | Callee::Primitive(_) => {
                let message = format!("`{name}` is a function, which no pattern can take apart");
                let label = "bind a variable, and call it after `where`";
                self.report
                    .error(codes::MISMATCH, message, name.span, label);
                None
            }
        }
    }

    /// The parts of a constructor with these fields and this result, and the type that they make.
    fn parts(
        &mut self,
        written: &[ast::Pattern],
        (fields, whole): (&[TypeExpr], &TypeExpr),
        expected: &TypeExpr,
        names: NewNames,
    ) -> (Vec<(Pattern, TypeExpr)>, TypeExpr) {
        let mut given = vec![OPEN; types::parts(whole).len()];
        let mut own = given.clone();
        infer(whole, expected, &mut given);
        let part = |(written, field): (&ast::Pattern, &TypeExpr)| {
            let pattern = self.pattern(written, &substituted(field, &given), names);
            infer(field, &pattern.ty, &mut own);
            self.agree(&substituted(field, &own), &pattern.ty, written.span);
            pattern
        };
        let parts: Vec<Pattern> = written.iter().zip(fields).map(part).collect();
        let args = given.iter().zip(own).map(|(a, b)| join(a, &b).unwrap_or(b));
        let args: Vec<TypeExpr> = args.collect();
        let fields = fields.iter().map(|field| substituted(field, &args));
        (
            parts.into_iter().zip(fields).collect(),
            substituted(whole, &args),
        )
    }
}
