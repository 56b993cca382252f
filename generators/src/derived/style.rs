//! The leanings of one case. Each case draws its own, so that a hunt has many kinds of case, and not one average kind.

use arbitrary::Unstructured;
use soundstep_harness::Draw;

/// The numbers that a case has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Numbers {
    /// Mostly near 0.
    Small,
    /// 0 and 1, so that tests go both ways and positions are in range.
    Bits,
    /// They rise from left to right, as sorted data needs.
    Rising,
}

#[derive(Debug, Clone)]
pub(super) struct Style {
    /// About how many main rules the case applies.
    pub size: i32,
    /// How many names of each sort it draws from. Few names clash often.
    pub names: usize,
    /// How often, in a hundred, a term is made to be a redex.
    pub redexes: usize,
    /// How much more it likes a variable than another leaf.
    pub uses: u32,

    /// How often, in a hundred, a term is built around a variable.
    pub eliminations: usize,
    /// Whether the types in its declarations are mostly the simplest, of which values can be made.
    pub plain_declarations: bool,
    /// Whether it often gives a term another type than its own.
    pub subsumes: bool,
    /// How many small definitions it starts with.
    pub definitions: usize,
    pub numbers: Numbers,
    /// Whether side conditions on a term's type wait until the term is made.
    pub sides_last: bool,
    /// Whether a second judgment about a term waits until the term is finished.
    pub finish_first: bool,
    /// The longest list that it makes up.
    pub longest: usize,
    /// Whether it follows what the warm-up learnt. The others keep the whole language in reach.
    pub learnt: bool,
    /// Mixed into each rule's number to give its weight.
    pub salt: u32,
}

impl Style {
    pub fn draw(input: &mut Unstructured<'_>, largest: usize) -> Self {
        let size = match input.below(8) {
            0 => input.between(2, 8),
            1 | 2 => input.between(6, 24),
            _ => input.between(largest / 3, largest),
        };
        Self {
            size: size.min(largest) as i32,
            names: [2, 2, 3, 3, 4, 5][input.below(6)],
            redexes: [0, 20, 40, 60][input.below(4)],
            uses: [4, 4, 12, 32][input.below(4)],

            eliminations: [0, 20, 45, 80][input.below(4)],
            plain_declarations: input.chance(50),
            subsumes: input.chance(40),
            definitions: [0, 0, 0, 0, 1, 1, 1, 2][input.below(8)],
            numbers: [Numbers::Small, Numbers::Bits, Numbers::Rising][input.below(3)],
            sides_last: input.chance(50),
            finish_first: input.chance(50),
            longest: input.between(2, 3),
            learnt: input.chance(70),
            salt: input.below(1 << 24) as u32,
        }
    }

    /// The plainest style, for completing a term with as little as will do.
    pub fn least() -> Self {
        Self {
            size: 1,
            names: 2,
            redexes: 0,
            uses: 4,

            eliminations: 0,
            plain_declarations: true,
            subsumes: false,
            definitions: 0,
            numbers: Numbers::Small,
            sides_last: true,
            finish_first: false,
            longest: 1,
            learnt: false,
            salt: 0,
        }
    }

    /// How much this case likes the rule or production with this number.
    pub fn weight(&self, number: u32) -> u32 {
        let mixed = (self.salt ^ number.wrapping_mul(0x9E37_79B9)).wrapping_mul(0x85EB_CA6B);
        if self.salt == 0 {
            8
        } else {
            [1, 4, 8, 8, 8, 8, 16, 32][((mixed ^ mixed >> 15).wrapping_mul(0xC2B2_AE35) >> 29) as usize]
        }
    }
}
