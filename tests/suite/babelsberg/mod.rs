//! Babelsberg/UID: its language, its solvers and its theorems.

mod commands;
mod language;
mod messages;
mod problems;
mod scale;
mod solvers;
mod theorems;

use soundstep_calculi::babelsberg::Babelsberg;
use soundstep_generators::babelsberg::Programs;
use soundstep_harness::run::{Plan, Ran};
use soundstep_harness::{Stop, Subject};
use soundstep_invariants::babelsberg::Theorems;

fn subject() -> Subject {
    Subject::new(Babelsberg, Theorems, Programs)
}

fn run_under(switch: &str, source: &str) -> Ran {
    let subject = subject();
    let rules = crate::support::rules(&subject, switch);
    let program = subject.engine().parse(source).unwrap().expect(source);
    subject.engine().run(&program, &rules, Plan::new(1_000_000)).unwrap()
}

/// The final state as JSON, or the kind of error, the broken property or why the run stopped.
fn ending(ran: &Ran) -> String {
    match &ran.end {
        Ok(()) => ran.answer.state.as_ref().unwrap().to_string(),
        Err(Stop::Error(error)) => error.kind.to_owned(),
        Err(Stop::Violation(violation)) => format!("{:?}", violation.property),
        Err(Stop::Limit(limit)) => limit.to_string(),
        Err(Stop::Unknown(why)) => format!("unknown: {why}"),
        Err(other) => format!("{other:?}"),
    }
}

#[track_caller]
fn expect_endings(cases: &[(&str, &str)]) {
    for (source, expected) in cases {
        assert_eq!(ending(&run_under("", source)), *expected, "{source}");
    }
}
