//! What callers give to a front end, and what they get back.

use mcspec_ir::Expectation;
use mcspec_ir::interface::Interface;
use mcspec_ir::module::{Module, ModuleId};
use mcspec_syntax::{Diagnostic, FileId, Location, Span};
use serde::{Deserialize, Serialize};

/// One file, as far as it can be read without the modules that it uses.
pub trait Syntax: Send {
    fn diagnostics(&self) -> &[Diagnostic];

    /// The module that each needs is the one of that path or, failing that, of the path less its
    /// last segment.
    fn uses(&self) -> Vec<UsePath>;

    fn check(&self, id: &ModuleId, around: &dyn Surroundings) -> Checked;

    /// Checks each fragment in the scope of this module, which has compiled. Each gives a module
    /// with just what the fragment adds to the model.
    fn check_fragments(
        &self,
        id: &ModuleId,
        around: &dyn Surroundings,
        fragments: &[Fragment],
    ) -> Vec<Result<Module, Vec<Diagnostic>>>;

    /// Of a module that has compiled, if its source is state machines that the IR does not keep.
    fn machines(&self) -> Vec<crate::Machine> {
        Vec::new()
    }
}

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

    /// The file before this one in a model's `path`.
    fn loaded_before(&self) -> Option<&ModuleId> {
        None
    }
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
    /// What the model runs, for a language that has an `entry`. It is always given.
    Entry {
        /// `None` leaves it to the language.
        name: Option<(String, Location)>,
        /// Of the model's own module.
        file: FileId,
        inputs: Inputs,
    },
}

/// Which of the values that the environment gives are part of the state. The others are chosen
/// within a step, which only CTL can tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inputs {
    /// Those that a property reads.
    Observed,
    All,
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

impl Fragment {
    /// The text that the spans of its module are in.
    pub fn file(&self) -> FileId {
        let (Fragment::Property { file, .. }
        | Fragment::Expression { file, .. }
        | Fragment::Setting { file, .. }
        | Fragment::Entry { file, .. }) = self;
        *file
    }
}
