//! The slips of the stays, the pins and the translation.

use soundstep_harness::Rules;

use super::Translation;
use crate::babelsberg::rules::*;
use crate::babelsberg::solver::{Term, TermId};
use crate::babelsberg::syntax::{Label, Priority};
use crate::babelsberg::{Operator, Value};

/// The priority of a stay to which the report gives `priority`.
#[cold]
pub(super) fn stay(
    rules: &Rules,
    is_field: bool,
    holds_reference: bool,
    priority: Priority,
) -> Option<Priority> {
    match holds_reference {
        _ if is_field && rules.slipped(&NoFieldStays) => None,
        false if rules.slipped(&NoPrimitiveStays) => None,
        false if rules.slipped(&MediumPrimitiveStays) => Some(Priority::Medium),
        true if rules.slipped(&NoReferenceStays) => None,
        true if rules.slipped(&WeakReferenceStays) => Some(Priority::Weak),
        true if rules.slipped(&RequiredReferenceStays) => Some(Priority::Required),
        _ => Some(priority),
    }
}

/// The labels of an l-value whose prefixes are pinned. In the report, that is all of them.
pub(super) fn pinned<'a>(rules: &Rules, labels: &'a [Label]) -> &'a [Label] {
    if rules.slipped(&RootPinOnly) { &labels[..labels.len().min(1)] } else { labels }
}

impl Translation<'_> {
    /// `=` and `!=`, if they compare references too.
    pub(super) fn slipped_operator(
        &mut self,
        operator: Operator,
        left: TermId,
        right: TermId,
    ) -> Option<TermId> {
        (matches!(operator, Operator::Equal | Operator::Unequal) && self.rules.slipped(&EqualOnReferences))
            .then(|| {
                let same = self.problem.add(Term::Same(left, right));
                self.holds(same, Value::Boolean(operator == Operator::Equal))
            })
    }
}
