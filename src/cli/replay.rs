//! `soundstep replay`.

use std::path::{Path, PathBuf};

use soundstep_harness::corpus::{self, Overrides};
use soundstep_harness::limits::STACK_BYTES;
use soundstep_harness::results::{self, Folder, Replay, ReplayRow, Results, Stage, Task, Verdict, Work};
use soundstep_harness::verdict;

use super::flags::Format;
use super::session::Session;
use super::{Context, Error, Exit, output, summary};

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
    let wanted = |file: &PathBuf| match (&overrides.calculus, corpus::Entry::read(file)) {
        (Some(calculus), Ok(corpus::Entry { header: Some(header), .. })) => header.calculus == *calculus,
        _ => true,
    };
    for path in paths {
        let found = corpus::entries(&context.subjects, path);
        let found = found.map_err(|error| Error::new(format!("cannot read {}: {error}", path.display())))?;
        files.extend(found.into_iter().filter(|file| !path.is_dir() || wanted(file)));
    }
    let threads = std::thread::available_parallelism().map_or(1, |cores| cores.get().min(MOST_THREADS));
    let threads = if context.restarted() { 1 } else { threads };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build()?;
    let subjects = &context.subjects;
    let rows = pool.install(|| corpus::replay(subjects, &files, overrides));
    Ok(Replay { format: results::FORMAT, tool: results::TOOL.to_owned(), started: results::now(), rows })
}

const VERDICTS: [(Verdict, &str); 6] = [
    (Verdict::StillFailing, "still failing"),
    (Verdict::Unchanged, "unchanged"),
    (Verdict::Fixed, "fixed"),
    (Verdict::Changed, "changed"),
    (Verdict::Unreadable, "unreadable"),
    (Verdict::Skipped, "skipped"),
];

fn line(row: &ReplayRow) -> String {
    let ReplayRow { expected, actual, .. } = row;
    let status = VERDICTS.iter().find(|(it, _)| *it == row.status).map_or("", |(_, name)| name);
    let result = match row.status {
        Verdict::Fixed | Verdict::Changed => format!("it records {expected}; now: {actual}"),
        _ => actual.clone(),
    };
    output::printable(&format!("{status:<13}  {}: {result}", row.file.display()))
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
