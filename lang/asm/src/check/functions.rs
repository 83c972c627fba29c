//! Definitions of functions.

use super::definitions::show_name;
use super::{Checker, Context};
use crate::ast::{self, Attribute, Body, Constraint, Term};
use crate::codes;
use crate::entity::{Entity, Function, Kind, Values};
use crate::types::{Head, Scheme, Ty};
use mcspec_ir::Collection;
use mcspec_syntax::Diagnostic;

pub(super) const STATIC_FUNCTION: &str = "a static function";

impl Checker<'_> {
    /// While they are checked, each has one type in all of them.
    pub(super) fn functions(&mut self, functions: &[ast::Function]) {
        let mut schemes = Vec::new();
        for function in functions {
            let [argument, result] = [&function.argument, &function.result].map(|ty| match ty {
                Some(written) => self.written(written),
                None => self.fresh(),
            });
            let scheme = Scheme {
                generics: Vec::new(),
                argument,
                result,
            };
            if function.attribute != Attribute::Dynamic
                && let Some(Body::Lambda(..)) = function.body
            {
                self.group.push(function.name.text.clone());
                self.declare(function, scheme.clone());
            }
            schemes.push(scheme);
        }
        for (function, scheme) in functions.iter().zip(&schemes) {
            self.body(function, scheme);
            if let Some(constraint) = &function.constraint {
                self.constraint(function, constraint, scheme);
            }
        }
        if functions.len() > 1 {
            self.effects.certain.clear();
        }
        for (function, open) in functions.iter().zip(&schemes) {
            let mut scheme = self.generalize(&function.name, &open.argument, &open.result);
            if !scheme.generics.is_empty() && !self.group.contains(&function.name.text) {
                self.needs_type(function, &scheme);
                let errors = vec![Ty::Error; std::mem::take(&mut scheme.generics).len()];
                scheme.argument = scheme.argument.instantiate(&errors);
                scheme.result = scheme.result.instantiate(&errors);
            }
            let attribute = format!("{:?}", function.attribute).to_lowercase();
            let name = show_name(&function.name, function.fixity);
            let signature = format!("{attribute} function {name} : {}", scheme.show());
            self.signatures
                .push((function.name.text.clone(), signature));
            self.declare(function, scheme);
        }
        for (call, callee) in &self.recursive_calls {
            let generics = self.typing.generics[callee].clone();
            self.typing.instances.insert(*call, generics);
        }
    }

    fn declare(&mut self, function: &ast::Function, scheme: Scheme) {
        let values = function.constraint.as_ref().map(|constraint| {
            let interval = constraint.values.interval();
            interval.map_or(Values::Set, |_| Values::Interval)
        });
        let is_constant = scheme.argument.is_unit()
            && scheme.generics.is_empty()
            && self.recursive_calls.is_empty();
        let kind = match (function.attribute, &function.body) {
            (Attribute::Static, Some(Body::Table(..))) => Kind::Table,
            (Attribute::Static, _) if is_constant => Kind::Constant,
            (Attribute::Static, _) => Kind::Static,
            (Attribute::Derived, _) => Kind::Derived(self.effects.clone()),
            (Attribute::Dynamic, _) => Kind::Dynamic(values),
            (Attribute::External, _) => Kind::External(values),
        };
        let is_stored = matches!(kind, Kind::Table | Kind::Dynamic(_));
        let inputs = self.effects.cells.iter().filter(|_| is_stored);
        let entity = Entity::Function(Function {
            scheme,
            parameters: inputs.cloned().collect(),
            fixity: function.fixity,
            kind,
        });
        self.define(&function.name, entity);
    }

    fn body(
        &mut self,
        function: &ast::Function,
        Scheme {
            argument, result, ..
        }: &Scheme,
    ) {
        let span = function.name.span;
        self.variables.clear();
        self.context = match (function.attribute, &function.body) {
            (Attribute::Static, Some(Body::Table(..))) => Context::Table,
            (Attribute::Static, _) => Context::Static(STATIC_FUNCTION),
            _ => Context::Anything,
        };
        let mut constraints = function.constraint.iter();
        let takes_any = function.argument.is_some() || constraints.any(|it| it.params.is_some());
        match (&function.body, function.attribute) {
            (None, _) if !takes_any => self.expect(argument, &Ty::unit(), span),
            (None, _) => {}
            (Some(Body::Lambda(params, term)), Attribute::Dynamic)
                if params.is_some() || function.argument.is_some() && !argument.is_unit() =>
            {
                let message = "a dynamic function with arguments starts from a table";
                let error = self.error(codes::BAD_DEFINITION, message, term.span, "");
                self.report(
                    error.help("write `MAP_TO_FUN { x -> .. | x in .. }` or `SET_TO_REL { .. }`"),
                );
            }
            (Some(Body::Table(_, term)), Attribute::Derived) => {
                let message = "a derived function cannot be given by a table";
                let error = self.error(codes::BAD_DEFINITION, message, term.span, "");
                self.report(error.help("look the argument up with `apply` or `member`"));
            }
            (Some(Body::Lambda(params, term)), _) => {
                self.parameters(params.as_ref(), argument, span);
                self.maybe_fixed(term, result);
            }
            (Some(Body::Table(Collection::Map, term)), _) => {
                self.maybe_fixed(term, &Ty::of(Head::Map, [argument.clone(), result.clone()]));
                let reason = "where this map has no entry, a `BOOL` reads as `false`".to_owned();
                self.undefinable.push((result.clone(), term.span, reason));
            }
            (Some(Body::Table(_, term)), _) => {
                self.expect(result, &Ty::plain(Head::Bool), span);
                self.maybe_fixed(term, &Ty::of(Head::Set, [argument.clone()]));
            }
        }
    }

    fn constraint(&mut self, function: &ast::Function, constraint: &Constraint, scheme: &Scheme) {
        let (own, written) = (&function.name.text, &constraint.name);
        if written.text != *own {
            let message = format!("the constraint of `{own}` names `{}`", written.text);
            let place = written.span.at(self.file);
            let warning = Diagnostic::warning(codes::MISNAMED_CONSTRAINT, message)
                .label(place, format!("it constrains `{own}` all the same"))
                .suggest("name the function", place, own);
            self.report(warning);
        }
        self.context = match function.attribute {
            Attribute::External => Context::NoInputs("a constraint"),
            _ => Context::Static("the constraint of a dynamic function"),
        };
        self.variables.clear();
        if let Some(params) = &constraint.params {
            self.pattern(params, &scheme.argument);
        }
        self.maybe_fixed(
            &constraint.values,
            &Ty::of(Head::Set, [scheme.result.clone()]),
        );
    }

    /// Checks a term, and notes whether it has the same value wherever it is evaluated.
    fn maybe_fixed(&mut self, term: &Term, expected: &Ty) {
        let before = self.varying_reads;
        self.outer_variables = self.variables.len();
        self.term(term, expected);
        if self.varying_reads == before {
            self.typing.fixed.insert(term.id);
        }
    }

    fn needs_type(&mut self, function: &ast::Function, scheme: &Scheme) {
        // After an error, it is no wonder that inference found too little.
        if self.failed && function.result.is_none() {
            return;
        }
        let name = &function.name.text;
        let message = format!("`{name}` must have one type");
        let label = format!("its type is `{}`", scheme.show());
        let error = self.error(codes::NEEDS_TYPE, &message, function.name.span, &label);
        self.report(error.help(format!("give it one with no type variable: `{name} : ...`")));
    }
}
