//! Which language a file is in.

use crate::codes;
use camino::Utf8Path;
use mcspec_syntax::Diagnostic;

const NOT_BUNDLED: [(&str, &str); 6] = [
    ("asm", "ASM-SL"),
    ("omc", "Objective/MC"),
    ("ntif", "NTIF"),
    ("nts", "NTS"),
    ("erl", "Erlang"),
    ("core", "Core Erlang"),
];

/// Whether the extension is that of a specification language, readable or not.
pub fn is_source_file(path: &Utf8Path) -> bool {
    is_mcs(path) || other_language(path).is_some()
}

pub(crate) fn is_mcs(path: &Utf8Path) -> bool {
    has_extension(path, "mcs")
}

pub(crate) fn require_mcs(path: &Utf8Path) -> Result<(), Diagnostic> {
    if is_mcs(path) {
        return Ok(());
    }
    let message = match other_language(path) {
        Some(language) => format!("this version of mcspec cannot read {language} (`{path}`)"),
        None => format!("the extension of `{path}` names no language"),
    };
    Err(Diagnostic::error(codes::UNSUPPORTED, message).note("it reads `.mcs` files"))
}

fn other_language(path: &Utf8Path) -> Option<&'static str> {
    let mut languages = NOT_BUNDLED.iter();
    let found = languages.find(|(extension, _)| has_extension(path, extension));
    found.map(|(_, language)| *language)
}

fn has_extension(path: &Utf8Path, extension: &str) -> bool {
    path.extension()
        .is_some_and(|own| own.eq_ignore_ascii_case(extension))
}
