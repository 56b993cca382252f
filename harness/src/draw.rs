//! Choices for generators, drawn from [`Unstructured`] bytes.

use arbitrary::Unstructured;
use quickcheck::{Arbitrary, Gen};

/// Choices that cannot fail. With no input left each gives its first option, or `false`, so put
/// leaves first. Smaller bytes give earlier options, so shrinking the input simplifies the program.
pub trait Draw {
    /// A number below `bound`, or 0 if `bound` is 0.
    fn below(&mut self, bound: usize) -> usize;

    /// A number from `least` to `most` inclusive.
    fn between(&mut self, least: usize, most: usize) -> usize {
        least + self.below(most.saturating_sub(least) + 1)
    }

    /// True about `percent` times in a hundred.
    fn chance(&mut self, percent: usize) -> bool {
        self.below(100) + percent >= 100
    }

    /// One of `options`, if there are any.
    fn pick<'o, T>(&mut self, options: &'o [T]) -> Option<&'o T> {
        options.get(self.below(options.len()))
    }

    /// One of `options` in proportion to its weight, if any weight is above zero.
    fn weighted<T: Copy>(&mut self, options: &[(T, u32)]) -> Option<T> {
        let mut point = self.below(options.iter().map(|&(_, weight)| weight as usize).sum());
        options.iter().find_map(|&(option, weight)| match point.checked_sub(weight as usize) {
            Some(rest) => {
                point = rest;
                None
            }
            None => Some(option),
        })
    }
}

impl Draw for Unstructured<'_> {
    #[inline]
    fn below(&mut self, bound: usize) -> usize {
        // Scaling, unlike a remainder, keeps the order of the bytes.
        match bound {
            0 | 1 => 0,
            2..=128 => self.bytes(1).map_or(0, |byte| (usize::from(byte[0]) * bound) >> 8),
            _ => {
                let bytes = self.arbitrary::<[u8; 4]>().unwrap_or_default();
                ((u128::from(u32::from_be_bytes(bytes)) * bound as u128) >> 32) as usize
            }
        }
    }
}

/// Feeds a generator from quickcheck, for an `Arbitrary` instance.
pub fn from_quickcheck<T>(
    source: &mut Gen,
    bytes: usize,
    generate: impl FnOnce(&mut Unstructured<'_>) -> T,
) -> T {
    let input: Vec<u8> = (0..bytes).map(|_| u8::arbitrary(source)).collect();
    generate(&mut Unstructured::new(&input))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spent_input_gives_the_first_option_with_any_weight() {
        let mut input = Unstructured::new(&[]);
        assert_eq!(input.weighted(&[('a', 0), ('b', 1), ('c', 9)]), Some('b'));
        assert_eq!(input.weighted(&[('a', 0)]), None);
        assert_eq!((input.between(3, 9), input.chance(99), input.chance(100)), (3, false, true));
    }

    #[test]
    fn every_option_can_be_drawn() {
        for bound in [2, 7, 128, 129, 256] {
            let mut seen: Vec<_> = (0..=255).map(|byte| Unstructured::new(&[byte; 4]).below(bound)).collect();
            seen.dedup();
            assert_eq!(seen, (0..bound).collect::<Vec<_>>());
        }
    }
}
