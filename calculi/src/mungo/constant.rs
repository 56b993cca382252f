//! Base values, and the operators that `mungob` adds on them.

use std::cmp::Ordering;
use std::fmt;
use std::rc::Rc;

use num_bigint::BigInt;

/// A type that is no typestate.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Base {
    /// The type of `unit`.
    Void,
    /// `bool`.
    Bool,
    /// `int`.
    Int,
    /// `string`.
    String,
    /// ⊥, the type of `null`, spelled `none`.
    None,
}

impl Base {
    /// Them all.
    pub const ALL: [Self; 5] = [Self::Void, Self::Bool, Self::Int, Self::String, Self::None];

    /// How it is spelled.
    pub fn text(self) -> &'static str {
        match self {
            Self::Void => "void",
            Self::Bool => "bool",
            Self::Int => "int",
            Self::String => "string",
            Self::None => "none",
        }
    }

    /// What a new field of this type holds.
    pub fn initial(self) -> Constant {
        match self {
            Self::Void => Constant::Unit,
            Self::Bool => Constant::Bool(false),
            Self::Int => Constant::Int(0.into()),
            Self::String => Constant::String("".into()),
            Self::None => Constant::Null,
        }
    }
}

/// An unbounded integer.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Int(Digits);

/// `Big` holds only what `Small` cannot, so equal numbers have equal digits.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
enum Digits {
    Small(i64),
    Big(Rc<BigInt>),
}

impl From<i64> for Int {
    fn from(small: i64) -> Self {
        Self(Digits::Small(small))
    }
}

impl From<BigInt> for Int {
    fn from(big: BigInt) -> Self {
        Self(i64::try_from(&big).map_or_else(|_| Digits::Big(Rc::new(big)), Digits::Small))
    }
}

impl Int {
    /// The most digits of a number. Reading or printing one takes quadratic time.
    pub const DIGITS: soundstep_harness::Limit = soundstep_harness::Limit::new(100_000, "digits in a number");

    fn big(&self) -> BigInt {
        match &self.0 {
            Digits::Small(small) => BigInt::from(*small),
            Digits::Big(big) => BigInt::clone(big),
        }
    }

    fn combine(
        &self,
        other: &Self,
        small: fn(i64, i64) -> Option<i64>,
        big: fn(BigInt, BigInt) -> BigInt,
    ) -> Self {
        match (&self.0, &other.0) {
            (&Digits::Small(left), &Digits::Small(right)) => small(left, right).map(Self::from),
            _ => None,
        }
        .unwrap_or_else(|| big(self.big(), other.big()).into())
    }

    fn compare(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Digits::Small(left), Digits::Small(right)) => left.cmp(right),
            _ => self.big().cmp(&other.big()),
        }
    }

    /// No more than the number of its decimal digits, and close to it for a long number.
    pub fn least_digits(&self) -> usize {
        match &self.0 {
            Digits::Small(_) => 1,
            Digits::Big(big) => (big.bits() * 301 / 1000) as usize,
        }
    }
}

impl fmt::Display for Int {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Digits::Small(small) => small.fmt(f),
            Digits::Big(big) => big.fmt(f),
        }
    }
}

/// A base value.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Constant {
    /// `unit`.
    Unit,
    /// `null`.
    Null,
    /// `true` or `false`.
    Bool(bool),
    /// An integer.
    Int(Int),
    /// A string.
    String(Rc<str>),
}

impl Constant {
    /// The thesis's `btype`.
    pub fn base(&self) -> Base {
        match self {
            Self::Unit => Base::Void,
            Self::Null => Base::None,
            Self::Bool(_) => Base::Bool,
            Self::Int(_) => Base::Int,
            Self::String(_) => Base::String,
        }
    }
}

/// The line that `print` writes.
impl fmt::Display for Constant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unit => f.write_str("unit"),
            Self::Null => f.write_str("null"),
            Self::Bool(true) => f.write_str("True"),
            Self::Bool(false) => f.write_str("False"),
            Self::Int(int) => int.fmt(f),
            Self::String(text) => f.write_str(text),
        }
    }
}

/// A binary operator.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    /// `+`.
    Add,
    /// `-`.
    Subtract,
    /// `<`.
    Less,
    /// `>`.
    Greater,
    /// `<=`.
    AtMost,
    /// `>=`.
    AtLeast,
    /// `==`.
    Equal,
    /// `!=`.
    Unequal,
    /// `&&`, which evaluates both operands.
    And,
    /// `||`, which evaluates both operands.
    Or,
}

impl Operator {
    /// Them all.
    pub const ALL: [Self; 10] = {
        use Operator::*;
        [Add, Subtract, Less, Greater, AtMost, AtLeast, Equal, Unequal, And, Or]
    };

    /// How it is spelled.
    pub fn text(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Less => "<",
            Self::Greater => ">",
            Self::AtMost => "<=",
            Self::AtLeast => ">=",
            Self::Equal => "==",
            Self::Unequal => "!=",
            Self::And => "&&",
            Self::Or => "||",
        }
    }

    /// The types that both operands may have.
    pub fn operands(self) -> &'static [Base] {
        match self {
            Self::Equal | Self::Unequal => &[Base::Int, Base::Bool, Base::String],
            Self::And | Self::Or => &[Base::Bool],
            _ => &[Base::Int],
        }
    }

    /// The type of the result.
    pub fn result(self) -> Base {
        if matches!(self, Self::Add | Self::Subtract) { Base::Int } else { Base::Bool }
    }

    /// The result, if the operator is defined on these values.
    pub fn apply(self, left: &Constant, right: &Constant) -> Option<Constant> {
        use Constant::{Bool, Int, String};
        Some(match (self, left, right) {
            (Self::Add, Int(a), Int(b)) => Int(a.combine(b, i64::checked_add, |a, b| a + b)),
            (Self::Subtract, Int(a), Int(b)) => Int(a.combine(b, i64::checked_sub, |a, b| a - b)),
            (Self::Less, Int(a), Int(b)) => Bool(a.compare(b).is_lt()),
            (Self::Greater, Int(a), Int(b)) => Bool(a.compare(b).is_gt()),
            (Self::AtMost, Int(a), Int(b)) => Bool(a.compare(b).is_le()),
            (Self::AtLeast, Int(a), Int(b)) => Bool(a.compare(b).is_ge()),
            (Self::And, Bool(a), Bool(b)) => Bool(*a && *b),
            (Self::Or, Bool(a), Bool(b)) => Bool(*a || *b),
            (Self::Equal | Self::Unequal, Int(_), Int(_))
            | (Self::Equal | Self::Unequal, Bool(_), Bool(_))
            | (Self::Equal | Self::Unequal, String(_), String(_)) => {
                Bool((left == right) == (self == Self::Equal))
            }
            _ => return None,
        })
    }
}
