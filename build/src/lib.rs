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
mod events;
mod fragments;
mod graph;
mod language;
mod ledger;
mod link;
mod options;
mod parallel;
mod pipeline;
mod plan;
mod project;
mod story;
mod traces;

pub use answer::Answer;
pub use events::{Events, PackageReport, Reason};
pub use language::is_source_file;
pub use mcspec_explicit::{Options as Search, Progress};
pub use options::{CacheOptions, Options, Reduction};
pub use pipeline::{build, check};
pub use project::Project;
pub use story::{Ending, Step, Story};
pub use traces::remove_traces;
