//! The explicit-state model checker of mcspec.
