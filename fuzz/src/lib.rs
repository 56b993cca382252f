//! What the targets share. It takes the binary's list of calculi, and so builds none of its commands.

#[path = "../../src/calculi.rs"]
mod calculi;

pub use calculi::calculi;
pub use soundstep_harness::fuzz::{Target, probe};
