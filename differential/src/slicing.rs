use crate::generate::{data_model, loose_model};
use crate::naive::Space;
use crate::support::{all_properties, check, compiled, for_each_model, options};
use mcspec_explicit::Codegen;
use mcspec_ir::{Claim, PropertyId, replay};
use mcspec_passes::{Effort, Slice, Slicer};

/// Whether any slice was smaller than the model.
fn slices_agree(text: &str) -> Option<bool> {
    let model = compiled(text);
    Space::explore(&model, 400).filter(|space| space.is_complete() && !space.states.is_empty())?;
    let (slicer, properties, options) = (
        Slicer::new(&model),
        all_properties(&model),
        options(Codegen::Never, 1),
    );
    let mut is_smaller = false;
    for ((whole, steps), &id) in check(&model, &properties, Effort::Full, &options)
        .into_iter()
        .zip(&properties)
    {
        let (property, slice) = (model.property(id), slicer.slice(&[id]));
        is_smaller |= slice.variables.len() < model.variables.len();
        let (sliced, sliced_steps) =
            check(&slice.model, &[PropertyId(0)], Effort::Full, &options).remove(0);
        assert_eq!(sliced.verdict, whole.verdict, "{}", property.name);
        if matches!(
            property.claim,
            Claim::Safety | Claim::DeadlockFree | Claim::Reachable(_)
        ) {
            assert_eq!(sliced_steps, steps, "{}", property.name);
        }
        let there_and_back = whole.run.and_then(|run| slice.project(&run));
        for run in sliced.run.iter().chain(&there_and_back) {
            let lifted = slice
                .lift(&model, run)
                .unwrap_or_else(|| panic!("{}: {run:?}", property.name));
            replay(&model, property, &whole.verdict, &lifted).unwrap();
        }
    }
    Some(is_smaller)
}

#[test]
fn a_slice_has_the_verdict_of_the_whole_and_its_runs_lift() {
    for_each_model(100, loose_model, |text, _| slices_agree(text) == Some(true));
    for_each_model(60, data_model, |text, _| slices_agree(text).is_some());
}

#[test]
fn a_slice_does_not_change_with_layout_or_with_what_nothing_uses() {
    for_each_model(40, data_model, |text, _| {
        let padding = "// A comment.\nconst K: int = spare(2);\nfn spare(n: 0..9) -> int { n }\ninvariant other: v1 > K;\n";
        let (plain, padded) = (
            compiled(text),
            compiled(&format!("{padding}{}", text.replace('{', " {\n"))),
        );
        let (slicer, padded_slicer) = (Slicer::new(&plain), Slicer::new(&padded));
        assert_eq!(
            Slice::whole(&plain, &[]).model,
            Slice::whole(&padded, &[]).model
        );
        for id in all_properties(&plain) {
            let same = padded
                .properties
                .iter()
                .position(|other| other.name == plain.property(id).name)
                .unwrap();
            assert_eq!(
                slicer.slice(&[id]).model,
                padded_slicer.slice(&[PropertyId::new(same)]).model
            );
        }
        true
    });
}
