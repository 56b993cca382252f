//! Cases in the shape of most real programs: a few small definitions, and then a body that uses them a lot.

use soundstep_engine::code::Op;
use soundstep_engine::heap::{Mark, Tm, Tms};
use soundstep_engine::solve::Item;
use soundstep_harness::Draw;

use super::derive::Deriver;
use super::plan::Binder;

/// Where a term stands in such a case.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    /// It gives a name its value.
    Definition,
    /// It is the body, or has the body in it.
    Body,
}

/// The unknowns that were left in the definitions, and the one that is the body.
#[derive(Debug, Clone, Default)]
pub(super) struct Prelude {
    definitions: Tms,
    body: Option<Tm>,
}

impl Prelude {
    /// Forgets it, if it was begun after the mark.
    pub fn back_up(&mut self, mark: &Mark) {
        if self.body.is_some_and(|it| !mark.has(it)) {
            *self = Self::default();
        }
    }
}

impl Deriver<'_, '_> {
    /// Puts binders around the unknown subject of a main goal. After a failure, back up.
    pub fn open_prelude(&mut self, item: Item) -> Option<()> {
        let subject = self.subject_of(item).filter(|it| it.is_unknown())?;
        let mut body = subject;
        for _ in 0..self.style.definitions {
            let term = match *self.input.pick(&self.plan.binders)? {
                Binder::Redex(rule, pattern) => {
                    let base = self.solver.heap.frame(&self.solver.code.body(rule).cells);
                    self.solver.build(pattern, base)
                }
                Binder::Production(production) => self.solver.blank(production),
            };
            self.solver.heap.unify(body, term).then_some(())?;
            body = self.scope_in(term)?;
        }
        let mut definitions = Tms::new();
        self.solver.heap.unknowns(subject, &mut definitions);
        self.prelude = Prelude { definitions, body: Some(body) };
        Some(())
    }

    /// The first unknown of a term over which a name is bound.
    fn scope_in(&self, term: Tm) -> Option<Tm> {
        let heap = &self.solver.heap;
        let kids = (!term.is_unknown()).then(|| heap.parts(term))?;
        let own = heap.bindings(term).iter().map(|it| kids[it.scope]).find(|it| it.is_unknown());
        own.or_else(|| kids.iter().find_map(|&it| self.scope_in(it)))
    }

    fn subject_of(&self, item: Item) -> Option<Tm> {
        let Op::Call(id) = self.solver.op(item.goal) else { return None };
        self.solver.heap.parts(item.goal).get(self.solver.code.relation(*id).subject).copied()
    }

    /// Where the subject of a main goal stands, if it is one that the prelude left unknown, or has one.
    pub fn place_of(&self, item: Item) -> Option<Place> {
        let (heap, subject) = (&self.solver.heap, self.subject_of(item)?);
        let body = heap.walk(self.prelude.body?);
        if body.is_unknown() && heap.occurs(body, subject) {
            return Some(Place::Body);
        }
        let defines =
            subject.is_unknown() && self.prelude.definitions.iter().any(|&it| heap.walk(it) == subject);
        defines.then_some(Place::Definition)
    }
}
