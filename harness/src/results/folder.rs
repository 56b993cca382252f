//! Reading and writing a result folder. Every file appears whole or not at all.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Driver, FORMAT, Fault, Hunt, Mutants, Night, Replay};

const LOCK: &str = ".lock";
const EARLIER: &str = "earlier";
const NIGHT: &str = "nightly.json";
const REPLAY: &str = "replay.json";
/// Starts the name of a file that is still being written.
const PARTIAL: &str = ".soundstep-partial-";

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
    #[error("{} holds no results; `soundstep hunt --out DIR` makes some", path.display())]
    Empty { path: PathBuf },
    #[error("{} is damaged: {problem}", path.display())]
    Damaged { path: PathBuf, problem: String },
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

/// Replaces the file at `path`, making its folder if need be. A crash leaves the old file or the new.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<(), FolderError> {
    let folder = path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let write = || {
        fs::create_dir_all(folder)?;
        // Unlike the default, `File::create_new` leaves the permissions to the user's umask.
        let mut file = tempfile::Builder::new().prefix(PARTIAL).make_in(folder, |it| File::create_new(it))?;
        file.as_file_mut().write_all(bytes)?;
        file.as_file().sync_data()?;
        file.persist(path).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(|error| FolderError::writing(path, error))
}

/// A record that names files of its folder.
trait Record: Serialize + DeserializeOwned + Clone {
    fn files(&mut self) -> Vec<&mut PathBuf>;
}

fn fault_files(faults: &mut [Fault]) -> impl Iterator<Item = &mut PathBuf> {
    faults.iter_mut().map(|it| &mut it.file)
}

impl Record for Hunt {
    fn files(&mut self) -> Vec<&mut PathBuf> {
        self.findings.iter_mut().map(|it| &mut it.file).chain(fault_files(&mut self.faults)).collect()
    }
}

impl Record for Mutants {
    fn files(&mut self) -> Vec<&mut PathBuf> {
        let mut files = Vec::new();
        for row in &mut self.rows {
            files.extend(row.file.iter_mut().chain(fault_files(&mut row.faults)));
            files.extend(row.findings.iter_mut().map(|it| &mut it.file));
        }
        files
    }
}

impl Record for Replay {
    fn files(&mut self) -> Vec<&mut PathBuf> {
        Vec::new()
    }
}

impl Record for Night {
    fn files(&mut self) -> Vec<&mut PathBuf> {
        Vec::new()
    }
}

fn read<R: Record>(folder: &Path, path: &Path) -> Result<R, FolderError> {
    let damaged = |problem: String| FolderError::Damaged { path: path.into(), problem };
    let bytes = fs::read(path).map_err(|error| FolderError::Read { path: path.into(), error })?;
    let text = String::from_utf8(bytes).map_err(|error| damaged(error.to_string()))?;
    let json: serde_json::Value = serde_json::from_str(&text).map_err(|error| damaged(error.to_string()))?;
    if let Some(found) = json["format"].as_u64().filter(|&found| found > u64::from(FORMAT)) {
        return Err(FolderError::Newer { path: path.into(), found });
    }
    let mut record: R = serde_json::from_str(&text).map_err(|error| damaged(error.to_string()))?;
    for file in record.files() {
        *file = folder.join(&file);
    }
    Ok(record)
}

fn hunt_name(driver: Driver, calculus: &str) -> String {
    match driver {
        Driver::Hunt => format!("hunt-{calculus}.json"),
        Driver::Fuzz => format!("fuzz-{calculus}.json"),
    }
}

/// The names of the JSON files in `folder`, in order.
fn json_names(folder: &Path) -> Result<Vec<String>, FolderError> {
    let entries = fs::read_dir(folder).and_then(|entries| entries.collect::<io::Result<Vec<_>>>());
    let entries = entries.map_err(|error| FolderError::Read { path: folder.into(), error })?;
    let names = entries.into_iter().filter_map(|entry| entry.file_name().into_string().ok());
    let mut names: Vec<_> = names.filter(|name| name.ends_with(".json")).collect();
    names.sort_by(|a, b| a.trim_end_matches(".json").cmp(b.trim_end_matches(".json")));
    Ok(names)
}

/// All that a result folder holds.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Results {
    /// The latest hunt of each calculus, and then its latest fuzzing.
    pub hunts: Vec<Hunt>,
    /// The latest mutant table of each calculus.
    pub mutants: Vec<Mutants>,
    /// The latest replay.
    pub replay: Option<Replay>,
    /// The latest night.
    pub night: Option<Night>,
    /// Hunts that a later one in this folder replaced. Their findings' files are still there.
    pub earlier: Vec<Hunt>,
}

impl Results {
    /// Reads the folder at `path`, which a run may still be writing.
    pub fn read(path: &Path) -> Result<Self, FolderError> {
        let is_hunt = |name: &str| name.starts_with("hunt-") || name.starts_with("fuzz-");
        let mut results = Self::default();
        for name in json_names(path)? {
            let file = path.join(&name);
            if is_hunt(&name) {
                results.hunts.push(read(path, &file)?);
            } else if name.starts_with("mutants-") {
                results.mutants.push(read(path, &file)?);
            } else if name == REPLAY {
                results.replay = Some(read(path, &file)?);
            } else if name == NIGHT {
                results.night = Some(read(path, &file)?);
            }
        }
        results.hunts.sort_by_key(|hunt| hunt.driver);
        let earlier = path.join(EARLIER);
        if earlier.is_dir() {
            for name in json_names(&earlier)?.iter().filter(|name| is_hunt(name)) {
                results.earlier.push(read(path, &earlier.join(name))?);
            }
        }
        if results == Self::default() { Err(FolderError::Empty { path: path.into() }) } else { Ok(results) }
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
}

/// A result folder that this process alone may write, until the value is dropped.
#[derive(Debug)]
pub struct Folder {
    path: PathBuf,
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
        // Some network file systems have no locks, and a cluster's hunt must still run there.
        match lock.try_lock() {
            Ok(()) => sweep(path),
            Err(TryLockError::WouldBlock) => return Err(FolderError::InUse { path: path.into() }),
            Err(TryLockError::Error(_)) => {}
        }
        Ok(Self { path: path.into(), _lock: lock })
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Saves a program in the subfolder `kind`, and gives its path. The name ends in a hash of the
    /// text, so no run ever overwrites another's program.
    pub fn save_program(
        &self,
        kind: &str,
        stem: &str,
        extension: &str,
        source: &str,
    ) -> Result<PathBuf, FolderError> {
        let path = self.path.join(kind).join(program_name(stem, extension, source));
        if !fs::read(&path).is_ok_and(|saved| saved == source.as_bytes()) {
            write_atomically(&path, source.as_bytes())?;
        }
        Ok(path)
    }

    fn write<R: Record>(&self, name: &str, record: &R) -> Result<(), FolderError> {
        let (path, mut record) = (self.path.join(name), record.clone());
        for file in record.files() {
            if let Ok(inside) = file.strip_prefix(&self.path) {
                *file = inside.to_string_lossy().replace('\\', "/").into();
            }
        }
        let json = serde_json::to_string_pretty(&record);
        let json = json.map_err(|error| FolderError::writing(&path, error.into()))?;
        write_atomically(&path, format!("{json}\n").as_bytes())
    }

    /// Moves the record `name`, if there is one, to `earlier/`.
    fn retire(&self, name: &str) -> Result<(), FolderError> {
        let (path, earlier) = (self.path.join(name), self.path.join(EARLIER));
        if !path.exists() {
            return Ok(());
        }
        let stem = name.trim_end_matches(".json");
        let mut places = (1u64..).map(|n| earlier.join(format!("{stem}.{n:04}.json")));
        let place = places.find(|it| !it.exists()).unwrap_or_default();
        fs::create_dir_all(&earlier)
            .and_then(|()| fs::rename(&path, &place))
            .map_err(|error| FolderError::writing(&place, error))
    }

    /// The latest record of this driver and calculus, if there is one.
    pub fn read_hunt(&self, driver: Driver, calculus: &str) -> Result<Option<Hunt>, FolderError> {
        let path = self.path.join(hunt_name(driver, calculus));
        path.exists().then(|| read(&self.path, &path)).transpose()
    }

    /// Makes way for a new hunt. The one before it keeps its record in `earlier/`.
    pub fn retire_hunt(&self, driver: Driver, calculus: &str) -> Result<(), FolderError> {
        self.retire(&hunt_name(driver, calculus))
    }

    /// Writes a hunt's record over its last checkpoint.
    pub fn write_hunt(&self, hunt: &Hunt) -> Result<(), FolderError> {
        self.write(&hunt_name(hunt.driver, &hunt.calculus), hunt)
    }

    /// Makes way for a new mutant table.
    pub fn retire_mutants(&self, calculus: &str) -> Result<(), FolderError> {
        self.retire(&format!("mutants-{calculus}.json"))
    }

    /// Writes a mutant table over its last checkpoint.
    pub fn write_mutants(&self, mutants: &Mutants) -> Result<(), FolderError> {
        self.write(&format!("mutants-{}.json", mutants.calculus), mutants)
    }

    /// Writes the record of a night.
    pub fn write_night(&self, night: &Night) -> Result<(), FolderError> {
        self.write(NIGHT, night)
    }

    /// Makes way for a new replay.
    pub fn retire_replay(&self) -> Result<(), FolderError> {
        self.retire(REPLAY)
    }

    /// Writes the record of a replay.
    pub fn write_replay(&self, replay: &Replay) -> Result<(), FolderError> {
        self.write(REPLAY, replay)
    }
}

/// A file name that is safe on every system and differs for different text.
pub fn program_name(stem: &str, extension: &str, source: &str) -> String {
    let safe = |c: char| if c.is_ascii_alphanumeric() || "._".contains(c) { c } else { '-' };
    let stem: String = stem.chars().map(safe).take(100).collect();
    // FNV-1a: a name must be the same in every release, which the standard hashers do not promise.
    let hash =
        source.bytes().fold(0x811c_9dc5_u32, |hash, it| (hash ^ u32::from(it)).wrapping_mul(0x0100_0193));
    format!("{stem}-{hash:08x}.{extension}")
}
