//! Linear forms over numbered unknowns.

use std::cmp::Ordering;

use smallvec::{SmallVec, smallvec};

use crate::babelsberg::Number;

/// A constant plus a multiple of each of some unknowns.
#[derive(Debug, Clone)]
pub struct Form {
    /// In order of unknown, and with no factor of zero.
    pub terms: SmallVec<[(usize, Number); 2]>,
    pub constant: Number,
}

/// How a form stands to zero.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    Zero,
    NonZero,
    Negative,
    NonPositive,
}

#[derive(Debug, Clone)]
pub struct Comparison {
    pub form: Form,
    pub relation: Relation,
}

impl Relation {
    pub fn holds(self, sign: Ordering) -> bool {
        match self {
            Self::Zero => sign.is_eq(),
            Self::NonZero => sign.is_ne(),
            Self::Negative => sign.is_lt(),
            Self::NonPositive => sign.is_le(),
        }
    }
}

impl Form {
    pub fn constant(constant: Number) -> Self {
        Self { terms: SmallVec::new(), constant }
    }

    pub fn unknown(unknown: usize) -> Self {
        Self { terms: smallvec![(unknown, Number::ONE)], constant: Number::ZERO }
    }

    pub fn times(&self, factor: &Number) -> Self {
        Self::constant(Number::ZERO).plus(factor, self)
    }

    /// `self + factor * other`
    pub fn plus(mut self, factor: &Number, other: &Self) -> Self {
        if factor.is_zero() {
            return self;
        }
        self.constant = &self.constant + &(factor * &other.constant);
        for (unknown, own) in &other.terms {
            let added = factor * own;
            match self.position(*unknown) {
                Err(place) => self.terms.insert(place, (*unknown, added)),
                Ok(place) => match &self.terms[place].1 + &added {
                    sum if sum.is_zero() => _ = self.terms.remove(place),
                    sum => self.terms[place].1 = sum,
                },
            }
        }
        self
    }

    /// The value of `unknown` at which the form is zero, if the others have these values, which are in order.
    pub fn root(&self, unknown: usize, values: &[(usize, Number)]) -> Option<Number> {
        let mut rest = self.constant.clone();
        for (other, factor) in self.terms.iter().filter(|(other, _)| *other != unknown) {
            rest = &rest + &(factor * &values[values.binary_search_by_key(other, |it| it.0).ok()?].1);
        }
        (-&rest).over(&self.terms[self.position(unknown).ok()?].1)
    }

    /// Takes an unknown out of the form, and returns its factor.
    pub fn take(&mut self, unknown: usize) -> Option<Number> {
        self.position(unknown).ok().map(|place| self.terms.remove(place).1)
    }

    fn position(&self, unknown: usize) -> Result<usize, usize> {
        self.terms.binary_search_by_key(&unknown, |(own, _)| *own)
    }

    /// About what it costs to compute with the form. Big fractions cost the square of their size.
    pub fn weight(&self) -> usize {
        let numbers = self.terms.iter().map(|(_, factor)| factor).chain([&self.constant]);
        numbers.map(|number| 1 + number.bits() + (number.bits() / 64).pow(2)).sum()
    }
}
