//! Which back ends can be asked for.

use crate::codes;
use mcspec_syntax::{Diagnostic, nearest};

pub const EXPLICIT: &str = "explicit";

const AVAILABLE: [&str; 2] = ["auto", EXPLICIT];
const LACKING: [&str; 8] = [
    "bdd", "z3", "cvc5", "nusmv", "prism", "storm", "spin", "maude",
];

pub fn require(name: &str) -> Result<(), Diagnostic> {
    if AVAILABLE.contains(&name) {
        return Ok(());
    }
    let (message, close) = if LACKING.contains(&name) {
        (
            format!("this version of mcspec has no `{name}` back end"),
            None,
        )
    } else {
        (
            format!("there is no back end `{name}`"),
            nearest(name, AVAILABLE),
        )
    };
    Err(
        Diagnostic::error(codes::BACKEND, message).help(match close {
            Some(close) => format!("did you mean `{close}`?"),
            None => format!("use `{}`", AVAILABLE.join("` or `")),
        }),
    )
}
