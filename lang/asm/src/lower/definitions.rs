//! The items that each definition adds to its module.

use super::state::slot;
use super::{Helper, Lowerer, data_name};
use crate::ast::{self, Body, Constraint, Definition, FreeType, Name, Pattern, Transition};
use crate::entity::{Entity, Kind, Storage};
use crate::types::{Head, Scheme, Ty};
use mcspec_ir::module::{Constant, Data, Named, Variable};
use mcspec_ir::{Cmp, Collection, Expr, Note, Op, Routine};
use std::collections::BTreeSet;

impl<'a> Lowerer<'a> {
    pub fn definition(&mut self, definition: &Definition) {
        match definition {
            Definition::Alias(..) => {}
            Definition::FreeTypes(types) => types.iter().for_each(|ty| self.free_type(ty)),
            Definition::Functions(functions) => functions.iter().for_each(|it| self.function(it)),
            Definition::Transition(transition) => self.transition(transition),
        }
    }

    fn free_type(&mut self, FreeType { head, constructors }: &FreeType) {
        let variant = |name: &String| {
            let argument = &self.scope.function(name).scheme.argument;
            let field = (!argument.is_unit()).then(|| (String::new(), self.type_expr(argument)));
            (name.clone(), Vec::from_iter(field))
        };
        let mut variants: Vec<_> = constructors
            .iter()
            .map(|it| variant(&it.name.text))
            .collect();
        variants.sort_by(|a, b| a.0.cmp(&b.0));
        self.span = head.name.span;
        let data = self.named(data_name(&head.name.text), Data::Enum(variants));
        self.out.module.data.push(data);
    }

    fn transition(
        &mut self,
        Transition {
            name, params, rule, ..
        }: &Transition,
    ) {
        let Some(Entity::Rule(scheme, effects)) = self.scope.get(&name.text) else {
            unreachable!("the checker has defined it")
        };
        self.begin(name);
        let routine = self.routine(&scheme.argument, &effects.cells, |it, argument| {
            match params {
                Some(params) => it.first_matching_rule(argument, &[(params, rule)]),
                None => it.rule(rule),
            }
            Expr::unit(it.span)
        });
        self.add_function(name.text.clone(), routine);
    }

    fn function(&mut self, written: &ast::Function) {
        let name = &written.name.text;
        let function = self.scope.function(name);
        let scheme = &function.scheme;
        let cells = match &function.kind {
            Kind::Derived(effects) => &effects.cells,
            _ => &function.parameters,
        };
        self.begin(&written.name);
        if let Some(constraint) = &written.constraint {
            self.constraint(name, constraint);
        }
        let (routine, term) = match &written.body {
            None if written.constraint.is_none() => return self.unconstrained(name, scheme),
            None => return,
            Some(Body::Table(from, term)) => {
                let routine = self.routine(&Ty::unit(), cells, |it, _| {
                    let (given, user) = (it.term(term), ["`SET_TO_REL`", "`MAP_TO_FUN`"]);
                    let given = it.require(given, user[usize::from(*from == Collection::Map)]);
                    it.stored(*from, given, scheme)
                });
                (routine, term)
            }
            Some(Body::Lambda(params, term)) => {
                let routine = self.routine(&scheme.argument, cells, |it, argument| {
                    it.applied(params.as_ref(), argument, term)
                });
                (routine, term)
            }
        };
        match function.kind {
            _ if !function.parameters.is_empty() => {
                self.add_function(Helper::Table.of(name), routine);
                let current = self.table(name);
                self.check_start(written, term, current);
            }
            Kind::Constant => self.add_constant(name.clone(), routine),
            Kind::Table => self.add_constant(Helper::Table.of(name), routine),
            Kind::Dynamic(_) => self.dynamic(written, term, routine),
            _ => self.add_function(name.clone(), routine),
        }
    }

    fn begin(&mut self, name: &Name) {
        (self.span, self.generics) = (name.span, &self.typing.generics[&name.text]);
    }

    /// One that takes the argument and the cells, and gives its value with the cells, if any.
    fn routine(
        &mut self,
        takes: &Ty,
        cells: &BTreeSet<String>,
        body: impl FnOnce(&mut Self, Expr) -> Expr,
    ) -> Routine {
        let mut argument = Expr::unit(self.span);
        if !takes.is_unit() {
            let ty = self.ty(takes);
            let local = self.local("", ty);
            argument = self.get(local);
        }
        for name in cells {
            let ty = self.cell_type(name);
            let cell = self.local(name, ty);
            self.cells.insert(name.clone(), cell);
        }
        let params = self.locals.len();
        let mut result = body(self, argument);
        if !self.cells.is_empty() {
            let cells = self.cells.values().map(|&cell| self.get(cell));
            result = self.tuple([result].into_iter().chain(cells).collect());
        }
        self.finish(params, result)
    }

    fn applied(&mut self, params: Option<&Pattern>, argument: Expr, body: &ast::Term) -> Expr {
        let Some(params) = params else {
            return self.term(body);
        };
        let ty = self.type_of(body.id);
        self.first_match(argument, &[(params, body)], ty)
    }

    fn dynamic(&mut self, written: &ast::Function, initial: &ast::Term, mut routine: Routine) {
        let (name, ty) = (&written.name.text, routine.returns);
        // An initial value that reads the state cannot be worked out again later, so then every
        // state is tested in its place.
        let mut start = self.table(name);
        if written.constraint.is_some() && self.typing.fixed.contains(&initial.id) {
            self.add_constant(Helper::Table.of(name), routine);
            start = self.call_helper(Helper::Table, name, Vec::new(), ty);
            routine = self.finish(0, start.clone());
        }
        let variable = Variable {
            ty,
            initial: Some(routine),
        };
        let variable = self.named(name.clone(), variable);
        self.out.module.variables.push(variable);
        self.check_start(written, initial, start);
    }

    /// Adds the [`Helper::Start`] of a function that has a constraint.
    fn check_start(&mut self, written: &ast::Function, initial: &ast::Term, start: Expr) {
        if written.constraint.is_none() {
            return;
        }
        let name = &written.name.text;
        let scheme = &self.scope.function(name).scheme;
        self.span = initial.span;
        let check = |it: &mut Self, key: Expr| {
            let value = it.look_up(start.clone(), scheme, key.clone());
            let slot = slot(name, it.hold(key), it.hold(value));
            it.check_constraint(&slot);
        };
        if Storage::of(scheme) == Storage::Single {
            check(self, Expr::unit(self.span));
        } else {
            let keys = self.keys(start.clone(), scheme);
            self.for_each(keys, check);
        }
        let routine = self.finish(0, Expr::unit(self.span));
        self.add_function(Helper::Start.of(name), routine);
    }

    fn constraint(&mut self, name: &str, Constraint { params, values, .. }: &Constraint) {
        let function = self.scope.function(name);
        let outer = std::mem::replace(&mut self.span, values.span);
        let allowed = |it: &mut Self| match values.interval() {
            Some(ends) => {
                let ends = it.ends(ends);
                it.tuple(ends.into())
            }
            None => it.domain(values, "a constraint"),
        };
        let fixed = self.typing.fixed.contains(&values.id).then(|| {
            let all = allowed(self);
            let (ty, routine) = (all.ty, self.finish(0, all));
            self.add_constant(Helper::Values.of(name), routine);
            self.call_helper(Helper::Values, name, Vec::new(), ty)
        });
        let key = self.key_parameter(&function.scheme);
        if let Some(params) = params {
            let matched = self.matches(params, key);
            for test in matched.tests {
                let cause = format!("the constraint of `{name}` does not cover this location");
                self.assert(test, Note::Cause(cause));
            }
            self.bind(matched.bindings);
        }
        let all = fixed.unwrap_or_else(|| allowed(self));
        let all = self.atom(all);
        if let Kind::External(_) = function.kind {
            let has_any = match values.interval() {
                Some(_) => {
                    let ends = [0, 1].map(|end| self.field(&all, end));
                    self.op(Op::Compare(Cmp::Le), ends)
                }
                None => self.op(Op::IsEmpty, [all.clone()]).negated(),
            };
            let cause = format!("the constraint of `{name}` allows no value");
            self.assert(has_any, Note::Cause(cause));
        }
        let routine = self.finish(1, all);
        self.span = outer;
        self.add_function(Helper::Source.of(name), routine);
    }

    /// The function that a simulation asks for has one parameter for each argument.
    fn unconstrained(&mut self, name: &str, scheme: &Scheme) {
        let is_spread = scheme.argument.is(&Head::Tuple);
        let params = match is_spread {
            true => scheme.argument.parts(),
            false => std::slice::from_ref(&scheme.argument),
        };
        for (number, param) in (1..).zip(params) {
            let ty = self.ty(param);
            self.local(&format!("x{number}"), ty);
        }
        let ty = self.ty(&scheme.result);
        let asked = self.finish(
            params.len(),
            Expr::apply(Op::Ask, Vec::new(), ty, self.span),
        );
        self.add_function(name.to_owned(), asked);

        let key = self.key_parameter(scheme);
        let args = match is_spread {
            true => (0..params.len()).map(|at| self.field(&key, at)).collect(),
            false => vec![key],
        };
        let answer = self.call((self.path(name, name.to_owned()), Vec::new()), args, ty);
        let routine = self.finish(1, answer);
        self.add_function(Helper::Source.of(name), routine);
    }

    fn key_parameter(&mut self, scheme: &Scheme) -> Expr {
        let ty = self.ty(&scheme.argument);
        let key = self.local("", ty);
        self.get(key)
    }

    fn add_function(&mut self, name: String, routine: Routine) {
        let function = self.named(name, routine.into());
        self.out.module.functions.push(function);
    }

    fn add_constant(&mut self, name: String, routine: Routine) {
        self.out.module.lazy_constants.push(name.clone());
        let constant = Constant {
            ty: routine.returns,
            default: Some(routine),
        };
        let constant = self.named(name, constant);
        self.out.module.constants.push(constant);
    }

    pub(super) fn named<T>(&self, name: String, item: T) -> Named<T> {
        let span = self.span;
        Named { name, span, item }
    }
}
