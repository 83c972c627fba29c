//! The IR-to-IR passes, in the order they run: instantiate, narrow, prune, slice, unfold. Knows no
//! language and no back end.

mod bounds;
mod extract;
mod instantiate;
mod narrow;
mod prune;
mod slice;
mod unfold;

pub use instantiate::{Builtins, Program, instantiate};
pub use narrow::narrow;
pub use prune::prune;
pub use slice::{Slice, Slicer};
pub use unfold::{Effort, unfold, unfold_at, unfold_by_units};
