pub const BAD_TOKEN: &str = "E1101";
pub const UNEXPECTED: &str = "E1102";
pub const TOO_LARGE: &str = "E1103";
pub const NOT_ONE_RUN: &str = "E1104";

pub const UNKNOWN_NAME: &str = "E1110";
pub const DUPLICATE: &str = "E1111";
pub const BAD_USE: &str = "E1112";
pub const AMBIGUOUS: &str = "E1113";
pub const UNKNOWN_SETTING: &str = "E1114";

pub const MISMATCH: &str = "E1120";
pub const OUT_OF_RANGE: &str = "E1121";
pub const EMPTY_TYPE: &str = "E1122";
pub const NOT_CONSTANT: &str = "E1123";
pub const BAD_CALL: &str = "E1124";
pub const RECURSION: &str = "E1125";
pub const MISPLACED_SELECT: &str = "E1126";

/// The three constraints of the language: (a), (b) and (c).
pub const STALE_LOCAL: &str = "E1130";
pub const LOCAL_SET_IN_WHILE: &str = "E1131";
pub const SILENT_LOOP: &str = "E1132";
