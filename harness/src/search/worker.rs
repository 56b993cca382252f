//! Running one batch of cases on one thread.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::Until;
use super::case::{Case, Cases};
use super::tally::{Key, Tally};
use crate::guard::{self, Pulse};
use crate::header::{Expected, Header};
use crate::results::{Bug, Cause, Fault, FaultKind, Finding, Outcome, RuleNames, Status};
use crate::shrink::{Specimen, has_parser};
use crate::subject::Program;
use crate::trial::{Failure, Lab};
use crate::{Rules, Stop};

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
}

impl<'a> Worker<'a> {
    pub fn new(cases: &'a Arc<Cases>, pulse: &'a Pulse) -> Self {
        Self { cases, pulse, lab: Lab::new(&cases.subject, &cases.active, pulse) }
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
            let fault = if batch.hung.contains(&position) {
                let patience = self.cases.search.patience;
                Some((FaultKind::Hang, String::new(), format!("the case ran for more than {patience:?}")))
            } else {
                self.pulse.beat(position);
                rules.next_case();
                let panic = guard::catch(|| self.case(number, &rules, &mut tally)).err();
                panic.map(|it| (FaultKind::Panic, it.place, it.message))
            };
            if let Some((kind, place, message)) = fault {
                self.pulse.beat(Pulse::IDLE);
                let fault = fault_in(self.cases, number, kind, place, message, &mut tally);
                tally.ledger.add_fault(fault);
                tally.cases += 1;
                tally.count(Key::Outcome(Outcome::Fault));
            }
            if tally.last.is_some() {
                end.fetch_min(position + 1, Relaxed);
                break;
            }
        }
        self.pulse.beat(Pulse::IDLE);
        tally.cover(subject.catalogue(), &rules);
        tally
    }

    /// Runs one case. It is counted last, so that a panic counts it only as a fault.
    fn case(&self, number: u64, rules: &Rules, tally: &mut Tally) {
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
        let conditions = self.cases.conditions(case);
        let ran = match self.cases.subject.engine().run(program, rules, conditions.quiet(self.pulse)) {
            Ok(ran) => ran,
            Err(rejection) => return Key::Rejected(rejection.ground()),
        };
        if let Some(failure) = Failure::of(&ran) {
            rules.tested(failure.violation.property);
            for (rules, failure) in self.lab.blame(program, &conditions, failure) {
                let (program, conditions) = (program.clone(), conditions.clone());
                self.file(
                    number,
                    case,
                    Specimen { program, origin: None, rules, conditions, failure },
                    tally,
                );
            }
        }
        tally.steps += ran.steps;
        ran.left_out.iter().for_each(|it| it.add_to(&mut tally.left_out));
        ran.outage.into_iter().for_each(|reason| tally.count(Key::Outage(reason)));
        match &ran.end {
            Err(Stop::Error(error)) => tally.count(Key::Error(error.kind)),
            Err(Stop::Violation(violation)) => tally.count(Key::Violated(violation.property)),
            Err(Stop::Limit(limit)) => tally.count(Key::Limit(*limit)),
            Err(Stop::Unknown(reason)) => tally.count(Key::Unknown(reason)),
            Ok(()) | Err(Stop::OutOfFuel | Stop::Cut) => {}
        }
        Key::Outcome(Outcome::of(&ran.end))
    }

    /// Files a failure. Only the first of its group in a batch is printed.
    fn file(&self, number: u64, case: &Case, mut specimen: Specimen, tally: &mut Tally) {
        let (subject, search) = (&self.cases.subject, &self.cases.search);
        if search.until == Until::Finding || (search.until == Until::Kill && specimen.rules.mutant.is_some())
        {
            tally.last = Some(Status::StoppedAtFirst);
        }
        let group = group_of(&specimen, self.cases);
        if let Some(finding) = tally.ledger.findings.get_mut(&group) {
            finding.hits += 1;
            return;
        }
        specimen.origin = Some(self.cases.origin(case));
        let via =
            (specimen.rules.switches() > 1).then(|| RuleNames::of(&specimen.rules, subject.catalogue()));
        let (seed, strategy) = (search.seed, Some(case.strategy()));
        let finding = specimen.finding(subject, has_parser(subject));
        tally.ledger.add(Finding { seed, case: number, strategy, hits: 1, via, ..finding });
    }
}

/// The group under which the specimen is filed.
pub(super) fn group_of(specimen: &Specimen, cases: &Cases) -> Bug {
    let catalogue = cases.subject.catalogue();
    let RuleNames { errata, mutant, .. } = RuleNames::of(&specimen.rules, catalogue);
    Bug::new(&Cause::of(&specimen.failure.violation, catalogue), &errata, mutant.as_ref())
}

/// The fault of case `number`, with its program if the generator can make that in time.
fn fault_in(
    cases: &Arc<Cases>,
    number: u64,
    kind: FaultKind,
    place: String,
    message: String,
    tally: &mut Tally,
) -> Fault {
    let shared = cases.clone();
    let print = move || {
        let (case, made) = shared.made(number, &shared.subject.rules(&shared.active).quiet())?;
        Some((case, shared.subject.engine().print(&made.program.ok()?), has_parser(&shared.subject)))
    };
    let printed = match kind {
        FaultKind::Hang => guard::within(cases.search.patience, print),
        _ => guard::catch(print).ok(),
    };
    let unprinted = || cases.case(number, tally.spent).map(|case| (case, String::new(), false));
    let source = printed.flatten().or_else(unprinted).map(|(case, text, parsed)| {
        tally.count(Key::Strategy(case.strategy()));
        let header = Header {
            calculus: cases.subject.info().name.to_owned(),
            rules: cases.search.rules.clone(),
            conditions: cases.conditions(&case),
            expected: Expected::only(Outcome::Fault),
            origin: (!parsed).then(|| cases.origin(&case)),
        };
        header.above(&text, cases.subject.info().comment)
    });
    Fault {
        kind,
        place,
        message,
        case: number,
        hits: 1,
        file: Default::default(),
        source: source.unwrap_or_default(),
    }
}
