//! Hunting from an ordinary `#[test]`.
//!
//! ```
//! use soundstep::testing::Search;
//!
//! for subject in soundstep::calculi() {
//!     Search::new(&subject).cases(20).run().assert_sound();
//! }
//! ```

use std::fmt;
use std::num::NonZeroUsize;
use std::time::Duration;

use soundstep_harness::results::{self, Hunt};
use soundstep_harness::rules::undeclared_message;
use soundstep_harness::search::{self, Surroundings, Until};
use soundstep_harness::verdict::{Kind, Verdict, Weight};
use soundstep_harness::{Strategy, Subject};

use crate::cli::summary;

/// A seeded hunt that is bounded by cases, and so always gives one result. It writes no files.
#[must_use = "a search does nothing until it is run"]
#[derive(Clone)]
pub struct Search {
    subject: Subject,
    search: search::Search,
}

impl Search {
    /// 1,000 cases of seed 0 under the repaired rules, on one thread.
    pub fn new(subject: &Subject) -> Self {
        // Tests share the machine with each other, so a case may have to wait long for its turn.
        let patience = Duration::from_secs(120);
        let search = search::Search { jobs: NonZeroUsize::MIN, patience, ..Default::default() };
        Self { subject: subject.clone(), search }.cases(1_000)
    }

    fn with(mut self, change: impl FnOnce(&mut search::Search)) -> Self {
        change(&mut self.search);
        self
    }

    /// Runs this many cases.
    pub fn cases(self, cases: u64) -> Self {
        self.with(|it| it.budget.cases = Some(cases))
    }

    /// Draws them from this seed.
    pub fn seed(self, seed: u64) -> Self {
        self.with(|it| it.seed = seed)
    }

    /// Runs them on this many threads.
    pub fn jobs(self, jobs: usize) -> Self {
        self.with(|it| it.jobs = NonZeroUsize::new(jobs).unwrap_or(NonZeroUsize::MIN))
    }

    /// Gives each case this step budget, in place of the calculus's own.
    pub fn fuel(self, fuel: u64) -> Self {
        self.with(|it| it.fuel = Some(fuel))
    }

    /// Uses only this strategy.
    pub fn strategy(self, strategy: Strategy) -> Self {
        self.with(|it| it.strategy = Some(strategy))
    }

    /// Uses the rules as the paper prints them.
    pub fn published(self) -> Self {
        self.with(|it| it.rules.published = true)
    }

    /// Leaves this erratum unrepaired.
    pub fn erratum(self, id: &str) -> Self {
        self.with(|it| it.rules.errata.push(id.to_owned()))
    }

    /// Plants this mutant.
    pub fn mutant(self, id: &str) -> Self {
        self.with(|it| it.rules.mutant = Some(id.to_owned()))
    }

    /// Sets one of the calculus's own options.
    pub fn setting(self, name: &str, value: &str) -> Self {
        self.with(|it| it.settings.push((name.to_owned(), value.to_owned())))
    }

    /// Ends at the first failing case.
    pub fn stop_at_first(self) -> Self {
        self.with(|it| it.until = Until::Finding)
    }

    /// Hunts.
    ///
    /// # Panics
    /// If the calculus lacks the erratum, mutant or strategy that was asked for.
    #[track_caller]
    pub fn run(&self) -> Found {
        Found(expect(search::hunt(&self.subject, &self.search, &Surroundings::default())))
    }

    /// Hunts under each mutant in turn, with these cases for each.
    ///
    /// # Panics
    /// If one survives that is not declared harmless, if a harmless one is killed, or on a fault.
    #[track_caller]
    pub fn assert_mutants_killed(&self) {
        let around = Surroundings::default();
        let table =
            expect(soundstep_harness::mutants::mutants(&self.subject, &self.search, &around, &mut |_| ()));
        let wrong =
            table.rows.iter().filter(|it| it.survived() || it.wrongly_harmless() || !it.faults.is_empty());
        let wrong: Vec<_> = wrong.map(|row| summary::mutant(row, 0)).collect();
        assert!(wrong.is_empty(), "{}", wrong.join("\n"));
        assert!(table.undeclared.is_empty(), "{}", undeclared_message(&table.undeclared));
    }

    /// Runs each case with incremental checks and with full ones, and gives the number in which
    /// both found a violation.
    ///
    /// # Panics
    /// If on some case they differ in the outcome, the property or the step, or if no case ran.
    #[track_caller]
    pub fn assert_checks_agree(&self) -> u64 {
        let compare =
            || search::compare_checks(&self.subject, &self.search, self.search.budget.cases.unwrap_or(0));
        let agreement = expect(expect(soundstep_harness::limits::with_stack(compare)));
        if let Some(disagreement) = agreement.disagreement {
            panic!("{disagreement}");
        }
        assert!(agreement.runs > 0, "no case ran, so nothing was compared");
        agreement.violations
    }
}

#[track_caller]
fn expect<T>(result: Result<T, impl fmt::Display>) -> T {
    match result {
        Ok(value) => value,
        Err(error) => panic!("{error}"),
    }
}

/// What a [`Search`] found. It displays as the command prints it.
#[derive(Debug, Clone)]
pub struct Found(Hunt);

/// One bug that a [`Search`] found.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// The property that it breaks.
    pub property: String,
    /// The errata whose repair removes it.
    pub errata: Vec<String>,
    /// The minimised program, below a header with which `soundstep replay` runs it.
    pub source: String,
}

impl Found {
    /// One finding for each bug.
    pub fn findings(&self) -> Vec<Finding> {
        let public = |it: &results::Finding| Finding {
            property: it.cause.property.clone(),
            errata: it.errata.clone(),
            source: it.source.clone(),
        };
        self.0.findings.iter().map(public).collect()
    }

    /// The rules that no case applied, and the properties that none tested.
    pub fn gaps(&self) -> Vec<String> {
        let rules = self.0.rule_uses.iter().filter(|it| it.held == 0).map(|it| &it.id);
        let properties = self.0.properties_with_findings().into_iter().filter(|it| it.tested == 0);
        rules.cloned().chain(properties.map(|it| it.id)).collect()
    }

    /// Each way in which the hunt was weak, as a sentence with its figure.
    pub fn reservations(&self) -> Vec<String> {
        let remarks = Verdict::of_hunt(&self.0).remarks.into_iter();
        remarks.filter(|it| it.weight == Weight::Reservation).map(|it| it.text).collect()
    }

    /// # Panics
    /// If `hunt` would not exit with 0: there is a finding or a fault, no case was tested, or
    /// something is used that the catalogue lacks.
    #[track_caller]
    pub fn assert_sound(&self) {
        assert!(Verdict::of_hunt(&self.0).exit == 0, "{self}");
    }

    /// # Panics
    /// If `hunt --strict` would not exit with 0: as [`assert_sound`](Self::assert_sound), or there is
    /// any of the [`reservations`](Self::reservations).
    #[track_caller]
    pub fn assert_thorough(&self) {
        assert!(Verdict::of_hunt(&self.0).kind == Kind::Clean, "{self}");
    }

    #[doc(hidden)]
    pub fn record(&self) -> &Hunt {
        &self.0
    }
}

impl fmt::Display for Found {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&summary::hunt(&self.0))
    }
}
