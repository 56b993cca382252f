//! The attempt at a derivation that got furthest, down to the premise that fails.

use soundstep_notation::model::Formula;
use soundstep_notation::story::{Proof, Standing};

use super::{Frame, Teller};
use crate::code::{Op, PremiseId};
use crate::explain::Failure;
use crate::heap::{Kind, Tm, deeper};
use crate::solve::{Item, Items, Truth};

/// Of a long attempt, so many rules are kept from each end.
const ENDS: usize = 8;
/// The most formulas in the proofs of the premises that hold beside a failed one.
const BESIDE: usize = 30;

/// Whether the formula is a judgment, several, or one for each position of some lists.
pub(super) fn is_judgments(formula: &Formula) -> bool {
    match formula {
        Formula::Repeat(inner, _) => is_judgments(inner),
        Formula::And(all) => all.iter().all(is_judgments),
        other => matches!(other, Formula::Judgment(..)),
    }
}

impl Teller<'_> {
    /// The premises of a frame, of which `chain` names the one that fails, and then those that fail inside it.
    /// `depth` counts the rules below it.
    pub(super) fn attempt(&mut self, frame: &Frame, chain: &[Failure], depth: usize) -> Vec<Proof> {
        let failed = chain.first().map(|it| it.premise);
        let position = frame.premises.iter().position(|it| Some(it.0) == failed);
        let Some((at, (id, formula, label))) = position.map(|at| (at, frame.premises[at])) else {
            let leaf = |it: &(_, &Formula, _)| {
                let standing = Standing::Fails { premise: None, instead: None };
                Proof::leaf(self.filled(it.1, frame.metas, frame.base), standing)
            };
            return frame.premises.iter().map(leaf).collect();
        };
        let earlier = frame.items_of(|it| it == PremiseId::NONE || it.0 < id.0);
        self.solver.holds_so_far(earlier.clone());
        let skipped = depth > ENDS && chain.len() > ENDS;
        let (mut before, mut after) = (Vec::new(), Vec::new());
        if !skipped {
            before = self.held(&Frame { premises: frame.premises[..at].to_vec(), items: earlier, ..*frame });
            for &(_, later, _) in &frame.premises[at + 1..] {
                if !self.is_vacuous(later, frame.base) {
                    after.push(Proof::leaf(self.filled(later, frame.metas, frame.base), Standing::Untried));
                }
            }
        }
        let premise = frame.rule.map(|it| format!("{}.{label}", self.code.rule(it).name));
        let whole = self.filled(formula, frame.metas, frame.base);
        let culprit = self.solver.first_to_fail(frame.items_of(|it| it == id));
        if let Some(item) = culprit.filter(|_| depth == 0) {
            self.note_if_stuck(item);
        }
        let failing = match culprit.filter(|it| self.is_declared(it.goal)) {
            Some(item) => {
                let inner = deeper(|| self.failing(item.goal, &chain[1..], premise, depth));
                match is_judgments(formula) {
                    true => inner,
                    false => Proof { premises: vec![inner], ..Proof::leaf(whole, Standing::Blocked) },
                }
            }
            None => Proof::leaf(whole, Standing::Fails { premise, instead: None }),
        };
        before.into_iter().chain([failing]).chain(after).collect()
    }

    /// The proofs of premises that hold as far as is known.
    fn held(&mut self, frame: &Frame) -> Vec<Proof> {
        let mark = self.solver.heap.mark();
        self.solver.refuel(0);
        let proofs = match self.solver.prove(frame.items.clone(), frame.base) {
            Truth::Holds => self.proofs(frame, BESIDE),
            _ => (frame.premises.iter())
                .map(|it| Proof::leaf(self.filled(it.1, frame.metas, frame.base), Standing::Untried))
                .collect(),
        };
        self.solver.heap.undo(&mark);
        proofs
    }

    /// The attempt at a judgment by the rule that `chain` starts with.
    pub(super) fn failing(
        &mut self,
        goal: Tm,
        chain: &[Failure],
        premise: Option<String>,
        depth: usize,
    ) -> Proof {
        let (formula, mark) = (self.statement(goal), self.solver.heap.mark());
        let Some(frame) = chain.first().and_then(|it| self.enter(goal, it)) else {
            self.solver.heap.undo(&mark);
            return Proof::leaf(formula, Standing::Fails { premise, instead: self.instead(goal) });
        };
        let subject =
            if let Op::Call(id) = self.solver.op(goal) { self.code.relation(*id).subject } else { 0 };
        let failed = frame.items_of(|it| it == chain[0].premise);
        let passes_on = failed.iter().any(|it| self.alike(goal, it.goal, subject + 1));
        let mut premises = self.attempt(&frame, chain, depth + 1);
        self.solver.heap.undo(&mark);
        // Subsumption adds nothing to the story of a term that has no type at all.
        if let Some(at) = premises.iter().position(Proof::fails).filter(|_| passes_on) {
            return premises.swap_remove(at);
        }
        if depth < ENDS || chain.len() <= ENDS {
            let rule = frame.rule.map(|it| self.code.rule(it).name.clone());
            return Proof { formula, standing: Standing::Blocked, rule, premises };
        }
        let (more, premises) = match premises.pop() {
            Some(Proof { standing: Standing::Skipping(more), premises, .. }) => (more, premises),
            last => (0, last.into_iter().collect()),
        };
        Proof { formula, standing: Standing::Skipping(more + 1), rule: None, premises }
    }

    /// The frame of the rule that a failure is in.
    pub(super) fn enter(&mut self, goal: Tm, failure: &Failure) -> Option<Frame> {
        let Op::Call(id) = self.solver.op(goal) else { return None };
        let way = self.code.relation(*id).ways.iter().find(|it| it.rule == failure.rule)?;
        let (items, base) = self.solver.try_way(way, goal)?;
        Some(Frame::of_rule(self.code, way.rule?, items, base))
    }

    /// What the rules derive if the results of a judgment are left open, as the type that a term does have.
    fn instead(&mut self, goal: Tm) -> Option<soundstep_notation::marks::Marks> {
        let Op::Call(id) = self.solver.op(goal) else { return None };
        let (relation, mut places) = (self.code.relation(*id), self.solver.heap.parts(goal));
        let slots = &self.code.model.judgments[relation.judgment.index()].slots;
        let (subject, results) = slots.get(relation.subject..)?.split_first()?;
        if results.is_empty() || results.iter().any(|it| it.class.sort == subject.class.sort) {
            return None;
        }
        let mark = self.solver.heap.mark();
        for (place, slot) in places[relation.subject + 1..].iter_mut().zip(results) {
            *place = self.solver.heap.fresh(Kind::of(slot.class.sort).at_depth(slot.list.into()));
        }
        let open = self.solver.heap.make_open(self.solver.heap.head(goal), &places);
        self.solver.refuel(0);
        let items = Items::from_slice(&[Item { goal: open, premise: PremiseId::NONE }]);
        let found = (self.solver.prove(items, u32::MAX) == Truth::Holds).then(|| self.statement(open));
        self.solver.heap.undo(&mark);
        found
    }

    /// If a failed conclusion asks for a step, perhaps among other things, tells why there is none.
    fn note_if_stuck(&mut self, failed: Item) {
        let mark = self.solver.heap.mark();
        let mut goals = Items::from_slice(&[failed]);
        if let Op::Or(branches) = self.solver.op(failed.goal) {
            for way in 0..branches.len() as u32 {
                self.solver.take(failed, way, &mut goals);
            }
        }
        let sides = goals.iter().filter_map(|it| self.sides(it.goal)).collect::<Vec<_>>();
        let from = sides.into_iter().find_map(|[from, _]| self.solver.heap.settle(from).ok());
        self.solver.heap.undo(&mark);
        if let Some((from, machine)) = from.zip(self.code.machine.as_ref())
            && self.solver.steps(machine, from).next.is_empty()
        {
            self.story.stuck = self.stuck(from);
        }
    }
}
