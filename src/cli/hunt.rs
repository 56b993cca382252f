//! `soundstep hunt`.

use std::path::Path;
use std::time::Duration;

use soundstep_harness::Subject;
use soundstep_harness::results::{Budget, Driver, Folder, Hunt, Results, Shard, Status};
use soundstep_harness::search::{self, Search, SearchError, Surroundings, Until};

use super::flags::{self, DEFAULT_OUT, Format, SearchFlags};
use super::output::Progress;
use super::{Context, Error, Exit, output, report, summary};

const DEFAULT_TIME: Duration = Duration::from_secs(10);

/// Search for programs that break the theorems
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  soundstep hunt all --time 1m\n  \
    soundstep hunt --rules published --seed 1 --cases 100000 --out results")]
pub struct Args {
    /// A calculus, or all [default: the first]
    #[arg(value_name = "CALCULUS")]
    name: Option<String>,
    /// Stop after this many cases of each calculus, counting those of every shard
    #[arg(long, value_name = "N", value_parser = flags::count)]
    cases: Option<u64>,
    /// Stop after this long, shared among the calculi [default without --cases: 10s]
    #[arg(long, value_name = "TIME", value_parser = flags::duration)]
    time: Option<Duration>,
    /// Stop at the first finding
    #[arg(long)]
    stop_at_first: bool,
    /// Run only share I of N, from 0; without --seed, the seed is 0
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Go on from the last checkpoint in the result folder, if it has one
    #[arg(long)]
    resume: bool,
    #[command(flatten)]
    flags: SearchFlags,
    /// Text, or one JSON object a calculus
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Args {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let out = self.flags.out.as_deref().or(self.resume.then_some(Path::new(DEFAULT_OUT)));
        let subjects = self.subjects(context, out)?;
        // Shards must agree on their seed, and have no way to agree on a new one.
        let seed = if self.shard.is_some() { 0 } else { flags::fresh_seed() };
        let searches = subjects.iter().map(|subject| self.flags.search(context, subject, seed));
        let searches = searches.collect::<Result<Vec<_>, _>>()?;
        context.interrupt();
        let folder = flags::open_out(out)?;
        report::after(context, &folder, || {
            let mut exit = Exit::Fine;
            let mut rest = subjects.iter().zip(searches);
            for (subject, search) in rest.by_ref() {
                let search = self.complete(search, subject, &folder, subjects.len())?;
                let hunt = hunt(context, subject, &search, &folder)?;
                print(&hunt, self.format)?;
                exit = exit.max(verdict(&hunt));
                if hunt.status == Status::StoppedAtFirst || context.interrupted() {
                    break;
                }
            }
            rest.for_each(|(subject, _)| note!("note: it stopped before {}", subject.info().name));
            Ok(exit)
        })
    }

    /// The calculi to hunt. A resume that names none takes those that the folder has.
    fn subjects<'c>(&self, context: &'c Context, out: Option<&Path>) -> Result<Vec<&'c Subject>, Error> {
        let unnamed = self.resume && self.name.is_none() && context.common.calculus.is_none();
        let saved = out.filter(|_| unnamed).and_then(|out| Results::read(out).ok()).unwrap_or_default().hunts;
        let begun = |subject: &&Subject| {
            saved.iter().any(|it| it.driver == Driver::Hunt && it.calculus == subject.info().name)
        };
        let begun: Vec<_> = context.subjects.iter().filter(begun).collect();
        if begun.is_empty() { self.flags.subjects(context, self.name.as_deref()) } else { Ok(begun) }
    }

    /// Gives the search its budget: one of `shares` equal parts, or what is left of a resumed hunt's.
    fn complete(
        &self,
        search: Search,
        subject: &Subject,
        folder: &Folder,
        shares: usize,
    ) -> Result<Search, Error> {
        let saved =
            self.resume.then(|| folder.read_hunt(Driver::Hunt, subject.info().name)).transpose()?.flatten();
        if self.resume && saved.is_none() {
            note!(
                "note: {} has no hunt of {} to resume, so one begins",
                folder.path().display(),
                subject.info().name
            );
        }
        let share = |time: Duration| time.as_secs_f64() / shares as f64;
        let budget = match (&saved, self.cases, self.time) {
            (Some(saved), None, None) => Budget {
                seconds: saved.budget.seconds.map(|it| (it - saved.seconds).max(0.0)),
                ..saved.budget
            },
            (None, None, None) => Budget { cases: None, seconds: Some(share(DEFAULT_TIME)) },
            (_, cases, time) => Budget { cases, seconds: time.map(share) },
        };
        Ok(Search {
            seed: self.flags.seed.or(saved.map(|it| it.seed)).unwrap_or(search.seed),
            budget,
            until: if self.stop_at_first { Until::Finding } else { Until::Spent },
            shard: self.shard,
            resume: self.resume,
            ..search
        })
    }
}

/// Hunts into `folder` with a progress bar, until the search ends or a signal comes.
pub fn hunt(context: &Context, subject: &Subject, search: &Search, folder: &Folder) -> Result<Hunt, Error> {
    let bar = Progress::new(subject.info().name);
    let progress = |hunt: &Hunt| {
        let cases =
            hunt.budget.cases.map(|it| hunt.cases as f64 / hunt.shard.unwrap_or_default().share(it) as f64);
        let time = hunt.budget.seconds.map(|it| hunt.seconds / it);
        let counts = [(hunt.cases, "case"), (hunt.steps, "step"), (hunt.findings.len() as u64, "finding")];
        let message = counts.map(|(count, what)| summary::counted(count, what)).join(", ");
        bar.show(cases.unwrap_or(0.0).max(time.unwrap_or(0.0)), message);
    };
    let around = Surroundings {
        folder: Some(folder),
        interrupt: Some(context.interrupt()),
        progress: Some(&progress),
    };
    search::hunt(subject, search, &around).map_err(|error| {
        if let SearchError::Unsaved { hunt, .. } = &error {
            bar.around(|| note!("{}", summary::hunt(hunt)));
        }
        error.into()
    })
}

/// Prints the record of a hunt.
pub fn print(hunt: &Hunt, format: Format) -> Result<(), Error> {
    match format {
        Format::Text => say!("{}", summary::hunt(hunt)),
        Format::Json => {
            output::json(hunt)?;
            if verdict(hunt) == Exit::Trouble || !hunt.missing.is_empty() {
                note!("error: {}: {}", hunt.calculus, summary::verdict(hunt));
            }
        }
    }
    Ok(())
}

/// The exit code for the record of a hunt.
pub fn verdict(hunt: &Hunt) -> Exit {
    if !hunt.findings.is_empty() {
        Exit::Violation
    } else if !hunt.faults.is_empty()
        || !hunt.missing.is_empty()
        || (hunt.tested() == 0 && hunt.texts_only().is_none())
    {
        Exit::Trouble
    } else {
        Exit::Fine
    }
}
