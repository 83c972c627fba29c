//! Warnings that a property may have passed for the wrong reason.

use crate::codes;
use mcspec_ir::{Doubt, Model, Property};
use mcspec_syntax::Diagnostic;

/// An automaton with a space in its name is a front end's own, which users cannot mend.
pub fn is_for_users(doubt: Doubt, model: &Model) -> bool {
    !matches!(doubt, Doubt::NeverFires(id) if model.automaton(id).name.contains(' '))
}

pub fn warning(doubt: Doubt, model: &Model, property: &Property) -> Diagnostic {
    match doubt {
        Doubt::NeverFires(automaton) => {
            let automaton = model.automaton(automaton);
            let kind = model.event.map_or("action", |_| "gate");
            let kind = automaton.control.map_or(kind, |_| "process");
            let message = format!("{kind} `{}` never takes a step", automaton.name);
            Diagnostic::warning(codes::NEVER_FIRES, message)
                .label(automaton.location, "no reachable state enables it")
                .note("a property may hold only because this never happens")
        }
        Doubt::PremiseNeverTrue(span) => {
            let message = format!("a premise of `{}` is never true", property.name);
            let warning = Diagnostic::warning(codes::PREMISE_NEVER_TRUE, message)
                .note("so what follows from it is never tested");
            match property.location {
                Some(at) => warning.label(span.at(at.file), "false in every reachable state"),
                None => warning,
            }
        }
        Doubt::NoFairRun => {
            let warning = Diagnostic::warning(codes::NO_FAIR_RUN, "the model has no fair run")
                .note("a claim about all fair runs is then true whatever it says")
                .help("see whether `safety` fails: a fault cuts a run off");
            match property.location {
                Some(at) => warning.label(at, "this speaks of fair runs"),
                None => warning,
            }
        }
    }
}
