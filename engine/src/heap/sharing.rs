//! Storing each ground term once.
//!
//! A step mostly builds a new term around another new one. So a term is looked for first among the parents that its
//! youngest child lists, which needs no hashing and touches only what was just used. The rest are in a table.

use hashbrown::HashTable;

use super::signature::Start;
use super::{BINDER, Ground, HOLE, Head, Heap, SLOT, Shape, Tm, names};

/// The ground terms that no child lists, each with its hash.
#[derive(Debug, Clone, Default)]
pub(super) struct Index(HashTable<(u32, Tm)>);

impl Index {
    pub fn reset(&mut self, base: &Self) {
        self.0.clear();
        base.0.iter().for_each(|&(hash, term)| self.insert(hash, term));
    }

    fn insert(&mut self, hash: u32, term: Tm) {
        self.0.insert_unique(spread(hash), (hash, term), |it| spread(it.0));
    }
}

/// The table reads both ends of a hash.
#[inline]
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

#[inline]
fn hash(head: Head, kids: &[Tm]) -> u32 {
    let mix =
        |hash: u64, kid: &Tm| (hash ^ u64::from(kid.0)).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(26);
    let (tag, payload) = head.parts();
    (kids.iter().fold(mix(u64::from(tag) << 32, &Tm(payload)), mix).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32)
        as u32
}

/// A bit for a term's own production, at 0, or for that of a child, from 1.
#[inline]
pub fn feature(at: usize, head: Head) -> u64 {
    if let Head::Node(production) = head { 1 << ((production as usize + 23 * at) % 64) } else { 0 }
}

impl Heap {
    /// The ground term with this head and these ground children.
    pub(super) fn share(&mut self, head: Head, kids: &[Tm]) -> Tm {
        if let Some(youngest) = kids.iter().max().map(|it| it.index()) {
            for at in 0..2 {
                match Tm(self.ground[youngest].parents[at]) {
                    Tm(0) => {
                        let new = self.store(head, kids);
                        self.ground[youngest].parents[at] = new.0;
                        return new;
                    }
                    parent if self.is(parent, head, kids) => return parent,
                    _ => {}
                }
            }
        }
        let hash = hash(head, kids);
        if let Some(known) = self.index.0.find(spread(hash), |it| it.0 == hash && self.is(it.1, head, kids)) {
            return known.1;
        }
        let new = self.store(head, kids);
        self.index.insert(hash, new);
        new
    }

    #[inline(always)]
    fn is(&self, term: Tm, head: Head, kids: &[Tm]) -> bool {
        let Shape { head: own, start, len } = self.ground[term.index()].shape;
        own == head
            && len as usize == kids.len()
            && self.ground_kids[start as usize..].iter().zip(kids).all(|(a, b)| a == b)
    }

    fn store(&mut self, head: Head, kids: &[Tm]) -> Tm {
        let node = self.describe(head, kids);
        self.ground.push(node);
        kids.iter().for_each(|&it| self.ground_kids.push(it));
        Tm(self.ground.len() as u32 - 1)
    }

    #[inline]
    fn describe(&mut self, head: Head, kids: &[Tm]) -> Ground {
        let shape = Shape { head, start: self.ground_kids.len() as u32, len: kids.len() as u32 };
        let start = match head {
            Head::Node(production) => self.signature.forms[production as usize].start,
            _ => Start::of(self.heads_of(head)),
        };
        let mut node = Ground {
            shape,
            names: 0,
            features: feature(0, head),
            size: 1,
            addresses: 0,
            flags: 0,
            start,
            parents: [0; 2],
            tested: 0,
            member: 0,
            entry: 0,
        };
        for (at, kid) in kids.iter().enumerate() {
            let kid = &self.ground[kid.index()];
            node.features |= feature(at + 1, kid.shape.head);
            node.names |= kid.names;
            node.size = node.size.saturating_add(kid.size);
            node.addresses = node.addresses.max(kid.addresses);
            node.flags |= kid.flags;
        }
        match head {
            Head::Name(name) => node.names = self.names.claim_bit(name),
            Head::Address(_, number) => {
                (node.names, node.addresses) = (names::ADDRESS, number.saturating_add(1))
            }
            Head::Hole => node.flags = HOLE,
            Head::Slot(..) => node.flags = SLOT,
            Head::Map | Head::Set => node.flags &= !HOLE,
            Head::Node(production) => {
                let form = &self.signature.forms[production as usize];
                if !form.bindings.is_empty() {
                    node.flags |= BINDER;
                    node.names = self.names_outside(&form.bindings, kids);
                }
                if node.flags & HOLE != 0 && self.hole_among(head, kids).is_none() {
                    node.flags &= !HOLE;
                }
            }
            _ => {}
        }
        node
    }
}
