//! The unknowns that a term still has.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::{Heap, Tm, Tms, deeper};

/// How many open terms have been looked into, since someone paid for that. It is atomic only as threads share the
/// heap of constants, which has no open term.
#[derive(Debug, Default)]
pub(super) struct Visits(AtomicU64);

impl Clone for Visits {
    fn clone(&self) -> Self {
        Self(self.0.load(Relaxed).into())
    }
}

impl Heap {
    /// The ground term that this has become, or else the first unknown left in it.
    #[inline]
    pub fn settle(&mut self, term: Tm) -> Result<Tm, Tm> {
        let term = self.walk(term);
        if term.is_ground() {
            Ok(term)
        } else if term.is_unknown() {
            Err(term)
        } else {
            self.settle_open(term)
        }
    }

    fn settle_open(&mut self, term: Tm) -> Result<Tm, Tm> {
        self.visit();
        let mut kids = self.parts(term);
        for kid in &mut kids {
            if !kid.is_ground() {
                *kid = deeper(|| self.settle(*kid))?;
            }
        }
        let ground = self.share(self.head(term), &kids);
        self.has_become(term, ground);
        Ok(ground)
    }

    /// Spares later walks the inside of an open term, until the search backs up.
    pub(super) fn has_become(&mut self, term: Tm, ground: Tm) {
        self.open[term.index()].settled = ground;
        self.settled.push(term);
    }

    /// Counts a look into an open term. Its parts may be shared, so a walk can take far longer than building it did.
    #[inline(always)]
    pub(super) fn visit(&self) {
        self.visits.0.store(self.visits.0.load(Relaxed) + 1, Relaxed);
    }

    /// What the walks since the last call have cost, in applications of a rule.
    #[inline]
    pub fn take_cost(&mut self) -> u64 {
        const VISITS_A_RULE: u64 = 128;
        let visits = *self.visits.0.get_mut();
        *self.visits.0.get_mut() %= VISITS_A_RULE;
        visits / VISITS_A_RULE
    }

    /// Adds the unknowns of a term that `found` lacks, from left to right.
    pub fn unknowns(&self, term: Tm, found: &mut Tms) {
        let term = self.walk(term);
        if term.is_unknown() {
            if !found.contains(&term) {
                found.push(term);
            }
        } else if !term.is_ground() {
            self.visit();
            deeper(|| self.kids(term).iter().for_each(|&kid| self.unknowns(kid, found)));
        }
    }

    /// The first unknown in a term.
    pub fn first_unknown(&self, term: Tm) -> Option<Tm> {
        let term = self.walk(term);
        if term.is_ground() {
            None
        } else if term.is_unknown() {
            Some(term)
        } else {
            self.visit();
            deeper(|| self.kids(term).iter().find_map(|&kid| self.first_unknown(kid)))
        }
    }

    /// Whether the unknown occurs in the term.
    pub fn occurs(&self, unknown: Tm, term: Tm) -> bool {
        let term = self.walk(term);
        if term.is_ground() || term.is_unknown() {
            return term == unknown;
        }
        self.visit();
        deeper(|| self.kids(term).iter().any(|&kid| self.occurs(unknown, kid)))
    }
}
