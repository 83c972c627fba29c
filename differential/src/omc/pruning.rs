use super::chain::{Chain, whole};
use super::generate::{Times, program};
use super::{instantiated, pruned};
use crate::naive::Space;
use crate::support::{all_properties, check, for_each_model, options};
use mcspec_explicit::Codegen;
use mcspec_ir::Model;
use mcspec_passes::Effort;
use num_rational::BigRational;
use std::collections::BTreeMap;

const MOST_STATES: usize = 1500;

#[test]
fn pruning_leaves_no_local_and_keeps_every_step_and_its_probability() {
    let generate = |rng: &mut _| program(rng, Times::Looped);
    for_each_model(150, generate, |text, _| {
        let Some(before) = instantiated(text, &[]) else {
            return false;
        };
        let after = pruned(&before);
        let Some(original) = Chain::of(&before, MOST_STATES) else {
            return false;
        };
        assert!(are_bisimilar([
            original,
            Chain::of(&after, usize::MAX).unwrap()
        ]));
        let mut states = after.automata[0].states.iter();
        assert!(states.all(|state| state.keeps.is_empty()));
        true
    });
}

#[test]
fn choices_that_are_merged_keep_their_probabilities() {
    let text = "int(0..12) g; run { int(0..12) x = 0;
        times (4) { if (select(1, 3) > 1) x = (x + select(1, 2)) as int(0..12); } g = x; }";
    let before = instantiated(text, &[]).unwrap();
    let after = pruned(&before);
    let ways = |model: &Model| {
        let start = &Space::explore(model, 0).unwrap().states[0];
        mcspec_ir::interp::all_ways(model, start, i64::MAX)
            .unwrap()
            .len()
    };
    assert_eq!(ways(&before), 5usize.pow(4));
    assert!(ways(&after) < 40);
    assert!(are_bisimilar(
        [&before, &after].map(|model| Chain::of(model, usize::MAX).unwrap())
    ));
}

#[test]
fn a_global_that_is_tested_between_choices_does_not_keep_them_apart() {
    let text = "int(0..2) gain; int(0..3) g; run { gain = select(0, 2); int(0..3) x = 0;
        times (40) if (select(0, 1) == 1 && gain > 0) x = (x + gain) % 4; g = x; }";
    let chain = Chain::of(&pruned(&instantiated(text, &[]).unwrap()), 99).unwrap();
    let rounded = |row: &BTreeMap<usize, BigRational>| {
        Vec::from_iter(row.values().map(|chance| (chance * whole(1000)).round()))
    };
    let (quarters, halves) = (vec![whole(250); 4], vec![whole(500); 2]);
    let after_each_gain = Vec::from_iter(chain.steps[1..4].iter().map(rounded));
    assert_eq!(after_each_gain, [vec![whole(1000)], quarters, halves]);
}

#[test]
fn times_has_the_states_of_its_body_written_out() {
    let generate = |rng: &mut _| program(rng, Times::Looped);
    for_each_model(150, generate, |text, seed| {
        let unrolled = program(&mut fastrand::Rng::with_seed(seed), Times::Unrolled);
        let size = |text: &str| {
            let model = pruned(&instantiated(text, &[])?);
            let space = Space::explore(&model, MOST_STATES).filter(Space::is_complete)?;
            Some((space.states.len(), space.transitions()))
        };
        let (Some(looped), Some(unrolled)) = (size(text), size(&unrolled)) else {
            return false;
        };
        assert_eq!(looped, unrolled);
        true
    });
}

#[test]
fn compiled_code_finds_the_states_of_a_pruned_program() {
    let generate = |rng: &mut _| program(rng, Times::Looped);
    for_each_model(40, generate, |text, _| {
        let Some(model) = instantiated(text, &[]).as_ref().map(pruned) else {
            return false;
        };
        let Some(space) = Space::explore(&model, MOST_STATES).filter(Space::is_complete) else {
            return false;
        };
        let (all, options) = (all_properties(&model), options(Codegen::Always, 1));
        let outcomes = check(&model, &all, Effort::Full, &options);
        for ((outcome, _), property) in outcomes.iter().zip(&model.properties) {
            assert_eq!(outcome.verdict, space.verdict(&property.claim).0);
            assert_eq!(outcome.coverage.states, space.states.len() as u64);
            assert_eq!(outcome.coverage.transitions, space.transitions() as u64);
        }
        true
    });
}

/// Whether nothing that sees only the globals and faults can tell two chains apart.
fn are_bisimilar(chains: [Chain; 2]) -> bool {
    let mut classes = classify(&chains, |side, node| {
        let super::chain::Node { state, has_faulted } = &chains[side].nodes[node];
        (state[..state.len() - 1].to_vec(), *has_faulted)
    });
    loop {
        let finer = classify(&chains, |side, node| {
            let mut masses = BTreeMap::new();
            for (&to, chance) in &chains[side].steps[node] {
                *masses.entry(classes[side][to]).or_insert(whole(0)) += chance;
            }
            // The odds of merged choices are rounded.
            let rounded = masses
                .into_iter()
                .map(|(to, mass)| (to, (mass * whole(999_999_937)).round()));
            (classes[side][node], Vec::from_iter(rounded))
        });
        if finer == classes {
            return classes[0][0] == classes[1][0];
        }
        classes = finer;
    }
}

fn classify<K: Ord>(chains: &[Chain; 2], key: impl Fn(usize, usize) -> K) -> [Vec<usize>; 2] {
    let mut numbers = BTreeMap::new();
    [0, 1].map(|side| {
        let number = |node| {
            let next = numbers.len();
            *numbers.entry(key(side, node)).or_insert(next)
        };
        (0..chains[side].nodes.len()).map(number).collect()
    })
}
