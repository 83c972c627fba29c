//! Assignments.

use super::frame::{LIFT, Role};
use super::missing::Wanted;
use super::names::{Lookup, Space};
use super::{Checker, Typed};
use crate::ast::{self, BinaryOp, ExprKind as Syntax, Ident};
use crate::codes;
use crate::types::Ty;
use mcspec_ir::interface::ItemKind;
use mcspec_ir::{Access, Block, ExprKind, Op, Place, Root, Stmt, StmtKind};
use mcspec_syntax::Span;

/// A place, and the expression that reads it.
type Target = (Place, Typed);

impl<'a> Checker<'a> {
    pub(super) fn assignment(
        &mut self,
        op: Option<BinaryOp>,
        sides: &'a [ast::Expr; 2],
        span: Span,
        out: &mut Block,
    ) {
        // As in Rust, the right side runs before the indices on the left.
        let mut indices = Block::new();
        let Some((place, old)) = self.place(&sides[0], &mut indices) else {
            self.flow(&sides[1], Some(Ty::ERROR), out);
            return;
        };
        let value = match op {
            None => self.flow(&sides[1], Some(old.ty), out).expr,
            Some(op) => {
                let operand = self.operand_type(op, &old);
                let right = self.flow(&sides[1], Some(operand), out).expr;
                self.arithmetic(op, old, right, span).expr
            }
        };
        out.extend(indices);
        out.push(Stmt::new(StmtKind::Assign(place, value), span));
    }

    fn place(&mut self, e: &'a ast::Expr, out: &mut Block) -> Option<Target> {
        let span = e.span;
        match &e.kind {
            Syntax::Error => None,
            Syntax::Paren(inner) => self.place(inner, out),
            Syntax::Path(path) => self.root(path),
            Syntax::Field(base, name) => {
                let (mut place, old) = self.place(base, out)?;
                let (position, ty) = self.field_of(old.ty, name, base.span)?;
                place.path.push(Access::Field(position));
                Some((
                    place,
                    self.apply(Op::Field(position), vec![old.expr], ty, span),
                ))
            }
            Syntax::Index(parts) => {
                let base = self.place(&parts[0], out)?;
                Some(self.element(base, &parts[1], span, out))
            }
            Syntax::Collection(kind, entries)
                if let Some(name) = self.indexed_name(*kind, entries, None, span) =>
            {
                let base = self.root(&name.into())?;
                Some(self.element(base, &entries[0].first, span, out))
            }
            other => {
                let error = self.error(codes::NOT_ASSIGNABLE, "cannot assign to this", span);
                self.report(match other {
                    Syntax::Tuple(_) => error.help("assign each part in a statement of its own"),
                    _ => error.note("a variable, a `let mut` local, and their elements and fields can be assigned"),
                });
                None
            }
        }
    }

    fn element(
        &mut self,
        (mut place, old): Target,
        index: &'a ast::Expr,
        span: Span,
        out: &mut Block,
    ) -> Target {
        let (key, ty) = self.indexing(old.ty, old.expr.span);
        let locals = self.frame.locals.len();
        let mut index = self.expr(index, Some(key));
        if self.frame.locals.len() > locals {
            // `+=` repeats the index, and code that declares locals must not be repeated.
            index = self.spill(index, out);
        }
        place.path.push(Access::Index(index.expr.clone()));
        (
            place,
            self.apply(Op::Index, vec![old.expr, index.expr], ty, span),
        )
    }

    fn root(&mut self, path: &ast::Path) -> Option<Target> {
        let (root, old) = match path
            .bare()
            .filter(|name| self.locals.find(&name.name).is_some())
        {
            Some(name) => self.local_root(name)?,
            None => self.variable_root(path)?,
        };
        Some((
            Place {
                root,
                path: Vec::new(),
            },
            old,
        ))
    }

    fn local_root(&mut self, name: &Ident) -> Option<(Root, Typed)> {
        let entry = self.locals.find(&name.name)?;
        let (declared, role) = (entry.name.span.at(self.file), entry.role);
        let old = self.use_local(name)?;
        let (ExprKind::Local(local), Role::Mutable) = (&old.expr.kind, role) else {
            let message = format!("cannot assign to `{}`, which is not `mut`", name.name);
            let error = self.error(codes::NOT_ASSIGNABLE, message, name.span);
            self.report(error.suggest("make it mutable", declared, format!("mut {}", name.name)));
            return None;
        };
        if self
            .frame
            .barrier
            .is_some_and(|barrier| local.index() < barrier.locals)
        {
            let message = format!("cannot assign `{}` inside a larger expression", name.name);
            self.report(
                self.error(codes::FORBIDDEN_EFFECT, message, name.span)
                    .help(LIFT),
            );
        }
        Some((Root::Local(*local), old))
    }

    fn variable_root(&mut self, path: &ast::Path) -> Option<(Root, Typed)> {
        let (span, name) = (path.span(), self.source(path.span()));
        let id = match self.find(path, Space::Value) {
            Lookup::Found(id) => id,
            Lookup::Failed => return None,
            Lookup::Missing => {
                self.report_missing(path, Wanted::Value);
                return None;
            }
        };
        let kind = self.value(id, span).kind;
        if kind != ItemKind::Variable {
            let message = format!("cannot assign to the {} `{name}`", kind.noun());
            self.report(self.error(codes::NOT_ASSIGNABLE, message, span));
            return None;
        }
        if !self.is_own(id) {
            let message = format!("cannot assign `{name}`, a variable of another module");
            let error = self.labelled(
                codes::FOREIGN_ASSIGNMENT,
                message,
                span,
                "only its own module assigns it",
            );
            self.report(
                error.help("give that module a `pub proc` that makes the change, and call it"),
            );
        } else {
            self.allow_effect(&format!("assign the variable `{name}`"), span);
        }
        Some((
            Root::Var(self.link_variable(id)),
            self.stored_value(id, span),
        ))
    }
}
