//! The text of the `std` package, embedded so that an installed `mcspec` needs no files.

macro_rules! modules {
    ($($first:ident $(:: $rest:ident)*),* $(,)?) => {
        &[$((
            concat!(stringify!($first) $(, "::", stringify!($rest))*),
            include_str!(concat!(stringify!($first) $(, "/", stringify!($rest))*, ".mcs")),
        )),*]
    };
}

/// Each module's path within `std`, such as `channel::fifo`, and its text.
pub const MODULES: &[(&str, &str)] = modules![
    barrier,
    channel::duplicating,
    channel::fifo,
    channel::lossy,
    channel::unordered,
    crash,
    graph,
    lamport_clock,
    list,
    map,
    multiset,
    mutex,
    network,
    option,
    queue,
    quorum,
    relation,
    semaphore,
    set,
    vector_clock,
];
