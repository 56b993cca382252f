//! Types, and sets of them. RelJ has no subsumption rule and `null` has every nominal type, so a
//! judgment e : t is decided by computing all of e's types.

use std::rc::Rc;

use soundstep_harness::text::Symbol;

use super::TypeName;

/// t.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Type {
    /// `boolean`.
    Boolean,
    /// `int`.
    Int,
    /// `String`.
    String,
    /// A class or a relationship.
    Named(TypeName),
    /// `set<n>`.
    Set(TypeName),
}

impl Type {
    /// n, if this is the nominal type n.
    pub fn named(self) -> Option<TypeName> {
        if let Self::Named(name) = self { Some(name) } else { None }
    }

    /// n, if this is `set<n>`.
    pub fn element(self) -> Option<TypeName> {
        if let Self::Set(name) = self { Some(name) } else { None }
    }

    #[inline]
    pub(super) fn number(self) -> u32 {
        match self {
            Self::Boolean => 0,
            Self::Int => 1,
            Self::String => 2,
            Self::Named(name) => 4 + 2 * name.0.0,
            Self::Set(name) => 5 + 2 * name.0.0,
        }
    }

    #[inline]
    fn numbered(number: u32) -> Self {
        match number {
            0 => Self::Boolean,
            1 => Self::Int,
            2 | 3 => Self::String,
            _ if number & 1 == 0 => Self::Named(TypeName(Symbol(number / 2 - 2))),
            _ => Self::Set(TypeName(Symbol(number / 2 - 2))),
        }
    }
}

/// A set of types. Those of a program's first two dozen classes fit in one word.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Types {
    word: u64,
    /// The numbers from 64 up, in order. Never an empty list.
    rest: Option<Rc<Vec<u32>>>,
}

impl Types {
    /// {t}.
    #[inline]
    pub fn only(t: Type) -> Self {
        match t.number() {
            number @ 0..64 => Self { word: 1 << number, rest: None },
            number => Self::of(0, vec![number]),
        }
    }

    fn of(word: u64, mut rest: Vec<u32>) -> Self {
        rest.sort();
        rest.dedup();
        Self { word, rest: (!rest.is_empty()).then(|| Rc::new(rest)) }
    }

    #[inline]
    fn rest(&self) -> &[u32] {
        self.rest.as_ref().map_or(&[], |rest| rest)
    }

    /// Whether there is no type.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.word == 0 && self.rest.is_none()
    }

    /// Whether `t` is one of the types.
    #[inline]
    pub fn contains(&self, t: Type) -> bool {
        match t.number() {
            number @ 0..64 => self.word >> number & 1 == 1,
            number => self.rest().binary_search(&number).is_ok(),
        }
    }

    /// The types.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = Type> {
        let (mut word, mut rest) = (self.word, self.rest().iter());
        std::iter::from_fn(move || {
            let number = if word == 0 { *rest.next()? } else { word.trailing_zeros() };
            word &= word.wrapping_sub(1);
            Some(Type::numbered(number))
        })
    }

    /// The nominal types.
    pub fn names(&self) -> impl Iterator<Item = TypeName> {
        self.iter().filter_map(Type::named)
    }

    fn shared_rest<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = u32> {
        let (one, other) = (self.rest(), other.rest());
        let (few, many) = if one.len() < other.len() { (one, other) } else { (other, one) };
        few.iter().copied().filter(|number| many.binary_search(number).is_ok())
    }

    /// The intersection.
    #[inline]
    pub fn and(&self, other: &Self) -> Self {
        let word = self.word & other.word;
        match (&self.rest, &other.rest) {
            (Some(one), Some(other)) if Rc::ptr_eq(one, other) => Self { word, rest: self.rest.clone() },
            (Some(_), Some(_)) => Self::of(word, self.shared_rest(other).collect()),
            _ => Self { word, rest: None },
        }
    }

    /// The union.
    #[inline]
    pub fn or(&self, other: &Self) -> Self {
        let word = self.word | other.word;
        match (&self.rest, &other.rest) {
            (Some(one), Some(other)) => Self::of(word, [&one[..], other].concat()),
            (one, other) => Self { word, rest: one.as_ref().or(other.as_ref()).cloned() },
        }
    }

    /// Whether some type is in both.
    #[inline]
    pub fn meets(&self, other: &Self) -> bool {
        self.word & other.word != 0 || (self.rest.is_some() && self.shared_rest(other).next().is_some())
    }

    /// Whether every type is also in `other`.
    #[inline]
    pub fn within(&self, other: &Self) -> bool {
        self.word & !other.word == 0
            && (self.rest.is_none()
                || self.rest == other.rest
                || self.shared_rest(other).count() == self.rest().len())
    }

    /// `set<n>` for each nominal type n.
    pub fn sets(&self) -> Self {
        const NOMINAL: u64 = 0x5555_5555_5555_5550;
        let rest = self.rest().iter().filter(|number| *number & 1 == 0).map(|number| number + 1);
        Self::of((self.word & NOMINAL) << 1, rest.collect())
    }
}

impl FromIterator<Type> for Types {
    #[inline]
    fn from_iter<I: IntoIterator<Item = Type>>(types: I) -> Self {
        let (mut word, mut rest) = (0, Vec::new());
        for t in types {
            match t.number() {
                number @ 0..64 => word |= 1 << number,
                number => rest.push(number),
            }
        }
        if rest.is_empty() { Self { word, rest: None } } else { Self::of(word, rest) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn operations_agree_on_both_sides_of_the_word() {
        let name = |number| TypeName(Symbol(number));
        let pool = [
            Type::String,
            Type::Named(name(29)),
            Type::Set(name(29)),
            Type::Named(name(30)),
            Type::Set(name(99)),
        ];
        let subset =
            |mask: usize| (0..5).filter(|at| mask >> at & 1 == 1).map(|at| pool[at]).collect::<Types>();
        for (a, b) in (0..32).flat_map(|a| (0..32).map(move |b| (a, b))) {
            assert_eq!(subset(a).and(&subset(b)), subset(a & b));
            assert_eq!(subset(a).or(&subset(b)), subset(a | b));
            assert_eq!(subset(a).meets(&subset(b)), a & b != 0);
            assert_eq!(subset(a).within(&subset(b)), a & !b == 0);
            assert_eq!(subset(a).contains(pool[b % 5]), a >> (b % 5) & 1 == 1);
            assert_eq!(subset(a).sets(), subset(a).names().map(Type::Set).collect());
        }
        assert!(subset(31).iter().eq(pool));
    }
}
