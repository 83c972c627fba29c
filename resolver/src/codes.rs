//! The codes of this crate's errors, as `docs/manifest.md` lists them.

pub const SYNTAX: &str = "E0601";
pub const UNKNOWN_KEY: &str = "E0602";
pub const WRONG_TYPE: &str = "E0603";
pub const MISSING_KEY: &str = "E0604";
pub const INVALID_VALUE: &str = "E0605";
pub const DUPLICATE: &str = "E0606";
pub const CLASHING_KEYS: &str = "E0607";
pub const NEWER_FORMAT: &str = "E0608";
pub const NO_MANIFEST: &str = "E0609";
pub const WORKSPACE: &str = "E0610";

pub const NOT_FOUND: &str = "E0701";
pub const CONFLICT: &str = "E0702";
pub const CYCLE: &str = "E0703";
pub const LOCKFILE: &str = "E0704";
pub const NO_REGISTRY: &str = "E0705";
pub const REGISTRY: &str = "E0706";
pub const GIT: &str = "E0707";
pub const OFFLINE: &str = "E0708";
pub const CHECKSUM: &str = "E0709";
pub const ARCHIVE: &str = "E0710";
pub const FILES: &str = "E0711";
pub const UNPUBLISHABLE: &str = "E0712";
pub const CARGO: &str = "E0714";
pub const USAGE: &str = "E0715";

pub const NOT_A_MEMBER: &str = "W0601";
pub const UNUSED_PATCH: &str = "W0602";
pub const YANKED: &str = "W0603";
pub const LOCK_NOT_SAVED: &str = "W0604";
pub const STALE_VENDOR: &str = "W0605";
pub const UNCOMMITTED: &str = "W0606";
