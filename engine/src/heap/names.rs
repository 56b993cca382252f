//! Names, and how to make new ones.
//!
//! Each ground term keeps its free names as bits. The first names of a search get a bit each, and the rest
//! share [`RARE`], which only says that a closer look is needed.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use soundstep_notation::grammar::{Binding, SortId};

use super::{Head, Heap, Tm, Tms, deeper};

pub(super) const ADDRESS: u64 = 1 << 63;
pub(super) const RARE: u64 = 1 << 62;

/// A name of some sort.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct NameId(pub(super) u32);

#[derive(Debug, Clone)]
struct Name {
    sort: SortId,
    text: Arc<str>,
    /// Made by generalising an unknown. It is only ever bound, so no unknown can come to hold it.
    general: bool,
    bit: u64,
}

#[derive(Debug, Clone)]
pub(super) struct Names {
    all: Vec<Name>,
    ids: FxHashMap<(SortId, Arc<str>), NameId>,
    /// The names that have a bit, or share one.
    used: Vec<NameId>,
    /// The bits of each sort.
    bits: Vec<u64>,
    /// For each sort, the made-up names so far: plain ones, and general ones.
    series: Vec<[Vec<NameId>; 2]>,
}

impl Names {
    pub fn new(sorts: usize) -> Self {
        let series = vec![Default::default(); sorts];
        Self { all: Vec::new(), ids: FxHashMap::default(), used: Vec::new(), bits: vec![0; sorts], series }
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    /// Takes the bits back. The ids stay, as no answer depends on them.
    pub fn reset(&mut self, base: &Self) {
        for name in self.used.drain(base.used.len()..) {
            self.all[name.0 as usize].bit = 0;
        }
        self.bits.clone_from(&base.bits);
    }

    pub fn claim_bit(&mut self, id: NameId) -> u64 {
        let name = &mut self.all[id.0 as usize];
        name.bit = if self.used.len() < 62 { 1 << self.used.len() } else { RARE };
        self.bits[name.sort.index()] |= name.bit & !RARE;
        self.used.push(id);
        name.bit
    }

    fn id(&mut self, sort: SortId, text: Arc<str>) -> NameId {
        *self.ids.entry((sort, text.clone())).or_insert_with(|| {
            self.all.push(Name { sort, text, general: false, bit: 0 });
            NameId(self.all.len() as u32 - 1)
        })
    }
}

/// The names and addresses that are in use where a rule applies.
#[derive(Debug, Clone, Copy)]
pub struct Scope {
    /// The free names of the goal, and those that the rule has opened or made.
    pub names: u64,
    /// One more than the highest address.
    addresses: u32,
    /// The goal.
    pub goal: Tm,
    /// The last name without a bit of its own that the rule opened or made.
    rare: Tm,
}

impl Scope {
    /// Nothing is in use.
    pub const EMPTY: Self = Self { names: 0, addresses: 0, goal: Tm::NONE, rare: Tm::NONE };
}

impl Heap {
    /// The name with this sort and spelling.
    pub fn name(&mut self, sort: SortId, text: &Arc<str>) -> Tm {
        let id = self.names.id(sort, text.clone());
        self.make(Head::Name(id), &[])
    }

    /// The sort of a name.
    #[inline]
    pub fn name_sort(&self, name: NameId) -> SortId {
        self.names.all[name.0 as usize].sort
    }

    /// How a name is spelt.
    pub fn spelling(&self, name: NameId) -> &Arc<str> {
        &self.names.all[name.0 as usize].text
    }

    /// The sort of a term that is a name or an address.
    pub fn atom_sort(&self, term: Tm) -> Option<SortId> {
        match term.is_ground().then(|| self.head(term))? {
            Head::Name(name) => Some(self.name_sort(name)),
            Head::Address(sort, _) => Some(SortId(sort.into())),
            _ => None,
        }
    }

    /// Whether the term is a name that generalising made.
    pub fn is_general(&self, term: Tm) -> bool {
        term.is_ground() && matches!(self.head(term), Head::Name(it) if self.names.all[it.0 as usize].general)
    }

    /// The bits of the names that are free in a ground term, or may be in an open one.
    #[inline]
    pub fn name_bits(&self, term: Tm) -> u64 {
        let term = self.walk(term);
        if term.is_ground() {
            self.ground[term.index()].names
        } else if term.is_unknown() {
            0
        } else {
            self.visit();
            deeper(|| self.kids(term).iter().fold(0, |bits, &kid| bits | self.name_bits(kid)))
        }
    }

    /// The scope of a goal, whose frozen form is `frozen`.
    #[inline]
    pub fn scope_of(&self, goal: Tm, frozen: Tm) -> Scope {
        let facts = &self.ground[frozen.index()];
        Scope { names: facts.names, addresses: facts.addresses, goal, rare: Tm::NONE }
    }

    /// Puts the names and addresses of a ground term in scope.
    pub fn widen_scope(&mut self, term: Tm) {
        let facts = &self.ground[term.index()];
        self.scope.names |= facts.names;
        self.scope.addresses = self.scope.addresses.max(facts.addresses);
    }

    pub(super) fn names_outside(&self, bindings: &[Binding], kids: &[Tm]) -> u64 {
        let bits = |at: usize| self.ground[kids[at].index()].names;
        (0..kids.len()).fold(0, |free, at| {
            let over = bindings.iter().filter(|it| it.scope == at || it.names == at);
            free | over.fold(bits(at), |free, it| free & !(bits(it.names) & self.names.bits[it.sort.index()]))
        })
    }

    /// The bindings of a term that is no unknown.
    #[inline]
    pub fn bindings(&self, term: Tm) -> &'static [Binding] {
        match self.head(term) {
            Head::Node(production) => &self.signature.forms[production as usize].bindings,
            _ => &[],
        }
    }

    /// Whether the name or address is free in the term, as far as that is known.
    pub fn is_free(&self, name: Tm, term: Tm) -> bool {
        let (term, bit) = (self.walk(term), self.name_bits(name));
        if term.is_unknown() || term == name {
            return term == name;
        }
        if term.is_ground() && (bit < RARE || self.name_bits(term) & bit == 0) {
            return self.name_bits(term) & bit != 0;
        }
        let kids = self.kids(term);
        let binds =
            |it: &Binding| self.atom_sort(name) == Some(it.sort) && self.is_free(name, kids[it.names]);
        let hidden =
            |at| self.bindings(term).iter().any(|it| (it.scope == at || it.names == at) && binds(it));
        deeper(|| (0..kids.len()).any(|at| !hidden(at) && self.is_free(name, kids[at])))
    }

    /// Adds the free names or addresses of this sort that `found` lacks, from left to right.
    pub fn free_names(&self, sort: SortId, term: Tm, found: &mut Tms) {
        let term = self.walk(term);
        let wanted = self.names.bits[sort.index()] | RARE | ADDRESS;
        if term.is_unknown() || term.is_ground() && self.name_bits(term) & wanted == 0 {
            return;
        }
        if self.atom_sort(term) == Some(sort) && !found.contains(&term) {
            found.push(term);
        }
        let kids = self.kids(term);
        for (at, &kid) in kids.iter().enumerate() {
            let mut bound = Tms::new();
            for binding in self.bindings(term) {
                if binding.sort == sort && (binding.scope == at || binding.names == at) {
                    self.free_names(sort, kids[binding.names], &mut bound);
                }
            }
            bound.retain(|it| !found.contains(it));
            let before = found.len();
            found.extend_from_slice(&bound);
            deeper(|| self.free_names(sort, kid, found));
            found.drain(before..before + bound.len());
        }
    }

    /// Whether opening a binder with this name would confuse it with another.
    #[inline]
    pub fn clashes(&self, name: Tm) -> bool {
        let (bit, Scope { names, goal, rare, .. }) = (self.name_bits(name), self.scope);
        let inside = |term: Tm| term != Tm::NONE && self.is_free(name, term);
        names & bit != 0 && (bit != RARE || goal == Tm::NONE || inside(rare) || inside(goal))
    }

    /// Notes that the name is now in use.
    #[inline]
    pub fn take_name(&mut self, name: Tm) {
        let bit = self.name_bits(name);
        self.scope.names |= bit;
        if bit == RARE {
            let before = self.scope.rare;
            self.scope.rare = if before == Tm::NONE { name } else { self.make(Head::Tuple, &[name, before]) };
        }
    }

    /// The made-up name of this sort with this number.
    pub fn made_up(&mut self, sort: SortId, general: bool, number: usize) -> Tm {
        while self.names.series[sort.index()][usize::from(general)].len() <= number {
            let stem = self.signature.stem(sort) + if general { "_" } else { "" };
            let count = self.names.series[sort.index()][usize::from(general)].len();
            let spellings = (1..).map(|number| format!("{stem}{number}"));
            let text = spellings.filter(|it| !self.signature.reserved(it)).nth(count).unwrap_or(stem).into();
            let id = if general {
                self.names.all.push(Name { sort, text, general, bit: 0 });
                NameId(self.names.all.len() as u32 - 1)
            } else {
                self.names.id(sort, text)
            };
            self.names.series[sort.index()][usize::from(general)].push(id);
        }
        self.make(Head::Name(self.names.series[sort.index()][usize::from(general)][number]), &[])
    }

    /// The first made-up name that is not `taken`.
    pub fn name_besides(&mut self, sort: SortId, general: bool, taken: impl Fn(&Self, Tm) -> bool) -> Tm {
        let mut number = 0;
        loop {
            let name = self.made_up(sort, general, number);
            if !taken(self, name) {
                return name;
            }
            number += 1;
        }
    }

    /// A name that is neither in scope nor free in `besides`. It is in scope from now on.
    pub fn new_name(&mut self, sort: SortId, besides: &[Tm]) -> Tm {
        let taken =
            |heap: &Self, name| heap.clashes(name) || besides.iter().any(|&it| heap.is_free(name, it));
        let name = self.name_besides(sort, false, taken);
        self.take_name(name);
        name
    }

    /// The next address above all in scope. It is in scope from now on.
    pub fn new_address(&mut self, sort: SortId) -> Tm {
        let address = self.make(Head::Address(sort.0 as u8, self.scope.addresses), &[]);
        self.widen_scope(address);
        address
    }
}
