//! The NTIF front end: parses, analyses and lowers one system of processes. Knows no files and no
//! back end.
//!
//! Everything here recurses over syntax, so call it on [`mcspec_syntax::with_deep_stack`].

mod ast;
mod check;
mod codes;
mod flow;
mod fragments;
mod lexer;
mod lower;
mod parser;
mod report;
mod tables;
mod typed;
mod types;

use check::Checker;
use mcspec_front::{Checked, Fragment, Machine, Surroundings, Syntax, UsePath};
use mcspec_ir::interface::Interface;
use mcspec_ir::module::{Module, ModuleId};
use mcspec_syntax::{Diagnostic, FileId};

/// The syntax of one file, as much of it as could be read.
pub struct Parsed {
    file: FileId,
    text: String,
    tree: ast::File,
    diagnostics: Vec<Diagnostic>,
}

pub fn parse(file: FileId, text: &str) -> Parsed {
    let (tree, diagnostics) = parser::file(file, text);
    Parsed {
        file,
        text: text.to_owned(),
        tree,
        diagnostics,
    }
}

impl Syntax for Parsed {
    fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    fn uses(&self) -> Vec<UsePath> {
        self.tree.uses.clone()
    }

    fn check(&self, _: &ModuleId, around: &dyn Surroundings) -> Checked {
        let mut checker = Checker::new(self.file, around);
        // What the parser skipped would make the analyses see faults that are not there.
        let system = self
            .diagnostics
            .is_empty()
            .then(|| checker.file(&self.tree));
        let Checker {
            tables, mut report, ..
        } = checker;
        let module = system
            .flatten()
            .and_then(|system| lower::system(&system, tables, &mut report));
        let interface = Interface {
            has_state: true,
            ..Interface::default()
        };
        Checked {
            compiled: module.map(|module| (module, interface)),
            diagnostics: report.finish(),
        }
    }

    fn check_fragments(
        &self,
        _: &ModuleId,
        around: &dyn Surroundings,
        fragments: &[Fragment],
    ) -> Vec<Result<Module, Vec<Diagnostic>>> {
        let mut checker = Checker::new(self.file, around);
        let system = checker.file(&self.tree);
        let check = |fragment| match &system {
            Some(system) => fragments::check(&mut checker, system, fragment),
            None => Err(Vec::new()),
        };
        fragments.iter().map(check).collect()
    }

    fn machines(&self) -> Vec<Machine> {
        let processes = self.tree.processes.iter();
        processes.map(|it| flow::machine(it, &self.text)).collect()
    }
}
