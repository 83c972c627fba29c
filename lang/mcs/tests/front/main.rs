//! Tests of the front end alone. What accepted models *mean* is tested with the real binary.

mod files;
mod fragments;
mod interfaces;
mod limits;
mod mutations;
mod package;
