//! Properties and settings from the manifest or the command line.

mod events;
mod settings;

use crate::check::{Checker, Scope};
use crate::lower::{self, named};
use crate::parser;
use crate::report::Report;
use crate::tables::Tables;
use crate::typed::System;
use crate::types::OPEN;
use events::Events;
use mcspec_front::{Fragment, PropertyKind, Tense, parse_formula};
use mcspec_ir::module::{Claim, Leaf, Module, Property};
use mcspec_ir::{Expectation, Expr, ExprKind, Formula, Logic, Temporal};
use mcspec_syntax::{Diagnostic, Span};

pub fn check(
    checker: &mut Checker,
    system: &System,
    fragment: &Fragment,
) -> Result<Module, Vec<Diagnostic>> {
    checker.report = Report::new(fragment.file());
    (checker.tables, checker.scope) = (Tables::default(), Scope::default());
    let property = match fragment {
        Fragment::Property {
            name,
            kind,
            expect,
            text,
            ..
        } => claim(checker, system, *kind, text).map(|claim| (name, text, *expect, claim)),
        Fragment::Expression { name, text, .. } => query(checker, system, text)
            .map(|value| (name, text, Expectation::Holds, Claim::Invariant(value))),
        Fragment::Setting {
            name,
            name_at,
            value,
            ..
        } => {
            settings::check(checker, name, *name_at, value);
            None
        }
        Fragment::Entry { .. } => None,
    };
    let mut module = std::mem::take(&mut checker.tables.module);
    module
        .properties
        .extend(property.map(|(name, text, expect, claim)| {
            let locals = Vec::new();
            let property = Property {
                expect,
                locals,
                claim,
            };
            named(name, Span::from(0..text.len()), property)
        }));
    match checker.report.errors {
        0 => Ok(module),
        _ => Err(std::mem::take(&mut checker.report.diagnostics)),
    }
}

fn claim(checker: &mut Checker, system: &System, kind: PropertyKind, text: &str) -> Option<Claim> {
    let whole = Span::from(0..text.len());
    let tense = match kind {
        PropertyKind::Ctl => Tense::Branching,
        _ => Tense::Linear,
    };
    let formula = match kind {
        PropertyKind::Invariant | PropertyKind::Reachable if !text.contains('{') => {
            Formula::Atom(whole)
        }
        _ => {
            let parsed = parse_formula(checker.report.file, text, tense);
            parsed.map_err(|error| checker.report.add(error)).ok()?
        }
    };
    let mut events = Events::new(checker, system);
    let atoms = formula.try_map(&mut |&span| {
        let test = events.read(text, span).unwrap_or(Expr::bool(false, span));
        Ok::<_, ()>(Formula::Atom(Leaf::State(test)))
    });
    Some(match (kind, merged(atoms.ok()?, whole)) {
        (PropertyKind::Ltl, formula) => Claim::Ltl(formula),
        (PropertyKind::Ctl, formula) => Claim::Ctl(formula),
        (PropertyKind::Invariant, Formula::Atom(Leaf::State(test))) => Claim::Invariant(test),
        (PropertyKind::Reachable, Formula::Atom(Leaf::State(test))) => Claim::Reachable(test),
        _ => {
            let (message, label) = ("this speaks of several steps", "make it an `ltl` property");
            checker
                .report
                .error(crate::codes::MISMATCH, message, whole, label);
            return None;
        }
    })
}

/// A variable as traces name it, an event pattern, or else an expression on constants.
fn query(checker: &mut Checker, system: &System, text: &str) -> Option<Expr> {
    let span = Span::from(0..text.len());
    if let Some((name, ty)) = lower::variables(system)
        .iter()
        .find(|it| it.0 == text.trim())
    {
        let read = ExprKind::Var(checker.tables.variable(name));
        return Some(checker.tables.expr(read, ty, span));
    }
    let mut words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
    if words.any(|word| system.ports.iter().any(|port| port.gate == word)) {
        return Events::new(checker, system).read(text, span);
    }
    let written = parser::expression(text, &mut checker.report)?;
    Some(checker.expr(&written, &OPEN).expr)
}

/// With each largest part that has no temporal operator as one atom.
fn merged(formula: Formula<Leaf>, span: Span) -> Formula<Leaf> {
    let merge = |part| merged(part, span);
    let formula = match formula {
        Formula::Atom(_) => return formula,
        Formula::Not(inner) => merge(*inner).negated(),
        Formula::And(parts) => Formula::And(parts.into_iter().map(merge).collect()),
        Formula::Or(parts) => Formula::Or(parts.into_iter().map(merge).collect()),
        Formula::Implies(premise, sides) => Formula::Implies(premise, sides.map(merge).into()),
        Formula::Temporal(paths, operator) => {
            let operator = match *operator {
                Temporal::Next(inner) => Temporal::Next(merge(inner)),
                Temporal::Always(inner) => Temporal::Always(merge(inner)),
                Temporal::Eventually(inner) => Temporal::Eventually(merge(inner)),
                Temporal::Until(before, goal) => Temporal::Until(merge(before), merge(goal)),
            };
            return Formula::temporal(paths, operator);
        }
    };
    let state = |part: &Formula<Leaf>| match part {
        Formula::Atom(Leaf::State(test)) => Some(test.clone()),
        _ => None,
    };
    let Some(parts) = formula
        .children()
        .into_iter()
        .map(state)
        .collect::<Option<Vec<_>>>()
    else {
        return formula;
    };
    let logic = match formula {
        Formula::Or(_) => Logic::Or,
        Formula::Implies(..) => Logic::Implies,
        _ => Logic::And,
    };
    let all = parts.into_iter().reduce(|a, b| Expr::logic(logic, a, b));
    let all = all.unwrap_or(Expr::bool(logic == Logic::And, span));
    Formula::Atom(Leaf::State(match formula {
        Formula::Not(_) => all.negated(),
        _ => all,
    }))
}
