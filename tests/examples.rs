//! Pins the verdicts and the exact sizes of the packages in `examples/`.

use crate::support::{Project, repository, text};
use walkdir::WalkDir;

#[test]
fn every_example_comes_out_as_pinned() {
    let (examples, project) = (repository().join("examples"), Project::empty());
    let files = WalkDir::new(&examples).sort_by_file_name().into_iter();
    let files = files
        .filter_entry(|entry| entry.file_name() != "target")
        .flatten();
    let mut packages = Vec::new();
    for file in files.filter(|entry| entry.file_type().is_file()) {
        let path = file.path().strip_prefix(&examples).unwrap();
        project.write(path.to_str().unwrap(), std::fs::read(file.path()).unwrap());
        packages.extend(
            path.ends_with("mcspec.toml")
                .then(|| path.parent().unwrap().display().to_string()),
        );
    }
    let mut lines = Vec::new();
    for package in packages {
        let checked = project.json(&format!(
            "check --no-reduce --locked --manifest-path {package}/mcspec.toml"
        ));
        assert_eq!(checked.diagnostics(), [""; 0], "{package}");
        lines.push(format!("{package} exits with {}", checked.status));
        for (verdict, property) in checked.verdicts().iter().zip(checked.messages("property")) {
            let figures: &[&str] = match text(&property["name"]) {
                "safety" => &["states", "transitions"],
                _ => &["steps"],
            };
            let figures = figures
                .iter()
                .filter_map(|name| Some(format!(", {} {name}", property.get(name)?)));
            lines.push(format!("    {verdict}{}", figures.collect::<String>()));
        }
    }
    insta::assert_snapshot!(lines.join("\n"));
}
