//! Runs the rules of a definition file: finds derivations, takes steps and checks claims.
//!
//! This crate serves Soundstep's other crates. Its items may change in any release.

pub mod claims;
pub mod code;
mod compile;
pub mod defined;
pub mod explain;
pub mod heap;
pub mod machine;
pub mod rehearsal;
mod seek;
pub mod solve;
mod story;
