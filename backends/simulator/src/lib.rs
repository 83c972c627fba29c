//! Runs a model on the reference interpreter: at random, step by step, or along a saved trace.
//! Knows no language, no file and no terminal. Call it on a deep stack.

mod action;
mod explore;
mod judge;
mod oracle;
mod order;
mod random;
mod recording;
mod replay;
mod session;
mod shrink;
mod shuffle;
mod stepper;

pub use explore::{Edge, System, explore};
pub use judge::Finding;
pub use oracle::{Oracle, Question};
pub use random::{End, Limits, Report, simulate};
pub use recording::Recording;
pub use replay::{Divergence, Replayed, Unplayable, replay};
pub use session::{Breakpoint, Offer, Pace, Pause, Query, Session};
pub use stepper::{Setting, Stop};
