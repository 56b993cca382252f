//! The hunt: generated cases on every core, with each failure attributed, minimised and saved.
//!
//! Batches are counted in order of case, so a record always holds exactly the first so many cases
//! of its shard. That is what makes it the same at any number of threads, and safe to resume.

mod agreement;
mod campaign;
mod case;
mod crew;
mod faults;
pub(crate) mod ledger;
mod sample;
pub(crate) mod store;
mod suspects;
mod tally;
mod worker;

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

pub use agreement::{Agreement, Disagreement, compare_checks};
pub use campaign::{hunt, prepare};
pub use case::Case;
pub use sample::{Sampled, sample};
pub use suspects::{Lineup, Suspect, Suspects};

pub use store::planned_alike;

use crate::results::{
    Budget, Driver, Folder, FolderError, Hunt, RuleNames, Shard, Task, UnknownSwitch, Work,
};
use crate::{Checks, Strategy, Subject};

/// What ends a hunt before its budget does.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Until {
    /// Nothing.
    #[default]
    Spent,
    /// The first failing case.
    Finding,
    /// The first case that fails only with the mutant.
    Kill,
}

/// What to hunt.
#[derive(Debug, Clone)]
pub struct Search {
    /// The rules in force.
    pub rules: RuleNames,
    /// The seed of every case.
    pub seed: u64,
    /// Which of the cases to run.
    pub shard: Option<Shard>,
    /// The one strategy to use, or `None` for the calculus's own mix.
    pub strategy: Option<Strategy>,
    /// The step budget of a case, or `None` for the calculus's own.
    pub fuel: Option<u64>,
    /// How the theorems are checked.
    pub checks: Checks,
    /// Values for the calculus's own options.
    pub settings: Vec<(String, String)>,
    /// When it ends. The time is for this call alone. With no bound, only a signal ends it.
    pub budget: Budget,
    /// In a mutant table, the budget of a mutant that is declared harmless, if it is to differ.
    pub harmless: Option<Budget>,
    /// What ends it sooner.
    pub until: Until,
    /// How many threads run cases.
    pub jobs: NonZeroUsize,
    /// A case that runs for longer has hung.
    pub patience: Duration,
    /// Whether to go on from the folder's record, if it has one.
    pub resume: bool,
    /// Whether a reservation fails it.
    pub strict: bool,
    /// Under which driver the record is kept.
    pub driver: Driver,
    /// Cases to run in place of the seed's, such as a fuzzer's.
    pub given: Option<Arc<[Case]>>,
    /// The name of the binary, for the command that reproduces the hunt.
    pub program: String,
}

impl Default for Search {
    fn default() -> Self {
        Self {
            rules: RuleNames::default(),
            seed: 0,
            shard: None,
            strategy: None,
            fuel: None,
            checks: Checks::default(),
            settings: Vec::new(),
            budget: Budget::default(),
            harmless: None,
            until: Until::default(),
            jobs: std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN),
            patience: crate::guard::PATIENCE,
            resume: false,
            strict: false,
            driver: Driver::default(),
            given: None,
            program: "soundstep".to_owned(),
        }
    }
}

impl Search {
    /// The task of a plan that is this search of `subject`.
    pub fn task(&self, work: Work, subject: &Subject) -> Task {
        let (info, &Self { seed, shard, budget, .. }) = (subject.info(), self);
        Task {
            seed,
            shard,
            budget,
            flags: self.flags(),
            fingerprint: info.fingerprint.clone(),
            definition: info.provenance.clone(),
            ..Task::new(work, info.name)
        }
    }

    /// The flags that settle its cases, but for the seed, the shard and the budget.
    pub(crate) fn flags(&self) -> Vec<String> {
        let mut flags = self.rules.flags();
        let checks = Some(self.checks).filter(|&it| it != Checks::default());
        let optional = [
            ("strategy", self.strategy.map(|it| it.name().to_owned())),
            ("fuel", self.fuel.map(|it| it.to_string())),
            ("checks", checks.map(|it| it.name().to_owned())),
        ];
        let given = optional.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?)));
        flags.extend(
            given.chain(self.settings.clone()).flat_map(|(name, value)| [format!("--{name}"), value]),
        );
        flags
    }
}

/// `words` as a shell command.
pub fn shell_command(words: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let quote = |word: &str| {
        let plain =
            !word.is_empty() && word.chars().all(|it| it.is_alphanumeric() || "-_./=,:+@".contains(it));
        if plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
    };
    words.into_iter().map(|word| quote(word.as_ref())).collect::<Vec<_>>().join(" ")
}

/// How a hunt meets the world. By default it saves nothing, shows nothing and heeds no signal.
#[derive(Default)]
pub struct Surroundings<'a> {
    /// Where it keeps its record and findings.
    pub folder: Option<&'a Folder>,
    /// Once this is set it ends soon, with complete results.
    pub interrupt: Option<&'a AtomicBool>,
    /// Sees the record some ten times a second, and at each new finding or fault.
    pub progress: Option<&'a dyn Fn(&Hunt)>,
}

/// Why a hunt could not run, or could not go on.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs)]
pub enum SearchError {
    #[error(transparent)]
    Folder(#[from] FolderError),
    /// The folder failed part of the way. The record is whole, so that its findings can be shown.
    #[error("{error}")]
    Unsaved { error: FolderError, hunt: Box<Hunt> },
    #[error(transparent)]
    Switch(#[from] UnknownSwitch),
    #[error("{calculus} has no strategy `{wanted}`; it has {offered}")]
    Strategy { calculus: &'static str, wanted: &'static str, offered: String },
    #[error("{0}")]
    NotReady(String),
    #[error("cannot resume with different settings: the folder has {saved}, and this command has {wanted}")]
    Resume { saved: String, wanted: String },
    #[error("cannot start a thread: {0}; try fewer --jobs")]
    Threads(String),
}
