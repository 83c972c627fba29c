//! Starter packages for mcspec.
