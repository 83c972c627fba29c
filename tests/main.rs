//! Runs the real `mcspec` on scratch projects.

mod support;

mod asm;
mod caching;
mod check;
mod edits;
mod examples;
mod inspecting;
mod language;
mod models;
mod modules;
mod new;
mod ntif;
mod omc;
mod oracles;
mod packages;
mod replaying;
mod simulation;
mod stdlib;
mod stepping;
mod traces;
mod tutorial;
mod verdicts;
mod watch;
