//! Values for an unknown that no goal determines.

use soundstep_notation::Term;
use soundstep_notation::grammar::{Class, SortId, SortKind};
use soundstep_notation::model::Combination;

use super::{Flow, Item, Items, Next, Reason, Solver};
use crate::code::{Op, PremiseId};
use crate::heap::{Head, Kind, Tm, Tms};

impl Solver {
    /// An unknown map or set with the least value that the goals ask of it. With `sure`, only one for which a
    /// larger value could not help.
    pub(super) fn least(&mut self, waiting: &[Item], visible: &[Tm], sure: bool) -> Option<(Tm, Tm)> {
        let mut unknowns = Tms::new();
        for item in waiting.iter().filter(|it| !sure || !matches!(self.op(it.goal), Op::Call(_))) {
            self.heap.unknowns(item.goal, &mut unknowns);
        }
        unknowns.into_iter().find_map(|unknown| {
            let map = match self.heap.signature.shape(self.heap.kind(unknown))? {
                SortKind::Map { .. } => true,
                SortKind::Set(_) => false,
                _ => return None,
            };
            if sure && !self.smaller_is_better(unknown, waiting, visible, None, waiting.len()) {
                return None;
            }
            let mut keys = Tms::new();
            for item in waiting {
                match (self.op(item.goal), &self.heap.parts(item.goal)[..]) {
                    (Op::Within, &[part, whole]) if whole == unknown && !part.is_unknown() => {
                        keys.extend(self.heap.members(part))
                    }
                    (Op::Member, &[key, whole])
                    | (Op::Lookup, &[whole, key, _])
                    | (Op::Extract, &[_, whole, key, ..])
                        if whole == unknown =>
                    {
                        keys.extend(self.heap.key(key).ok());
                    }
                    (Op::Combine(Combination::Union | Combination::Disjoint), &[a, b, whole])
                        if whole == unknown =>
                    {
                        keys.extend(
                            [a, b]
                                .into_iter()
                                .filter(|it| !it.is_unknown())
                                .flat_map(|it| self.heap.members(it)),
                        );
                    }
                    _ => {}
                }
            }
            let item = Item { goal: unknown, premise: PremiseId::NONE };
            let least = match map {
                true => self.map_with_keys(self.heap.kind(unknown), &keys, item, &mut Items::new()),
                false => self.heap.set(&keys).ok()?,
            };
            Some((unknown, least))
        })
    }

    /// Whether every goal that holds of some value of the unknown holds of a smaller one, down to its known bounds.
    fn smaller_is_better(
        &self,
        unknown: Tm,
        waiting: &[Item],
        visible: &[Tm],
        made_by: Option<Tm>,
        depth: usize,
    ) -> bool {
        let inside = |it: Tm| self.heap.occurs(unknown, it);
        let ground = |it: Tm| self.heap.first_unknown(it).is_none();
        let grows = |whole: Tm, goal| {
            whole.is_unknown()
                && depth > 0
                && self.smaller_is_better(whole, waiting, visible, Some(goal), depth - 1)
        };
        let mut others = waiting.iter().filter(|it| Some(it.goal) != made_by && inside(it.goal));
        !visible.iter().any(|&it| inside(it))
            && others.all(|item| match (self.op(item.goal), &self.heap.parts(item.goal)[..]) {
                (Op::Within, &[part, whole]) => {
                    part == unknown || made_by.is_none() && whole == unknown && !part.is_unknown()
                }
                (Op::Member, &[key, whole]) | (Op::Lookup, &[whole, key, _]) => {
                    made_by.is_none() && whole == unknown && ground(key)
                }
                (Op::Absent, &[key, whole]) => whole == unknown && !inside(key),
                (Op::Combine(Combination::Union), &[_, _, whole]) => {
                    whole != unknown && grows(whole, item.goal)
                }
                (Op::Remove | Op::Combine(Combination::Difference), &[left, right, rest]) => {
                    left == unknown && !inside(right) && grows(rest, item.goal)
                }
                _ => false,
            })
    }

    /// Tries values for some unknown of the goals. Where those are not all its values, a failure is undecided.
    pub(super) fn guess(&mut self, waiting: Items, visible: &[Tm], go_on: Next<'_>) -> Flow {
        let (unknown, values, all) = match self.least(&waiting, visible, false) {
            Some((unknown, least)) => (unknown, Tms::from_slice(&[least]), false),
            None => {
                let mut unknowns = Tms::new();
                waiting.iter().for_each(|it| self.heap.unknowns(it.goal, &mut unknowns));
                // The others are results of operations, which follow from these.
                let Some(unknown) = unknowns.into_iter().find(|&it| !self.heap.kind(it).is_any()) else {
                    self.note(Reason::Guess);
                    return Flow::More;
                };
                let (values, all) = self.values(unknown, &waiting, visible.is_empty());
                (unknown, values, all)
            }
        };
        if !all {
            self.note(Reason::Guess);
        }
        self.each(values.len(), |solver, at| {
            if solver.heap.unify(unknown, values[at]) { go_on(solver, waiting.clone()) } else { Flow::More }
        })
    }

    /// An unknown of the goals whose sort is only some constants, with those. To try each is no guess.
    pub(super) fn enumerable(&mut self, waiting: &[Item]) -> Option<(Tm, Tms)> {
        let (mut unknowns, signature) = (Tms::new(), self.heap.signature);
        waiting.iter().for_each(|it| self.heap.unknowns(it.goal, &mut unknowns));
        unknowns.into_iter().find_map(|unknown| {
            let SortKind::Terms { productions, includes } = signature.shape(self.heap.kind(unknown))? else {
                return None;
            };
            let constants = productions.iter().all(|it| signature.forms[it.index()].slots.is_empty());
            (constants && includes.is_empty())
                .then(|| (unknown, productions.iter().map(|it| self.blank(it.0)).collect()))
        })
    }

    /// How an unknown may start, most general first, and whether that is every way. Where the goals are `alone`,
    /// one fresh name stands for all that they do not mention.
    fn values(&mut self, unknown: Tm, waiting: &[Item], alone: bool) -> (Tms, bool) {
        let (kind, signature) = (self.heap.kind(unknown), self.heap.signature);
        let goals: Tms = waiting.iter().map(|it| it.goal).chain(self.globals()).collect();
        let Some(sort) = signature.sort(kind).filter(|_| kind.depth == 0) else {
            return ((0..3).map(|length| self.heap.unknown_list(kind, length)).collect(), false);
        };
        let (mut atoms, mut nodes, mut all) = (Tms::new(), Tms::new(), true);
        let of_context = |op: &Op| match op {
            Op::Is(subset, _) => signature.grammar.subset(*subset).hole.is_some(),
            other => matches!(other, Op::Plug(_)),
        };
        if waiting.iter().any(|it| of_context(self.op(it.goal)) && self.heap.parts(it.goal)[0] == unknown) {
            atoms.push(self.heap.make(Head::Hole, &[]));
        }
        for sort in signature.grammar.included(sort) {
            let shape = &signature.grammar.sort(sort).kind;
            all &= matches!(shape, SortKind::Terms { .. })
                || alone && matches!(shape, SortKind::Name { .. } | SortKind::Address);
            match shape {
                SortKind::Name { .. } | SortKind::Address => {
                    let fresh = self.heap.fresh(Kind::of(sort));
                    self.make_fresh(fresh, &goals);
                    atoms.push(fresh);
                    if let SortKind::Name { literals, .. } = shape {
                        atoms.extend(literals.iter().map(|it| self.heap.name(sort, &it.as_str().into())));
                    }
                    goals.iter().for_each(|&it| self.heap.free_names(sort, it, &mut atoms));
                }
                SortKind::Int | SortKind::Nat => {
                    let near = waiting
                        .iter()
                        .flat_map(|it| self.heap.parts(it.goal))
                        .filter_map(|it| self.heap.small(it));
                    let numbers: Vec<i64> =
                        [0, 1].into_iter().chain(near.flat_map(|it| [it, it + 1, it - 1])).collect();
                    for number in numbers {
                        let number = self.heap.integer(number);
                        atoms.extend((!atoms.contains(&number)).then_some(number));
                    }
                }
                SortKind::Text => atoms.push(self.heap.import(&Term::Text("".into()))),
                SortKind::Map { .. } => atoms.push(self.heap.make(Head::Map, &[])),
                SortKind::Set(_) => atoms.push(self.heap.make(Head::Set, &[])),
                SortKind::Terms { productions, .. } => {
                    nodes.extend(productions.iter().map(|it| self.blank(it.0)))
                }
            }
        }
        nodes.sort_by_key(|&it| self.heap.kids(it).len());
        atoms.extend(nodes);
        (atoms, all)
    }

    /// A production with an unknown for each child.
    pub fn blank(&mut self, production: u32) -> Tm {
        let kids: Tms = self.heap.signature.forms[production as usize]
            .slots
            .iter()
            .map(|&it| self.heap.fresh(it))
            .collect();
        self.heap.make(Head::Node(production), &kids)
    }

    /// Gives each unknown of a term that no goal constrains the most general value: a fresh name where one may
    /// stand, and otherwise a smallest term.
    pub fn fill(&mut self, term: Tm) -> Option<Tm> {
        loop {
            let unknown = match self.heap.settle(term) {
                Ok(term) => return Some(term),
                Err(unknown) => unknown,
            };
            let kind = self.heap.kind(unknown);
            let value = match self.heap.signature.sort(kind) {
                _ if kind.depth > 0 => self.heap.make(Head::List, &[]),
                Some(sort) => (0..8).find_map(|depth| self.smallest(sort, depth, term))?,
                None => return None,
            };
            if !self.heap.unify(unknown, value) {
                return None;
            }
        }
    }

    /// A term of the sort that is at most so deep.
    fn smallest(&mut self, sort: SortId, depth: u32, besides: Tm) -> Option<Tm> {
        let grammar = &self.heap.signature.grammar;
        let mut sorts = grammar.included(sort);
        sorts.sort_by_key(|&it| !matches!(grammar.sort(it).kind, SortKind::Name { .. }));
        sorts.into_iter().find_map(|sort| match &grammar.sort(sort).kind {
            SortKind::Name { .. } | SortKind::Address => {
                let fresh = self.heap.fresh(Kind::of(sort));
                self.make_fresh(fresh, &[besides]).then_some(fresh)
            }
            SortKind::Int | SortKind::Nat => Some(self.heap.integer(0)),
            SortKind::Text => Some(self.heap.import(&Term::Text("".into()))),
            SortKind::Map { .. } => Some(self.heap.make(Head::Map, &[])),
            SortKind::Set(_) => Some(self.heap.make(Head::Set, &[])),
            SortKind::Terms { productions, .. } => productions.iter().find_map(|&production| {
                let mut child = |class: Class, list| match list {
                    true => Some(self.heap.make(Head::List, &[])),
                    false => self.smallest(class.sort, depth.checked_sub(1)?, besides),
                };
                let kids = grammar.production(production).slots.iter().map(|it| child(it.class, it.list));
                kids.collect::<Option<Tms>>().map(|kids| self.heap.make(Head::Node(production.0), &kids))
            }),
        })
    }
}
