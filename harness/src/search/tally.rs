//! The counts of one batch of cases, and how they join a hunt's record.

use std::collections::BTreeMap;

use super::case::Cases;
use super::ledger::Ledger;
use crate::outcome::Ground;
use crate::results::{self, FeatureUse, Hunt, Outcome, PremiseUse, PropertyUse, RuleUse};
use crate::rules::Counts;
use crate::run::LeftOut;
use crate::{Catalogue, Discard, Limit, Property, Rules, Strategy, Subject};

/// Something that a hunt counts cases by. It holds no text, which would cost more than a case does.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Key {
    Strategy(Strategy),
    Outcome(Outcome),
    Error(&'static str),
    Unknown(&'static str),
    Outage(&'static str),
    Limit(Limit),
    Discarded(Discard),
    Rejected(Ground),
    Violated(&'static Property),
    /// The run ended at a violation of this property.
    EndedBy(&'static Property),
    Short,
}

/// What a run of consecutive cases did.
#[derive(Debug, Default)]
pub(super) struct Tally {
    /// The position of its first case in the shard.
    pub start: u64,
    pub cases: u64,
    pub steps: u64,
    keys: Vec<(Key, u64)>,
    /// In the order in which a record lists them.
    coverage: Vec<Counts>,
    undeclared: Vec<&'static str>,
    undroppable: bool,
    pub left_out: Vec<LeftOut>,
    /// The size of the largest program enumerated.
    pub largest: Option<u32>,
    /// Whether the enumeration had no program for one of its turns.
    pub spent: bool,
    /// Why no later case counts.
    pub last: Option<results::Status>,
    pub ledger: Ledger,
}

impl Tally {
    pub fn new(start: u64) -> Self {
        Self { start, ..Self::default() }
    }

    pub fn count(&mut self, key: Key) {
        match self.keys.iter_mut().find(|(other, _)| *other == key) {
            Some((_, count)) => *count += 1,
            None => self.keys.push((key, 1)),
        }
    }

    /// Takes the coverage that `rules` counted.
    pub fn cover(&mut self, catalogue: &Catalogue, rules: &Rules) {
        for rule in catalogue.rules() {
            self.coverage.push(rules.counts(rule));
            self.coverage.extend(rule.premises().iter().map(|&premise| rules.counts(premise)));
        }
        self.coverage.extend(catalogue.properties().map(|property| rules.counts(property)));
        self.coverage.extend(catalogue.features().map(|feature| rules.counts(feature)));
        (self.undeclared, self.undroppable) = (rules.undeclared(), rules.undroppable());
    }

    /// Adds all but the ledger to a record that [`blank`] began.
    pub fn add_to(&self, hunt: &mut Hunt, subject: &Subject) {
        fn add<K: Ord>(counts: &mut BTreeMap<K, u64>, key: K, count: u64) {
            *counts.entry(key).or_default() += count;
        }
        let catalogue = subject.catalogue();
        hunt.cases += self.cases;
        hunt.steps += self.steps;
        for &(key, count) in &self.keys {
            match key {
                Key::Strategy(strategy) => add(&mut hunt.strategies, strategy, count),
                Key::Outcome(outcome) => add(&mut hunt.outcomes, outcome, count),
                Key::Error(kind) => add(&mut hunt.errors, kind.to_owned(), count),
                Key::Unknown(reason) => add(&mut hunt.undecided, reason.to_owned(), count),
                Key::Outage(reason) => add(&mut hunt.outages, reason.to_owned(), count),
                Key::Limit(limit) => add(&mut hunt.undecided, limit.to_string(), count),
                Key::Discarded(discard) => add(&mut hunt.discards, discard.reason().to_owned(), count),
                Key::Rejected(ground) => add(&mut hunt.discards, reason(ground, catalogue), count),
                Key::Short => hunt.short_runs += count,
                Key::EndedBy(property) => {
                    let others =
                        catalogue.properties().zip(&mut hunt.properties).filter(|(it, _)| *it != property);
                    others.for_each(|(_, it)| it.masked += count);
                }
                Key::Violated(property) => {
                    let mut uses = catalogue.properties().zip(&mut hunt.properties);
                    uses.find(|(it, _)| *it == property).into_iter().for_each(|(_, it)| it.violated += count);
                }
            }
        }
        let mut coverage = self.coverage.iter().copied();
        let mut next = || coverage.next().unwrap_or_default();
        for rule in &mut hunt.rule_uses {
            let premises = rule.premises.iter_mut().map(|it| (&mut it.held, &mut it.failed));
            for (held, failed) in [(&mut rule.held, &mut rule.failed)].into_iter().chain(premises) {
                let counts = next();
                (*held, *failed) = (*held + counts.held, *failed + counts.failed);
            }
        }
        for (property, used) in catalogue.properties().zip(&mut hunt.properties) {
            let counts = next();
            (used.tested, used.checks) = (used.tested + counts.held, used.checks + counts.checks);
            for left_out in self.left_out.iter().filter(|it| it.property == property) {
                add(&mut used.left_out, left_out.reason.to_owned(), left_out.checks);
            }
        }
        hunt.features.iter_mut().for_each(|it| it.cases += next().held);
        hunt.undeclared.extend(self.undeclared.iter().map(|&it| it.to_owned()));
        hunt.undroppable |= self.undroppable;
        if let Some(enumerated) = &mut hunt.enumerated {
            // Until the enumeration is spent, the largest size met may have programs still to come.
            let known = enumerated.size.map(|size| size + u32::from(!enumerated.exhausted));
            let largest = known.max(self.largest);
            enumerated.exhausted |= self.spent;
            enumerated.size = largest.and_then(|size| size.checked_sub(u32::from(!enumerated.exhausted)));
        }
    }
}

fn reason(ground: Ground, catalogue: &Catalogue) -> String {
    match ground {
        Ground::Premise(premise) => format!("rejected by {}", catalogue.id(premise)),
        Ground::Limit(limit) => limit.to_string(),
        Ground::Unmet => "rejected by the rules".to_owned(),
        Ground::Undecided(reason) => format!("not known to be accepted, as {reason}"),
        Ground::Syntax => "rejected as outside the grammar".to_owned(),
    }
}

/// The record of a hunt that has not begun, with everything that the calculus declares at zero.
pub(super) fn blank(cases: &Cases) -> Hunt {
    let (info, catalogue, search) = (cases.subject.info(), cases.subject.catalogue(), &cases.search);
    let rule_uses = catalogue.rules().map(|rule| {
        let premises = rule.premises().iter().map(|&it| PremiseUse {
            id: catalogue.id(it),
            about: it.named().about().to_owned(),
            held: 0,
            failed: 0,
        });
        let (id, about) = (catalogue.id(rule), rule.named().about().to_owned());
        RuleUse { id, kind: rule.kind(), about, held: 0, failed: 0, premises: premises.collect() }
    });
    let properties = catalogue.properties().map(|it| PropertyUse {
        id: catalogue.id(it),
        kind: it.kind(),
        about: it.named().about().to_owned(),
        tested: 0,
        violated: 0,
        checks: 0,
        left_out: BTreeMap::new(),
        masked: 0,
    });
    let features = catalogue.features();
    let features =
        features.map(|it| FeatureUse { id: catalogue.id(it), about: it.named().about().into(), cases: 0 });
    Hunt {
        format: results::FORMAT,
        tool: results::TOOL.to_owned(),
        driver: search.driver,
        calculus: info.name.to_owned(),
        paper: info.source.to_owned(),
        caveats: info.caveats.iter().map(|&it| it.to_owned()).collect(),
        fingerprint: info.fingerprint.clone(),
        rules: search.rules.clone(),
        unrepaired: cases.active.errata.iter().map(|&it| catalogue.id(it)).collect(),
        strict: search.strict,
        big_step: !info.small_step,
        seed: search.seed,
        shard: search.shard,
        strategy: search.strategy,
        fuel: cases.conditions.fuel,
        checks: search.checks,
        settings: cases.conditions.named_settings(),
        started: results::now(),
        enumerated: cases.enumerates().then(Default::default),
        rule_uses: rule_uses.collect(),
        properties: properties.collect(),
        features: features.collect(),
        ..Hunt::default()
    }
}
