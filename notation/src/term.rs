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
