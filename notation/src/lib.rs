//! Reads and checks a definition file, and parses and prints the terms of its language.
//!
//! This crate serves Soundstep's other crates. Its items may change in any release.

pub mod grammar;
pub mod model;
mod term;

pub use term::Term;
