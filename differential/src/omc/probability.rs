use super::chain::{Chain, whole};
use super::generate::{Times, program, walk};
use super::{instantiated, pruned};
use crate::support::{check, for_each_model, options};
use mcspec_explicit::Codegen;
use mcspec_ir::{
    Choices, Claim, FnId, Formula, Model, Probability, PropertyId, Temporal, Verdict, interp,
};
use mcspec_passes::{Effort, Slicer};
use num_rational::BigRational as Fraction;
use std::collections::BTreeMap;

/// Over the atoms `P` and `Q`, each with its bound on the steps.
const SHAPES: [(&str, Option<u64>); 9] = [
    ("F P", None),
    ("G !(P && Q)", None),
    ("!Q U P", None),
    ("X X (P || Q)", None),
    ("!X F (P && Q)", None),
    ("F G P", None),
    ("F P", Some(4)),
    ("G (P -> Q)", Some(6)),
    ("!Q U P", Some(5)),
];

#[test]
fn probabilities_of_programs_are_the_exact_ones() {
    for_each_model(90, |rng| program(rng, Times::Looped), agrees);
}

#[test]
fn probabilities_of_walks_are_the_exact_ones() {
    for_each_model(30, walk, agrees);
}

/// The engine sees the pruned model and its slices, and the exact solver the model as written.
fn agrees(text: &str, seed: u64) -> bool {
    let rng = &mut fastrand::Rng::with_seed(seed);
    let formulas = SHAPES.map(|(shape, _)| {
        let atoms = ["a", "b"].map(|name| format!("{{{name} == {}}}", rng.u8(1..4)));
        shape.replace('P', &atoms[0]).replace('Q', &atoms[1])
    });
    let Some(mut written) = instantiated(text, &formulas) else {
        return false;
    };
    let Some(chain) = Chain::of(&written, 200) else {
        return false;
    };
    let first = written.properties.len() - SHAPES.len();
    let mut exact = Vec::new();
    for (position, (_, within)) in (first..).zip(SHAPES) {
        let Claim::Ltl(formula) = written.properties[position].claim.clone() else {
            unreachable!("it was given as LTL")
        };
        let solver = Solver(&written, &chain, within);
        exact.push(solver.chances(&formula).swap_remove(0));
        written.properties[position].claim = Claim::Probability(Probability {
            formula,
            within,
            at_least: rng.choice([None, Some(0.25), Some(1.0)]).flatten(),
            at_most: rng.choice([None, Some(0.0), Some(0.5)]).flatten(),
            choices: Choices::Uniform,
        });
    }
    let model = pruned(&written);
    let ids = Vec::from_iter((first..model.properties.len()).map(PropertyId::new));
    let codegen = [Codegen::Never, Codegen::Always][usize::from(seed.is_multiple_of(4))];
    let outcomes = check(&model, &ids, Effort::Full, &options(codegen, 2));
    for (((outcome, _), exact), id) in outcomes.into_iter().zip(exact).zip(ids) {
        let slice = Slicer::new(&model).slice(&[id]).model;
        let sliced = check(
            &slice,
            &[PropertyId(0)],
            Effort::Full,
            &options(Codegen::Never, 1),
        );
        for outcome in [&outcome, &sliced[0].0] {
            let error = Fraction::from_float(outcome.value.unwrap()).unwrap() - &exact;
            assert_eq!(
                (error * whole(100_000_000)).round(),
                whole(0),
                "{id:?}: {exact}"
            );
            assert_verdict(&outcome.verdict, &model.property(id).claim, &exact);
        }
    }
    true
}

fn assert_verdict(verdict: &Verdict, claim: &Claim, exact: &Fraction) {
    let Claim::Probability(query) = claim else {
        unreachable!("only probabilities are checked")
    };
    let bound = |given: Option<f64>, or| Fraction::from_float(given.unwrap_or(or)).unwrap();
    let (low, high) = (bound(query.at_least, 0.0), bound(query.at_most, 1.0));
    match verdict {
        Verdict::Unknown(_) => {
            assert!([&low, &high].contains(&exact) && ![whole(0), whole(1)].contains(exact))
        }
        _ => assert_eq!(*verdict == Verdict::Holds, low <= *exact && *exact <= high),
    }
}

struct Solver<'a>(&'a Model, &'a Chain, Option<u64>);

impl Solver<'_> {
    fn chances(&self, formula: &Formula<FnId>) -> Vec<Fraction> {
        let Solver(model, chain, _) = self;
        let not = |all: Vec<Fraction>| Vec::from_iter(all.into_iter().map(|it| whole(1) - it));
        let both = |a: &Formula<FnId>, b: &Formula<FnId>| {
            let pairs = self.chances(a).into_iter().zip(self.chances(b));
            Vec::from_iter(pairs.map(|(a, b)| a * b))
        };
        let always = vec![whole(1); chain.nodes.len()];
        match formula {
            Formula::Atom(predicate) => {
                let truth = |state| interp::call(model, state, *predicate, Vec::new()).unwrap();
                let nodes = chain.nodes.iter();
                nodes
                    .map(|node| whole(truth(&node.state).is_true().into()))
                    .collect()
            }
            Formula::Not(inner) => not(self.chances(inner)),
            Formula::And(parts) => both(&parts[0], &parts[1]),
            Formula::Or(parts) => not(both(
                &parts[0].clone().negated(),
                &parts[1].clone().negated(),
            )),
            Formula::Implies(_, sides) => not(both(&sides[0], &sides[1].clone().negated())),
            Formula::Temporal(_, operator) => match &**operator {
                Temporal::Next(inner) => self.after_a_step(&self.chances(inner)),
                Temporal::Eventually(goal) => self.until(&always, &self.chances(goal)),
                Temporal::Always(inner) => not(self.until(&always, &not(self.chances(inner)))),
                Temporal::Until(before, goal) => {
                    self.until(&self.chances(before), &self.chances(goal))
                }
            },
        }
    }

    fn after_a_step(&self, values: &[Fraction]) -> Vec<Fraction> {
        let mean = |row: &BTreeMap<usize, Fraction>| {
            row.iter().map(|(&to, chance)| chance * &values[to]).sum()
        };
        self.1.steps.iter().map(mean).collect()
    }

    /// The goal is where its probability is 1.
    fn until(&self, before: &[Fraction], goal: &[Fraction]) -> Vec<Fraction> {
        let is_open = |node: usize| before[node] == whole(1) && goal[node] != whole(1);
        let mut values = Vec::from_iter(goal.iter().map(Fraction::floor));
        if let Some(steps) = self.2 {
            for _ in 0..steps {
                let next = self.after_a_step(&values).into_iter().enumerate();
                next.filter(|it| is_open(it.0))
                    .for_each(|(node, value)| values[node] = value);
            }
            return values;
        }
        // Each open node is substituted into all others. One that only leads to itself is lost.
        let open = Vec::from_iter((0..values.len()).filter(|&node| is_open(node)).rev());
        let mut rows = self.1.steps.clone();
        for &node in &open {
            let leaves = whole(1) - rows[node].remove(&node).unwrap_or(whole(0));
            rows[node]
                .values_mut()
                .for_each(|chance| *chance /= &leaves);
            let pivot = rows[node].clone();
            for &other in open.iter().filter(|_| !pivot.is_empty()) {
                let Some(share) = rows[other].remove(&node) else {
                    continue;
                };
                for (&to, chance) in &pivot {
                    *rows[other].entry(to).or_insert(whole(0)) += &share * chance;
                }
            }
        }
        let value = |node: usize| match is_open(node) {
            true => rows[node]
                .iter()
                .map(|(&to, chance)| chance * &values[to])
                .sum(),
            false => values[node].clone(),
        };
        (0..values.len()).map(value).collect()
    }
}
