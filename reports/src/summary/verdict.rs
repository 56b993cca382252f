//! The verdict as a page shows it.

use serde::Serialize;
use soundstep_harness::verdict::{Kind, Remark, Verdict, Weight};

use crate::text::{grouped, name_of};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Tone {
    /// Something is wrong.
    Bad,
    /// Less was tested than was asked for.
    Warn,
    Good,
    /// Worth knowing, and no cause to doubt the verdict.
    Plain,
}

/// A sentence, and the part of the page that tells more.
#[derive(Debug, Serialize)]
pub(crate) struct Note {
    pub tone: Tone,
    pub text: String,
    pub anchor: String,
}

impl Note {
    pub fn new(tone: Tone, anchor: &str, text: String) -> Self {
        Self { tone, text, anchor: anchor.to_owned() }
    }

    fn of(remark: &Remark) -> Self {
        let tone = match remark.weight {
            Weight::Failure | Weight::Trouble => Tone::Bad,
            Weight::Shortfall | Weight::Reservation => Tone::Warn,
            Weight::Note => Tone::Plain,
        };
        Self::new(tone, &name_of(&remark.topic), remark.text.clone())
    }
}

/// The first thing that a report says, and all that qualifies it.
#[derive(Debug, Serialize)]
pub(crate) struct Banner {
    pub tone: Tone,
    pub headline: String,
    pub notes: Vec<Note>,
}

impl Banner {
    /// With a baseline, `new` is how many of the counterexamples that lacks.
    pub fn of(verdict: &Verdict, new: Option<u64>) -> Self {
        let tone = match verdict.kind {
            Kind::Counterexample | Kind::Failure | Kind::Trouble => Tone::Bad,
            Kind::Incomplete | Kind::Reservations => Tone::Warn,
            Kind::Clean => Tone::Good,
        };
        let new = match new.filter(|_| verdict.kind == Kind::Counterexample) {
            None => String::new(),
            Some(0) => ", none new".to_owned(),
            Some(new) => format!(", {} new", grouped(new)),
        };
        Self {
            tone,
            headline: format!("{}{new}", verdict.headline),
            notes: verdict.remarks.iter().map(Note::of).collect(),
        }
    }
}
