//! The usual call: a judgment whose inputs are known, and pick its one rule. It needs a match and some calls,
//! and no search. As soon as anything else turns up, the goal is left to the search.

use soundstep_notation::grammar::SortKind;

use super::table::{Answer, Called};
use super::{Flow, Item, Items, Priority, Solver, Step};
use crate::code::{Body, Op, RelationId, RuleId};
use crate::heap::{Head, Kind, Tm, Tms, deeper};

/// Why there is no answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Halt {
    Fails,
    /// It takes a search to tell.
    Search,
}

fn require(holds: bool) -> Result<(), Halt> {
    if holds { Ok(()) } else { Err(Halt::Fails) }
}

impl Solver {
    /// Leaves out of a goal's store typing the addresses above those of its subject, which nothing will ask about.
    #[inline]
    fn trim_store(&mut self, id: RelationId, args: &mut [Tm]) -> bool {
        let relation = self.code.relation(id);
        let Some(at) = relation.store.filter(|&at| !args[at].is_unknown()) else { return false };
        let Ok(subject) = self.heap.settle(args[relation.subject]) else { return false };
        let (bound, kids) = (self.heap.addresses(subject), self.heap.kids(args[at]));
        let kept =
            2 * kids.chunks(2).rposition(|it| self.heap.addresses(it[0]) <= bound).map_or(0, |it| it + 1);
        if kept == kids.len() {
            return false;
        }
        let kids: Tms = kids[..kept].iter().map(|&it| self.heap.walk(it)).collect();
        args[at] = self.heap.make(Head::Map, &kids);
        true
    }

    /// Asks afresh for the later places that a judgment computes, or that say nothing, and compares afterwards.
    /// One remembered answer then serves every question about the same inputs.
    pub(super) fn ask_for_outputs(&mut self, id: RelationId, item: &mut Item, agenda: &mut Items, at: usize) {
        let (relation, mut args) = (self.code.relation(id), self.heap.parts(item.goal));
        let mut changed = self.trim_store(id, &mut args);
        let (inputs, outputs) =
            args.split_at_mut((relation.subject + 1).min(self.heap.kids(item.goal).len()));
        let slots = &self.code.model.judgments[relation.judgment.index()].slots[inputs.len()..];
        for (output, slot) in outputs.iter_mut().zip(slots).filter(|it| !it.0.is_unknown()) {
            let kind = Kind::of(slot.class.sort).at_depth(slot.list.into());
            if (relation.computes || self.is_blank(*output, kind))
                && inputs.iter_mut().all(|it| self.heap.settle(*it).map(|ground| *it = ground).is_ok())
            {
                let asked = self.heap.fresh(kind);
                let goal = self.heap.make_open(self.code.goal_head(&Op::Unify), &[asked, *output]);
                agenda.insert(at, Item { goal, ..*item });
                (*output, changed) = (asked, true);
            }
        }
        if changed {
            item.goal = self.heap.make_open(self.heap.head(item.goal), &args);
        }
    }

    /// Whether a term is the one production of its kind, with an unknown of its own for each child.
    fn is_blank(&self, term: Tm, kind: Kind) -> bool {
        let sole = |it: &SortKind| matches!(it, SortKind::Terms { productions, includes } if productions.len() == 1 && includes.is_empty());
        !term.is_ground()
            && self.heap.signature.shape(kind).is_some_and(sole)
            && self.heap.bindings(term).is_empty()
            && {
                let kids = self.heap.parts(term);
                (0..kids.len()).all(|at| kids[at].is_unknown() && !kids[..at].contains(&kids[at]))
            }
    }

    /// Whether the goal holds, if that can be told without a search. Its outputs are then in place.
    pub(super) fn directly(&mut self, id: RelationId, goal: Tm) -> Option<bool> {
        self.code.relation(id).direct.then_some(())?;
        let (mut args, unsure) = (self.heap.parts(goal), std::mem::take(&mut self.heap.unsure));
        let subject = self.code.relation(id).subject;
        let (inputs, outputs) = args.split_at_mut_checked(subject + 1)?;
        let answer = self.compute(id, self.heap.head(goal), inputs);
        self.heap.unsure = unsure;
        match answer {
            Ok(answer) => {
                Some(self.give(answer, |solver, at, it| solver.heap.unify(outputs[at], it), outputs.len()))
            }
            Err(Halt::Fails) => Some(false),
            Err(Halt::Search) => None,
        }
    }

    /// Offers each of so many outputs. One alone is kept as it is, and any other number as a tuple.
    #[inline]
    fn give(
        &mut self,
        answer: Answer,
        mut take: impl FnMut(&mut Self, usize, Tm) -> bool,
        count: usize,
    ) -> bool {
        self.derived_by(answer.rule);
        match count {
            1 => take(self, 0, answer.tuple),
            _ => (0..count).all(|at| take(self, at, self.heap.kids(answer.tuple)[at])),
        }
    }

    #[inline]
    fn compute(&mut self, id: RelationId, head: Head, inputs: &mut [Tm]) -> Result<Answer, Halt> {
        if !self.remembers || !self.code.relation(id).direct {
            return Err(Halt::Search);
        }
        if self.code.relation(id).store.is_some() {
            self.trim_store(id, inputs);
        }
        for input in inputs.iter_mut().filter(|it| !it.is_ground()) {
            *input = self.heap.settle(*input).map_err(|_| Halt::Search)?;
        }
        let key = self.heap.make(head, inputs);
        let entry = self.entry(key);
        match &self.entries[entry] {
            known if known.complete => return known.answers.first().copied().ok_or(Halt::Fails),
            known if known.active > 0 || known.searched => return Err(Halt::Search),
            _ => {}
        }
        self.compute_anew(id, entry, key, inputs)
    }

    #[inline(never)]
    fn compute_anew(&mut self, id: RelationId, entry: usize, key: Tm, inputs: &[Tm]) -> Result<Answer, Halt> {
        let (mark, depth, doubts, loops) = (self.heap.mark(), self.path.len(), self.doubts, self.loops);
        if self.fuel < 2 || !self.spend() || !self.visit(entry, key) {
            return Err(Halt::Search);
        }
        self.heap.scope = self.heap.scope_of(key, key);
        let mut answer = deeper(|| self.by_its_rule(id, inputs));
        if self.doubts != doubts || self.loops != loops || std::mem::take(&mut self.heap.unsure) {
            (answer, self.doubts) = (Err(Halt::Search), doubts);
        }
        self.leave(depth);
        self.heap.undo(&mark);
        let entry = &mut self.entries[entry];
        entry.searched = matches!(answer, Err(Halt::Search));
        entry.complete = !entry.searched;
        entry.answers.extend(answer.ok());
        answer
    }

    fn by_its_rule(&mut self, id: RelationId, inputs: &[Tm]) -> Result<Answer, Halt> {
        let (code, relation) = (self.code, self.code.relation(id));
        let way = match self.heap.head(inputs[relation.subject]) {
            Head::Node(production) => relation.by_production[production as usize],
            _ => relation
                .ways
                .iter()
                .copied()
                .find(|it| self.may_take(code.body(it.body), relation.subject, inputs[relation.subject])),
        };
        let way = way.ok_or(Halt::Fails)?;
        let body = code.body(way.body);
        let base = self.enter(body, inputs).ok_or(Halt::Fails)?;
        if let Some(visit) = self.path.last_mut() {
            (visit.rule, visit.body) = (way.rule, Some(way.body));
        }
        self.last_rule = None;
        self.premises_directly(body, base)?;
        let outputs = match &body.head[inputs.len()..] {
            [only] => self.build(only, base),
            all => self.with_built(all, base, |it, all| it.heap.make(Head::Tuple, all)),
        };
        let tuple = self.heap.settle(outputs).map_err(|_| Halt::Search)?;
        self.observe(way.body, base);
        self.applied(way.rule);
        let own = |it: &RuleId| code.rules[it.0 as usize].judgment == relation.judgment;
        Ok(Answer { tuple, rule: self.last_rule.filter(own).or(way.rule) })
    }

    fn premises_directly(&mut self, body: &Body, base: u32) -> Result<(), Halt> {
        let mut waiting = Items::new();
        for goal in &body.goals {
            if let Op::Call(id) = self.code.ops[goal.op as usize]
                && let Some((inputs, outputs)) =
                    goal.args.split_at_checked(self.code.relation(id).subject + 1)
            {
                let fits = |solver: &mut Self, at: usize, it| solver.fits(&outputs[at], base, it);
                match self.with_built(inputs, base, |it, inputs| it.compute(id, Head::Goal(goal.op), inputs))
                {
                    Ok(answer) if self.give(answer, fits, outputs.len()) => continue,
                    Err(Halt::Search) => {}
                    _ => {
                        self.failed(goal.premise);
                        return Err(Halt::Fails);
                    }
                }
            }
            let mut made = Items::new();
            self.spawn(std::slice::from_ref(goal), base, crate::code::PremiseId::NONE, &mut made);
            self.in_order(made, &mut waiting)?;
        }
        while !waiting.is_empty() {
            let (count, progress) = (waiting.len(), self.heap.progress());
            self.in_order(std::mem::take(&mut waiting), &mut waiting)?;
            if waiting.len() >= count && self.heap.progress() == progress {
                return Err(Halt::Search);
            }
        }
        Ok(())
    }

    /// Runs goals that have one solution at most, and sets aside those that are not ready.
    fn in_order(&mut self, goals: Items, waiting: &mut Items) -> Result<(), Halt> {
        for item in goals {
            let mut made = Items::new();
            let done = match self.attempt(item, &mut made) {
                Step::Done => Ok(()),
                Step::Fail => Err(Halt::Fails),
                Step::Search(Priority::Ready | Priority::Outlined) => self.sole_solution(item, &mut made),
                Step::Search(Priority::InTurn) => Err(Halt::Search),
                Step::Wait | Step::Search(_) => {
                    waiting.push(item);
                    continue;
                }
            };
            done.inspect_err(|it| {
                if *it == Halt::Fails {
                    self.failed(item.premise)
                }
            })?;
            if !made.is_empty() {
                require(self.spend())?;
                deeper(|| self.in_order(made, waiting))?;
            }
        }
        Ok(())
    }

    fn sole_solution(&mut self, item: Item, made: &mut Items) -> Result<(), Halt> {
        let Op::Call(id) = *self.op(item.goal) else {
            return require(self.evaluate(item, made).ok_or(Halt::Search)?);
        };
        if let Some(holds) = self.directly(id, item.goal) {
            return require(holds);
        }
        let choices = self.choices;
        let called = self.call(id, item, &mut |_, _| Flow::Stop);
        self.choices = choices;
        match called {
            Called::Once(waiting) if waiting.is_empty() => Ok(()),
            Called::Over(Flow::More) => Err(Halt::Fails),
            _ => Err(Halt::Search),
        }
    }
}
