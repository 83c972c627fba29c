//! The text of the `std` package, embedded so that an installed `mcspec` needs no files.

macro_rules! modules {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!($name, ".mcs")))),*]
    };
}

/// Each module's path within `std`, and its text.
pub const MODULES: &[(&str, &str)] = modules!["queue"];
