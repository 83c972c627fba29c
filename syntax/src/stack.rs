use std::thread;

/// Trees are walked by recursion, and every limit on nesting is chosen to fit in this much.
/// Only the pages that are touched take memory.
const STACK_BYTES: usize = 256 << 20;

/// A builder for any thread that walks syntax, IR or values.
pub fn deep_thread() -> thread::Builder {
    thread::Builder::new().stack_size(STACK_BYTES)
}

/// Runs `work` on a [`deep_thread`] and waits for it.
pub fn with_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> std::io::Result<T> {
    thread::scope(|scope| {
        let finished = deep_thread().spawn_scoped(scope, work)?.join();
        Ok(finished.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
