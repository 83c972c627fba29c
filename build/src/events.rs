use crate::{Answer, Progress};
use mcspec_ir::module::ModuleId;
use mcspec_syntax::{Diagnostic, Sources};
use std::fmt;
use std::path::Path;

/// Hears what the pipeline does, to show it. Errors are returned instead.
pub trait Events: Sync {
    fn warning(&self, _warning: &Diagnostic, _sources: &Sources) {}

    /// The user's sources directly in this folder, which need not exist, are about to be read.
    fn reading(&self, _folder: &Path) {}

    /// A package's modules are done, well or not. Dependencies come first.
    fn compiled(&self, _package: &PackageReport) {}

    /// Work on this many properties of a model begins.
    fn checking(&self, _model: &str, _properties: usize, _sources: &Sources) {}

    /// The cache had no answer for this part of a model's check.
    fn redoing(&self, _what: &str, _reason: &Reason) {}

    /// About ten times a second in a long search.
    fn progress(&self, _model: &str, _progress: &Progress) {}

    /// The search has found that a property fails, and may go on for the others.
    fn failure_found(&self, _model: &str, _property: &str) {}

    fn answered(&self, _answer: &Answer) {}
}

pub struct PackageReport<'a> {
    pub name: &'a str,
    /// `None` for a lone file.
    pub version: Option<&'a str>,
    /// Each module in use, with the reason if it was compiled again.
    pub modules: Vec<(&'a ModuleId, Option<&'a Reason>)>,
}

/// Why something did not come from the cache.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reason {
    CacheOff,
    New,
    CompilerChanged,
    TextChanged,
    ImportsMoved,
    /// Of this module, or of one that it uses.
    InterfaceChanged(ModuleId),
    HadErrors,
    /// The property, or the part of the model that it depends on.
    ModelChanged,
    OptionsChanged,
    WasUnknown,
    EntryLost,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Reason::CacheOff => "the cache is off",
            Reason::New => "it is not in the cache",
            Reason::CompilerChanged => "mcspec has changed",
            Reason::TextChanged => "its text has changed",
            Reason::ImportsMoved => "its imports name other modules now",
            Reason::InterfaceChanged(module) => {
                return write!(f, "what it sees of `{module}` has changed");
            }
            Reason::HadErrors => "it did not compile last time",
            Reason::ModelChanged => "it, or something that it depends on, has changed",
            Reason::OptionsChanged => "the options have changed",
            Reason::WasUnknown => "it was unknown last time",
            Reason::EntryLost => "its cache entry is missing or damaged",
        })
    }
}
