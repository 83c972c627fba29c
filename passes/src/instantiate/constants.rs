//! Gives constants their values, and checks what only those values can tell.

use super::code::Callee;
use super::types::is_generic;
use super::units::Item;
use super::{Linked, Linker, Reported, Site};
use mcspec_ir::interp::{self, Halt};
use mcspec_ir::module::{Constant, Named, Setting};
use mcspec_ir::{Effects, Routine, TypeId, UnitId, Value};
use mcspec_syntax::{Diagnostic, Span};

impl<'a> Linker<'a> {
    /// Works out every constant and type of a unit, used or not.
    pub(super) fn check_declarations(&mut self, unit: UnitId) -> Linked<()> {
        let module = self.units[unit].module;
        let mut results = Vec::new();
        for parameter in &module.type_parameters {
            results.push(self.type_parameter(unit, parameter).map(drop));
        }
        for constant in &module.constants {
            if let Item::Constant(_) = self.units[unit].items[constant.name.as_str()] {
                results.push(self.constant(unit, constant).map(drop));
            }
        }
        // One empty range would be blamed again in every type that mentions it.
        let mut plain = (0..)
            .zip(&module.links.types)
            .filter(|(_, (ty, _))| !is_generic(ty));
        results.push(
            plain.try_for_each(|(id, _)| self.linked_type(Site::plain(unit), TypeId(id)).map(drop)),
        );
        for same in &module.same_lengths {
            let (expected, found) = (
                self.bound(unit, &same.expected)?,
                self.bound(unit, &same.found)?,
            );
            if expected != found {
                let error = Diagnostic::error("E0506", "arrays of different lengths").label(
                    self.units.at(unit, same.span),
                    format!("expected {expected} elements, found {found}"),
                );
                results.push(Err(self.report(error)));
            }
        }
        results.into_iter().collect()
    }

    pub(super) fn constant(
        &mut self,
        unit: UnitId,
        constant: &'a Named<Constant>,
    ) -> Linked<Value> {
        let key = (unit, constant.name.as_str());
        match self.constants.get(&key) {
            Some(Some(known)) => return known.clone(),
            Some(None) => return Err(self.circular(unit, &constant.name, constant.span)),
            None => self.constants.insert(key, None),
        };
        let value = self
            .definition(unit, constant)
            .and_then(|(source, routine)| self.evaluate(source, &constant.name, routine));
        self.constants.insert(key, Some(value.clone()));
        value
    }

    /// Its value or, if that cannot be worked out now, a function that tries whenever it is called.
    pub(super) fn lazy_constant(
        &mut self,
        unit: UnitId,
        constant: &'a Named<Constant>,
    ) -> Linked<Callee> {
        let Named { name, span, .. } = constant;
        match self.lazy.get(&(unit, name.as_str())) {
            Some(Some(known)) => return known.clone(),
            Some(None) => return Err(self.circular(unit, name, *span)),
            None => self.lazy.insert((unit, name), None),
        };
        let callee = self.definition(unit, constant).map(|(source, routine)| {
            let id = self.add_function(source, name.clone(), routine.result.span, routine);
            let Effects { calls, reads, .. } = Effects::of_function(id, &self.model.functions);
            let is_ready =
                reads.is_empty() && !calls.iter().any(|callee| self.unfinished.contains(callee));
            match is_ready.then(|| interp::call(&self.model, &[], id, Vec::new())) {
                Some(Ok(value)) => {
                    self.model.functions.pop();
                    Callee::Constant(value)
                }
                _ => Callee::Function(id),
            }
        });
        self.lazy.insert((unit, name), Some(callee.clone()));
        callee
    }

    /// The value of linked code that must not depend on the state. `name` says what it is.
    pub(super) fn evaluate(&mut self, unit: UnitId, name: &str, routine: Routine) -> Linked<Value> {
        let span = routine.result.span;
        let id = self.add_function(unit, name.to_owned(), span, routine);
        let effects = Effects::of_function(id, &self.model.functions);
        let result = if let Some(var) = effects.reads.first() {
            let variable = &self.model.variables[var.index()];
            let error = Diagnostic::error("E0508", format!("`{name}` must be constant"))
                .label(
                    self.units.at(unit, span),
                    format!("this reads the variable `{}`", variable.name),
                )
                .label(variable.location, "declared here");
            Err(self.report(error))
        } else if effects
            .calls
            .iter()
            .any(|callee| self.unfinished.contains(callee))
        {
            Err(if self.errors.is_empty() {
                self.circular(unit, name, span)
            } else {
                Reported
            })
        } else {
            interp::call(&self.model, &[], id, Vec::new()).map_err(|halt| {
                let (Halt::Fault(fault) | Halt::Limit(fault)) = halt else {
                    unreachable!("an expression cannot block")
                };
                let whole = self.units.at(unit, span);
                let error = Diagnostic::error("E0509", format!("cannot work out `{name}`"));
                self.report(
                    if fault.location.file == whole.file && span.to(fault.location.span) == span {
                        error.label(fault.location, fault.message)
                    } else {
                        error.label(whole, "").label(fault.location, fault.message)
                    },
                )
            })
        };
        self.model.functions.pop();
        result
    }

    pub(super) fn not_given(&mut self, unit: UnitId, name: &str, span: Span) -> Reported {
        let declared = self.units.at(unit, span);
        let error = Diagnostic::error("E0510", format!("`{name}` must be given"));
        let full = self.units.qualify(unit, name);
        let outside =
            format!("set it under `constants` in the manifest, or with `--set {full}=...`");
        self.report(match self.units[unit].used_at {
            None => error.label(declared, "has no default").help(outside),
            Some(used) => error
                .label(used, format!("this does not give `{name}`"))
                .label(declared, "has no default")
                .help(format!(
                    "make an instance, as in `use module({name} = ...) as name;`"
                ))
                .help(format!("or {outside}")),
        })
    }

    /// The code for its value, and the unit that gives it.
    fn definition(
        &mut self,
        unit: UnitId,
        constant: &'a Named<Constant>,
    ) -> Linked<(UnitId, Routine)> {
        let Named { name, span, item } = constant;
        let (source, routine) = match (self.units[unit].settings.get(name.as_str()), &item.default)
        {
            (
                Some(&(
                    setter,
                    Named {
                        item: Setting::Constant(routine),
                        ..
                    },
                )),
                _,
            ) => (setter, routine),
            (_, Some(routine)) => (unit, routine),
            _ => return Err(self.not_given(unit, name, *span)),
        };
        let returns = self.linked_type(Site::plain(unit), item.ty)?;
        let routine = Routine {
            returns,
            ..self.routine(Site::plain(source), routine)?
        };
        Ok((source, routine))
    }

    fn circular(&mut self, unit: UnitId, name: &str, span: Span) -> Reported {
        let error = Diagnostic::error("E0507", format!("`{name}` depends on itself"));
        self.report(error.label(
            self.units.at(unit, span),
            "its value is needed to work out its value",
        ))
    }
}
