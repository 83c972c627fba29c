use crate::generate::graph_model;
use crate::naive::{Space, temporal_parts};
use crate::support::{all_properties, check, compiled, for_each_model, options};
use mcspec_explicit::{Codegen, Options};
use mcspec_ir::{Claim, Verdict};
use mcspec_passes::Effort;

#[test]
fn ltl_and_ctl_agree_with_a_naive_evaluator() {
    for_each_model(300, graph_model, |text, seed| {
        let model = compiled(text);
        let space = Space::explore(&model, usize::MAX).unwrap();
        let mut properties = all_properties(&model);
        properties.retain(|&id| {
            let mut parts = Vec::new();
            if let Claim::Ltl(formula) = &model.property(id).claim {
                temporal_parts(formula, &mut parts);
            }
            parts.len() <= 4
        });
        let codegen = if seed % 4 == 0 {
            Codegen::Always
        } else {
            Codegen::Never
        };
        for ((outcome, _), &id) in check(&model, &properties, Effort::Full, &options(codegen, 1))
            .iter()
            .zip(&properties)
        {
            let property = model.property(id);
            assert_eq!(
                outcome.verdict,
                space.verdict(&property.claim).0,
                "{}",
                property.name
            );
            assert!(
                outcome.run.is_some() || outcome.verdict == Verdict::Holds,
                "{} has no trace",
                property.name
            );
        }
        true
    });
}

#[test]
fn a_search_cut_short_is_unknown_or_right() {
    for_each_model(400, graph_model, |text, _| {
        let model = compiled(text);
        let properties = all_properties(&model);
        let whole = check(
            &model,
            &properties,
            Effort::Full,
            &options(Codegen::Never, 1),
        );
        let states = whole[0].0.coverage.states;
        for most in 0..states {
            let limited = Options {
                max_states: Some(most),
                ..options(Codegen::Never, 1)
            };
            for ((cut, _), (whole, _)) in check(&model, &properties, Effort::Full, &limited)
                .iter()
                .zip(&whole)
            {
                assert!(!cut.coverage.complete);
                assert!(
                    matches!(cut.verdict, Verdict::Unknown(_))
                        || (cut.verdict == whole.verdict && cut.run.is_some()),
                    "{most}: {cut:?}"
                );
            }
        }
        states > 2
    });
}
