//! The cases that breeding keeps: for each trait, the smallest that has shown it.

use std::sync::Arc;

use arbitrary::Unstructured;
use rustc_hash::FxHashMap;
use soundstep_engine::solve::Trait;
use soundstep_harness::Draw;
use soundstep_notation::Term;

/// How many traits are drawn, of which the rarest is worked on.
const DRAWN: usize = 6;

/// The terms of a case.
pub(super) type Member = Arc<[Term]>;

struct Niche {
    shown: Trait,
    holder: Member,
    size: u32,
    /// How many cases have shown it.
    cases: u32,
    /// The number of the last of them.
    last: u32,
}

#[derive(Default)]
pub(super) struct Pool {
    niches: Vec<Niche>,
    /// The niches of coarse traits.
    coarse: Vec<usize>,
    index: FxHashMap<Trait, usize>,
    cases: u32,
}

impl Pool {
    /// Offers a case, and says whether one of its traits is new.
    pub fn offer(&mut self, traits: &[Trait], size: u32, export: impl Fn() -> Member) -> bool {
        self.cases += 1;
        let (known, mut member) = (self.niches.len(), None);
        for &shown in traits {
            let next = self.niches.len();
            let at = *self.index.entry(shown).or_insert(next);
            if at == next {
                let holder = member.get_or_insert_with(&export).clone();
                self.coarse.extend(shown.is_coarse().then_some(at));
                self.niches.push(Niche { shown, holder, size, cases: 0, last: 0 });
            }
            let niche = &mut self.niches[at];
            if niche.last != self.cases {
                (niche.cases, niche.last) = (niche.cases + 1, self.cases);
                // At first one as small takes over too, so that what does not matter keeps changing.
                if size < niche.size || size == niche.size && niche.cases < 64 {
                    (niche.holder, niche.size) = (member.get_or_insert_with(&export).clone(), size);
                }
            }
        }
        self.niches.len() > known
    }

    /// In how many cases in a hundred the rarest of these traits has shown.
    pub fn rarest(&self, traits: impl Iterator<Item = Trait>) -> u32 {
        let cases = traits.filter_map(|it| Some(self.niches[*self.index.get(&it)?].cases));
        cases.min().map_or(100, |it| it.saturating_mul(100) / self.cases.max(1))
    }

    /// A rare trait, and its holder. Fine traits are many, and would get all the work if each had a turn.
    pub fn rare(&mut self, input: &mut Unstructured<'_>) -> Option<(Trait, Member)> {
        let coarse = input.chance(85);
        let drawn = (0..DRAWN).filter_map(|_| match coarse {
            true => input.pick(&self.coarse).copied(),
            false => (!self.niches.is_empty()).then(|| input.below(self.niches.len())),
        });
        let cost = |it: &Niche| u64::from(it.cases + 8) * u64::from(it.size);
        let at = drawn.min_by_key(|&it| cost(&self.niches[it]))?;
        let niche = &mut self.niches[at];
        niche.cases += 4;
        Some((niche.shown, niche.holder.clone()))
    }

    /// The holder of each coarse trait.
    pub fn holders(&self) -> impl Iterator<Item = Member> {
        self.coarse.iter().map(|&it| self.niches[it].holder.clone())
    }
}
