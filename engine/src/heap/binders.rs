//! Substitution that avoids capture, and the renaming of binders.

use smallvec::SmallVec;
use soundstep_notation::grammar::{Binding, SortId, SortKind};

use super::{Head, Heap, Kind, Tm, Tms, deeper};

/// Names, each with what replaces it.
pub type Pairs = SmallVec<[(Tm, Tm); 4]>;

impl Heap {
    /// Replaces free names, all at once, wherever the new term may stand. Unknowns stay as they are.
    pub fn substitute(&mut self, term: Tm, pairs: &[(Tm, Tm)]) -> Tm {
        let bits = pairs.iter().fold(0, |bits, pair| bits | self.name_bits(pair.0));
        self.replace(term, Kind::ANY, pairs, bits)
    }

    fn replace(&mut self, term: Tm, place: Kind, pairs: &[(Tm, Tm)], bits: u64) -> Tm {
        let term = self.walk(term);
        if term.is_unknown() || term.is_ground() && self.name_bits(term) & bits == 0 {
            return term;
        }
        let head = self.head(term);
        if matches!(head, Head::Name(_) | Head::Address(..)) {
            let Some(&(_, new)) = pairs.iter().rfind(|pair| pair.0 == term) else { return term };
            let heads = if new.is_unknown() { self.signature.heads(self.kind(new)) } else { self.heads(new) };
            return if place.is_any() || heads & self.signature.heads(place) != 0 { new } else { term };
        }
        deeper(|| match head {
            Head::Node(_) if !self.bindings(term).is_empty() => self.replace_under(term, pairs),
            Head::Map | Head::Set => self.replace_throughout(term, place, pairs, bits),
            _ => {
                let mut kids = self.parts(term);
                for (at, kid) in kids.iter_mut().enumerate() {
                    let place = match head {
                        Head::Node(production) => self.signature.forms[production as usize].slots[at],
                        _ => place.element(),
                    };
                    *kid = self.replace(*kid, place, pairs, bits);
                }
                self.make(head, &kids)
            }
        })
    }

    fn replace_throughout(&mut self, term: Tm, place: Kind, pairs: &[(Tm, Tm)], bits: u64) -> Tm {
        let inner = match self.signature.shape(place) {
            Some(SortKind::Map { value: class, .. } | SortKind::Set(class)) => Kind::of(class.sort),
            _ => Kind::ANY,
        };
        let mut kids = self.parts(term);
        if self.head(term) == Head::Set {
            for kid in &mut kids {
                // A set of names stays one.
                let place = self
                    .atom_sort(*kid)
                    .filter(|_| inner.is_any() && pairs.iter().any(|it| !it.1.is_ground()));
                *kid = self.replace(*kid, place.map_or(inner, Kind::of), pairs, bits);
            }
            return self.set(&kids).unwrap_or_else(|_| {
                self.unsure = true;
                term
            });
        }
        let mut entries = Pairs::new();
        for entry in kids.chunks(2) {
            let renamed =
                pairs.iter().rfind(|it| it.0 == entry[0] && self.atom_sort(it.1) == self.atom_sort(it.0));
            entries.push((renamed.map_or(entry[0], |it| it.1), self.replace(entry[1], inner, pairs, bits)));
        }
        self.map(&entries)
    }

    /// The names that a binding of this term binds.
    pub fn bound_names(&self, term: Tm, binding: &Binding) -> Tms {
        let mut names = Tms::new();
        self.free_names(binding.sort, self.kids(term)[binding.names], &mut names);
        names
    }

    fn replace_under(&mut self, term: Tm, pairs: &[(Tm, Tm)]) -> Tm {
        let pairs: Pairs = pairs.iter().copied().filter(|pair| self.is_free(pair.0, term)).collect();
        let mut renaming = Pairs::new();
        for binding in self.bindings(term) {
            let names = self.bound_names(term, binding);
            for &name in &names {
                let captures = |heap: &Self, name| pairs.iter().any(|pair| heap.is_free(name, pair.1));
                if captures(self, name) && renaming.iter().all(|it| it.0 != name) {
                    let new = self.name_besides(binding.sort, false, |heap, it| {
                        captures(heap, it)
                            || heap.kids(term).iter().any(|&kid| heap.is_free(it, kid))
                            || renaming.iter().chain(&pairs).any(|pair| pair.0 == it || pair.1 == it)
                    });
                    renaming.push((name, new));
                }
            }
        }
        let bindings = self.bindings(term);
        let term = self.rename_bound(term, bindings, &renaming);
        self.replace_children(term, bindings, |pair, bound| (!bound).then_some(pair), &pairs)
    }

    /// Gives the names of some of a binder's bindings new spellings, which must not be free in their scopes.
    fn rename_bound(&mut self, term: Tm, bindings: &[Binding], renaming: &[(Tm, Tm)]) -> Tm {
        if renaming.is_empty() {
            return term;
        }
        self.replace_children(term, bindings, |pair, bound| bound.then_some(pair), renaming)
    }

    fn groups(&self, term: Tm) -> &'static [Vec<Binding>] {
        match self.head(term) {
            Head::Node(production) => &self.signature.forms[production as usize].groups,
            _ => &[],
        }
    }

    /// Substitutes in each child of a binder the pairs that `keep` wants, given whether the name is bound there.
    fn replace_children(
        &mut self,
        term: Tm,
        bindings: &[Binding],
        keep: impl Fn((Tm, Tm), bool) -> Option<(Tm, Tm)>,
        pairs: &[(Tm, Tm)],
    ) -> Tm {
        let Head::Node(production) = self.head(term) else { return term };
        let form = &self.signature.forms[production as usize];
        let old = self.parts(term);
        let mut kids = old.clone();
        for (at, kid) in kids.iter_mut().enumerate() {
            let bound = |name| {
                let mut over = bindings.iter().filter(|it| it.scope == at || it.names == at);
                over.any(|it| self.atom_sort(name) == Some(it.sort) && self.is_free(name, old[it.names]))
            };
            let here: Pairs = pairs.iter().filter_map(|&pair| keep(pair, bound(pair.0))).collect();
            let bits = here.iter().fold(0, |bits, pair| bits | self.name_bits(pair.0));
            *kid = self.replace(*kid, form.slots[at], &here, bits);
        }
        self.make(Head::Node(production), &kids)
    }

    /// Renames one of two binders with one head, so that they can be unified child by child. A name that
    /// the other leaves unknown gets a spelling that clashes with nothing.
    pub(super) fn align(&mut self, a: Tm, b: Tm) -> Option<(Tm, Tm)> {
        let (a, b) = (self.settle(a).unwrap_or(a), self.settle(b).unwrap_or(b));
        let (known, other) = (a.min(b), a.max(b));
        let mut groups = self.groups(known).iter();
        let renamed = groups.try_fold(known, |known, group| self.align_group(known, other, group))?;
        Some(if known.is_ground() { (renamed, other) } else { (a, b) })
    }

    fn align_group(&mut self, known: Tm, other: Tm, group: &[Binding]) -> Option<Tm> {
        let mut pairs = Pairs::new();
        for binding in group {
            let names = |term| self.kids(term)[binding.names];
            self.pair_names(binding.sort, names(known), names(other), &mut pairs);
        }
        if !known.is_ground() {
            // An unknown inside may yet hold the bound name, so neither can be renamed.
            self.unsure |= pairs.iter().any(|&(mine, theirs)| theirs != Tm::NONE && mine != theirs);
            return Some(known);
        }
        for at in 0..pairs.len() {
            let (mine, theirs) = pairs[at];
            if theirs == Tm::NONE {
                let taken = self.clashes(mine) || pairs.iter().any(|it| it.1 == mine);
                pairs[at].1 = match self.atom_sort(mine) {
                    Some(sort) if taken && !self.is_general(mine) => {
                        let besides: Tms = self.kids(known).iter().copied().chain([other]).collect();
                        self.new_name(sort, &besides)
                    }
                    _ => mine,
                };
                self.take_name(pairs[at].1);
            }
        }
        let merges = (0..pairs.len()).any(|at| pairs[..at].iter().any(|it| it.1 == pairs[at].1));
        pairs.retain(|pair| pair.0 != pair.1);
        if pairs.is_empty() {
            return Some(known);
        }
        let captures = group.iter().any(|binding| {
            let (names, scope) = (self.kids(known)[binding.names], self.kids(known)[binding.scope]);
            let mut here = pairs.iter().filter(|pair| self.is_free(pair.0, names));
            here.any(|pair| {
                self.is_free(pair.1, scope) && self.is_free(pair.1, known) && !self.is_free(pair.1, names)
            })
        });
        (!merges && !captures).then(|| self.rename_bound(known, group, &pairs))
    }

    /// Pairs each name in `mine` with the name at the same place in `theirs`, or with none.
    fn pair_names(&self, sort: SortId, mine: Tm, theirs: Tm, pairs: &mut Pairs) {
        let mine = self.walk(mine);
        let theirs =
            Some(theirs).filter(|&it| it != Tm::NONE).map(|it| self.walk(it)).filter(|it| !it.is_unknown());
        if self.atom_sort(mine) == Some(sort) {
            if pairs.iter().all(|pair| pair.0 != mine) {
                pairs.push((mine, theirs.filter(|&it| self.atom_sort(it) == Some(sort)).unwrap_or(Tm::NONE)));
            }
        } else if !mine.is_unknown() {
            for (at, &kid) in self.kids(mine).iter().enumerate() {
                let other = theirs.and_then(|it| self.kids(it).get(at).copied()).unwrap_or(Tm::NONE);
                deeper(|| self.pair_names(sort, kid, other, pairs));
            }
        }
    }

    /// The one ground term that stands for all that differ from this only in their bound names.
    pub(super) fn canonical(&mut self, mut term: Tm) -> Tm {
        if !self.has_binder(term) {
            return term;
        }
        for group in self.groups(term) {
            let mut renaming = Pairs::new();
            for binding in group {
                for name in self.bound_names(term, binding) {
                    if renaming.iter().all(|it| it.0 != name) {
                        let taken = |heap: &Self, it| {
                            heap.is_free(it, term) || renaming.iter().any(|pair| pair.1 == it)
                        };
                        let new = self.name_besides(binding.sort, false, taken);
                        renaming.push((name, new));
                    }
                }
            }
            term = self.rename_bound(term, group, &renaming);
        }
        let mut kids = self.parts(term);
        kids.iter_mut().for_each(|kid| *kid = deeper(|| self.canonical(*kid)));
        self.make(self.head(term), &kids)
    }
}
