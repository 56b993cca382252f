//! The record of a night: which of its parts did not run.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A part of a night that did not run, or not to its end.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Skipped {
    /// Such as "fuzz", or "hunt" and a calculus.
    pub part: String,
    /// The reason, or the error.
    pub why: String,
    /// Whether it began and went wrong.
    pub failed: bool,
    /// Whether the night meant to run it.
    #[serde(default)]
    pub planned: bool,
}

impl fmt::Display for Skipped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}: {}", if self.failed { "Failed" } else { "Skipped" }, self.part, self.why)
    }
}

/// What `soundstep nightly` adds to the records of its parts.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Night {
    /// See [`FORMAT`](super::FORMAT).
    pub format: u32,
    /// See [`TOOL`](super::TOOL).
    pub tool: String,
    /// The command that runs such a night.
    pub command: String,
    /// Whether it reached its end. If not, it is still going, or it was stopped.
    pub finished: bool,
    /// What it left out.
    pub skipped: Vec<Skipped>,
}
