//! Cases that end with no verdict: their programs, made small where that is safe.

use std::sync::Arc;

use super::case::{Case, Cases};
use crate::guard::{self, Pulse};
use crate::header::{Expected, Header, Origin, Seed};
use crate::results::{Fault, FaultKind, Outcome};
use crate::run::Ran;
use crate::shrink::{edit_input, has_parser};
use crate::subject::Program;
use crate::trail::{self, Phase};
use crate::trial::Conditions;

/// The candidates tried in shrinking one panic.
const TRIES: u64 = 5_000;

/// What went wrong with a case.
pub(super) struct Mishap {
    pub kind: FaultKind,
    pub place: String,
    pub message: String,
}

/// The text of a fault's file. With an `origin`, it replays from that.
fn source(
    cases: &Cases,
    conditions: Conditions,
    origin: Option<Origin>,
    claim: Option<String>,
    text: &str,
) -> String {
    let (info, rules) = (cases.subject.info(), cases.search.rules.clone());
    let expected = Expected::only(Outcome::Fault);
    Header {
        calculus: info.name.to_owned(),
        definition: info.provenance.clone(),
        claim,
        rules,
        conditions,
        expected,
        origin,
    }
    .above(text, info.comment)
}

impl Mishap {
    /// The fault of case `number`, with its program if the generator can make that in time. It gives
    /// the case too. `spent` says whether the enumeration is.
    pub fn fault(self, cases: &Arc<Cases>, number: u64, spent: bool) -> (Fault, Option<Case>) {
        let (Self { kind, place, message }, shared) = (self, cases.clone());
        let print = move || {
            trail::enter(Phase::Printing, || shared.name(number));
            let (case, made) = shared.made(number, &shared.subject.rules(&shared.active).quiet())?;
            let (engine, program) = (shared.subject.engine(), made.program.ok()?);
            Some((case, engine.print(&program), has_parser(&shared.subject), engine.claim_of(&program)))
        };
        let printed = match (kind, trail::fatal(|| cases.name(number))) {
            (_, Some(Phase::Generating | Phase::Printing)) => None,
            (FaultKind::Hang, _) => guard::within(cases.search.patience, print),
            _ => guard::catch(print).ok(),
        };
        let shown = printed
            .flatten()
            .or_else(|| cases.case(number, spent).map(|case| (case, String::new(), false, None)));
        let source = shown.as_ref().map_or(String::new(), |(case, text, parsed, claim)| {
            let timeout = (kind == FaultKind::Hang).then_some(cases.search.patience);
            let origin = (!parsed || kind == FaultKind::Replay).then(|| cases.origin(case));
            source(cases, Conditions { timeout, ..cases.conditions(case) }, origin, claim.clone(), text)
        });
        let fault = Fault { case: number, source, ..Fault::new(kind, place, message) };
        (fault, shown.map(|(case, ..)| case))
    }

    /// What is wrong with the text of `program`, if it does not read back as a program that has the run `ran`.
    pub fn of_round_trip(
        cases: &Cases,
        program: &Program,
        conditions: &Conditions,
        ran: &Ran,
    ) -> Option<Self> {
        let (subject, engine) = (&cases.subject, cases.subject.engine());
        let (text, rules, calm) = (engine.print(program), subject.rules(&cases.active), Pulse::default());
        // A comparison that is left open gives an outcome even to a program that the checker refuses.
        if Outcome::of(&ran.end) == Outcome::Unknown && engine.check(program, &rules).is_err() {
            return None;
        }
        let problem = || {
            // A definition's case is a program or an instance of a claim, and only its header tells which.
            let whole = match subject.info().provenance {
                Some(_) => source(cases, conditions.clone(), None, engine.claim_of(program), &text),
                None => format!("{}\n", text.trim_end_matches('\n')),
            };
            let again = match engine.parse(&whole)? {
                Ok(again) => again,
                Err(error) => return Some(format!("does not parse: {}", error.message(subject.catalogue()))),
            };
            let printed = engine.print(&again);
            if printed != text {
                let line =
                    printed.lines().zip(text.lines()).find(|it| it.0 != it.1).map_or("", |it| it.0.trim());
                return Some(
                    format!("reads back as a program that prints differently: {line}")
                        .trim_end_matches([':', ' '])
                        .to_owned(),
                );
            }
            // The order of a run's options is no part of a program, so only a run with none must be the same.
            let rerun = match engine.run(&again, &rules, conditions.quiet(&calm)) {
                Ok(rerun) => Some(rerun).filter(|_| ran.choices.is_empty())?,

                Err(error) => return Some(format!("is rejected: {}", error.message(subject.catalogue()))),
            };
            let [before, after] = [ran, &rerun].map(|it| (Outcome::of(&it.end), it.steps));
            let decided =
                [before.0, after.0].iter().all(|it| !matches!(it, Outcome::Unknown | Outcome::Limit));
            let result =
                |(outcome, steps): (Outcome, u64)| format!("`{}` after {steps} steps", outcome.name());
            (decided && before != after)
                .then(|| format!("ends in {}, and the program in {}", result(after), result(before)))
        };
        let message = format!("the printed text {}", problem()?);
        Some(Self { kind: FaultKind::Replay, place: Fault::ROUND_TRIP.to_owned(), message })
    }
}

/// The smallest program found that panics where `fault` did: its file's text, and its message.
pub(super) fn minimise(cases: &Cases, fault: &Fault) -> Option<(String, String)> {
    let (engine, rules, calm) =
        (cases.subject.engine(), cases.subject.rules(&cases.active).quiet(), Pulse::default());
    let (case, made) = cases.made(fault.case, &rules)?;
    let (mut best, mut origin, conditions) =
        (made.program.ok()?, cases.origin(&case), cases.conditions(&case));
    let panics = |program: &Program| {
        let panic = guard::catch(|| engine.run(program, &rules, conditions.persistent(&calm))).err()?;
        (panic.place == fault.place).then_some(panic.message)
    };
    let (mut message, mut tries) = (panics(&best)?, 0..TRIES);
    if let Seed::Input(strategy, input) = &mut origin.seed {
        let mut offer = |input: &mut Vec<u8>, edited: Vec<u8>| {
            tries.next()?;
            let made = guard::catch(|| engine.generate(*strategy, &edited, &rules)).ok().and_then(Result::ok);
            let smaller =
                made.filter(|it| edited != *input && engine.print(it).len() <= engine.print(&best).len());
            let Some((said, program)) = smaller.and_then(|it| Some((panics(&it)?, it))) else {
                return Some(false);
            };
            (*input, best, message) = (edited, program, said);
            Some(true)
        };
        while edit_input(input, &mut offer) == Some(true) {}
    }
    let mut tries = 0..TRIES;
    loop {
        let simpler = engine
            .shrink(&best)
            .enumerate()
            .zip(&mut tries)
            .find_map(|((at, it), _)| Some((at, panics(&it)?, it)));
        let Some((at, said, program)) = simpler else { break };
        origin.shrinks.push(at);
        (best, message) = (program, said);
    }
    let origin = (!has_parser(&cases.subject)).then_some(origin);
    Some((source(cases, conditions.clone(), origin, engine.claim_of(&best), &engine.print(&best)), message))
}
