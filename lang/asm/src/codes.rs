//! The codes of this crate's diagnostics. `docs/asm.md` explains each.

pub const BAD_TOKEN: &str = "E1001";
pub const SYNTAX: &str = "E1002";
pub const TOO_LARGE: &str = "E1003";
pub const UNKNOWN_NAME: &str = "E1010";
pub const DEFINED_TWICE: &str = "E1011";
pub const WRONG_KIND: &str = "E1012";
pub const NO_MODULE: &str = "E1013";
pub const BAD_PATTERN: &str = "E1014";
pub const MISMATCH: &str = "E1020";
pub const TYPE_ARGUMENTS: &str = "E1021";
pub const NEEDS_TYPE: &str = "E1022";
pub const NOT_STATIC: &str = "E1030";
pub const BAD_DEFINITION: &str = "E1031";
pub const NO_ENTRY: &str = "E1040";
pub const NO_CONSTANT: &str = "E1041";

pub const NO_UNDEF: &str = "W1001";
pub const MISNAMED_CONSTRAINT: &str = "W1002";
pub const UNREACHABLE_ARM: &str = "W1003";
