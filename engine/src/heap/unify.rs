//! Making two terms equal, up to the renaming of bound names.

use num_traits::Signed;

use super::signature::{MAP, NATURAL, NEGATIVE, SET, TEXT};
use super::{Head, Heads, Heap, Kind, Tm, deeper};

impl Heap {
    /// The bit for how a term that is no unknown starts. A hole may stand anywhere, and a list nowhere.
    #[inline(always)]
    pub fn heads(&self, term: Tm) -> Heads {
        match self.head(term) {
            Head::Node(production) => self.signature.forms[production as usize].head,
            other => self.heads_of(other),
        }
    }

    #[inline]
    pub(super) fn heads_of(&self, head: Head) -> Heads {
        match head {
            Head::Node(production) => self.signature.forms[production as usize].head,
            Head::Name(name) => 1 << self.name_sort(name).0,
            Head::Address(sort, _) => 1 << sort,
            Head::Small(number) if number < 0 => NEGATIVE,
            Head::Big(index) if self.bigs[index as usize].is_negative() => NEGATIVE,
            Head::Small(_) | Head::Big(_) => NATURAL,
            Head::Text(_) => TEXT,
            Head::Map => MAP,
            Head::Set => SET,
            Head::Hole => Heads::MAX,
            Head::List | Head::Tuple | Head::Slot(..) | Head::Goal(_) => 0,
        }
    }

    /// Requires a term to have a kind, narrowing its unknowns if need be.
    #[inline(always)]
    pub fn admit(&mut self, kind: Kind, term: Tm) -> bool {
        if kind.depth == 0 && term.is_ground() {
            self.signature.allows(kind, self.ground[term.index()].start)
        } else {
            kind.is_any() || self.admit_slowly(kind, self.walk(term))
        }
    }

    fn admit_slowly(&mut self, kind: Kind, term: Tm) -> bool {
        if term.is_unknown() {
            let old = self.kind(term);
            let Some(new) = self.signature.meet(old, kind) else { return false };
            if new != old {
                self.trail.push((term.index() as u32, old));
                self.cells[term.index()].kind = new;
            }
            true
        } else if kind.depth == 0 {
            self.signature.heads(kind) & self.heads(term) != 0
        } else {
            self.head(term) == Head::List
                && (0..self.kids(term).len()).all(|at| self.admit(kind.element(), self.kids(term)[at]))
        }
    }

    /// Gives a value to an unknown that nothing else mentions yet, and that the search will not come back to.
    #[inline(always)]
    pub fn define(&mut self, unknown: Tm, term: Tm) -> bool {
        let cell = &mut self.cells[unknown.index()];
        cell.value = term;
        let kind = cell.kind;
        self.admit(kind, term)
    }

    fn bind(&mut self, unknown: Tm, term: Tm) -> bool {
        let kind = self.kind(unknown);
        if !self.admit(kind, term) || !term.is_ground() && self.occurs(unknown, term) {
            return false;
        }
        self.trail.push((unknown.index() as u32, kind));
        self.cells[unknown.index()].value = term;
        true
    }

    /// Makes two terms equal. After a failure, back up to a mark.
    #[inline(always)]
    pub fn unify(&mut self, a: Tm, b: Tm) -> bool {
        let (a, b) = (self.walk(a), self.walk(b));
        if a == b {
            true
        } else if a.is_unknown() || b.is_unknown() {
            // The younger unknown points to the older, so that age tells what a rule made itself.
            self.bind(a.max(b), a.min(b))
        } else {
            self.unify_nodes(a, b)
        }
    }

    fn unify_nodes(&mut self, a: Tm, b: Tm) -> bool {
        if self.head(a) != self.head(b) || self.kids(a).len() != self.kids(b).len() {
            return false;
        }
        if a.is_ground() && b.is_ground() && !(self.has_binder(a) && self.has_binder(b)) {
            return false;
        }
        let (a, b) = if self.bindings(a).is_empty() {
            (a, b)
        } else {
            let Some(aligned) = self.align(a, b) else { return false };
            aligned
        };
        deeper(|| (0..self.kids(a).len()).all(|at| self.unify(self.kids(a)[at], self.kids(b)[at])))
    }

    /// A quick look that is `false` only if the terms cannot be made equal.
    pub fn may_unify(&self, a: Tm, b: Tm) -> bool {
        let (a, b) = (self.walk(a), self.walk(b));
        if a == b {
            return true;
        }
        let (known, other) = (a.min(b), a.max(b));
        if other.is_unknown() {
            let kind = self.kind(other);
            return known.is_unknown()
                || kind.is_any()
                || kind.depth > 0
                || self.signature.heads(kind) & self.heads(known) != 0;
        }
        if other.is_ground() && !(self.has_binder(a) && self.has_binder(b)) {
            return false;
        }
        self.visit();
        self.head(a) == self.head(b)
            && self.kids(a).len() == self.kids(b).len()
            && (!self.bindings(a).is_empty()
                || deeper(|| self.kids(a).iter().zip(self.kids(b)).all(|(&a, &b)| self.may_unify(a, b))))
    }

    /// Whether two terms are equal whatever their unknowns become, or unequal whatever they become.
    pub fn equal(&mut self, a: Tm, b: Tm) -> Option<bool> {
        if !self.may_unify(a, b) {
            return Some(false);
        }
        let (mark, unsure) = (self.mark(), std::mem::take(&mut self.unsure));
        let answer = match self.unify(a, b) {
            true => self.touched(&mark).is_none().then_some(true),
            false => (!self.unsure).then_some(false),
        };
        self.undo(&mark);
        self.unsure = unsure;
        answer
    }

    /// Whether two terms are the same letter for letter, unknowns and all.
    pub fn identical(&self, a: Tm, b: Tm) -> bool {
        let (a, b) = (self.walk(a), self.walk(b));
        if a == b || a.is_unknown() || b.is_unknown() || a.is_ground() && b.is_ground() {
            return a == b;
        }
        self.visit();
        self.head(a) == self.head(b)
            && self.kids(a).len() == self.kids(b).len()
            && deeper(|| self.kids(a).iter().zip(self.kids(b)).all(|(&a, &b)| self.identical(a, b)))
    }
}
