//! All that is known of one calculus under one rule set: its hunt, its fuzzing and its mutants.

use std::rc::Rc;

use serde::Serialize;
use soundstep_harness::results::{
    Fault, FeatureUse, Finding, Hunt, MutantRow, Mutants, PropertyUse, RuleNames, RuleUse,
};
use soundstep_harness::rules::PropertyKind;

use super::limits::Search;
use crate::story::Account;
use crate::text::{date, shell_word};
use crate::typeset::Sheet;

#[derive(Default, Serialize)]
pub(crate) struct Section<'a> {
    pub calculus: &'a str,
    /// The calculus, with its rules if the folder has it under several.
    pub name: String,
    pub rules: String,
    #[serde(skip)]
    pub names: RuleNames,
    /// Its rules, if it has a definition.
    #[serde(skip)]
    pub sheet: Option<Rc<Sheet>>,
    pub paper: &'a str,
    pub caveats: &'a [String],
    pub searches: Vec<Search<'a>>,
    /// Cases made, cases that ran to a verdict, and their steps.
    pub cases: u64,
    pub tested: u64,
    pub steps: u64,
    pub findings: Vec<Found<'a>>,
    pub faults: Vec<&'a Fault>,
    /// Those broken, then those untested, then the rest.
    pub properties: Vec<PropertyUse>,
    pub rule_uses: Vec<RuleUse>,
    pub features: Vec<FeatureUse>,
    pub gaps: Vec<Gap>,
    pub mutants: Option<MutantTable<'a>>,
}

/// A finding, with the words that explain it.
#[derive(Serialize)]
pub(crate) struct Found<'a> {
    pub record: &'a Finding,
    pub calculus: &'a str,
    pub rules: String,
    pub title: String,
    /// Its place in the page.
    pub anchor: String,
    /// What the broken property, the rule to blame and the failed premise say.
    pub claim: &'a str,
    pub rule: &'a str,
    pub premise: &'a str,
    pub remedy: String,
    pub command: String,
    /// Cases that showed it, in all searches.
    pub hits: u64,
    /// Whether the baseline lacks it, if there is a baseline.
    pub new: Option<bool>,
    /// If an earlier run found it, when.
    pub date: Option<String>,
    /// Whether what it breaks is only a lemma.
    pub lemma: bool,
    #[serde(skip)]
    pub account: Account,
}

impl<'a> Found<'a> {
    /// `hunt` is any search of the calculus, for what its rules and properties say.
    pub fn new(
        calculus: &'a str,
        rules: String,
        hunt: Option<&'a Hunt>,
        record: &'a Finding,
        program: &str,
    ) -> Self {
        let (cause, uses) = (&record.cause, || hunt.into_iter().flat_map(|it| &it.rule_uses));
        let claim = hunt.and_then(|hunt| hunt.properties.iter().find(|it| it.id == cause.property));
        let rule = uses().find(|it| Some(&it.id) == cause.rule.as_ref());
        let premise = uses().flat_map(|it| &it.premises).find(|it| Some(&it.id) == cause.premise.as_ref());
        Self {
            record,
            calculus,
            rules,
            title: cause.to_string(),
            anchor: String::new(),
            claim: claim.map_or("", |it| &it.about),
            rule: rule.map_or("", |it| &it.about),
            premise: premise.map_or("", |it| &it.about),
            remedy: record.remedy(),
            command: match record.file.to_string_lossy() {
                file if file.is_empty() => format!("{program} trace FILE  # once its text is saved in FILE"),
                file => format!("{program} trace {}", shell_word(&file)),
            },
            hits: record.hits,
            new: None,
            date: None,
            lemma: claim.is_some_and(|it| it.kind == PropertyKind::Lemma),
            account: Account::default(),
        }
    }
}

/// Something that no case reached.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub(crate) struct Gap {
    pub kind: GapKind,
    pub id: String,
    pub about: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub(crate) enum GapKind {
    #[serde(rename = "rule never applied")]
    Rule,
    #[serde(rename = "premise never held")]
    Held,
    #[serde(rename = "never happened")]
    Feature,
    #[serde(rename = "premise never failed")]
    Failed,
}

#[derive(Serialize)]
pub(crate) struct MutantTable<'a> {
    #[serde(skip)]
    pub record: &'a Mutants,
    pub command: &'a str,
    pub date: String,
    /// Those that need a look, then those killed, then the harmless.
    pub rows: Vec<&'a MutantRow>,
    pub killed: u64,
    pub survived: u64,
    pub harmless: u64,
    pub set_aside: u64,
    pub wrongly_harmless: u64,
    pub untried: u64,
}

impl<'a> MutantTable<'a> {
    fn of(record: &'a Mutants) -> Self {
        let mut rows: Vec<_> = record.rows.iter().collect();
        rows.sort_by_key(|row| (!row.wrongly_harmless(), !row.survived(), !row.killed));
        let count = |test: fn(&MutantRow) -> bool| record.rows.iter().filter(|row| test(row)).count() as u64;
        Self {
            record,
            command: &record.command,
            date: date(record.started),
            killed: count(|row| row.killed),
            survived: count(MutantRow::survived),
            harmless: count(|row| !row.killed && row.harmless.is_some()),
            set_aside: count(|row| row.set_aside.is_some()),
            wrongly_harmless: count(MutantRow::wrongly_harmless),
            untried: record.total.saturating_sub(rows.len()) as u64,
            rows,
        }
    }
}

/// Adds each of `more` to the item with its id, or else to the list.
fn join<T: Clone>(all: &mut Vec<T>, more: &[T], id: fn(&T) -> &str, add: fn(&mut T, &T)) {
    for item in more {
        match all.iter_mut().find(|it| id(it) == id(item)) {
            Some(known) => add(known, item),
            None => all.push(item.clone()),
        }
    }
}

fn add(total: &mut u64, more: u64) {
    *total = total.saturating_add(more);
}

impl<'a> Section<'a> {
    pub fn all(
        hunts: impl IntoIterator<Item = &'a Hunt>,
        tables: impl IntoIterator<Item = &'a Mutants>,
        program: &str,
    ) -> Vec<Self> {
        let mut sections: Vec<Self> = Vec::new();
        fn of<'s, 'a>(
            all: &'s mut Vec<Section<'a>>,
            calculus: &'a str,
            rules: &RuleNames,
        ) -> &'s mut Section<'a> {
            let (names, rules) = (rules.clone(), rules.to_string());
            let at =
                all.iter().position(|it| it.calculus == calculus && it.rules == rules).unwrap_or(all.len());
            if at == all.len() {
                all.push(Section { calculus, rules, names, ..Section::default() });
            }
            &mut all[at]
        }
        for hunt in hunts {
            of(&mut sections, &hunt.calculus, &hunt.rules).add(hunt, program);
        }
        for table in tables {
            let section = of(&mut sections, &table.calculus, &table.rules);
            section.faults.extend(table.rows.iter().flat_map(|row| &row.faults));
            table.rows.iter().flat_map(|row| &row.findings).for_each(|it| section.add_finding(it, program));
            section.mutants = Some(MutantTable::of(table));
        }
        let calculi: Vec<_> = sections.iter().map(|it| it.calculus).collect();
        for (index, it) in sections.iter_mut().enumerate() {
            let alone = calculi.iter().filter(|&&other| other == it.calculus).count() == 1;
            it.name = if alone { it.calculus.to_owned() } else { format!("{}, {}", it.calculus, it.rules) };
            it.properties
                .sort_by_key(|property| (property.violated == 0, property.tested > 0, property.masked == 0));
            it.gaps = it.find_gaps();
            for (number, found) in it.findings.iter_mut().enumerate() {
                found.anchor = format!("finding-{}-{}", index + 1, number + 1);
            }
        }
        sections
    }

    fn add(&mut self, hunt: &'a Hunt, program: &str) {
        (self.paper, self.caveats) = (&hunt.paper, &hunt.caveats);
        self.searches.push(Search::of(hunt));
        add(&mut self.cases, hunt.cases);
        add(&mut self.tested, hunt.tested());
        add(&mut self.steps, hunt.steps);
        self.faults.extend(&hunt.faults);
        hunt.findings.iter().for_each(|finding| self.add_finding(finding, program));
        let add_rule = |it: &mut RuleUse, more: &RuleUse| {
            add(&mut it.held, more.held);
            add(&mut it.failed, more.failed);
            join(
                &mut it.premises,
                &more.premises,
                |it| &it.id,
                |it, more| {
                    add(&mut it.held, more.held);
                    add(&mut it.failed, more.failed);
                },
            );
        };
        join(&mut self.properties, &hunt.properties_with_findings(), |it| &it.id, PropertyUse::add);
        join(&mut self.rule_uses, &hunt.rules_with_findings(), |it| &it.id, add_rule);
        join(&mut self.features, &hunt.features, |it| &it.id, |it, more| add(&mut it.cases, more.cases));
    }

    fn add_finding(&mut self, finding: &'a Finding, program: &str) {
        let hunt = self.searches.last().map(|it| it.hunt);
        match self.findings.iter_mut().find(|it| it.record.bug() == finding.bug()) {
            Some(known) => add(&mut known.hits, finding.hits),
            None => self.findings.push(Found::new(self.calculus, self.rules.clone(), hunt, finding, program)),
        }
    }

    fn find_gaps(&self) -> Vec<Gap> {
        let mut gaps = Vec::new();
        let mut gap =
            |kind, id: &str, about: &str| gaps.push(Gap { kind, id: id.into(), about: about.into() });
        for rule in &self.rule_uses {
            if rule.held == 0 {
                gap(GapKind::Rule, &rule.id, &rule.about);
                continue;
            }
            for premise in &rule.premises {
                match (premise.held, premise.failed) {
                    (0, _) => gap(GapKind::Held, &premise.id, &premise.about),
                    (_, 0) => gap(GapKind::Failed, &premise.id, &premise.about),
                    _ => {}
                }
            }
        }
        self.features
            .iter()
            .filter(|it| it.cases == 0)
            .for_each(|it| gap(GapKind::Feature, &it.id, &it.about));
        gaps.sort_by_key(|gap| gap.kind);
        gaps
    }

    /// The properties whose hypotheses never held.
    pub fn untested(&self) -> impl Iterator<Item = &str> {
        self.properties.iter().filter(|it| it.tested == 0 && it.violated == 0).map(|it| &*it.id)
    }

    /// The rules that were applied, the properties that were tested and the features that were seen.
    pub fn reached(&self) -> impl Iterator<Item = (&str, bool)> {
        let rules = self.rule_uses.iter().map(|it| (&*it.id, it.held > 0));
        let properties = self.properties.iter().map(|it| (&*it.id, it.tested > 0));
        properties.chain(rules).chain(self.features.iter().map(|it| (&*it.id, it.cases > 0)))
    }

    pub fn survivors(&self) -> impl Iterator<Item = &str> {
        self.mutants.iter().flat_map(|it| &it.rows).filter(|row| row.survived()).map(|row| &*row.mutant)
    }
}
