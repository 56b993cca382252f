//! Deriving a judgment, and remembering the answers.
//!
//! Answers are given out as they are found. A goal that recurs inside its own derivation takes the answers
//! so far, and the outer goal is run again until it finds no new one.

use smallvec::SmallVec;

use super::{Flow, Item, Items, Next, Reason, Solver};
use crate::code::{BodyId, PremiseId, Relation, RelationId, RuleId, Selector, Way};
use crate::heap::{Head, Tm, Tms, deeper};

/// How many goals may be under way at once.
const DEEPEST: usize = 50_000;

#[derive(Debug, Clone, Copy)]
pub(super) struct Answer {
    /// Frozen: the values of the goal's unknowns, and then the goals that still wait.
    pub tuple: Tm,
    pub rule: Option<RuleId>,
}

#[derive(Debug)]
pub(super) struct Entry {
    key: Tm,
    pub answers: SmallVec<[Answer; 1]>,
    /// Whether it has no other answers.
    pub complete: bool,
    /// Whether it has turned out to need a search.
    pub searched: bool,
    /// Whether some goal recurred in the search for them.
    recurred: bool,
    /// Its position on the path, from 1, while it is being derived.
    pub active: u32,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Visit {
    entry: usize,
    /// Frozen.
    pub goal: Tm,
    /// The rule that is being tried.
    pub rule: Option<RuleId>,
    /// Its body, or that of the clause.
    pub body: Option<BodyId>,
    /// Whether it recurred inside itself.
    looped: bool,
    /// Whether a goal outside it recurred inside it, so that it may have more answers later.
    dependent: bool,
}

pub(super) enum Called {
    /// There is just one answer. It is in place, and these goals wait.
    Once(Items),
    /// The continuation has had every answer, or has said to stop.
    Over(Flow),
}

/// What receives an answer with the rule that gave it.
pub(super) type ByRule<'a> = &'a mut dyn FnMut(&mut Solver, Items, Option<RuleId>) -> Flow;

impl Solver {
    /// The entry of a ground goal, if it has one.
    #[inline(always)]
    fn known(&mut self, key: Tm) -> Option<usize> {
        let at = (self.heap.facts(key).entry as usize).wrapping_sub(1);
        (self.remembers && self.entries.get(at).is_some_and(|it| it.key == key)).then_some(at)
    }

    #[inline(always)]
    pub(super) fn entry(&mut self, key: Tm) -> usize {
        self.known(key).unwrap_or_else(|| self.new_entry(key))
    }

    fn new_entry(&mut self, key: Tm) -> usize {
        let key_kept = if self.remembers { key } else { Tm::NONE };
        self.entries.push(Entry {
            key: key_kept,
            answers: SmallVec::new(),
            complete: false,
            searched: false,
            recurred: false,
            active: 0,
        });
        self.heap.facts(key).entry = self.entries.len() as u32;
        self.entries.len() - 1
    }

    /// Puts a goal on the path, unless that is too long.
    pub(super) fn visit(&mut self, entry: usize, goal: Tm) -> bool {
        // With nothing remembered, nothing else ends a cycle.
        if self.path.len() >= if self.remembers { DEEPEST } else { 12 } {
            self.note(Reason::Depth);
            return false;
        }
        self.push(Visit { entry, goal, rule: None, body: None, looped: false, dependent: false });
        true
    }

    fn push(&mut self, visit: Visit) {
        self.path.push(visit);
        self.entries[visit.entry].active = self.path.len() as u32;
    }

    /// Takes goals off the path until it has this length.
    pub(super) fn leave(&mut self, depth: usize) {
        while self.path.len() > depth {
            if let Some(visit) = self.path.pop() {
                self.entries[visit.entry].active = 0;
            }
        }
    }

    /// What an answer says of these unknowns, frozen.
    pub(super) fn record(&mut self, values: &[Tm], waiting: &[Item]) -> Tm {
        let mut unknowns = Tms::new();
        let mut parts = Tms::new();
        for &term in values.iter().chain(waiting.iter().map(|it| &it.goal)) {
            parts.push(self.heap.freeze(term, &mut unknowns));
        }
        parts[values.len()..].sort_unstable();
        self.heap.make(Head::Tuple, &parts)
    }

    /// Gives the unknowns what a record says of them, and returns the rest of it as goals.
    pub(super) fn recall(&mut self, tuple: Tm, values: &[Tm], premise: PremiseId) -> Items {
        let (mut unknowns, mut waiting) = (Tms::new(), Items::new());
        for at in 0..self.heap.kids(tuple).len() {
            let part = self.heap.thaw(self.heap.kids(tuple)[at], &mut unknowns);
            match values.get(at) {
                // They are distinct unknowns, of the kinds that the record was made for.
                Some(&value) => _ = self.heap.unify(value, part),
                None => waiting.push(Item { goal: part, premise }),
            }
        }
        waiting
    }

    fn replay(&mut self, answer: Answer, unknowns: &[Tm], premise: PremiseId) -> Items {
        self.derived_by(answer.rule);
        self.recall(answer.tuple, unknowns, premise)
    }

    pub(super) fn derived_by(&mut self, rule: Option<RuleId>) {
        self.last_rule = rule;
        let judgment = rule.map(|it| self.code.rules[it.0 as usize].judgment);
        if judgment.is_some() && judgment == self.code.machine.as_ref().and_then(|it| it.judgment) {
            self.last_step = rule;
        }
    }

    /// Counts a use of a rule.
    pub(super) fn applied(&mut self, rule: Option<RuleId>) {
        if let Some(count) = rule.and_then(|it| self.usage.applied.get_mut(it.0 as usize)) {
            *count = count.saturating_add(1);
        }
    }

    /// Gives `next` the entry's answers, including those that it gains meanwhile.
    fn replay_all(
        &mut self,
        entry: usize,
        unknowns: &[Tm],
        item: Item,
        next: Next<'_>,
    ) -> Result<usize, Flow> {
        let (mark, choices) = (self.heap.mark(), self.choices);
        let mut at = 0;
        while let Some(&answer) = self.entries[entry].answers.get(at) {
            at += 1;
            let last = self.entries[entry].complete && at == self.entries[entry].answers.len();
            self.choices = choices + u32::from(!last);
            self.work += 1;
            let waiting = self.replay(answer, unknowns, item.premise);
            if !self.spend() || next(self, waiting) == Flow::Stop {
                return Err(Flow::Stop);
            }
            self.heap.undo(&mark);
        }
        self.choices = choices;
        Ok(at)
    }

    pub(super) fn call(&mut self, relation: RelationId, item: Item, next: Next<'_>) -> Called {
        let mut unknowns = Tms::new();
        let frozen = self.heap.freeze(item.goal, &mut unknowns);
        let mut scope = self.heap.scope_of(item.goal, frozen);
        let mut key = frozen;
        if self.code.relation(relation).frees_names {
            // The name must keep the spelling that it would if no result were given.
            let inputs = self.heap.kids(frozen).iter().take(self.code.relation(relation).subject + 1);
            scope.names = inputs.fold(0, |bits, &it| bits | self.heap.name_bits(it));
        }
        let inputs = &self.heap.kids(item.goal)[..self.code.relation(relation).subject];
        if self.heap.scope.names != 0 && inputs.iter().any(|&it| self.heap.walk(it).is_unknown()) {
            // A context that is still unknown may come to hold any name that the caller has in scope.
            let names = self.heap.scope.names;
            let halves = [names as i32, (names >> 32) as i32].map(|it| self.heap.make(Head::Small(it), &[]));
            scope.names |= names;
            key = self.heap.make(Head::Tuple, &[frozen, halves[0], halves[1]]);
        }
        let entry = self.entry(key);
        let Entry { complete, recurred, active, ref answers, .. } = self.entries[entry];
        self.loops += u32::from(recurred);
        if let (true, &[answer]) = (complete, &answers[..]) {
            return Called::Once(self.replay(answer, &unknowns, item.premise));
        }
        if active > 0 && !self.recur(active as usize - 1) {
            return Called::Over(Flow::More);
        }
        let given = match self.replay_all(entry, &unknowns, item, next) {
            Ok(_) if complete || active > 0 => return Called::Over(Flow::More),
            Ok(given) => given,
            Err(flow) => return Called::Over(flow),
        };
        let mut seen: SmallVec<[Tm; 2]> =
            self.entries[entry].answers[..given].iter().map(|it| it.tuple).collect();
        let (depth, outer, choices, loops) = (self.path.len(), self.heap.scope, self.choices, self.loops);
        // What the continuation leaves out says nothing about this goal.
        let mut doubts = self.doubts;
        let mut only = None;
        loop {
            if !self.visit(entry, frozen) {
                return Called::Over(Flow::More);
            }
            let before = self.entries[entry].answers.len();
            self.heap.scope = scope;
            let mut found = |solver: &mut Self, mut waiting: Items, rule| {
                let tuple = solver.record(&unknowns, &waiting);
                if seen.contains(&tuple) {
                    return Flow::More;
                }
                seen.push(tuple);
                // Answers that keep growing cost more and more, and each is compared with the others.
                let cost = if seen.len() > 8 {
                    (seen.len() as u64 + u64::from(solver.heap.size(tuple))) / 8
                } else {
                    0
                };
                solver.charge(cost);
                solver.work += cost;
                let visit = solver.path[depth];
                let sure =
                    solver.choices == choices && solver.doubts == doubts && !visit.looped && !visit.dependent;
                let sole = seen.len() == 1 && (sure || unknowns.is_empty() && waiting.is_empty());
                let answers = &mut solver.entries[entry].answers;
                if answers.iter().all(|it| it.tuple != tuple) {
                    answers.push(Answer { tuple, rule });
                }
                solver.derived_by(rule);
                waiting.iter_mut().for_each(|it| it.premise = item.premise);
                if sole {
                    only = Some(waiting);
                    return Flow::Stop;
                }
                let (inner, before) = (std::mem::replace(&mut solver.heap.scope, outer), solver.doubts);
                solver.leave(depth);
                let flow = next(solver, waiting);
                if flow == Flow::More {
                    doubts += solver.doubts - before;
                    solver.heap.scope = inner;
                    solver.push(visit);
                }
                flow
            };
            let flow = deeper(|| self.derive(relation, item.goal, &unknowns, &mut found));
            let visit = self.path.get(depth).copied();
            self.leave(depth);
            if let Some(waiting) = only {
                self.entries[entry].complete = true;
                (self.heap.scope, self.choices, self.doubts) = (outer, choices, doubts);
                return Called::Once(waiting);
            }
            let Some(visit) = visit.filter(|_| flow == Flow::More) else { return Called::Over(flow) };
            self.heap.scope = outer;
            let entry = &mut self.entries[entry];
            if !visit.looped || entry.answers.len() == before {
                entry.complete |= self.doubts == doubts && !visit.dependent;
                entry.recurred = self.loops != loops;
                return Called::Over(Flow::More);
            }
        }
    }

    /// Notes that the goal at this position of the path has recurred. It may take its own answers unless
    /// a negation lies between.
    fn recur(&mut self, position: usize) -> bool {
        self.loops += 1;
        if position < self.floor {
            self.note(Reason::Cycle);
            return false;
        }
        self.path[position].looped = true;
        self.path[position + 1..].iter_mut().for_each(|it| it.dependent = true);
        true
    }

    fn derive(&mut self, id: RelationId, goal: Tm, unknowns: &[Tm], found: ByRule<'_>) -> Flow {
        let (relation, args) = (self.code.relation(id), self.heap.parts(goal));
        if let Some(order) = relation.order {
            return self.chain(relation, order, &args, unknowns, found);
        }
        self.by_rules(self.ways_for(relation, &args), &args, &[], unknowns, &mut |solver, waiting, rule| {
            solver.applied(rule);
            // A rule that only passes a step on to a part is not the one that takes it.
            let inner =
                solver.last_rule.filter(|it| solver.code.rules[it.0 as usize].judgment == relation.judgment);
            found(solver, waiting, inner.or(rule))
        })
    }

    /// The rules of a relation, less some that cannot fit.
    #[inline]
    fn ways_for(&self, relation: &'static Relation, args: &[Tm]) -> &'static [Way] {
        let Some(Selector { path, ways }) = &relation.selector else { return &relation.ways };
        match self
            .follow(args[usize::from(path[0])], &path[1..])
            .filter(|it| !it.is_unknown())
            .map(|it| self.heap.head(it))
        {
            Some(Head::Node(production)) => &ways[production as usize],
            _ => &relation.ways,
        }
    }

    /// Applies each rule that fits, with some further goals. Goals that wait may mention `visible`.
    #[inline]
    pub(super) fn by_rules(
        &mut self,
        ways: &[Way],
        args: &[Tm],
        further: &[Item],
        visible: &[Tm],
        found: ByRule<'_>,
    ) -> Flow {
        let code = self.code;
        let mut fitting = SmallVec::<[Way; 8]>::new();
        for way in ways {
            if self.may_apply(code.body(way.body), args) {
                fitting.push(*way);
            }
        }
        self.each(fitting.len(), |solver, at| {
            let (body, rule) = (code.body(fitting[at].body), fitting[at].rule);
            let Some(base) = solver.enter(body, args) else { return Flow::More };
            if let Some(visit) = solver.path.last_mut() {
                (visit.rule, visit.body) = (rule, Some(fitting[at].body));
            }
            solver.last_rule = None;
            let mut goals = solver.items(&body.goals, base);
            goals.extend_from_slice(further);
            if goals.is_empty() {
                solver.observe(fitting[at].body, base);
                return found(solver, goals, rule);
            }
            solver.run(goals, &mut |solver, waiting| {
                solver.close(waiting, base, visible, &mut |solver, waiting| {
                    solver.observe(fitting[at].body, base);
                    found(solver, waiting, rule)
                })
            })
        })
    }
}
