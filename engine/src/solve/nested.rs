//! Goals that need a whole search of their own: negation, functions, comprehensions and `for each`.

use soundstep_notation::grammar::{SortId, SortKind};

use super::table::Answer;
use super::{Flow, Item, Items, Priority, Reason, Solver, Step, Then, Truth};
use crate::code::{Body, BodyId, Op};
use crate::heap::{Head, Tm, Tms, deeper};

/// Whether some goals can hold, given terms that may still have unknowns.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Denial {
    /// They fail whatever the unknowns become.
    Never,
    /// They hold whatever the unknowns become.
    Always,
    /// It depends, perhaps on this unknown.
    Depends(Option<Tm>),
}

impl Solver {
    /// Stops a search at its first solution, which stays in place.
    pub fn once(&mut self, search: impl FnOnce(&mut Self, Then<'_>) -> Flow) -> Truth {
        let (mark, choices, doubts, guesses) = (self.heap.mark(), self.choices, self.doubts, self.guesses);
        let mut found = false;
        let flow = search(self, &mut |_| {
            found = true;
            Flow::Stop
        });
        (self.choices, self.guesses) = (choices, guesses);
        if found {
            self.doubts = doubts;
            return Truth::Holds;
        }
        self.heap.undo(&mark);
        if flow == Flow::More && self.doubts == doubts { Truth::Fails } else { Truth::Undecided }
    }

    /// Whether the goals of the frame at `base` hold. Their first solution stays in place.
    pub fn prove(&mut self, goals: Items, base: u32) -> Truth {
        if goals.is_empty() {
            return Truth::Holds;
        }
        self.once(|solver, then| solver.solve(goals, base, &[], then))
    }

    /// Runs a search whose failure is going to be relied on, so that no outer goal may recur in it.
    fn negatively<R>(&mut self, search: impl FnOnce(&mut Self) -> R) -> R {
        let floor = std::mem::replace(&mut self.floor, self.path.len());
        let result = deeper(|| search(self));
        self.floor = floor;
        result
    }

    /// Matches a body, and proves its guard. If that holds, its frame stays in place.
    pub fn passes(&mut self, body: &Body, args: &[Tm]) -> (Truth, u32) {
        let mut frame = 0;
        let truth = self.once(|solver, then| {
            let Some(base) = solver.enter(body, args) else { return Flow::More };
            frame = base;
            let guard = solver.items(&body.guard, base);
            solver.solve(guard, base, &[], then)
        });
        (truth, frame)
    }

    /// Tries a body's head and guard, or else its goals, on open terms. Its frame stays if it always holds.
    fn probe(&mut self, body: &Body, args: &[Tm], guard: bool) -> (Denial, u32) {
        let (mark, doubts) = (self.heap.mark(), self.doubts);
        let (mut depends, mut frame) = (None, 0);
        // While a global is being made, a long search only wanders among its unknowns.
        let kept = if self.remembers { 0 } else { self.fuel.saturating_sub(48) };
        self.fuel -= kept;
        let truth = self.negatively(|solver| {
            solver.once(|solver, then| {
                // A guard may call its own function, with nothing else to end the recursion.
                if !solver.spend() {
                    return Flow::Stop;
                }
                let Some(base) = solver.enter(body, args) else { return Flow::More };
                frame = base;
                let goals = solver.items(if guard { &body.guard } else { &body.goals }, base);
                solver.run(goals, &mut |solver, waiting| {
                    let touched = solver.heap.touched(&mark);
                    if touched.is_none() && waiting.is_empty() {
                        return then(solver);
                    }
                    let mut unknowns = waiting.iter().flat_map(|it| solver.unknowns_of(it.goal));
                    depends = Some(touched.or_else(|| unknowns.find(|&it| mark.has(it))));
                    Flow::Stop
                })
            })
        });
        self.fuel += kept;
        // The question will be asked again when more is known.
        self.doubts = doubts;
        match (truth, depends) {
            (Truth::Holds, _) => (Denial::Always, frame),
            (Truth::Fails, None) => (Denial::Never, frame),
            _ => (Denial::Depends(depends.flatten()), frame),
        }
    }

    /// Whether the goals under a `not` hold, though it has unknowns.
    pub fn deny(&mut self, body: BodyId, args: &[Tm]) -> Denial {
        let mark = self.heap.mark();
        let denial = self.probe(self.code.body(body), args, false).0;
        self.heap.undo(&mark);
        denial
    }

    /// Runs a goal that is ready and has at most one solution, if it is one.
    pub fn evaluate(&mut self, item: Item, made: &mut Items) -> Option<bool> {
        let op = self.op(item.goal);
        if !matches!(op, Op::Not(_) | Op::Apply(_) | Op::Collect(..) | Op::Generalise(..) | Op::Or(_)) {
            return None;
        }
        let mut args = self.heap.parts(item.goal);
        args.iter_mut().for_each(|it| *it = self.heap.settle(*it).unwrap_or(*it));
        let ground = |args: &[Tm]| args.iter().all(|it| it.is_ground());
        Some(match *op {
            Op::Not(body) => {
                let (mark, body) = (self.heap.mark(), self.code.body(body));
                let truth = self.negatively(|solver| {
                    let Some(base) = solver.enter(body, &args) else { return Truth::Fails };
                    let goals = solver.items(&body.goals, base);
                    solver.prove(goals, base)
                });
                self.heap.undo(&mark);
                truth == Truth::Fails
            }
            Op::Apply(function) => {
                let (&result, args) = args.split_last()?;
                if ground(args) {
                    self.value_of(function, self.heap.head(item.goal), args)
                        .is_some_and(|it| self.heap.unify(it, result))
                } else {
                    let step = self.inline(function, args, result, item, made);
                    if step == Step::Wait {
                        self.note(Reason::Guess);
                    }
                    step == Step::Done
                }
            }
            Op::Collect(body, map) => {
                self.collect(body, map, &args[1..]).is_some_and(|it| self.heap.unify(it, args[0]))
            }
            Op::Generalise(sort, wanted) => {
                self.generalise(sort, args[0], &args[1..=wanted], &args[wanted + 1..])
            }
            // A second way for it to hold could change nothing.
            Op::Or(ref branches) if ground(&args) && self.remembers => {
                let truth = self.once(|solver, then| {
                    solver.each(branches.len(), |solver, at| {
                        let (mut goals, base) = (Items::new(), solver.heap.frame(&[]));
                        if solver.take(item, at as u32, &mut goals) {
                            solver.solve(goals, base, &[], then)
                        } else {
                            Flow::More
                        }
                    })
                });
                truth == Truth::Holds
            }
            _ => return None,
        })
    }

    pub(super) fn apply(&mut self, function: u32, args: &[Tm], item: Item, made: &mut Items) -> Step {
        let Some((&result, args)) = args.split_last() else { return Step::Fail };
        if self.all_ground(args) {
            Step::Search(Priority::Ready)
        } else if self.code.functions[function as usize].generalises {
            let vague = args.iter().any(|&it| it.is_unknown() && !self.is_phrase(it));
            if vague { Step::Wait } else { Step::Search(Priority::InTurn) }
        } else if args.iter().all(|it| it.is_unknown()) && !args.is_empty() {
            Step::Wait
        } else {
            self.inline(function, args, result, item, made)
        }
    }

    /// Replaces a call on open terms by its clause, if what is known tells which that is.
    fn inline(&mut self, function: u32, args: &[Tm], result: Tm, item: Item, made: &mut Items) -> Step {
        let function = &self.code.functions[function as usize];
        self.heap.scope.names |= args.iter().fold(0, |bits, &it| bits | self.heap.name_bits(it));
        for (at, &clause) in function.clauses.iter().enumerate() {
            let body = self.code.body(clause);
            if !self.may_enter(body, args) {
                continue;
            }
            let base = if function.generalises && at + 1 == function.clauses.len() {
                let Some(base) = self.enter(body, args) else { return Step::Fail };
                self.spawn(&body.guard, base, item.premise, made);
                base
            } else {
                match self.probe(body, args, true) {
                    (Denial::Always, base) => base,
                    (Denial::Never, _) => continue,
                    (Denial::Depends(unknown), _) => {
                        self.awaited = unknown;
                        return Step::Wait;
                    }
                }
            };
            self.spawn(&body.goals, base, item.premise, made);
            return body
                .gives
                .as_ref()
                .map(|it| self.build(it, base))
                .is_some_and(|it| self.heap.unify(it, result))
                .into();
        }
        Step::Fail
    }

    /// A function's value on ground terms.
    fn value_of(&mut self, function: u32, head: Head, args: &[Tm]) -> Option<Tm> {
        let key = self.heap.make(head, args);
        let entry = self.entry(key);
        if self.entries[entry].complete {
            return self.entries[entry].answers.first().map(|it| it.tuple);
        }
        if self.entries[entry].active > 0 {
            self.note(Reason::Cycle);
            return None;
        }
        let (mark, depth, doubts) = (self.heap.mark(), self.path.len(), self.doubts);
        if !self.spend() || !self.visit(entry, key) {
            return None;
        }
        self.heap.scope = self.heap.scope_of(key, key);
        let value = self.negatively(|solver| solver.first_clause(function, args));
        self.leave(depth);
        self.heap.undo(&mark);
        self.entries[entry].complete = self.doubts == doubts;
        if self.entries[entry].complete {
            self.entries[entry].answers.extend(value.map(|tuple| Answer { tuple, rule: None }));
        }
        value
    }

    fn first_clause(&mut self, function: u32, args: &[Tm]) -> Option<Tm> {
        for &clause in &self.code.functions[function as usize].clauses {
            let body = self.code.body(clause);
            if self.may_apply(body, args) {
                if let Some(visit) = self.path.last_mut() {
                    visit.body = Some(clause);
                }
                match self.passes(body, args) {
                    (Truth::Holds, base) => {
                        self.observe(clause, base);
                        return self.result_of(body, base);
                    }
                    (Truth::Fails, _) => {}
                    (Truth::Undecided, _) => return None,
                }
            }
        }
        None
    }

    /// What a body gives, once its guard has passed.
    pub fn result_of(&mut self, body: &Body, base: u32) -> Option<Tm> {
        let goals = self.items(&body.goals, base);
        if self.prove(goals, base) != Truth::Holds {
            return None;
        }
        let result = self.build(body.gives.as_ref()?, base);
        self.with_fresh_names(result)
    }

    /// The term with each unknown name or address made a fresh one. Any other unknown leaves it undecided.
    pub(crate) fn with_fresh_names(&mut self, term: Tm) -> Option<Tm> {
        loop {
            match self.heap.settle(term) {
                Ok(term) => return Some(term),
                Err(unknown) if self.make_fresh(unknown, &[term]) => {}
                Err(_) => {
                    self.note(Reason::Guess);
                    return None;
                }
            }
        }
    }

    fn collect(&mut self, body: BodyId, map: bool, args: &[Tm]) -> Option<Tm> {
        let (mark, doubts, choices) = (self.heap.mark(), self.doubts, self.choices);
        let (body, mut members) = (self.code.body(body), Tms::new());
        let base = self.enter(body, args)?;
        let (goals, member) = (self.items(&body.goals, base), self.build(body.gives.as_ref()?, base));
        let _ = self.negatively(|solver| {
            solver.solve(goals, base, &[member], &mut |solver| {
                match solver.heap.settle(member) {
                    Ok(member) => members.push(member),
                    Err(_) => solver.note(Reason::Guess),
                }
                Flow::More
            })
        });
        self.heap.undo(&mark);
        self.choices = choices;
        let set = self.heap.set(&members).ok().filter(|_| self.doubts == doubts)?;
        if !map {
            return Some(set);
        }
        let entries = self.pairs(set)?;
        let map = self.heap.map(&entries);
        // Two values for one key make no map.
        (self.heap.kids(map).len() == 2 * entries.len()).then_some(map)
    }

    pub(super) fn for_each(
        &mut self,
        body: BodyId,
        entries: bool,
        args: &[Tm],
        item: Item,
        made: &mut Items,
    ) -> Step {
        let (body, mark) = (self.code.body(body), self.heap.mark());
        let Some(members) = self.members_for_each(entries, args) else { return Step::Wait };
        for here in members {
            let ground =
                self.remembers && here.iter().take(1 + usize::from(entries)).all(|it| it.is_ground());
            let (denial, base) = match self.probe(body, &here, true) {
                (Denial::Depends(_), _) if ground && self.all_ground(&here) => {
                    match self.passes(body, &here) {
                        (Truth::Holds, base) => (Denial::Always, base),
                        (Truth::Fails, base) => (Denial::Never, base),
                        (Truth::Undecided, _) => return Step::Fail,
                    }
                }
                other => other,
            };
            match denial {
                Denial::Always => self.spawn(&body.goals, base, item.premise, made),
                Denial::Never => {}
                Denial::Depends(_) => {
                    self.heap.undo(&mark);
                    made.clear();
                    return Step::Wait;
                }
            }
        }
        Step::Done
    }

    /// The arguments of a `for each` body for each member, once the collection is known.
    pub fn members_for_each(&self, entries: bool, args: &[Tm]) -> Option<Vec<Tms>> {
        let collection = Some(self.heap.collection(args[0])).filter(|it| !it.is_unknown())?;
        let kids = self.heap.parts(collection);
        let members = kids.chunks(self.heap.stride(collection));
        Some(
            members
                .map(|it| it.iter().take(1 + usize::from(entries)).chain(&args[1..]).copied().collect())
                .collect(),
        )
    }

    /// Whether an unknown stands for a phrase of the grammar, and not for a collection or for anything at all.
    pub(super) fn is_phrase(&self, unknown: Tm) -> bool {
        !matches!(
            self.heap.signature.shape(self.heap.kind(unknown)),
            None | Some(SortKind::Map { .. } | SortKind::Set(_))
        )
    }

    /// An unknown that other goals still wait on may not be free to become a name.
    pub(super) fn doubt_if_constrained(&mut self, generalising: Tm, waiting: &[Item]) {
        let unknowns = self.unknowns_of(self.heap.kids(generalising)[1]);
        if unknowns.iter().any(|&unknown| waiting.iter().any(|it| self.heap.occurs(unknown, it.goal))) {
            self.note(Reason::Guess);
        }
    }

    /// Lists the names that are free in `wanted` alone. An unknown there becomes a new name, which is its most
    /// general value.
    fn generalise(&mut self, sort: SortId, list: Tm, wanted: &[Tm], unwanted: &[Tm]) -> bool {
        let mut unknowns = Tms::new();
        wanted.iter().for_each(|&it| self.heap.unknowns(it, &mut unknowns));
        for unknown in unknowns {
            let taken = |heap: &crate::heap::Heap, name| {
                wanted.iter().chain(unwanted).any(|&it| heap.is_free(name, it))
            };
            let name = self.heap.name_besides(sort, true, taken);
            if unwanted.iter().all(|&it| !self.heap.occurs(unknown, it)) && self.heap.may_unify(unknown, name)
            {
                // The caller may need another value for an unknown that it can see.
                if self.heap.scope.goal != Tm::NONE && self.heap.occurs(unknown, self.heap.scope.goal) {
                    self.note(Reason::Guess);
                }
                self.heap.unify(unknown, name);
            }
        }
        let mut names = Tms::new();
        wanted.iter().for_each(|&it| self.heap.free_names(sort, it, &mut names));
        names.retain(|name| unwanted.iter().all(|&it| !self.heap.is_free(*name, it)));
        names.sort_by(|&a, &b| self.heap.order(a, b));
        let names = self.heap.make(Head::List, &names);
        self.heap.unify(list, names)
    }
}
