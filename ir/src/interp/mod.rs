//! The reference interpreter.
use mcspec_syntax::Location;

/// Why a step or an expression has no meaning.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub location: Location,
    /// Names the variable and the value.
    pub message: String,
}
