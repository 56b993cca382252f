//! Cases that went wrong without a verdict.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

/// How a case went wrong without a verdict.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum FaultKind {
    /// The code panicked.
    Panic,
    /// The case did not end in time.
    Hang,
    /// The saved text does not fail as the generated program did.
    Replay,
    /// The stack overflowed, or the process was aborted in some other way.
    Overflow,
}

/// A fault in Soundstep or in a calculus's code. It says nothing about the rules.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fault {
    /// What happened.
    pub kind: FaultKind,
    /// Where in the code for a panic, or in which phase for an overflow. Faults of one kind and place are reported once.
    pub place: String,
    /// The panic's message, or how long the case ran.
    pub message: String,
    /// The lowest case that showed it.
    pub case: u64,
    /// How many cases did.
    pub hits: u64,
    /// Whether its program has been shrunk. Only a panic's is.
    #[serde(default)]
    pub minimised: bool,
    /// The file that holds that case.
    #[serde(serialize_with = "super::path")]
    pub file: PathBuf,
    /// All the text of that file.
    pub source: String,
}

impl Fault {
    /// The place of a [`FaultKind::Replay`] that a sample of the cases shows, and no finding.
    pub const ROUND_TRIP: &'static str = "printing and parsing";

    /// A fault of one case, with no program yet.
    pub fn new(kind: FaultKind, place: String, message: String) -> Self {
        Self {
            kind,
            place,
            message,
            case: 0,
            hits: 1,
            minimised: false,
            file: PathBuf::new(),
            source: String::new(),
        }
    }

    /// Whose code is at fault.
    pub fn culprit(&self) -> &'static str {
        // A definition has no code of its own.
        if crate::header::Header::read(&self.source)
            .is_ok_and(|it| it.is_some_and(|it| it.definition.is_some()))
        {
            return "Soundstep";
        }
        crate::guard::culprit(if self.kind == FaultKind::Panic { &self.place } else { "" })
    }
}
