//! Values, and the meaning ⟦⊕⟧ of each operator.

use std::fmt;
use std::rc::Rc;

use soundstep_harness::Limit;

use super::Number;

/// A reference r to an object of the heap.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Reference(pub u32);

/// A value v: a constant or a reference.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Value {
    /// An exact number.
    Number(Number),
    /// A string.
    Text(Rc<str>),
    /// `true` or `false`.
    Boolean(bool),
    /// `nil`.
    Nil,
    /// A reference.
    Reference(Reference),
}

impl Value {
    /// A whole number.
    pub const fn integer(value: i64) -> Self {
        Self::Number(Number::integer(value))
    }

    /// The reference, unless the value is primitive.
    pub fn reference(&self) -> Option<Reference> {
        if let Self::Reference(reference) = self { Some(*reference) } else { None }
    }

    /// The bytes that it holds on the heap.
    pub fn bytes(&self) -> usize {
        match self {
            Self::Number(number) => number.bits() / 8,
            Self::Text(text) => text.len(),
            Self::Boolean(_) | Self::Nil | Self::Reference(_) => 0,
        }
    }
}

/// An operator ⊕ on primitives.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    /// `or`
    Or,
    /// `and`
    And,
    /// `=`
    Equal,
    /// `!=`
    Unequal,
    /// `<`
    Less,
    /// `<=`
    AtMost,
    /// `>`
    Greater,
    /// `>=`
    AtLeast,
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `/`
    Divide,
}

impl Operator {
    /// The value of the left operand that decides `and` or `or`, which is also the result.
    pub fn decided_by(self) -> Option<bool> {
        match self {
            Self::Or => Some(true),
            Self::And => Some(false),
            _ => None,
        }
    }

    /// Whether `left` settles the result, so that the right operand is skipped.
    pub fn skips(self, left: &Value) -> bool {
        matches!(left, Value::Boolean(left) if self.decided_by() == Some(*left))
    }

    /// v₁ ⟦⊕⟧ v₂, or `None` outside the operator's domain.
    pub fn apply(self, left: &Value, right: &Value) -> Result<Option<Value>, Limit> {
        use Value::{Boolean, Number, Reference, Text};
        Ok(match (self, left, right) {
            (_, Reference(_), _) | (_, _, Reference(_)) => None,
            (Self::Equal, ..) => Some(Boolean(left == right)),
            (Self::Unequal, ..) => Some(Boolean(left != right)),
            (Self::Or, Boolean(a), Boolean(b)) => Some(Boolean(*a || *b)),
            (Self::And, Boolean(a), Boolean(b)) => Some(Boolean(*a && *b)),
            (Self::Less, Number(a), Number(b)) => Some(Boolean(a < b)),
            (Self::AtMost, Number(a), Number(b)) => Some(Boolean(a <= b)),
            (Self::Greater, Number(a), Number(b)) => Some(Boolean(a > b)),
            (Self::AtLeast, Number(a), Number(b)) => Some(Boolean(a >= b)),
            (Self::Add, Number(a), Number(b)) => Some(Number((a + b).limited()?)),
            (Self::Subtract, Number(a), Number(b)) => Some(Number((a - b).limited()?)),
            (Self::Multiply, Number(a), Number(b)) => Some(Number((a * b).limited()?)),
            (Self::Divide, Number(a), Number(b)) => a.over(b).map(|it| it.limited()).transpose()?.map(Number),
            (Self::Add, Text(a), Text(b)) => {
                Limit::VALUE.allow(a.len() + b.len())?;
                Some(Text([&**a, &**b].concat().into()))
            }
            _ => None,
        })
    }
}

impl fmt::Display for Reference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "r{}", self.0)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => write!(f, "\"{text}\""),
            Self::Boolean(boolean) => boolean.fmt(f),
            Self::Nil => f.write_str("nil"),
            Self::Reference(reference) => reference.fmt(f),
        }
    }
}
