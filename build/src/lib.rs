//! The pipeline as a library: [`build`] or [`check`] a [`Project`], and hear its [`Events`].
//! Knows no terminal. Call it on a deep stack (`mcspec_syntax::with_deep_stack`).

pub mod release;

mod answer;
mod backend;
mod cache;
mod catalog;
mod check;
mod codes;
mod compile;
mod decide;
mod doubts;
mod draw;
mod emit;
mod events;
mod export;
mod fragments;
mod graph;
mod language;
mod ledger;
mod link;
mod loaded;
mod machines;
mod options;
mod parallel;
mod pipeline;
mod plan;
mod probability;
mod project;
mod signatures;
mod simulate;
mod story;
mod traces;

pub use answer::Answer;
pub use draw::{Medium, View, draw};
pub use emit::{Artifact, Stage, emit};
pub use events::{Events, PackageReport, Reason};
pub use export::export_aut;
pub use language::is_source_file;
pub use loaded::{Loaded, QueryKind};
pub use mcspec_explicit::{Options as Search, Progress};
pub use options::{CacheOptions, Options, Reduction};
pub use pipeline::{build, check};
pub use probability::show_probability;
pub use project::Project;
pub use simulate::{Answers, ProcessOracle, Request, SavedTrace, Simulation, simulate};
pub use story::{Ending, Step, Story};
pub use traces::remove_traces;
