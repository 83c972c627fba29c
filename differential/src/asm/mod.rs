//! ASM-SL: the structured model, the unfolded one and the engine, against update sets.

mod direct;
mod generate;

use crate::naive::Space;
use crate::support::{all_properties, check, for_each_model, options, unfolded};
use direct::World;
use fastrand::Rng;
use generate::Spec;
use mcspec_explicit::Codegen;
use mcspec_front::{Found, Fragment, Inputs, Surroundings, Syntax};
use mcspec_ir::interface::Interface;
use mcspec_ir::module::ModuleId;
use mcspec_ir::{Model, State, Value, interp};
use mcspec_passes::{Builtins, Effort, Program, instantiate, narrow, prune};
use mcspec_syntax::FileId;
use std::collections::{BTreeMap, BTreeSet};

/// The dynamic functions of a state as text; `None` is a fault.
type Shown = Option<Vec<String>>;

const DYNAMIC_FUNCTIONS: usize = 9;

#[test]
fn structured_and_unfolded_steps_are_those_of_the_update_sets() {
    for_each_model(150, text, |text, seed| {
        let spec = generate::spec(&mut Rng::with_seed(seed));
        let model = compiled(
            text,
            [Inputs::Observed, Inputs::All][usize::from(seed % 3 == 0)],
        );
        let Some(space) = Space::explore(&model, 30) else {
            return false;
        };
        let forms =
            [Effort::Full, Effort::SharedInstances, Effort::Least].map(|it| unfolded(&model, it));
        let mut known = BTreeMap::from([(direct::show(&direct::initial()), direct::initial())]);
        for state in &space.states[..space.steps.len()] {
            let structured = successors(&model, state);
            for form in &forms {
                let found = successors(&form.model, &form.split(state));
                let found: BTreeSet<_> = found
                    .iter()
                    .map(|next| Some(form.join(next.as_ref()?)))
                    .collect();
                assert_eq!(found, structured, "from {:?}", model.show_state(state));
            }
            let expected = direct_successors(&spec, &model, state, &mut known);
            let found = structured
                .iter()
                .map(|next| Some(shown(&model, next.as_ref()?)));
            assert_eq!(
                found.collect::<BTreeSet<_>>(),
                expected,
                "from {:?}",
                model.show_state(state)
            );
        }
        space.states.len() > 1
    });
}

#[test]
fn compiled_code_finds_the_same_states() {
    for_each_model(100, text, |text, seed| {
        let model = compiled(
            text,
            [Inputs::Observed, Inputs::All][usize::from(seed % 3 == 0)],
        );
        let Some(space) = Space::explore(&model, 150).filter(Space::is_complete) else {
            return false;
        };
        let (verdict, steps) = space.verdict(&model.properties[0].claim);
        for effort in [Effort::Full, Effort::Least] {
            let found = check(
                &model,
                &all_properties(&model),
                effort,
                &options(Codegen::Always, 1),
            );
            let (outcome, length) = &found[0];
            assert_eq!((&outcome.verdict, *length), (&verdict, steps), "{effort:?}");
            if outcome.coverage.complete {
                assert_eq!(
                    outcome.coverage.states as usize,
                    space.states.len(),
                    "{effort:?}"
                );
            }
        }
        true
    });
}

fn text(rng: &mut Rng) -> String {
    generate::spec(rng).to_string()
}

fn successors(model: &Model, state: &[Value]) -> BTreeSet<Option<State>> {
    let ways = interp::all_ways(model, state, interp::FUEL).unwrap();
    ways.into_iter().map(|way| way.result.ok()).collect()
}

fn shown(model: &Model, state: &State) -> Vec<String> {
    let all = model.show_state(state).into_iter();
    all.take(DYNAMIC_FUNCTIONS)
        .map(|(_, value)| value)
        .collect()
}

/// In every environment that agrees with the external functions in the state, if it has any.
fn direct_successors(
    spec: &Spec,
    model: &Model,
    state: &State,
    known: &mut BTreeMap<Vec<String>, direct::State>,
) -> BTreeSet<Shown> {
    let from = known[&shown(model, state)].clone();
    let stored: BTreeMap<String, String> = model.show_state(state).into_iter().collect();
    let worlds = (0..12).map(|number| World {
        spec,
        state: &from,
        e: number / 4,
        h: [number & 1 == 1, number & 2 == 2],
        variables: BTreeMap::new(),
    });
    let agrees = |world: &World| {
        let differs =
            |table: &String| (0..2).any(|at| table.contains(&format!("{at} -> {}", !world.h[at])));
        stored.get("e").is_none_or(|e| *e == world.e.to_string())
            && !stored.get("h").is_some_and(differs)
    };
    let all = worlds.filter(agrees).flat_map(|world| world.successors());
    let mut remember = |next: direct::State| {
        let shown = direct::show(&next);
        known.insert(shown.clone(), next);
        shown
    };
    all.map(|next| next.map(&mut remember)).collect()
}

/// The one module, once it has compiled.
struct Only(Option<Interface>);

impl Surroundings for Only {
    fn find(&self, _: &[String]) -> Found {
        Found::Ambiguous(Vec::new())
    }

    fn interface(&self, _: &ModuleId) -> Option<&Interface> {
        self.0.as_ref()
    }
}

fn compiled(text: &str, inputs: Inputs) -> Model {
    let root = ModuleId {
        package: "random".into(),
        path: vec!["main".into()],
    };
    let (file, name) = (FileId(0), None);
    let parsed = mcspec_lang_asm::parse(file, text);
    let checked = parsed.check(&root, &Only(None));
    assert_eq!(checked.diagnostics, []);
    let (module, interface) = checked.compiled.unwrap();
    let entry = [Fragment::Entry { name, file, inputs }];
    let mut entry = parsed.check_fragments(&root, &Only(Some(interface)), &entry);
    let program = Program {
        modules: &[(root.clone(), (file, module.into()))].into(),
        root: &root,
        fragments: &[(file, entry.remove(0).unwrap())],
        builtins: Builtins {
            deadlock_free: false,
            terminates: false,
        },
    };
    let mut model = instantiate(&program).unwrap();
    narrow(&mut model).unwrap();
    prune(&mut model);
    model
}
