//! How far one search went, and what it left out.

use std::collections::BTreeMap;

use serde::Serialize;
use soundstep_harness::results::{Driver, Hunt, Outcome};
use soundstep_harness::verdict::shortfalls;

use crate::plot::Plot;
use crate::text::{count, date, duration, grouped, list, name_of};

#[derive(Serialize)]
pub(crate) struct Search<'a> {
    #[serde(skip)]
    pub hunt: &'a Hunt,
    /// "hunt" or "libFuzzer".
    pub name: &'static str,
    pub command: &'a str,
    /// Why its counts are not all that was asked for.
    pub shortfalls: Vec<String>,
    /// The bounds within which it searched.
    pub limits: Vec<String>,
    /// Tables of counts, each with its title.
    pub tallies: Vec<(&'static str, Vec<(String, u64)>)>,
    pub plot: Option<Plot>,
}

fn largest_first(counts: impl Iterator<Item = (String, u64)>) -> Vec<(String, u64)> {
    let mut counts: Vec<_> = counts.filter(|&(_, count)| count > 0).collect();
    counts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    counts
}

impl<'a> Search<'a> {
    pub fn of(hunt: &'a Hunt) -> Self {
        let made = hunt.strategies.iter().map(|(it, &cases)| (name_of(it), cases));
        let named = |prefix: &'static str, counts: &'a BTreeMap<String, u64>| {
            counts.iter().map(move |(name, &cases)| (format!("{prefix}{name}"), cases))
        };
        let settled = hunt.outcomes.iter().filter(|(it, _)| **it != Outcome::Error || hunt.errors.is_empty());
        let ended = settled.map(|(it, &cases)| (it.name().to_owned(), cases));
        let mut tallies = vec![
            ("Made by", largest_first(made)),
            ("Ended in", largest_first(ended.chain(named("error: ", &hunt.errors)))),
            (
                "Not run, or not decided",
                largest_first(named("", &hunt.discards).chain(named("", &hunt.undecided))),
            ),
        ];
        tallies.retain(|(_, counts)| !counts.is_empty());
        let name = if hunt.driver == Driver::Fuzz { "libFuzzer" } else { "hunt" };
        let (shortfalls, limits) =
            (shortfalls(hunt).into_iter().map(|(_, text)| text).collect(), limits(hunt));
        Self { hunt, name, command: &hunt.command, shortfalls, limits, tallies, plot: Plot::of(hunt) }
    }
}

fn limits(hunt: &Hunt) -> Vec<String> {
    let ended = |outcome| hunt.ended(outcome);
    let mut all = vec![format!(
        "It began on {}, and made {} in {}. Of those, {} ran to a verdict, in {}.",
        date(hunt.started),
        count(hunt.cases, "case"),
        duration(hunt.seconds),
        grouped(hunt.tested()),
        count(hunt.steps, "step"),
    )];
    if hunt.driver == Driver::Fuzz {
        let inputs =
            hunt.executions.iter().map(|(target, &inputs)| format!("{} as {target}", grouped(inputs)));
        let inputs = if hunt.executions.is_empty() { "none".to_owned() } else { list(inputs) };
        all.insert(
            0,
            format!("Inputs tried: {inputs}. Only those that libFuzzer kept or crashed on count as cases."),
        );
    }
    all.push(match ended(Outcome::OutOfFuel) {
        0 => format!("A case could take {}, and none used them all.", count(hunt.fuel, "step")),
        spent => {
            format!("{} cut off after {}.", count(spent, "case was|cases were"), count(hunt.fuel, "step"))
        }
    });
    let undecided = ended(Outcome::Limit).saturating_add(ended(Outcome::Unknown));
    if undecided > 0 {
        all.push(format!(
            "{} passed a limit or could not be decided. That is no pass.",
            count(undecided, "case")
        ));
    }
    all.extend(hunt.strategy.map(|only| format!("It used only the {} strategy.", name_of(&only))));
    all.extend(
        hunt.shard
            .filter(|it| it.count() > 1)
            .map(|it| format!("It is only shard {it} of its seed's cases.")),
    );
    all.extend(hunt.enumerated.as_ref().map(|it| match it.size {
        _ if it.exhausted => "The enumeration reached its last program.".to_owned(),
        Some(size) => format!("The enumeration finished size {size}."),
        None => "The enumeration finished no size.".to_owned(),
    }));
    all.extend(hunt.settings.iter().map(|(name, value)| format!("It ran with --{name} {value}.")));
    all
}
