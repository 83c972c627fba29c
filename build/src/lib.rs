//! The mcspec pipeline as a library.
