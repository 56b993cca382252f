//! The unknowns that a term still has.

use super::{Heap, Tm, Tms, deeper};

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
        let mut kids = self.parts(term);
        for kid in &mut kids {
            if !kid.is_ground() {
                *kid = deeper(|| self.settle(*kid))?;
            }
        }
        Ok(self.share(self.head(term), &kids))
    }

    /// Adds the unknowns of a term that `found` lacks, from left to right.
    pub fn unknowns(&self, term: Tm, found: &mut Tms) {
        let term = self.walk(term);
        if term.is_unknown() {
            if !found.contains(&term) {
                found.push(term);
            }
        } else if !term.is_ground() {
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
            deeper(|| self.kids(term).iter().find_map(|&kid| self.first_unknown(kid)))
        }
    }

    /// Whether the unknown occurs in the term.
    pub fn occurs(&self, unknown: Tm, term: Tm) -> bool {
        let term = self.walk(term);
        if term.is_ground() || term.is_unknown() {
            return term == unknown;
        }
        deeper(|| self.kids(term).iter().any(|&kid| self.occurs(unknown, kid)))
    }
}
