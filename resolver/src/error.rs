//! Every failure is a list of diagnostics.

use crate::codes;
use camino::Utf8Path;
use mcspec_syntax::{Diagnostic, Location, nearest};
use std::fmt::Display;

pub type Result<T, E = Vec<Diagnostic>> = std::result::Result<T, E>;

pub fn fail<T>(error: Diagnostic) -> Result<T> {
    Err(vec![error])
}

/// For `map_err`: the file system refused to `verb` this path.
pub fn cannot<E: Display>(verb: &str, path: &Utf8Path) -> impl Fn(E) -> Vec<Diagnostic> {
    move |why| {
        let message = format!("cannot {verb} `{path}`: {why}");
        vec![Diagnostic::error(codes::FILES, message)]
    }
}

/// For `map_err`: points the errors that have no place yet at the line that led to them.
pub fn placed(at: Location) -> impl Fn(Vec<Diagnostic>) -> Vec<Diagnostic> {
    move |errors| {
        let place = |error: Diagnostic| match error.location() {
            Some(_) => error,
            None => error.label(at, ""),
        };
        errors.into_iter().map(place).collect()
    }
}

/// Adds the name that `typed` most likely misspells, if there is one.
pub fn with_nearest<'a>(
    error: Diagnostic,
    typed: &str,
    names: impl IntoIterator<Item = &'a str>,
) -> Diagnostic {
    match nearest(typed, names) {
        Some(name) => error.help(format!("did you mean `{name}`?")),
        None => error,
    }
}
