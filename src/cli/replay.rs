//! `soundstep replay`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use soundstep_harness::corpus::{self, Overrides};
use soundstep_harness::header::Header;
use soundstep_harness::limits::STACK_BYTES;
use soundstep_harness::results::{self, Folder, Replay, ReplayRow, Results, Stage, Task, Verdict, Work};
use soundstep_harness::verdict;

use super::flags::Format;
use super::session::Session;
use super::{Context, Error, Exit, locate, output, summary};

/// Where the corpus is, unless a path is given.
pub const DEFAULT_CORPUS: &str = "corpus";
/// Each thread reserves a large stack, and a capped address space has room for few.
const MOST_THREADS: usize = 8;

/// Check corpus entries against the result that each records
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  soundstep replay\n  soundstep replay soundstep-out/findings --rules repaired"
)]
pub struct Args {
    /// Entries, or folders of them [default: corpus]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Keep the table in this result folder, for the report
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Text, or one JSON object an entry
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Args {
    pub fn run(mut self, context: &Context) -> Result<Exit, Error> {
        if self.paths.is_empty() {
            if !Path::new(DEFAULT_CORPUS).is_dir() {
                return Err(Error::new("there is no folder `corpus` here; name the entries to replay"));
            }
            self.paths.push(DEFAULT_CORPUS.into());
        }
        let (calculus, settings) = (context.common.calculus.clone(), context.given_settings.clone());
        let replay =
            replay(context, &self.paths, &Overrides { calculus, rules: context.given_rules()?, settings })?;
        for row in &replay.rows {
            match self.format {
                Format::Text => say!("{}", line(row)),
                Format::Json => output::json(row)?,
            }
        }
        match self.format {
            Format::Text => say!("{}", closing(&replay)),
            Format::Json => note!("{}", closing(&replay)),
        }
        let Some(out) = &self.out else {
            return Ok(Exit::of(&verdict::Verdict::of(&Results {
                replay: Some(replay),
                ..Results::default()
            })));
        };
        let folder = Folder::open(out)?;
        let mut session = Session::add(context, &folder, vec![Task::new(Work::Replay, "")])?;
        let worked = folder.write_replay(&replay).map_err(Error::from);
        let worked = worked.and_then(|()| session.mark(Stage::Ended, |it| it.work == Work::Replay));
        session.close(worked, Format::Json)
    }
}

/// Replays the entries at or below `paths`. In a folder, `--calculus` picks out that calculus's entries.
pub fn replay(context: &Context, paths: &[PathBuf], overrides: &Overrides) -> Result<Replay, Error> {
    let mut files = Vec::new();
    for path in paths {
        let found = corpus::entries(&context.subjects, path);
        let found = found.map_err(|error| Error::new(format!("cannot read {}: {error}", path.display())))?;
        files.extend(match &overrides.calculus {
            Some(name) => picked(context, name, path, found)?,
            None => found,
        });
    }
    let threads = std::thread::available_parallelism().map_or(1, |cores| cores.get().min(MOST_THREADS));
    let threads = if context.restarted() { 1 } else { threads };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build()?;
    let rows: Vec<_> = pool.install(|| files.par_iter().map(|file| row(context, file, overrides)).collect());
    let mut shown = BTreeSet::new();
    let mut unreadable = |file: PathBuf, error: Error| {
        let (actual, header) = (error.to_string(), header_of(&file));
        error.into_broken().iter().filter(|_| shown.insert(actual.clone())).for_each(|it| it.show());
        let (calculus, expected) =
            header.map(|it| (it.calculus, it.expected.to_string())).unwrap_or_default();
        ReplayRow { file, calculus, status: Verdict::Unreadable, expected, actual, edited: false }
    };
    let rows = rows.into_iter().zip(files).map(|(row, file)| row.unwrap_or_else(|it| unreadable(file, it)));
    let rows = rows.collect();
    Ok(Replay { format: results::FORMAT, tool: results::TOOL.to_owned(), started: results::now(), rows })
}

fn header_of(file: &Path) -> Option<Header> {
    corpus::Entry::read(file).ok()?.header
}

/// Of the entries that were `found` at `path`, those to replay under the calculus `name`.
fn picked(context: &Context, name: &str, path: &Path, found: Vec<PathBuf>) -> Result<Vec<PathBuf>, Error> {
    let headers: Vec<_> = found.iter().map(|it| header_of(it)).collect();
    let has = |calculus: &str| headers.iter().flatten().any(|it| it.calculus == calculus);
    let folder = if path.is_dir() { path } else { locate::folder_of(path) };
    let subject = context.named(name, folder, context.common.claim.as_deref())?;
    let own = subject.map(|it| it.info().name).or(has(name).then_some(name));
    let own = own.ok_or_else(|| context.lacking(name))?;
    // A definition may have been saved under a new name since the findings were made.
    let renamed = context.built_in(name).is_none() && !has(own);
    let fits = |it: &Header| it.calculus == own || renamed && it.definition.is_some();
    let wanted = |header: &Option<Header>| !path.is_dir() || header.as_ref().is_none_or(fits);
    Ok(found.into_iter().zip(&headers).filter(|it| wanted(it.1)).map(|it| it.0).collect())
}

/// Replays one entry. It fails if the entry's definition cannot be found or has a mistake.
pub fn row(context: &Context, file: &Path, overrides: &Overrides) -> Result<ReplayRow, Error> {
    let found = header_of(file).map(|it| context.of_file(file, Some(&it), overrides.calculus.as_deref()));
    Ok(match found.transpose()?.flatten() {
        Some(subject) => {
            let overrides = Overrides { calculus: Some(subject.info().name.to_owned()), ..overrides.clone() };
            corpus::replay_one(std::slice::from_ref(subject), file, &overrides)
        }
        None => corpus::replay_one(&context.subjects, file, overrides),
    })
}

const VERDICTS: [(Verdict, &str); 6] = [
    (Verdict::StillFailing, "still failing"),
    (Verdict::Unchanged, "unchanged"),
    (Verdict::Fixed, "fixed"),
    (Verdict::Changed, "changed"),
    (Verdict::Unreadable, "unreadable"),
    (Verdict::Skipped, "skipped"),
];

/// One row of the table.
pub fn line(row: &ReplayRow) -> String {
    let ReplayRow { expected, actual, .. } = row;
    let status = VERDICTS.iter().find(|(it, _)| *it == row.status).map_or("", |(_, name)| name);
    let result = match row.status {
        Verdict::Fixed | Verdict::Changed => format!("it records {expected}; now: {actual}"),
        _ => actual.clone(),
    };
    let edited = if row.edited { " (the rules have changed since it was found)" } else { "" };
    output::printable(&format!("{status:<13}  {}: {result}{edited}", row.file.display()))
}

/// The line below the table.
pub fn closing(replay: &Replay) -> String {
    let counts =
        VERDICTS.map(|(verdict, name)| (replay.rows.iter().filter(|it| it.status == verdict).count(), name));
    let counts: Vec<_> = counts
        .iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, name)| format!("{count} {name}"))
        .collect();
    match replay.rows.len() as u64 {
        0 => "error: there is no entry to replay.".to_owned(),
        files => format!("{}: {}.", summary::counted(files, "file"), counts.join(", ")),
    }
}
