//! Sets of addresses, as persistent Patricia trees over 64-bit words.
//!
//! A loop takes one element out of a set at each turn, and each time the rest must be typed. No
//! library set lets a check remember its result for a shared subtree, so with one that costs the
//! whole set again.

use std::cell::OnceCell;
use std::fmt;
use std::rc::Rc;

use super::{Address, Types};

/// A set value. Equal sets have equal trees.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct AddressSet(Option<Rc<Node>>);

struct Node {
    /// The node covers the 2^`bits` addresses from here.
    base: u64,
    bits: u32,
    len: usize,
    members: Members,
    memo: OnceCell<Types>,
}

#[derive(PartialEq, Eq)]
enum Members {
    Word(u64),
    Halves(Rc<Node>, Rc<Node>),
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.base == other.base && self.members == other.members
    }
}

impl Eq for Node {}

impl Node {
    fn word(base: u64, word: u64) -> Option<Rc<Self>> {
        let (len, members) = (word.count_ones() as usize, Members::Word(word));
        (word != 0).then(|| Rc::new(Self { base, bits: 6, len, members, memo: OnceCell::new() }))
    }

    /// The union of two trees whose ranges do not overlap.
    fn join(one: Option<Rc<Self>>, other: Option<Rc<Self>>) -> Option<Rc<Self>> {
        let (low, high) = match (one, other) {
            (Some(one), Some(other)) if one.base < other.base => (one, other),
            (Some(one), Some(other)) => (other, one),
            (one, other) => return one.or(other),
        };
        let bits = u64::BITS - (low.base ^ high.base).leading_zeros();
        let (base, len) = (low.base >> bits << bits, low.len + high.len);
        Some(Rc::new(Self { base, bits, len, members: Members::Halves(low, high), memo: OnceCell::new() }))
    }

    fn set(self: &Rc<Self>, at: u64, member: bool) -> Option<Rc<Self>> {
        let (base, bit) = (at & !63, 1 << (at & 63));
        if at >> self.bits != self.base >> self.bits {
            return Self::join(Some(self.clone()), Self::word(base, if member { bit } else { 0 }));
        }
        match &self.members {
            Members::Word(word) => Self::word(base, if member { word | bit } else { word & !bit }),
            Members::Halves(low, high) if at >> (self.bits - 1) & 1 == 0 => {
                Self::join(low.set(at, member), Some(high.clone()))
            }
            Members::Halves(low, high) => Self::join(Some(low.clone()), high.set(at, member)),
        }
    }

    fn from_sorted(sorted: &[Address]) -> Option<Rc<Self>> {
        let (first, last) = (sorted.first()?.0, sorted.last()?.0);
        if first >> 6 == last >> 6 {
            return Self::word(
                u64::from(first & !63),
                sorted.iter().fold(0, |word, at| word | 1 << (at.0 & 63)),
            );
        }
        let bit = 1 << (first ^ last).ilog2();
        let (low, high) = sorted.split_at(sorted.partition_point(|at| at.0 & bit == 0));
        Self::join(Self::from_sorted(low), Self::from_sorted(high))
    }

    fn addresses(&self, mut word: u64) -> impl Iterator<Item = Address> {
        std::iter::from_fn(move || {
            let next = (word != 0).then(|| Address(self.base as u32 + word.trailing_zeros()));
            word &= word.wrapping_sub(1);
            next
        })
    }

    fn nth(&self, index: usize) -> Option<Address> {
        match &self.members {
            Members::Word(word) => self.addresses(*word).nth(index),
            Members::Halves(low, _) if index < low.len => low.nth(index),
            Members::Halves(low, high) => high.nth(index - low.len),
        }
    }

    fn common(&self, types: &impl Fn(Address) -> Types) -> &Types {
        self.memo.get_or_init(|| match &self.members {
            Members::Word(word) => {
                self.addresses(*word).map(types).reduce(|a, b| a.and(&b)).unwrap_or_default()
            }
            Members::Halves(low, high) => low.common(types).and(high.common(types)),
        })
    }
}

impl AddressSet {
    /// The number of members.
    pub fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |node| node.len)
    }

    /// Whether this is ∅.
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// u ∪ {ι}.
    pub fn with(&self, address: Address) -> Self {
        Self(match &self.0 {
            Some(node) => node.set(address.0.into(), true),
            None => Node::from_sorted(&[address]),
        })
    }

    /// u \ {ι}.
    pub fn without(&self, address: Address) -> Self {
        Self(self.0.as_ref().and_then(|node| node.set(address.0.into(), false)))
    }

    /// The member with `index` older members.
    pub fn nth(&self, index: usize) -> Option<Address> {
        self.0.as_ref()?.nth(index)
    }

    /// The members, oldest first.
    pub fn iter(&self) -> impl Iterator<Item = Address> {
        (0..self.len()).filter_map(|index| self.nth(index))
    }

    /// The `types` that all members have, or `None` for ∅. Subtrees remember their answer, so
    /// `types` must agree with every earlier call on any set that this one was made from.
    pub fn remembered_common(&self, types: impl Fn(Address) -> Types) -> Option<Types> {
        self.0.as_ref().map(|node| node.common(&types).clone())
    }
}

impl FromIterator<Address> for AddressSet {
    fn from_iter<I: IntoIterator<Item = Address>>(addresses: I) -> Self {
        let mut sorted: smallvec::SmallVec<[Address; 16]> = addresses.into_iter().collect();
        sorted.sort_unstable();
        Self(Node::from_sorted(&sorted))
    }
}

impl fmt::Debug for AddressSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::relj::Type;

    #[test]
    fn a_set_behaves_like_a_btree_set() {
        let types =
            |at: Address| [Type::Int, Type::Boolean].into_iter().take(1 + usize::from(at.0 != 77)).collect();
        let (mut set, mut model, mut random) = (AddressSet::default(), BTreeSet::new(), 1_u32);
        for turn in 0..3000 {
            random = random.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            let at = Address(
                [(random >> 8) % 400, 77, u32::MAX - (random >> 8) % 3 * 70]
                    [(turn % 7_usize).saturating_sub(4)],
            );
            if random >> 29 < [6, 1][turn / 750 % 2] {
                set = set.with(at);
                model.insert(at);
            } else {
                set = set.without(at);
                model.remove(&at);
            }
            assert!(set.iter().eq(model.iter().copied()));
            assert_eq!(set, model.iter().rev().copied().collect());
            let all_boolean =
                set.remembered_common(types).is_none_or(|common| common.contains(Type::Boolean));
            assert_eq!(all_boolean, !model.contains(&Address(77)));
        }
    }
}
