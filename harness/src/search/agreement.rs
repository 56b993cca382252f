//! The test that a calculus's incremental checks give the verdict of its full ones.

use std::fmt;

use super::case::Cases;
use super::{Search, SearchError};
use crate::guard::Pulse;
use crate::header::{Expected, Header};
use crate::results::Outcome;
use crate::run::Choices;
use crate::shrink::has_parser;
use crate::trial::{Conditions, taken};
use crate::{Checks, Subject};

/// How the two forms of the checks compared.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Agreement {
    /// Cases that ran under both.
    pub runs: u64,
    /// Those in which both found a violation.
    pub violations: u64,
    /// The first case on which they differ. No later one was run.
    pub disagreement: Option<Disagreement>,
}

/// A case on which the two forms differ.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Disagreement {
    /// Its number.
    pub case: u64,
    /// The result and the last step, under incremental checks.
    pub incremental: (Expected, u64),
    /// The same under full checks.
    pub full: (Expected, u64),
    /// The program, with a header.
    pub source: String,
}

impl fmt::Display for Disagreement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { case, incremental, full, source } = self;
        writeln!(f, "the checks disagree on case {case}")?;
        writeln!(f, "incremental: {} after {} steps", incremental.0, incremental.1)?;
        write!(f, "full: {} after {} steps\n{source}", full.0, full.1)
    }
}

/// Runs the first `count` cases of `search` under both forms, on this thread. They agree if they
/// end in the same way, with the same property broken, at the same step.
pub fn compare_checks(subject: &Subject, search: &Search, count: u64) -> Result<Agreement, SearchError> {
    let cases = Cases::new(subject, search)?;
    let (rules, pulse, mut found) =
        (subject.rules(&cases.active).quiet(), Pulse::default(), Agreement::default());
    for (number, (case, made)) in (0..count).map_while(|it| Some((it, cases.made(it, &rules)?))) {
        let Ok(program) = made.program else { continue };
        let run = |checks| {
            let conditions = Conditions { checks, ..cases.conditions(&case) };
            subject.engine().run(&program, &rules, conditions.quiet(&pulse)).ok()
        };
        let Some((incremental, full)) =
            run(Checks::Incremental).and_then(|it| Some((it, run(Checks::Full)?)))
        else {
            continue;
        };
        let choices = Choices::Given(taken(&full));
        let [incremental, full] =
            [incremental, full].map(|it| (Expected::of(&it, subject.catalogue()), it.steps));
        let verdict = |(it, steps): &(Expected, u64)| {
            (it.outcome, it.error.clone(), it.cause.as_ref().map(|it| it.property.clone()), *steps)
        };
        if verdict(&incremental) != verdict(&full) {
            let header = Header {
                calculus: subject.info().name.to_owned(),
                definition: subject.info().provenance.clone(),
                claim: subject.engine().claim_of(&program),
                rules: search.rules.clone(),
                conditions: Conditions { checks: Checks::Full, choices, ..cases.conditions(&case) },
                expected: full.0.clone(),
                origin: (!has_parser(subject)).then(|| cases.origin(&case)),
            };
            let source = header.above(&subject.engine().print(&program), subject.info().comment);
            found.disagreement = Some(Disagreement { case: number, incremental, full, source });
            break;
        }
        found.runs += 1;
        found.violations += u64::from(full.0.outcome == Outcome::Violation);
    }
    Ok(found)
}
