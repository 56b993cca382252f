//! Maps, sets, lists and numbers.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::binders::Pairs;
use super::{Head, Heap, Tm, Tms, deeper};

impl Heap {
    /// A term as a key or a member: ground, with standard bound names. Otherwise its first unknown.
    #[inline]
    pub fn key(&mut self, term: Tm) -> Result<Tm, Tm> {
        self.settle(term).map(|it| if self.has_binder(it) { self.canonical(it) } else { it })
    }

    /// An order on ground terms that depends on nothing but how they are written.
    pub fn order(&self, a: Tm, b: Tm) -> Ordering {
        if a == b {
            return Ordering::Equal;
        }
        // It is the order of `Term`, so that a map prints as it reads back.
        let rank = |head| match head {
            Head::Node(production) => (0, production, 0),
            Head::List => (1, 0, 0),
            Head::Name(name) => (2, self.name_sort(name).0, 0),
            Head::Address(sort, number) => (3, sort.into(), number),
            Head::Small(_) | Head::Big(_) => (4, 0, 0),
            Head::Text(_) => (5, 0, 0),
            Head::Map => (6, 0, 0),
            Head::Set => (7, 0, 0),
            Head::Hole | Head::Tuple | Head::Slot(..) | Head::Goal(_) => (8, 0, 0),
        };
        rank(self.head(a)).cmp(&rank(self.head(b))).then_with(|| match (self.head(a), self.head(b)) {
            (Head::Small(x), Head::Small(y)) => x.cmp(&y),
            (Head::Small(_) | Head::Big(_), _) => self.number(a).cmp(&self.number(b)),
            (Head::Name(x), Head::Name(y)) => {
                self.spelling(x).cmp(self.spelling(y)).then(self.is_general(a).cmp(&self.is_general(b)))
            }
            (Head::Text(x), Head::Text(y)) => self.texts[x as usize].cmp(&self.texts[y as usize]),
            _ => {
                let differing = self.kids(a).iter().zip(self.kids(b)).find(|(a, b)| a != b);
                let by_length = self.kids(a).len().cmp(&self.kids(b).len());
                differing.map_or(by_length, |(&a, &b)| deeper(|| self.order(a, b)))
            }
        })
    }

    /// The set of these terms, or else their first unknown.
    pub fn set(&mut self, members: &[Tm]) -> Result<Tm, Tm> {
        let mut members = members.iter().map(|&it| self.key(it)).collect::<Result<Tms, Tm>>()?;
        members.sort_by(|&a, &b| self.order(a, b));
        members.dedup();
        Ok(self.make(Head::Set, &members))
    }

    /// The map with these entries, whose keys come from [`key`](Self::key). A later entry replaces an earlier one.
    pub fn map(&mut self, entries: &[(Tm, Tm)]) -> Tm {
        let mut entries: Pairs = entries.iter().rev().copied().collect();
        entries.sort_by(|a, b| self.order(a.0, b.0));
        entries.dedup_by_key(|entry| entry.0);
        let kids: Tms = entries.iter().flat_map(|&(key, value)| [key, self.walk(value)]).collect();
        self.make(Head::Map, &kids)
    }

    /// How many children each entry of a map or member of a set takes.
    #[inline]
    pub fn stride(&self, collection: Tm) -> usize {
        1 + usize::from(self.head(collection) == Head::Map)
    }

    /// The child at which a key stands in a map or set.
    #[inline]
    pub fn find(&self, collection: Tm, key: Tm) -> Option<usize> {
        // Comparing numbers is far faster than comparing spellings.
        match (self.kids(collection), self.stride(collection)) {
            (kids, _) if kids.len() > 256 => self.search(collection, key).ok(),
            (kids, 1) => kids.iter().position(|&it| it == key),
            (kids, _) => kids.chunks_exact(2).position(|it| it[0] == key).map(|it| 2 * it),
        }
    }

    /// The same, or else the child at which it would stand.
    fn search(&self, collection: Tm, key: Tm) -> Result<usize, usize> {
        let (kids, stride) = (self.kids(collection), self.stride(collection));
        let (mut low, mut high) = (0, kids.len() / stride);
        while low < high {
            let middle = low.midpoint(high);
            match self.order(kids[middle * stride], key) {
                Ordering::Less => low = middle + 1,
                Ordering::Greater => high = middle,
                Ordering::Equal => return Ok(middle * stride),
            }
        }
        Err(low * stride)
    }

    /// A map or set with one entry put in: a key, and for a map its value.
    pub fn with_entry(&mut self, collection: Tm, entry: &[Tm]) -> Tm {
        let mut kids = self.parts(collection);
        match self.find(collection, entry[0]).map_or_else(|| self.search(collection, entry[0]), Ok) {
            Ok(at) => kids[at..at + entry.len()].copy_from_slice(entry),
            Err(at) => kids.insert_from_slice(at, entry),
        }
        self.make(self.head(collection), &kids)
    }

    /// The entries of a map or set that `keep` wants, given the position and key of each.
    pub fn filter(&mut self, collection: Tm, keep: impl Fn(&Self, usize, Tm) -> bool) -> Tm {
        let kids = self.parts(collection);
        let entries = kids.chunks(self.stride(collection)).enumerate();
        let kept: Tms =
            entries.filter(|(at, it)| keep(self, *at, it[0])).flat_map(|(_, it)| it).copied().collect();
        self.make(self.head(collection), &kept)
    }

    /// The collection that `∈` looks in: a map, a set, a list, or the list that is a term's only child.
    #[inline]
    pub fn collection(&self, term: Tm) -> Tm {
        let term = self.walk(term);
        match (!term.is_unknown()).then(|| (self.head(term), self.kids(term))) {
            Some((Head::Node(production), &[list]))
                if self.signature.forms[production as usize].slots[0].depth > 0 =>
            {
                self.walk(list)
            }
            Some((Head::Node(_), &[inner]))
                if !self.walk(inner).is_unknown()
                    && matches!(self.head(self.walk(inner)), Head::Map | Head::Set) =>
            {
                self.walk(inner)
            }
            _ => term,
        }
    }

    /// The members of a set or list, or the keys of a map.
    pub fn members(&self, collection: Tm) -> Tms {
        self.kids(collection).iter().step_by(self.stride(collection)).map(|&it| self.walk(it)).collect()
    }

    /// A list of new unknowns, for an unknown list of this kind.
    pub fn unknown_list(&mut self, kind: super::Kind, length: usize) -> Tm {
        let elements: Tms = (0..length).map(|_| self.fresh(kind.element())).collect();
        self.make(Head::List, &elements)
    }

    /// The number that a term is.
    pub fn number(&self, term: Tm) -> Option<BigInt> {
        match term.is_ground().then(|| self.head(term))? {
            Head::Small(number) => Some(number.into()),
            Head::Big(index) => Some(self.bigs[index as usize].clone()),
            _ => None,
        }
    }

    /// The number that a term is, if it is small.
    #[inline]
    pub fn small(&self, term: Tm) -> Option<i64> {
        match term.is_ground().then(|| self.head(term))? {
            Head::Small(number) => Some(number.into()),
            _ => None,
        }
    }

    /// The term for a machine integer.
    pub fn integer(&mut self, number: i64) -> Tm {
        match i32::try_from(number) {
            Ok(small) => self.make(Head::Small(small), &[]),
            Err(_) => self.big(number.into()),
        }
    }

    /// The term for any integer.
    pub fn big(&mut self, number: BigInt) -> Tm {
        if let Some(small) = number.to_i32() {
            return self.make(Head::Small(small), &[]);
        }
        let index = self.bigs.iter().rposition(|it| *it == number).unwrap_or_else(|| {
            self.bigs.push(number);
            self.bigs.len() - 1
        });
        self.make(Head::Big(index as u32), &[])
    }
}
