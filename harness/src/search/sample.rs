//! The cases of a hunt one by one, for a person to look at.

use super::case::Cases;
use super::{Search, SearchError};
use crate::guard::Pulse;
use crate::run::Ran;
use crate::subject::Program;
use crate::{Strategy, Subject};

/// One case of a search.
pub struct Sampled {
    /// Its number in a hunt with the same seed and flags.
    pub number: u64,
    /// What made it.
    pub strategy: Strategy,
    /// Its program and its run, or why it did not run.
    pub run: Result<(Program, Ran), &'static str>,
}

/// Makes and runs the cases of `search` in order, on this thread.
pub fn sample(subject: &Subject, search: &Search) -> Result<impl Iterator<Item = Sampled>, SearchError> {
    let cases = Cases::new(subject, search)?;
    let (rules, pulse) = (subject.rules(&cases.active).quiet(), Pulse::default());
    Ok((0..).map_while(move |number| {
        let (case, made) = cases.made(number, &rules)?;
        let run = made.program.map_err(|it| it.reason()).and_then(|program| {
            let ran = cases.subject.engine().run(&program, &rules, cases.conditions(&case).quiet(&pulse));
            ran.map(|ran| (program, ran)).map_err(|_| "the rules do not accept it")
        });
        Some(Sampled { number, strategy: case.strategy(), run })
    }))
}
