//! Terms that do something with a variable.
//!
//! Working down from a goal, a variable only ever fills a leaf whose type it happens to have. This works up:
//! it takes a variable, and puts rules around it that take its type apart, until the result fits the goal.

use smallvec::SmallVec;
use soundstep_engine::code::{BodyId, Op, RelationId};
use soundstep_engine::heap::{Kind, Tm, deeper};
use soundstep_engine::solve::{Item, Items};
use soundstep_harness::Draw;

use super::derive::{Deriver, Level, PATIENCE};

/// The most rules that are put around one variable.
const LAYERS: i32 = 4;

impl Deriver<'_, '_> {
    /// Establishes a main goal by a term whose innermost part is a variable. After a failure, back up.
    pub fn use_variable(&mut self, item: Item, level: Level) -> Option<()> {
        let Op::Call(id) = *self.solver.op(item.goal) else { return None };
        let (plan, args) = (self.plan, self.solver.heap.parts(item.goal));
        let (inputs, rest) = args.split_at_checked(self.solver.code.relation(id).subject)?;
        let named = inputs.iter().any(|&it| self.solver.heap.name_bits(it) != 0);
        (named && rest.len() > 1 && rest[0].is_unknown()).then_some(())?;
        let mut inner = self.like(id, item, inputs);
        let leaf = |it: BodyId| plan.arity[it.0 as usize] == 0 && plan.looks_up[it.0 as usize];
        let below = Level { depth: level.depth + 1, size: 0, ..level };
        self.some_rule(id, leaf, |deriver, body| {
            deriver.apply_to(body, id, inner, below.depth) && deriver.establish(below, &mut 2)
        })?;
        let fit = |deriver: &mut Self, inner: Item| {
            deriver.attempt(|it| it.solver.heap.unify(inner.goal, item.goal) && it.propagate())
        };
        let (mut layers, mut fitted) = (0, false);
        while !fitted && layers < LAYERS.min(level.size) {
            let outer = self.like(id, item, inputs);
            let wraps = |deriver: &mut Self, body| deriver.surround(body, id, outer, inner, level, true);
            if self.some_rule(id, |it| !plan.principal[it.0 as usize].is_empty(), wraps).is_none() {
                break;
            }
            (inner, layers) = (outer, layers + 1);
            fitted = self.input.chance(60) && fit(self, inner);
        }
        (layers > 0).then_some(())?;
        if !fitted && !fit(self, inner) {
            // Some rule may have a place for a term of any type, as a sequence has.
            let wraps = |deriver: &mut Self, body| deriver.surround(body, id, item, inner, level, false);
            self.some_rule(id, |it| plan.arity[it.0 as usize] > 1, wraps)?;
        }
        let rest = Level { size: level.size - layers, outermost: false, ..level };
        deeper(|| self.establish(rest, &mut { PATIENCE })).then_some(())
    }

    /// A goal in the same context, about any term.
    fn like(&mut self, id: RelationId, item: Item, inputs: &[Tm]) -> Item {
        let code = self.solver.code;
        let slots = &code.model.judgments[code.relation(id).judgment.index()].slots[inputs.len()..];
        let heap = &mut self.solver.heap;
        let mut args = soundstep_engine::heap::Tms::from_slice(inputs);
        args.extend(slots.iter().map(|it| heap.fresh(Kind::of(it.class.sort).at_depth(it.list.into()))));
        Item { goal: heap.make_open(heap.head(item.goal), &args), ..item }
    }

    /// Tries the wanted rules of a judgment in a random order, until the action succeeds with one.
    fn some_rule(
        &mut self,
        id: RelationId,
        wanted: impl Fn(BodyId) -> bool,
        mut action: impl FnMut(&mut Self, BodyId) -> bool,
    ) -> Option<()> {
        let rules = self.solver.code.relation(id).written.iter().map(|it| it.body).filter(|&it| wanted(it));
        let mut options: SmallVec<[_; 16]> = rules.map(|it| (it, self.liking(it))).collect();
        while let Some(body) = self.input.weighted(&options).filter(|_| self.spend()) {
            options.retain(|it| it.0 != body);
            if self.attempt(|deriver| action(deriver, body)) {
                return Some(());
            }
        }
        None
    }

    fn apply_to(&mut self, body: BodyId, id: RelationId, item: Item, depth: u32) -> bool {
        let (args, mut made) = (self.solver.heap.parts(item.goal), Items::new());
        let subject = args.get(self.solver.code.relation(id).subject).copied();
        if !self.solver.may_enter(self.solver.code.body(body), &args)
            || !self.unfold(body, &args, subject, item, &mut made)
        {
            return false;
        }
        self.insert(self.pending.len(), made, depth);
        self.used.push(body);
        self.propagate()
    }

    /// Applies a rule to `outer`, with the established goal `inner` as a `principal` premise, or else as any.
    fn surround(
        &mut self,
        body: BodyId,
        id: RelationId,
        outer: Item,
        inner: Item,
        level: Level,
        principal: bool,
    ) -> bool {
        if !self.apply_to(body, id, outer, level.depth) {
            return false;
        }
        let (heap, subject) = (&self.solver.heap, self.solver.code.relation(id).subject);
        let around = heap.walk(heap.kids(outer.goal)[subject]);
        let is_premise = |at: &usize| {
            let Item { goal, premise } = self.pending[*at].item;
            heap.head(goal) == heap.head(inner.goal)
                && (!principal || self.plan.principal[body.0 as usize].contains(&premise))
                && {
                    let own = heap.walk(heap.kids(goal)[subject]);
                    own.is_unknown() && heap.occurs(own, around)
                }
        };
        let mut premises: SmallVec<[usize; 4]> = (0..self.pending.len()).filter(is_premise).take(4).collect();
        if self.input.chance(35) {
            premises.reverse();
        }
        premises.into_iter().any(|at| {
            self.attempt(|deriver| {
                let premise = deriver.pending.remove(at).item.goal;
                deriver.solver.heap.unify(premise, inner.goal) && deriver.propagate()
            })
        })
    }
}
