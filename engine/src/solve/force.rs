//! What becomes of goals that still wait when nothing else can run.

use smallvec::SmallVec;
use soundstep_notation::grammar::SortKind;

use super::table::Called;
use super::{Denial, Flow, Item, Items, Next, Reason, Solver, Then, Truth};
use crate::code::Op;
use crate::heap::{Tm, Tms, deeper};

impl Solver {
    /// Solves the goals of the frame at `base` to the end. `then` gets each way in which `visible` can come out.
    pub fn solve(&mut self, goals: Items, base: u32, visible: &[Tm], then: Then<'_>) -> Flow {
        self.run(goals, &mut |solver, waiting| {
            solver.close(waiting, base, visible, &mut |solver, waiting| solver.force(waiting, visible, then))
        })
    }

    /// Asks a question from outside, with ever more guesses for as long as their number is what stops it.
    pub fn ask(&mut self, mut question: impl FnMut(&mut Self) -> Truth) -> Truth {
        let (doubts, most) = (self.doubts, self.most_guesses);
        let mut truth = Truth::Undecided;
        for limit in [2, 4, 8, 32] {
            (self.doubts, self.most_guesses, self.guesses_cut) = (doubts, limit, false);
            // A round gets half of what is left, so that the next gets some.
            let kept = self.fuel / 2;
            self.fuel -= kept;
            truth = question(self);
            let spent = self.fuel == 0;
            self.fuel += kept;
            if truth != Truth::Undecided || !self.guesses_cut && !spent || spent && limit > 4 {
                break;
            }
        }
        self.most_guesses = most;
        truth
    }

    /// Ends the frame at `base`. Of its waiting goals, it solves those that nobody outside can see.
    #[inline]
    pub fn close(&mut self, waiting: Items, base: u32, visible: &[Tm], next: Next<'_>) -> Flow {
        if waiting.is_empty() || !self.remembers {
            next(self, waiting)
        } else {
            self.close_waiting(waiting, base, visible, next)
        }
    }

    fn close_waiting(&mut self, mut waiting: Items, base: u32, visible: &[Tm], next: Next<'_>) -> Flow {
        if !self.spend() {
            return Flow::Stop;
        }
        self.charge(waiting.len() as u64 * (8 + waiting.len() as u64) / 16);
        let mut seen = Tms::new();
        visible.iter().for_each(|&it| self.heap.unknowns(it, &mut seen));
        let mut lower = |solver: &mut Self| {
            solver.tighten(&mut waiting, &seen)
                || solver.least(&waiting, &seen, true).is_some_and(|it| solver.heap.unify(it.0, it.1))
        };
        if lower(self) || self.freshen(&waiting, base) {
            return deeper(|| {
                self.run(waiting, &mut |solver, waiting| solver.close(waiting, base, visible, next))
            });
        }
        let mut rest: Vec<(Item, Tms)> = waiting.iter().map(|&it| (it, self.unknowns_of(it.goal))).collect();
        let unknowns = rest.iter().map(|it| it.1.len() as u64).sum::<u64>();
        self.work += unknowns;
        self.charge(unknowns * unknowns / 32);
        let kept = connected(&mut rest, seen);
        let (doubts, mut undecided) = (self.doubts, false);
        while let Some((first, unknowns)) = rest.first().cloned() {
            let group = if unknowns.is_empty() {
                rest.drain(..1).map(|_| first).collect()
            } else {
                connected(&mut rest, unknowns)
            };
            match self.once(|solver, then| deeper(|| solver.force(group, &[], then))) {
                Truth::Holds => {}
                Truth::Undecided => undecided = true,
                Truth::Fails => {
                    self.doubts = doubts;
                    return Flow::More;
                }
            }
        }
        if undecided { Flow::More } else { next(self, kept) }
    }

    pub(super) fn unknowns_of(&self, term: Tm) -> Tms {
        let mut unknowns = Tms::new();
        self.heap.unknowns(term, &mut unknowns);
        unknowns
    }

    /// Makes an unknown name or address a fresh one.
    pub fn make_fresh(&mut self, unknown: Tm, besides: &[Tm]) -> bool {
        let kind = self.heap.kind(unknown);
        let fresh = match (self.heap.signature.sort(kind), self.heap.signature.shape(kind)) {
            (Some(sort), Some(SortKind::Name { .. })) => {
                self.heap.new_name(sort, &besides.iter().copied().chain(self.globals()).collect::<Tms>())
            }
            (Some(sort), Some(SortKind::Address)) => {
                for &term in besides {
                    let frozen = self.heap.freeze(term, &mut Tms::new());
                    self.heap.widen_scope(frozen);
                }
                self.heap.new_address(sort)
            }
            _ => return false,
        };
        self.heap.unify(unknown, fresh)
    }

    /// Makes fresh an unknown of the frame at `base` that goals only keep apart from other names.
    fn freshen(&mut self, waiting: &[Item], base: u32) -> bool {
        let (mut apart, mut sought) = (Tms::new(), Tms::new());
        for item in waiting {
            let args = self.heap.parts(item.goal);
            match self.op(item.goal) {
                Op::Absent if !self.heap.collection(args[1]).is_unknown() => apart.push(args[0]),
                Op::Differ
                    if !(args[0].is_unknown() && args[1].is_unknown())
                        || args[0].min(args[1]).index() >= base as usize =>
                {
                    apart.extend(args);
                }
                Op::Distinct if !args[0].is_unknown() => apart.extend(self.heap.parts(args[0])),
                Op::Extract if !args[0].is_unknown() => apart.push(args[2]),
                Op::Lookup | Op::Member | Op::Absent | Op::Call(_) | Op::Not(_) => sought.extend(args),
                _ => {}
            }
        }
        apart.retain(|it| it.is_unknown() && it.index() >= base as usize && !sought.contains(it));
        let goals: Tms = waiting.iter().map(|it| it.goal).collect();
        apart.into_iter().any(|it| self.make_fresh(it, &goals))
    }

    /// Gets waiting goals going again, in the way that assumes least.
    pub fn force(&mut self, mut waiting: Items, visible: &[Tm], then: Then<'_>) -> Flow {
        if waiting.is_empty() {
            return then(self);
        }
        if !self.remembers {
            self.note(Reason::Guess);
            return Flow::More;
        }
        if !self.spend() {
            return Flow::Stop;
        }
        let go_on = &mut |solver: &mut Self, goals: Items| deeper(|| solver.solve(goals, 0, visible, then));
        if self.freshen(&waiting, 0) {
            return go_on(self, waiting);
        }
        for at in 0..waiting.len() {
            if let Op::Not(body) = self.op(waiting[at].goal) {
                match self.deny(*body, &self.heap.parts(waiting[at].goal)) {
                    Denial::Always => return Flow::More,
                    Denial::Never => {
                        waiting.remove(at);
                        return go_on(self, waiting);
                    }
                    Denial::Depends(_) => {}
                }
            }
        }
        if let Some(at) = self.bounded_below(&waiting) {
            return self.call_anyway(waiting, at, go_on);
        }
        if let Some((unknown, least)) = self.least(&waiting, visible, true) {
            return if self.heap.unify(unknown, least) { go_on(self, waiting) } else { Flow::More };
        }
        if let Some(at) = waiting.iter().position(|it| self.can_list(it.goal)) {
            let item = waiting.remove(at);
            let ways = self.ways(item.goal);
            return self.each(ways.len(), |solver, way| {
                let mut goals = waiting.clone();
                if solver.take(item, ways[way], &mut goals) { go_on(solver, goals) } else { Flow::More }
            });
        }
        if let Some((unknown, values)) = self.enumerable(&waiting) {
            return self.each(values.len(), |solver, at| {
                if solver.heap.unify(unknown, values[at]) {
                    go_on(solver, waiting.clone())
                } else {
                    Flow::More
                }
            });
        }
        // Taking an upper bound for the unknown below it ends, and so does not count as a guess.
        let uppers = self.upper_bounds(&waiting);
        let (doubts, choices) = (self.doubts, self.choices);
        self.choices += 1;
        let flow = self.each(uppers.len(), |solver, at| {
            if solver.heap.unify(uppers[at].0, uppers[at].1) {
                go_on(solver, waiting.clone())
            } else {
                Flow::More
            }
        });
        if flow == Flow::Stop {
            return flow;
        }
        self.choices = choices;
        let plain =
            |it: &Item| matches!(self.op(it.goal), Op::Call(id) if self.code.relation(*id).order.is_none());
        let plain = waiting.iter().position(plain);
        let above =
            uppers.first().filter(|_| plain.is_none()).and_then(|it| self.bounded_above(&waiting, it.0));
        if above.is_none() {
            // What follows covers those values again.
            self.doubts = doubts;
        }
        if self.guesses >= self.most_guesses {
            self.guesses_cut = true;
            self.note(Reason::Guess);
            return Flow::More;
        }
        self.guesses += 1;
        let flow = match (plain, above) {
            (Some(at), _) => self.call_anyway(waiting, at, go_on),
            (_, Some(at)) => self.step_down(waiting, at, go_on),
            _ => self.guess(waiting, visible, go_on),
        };
        self.guesses = self.guesses.saturating_sub(1);
        flow
    }

    fn call_anyway(&mut self, mut waiting: Items, at: usize, go_on: Next<'_>) -> Flow {
        let item = waiting.remove(at);
        let Op::Call(relation) = self.op(item.goal) else { return Flow::More };
        let mut with =
            |solver: &mut Self, more: Items| go_on(solver, waiting.iter().chain(&more).copied().collect());
        match self.call(*relation, item, &mut with) {
            Called::Once(more) => with(self, more),
            Called::Over(flow) => flow,
        }
    }
}

/// Takes out the goals that share an unknown with `unknowns`, or with a goal that does.
fn connected(goals: &mut Vec<(Item, Tms)>, mut unknowns: Tms) -> Items {
    let mut taken = SmallVec::<[bool; 16]>::from_elem(false, goals.len());
    let mut grew = true;
    while std::mem::take(&mut grew) {
        for ((_, its), taken) in goals.iter().zip(&mut taken) {
            if !*taken && its.iter().any(|it| unknowns.contains(it)) {
                (*taken, grew) = (true, true);
                let new: Tms = its.iter().copied().filter(|it| !unknowns.contains(it)).collect();
                unknowns.extend(new);
            }
        }
    }
    let mut group = Items::new();
    let mut taken = taken.into_iter();
    goals.retain(|(item, _)| {
        let take = taken.next().unwrap_or(false);
        group.extend(take.then_some(*item));
        !take
    });
    group
}
