//! Steps for a caller that has another implementation of the rules to compare them with.

use crate::code::{Machine, RuleId};
use crate::explain::Derivation;
use crate::heap::Tm;
use crate::machine::MOST_STEPS;
use crate::solve::{Flow, Solver, Truth};

impl Solver {
    /// Whether some step from `configuration` has a result and a rule that are `wanted`. It stops at the
    /// first, and is undecided once [`MOST_STEPS`] have been refused.
    pub fn seek_step(
        &mut self,
        machine: &Machine,
        configuration: Tm,
        wanted: &mut dyn FnMut(&mut Self, Tm, Option<RuleId>) -> bool,
    ) -> Truth {
        let (body, mark, mut left) = (self.code.body(machine.step), self.heap.mark(), MOST_STEPS);
        self.begin(configuration);
        let truth = self.once(|solver, then| {
            let (Some(base), Some(gives)) = (solver.enter(body, &[configuration]), &body.gives) else {
                return Flow::More;
            };
            let (goals, next) = (solver.items(&body.goals, base), solver.build(gives, base));
            solver.solve(goals, base, &[next], &mut |solver| {
                let rule = solver.last_step;
                if solver.with_fresh_names(next).is_some_and(|next| wanted(solver, next, rule)) {
                    return then(solver);
                }
                left -= 1;
                if left > 0 { Flow::More } else { Flow::Stop }
            })
        });
        self.heap.undo(&mark);
        truth
    }

    /// The derivations of the first step from `configuration`: none if it is stuck, and `None` if that is
    /// undecided.
    pub fn derive_step(&mut self, machine: &Machine, configuration: Tm) -> Option<Vec<Derivation>> {
        let (body, mark, loops) = (self.code.body(machine.step), self.heap.mark(), self.loops);
        self.begin(configuration);
        let base = self.enter(body, &[configuration])?;
        let goals = self.items(&body.goals, base);
        let derivations = match self.prove(goals, base) {
            Truth::Holds => Some(self.derivations(&body.goals, base)),
            Truth::Fails if self.loops == loops => Some(Vec::new()),
            _ => None,
        };
        self.heap.undo(&mark);
        derivations
    }
}
