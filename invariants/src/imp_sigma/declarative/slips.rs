//! What the slips of typing allow in a derivation.

use soundstep_calculi::imp_sigma::kernel::Variable;
use soundstep_calculi::imp_sigma::types::Type;
use soundstep_calculi::imp_sigma::typing::{Contravariant, Covariant, UpdateDepth, UpdateWrongSelf};

use super::Declarative;

impl Declarative<'_> {
    /// Whether (Sub Object) takes a subtype's `own` component for the one that is `wanted`.
    pub(super) fn varies(&self, own: Type, wanted: Type) -> bool {
        (self.rules.slipped(&Covariant) && self.subtype(own, wanted))
            || (self.rules.slipped(&Contravariant) && self.subtype(wanted, own))
    }

    /// The types that (Val Update) asks of self and of the body, in place of A and Bⱼ.
    pub(super) fn slipped_update(&self, this: Variable, [whole, component]: [Type; 2]) -> Option<[Type; 2]> {
        if self.rules.slipped(&UpdateDepth) && component.is_object() {
            return Some([whole, Type::EMPTY]);
        }
        let narrower = self.rules.slipped(&UpdateWrongSelf) && self.subtype(self.declared(this), whole);
        narrower.then(|| [self.declared(this), component])
    }
}
