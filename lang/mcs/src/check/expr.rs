//! Expressions: the dispatch, names, fields and indexing.

use super::data::Form;
use super::frame::Barrier;
use super::missing::Wanted;
use super::names::{Lookup, Space};
use super::{Checker, Typed, listed};
use crate::ast::{self, ExprKind as Syntax, Ident};
use crate::codes;
use crate::types::{Head, PathId, Ty};
use mcspec_ir::interface::ItemKind;
use mcspec_ir::{Block, Expr, ExprKind, Op, Value};
use mcspec_syntax::Span;

impl<'a> Checker<'a> {
    pub(super) fn check(&mut self, e: &'a ast::Expr, expected: Ty) -> Expr {
        self.expr(e, Some(expected)).expr
    }

    /// Reports it if the type is not the expected one.
    pub(super) fn expr(&mut self, e: &'a ast::Expr, expected: Option<Ty>) -> Typed {
        if super::flow::is_control(e) {
            return self.enclosed(e, expected);
        }
        let found = self.infer(e, expected);
        self.conform(found, expected, e)
    }

    pub(super) fn conform(
        &mut self,
        mut found: Typed,
        expected: Option<Ty>,
        e: &ast::Expr,
    ) -> Typed {
        self.report_overflow(e.span);
        if expected.is_some_and(|expected| !self.demand(expected, found.ty, e.span, Some(e))) {
            found.ty = Ty::ERROR;
        }
        found
    }

    /// `hint` guides inference, but need not be met.
    fn infer(&mut self, e: &'a ast::Expr, hint: Option<Ty>) -> Typed {
        let span = e.span;
        match &e.kind {
            Syntax::Bool(truth) => Typed::boolean(Expr::bool(*truth, span)),
            Syntax::Int(number) => {
                self.typed(ExprKind::Literal(Value::Int(*number)), Ty::INT, span)
            }
            Syntax::Str(text) => self.typed(ExprKind::Literal(Value::str(text)), Ty::STR, span),
            Syntax::Paren(inner) => self.expr(inner, hint),
            Syntax::Generic(..) => self.all_of(e),
            Syntax::Path(_) | Syntax::Tuple(_) | Syntax::Repeat(_)
                if hint.is_some_and(|hint| self.types.head(hint) == Head::Set)
                    && self.is_type(e) =>
            {
                self.all_of(e)
            }
            Syntax::Path(path) => self.named_value(e, path, hint),
            Syntax::Tuple(parts) => self.tuple(parts, hint, span),
            Syntax::Array(elements) => self.array(elements, hint, span),
            Syntax::Repeat(parts) => self.repeat(parts, hint, span),
            Syntax::Collection(kind, entries) => self.collection(*kind, entries, hint, span),
            Syntax::Comprehension(kind, item, clauses) => {
                self.comprehension(*kind, item, clauses, hint, span)
            }
            Syntax::Struct(literal) => self.struct_literal(literal, hint, span),
            Syntax::Not(operand) => self.unary(Op::Not, operand, Ty::BOOL, span),
            Syntax::Neg(operand) => self.unary(Op::Neg, operand, Ty::INT, span),
            Syntax::Binary(op, _, sides) => self.binary(*op, sides, hint, span),
            Syntax::Field(base, name) => self.field(base, name, span),
            Syntax::Index(parts) => {
                let base = self.expr(&parts[0], None);
                self.index(base, &parts[1], span)
            }
            Syntax::Call(call) => self.call(call, hint, span, None),
            Syntax::At(call, name) => self.rests_at(call, name, span),
            Syntax::Quantified(quantifier, binders, body) => {
                self.quantified(*quantifier, binders, body, span)
            }
            Syntax::Temporal(temporal) => self.misplaced_temporal(temporal),
            _ => Typed::error(span),
        }
    }

    /// Lowers statements that stand inside a larger expression.
    fn enclosed(&mut self, e: &'a ast::Expr, expected: Option<Ty>) -> Typed {
        let barrier = Barrier {
            locals: self.frame.locals.len(),
            loops: self.frame.loops.len(),
        };
        let (outer, diverged) = (self.frame.barrier.replace(barrier), self.frame.diverges);
        let mut stmts = Block::new();
        let value = self.flow(e, expected, &mut stmts);
        (self.frame.barrier, self.frame.diverges) = (outer, diverged);
        value.after(stmts, e.span)
    }

    pub(super) fn named_value(
        &mut self,
        e: &'a ast::Expr,
        path: &ast::Path,
        hint: Option<Ty>,
    ) -> Typed {
        if let Some(local) = path.bare().and_then(|name| self.use_local(name)) {
            return local;
        }
        let (span, item) = (e.span, self.find(path, Space::Value));
        match item {
            Lookup::Failed => return Typed::error(span),
            Lookup::Found(id) if self.hides_variants(id, path, hint) => {
                return self.stored_value(id, span);
            }
            _ => {}
        }
        match (self.constructor(path, Form::Bare, hint), item) {
            (Lookup::Found(constructor), _) => self.construct(constructor, path, None, hint, span),
            (Lookup::Failed, _) => Typed::error(span),
            (_, Lookup::Found(id)) => self.stored_value(id, span),
            _ if self.is_type(e) => self.all_of(e),
            _ => {
                self.report_missing(path, Wanted::Value);
                Typed::error(span)
            }
        }
    }

    /// Whether a name means this item though a variant may have the same name.
    pub(super) fn hides_variants(
        &mut self,
        id: PathId,
        path: &ast::Path,
        hint: Option<Ty>,
    ) -> bool {
        let value = self.value(id, path.span());
        let name = path.last.name.as_str();
        let globbed = || self.names.spaces[Space::Value as usize][name].origin.glob;
        if path.bare().is_some() && self.names.variants.contains_key(name) && globbed() {
            return false;
        }
        let other_enum = match hint.map(|hint| self.types.head(hint)) {
            Some(wanted @ Head::Data(_)) => self.types.head(value.ty) != wanted,
            _ => false,
        };
        matches!(value.kind, ItemKind::Constant | ItemKind::Variable) && !other_enum
    }

    pub(super) fn stored_value(&mut self, id: PathId, span: Span) -> Typed {
        let (value, name) = (self.value(id, span), self.source(span));
        let kind = match value.kind {
            ItemKind::Constant => ExprKind::Call(self.link_function(id, &[], span), Vec::new()),
            ItemKind::Variable => {
                self.allow_state(name, span);
                ExprKind::Var(self.link_variable(id))
            }
            other => {
                let message = format!("`{name}` is a {}, not a value", other.noun());
                return self.reject(self.error(codes::WRONG_KIND, message, span).help(
                    match other {
                        ItemKind::Process => {
                            format!("to ask where it rests, write `{name}(..)@place`")
                        }
                        _ => format!("to call it, write `{name}(..)`"),
                    },
                ));
            }
        };
        self.typed(kind, value.ty, span)
    }

    fn field(&mut self, base: &'a ast::Expr, name: &Ident, span: Span) -> Typed {
        if let Syntax::Path(path) = &base.kind
            && let Some(module) = path.bare().map(|name| name.name.as_str())
            && self.locals.find(module).is_none()
            && !self.names.spaces[Space::Value as usize].contains_key(module)
            && (self.names.spaces[Space::Module as usize].contains_key(module)
                || self.is_type(base))
        {
            let error = self.error(codes::WRONG_KIND, format!("`{module}` has no fields"), span);
            let cure = format!("{module}::{}", name.name);
            return self.reject(error.suggest(
                "a path is joined by `::`",
                span.at(self.file),
                cure,
            ));
        }
        let base = self.expr(base, None);
        match self.field_of(base.ty, name, base.expr.span) {
            Some((position, ty)) => self.apply(Op::Field(position), vec![base.expr], ty, span),
            None => Typed::error(span),
        }
    }

    pub(super) fn field_of(&mut self, ty: Ty, name: &Ident, base: Span) -> Option<(u32, Ty)> {
        let (head, args) = self.types.view(ty);
        let numbered = name.name.parse::<usize>().ok();
        let mut names = Vec::new();
        match head {
            Head::Error | Head::Unknown(_) => {
                self.unfit(ty, base, "{} has no fields", None);
                return None;
            }
            Head::Tuple if numbered.is_some_and(|at| at < args.len()) => {
                return numbered.map(|at| (at as u32, args[at]));
            }
            Head::Data(data) if self.data[data.0].kind == ItemKind::Struct => {
                let variants = self.variants(data);
                let fields = &variants.list[0].fields;
                let by_number =
                    numbered.filter(|&at| fields.get(at).is_some_and(|f| f.0.is_empty()));
                if let Some(at) = by_number.or_else(|| fields.iter().position(|f| f.0 == name.name))
                {
                    return Some((at as u32, self.types.substitute(fields[at].1, &args)));
                }
                names.extend(
                    fields
                        .iter()
                        .map(|field| field.0)
                        .filter(|name| !name.is_empty()),
                );
            }
            _ => {}
        }
        let message = format!("`{}` has no field `{}`", self.show(ty), name.name);
        let error = self.labelled(codes::BAD_FIELD, message, name.span, "unknown field");
        let error = self.suggest_nearest(error, name, names.iter().copied());
        let callable = super::prelude::names().any(|known| known == name.name)
            || self.names.spaces[Space::Value as usize].contains_key(name.name.as_str());
        self.report(match head {
            _ if !error.suggestions.is_empty() => error,
            _ if !names.is_empty() => error.note(format!("it has {}", listed(names))),
            _ if callable => error.suggest(
                "to call the function",
                name.span.at(self.file),
                format!("{}()", name.name),
            ),
            Head::Data(_) => error.help("take an enum apart with `match` or `if let`"),
            _ => error,
        });
        None
    }

    pub(super) fn index(&mut self, base: Typed, index: &'a ast::Expr, span: Span) -> Typed {
        let (key, element) = self.indexing(base.ty, base.expr.span);
        let index = self.check(index, key);
        self.apply(Op::Index, vec![base.expr, index], element, span)
    }

    /// The type of an index into this, and of what it finds.
    pub(super) fn indexing(&mut self, ty: Ty, span: Span) -> (Ty, Ty) {
        match self.types.view(ty) {
            (Head::Array(_) | Head::List(_), args) => (Ty::INT, args[0]),
            (Head::Map, args) => (args[0], args[1]),
            (head, _) => {
                let advice = match head {
                    Head::Set => Some("to test for a member, write `x in s`"),
                    Head::Tuple => Some("the parts of a tuple are `t.0`, `t.1`, and so on"),
                    _ => None,
                };
                self.unfit(ty, span, "cannot index {}", advice);
                (Ty::ERROR, Ty::ERROR)
            }
        }
    }
}

impl Typed {
    /// As one expression with the statements that come before it.
    pub(super) fn after(mut self, stmts: Block, span: Span) -> Typed {
        if !stmts.is_empty() {
            let ty = self.expr.ty;
            self.expr = Expr::new(ExprKind::Block(stmts, Box::new(self.expr)), ty, span);
        }
        self
    }
}
