//! Links properties, and expands the quantifiers around temporal operators.

use super::premises::probes;
use super::{Builtins, Linked, Linker, Site};
use mcspec_ir::module::{self, Leaf, Named};
use mcspec_ir::{
    Claim, Expectation, Expr, ExprKind, FnId, Formula, Local, LocalId, Node, Premise, Property,
    Quantifier, Root, Routine, Stmt, UnitId, Value,
};
use mcspec_syntax::{Diagnostic, Span};

/// The most atoms in a formula once its quantifiers are expanded.
const MAX_ATOMS: usize = 20_000;

/// One property on its way into the model.
struct Draft {
    unit: UnitId,
    name: String,
    span: Span,
    locals: Vec<Local>,
    /// The values of the expanded quantifiers around the current part.
    bound: Vec<(LocalId, Value)>,
    atoms: usize,
    premises: Vec<Premise>,
}

impl Linker<'_> {
    pub(super) fn link_builtins(&mut self, builtins: Builtins) {
        let all = [
            ("safety", Claim::Safety, true),
            ("deadlock_free", Claim::DeadlockFree, builtins.deadlock_free),
            ("terminates", Claim::Terminates, builtins.terminates),
        ];
        let wanted = all.into_iter().filter(|(.., wanted)| *wanted);
        self.model
            .properties
            .extend(wanted.map(|(name, claim, _)| Property {
                name: name.to_owned(),
                location: None,
                expect: Expectation::Holds,
                claim,
                premises: Vec::new(),
            }));
    }

    pub(super) fn link_properties(&mut self, unit: UnitId) -> Linked<()> {
        let properties = self.units[unit].module.properties.iter();
        let results: Vec<Linked<()>> = properties
            .map(|named| self.link_property(unit, named))
            .collect();
        results.into_iter().collect()
    }

    fn link_property(&mut self, unit: UnitId, named: &Named<module::Property>) -> Linked<()> {
        let (name, location) = (
            self.units.qualify(unit, &named.name),
            self.units.at(unit, named.span),
        );
        if let Some(first) = self
            .model
            .properties
            .iter()
            .find(|other| other.name == name)
        {
            let error = Diagnostic::error(
                "E0515",
                format!("the model has two properties named `{name}`"),
            )
            .label(location, "give this one another name");
            return Err(self.report(match first.location {
                Some(first) => error.label(first, "the other one"),
                None => error.note("the other one is built in"),
            }));
        }
        let mut draft = Draft {
            unit,
            name,
            span: named.span,
            locals: self.locals(Site::plain(unit), &named.item.locals)?,
            bound: Vec::new(),
            atoms: 0,
            premises: Vec::new(),
        };
        let claim = match &named.item.claim {
            module::Claim::Invariant(expr) => Claim::Invariant(self.predicate(&mut draft, expr)?),
            module::Claim::Reachable(expr) => Claim::Reachable(self.predicate(&mut draft, expr)?),
            module::Claim::Ltl(formula) => Claim::Ltl(self.formula(&mut draft, formula)?),
            module::Claim::Ctl(formula) => Claim::Ctl(self.formula(&mut draft, formula)?),
        };
        let (Draft { name, premises, .. }, expect) = (draft, named.item.expect);
        self.model.properties.push(Property {
            name,
            location: Some(location),
            expect,
            claim,
            premises,
        });
        Ok(())
    }

    fn formula(&mut self, draft: &mut Draft, formula: &Formula<Leaf>) -> Linked<Formula<FnId>> {
        formula.try_map(&mut |leaf| match leaf {
            Leaf::State(expr) => self.predicate(draft, expr).map(Formula::Atom),
            Leaf::Let { local, value, body } => {
                let value = self.fixed_value(draft, value)?;
                self.bound_formula(draft, *local, value, body)
            }
            Leaf::Quantified {
                quantifier,
                local,
                domain,
                body,
            } => {
                let domain = self.fixed_value(draft, domain)?;
                let parts = domain
                    .items()
                    .iter()
                    .map(|value| self.bound_formula(draft, *local, value.clone(), body));
                let parts = parts.collect::<Linked<_>>()?;
                Ok(match quantifier {
                    Quantifier::Forall => Formula::And(parts),
                    Quantifier::Exists => Formula::Or(parts),
                })
            }
        })
    }

    fn bound_formula(
        &mut self,
        draft: &mut Draft,
        local: LocalId,
        value: Value,
        body: &Formula<Leaf>,
    ) -> Linked<Formula<FnId>> {
        draft.bound.push((local, value));
        let formula = self.formula(draft, body);
        draft.bound.pop();
        formula
    }

    fn fixed_value(&mut self, draft: &mut Draft, expr: &Expr) -> Linked<Value> {
        self.count_atom(draft)?;
        let expr = self.expr(Site::plain(draft.unit), expr)?;
        let value = self.evaluate(
            draft.unit,
            "what a temporal formula ranges over",
            draft.routine(expr),
        );
        if value.is_err()
            && let Some(error) = self.errors.last_mut().filter(|error| error.code == "E0508")
        {
            error.message = "a quantifier around a temporal operator needs a constant set".into();
            error.helps = vec!["range over a type, and test membership inside".into()];
        }
        value
    }

    fn predicate(&mut self, draft: &mut Draft, expr: &Expr) -> Linked<FnId> {
        self.count_atom(draft)?;
        let expr = self.expr(Site::plain(draft.unit), expr)?;
        for probe in probes(&expr) {
            let span = probe.span;
            let probe =
                self.add_function(draft.unit, draft.name.clone(), span, draft.routine(probe));
            draft.premises.push(Premise { span, probe });
        }
        Ok(self.add_function(
            draft.unit,
            draft.name.clone(),
            expr.span,
            draft.routine(expr),
        ))
    }

    fn count_atom(&mut self, draft: &mut Draft) -> Linked<()> {
        draft.atoms += 1;
        if draft.atoms <= MAX_ATOMS {
            return Ok(());
        }
        let error = Diagnostic::error("E0516", format!("`{}` is too large", draft.name)).label(
            self.units.at(draft.unit, draft.span),
            format!("has more than {MAX_ATOMS} parts once its quantifiers are expanded"),
        );
        Err(self.report(error))
    }
}

impl Draft {
    fn routine(&self, expr: Expr) -> Routine {
        let is_read = |local: &LocalId| {
            Node::Expr(&expr)
                .any(&mut |node| matches!(node, Node::Expr(e) if e.kind == ExprKind::Local(*local)))
        };
        let bindings =
            self.bound
                .iter()
                .filter(|(local, _)| is_read(local))
                .map(|(local, value)| {
                    let value =
                        Expr::literal(value.clone(), self.locals[local.index()].ty, expr.span);
                    Stmt::assign(Root::Local(*local), value)
                });
        Routine {
            body: bindings.collect(),
            ..Routine::of_expr(self.locals.clone(), expr)
        }
    }
}
