//! Coverage-guided search with libFuzzer.
//!
//! A fuzz target is a process of its own, which crashes on the first bug that it has not been told
//! of. The campaign starts it again after each crash. It gives the crashes, and from time to time the
//! inputs that libFuzzer kept, to the hunt as its cases: so findings and counts are a hunt's.

mod campaign;
mod probe;
mod process;
mod text;

use serde::{Deserialize, Serialize};

pub use self::campaign::{FuzzError, Fuzzing, fuzz};
pub use self::probe::probe;
use crate::header::Seed;
use crate::results::FaultKind;
use crate::run::Choices;
use crate::search::Case;
use crate::shrink::has_parser;
use crate::{Strategy, Subject};

/// What a fuzz target makes of its input.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// A program, by the hunt's `typed` or `near-miss` strategy.
    Programs,
    /// A configuration, by the hunt's `states` strategy.
    States,
    /// Source text, for the parser, the printer and the type checker.
    Text,
}

/// The bytes at the start of an input that pick its strategy, lemmas and choices.
const PREFIX: usize = 4;

impl Target {
    /// Every target.
    pub const ALL: &[Self] = &[Self::Programs, Self::States, Self::Text];

    /// The name of its binary.
    pub fn name(self) -> &'static str {
        match self {
            Self::Programs => "programs",
            Self::States => "states",
            Self::Text => "text",
        }
    }

    fn strategies(self, subject: &Subject) -> Vec<Strategy> {
        let offered = subject.engine().mix().iter().map(|&(strategy, _)| strategy);
        let own = |strategy: &Strategy| match strategy {
            Strategy::Typed | Strategy::NearMiss => self == Self::Programs,
            Strategy::States => self == Self::States,
            Strategy::Enumerate | Strategy::Breed => false,
        };
        offered.filter(own).collect()
    }

    /// Whether the calculus has the strategy or the parser that this target needs.
    #[doc(hidden)]
    pub fn suits(self, subject: &Subject) -> bool {
        if self == Self::Text { has_parser(subject) } else { !self.strategies(subject).is_empty() }
    }

    /// The case that an input stands for. Raw text is none.
    fn case(self, subject: &Subject, input: &[u8]) -> Option<Case> {
        let byte = |at: usize| input.get(at).copied().unwrap_or(0);
        let strategies = self.strategies(subject);
        let strategy = strategies[usize::from(byte(0)).checked_rem(strategies.len())?];
        Some(Case {
            seed: Seed::Input(strategy, input.get(PREFIX..).unwrap_or_default().to_vec()),
            lemmas: (u64::from(byte(1)) + 1).is_multiple_of(lemma_period(subject)),
            compare: false,
            choices: Choices::Random(u16::from_le_bytes([byte(2), byte(3)]).into()),
        })
    }
}

/// One byte of an input says whether the lemmas are checked.
fn lemma_period(subject: &Subject) -> u64 {
    subject.engine().lemma_period().min(256)
}

/// The environment of a fuzz target.
pub mod env {
    /// The path of a definition file, for the target to load.
    pub const DEFINITION: &str = "SOUNDSTEP_DEFINITION";
    /// The one claim of it to test.
    pub const CLAIM: &str = "SOUNDSTEP_CLAIM";
    /// The hash that it must have.
    pub(super) const HASH: &str = "SOUNDSTEP_HASH";
    /// The name of the calculus.
    pub const CALCULUS: &str = "SOUNDSTEP_CALCULUS";
    pub(super) const RULES: &str = "SOUNDSTEP_RULES";
    pub(super) const ERRATUM: &str = "SOUNDSTEP_ERRATUM";
    pub(super) const MUTANT: &str = "SOUNDSTEP_MUTANT";
    pub(super) const SETTINGS: &str = "SOUNDSTEP_SETTINGS";
    /// The bugs not to crash on, a line each.
    pub(super) const KNOWN: &str = "SOUNDSTEP_KNOWN";
    /// A file in which to keep the count of inputs, and the latest.
    pub(super) const LATEST: &str = "SOUNDSTEP_LATEST";
}

/// Starts the line in which a target says why it is about to crash.
const MARK: &str = "soundstep: crash: ";

/// Starts the line in which a target says why it cannot work at all.
const GAVE_UP: &str = "error: ";

/// Something wrong with an input.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
struct Crash {
    /// `None` for a broken property.
    fault: Option<FaultKind>,
    /// What tells it from other crashes, on one line.
    key: String,
    message: String,
}

impl From<crate::guard::Panic> for Crash {
    fn from(panic: crate::guard::Panic) -> Self {
        Self { fault: Some(FaultKind::Panic), key: panic.place, message: panic.message }
    }
}
