//! Manifests, workspaces, versions, the lockfile, sources, registries and publishing.
//! Knows no specification language, and prints nothing.

pub mod manifest;
pub mod ops;
pub mod publish;

mod cargo;
mod codes;
mod config;
mod context;
mod disk;
mod error;
mod events;
mod files;
mod git;
mod graph;
mod load;
mod lockfile;
mod names;
mod registry;
mod solve;
mod source;
mod store;
mod words;
mod workspace;

pub use cargo::crate_specs;
pub use config::home;
pub use events::{Events, Silent};
pub use load::{Package, Request, Resolution, find_manifest, load, workspace_root};
pub use lockfile::LOCK_FILE;
pub use manifest::{MANIFEST_FILE, Manifest};
pub use names::check_package_name;
pub use semver::Version;
