//! Programs in files: finding their calculus, replaying them, and keeping findings as a corpus.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::guard::{self, PATIENCE, Pulse};
use crate::header::{Expected, Header, HeaderError};
use crate::outcome::Ground;
use crate::results::{Bug, FolderError, Outcome, ReplayRow, RuleNames, UnknownSwitch, Verdict, disk};
use crate::run::Ran;
use crate::source::{Source, SourceError};
use crate::subject::Program;
use crate::trail::{self, Phase};
use crate::{Judgment, Limit, Rejection, Run, Span, Stop, Subject};

/// Why a file holds no program to judge.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs)]
pub enum EntryError {
    #[error(transparent)]
    Source(#[from] SourceError),
    #[error(transparent)]
    Header(#[from] HeaderError),
    #[error(transparent)]
    Switch(#[from] UnknownSwitch),
    #[error("it {0}")]
    Limit(Limit),
    #[error("it has no header that records a result; the command `shrink` writes one")]
    NoHeader,
    #[error("it has a syntax error: {0}")]
    Syntax(String),
    #[error(
        "{0} has no parser, so it reads only its own findings, whose header records the generator's input"
    )]
    NoParser(&'static str),
    #[error("the generator no longer makes this program from the input in its header")]
    Stale,
    #[error("{0}")]
    NotReady(String),
}

/// A program's text, and its header if it has one.
#[derive(Debug, Clone)]
pub struct Entry {
    /// All the text.
    pub text: String,
    /// What its first line records.
    pub header: Option<Header>,
}

impl Entry {
    /// Reads the header of `text`.
    pub fn new(text: String) -> Result<Self, HeaderError> {
        Ok(Self { header: Header::read(&text)?, text })
    }

    /// Reads the file at `path`.
    pub fn read(path: &Path) -> Result<Self, EntryError> {
        Ok(Self::new(Source::read(path)?.text)?)
    }

    /// The program, or why it is not in the grammar.
    pub fn program(&self, subject: &Subject) -> Result<Judgment<Program>, EntryError> {
        if let Some(origin) = self.header.as_ref().and_then(|header| header.origin.as_ref()) {
            let program = origin.program(subject).ok_or(EntryError::Stale)?;
            // A case whose generator hung has no text to compare.
            let (saved, made) = (Header::body(&self.text), subject.engine().print(&program));
            let same = saved.trim().is_empty() || saved.split_whitespace().eq(made.split_whitespace());
            return if same { Ok(Ok(program)) } else { Err(EntryError::Stale) };
        }
        if self.text.trim().is_empty() {
            return Ok(Err(Rejection::syntax(Span::NONE, "the file is empty")));
        }
        subject.engine().parse(&self.text).ok_or(EntryError::NoParser(subject.info().name))
    }

    /// The result that the program has under the rules and conditions in its header.
    pub fn result(&self, subject: &Subject, pulse: &Pulse) -> Result<Expected, EntryError> {
        self.explained(subject, pulse).map(|(result, _)| result)
    }

    /// That result, and for one that is no verdict, its reason.
    fn explained(&self, subject: &Subject, pulse: &Pulse) -> Result<(Expected, Option<String>), EntryError> {
        let (header, catalogue) = (self.header.as_ref().ok_or(EntryError::NoHeader)?, subject.catalogue());
        let rules = subject.rules(&header.rules.resolve(catalogue)?);
        let engine = subject.engine();
        engine.ready(&Run::new(&rules, header.conditions.plan())).map_err(EntryError::NotReady)?;
        let unchecked = |ran: &Ran| {
            let property = &header.expected.cause.as_ref()?.property;
            let left_out = ran.left_out.iter().find(|it| catalogue.id(it.property) == *property)?;
            Some(format!("a check of {property} was left out: {}", left_out.reason))
        };
        match self.program(subject)?.and_then(|it| engine.run(&it, &rules, header.conditions.quiet(pulse))) {
            // A run that passed only because the check was not made has not mended the bug.
            Ok(ran)
                if !header.expected.admits(&Expected::of(&ran, catalogue)) && unchecked(&ran).is_some() =>
            {
                Ok((Expected::only(Outcome::Unknown), unchecked(&ran)))
            }
            Ok(ran) => Ok((
                Expected::of(&ran, catalogue),
                match ran.end {
                    Err(Stop::Unknown(reason)) => Some(reason.to_owned()),
                    Err(Stop::Limit(limit)) => Some(limit.to_string()),
                    _ => None,
                },
            )),
            Err(rejection) => match rejection.ground() {
                Ground::Limit(limit) => Err(EntryError::Limit(limit)),
                Ground::Undecided(_) => {
                    Ok((Expected::only(Outcome::Unknown), Some(rejection.message(catalogue))))
                }
                // No change to the rules mends a bug by putting its program outside the grammar.
                Ground::Syntax if header.expected.outcome != Outcome::Rejected => {
                    Err(EntryError::Syntax(rejection.message(catalogue)))
                }
                _ => Ok((Expected::only(Outcome::Rejected), Some(rejection.message(catalogue)))),
            },
        }
    }
}

/// The first of `subjects` whose extension, in any letter case, is that of `path`.
pub fn by_extension<'s>(subjects: &'s [Subject], path: &Path) -> Option<&'s Subject> {
    let extension = path.extension()?;
    subjects.iter().find(|subject| extension.eq_ignore_ascii_case(subject.info().extension))
}

/// The entries at or below `path`, in order. In a folder they are the files that have a calculus's
/// extension or a header. Links are followed, and each folder is read once.
pub fn entries(subjects: &[Subject], path: &Path) -> io::Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let has_header = |path: &Path| match Entry::read(path) {
        Ok(entry) => entry.header.is_some(),
        Err(error) => matches!(error, EntryError::Header(_)),
    };
    let (mut found, mut folders, mut seen) = (Vec::new(), BTreeSet::from([path.to_owned()]), BTreeSet::new());
    while let Some(folder) = folders.pop_first() {
        if !seen.insert(folder.canonicalize()?) {
            continue;
        }
        for entry in fs::read_dir(folder)? {
            let (name, path) = entry.map(|it| (it.file_name(), it.path()))?;
            if name.as_encoded_bytes().starts_with(b".") {
                continue;
            }
            // A link to nothing may have been an entry or a folder of them, so it is listed, and is unreadable.
            if path.is_dir() {
                folders.insert(path);
            } else if !path.exists()
                || (path.is_file() && (by_extension(subjects, &path).is_some() || has_header(&path)))
            {
                found.push(path);
            }
        }
    }
    found.sort();
    Ok(found)
}

/// What the command line puts in place of what headers record.
#[derive(Debug, Clone, Default)]
pub struct Overrides {
    /// The calculus.
    pub calculus: Option<String>,
    /// The rules.
    pub rules: Option<RuleNames>,
    /// Values for the calculi's own options.
    pub settings: Vec<(String, String)>,
}

/// Replays one file, on this thread.
pub fn replay_one(subjects: &[Subject], file: &Path, overrides: &Overrides) -> ReplayRow {
    let (calculus, expected) = Default::default();
    let mut row = ReplayRow {
        file: file.into(),
        calculus,
        status: Verdict::Unreadable,
        expected,
        actual: "".into(),
        edited: false,
    };
    let mut compare = || -> Result<_, EntryError> {
        let mut entry = Entry::read(file)?;
        let header = entry.header.as_mut().ok_or(EntryError::NoHeader)?;
        header.rules = overrides.rules.as_ref().unwrap_or(&header.rules).clone();
        header.conditions.settings.splice(..0, overrides.settings.iter().cloned());
        let expected = header.expected.clone();
        row.calculus = overrides.calculus.as_ref().unwrap_or(&header.calculus).clone();
        row.expected = expected.to_string();
        let Some(subject) = subjects.iter().find(|it| it.info().name == row.calculus) else {
            return Ok((Verdict::Skipped, format!("this build has no calculus `{}`", row.calculus)));
        };
        let hashes = header.definition.as_ref().zip(subject.info().provenance.as_ref());
        row.edited = hashes.is_some_and(|(then, now)| then.hash != now.hash);
        let (subject, is_fault) = (subject.clone(), expected.outcome == Outcome::Fault);
        let name = || format!("{file:?}");
        if trail::fatal(name).is_some() {
            let status = if is_fault { Verdict::StillFailing } else { Verdict::Unreadable };
            return Ok((status, "it overflows the stack".to_owned()));
        }
        trail::enter(Phase::Running, name);
        let (timeout, patience) = (header.conditions.timeout, header.conditions.timeout.unwrap_or(PATIENCE));
        let run = move || guard::catch(|| entry.explained(&subject, &Pulse::default()));
        // A saved hang may well hang again. Any other entry may take as long as its fuel allows.
        let ended = if is_fault { guard::within(patience, run) } else { Some(run()) };
        trail::leave();
        let Some(ended) = ended else {
            return Ok((Verdict::StillFailing, format!("it ran for more than {patience:?}")));
        };
        let (actual, reason) = match ended {
            Ok(Err(stale @ EntryError::Stale)) => return Ok((Verdict::Changed, stale.to_string())),
            Ok(actual) => actual?,
            Err(panic) if is_fault => return Ok((Verdict::StillFailing, panic.to_string())),
            Err(panic) => return Ok((Verdict::Unreadable, panic.to_string())),
        };
        if is_fault
            && timeout.is_none()
            && file.file_name().is_some_and(|it| it.to_string_lossy().contains("-hang-"))
        {
            let doubt = format!(
                "{actual} within {patience:?}, but its header does not say under which timeout it hung"
            );
            return Ok((Verdict::Changed, doubt));
        }
        let reason = reason.filter(|_| !expected.admits(&actual) || actual.outcome != Outcome::Rejected);
        Ok((
            verdict(&expected, &actual),
            format!("{actual}{}", reason.map(|it| format!(": {it}")).unwrap_or_default()),
        ))
    };
    (row.status, row.actual) = compare().unwrap_or_else(|error| (Verdict::Unreadable, error.to_string()));
    row
}

fn verdict(expected: &Expected, actual: &Expected) -> Verdict {
    use Outcome::*;
    match (expected.outcome, actual.outcome) {
        (Violation, _) if expected.admits(actual) => Verdict::StillFailing,
        _ if expected.admits(actual) => Verdict::Unchanged,
        (Violation | Fault, Value | Error | OutOfFuel | Rejected) => Verdict::Fixed,
        _ => Verdict::Changed,
    }
}

/// A folder of entries, with at most one added for each bug.
#[derive(Debug)]
pub struct Corpus {
    path: PathBuf,
    known: BTreeSet<(String, Bug)>,
}

fn bug(header: &Header) -> Option<(String, Bug)> {
    let (cause, RuleNames { errata, mutant, .. }) = (header.expected.cause.as_ref()?, &header.rules);
    Some((header.calculus.clone(), Bug::new(cause, errata, mutant.as_ref())))
}

impl Corpus {
    /// The corpus at `path`, which need not exist yet. `replay` gives the status of one of its entries.
    pub fn open(
        subjects: &[Subject],
        path: &Path,
        replay: impl Fn(&Path) -> Verdict,
    ) -> Result<Self, FolderError> {
        let files =
            entries(subjects, path).map_err(|error| FolderError::Read { path: path.into(), error })?;
        let mut known = BTreeSet::new();
        for file in files {
            // An entry that no longer fails must not keep out a new program for its cause.
            if replay(&file) == Verdict::StillFailing {
                known.extend(Entry::read(&file).ok().and_then(|entry| bug(&entry.header?)));
            }
        }
        Ok(Self { path: path.into(), known })
    }

    /// Adds the entry, unless the corpus has its bug. It gives the new file.
    pub fn add(&mut self, subject: &Subject, entry: &Entry) -> Result<Option<PathBuf>, FolderError> {
        let Some(key) = entry.header.as_ref().and_then(bug).filter(|key| !self.known.contains(key)) else {
            return Ok(None);
        };
        let (info, stem) = (subject.info(), key.1.name());
        let path = disk::save_program(&self.path.join(info.name), &stem, info.extension, &entry.text)?;
        self.known.insert(key);
        Ok(Some(path))
    }
}
