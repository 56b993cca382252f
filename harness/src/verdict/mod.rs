//! The verdict: the plan less what was done. Every output and every exit code comes from [`Verdict::of`].

mod plan;
mod search;
mod tables;

use std::fmt;

use serde::Serialize;

pub(crate) use self::search::FEW_STEPS;
use self::search::Group;
pub use self::search::shortfalls;
use crate::results::{Hunt, Results, Verdict as Replayed, Work};
use crate::words::{count, grouped};

/// How much a remark weighs. The gravest comes first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Weight {
    /// A test failed: a corpus entry changed, or a mutant survived.
    Failure,
    /// Something went wrong that says nothing about the rules.
    Trouble,
    /// Less was done than was planned.
    Shortfall,
    /// The plan was carried out, but it shows less than it may seem to.
    Reservation,
    /// Worth knowing, and no cause to doubt the verdict.
    Note,
}

/// What a remark is about. A report has a part for each.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[allow(missing_docs)]
pub enum Topic {
    Limits,
    Properties,
    Coverage,
    Mutants,
    Corpus,
    Faults,
    Earlier,
}

/// A sentence that qualifies a verdict.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Remark {
    /// How much it weighs.
    pub weight: Weight,
    /// What it is about.
    pub topic: Topic,
    /// The sentence.
    pub text: String,
    /// Its gist, with any figure, for the headline.
    #[serde(skip)]
    brief: String,
}

/// The remarks on one subject, as they are collected.
struct Remarks<'a> {
    all: &'a mut Vec<Remark>,
    /// What starts each sentence.
    subject: String,
}

impl Remarks<'_> {
    fn add(&mut self, weight: Weight, topic: Topic, brief: impl Into<String>, text: impl fmt::Display) {
        self.all.push(Remark { weight, topic, text: format!("{}{text}", self.subject), brief: brief.into() });
    }

    /// Such as "2 rules were never applied: A, B.", if there are any.
    fn name(&mut self, weight: Weight, topic: Topic, noun: &str, names: &[&str]) {
        if !names.is_empty() {
            let brief = count(names.len() as u64, noun);
            self.add(weight, topic, &brief, format_args!("{brief}: {}.", crate::words::list(names)));
        }
    }
}

/// The kinds of verdict. The gravest comes first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    /// A program breaks a property.
    Counterexample,
    /// There is none, but a [`Weight::Failure`].
    Failure,
    /// There is none, but [`Weight::Trouble`].
    Trouble,
    /// There is none, but the plan was not carried out.
    Incomplete,
    /// There is none, but the search was weak.
    Reservations,
    /// There is none.
    Clean,
}

/// What some results show.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Verdict {
    /// Its kind.
    pub kind: Kind,
    /// It, in one line.
    pub headline: String,
    /// The exit code: 0, 1 or 2.
    pub exit: u8,
    /// All that qualifies it, the gravest first.
    pub remarks: Vec<Remark>,
}

/// The most remarks whose gist is in a headline.
const IN_HEADLINE: usize = 3;

impl Verdict {
    /// Compares the plan of a folder with its records.
    pub fn of(results: &Results) -> Self {
        let (groups, mut remarks) = (Group::all(results), Vec::new());
        plan::remarks(results, &mut Remarks { all: &mut remarks, subject: String::new() });
        for group in &groups {
            let alone = groups.iter().filter(|it| it.calculus == group.calculus).count() == 1;
            let rules = if alone { String::new() } else { format!(", {}", group.rules) };
            let mut remarks = Remarks { all: &mut remarks, subject: format!("{}{rules}: ", group.calculus) };
            group.remarks(&mut remarks);
            if let Some(table) = group.table {
                let lenient = |it: &crate::results::Agenda| {
                    it.task(Work::Mutants, group.calculus).is_some_and(|it| it.lenient)
                };
                tables::mutants(
                    table,
                    results.agenda.as_ref().map_or(results.night.is_some(), lenient),
                    &mut remarks,
                );
            }
        }
        if let Some(replay) = results.current_replay() {
            tables::replay(replay, &mut Remarks { all: &mut remarks, subject: String::new() });
        }
        let found: usize = groups.iter().map(|it| it.bugs().len()).sum();
        let done = done(results);
        if done.is_none() && found == 0 && remarks.iter().all(|it| it.weight > Weight::Shortfall) {
            let mut remarks = Remarks { all: &mut remarks, subject: String::new() };
            remarks.add(
                Weight::Shortfall,
                Topic::Limits,
                "nothing ran",
                "No part of the run tested anything.",
            );
        }
        remarks.sort_by_key(|it| it.weight);

        let kind = match remarks.first().map(|it| it.weight) {
            _ if found > 0 => Kind::Counterexample,
            Some(Weight::Failure) => Kind::Failure,
            Some(Weight::Trouble) => Kind::Trouble,
            Some(Weight::Shortfall) => Kind::Incomplete,
            Some(Weight::Reservation) => Kind::Reservations,
            Some(Weight::Note) | None => Kind::Clean,
        };
        let agenda = results.agenda.as_ref();
        let strict = agenda.map_or(results.hunts.iter().any(|it| it.strict), |it| it.strict);
        let exit = match kind {
            _ if agenda.is_some_and(|it| it.error.is_some()) => 2,
            Kind::Counterexample | Kind::Failure => 1,
            Kind::Trouble | Kind::Incomplete => 2,
            Kind::Reservations if strict => 2,
            Kind::Reservations | Kind::Clean => 0,
        };
        let only_survivors = remarks.iter().all(|it| {
            it.weight >= Weight::Note || (it.weight, it.topic) == (Weight::Failure, Topic::Mutants)
        });
        let headline = match (kind, done) {
            (Kind::Counterexample, _) if tested(results) == 0 => count(found as u64, "counterexample"),
            (Kind::Counterexample, _) => {
                format!("{} in {}", count(found as u64, "counterexample"), count(tested(results), "case"))
            }
            (_, None) => "Nothing was tested".to_owned(),
            // A table of mutants counts its survivors already.
            (Kind::Failure, Some(done)) if only_survivors && tested(results) == 0 => done,
            (Kind::Failure | Kind::Trouble, Some(done)) => {
                format!("{done}, but something else is wrong: {}", gist(&remarks))
            }
            (Kind::Incomplete | Kind::Reservations, Some(done)) => {
                format!("{done}, with reservations: {}", gist(&remarks))
            }
            (Kind::Clean, Some(done)) => done,
        };
        Self { kind, headline, exit, remarks }
    }

    /// The verdict of one hunt by itself.
    pub fn of_hunt(hunt: &Hunt) -> Self {
        Self::of(&Results { hunts: vec![hunt.clone()], ..Results::default() })
    }
}

impl fmt::Display for Verdict {
    /// A line for each remark, and last the headline.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.remarks.iter().try_for_each(|remark| writeln!(f, "  - {}", remark.text))?;
        write!(f, "{}.", self.headline)
    }
}

fn gist(remarks: &[Remark]) -> String {
    let mut briefs = Vec::new();
    for remark in remarks.iter().filter(|it| it.weight < Weight::Note) {
        if !briefs.contains(&&*remark.brief) {
            briefs.push(&remark.brief);
        }
    }
    let more = briefs.len().saturating_sub(IN_HEADLINE);
    briefs[..briefs.len() - more].join("; ")
        + &if more > 0 { format!("; and {more} more") } else { String::new() }
}

fn tested(results: &Results) -> u64 {
    results.current_hunts().fold(0, |sum, it| sum.saturating_add(it.tested()))
}

/// What was tested with no counterexample, if anything was.
fn done(results: &Results) -> Option<String> {
    let texts = results.current_hunts().filter_map(Hunt::texts_only).fold(0, u64::saturating_add);
    let rows: Vec<_> = results.current_mutants().flat_map(|it| &it.rows).collect();
    let entries =
        results.current_replay().iter().flat_map(|it| &it.rows).map(|it| it.status).collect::<Vec<_>>();
    let replayed = entries.iter().filter(|&&it| it != Replayed::Skipped).count() as u64;
    if let tested @ 1.. = tested(results) {
        Some(format!("No counterexample in {}", count(tested, "case")))
    } else if texts > 0 {
        Some(format!("{} read, with no program run", count(texts, "text")))
    } else if results.current_hunts().next().is_some() {
        None
    } else if !rows.is_empty() {
        let killed = rows.iter().filter(|it| it.killed).count() as u64;
        let survived = rows.iter().filter(|it| it.survived()).count() as u64;
        Some(format!("{} killed, {} survived", count(killed, "mutant"), grouped(survived)))
    } else {
        let changed = entries.iter().filter(|it| matches!(it, Replayed::Fixed | Replayed::Changed)).count();
        (replayed > 0).then(|| {
            format!("{} replayed, {changed} changed", count(replayed, "corpus entry|corpus entries"))
        })
    }
}
