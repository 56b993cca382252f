//! Writing a result folder. No record is ever destroyed, and a change to several is made whole or not at all.

use std::collections::BTreeMap;
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::contents::json_names;
use super::disk::{self, PARTIAL, occupied, write_atomically};
use super::record::{self, Record};
use super::{Agenda, Damaged, Driver, FORMAT, Hunt, Mutants, Night, Replay, Results, Task, Work};

pub(super) const AGENDA: &str = "soundstep-plan.json";
pub(super) const NIGHT: &str = "nightly.json";
pub(super) const EARLIER: &str = "earlier";
/// Holds the records of a change that is committed and not yet in place. An empty one only retires the old.
pub(super) const PENDING: &str = "soundstep-pending";
/// Holds them until they are all written.
const STAGED: &str = ".soundstep-staged";
const DAMAGED: &str = "damaged";
const LOCK: &str = ".lock";
/// A run that was just killed may take a moment to let go of its lock.
const LOCK_WAITS: [Duration; 20] = [Duration::from_millis(10); 20];

/// Why a result folder could not be used.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs)]
pub enum FolderError {
    #[error("cannot read {}: {error}", path.display())]
    Read { path: PathBuf, error: io::Error },
    #[error("cannot write {}: {error}", path.display())]
    Write { path: PathBuf, error: io::Error },
    #[error("cannot write {}: the disk is full. What was saved before is intact", path.display())]
    Full { path: PathBuf },
    #[error("{} is in use by another run; wait for it, or give another --out", path.display())]
    InUse { path: PathBuf },
    #[error("{} holds no results; a hunt with `--out DIR` makes some", path.display())]
    Empty { path: PathBuf },
    #[error("{} is damaged: {problem}", path.display())]
    Damaged { path: PathBuf, problem: String },
    #[error("{} is no record of Soundstep's", path.display())]
    Foreign { path: PathBuf },
    #[error("{} has format {found}, and this release reads up to {FORMAT}; use a newer Soundstep", path.display())]
    Newer { path: PathBuf, found: u64 },
}

impl FolderError {
    /// The error for failing to write `path`.
    pub fn writing(path: &Path, error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => Self::Full { path: path.into() },
            _ => Self::Write { path: path.into(), error },
        }
    }
}

/// Removes the files that a killed run was writing. One that stays is only clutter.
fn sweep(path: &Path) {
    let folders = ["", "findings", "faults", "mutants"].map(|it| fs::read_dir(path.join(it)));
    for entry in folders.into_iter().flatten().flatten().flatten() {
        if entry.file_name().as_encoded_bytes().starts_with(PARTIAL.as_bytes()) {
            let _ = fs::remove_file(entry.path());
        }
    }
    let _ = fs::remove_dir_all(path.join(STAGED));
}

/// A result folder that this process alone may write, until the value is dropped.
#[derive(Debug)]
pub struct Folder {
    path: PathBuf,
    /// The text of each record that could not be written, by its file name.
    unsaved: Mutex<BTreeMap<String, String>>,
    _lock: File,
}

impl Folder {
    /// Makes the folder if need be, and locks it. The system frees the lock when the process dies.
    pub fn open(path: &Path) -> Result<Self, FolderError> {
        if path.is_file() {
            return Err(FolderError::writing(path, io::Error::other("it is a file, not a folder")));
        }
        let lock = fs::create_dir_all(path)
            .and_then(|()| File::options().create(true).append(true).open(path.join(LOCK)))
            .map_err(|error| FolderError::writing(path, error))?;
        let mut waits = LOCK_WAITS.into_iter();
        loop {
            match lock.try_lock() {
                Ok(()) => break sweep(path),
                Err(TryLockError::WouldBlock) => {
                    std::thread::sleep(waits.next().ok_or_else(|| FolderError::InUse { path: path.into() })?)
                }
                // Some network file systems have no locks, and a cluster's hunt must still run there.
                Err(TryLockError::Error(_)) => break,
            }
        }
        let folder = Self { path: path.into(), unsaved: Mutex::default(), _lock: lock };
        folder.settle().map(|()| folder)
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    fn unsaved(&self) -> MutexGuard<'_, BTreeMap<String, String>> {
        self.unsaved.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What it holds, and what it would hold if no write had failed.
    pub fn results(&self) -> Result<Results, FolderError> {
        match Results::read_with(&self.path, &self.unsaved()) {
            Err(FolderError::Empty { .. }) => Ok(Results::default()),
            results => results,
        }
    }

    /// Saves a program in the subfolder `kind`, as [`disk::save_program`] does.
    pub fn save_program(
        &self,
        kind: &str,
        stem: &str,
        extension: &str,
        source: &str,
    ) -> Result<PathBuf, FolderError> {
        disk::save_program(&self.path.join(kind), stem, extension, source)
    }

    fn write<R: Record>(&self, name: &str, record: &R) -> Result<(), FolderError> {
        let text = record::print(&self.path, record)?;
        let written = write_atomically(&self.path.join(name), text.as_bytes());
        match written {
            Ok(()) => self.unsaved().remove(name),
            Err(_) => self.unsaved().insert(name.to_owned(), text),
        };
        written
    }

    /// Moves `file` into the subfolder `kind`, under a name that is free there.
    fn put_away(&self, file: &Path, kind: &str) -> Result<PathBuf, FolderError> {
        let stem = file.file_stem().unwrap_or_default().to_string_lossy();
        let mut places = (1u64..).map(|n| self.path.join(kind).join(format!("{stem}.{n:04}.json")));
        let place = places.find(|it| !occupied(it)).unwrap_or_default();
        disk::rename(file, &place).map(|()| place)
    }

    /// Moves the record `name`, if there is one, to `earlier/`.
    fn retire(&self, name: &str) -> Result<(), FolderError> {
        let path = self.path.join(name);
        if occupied(&path) { self.put_away(&path, EARLIER).map(drop) } else { Ok(()) }
    }

    /// Moves each broken record to `damaged/`, and gives it with its new place.
    pub fn set_aside(&self) -> Result<Vec<(Damaged, PathBuf)>, FolderError> {
        let broken = self.results()?.damaged.into_iter().filter(|it| it.broken);
        broken.map(|it| self.put_away(&it.path, DAMAGED).map(|place| (it, place))).collect()
    }

    /// Writes all of `records` beside the old ones, and only then puts them in their place.
    fn commit(&self, records: BTreeMap<String, String>) -> Result<(), FolderError> {
        let staged = self.path.join(STAGED);
        let _ = fs::remove_dir_all(&staged);
        let needed = |(name, text): &(&String, &String)| !text.is_empty() || occupied(&self.path.join(name));
        let written = records
            .iter()
            .filter(needed)
            .try_for_each(|(name, text)| write_atomically(&staged.join(name), text.as_bytes()));
        written.and_then(|()| disk::rename(&staged, &self.path.join(PENDING))).inspect_err(|_| {
            let _ = fs::remove_dir_all(&staged);
        })?;
        self.settle()
    }

    /// Puts the records of a committed change in their place. It may be cut short and begun again.
    fn settle(&self) -> Result<(), FolderError> {
        let pending = self.path.join(PENDING);
        if !pending.is_dir() {
            return Ok(());
        }
        for name in json_names(&pending)? {
            let new = pending.join(&name);
            if name != AGENDA {
                self.retire(&name)?;
            }
            if new.metadata().is_ok_and(|it| it.len() == 0) {
                fs::remove_file(&new).map_err(|error| FolderError::writing(&new, error))?;
            } else {
                disk::rename(&new, &self.path.join(name))?;
            }
        }
        fs::remove_dir(&pending).map_err(|error| FolderError::writing(&pending, error))
    }

    /// Records the plan of a run and of its `night`, and retires the old records of the `fresh` tasks.
    pub fn begin(&self, agenda: &Agenda, fresh: &[Task], night: Option<&Night>) -> Result<(), FolderError> {
        let mut records: BTreeMap<_, _> =
            fresh.iter().map(|it| (it.work.file(&it.calculus), String::new())).collect();
        records.retain(|name, _| occupied(&self.path.join(name)));
        if let Some(night) = night {
            records.insert(NIGHT.to_owned(), record::print(&self.path, night)?);
        }
        if records.is_empty() {
            return self.write_agenda(agenda);
        }
        records.insert(AGENDA.to_owned(), record::print(&self.path, agenda)?);
        self.commit(records)
    }

    /// Makes `results` the folder's records, and retires all that it had.
    pub fn replace(&self, results: &Results) -> Result<(), FolderError> {
        let (old, path) = (self.results()?, &self.path);
        let retired = old
            .recorded()
            .map(|(it, _)| it.work.file(&it.calculus))
            .chain(old.night.as_ref().map(|_| NIGHT.to_owned()));
        let mut records: BTreeMap<_, _> = retired.map(|name| (name, String::new())).collect();
        for hunt in &results.hunts {
            records.insert(Work::from(hunt.driver).file(&hunt.calculus), record::print(path, hunt)?);
        }
        for table in &results.mutants {
            records.insert(Work::Mutants.file(&table.calculus), record::print(path, table)?);
        }
        if let Some(replay) = &results.replay {
            records.insert(Work::Replay.file(""), record::print(path, replay)?);
        }
        if let Some(night) = &results.night {
            records.insert(NIGHT.to_owned(), record::print(path, night)?);
        }
        records.insert(AGENDA.to_owned(), record::print(path, &results.plan())?);
        self.commit(records)
    }

    fn read<R: Record>(&self, name: &str) -> Result<Option<R>, FolderError> {
        let path = self.path.join(name);
        match fs::read(&path) {
            Ok(text) => record::parse(&self.path, &path, &text).map(Some),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            Err(error) => Err(FolderError::Read { path, error }),
        }
    }

    /// The latest record of this driver and calculus, if there is one.
    pub fn read_hunt(&self, driver: Driver, calculus: &str) -> Result<Option<Hunt>, FolderError> {
        self.read(&Work::from(driver).file(calculus))
    }

    /// The latest mutant table of this calculus, if there is one.
    pub fn read_mutants(&self, calculus: &str) -> Result<Option<Mutants>, FolderError> {
        self.read(&Work::Mutants.file(calculus))
    }

    /// Makes way for a new record of this work. The one before it is kept in `earlier/`.
    pub fn make_way(&self, work: Work, calculus: &str) -> Result<(), FolderError> {
        self.retire(&work.file(calculus))
    }

    /// Writes the plan over its last state.
    pub fn write_agenda(&self, agenda: &Agenda) -> Result<(), FolderError> {
        self.write(AGENDA, agenda)
    }

    /// Writes a hunt's record over its last checkpoint.
    pub fn write_hunt(&self, hunt: &Hunt) -> Result<(), FolderError> {
        self.write(&Work::from(hunt.driver).file(&hunt.calculus), hunt)
    }

    /// Writes a mutant table over its last checkpoint.
    pub fn write_mutants(&self, mutants: &Mutants) -> Result<(), FolderError> {
        self.write(&Work::Mutants.file(&mutants.calculus), mutants)
    }

    /// Writes the record of a night.
    pub fn write_night(&self, night: &Night) -> Result<(), FolderError> {
        self.write(NIGHT, night)
    }

    /// Writes the record of a replay.
    pub fn write_replay(&self, replay: &Replay) -> Result<(), FolderError> {
        self.write(&Work::Replay.file(""), replay)
    }
}
