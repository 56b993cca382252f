//! Equations between concatenations of strings.
//!
//! It is complete where each equation comes to have one side that is known or is a lone unknown.
//! Otherwise it splits on how the two sides begin (Levi's lemma), a few times at most.

use rustc_hash::FxHashSet;

use super::{Budget, Halt, any, require};
use crate::babelsberg::solver::{Slot, Undecided};

/// How many open-ended splits one line of search may make.
const SPLITS: usize = 5;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Letter {
    Char(char),
    Unknown(Slot),
}

pub type Word = Vec<Letter>;

/// Two words are equal, or are not.
#[derive(Debug, Clone)]
pub struct WordFact {
    pub sides: [Word; 2],
    pub equal: bool,
}

/// A string for each unknown in the facts that satisfies them all.
pub fn solve(facts: &[&WordFact], budget: &mut Budget) -> Result<Vec<(Slot, String)>, Halt> {
    if facts.is_empty() {
        return Ok(Vec::new());
    }
    let letters = facts.iter().flat_map(|fact| fact.sides.iter().flatten());
    let mut unknowns: Vec<_> = letters.filter_map(Letter::unknown).collect();
    unknowns.sort_unstable();
    unknowns.dedup();
    let values = unknowns.into_iter().map(|slot| (slot, vec![Letter::Unknown(slot)])).collect();
    System { facts: facts.iter().copied().cloned().collect(), values }.solve(SPLITS, budget)
}

impl Letter {
    fn unknown(&self) -> Option<Slot> {
        if let Self::Unknown(slot) = self { Some(*slot) } else { None }
    }

    fn char(&self) -> Option<char> {
        if let Self::Char(char) = self { Some(*char) } else { None }
    }
}

impl WordFact {
    /// Cancels what both sides begin or end with, and says whether they are equal if that is now plain.
    fn cancel(&mut self) -> Option<bool> {
        let [left, right] = &mut self.sides;
        for _end in 0..2 {
            while !left.is_empty() && left.last() == right.last() {
                left.pop();
                right.pop();
            }
            left.reverse();
            right.reverse();
        }
        let is_char = |letter: Option<&Letter>| letter.is_some_and(|letter| letter.char().is_some());
        let longer = |long: &Word, short: &Word| {
            short.iter().all(|it| it.char().is_some())
                && long.iter().filter_map(Letter::char).count() > short.len()
        };
        let differ = (is_char(left.first()) && is_char(right.first()))
            || (is_char(left.last()) && is_char(right.last()))
            || longer(left, right)
            || longer(right, left);
        if differ { Some(false) } else { (left.is_empty() && right.is_empty()).then_some(true) }
    }

    /// The cases of an open equation, each a value for one unknown, and whether they make it smaller.
    fn cases(&self) -> (Vec<(Slot, Replacement<'_>)>, bool) {
        let [left, right] = &self.sides;
        for (this, other) in [(left, right), (right, left)] {
            match this[..] {
                [Letter::Unknown(slot)] if !other.contains(&this[0]) => {
                    return (vec![(slot, (other, None))], true);
                }
                _ if other.iter().all(|letter| letter.char().is_some()) => {
                    let slot = this.iter().find_map(Letter::unknown);
                    let prefixes =
                        |slot| (0..=other.len()).map(move |length| (slot, (&other[..length], None)));
                    if this.first().is_some_and(|first| first.unknown().is_some()) {
                        return (slot.into_iter().flat_map(prefixes).collect(), true);
                    }
                }
                _ => {}
            }
        }
        let starts = [(left, right), (right, left)].into_iter();
        let starts = starts.filter_map(|(this, other)| Some((this.first()?.unknown()?, other.get(..1)?)));
        let empty = starts.clone().map(|(slot, _)| (slot, (&[][..], None)));
        (empty.chain(starts.map(|(slot, first)| (slot, (first, Some(slot))))).collect(), false)
    }
}

/// Some letters, and perhaps an unknown to follow them.
type Replacement<'a> = (&'a [Letter], Option<Slot>);

struct System {
    facts: Vec<WordFact>,
    /// Each unknown of the problem, in terms of those that are left.
    values: Vec<(Slot, Word)>,
}

impl System {
    fn solve(mut self, splits: usize, budget: &mut Budget) -> Result<Vec<(Slot, String)>, Halt> {
        let mut open = Vec::new();
        for mut fact in std::mem::take(&mut self.facts) {
            match fact.cancel() {
                Some(equal) => require(equal == fact.equal)?,
                None => open.push(fact),
            }
        }
        self.facts = open;
        let equations = self.facts.iter().filter(|fact| fact.equal).map(WordFact::cases);
        let Some((cases, smaller)) = equations.min_by_key(|(cases, smaller)| (!smaller, cases.len())) else {
            return Ok(self.model());
        };
        let splits = splits.checked_sub(usize::from(!smaller)).ok_or(Undecided::Strings)?;
        any(cases, |(slot, replacement)| self.with(slot, replacement, budget)?.solve(splits, budget))
    }

    fn with(&self, slot: Slot, (letters, rest): Replacement<'_>, budget: &mut Budget) -> Result<Self, Halt> {
        let mut replace = |word: &Word| {
            let mut replaced = Word::new();
            for &letter in word {
                if letter == Letter::Unknown(slot) {
                    budget.spend(4 * letters.len())?;
                    replaced.extend(letters.iter().copied().chain(rest.map(Letter::Unknown)));
                } else {
                    replaced.push(letter);
                }
            }
            budget.spend(4 + 4 * word.len()).map(|()| replaced)
        };
        let mut next = Self { facts: Vec::new(), values: Vec::new() };
        for WordFact { sides: [left, right], equal } in &self.facts {
            next.facts.push(WordFact { sides: [replace(left)?, replace(right)?], equal: *equal });
        }
        for (slot, word) in &self.values {
            next.values.push((*slot, replace(word)?));
        }
        Ok(next)
    }

    /// Only inequalities are left. Giving each of their unknowns a character of its own keeps
    /// different words different.
    fn model(&self) -> Vec<(Slot, String)> {
        let letters = || self.facts.iter().flat_map(|fact| fact.sides.iter().flatten());
        let used: FxHashSet<_> = letters().filter_map(Letter::char).collect();
        let unused = ('a'..=char::MAX).filter(|char| char.is_alphabetic() && !used.contains(char));
        let mut unknowns: Vec<_> = letters().filter_map(Letter::unknown).collect();
        unknowns.sort_unstable();
        unknowns.dedup();
        let own: Vec<_> = unused.take(unknowns.len()).collect();
        let spell = |letter: &Letter| match letter {
            Letter::Char(char) => Some(*char),
            Letter::Unknown(slot) => own.get(unknowns.binary_search(slot).ok()?).copied(),
        };
        self.values.iter().map(|(slot, word)| (*slot, word.iter().filter_map(spell).collect())).collect()
    }
}
