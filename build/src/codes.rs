//! The codes of this crate's diagnostics. `docs/commands.md` explains each.

pub const UNREADABLE: &str = "E0801";
pub const SAME_MODULE: &str = "E0802";
pub const CYCLE: &str = "E0803";
pub const NO_SOURCE: &str = "E0804";
pub const UNSUPPORTED: &str = "E0805";
pub const BACKEND: &str = "E0806";
pub const NO_MATCH: &str = "E0807";
pub const UNKNOWN_PROPERTY: &str = "E0808";
pub const INTERNAL: &str = "E0809";
pub const UNCONSTRAINED: &str = "E0830";

pub const NEVER_FIRES: &str = "W0501";
pub const PREMISE_NEVER_TRUE: &str = "W0502";
pub const NO_FAIR_RUN: &str = "W0503";
pub const CACHE_NOT_SAVED: &str = "W0801";
pub const TRACE_NOT_SAVED: &str = "W0802";
