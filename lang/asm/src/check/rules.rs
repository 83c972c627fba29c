//! Transition rules.

use super::Checker;
use crate::ast::{Rule, RuleKind};
use crate::entity::{Entity, Kind};
use crate::types::{Head, Ty};

impl Checker<'_> {
    pub(super) fn rule(&mut self, rule: &Rule) {
        match &rule.kind {
            RuleKind::Block(rules) => rules.iter().for_each(|rule| self.rule(rule)),
            RuleKind::Update(name, argument, value) => {
                let mut types = (Ty::Error, Ty::Error);
                if self.scope.get(&name.text).is_some_and(is_dynamic) {
                    let scheme = &self.scope.function(&name.text).scheme;
                    types = (scheme.argument.clone(), scheme.result.clone());
                    self.effects.cells.insert(name.text.clone());
                } else {
                    self.misused(name, "a dynamic function", is_dynamic);
                }
                self.argument(name, argument.as_deref(), types.0);
                self.term(value, &types.1);
            }
            RuleKind::Call(name, argument) => {
                let mut wanted = Ty::Error;
                if let Some(Entity::Rule(scheme, effects)) = self.scope.get(&name.text).cloned() {
                    wanted = self.instantiate(&scheme, name, rule.id).0;
                    self.absorb(effects);
                } else {
                    self.misused(name, "a rule", |entity| matches!(entity, Entity::Rule(..)));
                }
                self.argument(name, argument.as_deref(), wanted);
            }
            RuleKind::If(conditional) => {
                self.guard(&conditional.guard);
                for branch in [&conditional.then]
                    .into_iter()
                    .chain(&conditional.otherwise)
                {
                    self.conditionally(|checker| checker.rule(branch));
                }
            }
            RuleKind::Case(case) => self.case(case, Self::rule),
            RuleKind::Forall(binder, body) | RuleKind::Choose(binder, body) => {
                self.binder(binder, Some(Head::Set), |checker| checker.rule(body));
            }
        }
    }
}

fn is_dynamic(entity: &Entity) -> bool {
    let function = entity.function();
    function.is_some_and(|function| matches!(function.kind, Kind::Dynamic(_)))
}
