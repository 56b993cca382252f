//! `soundstep keep`.

use std::path::{Path, PathBuf};

use serde_json::json;
use soundstep_harness::corpus::{self, Corpus, Entry, EntryError, Overrides};
use soundstep_harness::guard::Pulse;
use soundstep_harness::results::{FolderError, Results, Verdict};

use super::flags::{DEFAULT_OUT, Format};
use super::replay::{self, DEFAULT_CORPUS};
use super::{Context, Error, Exit, output};

/// Add new findings to the corpus, at most one for each bug
#[derive(clap::Args)]
#[command(after_help = "Example:\n  soundstep keep last-night --corpus corpus")]
pub struct Args {
    /// Result folders, findings, or folders of findings
    #[arg(value_name = "PATH", default_value = DEFAULT_OUT)]
    paths: Vec<PathBuf>,
    /// The corpus
    #[arg(long, value_name = "DIR", default_value = DEFAULT_CORPUS)]
    corpus: PathBuf,
    /// Add the programs that killed mutants too
    #[arg(long)]
    mutants: bool,
    /// Text, or one JSON object a finding
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

/// A finding's file, and its text if that could be read.
type Candidate = (PathBuf, Result<Entry, EntryError>);

impl Args {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let status = |file: &Path| {
            let row = replay::row(context, file, &Overrides::default());
            row.map_or(Verdict::Unreadable, |it| it.status)
        };
        let (mut corpus, mut exit) = (Corpus::open(&context.subjects, &self.corpus, status)?, Exit::Fine);
        let (mut added, mut known) = (0, 0);
        for path in &self.paths {
            for (file, entry) in self.findings(context, path)? {
                match keep(context, &mut corpus, &file, entry) {
                    Ok(new) => {
                        *if new.is_some() { &mut added } else { &mut known } += 1;
                        self.print(&file, new.as_deref())?;
                    }
                    Err(error) => {
                        exit = Error::new(format!("cannot keep {}: {error}", file.display())).report();
                        error.into_broken().iter().for_each(|it| it.show());
                    }
                }
            }
        }
        note!("{added} added to {}, and {known} already there.", self.corpus.display());
        Ok(exit)
    }

    /// The findings at `path`, each with its file.
    fn findings(&self, context: &Context, path: &Path) -> Result<Vec<Candidate>, Error> {
        if !path.is_dir() {
            return Ok(vec![(path.to_owned(), Entry::read(path))]);
        }
        let results = match Results::read(path) {
            Err(empty @ FolderError::Empty { .. }) => {
                let files = corpus::entries(&context.subjects, path).ok().filter(|it| !it.is_empty());
                return Ok(files.ok_or(empty)?.iter().map(|it| (it.clone(), Entry::read(it))).collect());
            }
            results => results?,
        };
        let rows = || results.mutants.iter().chain(&results.earlier_mutants).flat_map(|it| &it.rows);
        let hunted = results.hunts.iter().chain(&results.earlier).flat_map(|it| &it.findings);
        let mut findings: Vec<_> = hunted.chain(rows().flat_map(|it| &it.findings)).collect();
        // Only the first for each bug is kept.
        findings.sort_by_key(|it| (!it.minimised, it.source.len()));
        let kills = rows().filter(|_| self.mutants).filter_map(|it| it.file.as_ref().zip(it.source.as_ref()));
        let all = findings.into_iter().map(|it| (&it.file, &it.source)).chain(kills);
        let mut all: Vec<_> = all
            .map(|(file, source)| (file.clone(), Entry::new(source.clone()).map_err(Into::into)))
            .collect();
        results.damaged.iter().for_each(|it| note!("warning: {}", output::printable(&it.problem)));
        // A record that is damaged, or that a kill kept from being written, leaves its findings' files.
        let loose = Some(path.join("findings")).filter(|it| it.is_dir());
        let loose = loose.map(|it| corpus::entries(&context.subjects, &it)).transpose()?.unwrap_or_default();
        let loose: Vec<_> = loose.into_iter().filter(|file| all.iter().all(|(it, _)| it != file)).collect();
        all.extend(loose.into_iter().map(|file| (file.clone(), Entry::read(&file))));
        Ok(all)
    }

    fn print(&self, file: &Path, new: Option<&Path>) -> Result<(), Error> {
        match (self.format, new) {
            (Format::Json, _) => output::json(&json!({
                "file": file.to_string_lossy(), "added": new.is_some(), "entry": new.map(Path::to_string_lossy),
            }))?,
            (Format::Text, Some(new)) => say!("added  {}", new.display()),
            (Format::Text, None) => say!("known  {}", file.display()),
        }
        Ok(())
    }
}

fn keep(
    context: &Context,
    corpus: &mut Corpus,
    file: &Path,
    entry: Result<Entry, EntryError>,
) -> Result<Option<PathBuf>, Error> {
    let entry = entry?;
    let header = entry.header.as_ref().ok_or(EntryError::NoHeader)?;
    // Among findings of several calculi, a built-in name overrides nothing.
    let flag = context.common.calculus.as_deref().filter(|it| context.built_in(it).is_none());
    let subject = context.of_file(file, Some(header), flag.filter(|_| header.definition.is_some()))?;
    let subject = subject.ok_or_else(|| context.lacking(&header.calculus))?;
    let actual = entry.result(subject, &Pulse::default())?;
    if header.expected.cause.is_none() || !header.expected.admits(&actual) {
        let expected = &header.expected;
        return Err(Error::new(format!(
            "it is no counterexample now: it records {expected}, and has {actual}"
        )));
    }
    Ok(corpus.add(subject, &entry)?)
}
