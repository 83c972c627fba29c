//! What is left to do once the constants of a model are known.

use crate::ranges::{misfit, range_of};
use mcspec_ir::{Access, Automaton, Expr, LiveLocals, Model, Node, Place, Root, Stmt, StmtKind};
use mcspec_syntax::Diagnostic;

/// Checks the ranges that depend on constants, and asks pruning to leave no local in the state.
pub fn finish(model: &mut Model) -> Result<(), Vec<Diagnostic>> {
    let mut errors = Vec::new();
    for automaton in &model.automata {
        let actions = automaton.states.iter().flat_map(|state| &state.action);
        for stmt in actions.flatten() {
            each_assignment(stmt, &mut |place, value| {
                errors.extend(check(model, automaton, place, value))
            });
        }
    }
    errors.sort_by_key(Diagnostic::location);
    errors.dedup();
    for automaton in &mut model.automata {
        automaton.live_locals = LiveLocals::Cloned;
    }
    if errors.is_empty() {
        Ok(())
    } else {
        Err(errors)
    }
}

/// Those within expressions are ascriptions, which are checked as they run.
fn each_assignment(stmt: &Stmt, visit: &mut dyn FnMut(&Place, &Expr)) {
    if let StmtKind::Assign(place, value) = &stmt.kind {
        visit(place, value);
    }
    Node::Stmt(stmt).for_each_child(&mut |child| {
        if let Node::Stmt(inner) = child {
            each_assignment(inner, visit);
        }
    });
}

fn check(model: &Model, automaton: &Automaton, place: &Place, value: &Expr) -> Option<Diagnostic> {
    let (mut name, mut ty, declaration) = match place.root {
        Root::Var(var) => {
            let variable = &model.variables[var.index()];
            (variable.name.clone(), variable.ty, Some(variable.location))
        }
        Root::Local(local) => {
            let local = &automaton.locals[local.index()];
            (local.name.clone(), local.ty, None)
        }
    };
    for access in &place.path {
        (name, ty) = match (access, &model.types[ty]) {
            (Access::Field(field), mcspec_ir::Type::Struct { record, .. }) => {
                let (field, ty) = &record.fields[*field as usize];
                (format!("{name}.{field}"), *ty)
            }
            _ => (format!("{name}[..]"), model.types.element(ty)),
        };
    }
    let declared = model.types.bounds(ty)?;
    let found = range_of(value, &|ty| model.types.bounds(ty))?;
    let value = value.span.at(automaton.location.file);
    misfit(&name, (found, value), (declared, declaration))
}
