//! Joining the results of shards and of nights.

mod hunts;
mod parts;
mod plans;
mod tables;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::Subject;
use crate::results::{Driver, Folder, FolderError, Results, Shelf};

/// Why two folders cannot be joined.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("cannot merge {} and {}: for {calculus}, {clash}", one.display(), other.display())]
pub struct MergeError {
    one: PathBuf,
    other: PathBuf,
    calculus: String,
    clash: Box<Clash>,
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
enum Clash {
    #[error("they differ in their {what}: one has {one}, and the other {other}")]
    Settings { what: &'static str, one: String, other: String },
    #[error("both hold {0}, which would be counted twice")]
    Twice(String),
    #[error("one splits seed {seed} into {one} shards, and the other into {other}")]
    Split { seed: u64, one: u64, other: u64 },
}

/// A record, and the folder that it came from.
type Sourced<'a, R> = (&'a Path, &'a R);

/// Checks every pair of one calculus's records.
fn compatible<R>(
    calculus: &str,
    records: &[Sourced<'_, R>],
    clash: impl Fn(&R, &R) -> Option<Clash>,
) -> Result<(), MergeError> {
    for (index, &(other, later)) in records.iter().enumerate() {
        for &(one, earlier) in &records[..index] {
            if let Some(clash) = clash(earlier, later) {
                let (one, other, calculus) = (one.into(), other.into(), calculus.to_owned());
                return Err(MergeError { one, other, calculus, clash: Box::new(clash) });
            }
        }
    }
    Ok(())
}

/// The latest records of all the folders as one, which name the `absent` folders too. The findings
/// still name the files that they had.
pub fn merge(folders: &[(PathBuf, Results)], absent: &[&Path]) -> Result<Results, MergeError> {
    let (mut hunts, mut mutants) = (BTreeMap::<_, Vec<_>>::new(), BTreeMap::<_, Vec<_>>::new());
    for (path, results) in folders {
        for hunt in &results.hunts {
            hunts.entry((hunt.driver, &hunt.calculus)).or_default().push((&**path, hunt));
        }
        for table in &results.mutants {
            mutants.entry(&table.calculus).or_default().push((&**path, table));
        }
    }
    let (mut merged, agenda) = (Results::default(), plans::join(folders, absent));
    for ((_, calculus), records) in hunts {
        compatible(calculus, &records, hunts::clash)?;
        merged.hunts.extend(hunts::join(records.into_iter().map(|(_, it)| it).collect(), &agenda));
    }
    for (calculus, records) in mutants {
        compatible(calculus, &records, tables::clash)?;
        merged.mutants.extend(records.into_iter().map(|(_, it)| it.clone()).reduce(tables::mutants));
    }
    merged.replay = folders.iter().filter_map(|(_, it)| it.replay.clone()).reduce(tables::replays);
    merged.night = folders.iter().filter_map(|(_, it)| it.current_night().cloned()).reduce(tables::nights);
    if merged.hunts.iter().any(|it| it.driver == Driver::Hunt) {
        // A night leaves its hunt out when shards do that part.
        merged.night.iter_mut().for_each(|night| night.skipped.retain(|it| it.failed || it.part != "hunt"));
    }
    Ok(Results { agenda: Some(agenda), ..merged })
}

/// Writes `results` to `folder` with a copy of each program, and makes them name the copies.
pub fn save(results: &mut Results, folder: &Folder, subjects: &[Subject]) -> Result<(), FolderError> {
    // Programs of a calculus that this build lacks are kept all the same.
    let shelf = |calculus: &str| {
        let info = subjects.iter().map(Subject::info).find(|it| it.name == calculus);
        Shelf::new(folder, calculus, info.map_or("txt", |it| it.extension))
    };
    for hunt in &mut results.hunts {
        shelf(&hunt.calculus).save(&mut hunt.findings, &mut hunt.faults)?;
    }
    for table in &mut results.mutants {
        table.rows.iter_mut().try_for_each(|row| shelf(&table.calculus).save_row(row))?;
    }
    folder.replace(results)
}
