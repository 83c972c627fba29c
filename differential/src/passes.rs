use crate::generate::data_model;
use crate::naive::Space;
use crate::support::{compiled, for_each_model, instantiated, unfolded};
use mcspec_ir::{Model, Mover, State, Value, interp};
use mcspec_passes::Effort;
use std::collections::BTreeSet;

/// Who can move to where; `None` is a fault.
type Steps = BTreeSet<(Mover, Option<State>)>;

fn steps(
    model: &Model,
    state: &[Value],
    read: impl Fn(Mover, Option<State>) -> (Mover, Option<State>),
) -> Steps {
    interp::all_ways(model, state, interp::FUEL)
        .unwrap()
        .into_iter()
        .map(|way| read(way.how.mover, way.result.ok()))
        .collect()
}

#[test]
fn unfolding_keeps_every_step_and_predicate() {
    for_each_model(80, data_model, |text, _| {
        let model = compiled(text);
        let Some(space) = Space::explore(&model, 25) else {
            return false;
        };
        for effort in [Effort::Full, Effort::SharedInstances, Effort::Least] {
            let unfolded = unfolded(&model, effort);
            for (id, state) in space.states.iter().enumerate().take(space.steps.len()) {
                let parts = unfolded.split(state);
                assert_eq!(unfolded.join(&parts), *state);
                let found = steps(&unfolded.model, &parts, |mover, next| {
                    let origin = unfolded.origins[mover.automaton.index()];
                    (
                        Mover {
                            instance: origin.instance + mover.instance,
                            ..origin
                        },
                        next,
                    )
                });
                let expected = steps(&model, state, |mover, next| {
                    (mover, next.map(|next| unfolded.split(&next)))
                });
                assert_eq!(found, expected, "{effort:?} from {state:?}");
                for predicate in model
                    .properties
                    .iter()
                    .flat_map(|property| property.claim.predicates())
                {
                    let found = interp::call(&unfolded.model, &parts, predicate, Vec::new()).ok();
                    assert_eq!(
                        found,
                        space.truth(predicate, id).map(Value::Bool),
                        "{effort:?} in {state:?}"
                    );
                }
            }
        }
        true
    });
}

#[test]
fn pruning_keeps_every_step_and_stores_only_what_fits() {
    for_each_model(80, data_model, |text, _| {
        let (whole, pruned) = (instantiated(text), compiled(text));
        let Some(space) = Space::explore(&whole, 40).filter(|_| whole != pruned) else {
            return false;
        };
        let project = |state: &State| {
            let mut state = state.clone();
            for (before, after) in whole.automata.iter().zip(&pruned.automata) {
                let Some(control) = before.control else {
                    continue;
                };
                let instances = state[control.index()].items().iter().map(|instance| {
                    let at = instance.number() as usize;
                    let locals = before.states[at].keeps.iter().zip(instance.items());
                    instance.with_items(
                        locals
                            .filter(|(local, _)| after.states[at].keeps.contains(local))
                            .map(|(_, value)| value.clone())
                            .collect(),
                    )
                });
                state[control.index()] = Value::list(instances.collect());
                let variants = pruned.types.element(pruned.variables[control.index()].ty);
                for (kept, ty) in state[control.index()]
                    .items()
                    .iter()
                    .flat_map(|instance| pruned.types.parts(instance, variants))
                {
                    assert_eq!(pruned.types.misfit(kept, ty), None);
                }
            }
            state
        };
        for state in &space.states[..space.steps.len()] {
            let expected = steps(&whole, state, |mover, next| {
                (mover, next.as_ref().map(project))
            });
            assert_eq!(
                steps(&pruned, &project(state), |mover, next| (mover, next)),
                expected
            );
        }
        true
    });
}
