//! The `.mcs` front end: parses, checks and lowers one module. Knows no files and no back end.

mod api;

pub use api::*;
use mcspec_ir::module::{Module, ModuleId};
use mcspec_syntax::{Diagnostic, FileId, Span};

pub struct Parsed {
    diagnostics: Vec<Diagnostic>,
}

pub fn parse(file: FileId, _text: &str) -> Parsed {
    let error = Diagnostic::error("E0101", "this build cannot read `.mcs`");
    let diagnostics = vec![error.label(Span::default().at(file), "")];
    Parsed { diagnostics }
}

impl Parsed {
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    pub fn uses(&self) -> Vec<UsePath> {
        Vec::new()
    }
}

pub fn check(_: &Parsed, _: &ModuleId, _: &dyn Surroundings) -> Checked {
    Checked {
        compiled: None,
        diagnostics: Vec::new(),
    }
}

pub fn check_fragments(
    parsed: &Parsed,
    _: &ModuleId,
    _: &dyn Surroundings,
    fragments: &[Fragment],
) -> Vec<Result<Module, Vec<Diagnostic>>> {
    vec![Err(parsed.diagnostics.clone()); fragments.len()]
}

/// Whether a warning calls something unused that a [`Fragment`] could still use.
pub fn fragments_may_refute(warning: &Diagnostic) -> bool {
    ["W0101", "W0103"].contains(&warning.code.as_str())
}
