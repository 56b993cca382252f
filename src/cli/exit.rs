//! How a command ends.

use std::fmt;

use soundstep_harness::results::Outcome;
use soundstep_harness::verdict::Verdict;

use super::loaded::Broken;

/// The exit code. Where several apply, the greatest in this order is given.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    /// Nothing is wrong.
    #[default]
    Fine,
    /// The run ended in one of the calculus's own errors, or out of fuel.
    Stopped,
    /// The program was rejected.
    Rejected,
    /// Bad usage, an unreadable file, a passed limit, a hunt that tested nothing, or a fault.
    Trouble,
    /// A property was violated, a corpus entry changed its result, or a mutant survived.
    Violation,
}

impl Exit {
    pub fn of(verdict: &Verdict) -> Self {
        [Self::Fine, Self::Violation]
            .into_iter()
            .find(|it| it.code() == verdict.exit)
            .unwrap_or(Self::Trouble)
    }

    pub fn code(self) -> u8 {
        match self {
            Self::Fine => 0,
            Self::Violation => 1,
            Self::Trouble => 2,
            Self::Rejected => 3,
            Self::Stopped => 4,
        }
    }
}

impl From<Outcome> for Exit {
    fn from(outcome: Outcome) -> Self {
        match outcome {
            Outcome::Value => Self::Fine,
            Outcome::Error | Outcome::OutOfFuel => Self::Stopped,
            Outcome::Violation => Self::Violation,
            Outcome::Rejected => Self::Rejected,
            Outcome::Limit | Outcome::Unknown | Outcome::Fault => Self::Trouble,
        }
    }
}

/// Why a command could not do its job. Any error converts to it, and it exits with [`Exit::Trouble`].
#[derive(Debug)]
pub struct Error(String, Option<Box<Broken>>);

impl Error {
    pub fn new(message: impl Into<String>) -> Self {
        Self(message.into(), None)
    }

    /// The error of a definition that has mistakes.
    pub fn of_definition(broken: Broken) -> Self {
        Self(broken.to_string(), Some(Box::new(broken)))
    }

    /// The mistakes in a definition, if those are what it is about.
    pub fn into_broken(self) -> Result<Broken, Self> {
        self.1.map(|it| *it).ok_or(Self(self.0, None))
    }

    /// Prints it.
    pub fn report(self) -> Exit {
        self.1.iter().for_each(|it| it.show());
        note!("error: {}", super::output::printable(&self.0));
        Exit::Trouble
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl<E: std::error::Error> From<E> for Error {
    fn from(error: E) -> Self {
        Self::new(error.to_string())
    }
}
