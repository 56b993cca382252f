//! The slips of (Val Update), and the mutants under which it may take no short cut.

use soundstep_harness::Judgment;

use super::Typer;
use crate::imp_sigma::kernel::{Method, TermId};
use crate::imp_sigma::rules::*;
use crate::imp_sigma::solver::{Solved, Solver, Sort, Unknown};
use crate::imp_sigma::syntax::Label;

impl Typer<'_> {
    #[cold]
    pub(super) fn slipped_update(
        &mut self,
        term: TermId,
        a: TermId,
        label: Label,
        method: Method,
    ) -> Judgment<Unknown> {
        let whole = self.updated(a)?;
        let (mut this, mut component) = (whole, self.component(&ValUpdate::label, term, whole, label)?);
        if self.rules.slipped(&UpdateDepth) {
            component = self.related(term, |solver, wider| solver.below(component, wider))?;
        }
        if self.rules.slipped(&UpdateWrongSelf) {
            this = self.related(term, |solver, narrower| solver.below(narrower, whole))?;
        }
        self.assume(method.this, this, method.body)?;
        self.has(&ValUpdate::body, method.body, component).map(|()| whole)
    }

    /// A new unknown, with a constraint.
    fn related(
        &mut self,
        at: TermId,
        relate: impl FnOnce(&mut Solver, Unknown) -> Solved,
    ) -> Judgment<Unknown> {
        let new = self.solver.fresh(Sort::Any);
        self.premise(&ValUpdate::body, at, |solver| relate(solver, new)).map(|_| new)
    }

    /// Whether the rules in force have bound weakening.
    pub(super) fn weakening_holds(&self) -> bool {
        [&Covariant, &Contravariant, &UpdateWrongSelf].iter().all(|slip| !self.rules.slipped(slip))
            && [&SubObject::labels, &SubObject::components, &ValUpdate::object]
                .iter()
                .all(|it| !self.rules.dropped(it))
    }
}
