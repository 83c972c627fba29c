//! Manifests, workspaces, versions, the lockfile, sources, registries and publishing.
//! Knows no specification language.

mod codes;
mod events;
mod load;
pub mod manifest;
mod names;
mod words;

pub use events::{Events, Silent};
pub use load::{Package, Request, Resolution, find_manifest, load};
pub use manifest::{MANIFEST_FILE, Manifest};
pub use names::check_package_name;
pub use semver::Version;
