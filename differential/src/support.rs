use mcspec_explicit::{Codegen, Options};
use mcspec_ir::interface::Interface;
use mcspec_ir::module::ModuleId;
use mcspec_ir::{Model, Outcome, PropertyId, Unfolded, replay};
use mcspec_lang_mcs::{Found, Surroundings};
use mcspec_passes::{Builtins, Effort, Program, instantiate, prune, unfold_at, unfold_by_units};
use mcspec_syntax::{Colors, Diagnostic, Sources, render, with_deep_stack};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// Runs `test` on the model of each seed. It gives false for a model that it cannot use.
pub fn for_each_model(
    seeds: u64,
    generate: fn(&mut fastrand::Rng) -> String,
    test: impl Fn(&str, u64) -> bool + Sync,
) {
    let range = std::env::var("MCSPEC_SEEDS").map_or(0..seeds, |text| {
        let (first, end) = text.split_once("..").expect("MCSPEC_SEEDS is FIRST..END");
        first.parse().unwrap()..end.parse().unwrap()
    });
    let run = |&seed: &u64| {
        let text = generate(&mut fastrand::Rng::with_seed(seed));
        catch_unwind(AssertUnwindSafe(|| test(&text, seed))).unwrap_or_else(|panic| {
            eprintln!("seed {seed}:\n{text}");
            resume_unwind(panic)
        })
    };
    let used = with_deep_stack(|| range.clone().filter(run).count()).unwrap();
    assert!(
        used >= range.clone().count() / 3,
        "only {used} models of {range:?} were of use"
    );
}

/// There is no other module.
pub struct Alone;

impl Surroundings for Alone {
    fn find(&self, _: &[String]) -> Found {
        Found::Nothing {
            candidates: Vec::new(),
        }
    }
    fn interface(&self, _: &ModuleId) -> Option<&Interface> {
        None
    }
}

/// Before pruning.
pub fn instantiated(text: &str) -> Model {
    let mut sources = Sources::default();
    let file = sources.add("main.mcs", text);
    let explain = |errors: &[Diagnostic]| -> String {
        errors
            .iter()
            .filter(|e| e.is_error())
            .map(|e| render(e, &sources, Colors::Plain) + "\n")
            .collect()
    };
    let root = ModuleId {
        package: "random".into(),
        path: vec!["main".into()],
    };
    let parsed = mcspec_lang_mcs::parse(file, text);
    assert!(
        parsed.diagnostics().is_empty(),
        "{}",
        explain(parsed.diagnostics())
    );
    let checked = mcspec_lang_mcs::check(&parsed, &root, &Alone);
    let (module, _) = checked
        .compiled
        .unwrap_or_else(|| panic!("{}", explain(&checked.diagnostics)));
    let modules = [(root.clone(), (file, module.into()))].into();
    let builtins = Builtins {
        deadlock_free: true,
        terminates: true,
    };
    instantiate(&Program {
        modules: &modules,
        root: &root,
        fragments: &[],
        builtins,
    })
    .unwrap_or_else(|errors| panic!("{}", explain(&errors)))
}

pub fn compiled(text: &str) -> Model {
    let mut model = instantiated(text);
    prune(&mut model);
    model
}

/// By units, as the pipeline does it.
pub fn unfolded(model: &Model, effort: Effort) -> Unfolded {
    unfold_by_units(model, &|units| {
        units.iter().map(|unit| unfold_at(unit, effort)).collect()
    })
}

pub fn all_properties(model: &Model) -> Vec<PropertyId> {
    (0..model.properties.len()).map(PropertyId::new).collect()
}

pub fn options(codegen: Codegen, jobs: usize) -> Options {
    Options {
        codegen,
        jobs: jobs.try_into().unwrap(),
        ..Options::default()
    }
}

/// Each outcome with the steps of its trace, which must replay.
pub fn check(
    model: &Model,
    properties: &[PropertyId],
    effort: Effort,
    options: &Options,
) -> Vec<(Outcome, Option<usize>)> {
    let outcomes =
        mcspec_explicit::check(model, &|| unfolded(model, effort), properties, options, &())
            .unwrap();
    let replayed = |(outcome, &id): (Outcome, &PropertyId)| {
        let property = model.property(id);
        let trace = outcome.run.as_ref().map(|run| {
            replay(model, property, &outcome.verdict, run)
                .unwrap_or_else(|error| panic!("{}: {error}: {run:?}", property.name))
        });
        (outcome, trace.map(|trace| trace.length()))
    };
    outcomes.into_iter().zip(properties).map(replayed).collect()
}
