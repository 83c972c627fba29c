use crate::generate::{data_model, graph_model};
use crate::naive::Space;
use crate::support::{compiled, for_each_model, unfolded};
use mcspec_ir::{Model, Mover, Run, RunEnd, State, TraceEnd, Value, interp, itf, replay};
use mcspec_passes::Effort;
use mcspec_simulator::{End, Limits, Setting, simulate};

#[test]
fn a_shrunk_run_shows_its_verdict_and_reads_back() {
    for generate in [data_model, graph_model] {
        for_each_model(40, generate, |text, seed| {
            let (model, cancel) = (&compiled(text), &false.into());
            let setting = Setting {
                model,
                oracle: None,
                cancel,
            };
            let limits = Limits {
                seed,
                runs: 3,
                steps: 25,
                until: None,
            };
            let Ok(report) = simulate(setting, limits) else {
                return false;
            };
            let recording = report.recording.unwrap();
            let trace = &recording.trace;
            assert!(trace.length() <= report.steps);

            let document = itf::Document::parse(&recording.document(model, &[])).unwrap();
            let Ok(again) = mcspec_simulator::replay(setting, &document) else {
                panic!("{trace:?} does not replay")
            };
            assert_eq!(again.recording.trace.steps, trace.steps);

            if let (End::Failure, Some(failure)) = (report.end, report.findings.last()) {
                let steps = trace.steps.iter();
                let run = Run {
                    initial: trace.initial.clone(),
                    steps: steps
                        .map(|(how, to)| (Some(how.mover), to.clone()))
                        .collect(),
                    end: match trace.end {
                        TraceEnd::StepFaults(..) => RunEnd::StepFaults,
                        TraceEnd::PropertyFaults(_) => RunEnd::PropertyFaults,
                        _ => RunEnd::Stops,
                    },
                };
                replay(
                    model,
                    model.property(failure.property),
                    &failure.verdict,
                    &run,
                )
                .unwrap();
                assert!(
                    again
                        .findings
                        .iter()
                        .any(|it| it.property == failure.property)
                );
            }
            true
        });
    }
}

#[test]
fn folding_temporaries_keeps_every_step_and_predicate() {
    for_each_model(60, data_model, |text, _| {
        let model = compiled(text);
        let Some(space) = Space::explore(&model, 15) else {
            return false;
        };
        let states = &space.states[..space.steps.len()];
        assert_folds(&model, states);
        for effort in [Effort::Full, Effort::Least] {
            let unfolded = unfolded(&model, effort);
            let parts = Vec::from_iter(states.iter().map(|state| unfolded.split(state)));
            assert_folds(&unfolded.model, &parts);
        }
        true
    });
}

fn assert_folds(model: &Model, states: &[State]) {
    let mut folded = model.clone();
    folded.fold_temporaries();
    let text = folded.show_program();
    for state in states {
        assert_eq!(
            meaning(&folded, state),
            meaning(model, state),
            "{state:?}\n{text}"
        );
    }
}

type Meaning = (Vec<(Mover, Option<State>)>, Vec<Option<Value>>);

fn meaning(model: &Model, state: &State) -> Meaning {
    let ways = interp::all_ways(model, state, interp::FUEL).unwrap();
    let predicates = model.properties.iter().flat_map(|it| it.claim.predicates());
    (
        Vec::from_iter(ways.into_iter().map(|way| (way.how.mover, way.result.ok()))),
        Vec::from_iter(predicates.map(|id| interp::call(model, state, id, Vec::new()).ok())),
    )
}
