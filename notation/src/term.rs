//! Terms of a defined language, as plain trees.

use std::sync::Arc;

use num_bigint::BigInt;

use crate::grammar::{ProductionId, SortId};

/// A program, or any other phrase of a definition's grammar. Equality here is literal, and not up to
/// renaming.
///
/// A sort that includes another adds no node: the variable `x` is the same term as a name and as an
/// expression.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Term {
    /// A production, with a child for each of its [slots](crate::grammar::Production::slots).
    Node(ProductionId, Arc<[Term]>),
    /// What fills a list slot, and the value of a list metavariable.
    List(Arc<[Term]>),
    /// A name of this sort.
    Name(SortId, Arc<str>),
    /// An address of this sort, as in `#0`.
    Address(SortId, u32),
    /// A number, of any numeric sort.
    Number(BigInt),
    /// A string.
    Text(Arc<str>),
    /// A map. No key occurs twice, and the order means nothing.
    Map(Arc<[(Term, Term)]>),
    /// A set. No member occurs twice, and the order means nothing.
    Set(Arc<[Term]>),
    /// The hole of a context.
    Hole,
    /// A part that a search has left open. It prints as `?1`, and is never parsed.
    Unknown(u32),
}

impl Term {
    /// Whether the two are equal but for the order in their maps and sets.
    pub fn same(&self, other: &Self) -> bool {
        let all = |left: &[Self], right: &[Self]| {
            left.len() == right.len() && left.iter().zip(right).all(|(a, b)| a.same(b))
        };
        match (self, other) {
            (Self::Node(one, left), Self::Node(other, right)) => one == other && all(left, right),
            (Self::List(left), Self::List(right)) => all(left, right),
            (Self::Map(_), Self::Map(_)) | (Self::Set(_), Self::Set(_)) => self.sorted() == other.sorted(),
            _ => self == other,
        }
    }

    fn sorted(&self) -> Self {
        fn ordered<T: Ord>(items: impl Iterator<Item = T>) -> Arc<[T]> {
            let mut items: Vec<T> = items.collect();
            items.sort_unstable();
            items.into()
        }
        match self {
            Self::Node(id, children) => Self::Node(*id, children.iter().map(Self::sorted).collect()),
            Self::List(elements) => Self::List(elements.iter().map(Self::sorted).collect()),
            Self::Map(entries) => Self::Map(ordered(entries.iter().map(|it| (it.0.sorted(), it.1.sorted())))),
            Self::Set(members) => Self::Set(ordered(members.iter().map(Self::sorted))),
            _ => self.clone(),
        }
    }
}
