//! What a derivation was like, as a set of numbers. A search that keeps the cases with new ones gets further.

use super::Solver;
use crate::code::BodyId;
use crate::heap::{Head, Heads, Tm};

/// How many of a rule's unknowns are looked at.
const LOOKED_AT: usize = 12;

/// Something that happened in a derivation, such as "this rule applied inside that one", or "it applied with a
/// function type for this metavariable".
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Trait(u32);

impl Trait {
    fn of(parts: [u32; 3]) -> Self {
        Self(parts.into_iter().fold(1, mix) << 1)
    }

    /// Whether it only says which rule applied inside which.
    pub fn is_coarse(self) -> bool {
        self.0 & 1 == 1
    }
}

fn mix(hash: u32, part: u32) -> u32 {
    (hash ^ part).wrapping_mul(0x9E37_79B9).rotate_left(15).wrapping_add(0x85EB_CA6B)
}

/// The traits of the derivations since it was last emptied.
#[derive(Debug, Clone, Default)]
pub struct Traits {
    /// With repeats.
    pub seen: Vec<Trait>,

    /// The terms that come in too many shapes to tell apart by more than their start.
    pub broad: Heads,
}

impl Solver {
    /// Notes that a body has applied, with the frame at `base`.
    #[inline]
    pub(super) fn observe(&mut self, body: BodyId, base: u32) {
        if let Some(mut traits) = self.traits.take() {
            self.describe(&mut traits, body, base);
            self.traits = Some(traits);
        }
    }

    fn describe(&self, traits: &mut Traits, body: BodyId, base: u32) {
        let parent = self.path.iter().rev().nth(1).and_then(|it| it.body);

        traits.seen.push(Trait(Trait::of([body.0, u32::MAX, parent.map_or(u32::MAX, |it| it.0)]).0 | 1));
        let mut values = [Tm::NONE; LOOKED_AT];
        for at in 0..self.code.body(body).cells.len().min(LOOKED_AT) {
            let value = self.heap.walk(Tm::unknown(base + at as u32));
            let mut outline = self.outline(value);
            if !value.is_unknown() && self.heap.heads(value) & traits.broad == 0 {
                let kids = self.heap.kids(value).iter().take(4);
                outline = kids.fold(outline, |outline, &it| mix(outline, self.outline(self.heap.walk(it))));
            }
            traits.seen.push(Trait::of([body.0, at as u32, outline]));
            // Clashes and aliases.
            if let Some(same) = values.iter().position(|&it| it == value) {
                traits.seen.push(Trait::of([body.0, !(at as u32 + 1), same as u32]));
            }
            values[at] = value;
        }
    }

    /// How a term starts, with names and large numbers all alike.
    fn outline(&self, term: Tm) -> u32 {
        if term.is_unknown() {
            return 0;
        }
        match self.heap.head(term) {
            Head::Node(production) => 32 + production,
            Head::Small(number) => (2 + number.clamp(-1, 2)) as u32,
            Head::List | Head::Map | Head::Set => {
                8 + (self.heap.kids(term).len() / self.heap.stride(term)).min(3) as u32
            }
            Head::Name(_) => 16 + u32::from(self.heap.is_general(term)),
            Head::Address(..) => 18,
            _ => 19,
        }
    }
}
