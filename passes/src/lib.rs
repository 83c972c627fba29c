//! The IR-to-IR passes, in the order they run: instantiate, prune, unfold. Knows no language and no
//! back end.

mod instantiate;
mod prune;
mod unfold;

pub use instantiate::{Builtins, Program, instantiate};
pub use prune::prune;
pub use unfold::{Effort, unfold, unfold_at};
