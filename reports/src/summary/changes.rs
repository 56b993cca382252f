//! What is new since a baseline.

use serde::Serialize;

use super::verdict::{Note, Tone};
use super::{Baseline, Section};
use crate::text::{count, list};

#[derive(Serialize)]
pub(crate) struct Changes {
    pub baseline: String,
    /// Worst first.
    pub notes: Vec<Note>,
}

impl Changes {
    /// Also marks each finding as new or not.
    pub fn since(baseline: &Baseline, sections: &mut [Section<'_>]) -> Self {
        let before =
            Section::all(&baseline.results.hunts, &baseline.results.mutants, baseline.results.program());
        let mut notes = Vec::new();
        for now in sections.iter_mut() {
            for found in &mut now.findings {
                found.new = Some(baseline.lacks(now.calculus, found.record));
            }
            let same = || before.iter().filter(|it| it.calculus == now.calculus);
            compare(now, same().find(|it| it.rules == now.rules).or(same().next()), &mut notes);
        }
        let searched =
            |calculus| sections.iter().any(|it| it.calculus == calculus && !it.searches.is_empty());
        for old in before.iter().filter(|old| !old.searches.is_empty() && !searched(old.calculus)) {
            notes.push(Note::new(Tone::Warn, "", format!("{}: not searched this time.", old.name)));
        }
        notes.sort_by_key(|note| note.tone);
        Self { baseline: baseline.name.clone(), notes }
    }
}

fn compare(now: &Section<'_>, old: Option<&Section<'_>>, notes: &mut Vec<Note>) {
    let mut note = |tone, anchor: &str, text: String| {
        notes.push(Note::new(tone, anchor, format!("{}: {text}", now.name)))
    };
    for found in now.findings.iter().filter(|it| it.new == Some(true)) {
        note(Tone::Bad, &found.anchor, format!("new counterexample to {}. {}", found.title, found.remedy));
    }
    let Some(old) = old else { return note(Tone::Plain, "", "not in the baseline.".to_owned()) };
    if old.rules != now.rules {
        note(Tone::Warn, "", format!("the baseline used the {}, and this run the {}.", old.rules, now.rules));
    }
    for gone in old.findings.iter().filter(|_| now.tested > 0) {
        if now.findings.iter().all(|it| it.record.bug() != gone.record.bug()) {
            // A search can miss what it found before, so this is not called fixed.
            let text = format!("{} was not found again. To see if it is fixed: {}", gone.title, gone.command);
            note(Tone::Good, "", text);
        }
    }
    let fresh =
        now.faults.iter().filter(|it| !old.faults.iter().any(|o| (o.kind, &o.place) == (it.kind, &it.place)));
    if let fresh @ 1.. = fresh.count() {
        note(Tone::Bad, "faults", format!("{}.", count(fresh as u64, "new fault")));
    }
    let mut names = |tone, anchor, what: &str, names: Vec<&str>| {
        if !names.is_empty() {
            note(tone, anchor, format!("{what}: {}.", list(names)));
        }
    };
    let became = |state: bool| {
        let flipped =
            now.reached().filter(|&(id, is)| is == state && old.reached().any(|it| it == (id, !state)));
        flipped.map(|(id, _)| id).collect()
    };
    names(Tone::Warn, "coverage", "no longer reached", became(false));
    names(Tone::Good, "coverage", "newly reached", became(true));
    if let (Some(table), Some(_)) = (&now.mutants, &old.mutants) {
        let survived = |id: &str| old.survivors().any(|it| it == id);
        names(
            Tone::Warn,
            "mutants",
            "new surviving mutants",
            now.survivors().filter(|it| !survived(it)).collect(),
        );
        let killed = table.rows.iter().filter(|row| row.killed && survived(&row.mutant));
        names(Tone::Good, "mutants", "newly killed mutants", killed.map(|row| &*row.mutant).collect());
    }
}
