//! Joining the hunts of one calculus.

use std::collections::BTreeMap;

use super::{Clash, parts, plans};
use crate::Strategy;
use crate::results::{Agenda, Driver, Enumerated, Hunt, Missing, Part, Status};
use crate::search::ledger::Ledger;
use crate::search::store::difference;

/// Why the counts of two hunts cannot be added.
pub(super) fn clash(one: &Hunt, other: &Hunt) -> Option<Clash> {
    if let Some((what, one, other)) = difference(one, other) {
        return Some(Clash::Settings { what, one, other });
    }
    let pairs = one.parts.iter().flat_map(|one| other.parts.iter().map(move |other| (one, other)));
    pairs.into_iter().find_map(|(first, second)| match (first.seed == second.seed, one.strategy) {
        (true, _) => parts::clash(first, second),
        (false, Some(Strategy::Enumerate)) => {
            Some(Clash::Twice("the enumeration's programs, the same for every seed".to_owned()))
        }
        (false, _) => None,
    })
}

/// One record for hunts that do not clash. Their order does not matter.
pub(super) fn join(mut hunts: Vec<&Hunt>, agenda: &Agenda) -> Option<Hunt> {
    hunts.sort_by_key(|it| &it.parts);
    let (&first, rest) = hunts.split_first()?;
    let (mut joined, mut ledger) = (first.clone(), Ledger::default());
    rest.iter().for_each(|it| add(&mut joined, it));
    hunts.iter().for_each(|it| ledger.add_record(it));
    ledger.write(&mut joined);
    let mut all: Vec<_> = hunts.iter().flat_map(|it| it.parts.clone()).collect();
    all.sort();
    (joined.shard, joined.parts, joined.missing) = (None, Vec::new(), Vec::new());
    let mut reached = Vec::new();
    for of_seed in all.chunk_by(|a, b| a.seed == b.seed) {
        let (unbroken, before) = (parts::unbroken(of_seed), joined.missing.len());
        joined.missing.extend(parts::missing(of_seed));
        if joined.missing.len() == before {
            let holders = hunts.iter().filter(|it| it.parts.iter().any(|part| of_seed.contains(part)));
            reached.push(enumerated(holders.filter_map(|it| it.enumerated.clone()), unbroken.is_some()));
        }
        joined.parts.extend(unbroken.map_or(of_seed.to_vec(), |part| vec![part]));
    }
    let furthest = reached.into_iter().max_by_key(|it| (it.exhausted, it.size)).unwrap_or_default();
    joined.enumerated = first.enumerated.as_ref().map(|_| furthest);
    joined.command = command(&hunts, &joined.parts);
    joined.missing.extend(hunts.iter().flat_map(|it| cut_short(it)));
    joined.missing.sort_by_key(|it| (it.seed, it.shard));
    if joined.status == Status::Running {
        joined.status = Status::Interrupted;
    }
    (joined.budget, joined.strict, joined.absent) =
        (plans::budget(agenda, &hunts), agenda.strict, agenda.absent.clone());
    joined.unsaved = false;
    Some(joined)
}

/// The parts of `hunt` that did not get to their end.
fn cut_short(hunt: &Hunt) -> Vec<Missing> {
    let known: Vec<_> = hunt.missing.iter().filter(|it| it.budget.is_some()).cloned().collect();
    match hunt.parts[..] {
        [Part { seed, shard, cases }] if known.is_empty() && !hunt.finished() => {
            vec![Missing { seed, shard, cases, seconds: Some(hunt.seconds), budget: Some(hunt.budget) }]
        }
        _ => known,
    }
}

fn add(sum: &mut Hunt, hunt: &Hunt) {
    fn counts<K: Ord + Clone>(sum: &mut BTreeMap<K, u64>, more: &BTreeMap<K, u64>) {
        more.iter().for_each(|(key, count)| *sum.entry(key.clone()).or_default() += count);
    }
    sum.status = match (sum.status, hunt.status) {
        (Status::Running | Status::Interrupted, _) | (_, Status::Running | Status::Interrupted) => {
            Status::Interrupted
        }
        (Status::Complete, other) | (other, _) => other,
    };
    sum.started = sum.started.min(hunt.started);
    sum.seconds += hunt.seconds;
    sum.cases += hunt.cases;
    sum.steps += hunt.steps;
    sum.short_runs += hunt.short_runs;
    sum.undeclared.extend(hunt.undeclared.iter().cloned());
    if sum.unrepaired.is_empty() {
        sum.unrepaired = hunt.unrepaired.clone();
    }
    counts(&mut sum.executions, &hunt.executions);
    counts(&mut sum.outcomes, &hunt.outcomes);
    counts(&mut sum.errors, &hunt.errors);
    counts(&mut sum.undecided, &hunt.undecided);
    counts(&mut sum.outages, &hunt.outages);
    counts(&mut sum.discards, &hunt.discards);
    counts(&mut sum.strategies, &hunt.strategies);
    counts(&mut sum.coverage, &hunt.coverage);
    for (sum, rule) in sum.rule_uses.iter_mut().zip(&hunt.rule_uses) {
        (sum.held, sum.failed) = (sum.held + rule.held, sum.failed + rule.failed);
        for (sum, premise) in sum.premises.iter_mut().zip(&rule.premises) {
            (sum.held, sum.failed) = (sum.held + premise.held, sum.failed + premise.failed);
        }
    }
    sum.properties.iter_mut().zip(&hunt.properties).for_each(|(sum, property)| sum.add(property));
    sum.features.iter_mut().zip(&hunt.features).for_each(|(sum, feature)| sum.cases += feature.cases);
    let new: Vec<_> = hunt.caveats.iter().filter(|it| !sum.caveats.contains(it)).cloned().collect();
    sum.caveats.extend(new);
    sum.sample();
}

/// How far all the shards of a seed got. If they are `even`, they hold an unbroken run of cases.
fn enumerated(shards: impl Iterator<Item = Enumerated>, even: bool) -> Enumerated {
    let (spent, going): (Vec<_>, Vec<_>) = shards.partition(|it| it.exhausted);
    let [spent, going] = [spent, going].map(|shards| shards.iter().map(|it| it.size).collect::<Vec<_>>());
    if going.is_empty() || (even && !spent.is_empty()) {
        // A shard that is still going has met programs one size past the one that it finished.
        let met = going.into_iter().map(|size| size.map(|it| it + 1));
        return Enumerated { size: met.chain(spent).max().flatten(), exhausted: true };
    }
    let size = if even { going.into_iter().max() } else { going.into_iter().min() };
    Enumerated { size: size.flatten(), exhausted: false }
}

/// The commands that run just these parts, a line each.
fn command(hunts: &[&Hunt], parts: &[Part]) -> String {
    let seeded = hunts.iter().filter(|it| it.driver == Driver::Hunt);
    let mut lines: Vec<_> = match seeded.filter_map(|it| it.command.split_once(" --seed ")).next() {
        Some((start, _)) => parts.iter().map(|part| format!("{start} {}", part.flags())).collect(),
        None => hunts.iter().flat_map(|it| it.command.lines()).map(str::to_owned).collect(),
    };
    lines.dedup();
    lines.join("\n")
}
