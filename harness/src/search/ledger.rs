//! The findings and faults of a hunt: one for each bug, from its lowest case.
//!
//! The result does not depend on the order of adding, so threads, resumes and shards all agree.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use crate::results::{Bug, Fault, FaultKind, Finding, Hunt};

/// What a failing case is filed under. A minimised finding stays where its case was filed.
pub(crate) fn group(finding: &Finding) -> Bug {
    finding
        .via
        .as_ref()
        .map_or_else(|| finding.bug(), |via| Bug::Listed(via.errata.clone(), via.mutant.clone()))
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Ledger {
    pub findings: BTreeMap<Bug, Finding>,
    pub faults: BTreeMap<(FaultKind, String), Fault>,
}

impl Ledger {
    /// Adds all that a record holds.
    pub fn add_record(&mut self, hunt: &Hunt) {
        let direct = hunt.findings.iter().filter(|it| it.via.is_none());
        direct.chain(&hunt.leads).for_each(|it| self.add(it.clone()));
        hunt.faults.iter().for_each(|it| self.add_fault(it.clone()));
    }

    pub fn absorb(&mut self, other: Self) {
        other.findings.into_values().for_each(|it| self.add(it));
        other.faults.into_values().for_each(|it| self.add_fault(it));
    }

    /// Counts no case as a hit, for cases that a resume will run again.
    pub fn uncounted(mut self) -> Self {
        self.findings.values_mut().for_each(|it| it.hits = 0);
        self.faults.values_mut().for_each(|it| it.hits = 0);
        self
    }

    pub fn add(&mut self, finding: Finding) {
        match self.findings.entry(group(&finding)) {
            Entry::Vacant(entry) => drop(entry.insert(finding)),
            Entry::Occupied(entry) => {
                let (kept, rank) = (entry.into_mut(), |it: &Finding| (it.seed, it.case, !it.minimised));
                let hits = kept.hits + finding.hits;
                if rank(&finding) < rank(kept) {
                    *kept = finding;
                }
                kept.hits = hits;
            }
        }
    }

    pub fn add_fault(&mut self, fault: Fault) {
        match self.faults.entry((fault.kind, fault.place.clone())) {
            Entry::Vacant(entry) => drop(entry.insert(fault)),
            Entry::Occupied(entry) => {
                let kept = entry.into_mut();
                let hits = kept.hits + fault.hits;
                if (fault.case, !fault.minimised) < (kept.case, !kept.minimised) {
                    *kept = fault;
                }
                kept.hits = hits;
            }
        }
    }

    /// How many bugs and faults are filed.
    pub fn len(&self) -> usize {
        self.findings.len() + self.faults.len()
    }

    /// The groups that could add something to the report. One of several switches adds nothing
    /// once each of them has been seen to fail alone.
    pub fn open(&self) -> impl Iterator<Item = (&Bug, &Finding)> {
        self.findings
            .iter()
            .filter(|(group, it)| it.via.is_none() || !explained(group, |it| self.findings.contains_key(it)))
    }

    /// Puts the findings, leads and faults in a record.
    pub fn write(&self, hunt: &mut Hunt) {
        let (mut leads, mut shown): (Vec<_>, Vec<_>) =
            self.open().map(|(_, it)| it.clone()).partition(|it| it.via.is_some());
        leads.sort_by_key(|it| (it.errata.len() + usize::from(it.mutant.is_some()), it.seed, it.case));
        for lead in &leads {
            let known = |bug: &Bug| shown.iter().any(|it| it.bug() == *bug);
            if !known(&lead.bug()) && !explained(&lead.bug(), known) {
                shown.push(lead.clone());
            }
        }
        shown.sort_by_key(|it| (it.seed, it.case));
        (hunt.findings, hunt.leads, hunt.faults) = (shown, leads, self.faults.values().cloned().collect());
    }
}

/// Whether each switch of `bug` is `known` as a bug by itself.
fn explained(bug: &Bug, known: impl Fn(&Bug) -> bool) -> bool {
    let Bug::Listed(errata, mutant) = bug else {
        return false;
    };
    errata.iter().all(|it| known(&Bug::Listed(vec![it.clone()], None)))
        && mutant.iter().all(|it| known(&Bug::Listed(Vec::new(), Some(it.clone()))))
}
