//! Ctrl-C: the first asks the work in hand to stop, and any other ends the process.

use crate::shell::lock;
use std::sync::{Mutex, Once};

/// What shells report for a process that SIGINT ended.
const INTERRUPTED: i32 = 130;

static RESPONSE: Mutex<Option<Box<dyn FnOnce() + Send>>> = Mutex::new(None);

/// Withdraws the response when dropped.
#[must_use]
pub struct Armed(());

pub fn arm(response: impl FnOnce() + Send + 'static) -> Armed {
    static HANDLER: Once = Once::new();
    *lock(&RESPONSE) = Some(Box::new(response));
    HANDLER.call_once(|| {
        // If this fails, Ctrl-C still ends the process.
        let _ = ctrlc::set_handler(|| match lock(&RESPONSE).take() {
            Some(respond) => respond(),
            None => std::process::exit(INTERRUPTED),
        });
    });
    Armed(())
}

impl Drop for Armed {
    fn drop(&mut self) {
        lock(&RESPONSE).take();
    }
}
