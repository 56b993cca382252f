//! A step, with its redex.

use soundstep_notation::model::{Expr, Formula, MetaId};
use soundstep_notation::story::Step;

use super::Teller;
use crate::code::Op;
use crate::heap::{Head, Tm, Tms, deeper};

impl Teller<'_> {
    /// The configuration and the next one, if the goal asks for a step.
    pub(super) fn sides(&self, goal: Tm) -> Option<[Tm; 2]> {
        let step = &self.code.model.machine.as_ref().filter(|_| self.is_step(goal))?.step;
        let Formula::Judgment(_, places) = &step.formula else { return None };
        let side = |meta: MetaId| {
            Some(self.solver.heap.parts(goal)[places.iter().position(|it| *it == Expr::Meta(meta))?])
        };
        Some([side(step.from)?, side(step.to)?])
    }

    /// The step that a goal has been proved to be.
    pub(super) fn step(&mut self, goal: Tm) -> Option<Step> {
        let [before, after] = self.sides(goal)?.map(|it| self.solver.heap.settle(it).ok());
        Some(Step { claimed: true, ..self.derived_step(Some(goal), before?, after?) })
    }

    /// The step that a run took from one configuration to the next.
    pub(super) fn step_between(&mut self, before: Tm, after: Tm) -> Option<Step> {
        let body = self.code.body(self.code.machine.as_ref()?.step);
        [before, after].into_iter().for_each(|it| self.name_stores(it));
        self.solver.begin(before);
        let base = self.solver.enter(body, &[before])?;
        let (items, next) =
            (self.solver.items(&body.goals, base), self.solver.build(body.gives.as_ref()?, base));
        let goal = items.iter().map(|it| it.goal).find(|&it| self.is_step(it));
        let proved = self.solver.heap.unify(next, after) && self.solver.prove(items, base).result().is_ok();
        Some(self.derived_step(goal.filter(|_| proved), before, after))
    }

    /// Follows the derivation of a step inward, for as long as a rule hands a part on to be reduced.
    fn derived_step(&mut self, mut next: Option<Tm>, before: Tm, after: Tm) -> Step {
        let (mut rules, mut above, mut path) = (Vec::<String>::new(), Vec::new(), None);
        while let Some(goal) = next.take() {
            let (rule, premises) = self.solver.last_inference(goal, &above);
            above.push(self.solver.heap.freeze(goal, &mut Tms::new()));
            rules.extend(rule.map(|it| self.code.rule(it).name.clone()).filter(|it| !rules.contains(it)));
            let goals: Vec<Tm> = premises.iter().flat_map(|it| &it.0).map(|it| it.goal).collect();
            let plug = goals.iter().find(|&&it| matches!(self.solver.op(it), Op::Plug(_)));
            let filling = plug.and_then(|&it| self.solver.heap.settle(self.solver.heap.kids(it)[1]).ok());
            let redex =
                filling.or_else(|| self.sides(goal).and_then(|[from, to]| self.reduced(from, Some(to))));
            path = redex.and_then(|it| self.path(before, Some(after), it)).or(path);
            let takes_it = |teller: &mut Self, inner: Tm| {
                teller.solver.heap.parts(inner).into_iter().any(|it| {
                    let place = teller.solver.heap.settle(it).ok();
                    place.is_some_and(|it| {
                        filling == Some(it)
                            || teller.solver.heap.kids(it).iter().any(|&it| filling == Some(it))
                    })
                })
            };
            let mut inner =
                goals.into_iter().filter(|&it| self.is_step(it) || self.is_reduction(it)).collect::<Vec<_>>();
            inner.retain(|&it| self.is_step(it) || takes_it(self, it));
            // Several are the parts of a big step, which has no one redex.
            next = inner.pop().filter(|_| inner.is_empty());
        }
        let path = path.or_else(|| self.path(before, Some(after), self.solver.changed(before, after).0));
        let same_way = path.as_deref().filter(|path| {
            let mut pair = (before, after);
            path.iter().all(|&at| {
                let (left, right) = (self.solver.heap.kids(pair.0), self.solver.heap.kids(pair.1));
                let same = self.solver.heap.head(pair.0) == self.solver.heap.head(pair.1)
                    && left.len() == right.len();
                same && {
                    pair = (left[at], right[at]);
                    true
                }
            })
        });
        Step {
            claimed: false,
            rules,
            before: self.whole(before, path.as_deref()),
            after: self.whole(after, same_way),
        }
    }

    /// Whether the goal is a judgment that gives a term of the sort that it takes, as a notion of reduction does.
    fn is_reduction(&self, goal: Tm) -> bool {
        let Op::Call(id) = self.solver.op(goal) else { return false };
        let relation = self.code.relation(*id);
        let slots = &self.code.model.judgments[relation.judgment.index()].slots;
        let mut sorts = slots.iter().skip(relation.subject).map(|it| it.class.sort);
        self.is_declared(goal) && sorts.next().is_some_and(|subject| sorts.any(|it| it == subject))
    }

    /// The term in a configuration, without the stores around it.
    pub(super) fn reduced(&mut self, from: Tm, to: Option<Tm>) -> Option<Tm> {
        let (from, to) =
            (self.solver.heap.settle(from).ok()?, to.and_then(|it| self.solver.heap.settle(it).ok()));
        let (heap, grammar) = (&self.solver.heap, &self.code.model.grammar);
        let Head::Node(id) = heap.head(from) else { return Some(from) };
        let production = &grammar.productions[id as usize];
        let sort = self.code.model.machine.as_ref()?.configuration_sort;
        let nests = grammar.productions_of(sort).iter().flat_map(|&it| &grammar.production(it).slots);
        if production.sort != sort
            || nests.into_iter().any(|it| grammar.reachable(it.class.sort).contains(&sort))
        {
            return Some(from);
        }
        let kept = |part: Tm| to.is_some_and(|it| heap.kids(it).contains(&part));
        let mut parts = heap.kids(from).iter().copied();
        parts.rfind(|&it| !matches!(heap.head(it), Head::Map | Head::Set) && !kept(it))
    }

    /// The way to `part` in `whole`. Of several places it takes one at which `other` differs.
    pub(super) fn path(&self, whole: Tm, other: Option<Tm>, part: Tm) -> Option<Vec<usize>> {
        let mut path = self.way_back(whole, other, part)?;
        path.reverse();
        Some(path)
    }

    fn way_back(&self, whole: Tm, other: Option<Tm>, part: Tm) -> Option<Vec<usize>> {
        let heap = &self.solver.heap;
        if heap.size(whole) <= heap.size(part) {
            return (whole == part).then(Vec::new);
        }
        let twin = |at: usize| other.and_then(|it| heap.kids(it).get(at).copied());
        let mut children: Vec<(usize, Tm)> = heap.kids(whole).iter().copied().enumerate().collect();
        children.sort_by_key(|&(at, it)| (twin(at) == Some(it), heap.head(it) == Head::Map));
        children.into_iter().find_map(|(at, child)| {
            let mut way = deeper(|| self.way_back(child, twin(at), part))?;
            way.push(at);
            Some(way)
        })
    }
}
