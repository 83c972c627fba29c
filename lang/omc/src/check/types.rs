//! Types, classes, and the values that globals start with.

use super::{Checker, Context, Declared, named, own_path};
use crate::ast::{self, Base};
use crate::codes;
use crate::ranges::{Range, range_of};
use mcspec_ir::module::{Bound, Constant, Data, Named, TypeExpr};
use mcspec_ir::{Cmp, Expr, ExprKind, Logic, Node, Op, TypeId};
use mcspec_syntax::Span;

const MAX_NESTING: usize = 32;
/// Of one class, with those of the objects in it.
const MAX_FIELDS: usize = 10_000;

pub(super) struct Class<'a> {
    pub span: Span,
    pub fields: Vec<(&'a str, Declared)>,
    nesting: usize,
    all_fields: usize,
}

impl<'a> Checker<'a> {
    pub(super) fn declare_class(&mut self, class: &'a ast::Class) {
        if let Some(first) = self.classes.get(class.name.text.as_str()) {
            return self.duplicate(&class.name, first.span);
        }
        let mut fields: Vec<(&str, Declared)> = Vec::new();
        let (mut nesting, mut all_fields) = (0, 0);
        for field in &class.fields {
            if let Some((_, first)) = fields.iter().find(|(name, _)| *name == field.name.text) {
                self.duplicate(&field.name, first.span);
                continue;
            }
            let (ty, span) = (self.ty(&field.ty), field.name.span);
            let (depth, inner) = ty.as_ref().map_or((0, 0), |ty| self.extent(ty));
            if all_fields + inner >= MAX_FIELDS {
                let message = format!("this class holds more than {MAX_FIELDS} fields");
                self.report(self.error(codes::TOO_LARGE, message, class.name.span));
                break;
            }
            (nesting, all_fields) = (nesting.max(depth + 1), all_fields + inner + 1);
            // A range that turns out empty is blamed on this field.
            ty.iter()
                .for_each(|ty| _ = self.link_type(ty, field.ty.span));
            fields.push((&field.name.text, Declared { ty, span }));
        }
        let typed = fields.iter();
        let typed = typed.filter_map(|(name, field)| Some((name.to_string(), field.ty.clone()?)));
        let data = named(&class.name, Data::Struct(typed.collect()));
        self.out.module.data.push(data);
        let declared = Class {
            span: class.name.span,
            fields,
            nesting,
            all_fields,
        };
        self.classes.insert(&class.name.text, declared);
    }

    pub(super) fn ty(&mut self, written: &ast::Type) -> Option<TypeExpr> {
        let mut ty = match &written.base {
            Base::Bool => TypeExpr::Bool,
            Base::Int(range) => self.range_type(range)?,
            Base::Class(name) if self.classes.contains_key(name.text.as_str()) => {
                TypeExpr::Data(own_path(&name.text), Vec::new())
            }
            Base::Class(name) => return self.fail(self.unknown_class(name)),
        };
        if self.extent(&ty).0 + written.lengths.len() > MAX_NESTING {
            let message = format!("this type nests more than {MAX_NESTING} levels deep");
            return self.fail(self.error(codes::TOO_LARGE, message, written.span));
        }
        for length in &written.lengths {
            let bound = self.bound(length)?;
            if matches!(bound, Bound::Int(..=0)) {
                let message = "an array needs at least one element";
                return self.fail(self.error(codes::EMPTY_TYPE, message, length.span));
            }
            ty = TypeExpr::Array(ty.into(), bound);
        }
        Some(ty)
    }

    /// The type of a local or a parameter.
    pub(super) fn basic_type(&mut self, written: &ast::Type) -> Option<TypeExpr> {
        let ty = self.ty(written)?;
        if is_basic(&ty) {
            return Some(ty);
        }
        let message = "a local or a parameter is an `int` or a `bool`";
        let error = self.error(codes::MISMATCH, message, written.span);
        self.fail(
            error.help("arrays and objects are globals; pass an index to tell which is meant"),
        )
    }

    pub(super) fn range_type(&mut self, range: &ast::Range) -> Option<TypeExpr> {
        let (low, high) = (self.bound(&range.low), self.bound(&range.high));
        match (low?, high?) {
            (Bound::Int(low), Bound::Int(high)) if low > high => {
                let message = format!("there is no integer from {low} to {high}");
                let span = range.low.span.to(range.high.span);
                self.fail(
                    self.error(codes::EMPTY_TYPE, message, span)
                        .help("put the lower first"),
                )
            }
            (low, high) => Some(TypeExpr::RangeInclusive(low, high)),
        }
    }

    /// `None` if it depends on the constants of the model.
    pub(super) fn range(&self, expr: &Expr) -> Option<Range> {
        range_of(expr, &|ty| {
            known_range(&self.out.module.links.types[ty.index()].0)
        })
    }

    /// 0 or `false`; the lower bound of a range without 0.
    pub(super) fn default_value(&mut self, ty: &TypeExpr, span: Span) -> Expr {
        let linked = self.link_type(ty, span);
        match ty {
            TypeExpr::RangeInclusive(low, high) => {
                let (low, high) = (self.bound_value(low, span), self.bound_value(high, span));
                let zero = || Expr::int(0, span);
                let at_most =
                    |a, b| Expr::apply(Op::Compare(Cmp::Le), vec![a, b], TypeId::BOOL, span);
                let fits = Expr::logic(
                    Logic::And,
                    at_most(low.clone(), zero()),
                    at_most(zero(), high),
                );
                match known_range(ty) {
                    Some((..=0, 0..)) => zero(),
                    Some(_) => low,
                    None => Expr::new(ExprKind::If(Box::new([fits, zero(), low])), linked, span),
                }
            }
            TypeExpr::Array(element, length) => {
                let operands = vec![
                    self.default_value(element, span),
                    self.bound_value(length, span),
                ];
                Expr::apply(Op::Repeat, operands, linked, span)
            }
            TypeExpr::Data(class, _) => {
                let fields = self.classes[class.name.as_str()].fields.clone();
                let types = fields.into_iter().filter_map(|(_, field)| field.ty);
                let values = types.map(|ty| self.default_value(&ty, span)).collect();
                Expr::apply(Op::Tuple, values, linked, span)
            }
            _ => Expr::bool(false, span),
        }
    }

    fn bound(&mut self, written: &ast::Expr) -> Option<Bound> {
        let routine = self.routine(Context::Constant, |checker| checker.integer(written))?;
        let has_check = Node::Expr(&routine.result).any(&mut |node| match node {
            Node::Expr(expr) => matches!(expr.kind, ExprKind::Call(..)),
            Node::Stmt(_) => true,
        });
        if let Some((low, high)) = self.range(&routine.result)
            && low == high
            && !has_check
        {
            return Some(Bound::Int(low));
        }
        let name = self.text[written.span.range()].to_owned();
        if self.bounds.insert(name.clone()) {
            self.out.module.constants.push(Named {
                name: name.clone(),
                span: written.span,
                item: Constant {
                    ty: TypeId::INT,
                    default: Some(routine),
                },
            });
        }
        Some(Bound::Const(own_path(&name)))
    }

    fn bound_value(&mut self, bound: &Bound, span: Span) -> Expr {
        match bound {
            Bound::Int(number) => Expr::int(*number, span),
            Bound::Const(path) => {
                let call = ExprKind::Call(self.link_function(path), Vec::new());
                Expr::new(call, TypeId::INT, span)
            }
        }
    }

    /// How deeply it nests, and how many fields it holds.
    fn extent(&self, ty: &TypeExpr) -> (usize, usize) {
        match ty {
            TypeExpr::Array(element, _) => {
                let (nesting, fields) = self.extent(element);
                (nesting + 1, fields)
            }
            TypeExpr::Data(class, _) => {
                let class = &self.classes[class.name.as_str()];
                (class.nesting, class.all_fields)
            }
            _ => (0, 0),
        }
    }

    fn unknown_class(&self, name: &ast::Name) -> mcspec_syntax::Diagnostic {
        let mut classes = self.tree.classes.iter();
        let Some(later) = classes.find(|class| class.name.text == name.text) else {
            let known = self.classes.keys().copied().chain(["bool", "int"]);
            return self.unknown("the type", name, known);
        };
        let message = format!(
            "class `{}` is used before its declaration is complete",
            name.text
        );
        self.error(codes::UNKNOWN_NAME, message, name.span)
            .label(later.name.span.at(self.file), "declared here")
            .note("a field can be only of an earlier class, so that no object holds itself")
    }
}

pub(super) fn is_integer(ty: &TypeExpr) -> bool {
    matches!(
        ty,
        TypeExpr::Int | TypeExpr::Range(..) | TypeExpr::RangeInclusive(..)
    )
}

pub(super) fn is_basic(ty: &TypeExpr) -> bool {
    *ty == TypeExpr::Bool || is_integer(ty)
}

pub(super) fn known_range(ty: &TypeExpr) -> Option<Range> {
    match *ty {
        TypeExpr::RangeInclusive(Bound::Int(low), Bound::Int(high)) => Some((low, high)),
        _ => None,
    }
}

/// Such as "an integer".
pub(super) fn describe(ty: &TypeExpr) -> String {
    match ty {
        TypeExpr::Bool => "a `bool`".to_owned(),
        TypeExpr::Array(..) => "an array".to_owned(),
        TypeExpr::Data(class, _) => format!("an object of class `{}`", class.name),
        _ => "an integer".to_owned(),
    }
}
