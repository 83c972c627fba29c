//! The .mcs front end of mcspec.
