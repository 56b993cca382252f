//! The derivations of premises that hold, side conditions included. They grow level by level, so a large one
//! keeps what is nearest its root.

use std::ops::Range;

use soundstep_notation::marks::Mark;
use soundstep_notation::model::{Expr, Formula, Meta};
use soundstep_notation::story::{Proof, Standing};

use super::{Frame, Teller};
use crate::code::{Op, RuleId};
use crate::heap::{Tm, Tms};

/// The most formulas in the proofs of one story.
pub(super) const MOST_FORMULAS: usize = 500;
/// The most rules on the way from a root to a leaf.
const DEEPEST: usize = 30;
/// The most instances of one premise.
const WIDEST: usize = 40;

enum Says {
    Goal(Tm),
    /// A formula of the frame with these metavariables and this base, and the judgments in it.
    Formula(&'static Formula, &'static [Meta], u32, Vec<Tm>),
    /// Further instances of a premise.
    More,
}

struct Node {
    says: Says,
    /// The goals that it is part of the derivation of, frozen.
    above: Vec<Tm>,
    rule: Option<RuleId>,
    premises: Range<usize>,
    cut: bool,
}

fn some(goals: Vec<Tm>) -> Vec<Says> {
    let more = (goals.len() > WIDEST).then_some(Says::More);
    goals.into_iter().take(WIDEST).map(Says::Goal).chain(more).collect()
}

impl Teller<'_> {
    /// A proof of each premise of a frame whose goals have been proved, with about `most` formulas in all.
    pub(super) fn proofs(&mut self, frame: &Frame, most: usize) -> Vec<Proof> {
        let node =
            |says, above: &[Tm]| Node { says, above: above.to_vec(), rule: None, premises: 0..0, cut: false };
        let mut nodes: Vec<Node> = self.premises(frame).into_iter().map(|it| node(it, &[])).collect();
        let (roots, most, mut next) = (0..nodes.len(), most.min(self.room), 0);
        while next < nodes.len() {
            let mut above = std::mem::take(&mut nodes[next].above);
            let full = nodes.len() >= most || above.len() >= DEEPEST;
            let found = match &nodes[next].says {
                Says::Formula(.., goals) if !full || goals.is_empty() => Some((None, some(goals.clone()))),
                Says::Goal(goal) if !full => self.expand(*goal, &mut above).map(|it| (Some(it.0), it.1)),
                Says::More => Some((None, Vec::new())),
                _ => None,
            };
            nodes[next].cut = found.is_none();
            let (rule, premises) = found.unwrap_or_default();
            (nodes[next].rule, nodes[next].premises) = (rule, nodes.len()..nodes.len() + premises.len());
            nodes.extend(premises.into_iter().map(|it| node(it, &above)));
            next += 1;
        }
        self.room = self.room.saturating_sub(nodes.len());
        // Only now is every unknown as known as it will be.
        roots.map(|it| self.written(&nodes, it)).collect()
    }

    /// The last rule in the derivation of a goal, and its premises.
    fn expand(&mut self, mut goal: Tm, above: &mut Vec<Tm>) -> Option<(RuleId, Vec<Says>)> {
        loop {
            let (rule, premises) = self.solver.last_inference(goal, above);
            above.push(self.solver.heap.freeze(goal, &mut Tms::new()));
            let Some((items, base)) = premises else { return Some((rule?, Vec::new())) };
            // A use of subsumption that changes nothing is left out.
            match items.iter().find(|it| self.alike(goal, it.goal, usize::MAX)) {
                Some(same) => goal = same.goal,
                None => return Some((rule?, self.premises(&Frame::of_rule(self.code, rule?, items, base)))),
            }
        }
    }

    /// Whether two goals are of one judgment, and agree in their first so many places.
    pub(super) fn alike(&mut self, one: Tm, other: Tm, places: usize) -> bool {
        let (Op::Call(left), Op::Call(right)) = (self.solver.op(one), self.solver.op(other)) else {
            return false;
        };
        let pairs = self.solver.heap.parts(one).into_iter().zip(self.solver.heap.parts(other));
        self.code.relation(*left).judgment == self.code.relation(*right).judgment
            && pairs.take(places).all(|(a, b)| self.solver.heap.identical(a, b))
    }

    /// Whether the goal is a judgment that the definition declares.
    pub(super) fn is_declared(&self, goal: Tm) -> bool {
        let judgments = &self.code.model.judgments;
        matches!(self.solver.op(goal), Op::Call(id) if !judgments[self.code.relation(*id).judgment.index()].hidden)
    }

    fn premises(&mut self, frame: &Frame) -> Vec<Says> {
        let mut all = Vec::new();
        for &(id, formula, _) in &frame.premises {
            let mut goals = self.solver.judgments_among(frame.items_of(|it| it == id));
            goals.retain(|&it| self.is_declared(it));
            if super::attempt::is_judgments(formula) && !goals.is_empty() {
                all.extend(some(goals));
            } else if !self.is_vacuous(formula, frame.base) {
                all.push(Says::Formula(formula, frame.metas, frame.base, goals));
            }
        }
        all
    }

    /// Whether the formula is repeated over a list, a map or a set that is empty.
    pub(super) fn is_vacuous(&self, formula: &Formula, base: u32) -> bool {
        let lists = match formula {
            Formula::Repeat(_, lists) => &lists[..],
            Formula::ForEach { collection: Expr::Meta(collection), .. } => std::slice::from_ref(collection),
            _ => &[],
        };
        let values = lists.iter().map(|it| self.solver.heap.walk(Tm::unknown(base + it.0)));
        values.filter(|it| !it.is_unknown()).any(|it| self.solver.heap.kids(it).is_empty())
    }

    fn written(&mut self, nodes: &[Node], at: usize) -> Proof {
        let node = &nodes[at];
        let formula = match node.says {
            Says::Goal(goal) => self.statement(goal),
            Says::Formula(formula, metas, base, _) => self.filled(formula, metas, base),
            Says::More => vec![Mark::Symbol("…".to_owned())],
        };
        Proof {
            formula,
            standing: if node.cut { Standing::Cut } else { Standing::Holds },
            rule: node.rule.map(|it| self.code.rule(it).name.clone()),
            premises: node.premises.clone().map(|it| self.written(nodes, it)).collect(),
        }
    }
}
