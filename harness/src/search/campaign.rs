//! The thread that runs a hunt: it counts batches in order, keeps checkpoints and says when to stop.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::case::Cases;
use super::crew::{Crew, News, Shrunk};
use super::ledger::Ledger;
use super::store::{Store, resumable};
use super::tally::{Tally, blank};
use super::{Search, SearchError, Surroundings, Until, faults, shell_command};
use crate::Subject;
use crate::guard::{self, Stopwatch};
use crate::results::{Budget, Bug, Fault, FaultKind, Finding, FolderError, Hunt, Part, Status};
use crate::trail::{self, Phase};

const TICK: Duration = Duration::from_millis(20);
const PROGRESS_EVERY: Duration = Duration::from_millis(100);
/// Checkpoints come often at first, so that even a hunt that is killed again and again gets on.
const CHECKPOINT_EVERY: [Duration; 2] = [Duration::from_millis(25), Duration::from_secs(2)];
/// After a signal: how long workers have, how long the shrinker has, and when nothing is waited for.
const GRACE: [Duration; 3] = [Duration::from_secs(1), Duration::from_secs(3), Duration::from_secs(4)];

struct Campaign<'a> {
    cases: Arc<Cases>,
    hunt: Hunt,
    ledger: Ledger,
    store: Option<Store<'a>>,
    unsaved: Option<FolderError>,
    /// Batches that are done, while an earlier one is not.
    waiting: BTreeMap<u64, Box<Tally>>,
    /// Why no later batch counts.
    last: Option<Status>,
    /// The failures that have been given to the shrinker.
    shrunk: BTreeSet<(Bug, u64)>,
    clock: Stopwatch,
    /// The seconds before a resume.
    earlier: f64,
    /// Whether the folder lacks a finding.
    urgent: bool,
}

/// Checks that the search can run, and can go on from the record `saved` if there is one.
pub fn prepare(subject: &Subject, search: &Search, saved: Option<&Hunt>) -> Result<(), SearchError> {
    let fresh = blank(&Cases::new(subject, search)?);
    saved.map_or(Ok(()), |saved| resumable(saved, &fresh))
}

/// Hunts for counterexamples to one calculus.
pub fn hunt(subject: &Subject, search: &Search, around: &Surroundings<'_>) -> Result<Hunt, SearchError> {
    let cases = Arc::new(Cases::new(subject, search)?);
    let fresh = blank(&cases);
    let saved = around.folder.filter(|_| search.resume).map(|it| it.read_hunt(fresh.driver, &fresh.calculus));
    let saved = saved.transpose()?.flatten();
    saved.iter().try_for_each(|saved| resumable(saved, &fresh))?;
    let (resumed, Hunt { unrepaired, strict, big_step, .. }) = (saved.is_some(), fresh.clone());
    let mut hunt = Hunt { unrepaired, strict, big_step, status: Status::Running, ..saved.unwrap_or(fresh) };
    let store = around.folder.map(|folder| Store::open(folder, &hunt, resumed)).transpose()?;
    let seconds = match search.budget.seconds {
        Some(0.0) => hunt.budget.seconds.or(Some(hunt.seconds)),
        more => more.map(|it| it + hunt.seconds),
    };
    hunt.budget = Budget { seconds, ..search.budget };
    let mut ledger = Ledger::default();
    ledger.add_record(&hunt);
    let found = ledger.findings.values().any(|it| it.hits > 0);
    let mut campaign = Campaign {
        last: (found && search.until == Until::Finding).then_some(Status::StoppedAtFirst),
        earlier: hunt.seconds,
        cases,
        hunt,
        ledger,
        store,
        unsaved: None,
        waiting: BTreeMap::new(),
        shrunk: BTreeSet::new(),
        clock: Stopwatch::start(search.budget.seconds),
        urgent: false,
    };
    campaign.save();
    campaign.unsaved.take().map_or(Ok(()), Err)?;
    campaign.run(around)?;
    match campaign.unsaved {
        Some(error) => Err(SearchError::Unsaved { error, hunt: Box::new(campaign.hunt) }),
        None => Ok(campaign.hunt),
    }
}

impl Campaign<'_> {
    fn run(&mut self, around: &Surroundings<'_>) -> Result<(), SearchError> {
        let Budget { cases, seconds } = self.cases.search.budget;
        let end = cases.map_or(u64::MAX, |cases| self.cases.shard.share(cases));
        let end = if self.last.is_some() || seconds == Some(0.0) { 0 } else { end };
        let mut crew = Crew::start(self.cases.clone(), self.hunt.cases, end)?;
        let (mut saved, mut shown, mut interrupted) = (Instant::now(), Instant::now(), None);
        loop {
            let elapsed = self.clock.elapsed();
            let late = seconds.is_some_and(|it| elapsed.as_secs_f64() >= it);
            let signal = around.interrupt.is_some_and(|it| it.load(Relaxed));
            if signal || self.unsaved.is_some() || crew.swamped() {
                interrupted.get_or_insert_with(Instant::now);
            }
            let overdue = GRACE.map(|grace| interrupted.is_some_and(|since| since.elapsed() > grace));
            if self.last.is_some() || overdue[0] {
                crew.dismiss();
            } else if late || interrupted.is_some() {
                crew.close();
            }
            let news = self.urgent;
            if self.urgent || saved.elapsed() >= (elapsed / 8).clamp(CHECKPOINT_EVERY[0], CHECKPOINT_EVERY[1])
            {
                self.save();
                saved = Instant::now();
            }
            if overdue[1] {
                crew.hurry();
            }
            while !overdue[1]
                && crew.may_shrink()
                && let Some((group, case)) = self.unshrunk()
            {
                self.shrunk.insert((group.clone(), case));
                crew.shrink(group, case)?;
            }
            if let Some(progress) = around.progress.filter(|_| news || shown.elapsed() >= PROGRESS_EVERY) {
                progress(&self.hunt);
                shown = Instant::now();
            }
            if overdue[2] || !(crew.working() || crew.shrinking()) {
                break;
            }
            match crew.listen(TICK)? {
                Some(News::Tally(tally)) => self.count(tally),
                Some(News::Shrunk(group, case, shrunk)) => self.replace(&group, case, shrunk),
                Some(News::Finished) | None => {}
            }
        }
        if self.last.is_none() {
            // These lie past a case that never ended, so they are not counted. But no finding is lost.
            std::mem::take(&mut self.waiting)
                .into_values()
                .for_each(|it| self.ledger.absorb(it.ledger.uncounted()));
        }
        if interrupted.is_none() {
            self.shrink_panics();
        }
        let whole = interrupted.is_none() || self.hunt.cases >= end;
        self.hunt.status = self.last.unwrap_or(if whole { Status::Complete } else { Status::Interrupted });
        self.hunt.sample();
        self.save();
        Ok(())
    }

    fn shrink_panics(&mut self) {
        for fault in self.ledger.faults.values_mut().filter(|it| it.kind == FaultKind::Panic && !it.minimised)
        {
            let name = || format!("{} {}", self.cases.name(fault.case), fault.place);
            if trail::fatal(name).is_some() {
                continue;
            }
            trail::enter(Phase::Shrinking, name);
            let (cases, met) = (self.cases.clone(), fault.clone());
            let shrunk = guard::within(self.cases.search.patience, move || faults::minimise(&cases, &met));
            trail::leave();
            if let Some((source, message)) = shrunk.flatten() {
                (fault.source, fault.message, fault.minimised) = (source, message, true);
            }
        }
    }

    fn count(&mut self, tally: Box<Tally>) {
        self.waiting.insert(tally.start, tally);
        while let Some(tally) = self.waiting.remove(&self.hunt.cases).filter(|_| self.last.is_none()) {
            let (covered, known) = (self.hunt.covered(), self.ledger.len());
            tally.add_to(&mut self.hunt, &self.cases.subject);
            self.hunt.seconds = self.earlier + self.clock.elapsed().as_secs_f64();
            self.last = tally.last;
            self.ledger.absorb(tally.ledger);
            self.urgent |= self.ledger.len() > known;
            if self.hunt.covered() > covered {
                self.hunt.sample();
            }
        }
    }

    /// The next failure for the shrinker: those of one switch first, as they make others needless.
    fn unshrunk(&self) -> Option<(Bug, u64)> {
        let raw = self.ledger.open().filter(|(_, it)| !it.minimised);
        let due = raw.filter(|&(group, it)| !self.shrunk.contains(&(group.clone(), it.case)));
        due.min_by_key(|(_, it)| (it.via.is_some(), it.case)).map(|(group, it)| (group.clone(), it.case))
    }

    /// Puts a minimised program in the place of its case. If shrinking failed, the case stays.
    fn replace(&mut self, group: &Bug, case: u64, shrunk: Shrunk) {
        let Some(finding) = self.ledger.findings.get_mut(group).filter(|it| it.case == case) else {
            return;
        };
        let (kind, place) = (FaultKind::Replay, group.name());
        let fault = match shrunk {
            Shrunk::Done(done) => {
                let Finding { seed, strategy, hits, via, .. } = finding.clone();
                *finding = Finding { seed, case, strategy, hits, via, ..done.finding };
                done.misprint.map(|message| (kind, place, message))
            }
            Shrunk::Vanished => Some((kind, place, "the case did not fail when it was run again".to_owned())),
            Shrunk::Panicked(panic) => {
                Some((FaultKind::Panic, panic.place, format!("in shrinking: {}", panic.message)))
            }
            Shrunk::Hung => Some((FaultKind::Hang, place, "shrinking this program hung".to_owned())),
            Shrunk::Overflowed => {
                let message =
                    "a simpler program aborted the process, which unbounded recursion does".to_owned();
                Some((FaultKind::Overflow, Phase::Shrinking.name().to_owned(), message))
            }
        };
        if let Some((kind, place, message)) = fault {
            let source = finding.source.clone();
            self.ledger.add_fault(Fault { case, source, ..Fault::new(kind, place, message) });
        }
        self.urgent = true;
    }

    /// Brings the record up to date, and writes it to the folder.
    fn save(&mut self) {
        let (hunt, search, shard) = (&mut self.hunt, &self.cases.search, self.cases.shard);
        self.ledger.write(hunt);
        hunt.coverage = hunt.rule_uses.iter().map(|it| (it.id.clone(), it.held)).collect();
        let part = Part { seed: search.seed, shard, cases: hunt.cases };
        let start = [search.program.clone(), "hunt".to_owned()].into_iter();
        let start = start.chain(self.cases.subject.info().arguments());
        hunt.command = format!("{} {}", shell_command(start.chain(search.flags())), part.flags());
        hunt.parts = vec![part];
        self.urgent = false;
        if let Some(Err(error)) = self.store.as_mut().map(|store| store.save(&self.cases.subject, hunt)) {
            self.unsaved.get_or_insert(error);
        }
    }
}
