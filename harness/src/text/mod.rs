//! Source text: places in it, its names and its tokens.

mod names;
mod suggest;
mod tokens;

pub use names::{Names, Symbol};
pub use suggest::{Hints, closest, did_you_mean};
pub use tokens::{Kind, Lexicon, Token, Tokens};

/// A range of bytes in a source text. The default is no place, as in a generated program.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Span {
    start: u32,
    end: u32,
}

impl Span {
    /// No place.
    pub const NONE: Self = Self { start: 0, end: 0 };

    /// The bytes from `start` up to `end`.
    pub fn new(start: usize, end: usize) -> Self {
        let narrow = |offset: usize| u32::try_from(offset).unwrap_or(u32::MAX);
        Self { start: narrow(start), end: narrow(end.max(start)) }
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end.max(self.end) }
    }

    /// The bytes that it covers.
    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}
