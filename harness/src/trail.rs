//! Finding the case that overflows the stack. That ends the process, so another one must be watching.
//!
//! After such an end the watcher starts the run again on a trail: one thread then says in a file what it
//! is about to do. What the file says when the process dies goes on a list, and is not tried again.

use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::Path;
use std::sync::OnceLock;

const LATEST: &str = "latest";
const FATAL: &str = "fatal";

/// What is being done with a case.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Phase {
    Generating,
    Checking,
    Running,
    Printing,
    Shrinking,
}

impl Phase {
    const ALL: [Self; 5] = [Self::Generating, Self::Checking, Self::Running, Self::Printing, Self::Shrinking];

    pub fn name(self) -> &'static str {
        match self {
            Self::Generating => "generating",
            Self::Checking => "type-checking",
            Self::Running => "running",
            Self::Printing => "printing or parsing",
            Self::Shrinking => "shrinking",
        }
    }
}

struct Trail {
    latest: File,
    /// Each piece of work that ended the process, with its phase, the oldest first.
    fatal: Vec<(String, Phase)>,
}

static TRAIL: OnceLock<Trail> = OnceLock::new();

/// Makes this process leave a trail in `folder`, and pass over what is listed there as fatal.
pub fn follow(folder: &Path) -> io::Result<()> {
    let read = |line: &str| {
        let (phase, work) = line.split_once('\t')?;
        Some((work.to_owned(), Phase::ALL.into_iter().find(|it| it.name() == phase)?))
    };
    let fatal = fs::read_to_string(folder.join(FATAL)).unwrap_or_default().lines().filter_map(read).collect();
    let latest = File::create(folder.join(LATEST))?;
    TRAIL.get_or_init(|| Trail { latest, fatal });
    Ok(())
}

/// The watcher's side of a trail.
#[derive(Debug)]
pub struct Watcher(tempfile::TempDir);

impl Watcher {
    /// Makes a folder for a trail.
    pub fn new() -> io::Result<Self> {
        tempfile::Builder::new().prefix("soundstep-trail-").tempdir().map(Self)
    }

    /// What the watched process must [`follow`].
    pub fn folder(&self) -> &Path {
        self.0.path()
    }

    /// Lists as fatal what the process was doing when it died, and says whether that is new.
    pub fn condemn(&self) -> io::Result<bool> {
        let [latest, fatal] =
            [LATEST, FATAL].map(|it| fs::read_to_string(self.folder().join(it)).unwrap_or_default());
        let new =
            latest.lines().next().filter(|line| !line.is_empty() && fatal.lines().all(|it| it != *line));
        new.map_or(Ok(false), |line| {
            fs::write(self.folder().join(FATAL), format!("{fatal}{line}\n")).map(|()| true)
        })
    }
}

/// Whether this process leaves a trail. It must then do one thing at a time.
pub fn followed() -> bool {
    TRAIL.get().is_some()
}

fn write(line: impl FnOnce() -> String) {
    if let Some(mut file) = TRAIL.get().map(|it| &it.latest) {
        // If this fails, the watcher learns nothing, and says so.
        let _ = file.rewind().and_then(|()| file.write_all((line() + "\n").as_bytes()));
    }
}

/// Says that this phase of the `work` begins. Its name must be one line.
pub(crate) fn enter(phase: Phase, work: impl FnOnce() -> String) {
    write(|| format!("{}\t{}", phase.name(), work()));
}

/// Says that no work is in hand.
pub(crate) fn leave() {
    write(String::new);
}

/// The phase in which the `work` last ended the process, if it did.
pub(crate) fn fatal(work: impl FnOnce() -> String) -> Option<Phase> {
    let (trail, work) = (TRAIL.get()?, work());
    trail.fatal.iter().rfind(|(it, _)| *it == work).map(|&(_, phase)| phase)
}

/// Whether the `work` is the last to have ended the process, of at least `most` whose names start with `kin`.
pub(crate) fn last_straw(work: &str, kin: &str, most: usize) -> bool {
    let fatal: Vec<_> =
        TRAIL.get().iter().flat_map(|it| &it.fatal).filter(|(it, _)| it.starts_with(kin)).collect();
    fatal.len() >= most && fatal.last().is_some_and(|(it, _)| it == work)
}
