//! Minimising a failing program. It always ends, and one program always gives one result.

mod passes;

pub(crate) use self::passes::edit_input;
use crate::corpus::Entry;
use crate::guard::{self, Pulse};
use crate::header::{Expected, Header, Origin};
use crate::results::{Cause, Finding, RuleNames};
use crate::rules::RuleSet;
use crate::run::Choices;
use crate::subject::Program;
use crate::trial::{Conditions, DEFAULT_FUEL, Failure, Lab};
use crate::{Stop, Subject};

/// A failing program, with all that makes it fail.
#[derive(Clone)]
pub struct Specimen {
    /// The program.
    pub program: Program,
    /// How a generator made it, if one did.
    pub origin: Option<Origin>,
    /// The least rule set under which it fails, as [`Lab::blame`] gives it.
    pub rules: RuleSet,
    /// How it is run.
    pub conditions: Conditions,
    /// How it fails.
    pub failure: Failure,
}

/// A minimised program.
#[derive(Debug, Clone, PartialEq)]
pub struct Minimised {
    /// The finding. It has no file yet, and no case.
    pub finding: Finding,
    /// What the printed text does, if it does not fail as the program does. The finding then
    /// replays from the generator's input.
    pub misprint: Option<String>,
}

impl Specimen {
    /// The finding that shows it as it is. With `parsed` it replays from its text alone.
    pub fn finding(&self, subject: &Subject, parsed: bool) -> Finding {
        let catalogue = subject.catalogue();
        let (cause, rules) =
            (Cause::of(&self.failure.violation, catalogue), RuleNames::of(&self.rules, catalogue));
        let header = Header {
            calculus: subject.info().name.to_owned(),
            definition: subject.info().provenance.clone(),
            claim: subject.engine().claim_of(&self.program),
            rules: rules.clone(),
            conditions: Conditions {
                choices: Choices::Given(self.failure.choices.clone()),
                ..self.conditions.clone()
            },
            expected: Expected::violation(cause.clone()),
            origin: self.origin.clone().filter(|_| !parsed),
        };
        Finding {
            cause,
            source: header.above(&subject.engine().print(&self.program), subject.info().comment),
            detail: self.failure.violation.detail.clone(),
            step: self.failure.step,
            errata: rules.errata,
            mutant: rules.mutant,
            ..Finding::default()
        }
    }

    /// Shrinks it until nothing simpler fails in the same way, or `pulse` is cancelled. It keeps
    /// failing under `active` too, the rules under which it was met.
    pub fn minimise(mut self, subject: &Subject, active: &RuleSet, pulse: &Pulse) -> Minimised {
        loop {
            self = passes::shrink(subject, active, pulse, self);
            // A program may have needed a switch only for a part that is now gone.
            let lab = Lab::new(subject, &self.rules, pulse);
            let least = lab.blame(&self.program, &self.conditions, self.failure.clone()).into_iter().next();
            match least.filter(|(rules, _)| rules.switches() < self.rules.switches()) {
                Some((rules, failure)) => (self.rules, self.failure) = (rules, failure),
                None => break,
            }
        }
        let minimised = !pulse.cancelled();
        // The search's rules build no explanations.
        let (calm, rules) = (Pulse::default(), subject.rules(&self.rules));
        let explained = Lab::new(subject, active, &calm).failure(&self.program, &rules, &self.conditions);
        self.failure = explained.filter(|it| it.same_cause(&self.failure)).unwrap_or(self.failure);
        // A program that loops once it is repaired keeps its small budget, so that a replay soon says so.
        let repaired = subject.rules(&RuleSet::default()).quiet();
        let ran = Lab::new(subject, active, &calm).run(&self.program, &repaired, &self.conditions);
        if self.failure.step < DEFAULT_FUEL && ran.is_none_or(|it| it.end != Err(Stop::OutOfFuel)) {
            self.conditions.fuel = DEFAULT_FUEL;
        }
        let parsed = has_parser(subject);
        let finding = self.finding(subject, parsed);
        let misprint = misprint(subject, &finding);
        let finding = if misprint.is_some() { self.finding(subject, false) } else { finding };
        Minimised { finding: Finding { minimised, ..finding }, misprint }
    }
}

/// Whether the calculus reads source text.
pub fn has_parser(subject: &Subject) -> bool {
    guard::catch(|| subject.engine().parse("").is_some()).unwrap_or(true)
}

/// What the finding's text does, unless it fails as the finding says.
fn misprint(subject: &Subject, finding: &Finding) -> Option<String> {
    let replay = || Entry::new(finding.source.clone())?.result(subject, &Pulse::default());
    let found = match guard::catch(replay) {
        Ok(Ok(result)) if result.cause.as_ref() == Some(&finding.cause) => return None,
        Ok(Ok(result)) => format!("has the result `{result}`"),
        Ok(Err(error)) => format!("cannot be run: {error}"),
        Err(panic) => panic.to_string(),
    };
    Some(format!("the program breaks {}, but read back from its text it {found}", finding.cause))
}
