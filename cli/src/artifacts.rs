//! Puts out the texts that `build --emit`, `graph` and `export` make.

use crate::flags::Format;
use crate::shell::Shell;
use crate::units::count;
use camino::Utf8Path;
use mcspec_build::Artifact;
use mcspec_syntax::{Diagnostic, printable};
use serde_json::{Map, json};

/// For people, with a heading.
pub fn show_listing(artifact: &Artifact, shell: &Shell) {
    if shell.format == Format::Json {
        return shell.json(&message(artifact, ("text", &artifact.text)));
    }
    let Artifact { kind, subject, .. } = artifact;
    let text = format!(
        "// {subject} ({kind}): {}\n{}\n",
        sizes(artifact),
        artifact.text
    );
    shell.print(&printable(&text));
}

/// For another tool: to a file, or else alone on standard output.
pub fn deliver(
    artifact: &Artifact,
    to: Option<&Utf8Path>,
    shell: &Shell,
) -> Result<(), Diagnostic> {
    let content = match to {
        None => ("text", artifact.text.as_str()),
        Some(path) => {
            write(path, &format!("{}\n", artifact.text))?;
            shell.status("Wrote", &format!("{path} ({})", sizes(artifact)));
            ("path", path.as_str())
        }
    };
    match (shell.format, to) {
        (Format::Json, _) => shell.json(&message(artifact, content)),
        (Format::Human, None) => shell.print(&artifact.text),
        (Format::Human, Some(_)) => {}
    }
    Ok(())
}

/// Never over a source file or a manifest, which a slip of the hand could name.
pub fn write(path: &Utf8Path, text: &str) -> Result<(), Diagnostic> {
    let cannot = |why: &str| Diagnostic::error("E0831", format!("cannot write `{path}`: {why}"));
    if mcspec_build::is_source_file(path) || path.file_name() == Some("mcspec.toml") {
        return Err(cannot("that is the name of a source"));
    }
    std::fs::write(path, text).map_err(|error| cannot(&error.to_string()))
}

fn sizes(artifact: &Artifact) -> String {
    let counts = artifact.counts.iter();
    Vec::from_iter(counts.map(|&(noun, number)| count(number as u64, noun))).join(", ")
}

fn message(artifact: &Artifact, (key, content): (&str, &str)) -> serde_json::Value {
    let counts = artifact.counts.iter();
    let counts = counts.map(|(noun, number)| (noun.replace(' ', "_") + "s", json!(number)));
    json!({
        "reason": "artifact",
        "kind": artifact.kind,
        "subject": artifact.subject,
        "counts": Map::from_iter(counts),
        key: content,
    })
}
