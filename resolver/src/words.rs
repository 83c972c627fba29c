//! Pieces of messages.

use semver::Version;
use std::fmt::Display;

/// "`a`, `b` and `c`".
pub fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    joined(items.into_iter().map(|item| format!("`{item}`")).collect())
}

/// "1.0.0 and 1.1.0", with the middle of a long list left out.
pub fn versions<'a>(versions: impl IntoIterator<Item = &'a Version>) -> String {
    let mut versions: Vec<_> = versions.into_iter().map(Version::to_string).collect();
    if versions.len() > 7 {
        versions.splice(2..versions.len() - 4, ["...".to_owned()]);
    }
    joined(versions)
}

pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

fn joined(items: Vec<String>) -> String {
    match items.as_slice() {
        [others @ .., last] if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => items.concat(),
    }
}
