//! Takes one file through its imports, the parser, the checker and the lowering.

use crate::check::Checker;
use crate::lower::{Lowerer, Output};
use crate::parser::Parser;
use crate::scope::Scope;
use crate::{Parsed, codes};
use mcspec_front::{Checked, Found, Surroundings, UsePath};
use mcspec_ir::module::{ModuleId, Use};
use mcspec_syntax::{Diagnostic, FileId, Span, nearest};

pub fn check(parsed: &Parsed, around: &dyn Surroundings) -> Checked {
    let (mut scope, mut out, mut diagnostics) = (Scope::new(), Output::new(), Vec::new());
    // Without all the operators and names that it imports, most of what was said would be wrong.
    let Some(uses) = import(parsed, around, &mut scope, &mut diagnostics) else {
        return Checked {
            compiled: None,
            diagnostics,
        };
    };
    let mut parser = Parser::new(parsed.file, &parsed.text, &parsed.tokens, scope.fixities());
    let definitions = parser.definitions();
    diagnostics.extend(parser.errors);

    let mut checker = Checker::new(parsed.file, &mut scope);
    checker.failed = !(diagnostics.is_empty() && parsed.diagnostics.is_empty());
    checker.doubtful = parser.doubtful;
    let names = definitions.iter().rev().flat_map(|it| it.names());
    checker.defined_at = names.map(|name| (name.text.clone(), name.span)).collect();
    for definition in &definitions {
        checker.definition(definition);
        if !checker.failed {
            Lowerer::new(&mut out, checker.scope, &checker.typing).definition(definition);
        }
    }
    diagnostics.extend(checker.diagnostics);
    diagnostics.sort_by_key(Diagnostic::location);

    let (failed, signatures) = (checker.failed, checker.signatures);
    let used: Vec<ModuleId> = uses.iter().map(|used| used.module.clone()).collect();
    out.module.uses = uses;
    Checked {
        compiled: (!failed).then(|| (out.module, scope.interface(&used, signatures))),
        diagnostics,
    }
}

/// `None` if a module is missing or broken.
fn import(
    parsed: &Parsed,
    around: &dyn Surroundings,
    scope: &mut Scope,
    errors: &mut Vec<Diagnostic>,
) -> Option<Vec<Use>> {
    let mut wanted = Vec::from_iter(
        around
            .loaded_before()
            .map(|id| (id.clone(), Span::default())),
    );
    for path in &parsed.uses {
        match find(path, parsed.file, around) {
            Ok(module) => wanted.push((module, path.span)),
            Err(error) => errors.push(error),
        }
    }
    let all_found = errors.is_empty();
    for (module, span) in &wanted {
        let clashes = scope.load(module, span.at(parsed.file), around).ok()?;
        errors.extend(clashes.into_iter().take(crate::MAX_ERRORS));
    }
    let uses = wanted.into_iter().map(|(module, span)| Use {
        module,
        span,
        rename: Some(String::new()),
        instance: None,
    });
    all_found.then(|| uses.collect())
}

fn find(path: &UsePath, file: FileId, around: &dyn Surroundings) -> Result<ModuleId, Diagnostic> {
    let (written, place) = (path.segments.join("::"), path.span.at(file));
    let error = |message: String| Diagnostic::error(codes::NO_MODULE, message).label(place, "");
    let candidates = match around.find(&path.segments) {
        Found::Module(module) => return Ok(module),
        Found::Nothing { candidates } => candidates,
        Found::Ambiguous(_) => {
            let message = format!("`{written}` could be of this package or of a dependency");
            return Err(error(message).help("rename the module or the dependency"));
        }
    };
    let error = error(format!("there is no ASM-SL module `{written}`"));
    Err(
        match nearest(&written, candidates.iter().map(String::as_str)) {
            Some(close) => error.suggest(format!("did you mean `{close}`?"), place, close),
            None => error.note(
                "`use a::b` brings in all of `src/a/b.asm`, or `src/b.asm` of the dependency `a`",
            ),
        },
    )
}
