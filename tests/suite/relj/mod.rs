//! RelJ, in both versions.

mod checks;
mod generation;
mod language;
mod lemmas;
mod messages;
mod printed;
mod search;

use arbitrary::Unstructured;
use soundstep_calculi::relj::{Program, Relj};
use soundstep_generators::relj::Programs;
use soundstep_harness::run::Plan;
use soundstep_harness::{Calculus, Generator, Oracle, Rules, Stop, Strategy, Subject, Theory, Violation};
use soundstep_invariants::relj::Theorems;

const VERSIONS: [Relj; 2] = [Relj::Extended, Relj::Fool];

fn subject(version: Relj) -> Subject {
    crate::support::subject(version.info().name)
}

fn rules(version: Relj, switch: &str) -> Rules {
    crate::support::rules(&subject(version), switch)
}

fn parse(version: Relj, source: &str) -> Program {
    version.parse(source).unwrap().expect(source)
}

/// The property and the premise, if there is one.
fn cause(violation: &Violation) -> String {
    let subject = subject(Relj::Extended);
    let items = [Some(violation.property.item()), violation.premise.map(Into::into)];
    items.into_iter().flatten().map(|item| subject.catalogue().id(item)).collect::<Vec<_>>().join(" ")
}

/// What the program prints, a word a line, and then how it ends if not in a value.
fn outcome(version: Relj, switch: &str, source: &str) -> String {
    let (subject, rules) = (subject(version), rules(version, switch));
    let program = subject.engine().parse(source).unwrap();
    let plan = Plan { lemmas: switch.is_empty(), ..Plan::new(10_000_000) };
    let ran = match program.and_then(|program| subject.engine().run(&program, &rules, plan)) {
        Ok(ran) => ran,
        Err(rejection) => return crate::support::refusal(&subject, &rejection),
    };
    let ending = ran.end.err().map(|stop| match stop {
        Stop::Violation(violation) => cause(&violation),
        Stop::Error(error) => error.kind.to_owned(),
        other => format!("{other:?}"),
    });
    ran.output.lines().map(str::to_owned).chain(ending).collect::<Vec<_>>().join(" ")
}

fn accepts(version: Relj, program: &Program, rules: &Rules) -> bool {
    version.check(program, rules).and_then(|tables| Theorems(version).assume(program, &tables, rules)).is_ok()
}

/// A generated program, which depends on the seed and on what `accepts` says.
fn generated(
    version: Relj,
    strategy: Strategy,
    seed: u64,
    accepts: &dyn Fn(&Program) -> bool,
) -> Option<Program> {
    let bytes = crate::support::bytes(seed, 4096);
    Programs::new(version).generate(strategy, &mut Unstructured::new(&bytes), &Oracle::new(accepts)).ok()
}
