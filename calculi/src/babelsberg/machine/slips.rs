//! The slips of the rules for statements.

use soundstep_harness::{Premise, Rules};

use super::{Machine, Step, error, value_claims};
use crate::babelsberg::rules::*;
use crate::babelsberg::solve::{Call, Phase, Solving};
use crate::babelsberg::syntax::{LValue, Priority};
use crate::babelsberg::{Claim, Stores, Value};

/// What is left of the `claims` that a rule makes in the solve that is its `premise`.
#[cold]
pub(super) fn claims<'a, 'p>(
    rules: &Rules,
    premise: &'static Premise,
    stores: &Stores<'p>,
    claims: impl Fn(&Stores<'p>) -> Vec<Claim<'a>>,
) -> Vec<Claim<'a>> {
    if premise == &SOnce::solved && rules.slipped(&OnceIgnoresStore) {
        return claims(&Stores { constraints: Vec::new(), identities: stores.identities.clone() });
    }
    let mut claims = claims(stores);
    claims.retain(|claim| match claim {
        Claim::Identity(_) => !(premise == &SAsgn::phase_one && rules.slipped(&PhaseOneIgnoresIdentities)),
        Claim::Assigned(..) => !(premise == &SAsgn::phase_two && rules.slipped(&PhaseTwoIgnoresValue)),
        Claim::Value(_) | Claim::Pin(..) => true,
    });
    claims
}

/// Whether S-ASGNNEW puts its object into the heap.
pub(super) fn allocates(rules: &Rules) -> bool {
    !rules.slipped(&Unallocated)
}

impl<'p> Machine<'p> {
    /// S-ASGN in one solve.
    #[cold]
    pub(super) fn slipped_assign(
        &mut self,
        target: &LValue,
        value: &Value,
        solving: &mut Solving<'_, '_>,
    ) -> Option<Step> {
        let rules = solving.run.rules();
        rules.slipped(&OnePhase).then(|| {
            let claims = |stores: &Stores<'p>| {
                self.phase_one(stores, target, value, rules).into_iter().chain(value_claims(stores)).collect()
            };
            let call = Call {
                phase: Phase::Both,
                rho: Priority::Weak,
                premise: (&SAsgn::phase_one, error::IDENTITY),
            };
            self.memory = self.solve(&self.memory, claims, call, solving)?;
            self.store_is_typed(&self.memory, solving.run).map(|()| &SAsgn)
        })
    }
}
