//! How a term starts.

use std::mem::discriminant;

use super::{Kind, NameId};

/// How a term starts.
#[derive(Debug, Clone, Copy, Eq)]
pub enum Head {
    /// The production with this index.
    Node(u32),
    /// A list.
    List,
    /// A map: each key and then its value, in the order of the keys, which are ground.
    Map,
    /// A set of ground terms, in order.
    Set,
    /// Several terms that the engine keeps together.
    Tuple,
    /// A name.
    Name(NameId),
    /// An address: its sort and its number.
    Address(u8, u32),
    /// A number that fits.
    Small(i32),
    /// Any other number, by index.
    Big(u32),
    /// A string, by index.
    Text(u32),
    /// The hole of a context.
    Hole,
    /// An unknown of a frozen term, by order of appearance.
    Slot(Kind, u16),
    /// The operation with this index, applied to the children.
    Goal(u32),
}

impl Head {
    /// The variant and what it holds, which tell it from any other.
    pub(super) fn parts(self) -> (u32, u32) {
        match self {
            Self::Node(it) => (0, it),
            Self::Goal(it) => (1, it),
            Self::Name(it) => (2, it.0),
            Self::Small(it) => (3, it as u32),
            Self::Big(it) => (4, it),
            Self::Text(it) => (5, it),
            Self::List => (6, 0),
            Self::Tuple => (7, 0),
            Self::Map => (8, 0),
            Self::Set => (9, 0),
            Self::Hole => (10, 0),
            Self::Address(sort, it) => (11 | u32::from(sort) << 8, it),
            Self::Slot(kind, it) => (12 | kind.number() << 8, it.into()),
        }
    }

    #[inline(never)]
    fn is_same(self, other: Self) -> bool {
        self.parts() == other.parts()
    }
}

/// The derived comparison jumps by variant, which a processor predicts badly.
impl PartialEq for Head {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        match (*self, *other) {
            (Self::Node(a), Self::Node(b)) | (Self::Goal(a), Self::Goal(b)) => a == b,
            _ => discriminant(self) == discriminant(other) && self.is_same(*other),
        }
    }
}
