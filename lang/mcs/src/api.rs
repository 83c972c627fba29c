//! What callers give to the front end, and what they get back.

use mcspec_ir::Expectation;
use mcspec_ir::interface::Interface;
use mcspec_ir::module::{Module, ModuleId};
use mcspec_syntax::{Diagnostic, FileId, Location, Span};
use serde::{Deserialize, Serialize};

/// The module part of a `use`, or the module part and one item name.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct UsePath {
    pub segments: Vec<String>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Found {
    Module(ModuleId),
    /// With the paths of all modules in reach, for suggestions.
    Nothing {
        candidates: Vec<String>,
    },
    Ambiguous(Vec<ModuleId>),
}

/// The other modules, as the one being compiled sees them.
pub trait Surroundings {
    /// The module whose whole path is exactly `segments`.
    fn find(&self, segments: &[String]) -> Found;

    /// Of any module that the one being compiled uses, directly or not. `None` if it had errors,
    /// which are already reported.
    fn interface(&self, module: &ModuleId) -> Option<&Interface>;
}

#[derive(Clone, Debug)]
pub struct Checked {
    /// `None` if this module or one that it uses has an error.
    pub compiled: Option<(Module, Interface)>,
    /// All in the module's own file, and without those of the parser.
    pub diagnostics: Vec<Diagnostic>,
}

/// A piece of source from the manifest or the command line.
#[derive(Clone, Debug)]
pub enum Fragment {
    Property {
        name: String,
        kind: PropertyKind,
        expect: Expectation,
        file: FileId,
        text: String,
    },
    /// An expression of any type, to evaluate in a state. It gives one property of this name,
    /// whose `Claim::Invariant` only holds the expression and is never checked.
    Expression {
        name: String,
        file: FileId,
        text: String,
    },
    Setting {
        /// Such as `N` or `ring::N`.
        name: String,
        name_at: Location,
        file: FileId,
        value: SettingText,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PropertyKind {
    Invariant,
    Reachable,
    Ltl,
    Ctl,
}

#[derive(Clone, Debug)]
pub enum SettingText {
    /// An expression or, for a type parameter, a type. For a `str` constant, text that is no
    /// string literal stands for itself.
    Code(String),
    /// Itself for a `str` constant, and otherwise read as `Code`.
    Text(String),
}
