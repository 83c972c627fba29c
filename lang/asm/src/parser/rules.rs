//! Transition rules.

use super::{Parse, Parser};
use crate::ast::{Rule, RuleKind};
use crate::lexer::{Kind, is_symbolic};

impl Parser<'_> {
    /// One rule, or several side by side.
    pub(super) fn rule(&mut self) -> Parse<Rule> {
        let start = self.token().span;
        let mut rules = self.rules()?;
        match rules.len() {
            0 => Err(self.unexpected("a rule")),
            1 => Ok(rules.remove(0)),
            _ => Ok(self.node(RuleKind::Block(rules), start)),
        }
    }

    fn rules(&mut self) -> Parse<Vec<Rule>> {
        let mut rules = Vec::new();
        while self.starts_rule() {
            rules.push(self.nested(Self::simple_rule)?);
        }
        Ok(rules)
    }

    fn starts_rule(&self) -> bool {
        const OPENERS: [&str; 9] = [
            "skip", "block", "if", "case", "let", "do", "var", "choose", "op",
        ];
        let is_name = self.token().kind == Kind::Name && !is_symbolic(self.word());
        (is_name && !self.starts_definition()) || OPENERS.contains(&self.word())
    }

    fn simple_rule(&mut self) -> Parse<Rule> {
        let start = self.token().span;
        let kind = match self.word() {
            "skip" => {
                self.bump();
                RuleKind::Block(Vec::new())
            }
            "block" => {
                self.bump();
                let rules = self.rules()?;
                self.close("endblock", start)?;
                RuleKind::Block(rules)
            }
            "if" => self.conditional(Self::rule, RuleKind::If)?,
            "case" => RuleKind::Case(self.case(Self::rule)?),
            "let" => RuleKind::Case(self.binding(Self::rule)?),
            word @ ("do" | "var" | "choose") => {
                self.bump();
                if word == "do" {
                    self.expect("forall")?;
                }
                let (binder, body) = (self.binder("with")?, Box::new(self.rule()?));
                self.close(&format!("end{word}"), start)?;
                match word {
                    "choose" => RuleKind::Choose(binder, body),
                    _ => RuleKind::Forall(binder, body),
                }
            }
            _ => {
                let (name, argument) = (self.applied_name("a rule")?, self.arguments()?);
                if self.eat(":=") {
                    RuleKind::Update(name, argument, self.term()?.into())
                } else if self.is(":") {
                    let error = self.surprise("`:=` or another rule");
                    let help = "if this begins an arm of a `case`, put `;` after the arm before it";
                    return Err(self.report(error.help(help)));
                } else if is_symbolic(self.word()) {
                    return Err(self.unexpected("`:=`"));
                } else {
                    RuleKind::Call(name, argument)
                }
            }
        };
        Ok(self.node(kind, start))
    }
}
