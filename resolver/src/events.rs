use mcspec_syntax::{Diagnostic, Sources};

/// Hears what is going on, to show it. Nothing in this crate prints.
pub trait Events {
    /// A line in cargo's manner, such as "Updating" and "registry `team`".
    fn status(&self, _verb: &str, _message: &str) {}

    /// One that no [`Resolution`](crate::Resolution) carries.
    fn warning(&self, _warning: &Diagnostic, _sources: &Sources) {}

    /// Called often while `what` is downloaded. `total` is its size in bytes, where known.
    fn downloading(&self, _what: &str, _received: u64, _total: Option<u64>) {}

    /// The download has ended, well or not.
    fn download_ended(&self) {}
}

/// Shows nothing.
pub struct Silent;

impl Events for Silent {}
