//! What every front end shares: the calls that it answers, and the temporal formulas of the
//! manifest. Knows no one language.

mod api;
mod formula;
mod machine;
mod probability;

pub use api::*;
pub use formula::{Tense, parse_formula};
pub use machine::{Machine, MachineState, Rule};
pub use probability::{PathFormula, parse_probability};
