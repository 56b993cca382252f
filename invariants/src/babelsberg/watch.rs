//! What the checks know of C and I between steps. It learns only from the stores and the journal.

use soundstep_calculi::babelsberg::solver::Cost;
use soundstep_calculi::babelsberg::syntax::Priority;
use soundstep_calculi::babelsberg::{Entry, Evaluator, Machine, Readers, Stores};
use soundstep_harness::Checks;

#[derive(Default)]
pub(super) struct Watch {
    pub(super) readers: Readers,
    /// For each conjunct of C, whether it is soft and unsatisfied.
    given_up: Vec<bool>,
    /// How many of those have each priority.
    counts: [u32; Priority::ALL.len()],
}

impl Watch {
    /// Catches up with a step, and gives the part of C and I that it may have changed the meaning of.
    pub(super) fn update<'p>(&mut self, machine: &Machine<'p>, checks: Checks) -> Stores<'p> {
        let Machine { stores, memory, .. } = machine;
        let stirred = self.readers.update(stores, memory);
        let doubted = if checks == Checks::Full { stores.entries().collect() } else { stirred };
        self.given_up.resize(stores.constraints.len(), false);
        for &entry in &doubted {
            let Entry::Constraint(index) = entry else { break };
            let conjunct = stores.constraints[index];
            let now =
                conjunct.priority != Priority::Required && !Evaluator::new(memory).satisfies(&conjunct.expr);
            let (was, count) = (
                std::mem::replace(&mut self.given_up[index], now),
                &mut self.counts[conjunct.priority as usize],
            );
            *count = *count + u32::from(now) - u32::from(was);
        }
        stores.select(doubted)
    }

    /// The cost of the soft conjuncts of C that do not hold.
    pub(super) fn given_up(&self) -> Cost {
        Cost([Priority::Strong, Priority::Medium, Priority::Weak].map(|level| self.counts[level as usize]))
    }
}
