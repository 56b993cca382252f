//! Findings, and the rows of the mutant and replay tables.

use std::collections::BTreeSet;
use std::fmt;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::rules::RuleSet;
use crate::{Catalogue, Strategy, Violation};

/// A rule set, by name. The default is the repaired rules.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct RuleNames {
    /// Whether every erratum stands as printed.
    pub published: bool,
    /// Otherwise, those that do.
    pub errata: Vec<String>,
    /// The planted mistake.
    pub mutant: Option<String>,
}

impl RuleNames {
    /// The names of `set`.
    pub fn of(set: &RuleSet, catalogue: &Catalogue) -> Self {
        let errata = catalogue.errata().filter(|it| set.errata.contains(it));
        Self {
            published: false,
            errata: errata.map(|it| catalogue.id(it)).collect(),
            mutant: set.mutant.map(|it| catalogue.id(it)),
        }
    }

    /// The rule set of these names, or which name the catalogue lacks.
    pub fn resolve(&self, catalogue: &Catalogue) -> Result<RuleSet, UnknownSwitch> {
        if let Some(id) = self.errata.iter().find(|id| catalogue.erratum(id).is_none()) {
            return Err(UnknownSwitch::Erratum(id.clone()));
        }
        let published = if self.published { RuleSet::published(catalogue).errata } else { Vec::new() };
        let errata = catalogue
            .errata()
            .filter(|&it| published.contains(&it) || self.errata.contains(&catalogue.id(it)));
        let mutant =
            self.mutant.as_ref().map(|id| catalogue.mutant(id).ok_or(UnknownSwitch::Mutant(id.clone())));
        Ok(RuleSet { errata: errata.collect(), mutant: mutant.transpose()? })
    }

    /// The flags that select these rules. The repaired rules need none.
    pub fn flags(&self) -> Vec<String> {
        let published = self.published.then_some(["--rules", "published"]);
        let errata = self.errata.iter().map(|id| ["--erratum", id]);
        let mutant = self.mutant.iter().map(|id| ["--mutant", id]);
        published.into_iter().chain(errata).chain(mutant).flatten().map(str::to_owned).collect()
    }
}

/// A name that a calculus does not declare.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum UnknownSwitch {
    /// Given as an erratum.
    #[error("there is no erratum `{0}`")]
    Erratum(String),
    /// Given as a mutant.
    #[error("there is no mutant `{0}`")]
    Mutant(String),
}

impl fmt::Display for RuleNames {
    /// Such as "repaired rules but for from-null".
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.published { "published rules" } else { "repaired rules" })?;
        if !self.errata.is_empty() {
            write!(f, " but for {}", self.errata.join(", "))?;
        }
        self.mutant.iter().try_for_each(|mutant| write!(f, " with the mutant {mutant}"))
    }
}

/// How a run broke a property. Shrinking keeps all of it.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Cause {
    /// The property that was broken.
    pub property: String,
    /// The rule to blame.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rule: Option<String>,
    /// The premise that no longer held.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub premise: Option<String>,
}

impl Cause {
    /// The cause of `violation`.
    pub fn of(violation: &Violation, catalogue: &Catalogue) -> Self {
        Self {
            property: catalogue.id(violation.property),
            rule: violation.rule.map(|it| catalogue.id(it)),
            premise: violation.premise.map(|it| catalogue.id(it)),
        }
    }
}

impl fmt::Display for Cause {
    /// Such as "preservation at OSCall (TSAss.subtype)".
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.property)?;
        self.rule.iter().try_for_each(|rule| write!(f, " at {rule}"))?;
        self.premise.iter().try_for_each(|premise| write!(f, " ({premise})"))
    }
}

/// One bug, with the program that shows it.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Finding {
    /// How the program fails.
    #[serde(flatten)]
    pub cause: Cause,
    /// The finding's file. [`Results`](super::Results) gives a path that opens from the working directory.
    #[serde(serialize_with = "super::path")]
    pub file: PathBuf,
    /// All the text of that file: the header, then the program.
    pub source: String,
    /// What went wrong, for a person.
    #[serde(default)]
    pub detail: String,
    /// The step at which it fails.
    #[serde(default)]
    pub step: u64,
    /// The errata whose repair removes it. With no mutant either, it is a mistake that nobody listed.
    #[serde(default)]
    pub errata: Vec<String>,
    /// The mutant without which it vanishes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mutant: Option<String>,
    /// The seed of the hunt that found it.
    #[serde(default)]
    pub seed: u64,
    /// The lowest case that showed it.
    #[serde(default)]
    pub case: u64,
    /// The strategy that made that case.
    #[serde(default)]
    pub strategy: Option<Strategy>,
    /// How many cases failed through this bug.
    #[serde(default)]
    pub hits: u64,
    /// Whether shrinking ran to its end.
    #[serde(default)]
    pub minimised: bool,
    /// The switches that the case needed together before it was minimised, if no one of them was enough.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub via: Option<RuleNames>,
}

/// What makes two findings one bug.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Bug {
    /// Nothing on any list removes it, so only the property and the rule to blame tell it from another.
    Unlisted(Cause),
    /// Repairing these errata, or taking out this mutant, removes it.
    Listed(Vec<String>, Option<String>),
}

impl Bug {
    /// The bug of a failure that needs these switches.
    pub fn new(cause: &Cause, errata: &[String], mutant: Option<&String>) -> Self {
        if !errata.is_empty() || mutant.is_some() {
            return Self::Listed(errata.to_vec(), mutant.cloned());
        }
        // One bad step breaks whichever premise its result happens to meet, so a rule says more.
        Self::Unlisted(Cause {
            premise: cause.premise.clone().filter(|_| cause.rule.is_none()),
            ..cause.clone()
        })
    }

    /// A short name, for a file.
    pub fn name(&self) -> String {
        match self {
            Self::Unlisted(cause) => cause.property.clone(),
            Self::Listed(errata, mutant) => {
                errata.iter().chain(mutant).cloned().collect::<Vec<_>>().join("-")
            }
        }
    }
}

impl Finding {
    /// The bug that it shows. It is the same in every hunt, so a report can tell what is new.
    pub fn bug(&self) -> Bug {
        Bug::new(&self.cause, &self.errata, self.mutant.as_ref())
    }

    /// What removes it, as a sentence.
    pub fn remedy(&self) -> String {
        match (&self.errata[..], &self.mutant) {
            (_, Some(mutant)) => format!("It vanishes without the mutant {mutant}."),
            ([], None) => "No listed repair removes it.".to_owned(),
            ([one], None) => format!("The repair of {one} removes it."),
            (many, None) => {
                format!("It needs {} together, so any one of their repairs removes it.", many.join(" and "))
            }
        }
    }
}

/// The hunt under one mutant.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct MutantRow {
    /// Its id.
    pub mutant: String,
    /// Whether some case failed that does not fail without it.
    pub killed: bool,
    /// The time to that case, or else the time spent.
    #[serde(default)]
    pub seconds: f64,
    /// The cases up to that one, or else all that were tried.
    #[serde(default)]
    pub cases: u64,
    /// What it changes: the premise that is dropped, or the slip.
    #[serde(default)]
    pub about: String,
    /// Why it can break no property, if it is declared harmless.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub harmless: Option<String>,
    /// Why nothing could be tested under it, if it leaves the rules of a definition unable to run.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub set_aside: Option<String>,
    /// For a survivor, what may be why.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hint: Option<String>,
    /// The property that killed it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub property: Option<String>,
    /// The file of the minimised program.
    #[serde(default, skip_serializing_if = "Option::is_none", serialize_with = "super::optional_path")]
    pub file: Option<PathBuf>,
    /// All the text of that file.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub source: Option<String>,
    /// What the hunt met that fails without the mutant too.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub findings: Vec<Finding>,
    /// Cases that panicked or hung. They kill nothing.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub faults: Vec<super::Fault>,
}

impl MutantRow {
    /// Whether it should have been killed, and was not.
    pub fn survived(&self) -> bool {
        !self.killed && self.harmless.is_none() && self.set_aside.is_none()
    }

    /// Whether it was killed although it is declared harmless.
    pub fn wrongly_harmless(&self) -> bool {
        self.killed && self.harmless.is_some()
    }
}

/// The mutant table of one calculus.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Mutants {
    /// See [`FORMAT`](super::FORMAT).
    pub format: u32,
    /// See [`TOOL`](super::TOOL).
    pub tool: String,
    /// The calculus.
    pub calculus: String,
    /// See [`Info::fingerprint`](crate::Info::fingerprint).
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fingerprint: Option<String>,
    /// The rules in which each mutant was planted.
    pub rules: RuleNames,
    /// The seed of every hunt.
    pub seed: u64,
    /// The command that reproduces the table.
    pub command: String,
    /// When it began, in seconds since 1970.
    #[serde(default)]
    pub started: u64,
    /// What the calculus used, and never added to its catalogue.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub undeclared: BTreeSet<String>,
    /// How many rows the table has once it is complete.
    pub total: usize,
    /// The mutants tried so far.
    pub rows: Vec<MutantRow>,
}

/// How a corpus entry compares with what it records.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    /// It breaks the property that it records.
    StillFailing,
    /// It records some other result, and has it.
    Unchanged,
    /// It records a violation, and now has none.
    Fixed,
    /// Its result is some other one.
    Changed,
    /// It could not be read or run.
    Unreadable,
    /// This build lacks its calculus.
    Skipped,
}

/// One corpus entry, replayed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ReplayRow {
    /// The entry.
    #[serde(serialize_with = "super::path")]
    pub file: PathBuf,
    /// Its calculus. It is empty if the header could not be read.
    pub calculus: String,
    /// How it compares.
    pub status: Verdict,
    /// The result that it records.
    pub expected: String,
    /// The result that it has, or why it has none.
    pub actual: String,
    /// Whether its definition file has changed since it was found.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub edited: bool,
}

/// One replay of a corpus.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Replay {
    /// See [`FORMAT`](super::FORMAT).
    pub format: u32,
    /// See [`TOOL`](super::TOOL).
    pub tool: String,
    /// When it began, in seconds since 1970.
    #[serde(default)]
    pub started: u64,
    /// The entries, in order of path.
    pub rows: Vec<ReplayRow>,
}
