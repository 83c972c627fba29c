use crate::generate::{data_model, wide_model};
use crate::naive::Space;
use crate::support::{all_properties, check, compiled, for_each_model, options};
use mcspec_explicit::Codegen;
use mcspec_ir::{Claim, Doubt, Verdict};
use mcspec_passes::Effort;

#[test]
fn compiled_code_and_the_interpreter_find_what_a_naive_search_finds() {
    for_each_model(100, data_model, |text, seed| {
        let model = compiled(text);
        let Some(space) = Space::explore(&model, 150).filter(Space::is_complete) else {
            return false;
        };
        // `terminates` makes the search record its steps, which is other code.
        let mut properties = all_properties(&model);
        properties.retain(|&id| {
            model.property(id).claim != Claim::Terminates
                || (seed % 4 == 0 && model.movers().count() < 9)
        });
        let expected: Vec<_> = properties
            .iter()
            .map(|&id| space.verdict(&model.property(id).claim))
            .collect();
        let lesser = [Effort::SharedInstances, Effort::Least][seed as usize % 2];
        for (codegen, effort) in [
            (Codegen::Never, Effort::Full),
            (Codegen::Always, Effort::Full),
            (Codegen::Always, lesser),
        ] {
            for ((outcome, steps), (verdict, shortest)) in
                check(&model, &properties, effort, &options(codegen, 2))
                    .iter()
                    .zip(&expected)
            {
                assert_eq!(
                    (&outcome.verdict, shortest.and(*steps)),
                    (verdict, *shortest),
                    "{codegen:?} {effort:?}"
                );
                if outcome.coverage.complete {
                    let counts = (
                        outcome.coverage.states as usize,
                        outcome.coverage.transitions as usize,
                    );
                    assert_eq!(
                        counts,
                        (space.states.len(), space.transitions()),
                        "{codegen:?} {effort:?}"
                    );
                    let movers = space
                        .steps
                        .iter()
                        .flatten()
                        .map(|step| &step.0)
                        .chain(space.faulting.iter().flatten());
                    let fired: std::collections::BTreeSet<_> =
                        movers.map(|mover| mover.automaton).collect();
                    let idle = outcome
                        .doubts
                        .iter()
                        .filter(|doubt| matches!(doubt, Doubt::NeverFires(_)));
                    assert_eq!(idle.count(), model.automata.len() - fired.len());
                }
            }
        }
        true
    });
}

#[test]
fn one_thread_and_many_agree() {
    for_each_model(4, wide_model, |text, seed| {
        let model = compiled(text);
        let properties = &all_properties(&model);
        let of_states: Vec<_> = properties
            .iter()
            .copied()
            .filter(|id| {
                !["terminates", "settles", "returns"].contains(&&*model.property(*id).name)
            })
            .collect();
        for properties in [properties, &of_states] {
            let summary = |codegen, jobs| -> Vec<_> {
                let outcomes = check(&model, properties, Effort::Full, &options(codegen, jobs))
                    .into_iter()
                    .zip(properties);
                outcomes
                    .map(|((outcome, steps), id)| {
                        (
                            outcome.verdict,
                            outcome.coverage,
                            steps.filter(|_| of_states.contains(id)),
                        )
                    })
                    .collect()
            };
            let alone = summary(Codegen::Always, 1);
            assert!(
                alone[0].1.states > 4000
                    && alone
                        .iter()
                        .all(|found| !matches!(found.0, Verdict::Unknown(_))),
                "{alone:?}"
            );
            assert_eq!(summary(Codegen::Auto, 2), alone);
            assert_eq!(summary(Codegen::Always, 5), alone);
            if seed % 6 == 0 {
                assert_eq!(summary(Codegen::Never, 3), alone);
            }
        }
        true
    });
}
