//! Runs the real `mcspec` on scratch projects.

mod support;

mod new;
