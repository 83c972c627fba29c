use mcspec_syntax::deep_thread;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Fewer items than this for each thread are not worth starting it.
const ITEMS_PER_THREAD: usize = 4;

/// Applies `work` to each item, starting them in order, and keeps that order in the results.
pub fn map<'a, T: Sync, R: Send>(
    items: &'a [T],
    jobs: NonZeroUsize,
    work: impl Fn(&'a T) -> R + Sync,
) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let worker = || {
        let take = || {
            let index = next.fetch_add(1, Ordering::Relaxed);
            Some((index, work(items.get(index)?)))
        };
        std::iter::from_fn(take).collect::<Vec<_>>()
    };
    let threads = jobs.get().min(items.len() / ITEMS_PER_THREAD);
    let mut results = std::thread::scope(|scope| {
        // This thread does the share of one that cannot be started.
        let start = |_| deep_thread().spawn_scoped(scope, worker).ok();
        let helpers: Vec<_> = (1..threads).map_while(start).collect();
        let mut results = worker();
        for helper in helpers {
            let joined = helper.join();
            results.extend(joined.unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        }
        results
    });
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}
