//! Flags and values that several commands share.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use soundstep_harness::results::{Folder, FolderError};
use soundstep_harness::search::Search;
use soundstep_harness::{Checks, Strategy, Subject};

use super::{Context, Error};

/// Where results go without `--out`.
pub const DEFAULT_OUT: &str = "soundstep-out";

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Json,
}

/// Reads a time such as `30s`, `1h30m` or `0.5`. A bare number is seconds.
pub fn duration(text: &str) -> Result<Duration, String> {
    let bare = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    match bare.or(humantime::parse_duration(text).ok()) {
        Some(Duration::ZERO) => Err("the time must be more than zero".to_owned()),
        Some(time) => Ok(time),
        None => Err("expected a time such as 500ms, 30s, 10m or 8h".to_owned()),
    }
}

/// Reads a count such as `5000`, `5,000` or `5_000`.
pub fn count(text: &str) -> Result<u64, String> {
    let mut groups = text.split([',', '_']);
    let grouped = groups.next().is_some() && groups.all(|group| group.len() == 3);
    let number = text.replace([',', '_'], "").parse().ok().filter(|_| grouped);
    number.ok_or_else(|| "expected a whole number, such as 5000".to_owned())
}

/// Reads a number of cases that must not be zero.
pub fn some_cases(text: &str) -> Result<u64, String> {
    Some(count(text)?).filter(|&it| it > 0).ok_or_else(|| "a hunt of no cases tests nothing".to_owned())
}

fn fuel(text: &str) -> Result<u64, String> {
    Some(count(text)?).filter(|&it| it > 0).ok_or_else(|| "a case with no step tests nothing".to_owned())
}

/// Reads a number of threads.
pub fn jobs(text: &str) -> Result<NonZeroUsize, String> {
    let number = text.parse().ok().filter(|it: &NonZeroUsize| it.get() <= 1024);
    number.ok_or_else(|| "expected a number of threads from 1 to 1024".to_owned())
}

/// Reads one of `all` by its name.
pub fn named<T: Copy + Send + Sync>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().map(|&it| name(it)))
        .try_map(move |text| all.iter().copied().find(|&it| name(it) == text).ok_or("no such value"))
}

/// Reads `--checks`.
pub fn checks() -> impl TypedValueParser<Value = Checks> {
    named(Checks::ALL, Checks::name)
}

/// A seed that no earlier run is likely to have had, and short enough to type.
pub fn fresh_seed() -> u64 {
    use std::hash::{BuildHasher, RandomState};
    super::watch::seed().unwrap_or_else(|| RandomState::new().hash_one(()) % 1_000_000_000)
}

/// Locks the folder that `--out` names. If there is no `--out` and another run has the default
/// folder, it takes a numbered one beside it.
pub fn open_out(out: Option<&Path>) -> Result<Folder, FolderError> {
    let first = Folder::open(out.unwrap_or(Path::new(DEFAULT_OUT)));
    let busy = |opened: &Result<Folder, FolderError>| matches!(opened, Err(FolderError::InUse { .. }));
    if out.is_some() || !busy(&first) {
        return first;
    }
    let mut others = (2..100).map(|number| Folder::open(Path::new(&format!("{DEFAULT_OUT}-{number}"))));
    let other = others.find(|it| !busy(it)).unwrap_or(first)?;
    note!("note: {DEFAULT_OUT} is in use by another run, so this one writes to {}", other.path().display());
    Ok(other)
}

/// How cases are made and run, for every command that searches.
#[derive(Debug, Clone, Default, clap::Args)]
pub struct SearchFlags {
    /// The seed of every case [default: a new one]
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// How many threads to use [default: one for each core]
    #[arg(long, short, value_name = "N", value_parser = jobs)]
    pub jobs: Option<NonZeroUsize>,
    /// The result folder [default: soundstep-out]
    #[arg(long, short, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Make cases in only this way [default: the calculus's own mix]
    #[arg(long, value_name = "NAME", value_parser = named(Strategy::NAMED, Strategy::name))]
    pub strategy: Option<Strategy>,
    /// The step budget of a case [default: the calculus's own]
    #[arg(long, value_name = "N", value_parser = fuel)]
    pub fuel: Option<u64>,
    /// How the theorems are checked [default: incremental]
    #[arg(long, value_name = "HOW", value_parser = checks())]
    pub checks: Option<Checks>,
    /// Save a case that runs for longer as a hang, and go on [default: 10s]
    #[arg(long, value_name = "TIME", value_parser = duration)]
    pub case_timeout: Option<Duration>,
}

impl SearchFlags {
    /// The search that these flags ask for, with no budget yet. Without `--seed` it has `seed`.
    pub fn search(&self, context: &Context, subject: &Subject, seed: u64) -> Result<Search, Error> {
        let default = Search::default();
        Ok(Search {
            rules: context.rules(subject)?,
            seed: self.seed.unwrap_or(seed),
            strategy: self.strategy,
            fuel: self.fuel,
            checks: self.checks.unwrap_or_default(),
            settings: context.settings(subject),
            jobs: self.jobs.unwrap_or(default.jobs),
            patience: self.case_timeout.unwrap_or(default.patience),
            program: context.program.clone(),
            ..default
        })
    }

    /// The calculi that `name` asks for. `all` leaves out those that lack the strategy, erratum or mutant.
    pub fn subjects<'c>(&self, context: &'c Context, name: Option<&str>) -> Result<Vec<&'c Subject>, Error> {
        let all = context.chosen(name)?;
        context.settings_apply(&all)?;
        let offers = |subject: &&Subject| subject.engine().mix().iter().any(|it| Some(it.0) == self.strategy);
        if !all.iter().any(offers) {
            return Ok(all);
        }
        let (with, without): (Vec<_>, Vec<_>) = all.into_iter().partition(offers);
        without
            .iter()
            .for_each(|it| note!("note: {} is left out, as it lacks that strategy", it.info().name));
        Ok(with)
    }
}
