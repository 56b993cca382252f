//! What a result folder says, worked out once for every format.

mod broken;
mod changes;
mod limits;
mod section;
mod verdict;

use std::rc::Rc;

use serde::Serialize;
use soundstep_harness::results::{
    Finding, ReplayRow, Results, RuleNames, Skipped, Verdict as Replayed, Work,
};
use soundstep_harness::verdict::Verdict;

pub(crate) use self::changes::Changes;
pub(crate) use self::section::{Found, Section};
pub(crate) use self::verdict::{Banner, Tone};
use crate::story::Account;
use crate::text::date;
use crate::typeset::Sheet;

/// Earlier results to compare with.
#[derive(Debug, Clone, PartialEq)]
pub struct Baseline {
    /// What to call them: their folder.
    pub name: String,
    /// What they hold.
    pub results: Results,
}

impl Baseline {
    /// Whether no search of this calculus in the baseline found the same bug.
    pub fn lacks(&self, calculus: &str, finding: &Finding) -> bool {
        !has_bug(&self.results, calculus, finding)
    }
}

fn has_bug(results: &Results, calculus: &str, finding: &Finding) -> bool {
    let hunted = results.hunts.iter().filter(|it| it.calculus == calculus).flat_map(|it| &it.findings);
    let rows = results.mutants.iter().filter(|it| it.calculus == calculus).flat_map(|it| &it.rows);
    hunted.chain(rows.flat_map(|it| &it.findings)).any(|other| other.bug() == finding.bug())
}

/// A soundness report, ready to be written in any format.
#[derive(Serialize)]
pub struct Report<'a> {
    pub(crate) verdict: Banner,
    #[serde(skip)]
    pub(crate) outcome: Verdict,
    /// When the run began.
    pub(crate) date: String,
    /// The binary that made the results.
    pub(crate) program: &'a str,
    pub(crate) changes: Option<Changes>,
    pub(crate) sections: Vec<Section<'a>>,
    pub(crate) corpus: Option<Corpus<'a>>,
    pub(crate) skipped: &'a [Skipped],
    /// The command of the whole night, if there was one.
    pub(crate) command: Option<&'a str>,
    /// Bugs that only earlier runs in the folder found.
    pub(crate) earlier: Vec<Found<'a>>,
    /// The mutant tables that earlier runs left, which are no part of the verdict.
    pub(crate) older: Vec<Section<'a>>,
    /// If there is a baseline, the corpus entries that it replayed.
    #[serde(skip)]
    pub(crate) baseline: Option<Vec<ReplayRow>>,
    /// The releases that made the results.
    pub(crate) tools: Vec<&'a str>,
}

#[derive(Serialize)]
pub(crate) struct Corpus<'a> {
    pub rows: &'a [ReplayRow],
    /// The entries that no longer have the result that they record.
    pub changed: Vec<&'a ReplayRow>,
    pub skipped: usize,
}

impl<'a> Report<'a> {
    /// Sums up `results`, and what is new in them since `baseline`.
    pub fn new(results: &'a Results, baseline: Option<&Baseline>) -> Self {
        let program = results.program();
        let mut sections = Section::all(results.current_hunts(), results.current_mutants(), program);
        let changes = baseline.map(|baseline| Changes::since(baseline, &mut sections));
        let corpus = results.current_replay().map(|replay| {
            let differs = |row: &&ReplayRow| {
                matches!(row.status, Replayed::Fixed | Replayed::Changed | Replayed::Unreadable)
            };
            Corpus {
                rows: &replay.rows,
                changed: replay.rows.iter().filter(differs).collect(),
                skipped: replay.rows.iter().filter(|row| row.status == Replayed::Skipped).count(),
            }
        });
        let earlier = results.earlier_findings().into_iter().map(|it| Found {
            date: Some(date(it.started)),
            ..Found::new(it.calculus, it.rules.to_string(), it.hunt, it.finding, program)
        });
        let older = results.mutants.iter().filter(|it| !results.planned(Work::Mutants, &it.calculus));
        let older = Section::all([], older, program);
        let mut tools: Vec<&str> = results.hunts.iter().map(|it| &*it.tool).collect();
        tools.extend(
            results.mutants.iter().map(|it| &*it.tool).chain(results.replay.iter().map(|it| &*it.tool)),
        );
        tools.sort_unstable();
        tools.dedup();
        let (night, outcome) = (results.current_night(), Verdict::of(results));
        let new =
            sections.iter().flat_map(|it| &it.findings).filter(|it| it.new == Some(true)).count() as u64;
        let started =
            results.agenda.as_ref().map(|it| it.started).or(results.hunts.iter().map(|it| it.started).max());
        Self {
            verdict: Banner::of(&outcome, baseline.map(|_| new)),
            outcome,
            date: date(started.unwrap_or_default()),
            program,
            changes,
            sections,
            corpus,
            skipped: night.map_or(&[], |night| &night.skipped),
            command: night.map(|night| &*night.command),
            earlier: earlier.collect(),
            older,
            baseline: baseline.map(|it| it.results.replay.iter().flat_map(|it| it.rows.clone()).collect()),
            tools,
        }
    }

    /// Gives each finding its account, from its calculus, its record and the rules that were searched.
    pub fn explain(&mut self, account: impl Fn(&str, &Finding, &RuleNames) -> Account) {
        for Section { findings, names, .. } in &mut self.sections {
            findings.iter_mut().for_each(|it| it.account = account(it.calculus, it.record, names));
        }
    }

    /// Gives each calculus that has a definition its typeset rules.
    pub fn typeset(&mut self, sheet: impl Fn(&str, &RuleNames) -> Option<Rc<Sheet>>) {
        self.sections.iter_mut().for_each(|it| it.sheet = sheet(it.calculus, &it.names));
    }

    /// The verdict, in one line.
    pub fn headline(&self) -> &str {
        &self.verdict.headline
    }

    /// What qualifies the verdict, a sentence each, worst first.
    pub fn notes(&self) -> impl Iterator<Item = &str> {
        self.verdict.notes.iter().map(|note| &*note.text)
    }

    /// One finding for each bug: the new ones first, and theorems before lemmas.
    pub fn counterexamples(&self) -> Vec<&'a Finding> {
        self.findings().into_iter().map(|found| found.record).collect()
    }

    /// The same, with their words.
    pub(crate) fn findings(&self) -> Vec<&Found<'a>> {
        let mut all: Vec<_> = self.sections.iter().flat_map(|section| &section.findings).collect();
        all.sort_by_key(|found| (found.new != Some(true), found.lemma));
        all
    }
}
