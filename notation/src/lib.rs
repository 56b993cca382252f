//! Reads and checks a definition file, and parses and prints the terms of its language.
//!
//! This crate serves Soundstep's other crates. Its items may change in any release.

mod bindings;
mod definition;
pub mod grammar;
pub mod marks;
mod mistake;
pub mod model;
mod parse;
mod print;
mod read;
pub mod story;
mod term;
pub mod walk;

pub use definition::{Definition, Variation, VariationKind};
pub use mistake::{File, LoadError, Mistake, SyntaxError};
pub use term::Term;
