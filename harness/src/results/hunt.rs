//! The record of one hunt. It is the checkpoint too.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::{Fault, Finding, Missing, Part, RuleNames, Shard};
use crate::rules::{PropertyKind, RuleKind};
use crate::{Checks, Stop, Strategy};

/// What made the cases.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Driver {
    /// The seeded search.
    #[default]
    Hunt,
    /// libFuzzer.
    Fuzz,
}

/// How far a hunt got.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    /// This is a checkpoint: the hunt is still going, or it was killed.
    #[default]
    Running,
    /// It spent its cases or its time, or ran out of programs to enumerate.
    Complete,
    /// It ended at its first finding, as asked.
    StoppedAtFirst,
    /// A signal ended it.
    Interrupted,
}

/// When a hunt ends: at the first of its bounds.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Budget {
    /// The cases of all shards together.
    pub cases: Option<u64>,
    /// The time.
    pub seconds: Option<f64>,
}

/// How a run ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Outcome {
    /// In a value.
    Value,
    /// In one of the calculus's own errors.
    Error,
    /// With its step budget spent.
    OutOfFuel,
    /// With a property broken.
    Violation,
    /// It never began: the program is not in the grammar, or not well typed.
    Rejected,
    /// Past a limit. This is no pass.
    Limit,
    /// The rules could not be decided. This is no pass.
    Unknown,
    /// In a panic or a hang: a fault in Soundstep or in the calculus.
    Fault,
}

impl Outcome {
    /// Every outcome, in order.
    pub const ALL: [Self; 8] = {
        use Outcome::*;
        [Value, Error, OutOfFuel, Violation, Rejected, Limit, Unknown, Fault]
    };

    /// The outcome of a run that ended so.
    pub fn of(end: &Result<(), Stop>) -> Self {
        match end {
            Ok(()) => Self::Value,
            Err(Stop::Error(_)) => Self::Error,
            Err(Stop::OutOfFuel) => Self::OutOfFuel,
            Err(Stop::Violation(_)) => Self::Violation,
            Err(Stop::Limit(_)) => Self::Limit,
            Err(Stop::Unknown(_) | Stop::Cut) => Self::Unknown,
        }
    }

    /// Its name in JSON and in headers.
    pub fn name(self) -> &'static str {
        match self {
            Self::Value => "value",
            Self::Error => "error",
            Self::OutOfFuel => "out-of-fuel",
            Self::Violation => "violation",
            Self::Rejected => "rejected",
            Self::Limit => "limit",
            Self::Unknown => "unknown",
            Self::Fault => "fault",
        }
    }
}

/// How a premise was used.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct PremiseUse {
    /// Its id, such as `TSAss.subtype`.
    pub id: String,
    /// What it asks.
    pub about: String,
    /// Times it held.
    pub held: u64,
    /// Times it failed.
    pub failed: u64,
}

/// How a rule was used.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct RuleUse {
    /// The paper's name for it.
    pub id: String,
    /// Which judgment it belongs to.
    pub kind: RuleKind,
    /// What it says.
    pub about: String,
    /// Times it was applied.
    pub held: u64,
    /// Times one of its premises failed.
    pub failed: u64,
    /// Its premises.
    pub premises: Vec<PremiseUse>,
}

/// How a theorem or lemma was tested.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct PropertyUse {
    /// Its id, such as `progress`.
    pub id: String,
    /// Theorem or lemma.
    pub kind: PropertyKind,
    /// What it claims.
    pub about: String,
    /// Cases in which its hypotheses held. At 0 it is untested, and has not passed.
    pub tested: u64,
    /// Cases that broke it.
    pub violated: u64,
    /// Checks of it that were made. One case may make many.
    #[serde(default)]
    pub checks: u64,
    /// Checks of it that were left out or undecided, by reason.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub left_out: BTreeMap<String, u64>,
    /// Cases whose run ended at a violation of another property, so that this one was not followed further.
    #[serde(default)]
    pub masked: u64,
}

impl PropertyUse {
    /// Adds the counts of another search.
    pub fn add(&mut self, more: &Self) {
        let counts = [&mut self.tested, &mut self.violated, &mut self.checks, &mut self.masked];
        for (sum, more) in counts.into_iter().zip([more.tested, more.violated, more.checks, more.masked]) {
            *sum = sum.saturating_add(more);
        }
        for (reason, &checks) in &more.left_out {
            let sum = self.left_out.entry(reason.clone()).or_default();
            *sum = sum.saturating_add(checks);
        }
    }
}

/// How often runs did something of note.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct FeatureUse {
    /// Its id.
    pub id: String,
    /// What the run did.
    pub about: String,
    /// Cases that did it.
    pub cases: u64,
}

/// How far the enumeration got.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Enumerated {
    /// Every program up to this size was tried. Each shard tries only its own share of them.
    pub size: Option<u32>,
    /// Whether there are no more programs.
    pub exhausted: bool,
}

/// One point of the plot of coverage over time.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Sample {
    /// Seconds since the hunt began.
    pub seconds: f64,
    /// Cases by then.
    pub cases: u64,
    /// [`Hunt::covered`] by then.
    pub covered: u64,
}

/// All that a hunt of one calculus did. `--format json` prints it.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Hunt {
    /// See [`FORMAT`](super::FORMAT).
    pub format: u32,
    /// See [`TOOL`](super::TOOL).
    pub tool: String,
    /// What made the cases.
    pub driver: Driver,
    /// The calculus.
    pub calculus: String,
    /// Its paper.
    pub paper: String,
    /// What its search and rule sets leave out.
    pub caveats: Vec<String>,
    /// See [`Info::fingerprint`](crate::Info::fingerprint).
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fingerprint: Option<String>,
    /// The rules in force.
    pub rules: RuleNames,
    /// The errata that those leave unrepaired.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unrepaired: Vec<String>,
    /// Whether a reservation fails it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub strict: bool,
    /// Whether its runs are short by design: see [`Info::small_step`](crate::Info::small_step).
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub big_step: bool,
    /// The seed. After a merge of nights it is the first of those in `parts`.
    pub seed: u64,
    /// The shard, if the hunt was one.
    pub shard: Option<Shard>,
    /// The one strategy used, or `None` for the calculus's own mix.
    pub strategy: Option<Strategy>,
    /// The step budget of a case.
    pub fuel: u64,
    /// How the theorems were checked.
    pub checks: Checks,
    /// The values of the calculus's own options.
    pub settings: BTreeMap<String, String>,
    /// The command that reproduces these counts. After a merge it may be several, a line each.
    pub command: String,
    /// Which cases are counted: one part, or after a merge several.
    pub parts: Vec<Part>,
    /// Shards that a merge did not have, or that were cut short.
    pub missing: Vec<Missing>,
    /// Folders that a merge was given, and that held no results.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub absent: Vec<String>,
    /// What it was allowed.
    #[serde(default)]
    pub budget: Budget,
    /// How far it got.
    pub status: Status,
    /// When it began, in seconds since 1970.
    pub started: u64,
    /// How long it ran. A merge adds these up.
    pub seconds: f64,
    /// Cases made: the sum of `outcomes` and `discards`.
    pub cases: u64,
    /// For libFuzzer: the inputs that each target tried. Only those that it kept or crashed on are `cases`.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub executions: BTreeMap<String, u64>,
    /// Steps taken by them all.
    pub steps: u64,
    /// Runs that took fewer than two.
    #[serde(default)]
    pub short_runs: u64,
    /// How the cases that ran ended.
    pub outcomes: BTreeMap<Outcome, u64>,
    /// The `error` outcomes, by the calculus's name for the error.
    pub errors: BTreeMap<String, u64>,
    /// The `limit` and `unknown` outcomes, by reason.
    pub undecided: BTreeMap<String, u64>,
    /// The `unknown` outcomes in which a tool failed, by reason.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub outages: BTreeMap<String, u64>,
    /// Cases that did not run, by reason.
    pub discards: BTreeMap<String, u64>,
    /// Cases made by each strategy.
    pub strategies: BTreeMap<Strategy, u64>,
    /// How far the enumeration got, if it was used.
    pub enumerated: Option<Enumerated>,
    /// Times each rule was applied, zeros included.
    pub coverage: BTreeMap<String, u64>,
    /// Each rule with its premises, in the paper's order.
    pub rule_uses: Vec<RuleUse>,
    /// Each theorem and lemma.
    pub properties: Vec<PropertyUse>,
    /// Each feature.
    pub features: Vec<FeatureUse>,
    /// Coverage over time.
    pub samples: Vec<Sample>,
    /// One finding for each bug, in order of case.
    pub findings: Vec<Finding>,
    /// The findings that came [`via`](Finding::via) several switches, reported or not, for a resume or a merge.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub leads: Vec<Finding>,
    /// Panics and hangs.
    pub faults: Vec<Fault>,
    /// What the calculus used, and never added to its catalogue.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub undeclared: BTreeSet<String>,
    /// Whether one of its programs could not be written to a file.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub unsaved: bool,
    /// Whether the premise that its mutant drops went on rejecting programs.
    #[serde(skip)]
    pub undroppable: bool,
}

impl Hunt {
    /// How many cases ended so.
    pub fn ended(&self, outcome: Outcome) -> u64 {
        self.outcomes.get(&outcome).copied().unwrap_or(0)
    }

    /// Whether it came to the end that was asked for.
    pub fn finished(&self) -> bool {
        matches!(self.status, Status::Complete | Status::StoppedAtFirst)
    }

    /// Cases that ran to a verdict. With none, the hunt tested nothing.
    pub fn tested(&self) -> u64 {
        use Outcome::*;
        [Value, Error, OutOfFuel, Violation].into_iter().fold(0, |sum, it| self.ended(it).saturating_add(sum))
    }

    /// The properties, where each that has a finding counts as tested and broken. The counts are of
    /// each case's first run, and a finding may come from a later one, past a bug already known.
    pub fn properties_with_findings(&self) -> Vec<PropertyUse> {
        let with_findings = |property: &PropertyUse| {
            let found = self.findings.iter().filter(|it| it.cause.property == property.id).count() as u64;
            let (tested, violated) = (property.tested.max(found), property.violated.max(found));
            PropertyUse { tested, violated, ..property.clone() }
        };
        self.properties.iter().map(with_findings).collect()
    }

    /// The rules, where each that a finding names counts as applied, and its premise as having failed.
    pub fn rules_with_findings(&self) -> Vec<RuleUse> {
        let named = |id: &str| {
            let causes = self.findings.iter().flat_map(|it| it.cause.rule.iter().chain(&it.cause.premise));
            causes.filter(|it| *it == id).count() as u64
        };
        let mut rules = self.rule_uses.clone();
        for rule in &mut rules {
            rule.premises.iter_mut().for_each(|it| it.failed = it.failed.max(named(&it.id)));
            rule.held = rule.held.max(named(&rule.id));
        }
        rules
    }

    /// How many texts went through the parser, if that is all that it was asked to fuzz.
    pub fn texts_only(&self) -> Option<u64> {
        let texts = self.executions.get(crate::fuzz::Target::Text.name());
        texts.copied().filter(|&texts| texts > 0 && self.executions.len() == 1)
    }

    /// The ids of all that its calculus declares, in order.
    pub(crate) fn declared(&self) -> Vec<&str> {
        let rules = self.rule_uses.iter().flat_map(|it| it.premises.iter().map(|it| &it.id).chain([&it.id]));
        let others = self.properties.iter().map(|it| &it.id).chain(self.features.iter().map(|it| &it.id));
        rules.chain(others).map(String::as_str).collect()
    }

    /// Adds the present to the plot of coverage.
    pub(crate) fn sample(&mut self) {
        let sample = Sample { seconds: self.seconds, cases: self.cases, covered: self.covered() };
        if self.samples.last() != Some(&sample) {
            self.samples.push(sample);
        }
    }

    /// For each point of coverage, whether it was reached: each rule applied, each premise held and
    /// failed, each property tested and each feature seen.
    fn points(&self) -> impl Iterator<Item = bool> {
        let premises = self.rule_uses.iter().flat_map(|rule| &rule.premises);
        let counts = (self.rule_uses.iter().map(|it| it.held))
            .chain(premises.flat_map(|it| [it.held, it.failed]))
            .chain(self.properties.iter().map(|it| it.tested))
            .chain(self.features.iter().map(|it| it.cases));
        counts.map(|count| count > 0)
    }

    /// The points of coverage that were reached.
    pub fn covered(&self) -> u64 {
        self.points().filter(|&reached| reached).count() as u64
    }

    /// The points of coverage that there are.
    pub fn coverable(&self) -> u64 {
        self.points().count() as u64
    }
}
