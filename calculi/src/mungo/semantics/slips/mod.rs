//! The slips of both semantics, beside the rules that they spoil.

mod big_step;
mod small_step;

use soundstep_harness::Rules;

use super::rules::{Captures, StopsAtLabels};

/// Whether a substitution stops at an inner loop, if a slip decides that without its label.
pub(super) fn stops_at_loops(rules: &Rules) -> Option<bool> {
    if rules.slipped(&StopsAtLabels) { Some(true) } else { rules.slipped(&Captures).then_some(false) }
}
