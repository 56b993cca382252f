//! The sorts of name. All are symbols of one table, because `e.x` may mean a field or a relationship.

use std::cmp::Ordering;

use soundstep_harness::text::{Names, Symbol};

/// The table that every program's names extend. No source text can spell the names with a prime.
pub fn reserved_names() -> Names {
    ["Object", "Relation", "Main′", "this", "main", "arg′"].into_iter().collect()
}

/// The name of a class or a relationship: n, c or r.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TypeName(pub Symbol);

impl TypeName {
    /// The root class.
    pub const OBJECT: Self = Self(Symbol(0));
    /// The root relationship.
    pub const RELATION: Self = Self(Symbol(1));
    /// The class whose `main` holds a program's top-level statements.
    pub const SCRIPT: Self = Self(Symbol(2));
    /// A name that no program can declare.
    pub const UNDECLARED: Self = Self(Symbol(5));

    /// Whether it is `Object` or `Relation`.
    pub fn is_root(self) -> bool {
        self == Self::OBJECT || self == Self::RELATION
    }
}

/// What follows the dot in `e.x`: a field's name, a relationship's, or both.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(pub Symbol);

impl Label {
    /// The label, read as the name of a relationship.
    pub fn relationship(self) -> TypeName {
        TypeName(self.0)
    }
}

/// The name of a method.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MethodName(pub Symbol);

impl MethodName {
    /// The entry point.
    pub const MAIN: Self = Self(Symbol(4));
}

/// A variable: a name of the source, or a fresh copy of one, which the paper writes x′.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Var {
    /// 0 for a name of the source.
    pub copy: u32,
    /// The name in the source.
    pub name: Symbol,
}

impl Var {
    /// The receiver.
    pub const THIS: Self = Self::source(Symbol(3));
    /// The parameter of a method that is declared with none.
    pub const UNNAMED: Self = Self::source(Symbol(5));

    /// The variable as the source spells it.
    pub const fn source(name: Symbol) -> Self {
        Self { copy: 0, name }
    }

    /// Whether source text could spell the variable.
    pub fn in_source(self) -> bool {
        self.copy == 0
    }
}

/// By copy first, so that a store grows at its end. As one number, a store's search needs no branch.
impl Ord for Var {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let number = |x: &Self| u64::from(x.copy) << 32 | u64::from(x.name.0);
        number(self).cmp(&number(other))
    }
}

impl PartialOrd for Var {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
