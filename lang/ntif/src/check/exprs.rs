//! Expressions.

use super::Checker;
use super::imports::{Callable, Callee};
use crate::ast::{self, ExprKind as Syntax, Ident};
use crate::codes;
use crate::report::plural;
use crate::types::{self, OPEN, infer, join, substituted, widened};
use mcspec_ir::module::{Bound, TypeExpr};
use mcspec_ir::{Cmp, Collection, Expr, ExprKind, Op, Value, VarId};
use mcspec_syntax::Span;

pub struct Typed {
    pub expr: Expr,
    pub ty: TypeExpr,
}

impl Checker<'_> {
    pub fn expect(&mut self, written: &ast::Expr, expected: &TypeExpr) -> Expr {
        let Typed { expr, ty } = self.expr(written, expected);
        self.agree(expected, &ty, written.span);
        expr
    }

    pub(super) fn condition(&mut self, written: &ast::Expr) -> Expr {
        self.expect(written, &TypeExpr::Bool)
    }

    /// `hint` only settles what the expression leaves open.
    pub fn expr(&mut self, written: &ast::Expr, hint: &TypeExpr) -> Typed {
        let (kind, ty) = self
            .kind(written, hint)
            .unwrap_or((ExprKind::Literal(Value::UNIT), OPEN));
        let expr = self.tables.expr(kind, &ty, written.span);
        Typed { expr, ty }
    }

    /// The types of the index and of the element.
    pub(super) fn indexed(&mut self, ty: &TypeExpr, span: Span) -> (TypeExpr, TypeExpr) {
        match ty {
            TypeExpr::Array(element, _) | TypeExpr::List(element, _) => {
                return (TypeExpr::Int, (**element).clone());
            }
            TypeExpr::Map(key, value) => return ((**key).clone(), (**value).clone()),
            _ if *ty == OPEN => {}
            _ => {
                let message = format!("a `{}` cannot be indexed", types::show(ty));
                let label = "this is no array, list or map";
                self.report.error(codes::MISMATCH, message, span, label);
            }
        }
        (OPEN, OPEN)
    }

    pub(super) fn field(&mut self, ty: &TypeExpr, name: &Ident) -> Option<(u32, TypeExpr)> {
        let shapes = self.imports.shapes(ty).into_iter();
        let fields = shapes
            .filter(|it| it.tag.is_none())
            .flat_map(|it| it.fields);
        let named = |(position, (name, ty)): (u32, (String, TypeExpr))| match name.is_empty() {
            true => (position.to_string(), (position, ty)),
            false => (name, (position, ty)),
        };
        let fields: Vec<_> = (0..).zip(fields).map(named).collect();
        let found = fields.iter().find(|field| field.0 == name.name);
        if found.is_none() && *ty != OPEN {
            let known = fields.iter().map(|field| field.0.as_str());
            self.report.unknown("field", name, known);
        }
        found.map(|field| field.1.clone())
    }

    /// With as many parameters as it is `given`.
    pub(super) fn callable(&mut self, name: &Ident, given: usize, noun: &str) -> Option<Callable> {
        let Some(callable) = self.imports.value(name, &mut self.report) else {
            if self
                .imports
                .report_private(name, &mut self.report)
                .is_none()
            {
                let variables = self.scope.names.keys().filter(|_| given == 0);
                let known = variables
                    .chain(self.imports.values.keys())
                    .map(String::as_str);
                let known = known.filter(|it| it.contains("::") == name.name.contains("::"));
                self.report.unknown(noun, name, known);
            }
            return None;
        };
        if callable.params.len() != given {
            let takes = plural(callable.params.len(), "argument");
            let message = format!("`{name}` takes {takes}, but is given {given}");
            self.report.error(codes::ARITY, message, name.span, "");
            return None;
        }
        Some(callable)
    }

    fn kind(&mut self, written: &ast::Expr, hint: &TypeExpr) -> Option<(ExprKind, TypeExpr)> {
        Some(match &written.kind {
            Syntax::Literal(value) => (ExprKind::Literal(value.clone()), literal_type(value)),
            Syntax::Name(name) => match self.scope.names.get(&name.name) {
                Some(&at) => (
                    ExprKind::Var(VarId::new(at)),
                    self.scope.variables[at].ty.clone(),
                ),
                None => return self.call(name, &[], hint),
            },
            Syntax::Call(name, args) => return self.call(name, args, hint),
            Syntax::Apply(op @ Op::Compare(Cmp::Eq | Cmp::Ne), sides) => {
                let (sides, _) = self.alike(sides, &OPEN);
                (ExprKind::Apply(*op, sides), TypeExpr::Bool)
            }
            Syntax::Apply(op, operands) => {
                let (operand, result) = match op {
                    Op::Not => (TypeExpr::Bool, TypeExpr::Bool),
                    Op::Compare(_) => (TypeExpr::Int, TypeExpr::Bool),
                    _ => (TypeExpr::Int, TypeExpr::Int),
                };
                let operands = operands.iter().map(|it| self.expect(it, &operand));
                (ExprKind::Apply(*op, operands.collect()), result)
            }
            Syntax::Logic(logic, sides) => {
                let sides = sides.each_ref().map(|side| self.condition(side));
                (ExprKind::Logic(*logic, sides.into()), TypeExpr::Bool)
            }
            Syntax::Index(sides) => {
                let whole = self.expr(&sides[0], &OPEN);
                let (key, element) = self.indexed(&whole.ty, sides[0].span);
                let operands = vec![whole.expr, self.expect(&sides[1], &key)];
                (ExprKind::Apply(Op::Index, operands), element)
            }
            Syntax::Field(whole, name) => {
                let whole = self.expr(whole, &OPEN);
                let (position, ty) = self.field(&whole.ty, name)?;
                (ExprKind::Apply(Op::Field(position), vec![whole.expr]), ty)
            }
            Syntax::Tuple(parts) => {
                let hints = types::parts(hint)
                    .into_iter()
                    .chain(std::iter::repeat(&OPEN));
                let parts = parts
                    .iter()
                    .zip(hints)
                    .map(|(it, hint)| self.expr(it, hint));
                let (parts, types) = parts.map(|it| (it.expr, it.ty)).unzip();
                (ExprKind::Apply(Op::Tuple, parts), TypeExpr::Tuple(types))
            }
            Syntax::Array(elements) => {
                let element = types::parts(hint).first().map_or(OPEN, |it| widened(it));
                let (elements, ty) = self.alike(elements, &element);
                let length = Bound::Int(elements.len() as i64);
                let (collection, ty) = match hint {
                    TypeExpr::List(..) => (Collection::List, TypeExpr::List(ty.into(), None)),
                    TypeExpr::Set(_) => (Collection::Set, TypeExpr::Set(ty.into())),
                    _ => (Collection::List, TypeExpr::Array(ty.into(), length)),
                };
                (ExprKind::Apply(Op::Make(collection), elements), ty)
            }
        })
    }

    /// Expressions of one type, and that type.
    fn alike(&mut self, all: &[ast::Expr], start: &TypeExpr) -> (Vec<Expr>, TypeExpr) {
        let mut common = start.clone();
        let each = |written: &ast::Expr| {
            let Typed { expr, ty } = self.expr(written, &common);
            self.agree(&common, &ty, written.span);
            common = join(&common, &ty).unwrap_or(OPEN);
            expr
        };
        (all.iter().map(each).collect(), common)
    }

    fn call(
        &mut self,
        name: &Ident,
        args: &[ast::Expr],
        hint: &TypeExpr,
    ) -> Option<(ExprKind, TypeExpr)> {
        let noun = match args {
            [] => "variable or constant",
            _ => "function or constructor",
        };
        let Some(callable) = self.callable(name, args.len(), noun) else {
            args.iter().for_each(|arg| drop(self.expr(arg, &OPEN)));
            return None;
        };
        // A range is checked where a value is stored, so a type argument has none.
        let mut generics = vec![OPEN; callable.generics];
        infer(&callable.returns, &widened(hint), &mut generics);
        let argument = |(written, declared): (&ast::Expr, &TypeExpr)| {
            let Typed { expr, ty } = self.expr(written, &substituted(declared, &generics));
            infer(declared, &widened(&ty), &mut generics);
            self.agree(&substituted(declared, &generics), &ty, written.span);
            expr
        };
        let args = args.iter().zip(&callable.params).map(argument).collect();
        let kind = match callable.kind {
            Callee::Constant(path) | Callee::Function(path) => {
                ExprKind::Call(self.tables.function(path, &generics), args)
            }
            Callee::Constructor(tag) => ExprKind::Apply(tag.map_or(Op::Tuple, Op::Variant), args),
            Callee::Primitive(op) => ExprKind::Apply(op, args),
        };
        Some((kind, substituted(&callable.returns, &generics)))
    }
}

pub(super) fn literal_type(value: &Value) -> TypeExpr {
    match value {
        Value::Bool(_) => TypeExpr::Bool,
        Value::Str(_) => TypeExpr::Str,
        _ => TypeExpr::Int,
    }
}
