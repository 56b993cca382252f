//! What each goal does without a search.

use num_bigint::BigInt;
use num_traits::Zero;
use soundstep_notation::grammar::SubsetId;
use soundstep_notation::model::{Comparison, Operator};

use super::{Item, Items, Priority, Reason, Solver, Step};
use crate::code::{BodyId, Op, RelationId};
use crate::heap::{Head, Tm, Tms};

/// The most bits that a number may have.
const WIDEST: u64 = 1 << 20;

impl Solver {
    /// Does what the goal allows without a search. If it is done, `made` has the goals that it leaves.
    pub fn attempt(&mut self, item: Item, made: &mut Items) -> Step {
        let op = self.op(item.goal);
        if let Op::Call(relation) = op {
            return self.readiness(*relation, item.goal);
        }
        let args = self.heap.parts(item.goal);
        let known = |at: usize| !args[at].is_unknown();
        match *op {
            Op::Call(_) => Step::Wait,
            Op::Unify => self.heap.unify(args[0], args[1]).into(),
            Op::Differ => self.heap.equal(args[0], args[1]).map_or(Step::Wait, |equal| (!equal).into()),
            Op::Compare(comparison) => self.compare(comparison, args[0], args[1]),
            Op::Is(subset, depth) if known(0) => self.is(subset, depth, item, args[0], made),
            Op::Distinct if known(0) => self.distinct(args[0]),
            Op::Each(body, lists) => self.at_each_position(body, &args, lists, item, made),
            Op::Append => self.append(args[0], args[1], args[2]),
            Op::Plug(subset) => self.plug(subset, args[0], args[1], args[2]),
            Op::Substitute if known(1) => self.substitute(args[0], args[1], args[2]),
            Op::Free(sort) => {
                let Ok(term) = self.heap.settle(args[0]) else { return Step::Wait };
                let mut names = Tms::new();
                self.heap.free_names(sort, term, &mut names);
                self.heap.set(&names).is_ok_and(|set| self.heap.unify(set, args[1])).into()
            }
            Op::Arithmetic(operator) => self.arithmetic(operator, args[0], args[1], args[2]),
            Op::Size => self.size(self.heap.collection(args[0]), args[1]),
            Op::Nth if known(0) && known(1) => {
                let at = self.heap.small(args[1]).and_then(|it| usize::try_from(it - 1).ok());
                let element = at.and_then(|at| self.heap.kids(args[0]).get(at).copied());
                element.is_some_and(|it| self.heap.unify(it, args[2])).into()
            }
            Op::Nth if known(0) => Step::Search(Priority::Listed),
            Op::Is(..) | Op::Distinct | Op::Substitute | Op::Nth => Step::Wait,
            Op::Fresh => (known(0) || self.make_fresh(args[0], &[])).into(),
            Op::Around => Step::Search(Priority::Listed),
            Op::Or(_) => Step::Search(Priority::Partial),
            Op::Not(_) => self.when_ground(&args),
            Op::Collect(..) => self.when_ground(&args[1..]),
            Op::Apply(function) => self.apply(function, &args, item, made),
            Op::ForEach(body, entries) => self.for_each(body, entries, &args, item, made),
            Op::Generalise(..) => {
                let mut unknowns = Tms::new();
                args[1..].iter().for_each(|&it| self.heap.unknowns(it, &mut unknowns));
                let vague = unknowns.iter().any(|&it| !self.is_phrase(it));
                if vague { Step::Wait } else { Step::Search(Priority::InTurn) }
            }
            _ => self.attempt_on_collection(op, &args, item, made),
        }
    }

    #[inline]
    fn readiness(&mut self, relation: RelationId, goal: Tm) -> Step {
        let relation = self.code.relation(relation);
        let args = self.heap.kids(goal);
        let known = |at: usize| args.get(at).is_none_or(|&it| !self.heap.walk(it).is_unknown());
        if let Some(order) = relation.order {
            // Where no rule says that a term is below itself, the rules that show it should be counted.
            let stated = order.reflexivity.is_some() || !known(order.low);
            if order.reflexive && stated && self.heap.identical(args[order.low], args[order.high]) {
                self.applied(order.reflexivity);
                return Step::Done;
            }
            if !known(order.low) || !known(order.high) {
                return Step::Wait;
            }
        } else if args.get(relation.subject).is_some_and(|&it| self.heap.collection(it).is_unknown()) {
            // The sort of the unknown may leave just one axiom, and then nothing is being guessed.
            let args = self.heap.parts(goal);
            let mut fitting =
                relation.ways.iter().map(|it| self.code.body(it.body)).filter(|it| self.may_enter(it, &args));
            return match (fitting.next(), fitting.next()) {
                (None, _) => Step::Fail,
                (Some(body), None) if body.goals.is_empty() => Step::Search(Priority::Ready),
                _ => Step::Wait,
            };
        }
        // Some other goal may be about to finish the subject.
        let whole = relation.order.is_some()
            || args.get(relation.subject).is_none_or(|&it| self.heap.first_unknown(it).is_none());
        let inputs = &args[..relation.subject.min(args.len())];
        Step::Search(if !whole || !(0..relation.subject).all(known) {
            Priority::Partial
        } else if relation.order.is_some() || inputs.iter().all(|&it| self.heap.first_unknown(it).is_none()) {
            Priority::Ready
        } else {
            Priority::Outlined
        })
    }

    /// Whether these terms are ground, and the globals are in place.
    pub(super) fn all_ground(&mut self, terms: &[Tm]) -> bool {
        self.remembers && terms.iter().all(|&it| self.heap.settle(it).is_ok())
    }

    fn when_ground(&mut self, terms: &[Tm]) -> Step {
        if self.all_ground(terms) { Step::Search(Priority::Ready) } else { Step::Wait }
    }

    fn compare(&mut self, comparison: Comparison, left: Tm, right: Tm) -> Step {
        if left != right && (left.is_unknown() || right.is_unknown()) {
            return Step::Wait;
        }
        let order = match (self.heap.small(left), self.heap.small(right)) {
            (Some(left), Some(right)) => left.cmp(&right),
            _ if left == right => std::cmp::Ordering::Equal,
            _ => match self.heap.number(left).zip(self.heap.number(right)) {
                Some((left, right)) => left.cmp(&right),
                None => return Step::Fail,
            },
        };
        Step::from(match comparison {
            Comparison::Less => order.is_lt(),
            Comparison::AtMost => order.is_le(),
            Comparison::Greater => order.is_gt(),
            Comparison::AtLeast => order.is_ge(),
        })
    }

    fn is(&mut self, subset: SubsetId, depth: u8, item: Item, term: Tm, made: &mut Items) -> Step {
        match self.heap.settle(term) {
            Ok(term) => self.all_in(subset, depth, term).into(),
            Err(_) if depth > 0 => {
                let head = self.code.goal_head(&Op::Is(subset, depth - 1));
                for element in self.heap.parts(term) {
                    made.push(Item { goal: self.heap.make_open(head, &[element]), ..item });
                }
                Step::Done
            }
            Err(_) => match self.ways(item.goal)[..] {
                [] => Step::Fail,
                [way] => self.take(item, way, made).into(),
                _ => Step::Wait,
            },
        }
    }

    fn distinct(&mut self, list: Tm) -> Step {
        let mut elements = self.heap.parts(list);
        if elements.iter().all(|&it| it.is_ground() && !self.heap.has_binder(it)) {
            elements.sort_unstable();
            return elements.windows(2).all(|it| it[0] != it[1]).into();
        }
        // It stays even where it has one element, as it marks an unknown name as fresh.
        let mut step = if elements.iter().any(|it| it.is_unknown()) { Step::Wait } else { Step::Done };
        for (at, &one) in elements.iter().enumerate() {
            for &other in &elements[..at] {
                let equal = if one != other && (one.is_unknown() || other.is_unknown()) {
                    None
                } else {
                    self.heap.equal(one, other)
                };
                match equal {
                    Some(true) => return Step::Fail,
                    Some(false) => {}
                    None => step = Step::Wait,
                }
            }
        }
        step
    }

    fn at_each_position(
        &mut self,
        body: BodyId,
        args: &Tms,
        lists: usize,
        item: Item,
        made: &mut Items,
    ) -> Step {
        let Some(&known) = args[..lists].iter().find(|it| !it.is_unknown()) else { return Step::Wait };
        let length = self.heap.kids(known).len();
        let mut whole = Tms::new();
        for &list in &args[..lists] {
            let list = self.heap.walk(list);
            if list.is_unknown() {
                let elements = self.heap.unknown_list(self.heap.kind(list), length);
                if !self.heap.unify(list, elements) {
                    return Step::Fail;
                }
            } else if self.heap.head(list) != Head::List || self.heap.kids(list).len() != length {
                return Step::Fail;
            }
            whole.push(self.heap.walk(list));
        }
        let (body, mut here) = (self.code.body(body), args.clone());
        for position in 0..length {
            for (element, &list) in here.iter_mut().zip(&whole) {
                *element = self.heap.kids(list)[position];
            }
            let Some(base) = self.enter(body, &here) else { return Step::Fail };
            self.spawn(&body.goals, base, item.premise, made);
        }
        Step::Done
    }

    fn append(&mut self, front: Tm, back: Tm, whole: Tm) -> Step {
        let length = |list: Tm| (!list.is_unknown()).then(|| self.heap.kids(list).len());
        match (length(front), length(back), length(whole)) {
            (Some(front_length), _, Some(_)) => {
                self.split_list(front, back, whole, Some(front_length)).into()
            }
            (_, Some(back_length), Some(all)) => {
                self.split_list(front, back, whole, all.checked_sub(back_length)).into()
            }
            (Some(_), Some(_), None) => {
                let mut elements = self.heap.parts(front);
                elements.extend(self.heap.parts(back));
                // A search that lists ever longer lists must run out of budget before it runs out of memory.
                self.charge(elements.len() as u64 / 16);
                let joined = self.heap.make(Head::List, &elements);
                self.heap.unify(joined, whole).into()
            }
            (Some(0), None, None) => self.heap.unify(back, whole).into(),
            (None, Some(0), None) => self.heap.unify(front, whole).into(),
            // A judgment that ran first might list every list, where there are only so many splits.
            (None, None, Some(_)) => Step::Search(Priority::Ready),
            _ => Step::Wait,
        }
    }

    pub(super) fn split_list(&mut self, front: Tm, back: Tm, whole: Tm, at: Option<usize>) -> bool {
        let elements = self.heap.parts(whole);
        let Some(halves) = at.and_then(|at| elements.split_at_checked(at)) else { return false };
        [(front, halves.0), (back, halves.1)].into_iter().all(|(list, elements)| {
            let half = self.heap.make_open(Head::List, elements);
            let half = self.heap.settle(half).unwrap_or(half);
            self.heap.unify(list, half)
        })
    }

    fn plug(&mut self, subset: Option<SubsetId>, context: Tm, filling: Tm, whole: Tm) -> Step {
        match (self.heap.settle(context), self.heap.settle(whole)) {
            (Ok(context), _) => match self.heap.settle(filling) {
                // Once the filling is known, the whole can be built in one go.
                Err(_) if whole.is_unknown() => Step::Search(Priority::Last),
                filling_known => {
                    let plugged = self.heap.plug(context, filling_known.unwrap_or(filling));
                    plugged.is_some_and(|it| self.heap.unify(it, whole)).into()
                }
            },
            (Err(_), Ok(_)) if subset.is_some() => Step::Search(Priority::Ready),
            _ => Step::Wait,
        }
    }

    /// The entries of a list of pairs, if the keys are known.
    pub fn pairs(&mut self, list: Tm) -> Option<smallvec::SmallVec<[(Tm, Tm); 4]>> {
        let pairs = self.heap.parts(list).into_iter().map(|pair| {
            let &[key, value] = (!pair.is_unknown()).then(|| self.heap.kids(pair))? else { return None };
            Some((self.heap.key(key).ok()?, self.heap.settle(value).unwrap_or(self.heap.walk(value))))
        });
        pairs.collect()
    }

    fn substitute(&mut self, term: Tm, pairs: Tm, result: Tm) -> Step {
        let Some(pairs) = self.pairs(pairs) else { return Step::Wait };
        let term = self.heap.settle(term).unwrap_or(term);
        if term.is_unknown() && self.heap.kind(term).is_any() {
            return Step::Wait;
        }
        // What an unknown becomes might hold a name that is being replaced, or one that a binder would capture.
        let safe = pairs.iter().all(|&(name, new)| {
            let loose = new.is_unknown() && self.heap.kind(new).is_any();
            match term.is_ground() {
                true => new.is_ground() || !loose && !self.heap.has_binder(term),
                false => self.heap.is_general(name) && !loose,
            }
        });
        if !safe {
            return Step::Wait;
        }
        let replaced = self.heap.substitute(term, &pairs);
        if std::mem::take(&mut self.heap.unsure) {
            Step::Wait
        } else {
            self.heap.unify(replaced, result).into()
        }
    }

    fn arithmetic(&mut self, operator: Operator, left: Tm, right: Tm, result: Tm) -> Step {
        let (operator, a, b, unknown) =
            match (left.is_unknown(), right.is_unknown(), result.is_unknown(), operator) {
                (false, false, ..) => (operator, left, right, result),
                (true, false, false, Operator::Add) => (Operator::Subtract, result, right, left),
                (false, true, false, Operator::Add) => (Operator::Subtract, result, left, right),
                (true, false, false, Operator::Subtract) => (Operator::Add, result, right, left),
                (false, true, false, Operator::Subtract) => (Operator::Subtract, left, result, right),
                _ => return Step::Wait,
            };
        let Some((a, b)) = self.heap.number(a).zip(self.heap.number(b)) else { return Step::Fail };
        let value: BigInt = match operator {
            Operator::Divide | Operator::Remainder if b.is_zero() => return Step::Fail,
            _ if a.bits() + b.bits() > WIDEST => {
                self.note(Reason::Size);
                return Step::Fail;
            }
            Operator::Add => a + b,
            Operator::Subtract => a - b,
            Operator::Multiply => a * b,
            Operator::Divide => a / b,
            Operator::Remainder => a % b,
            Operator::Min => a.min(b),
            Operator::Max => a.max(b),
        };
        let value = self.heap.big(value);
        self.heap.unify(value, unknown).into()
    }

    fn size(&mut self, collection: Tm, size: Tm) -> Step {
        if !collection.is_unknown() {
            let count =
                self.heap.integer((self.heap.kids(collection).len() / self.heap.stride(collection)) as i64);
            return self.heap.unify(count, size).into();
        }
        match self.heap.small(size).filter(|_| self.heap.kind(collection).depth > 0) {
            Some(..0) => Step::Fail,
            Some(length @ ..1024) => {
                let list = self.heap.unknown_list(self.heap.kind(collection), length as usize);
                self.heap.unify(collection, list).into()
            }
            _ => Step::Wait,
        }
    }
}
