//! The codes of this front end's diagnostics. `docs/ntif.md` explains each.

pub const BAD_TOKEN: &str = "E1201";
pub const SYNTAX: &str = "E1202";
pub const TOO_LARGE: &str = "E1203";

pub const UNKNOWN_NAME: &str = "E1210";
pub const BAD_MODULE: &str = "E1211";
pub const DUPLICATE: &str = "E1212";
pub const AMBIGUOUS: &str = "E1213";
pub const NO_SYSTEM: &str = "E1214";

pub const MISMATCH: &str = "E1220";
pub const ARITY: &str = "E1221";
pub const ENDLESS_INPUT: &str = "E1222";

pub const BINDING: &str = "E1230";
pub const UNINITIALISED: &str = "E1231";
pub const TWO_COMMUNICATIONS: &str = "E1232";
pub const NO_NEXT_STATE: &str = "E1233";
pub const NOT_EXHAUSTIVE: &str = "E1234";

pub const UNREACHABLE: &str = "W1201";
pub const IDLE_GATE: &str = "W1202";
