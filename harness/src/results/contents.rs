//! All that a result folder holds, and which of it belongs to the latest run.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

use super::folder::{AGENDA, EARLIER, NIGHT, PENDING};
use super::record::parse;
use super::{Agenda, Finding, FolderError, Hunt, Mutants, Night, Replay, Stage, Task, Work};

/// A file with the name of a record, which could not be read as one.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Damaged {
    /// Where it is.
    pub path: PathBuf,
    /// A sentence that names it and says what is wrong.
    pub problem: String,
    /// Whether the verdict needs it.
    pub needed: bool,
    /// Whether it was read and is a broken record, and so is not the user's own file.
    pub(super) broken: bool,
}

/// All that a result folder holds.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Results {
    /// The plan of the latest run. A folder of format 1 has none, and then every record counts.
    pub agenda: Option<Agenda>,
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
    /// The same for mutant tables.
    pub earlier_mutants: Vec<Mutants>,
    /// The records that could not be read.
    pub damaged: Vec<Damaged>,
}

/// The names of the JSON files in `folder`.
pub(super) fn json_names(folder: &Path) -> Result<Vec<String>, FolderError> {
    let entries = fs::read_dir(folder).and_then(|entries| entries.collect::<io::Result<Vec<_>>>());
    let entries = entries.map_err(|error| FolderError::Read { path: folder.into(), error })?;
    let names = entries.into_iter().filter_map(|entry| entry.file_name().into_string().ok());
    let mut names: Vec<_> = names.filter(|name| name.ends_with(".json")).collect();
    names.sort();
    Ok(names)
}

fn work_of(name: &str) -> Option<Work> {
    let starts = |work: &Work| name.strip_prefix(work.name()).is_some_and(|rest| rest.starts_with('-'));
    Work::ALL.iter().copied().find(|it| if *it == Work::Replay { name == it.file("") } else { starts(it) })
}

impl Results {
    /// Reads the folder at `path`, which a run may still be writing.
    pub fn read(path: &Path) -> Result<Self, FolderError> {
        Self::read_with(path, &BTreeMap::new())
    }

    /// The same, with the text of some records given by their file names.
    pub(super) fn read_with(path: &Path, unsaved: &BTreeMap<String, String>) -> Result<Self, FolderError> {
        let inside = |name: &str| {
            let folder = path.join(name);
            let names = if folder.is_dir() { json_names(&folder).unwrap_or_default() } else { Vec::new() };
            names.into_iter().map(move |name| (folder.join(&name), name))
        };
        let mut latest: BTreeMap<_, _> =
            json_names(path)?.into_iter().map(|it| (it.clone(), path.join(it))).collect();
        let mut replaced: Vec<_> = inside(EARLIER).collect();
        // A change that was cut short after it was committed counts as made.
        for (file, name) in inside(PENDING) {
            replaced.extend(latest.remove(&name).map(|old| (old, name.clone())));
            if file.metadata().is_ok_and(|it| it.len() > 0) {
                latest.insert(name, file);
            }
        }
        latest.extend(unsaved.keys().map(|name| (name.clone(), path.join(name))));

        let mut results = Self::default();
        for (name, file) in &latest {
            results.take(path, file, name, unsaved.get(name), true)?;
        }
        replaced.iter().try_for_each(|(file, name)| results.take(path, file, name, None, false))?;
        results.hunts.sort_by(|a, b| (a.driver, &a.calculus).cmp(&(b.driver, &b.calculus)));
        results.mutants.sort_by(|a, b| a.calculus.cmp(&b.calculus));
        if let Some(agenda) = &results.agenda {
            let planned = |name: &str| {
                (name == NIGHT && agenda.night)
                    || agenda.tasks.iter().any(|it| it.work.file(&it.calculus) == name)
            };
            for it in &mut results.damaged {
                it.needed &= planned(&it.path.file_name().unwrap_or_default().to_string_lossy());
            }
        }
        if results == Self::default() { Err(FolderError::Empty { path: path.into() }) } else { Ok(results) }
    }

    /// Adds one file, if its name is that of a record.
    fn take(
        &mut self,
        folder: &Path,
        file: &Path,
        name: &str,
        text: Option<&String>,
        latest: bool,
    ) -> Result<(), FolderError> {
        let text = || match text {
            Some(text) => Ok(text.clone().into_bytes()),
            None => fs::read(file).map_err(|error| FolderError::Read { path: file.into(), error }),
        };
        let mut take = || {
            match (work_of(name), latest) {
                (Some(Work::Hunt | Work::Fuzz), true) => self.hunts.push(parse(folder, file, &text()?)?),
                (Some(Work::Hunt | Work::Fuzz), false) => self.earlier.push(parse(folder, file, &text()?)?),
                (Some(Work::Mutants), true) => self.mutants.push(parse(folder, file, &text()?)?),
                (Some(Work::Mutants), false) => self.earlier_mutants.push(parse(folder, file, &text()?)?),
                (Some(Work::Replay), true) => self.replay = Some(parse(folder, file, &text()?)?),
                (None, true) if name == NIGHT => self.night = Some(parse(folder, file, &text()?)?),
                (None, true) if name == AGENDA => self.agenda = Some(parse(folder, file, &text()?)?),
                _ => {}
            }
            Ok(())
        };
        match take() {
            Err(error @ FolderError::Newer { .. }) => return Err(error),
            Err(error) => {
                let broken = matches!(error, FolderError::Damaged { .. });
                self.damaged.push(Damaged {
                    path: file.into(),
                    problem: error.to_string(),
                    needed: latest,
                    broken,
                });
            }
            Ok(()) => {}
        }
        Ok(())
    }

    /// Whether the record of this work belongs to the latest run.
    pub fn planned(&self, work: Work, calculus: &str) -> bool {
        self.agenda.as_ref().is_none_or(|it| it.task(work, calculus).is_some())
    }

    /// The hunts and fuzzing of the latest run.
    pub fn current_hunts(&self) -> impl Iterator<Item = &Hunt> {
        self.hunts.iter().filter(|it| self.planned(it.driver.into(), &it.calculus))
    }

    /// The mutant tables of the latest run.
    pub fn current_mutants(&self) -> impl Iterator<Item = &Mutants> {
        self.mutants.iter().filter(|it| self.planned(Work::Mutants, &it.calculus))
    }

    /// The replay of the latest run.
    pub fn current_replay(&self) -> Option<&Replay> {
        self.replay.as_ref().filter(|_| self.planned(Work::Replay, ""))
    }

    /// The night of the latest run.
    pub fn current_night(&self) -> Option<&Night> {
        self.night.as_ref().filter(|_| self.agenda.as_ref().is_none_or(|it| it.night))
    }

    /// The latest hunt or fuzzing of this calculus.
    pub fn hunt(&self, work: Work, calculus: &str) -> Option<&Hunt> {
        self.hunts.iter().find(|it| work == it.driver.into() && it.calculus == calculus)
    }

    /// A task that has ended for each record, with when that began.
    pub(crate) fn recorded(&self) -> impl Iterator<Item = (Task, u64)> {
        let ended = |work, calculus| Task { stage: Stage::Ended, ..Task::new(work, calculus) };
        let hunts = self.hunts.iter().map(move |it| {
            let task = ended(it.driver.into(), &it.calculus);
            (
                Task { seed: it.seed, shard: it.shard, budget: it.budget, flags: it.rules.flags(), ..task },
                it.started,
            )
        });
        let tables = self
            .mutants
            .iter()
            .map(move |it| (Task { seed: it.seed, ..ended(Work::Mutants, &it.calculus) }, it.started));
        hunts.chain(tables).chain(self.replay.iter().map(move |it| (ended(Work::Replay, ""), it.started)))
    }

    /// Whether there is a record of this task's work.
    pub(crate) fn has_record(&self, task: &Task) -> bool {
        self.recorded().any(|(it, _)| it.is(task.work, &task.calculus))
    }

    /// The plan, or for a folder that has none, one of just what its records hold.
    pub fn plan(&self) -> Agenda {
        self.agenda.clone().unwrap_or_else(|| Agenda {
            night: self.night.is_some(),
            ..Agenda::new(self.recorded().map(|(task, _)| task).collect())
        })
    }

    /// One finding for each bug that only earlier runs found, the newest first.
    pub fn earlier_findings(&self) -> Vec<Earlier<'_>> {
        fn all<'a>(
            hunts: impl Iterator<Item = &'a Hunt>,
            tables: impl Iterator<Item = &'a Mutants>,
        ) -> impl Iterator<Item = Earlier<'a>> {
            let hunted = hunts.flat_map(|hunt| {
                let (calculus, rules, started) = (&*hunt.calculus, &hunt.rules, hunt.started);
                hunt.findings.iter().map(move |finding| Earlier {
                    calculus,
                    rules,
                    started,
                    hunt: Some(hunt),
                    finding,
                })
            });
            hunted.chain(tables.flat_map(|table| {
                let (calculus, rules, started) = (&*table.calculus, &table.rules, table.started);
                let met = table.rows.iter().flat_map(|it| &it.findings);
                met.map(move |finding| Earlier { calculus, rules, started, hunt: None, finding })
            }))
        }
        let bug = |it: &Earlier<'_>| (it.calculus.to_owned(), it.finding.bug());
        let mut known: std::collections::BTreeSet<_> =
            all(self.current_hunts(), self.current_mutants()).map(|it| bug(&it)).collect();
        let mut found: Vec<_> =
            all(self.hunts.iter().chain(&self.earlier), self.mutants.iter().chain(&self.earlier_mutants))
                .collect();
        found.sort_by_key(|it| std::cmp::Reverse(it.started));
        found.retain(|it| known.insert(bug(it)));
        found
    }

    /// The name of the binary that made the results, as a word of a shell command.
    pub fn program(&self) -> &str {
        let hunts = self.hunts.iter().map(|it| (&it.command, Work::from(it.driver)));
        let mut commands = hunts.chain(self.mutants.iter().map(|it| (&it.command, Work::Mutants)));
        let program =
            commands.find_map(|(command, work)| Some(command.split_once(&format!(" {} ", work.name()))?.0));
        program.unwrap_or("soundstep")
    }
}

/// A finding of an earlier run.
#[derive(Debug, Clone, Copy)]
pub struct Earlier<'a> {
    /// Its calculus.
    pub calculus: &'a str,
    /// The rules of that run.
    pub rules: &'a super::RuleNames,
    /// When that run began.
    pub started: u64,
    /// Its hunt, unless a mutant table met it.
    pub hunt: Option<&'a Hunt>,
    /// The finding.
    pub finding: &'a Finding,
}
