//! The ASM-SL front end: parses, checks and lowers one module. Knows no files and no back end.
//!
//! Everything here recurses over syntax, so call it on [`mcspec_syntax::with_deep_stack`].

mod ast;
mod check;
mod codes;
mod entity;
mod fragments;
mod lexer;
mod lower;
mod module;
mod parser;
mod prelude;
mod scope;
mod types;

use mcspec_front::{Checked, Fragment, Surroundings, Syntax, UsePath};
use mcspec_ir::Model;
use mcspec_ir::module::{Module, ModuleId};
use mcspec_syntax::{Diagnostic, FileId, Span};

/// Of each kind, in one file.
const MAX_ERRORS: usize = 50;

/// The tokens of one file. They cannot be parsed before the operators of other files are known.
pub struct Parsed {
    file: FileId,
    text: String,
    tokens: Vec<lexer::Token>,
    uses: Vec<UsePath>,
    diagnostics: Vec<Diagnostic>,
}

pub fn parse(file: FileId, text: &str) -> Parsed {
    let (mut tokens, diagnostics) = lexer::lex(file, text, Span::from(0..text.len()));
    Parsed {
        file,
        text: text.to_owned(),
        uses: lexer::take_uses(&mut tokens, text),
        tokens,
        diagnostics,
    }
}

/// Gives the action of an instantiated model the place of the rule that it runs, which the
/// fragment that made the action could not know.
pub fn place_entry(model: &mut Model) {
    for action in &mut model.automata {
        if let Some(rule) = model.functions.iter().find(|it| it.name == action.name) {
            (action.location, action.states[0].span) = (rule.location, rule.location.span);
        }
    }
}

impl Syntax for Parsed {
    fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    fn uses(&self) -> Vec<UsePath> {
        self.uses.clone()
    }

    fn check(&self, _: &ModuleId, around: &dyn Surroundings) -> Checked {
        module::check(self, around)
    }

    fn check_fragments(
        &self,
        id: &ModuleId,
        around: &dyn Surroundings,
        fragments: &[Fragment],
    ) -> Vec<Result<Module, Vec<Diagnostic>>> {
        fragments::check(id, around, fragments)
    }
}
