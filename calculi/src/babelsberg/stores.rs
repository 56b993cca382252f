//! The stores C and I, and the part of them that a statement can affect.
//!
//! Conjuncts that hold, and that share no location with one that does not, cost nothing as they
//! stand. Moving their locations could only break a stay, so every optimum leaves them alone.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::stays::Claim;
use super::syntax::{Conjunct, Identity};
use super::{Location, Memory};

/// C and I, or a part of each.
#[derive(Debug, Default)]
pub struct Stores<'p> {
    /// C
    pub constraints: Vec<&'p Conjunct>,
    /// I
    pub identities: Vec<&'p Identity>,
}

/// A conjunct of the stores, by its position.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Entry {
    /// In C.
    Constraint(usize),
    /// In I.
    Identity(usize),
}

impl<'p> Stores<'p> {
    /// Every entry.
    pub fn entries(&self) -> impl Iterator<Item = Entry> + use<> {
        self.entries_after([0, 0])
    }

    fn entries_after(&self, [constraints, identities]: [usize; 2]) -> impl Iterator<Item = Entry> + use<> {
        let constraints = (constraints..self.constraints.len()).map(Entry::Constraint);
        constraints.chain((identities..self.identities.len()).map(Entry::Identity))
    }

    /// The part that has these entries.
    pub fn select(&self, entries: impl IntoIterator<Item = Entry>) -> Self {
        let mut part = Self::default();
        for entry in entries {
            match entry {
                Entry::Constraint(index) => part.constraints.push(self.constraints[index]),
                Entry::Identity(index) => part.identities.push(self.identities[index]),
            }
        }
        part
    }

    pub(super) fn claim(&self, entry: Entry) -> Claim<'p> {
        match entry {
            Entry::Constraint(index) => Claim::Value(self.constraints[index]),
            Entry::Identity(index) => Claim::Identity(self.identities[index]),
        }
    }
}

/// Which entries read each location. One that read it in an earlier state is still listed.
#[derive(Debug, Default)]
pub struct Readers {
    pairs: BTreeSet<(Location, Entry)>,
    /// How much of C and of I it has seen.
    seen: [usize; 2],
}

impl Readers {
    /// The entries that read `location`.
    pub fn of(&self, location: Location) -> impl Iterator<Item = Entry> {
        let (first, last) = (Entry::Constraint(0), Entry::Identity(usize::MAX));
        self.pairs.range((location, first)..=(location, last)).map(|&(_, entry)| entry)
    }

    /// Catches up with a step, and gives the entries that are new or that read what it wrote, in order.
    pub fn update(&mut self, stores: &Stores<'_>, memory: &Memory) -> Vec<Entry> {
        let stirred = self.stirred(memory, stores.entries_after(self.seen));
        self.seen = [stores.constraints.len(), stores.identities.len()];
        self.note(stores, memory, &stirred);
        stirred
    }

    /// The entries that read a written location, and the `others`, in order.
    fn stirred(&self, memory: &Memory, others: impl Iterator<Item = Entry>) -> Vec<Entry> {
        let mut entries: Vec<_> = memory.written().flat_map(|it| self.of(it)).chain(others).collect();
        entries.sort_unstable();
        entries.dedup();
        entries
    }

    fn note(&mut self, stores: &Stores<'_>, memory: &Memory, entries: &[Entry]) {
        for &entry in entries {
            stores.claim(entry).each_location(memory, |location| _ = self.pairs.insert((location, entry)));
        }
    }
}

/// What is known of the stores as of the end of the last step.
#[derive(Debug, Default)]
pub(super) struct Index {
    readers: Readers,
    /// The entries that did not hold then, or did not type-check. A soft one can tie with a stay in any solve.
    restless: BTreeSet<Entry>,
}

impl Index {
    /// Catches up with a step. `calm` says whether a claim holds and type-checks.
    pub(super) fn update(&mut self, stores: &Stores<'_>, memory: &Memory, calm: impl Fn(Claim<'_>) -> bool) {
        for entry in self.readers.update(stores, memory) {
            if calm(stores.claim(entry)) {
                self.restless.remove(&entry);
            } else {
                self.restless.insert(entry);
            }
        }
    }

    /// The entries that may not hold in `memory`, or may not type-check, in order.
    pub(super) fn suspects(&self, memory: &Memory) -> Vec<Entry> {
        self.readers.stirred(memory, self.restless.iter().copied())
    }

    /// The entries that do not hold in `memory`, and all that locations which `can_move` link to
    /// those, or to the statement's `own` claims if one of them does not hold.
    pub(super) fn affected<'p>(
        &self,
        stores: &Stores<'p>,
        memory: &Memory,
        own: &[Claim<'_>],
        can_move: impl Fn(Location) -> bool,
    ) -> Stores<'p> {
        let suspects = self.suspects(memory);
        let mut chosen: BTreeSet<_> =
            suspects.iter().copied().filter(|&it| !stores.claim(it).holds(memory)).collect();
        let own_holds = own.iter().all(|claim| claim.holds(memory));
        if chosen.is_empty() && own_holds {
            return Stores::default();
        }
        let (mut pending, mut own_locations, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
        own.iter().for_each(|claim| claim.each_location(memory, |it| own_locations.push(it)));
        own_locations.sort_unstable();
        chosen.iter().for_each(|&entry| stores.claim(entry).each_location(memory, |it| pending.push(it)));
        // A write earlier in this step may have given a suspect other paths.
        let mut lately = Readers::default();
        lately.note(stores, memory, &suspects);
        if !own_holds {
            pending.append(&mut own_locations);
        }
        while let Some(location) = pending.pop() {
            if !seen.insert(location) || !can_move(location) {
                continue;
            }
            if own_locations.binary_search(&location).is_ok() {
                pending.append(&mut own_locations);
            }
            for entry in self.readers.of(location).chain(lately.of(location)).filter(|&it| chosen.insert(it))
            {
                stores.claim(entry).each_location(memory, |it| pending.push(it));
            }
        }
        stores.select(chosen)
    }
}
