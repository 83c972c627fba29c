//! Variables, and their elements and fields.

use super::types::describe;
use super::{Checker, Context, Declared};
use crate::ast::{self, Name};
use crate::codes;
use mcspec_ir::module::TypeExpr;
use mcspec_ir::{Access, Expr, ExprKind, Op, Place, Root};
use mcspec_syntax::Span;

impl Checker<'_> {
    pub(super) fn name(&mut self, path: &ast::Path, span: Span) -> Option<Expr> {
        let name = path.last.text.as_str();
        let local = self.frame.scope.iter().rfind(|(known, ..)| *known == name);
        let (kind, declared) = match (local.cloned(), self.globals.get(name).cloned()) {
            (Some((_, local, declared)), _) if path.before.is_empty() => {
                (ExprKind::Local(local), declared)
            }
            (_, Some(declared)) if path.before.is_empty() => {
                (ExprKind::Var(self.link_variable(name)), declared)
            }
            _ => return self.imported_constant(path, span),
        };
        if self.frame.context == Context::Constant {
            let message = format!("`{name}` is a variable, and a constant is needed here");
            let error = self.error(codes::NOT_CONSTANT, message, span);
            return self.fail(error.note(
                "bounds, lengths and the first values of globals are made of numbers, and of the \
                 constants and functions of `.mcs` modules",
            ));
        }
        Some(Expr::new(kind, self.link_type(&declared.ty?, span), span))
    }

    pub(super) fn element(&mut self, [array, index]: &[ast::Expr; 2], span: Span) -> Option<Expr> {
        let (array, index) = (self.expr(array), self.integer(index));
        let array = array?;
        let TypeExpr::Array(element, _) = self.type_of(&array).clone() else {
            let message = format!(
                "expected an array, found {}",
                describe(self.type_of(&array))
            );
            return self.fail(self.error(codes::MISMATCH, message, array.span));
        };
        let ty = self.link_type(&element, span);
        Some(Expr::apply(Op::Index, vec![array, index?], ty, span))
    }

    pub(super) fn field(&mut self, object: &ast::Expr, name: &Name, span: Span) -> Option<Expr> {
        let object = self.expr(object)?;
        let Some(fields) = self.fields_of(&object) else {
            let message = format!(
                "expected an object, found {}",
                describe(self.type_of(&object))
            );
            return self.fail(self.error(codes::MISMATCH, message, object.span));
        };
        let Some(position) = fields.iter().position(|(known, _)| *known == name.text) else {
            let known: Vec<&str> = fields.iter().map(|(known, _)| *known).collect();
            let error = self.unknown("the field", name, known.iter().copied());
            let note = format!(
                "{} has `{}`",
                describe(self.type_of(&object)),
                known.join("`, `")
            );
            return self.fail(error.note(note));
        };
        let ty = fields[position].1.ty.clone()?;
        let ty = self.link_type(&ty, span);
        Some(Expr::apply(
            Op::Field(position as u32),
            vec![object],
            ty,
            span,
        ))
    }

    /// The left side of an assignment, with the declaration that gives its type.
    pub(super) fn target(&mut self, written: &ast::Expr) -> Option<(Place, Declared)> {
        let whole = self.expr(written)?;
        let (mut expr, mut path, mut field_span) = (&whole, Vec::new(), None);
        let (root, span) = loop {
            match &expr.kind {
                ExprKind::Apply(Op::Index, operands) => {
                    path.push(Access::Index(operands[1].clone()));
                    expr = &operands[0];
                }
                ExprKind::Apply(Op::Field(field), operands) => {
                    path.push(Access::Field(*field));
                    expr = &operands[0];
                    field_span = field_span.or(Some(self.fields_of(expr)?[*field as usize].1.span));
                }
                ExprKind::Var(var) => {
                    let name = self.out.module.links.variables[var.index()].name.as_str();
                    break (Root::Var(*var), self.globals[name].span);
                }
                ExprKind::Local(local) => {
                    let (.., declared) = self.frame.scope.iter().find(|it| it.1 == *local)?;
                    break (Root::Local(*local), declared.span);
                }
                _ => {
                    let error = self.error(
                        codes::MISMATCH,
                        "only a variable can be assigned",
                        expr.span,
                    );
                    return self
                        .fail(error.help("a constant is set under `constants` in the manifest"));
                }
            }
        };
        path.reverse();
        let declared = Declared {
            ty: Some(self.type_of(&whole).clone()),
            span: field_span.unwrap_or(span),
        };
        Some((Place { root, path }, declared))
    }

    fn fields_of(&self, object: &Expr) -> Option<&[(&str, Declared)]> {
        match self.type_of(object) {
            TypeExpr::Data(class, _) => Some(&self.classes[class.name.as_str()].fields),
            _ => None,
        }
    }
}
