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
