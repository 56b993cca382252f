//! Shares of a seed's cases: those that a record counts, and those that it lacks.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::Budget;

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

/// A shard that a merge did not have, or had only the start of.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Missing {
    /// The seed.
    pub seed: u64,
    /// The shard.
    pub shard: Shard,
    /// How many of its cases are counted.
    pub cases: u64,
    /// If it was cut short, how long it ran.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub seconds: Option<f64>,
    /// If it was cut short, what it was allowed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub budget: Option<Budget>,
}

impl fmt::Display for Missing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.shard != Shard::WHOLE {
            write!(f, "shard {} of ", self.shard)?;
        }
        write!(f, "seed {}", self.seed)
    }
}
