//! Transitive relations, such as subtyping.
//!
//! `S <: T` is a search for a chain of single steps up from `S`. A step to an unknown leaves goals such as
//! `T1 <: S1` waiting, so one link of the chain stands for many types. Links that say the same are merged,
//! which is why the search ends for the usual rules, and can then fail.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use soundstep_notation::model::Comparison;

use super::table::ByRule;
use super::{Flow, Item, Items, Next, Reason, Solver};
use crate::code::{Filter, Op, Order, PremiseId, Relation, RuleId};
use crate::heap::{Head, Kind, Tm, Tms};

struct Link {
    /// Frozen: the goal's unknowns, the term that has been reached, and the goals that wait.
    state: Tm,
    /// The link before it, and the rule that leads here.
    from: Option<(usize, Option<RuleId>)>,
}

/// A goal that puts one term below another, in a relation that is reflexive and transitive.
#[derive(Clone, Copy)]
struct Bound {
    goal: Tm,
    low: Tm,
    high: Tm,
}

impl Solver {
    pub(super) fn chain(
        &mut self,
        relation: &Relation,
        order: Order,
        args: &Tms,
        unknowns: &[Tm],
        found: ByRule<'_>,
    ) -> Flow {
        let (low, high) = (args[order.low], args[order.high]);
        if !self.may_reach(relation, order, low, high) {
            return Flow::More;
        }
        let (mark, choices) = (self.heap.mark(), self.choices);
        let same = order.reflexive && self.heap.identical(low, high);
        self.choices += u32::from(!same);
        if order.reflexive && self.heap.unify(low, high) {
            self.applied(order.reflexivity);
            if order.reflexivity.is_none() && self.heap.first_unknown(low).is_none() {
                self.count_own_rules(relation, args);
            }
            if found(self, Items::new(), order.reflexivity) == Flow::Stop {
                return Flow::Stop;
            }
        }
        self.failed(PremiseId::NONE);
        self.heap.undo(&mark);
        if same {
            return Flow::More;
        }
        let state = self.record(&[unknowns, &[low]].concat(), &[]);
        let mut links = vec![Link { state, from: None }];
        let mut seen: FxHashSet<Tm> = order.reflexive.then_some(state).into_iter().collect();
        let kind =
            Kind::of(self.code.model.judgments[relation.judgment.index()].slots[order.high].class.sort);
        let mut at = 0;
        while at < links.len() {
            let (reached, next) = (self.heap.fresh(Kind::ANY), self.heap.fresh(kind));
            let waiting = self.recall(links[at].state, &[unknowns, &[reached]].concat(), PremiseId::NONE);
            let visible = [unknowns, &[next]].concat();
            let mut step = args.clone();
            (step[order.low], step[order.high]) = (self.heap.walk(reached), next);
            step.iter_mut().for_each(|it| *it = self.heap.walk(*it));
            if step[order.low].is_unknown() {
                // Nothing lies beyond a link that may be any term at all.
                let signature = self.heap.signature;
                let narrow = signature.heads(kind) & !signature.heads(self.heap.kind(step[order.low])) != 0;
                if narrow
                    || !waiting.is_empty()
                    || unknowns.iter().any(|&it| self.heap.occurs(step[order.low], it))
                {
                    self.note(Reason::Guess);
                }
            } else {
                let flow =
                    self.by_rules(&relation.ways, &step, &waiting, &visible, &mut |solver, waiting, rule| {
                        let state = solver.record(&visible, &waiting);
                        if !seen.insert(state) {
                            return Flow::More;
                        }
                        // A long link costs more than a rule does.
                        solver.charge(u64::from(solver.heap.size(state) / 4));
                        links.push(Link { state, from: Some((at, rule)) });
                        if !solver.heap.unify(next, high) {
                            return Flow::More;
                        }
                        solver.run(waiting, &mut |solver, waiting| {
                            solver.close(waiting, u32::MAX, unknowns, &mut |solver, waiting| {
                                solver.count_chain(&links, order);
                                found(solver, waiting, if at == 0 { rule } else { order.transitivity })
                            })
                        })
                    });
                if flow == Flow::Stop {
                    return flow;
                }
            }
            self.heap.undo(&mark);
            at += 1;
        }
        self.choices = choices;
        Flow::More
    }

    fn count_own_rules(&mut self, relation: &Relation, args: &[Tm]) {
        let (doubts, args) = (self.doubts, args.iter().map(|&it| self.heap.walk(it)).collect::<Tms>());
        self.once(|solver, then| {
            solver.by_rules(&relation.ways, &args, &[], &[], &mut |solver, _, rule| {
                solver.applied(rule);
                then(solver)
            })
        });
        self.doubts = doubts;
    }

    fn count_chain(&mut self, links: &[Link], order: Order) {
        let mut link = links.last();
        while let Some((before, rule)) = link.and_then(|it| it.from) {
            self.applied(rule);
            self.applied(order.transitivity.filter(|_| before > 0));
            link = links.get(before);
        }
    }

    /// A quick look, at heads alone, that is `false` only if no chain leads from `low` to `high`.
    fn may_reach(&self, relation: &Relation, order: Order, low: Tm, high: Tm) -> bool {
        if low.is_unknown() || high.is_unknown() {
            return true;
        }
        let mut heads = SmallVec::<[Head; 8]>::from_slice(&[self.heap.head(low)]);
        let mut at = 0;
        while let Some(&head) = heads.get(at) {
            for way in &relation.ways {
                let filter =
                    |place| self.code.body(way.body).filters.iter().find(|it| it.0 == place).map(|it| it.1);
                let starts = match (filter(order.low), head) {
                    (Some(Filter::Head(its)), _) => its == head,
                    (Some(Filter::Heads(heads)), Head::Node(it)) => {
                        self.heap.signature.forms[it as usize].head & heads != 0
                    }
                    _ => true,
                };
                match filter(order.high).filter(|_| starts) {
                    Some(Filter::Head(next)) => heads.extend((!heads.contains(&next)).then_some(next)),
                    _ if starts => return true,
                    _ => {}
                }
            }
            at += 1;
        }
        heads.contains(&self.heap.head(high))
    }

    fn bound(&self, goal: Tm) -> Option<Bound> {
        let (low, high) = match self.op(goal) {
            Op::Call(id) => {
                self.code.relation(*id).order.filter(|it| it.reflexive).map(|it| (it.low, it.high))?
            }
            Op::Within | Op::Compare(Comparison::AtMost) => (0, 1),
            Op::Compare(Comparison::AtLeast) => (1, 0),
            _ => return None,
        };
        let args = self.heap.kids(goal);
        Some(Bound { goal, low: self.heap.walk(args[low]), high: self.heap.walk(args[high]) })
    }

    /// Whether two bounds are in one relation, in one context.
    fn alike(&self, a: Bound, b: Bound) -> bool {
        let mut places = self.heap.parts(a.goal).into_iter().zip(self.heap.parts(b.goal));
        self.heap.head(a.goal) == self.heap.head(b.goal)
            && places.all(|(x, y)| x == a.low || x == a.high || self.heap.identical(x, y))
    }

    /// Removes an unknown that nobody sees and that only stands between bounds, where one of them serves as
    /// well as any value.
    pub(super) fn tighten(&mut self, waiting: &mut Items, visible: &[Tm]) -> bool {
        let mut at = 0;
        while at < waiting.len() {
            if waiting[..at].iter().any(|it| self.heap.identical(it.goal, waiting[at].goal)) {
                waiting.remove(at);
            } else {
                at += 1;
            }
        }
        let mut bounds: SmallVec<[Option<Bound>; 8]> = waiting.iter().map(|it| self.bound(it.goal)).collect();
        let (mut changed, mut visible) = (false, Tms::from_slice(visible));
        for at in 0..bounds.len() {
            let Some(bound) = bounds[at] else { continue };
            let hidden =
                [bound.low, bound.high].into_iter().filter(|it| it.is_unknown() && !visible.contains(it));
            if let Some((unknown, value)) =
                hidden.filter_map(|it| Some((it, self.stand_in(it, bound, waiting, &bounds)?))).next()
            {
                // Joining two bounds at an unknown is a use of transitivity.
                let between = bounds.iter().flatten().any(|it| it.low == unknown)
                    && bounds.iter().flatten().any(|it| it.high == unknown);
                if let (true, Op::Call(id)) = (between, self.op(bound.goal)) {
                    self.applied(self.code.relation(*id).order.and_then(|it| it.transitivity));
                }
                changed |= self.heap.unify(unknown, value);
                visible.iter_mut().for_each(|it| *it = self.heap.walk(*it));
                bounds = waiting.iter().map(|it| self.bound(it.goal)).collect();
            }
        }
        changed
    }

    fn stand_in(&self, unknown: Tm, like: Bound, waiting: &[Item], bounds: &[Option<Bound>]) -> Option<Tm> {
        let (mut lows, mut highs) = (Tms::new(), Tms::new());
        for (item, bound) in waiting.iter().zip(bounds) {
            let uses = self.heap.kids(item.goal).iter().filter(|&&it| self.heap.occurs(unknown, it)).count();
            match bound.filter(|it| uses == 1 && self.alike(like, *it)) {
                _ if uses == 0 || bound.is_some_and(|it| it.low == it.high && uses == 2) => {}
                Some(bound) if bound.high == unknown => lows.push(bound.low),
                Some(bound) if bound.low == unknown => highs.push(bound.high),
                _ => return None,
            }
        }
        let both = lows.iter().copied().find(|&low| highs.iter().any(|&high| self.heap.identical(low, high)));
        let sole = |bounds: &Tms| if let [bound] = bounds[..] { Some(bound) } else { None };
        let fits = |&value: &Tm| {
            let (signature, kind) = (self.heap.signature, self.heap.kind(unknown));
            match value.is_unknown() {
                true => {
                    self.heap.kind(value).is_any()
                        || signature.heads(self.heap.kind(value)) & !signature.heads(kind) == 0
                }
                false => self.heap.may_unify(unknown, value),
            }
        };
        [sole(&lows), sole(&highs), both].into_iter().flatten().find(fits)
    }

    /// The goal of a transitive judgment from whose known lower side it is best to list the terms above.
    pub(super) fn bounded_below(&self, waiting: &[Item]) -> Option<usize> {
        let sides = |item: &Item| {
            let Op::Call(id) = self.op(item.goal) else { return None };
            let (order, args) = (self.code.relation(*id).order?, self.heap.parts(item.goal));
            Some((args[order.low], args[order.high]))
        };
        let all: SmallVec<[_; 8]> = waiting.iter().map(sides).collect();
        let rank = |(low, unknown): (Tm, Tm)| {
            let capped = all.iter().flatten().any(|it| it.0 == unknown && !it.1.is_unknown());
            (
                !capped,
                self.heap.first_unknown(low).is_some(),
                all.iter().flatten().any(|it| it.1 == unknown && it.0.is_unknown()),
            )
        };
        (0..all.len())
            .filter(|&at| all[at].is_some_and(|it| !it.0.is_unknown()))
            .min_by_key(|&at| all[at].map(rank))
    }

    /// A goal of a reflexive and transitive judgment whose upper side is known, where each rule for that side says
    /// something of the lower one.
    pub(super) fn bounded_above(&self, waiting: &[Item], unknown: Tm) -> Option<usize> {
        waiting.iter().position(|item| {
            let (Op::Call(id), Some(bound)) = (self.op(item.goal), self.bound(item.goal)) else {
                return false;
            };
            let (relation, args) = (self.code.relation(*id), self.heap.parts(item.goal));
            let mut fitting =
                relation.ways.iter().map(|it| self.code.body(it.body)).filter(|it| self.may_enter(it, &args));
            let low = relation.order.map_or(0, |it| it.low);
            bound.low == unknown
                && !bound.high.is_unknown()
                && fitting.all(|it| {
                    !it.goals.is_empty()
                        || it.filters.iter().any(|it| it.0 == low && matches!(it.1, Filter::Head(_)))
                })
        })
    }

    /// Solves such a goal by the last step of a chain that has one.
    pub(super) fn step_down(&mut self, mut waiting: Items, at: usize, go_on: Next<'_>) -> Flow {
        let item = waiting.remove(at);
        let Op::Call(id) = self.op(item.goal) else { return Flow::More };
        let relation = self.code.relation(*id);
        let Some(Order { low, high, .. }) = relation.order else { return Flow::More };
        let args = self.heap.parts(item.goal);
        self.each(relation.ways.len(), |solver, way| {
            let mut goals = waiting.clone();
            let way = relation.ways[way];
            let (mut step, mut rest) = (args.clone(), args.clone());
            let middle = solver.heap.fresh(Kind::ANY);
            (step[low], rest[high]) = (middle, middle);
            goals.push(Item { goal: solver.heap.make_open(solver.heap.head(item.goal), &rest), ..item });
            if solver.unfold(way.body, &step, item, &mut goals) { go_on(solver, goals) } else { Flow::More }
        })
    }

    /// Some unknown, with each term that it must lie below.
    pub(super) fn upper_bounds(&self, waiting: &[Item]) -> SmallVec<[(Tm, Tm); 4]> {
        let mut bounds: SmallVec<[Bound; 8]> = waiting.iter().filter_map(|it| self.bound(it.goal)).collect();
        bounds.retain(|it| it.low.is_unknown() && matches!(self.op(it.goal), Op::Call(_)));
        bounds.sort_by_key(|it| it.high.is_unknown());
        bounds.iter().filter(|it| it.low == bounds[0].low).map(|it| (it.low, it.high)).collect()
    }
}
