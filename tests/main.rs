//! Runs the real `mcspec` on scratch projects.

mod support;

mod caching;
mod check;
mod edits;
mod examples;
mod language;
mod models;
mod modules;
mod new;
mod packages;
mod stdlib;
mod traces;
mod tutorial;
mod watch;
