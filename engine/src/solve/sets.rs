//! What goals on maps and sets do without a search.

use soundstep_notation::grammar::SortKind;
use soundstep_notation::model::Combination;

use super::{Item, Items, Priority, Solver, Step};
use crate::code::Op;
use crate::heap::{Head, Kind, Tm, Tms};

impl Solver {
    pub(super) fn attempt_on_collection(
        &mut self,
        op: &Op,
        args: &[Tm],
        item: Item,
        made: &mut Items,
    ) -> Step {
        let known = |at: usize| !args[at].is_unknown();
        match *op {
            Op::Lookup if known(0) => match self.heap.key(args[1]) {
                Ok(key) => self.value_at(args[0], key).is_some_and(|it| self.heap.unify(it, args[2])).into(),
                Err(_) => Step::Search(Priority::Listed),
            },
            Op::Update(_) => match (known(0) && known(1)).then(|| self.pairs(args[1])).flatten() {
                Some(pairs) => {
                    let map = pairs
                        .iter()
                        .fold(args[0], |map, &(key, value)| self.heap.with_entry(map, &[key, value]));
                    self.heap.unify(map, args[2]).into()
                }
                None if known(2) && (known(1) || known(0) && self.heap.kids(args[0]).is_empty()) => {
                    Step::Search(Priority::Last)
                }
                None => Step::Wait,
            },
            Op::Gather(_) => match known(0).then(|| self.heap.parts(args[0])).map(|it| self.heap.set(&it)) {
                Some(Ok(set)) => self.heap.unify(set, args[1]).into(),
                _ if known(1) => Step::Search(Priority::Last),
                _ => Step::Wait,
            },
            Op::Remove if known(0) => {
                let Ok(key) = self.heap.key(args[1]) else { return Step::Wait };
                let rest = self.heap.filter(args[0], |_, _, it| it != key);
                self.heap.unify(rest, args[2]).into()
            }
            Op::Member => self.member(args[0], self.heap.collection(args[1])),
            Op::Absent => self.absent(args[0], self.heap.collection(args[1])),
            Op::Within => {
                self.within(self.heap.collection(args[0]), self.heap.collection(args[1]), item, made)
            }
            Op::Extract => self.extract(args),
            Op::Combine(how) => self.combine(how, args[0], args[1], args[2]),
            Op::Domain if known(0) => {
                let keys = self.heap.members(args[0]);
                let keys = self.heap.make(Head::Set, &keys);
                self.heap.unify(keys, args[1]).into()
            }
            Op::Domain if known(1) => {
                let map =
                    self.map_with_keys(self.heap.kind(args[0]), &self.heap.members(args[1]), item, made);
                self.heap.unify(map, args[0]).into()
            }
            _ => Step::Wait,
        }
    }

    fn value_at(&self, map: Tm, key: Tm) -> Option<Tm> {
        let at = (self.heap.head(map) == Head::Map).then(|| self.heap.find(map, key))??;
        Some(self.heap.kids(map)[at + 1])
    }

    /// A map of this kind with these keys and unknown values, whose subset `made` asks for.
    pub fn map_with_keys(&mut self, kind: Kind, keys: &[Tm], item: Item, made: &mut Items) -> Tm {
        let class = if let Some(SortKind::Map { value, .. }) = self.heap.signature.shape(kind) {
            Some(*value)
        } else {
            None
        };
        let mut entries = Vec::new();
        for &key in keys {
            let value = self.heap.fresh(class.map_or(Kind::ANY, |it| Kind::of(it.sort)));
            if let Some(subset) = class.and_then(|it| it.subset) {
                made.push(Item {
                    goal: self.heap.make_open(self.code.goal_head(&Op::Is(subset, 0)), &[value]),
                    ..item
                });
            }
            entries.push((key, value));
        }
        self.heap.map(&entries)
    }

    fn is_sorted(&self, collection: Tm) -> bool {
        matches!(self.heap.head(collection), Head::Map | Head::Set)
    }

    fn member(&mut self, member: Tm, collection: Tm) -> Step {
        if collection.is_unknown() {
            return Step::Wait;
        }
        match self.is_sorted(collection).then(|| self.heap.key(member)) {
            Some(Ok(key)) => self.heap.find(collection, key).is_some().into(),
            _ => Step::Search(if member.is_unknown() { Priority::Listed } else { Priority::Ready }),
        }
    }

    fn absent(&mut self, member: Tm, collection: Tm) -> Step {
        if collection.is_unknown() || member.is_unknown() {
            return Step::Wait;
        }
        if let Some(Ok(key)) = self.is_sorted(collection).then(|| self.heap.key(member)) {
            return self.heap.find(collection, key).is_none().into();
        }
        let mut step = Step::Done;
        for other in self.heap.members(collection) {
            match self.heap.equal(member, other) {
                Some(true) => return Step::Fail,
                Some(false) => {}
                None => step = Step::Wait,
            }
        }
        step
    }

    fn within(&mut self, part: Tm, whole: Tm, item: Item, made: &mut Items) -> Step {
        let empty = |it: Tm| !it.is_unknown() && self.heap.kids(it).is_empty();
        if part == whole || empty(part) {
            return Step::Done;
        }
        if part.is_unknown() || whole.is_unknown() {
            let same = empty(whole) && self.is_sorted(whole) && self.heap.may_unify(part, whole);
            return if same { self.heap.unify(part, whole).into() } else { Step::Wait };
        }
        if self.is_sorted(part) && self.is_sorted(whole) {
            return self.agrees(part, whole, true).into();
        }
        let head = self.code.goal_head(&Op::Member);
        for member in self.heap.members(part) {
            made.push(Item { goal: self.heap.make_open(head, &[member, whole]), ..item });
        }
        Step::Done
    }

    /// Makes two maps agree where both have a key. With `all`, the second must have every key of the first.
    fn agrees(&mut self, one: Tm, other: Tm, all: bool) -> bool {
        let maps = self.heap.stride(one) == 2 && self.heap.stride(other) == 2;
        self.heap.parts(one).chunks(self.heap.stride(one)).all(|entry| {
            match self.heap.find(other, entry[0]) {
                Some(at) => !maps || self.heap.unify(entry[1], self.heap.kids(other)[at + 1]),
                None => !all,
            }
        })
    }

    fn extract(&mut self, args: &[Tm]) -> Step {
        let (rest, whole) = (args[0], args[1]);
        let Ok(key) = self.heap.key(args[2]) else {
            return if whole.is_unknown() { Step::Wait } else { Step::Search(Priority::Listed) };
        };
        let entry: Tms = [key].into_iter().chain(args.get(3).copied()).collect();
        if !whole.is_unknown() {
            let Some(at) = self.heap.find(whole, key) else { return Step::Fail };
            let others = self.heap.filter(whole, |_, _, it| it != key);
            let same =
                entry.get(1).is_none_or(|&value| self.heap.unify(value, self.heap.kids(whole)[at + 1]));
            (same && self.heap.unify(rest, others)).into()
        } else if rest.is_unknown() {
            Step::Wait
        } else {
            let joined = self.heap.find(rest, key).is_none().then(|| self.heap.with_entry(rest, &entry));
            joined.is_some_and(|it| self.heap.unify(whole, it)).into()
        }
    }

    fn combine(&mut self, how: Combination, left: Tm, right: Tm, whole: Tm) -> Step {
        let empty = |it: Tm| !it.is_unknown() && self.heap.kids(it).is_empty();
        let joins = matches!(how, Combination::Disjoint | Combination::Union);
        let result = match (left.is_unknown(), right.is_unknown(), whole.is_unknown()) {
            (false, false, _) => match how {
                Combination::Intersection => {
                    self.heap.filter(left, |heap, _, it| heap.find(right, it).is_some())
                }
                Combination::Difference => {
                    self.heap.filter(left, |heap, _, it| heap.find(right, it).is_none())
                }
                Combination::Disjoint | Combination::Union => {
                    let overlap =
                        self.heap.members(right).iter().any(|&it| self.heap.find(left, it).is_some());
                    if overlap && (how == Combination::Disjoint || !self.agrees(left, right, false)) {
                        return Step::Fail;
                    }
                    let entries = self.heap.parts(right);
                    entries
                        .chunks(self.heap.stride(right))
                        .fold(left, |all, entry| self.heap.with_entry(all, entry))
                }
            },
            _ if joins && empty(left) => right,
            _ if joins && empty(right) => left,
            _ if joins && empty(whole) => {
                return (self.heap.unify(left, whole) && self.heap.unify(right, whole)).into();
            }
            (true, true, false) if how == Combination::Disjoint => return Step::Search(Priority::Last),
            (.., false) if how == Combination::Disjoint => {
                let (part, other) = if left.is_unknown() { (right, left) } else { (left, right) };
                let rest = self.heap.filter(whole, |heap, _, it| heap.find(part, it).is_none());
                return (self.agrees(part, whole, true) && self.heap.unify(other, rest)).into();
            }
            _ => return Step::Wait,
        };
        self.heap.unify(result, whole).into()
    }
}
