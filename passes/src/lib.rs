//! The IR-to-IR passes of mcspec.
