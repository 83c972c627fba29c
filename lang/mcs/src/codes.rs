//! The codes of this front end's diagnostics. `docs/language.md` explains each.

pub const BAD_CHARACTER: &str = "E0101";
pub const UNTERMINATED: &str = "E0102";
pub const BAD_LITERAL: &str = "E0103";
pub const SYNTAX: &str = "E0104";
pub const FOREIGN_SYNTAX: &str = "E0105";
pub const TOO_DEEP: &str = "E0106";
pub const BAD_ATTRIBUTE: &str = "E0107";

pub const UNKNOWN_NAME: &str = "E0201";
pub const UNKNOWN_MODULE: &str = "E0202";
pub const PRIVATE: &str = "E0203";
pub const DUPLICATE: &str = "E0204";
pub const AMBIGUOUS: &str = "E0205";
pub const WRONG_KIND: &str = "E0206";
pub const UNKNOWN_SETTING: &str = "E0207";
pub const MISSING_SETTING: &str = "E0208";
pub const CYCLIC_TYPE: &str = "E0209";

pub const MISMATCH: &str = "E0301";
pub const ARITY: &str = "E0302";
pub const BAD_FIELD: &str = "E0303";
pub const BAD_OPERAND: &str = "E0304";
pub const UNKNOWN_TYPE: &str = "E0305";
pub const NOT_EXHAUSTIVE: &str = "E0306";
pub const BAD_PATTERN: &str = "E0307";
pub const INFINITE: &str = "E0308";
pub const EMPTY_TYPE: &str = "E0309";
pub const TOO_COMPLEX: &str = "E0310";

pub const NOT_ASSIGNABLE: &str = "E0401";
pub const FOREIGN_ASSIGNMENT: &str = "E0402";
pub const FORBIDDEN_EFFECT: &str = "E0403";
pub const MISPLACED_YIELD: &str = "E0404";
pub const MISPLACED_JUMP: &str = "E0405";
pub const NOT_CONSTANT: &str = "E0406";
pub const BAD_FORMULA: &str = "E0407";

pub const UNUSED_IMPORT: &str = "W0101";
pub const UNUSED_LOCAL: &str = "W0102";
pub const UNUSED_ITEM: &str = "W0103";
pub const UNREACHABLE_PATTERN: &str = "W0104";
pub const DISCARDED_VALUE: &str = "W0105";
