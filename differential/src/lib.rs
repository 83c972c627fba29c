//! Seeded random models, on which every pass and engine must agree with the reference interpreter.
//!
//! `MCSPEC_SEEDS=FIRST..END` runs other seeds than the usual few. A failure prints its seed and its
//! model.
#![cfg(test)]

mod asm;
mod engine;
mod generate;
mod naive;
mod ntif;
mod omc;
mod passes;
mod simulating;
mod slicing;
mod support;
mod temporal;
