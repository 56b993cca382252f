//! Open terms in a form that outlasts the search, and is the same for any two that differ only in
//! which unknowns they use.

use super::{Head, Heap, SLOT, Tm, Tms, deeper};

impl Heap {
    /// The term with each unknown replaced by its place in `unknowns`, to which new ones are added.
    #[inline]
    pub fn freeze(&mut self, term: Tm, unknowns: &mut Tms) -> Tm {
        let term = self.walk(term);
        if term.is_ground() { term } else { self.freeze_open(term, unknowns) }
    }

    fn freeze_open(&mut self, term: Tm, unknowns: &mut Tms) -> Tm {
        if term.is_unknown() {
            let number = unknowns.iter().position(|&it| it == term).unwrap_or_else(|| {
                unknowns.push(term);
                unknowns.len() - 1
            });
            self.unsure |= number > usize::from(u16::MAX);
            return self.make(Head::Slot(self.kind(term), number as u16), &[]);
        }
        self.visit();
        let mut kids = self.parts(term);
        for kid in &mut kids {
            if kid.is_unknown() {
                *kid = self.freeze_open(*kid, unknowns);
            } else if !kid.is_ground() {
                *kid = deeper(|| self.freeze(*kid, unknowns));
            }
        }
        let frozen = self.make(self.head(term), &kids);
        if !self.has(frozen, SLOT) {
            self.has_become(term, frozen);
        }
        frozen
    }

    /// A frozen term made open again. `unknowns` holds the unknown for each place, and gains new ones.
    #[inline]
    pub fn thaw(&mut self, frozen: Tm, unknowns: &mut Tms) -> Tm {
        if self.has(frozen, SLOT) { self.thaw_slots(frozen, unknowns) } else { frozen }
    }

    fn thaw_slots(&mut self, frozen: Tm, unknowns: &mut Tms) -> Tm {
        if let Head::Slot(kind, number) = self.head(frozen) {
            let number = usize::from(number);
            if unknowns.len() <= number {
                unknowns.resize(number + 1, Tm::NONE);
            }
            if unknowns[number] == Tm::NONE {
                unknowns[number] = self.fresh(kind);
            }
            return unknowns[number];
        }
        let mut kids = self.parts(frozen);
        kids.iter_mut().for_each(|kid| *kid = deeper(|| self.thaw(*kid, unknowns)));
        self.make_open(self.head(frozen), &kids)
    }
}
