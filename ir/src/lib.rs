//! The intermediate representation that every language lowers to and every back end reads, and the
//! reference interpreter that defines it. Knows no surface syntax.

/// Declares an index into one of the IR's tables.
macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub struct $name(pub u32);

        impl $name {
            pub fn new(index: usize) -> $name {
                $name(index as u32)
            }

            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

mod changes;
mod code;
mod deferred;
mod effects;
mod event;
mod finite;
mod formula;
pub mod interface;
pub mod interp;
pub mod itf;
mod model;
pub mod module;
mod notation;
mod op;
mod outcome;
mod print;
mod replay;
mod show;
mod types;
mod unfolded;
mod value;
mod walk;

pub use changes::{Change, Edit};
pub use code::*;
pub use deferred::Deferred;
pub use effects::Effects;
pub use finite::product;
pub use formula::*;
pub use model::*;
pub use notation::{LABEL_TYPE, Notation, STORED_TYPE};
pub use op::*;
pub use outcome::*;
pub use replay::{ReplayError, conclude, replay};
pub use types::*;
pub use unfolded::*;
pub use value::*;
pub use walk::*;
