//! Goals with several solutions that can be listed. The checker takes each in turn, and a generator any one.

use smallvec::SmallVec;
use soundstep_notation::model::Combination;

use super::{Item, Items, Reason, Solver};
use crate::code::Op;
use crate::heap::{Head, Kind, Tm, Tms};

/// The ways to solve a goal, each as a number that only [`Solver::take`] reads.
pub type Ways = SmallVec<[u32; 8]>;

/// The most ways that one goal may have.
const MOST: u32 = 1 << 16;

impl Solver {
    /// The ways in which a goal may hold. It must be one that needs a search and is no judgment, or one that
    /// [can be listed](Self::can_list) though it waits.
    pub fn ways(&mut self, goal: Tm) -> Ways {
        let args = self.heap.parts(goal);
        let upto = |count: usize| (0..count as u32).collect();
        match *self.op(goal) {
            Op::Is(subset, _) => {
                let bodies = self.code.subsets[subset.0 as usize].bodies.iter().zip(0..);
                bodies.filter(|it| self.may_enter(self.code.body(*it.0), &args)).map(|it| it.1).collect()
            }
            Op::Or(ref branches) => upto(branches.len()),
            Op::Append => upto(self.heap.kids(args[2]).len() + 1),
            Op::Around => upto(1),
            Op::Nth => upto(self.heap.kids(args[0]).len()),
            Op::Plug(subset) => match (subset, self.heap.settle(args[0]), self.heap.settle(args[2])) {
                (Some(subset), Err(_), Ok(whole)) => self.holes(goal, subset, whole, args[1]),
                _ => upto(1),
            },
            Op::Member => self.like(self.heap.collection(args[1]), args[0], None),
            Op::Lookup => self.like(args[0], args[1], Some(args[2])),
            Op::Extract => self.like(args[1], args[2], args.get(3).copied()),
            Op::Update(singles) | Op::Gather(singles) => {
                let (list, whole) = (args[args.len() - 2], args[args.len() - 1]);
                let count = self.heap.kids(whole).len() / self.heap.stride(whole);
                match self.unknown_key(list, whole) {
                    // Each single entry may be any member, and may stand before the `...` or after it.
                    _ if list.is_unknown() && singles > 1 => {
                        self.powers(count.max(1) as u32, usize::from(singles) + 1)
                    }
                    _ if list.is_unknown() => upto(if singles == 1 { count.max(1) } else { 1 }),
                    Some(key) => self.like(whole, key, None),
                    None => self.powers(2, self.heap.kids(list).len()),
                }
            }
            // The largest part comes first, as it says most.
            Op::Within => self
                .powers(2, self.heap.members(self.heap.collection(args[1])).len())
                .into_iter()
                .rev()
                .collect(),
            Op::Remove => upto(2),
            Op::Combine(Combination::Difference) => self.powers(2, self.heap.members(args[1]).len()),
            Op::Combine(how) => {
                let both = args[0].is_unknown() && args[1].is_unknown();
                let sides = if how == Combination::Union && both { 3 } else { 2 };
                let known = args[..2].iter().find(|it| !it.is_unknown()).unwrap_or(&args[2]);
                self.powers(sides, self.heap.members(*known).len())
            }
            _ => Ways::new(),
        }
    }

    /// Whether a goal that waits has finitely many solutions all the same.
    pub fn can_list(&self, goal: Tm) -> bool {
        let args = self.heap.parts(goal);
        match self.op(goal) {
            Op::Is(_, 0) => !args[0].is_unknown(),
            Op::Within => !args[1].is_unknown() && matches!(self.heap.head(args[1]), Head::Map | Head::Set),
            Op::Combine(Combination::Union) => !args[2].is_unknown(),
            Op::Combine(Combination::Difference) | Op::Remove => {
                args[0].is_unknown() && args[1].is_ground() && !args[2].is_unknown()
            }
            _ => false,
        }
    }

    fn powers(&mut self, base: u32, exponent: usize) -> Ways {
        let count = base.checked_pow(exponent as u32).filter(|&it| it <= MOST);
        if count.is_none() {
            self.note(Reason::Size);
        }
        (0..count.unwrap_or(MOST)).collect()
    }

    /// The children of a collection at which an entry like this one may start.
    fn like(&self, collection: Tm, key: Tm, value: Option<Tm>) -> Ways {
        let kids = self.heap.kids(collection);
        let starts = (0..kids.len()).step_by(self.heap.stride(collection));
        let fits = |at: &usize| {
            self.heap.may_unify(key, kids[*at])
                && value
                    .is_none_or(|value| kids.get(at + 1).is_some_and(|&it| self.heap.may_unify(value, it)))
        };
        starts.filter(fits).map(|at| at as u32).collect()
    }

    /// The first key or member of a literal's list that is not yet ground.
    fn unknown_key(&self, list: Tm, whole: Tm) -> Option<Tm> {
        let key = |it: Tm| {
            if self.heap.stride(whole) == 2 && !it.is_unknown() { self.heap.kids(it)[0] } else { it }
        };
        let elements = (!list.is_unknown()).then(|| self.heap.parts(list))?;
        elements.into_iter().map(key).find(|&it| self.heap.first_unknown(it).is_some())
    }

    /// Solves the goal in one of its [`ways`](Self::ways). After a failure, back up to a mark.
    pub fn take(&mut self, item: Item, way: u32, made: &mut Items) -> bool {
        let (args, at) = (self.heap.parts(item.goal), way as usize);
        match *self.op(item.goal) {
            Op::Is(subset, _) => {
                self.unfold(self.code.subsets[subset.0 as usize].bodies[at], &args, item, made)
            }
            Op::Or(ref branches) => {
                let start = branches[..at].iter().map(|it| it.1).sum::<usize>();
                self.unfold(branches[at].0, &args[start..start + branches[at].1], item, made)
            }
            Op::Append => self.split_list(args[0], args[1], args[2], Some(at)),
            Op::Nth => {
                made.push(item);
                let position = self.heap.integer(i64::from(way) + 1);
                self.heap.unify(args[1], position)
            }
            Op::Plug(_) => match self.heap.settle(args[0]) {
                Ok(context) => {
                    self.heap.plug(context, args[1]).is_some_and(|it| self.heap.unify(it, args[2]))
                }
                Err(_) => self
                    .split_at(way, args[0], args[1])
                    .map(|goal| made.push(Item { goal, ..item }))
                    .is_some(),
            },
            Op::Around => {
                let around = self.around(args[1]);
                self.heap.unify(args[0], around)
            }
            Op::Member => self.heap.unify(args[0], self.heap.kids(self.heap.collection(args[1]))[at]),
            Op::Lookup | Op::Extract => {
                made.push(item);
                let (whole, key) =
                    if *self.op(item.goal) == Op::Lookup { (args[0], args[1]) } else { (args[1], args[2]) };
                self.heap.unify(key, self.heap.kids(whole)[at])
            }
            Op::Update(_) | Op::Gather(_) => self.read_literal(&args, item, way, made),
            Op::Within => {
                let part = self.heap.filter(args[1], |_, at, _| way >> at.min(31) & 1 == 1);
                self.heap.unify(args[0], part)
            }
            Op::Remove | Op::Combine(Combination::Difference) => {
                made.push(item);
                let taken = if *self.op(item.goal) == Op::Remove {
                    Tms::from_slice(&args[1..2])
                } else {
                    self.heap.members(args[1])
                };
                let mut before = args[2];
                for (_, key) in taken.into_iter().enumerate().filter(|it| way >> it.0.min(31) & 1 == 1) {
                    let entry = [key, self.heap.fresh(Kind::ANY)];
                    before = self.heap.with_entry(before, &entry[..self.heap.stride(before)]);
                }
                self.heap.unify(args[0], before)
            }
            Op::Combine(how) => {
                made.push(item);
                self.split_collection(how, &args, way)
            }
            _ => false,
        }
    }

    /// Matches a body's head, and adds all its goals.
    pub fn unfold(&mut self, body: crate::code::BodyId, args: &[Tm], item: Item, made: &mut Items) -> bool {
        let body = self.code.body(body);
        let Some(base) = self.enter(body, args) else { return false };
        self.spawn(&body.guard, base, item.premise, made);
        self.spawn(&body.goals, base, item.premise, made);
        true
    }

    /// Runs a literal or an update backwards, from the map or set that it makes.
    fn read_literal(&mut self, args: &[Tm], item: Item, way: u32, made: &mut Items) -> bool {
        let (list, whole) = (args[args.len() - 2], args[args.len() - 1]);
        let kids = self.heap.parts(whole);
        if list.is_unknown() {
            let entries = kids.chunks(self.heap.stride(whole));
            let mut elements: Tms = entries
                .map(|it| if it.len() == 2 { self.heap.make(Head::Tuple, it) } else { it[0] })
                .collect();
            let (count, mut picks) = (elements.len().max(1), way as usize / elements.len().max(1));
            if let Op::Update(singles @ 2..) | Op::Gather(singles @ 2..) = *self.op(item.goal) {
                for at in 0..usize::from(singles).min(elements.len()) {
                    if picks % count < at {
                        return false;
                    }
                    elements[at..=picks % count].rotate_right(1);
                    picks /= count;
                }
            }
            elements.rotate_left(way as usize % count);
            let elements = self.heap.make(Head::List, &elements);
            return self.heap.unify(list, elements);
        }
        made.push(item);
        if let Some(key) = self.unknown_key(list, whole) {
            return self.heap.unify(key, kids[way as usize]);
        }
        // Each key that was put in was either new, or had some other value.
        let mut before = whole;
        for (at, (key, _)) in self.pairs(list).unwrap_or_default().into_iter().enumerate() {
            before = self.heap.filter(before, |_, _, it| it != key);
            if way >> at.min(31) & 1 == 1 {
                let old = self.heap.fresh(Kind::ANY);
                before = self.heap.with_entry(before, &[key, old]);
            }
        }
        self.heap.unify(args[0], before)
    }

    fn split_collection(&mut self, how: Combination, args: &[Tm], way: u32) -> bool {
        let digit = |base: u32, at: usize| base.checked_pow(at as u32).map_or(0, |unit| way / unit % base);
        let (left, right, whole) = (args[0], args[1], args[2]);
        if left.is_unknown() && right.is_unknown() {
            let base = if how == Combination::Union { 3 } else { 2 };
            let halves = [0, 1].map(|other| self.heap.filter(whole, |_, at, _| digit(base, at) != other));
            return self.heap.unify(left, halves[0]) && self.heap.unify(right, halves[1]);
        }
        let (known, other) = if left.is_unknown() { (right, left) } else { (left, right) };
        let stride = self.heap.stride(known);
        let rest = self
            .heap
            .filter(whole, |heap, _, key| heap.find(known, key).is_none_or(|at| digit(2, at / stride) == 1));
        self.heap.unify(other, rest)
    }
}
