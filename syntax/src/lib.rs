//! Source text, spans and diagnostics, shared by every front end. Knows no language.

mod decode;
mod diagnostic;
mod render;
mod source;
mod span;
mod stack;
mod suggest;

pub use decode::{DecodeError, MAX_FILE_BYTES, decode};
pub use diagnostic::{Diagnostic, Label, Level, Suggestion};
pub use render::{Colors, printable, render};
pub use source::{Position, Sources};
pub use span::{FileId, Location, Span};
pub use stack::{deep_thread, with_deep_stack};
pub use suggest::nearest;
