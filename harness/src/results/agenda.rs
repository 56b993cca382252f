//! The plan of a run. It is written before the work starts, so that what never happened can be named.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Budget, Driver, FORMAT, Shard, TOOL};

/// A kind of work. Each has a kind of record.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Work {
    /// Replaying a corpus.
    Replay,
    /// The seeded search.
    #[default]
    Hunt,
    /// A hunt under each mutant.
    Mutants,
    /// The search with libFuzzer.
    Fuzz,
}

impl Work {
    /// Every kind, in the order of a night.
    pub const ALL: &'static [Self] = &[Self::Replay, Self::Hunt, Self::Mutants, Self::Fuzz];

    /// The command that does it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Replay => "replay",
            Self::Hunt => "hunt",
            Self::Mutants => "mutants",
            Self::Fuzz => "fuzz",
        }
    }

    /// The file of its record.
    pub(super) fn file(self, calculus: &str) -> String {
        match self {
            Self::Replay => "replay.json".to_owned(),
            _ => format!("{}-{calculus}.json", self.name()),
        }
    }
}

impl From<Driver> for Work {
    fn from(driver: Driver) -> Self {
        match driver {
            Driver::Hunt => Self::Hunt,
            Driver::Fuzz => Self::Fuzz,
        }
    }
}

/// How far a task has come.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Stage {
    /// It has not ended, and may not have begun.
    #[default]
    Planned,
    /// A night left it out, and the night's record says why.
    Dropped,
    /// It has ended, and its record says how.
    Ended,
}

/// One piece of planned work, which leaves one record.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Task {
    /// What kind.
    pub work: Work,
    /// Of which calculus. It is empty for a replay.
    pub calculus: String,
    /// The seed.
    pub seed: u64,
    /// The shard, if it is one.
    pub shard: Option<Shard>,
    /// The other flags that settle its cases.
    pub flags: Vec<String>,
    /// See [`Info::fingerprint`](crate::Info::fingerprint).
    pub fingerprint: Option<String>,
    /// The definition file that the calculus was read from.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub definition: Option<crate::calculus::Provenance>,
    /// What it is allowed in all.
    pub budget: Budget,
    /// For a night's mutants: those that survive, or that do not fit in its time, are only reservations.
    pub lenient: bool,
    /// How far it has come.
    pub stage: Stage,
}

impl Task {
    /// A task with no seed, flags or budget.
    pub fn new(work: Work, calculus: &str) -> Self {
        Self { work, calculus: calculus.to_owned(), ..Self::default() }
    }

    /// Whether it is this work for this calculus.
    pub fn is(&self, work: Work, calculus: &str) -> bool {
        self.work == work && self.calculus == calculus
    }

    /// Whether the two ask for the same cases.
    pub fn same(&self, other: &Self) -> bool {
        let cases = |it: &Self| (it.seed, it.shard.unwrap_or_default());
        self.is(other.work, &other.calculus) && cases(self) == cases(other)
    }
}

impl fmt::Display for Task {
    /// Such as "the hunt of relj".
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.work {
            Work::Replay => f.write_str("the replay of the corpus"),
            Work::Hunt => write!(f, "the hunt of {}", self.calculus),
            Work::Mutants => write!(f, "the mutant table of {}", self.calculus),
            Work::Fuzz => write!(f, "the fuzzing of {}", self.calculus),
        }
    }
}

/// What a folder's verdict is about. A record that no task names is left from an earlier run.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Agenda {
    /// See [`FORMAT`].
    pub format: u32,
    /// See [`TOOL`].
    pub tool: String,
    /// When the run began, in seconds since 1970.
    pub started: u64,
    /// Whether a reservation fails it.
    pub strict: bool,
    /// Whether the folder's record of a night belongs to it.
    pub night: bool,
    /// The work. After a merge it is that of every folder.
    pub tasks: Vec<Task>,
    /// Folders that a merge was given, and that held no results.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub absent: Vec<String>,
    /// What else went wrong with the folders of a merge, a sentence each.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub lost: Vec<String>,
    /// A digest of each folder that the latest merge took in, so that its retry counts none twice.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub merged: Vec<String>,
    /// The error that ended the run.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
}

impl Agenda {
    /// The plan of a run that begins now.
    pub fn new(tasks: Vec<Task>) -> Self {
        Self { format: FORMAT, tool: TOOL.to_owned(), started: super::now(), tasks, ..Self::default() }
    }

    /// The first task that is this work for this calculus.
    pub fn task(&self, work: Work, calculus: &str) -> Option<&Task> {
        self.tasks.iter().find(|it| it.is(work, calculus))
    }
}
