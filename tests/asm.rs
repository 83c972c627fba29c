//! ASM-SL, from source to verdict.

mod meaning;
mod models;
mod modules;

use crate::support::Project;

/// The package `demo`, whose model `m` is `src/main.asm`. `rest` goes on with the model's table.
fn project(text: &str, rest: &str) -> Project {
    let project = Project::empty();
    let table = format!("[[model]]\nname = \"m\"\npath = \"src/main.asm\"\n{rest}");
    project.manifest(&table).write("src/main.asm", text);
    project
}

fn property(name: &str, kind: &str, formula: &str) -> String {
    format!("[[model.property]]\nname = \"{name}\"\n{kind} = '''{formula} '''\n")
}
