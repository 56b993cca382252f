//! Running one batch of cases on one thread.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::Until;
use super::case::{Case, Cases};
use super::faults::Mishap;
use super::tally::{Key, Tally};
use crate::guard::{self, Pulse};
use crate::results::{Bug, Cause, FaultKind, Finding, Outcome, RuleNames, Status};
use crate::run::Ran;
use crate::shrink::{Specimen, has_parser};
use crate::subject::Program;
use crate::trail::{self, Phase};
use crate::trial::{Conditions, Lab};
use crate::verdict::FEW_STEPS;
use crate::{Rules, Stop};

/// The printer and the parser are compared on this many cases at first, and then on one in so many.
const ROUND_TRIPS: (u64, u64) = (64, 127);
/// Each overflow costs a new process. Past this many a hunt gets nowhere.
const MOST_OVERFLOWS: usize = 50;

/// Consecutive positions in a shard.
#[derive(Debug, Clone)]
pub(super) struct Batch {
    pub positions: Range<u64>,
    /// Those that hung on another thread, and must not be run again.
    pub hung: Vec<u64>,
}

pub(super) struct Worker<'a> {
    cases: &'a Arc<Cases>,
    pulse: &'a Pulse,
    lab: Lab<'a>,
    parses: bool,
}

impl<'a> Worker<'a> {
    pub fn new(cases: &'a Arc<Cases>, pulse: &'a Pulse) -> Self {
        Self {
            cases,
            pulse,
            lab: Lab::new(&cases.subject, &cases.active, pulse),
            parses: has_parser(&cases.subject),
        }
    }

    /// Runs the batch, but no position from `end` on. It lowers `end` at the last case that counts.
    pub fn run(&self, batch: &Batch, end: &AtomicU64) -> Tally {
        let subject = &self.cases.subject;
        let (rules, mut tally) =
            (subject.rules(&self.cases.active).quiet(), Tally::new(batch.positions.start));
        for position in batch.positions.clone() {
            if position >= end.load(Relaxed) || self.pulse.cancelled() {
                break;
            }
            let number = self.cases.shard.case(position);
            let fatal = trail::fatal(|| self.cases.name(number));
            let mishap = if batch.hung.contains(&position) {
                let message = format!("the case ran for more than {:?}", self.cases.search.patience);
                Some(Mishap { kind: FaultKind::Hang, place: String::new(), message })
            } else if let Some(phase) = fatal {
                if trail::last_straw(&self.cases.name(number), &self.cases.kin(), MOST_OVERFLOWS) {
                    tally.last = Some(Status::Interrupted);
                }
                let message = "the process was aborted, which unbounded recursion does".to_owned();
                Some(Mishap { kind: FaultKind::Overflow, place: phase.name().to_owned(), message })
            } else {
                self.pulse.beat(position);
                rules.next_case();
                let panic = guard::catch(|| self.case(number, &rules, &mut tally)).err();
                panic.map(|it| Mishap { kind: FaultKind::Panic, place: it.place, message: it.message })
            };
            if let Some(mishap) = mishap {
                self.pulse.beat(Pulse::IDLE);
                let (fault, case) = mishap.fault(self.cases, number, tally.spent);
                tally.ledger.add_fault(fault);
                tally.cases += 1;
                case.iter().for_each(|it| tally.count(Key::Strategy(it.strategy())));
                tally.count(Key::Outcome(Outcome::Fault));
            }
            if tally.last.is_some() {
                end.fetch_min(position + 1, Relaxed);
                break;
            }
        }
        self.pulse.beat(Pulse::IDLE);
        trail::leave();
        tally.cover(subject.catalogue(), &rules);
        tally
    }

    /// Runs one case. It is counted last, so that a panic counts it only as a fault.
    fn case(&self, number: u64, rules: &Rules, tally: &mut Tally) {
        trail::enter(Phase::Generating, || self.cases.name(number));
        let made = [false, true].into_iter().find_map(|spent| {
            tally.spent |= spent;
            let case = self.cases.case(number, spent)?;
            self.cases.make(&case, rules).map(|made| (case, made))
        });
        let Some((case, made)) = made else {
            tally.last = Some(Status::Complete);
            return;
        };
        tally.largest = tally.largest.max(made.size);
        let key = match made.program {
            Ok(program) => self.program(number, &case, &program, rules, tally),
            Err(discard) => Key::Discarded(discard),
        };
        tally.cases += 1;
        tally.count(Key::Strategy(case.strategy()));
        tally.count(key);
    }

    fn program(&self, number: u64, case: &Case, program: &Program, rules: &Rules, tally: &mut Tally) -> Key {
        let (subject, conditions) = (&self.cases.subject, self.cases.conditions(case));
        if trail::followed() {
            trail::enter(Phase::Checking, || self.cases.name(number));
            let _ = subject.engine().check(program, &subject.rules(&self.cases.active).quiet());
            trail::enter(Phase::Running, || self.cases.name(number));
        }
        let ran = match subject.engine().run(program, rules, conditions.persistent(self.pulse)) {
            Ok(ran) => ran,
            Err(rejection) => return Key::Rejected(rejection.ground()),
        };
        let last =
            if let Err(Stop::Violation(violation)) = &ran.end { Some(violation.property) } else { None };
        let mut broken: Vec<_> = ran.broken.iter().map(|(it, _)| it.property).collect();
        broken.extend(last.filter(|it| !broken.contains(it)));
        if broken.is_empty() {
            self.round_trip(number, program, &conditions, &ran, tally);
        } else {
            let mut filed = Vec::new();
            for (rules, conditions, failure) in self.lab.blame_all(program, &conditions, &ran) {
                let specimen =
                    Specimen { program: program.clone(), origin: None, rules, conditions, failure };
                let group = group_of(&specimen, self.cases);
                if !filed.contains(&group) {
                    self.file(number, case, specimen, &group, tally);
                    filed.push(group);
                }
            }
        }
        tally.steps += ran.steps;
        ran.left_out.iter().for_each(|it| it.add_to(&mut tally.left_out));
        let counted = [
            ran.outage.map(Key::Outage),
            last.map(Key::EndedBy),
            (ran.steps < FEW_STEPS).then_some(Key::Short),
        ];
        counted.into_iter().flatten().for_each(|key| tally.count(key));
        for &property in &broken {
            rules.tested(property);
            tally.count(Key::Violated(property));
        }
        match &ran.end {
            _ if !broken.is_empty() => return Key::Outcome(Outcome::Violation),
            Err(Stop::Error(error)) => tally.count(Key::Error(error.kind)),
            Err(Stop::Limit(limit)) => tally.count(Key::Limit(*limit)),
            Err(Stop::Unknown(reason)) => tally.count(Key::Unknown(reason)),
            Ok(()) | Err(Stop::Violation(_) | Stop::OutOfFuel | Stop::Cut) => {}
        }
        Key::Outcome(Outcome::of(&ran.end))
    }

    /// For a sample of the cases, checks that the printer and the parser agree. A finding's text is always checked.
    fn round_trip(
        &self,
        number: u64,
        program: &Program,
        conditions: &Conditions,
        ran: &Ran,
        tally: &mut Tally,
    ) {
        // A mutant's hunt measures the search, and a mutant may let through programs that have no text.
        let sampled = number < ROUND_TRIPS.0 || number.is_multiple_of(ROUND_TRIPS.1);
        if !sampled || !self.parses || self.cases.active.mutant.is_some() {
            return;
        }
        trail::enter(Phase::Printing, || self.cases.name(number));
        if let Some(mishap) = Mishap::of_round_trip(self.cases, program, conditions, ran) {
            tally.ledger.add_fault(mishap.fault(self.cases, number, tally.spent).0);
        }
    }

    /// Files a failure. Only the first of its group in a batch is printed.
    fn file(&self, number: u64, case: &Case, mut specimen: Specimen, group: &Bug, tally: &mut Tally) {
        let (subject, search) = (&self.cases.subject, &self.cases.search);
        if search.until == Until::Finding || (search.until == Until::Kill && specimen.rules.mutant.is_some())
        {
            tally.last = Some(Status::StoppedAtFirst);
        }
        if let Some(finding) = tally.ledger.findings.get_mut(group) {
            finding.hits += 1;
            return;
        }
        specimen.origin = Some(self.cases.origin(case));
        let via =
            (specimen.rules.switches() > 1).then(|| RuleNames::of(&specimen.rules, subject.catalogue()));
        let (seed, strategy) = (search.seed, Some(case.strategy()));
        trail::enter(Phase::Printing, || self.cases.name(number));
        let finding = specimen.finding(subject, self.parses);
        tally.ledger.add(Finding { seed, case: number, strategy, hits: 1, via, ..finding });
    }
}

/// The group under which the specimen is filed.
pub(super) fn group_of(specimen: &Specimen, cases: &Cases) -> Bug {
    let catalogue = cases.subject.catalogue();
    let RuleNames { errata, mutant, .. } = RuleNames::of(&specimen.rules, catalogue);
    Bug::new(&Cause::of(&specimen.failure.violation, catalogue), &errata, mutant.as_ref())
}
