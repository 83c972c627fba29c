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
pub const UNCONSTRAINED: &str = "E0810";

pub const NOT_ONE_MODEL: &str = "E0901";
pub const GAVE_UP: &str = "E0903";
pub const NOT_IN_STATE: &str = "E0905";
pub const BAD_TRACE: &str = "E0910";
pub const NEWER_TRACE: &str = "E0911";
pub const FOREIGN_TRACE: &str = "E0912";
pub const NOT_A_RUN: &str = "E0913";
pub const ORACLE: &str = "E0921";
pub const BAD_ANSWER: &str = "E0922";
pub const TOO_LARGE: &str = "E0930";

pub const NEVER_FIRES: &str = "W0501";
pub const PREMISE_NEVER_TRUE: &str = "W0502";
pub const NO_FAIR_RUN: &str = "W0503";
pub const CACHE_NOT_SAVED: &str = "W0801";
pub const TRACE_NOT_SAVED: &str = "W0802";
pub const OTHER_MODEL: &str = "W0901";
pub const FAULTS_LEFT_OUT: &str = "W0902";
