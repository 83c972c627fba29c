//! The Objective/MC front end: parses, checks and lowers one model. Knows no files and no back end.
//!
//! `run` becomes a process that rests before each global assignment and each `yield`. Everything
//! here recurses over syntax, so call it on [`mcspec_syntax::with_deep_stack`].

mod ast;
mod check;
mod codes;
mod finish;
mod lexer;
mod lower;
mod parser;
mod program;
mod ranges;
mod silence;
mod staleness;

pub use finish::finish;
use mcspec_front::{Checked, Fragment, Surroundings, Syntax, UsePath};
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
        let path = |path: &ast::Path| UsePath {
            segments: path.names(),
            span: path.span(),
        };
        self.tree.uses.iter().map(path).collect()
    }

    fn check(&self, _: &ModuleId, around: &dyn Surroundings) -> Checked {
        check::check(self, around)
    }

    fn check_fragments(
        &self,
        _: &ModuleId,
        around: &dyn Surroundings,
        fragments: &[Fragment],
    ) -> Vec<Result<Module, Vec<Diagnostic>>> {
        check::check_fragments(self, around, fragments)
    }
}
