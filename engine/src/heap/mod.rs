//! Terms with unknowns.
//!
//! A term with no unknown is *ground*. Each ground term is stored once, so that comparing two is comparing
//! two numbers, and what is learnt about one holds wherever it occurs. Other terms are *open*, and last
//! only until the search backs up past them.

mod binders;
mod collections;
mod convert;
mod frozen;
mod head;
mod names;
mod sharing;
mod signature;
mod stack;
mod unify;
mod unknowns;

use std::sync::Arc;

use num_bigint::BigInt;
use smallvec::SmallVec;

pub(crate) use convert::Exported;
pub use head::Head;
pub use names::{NameId, Scope};
pub use sharing::feature;
pub use signature::{Form, Heads, Kind, MOST_SORTS, Signature};
pub use stack::deeper;

/// A term in a [`Heap`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Tm(u32);

/// A few terms.
pub type Tms = SmallVec<[Tm; 8]>;

const OPEN: u32 = 1 << 30;
const UNKNOWN: u32 = 2 << 30;

impl Tm {
    /// No term.
    pub const NONE: Self = Self(u32::MAX);

    /// Whether it is stored once. An open term whose unknowns have all been found is not, until it is
    /// [settled](Heap::settle).
    #[inline]
    pub fn is_ground(self) -> bool {
        self.0 < OPEN
    }

    /// Whether it is an unknown, found or not.
    #[inline]
    pub fn is_unknown(self) -> bool {
        self.0 >= UNKNOWN
    }

    /// The unknown with this number.
    #[inline]
    pub fn unknown(number: u32) -> Self {
        Self(UNKNOWN | number)
    }

    /// Its number among terms like it. A lower one is older.
    #[inline]
    pub fn index(self) -> usize {
        (self.0 & (OPEN - 1)) as usize
    }
}

const BINDER: u8 = 1;
const HOLE: u8 = 2;
const SLOT: u8 = 4;

#[derive(Debug, Clone, Copy)]
struct Shape {
    head: Head,
    start: u32,
    len: u32,
}

#[derive(Debug, Clone, Copy)]
struct Open {
    shape: Shape,
    /// The ground term that it has been seen to become, or itself.
    settled: Tm,
}

/// A ground term, with what is known about it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Ground {
    shape: Shape,
    /// Its free names; see [`names`].
    names: u64,
    /// Its [features](feature).
    pub features: u64,
    /// Its nodes, counted as a tree.
    size: u32,
    /// One more than its highest address.
    addresses: u32,
    flags: u8,
    start: signature::Start,
    /// The first terms of which it is the youngest child, or 0; see [`sharing`].
    parents: [u32; 2],
    /// For the first subsets: whether it has been tested, and whether it is in.
    pub tested: u32,
    pub member: u32,
    /// If it is a goal, its entry among the remembered answers, from 1.
    pub entry: u32,
}

/// An unknown: what it may become, and what it has become.
#[derive(Debug, Clone, Copy)]
pub struct Cell {
    value: Tm,
    kind: Kind,
}

impl Cell {
    /// An unknown of this kind, not yet found.
    pub fn new(kind: Kind) -> Self {
        Self { value: Tm::NONE, kind }
    }
}

/// A point to which the search can back up.
#[derive(Debug, Clone, Copy)]
pub struct Mark {
    cells: u32,
    trail: u32,
    settled: u32,
    open: u32,
    kids: u32,
    scope: Scope,
}

impl Mark {
    /// Whether the unknown was made before this point.
    pub fn has(&self, unknown: Tm) -> bool {
        unknown.index() < self.cells as usize
    }
}

/// All the terms of one search.
#[derive(Debug, Clone)]
pub struct Heap {
    /// The grammar.
    pub signature: &'static Signature,
    ground: Vec<Ground>,
    ground_kids: Vec<Tm>,
    index: sharing::Index,
    open: Vec<Open>,
    open_kids: Vec<Tm>,
    cells: Vec<Cell>,
    /// Each unknown that was changed, with the kind that it had.
    trail: Vec<(u32, Kind)>,
    /// Each open term that was settled.
    settled: Vec<Tm>,
    visits: unknowns::Visits,
    bigs: Vec<BigInt>,
    texts: Vec<Arc<str>>,
    names: names::Names,
    /// The names that a newly opened binder must keep clear of.
    pub scope: Scope,
    /// Set when two binders could not be compared, so that a failure to unify means nothing.
    pub unsure: bool,
}

impl Heap {
    /// An empty heap.
    pub fn new(signature: &'static Signature) -> Self {
        Self {
            signature,
            ground: Vec::new(),
            ground_kids: Vec::new(),
            index: sharing::Index::default(),
            open: Vec::new(),
            open_kids: Vec::new(),
            cells: Vec::new(),
            trail: Vec::new(),
            settled: Vec::new(),
            visits: unknowns::Visits::default(),
            bigs: Vec::new(),
            texts: Vec::new(),
            names: names::Names::new(signature.grammar.sorts.len()),
            scope: Scope::EMPTY,
            unsure: false,
        }
    }

    /// Forgets every term but those of `base`, of which this heap began as a copy.
    pub fn reset(&mut self, base: &Self) {
        if self.ground.capacity() > 1 << 17 || self.names.len() > 1 << 14 {
            *self = base.clone();
            return;
        }
        self.ground.clone_from(&base.ground);
        self.ground_kids.truncate(base.ground_kids.len());
        self.index.reset(&base.index);
        self.open.clear();
        self.open_kids.clear();
        self.cells.clear();
        self.trail.clear();
        self.settled.clear();
        self.visits = unknowns::Visits::default();
        self.bigs.truncate(base.bigs.len());
        self.texts.truncate(base.texts.len());
        self.names.reset(&base.names);
        (self.scope, self.unsure) = (Scope::EMPTY, false);
    }

    /// How many words the ground terms take.
    pub fn load(&self) -> usize {
        self.ground.len() * size_of::<Ground>() / 4 + self.ground_kids.len()
    }

    #[inline]
    fn shape(&self, term: Tm) -> &Shape {
        if term.is_ground() { &self.ground[term.index()].shape } else { &self.open[term.index()].shape }
    }

    #[inline]
    pub(crate) fn facts(&mut self, term: Tm) -> &mut Ground {
        &mut self.ground[term.index()]
    }

    /// How a term starts. It must not be an unknown.
    #[inline]
    pub fn head(&self, term: Tm) -> Head {
        self.shape(term).head
    }

    /// The children of a term. It must not be an unknown.
    #[inline]
    pub fn kids(&self, term: Tm) -> &[Tm] {
        let Shape { start, len, .. } = *self.shape(term);
        let all = if term.is_ground() { &self.ground_kids } else { &self.open_kids };
        &all[start as usize..(start + len) as usize]
    }

    /// A copy of the children, each as far as it is known.
    #[inline(always)]
    pub fn parts(&self, term: Tm) -> Tms {
        let (kids, mut few) = (self.kids(term), [Tm::NONE; 8]);
        if kids.len() > few.len() {
            return self.many_parts(kids);
        }
        // A loop of known bound beats a call to copy so little.
        let mut at = 0;
        while at < kids.len() {
            few[at] = self.walk(kids[at]);
            at += 1;
        }
        Tms::from_buf_and_len(few, kids.len())
    }

    #[cold]
    fn many_parts(&self, kids: &[Tm]) -> Tms {
        kids.iter().map(|&it| self.walk(it)).collect()
    }

    /// The number of nodes in a ground term, and 1 for any other.
    pub fn size(&self, term: Tm) -> u32 {
        if term.is_ground() { self.ground[term.index()].size } else { 1 }
    }

    #[inline]
    fn has(&self, term: Tm, flag: u8) -> bool {
        self.ground[term.index()].flags & flag != 0
    }

    /// One more than the highest address in a ground term.
    #[inline]
    pub(crate) fn addresses(&self, term: Tm) -> u32 {
        self.ground[term.index()].addresses
    }

    /// Whether a ground term has a binder in it.
    pub fn has_binder(&self, term: Tm) -> bool {
        self.has(term, BINDER)
    }

    /// Follows unknowns that have been found, and open terms that have been settled.
    #[inline(always)]
    pub fn walk(&self, mut term: Tm) -> Tm {
        while term.is_unknown() {
            match self.cells[term.index()].value {
                Tm::NONE => return term,
                value => term = value,
            }
        }
        if term.is_ground() { term } else { self.open[term.index()].settled }
    }

    /// What an unknown may become.
    #[inline]
    pub fn kind(&self, unknown: Tm) -> Kind {
        self.cells[unknown.index()].kind
    }

    /// A new unknown.
    #[inline]
    pub fn fresh(&mut self, kind: Kind) -> Tm {
        Tm::unknown(self.frame(&[Cell::new(kind)]))
    }

    /// New unknowns, numbered from the result.
    #[inline]
    pub fn frame(&mut self, cells: &[Cell]) -> u32 {
        let base = self.cells.len() as u32;
        self.cells.extend_from_slice(cells);
        base
    }

    /// The term with this head and these children.
    #[inline]
    pub fn make(&mut self, head: Head, kids: &[Tm]) -> Tm {
        if kids.iter().all(|kid| kid.is_ground()) {
            self.share(head, kids)
        } else {
            self.make_open(head, kids)
        }
    }

    /// The same, without looking for it among the ground terms.
    #[inline]
    pub fn make_open(&mut self, head: Head, kids: &[Tm]) -> Tm {
        let shape = Shape { head, start: self.open_kids.len() as u32, len: kids.len() as u32 };
        let settled = Tm(OPEN | self.open.len() as u32);
        self.open.push(Open { shape, settled });
        kids.iter().for_each(|&it| self.open_kids.push(it));
        settled
    }

    /// Which of these ground children has the hole of the whole.
    fn hole_among(&self, head: Head, kids: &[Tm]) -> Option<usize> {
        let shields =
            if let Head::Node(it) = head { &*self.signature.forms[it as usize].shields } else { &[] };
        (0..kids.len()).find(|&at| self.has(kids[at], HOLE) && shields.get(at) != Some(&true))
    }

    /// A ground context with `filling` in its hole, if it has one.
    pub fn plug(&mut self, context: Tm, filling: Tm) -> Option<Tm> {
        let mut path = SmallVec::<[(Tm, usize); 16]>::new();
        let mut at = context;
        while self.head(at) != Head::Hole {
            let child = self.hole_among(self.head(at), self.kids(at))?;
            path.push((at, child));
            at = self.kids(at)[child];
        }
        Some(
            path.into_iter()
                .rev()
                .fold(filling, |inner, (outer, child)| self.with_child(outer, child, inner)),
        )
    }

    /// The term with one child replaced.
    pub fn with_child(&mut self, term: Tm, child: usize, new: Tm) -> Tm {
        if let (true, &[first, second]) = (term.is_ground(), self.kids(term)) {
            return self.make(self.head(term), &if child == 0 { [new, second] } else { [first, new] });
        }
        let mut kids = self.parts(term);
        kids[child] = new;
        self.make(self.head(term), &kids)
    }

    /// The present point of the search.
    #[inline]
    pub fn mark(&self) -> Mark {
        Mark {
            cells: self.cells.len() as u32,
            trail: self.trail.len() as u32,
            settled: self.settled.len() as u32,
            open: self.open.len() as u32,
            kids: self.open_kids.len() as u32,
            scope: self.scope,
        }
    }

    /// Forgets all that was found since the mark.
    #[inline]
    pub fn undo(&mut self, mark: &Mark) {
        while self.trail.len() > mark.trail as usize {
            if let Some((cell, kind)) = self.trail.pop() {
                self.cells[cell as usize] = Cell::new(kind);
            }
        }
        while self.settled.len() > mark.settled as usize {
            if let Some(term) = self.settled.pop() {
                self.open[term.index()].settled = term;
            }
        }
        self.cells.truncate(mark.cells as usize);
        self.open.truncate(mark.open as usize);
        self.open_kids.truncate(mark.kids as usize);
        self.scope = mark.scope;
    }

    /// An unknown from before the mark that has been found or narrowed since.
    pub fn touched(&self, mark: &Mark) -> Option<Tm> {
        self.trail[mark.trail as usize..].iter().find(|it| it.0 < mark.cells).map(|it| Tm::unknown(it.0))
    }

    /// A count that grows whenever an unknown is found.
    #[inline]
    pub fn progress(&self) -> usize {
        self.trail.len()
    }
}
