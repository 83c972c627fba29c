//! `[[model]]`, `--model` and `--set`.

use crate::support::{COUNTER, Output, Project};

/// Each model as `name states`.
fn sizes(checked: &Output) -> Vec<String> {
    let properties = checked.messages("property");
    let safety = properties.iter().filter(|p| p["name"] == "safety");
    safety
        .map(|p| format!("{} {}", p["model"].as_str().unwrap(), p["states"]))
        .collect()
}

fn two_families() -> Project {
    let project = Project::with_main(COUNTER);
    project.write(
        "models/grid.mcs",
        "const W: int; const H: int;
         var x: 0..W = any; var y: 0..H = any;
         action stay() { x = x; y = y; }",
    );
    project.manifest(
        "[[model]]\nname = 'counter'\nconstants = { TOP = 9 }
         [[model]]\nname = 'grid'\npath = './models/grid.mcs'\nmatrix = { W = [2, 3], H = [5, 7] }",
    );
    project
}

#[test]
fn a_matrix_makes_one_model_for_each_combination() {
    let checked = two_families().json("check safety --no-reduce").exits(0);
    let expected = [
        "counter 10",
        "grid[W=2,H=5] 10",
        "grid[W=2,H=7] 14",
        "grid[W=3,H=5] 15",
        "grid[W=3,H=7] 21",
    ];
    assert_eq!(sizes(&checked), expected);
}

#[test]
fn a_model_is_picked_with_or_without_its_values() {
    let project = two_families();
    assert_eq!(
        sizes(&project.json("check --no-reduce --model grid")).len(),
        4
    );
    let one = project.json("check --no-reduce --model grid[W=3,H=5]");
    assert_eq!(sizes(&one), ["grid[W=3,H=5] 15"]);
}

#[test]
fn set_overrides_constants_and_matrices_in_the_models_that_have_the_name() {
    let checked = two_families().json("check safety --no-reduce --set TOP=1 --set W=1 --set TOP=4");
    assert_eq!(
        sizes(&checked.exits(0)),
        ["counter 5", "grid[W=1,H=5] 5", "grid[W=1,H=7] 7"]
    );
}

#[test]
fn set_of_a_name_that_no_model_has_is_an_error() {
    let project = two_families();
    project
        .run("check --set TOPP=1")
        .exits(2)
        .says("--set TOPP=1");
    project.run("check --model grid --set TOP=1").exits(2);
    let mistyped = project.json("check --set W=true").exits(2);
    assert_eq!(mistyped.diagnostics().len(), 1, "{mistyped:?}");
}

#[test]
fn set_reaches_only_the_models_that_use_the_module() {
    let project = Project::with_main("use size; var n: 0..size::N = any; action stay() { n = n; }");
    project.write("src/size.mcs", "pub const N: int = 2;");
    project.write("src/other.mcs", COUNTER);
    project.manifest("[[model]]\nname = 'a'\n[[model]]\nname = 'b'\npath = 'src/other.mcs'");
    let checked = project
        .json("check safety --no-reduce --set size::N=6")
        .exits(0);
    assert_eq!(sizes(&checked), ["a 6", "b 4"]);
    project.run("check --model b --set size::N=6").exits(2);
}

#[test]
fn expectations_turn_the_outcome_round() {
    let project = Project::with_main(COUNTER);
    project.manifest(
        "[[model]]\nname = 'm'\ntermination = true\ndeadlock = false
         [[model.property]]\nname = 'settles'\nltl = 'F G {n == 0}'\nexpect = 'violated'
         [model.expect]\nsmall = 'violated'\nterminates = 'violated'",
    );
    let checked = project.json("check").exits(0);
    let expected = [
        "m::safety holds",
        "m::terminates violated",
        "m::small violated",
        "m::full holds",
        "m::settles violated",
    ];
    assert_eq!(checked.verdicts(), expected);

    project.edit("mcspec.toml", "small =", "safety =");
    project
        .run("check safety")
        .exits(1)
        .says("expected `violated`, but no step faults");
    project.edit("mcspec.toml", "safety =", "smell =");
    let misspelt = project.json("check").exits(2).says("did you mean `small`?");
    assert_eq!(misspelt.diagnostics(), ["E0808 mcspec.toml:13"]);
}

#[test]
fn an_error_in_the_last_model_comes_before_any_search() {
    let project = two_families();
    project.edit("mcspec.toml", "H = [5, 7]", "H = [5, 0]");
    let checked = project
        .json("check")
        .exits(2)
        .says("in model `grid[W=2,H=0]`");
    assert_eq!(
        (checked.diagnostics().len(), checked.verdicts().len()),
        (1, 0)
    );
}

#[test]
fn what_an_mcs_model_cannot_use_is_refused_where_it_is_written() {
    let project = Project::with_main(COUNTER);
    let cases = [
        ("path = 'src/nothing.mcs'", "E0804 mcspec.toml:6"),
        ("path = 'src/plant.nts'", "E0805 mcspec.toml:6"),
        (
            "path = ['src/main.mcs', 'src/b.mcs']",
            "E0805 mcspec.toml:6",
        ),
        ("entry = 'Main'", "E0805 mcspec.toml:6"),
    ];
    for (keys, error) in cases {
        project.manifest(&format!("[[model]]\nname = 'm'\n{keys}"));
        assert_eq!(project.json("check").exits(2).diagnostics(), [error]);
    }
}

#[test]
fn what_only_a_formula_of_the_manifest_uses_is_not_called_unused() {
    let project = Project::with_main(&format!("{COUNTER} fn is_low() -> bool {{ n <= TOP }}"));
    assert_eq!(project.json("build").exits(0).diagnostics().len(), 1);
    project
        .manifest("[[model]]\nname = 'm'\n[[model.property]]\nname = 'p'\ninvariant = 'is_low()'");
    assert_eq!(project.json("build").exits(0).diagnostics(), [""; 0]);
}
