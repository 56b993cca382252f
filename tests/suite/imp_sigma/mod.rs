//! imp-ς, through the harness.

mod inference;
mod input;
mod messages;
mod properties;
mod rules;

use arbitrary::Unstructured;
use soundstep_calculi::imp_sigma::ImpSigma;
use soundstep_calculi::imp_sigma::syntax::Program;
use soundstep_generators::imp_sigma::Programs;
use soundstep_harness::run::{Plan, Ran};
use soundstep_harness::{Calculus, Generator, Oracle, Rejection, Rules, Stop, Strategy, Subject};

fn subject() -> Subject {
    crate::support::subject("imp-sigma")
}

fn rules(switch: &str) -> Rules {
    crate::support::rules(&subject(), switch)
}

fn parse(source: &str) -> Program {
    ImpSigma.parse(source).unwrap().expect(source)
}

fn refusal(rejection: &Rejection) -> String {
    crate::support::refusal(&subject(), rejection)
}

/// The value, or else the cause of the run's end.
fn ending(ran: Ran) -> String {
    let subject = subject();
    match ran.end {
        Ok(()) => ran.answer.value.unwrap(),
        Err(Stop::Violation(violation)) => {
            let (rule, premise) = (violation.rule.map(Into::into), violation.premise.map(Into::into));
            let cause = [Some(violation.property.item()), rule, premise].into_iter().flatten();
            cause.map(|item| subject.catalogue().id(item)).collect::<Vec<_>>().join(" ")
        }
        Err(Stop::Limit(limit)) => limit.to_string(),
        Err(other) => format!("{other:?}"),
    }
}

fn outcome_with(switch: &str, source: &str, fuel: u64, lemmas: bool) -> String {
    let (subject, rules) = (subject(), rules(switch));
    let program = subject.engine().parse(source).unwrap();
    let ran = program
        .and_then(|program| subject.engine().run(&program, &rules, Plan { lemmas, ..Plan::new(fuel) }));
    ran.map_or_else(|rejection| refusal(&rejection), ending)
}

fn outcome(source: &str) -> String {
    outcome_with("", source, 10_000_000, true)
}

fn untyped(switch: &str, source: &str) -> String {
    let subject = subject();
    let program = subject.engine().parse(source).unwrap().unwrap();
    ending(subject.engine().run_untyped(&program, &rules(switch), Plan::new(1000)))
}

/// A generated program. A near miss is kept even if it is ill typed.
fn generated(strategy: Strategy, seed: u64) -> Program {
    Programs
        .generate(
            strategy,
            &mut Unstructured::new(&crate::support::bytes(seed, 768)),
            &Oracle::new(&|_| true),
        )
        .unwrap()
}
