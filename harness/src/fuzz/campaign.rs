//! Runs the fuzz targets of one calculus, and keeps their record in a result folder.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};
use std::{fs, io};

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};

use super::process::{End, Process};
use super::{Crash, PREFIX, Target, env, lemma_period, text};
use crate::header::{Expected, Header, Origin};
use crate::results::{Driver, Fault, FaultKind, Folder, FolderError, Hunt, Outcome, Sample, Shelf, Status};
use crate::search::{Case, Search, SearchError, Surroundings, Until, hunt, shell_command};
use crate::trial::Conditions;
use crate::{Subject, guard};

const TICK: Duration = Duration::from_millis(20);
/// When the inputs kept so far are first counted. The gaps then double, as new ones grow rare.
const FIRST_COUNT: Duration = Duration::from_secs(2);
const SEEDS: usize = 64;
const LONGEST_TEXT: usize = 8192;
/// A target is told of bugs, but not of inputs that kill it, so it may find those without end.
const MOST_DEATHS: usize = 10;

/// What to fuzz.
#[derive(Debug, Clone)]
pub struct Fuzzing {
    /// The rules, settings, seed and jobs, and whether the first finding ends it.
    pub search: Search,
    /// For how long, in all.
    pub time: Duration,
    /// Each target, with its binary.
    pub targets: Vec<(Target, PathBuf)>,
    /// Where libFuzzer keeps its inputs, from run to run.
    pub corpus: PathBuf,
    /// Folders of source files from which the text target starts too.
    pub examples: Vec<PathBuf>,
}

impl Fuzzing {
    /// The command that does this again.
    fn command(&self, subject: &Subject) -> String {
        let time = format!("{}s", self.time.as_secs_f64().ceil());
        let mut words = vec![self.search.program.clone(), "fuzz".to_owned()];
        words.extend(subject.info().arguments());
        words.extend(self.search.flags());
        let some = self.targets.iter().filter(|_| self.targets.len() < Target::ALL.len());
        words.extend(some.flat_map(|(target, _)| ["--target", target.name()]).map(str::to_owned));
        words.extend(["--seed".to_owned(), self.search.seed.to_string(), "--time".to_owned(), time]);
        shell_command(words)
    }
}

/// Why fuzzing could not go on.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs)]
pub enum FuzzError {
    #[error(transparent)]
    Search(#[from] SearchError),
    #[error(transparent)]
    Folder(#[from] FolderError),
    #[error("cannot run a fuzz target: {0}")]
    Io(#[from] io::Error),
    #[error("{0}")]
    Target(String),
}

struct Campaign<'a> {
    subject: &'a Subject,
    fuzzing: &'a Fuzzing,
    folder: &'a Folder,
    around: &'a Surroundings<'a>,
    record: Hunt,
    cases: Vec<Case>,
    /// The keys of the crashes so far.
    known: Vec<String>,
    /// The inputs of this target that are dealt with. One that killed it must not be run here.
    met: BTreeSet<Vec<u8>>,
    random: Xoshiro256PlusPlus,
    began: Instant,
}

/// Fuzzes one calculus. The record's cases are the crashes and the inputs that libFuzzer kept.
pub fn fuzz(
    subject: &Subject,
    fuzzing: &Fuzzing,
    folder: &Folder,
    around: &Surroundings<'_>,
) -> Result<Hunt, FuzzError> {
    let random = Xoshiro256PlusPlus::seed_from_u64(fuzzing.search.seed);
    let (record, cases, known, met) = Default::default();
    let mut campaign = Campaign {
        subject,
        fuzzing,
        folder,
        around,
        record,
        cases,
        known,
        met,
        random,
        began: Instant::now(),
    };
    campaign.replay(false)?;
    let targets: Vec<_> = fuzzing.targets.iter().filter(|(target, _)| target.suits(subject)).collect();
    let weight = |target: Target| if target == Target::Programs { 2 } else { 1 };
    let mut shares: u32 = targets.iter().map(|(target, _)| weight(*target)).sum();
    for (target, binary) in targets {
        let share = fuzzing.time.saturating_sub(campaign.began.elapsed()) / shares * weight(*target);
        shares -= weight(*target);
        if campaign.ended().is_none() {
            campaign.run(*target, binary, share)?;
        }
    }
    campaign.save(campaign.ended().unwrap_or(Status::Complete))?;
    Ok(campaign.record)
}

impl Campaign<'_> {
    fn ended(&self) -> Option<Status> {
        if self.around.interrupt.is_some_and(|it| it.load(Relaxed)) {
            return Some(Status::Interrupted);
        }
        (self.fuzzing.search.until == Until::Finding && !self.record.findings.is_empty())
            .then_some(Status::StoppedAtFirst)
    }

    fn run(&mut self, target: Target, binary: &Path, time: Duration) -> Result<(), FuzzError> {
        let corpus = self.fuzzing.corpus.join(self.subject.info().name).join(target.name());
        self.seed(target, &corpus).map_err(|error| FolderError::writing(&corpus, error))?;
        let (began, mut processes, mut deaths) = (Instant::now(), Vec::<Process>::new(), 0);
        let mut due = FIRST_COUNT;
        self.met.clear();
        loop {
            // However short the time, each target gets going.
            let started = self.record.executions.get(target.name()) > Some(&0)
                || processes.iter().any(Process::started);
            let over =
                (started && began.elapsed() >= time) || deaths >= MOST_DEATHS || self.ended().is_some();
            let ended = processes.extract_if(.., |it| over || !it.running()).map(Process::end);
            for (count, end) in ended.collect::<io::Result<Vec<_>>>()? {
                *self.record.executions.entry(target.name().to_owned()).or_default() += count;
                deaths += usize::from(matches!(end, End::Died(..) | End::Hung(_)));
                self.take(target, end)?;
            }
            if over {
                break;
            }
            while processes.len() < self.fuzzing.search.jobs.get() && self.ended().is_none() {
                processes.push(Process::start(self.command(target, binary, &corpus))?);
            }
            if began.elapsed() >= due {
                self.count(target, &corpus)?;
                due = began.elapsed() * 2;
            }
            self.record.seconds = self.began.elapsed().as_secs_f64();
            self.around.progress.iter().for_each(|progress| progress(&self.record));
            std::thread::sleep(TICK);
        }
        self.count(target, &corpus)
    }

    /// Has the hunt run the inputs that libFuzzer has kept since the last call.
    fn count(&mut self, target: Target, corpus: &Path) -> Result<(), FuzzError> {
        if target == Target::Text || self.ended().is_some() {
            return Ok(self.save(Status::Running)?);
        }
        let mut files: Vec<_> = fs::read_dir(corpus)?.flatten().map(|it| it.path()).collect();
        files.sort();
        let inputs = files.iter().filter_map(|file| fs::read(file).ok());
        let new = inputs.filter(|input| self.met.insert(input.clone()));
        self.cases.extend(new.filter_map(|input| target.case(self.subject, &input)));
        self.replay(true)
    }

    /// Gives an empty corpus some of the hunt's own cases to start from.
    fn seed(&mut self, target: Target, corpus: &Path) -> io::Result<()> {
        fs::create_dir_all(corpus)?;
        if fs::read_dir(corpus)?.next().is_some() {
            return Ok(());
        }
        let (subject, rules) = (self.subject, self.subject.rules(&Default::default()).quiet());
        for number in 0..SEEDS {
            let mut input = vec![0; PREFIX + subject.engine().input_bytes()];
            self.random.fill_bytes(&mut input);
            if number % 16 == 1 {
                input[1] = (lemma_period(subject) - 1) as u8;
            }
            if target == Target::Text {
                let source = if number % 4 == 0 { Target::States } else { Target::Programs };
                let print = || {
                    Some(
                        subject.engine().print(&source.case(subject, &input)?.seed.program(subject, &rules)?),
                    )
                };
                let Ok(Some(text)) = guard::catch(print) else { continue };
                input = text.into_bytes();
            }
            fs::write(corpus.join(format!("seed-{number}")), input)?;
        }
        Ok(())
    }

    fn command(&mut self, target: Target, binary: &Path, corpus: &Path) -> Command {
        let (search, is_text) = (&self.fuzzing.search, target == Target::Text);
        let settings: Vec<_> =
            search.settings.iter().map(|(name, value)| format!("{name}={value}")).collect();
        let longest = if is_text { LONGEST_TEXT } else { PREFIX + self.subject.engine().input_bytes() };
        let mut command = Command::new(binary);
        let definition = self.subject.info().provenance.clone().unwrap_or_default();
        command
            .env(env::DEFINITION, definition.path)
            .env(env::HASH, definition.hash)
            .env(env::CLAIM, definition.only.unwrap_or_default())
            .env(env::CALCULUS, self.subject.info().name)
            .env(env::RULES, if search.rules.published { "published" } else { "repaired" })
            .env(env::ERRATUM, search.rules.errata.join(","))
            .env(env::MUTANT, search.rules.mutant.as_deref().unwrap_or_default())
            .env(env::SETTINGS, settings.join(","))
            .env(env::KNOWN, self.known.join("\n"))
            .arg(Path::new(".").join(corpus))
            .args(self.fuzzing.examples.iter().filter(|it| is_text && it.is_dir()))
            .args(["-verbosity=0", "-len_control=0", "-timeout=30", "-report_slow_units=86400"])
            .arg(format!("-max_len={longest}"))
            .arg(format!("-seed={}", self.random.next_u32().max(1)));
        command
    }

    /// Records what a process found.
    fn take(&mut self, target: Target, end: End) -> Result<(), FuzzError> {
        let fault = |kind, message| Crash {
            fault: Some(kind),
            key: format!("the {} target", target.name()),
            message,
        };
        if let End::Died(_, input) | End::Hung(input) | End::Crashed(_, input) = &end {
            self.met.insert(input.clone());
        }
        match end {
            End::Stopped => Ok(()),
            End::Failed(why) => Err(FuzzError::Target(why)),
            End::Died(why, input) => self.fault(target, fault(FaultKind::Panic, why), &input),
            End::Hung(input) => match target.case(self.subject, &input) {
                // An instrumented build is slow, so the hunt decides whether it hangs.
                Some(case) => self.confirm(case),
                None => {
                    self.fault(target, fault(FaultKind::Hang, "the text took more than 30 s".into()), &input)
                }
            },
            End::Crashed(crash, _) if self.known.contains(&crash.key) => Ok(()),
            End::Crashed(crash, input) => {
                self.known.push(crash.key.clone());
                let Some(case) = target.case(self.subject, &input) else {
                    return self.text_fault(crash, input);
                };
                let wrong = |it: &Hunt| {
                    [Outcome::Violation, Outcome::Fault].map(|end| it.outcomes.get(&end).copied())
                };
                let before = wrong(&self.record);
                self.confirm(case)?;
                if wrong(&self.record) != before {
                    return Ok(());
                }
                // Only the target checks for overflow; or else it and this binary were built from different code.
                let message = format!("only in the fuzz target: {}", crash.message);
                self.fault(
                    target,
                    Crash { fault: crash.fault.or(Some(FaultKind::Replay)), message, ..crash },
                    &input,
                )
            }
        }
    }

    fn confirm(&mut self, case: Case) -> Result<(), FuzzError> {
        self.cases.push(case);
        self.replay(true)
    }

    fn text_fault(&mut self, crash: Crash, input: Vec<u8>) -> Result<(), FuzzError> {
        let active =
            self.fuzzing.search.rules.resolve(self.subject.catalogue()).map_err(SearchError::from)?;
        let rules = self.subject.rules(&active);
        let same = |input: &[u8]| text::crash(self.subject, &rules, input).filter(|it| it.key == crash.key);
        let input = text::minimise(input, |input| same(input).is_some());
        self.fault(Target::Text, same(&input).unwrap_or_else(|| crash.clone()), &input)
    }

    /// Saves an input as a fault, without running it.
    fn fault(&mut self, target: Target, crash: Crash, input: &[u8]) -> Result<(), FuzzError> {
        let (kind, info, search) =
            (crash.fault.unwrap_or(FaultKind::Replay), self.subject.info(), &self.fuzzing.search);
        if let Some(known) =
            self.record.faults.iter_mut().find(|it| (it.kind, &it.place) == (kind, &crash.key))
        {
            known.hits += 1;
            return Ok(());
        }
        let mut header = Header {
            calculus: info.name.to_owned(),
            definition: info.provenance.clone(),
            claim: None,
            rules: search.rules.clone(),
            conditions: Conditions {
                fuel: self.record.fuel,
                settings: search.settings.clone(),
                ..Default::default()
            },
            expected: Expected::only(Outcome::Fault),
            origin: None,
        };
        let text = match target.case(self.subject, input) {
            Some(case) => {
                (header.conditions.lemmas, header.conditions.choices) = (case.lemmas, case.choices);
                header.origin = Some(Origin::new(case.seed, search.rules.clone()));
                String::new()
            }
            None => text::readable(input),
        };
        let (source, case) = (header.above(&text, info.comment), self.record.cases);
        self.record.faults.push(Fault { case, source, ..Fault::new(kind, crash.key, crash.message) });
        let shelved = Shelf::of(self.folder, self.subject).save(&mut [], &mut self.record.faults);
        Ok(shelved.and(self.save(Status::Running))?)
    }

    /// Has the hunt run the cases that are new since the last call, and minimise what fails.
    fn replay(&mut self, resume: bool) -> Result<(), FuzzError> {
        let search = Search {
            given: Some(self.cases.as_slice().into()),
            driver: Driver::Fuzz,
            until: Until::Spent,
            budget: Default::default(),
            resume,
            ..self.fuzzing.search.clone()
        };
        // A crash is run even after a signal, so that it is not lost.
        let interrupt = self.around.interrupt.filter(|_| self.cases.len() as u64 > self.record.cases + 1);
        let around = Surroundings { folder: Some(self.folder), interrupt, progress: None };
        let Hunt { executions, samples, .. } = self.record.clone();
        self.record = Hunt { executions, samples, ..hunt(self.subject, &search, &around)? };
        self.cases.truncate(self.record.cases as usize);
        let (cases, covered) = (self.record.cases, self.record.covered());
        self.record.samples.push(Sample { seconds: self.began.elapsed().as_secs_f64(), cases, covered });
        Ok(self.save(Status::Running)?)
    }

    fn save(&mut self, status: Status) -> Result<(), FolderError> {
        (self.record.status, self.record.seconds) = (status, self.began.elapsed().as_secs_f64());
        self.record.budget.seconds = Some(self.fuzzing.time.as_secs_f64());
        self.record.command = self.fuzzing.command(self.subject);
        self.folder.write_hunt(&self.record)
    }
}
