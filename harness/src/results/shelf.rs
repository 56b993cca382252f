//! The programs that a record names, as files of its folder.

use std::path::PathBuf;

use super::{Fault, FaultKind, Finding, Folder, FolderError, MutantRow};
use crate::Subject;

/// Where the programs of one calculus go. Saving one sets the `file` of its row.
pub(crate) struct Shelf<'a> {
    folder: &'a Folder,
    calculus: String,
    extension: &'static str,
}

impl<'a> Shelf<'a> {
    pub fn new(folder: &'a Folder, calculus: &str, extension: &'static str) -> Self {
        Self { folder, calculus: calculus.to_owned(), extension }
    }

    pub fn of(folder: &'a Folder, subject: &Subject) -> Self {
        Self::new(folder, subject.info().name, subject.info().extension)
    }

    fn put(&self, kind: &str, name: &str, source: &str) -> Result<PathBuf, FolderError> {
        self.folder.save_program(kind, &format!("{}-{name}", self.calculus), self.extension, source)
    }

    /// Saves all that it can, and gives the first error.
    pub fn save(&self, findings: &mut [Finding], faults: &mut [Fault]) -> Result<(), FolderError> {
        let findings = findings.iter_mut().map(|it| ("findings", it.bug().name(), &it.source, &mut it.file));
        let faults = faults.iter_mut().map(|it| {
            let name = match it.kind {
                FaultKind::Panic => "panic",
                FaultKind::Hang => "hang",
                FaultKind::Replay => "replay",
                FaultKind::Overflow => "overflow",
            };
            ("faults", name.to_owned(), &it.source, &mut it.file)
        });
        let mut saved = Ok(());
        for (kind, name, source, file) in findings.chain(faults) {
            *file = PathBuf::new();
            saved = saved.and(self.put(kind, &name, source).map(|path| *file = path));
        }
        saved
    }

    pub fn save_row(&self, row: &mut MutantRow) -> Result<(), FolderError> {
        let others = self.save(&mut row.findings, &mut row.faults);
        row.file = row.source.as_ref().map(|it| self.put("mutants", &row.mutant, it)).transpose()?;
        others
    }
}
