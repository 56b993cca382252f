//! The record of one hunt. It is the checkpoint too.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{Finding, RuleNames};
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

/// One of `count` equal shares of a seed's cases: those whose number is `index` modulo `count`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Shard {
    index: u64,
    count: u64,
}

impl Shard {
    /// All the cases.
    pub const WHOLE: Self = Self { index: 0, count: 1 };
    /// A merge lists each shard that it lacks.
    const MOST: u64 = 100_000;

    /// Which share it is, from 0.
    pub fn index(self) -> u64 {
        self.index
    }

    /// How many shares there are.
    pub fn count(self) -> u64 {
        self.count
    }

    /// This shard and its fellows, in order.
    pub fn all(self) -> impl Iterator<Item = Self> {
        (0..self.count).map(move |index| Self { index, ..self })
    }

    /// The number of the shard's case at `position`.
    pub fn case(self, position: u64) -> u64 {
        position.saturating_mul(self.count).saturating_add(self.index)
    }

    /// How many of the first `cases` cases are the shard's.
    pub fn share(self, cases: u64) -> u64 {
        cases.saturating_sub(self.index).div_ceil(self.count)
    }
}

impl Default for Shard {
    fn default() -> Self {
        Self::WHOLE
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers = text.split_once('/').and_then(|(i, n)| Some((i.parse().ok()?, n.parse::<u32>().ok()?)));
        match numbers.map(|(index, count)| (index, u64::from(count))) {
            Some((_, count)) if count > Self::MOST => {
                Err(format!("there may be at most {} shards", Self::MOST))
            }
            Some((index, count)) if index < count => Ok(Self { index, count }),
            Some((_, 0)) => Err("there must be at least one shard".to_owned()),
            Some((_, count)) => Err(format!("shards count from 0, so the last is {}/{count}", count - 1)),
            None => Err("a shard is written I/N, such as 0/4".to_owned()),
        }
    }
}

impl TryFrom<String> for Shard {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        shard.to_string()
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

/// Cases that a record counts: the first `cases` of one shard of one seed.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Part {
    /// The seed.
    pub seed: u64,
    /// The shard.
    pub shard: Shard,
    /// How many of its cases.
    pub cases: u64,
}

impl Part {
    /// The flags with which a hunt runs just these cases.
    pub fn flags(&self) -> String {
        let cases = self.cases.checked_sub(1).map_or(0, |last| self.shard.case(last) + 1);
        let shard =
            if self.shard == Shard::WHOLE { String::new() } else { format!(" --shard {}", self.shard) };
        format!("--seed {} --cases {cases}{shard}", self.seed)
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

/// How a case went wrong without a verdict.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum FaultKind {
    /// The code panicked.
    Panic,
    /// The case did not end in time.
    Hang,
    /// The saved text does not fail as the generated program did.
    Replay,
}

/// A fault in Soundstep or in a calculus's code. It says nothing about the rules.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fault {
    /// What happened.
    pub kind: FaultKind,
    /// Where in the code, for a panic. Faults of one kind and place are reported once.
    pub place: String,
    /// The panic's message, or how long the case ran.
    pub message: String,
    /// The lowest case that showed it.
    pub case: u64,
    /// How many cases did.
    pub hits: u64,
    /// The file that holds that case.
    #[serde(serialize_with = "super::path")]
    pub file: PathBuf,
    /// All the text of that file.
    pub source: String,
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
    /// Shards that a merge did not have, each with its seed.
    pub missing: Vec<Part>,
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
}

impl Hunt {
    /// Cases that ran to a verdict. With none, the hunt tested nothing.
    pub fn tested(&self) -> u64 {
        use Outcome::*;
        [Value, Error, OutOfFuel, Violation].iter().filter_map(|it| self.outcomes.get(it)).sum()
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
