//! The first thing that a report says, and all that qualifies it.

use serde::Serialize;

use super::section::GapKind;
use super::{Report, Section};
use crate::text::{count, grouped, list};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Tone {
    /// Something is wrong.
    Bad,
    /// Less was tested than was asked for.
    Warn,
    #[default]
    Good,
    /// Worth knowing, and no cause to doubt the verdict.
    Plain,
}

/// A sentence, and the part of the page that tells more.
#[derive(Debug, Serialize)]
pub(crate) struct Note {
    pub tone: Tone,
    pub text: String,
    pub anchor: String,
}

impl Note {
    pub fn new(tone: Tone, anchor: &str, text: String) -> Self {
        Self { tone, text, anchor: anchor.to_owned() }
    }
}

#[derive(Debug, Default, Serialize)]
pub(crate) struct Verdict {
    pub tone: Tone,
    pub headline: String,
    pub notes: Vec<Note>,
}

impl Verdict {
    pub fn of(report: &Report<'_>, unfinished: bool) -> Self {
        let mut notes: Vec<_> = report.sections.iter().flat_map(section_notes).collect();
        if let Some(changed) = report.corpus.as_ref().map(|it| it.changed.len() as u64).filter(|&it| it > 0) {
            let entries =
                count(changed, "corpus entry no longer has its|corpus entries no longer have their");
            notes.push(Note::new(Tone::Bad, "corpus", format!("{entries} recorded result.")));
        }
        if unfinished {
            notes.push(Note::new(Tone::Warn, "limits", "The night did not run to its end.".to_owned()));
        }
        for skipped in report.skipped {
            let tone = if skipped.failed { Tone::Warn } else { Tone::Plain };
            notes.push(Note::new(tone, "limits", skipped.to_string()));
        }
        if !report.earlier.is_empty() {
            let more = count(report.earlier.len() as u64, "other counterexample");
            notes.push(Note::new(
                Tone::Plain,
                "earlier",
                format!("Earlier runs in this folder found {more}."),
            ));
        }
        notes.sort_by_key(|note| note.tone);

        let findings = report.findings();
        let tested = report.sections.iter().fold(0, |sum: u64, it| sum.saturating_add(it.tested));
        let tables = || report.sections.iter().filter_map(|it| it.mutants.as_ref());
        let searched = report.sections.iter().any(|it| !it.searches.is_empty());
        let worst = notes.first().map_or(Tone::Good, |note| note.tone.min(Tone::Good));
        let (tone, headline) = if !findings.is_empty() {
            let new = findings.iter().filter(|it| it.new == Some(true)).count() as u64;
            let new = match (&report.changes, new) {
                (None, _) => String::new(),
                (_, 0) => ", none new".to_owned(),
                _ => format!(", {} new", grouped(new)),
            };
            (
                Tone::Bad,
                format!(
                    "{} in {}{new}",
                    count(findings.len() as u64, "counterexample"),
                    count(tested, "case")
                ),
            )
        } else if tested > 0 {
            let but = match worst {
                Tone::Bad => ", but something else is wrong",
                Tone::Warn => ", with reservations",
                Tone::Good | Tone::Plain => "",
            };
            (worst, format!("No counterexample in {}{but}", count(tested, "case")))
        } else if !searched && tables().next().is_some() {
            let (killed, survived) =
                (tables().map(|it| it.killed).sum(), tables().map(|it| it.survived).sum());
            (worst, format!("{} killed, {} survived", count(killed, "mutant"), grouped(survived)))
        } else if let Some(corpus) = report.corpus.as_ref().filter(|_| !searched) {
            let entries = count((corpus.rows.len() - corpus.skipped) as u64, "corpus entry|corpus entries");
            (worst, format!("{entries} replayed, {} changed", corpus.changed.len()))
        } else {
            (worst.min(Tone::Warn), "Nothing was tested".to_owned())
        };
        Self { tone, headline, notes }
    }
}

fn section_notes(section: &Section<'_>) -> Vec<Note> {
    let mut notes = Vec::new();
    let mut note =
        |tone, anchor, text: String| notes.push(Note::new(tone, anchor, format!("{}: {text}", section.name)));
    let mut names = |tone, anchor, noun, names: Vec<&str>| {
        if !names.is_empty() {
            note(tone, anchor, format!("{}: {}.", count(names.len() as u64, noun), list(names)));
        }
    };
    let rows = section.mutants.iter().flat_map(|table| &table.rows);
    let wrong = rows.filter(|row| row.wrongly_harmless()).map(|row| &*row.mutant).collect();
    names(
        Tone::Bad,
        "mutants",
        "mutant declared harmless was killed|mutants declared harmless were killed",
        wrong,
    );
    names(Tone::Warn, "mutants", "mutant survived|mutants survived", section.survivors().collect());
    if section.tested > 0 {
        let untested = section.untested().collect();
        names(Tone::Warn, "properties", "property was never tested|properties were never tested", untested);
        let unused = section.gaps_of(GapKind::Rule).collect();
        names(Tone::Plain, "coverage", "rule was never applied|rules were never applied", unused);
    }
    if !section.faults.is_empty() {
        let faults = count(section.faults.len() as u64, "fault");
        note(
            Tone::Bad,
            "faults",
            format!("{faults} in the tool or in the calculus's code left cases untested."),
        );
    }
    // A violation is counted before it is shrunk and saved, and a kill can come between the two.
    if section.findings.is_empty() && section.properties.iter().any(|it| it.violated > 0) {
        note(Tone::Bad, "properties", "a property was broken, and no program for it was saved.".to_owned());
    }
    for shortfall in section.searches.iter().flat_map(|search| &search.shortfalls) {
        note(Tone::Warn, "limits", shortfall.clone());
    }
    if let Some(table) = section.mutants.as_ref().filter(|table| table.untried > 0) {
        note(
            Tone::Warn,
            "mutants",
            format!("{} not tried.", count(table.untried, "mutant was|mutants were")),
        );
    }
    notes
}
