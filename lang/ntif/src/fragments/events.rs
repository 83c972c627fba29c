//! Event patterns, as tests of the label of the step just taken.

use crate::ast::{self, Atom, Ident, TAU};
use crate::check::{Checker, NewNames, Scope};
use crate::lower::{Bindings, EVENT, Matcher, label_tag, label_type};
use crate::report::Report;
use crate::typed::{Offer, System};
use crate::{codes, flow, parser, types};
use mcspec_ir::module::TypeExpr;
use mcspec_ir::{Expr, ExprKind, Logic, Op, TypeId};
use mcspec_syntax::{Diagnostic, Span};

pub struct Events<'e, 'a> {
    checker: &'e mut Checker<'a>,
    system: &'e System,
    gates: Vec<&'e str>,
    event: Expr,
}

impl<'e, 'a> Events<'e, 'a> {
    pub fn new(checker: &'e mut Checker<'a>, system: &'e System) -> Events<'e, 'a> {
        let gates = system.instances.iter().flat_map(|instance| &instance.gates);
        let read = ExprKind::Var(checker.tables.variable(EVENT));
        Events {
            event: checker.tables.expr(read, &label_type(), Span::default()),
            gates: gates.map(String::as_str).chain([TAU]).collect(),
            checker,
            system,
        }
    }

    /// The part of `text` at `span`.
    pub fn read(&mut self, text: &str, span: Span) -> Option<Expr> {
        let atom = parser::atom(text, span, &self.gates, &mut self.checker.report)?;
        Some(Expr {
            span,
            ..self.atom(&atom, span)
        })
    }

    fn atom(&mut self, atom: &Atom, span: Span) -> Expr {
        match atom {
            Atom::Constant(truth) => Expr::bool(*truth, span),
            Atom::Not(inner) => self.atom(inner, span).negated(),
            Atom::Logic(logic, sides) => {
                let [left, right] = sides.each_ref().map(|side| self.atom(side, span));
                Expr::logic(*logic, left, right)
            }
            Atom::Event(gate, offers) => {
                let tests = self.event(gate, offers).into_iter();
                let any = tests.reduce(|a, b| Expr::logic(Logic::Or, a, b));
                any.unwrap_or(Expr::bool(false, span))
            }
        }
    }

    /// A test for each port of the gate that the offers fit.
    fn event(&mut self, gate: &Ident, offers: &[ast::Offer]) -> Vec<Expr> {
        let (system, report) = (self.system, &mut self.checker.report);
        if !self.gates.contains(&gate.name.as_str()) {
            report.unknown("gate", gate, self.gates.iter().copied());
            return Vec::new();
        }
        let is_own = |port: usize| system.ports[port].gate == gate.name;
        let mut meetings = system
            .rendezvous
            .iter()
            .filter(|it| is_own(it.port))
            .peekable();
        if meetings.peek().is_some() && meetings.all(|it| it.is_hidden) {
            let (message, label) = (
                format!("`{gate}` is hidden"),
                "its steps are labelled `tau`",
            );
            report.error(codes::UNKNOWN_NAME, message, gate.span, label);
            return Vec::new();
        }
        let ports: Vec<usize> = (0..system.ports.len()).filter(|&it| is_own(it)).collect();
        let fits =
            |port: usize| offers.is_empty() || offers.len() == system.ports[port].types.len();
        if !ports.is_empty() && !ports.iter().any(|&port| fits(port)) {
            let types = TypeExpr::Tuple(system.ports[ports[0]].types.clone());
            let message = format!("`{gate}` never has this many values");
            let error = Diagnostic::error(codes::ARITY, message)
                .label(
                    report.at(gate.span),
                    format!("it has `{}`", types::show(&types)),
                )
                .help("`?_` matches any one value, and a gate by itself matches any values");
            report.add(error);
        }
        let (mut tests, mut refusals) = (Vec::new(), Vec::new());
        for port in ports.into_iter().filter(|&port| fits(port)) {
            match self.at_port(port, offers, gate.span) {
                Ok(test) => tests.push(test),
                Err(errors) => refusals.push(errors),
            }
        }
        let errors = refusals.into_iter().filter(|_| tests.is_empty()).take(1);
        errors.flatten().for_each(|it| self.checker.report.add(it));
        tests
    }

    fn at_port(
        &mut self,
        port: usize,
        offers: &[ast::Offer],
        span: Span,
    ) -> Result<Expr, Vec<Diagnostic>> {
        let (checker, types) = (&mut *self.checker, &self.system.ports[port].types);
        let trial = Report::new(checker.report.file);
        let outer = std::mem::replace(&mut checker.report, trial);
        checker.scope = Scope::default();
        let offer = |(offer, ty)| checker.offer(offer, ty, NewNames::Bound);
        let typed: Vec<Offer> = offers.iter().zip(types).map(offer).collect();
        let variables = &checker.scope.variables;
        let is_variable = |name: &str| variables.iter().any(|it| it.name.name == name);
        flow::check_offers(offers, &is_variable, &mut checker.report);
        let trial = std::mem::replace(&mut checker.report, outer);
        if trial.errors > 0 {
            return Err(trial.finish());
        }
        let event = || {
            vec![Expr {
                span,
                ..self.event.clone()
            }]
        };
        let variant = label_tag(port);
        let mut test = Expr::apply(Op::Is(variant), event(), TypeId::BOOL, span);
        let mut matcher = Matcher {
            tables: &mut checker.tables,
            bindings: &mut Bindings::new(&[]),
            takes_any: None,
        };
        for (field, (offer, ty)) in (0..).zip(typed.iter().zip(types)) {
            let value = matcher
                .tables
                .apply(Op::Payload { variant, field }, event(), ty, span);
            test = Expr::logic(Logic::And, test, matcher.offer(offer, &value));
        }
        Ok(test)
    }
}
