//! The content-addressed store of mcspec.
