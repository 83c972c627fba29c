//! Resolves names and checks types.

mod actions;
mod coverage;
mod exprs;
mod imports;
mod patterns;
mod system;
mod written;

pub use exprs::Typed;
pub use imports::{Imports, seen_outside, shared};
pub use patterns::NewNames;

use crate::report::Report;
use crate::tables::Tables;
use crate::typed::{Process, Site, System, Variable};
use crate::{ast, codes, flow, types};
use mcspec_front::Surroundings;
use mcspec_ir::module::TypeExpr;
use mcspec_syntax::{Diagnostic, FileId, Span};
use rustc_hash::FxHashMap;

pub struct Checker<'a> {
    pub imports: Imports<'a>,
    pub tables: Tables,
    pub report: Report,
    pub scope: Scope,
}

/// What is known within one process, or one event pattern.
#[derive(Default)]
pub struct Scope {
    pub variables: Vec<Variable>,
    names: FxHashMap<String, usize>,
    gates: FxHashMap<String, usize>,
    states: FxHashMap<String, usize>,
    /// The variable of each assignment, binding and reset so far.
    writes: Vec<usize>,
    sites: Vec<Site>,
    gaps: flow::Gaps,
}

impl<'a> Checker<'a> {
    pub fn new(file: FileId, around: &'a dyn Surroundings) -> Checker<'a> {
        Checker {
            imports: Imports::new(around),
            tables: Tables::default(),
            report: Report::new(file),
            scope: Scope::default(),
        }
    }

    /// `None` if it, or a module that it uses, has an error.
    pub fn file(&mut self, file: &ast::File) -> Option<System> {
        let imported = file.uses.iter().map(|it| self.import(it));
        let failures = imported.filter(Option::is_none).count();
        if failures > 0 {
            return None;
        }
        let names = file.processes.iter().map(|process| &process.name);
        self.report.distinct("process", names);
        let processes = file.processes.iter().map(|it| self.process(it)).collect();
        self.scope = Scope::default();
        let system = self.system(file, processes);
        system.filter(|_| self.report.errors == 0)
    }

    pub fn declare(&mut self, name: &ast::Ident, ty: TypeExpr) -> usize {
        let Scope {
            variables, names, ..
        } = &mut self.scope;
        names.insert(name.name.clone(), variables.len());
        variables.push(Variable {
            name: name.clone(),
            is_finite: self.imports.is_finite(&ty),
            ty,
            is_written: false,
        });
        variables.len() - 1
    }

    fn process(&mut self, process: &ast::Process) -> Process {
        let states = || process.states.iter().map(|state| &state.name);
        self.report.distinct("gate", &process.gates);
        self.report.distinct("state", states());
        let variables = process.variables.iter().map(|it| &it.0);
        self.report.distinct("variable", variables);
        let name = |name: &ast::Ident| name.name.clone();
        self.scope = Scope {
            gates: process.gates.iter().map(name).zip(0..).collect(),
            states: states().map(name).zip(0..).collect(),
            ..Scope::default()
        };
        for (name, written) in &process.variables {
            let ty = self.ty(written);
            self.declare(name, ty);
        }
        let condition = process.condition.as_ref().map(|it| self.condition(it));
        let mut reads = condition.iter().flat_map(actions::reads);
        if let Some((variable, span)) = reads.find(|it| it.0 >= process.params) {
            let message = format!("`{}` is not a parameter", process.variables[variable].0);
            let label = "the initial condition may read only parameters";
            self.report.error(codes::BINDING, message, span, label);
        }
        let state = |state: &ast::State| (state.name.clone(), self.block(&state.action));
        let states = process.states.iter().map(state).collect();
        let mut scope = std::mem::take(&mut self.scope);
        flow::analyse(process, &scope.gaps, &mut self.report);
        for variable in scope.writes {
            scope.variables[variable].is_written = true;
        }
        Process {
            name: process.name.clone(),
            gates: process.gates.clone(),
            variables: scope.variables,
            params: process.params,
            condition,
            states,
            sites: scope.sites,
        }
    }

    /// Reports it unless the two types mix.
    fn agree(&mut self, expected: &TypeExpr, found: &TypeExpr, span: Span) -> bool {
        if types::join(expected, found).is_some() {
            self.tables.require_same_lengths(expected, found, span);
            return true;
        }
        let [expected, found] = [expected, found].map(types::show);
        let message = format!("expected `{expected}`, found `{found}`");
        let error = Diagnostic::error(codes::MISMATCH, message);
        self.report.add(error.label(self.report.at(span), ""));
        false
    }
}
