//! Shows what the resolver is doing.

use crate::shell::Shell;

impl mcspec_resolver::Events for Shell {
    fn status(&self, verb: &str, message: &str) {
        Shell::status(self, verb, message);
    }
}
