//! Running the rules backwards: making terms of which some goals hold.
//!
//! The checker's own steps do all that is determined. Where it would try every option, this takes one at
//! random, and where it would wait, this makes something up. It works depth first and keeps each finished
//! part, so a failure costs one part and not the whole case. Types stay unknown for as long as they can,
//! so a variable gets its type from its first use.

use arbitrary::Unstructured;
use soundstep_engine::code::{BodyId, Op, Pat, PremiseId};
use soundstep_engine::heap::{Head, Kind, Tm, Tms, deeper};
use soundstep_engine::solve::{Denial, Item, Items, Solver, Step};
use soundstep_harness::Draw;
use soundstep_notation::grammar::SortKind;

use super::moves::Move;
use super::plan::{Plan, Role};
use super::prelude::{Place, Prelude};
use super::style::Style;

/// How many choices may fail among the goals of one rule before the rule is given up.
pub(super) const PATIENCE: u32 = 8;

/// How many side goals may be unfolded, each from the last, with no choice made.
const LONGEST_ROW: u8 = 10;

/// A goal that is not yet established.
#[derive(Debug, Clone, Copy)]
pub(super) struct Pending {
    pub item: Item,
    /// The depth of the rule that is to see to it.
    pub level: u32,
    /// How many side goals were unfolded in a row to reach it. A long row is a cycle among declarations.
    unfolded: u8,
    /// Whether it could be searched now.
    pub ready: bool,
    /// It need not be looked at again until one of these is found.
    watch: [Tm; 4],
}

/// The goals of one rule application.
#[derive(Debug, Clone, Copy)]
pub(super) struct Level {
    pub depth: u32,
    /// What is left to share among its main goals.
    pub size: i32,
    /// Whether it is inside a side goal, whose size is all that its own side goals have.
    pub side: bool,
    /// Whether a value here would leave the whole case with nothing to do.
    pub outermost: bool,
}

pub(super) struct Deriver<'a, 'u> {
    pub solver: &'a mut Solver,
    pub plan: &'a Plan,
    pub input: &'a mut Unstructured<'u>,
    pub style: Style,
    pub pending: Vec<Pending>,
    /// Earlier states of `pending`, one after another.
    saved: Vec<Pending>,
    /// How many more moves may be made.
    pub budget: u32,
    /// The solver's work at which it gives up, as one move may ask a long question.
    deadline: u64,
    /// The whole case.
    pub root: Tm,
    /// Whether the case may have free names.
    pub open: bool,
    /// The names that are bound around the term being drawn.
    pub binders: Vec<Tm>,
    pub last_number: i64,
    /// What the goals around this one ask of a smallest term.
    pub asked: Vec<Tm>,
    pub prelude: Prelude,
    /// The rules that have been chosen.
    pub used: Vec<BodyId>,
    /// The premise of the goal that failed last.
    pub blame: PremiseId,
}

impl<'a, 'u> Deriver<'a, 'u> {
    pub fn new(
        solver: &'a mut Solver,
        plan: &'a Plan,
        input: &'a mut Unstructured<'u>,
        style: Style,
    ) -> Self {
        let budget = 600 + 40 * style.size as u32;
        let deadline =
            solver.work.saturating_add(solver.ceiling).saturating_add(1_000 + 400 * style.size as u64);
        let (pending, saved, binders) = (Vec::with_capacity(32), Vec::with_capacity(128), Vec::new());
        Self {
            solver,
            plan,
            input,
            style,
            pending,
            saved,
            budget,
            deadline,
            root: Tm::NONE,
            open: false,
            binders,
            last_number: 0,
            used: Vec::new(),
            prelude: Prelude::default(),
            asked: Vec::new(),
            blame: PremiseId::NONE,
        }
    }

    /// Makes the goals hold, and gives `root` with no unknown left.
    pub fn complete(&mut self, goals: Items, root: Tm) -> Option<Tm> {
        self.root = root;
        self.insert(0, goals, 0);
        let runs = |it: &Pending| matches!(self.solver.op(it.item.goal), Op::Call(id) if self.plan.roles[id.0 as usize] == Role::Run);
        let level = Level {
            depth: 0,
            side: false,
            size: self.style.size,
            outermost: !self.open || self.pending.iter().any(runs),
        };
        if !self.establish(level, &mut (PATIENCE * 3 / 2)) {
            return None;
        }
        // Where no rule made anything, the whole size is still to be drawn.
        let whole =
            self.fill(root, if self.used.is_empty() { self.style.size } else { self.style.size.min(3) })?;
        // What waited for the globals can be told now.
        self.solver.remembers = true;
        self.pending.iter_mut().for_each(|it| it.watch = [Tm::NONE; 4]);
        self.propagate().then_some(whole)
    }

    pub fn insert(&mut self, at: usize, goals: Items, level: u32) {
        let new = goals.into_iter().map(|item| Pending {
            item,
            level,
            unfolded: 0,
            ready: false,
            watch: [Tm::NONE; 4],
        });
        self.pending.splice(at..at, new);
    }

    /// Does something, and undoes it if it fails.
    pub fn attempt(&mut self, action: impl FnOnce(&mut Self) -> bool) -> bool {
        let (mark, start, used) =
            (self.solver.heap.mark(), self.saved.len(), (self.used.len(), self.last_number));
        self.saved.extend_from_slice(&self.pending);
        let done = action(self);
        if !done {
            self.solver.heap.undo(&mark);
            self.prelude.back_up(&mark);
            self.used.truncate(used.0);
            self.last_number = used.1;
            self.pending.clear();
            self.pending.extend_from_slice(&self.saved[start..]);
        }
        self.saved.truncate(start);
        done
    }

    pub fn spend(&mut self) -> bool {
        self.budget = self.budget.saturating_sub(1);
        self.budget > 0 && self.solver.work < self.deadline
    }

    /// Does all that needs no choice.
    pub fn propagate(&mut self) -> bool {
        let mut made = Items::new();
        loop {
            let (mut at, mut again) = (0, false);
            while let Some(&Pending { item, level, watch, unfolded, .. }) = self.pending.get(at) {
                let heap = &self.solver.heap;
                if watch[0] != Tm::NONE && watch.iter().all(|&it| it == Tm::NONE || heap.walk(it) == it) {
                    at += 1;
                    continue;
                }
                let before = heap.progress();
                self.solver.refuel(0);
                match self.look(at, &mut made) {
                    Step::Done if made.is_empty() || unfolded < LONGEST_ROW && self.spend() => {
                        again |= at > 0 && self.solver.heap.progress() != before;
                        self.pending.remove(at);
                        if !made.is_empty() {
                            let side = match *self.solver.op(item.goal) {
                                Op::Call(id) => self.plan.roles[id.0 as usize] == Role::Side,
                                Op::Apply(_) => !self.solver.remembers,
                                _ => false,
                            };
                            let count = made.len();
                            self.insert(at, std::mem::take(&mut made), level);
                            self.pending[at..at + count]
                                .iter_mut()
                                .for_each(|it| it.unfolded = unfolded + u8::from(side));
                        }
                    }
                    Step::Done | Step::Fail => {
                        self.solver.heap.unsure = false;
                        self.blame = if item.premise == PremiseId::NONE { self.blame } else { item.premise };
                        return false;
                    }
                    step => {
                        self.pending[at].ready = step != Step::Wait;
                        at += 1;
                    }
                }
            }
            if !again {
                return true;
            }
        }
    }

    fn watch(&mut self, at: usize, args: &[Tm]) {
        let mut watch = [Tm::NONE; 4];
        let mut unknowns = args.iter().filter_map(|&it| self.solver.heap.first_unknown(it));
        watch.iter_mut().zip(&mut unknowns).for_each(|(slot, unknown)| *slot = unknown);
        self.pending[at].watch = if unknowns.next().is_some() { [Tm::NONE; 4] } else { watch };
    }

    fn look(&mut self, at: usize, made: &mut Items) -> Step {
        let item = self.pending[at].item;
        let (op, args) = (self.solver.op(item.goal), self.solver.heap.parts(item.goal));
        let step = match op {
            Op::Call(id) => return self.look_at_judgment(at, *id, &args, made),
            Op::Not(body) => match self.solver.attempt(item, made) {
                Step::Search(_) => return (self.solver.evaluate(item, made) == Some(true)).into(),
                _ => match self.solver.deny(*body, &args) {
                    Denial::Never => return Step::Done,
                    Denial::Always => return Step::Fail,
                    Denial::Depends(Some(unknown)) => {
                        self.pending[at].watch = [unknown, Tm::NONE, Tm::NONE, Tm::NONE];
                        return Step::Wait;
                    }
                    Denial::Depends(None) => Step::Wait,
                },
            },
            // Each member is made to pass the guard.
            Op::ForEach(body, entries) if !self.selects(*body) => {
                match (self.solver.attempt(item, made), self.solver.members_for_each(*entries, &args)) {
                    (Step::Wait, Some(members)) => {
                        members.iter().all(|it| self.solver.unfold(*body, it, item, made)).into()
                    }
                    (step, _) => step,
                }
            }
            _ => {
                self.solver.awaited = None;
                self.solver.attempt(item, made)
            }
        };
        let generalises = matches!(step, Step::Search(soundstep_engine::solve::Priority::InTurn));
        match (step, op) {
            (Step::Search(_), Op::Apply(_) | Op::Collect(..)) if !generalises => {
                (self.solver.evaluate(item, made) == Some(true)).into()
            }
            (Step::Search(_), Op::Member | Op::Lookup | Op::Append | Op::Plug(_) | Op::Around) => {
                match self.solver.ways(item.goal)[..] {
                    [] => Step::Fail,
                    [way] => self.solver.take(item, way, made).into(),
                    _ => step,
                }
            }
            // It may be waiting for part of a global, which is none of its arguments.
            (Step::Wait, Op::Apply(_)) if !self.solver.remembers => {
                self.pending[at].watch =
                    [self.solver.awaited.unwrap_or(Tm::NONE), Tm::NONE, Tm::NONE, Tm::NONE];
                step
            }
            (Step::Done | Step::Fail, _)
            | (_, Op::ForEach(..) | Op::Distinct | Op::Differ | Op::Absent | Op::Is(..)) => step,
            _ => {
                self.watch(at, &args);
                step
            }
        }
    }

    /// Whether the body of a `for each` is meant for some members only.
    pub fn selects(&self, body: BodyId) -> bool {
        let (code, body) = (self.solver.code, self.solver.code.body(body));
        let picks = |pat: &Pat| match *pat {
            Pat::Node(head, _) => self.has_rivals(head),
            Pat::Const(_) => true,
            _ => false,
        };
        self.solver.remembers
            && (body.head.iter().take(2).any(picks)
                || body.guard.iter().any(|it| {
                    matches!(
                        code.ops[it.op as usize],
                        Op::Unify | Op::Differ | Op::Call(_) | Op::Not(_) | Op::Compare(_)
                    )
                }))
    }

    /// Whether the sort of a production has another.
    fn has_rivals(&self, head: Head) -> bool {
        let (grammar, Head::Node(id)) = (&self.solver.heap.signature.grammar, head) else { return false };
        let sort = &grammar.sort(grammar.productions[id as usize].sort).kind;
        matches!(sort, SortKind::Terms { productions, includes } if productions.len() + includes.len() > 1)
    }

    fn look_at_judgment(
        &mut self,
        at: usize,
        id: soundstep_engine::code::RelationId,
        args: &[Tm],
        made: &mut Items,
    ) -> Step {
        let (code, item) = (self.solver.code, self.pending[at].item);
        let (relation, role) = (code.relation(id), self.plan.roles[id.0 as usize]);
        let subject = args.get(relation.subject).copied();
        let ground = |deriver: &Self, terms: &[Tm]| {
            terms.iter().all(|&it| deriver.solver.heap.first_unknown(it).is_none())
        };
        let settled = match role {
            Role::Side => ground(self, args),
            Role::Main => {
                ground(self, subject.as_slice()) && args[..relation.subject].iter().all(|it| !it.is_unknown())
            }
            Role::Run => ground(self, &args[..args.len().min(relation.subject + 1)]),
        };
        if settled && self.solver.remembers {
            return self.check(item, role == Role::Run, made).into();
        }
        if role != Role::Run {
            let mut fitting =
                relation.written.iter().filter(|it| self.solver.may_enter(code.body(it.body), args));
            match (fitting.next(), fitting.next()) {
                (None, _) => return Step::Fail,
                // A rule that may call itself with nothing known would unfold without end.
                (Some(way), None)
                    if relation.written.len() == 1
                        || subject.is_some_and(|it| !self.solver.heap.collection(it).is_unknown()) =>
                {
                    return self.unfold(way.body, args, subject, item, made).into();
                }
                _ => {}
            }
        }
        match role {
            Role::Main => self.watch(at, subject.as_slice()),
            _ => self.watch(at, args),
        }
        Step::Wait
    }

    /// Has the checker solve a goal. With `any`, it may be by a later solution than the first.
    fn check(&mut self, item: Item, any: bool, made: &mut Items) -> bool {
        let skip = if any { [0, 0, 1, 2][self.input.below(4)] } else { 0 };
        [skip, 0][usize::from(skip == 0)..].iter().any(|&skip| {
            let mut seen = 0;
            self.solver.begin(Tm::NONE);
            let truth = self.solver.once(|solver, then| {
                solver.run(Items::from_slice(&[item]), &mut |solver, waiting| {
                    seen += 1;
                    if seen <= skip {
                        return soundstep_engine::solve::Flow::More;
                    }
                    *made = waiting;
                    then(solver)
                })
            });
            // A goal that only comes back as it was would be looked at for ever.
            let stalled = matches!(made[..], [only] if only.goal == item.goal);
            if stalled {
                made.clear();
                return self.solver.prove(Items::from_slice(&[item]), u32::MAX)
                    == soundstep_engine::solve::Truth::Holds;
            }
            truth == soundstep_engine::solve::Truth::Holds
        })
    }

    /// Applies a rule, and names what its subject binds.
    pub fn unfold(
        &mut self,
        body: BodyId,
        args: &[Tm],
        subject: Option<Tm>,
        item: Item,
        made: &mut Items,
    ) -> bool {
        let body = self.solver.code.body(body);
        self.solver.heap.scope.names = 0;
        let Some(base) = self.solver.enter(body, args) else { return false };
        if let Some(subject) = subject.map(|it| self.solver.heap.walk(it)).filter(|it| !it.is_unknown()) {
            for binding in self.solver.heap.bindings(subject) {
                let name = self.solver.heap.walk(self.solver.heap.kids(subject)[binding.names]);
                if name.is_unknown() && self.solver.heap.kind(name) == Kind::of(binding.sort) {
                    let value = self.binder_name(binding.sort, args);
                    self.solver.heap.unify(name, value);
                }
            }
        }
        self.solver.spawn(&body.guard, base, PremiseId::NONE, made);
        self.solver.spawn(&body.goals, base, PremiseId::NONE, made);
        made.iter_mut().filter(|it| it.premise == PremiseId::NONE).for_each(|it| it.premise = item.premise);
        true
    }

    /// Mostly a name that hides no other. Hiding is worth testing, but leaves less to use.
    fn binder_name(&mut self, sort: soundstep_notation::grammar::SortId, around: &[Tm]) -> Tm {
        let name = self.atom(sort);
        let taken = around.iter().fold(0, |bits, &it| bits | self.solver.heap.name_bits(it));
        if self.solver.heap.name_bits(name) & taken == 0
            || self.input.chance(if self.style.names == 2 { 60 } else { 15 })
        {
            return name;
        }
        self.solver.heap.name_besides(sort, false, |heap, it| heap.name_bits(it) & taken & !(3 << 62) != 0)
    }

    /// Sees to the goals of one level. What must wait is left to the level above.
    pub fn establish(&mut self, mut level: Level, patience: &mut u32) -> bool {
        loop {
            if !self.spend() || !self.propagate() {
                return false;
            }
            match self.next_move(level) {
                None => {
                    self.pending
                        .iter_mut()
                        .for_each(|it| it.level = it.level.min(level.depth.saturating_sub(1)));
                    return true;
                }
                Some(Move::Main(at, parts)) => {
                    let mut left = (level.size, parts);
                    // Declarations add to a program, and must not starve the part that runs.
                    let last = !self.pending[at + 1..].iter().any(|it| matches!(self.solver.op(it.item.goal), Op::Call(id) if self.plan.roles[id.0 as usize] == Role::Main));
                    let declared =
                        level.depth == 0 && !self.open && !self.solver.code.model.globals.is_empty();
                    let place = self.place_of(self.pending[at].item);
                    let size = match (declared, last) {
                        _ if place == Some(Place::Definition) => {
                            [1, 2, 2, 2, 3, 3, 4, 5][self.input.below(8)]
                        }
                        _ if place == Some(Place::Body) => (level.size + 1).max(6),
                        (true, true) => (self.style.size * 2 / 3).max(1),
                        (true, false) => self.input.between(1, (self.style.size as usize / 4).max(1)) as i32,
                        (false, _) => self.share(&mut left),
                    };
                    level.size = left.0;
                    let inner = Level {
                        depth: level.depth + 1,
                        side: false,
                        size,
                        outermost: level.outermost && parts == 1 && place.is_none(),
                    };
                    // To give up here would be to lose every declaration, so any small term will do.
                    let made = match declared {
                        true => [size, 1, 2]
                            .into_iter()
                            .any(|size| self.attempt(|it| it.expand(at, Level { size, ..inner }))),
                        false => self.expand(at, inner),
                    };
                    if !made {
                        *patience = if declared { 0 } else { patience.saturating_sub(PATIENCE / 2) };
                        return false;
                    }
                    level.outermost = false;
                }
                Some(choice) => return deeper(|| self.choose(choice, level, patience)),
            }
        }
    }

    /// The unknowns that stand alone at these places of a goal.
    pub fn bare(&self, goal: Tm, places: impl IntoIterator<Item = usize>) -> Tms {
        let args = self.solver.heap.parts(goal);
        places.into_iter().filter_map(|at| args.get(at).copied()).filter(|it| it.is_unknown()).collect()
    }
}
