//! Exact rationals that stay off the heap while they are small.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};
use std::rc::Rc;

use num_bigint::BigInt;
use num_rational::{BigRational, Ratio};
use num_traits::{One, Signed, ToPrimitive, Zero};
use soundstep_harness::Limit;

/// The size of one number. Reducing a fraction takes time quadratic in it.
pub const NUMBER_BITS: Limit = Limit::new(1 << 16, "bits in one number");

/// An exact rational.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Number(Repr);

/// In lowest terms, and `Big` only if it must be, so that equal numbers look the same.
#[derive(Debug, Clone, PartialEq, Eq)]
enum Repr {
    Small(i64, i64),
    Big(Rc<BigRational>),
}

impl Number {
    /// 0.
    pub const ZERO: Self = Self::integer(0);
    /// 1.
    pub const ONE: Self = Self::integer(1);

    /// A whole number.
    pub const fn integer(value: i64) -> Self {
        Self(Repr::Small(value, 1))
    }

    /// Reads digits with an optional fraction, such as `12` or `0.5`. Other text gives `None`.
    pub fn parse(text: &str) -> Result<Option<Self>, Limit> {
        let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
        if let ("", Ok(small)) = (fraction, whole.parse()) {
            return Ok(Some(Self::integer(small)));
        }
        // A digit is over three bits, so this refuses a huge numeral before the slow conversion.
        NUMBER_BITS.allow(text.len() * 3)?;
        let Ok(digits) = format!("{whole}{fraction}").parse::<BigInt>() else { return Ok(None) };
        let scale = BigInt::from(10).pow(fraction.len() as u32);
        Self::from_big(BigRational::new(digits, scale)).limited().map(Some)
    }

    /// The number, unless it is past [`NUMBER_BITS`].
    pub fn limited(self) -> Result<Self, Limit> {
        NUMBER_BITS.allow(self.bits()).map(|()| self)
    }

    /// Its size in bits, or 0 if it is small.
    pub fn bits(&self) -> usize {
        match &self.0 {
            Repr::Small(..) => 0,
            Repr::Big(big) => big.numer().bits().max(big.denom().bits()) as usize,
        }
    }

    /// How it compares with zero.
    pub fn sign(&self) -> Ordering {
        match &self.0 {
            Repr::Small(numerator, _) => numerator.cmp(&0),
            Repr::Big(big) if big.is_negative() => Ordering::Less,
            Repr::Big(_) => Ordering::Greater,
        }
    }

    /// Whether it is 0.
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0, _))
    }

    /// The quotient, unless `divisor` is 0.
    pub fn over(&self, divisor: &Self) -> Option<Self> {
        (!divisor.is_zero()).then(|| self.combine(divisor, |a, b, c, d| (a * d, b * c), |x, y| x / y))
    }

    /// Its value, if it is a whole number that fits.
    pub fn to_integer(&self) -> Option<i64> {
        if let Repr::Small(value, 1) = self.0 { Some(value) } else { None }
    }

    /// The same number as a big fraction.
    pub fn to_big(&self) -> BigRational {
        match &self.0 {
            &Repr::Small(numerator, denominator) => Ratio::new_raw(numerator.into(), denominator.into()),
            Repr::Big(big) => (**big).clone(),
        }
    }

    fn from_big(big: BigRational) -> Self {
        match (big.numer().to_i64(), big.denom().to_i64()) {
            (Some(numerator), Some(denominator)) => Self(Repr::Small(numerator, denominator)),
            _ => Self(Repr::Big(Rc::new(big))),
        }
    }

    /// Applies an operation to `a/b` and `c/d`. Sums of two products of `i64`s fit an `i128`.
    #[inline]
    fn combine(
        &self,
        other: &Self,
        small: impl FnOnce(i128, i128, i128, i128) -> (i128, i128),
        big: impl FnOnce(BigRational, BigRational) -> BigRational,
    ) -> Self {
        let (&Repr::Small(a, b), &Repr::Small(c, d)) = (&self.0, &other.0) else {
            return Self::from_big(big(self.to_big(), other.to_big()));
        };
        let (numerator, denominator) = match small(a.into(), b.into(), c.into(), d.into()) {
            whole @ (_, 1) => whole,
            (numerator, denominator) => Ratio::new(numerator, denominator).into_raw(),
        };
        match (numerator.try_into(), denominator.try_into()) {
            (Ok(numerator), Ok(denominator)) => Self(Repr::Small(numerator, denominator)),
            _ => Self(Repr::Big(Rc::new(Ratio::new_raw(numerator.into(), denominator.into())))),
        }
    }
}

impl Add for &Number {
    type Output = Number;

    fn add(self, other: Self) -> Number {
        self.combine(other, |a, b, c, d| (a * d + c * b, b * d), |x, y| x + y)
    }
}

impl Sub for &Number {
    type Output = Number;

    fn sub(self, other: Self) -> Number {
        self.combine(other, |a, b, c, d| (a * d - c * b, b * d), |x, y| x - y)
    }
}

impl Mul for &Number {
    type Output = Number;

    fn mul(self, other: Self) -> Number {
        self.combine(other, |a, b, c, d| (a * c, b * d), |x, y| x * y)
    }
}

impl Neg for &Number {
    type Output = Number;

    fn neg(self) -> Number {
        &Number::ZERO - self
    }
}

impl Ord for Number {
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (&Repr::Small(a, b), &Repr::Small(c, d)) => {
                (i128::from(a) * i128::from(d)).cmp(&(i128::from(c) * i128::from(b)))
            }
            _ => (self - other).sign(),
        }
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// A decimal where one is exact, and otherwise a fraction such as `1/3`.
impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(whole) = self.to_integer() {
            return write!(f, "{whole}");
        }
        let big = self.to_big();
        let twos = big.denom().trailing_zeros().unwrap_or(0) as usize;
        let (mut rest, mut fives) = (big.denom() >> twos, 0);
        while (&rest % 5u8).is_zero() {
            (rest, fives) = (rest / 5u8, fives + 1);
        }
        let places = twos.max(fives);
        if !rest.is_one() || places == 0 {
            return write!(f, "{big}");
        }
        let digits = (big.numer().abs() * BigInt::from(10).pow(places as u32) / big.denom()).to_string();
        let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
        let (whole, fraction) = digits.split_at(digits.len() - places);
        write!(f, "{}{whole}.{fraction}", if big.is_negative() { "-" } else { "" })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_agrees_with_big_fractions_at_the_edges_of_a_word() {
        let edges = [0, 1, -1, 2, -3, 10, i64::MAX, i64::MIN, i64::MAX - 1].map(Number::integer);
        let mut numbers: Vec<_> = edges.iter().flat_map(|a| edges.iter().filter_map(|b| a.over(b))).collect();
        numbers.push(&edges[6] * &edges[7]);
        for (a, b) in numbers.iter().flat_map(|a| numbers.iter().map(move |b| (a, b))) {
            let (x, y) = (a.to_big(), b.to_big());
            assert_eq!(a + b, Number::from_big(&x + &y));
            assert_eq!(a - b, Number::from_big(&x - &y));
            assert_eq!(a * b, Number::from_big(&x * &y));
            assert_eq!(a.over(b), (!y.is_zero()).then(|| Number::from_big(&x / &y)));
            assert_eq!(a.cmp(b), x.cmp(&y));
        }
    }

    #[test]
    fn decimals_print_as_they_were_read() {
        for text in ["0", "12", "0.5", "0.001", "3.1415", "123456789012345678901234567890", "0.04"] {
            assert_eq!(Number::parse(text).unwrap().unwrap().to_string(), text);
        }
        let minus_one_over = |n| Number::integer(-1).over(&Number::integer(n)).unwrap().to_string();
        assert_eq!([minus_one_over(3), minus_one_over(8)], ["-1/3", "-0.125"]);
        assert_eq!(Number::parse(&"9".repeat(30_000)), Err(NUMBER_BITS));
    }
}
