//! Trying one program under several rule sets, to learn which switch makes it fail.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::guard::{self, Pulse};
use crate::rules::RuleSet;
use crate::run::{Choices, Plan, Ran};
use crate::subject::Program;
use crate::{Checks, Rules, Stop, Subject, Violation};

/// The step budget of a program from a file, unless a flag or its header gives another.
pub const DEFAULT_FUEL: u64 = 20_000_000;

/// All that settles a run, beside the program and the rules.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Conditions {
    /// The step budget.
    pub fuel: u64,
    /// How the theorems are checked.
    pub checks: Checks,
    /// Whether the costly lemmas are checked too.
    pub lemmas: bool,
    /// See [`Plan::compare`].
    pub compare: bool,
    /// How open choices are resolved.
    pub choices: Choices,
    /// Values for the calculus's own options.
    pub settings: Vec<(String, String)>,
    /// See [`Plan::past`].
    pub past: Vec<String>,
    /// For a case that hung, how long it was given.
    pub timeout: Option<Duration>,
}

impl Default for Conditions {
    fn default() -> Self {
        let choices = Choices::Given(Vec::new());
        let (checks, settings, past) = Default::default();
        Self {
            fuel: DEFAULT_FUEL,
            checks,
            lemmas: false,
            compare: false,
            choices,
            settings,
            past,
            timeout: None,
        }
    }
}

impl Conditions {
    /// A verbose run under these conditions, with no input and no observer.
    pub fn plan(&self) -> Plan<'_> {
        Plan {
            checks: self.checks,
            lemmas: self.lemmas,
            compare: self.compare,
            choices: self.choices.clone(),
            settings: &self.settings,
            past: &self.past,
            ..Plan::new(self.fuel)
        }
    }

    /// A run that keeps no output, and that `pulse` can cancel.
    pub fn quiet<'a>(&'a self, pulse: &'a Pulse) -> Plan<'a> {
        Plan { verbose: false, cancel: Some(pulse.flag()), ..self.plan() }
    }

    /// A quiet run that goes on past every violation that it can.
    pub fn persistent<'a>(&'a self, pulse: &'a Pulse) -> Plan<'a> {
        Plan { persist: true, ..self.quiet(pulse) }
    }

    /// The settings, as a record keeps them.
    pub fn named_settings(&self) -> BTreeMap<String, String> {
        self.settings.iter().cloned().collect()
    }
}

/// The options that a run took, as [`Choices::Given`] needs them to take the same again.
pub fn taken(ran: &Ran) -> Vec<usize> {
    let length = ran.choices.iter().rposition(|it| it.taken > 0).map_or(0, |last| last + 1);
    ran.choices[..length].iter().map(|it| it.taken).collect()
}

/// A run that broke a property.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Failure {
    /// What it broke.
    pub violation: Violation,
    /// At which step.
    pub step: u64,
    /// The options that it took.
    pub choices: Vec<usize>,
}

impl Failure {
    /// The failure that `ran` ended in, if any.
    pub fn of(ran: &Ran) -> Option<Self> {
        let Err(Stop::Violation(violation)) = &ran.end else {
            return None;
        };
        Some(Self { violation: (**violation).clone(), step: ran.steps, choices: taken(ran) })
    }

    /// Each failure of a persistent run under `conditions`, with those under which a run ends in it.
    pub fn all(ran: &Ran, conditions: &Conditions) -> Vec<(Conditions, Self)> {
        let passed = ran.broken.iter().map(|(it, step)| Self {
            violation: it.clone(),
            step: *step,
            choices: taken(ran),
        });
        let mut past = Vec::new();
        let with_conditions = |failure: Self| {
            let own = Conditions { past: [&conditions.past[..], &past].concat(), ..conditions.clone() };
            past.push(failure.violation.property.named().id().to_owned());
            (own, failure)
        };
        passed.chain(Self::of(ran)).map(with_conditions).collect()
    }

    /// Whether the two have one cause.
    pub fn same_cause(&self, other: &Self) -> bool {
        let cause = |it: &Violation| (it.property, it.rule, it.premise);
        cause(&self.violation) == cause(&other.violation)
    }
}

/// Runs programs under parts of one rule set. No hunt's coverage counts these runs.
pub struct Lab<'a> {
    subject: &'a Subject,
    pulse: &'a Pulse,
    active: &'a RuleSet,
    repaired: Rules,
    singles: Vec<(RuleSet, Rules)>,
}

impl<'a> Lab<'a> {
    /// A lab for failures under `active`.
    pub fn new(subject: &'a Subject, active: &'a RuleSet, pulse: &'a Pulse) -> Self {
        let singles = active.singles().map(|set| (set.clone(), subject.rules(&set).quiet())).collect();
        Self { subject, pulse, active, repaired: subject.rules(&RuleSet::default()).quiet(), singles }
    }

    /// The run of `program` under `rules`, unless they reject it or it panics.
    pub fn run(&self, program: &Program, rules: &Rules, conditions: &Conditions) -> Option<Ran> {
        guard::catch(|| self.subject.engine().run(program, rules, conditions.quiet(self.pulse))).ok()?.ok()
    }

    /// How `program` fails under `rules`, if it does.
    pub fn failure(&self, program: &Program, rules: &Rules, conditions: &Conditions) -> Option<Failure> {
        Failure::of(&self.run(program, rules, conditions)?)
    }

    /// How `program` fails under the repaired rules, if it does.
    pub fn unlisted(&self, program: &Program, conditions: &Conditions) -> Option<Failure> {
        self.failure(program, &self.repaired, conditions)
    }

    /// What [`blame`](Self::blame) gives for each failure of the persistent run `ran`, with its conditions.
    pub fn blame_all(
        &self,
        program: &Program,
        conditions: &Conditions,
        ran: &Ran,
    ) -> Vec<(RuleSet, Conditions, Failure)> {
        let mut all = Vec::new();
        for (conditions, failure) in Failure::all(ran, conditions) {
            let blamed = self.blame(program, &conditions, failure);
            all.extend(blamed.into_iter().map(|(rules, failure)| (rules, conditions.clone(), failure)));
        }
        all
    }

    /// The least rule sets under which `program` fails, given that it does under the active rules.
    ///
    /// Each switch is tried alone, so a bug that strikes early hides none that would strike later.
    pub fn blame(
        &self,
        program: &Program,
        conditions: &Conditions,
        failure: Failure,
    ) -> Vec<(RuleSet, Failure)> {
        if self.singles.is_empty() {
            return vec![(RuleSet::default(), failure)];
        }
        if let Some(unlisted) = self.unlisted(program, conditions) {
            return vec![(RuleSet::default(), unlisted)];
        }
        let mut least = (self.active.clone(), failure);
        if self.singles.len() == 1 {
            return vec![least];
        }
        let alone =
            |(set, rules): &(RuleSet, Rules)| Some((set.clone(), self.failure(program, rules, conditions)?));
        let enough: Vec<_> = self.singles.iter().filter_map(alone).collect();
        if !enough.is_empty() {
            return enough;
        }
        for (single, _) in &self.singles {
            let fewer = least.0.without(single);
            if fewer.switches() > 1
                && let Some(failure) = self.failure(program, &self.subject.rules(&fewer).quiet(), conditions)
            {
                least = (fewer, failure);
            }
        }
        vec![least]
    }
}
