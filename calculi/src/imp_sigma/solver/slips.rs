//! The slips of (Sub Object).

use soundstep_harness::Rules;

use crate::imp_sigma::rules::{Contravariant, Covariant};

/// The subtype's component and the supertype's, the lower first, if a slip lets them differ.
#[inline]
pub(super) fn variance<T>(rules: &Rules, own: T, wanted: T) -> Option<[T; 2]> {
    if rules.slipped(&Covariant) {
        Some([own, wanted])
    } else {
        rules.slipped(&Contravariant).then_some([wanted, own])
    }
}
