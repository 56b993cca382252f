//! Terms drawn from the grammar alone.

use smallvec::SmallVec;
use soundstep_engine::code::Shape;
use soundstep_engine::heap::{Head, Kind, Tm, Tms};
use soundstep_harness::Draw;
use soundstep_notation::Term;
use soundstep_notation::grammar::{Class, ProductionId, SortId, SortKind, SubsetId};

use super::derive::Deriver;
use super::style::Numbers;

/// How far below size 0 a term may go before the grammar is taken to have no small term.
const OVERSHOOT: i32 = -12;

#[derive(Clone, Copy)]
enum Start {
    Atom(SortId),
    Node(ProductionId),
}

impl Deriver<'_, '_> {
    /// A name or an address, from a small stock.
    pub fn atom(&mut self, sort: SortId) -> Tm {
        let heap = &mut self.solver.heap;
        match &heap.signature.grammar.sort(sort).kind {
            SortKind::Address => {
                heap.make(Head::Address(sort.0 as u8, self.input.below(self.style.names) as u32), &[])
            }
            SortKind::Name { literals, .. } if !literals.is_empty() && self.input.chance(12) => {
                heap.name(sort, &literals[self.input.below(literals.len())].as_str().into())
            }
            _ => heap.made_up(sort, false, self.input.below(self.style.names)),
        }
    }

    /// A name for a use: mostly one that is bound here, or that the case has already.
    fn used_name(&mut self, sort: SortId) -> Tm {
        let heap = &self.solver.heap;
        let mut near: Tms =
            self.binders.iter().copied().filter(|&it| heap.atom_sort(it) == Some(sort)).collect();
        if near.is_empty() && self.open && self.root != Tm::NONE {
            heap.free_names(sort, self.root, &mut near);
        }
        match self.input.pick(&near) {
            Some(&name) if !self.input.chance(if self.binders.is_empty() { 30 } else { 4 }) => name,
            _ => self.atom(sort),
        }
    }

    pub fn number(&mut self, signed: bool) -> Tm {
        let number = if self.style.numbers == Numbers::Rising && !self.input.chance(10) {
            self.last_number += 2;
            self.last_number
        } else if self.style.numbers == Numbers::Bits {
            self.input.below(2) as i64
        } else {
            match self.input.below(12) {
                small @ 0..=7 => [0, 1, 0, 1, 2, 2, 3, 0][small],
                8 if signed => -1,
                _ => self.input.below(self.last_number as usize + 6) as i64,
            }
        };
        self.solver.heap.integer(number)
    }

    pub fn length(&mut self, size: i32) -> usize {
        if size <= 0 { 0 } else { self.input.between(0, self.style.longest.min(size as usize)) }
    }

    /// A ground term of this kind, of about this many nodes.
    pub fn of_kind(&mut self, kind: Kind, size: i32) -> Option<Tm> {
        let sort = self.solver.heap.signature.sort(kind)?;
        self.of_class(Class { sort, subset: None }, kind.depth, size)
    }

    pub fn of_class(&mut self, class: Class, depth: u8, size: i32) -> Option<Tm> {
        if size < OVERSHOOT {
            return None;
        }
        if depth > 0 {
            let length = if size > 12 { self.input.between(1, size as usize / 3) } else { self.length(size) };
            let each = size / length.max(1) as i32;
            let elements =
                (0..length).map(|_| self.of_class(class, depth - 1, each)).collect::<Option<Tms>>()?;
            return Some(self.solver.heap.make(Head::List, &elements));
        }
        match class.subset {
            Some(subset) => self.of_subset(subset, size),
            None => self.of_sort(class.sort, size),
        }
    }

    fn of_sort(&mut self, sort: SortId, size: i32) -> Option<Tm> {
        let grammar = &self.solver.heap.signature.grammar;
        let mut starts = SmallVec::<[(Start, u32); 16]>::new();
        for each in grammar.included(sort) {
            match &grammar.sort(each).kind {
                SortKind::Terms { productions, .. } => starts
                    .extend(productions.iter().map(|&it| (Start::Node(it), self.style.weight(it.0 + 1000)))),
                // An address in a program, or a variable that nothing binds, is seldom of any use.
                SortKind::Address if each != sort => starts.push((Start::Atom(each), 1)),
                SortKind::Name { .. } if each != sort && self.plan.bound[each.index()] => {
                    let inside = self.binders.iter().any(|&it| self.solver.heap.atom_sort(it) == Some(each));
                    starts.push((
                        Start::Atom(each),
                        if inside {
                            32
                        } else if self.open {
                            8
                        } else {
                            0
                        },
                    ));
                }
                _ => starts.push((Start::Atom(each), 8)),
            }
        }
        let height =
            |start: Start| if let Start::Node(it) = start { self.plan.heights[it.index()] } else { 0 };
        let lowest = starts.iter().filter(|it| it.1 > 0).map(|it| height(it.0)).min().unwrap_or(0);
        for (start, weight) in &mut starts {
            *weight *= match (height(*start) <= lowest, size) {
                (true, ..=3) => 8,
                (true, _) => 1,
                (false, ..=1) => {
                    u32::from(size > -2 && height(*start) == 1 && self.plan.main_sorts[sort.index()])
                }
                (false, _) => 8,
            };
        }
        match self.input.weighted(&starts).or(starts.first().map(|it| it.0))? {
            Start::Node(production) => self.of_production(production, size),
            Start::Atom(atom) => self.of_atom(atom, atom != sort, size),
        }
    }

    fn of_atom(&mut self, sort: SortId, used: bool, size: i32) -> Option<Tm> {
        Some(match self.solver.heap.signature.grammar.sort(sort).kind {
            SortKind::Name { .. } | SortKind::Address if used || self.root != Tm::NONE => {
                self.used_name(sort)
            }
            SortKind::Name { .. } | SortKind::Address => self.atom(sort),
            SortKind::Int => self.number(true),
            SortKind::Nat => self.number(false),
            SortKind::Text => {
                self.solver.heap.import(&Term::Text(["", "a", "b", "ab"][self.input.below(4)].into()))
            }
            SortKind::Set(member) => {
                let members = self.of_class(member, 1, size.clamp(1, 4))?;
                self.solver.heap.set(&self.solver.heap.parts(members)).ok()?
            }
            SortKind::Map { key, value } => {
                let keys = self.keys(key)?;
                let each = size / keys.len().max(1) as i32;
                let entries = keys
                    .into_iter()
                    .map(|key| Some((key, self.of_class(value, 0, each)?)))
                    .collect::<Option<Vec<_>>>()?;
                self.solver.heap.map(&entries)
            }
            SortKind::Terms { .. } => return None,
        })
    }

    /// The keys of a new map or set.
    pub fn keys(&mut self, class: Class) -> Option<Tms> {
        let count = if self.style.size <= 1 { 0 } else { [0, 1, 1, 2, 2, 2, 3, 3][self.input.below(8)] };
        let key = |at: usize| match self.solver.heap.signature.grammar.sort(class.sort).kind {
            SortKind::Address => {
                Some(self.solver.heap.make(Head::Address(class.sort.0 as u8, at as u32), &[]))
            }
            SortKind::Name { .. } if self.input.chance(15) => Some(self.atom(class.sort)),
            SortKind::Name { .. } => Some(self.solver.heap.made_up(class.sort, false, at)),
            _ => self.of_class(class, 0, 2).and_then(|it| self.solver.heap.key(it).ok()),
        };
        (0..count).map(key).collect()
    }

    fn of_production(&mut self, id: ProductionId, size: i32) -> Option<Tm> {
        let production = self.solver.heap.signature.grammar.production(id);
        let main = |class: Class| self.plan.main_sorts[class.sort.index()];
        let mut left = (size - 1, production.slots.iter().filter(|it| main(it.class)).count() as i32);
        let mut kids: Tms = production.slots.iter().map(|_| Tm::NONE).collect();
        // Binding occurrences come first, so that their scopes can use them.
        let binds = |at: &usize| production.bindings.iter().any(|it| it.names == *at);
        for at in (0..kids.len()).filter(binds).chain((0..kids.len()).filter(|it| !binds(it))) {
            let slot = &production.slots[at];
            let share = if self.plan.main_sorts[slot.class.sort.index()] {
                self.share(&mut left)
            } else {
                (size - 1).min(3).max(size.min(1) - i32::from(!slot.list))
            };
            let outer = self.binders.len();
            for binding in
                production.bindings.iter().filter(|it| it.scope == at && kids[it.names] != Tm::NONE)
            {
                let mut names = Tms::new();
                self.solver.heap.free_names(binding.sort, kids[binding.names], &mut names);
                self.binders.extend(names);
            }
            let bare = matches!(
                self.solver.heap.signature.grammar.sort(slot.class.sort).kind,
                SortKind::Name { .. }
            ) && !slot.list;
            let kid = match bare {
                true if binds(&at) => Some(self.atom(slot.class.sort)),
                true => Some(self.used_name(slot.class.sort)),
                false => self.of_class(slot.class, slot.list.into(), share),
            };
            self.binders.truncate(outer);
            kids[at] = kid?;
        }
        Some(self.solver.heap.make(Head::Node(id.0), &kids))
    }

    /// Takes one part's share from a size that is left for so many parts.
    pub fn share(&mut self, (size, parts): &mut (i32, i32)) -> i32 {
        let share = match *parts {
            ..=1 => *size,
            _ if *size <= *parts => (*size).min(1),
            _ => {
                self.input.between(1, (2 * (*size - 1) / *parts).clamp(1, *size - *parts + 1) as usize) as i32
            }
        };
        (*size, *parts) = (*size - share.max(0), *parts - 1);
        share
    }

    pub fn of_subset(&mut self, subset: SubsetId, size: i32) -> Option<Tm> {
        let shapes = &self.solver.code.subsets[subset.0 as usize].shapes;
        let weight = |shape: &Shape| match shape {
            Shape::Node(..) | Shape::Plug(..) => u32::from(size > 1) * 8 + u32::from(size > -2),
            _ => {
                if size > 3 {
                    4
                } else {
                    64
                }
            }
        };
        let options: SmallVec<[_; 16]> = shapes.iter().map(|it| (it, weight(it))).collect();
        let shape = self.input.weighted(&options).or(shapes.first()).filter(|_| size >= OVERSHOOT)?;
        self.of_shape(shape, size)
    }

    fn of_shape(&mut self, shape: &'static Shape, size: i32) -> Option<Tm> {
        match shape {
            Shape::Class(_, Some(subset)) => self.of_subset(*subset, size - 1),
            Shape::Class(kind, None) => self.of_kind(*kind, size),
            Shape::Const(term) => Some(*term),
            Shape::Hole => Some(self.solver.heap.make(Head::Hole, &[])),
            Shape::Node(head, kids, _) => {
                let each = (size - 1).min((size - 1) / kids.len().clamp(1, 2) as i32);
                let kids = kids.iter().map(|it| self.of_shape(it, each)).collect::<Option<Tms>>()?;
                Some(self.solver.heap.make(*head, &kids))
            }
            Shape::List(shapes, _) => {
                let mut elements = Tms::new();
                for (shape, repeats) in shapes {
                    for _ in 0..if *repeats { self.length(size) } else { 1 } {
                        elements.push(self.of_shape(shape, size.min(size / 2))?);
                    }
                }
                Some(self.solver.heap.make(Head::List, &elements))
            }
            Shape::Plug(context, filling) => {
                let (context, filling) =
                    (self.of_subset(*context, size / 2 - 1)?, self.of_shape(filling, size / 2 - 1)?);
                self.solver.heap.plug(context, filling)
            }
        }
    }

    /// A value for an unknown that no rule says anything about.
    pub fn any_value(&mut self, unknown: Tm, size: i32) -> Option<Tm> {
        let kind = self.solver.heap.kind(unknown);
        let main = self.solver.heap.signature.sort(kind).is_some_and(|it| self.plan.main_sorts[it.index()]);
        // A number that stands alone is tried against the others, and is not one of their row.
        let alone = self.root != Tm::NONE
            && !self.root.is_unknown()
            && self.solver.heap.parts(self.root).contains(&unknown);
        if alone
            && matches!(self.solver.heap.signature.shape(kind), Some(SortKind::Int | SortKind::Nat))
            && self.input.chance(70)
        {
            return Some(self.solver.heap.integer(self.input.below(self.last_number as usize + 4) as i64));
        }
        let size = if main { size } else { size.min([1, 1, 1, 2, 3, 4][self.input.below(6)]) };
        self.of_kind(kind, size)
    }

    /// Gives every unknown of a term such a value, from left to right.
    pub fn fill(&mut self, term: Tm, size: i32) -> Option<Tm> {
        let mut unknowns = Tms::new();
        self.solver.heap.unknowns(term, &mut unknowns);
        for unknown in unknowns {
            let value = self.any_value(unknown, size)?;
            self.solver.heap.unify(unknown, value).then_some(())?;
        }
        self.solver.heap.settle(term).ok()
    }
}
