//! `e{k: e / continue k}`: one unfolding of a loop.

use rustc_hash::FxHashMap;
use soundstep_harness::{Limit, Rules};

use super::slips::stops_at_loops;
use crate::mungo::syntax::{Expr, ExprId, Kind, Label};

/// The unfoldings made so far. A loop unfolds to the same term every time, so a long run builds few terms.
#[derive(Clone, Default)]
pub(super) struct Unfoldings {
    /// Holds each loop too, so that its id is not used again.
    known: FxHashMap<ExprId, (Expr, Expr)>,
    built: usize,
}

impl Unfoldings {
    /// The unfolding of `whole`, which is `label: body`.
    pub(super) fn of(
        &mut self,
        whole: &Expr,
        label: Label,
        body: &Expr,
        rules: &Rules,
    ) -> Result<Expr, Limit> {
        if let Some((_, unfolded)) = self.known.get(&whole.id()) {
            return Ok(unfolded.clone());
        }
        let copy = whole.copy();
        let mut substitution = Substitution { label, copy: &copy, rules, built: &mut self.built };
        let unfolded = substitution.of(body).unwrap_or_else(|| body.clone());
        Limit::CELLS.allow(self.built)?;
        for key in [whole.clone(), copy] {
            self.known.insert(key.id(), (key, unfolded.clone()));
        }
        Ok(unfolded)
    }
}

struct Substitution<'a> {
    label: Label,
    copy: &'a Expr,
    rules: &'a Rules,
    built: &'a mut usize,
}

impl Substitution<'_> {
    /// The new term, or `None` if it is the old one.
    fn of(&mut self, expr: &Expr) -> Option<Expr> {
        match expr.kind() {
            _ if expr.is_copy() => None,
            Kind::Continue(label) => (*label == self.label).then(|| self.copy.clone()),
            Kind::Loop(inner, _) if stops_at_loops(self.rules).unwrap_or(*inner == self.label) => None,
            Kind::Seq(..) => {
                let new: Vec<_> =
                    expr.statements().map(|statement| (self.of(statement), statement)).collect();
                new.iter().find(|(new, _)| new.is_some())?;
                *self.built += new.len();
                Some(Expr::sequence(new.into_iter().map(|(new, old)| new.unwrap_or_else(|| old.clone()))))
            }
            kind => {
                let mut changed = None;
                for (index, part) in kind.parts().iter().enumerate() {
                    if let Some(new) = self.of(part) {
                        changed.get_or_insert_with(|| kind.clone()).parts_mut()[index] = new;
                    }
                }
                *self.built += usize::from(changed.is_some());
                Some(Expr::new(changed?, expr.span()))
            }
        }
    }
}
