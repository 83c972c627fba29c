//! Terms. Each is checked against the type that is expected, so that errors point at the cause.

use super::Checker;
use super::patterns::literal_type;
use crate::ast::{Name, Term, TermKind};
use crate::codes;
use crate::entity::{Entity, Kind};
use crate::types::{Head, Ty};
use mcspec_ir::Collection;
use mcspec_syntax::Span;

impl Checker<'_> {
    pub(super) fn guard(&mut self, term: &Term) {
        self.term(term, &Ty::plain(Head::Bool));
    }

    pub(super) fn term(&mut self, term: &Term, expected: &Ty) {
        self.typing.types.insert(term.id, expected.clone());
        let found = match &term.kind {
            TermKind::Literal(literal) => literal_type(literal),
            TermKind::Name(name, argument) => self.application(term, name, argument.as_deref()),
            TermKind::Tuple(terms) => {
                let (parts, whole) = self.parts(expected, Head::Tuple, terms.len());
                for (term, part) in terms.iter().zip(&parts) {
                    self.term(term, part);
                }
                whole
            }
            TermKind::Items(collection, items) => {
                let (item, whole) = self.collection(*collection, expected);
                items.iter().for_each(|term| self.term(term, &item));
                whole
            }
            TermKind::Comprehension(collection, term, binder) => {
                let (item, whole) = self.collection(*collection, expected);
                let over = match collection {
                    Collection::List => Head::List,
                    _ => Head::Set,
                };
                self.binder(binder, Some(over), |checker| checker.term(term, &item));
                whole
            }
            TermKind::Interval(collection, ends) => {
                let int = Ty::plain(Head::Int);
                ends.iter().for_each(|end| self.term(end, &int));
                Ty::of(head_of(*collection), [int])
            }
            TermKind::Quantified(_, binder) => {
                self.binder(binder, None, |_| {});
                Ty::plain(Head::Bool)
            }
            TermKind::If(conditional) => {
                self.guard(&conditional.guard);
                for branch in [&conditional.then]
                    .into_iter()
                    .chain(&conditional.otherwise)
                {
                    self.conditionally(|checker| checker.term(branch, expected));
                }
                if conditional.otherwise.is_none() {
                    let reason = "with no `else`, a run faults where the guard is false".to_owned();
                    self.undefinable.push((expected.clone(), term.span, reason));
                }
                return;
            }
            TermKind::Case(case) => {
                return self.case(case, |checker, branch| checker.term(branch, expected));
            }
            TermKind::Graph(collection, name) => self.graph(*collection, name),
            TermKind::Typed(inner, written) => {
                let ty = self.written(written);
                self.term(inner, &ty);
                ty
            }
        };
        if !self.typing.unifier.unify(&found, expected) {
            let error = self.mismatch(&found, expected, term.span);
            self.report(match loose_comparison(term) {
                Some(help) => error.help(help),
                None => error,
            });
        }
    }

    /// Checks what a function or a rule is given against what it takes.
    pub(super) fn argument(&mut self, name: &Name, argument: Option<&Term>, wanted: Ty) {
        let mut wanted = self.arity(name, wanted, argument.map(|term| term.span));
        let Some(argument) = argument else { return };
        let taken = match self.typing.unifier.shallow(&wanted) {
            Ty::Con(Head::Tuple, parts) => Some(parts.len()),
            Ty::Con(..) => Some(1),
            _ => None,
        };
        if let (TermKind::Tuple(given), Some(taken)) = (&argument.kind, taken)
            && given.len() != taken
        {
            let ([shown], plural) = (self.show([&wanted]), if taken == 1 { "" } else { "s" });
            let message = format!("`{}` takes {taken} argument{plural}", name.text);
            let label = format!("expected `{shown}`, found {}", given.len());
            self.fail(codes::MISMATCH, &message, argument.span, &label);
            wanted = Ty::Error;
        }
        self.term(argument, &wanted);
    }

    /// The type that the argument must have, once its absence or presence is found right.
    pub(super) fn arity(&mut self, name: &Name, wanted: Ty, given: Option<Span>) -> Ty {
        if given.is_some() || self.typing.unifier.unify(&wanted, &Ty::unit()) {
            return wanted;
        }
        let [shown] = self.show([&wanted]);
        let message = format!("`{}` needs an argument", name.text);
        self.fail(
            codes::MISMATCH,
            &message,
            name.span,
            &format!("takes `{shown}`"),
        );
        Ty::Error
    }

    fn application(&mut self, whole: &Term, name: &Name, argument: Option<&Term>) -> Ty {
        let variable = self
            .variables
            .iter()
            .rposition(|(known, _)| *known == name.text);
        let function = self.scope.get(&name.text).and_then(Entity::function);
        let scheme = match (variable, function) {
            (Some(at), _) if argument.is_none() => {
                self.varying_reads += usize::from(at < self.outer_variables);
                return self.variables[at].1.clone();
            }
            (None, Some(function)) => function.scheme.clone(),
            _ => {
                let wanted = argument.map_or("a term", |_| "a function");
                self.misused(name, wanted, |entity| entity.function().is_some());
                self.argument(name, argument, Ty::Error);
                return Ty::Error;
            }
        };
        self.read(name);
        if self.group.contains(&name.text) {
            self.recursive_calls.push((whole.id, name.text.clone()));
        }
        let (wanted, result) = self.instantiate(&scheme, name, whole.id);
        match name.text.as_str() {
            "=>" => self.conditionally(|checker| checker.argument(name, argument, wanted)),
            _ => self.argument(name, argument, wanted),
        }
        result
    }

    /// The type of an item, and of the whole.
    fn collection(&mut self, collection: Collection, expected: &Ty) -> (Ty, Ty) {
        let count = 1 + usize::from(collection == Collection::Map);
        let (mut parts, whole) = self.parts(expected, head_of(collection), count);
        match collection {
            Collection::Map => (Ty::of(Head::Tuple, parts), whole),
            _ => (parts.remove(0), whole),
        }
    }

    fn graph(&mut self, collection: Collection, name: &Name) -> Ty {
        fn is_table(entity: &Entity) -> bool {
            let function = entity.function();
            function.is_some_and(|it| matches!(it.kind, Kind::Table | Kind::Dynamic(_)))
        }
        if !self.scope.get(&name.text).is_some_and(is_table) {
            self.misused(
                name,
                "a function that is dynamic or given by a table",
                is_table,
            );
            return Ty::Error;
        }
        self.read(name);
        let scheme = self.scope.function(&name.text).scheme.clone();
        if collection == Collection::Map {
            return Ty::of(Head::Map, [scheme.argument, scheme.result]);
        }
        self.expect(&scheme.result, &Ty::plain(Head::Bool), name.span);
        Ty::of(Head::Set, [scheme.argument])
    }
}

fn head_of(collection: Collection) -> Head {
    match collection {
        Collection::List => Head::List,
        Collection::Set => Head::Set,
        Collection::Map => Head::Map,
    }
}

/// The priorities of ASM-SL often make an operand of a comparison that was meant to be outermost.
fn loose_comparison(term: &Term) -> Option<String> {
    let TermKind::Name(name, _) = &term.kind else {
        return None;
    };
    let operator = name.text.as_str();
    ["=", "!=", "<", "<=", ">", ">="]
        .contains(&operator)
        .then(|| {
            format!("`union`, `::` and `##` bind no tighter than `{operator}`: add parentheses")
        })
}
