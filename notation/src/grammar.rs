//! What the `syntax` items declare: sorts, productions and subsets.

use crate::model::{Expr, Meta, Place};

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident)*) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            /// Its position in the table that it indexes.
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}
pub(crate) use ids;

ids! {
    /// Indexes [`Grammar::sorts`]. It means the same under every variation of one definition.
    SortId
    /// Indexes [`Grammar::productions`]. It means the same under every variation of one definition.
    ProductionId
    /// Indexes [`Grammar::subsets`].
    SubsetId
}

/// The syntax of a language under one choice of variations.
#[derive(Debug, Clone, Default)]
pub struct Grammar {
    /// Every sort, including those that only a variation declares.
    pub sorts: Vec<Sort>,
    /// Every production of every variation. Only those that their sort lists are in force.
    pub productions: Vec<Production>,
    /// The subsets and contexts.
    pub subsets: Vec<Subset>,
}

/// What a metavariable ranges over: a sort, or a subset of one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Class {
    /// The sort, which is the parent of the subset if there is one.
    pub sort: SortId,
    /// The subset or context.
    pub subset: Option<SubsetId>,
}

/// A kind of phrase, such as types or expressions.
#[derive(Debug, Clone)]
pub struct Sort {
    /// The roots of its metavariables. The first names it.
    pub roots: Vec<String>,
    /// What its terms are.
    pub kind: SortKind,
    /// Its declaration.
    pub place: Place,
}

/// What the terms of a sort are.
#[derive(Debug, Clone)]
pub enum SortKind {
    /// Identifiers.
    Name {
        /// What the first letter must be.
        case: Case,
        /// The names that rules may mention, from `with`.
        literals: Vec<String>,
    },
    /// `#0`, `#1` and so on.
    Address,
    /// Integers.
    Int,
    /// Integers from 0.
    Nat,
    /// Strings.
    Text,
    /// Finite maps.
    Map {
        /// The keys.
        key: Class,
        /// The values.
        value: Class,
    },
    /// Finite sets.
    Set(Class),
    /// Terms given by alternatives.
    Terms {
        /// Its own productions.
        productions: Vec<ProductionId>,
        /// The alternatives that are one metavariable.
        includes: Vec<Class>,
    },
}

/// What the first letter of a name must be.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Case {
    /// Any letter.
    Any,
    /// From `lower name`.
    Lower,
    /// From `upper name`.
    Upper,
}

/// One alternative of a sort.
#[derive(Debug, Clone)]
pub struct Production {
    /// The sort that it belongs to.
    pub sort: SortId,
    /// How it is written.
    pub parts: Vec<Part>,
    /// Its children, in the order of their parts.
    pub slots: Vec<Slot>,
    /// From `@left N` and its like.
    pub level: Option<Level>,
    /// From `@binds`.
    pub bindings: Vec<Binding>,
    /// Its declaration.
    pub place: Place,
}

/// A word or symbol of a production, or of a judgment's form.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Part {
    /// Text that stands for itself.
    Terminal(String),
    /// The slot with this index.
    Slot(usize),
}

/// A place for a child.
#[derive(Debug, Clone)]
pub struct Slot {
    /// The metavariable that declared it, such as `e1`.
    pub name: String,
    /// What the child is, or each element if it is a list.
    pub class: Class,
    /// Whether the child is a [list](crate::Term::List).
    pub list: bool,
    /// What stands between the elements of a list.
    pub separator: Option<String>,
}

/// How tightly a production binds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Level {
    /// The side on which an operand may have the same level.
    pub fixity: Fixity,
    /// A higher one binds tighter.
    pub rank: u32,
}

/// The annotation that gives a level.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fixity {
    /// `@left`.
    Left,
    /// `@right`.
    Right,
    /// `@none`.
    None,
    /// `@prefix`.
    Prefix,
    /// `@postfix`.
    Postfix,
}

/// Every name of `sort` in the child `names` is bound in the child `scope`. The child `names` is a
/// name, a list of names, or a term that holds them, such as a pattern or a list of parameters.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Binding {
    /// The sort of the bound names.
    pub sort: SortId,
    /// The slot that holds them.
    pub names: usize,
    /// The slot in which they are bound.
    pub scope: usize,
}

/// The terms of a sort that match some pattern, such as the values. A context is a subset whose terms
/// each have one hole.
#[derive(Debug, Clone)]
pub struct Subset {
    /// The roots of its metavariables. The first names it.
    pub roots: Vec<String>,
    /// The sort that it is part of.
    pub sort: SortId,
    /// For a context, the sort of what fills its hole.
    pub hole: Option<SortId>,
    /// Its patterns.
    pub alternatives: Vec<Alternative>,
    /// Its declaration.
    pub place: Place,
}

/// One pattern of a subset. It has only metavariables, literals, holes, nodes, lists and plugged contexts.
#[derive(Debug, Clone)]
pub struct Alternative {
    /// A metavariable for each occurrence, as each stands for its class alone.
    pub metas: Vec<Meta>,
    /// The pattern.
    pub pattern: Expr,
    /// Its text.
    pub place: Place,
}

impl Grammar {
    /// The sort with this id.
    pub fn sort(&self, id: SortId) -> &Sort {
        &self.sorts[id.index()]
    }

    /// The production with this id.
    pub fn production(&self, id: ProductionId) -> &Production {
        &self.productions[id.index()]
    }

    /// The subset with this id.
    pub fn subset(&self, id: SubsetId) -> &Subset {
        &self.subsets[id.index()]
    }

    /// The sort itself, and then every sort that it includes, directly or not.
    pub fn included(&self, sort: SortId) -> Vec<SortId> {
        let mut found = vec![sort];
        let mut next = 0;
        while let Some(&each) = found.get(next) {
            if let SortKind::Terms { includes, .. } = &self.sort(each).kind {
                for class in includes {
                    if !found.contains(&class.sort) {
                        found.push(class.sort);
                    }
                }
            }
            next += 1;
        }
        found
    }
}
