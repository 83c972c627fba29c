//! The `.mcs` files beside this one. `//~ E0301` marks each line that must get a diagnostic.

use crate::package::Package;
use std::fs;
use std::path::Path;

const MARK: &str = "//~";

/// Each file's name and text.
pub fn all(folder: &str) -> Vec<(String, String)> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/front")
        .join(folder);
    let read = |entry: std::io::Result<fs::DirEntry>| {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_string_lossy().into_owned();
        (name, fs::read_to_string(path).unwrap())
    };
    let mut files: Vec<_> = fs::read_dir(folder).unwrap().map(read).collect();
    files.sort();
    assert!(!files.is_empty());
    files
}

#[test]
fn accepted_files_get_no_diagnostic() {
    let rendered = |(_, text): (String, String)| Package::compile(&text).rendered();
    let complaints: String = all("accepted").into_iter().map(rendered).collect();
    assert!(complaints.is_empty(), "{complaints}");
}

#[test]
fn rejected_files_get_the_marked_diagnostics_and_no_others() {
    let mut wrong = Vec::new();
    for (name, text) in all("rejected") {
        let package = Package::compile(&text);
        let mut marked: Vec<(&str, &str)> = Vec::new();
        for line in text.lines() {
            let codes = line.split_once(MARK).map_or("", |parts| parts.1);
            marked.extend(codes.split_whitespace().map(|code| (line, code)));
        }
        for diagnostic in &package.diagnostics {
            let location = diagnostic.location().unwrap();
            let number = package.sources.position(location).line;
            let line = package
                .sources
                .text(location.file)
                .lines()
                .nth(number - 1)
                .unwrap();
            match marked
                .iter()
                .position(|mark| *mark == (line, &diagnostic.code))
            {
                Some(at) => drop(marked.remove(at)),
                None => wrong.push(format!(
                    "{name}: unexpected {} {}: {line}",
                    diagnostic.code, diagnostic.message
                )),
            }
        }
        wrong.extend(
            marked
                .iter()
                .map(|(line, code)| format!("{name}: no {code}: {line}")),
        );
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn messages_read_as_recorded() {
    for (name, text) in all("rejected") {
        let unmarked = text
            .lines()
            .map(|line| line.split(MARK).next().unwrap().trim_end());
        let text = unmarked.collect::<Vec<_>>().join("\n");
        insta::assert_snapshot!(name, Package::compile(&text).rendered());
    }
}
