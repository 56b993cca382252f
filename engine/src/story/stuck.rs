//! A configuration that takes no step, and the rules that come closest to giving it one.

use soundstep_notation::model::Expr;
use soundstep_notation::story::Stuck;
use soundstep_notation::walk::Visit;

use super::Teller;
use crate::code::{Machine, PremiseId, RuleId};
use crate::explain::Failure;
use crate::heap::{Head, Tm};

/// How many rules are named as the closest.
const CLOSEST: usize = 3;
/// How many rules of congruence are followed inward.
const DEEPEST: usize = 64;

impl Teller<'_> {
    /// Why a configuration takes no step.
    pub(super) fn stuck(&mut self, whole: Tm) -> Option<Stuck> {
        let machine = self.code.machine.as_ref()?;
        self.name_stores(whole);
        let (configuration, chains) = self.innermost(machine, whole);
        let mark = self.solver.heap.mark();
        let goal = self.step_from(machine, configuration);
        let attempts =
            goal.map(|goal| chains.iter().take(CLOSEST).map(|it| self.failing(goal, it, None, 1)).collect());
        self.solver.heap.undo(&mark);

        let misfits = self.solver.misfitting_steps(configuration);
        let part = misfits.first().map(|it| it.1).or_else(|| self.reduced(configuration, None));
        let mut rules: Vec<RuleId> = misfits.iter().filter(|it| Some(it.1) == part).map(|it| it.0).collect();
        if let Some(part) = part.filter(|_| rules.is_empty()) {
            rules = self.rules_about(self.solver.heap.head(part));
        }
        rules.retain(|&it| chains.iter().all(|chain| chain[0].rule != Some(it)));
        let blamed = part.filter(|_| !misfits.is_empty() || configuration != whole);
        let path = blamed.and_then(|it| self.path(whole, None, it));
        Some(Stuck {
            configuration: self.whole(whole, path.as_deref()),
            attempts: attempts.unwrap_or_default(),
            misfits: rules.into_iter().take(CLOSEST).map(|it| self.code.rule(it).name.clone()).collect(),
        })
    }

    /// The goal that asks for a step from the configuration.
    fn step_from(&mut self, machine: &Machine, configuration: Tm) -> Option<Tm> {
        let body = self.code.body(machine.step);
        let base = self.solver.enter(body, &[configuration])?;
        self.solver.items(&body.goals, base).into_iter().map(|it| it.goal).find(|&it| self.is_step(it))
    }

    /// Follows rules of congruence to the innermost configuration that should step. It comes with what stopped
    /// each other rule there.
    fn innermost(&mut self, machine: &Machine, mut configuration: Tm) -> (Tm, Vec<Vec<Failure>>) {
        for _ in 0..DEEPEST {
            let (mut chains, mut inner) = (self.solver.nearest_steps(configuration), Vec::new());
            chains.retain(|it| {
                self.handed_on(machine, configuration, &it[0]).map(|it| inner.push(it)).is_none()
            });
            inner.retain(|&it| it != configuration && self.solver.ending(machine, it).is_err());
            match inner.into_iter().max_by_key(|&it| self.solver.heap.size(it)) {
                Some(next) => configuration = next,
                None => return (configuration, chains),
            }
        }
        (configuration, self.solver.nearest_steps(configuration))
    }

    /// The configuration that a rule asks to step, if that is the premise at which it fails.
    fn handed_on(&mut self, machine: &Machine, configuration: Tm, failure: &Failure) -> Option<Tm> {
        let mark = self.solver.heap.mark();
        let frame = self.step_from(machine, configuration).and_then(|goal| self.enter(goal, failure));
        let inner = frame.and_then(|frame| {
            self.solver.holds_so_far(frame.items_of(|it| it == PremiseId::NONE || it.0 < failure.premise.0));
            let failed = self.solver.first_to_fail(frame.items_of(|it| it == failure.premise))?;
            let [from, _] = self.sides(failed.goal)?;
            self.solver.heap.settle(from).ok()
        });
        self.solver.heap.undo(&mark);
        inner
    }

    /// The rules of the step whose left side has this production.
    fn rules_about(&self, head: Head) -> Vec<RuleId> {
        let step = self.code.machine.as_ref().and_then(|it| it.judgment);
        let Some(relation) = step.map(|it| &self.code.relations[it.index()]) else { return Vec::new() };
        let about = |id: &RuleId| {
            let left = self.code.rule(*id).conclusion.get(relation.subject).map(Visit::Expr);
            let mut parts = left.into_iter().flat_map(Visit::all);
            parts.any(|it| matches!(it, Visit::Expr(Expr::Node(id, _)) if Head::Node(id.0) == head))
        };
        relation.written.iter().filter_map(|it| it.rule).filter(about).collect()
    }
}
