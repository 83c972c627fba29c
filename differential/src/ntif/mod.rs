//! Random NTIF systems against a direct implementation of the language's rules.

mod meaning;
mod syntax;

use crate::support::{Alone, all_properties, check, for_each_model, options};
use mcspec_explicit::Codegen;
use mcspec_ir::module::ModuleId;
use mcspec_ir::{Expectation, Model, Verdict, interp};
use mcspec_lang_mcs::{Fragment, PropertyKind, Syntax};
use mcspec_passes::{Builtins, Effort, Program, instantiate, prune};
use mcspec_syntax::FileId;
use meaning::{State, successors};
use std::collections::{BTreeMap, BTreeSet};
use syntax::{Behaviour, VARIABLES};

/// Systems that need more are left out, to keep the test quick.
const MAX_STATES: usize = 120;
const FUEL: i64 = 600;

/// Each state with its distance from the start, and its steps.
type Graph = BTreeMap<State, (usize, meaning::Successors)>;

#[test]
fn random_systems_mean_what_the_rules_say() {
    let generate = |rng: &mut fastrand::Rng| random(rng).0.text();
    for_each_model(80, generate, |text, seed| {
        let (system, processes) = random(&mut fastrand::Rng::with_seed(seed));
        let Some(graph) = explore(&system, vec![(0, [None; 5]); processes]) else {
            return false;
        };
        let steps = graph.values().flat_map(|(_, found)| &found.steps);
        let labels: BTreeSet<&str> = steps.map(|step| step.0.as_str()).collect();
        let labels: Vec<&str> = labels.into_iter().rev().step_by(3).take(3).collect();
        let Some(model) = compiled(text, &labels) else {
            return false;
        };
        if compare_steps(&model, &graph).is_none() {
            return false;
        }
        for (codegen, jobs) in [(Codegen::Never, 1), (Codegen::Always, 2)] {
            compare_verdicts(&model, &graph, &labels, &options(codegen, jobs));
        }
        true
    });
}

fn random(rng: &mut fastrand::Rng) -> (Behaviour, usize) {
    let processes = rng.usize(1..=3);
    (syntax::system(rng, processes), processes)
}

fn explore(system: &Behaviour, initial: State) -> Option<Graph> {
    let (mut graph, mut level) = (Graph::new(), BTreeSet::from([initial]));
    for depth in 0.. {
        let mut next = BTreeSet::new();
        for state in level {
            let found = successors(system, &state);
            next.extend(found.steps.iter().map(|step| step.1.clone()));
            graph.insert(state, (depth, found));
        }
        next.retain(|state| !graph.contains_key(state));
        if next.is_empty() || graph.len() + next.len() > MAX_STATES {
            return next.is_empty().then_some(graph);
        }
        level = next;
    }
    None
}

/// For each label: whether it is reachable, and whether it is bound to come. `None` if the system
/// uses a variable in an offer before it binds it, which the generator does not avoid.
fn compiled(text: &str, labels: &[&str]) -> Option<Model> {
    let root = ModuleId {
        package: "random".into(),
        path: vec!["main".into()],
    };
    let parsed = mcspec_lang_ntif::parse(FileId(0), text);
    assert_eq!(parsed.diagnostics(), []);
    let checked = parsed.check(&root, &Alone);
    let mut errors = checked.diagnostics.iter().filter(|it| it.is_error());
    assert_eq!(errors.find(|error| error.code != "E1230"), None);
    let modules = [(root.clone(), (FileId(0), checked.compiled?.0.into()))].into();
    let claims = labels.iter().flat_map(|label| {
        [
            (PropertyKind::Reachable, label.to_string()),
            (PropertyKind::Ltl, format!("F {{{label}}}")),
        ]
    });
    let fragment = |(kind, text): (PropertyKind, String)| Fragment::Property {
        name: text.clone(),
        kind,
        expect: Expectation::Holds,
        file: FileId(1),
        text,
    };
    let fragments = parsed.check_fragments(&root, &Alone, &Vec::from_iter(claims.map(fragment)));
    let fragments = fragments.into_iter().map(|it| (FileId(1), it.unwrap()));
    let mut model = instantiate(&Program {
        modules: &modules,
        root: &root,
        fragments: &Vec::from_iter(fragments),
        builtins: Builtins {
            deadlock_free: true,
            terminates: true,
        },
    })
    .unwrap();
    prune(&mut model);
    Some(model)
}

fn shown(state: &State) -> Vec<(String, String)> {
    let process = |(index, (at, store)): (usize, &(usize, meaning::Store))| {
        let value = |it: &Option<meaning::Value>| it.map_or("undefined".into(), |v| v.to_string());
        let names = VARIABLES.map(|name| format!("P{index}.{name}"));
        let control = (format!("P{index}"), format!("S{at}"));
        Vec::from_iter(
            [control]
                .into_iter()
                .chain(names.into_iter().zip(store.iter().map(value))),
        )
    };
    state.iter().enumerate().flat_map(process).collect()
}

/// The reference interpreter takes the same steps, with the same labels. `None` if it is slow to.
fn compare_steps(model: &Model, graph: &Graph) -> Option<()> {
    let mut expected = BTreeMap::from_iter(graph.iter().map(|(at, it)| (shown(at), &it.1)));
    let first = interp::initial_states(model, std::ops::ControlFlow::Break);
    let mut waiting = vec![first.break_value().unwrap().unwrap()];
    while let Some(state) = waiting.pop() {
        let here = model.show_state(&state);
        let Some(expected) = expected.remove(&here) else {
            continue;
        };
        let (mut steps, mut faults) = (BTreeSet::new(), false);
        for way in interp::all_ways(model, &state, FUEL).ok()? {
            faults |= way.result.is_err();
            if let Ok(next) = way.result {
                steps.insert((model.label(&way.how), model.show_state(&next)));
                waiting.push(next);
            }
        }
        let wanted = expected
            .steps
            .iter()
            .map(|(label, to)| (label.clone(), shown(to)));
        assert_eq!(
            (steps, faults),
            (wanted.collect(), expected.faults),
            "{here:?}"
        );
    }
    assert!(expected.is_empty());
    Some(())
}

fn compare_verdicts(
    model: &Model,
    graph: &Graph,
    labels: &[&str],
    options: &mcspec_explicit::Options,
) {
    let nearest = |test: &dyn Fn(&meaning::Successors) -> bool| {
        graph.values().filter(|it| test(&it.1)).map(|it| it.0).min()
    };
    let outcomes = check(model, &all_properties(model), Effort::Full, options);
    if model.faults_hide_steps() && nearest(&|it| it.faults).is_some() {
        assert_eq!(outcomes[0].0.verdict, Verdict::Violated);
        return;
    }
    let transitions: usize = graph.values().map(|it| it.1.steps.len()).sum();
    for (outcome, _) in outcomes.iter().filter(|it| it.0.coverage.complete) {
        let counts = (outcome.coverage.states, outcome.coverage.transitions);
        assert_eq!(counts, (graph.len() as u64, transitions as u64));
    }
    let holds = |at: usize| match &outcomes[at].0.verdict {
        Verdict::Unknown(why) => panic!("{why}"),
        verdict => *verdict == Verdict::Holds,
    };
    let fault = nearest(&|it| it.faults).map(|depth| depth + 1);
    let deadlock = nearest(&|it| it.steps.is_empty() && !it.faults);
    assert_eq!((holds(0), outcomes[0].1), (fault.is_none(), fault));
    assert_eq!((holds(1), outcomes[1].1), (deadlock.is_none(), deadlock));
    assert_eq!(
        holds(2),
        is_bound_to(graph, &|it| it.steps.is_empty(), &|_| false)
    );
    for (at, label) in (3..).step_by(2).zip(labels) {
        let is_it = |other: &str| other == *label || other.split(' ').next() == Some(label);
        let depth = nearest(&|it| it.steps.iter().any(|step| is_it(&step.0)));
        assert_eq!((holds(at), outcomes[at].1), (true, depth.map(|it| it + 1)));
        if fault.is_none() {
            assert_eq!(
                holds(at + 1),
                is_bound_to(graph, &|_| false, &is_it),
                "{label}"
            );
        }
    }
}

/// Whether every run gets to such a state, or takes a step with such a label.
fn is_bound_to(
    graph: &Graph,
    is_goal: &dyn Fn(&meaning::Successors) -> bool,
    is_label: &dyn Fn(&str) -> bool,
) -> bool {
    let mut sure: BTreeSet<&State> = BTreeSet::new();
    loop {
        let known = sure.len();
        for (state, (depth, found)) in graph {
            let mut steps = found.steps.iter();
            let all = steps.all(|(label, to)| is_label(label) || sure.contains(to));
            if is_goal(found) || all && !found.steps.is_empty() {
                if *depth == 0 {
                    return true;
                }
                sure.insert(state);
            }
        }
        if sure.len() == known {
            return false;
        }
    }
}
