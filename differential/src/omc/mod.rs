//! Random Objective/MC programs: pruning keeps their behaviour, and probabilities are right.

mod chain;
mod generate;
mod probability;
mod pruning;

use mcspec_ir::module::ModuleId;
use mcspec_ir::{Expectation, Model};
use mcspec_lang_mcs::{Fragment, PropertyKind, Syntax};
use mcspec_passes::{Builtins, Program, instantiate};
use mcspec_syntax::FileId;

/// Before pruning, with an LTL property for each formula. `None` if it reads a stale local, which
/// the generator does not avoid.
fn instantiated(text: &str, formulas: &[String]) -> Option<Model> {
    let (file, around) = (FileId(0), &crate::support::Alone);
    let root = ModuleId {
        package: "random".into(),
        path: vec!["main".into()],
    };
    let parsed = mcspec_lang_omc::parse(file, text);
    assert_eq!(parsed.diagnostics(), []);
    let checked = parsed.check(&root, around);
    let mut errors = checked.diagnostics.iter();
    assert_eq!(errors.find(|error| error.code != "E1130"), None);
    let modules = [(root.clone(), (file, checked.compiled?.0.into()))].into();
    let fragment = |(number, text): (usize, &String)| Fragment::Property {
        name: format!("p{number}"),
        kind: PropertyKind::Ltl,
        expect: Expectation::Holds,
        file,
        text: text.clone(),
    };
    let fragments: Vec<Fragment> = formulas.iter().enumerate().map(fragment).collect();
    let fragments = parsed
        .check_fragments(&root, around, &fragments)
        .into_iter();
    let program = Program {
        modules: &modules,
        root: &root,
        fragments: &Vec::from_iter(fragments.map(|module| (file, module.unwrap()))),
        builtins: Builtins {
            deadlock_free: true,
            terminates: false,
        },
    };
    let mut model = instantiate(&program).unwrap();
    mcspec_lang_omc::finish(&mut model).unwrap();
    Some(model)
}

fn pruned(model: &Model) -> Model {
    let mut model = model.clone();
    mcspec_passes::prune(&mut model);
    model
}
