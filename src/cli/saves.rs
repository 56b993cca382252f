//! `soundstep hunt --watch`: a hunt at each save of a definition.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use soundstep_harness::corpus::Overrides;
use soundstep_harness::results::{Results, Verdict, Work};
use soundstep_harness::source::Source;
use soundstep_notation::File;

use super::loaded::{self, is_definition};
use super::{Context, Error, Exit, locate, output, replay};

const POLL: Duration = Duration::from_millis(100);
/// A broken definition may only lack a file that it extends, so it is read again after this many polls.
const POLLS_TO_RETRY: u32 = 10;

/// The files of a definition as they were read, and what was wrong with them.
#[derive(PartialEq)]
struct Reading {
    texts: Vec<(PathBuf, Option<String>)>,
    problem: Option<String>,
}

impl Reading {
    fn of(path: &Path) -> Self {
        let texts =
            |files: &[File]| files.iter().map(|it| (it.path.clone(), Some(it.text.clone()))).collect();
        match loaded::read(path).map_err(Error::into_broken) {
            Ok(definition) => Self { texts: texts(definition.files()), problem: None },
            Err(Ok(broken)) => {
                Self { texts: texts(&broken.files), problem: Some(format!("{:?}", broken.mistakes)) }
            }
            Err(Err(error)) => {
                Self { texts: vec![(path.to_owned(), None)], problem: Some(error.to_string()) }
            }
        }
    }

    /// Returns once the files have changed, or a signal has come.
    fn outlast(&self, path: &Path, context: &Context) {
        for poll in 1u32.. {
            thread::sleep(POLL);
            let edited = |(path, text): &(PathBuf, _)| Source::read(path).ok().map(|it| it.text) != *text;
            let mended = || self.problem.is_some() && poll % POLLS_TO_RETRY == 0 && Self::of(path) != *self;
            if context.interrupted() || self.texts.iter().any(edited) || mended() {
                return;
            }
        }
    }
}

/// The definition file that `name` means.
fn file(context: &Context, name: Option<&str>) -> Result<PathBuf, Error> {
    let name = name.or(context.common.calculus.as_deref());
    let name = name.filter(|it| *it != "all" && context.built_in(it).is_none());
    let name = name.ok_or_else(|| Error::new("--watch follows the saves of a definition file; name one"))?;
    if !is_definition(name.as_ref()) {
        return locate::named(name, Path::new(""))?.ok_or_else(|| context.lacking(name));
    }
    Source::read(name.as_ref()).map_err(|error| Error::new(format!("cannot read {name}: {error}")))?;
    Ok(name.into())
}

/// Does `hunt` into the folder `out` now and after each save, until a signal comes. It gives the last exit code.
pub fn watch(
    context: &Context,
    name: Option<&str>,
    out: &Path,
    hunt: impl Fn(&Context) -> Result<Exit, Error>,
) -> Result<Exit, Error> {
    let (path, mut open) = (file(context, name)?, BTreeSet::new());
    let shown = output::printable(&path.to_string_lossy());
    context.interrupt();
    loop {
        let (reading, over) = (Reading::of(&path), Arc::new(AtomicBool::new(false)));
        let round = context.afresh(over.clone());
        let exit = thread::scope(|scope| {
            scope.spawn(|| {
                reading.outlast(&path, context);
                over.store(true, Relaxed);
            });
            let tried = super::session::attempt(|| {
                let old = retry(&round, &path, out, &mut open)?;
                Ok(old.max(hunt(&round)?))
            });
            let exit = tried.unwrap_or_else(Error::report);
            if !over.load(Relaxed) {
                note!("Watching {shown}. Save it to hunt again, or press Ctrl-C to stop.");
            }
            exit
        });
        if context.interrupted() {
            return Ok(exit);
        }
        // An editor may save in several steps.
        thread::sleep(POLL);
        note!("\n{shown} has changed.");
    }
}

/// Replays the findings of the folder's last hunt, and those that are still `open` from before it.
fn retry(context: &Context, path: &Path, out: &Path, open: &mut BTreeSet<PathBuf>) -> Result<Exit, Error> {
    let subject = &context.load(path, context.common.claim.as_deref())?.subject;
    let results = Results::read(out).unwrap_or_default();
    let last = results.hunt(Work::Hunt, subject.info().name).map_or(&[][..], |it| &it.findings);
    // A hunt that met a bug again has a newer program for it.
    let bug = |file: &Path| {
        let header = soundstep_harness::corpus::Entry::read(file).ok()?.header?;
        Some(header.expected.cause?.to_string())
    };
    open.retain(|old| last.iter().all(|new| Some(new.cause.to_string()) != bug(old)));
    open.extend(last.iter().map(|it| it.file.clone()));
    let files: Vec<_> = open.iter().filter(|it| it.is_file()).cloned().collect();
    if files.is_empty() {
        return Ok(Exit::Fine);
    }
    let calculus = Some(path.to_string_lossy().into_owned());
    let rules = Some(context.rules(subject)?);
    let replayed = replay::replay(context, &files, &Overrides { calculus, rules, ..Overrides::default() })?;
    note!("The last findings:");
    replayed.rows.iter().for_each(|row| note!("  {}", replay::line(row)));
    let failing = replayed.rows.into_iter().filter(|it| it.status == Verdict::StillFailing);
    *open = failing.map(|it| it.file).collect();
    Ok(if open.is_empty() { Exit::Fine } else { Exit::Violation })
}
