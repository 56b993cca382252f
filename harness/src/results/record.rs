//! Records as text, in this format and in every earlier one.

use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Agenda, FORMAT, Fault, FolderError, Hunt, Mutants, Night, Outcome, Replay};
use crate::verdict::Verdict;

/// A record of a result folder.
pub(super) trait Record: Serialize + DeserializeOwned + Clone {
    /// The files of its folder that it names.
    fn files(&mut self) -> Vec<&mut PathBuf> {
        Vec::new()
    }

    /// Brings a record of an earlier format up to this one.
    fn migrate(&mut self) {}

    fn json(&self) -> serde_json::Result<String> {
        serde_json::to_string_pretty(self)
    }
}

/// A hunt as it is stored and printed: with its verdict, which is worked out anew when it is read.
#[derive(Serialize)]
pub struct Judged<'a> {
    #[serde(flatten)]
    hunt: &'a Hunt,
    verdict: Verdict,
}

impl Hunt {
    /// This record and its verdict.
    pub fn judged(&self) -> Judged<'_> {
        Judged { hunt: self, verdict: Verdict::of_hunt(self) }
    }
}

fn fault_files(faults: &mut [Fault]) -> impl Iterator<Item = &mut PathBuf> {
    faults.iter_mut().map(|it| &mut it.file)
}

impl Record for Hunt {
    fn files(&mut self) -> Vec<&mut PathBuf> {
        self.findings.iter_mut().map(|it| &mut it.file).chain(fault_files(&mut self.faults)).collect()
    }

    fn migrate(&mut self) {
        // In format 1, every violation ended its run.
        let ended = self.ended(Outcome::Violation);
        self.properties.iter_mut().for_each(|it| it.masked = ended.saturating_sub(it.violated));
        (self.format, self.unrepaired) = (FORMAT, self.rules.errata.clone());
    }

    fn json(&self) -> serde_json::Result<String> {
        serde_json::to_string_pretty(&self.judged())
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

    fn migrate(&mut self) {
        self.format = FORMAT;
    }
}

impl Record for Replay {
    fn migrate(&mut self) {
        self.format = FORMAT;
    }
}

impl Record for Night {
    fn migrate(&mut self) {
        self.format = FORMAT;
    }
}

impl Record for Agenda {}

/// The record in `text`, which is the file `path` of `folder`.
pub(super) fn parse<R: Record>(folder: &Path, path: &Path, text: &[u8]) -> Result<R, FolderError> {
    let damaged =
        |error: serde_json::Error| FolderError::Damaged { path: path.into(), problem: error.to_string() };
    let text = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text);
    let json: serde_json::Value = serde_json::from_slice(text).map_err(damaged)?;
    let format = json["format"].as_u64().ok_or_else(|| FolderError::Foreign { path: path.into() })?;
    if format > u64::from(FORMAT) {
        return Err(FolderError::Newer { path: path.into(), found: format });
    }
    let mut record: R = serde_json::from_slice(text).map_err(damaged)?;
    if format < u64::from(FORMAT) {
        record.migrate();
    }
    // A program that could not be saved has no file.
    for file in record.files().into_iter().filter(|it| !it.as_os_str().is_empty()) {
        *file = folder.join(&file);
    }
    Ok(record)
}

/// The text of a record of `folder`, with its paths relative to that.
pub(super) fn print<R: Record>(folder: &Path, record: &R) -> Result<String, FolderError> {
    let mut record = record.clone();
    for file in record.files() {
        if let Ok(inside) = file.strip_prefix(folder) {
            *file = inside.to_string_lossy().replace('\\', "/").into();
        }
    }
    record.json().map(|json| json + "\n").map_err(|error| FolderError::writing(folder, error.into()))
}
