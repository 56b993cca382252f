//! Persistent maps. This is the only module that touches `im`.
//!
//! `im` 15.1 skips entries when it iterates backwards, and its `OrdSet` has an open advisory, so
//! neither is offered. The feature `imbl` swaps in its maintained fork.

use std::fmt;

#[cfg(not(feature = "imbl"))]
use im::OrdMap;
#[cfg(feature = "imbl")]
use imbl::OrdMap;

/// An ordered map whose clone costs nothing, so that a step can leave its predecessor whole.
#[derive(Clone)]
pub struct Map<K, V>(OrdMap<K, V>);

impl<K: Ord + Clone, V: Clone> Map<K, V> {
    /// The value at `key`.
    #[inline]
    pub fn get(&self, key: &K) -> Option<&V> {
        self.0.get(key)
    }

    /// Whether `key` is in the domain.
    #[inline]
    pub fn contains(&self, key: &K) -> bool {
        self.0.contains_key(key)
    }

    /// The number of entries.
    #[inline]
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are no entries.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The entries, in order of key.
    pub fn iter(&self) -> impl Iterator<Item = (&K, &V)> {
        self.0.iter()
    }

    /// The entries from `first` to `last` inclusive, in order of key.
    pub fn between(&self, first: K, last: K) -> impl Iterator<Item = (&K, &V)> {
        self.0.range(first..).take_while(move |(key, _)| **key <= last)
    }

    /// The greatest key.
    pub fn last_key(&self) -> Option<&K> {
        self.0.get_max().map(|(key, _)| key)
    }

    /// Sets `key`, and returns what it held.
    #[inline]
    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        self.0.insert(key, value)
    }

    /// Takes `key` out, and returns what it held.
    pub fn remove(&mut self, key: &K) -> Option<V> {
        self.0.remove(key)
    }
}

impl<K: Ord + Clone, V: Clone> Default for Map<K, V> {
    fn default() -> Self {
        Self(OrdMap::new())
    }
}

impl<K: Ord + Clone, V: Clone + PartialEq> PartialEq for Map<K, V> {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len() && self.iter().eq(other.iter())
    }
}

impl<K: Ord + Clone + fmt::Debug, V: Clone + fmt::Debug> fmt::Debug for Map<K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}

impl<K: Ord + Clone, V: Clone> FromIterator<(K, V)> for Map<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        Self(entries.into_iter().collect())
    }
}

/// A [`Map`] that remembers its writes until they are [settled](Self::settle).
///
/// An incremental check learns what a step changed from here, and never from the rule that it is
/// testing. No write can go round the journal, and it costs neither a snapshot nor a diff.
#[derive(Clone)]
pub struct Store<K, V> {
    map: Map<K, V>,
    journal: Vec<(K, Option<V>)>,
}

impl<K: Ord + Clone, V: Clone> Store<K, V> {
    /// Sets `key`.
    #[inline]
    pub fn insert(&mut self, key: K, value: V) {
        let old = self.map.insert(key.clone(), value);
        self.journal.push((key, old));
    }

    /// Takes `key` out.
    pub fn remove(&mut self, key: &K) {
        if let Some(old) = self.map.remove(key) {
            self.journal.push((key.clone(), Some(old)));
        }
    }

    /// Each key written since the last settling, with what it held just before, oldest write first.
    #[inline]
    pub fn writes(&self) -> &[(K, Option<V>)] {
        &self.journal
    }

    /// The map as it was at the last settling.
    pub fn before(&self) -> Map<K, V> {
        let mut map = self.map.clone();
        for (key, old) in self.journal.iter().rev() {
            match old {
                Some(old) => map.insert(key.clone(), old.clone()),
                None => map.remove(key),
            };
        }
        map
    }

    /// Forgets the writes so far. The loop that checks a run calls this after each step.
    #[inline]
    pub fn settle(&mut self) {
        self.journal.clear();
    }
}

impl<K, V> std::ops::Deref for Store<K, V> {
    type Target = Map<K, V>;

    #[inline]
    fn deref(&self) -> &Map<K, V> {
        &self.map
    }
}

impl<K, V> From<Map<K, V>> for Store<K, V> {
    fn from(map: Map<K, V>) -> Self {
        Self { map, journal: Vec::new() }
    }
}

impl<K: Ord + Clone, V: Clone> Default for Store<K, V> {
    fn default() -> Self {
        Map::default().into()
    }
}

impl<K: Ord + Clone + fmt::Debug, V: Clone + fmt::Debug> fmt::Debug for Store<K, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.map.fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use rand_xoshiro::Xoshiro256PlusPlus;
    use rand_xoshiro::rand_core::{RngCore, SeedableRng};

    use super::*;

    #[test]
    fn a_store_behaves_like_a_btree_map_and_remembers_its_past() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        let (mut store, mut model) = (Store::default(), BTreeMap::new());
        for batch in 0..600 {
            let (snapshot, past) = ((*store).clone(), model.clone());
            // Grows to three levels of nodes, and then shrinks again.
            let removals = if batch < 350 { 1 } else { 9 };
            for _ in 0..60 {
                let key = random.next_u32() % 12_000;
                if random.next_u32() % 10 < removals {
                    store.remove(&key);
                    model.remove(&key);
                } else {
                    store.insert(key, batch);
                    model.insert(key, batch);
                }
                let first = random.next_u32() % 12_100;
                assert_eq!(store.get(&first), model.get(&first));
                assert!(store.between(first, first + 40).eq(model.range(first..=first + 40)), "from {first}");
            }
            assert!(store.iter().eq(&model));
            assert_eq!((store.len(), store.last_key()), (model.len(), model.keys().next_back()));
            assert!(snapshot.iter().eq(&past));
            assert!(store.before().iter().eq(&past));
            store.settle();
            assert!(store.writes().is_empty());
        }
    }
}
