//! Keeping a hunt's record and its programs in a result folder, and taking one up again.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::SearchError;
use crate::Subject;
use crate::results::{Folder, FolderError, Hunt, Results, Shard, Shelf, Task, disk};

fn files(hunt: &Hunt) -> impl Iterator<Item = PathBuf> {
    hunt.findings.iter().map(|it| it.file.clone()).chain(hunt.faults.iter().map(|it| it.file.clone()))
}

/// One hunt's place in a folder.
pub(super) struct Store<'a> {
    folder: &'a Folder,
    /// The files that its last checkpoint names.
    own: BTreeSet<PathBuf>,
    /// The files that other records name, or `None` if those could not all be read.
    others: Option<BTreeSet<PathBuf>>,
}

impl<'a> Store<'a> {
    /// Takes the place of `hunt`, which is new unless it is `resumed`.
    pub fn open(folder: &'a Folder, hunt: &Hunt, resumed: bool) -> Result<Self, FolderError> {
        if !resumed {
            folder.make_way(hunt.driver.into(), &hunt.calculus)?;
        }
        let others = match Results::read(folder.path()) {
            Ok(results) if results.damaged.is_empty() => {
                let others = results
                    .hunts
                    .iter()
                    .filter(|it| (it.driver, &it.calculus) != (hunt.driver, &hunt.calculus));
                let rows = results.mutants.iter().chain(&results.earlier_mutants).flat_map(|it| &it.rows);
                let met = rows.flat_map(|it| &it.findings).map(|it| it.file.clone());
                Some(others.chain(&results.earlier).flat_map(files).chain(met).collect())
            }
            Err(FolderError::Empty { .. }) => Some(BTreeSet::new()),
            _ => None,
        };
        Ok(Self { folder, own: files(hunt).collect(), others })
    }

    /// Writes the programs, then the record, and only then removes the programs that it has replaced.
    pub fn save(&mut self, subject: &Subject, hunt: &mut Hunt) -> Result<(), FolderError> {
        let shelved = Shelf::of(self.folder, subject).save(&mut hunt.findings, &mut hunt.faults);
        // The record holds the text of each program, so it is written even if they could not be.
        hunt.unsaved = shelved.is_err();
        shelved.and(self.folder.write_hunt(hunt))?;
        let before = std::mem::replace(&mut self.own, files(hunt).collect());
        for replaced in before.difference(&self.own) {
            let ours = ["findings", "faults"]
                .iter()
                .any(|it| replaced.parent() == Some(&self.folder.path().join(it)));
            if ours
                && disk::unedited(replaced)
                && self.others.as_ref().is_some_and(|others| !others.contains(replaced))
            {
                // A file that stays is only clutter.
                let _ = std::fs::remove_file(replaced);
            }
        }
        Ok(())
    }
}

/// A calculus's fingerprint, for the message that it has changed.
pub(crate) fn edition(fingerprint: Option<&str>) -> String {
    fingerprint.map_or("rules with no fingerprint".to_owned(), |it| {
        format!("the rules as edited to fingerprint {it}")
    })
}

/// The first way in which the cases of two hunts of one seed would differ: what, and its two values.
pub(crate) fn difference(one: &Hunt, other: &Hunt) -> Option<(&'static str, String, String)> {
    let settings = |hunt: &Hunt| {
        let own: Vec<_> = hunt.settings.iter().map(|(name, value)| format!("--{name} {value}")).collect();
        [
            ("definition", edition(hunt.fingerprint.as_deref())),
            ("rules", format!("the {}", hunt.rules)),
            (
                "strategy",
                hunt.strategy
                    .map_or("the mix of strategies".into(), |it| format!("--strategy {}", it.name())),
            ),
            ("fuel", format!("--fuel {}", hunt.fuel)),
            ("checks", format!("--checks {}", hunt.checks.name())),
            ("options", if own.is_empty() { "the default options".into() } else { own.join(" ") }),
            ("release", format!("Soundstep {}", hunt.tool)),
        ]
    };
    let mut pairs = settings(one).into_iter().zip(settings(other));
    let flagged = pairs.find(|(one, other)| one != other).map(|((what, one), (_, other))| (what, one, other));
    flagged.or_else(|| {
        // Counts are kept by position, so a calculus that was edited in between cannot share them.
        let (one, other) = (one.declared(), other.declared());
        let at = (0..one.len().max(other.len())).find(|&at| one.get(at) != other.get(at))?;
        let declares = |ids: &[&str]| match ids.get(at) {
            Some(id) => format!("a calculus that declares {id} as item {}", at + 1),
            None => format!("a calculus that declares only {at} items"),
        };
        Some(("declarations", declares(&one), declares(&other)))
    })
}

/// Checks that going on from `saved` gives what an unbroken run of `wanted` would.
pub(super) fn resumable(saved: &Hunt, wanted: &Hunt) -> Result<(), SearchError> {
    let own = |hunt: &Hunt| {
        let shard = hunt.shard.filter(|&it| it != Shard::WHOLE);
        [format!("--seed {}", hunt.seed), shard.map_or("no --shard".into(), |it| format!("--shard {it}"))]
    };
    if saved.parts.len() > 1 || !saved.missing.is_empty() {
        return Err(SearchError::Resume { saved: "a merge".into(), wanted: "one hunt".into() });
    }
    let shared = difference(saved, wanted).map(|(_, saved, wanted)| (saved, wanted));
    match shared.or(own(saved).into_iter().zip(own(wanted)).find(|(one, other)| one != other)) {
        Some((saved, wanted)) => Err(SearchError::Resume { saved, wanted }),
        None => Ok(()),
    }
}

/// Checks that a task that has no record yet was planned with the settings that are now `wanted`.
pub fn planned_alike(planned: &Task, wanted: &Task) -> Result<(), SearchError> {
    let settings = |task: &Task| {
        let shard = task.shard.filter(|&it| it != Shard::WHOLE);
        [
            edition(task.fingerprint.as_deref()),
            if task.flags.is_empty() { "the default flags".into() } else { task.flags.join(" ") },
            format!("--seed {}", task.seed),
            shard.map_or("no --shard".into(), |it| format!("--shard {it}")),
        ]
    };
    let differing = settings(planned).into_iter().zip(settings(wanted)).find(|(one, other)| one != other);
    differing.map_or(Ok(()), |(saved, wanted)| Err(SearchError::Resume { saved, wanted }))
}
