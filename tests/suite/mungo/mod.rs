//! Mungo with parallel usages: its language, its witnesses, its theorems and its search.

mod commands;
mod language;
mod messages;
mod scale;
mod search;
mod theorems;
mod typing;
mod witnesses;

use soundstep_harness::run::Plan;
use soundstep_harness::{Checks, Stop, Subject};

fn subject() -> Subject {
    crate::support::subject("mungo")
}

/// What a program does under the erratum or mutant `switch`, or under the repaired rules for "":
/// the lines that it prints, the premise that rejects it, or the cause of its run's end.
fn outcome_with(switch: &str, source: &str, checks: Checks) -> String {
    let subject = subject();
    let (catalogue, engine) = (subject.catalogue(), subject.engine());
    let rules = crate::support::rules(&subject, switch);
    let plan = Plan { checks, ..Plan::new(300_000) };
    match engine.parse(source).unwrap().and_then(|program| engine.run(&program, &rules, plan)) {
        Err(rejection) => crate::support::refusal(&subject, &rejection),
        Ok(ran) => match ran.end {
            Ok(()) => {
                format!("prints {}", ran.output.lines().collect::<Vec<_>>().join(", ")).trim_end().to_owned()
            }
            Err(Stop::Violation(violation)) => format!("breaks {}", catalogue.id(violation.property)),
            Err(Stop::Limit(limit)) => limit.to_string(),
            Err(other) => format!("{other:?}"),
        },
    }
}

fn outcome(source: &str) -> String {
    outcome_with("", source, Checks::Incremental)
}

/// Classes for the tests to use.
const LIBRARY: &str = "
    class Once[{use; end}] { void use() { unit } }
    class Coin[rec X.{flip; <X, end>}] { int n bool flip() { n = n + 1; n < 3 } }
    class Ask[{ask; <end, end>}] { bool ask(bool answer) { answer } }
    class Two[({a; end} | {b; end}).{c; end}] { void a() { unit } void b() { unit } void c() { unit } }
";

/// A program with these classes beside the [`LIBRARY`], whose `main` has these fields beside one of each of those.
fn program(classes: &str, fields: &str, body: &str) -> String {
    let own = "Once o Once p Coin coin Ask q Two t int n bool b string s";
    format!("{LIBRARY} {classes} class main[{{main; end}}] {{ {own} {fields} void main() {{ {body} }} }}")
}

fn script(body: &str) -> String {
    program("", "", body)
}
