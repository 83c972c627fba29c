//! Terms. Lowering one may write statements, which must run before the expression that it gives.

use super::Lowerer;
use super::code::lifted;
use crate::ast::{Binder, Name, NodeId, Pattern, PatternKind, Term, TermKind};
use crate::entity::{Effects, Kind};
use crate::lexer::Literal;
use crate::types::Scheme;
use mcspec_ir::{Collection, Expr, ExprKind, Op, TypeId, Value};

impl Lowerer<'_> {
    pub(super) fn term(&mut self, term: &Term) -> Expr {
        let outer = std::mem::replace(&mut self.span, term.span);
        let ty = self.type_of(term.id);
        let value = self.value(term, ty);
        self.span = outer;
        Expr {
            span: term.span,
            ..value
        }
    }

    pub(super) fn argument(&mut self, argument: Option<&Term>) -> Expr {
        argument.map_or(Expr::unit(self.span), |argument| self.term(argument))
    }

    pub(super) fn literal(&self, literal: &Literal, ty: TypeId) -> Expr {
        let defined = match literal {
            Literal::Int(number) => Value::Int(*number),
            Literal::Float(code) => Value::tuple(vec![Value::Int(*code)]),
            Literal::Str(text) => Value::str(text),
        };
        Expr::literal(lifted(defined), ty, self.span)
    }

    pub(super) fn construct(&mut self, tag: u32, argument: Option<Expr>, ty: TypeId) -> Expr {
        let Some(argument) = argument else {
            return Expr::literal(lifted(Value::variant(tag, Vec::new())), ty, self.span);
        };
        let data = self.defined_type(ty);
        self.lift(Expr::apply(
            Op::Variant(tag),
            vec![argument],
            data,
            self.span,
        ))
    }

    /// The value of the first arm that matches, or else `undef`.
    pub(super) fn first_match(
        &mut self,
        subject: Expr,
        arms: &[(&Pattern, &Term)],
        ty: TypeId,
    ) -> Expr {
        let (subject, result) = (self.atom(subject), self.local("", ty));
        self.select(&subject, arms, &mut |it, body| {
            let value = body.map_or(it.undef(ty), |body| it.term(body));
            it.set(result, value);
        });
        self.get(result)
    }

    /// Calls a function or a rule, lending it the cells that it needs.
    pub(super) fn invoke(
        &mut self,
        (name, node): (&str, Option<NodeId>),
        (scheme, effects): (&Scheme, &Effects),
        argument: Expr,
        ty: TypeId,
    ) -> Expr {
        let generics = node.iter().flat_map(|node| &self.typing.instances[node]);
        let generics = generics
            .map(|ty| self.type_expr(&self.closed(ty)))
            .collect();
        let callee = (self.path(name, name.to_owned()), generics);
        let mut args = Vec::from_iter(self.passed(scheme, argument));
        if effects.cells.is_empty() {
            return self.call(callee, args, ty);
        }
        let cells: Vec<_> = effects.cells.iter().map(|name| self.cells[name]).collect();
        let lent: Vec<Expr> = cells.iter().map(|&cell| self.get(cell)).collect();
        let returned = self.tuple([&[self.undef(ty)], &lent[..]].concat()).ty;
        args.extend(lent);
        let call = self.call(callee, args, returned);
        let returned = self.atom(call);
        self.changes += 1;
        for (position, cell) in (1..).zip(cells) {
            let value = self.field(&returned, position);
            self.set(cell, value);
        }
        self.field(&returned, 0)
    }

    /// An argument that can only be the empty tuple is evaluated, but not passed.
    fn passed(&mut self, scheme: &Scheme, argument: Expr) -> Option<Expr> {
        if !scheme.argument.is_unit() {
            return Some(argument);
        }
        self.atom(argument);
        None
    }

    fn value(&mut self, term: &Term, ty: TypeId) -> Expr {
        match &term.kind {
            TermKind::Literal(literal) => self.literal(literal, ty),
            TermKind::Typed(inner, _) => self.term(inner),
            TermKind::Name(name, argument) => {
                self.application(name, term.id, argument.as_deref(), ty)
            }
            TermKind::Tuple(parts) => {
                let parts = parts.iter().map(|part| self.term(part)).collect();
                self.tuple(parts)
            }
            TermKind::Items(collection, items) => self.enumeration(*collection, items, ty),
            TermKind::Comprehension(into, item, binder) => self.comprehension(*into, item, binder),
            TermKind::Interval(into, ends) => {
                let ends = self.ends(ends);
                let range = self.op(Op::RangeInclusive, ends);
                let all = self.collect(*into, range, |it, number| it.lift(number));
                self.lift(all)
            }
            TermKind::Quantified(quantifier, binder) => self.quantify(*quantifier, binder),
            TermKind::If(conditional) => {
                let (guard, result) = (self.term(&conditional.guard), self.local("", ty));
                self.branch(guard, |it, holds| {
                    let value = match (holds, &conditional.otherwise) {
                        (true, _) => it.term(&conditional.then),
                        (false, Some(otherwise)) => it.term(otherwise),
                        (false, None) => it.undef(ty),
                    };
                    it.set(result, value);
                });
                self.get(result)
            }
            TermKind::Case(case) => {
                let subject = self.term(&case.subject);
                let arms: Vec<_> = case
                    .arms
                    .iter()
                    .map(|(pattern, body)| (pattern, body))
                    .collect();
                self.first_match(subject, &arms, ty)
            }
            TermKind::Graph(into, name) => self.graph(*into, &name.text),
        }
    }

    fn application(
        &mut self,
        name: &Name,
        node: NodeId,
        argument: Option<&Term>,
        ty: TypeId,
    ) -> Expr {
        let name = name.text.as_str();
        if let Some((_, local)) = self.variables.iter().rfind(|(known, _)| known == name) {
            return self.get(*local);
        }
        let function = self.scope.function(name);
        let (scheme, pure) = (&function.scheme, Effects::default());
        if function.kind == Kind::Primitive && !scheme.argument.is_unit() {
            let argument = argument.expect("the checker demands it");
            return self.primitive(name, argument, ty);
        }
        let argument = self.argument(argument);
        match &function.kind {
            Kind::Primitive => {
                self.atom(argument);
                self.primitive_constant(name, ty)
            }
            Kind::Constructor(tag) => {
                let argument = self.passed(scheme, argument);
                self.construct(*tag, argument, ty)
            }
            Kind::Static | Kind::Constant => {
                self.invoke((name, Some(node)), (scheme, &pure), argument, ty)
            }
            Kind::Derived(effects) => {
                self.invoke((name, Some(node)), (scheme, effects), argument, ty)
            }
            Kind::Table | Kind::Dynamic(_) => {
                let table = self.table(name);
                self.look_up(table, scheme, argument)
            }
            Kind::External(_) => self.read_input(name, argument),
        }
    }

    fn enumeration(&mut self, collection: Collection, items: &[Term], ty: TypeId) -> Expr {
        let items: Vec<Expr> = items.iter().map(|item| self.term(item)).collect();
        let ty = self.defined_type(ty);
        match (collection, &items[..]) {
            (Collection::Map, [only]) if let ExprKind::Apply(Op::Tuple, sides) = &only.kind => self
                .lift(Expr::apply(
                    Op::Make(collection),
                    sides.clone(),
                    ty,
                    self.span,
                )),
            (Collection::Map, _) => {
                let pairs = self.collection_type(Collection::List, items[0].ty);
                self.map_of(Expr::apply(
                    Op::Make(Collection::List),
                    items,
                    pairs,
                    self.span,
                ))
            }
            _ => self.lift(Expr::apply(Op::Make(collection), items, ty, self.span)),
        }
    }

    fn comprehension(&mut self, into: Collection, item: &Term, binder: &Binder) -> Expr {
        let domain = self.domain(&binder.range, "a comprehension");
        let (changes, round) = (self.changes, self.open(binder, domain));
        let value = self.apart(|it| it.term(item));
        let is_plain = changes == self.changes && keys_are_elements(item, binder);
        if into == Collection::Map && !is_plain {
            let pairs = self.gather(Collection::List, round, value);
            return self.map_of(pairs);
        }
        let all = self.gather(into, round, value);
        self.lift(all)
    }
}

/// Whether it is `{ x -> .. | x in .. }`, where no key can come twice.
fn keys_are_elements(pair: &Term, binder: &Binder) -> bool {
    let (TermKind::Tuple(sides), PatternKind::Name(bound, None)) =
        (&pair.kind, &binder.pattern.kind)
    else {
        return false;
    };
    let key = sides.first().map(|key| &key.kind);
    matches!(key, Some(TermKind::Name(key, None)) if key.text == bound.text)
}
