//! How a command ends.

use mcspec_syntax::Diagnostic;
use std::process::ExitCode;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Success = 0,
    /// A property did not come out as expected.
    Failed = 1,
    /// The work could not be done, and the reason has been shown.
    Error = 2,
    /// No property failed, but one is undecided.
    Unknown = 3,
}

/// Errors that are still to be shown.
pub struct Failure(pub Vec<Diagnostic>);

impl Exit {
    /// A failed property still shows, but nothing looks like success.
    pub fn after_lost_report(self) -> Exit {
        match self {
            Exit::Failed => Exit::Failed,
            _ => Exit::Error,
        }
    }
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> ExitCode {
        ExitCode::from(exit as u8)
    }
}

impl From<Diagnostic> for Failure {
    fn from(error: Diagnostic) -> Failure {
        Failure(vec![error])
    }
}

impl From<Vec<Diagnostic>> for Failure {
    fn from(errors: Vec<Diagnostic>) -> Failure {
        Failure(errors)
    }
}
