//! The slips of the typing rules. Each gives a judgment in place of its rule's, or `None` to leave it.

use soundstep_harness::{Judgment, Rules};

use super::rules::*;
use super::{Checker, Environment};
use crate::relj::{Expr, Kind, Method, Stmt, Type, Types, Var};

impl<E: Environment> Checker<'_, E> {
    #[cold]
    pub(super) fn slipped_types(&mut self, whole: &Expr) -> Option<Judgment<Types>> {
        match &whole.kind {
            Kind::From(e) if self.rules.slipped(&FromHasTargetType) => Some(self.unary(e, |it, e| {
                it.rules.apply(&TSFrom);
                let target = |t: Type| Some(Type::Named(it.tables.ends(t.named()?)?.target.name));
                it.find(&TSFrom::instance, e.span, &e.types, target)
            })),
            Kind::Assign(x, e) if self.rules.slipped(&AssignmentNarrows) => Some(self.unary(e, |it, e| {
                it.rules.apply(&TSAss);
                it.rules.premise(&TSAss::not_this, whole.span, *x != Var::THIS)?;
                it.narrow(&TSAss::subtype, e.span, &e.types, &it.upwards(&it.variable(*x, whole.span)?))
            })),
            _ => None,
        }
    }

    #[cold]
    pub(super) fn slipped_statement(&mut self, statement: &Stmt) -> Option<Judgment<()>> {
        let Stmt::For(set, each) = statement else { return None };
        let n = Type::Named(each.element);
        if self.rules.slipped(&LoopLeaks) {
            return Some(self.iteration(set, each).map(|()| self.bound.push((each.variable, n))));
        }
        let narrows = self.rules.slipped(&LoopNarrows)
            && self.elements(set).is_ok_and(|n1| n1.meets(self.world.supertypes(n)));
        narrows.then(|| self.loop_body(each))
    }
}

/// The two pairs of types that condition 6 of WTMethod compares, each with the lower first.
pub(super) fn overriding(rules: &Rules, method: &Method, overridden: &Method) -> Option<[[Type; 2]; 2]> {
    let (t1, t2, t3, t4) = (method.parameter.ty, method.result, overridden.parameter.ty, overridden.result);
    if rules.slipped(&CovariantParameter) {
        Some([[t1, t3], [t2, t4]])
    } else {
        rules.slipped(&ContravariantResult).then_some([[t3, t1], [t4, t2]])
    }
}
