//! Takes locals out of the state: a control state keeps only those that are read later, each in as
//! narrow a type as its assignments allow. An automaton that asks for it keeps none, and has its
//! control states cloned instead.

mod cloning;
mod liveness;

use crate::bounds::Bounds;
use mcspec_ir::{Automaton, LiveLocals, LocalId, Model, Node, Type, TypeId, Types, Variable};

pub fn prune(model: &mut Model) {
    for automaton in model.automata.iter_mut().filter(|it| it.control.is_some()) {
        let live = liveness::live_locals(automaton);
        let states = automaton.states.iter_mut().zip(live);
        states.for_each(|(state, keeps)| state.keeps = keeps);
    }
    if matches!(&model.automata[..], [only] if only.live_locals == LiveLocals::Cloned) {
        cloning::clone_states(model);
    }
    narrow_kept_locals(model);
}

/// Gives each variant of the control variable a field for each local that is kept there.
pub(crate) fn type_control(
    automaton: &Automaton,
    variables: &[Variable],
    types: &mut Types,
    type_of: &dyn Fn(LocalId) -> TypeId,
) {
    let Some(control) = automaton.control else {
        return;
    };
    let id = types.element(variables[control.index()].ty);
    let mut ty = types[id].clone();
    if let Type::Enum { variants, .. } = &mut ty {
        for (variant, state) in variants.iter_mut().zip(&automaton.states) {
            let field = |&local: &LocalId| match automaton.locals[local.index()].name.as_str() {
                "" => (format!("_{}", local.0), type_of(local)),
                name => (name.to_owned(), type_of(local)),
            };
            variant.fields = state.keeps.iter().map(field).collect();
            // A shadowed local may be live beside the one that hides it.
            for at in (0..variant.fields.len()).rev() {
                while variant.fields[at + 1..]
                    .iter()
                    .any(|later| later.0 == variant.fields[at].0)
                {
                    variant.fields[at].0.push('\'');
                }
            }
        }
    }
    types.define(id, ty);
}

fn narrow_kept_locals(model: &mut Model) {
    let Model {
        automata,
        variables,
        functions,
        types,
        ..
    } = model;
    for automaton in automata
        .iter_mut()
        .filter(|automaton| automaton.control.is_some())
    {
        let code = automaton
            .states
            .iter()
            .flat_map(|state| state.action.iter().flatten())
            .map(Node::Stmt);
        let mut bounds = Bounds::new((variables, functions), types, &automaton.locals, code);
        let mut narrowed: Vec<TypeId> = automaton.locals.iter().map(|local| local.ty).collect();
        for &local in automaton.states.iter().flat_map(|state| &state.keeps) {
            narrowed[local.index()] = bounds.local(local);
        }
        type_control(automaton, variables, types, &|local| {
            narrowed[local.index()]
        });
    }
}
