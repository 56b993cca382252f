//! Subsets and evaluation contexts, on ground terms.

use std::ops::Range;

use smallvec::SmallVec;
use soundstep_notation::grammar::SubsetId;

use super::Solver;
use super::ways::Ways;
use crate::code::{Op, Shape, Split};
use crate::heap::{Head, Tm, deeper};

/// A part of some term, and the way to it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Place {
    term: Tm,
    /// The place that it is a child of, and which child.
    parent: Option<(u32, u32)>,
}

/// The patterns still to be matched inside the hole of the one at hand, innermost last.
type Inside = [&'static Shape];

/// Some places.
type Found = SmallVec<[u32; 64]>;

impl Solver {
    /// Whether a ground term, or each element so many lists deep, is in a subset.
    pub fn all_in(&mut self, subset: SubsetId, depth: u8, term: Tm) -> bool {
        if depth > 0 {
            return self.heap.parts(term).into_iter().all(|it| self.all_in(subset, depth - 1, it));
        }
        self.is_in(subset, term)
    }

    #[inline(always)]
    fn is_in(&mut self, subset: SubsetId, term: Tm) -> bool {
        let (bit, facts) = (1u32.checked_shl(subset.0).unwrap_or(0), self.heap.facts(term));
        if facts.tested & bit != 0 { facts.member & bit != 0 } else { self.test_subset(subset, bit, term) }
    }

    fn test_subset(&mut self, subset: SubsetId, bit: u32, term: Tm) -> bool {
        // A subset that comes back to the same term adds nothing by that.
        self.heap.facts(term).tested |= bit;
        let member = deeper(|| self.likely_shapes(subset, term).any(|shape| self.has_shape(shape, term)));
        self.heap.facts(term).member |= if member { bit } else { 0 };
        member
    }

    /// The alternatives of a subset, less most of those that the term does not start like.
    #[inline(always)]
    fn likely_shapes(&mut self, subset: SubsetId, term: Tm) -> impl Iterator<Item = &'static Shape> + use<> {
        let (subset, has) = (&self.code.subsets[subset.0 as usize], self.heap.facts(term).features);
        subset.shapes.iter().zip(&subset.features).filter(move |it| it.1 & !has == 0).map(|it| it.0)
    }

    #[inline(always)]
    fn has_shape(&mut self, shape: &'static Shape, term: Tm) -> bool {
        match shape {
            Shape::Class(kind, subset) => {
                self.heap.admit(*kind, term) && subset.is_none_or(|it| self.is_in(it, term))
            }
            Shape::Const(constant) => *constant == term,
            Shape::Node(head, ..) if self.heap.head(term) != *head => false,
            _ => self.has_parts(shape, term),
        }
    }

    fn has_parts(&mut self, shape: &'static Shape, term: Tm) -> bool {
        match shape {
            Shape::Class(..) | Shape::Const(_) => self.has_shape(shape, term),
            Shape::Hole => self.heap.head(term) == Head::Hole,
            Shape::Node(_, kids, _) => {
                for (at, kid) in kids.iter().enumerate() {
                    if !self.has_shape(kid, self.heap.kids(term)[at]) {
                        return false;
                    }
                }
                true
            }
            Shape::List(shapes, _) => self.have_shapes(shapes, &self.heap.parts(term)),
            Shape::Plug(context, filling) => self
                .split(*context, term)
                .any(|at| self.has_shape(filling, self.places[self.holes[at] as usize].term)),
        }
    }

    fn have_shapes(&mut self, shapes: &'static [(Shape, bool)], terms: &[Tm]) -> bool {
        let Some(((shape, repeats), rest)) = shapes.split_first() else { return terms.is_empty() };
        if !repeats {
            return terms.first().is_some_and(|&it| self.has_shape(shape, it))
                && self.have_shapes(rest, &terms[1..]);
        }
        let most = terms.iter().take_while(|&&it| self.has_shape(shape, it)).count();
        (0..=most).rev().any(|count| self.have_shapes(rest, &terms[count..]))
    }

    /// The places where the context's hole may be in `whole`, around something like the goal's `filling`.
    pub(super) fn holes(&mut self, goal: Tm, context: SubsetId, whole: Tm, filling: Tm) -> Ways {
        let (mut ways, goal) = (Ways::new(), self.heap.head(goal));
        if self.code.subsets[context.0 as usize].redexes.iter().any(|it| Head::Goal(it.op) == goal) {
            let redexes = self.redexes_in(context, whole);
            ways.extend(self.redexes[redexes].iter().filter(|it| Head::Goal(it.0) == goal).map(|it| it.1));
        } else {
            let holes = self.split(context, whole);
            ways.extend_from_slice(&self.holes[holes]);
        }
        ways.retain(|it| self.heap.may_unify(filling, self.places[*it as usize].term));
        ways
    }

    /// A quick look that is `false` only if no hole of the context has such a redex.
    pub(super) fn may_split(&mut self, split: &Split, args: &[Tm]) -> bool {
        let Some(whole) = self.follow(args[usize::from(split.whole[0])], &split.whole[1..]) else {
            return false;
        };
        !whole.is_ground() || self.redexes_in(split.context, whole).any(|at| self.redexes[at].0 == split.op)
    }

    /// The last term with this head at which the context's hole may be in `whole`.
    pub(crate) fn last_like(&mut self, context: SubsetId, whole: Tm, head: Head) -> Option<Tm> {
        self.split(context, whole)
            .map(|at| self.places[self.holes[at] as usize].term)
            .rfind(|&it| self.heap.head(it) == head)
    }

    /// Which of `holes` are those of the context in `whole`.
    fn split(&mut self, context: SubsetId, whole: Tm) -> Range<usize> {
        if let Some(known) = self.splits.get(&(context, whole)) {
            return known.clone();
        }
        let found = self.find_holes(context, whole);
        let range = self.holes.len()..self.holes.len() + found.len();
        self.holes.extend_from_slice(&found);
        self.splits.insert((context, whole), range.clone());
        range
    }

    /// Which of `redexes` are those of the context in `whole`.
    #[inline]
    fn redexes_in(&mut self, context: SubsetId, whole: Tm) -> Range<usize> {
        self.searched.get(&(context, whole)).cloned().unwrap_or_else(|| self.find_redexes(context, whole))
    }

    fn find_redexes(&mut self, context: SubsetId, whole: Tm) -> Range<usize> {
        let first = self.redexes.len();
        for &place in &self.find_holes(context, whole) {
            let term = self.places[place as usize].term;
            let features = self.heap.facts(term).features;
            for redex in &self.code.subsets[context.0 as usize].redexes {
                if redex.features & !features == 0 && self.has_shape(&redex.shape, term) {
                    self.redexes.push((redex.op, place));
                }
            }
        }
        self.searched.insert((context, whole), first..self.redexes.len());
        first..self.redexes.len()
    }

    #[inline]
    fn find_holes(&mut self, context: SubsetId, whole: Tm) -> Found {
        let mut found = Found::new();
        self.places.push(Place { term: whole, parent: None });
        self.descend_context(context, self.places.len() as u32 - 1, &[], &mut found);
        found
    }

    fn descend_context(&mut self, context: SubsetId, place: u32, inside: &Inside, found: &mut Found) {
        let term = self.places[place as usize].term;
        // Each waiting pattern needs a node of its own, which ends a context that starts with itself.
        if inside.len() <= self.heap.size(term) as usize {
            for shape in self.likely_shapes(context, term) {
                self.descend(shape, place, term, inside, found);
            }
        }
    }

    /// The usual shapes need no call of their own.
    #[inline(always)]
    fn descend(&mut self, shape: &'static Shape, place: u32, term: Tm, inside: &Inside, found: &mut Found) {
        match shape {
            Shape::Hole if inside.is_empty() => found.push(place),
            Shape::Node(head, kids, Some(hole)) if self.heap.head(term) == *head => {
                let beside = |at: usize| at == *hole || self.has_shape(&kids[at], self.heap.kids(term)[at]);
                if (0..kids.len()).all(beside) {
                    let child = self.child(place, term, *hole);
                    match kids[*hole] {
                        Shape::Class(_, Some(context)) => {
                            deeper(|| self.descend_context(context, child, inside, found))
                        }
                        ref inner => self.descend_further(inner, child, inside, found),
                    }
                }
            }
            _ => self.descend_further(shape, place, inside, found),
        }
    }

    fn descend_further(&mut self, shape: &'static Shape, place: u32, inside: &Inside, found: &mut Found) {
        let term = self.places[place as usize].term;
        match shape {
            Shape::Hole => match inside.split_last() {
                Some((next, rest)) => self.descend_further(next, place, rest, found),
                None => found.push(place),
            },
            Shape::Class(_, Some(context)) => deeper(|| self.descend_context(*context, place, inside, found)),
            Shape::Node(head, _, Some(_)) if self.heap.head(term) == *head => {
                self.descend(shape, place, term, inside, found)
            }
            Shape::List(shapes, Some(hole)) => {
                let elements = self.heap.parts(term);
                for at in 0..elements.len() {
                    if self.have_shapes(&shapes[..*hole], &elements[..at])
                        && self.have_shapes(&shapes[hole + 1..], &elements[at + 1..])
                    {
                        let child = self.child(place, term, at);
                        self.descend_further(&shapes[*hole].0, child, inside, found);
                    }
                }
            }
            Shape::Plug(context, filling) => {
                let inside: SmallVec<[_; 2]> = inside.iter().copied().chain([&**filling]).collect();
                deeper(|| self.descend_context(*context, place, &inside, found));
            }
            _ => {}
        }
    }

    #[inline(always)]
    fn child(&mut self, place: u32, term: Tm, child: usize) -> u32 {
        let term = self.heap.kids(term)[child];
        self.places.push(Place { term, parent: Some((place, child as u32)) });
        self.places.len() as u32 - 1
    }

    /// Makes `filling` what stands at the place. Most places then fail some test, so the context is left to a goal.
    pub(super) fn split_at(&mut self, place: u32, context: Tm, filling: Tm) -> Option<Tm> {
        self.heap.unify(filling, self.places[place as usize].term).then(|| {
            let place = self.heap.make_open(Head::Small(place as i32), &[]);
            self.heap.make_open(self.code.goal_head(&Op::Around), &[context, place])
        })
    }

    /// The context around a place that [`split_at`](Self::split_at) named.
    pub(super) fn around(&mut self, place: Tm) -> Tm {
        let mut around = self.heap.make(Head::Hole, &[]);
        let Head::Small(place) = self.heap.head(place) else { return around };
        let mut place = self.places[place as usize];
        while let Some((parent, child)) = place.parent {
            place = self.places[parent as usize];
            around = self.heap.with_child(place.term, child as usize, around);
        }
        around
    }
}
