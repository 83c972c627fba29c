//! Types a pattern, and turns it into tests on its subject and paths to the parts that it names.

use super::alternatives::{Alternative, Lowered};
use super::data::{Constructor, Form};
use super::frame::{Context, Role};
use super::missing::Wanted;
use super::names::{Lookup, Space};
use super::{Checker, Typed, listed, plural};
use crate::ast::{self, ExprKind as Syntax, Ident, Pattern, PatternKind, RangeEnd};
use crate::codes;
use crate::exhaustive::{GREATEST, LEAST, Shape};
use crate::types::{Bound, Head, PathId, Ty};
use mcspec_ir::interface::ItemKind;
use mcspec_ir::{Cmp, Expr, Op, TypeId};
use mcspec_syntax::Span;

const MAX_ARRAY_PATTERN: i64 = 1000;

impl<'a> Checker<'a> {
    pub(super) fn pattern(&mut self, pattern: &'a Pattern, subject: &Typed) -> Lowered<'a> {
        let span = pattern.span;
        match &pattern.kind {
            PatternKind::Wild => Lowered::testing(Shape::Any, Vec::new()),
            PatternKind::Rest => {
                let message = "`..` stands once, among the parts of a tuple, an array or a variant";
                self.report(self.error(codes::BAD_PATTERN, message, span));
                Lowered::testing(Shape::Any, Vec::new())
            }
            PatternKind::Mutable(name) => Lowered::any().naming(name, Role::Mutable, subject),
            PatternKind::Named(name, inner) => {
                self.pattern(inner, subject)
                    .naming(name, Role::Fixed, subject)
            }
            PatternKind::Path(path) => self.path_pattern(path, subject),
            PatternKind::Literal(literal) => self.literal_pattern(literal, subject),
            PatternKind::Range(ends, end) => self.range_pattern(ends, *end, subject, span),
            PatternKind::Tuple(parts) => self.tuple_pattern(parts, subject, span),
            PatternKind::Array(parts) => self.array_pattern(parts, subject, span),
            PatternKind::Positional(path, parts) => {
                let Some((found, fields)) = self.destructor(path, Form::Positional, subject) else {
                    return self.broken(parts, span);
                };
                match self.spread(parts, fields.len(), span) {
                    Some(parts) => self.destructure(Some(found), &fields, parts, subject, span),
                    None => self.broken(parts, span),
                }
            }
            PatternKind::Fields(path, parts, rest) => {
                self.fields_pattern(path, parts, *rest, subject, span)
            }
            PatternKind::Or(alternatives) => self.or_pattern(alternatives, subject, span),
        }
    }

    /// Still declares the names in the parts of a pattern that is in error.
    fn broken(&mut self, parts: impl IntoIterator<Item = &'a Pattern>, span: Span) -> Lowered<'a> {
        self.errors += 1;
        let mut whole = Lowered::any();
        for part in parts
            .into_iter()
            .filter(|part| !matches!(part.kind, PatternKind::Rest))
        {
            let part = self
                .pattern(part, &Typed::error(span))
                .alternatives
                .swap_remove(0);
            whole.alternatives[0].parts.extend(part.parts);
        }
        whole
    }

    fn path_pattern(&mut self, path: &'a ast::Path, subject: &Typed) -> Lowered<'a> {
        let (span, hint) = (path.span(), Some(subject.ty));
        let head = self.types.head(subject.ty);
        let capitalised = path.bare().is_none_or(Ident::is_capitalised);
        let constant = match self.find_constant(path) {
            Some(id) if self.hides_variants(id, path, hint) => Some(id),
            _ => None,
        };
        match (constant, self.constructor(path, Form::Bare, hint)) {
            (None, Lookup::Found(found)) if capitalised || head == Head::Data(found.data) => {
                return match self.destructor(path, Form::Bare, subject) {
                    Some((found, _)) => {
                        self.destructure(Some(found), &[], Vec::new(), subject, span)
                    }
                    None => self.broken([], span),
                };
            }
            (None, Lookup::Failed) => return self.broken([], span),
            _ => {}
        }
        if let Some(id) = constant.or_else(|| self.find_constant(path)) {
            let value = self.stored_value(id, span);
            self.demand(subject.ty, value.ty, span, None);
            return Lowered::testing(Shape::Opaque, vec![compare(Cmp::Eq, subject, value.expr)]);
        }
        // A misspelt variant would otherwise be a name that matches everything.
        let suspect = match head {
            Head::Data(data) if self.data[data.0].kind == ItemKind::Enum => {
                capitalised
                    || self
                        .variants(data)
                        .by_name
                        .contains_key(path.last.name.as_str())
            }
            _ => false,
        };
        if suspect || path.bare().is_none() {
            self.report_missing(path, Wanted::Constructor);
            self.errors += 1;
        }
        Lowered::any().naming(&path.last, Role::Fixed, subject)
    }

    fn find_constant(&mut self, path: &ast::Path) -> Option<PathId> {
        match self.find(path, Space::Value) {
            Lookup::Found(id) if self.value(id, path.span()).kind == ItemKind::Constant => Some(id),
            _ => None,
        }
    }

    fn literal_pattern(&mut self, literal: &'a ast::Expr, subject: &Typed) -> Lowered<'a> {
        let value = self.check(literal, subject.ty);
        let (shape, test) = match literal.kind {
            Syntax::Bool(true) => (Shape::Variant(1, Vec::new()), subject.expr.clone()),
            Syntax::Bool(false) => (
                Shape::Variant(0, Vec::new()),
                subject.expr.clone().negated(),
            ),
            Syntax::Int(n) => (
                Shape::Range(n.into(), n.into()),
                compare(Cmp::Eq, subject, value),
            ),
            _ => (Shape::Opaque, compare(Cmp::Eq, subject, value)),
        };
        Lowered::testing(shape, vec![test])
    }

    fn range_pattern(
        &mut self,
        ends: &'a [Option<ast::Expr>; 2],
        end: RangeEnd,
        subject: &Typed,
        span: Span,
    ) -> Lowered<'a> {
        self.demand(subject.ty, Ty::INT, span, None);
        let (upper, excluded) = match end {
            RangeEnd::Excluded => (Cmp::Lt, 1),
            RangeEnd::Included => (Cmp::Le, 0),
        };
        let (mut tests, mut limits) = (Vec::new(), [Some(LEAST), Some(GREATEST)]);
        for ((written, limit), (cmp, less)) in ends
            .iter()
            .zip(&mut limits)
            .zip([(Cmp::Ge, 0), (upper, excluded)])
        {
            let Some(written) = written else { continue };
            let routine = self.in_frame(Context::Constant, |c| c.check(written, Ty::INT));
            tests.push(compare(cmp, subject, routine.0));
            *limit = super::declared::literal_value(written).map(|value| i128::from(value) - less);
        }
        let shape = match limits {
            [Some(low), Some(high)] if low > high => {
                self.report(self.error(codes::BAD_PATTERN, "this range matches nothing", span));
                Shape::Opaque
            }
            [Some(low), Some(high)] => Shape::Range(low, high),
            _ => Shape::Opaque,
        };
        Lowered::testing(shape, tests)
    }

    fn tuple_pattern(&mut self, parts: &'a [Pattern], subject: &Typed, span: Span) -> Lowered<'a> {
        if self.types.head(subject.ty) != Head::Tuple {
            let unknown = self.types.fresh_many(parts.len());
            let tuple = self.types.make(Head::Tuple, &unknown);
            self.demand(subject.ty, tuple, span, None);
        }
        let (Head::Tuple, fields) = self.types.view(subject.ty) else {
            return self.broken(parts, span);
        };
        let fields: Vec<(&str, Ty)> = fields.iter().map(|&ty| ("", ty)).collect();
        match self.spread(parts, fields.len(), span) {
            Some(parts) => self.destructure(None, &fields, parts, subject, span),
            None => self.broken(parts, span),
        }
    }

    fn array_pattern(&mut self, parts: &'a [Pattern], subject: &Typed, span: Span) -> Lowered<'a> {
        let (Head::Array(Bound::Int(length @ 0..=MAX_ARRAY_PATTERN)), args) =
            self.types.view(subject.ty)
        else {
            let advice =
                format!("it matches an array whose length is a literal, up to {MAX_ARRAY_PATTERN}");
            self.unfit(
                subject.ty,
                span,
                "an array pattern cannot match {}",
                Some(&advice),
            );
            return self.broken(parts, span);
        };
        let fields = vec![("", args[0]); length as usize];
        match self.spread(parts, fields.len(), span) {
            Some(parts) => self.destructure(None, &fields, parts, subject, span),
            None => self.broken(parts, span),
        }
    }

    /// One entry for each of `count` fields, with none where `..` stands for them.
    fn spread(
        &mut self,
        parts: &'a [Pattern],
        count: usize,
        span: Span,
    ) -> Option<Vec<Option<&'a Pattern>>> {
        let rest = parts
            .iter()
            .position(|part| matches!(part.kind, PatternKind::Rest));
        let mut spread: Vec<_> = parts.iter().map(Some).collect();
        if let Some(at) = rest {
            spread.splice(at..=at, vec![None; (count + 1).saturating_sub(parts.len())]);
        }
        if spread.len() != count {
            let message = format!(
                "this pattern has {}, but the value has {count}",
                plural(spread.len(), "field")
            );
            let error = self.error(codes::ARITY, message, span);
            self.report(error.help("`_` stands for one field, and `..` for all the others"));
            return None;
        }
        Some(spread)
    }

    fn fields_pattern(
        &mut self,
        path: &ast::Path,
        named: &'a [(Ident, Pattern)],
        rest: Option<Span>,
        subject: &Typed,
        span: Span,
    ) -> Lowered<'a> {
        let (errors, patterns) = (self.errors, named.iter().map(|part| &part.1));
        let Some((found, fields)) = self.destructor(path, Form::Named, subject) else {
            return self.broken(patterns, span);
        };
        let positions = self.positions(path, named.iter().map(|part| &part.0), &fields);
        if self.errors > errors {
            return self.broken(patterns, span);
        }
        let mut parts = vec![None; fields.len()];
        positions
            .into_iter()
            .flatten()
            .zip(patterns)
            .for_each(|(at, part)| parts[at] = Some(part));
        let left_out = parts.iter().zip(&fields).filter(|(part, _)| part.is_none());
        let left_out: Vec<&str> = left_out.map(|(_, field)| field.0).collect();
        if rest.is_none() && !left_out.is_empty() {
            let error = self.error(
                codes::BAD_FIELD,
                format!("this pattern leaves out {}", listed(left_out)),
                span,
            );
            self.report(error.help("end it with `..` to ignore the other fields"));
        }
        self.destructure(Some(found), &fields, parts, subject, span)
    }

    /// The constructor that a pattern names, and its fields with the ranges that the subject has.
    fn destructor(
        &mut self,
        path: &ast::Path,
        form: Form,
        subject: &Typed,
    ) -> Option<(Constructor, Vec<(&'a str, Ty)>)> {
        let found = self.require_constructor(path, form, Some(subject.ty))?;
        let (ty, _) = self.fields_of(found, Some(subject.ty));
        self.demand(subject.ty, ty, path.span(), None)
            .then_some(())?;
        let (variants, args) = (self.variants(found.data), self.types.view(subject.ty).1);
        let field = |&(name, ty): &(&'a str, Ty)| (name, self.types.substitute(ty, &args));
        Some((
            found,
            variants.list[found.tag].fields.iter().map(field).collect(),
        ))
    }

    /// With no constructor for a tuple or an array.
    fn destructure(
        &mut self,
        constructor: Option<Constructor>,
        fields: &[(&str, Ty)],
        parts: Vec<Option<&'a Pattern>>,
        subject: &Typed,
        span: Span,
    ) -> Lowered<'a> {
        let variant = constructor.filter(|found| self.data[found.data.0].kind == ItemKind::Enum);
        let tag = variant.map(|found| found.tag as u32);
        let is = |tag| Expr::apply(Op::Is(tag), vec![subject.expr.clone()], TypeId::BOOL, span);
        let mut alternatives =
            Lowered::testing(Shape::Any, tag.map(is).into_iter().collect()).alternatives;
        let mut shapes = Vec::new();
        for ((field, part), &(_, ty)) in (0..).zip(parts).zip(fields) {
            let Some(part) = part else {
                shapes.push(Shape::Any);
                continue;
            };
            let mut operands = vec![subject.expr.clone()];
            let op = match (tag, self.types.head(subject.ty)) {
                (Some(variant), _) => Op::Payload { variant, field },
                (_, Head::Array(_)) => {
                    operands.push(Expr::int(field.into(), part.span));
                    Op::Index
                }
                _ => Op::Field(field),
            };
            let value = self.apply(op, operands, ty, part.span);
            let mut inner = self.pattern(part, &value);
            shapes.push(inner.shape);
            self.limit(&mut inner.alternatives, alternatives.len(), span);
            let copies = inner.alternatives.len();
            let each = alternatives
                .into_iter()
                .flat_map(|before| std::iter::repeat_n(before, copies));
            let extend = |(mut before, after): (Alternative<'a>, &Alternative<'a>)| {
                before.tests.extend_from_slice(&after.tests);
                before.parts.extend_from_slice(&after.parts);
                before
            };
            alternatives = each
                .zip(inner.alternatives.iter().cycle())
                .map(extend)
                .collect();
        }
        let shape = Shape::Variant(tag.unwrap_or(0) as usize, shapes);
        Lowered {
            shape,
            alternatives,
        }
    }
}

fn compare(cmp: Cmp, subject: &Typed, value: Expr) -> Expr {
    let span = value.span;
    Expr::apply(
        Op::Compare(cmp),
        vec![subject.expr.clone(), value],
        TypeId::BOOL,
        span,
    )
}
