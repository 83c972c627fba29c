//! Objective/MC models, and their probabilities.

mod errors;
mod meaning;
mod probability;

use crate::support::{Output, Project};

/// The model `m`, with more of its table in the manifest.
fn project(source: &str, rest: &str) -> Project {
    let project = Project::empty();
    let table = format!("[[model]]\nname = 'm'\npath = 'src/m.omc'\n{rest}");
    project.manifest(&table).write("src/m.omc", source);
    project
}

/// Tables for the properties `p0`, `p1` and so on, each of this kind.
fn properties(kind: &str, formulas: &[&str]) -> String {
    let table =
        |(number, text)| format!("[[model.property]]\nname = 'p{number}'\n{kind} = '{text}'\n");
    formulas.iter().enumerate().map(table).collect()
}

#[track_caller]
fn assert_values(output: &Output, expected: &[f64]) {
    for (number, expected) in expected.iter().enumerate() {
        let property = output.property(&format!("m::p{number}"));
        let value = property["value"].as_f64().unwrap_or(f64::NAN);
        assert!(
            (value - expected).abs() < 1e-8,
            "not {expected}: {property}"
        );
    }
}
