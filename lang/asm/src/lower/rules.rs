//! Transition rules: each adds its updates to the cells of the functions that it updates.

use super::Lowerer;
use super::binders::label;
use super::state::slot;
use crate::ast::{Binder, Pattern, Rule, RuleKind, Term};
use crate::entity::Entity;
use mcspec_ir::{Cmp, Collection, Expr, ExprKind, Logic, Note, Op, StmtKind, TypeId};

impl Lowerer<'_> {
    pub(super) fn rule(&mut self, rule: &Rule) {
        let outer = std::mem::replace(&mut self.span, rule.span);
        match &rule.kind {
            RuleKind::Block(rules) => rules.iter().for_each(|rule| self.rule(rule)),
            RuleKind::Update(name, key, value) => self.update(&name.text, key.as_deref(), value),
            RuleKind::Call(name, argument) => {
                let Some(Entity::Rule(scheme, effects)) = self.scope.get(&name.text) else {
                    unreachable!("the checker lets only a rule be called")
                };
                let (callee, argument) = (
                    (&*name.text, Some(rule.id)),
                    self.argument(argument.as_deref()),
                );
                let nothing = self.invoke(callee, (scheme, effects), argument, TypeId::UNIT);
                self.atom(nothing);
            }
            RuleKind::If(conditional) => {
                let guard = self.term(&conditional.guard);
                self.branch(guard, |it, holds| match holds {
                    true => it.rule(&conditional.then),
                    false => conditional.otherwise.iter().for_each(|rule| it.rule(rule)),
                });
            }
            RuleKind::Case(case) => {
                let subject = self.term(&case.subject);
                let arms: Vec<_> = case
                    .arms
                    .iter()
                    .map(|(pattern, body)| (pattern, body))
                    .collect();
                self.first_matching_rule(subject, &arms);
            }
            RuleKind::Forall(binder, body) => {
                let domain = self.domain(&binder.range, "`do forall`");
                let round = self.open(binder, domain);
                let (body, ()) = self.apart(|it| it.rule(body));
                self.repeat(round, body);
            }
            RuleKind::Choose(binder, body) => self.choose(binder, body),
        }
        self.span = outer;
    }

    pub(super) fn first_matching_rule(&mut self, subject: Expr, arms: &[(&Pattern, &Rule)]) {
        let subject = self.atom(subject);
        self.select(&subject, arms, &mut |it, body| {
            body.iter().for_each(|body| it.rule(body))
        });
    }

    fn update(&mut self, name: &str, key: Option<&Term>, value: &Term) {
        let (key, value) = (self.argument(key), self.term(value));
        let (cell, slot) = (
            self.cells[name],
            slot(name, self.hold(key), self.hold(value)),
        );
        self.check_constraint(&slot);
        let (key, value) = (self.get(slot.key), self.get(slot.value));
        let earlier = self.op(Op::Get, [self.get(cell), key.clone()]);
        let earlier = self.atom(earlier);
        let (is_second, first) = (self.is_defined(&earlier), self.payload(&earlier));
        let agrees = self.equal(first, value.clone());
        self.assert(
            Expr::logic(Logic::Implies, is_second, agrees),
            Note::Update(slot),
        );
        let more = self.op(Op::Put, [self.get(cell), key, value]);
        self.set(cell, more);
    }

    /// With nothing to choose from, it does nothing.
    fn choose(&mut self, binder: &Binder, body: &Rule) {
        let domain = match binder.range.interval() {
            Some(_) => self.domain(&binder.range, "`choose`"),
            None => self.set_or_nothing(&binder.range),
        };
        let (code, options) = self.apart(|it| {
            let round = it.open(binder, domain);
            if round.guard.is_none() && round.matched.tests.is_empty() {
                return round.domain;
            }
            let element = it.get(round.element);
            let qualified = it.gather(Collection::Set, round, (Vec::new(), element));
            it.atom(qualified)
        });
        self.code.extend(code);
        let has_any = match &options.kind {
            ExprKind::Apply(Op::RangeInclusive, ends) => {
                self.op(Op::Compare(Cmp::Le), [ends[0].clone(), ends[1].clone()])
            }
            _ => self.op(Op::IsEmpty, [options.clone()]).negated(),
        };
        let (then, ()) = self.apart(|it| {
            let ty = it.item_type(options.ty);
            let chosen = it.local(&label(&binder.pattern), ty);
            it.push(StmtKind::Choose(chosen, options));
            let value = it.element(chosen);
            let matched = it.matches(&binder.pattern, value);
            it.bind(matched.bindings);
            it.rule(body);
        });
        self.push(StmtKind::If(has_any, then, Vec::new()));
    }

    fn set_or_nothing(&mut self, range: &Term) -> Expr {
        let range = self.term(range);
        let range = self.atom(range);
        let (is_defined, set) = (self.is_defined(&range), self.payload(&range));
        let nothing = self.empty(Collection::Set, set.ty);
        self.atom(self.either(is_defined, set, nothing))
    }
}
