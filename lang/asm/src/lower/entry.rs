//! What a model adds to its modules: its one action, its properties and its settings.

use super::{Helper, Lowerer};
use crate::ast::Term;
use crate::entity::{Effects, Kind};
use crate::types::Scheme;
use mcspec_ir::module::{Behaviour, Variable};
use mcspec_ir::{Collection, Expr, Fairness, Local, Op, Routine, TypeId};
use std::collections::BTreeSet;

impl Lowerer<'_> {
    /// A step runs the rule, writes its updates, and draws the next values of the external functions
    /// that are `observed`, and so part of the state.
    pub fn entry(&mut self, name: &str, rule: (&Scheme, &Effects), observed: &BTreeSet<String>) {
        let stored = &self.variables(rule.1, observed);
        for entry in &self.scope.entries {
            if let Some(Kind::Dynamic(Some(_))) = entry.entity.function().map(|it| &it.kind) {
                let check = self.call_helper(Helper::Start, &entry.name, Vec::new(), TypeId::UNIT);
                self.hold(check);
            }
        }
        let effects = rule.1;
        self.open_cells(&effects.cells, stored);
        // Choices that come first are the ones that unfolding specialises the rest of the step for.
        for input in effects.certain.difference(stored) {
            self.read_input(input, Expr::unit(self.span));
        }
        let nothing = self.invoke((name, None), rule, Expr::unit(self.span), TypeId::UNIT);
        self.hold(nothing);
        for function in &effects.cells {
            if let Kind::Dynamic(_) = self.scope.function(function).kind {
                self.commit(function);
            }
        }
        let is_read = |input: &&String| observed.contains(*input) || effects.cells.contains(*input);
        for input in stored.iter().filter(is_read) {
            let (variable, next) = (self.input_variable(input), self.draw_all(input));
            self.store(&variable, next);
        }
        let Routine { locals, body, .. } = self.finish(0, Expr::unit(self.span));
        let action = Behaviour {
            fairness: Fairness::None,
            locals,
            params: 0,
            body,
            yields: None,
        };
        let action = self.named(name.to_owned(), action);
        self.out.module.behaviours.push(action);
    }

    /// A term on the state, in which the external functions that it reads are stored. It adds its
    /// own to `locals`.
    pub fn observation(&mut self, term: &Term, effects: &Effects, locals: &mut Vec<Local>) -> Expr {
        (self.span, self.locals) = (term.span, std::mem::take(locals));
        let value = self.enclosed(|it| {
            it.open_cells(&effects.cells, &effects.cells);
            it.term(term)
        });
        *locals = std::mem::take(&mut self.locals);
        value
    }

    pub fn setting(&mut self, term: &Term) -> Routine {
        let value = self.term(term);
        self.finish(0, value)
    }

    /// Declares the external functions that are part of the state, which it gives, and what is made
    /// from external functions at the start. Where two of these, or one and the first step, must see
    /// the same value, that is part of the state too.
    fn variables(&mut self, step: &Effects, observed: &BTreeSet<String>) -> BTreeSet<String> {
        let entries = self.scope.entries.iter();
        let functions = entries.filter_map(|entry| Some((&entry.name, entry.entity.function()?)));
        let made: Vec<_> = functions
            .filter(|(_, it)| !it.parameters.is_empty())
            .collect();
        let (mut stored, mut read) = (observed.clone(), step.cells.clone());
        let inputs = made.iter().flat_map(|(_, function)| &function.parameters);
        stored.extend(inputs.filter(|&input| !read.insert(input.clone())).cloned());
        for (name, function) in made {
            self.open_cells(&function.parameters, &stored);
            let cells: Vec<Expr> = self.cells.values().map(|&cell| self.get(cell)).collect();
            let ty = self.storage_type(&function.scheme);
            let returned = self.tuple([&[self.undef(ty)], &cells[..]].concat()).ty;
            let returned = self.call_helper(Helper::Table, name, cells, returned);
            let returned = self.atom(returned);
            let first = self.field(&returned, 0);
            self.declare(name, first);
        }
        for input in &stored {
            let first = self.draw_all(input);
            self.declare(input, first);
        }
        stored
    }

    fn declare(&mut self, name: &str, first: Expr) {
        let variable = Variable {
            ty: first.ty,
            initial: Some(self.finish(0, first)),
        };
        let variable = self.named(name.to_owned(), variable);
        self.out.module.variables.push(variable);
    }

    fn open_cells(&mut self, cells: &BTreeSet<String>, stored: &BTreeSet<String>) {
        for name in cells {
            let ty = self.cell_type(name);
            let is_single = self.scope.function(name).scheme.argument.is_unit();
            let known = match stored.contains(name).then(|| self.input_variable(name)) {
                None => self.empty(Collection::Map, ty),
                Some(value) if is_single => {
                    let entry = vec![Expr::unit(self.span), value];
                    Expr::apply(Op::Make(Collection::Map), entry, ty, self.span)
                }
                Some(all) => all,
            };
            let cell = self.hold(known);
            self.cells.insert(name.clone(), cell);
        }
    }

    /// Values for every location of an external function that the model may read.
    fn draw_all(&mut self, name: &str) -> Expr {
        let (scheme, label) = (&self.scope.function(name).scheme, format!("next {name}"));
        if scheme.argument.is_unit() {
            let key = self.hold(Expr::unit(self.span));
            return self.draw(name, key, &label);
        }
        let (key, ty) = (self.ty(&scheme.argument), self.cell_type(name));
        let (nothing, sample) = (
            self.empty(Collection::Map, ty),
            self.source(name, self.undef(key)),
        );
        let (all, keys) = (
            self.hold(nothing),
            self.collection_type(Collection::Set, key),
        );
        self.for_each(
            Expr::apply(Op::Arguments, vec![sample], keys, self.span),
            |it, key| {
                let held = it.hold(key.clone());
                let value = it.draw(name, held, &label);
                let more = it.op(Op::Put, [it.get(all), key, value]);
                it.set(all, more);
            },
        );
        self.get(all)
    }
}
