//! The `.mcs` front end: parses, checks and lowers one module. Knows no files and no back end.
//!
//! Everything here recurses over syntax, so call it on [`mcspec_syntax::with_deep_stack`].

mod ast;
mod check;
mod codes;
mod exhaustive;
mod lexer;
mod parser;
mod pasted;
mod token;
mod types;

pub use check::check;
pub use check::fragments::check_fragments;
pub use mcspec_front::*;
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

impl Parsed {
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The module that each needs is the one of that path or, failing that, of the path less its
    /// last segment.
    pub fn uses(&self) -> Vec<UsePath> {
        let uses = self.tree.uses.iter();
        uses.flat_map(check::imports::needed_paths).collect()
    }
}

impl Syntax for Parsed {
    fn diagnostics(&self) -> &[Diagnostic] {
        self.diagnostics()
    }

    fn uses(&self) -> Vec<UsePath> {
        self.uses()
    }

    fn check(&self, id: &ModuleId, around: &dyn Surroundings) -> Checked {
        check(self, id, around)
    }

    fn check_fragments(
        &self,
        id: &ModuleId,
        around: &dyn Surroundings,
        fragments: &[Fragment],
    ) -> Vec<Result<Module, Vec<Diagnostic>>> {
        check_fragments(self, id, around, fragments)
    }
}

/// Whether a warning calls something unused that a [`Fragment`] could still use.
pub fn fragments_may_refute(warning: &Diagnostic) -> bool {
    [codes::UNUSED_IMPORT, codes::UNUSED_ITEM].contains(&warning.code.as_str())
}
