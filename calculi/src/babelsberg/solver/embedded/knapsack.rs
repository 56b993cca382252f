//! Conflicts among soft conjuncts, and the least that it costs to resolve one.
//!
//! A sum that is 28 too large, over terms that can each fall by 5, needs six of them to move. A plain
//! set of conjuncts would say only that it needs one, and leave the rest to thousands of cases.

use std::cmp::Reverse;

use smallvec::{SmallVec, smallvec};

use super::optimise::Soft;
use super::simplex::Delta;
use crate::babelsberg::Number;
use crate::babelsberg::solver::Cost;

/// What a branch of the search has decided about a soft conjunct.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fate {
    Open,
    Kept,
    Dropped,
}

/// Soft conjuncts that help only if they are all given up.
pub struct Member {
    pub softs: SmallVec<[usize; 2]>,
    /// The most of the gap that this closes, or `None` for all of it.
    pub relief: Option<Delta>,
}

impl Member {
    fn is_dropped(&self, fates: &[Fate]) -> bool {
        self.softs.iter().all(|&soft| fates[soft] == Fate::Dropped)
    }

    /// Its open conjuncts.
    pub fn open(&self, fates: &[Fate]) -> impl Iterator<Item = usize> {
        self.softs.iter().copied().filter(|&soft| fates[soft] == Fate::Open)
    }
}

/// Every solution gives up members whose relief adds up to the gap. No conjunct is in two members.
pub struct Conflict {
    /// Greatest relief first.
    members: Vec<Member>,
    gap: Delta,
}

impl Conflict {
    pub fn new(mut members: Vec<Member>, gap: Delta, softs: &[Soft]) -> Self {
        members.iter_mut().for_each(|member| _ = member.relief.take_if(|relief| *relief >= gap));
        // Among equals, give up a constraint before a stay, and a younger variable before an older.
        members.sort_by_cached_key(|Member { softs: own, relief }| {
            let cost = own.iter().fold(Cost::ZERO, |sum, &soft| sum + softs[soft].cost);
            (relief.clone().map(Reverse), cost, Reverse(own.iter().max().copied()))
        });
        Self { members, gap }
    }

    /// These conjuncts cannot all be kept.
    pub fn among(conjuncts: impl IntoIterator<Item = usize>, softs: &[Soft]) -> Self {
        let members = conjuncts.into_iter().map(|soft| Member { softs: smallvec![soft], relief: None });
        Self::new(members.collect(), Delta::exactly(Number::ONE), softs)
    }

    pub fn len(&self) -> usize {
        self.members.len()
    }

    /// The members that a branch has yet to give up, and still can.
    pub fn ways(&self, fates: &[Fate]) -> impl Iterator<Item = &Member> {
        let can = |member: &&Member| member.softs.iter().all(|&soft| fates[soft] != Fate::Kept);
        self.members.iter().filter(can).filter(|member| !member.is_dropped(fates))
    }

    /// The least that it would cost a branch to take so many of its ways.
    pub fn least_cost(&self, count: usize, fates: &[Fate], softs: &[Soft]) -> Cost {
        let cost = |member: &Member| member.open(fates).fold(Cost::ZERO, |sum, soft| sum + softs[soft].cost);
        let mut costs: Vec<_> = self.ways(fates).map(cost).collect();
        costs.sort_unstable();
        costs.into_iter().take(count).fold(Cost::ZERO, |sum, cost| sum + cost)
    }

    /// How many more of its ways a branch must take, or `None` if they would not be enough.
    pub fn needs(&self, fates: &[Fate]) -> Option<usize> {
        let dropped = self.members.iter().filter(|member| member.is_dropped(fates)).map(|member| (member, 0));
        let (mut gap, zero) = (self.gap.clone(), Delta::exactly(Number::ZERO));
        dropped.chain(self.ways(fates).zip(1..)).find_map(|(member, count)| {
            let Some(relief) = &member.relief else { return Some(count) };
            gap = gap.minus(relief);
            (gap <= zero).then_some(count)
        })
    }
}
