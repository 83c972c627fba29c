//! What is wrong with a model that only a search finds out.

use mcspec_ir::interp::Fault;
use mcspec_ir::{Model, Stmt, StmtKind};
use mcspec_syntax::Diagnostic;

pub(crate) fn initial_fault(fault: Fault) -> Box<Diagnostic> {
    Diagnostic::error("E0517", "cannot work out an initial state")
        .label(fault.location, fault.message)
        .into()
}

pub(crate) fn no_initial_state(model: &Model) -> Box<Diagnostic> {
    let parts = model.init.iter().map(|&part| model.function(part));
    let conditions = parts.filter(|part| {
        matches!(
            part.routine.body.last(),
            Some(Stmt {
                kind: StmtKind::Await(_),
                ..
            })
        )
    });
    let error = Diagnostic::error("E0518", "the model has no initial state");
    let error = conditions.take(8).fold(error, |error, condition| {
        error.label(condition.location, "")
    });
    error
        .note("no first values of the variables meet every `init`, so any property would hold")
        .into()
}
