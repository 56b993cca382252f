//! What a result folder says, worked out once for every format.

mod changes;
mod limits;
mod section;
mod verdict;

use serde::Serialize;
use soundstep_harness::results::{Finding, ReplayRow, Results, Skipped, Verdict as Replayed};

pub(crate) use self::changes::Changes;
pub(crate) use self::section::{Found, Section};
pub(crate) use self::verdict::{Tone, Verdict};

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
    pub(crate) verdict: Verdict,
    pub(crate) changes: Option<Changes>,
    pub(crate) sections: Vec<Section<'a>>,
    pub(crate) corpus: Option<Corpus<'a>>,
    pub(crate) skipped: &'a [Skipped],
    /// The command of the whole night, if there was one.
    pub(crate) command: Option<&'a str>,
    /// Bugs that only a replaced hunt in the folder found.
    pub(crate) earlier: Vec<Found<'a>>,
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
        let mut sections = Section::all(results);
        let changes = baseline.map(|baseline| Changes::since(baseline, &mut sections));
        let corpus = results.replay.as_ref().map(|replay| {
            let differs = |row: &&ReplayRow| {
                matches!(row.status, Replayed::Fixed | Replayed::Changed | Replayed::Unreadable)
            };
            Corpus {
                rows: &replay.rows,
                changed: replay.rows.iter().filter(differs).collect(),
                skipped: replay.rows.iter().filter(|row| row.status == Replayed::Skipped).count(),
            }
        });
        let mut earlier: Vec<Found<'_>> = Vec::new();
        for hunt in &results.earlier {
            for finding in hunt.findings.iter().filter(|it| !has_bug(results, &hunt.calculus, it)) {
                if !earlier.iter().any(|it| it.calculus == hunt.calculus && it.record.bug() == finding.bug())
                {
                    earlier.push(Found::new(&hunt.calculus, hunt.rules.to_string(), Some(hunt), finding));
                }
            }
        }
        let mut tools: Vec<&str> = results.hunts.iter().map(|it| &*it.tool).collect();
        tools.extend(
            results.mutants.iter().map(|it| &*it.tool).chain(results.replay.iter().map(|it| &*it.tool)),
        );
        tools.sort_unstable();
        tools.dedup();
        let night = results.night.as_ref();
        let mut report = Self {
            verdict: Verdict::default(),
            changes,
            sections,
            corpus,
            skipped: night.map_or(&[], |night| &night.skipped),
            command: night.map(|night| &*night.command),
            earlier,
            tools,
        };
        report.verdict = Verdict::of(&report, night.is_some_and(|night| !night.finished));
        report
    }

    /// The verdict, in one line.
    pub fn headline(&self) -> &str {
        &self.verdict.headline
    }

    /// What qualifies the verdict, a sentence each, worst first.
    pub fn notes(&self) -> impl Iterator<Item = &str> {
        self.verdict.notes.iter().map(|note| &*note.text)
    }

    /// One finding for each bug, the new ones first.
    pub fn counterexamples(&self) -> Vec<&'a Finding> {
        self.findings().into_iter().map(|found| found.record).collect()
    }

    /// The same, with their words.
    pub(crate) fn findings(&self) -> Vec<&Found<'a>> {
        let mut all: Vec<_> = self.sections.iter().flat_map(|section| &section.findings).collect();
        all.sort_by_key(|found| found.new != Some(true));
        all
    }
}
