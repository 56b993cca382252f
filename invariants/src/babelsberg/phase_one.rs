//! Lemmas 7 to 12: what phase one must do, worked out with no solver.

use std::collections::BTreeSet;

use smallvec::{SmallVec, smallvec};
use soundstep_calculi::babelsberg::syntax::{Identity, LValue};
use soundstep_calculi::babelsberg::{Entry, Location, Memory, Solved, Value, stay_prefix};
use soundstep_harness::{Checks, Limit, Violation};

use super::properties::*;
use super::{Checker, Step, Verdict};

type Locations = SmallVec<[Location; 8]>;

impl Checker<'_> {
    /// The identities that can bear on an assignment to `target`: those that read a location that others tie to it.
    pub(super) fn tied<'p>(self, step: &Step<'_, 'p>, before: &Memory, target: &LValue) -> Vec<&'p Identity> {
        let identities = &step.after.stores.identities;
        if self.checks == Checks::Full {
            return identities.clone();
        }
        let (mut pending, mut found) = (Vec::from_iter(before.locate(target)), BTreeSet::new());
        let mut seen: BTreeSet<_> = pending.iter().copied().collect();
        while let Some(location) = pending.pop() {
            for entry in step.watch.readers.of(location) {
                if let Entry::Identity(index) = entry
                    && found.insert(index)
                {
                    let ends = identities[index].operands().into_iter().filter_map(|it| before.locate(it));
                    pending.extend(ends.filter(|&end| seen.insert(end)));
                }
            }
        }
        found.into_iter().map(|index| identities[index]).collect()
    }

    /// Lemmas 10, 11 and 12, with the relevant update for E′;H′.
    pub(super) fn relevant_update(
        self,
        before: &Memory,
        identities: &[&Identity],
        target: &LValue,
        value: &Value,
    ) -> Result<[Verdict; 3], Limit> {
        let (relevant, mut after) = (relevant(before, identities, target), before.clone());
        relevant.iter().try_for_each(|&location| after.set(location, value.clone()))?;
        let all = || identities.iter().flat_map(|identity| identity.operands()).chain([target]);
        let is_pinned = |lvalue: &&LValue| {
            let mut pins = Vec::new();
            stay_prefix(self.rules, before, lvalue, &mut pins);
            pins.iter().all(|pin| pin.holds(&after))
        };
        let is_relevant =
            |lvalue: &&LValue| before.locate(lvalue).is_some_and(|it| relevant.binary_search(&it).is_ok());
        let pins_hold = all().all(|lvalue| is_pinned(&lvalue));
        let lemma_10 = all().filter(is_relevant).filter(|_| pins_hold).try_for_each(|it| {
            self.instance(
                &Lemma10,
                it,
                after.read(it) == Some(value),
                "is relevant, but does not get the value",
            )
        });
        let lemma_11 = all().filter(|it| pins_hold && !is_relevant(it)).try_for_each(|it| {
            self.instance(
                &Lemma11,
                it,
                after.read(it) == before.read(it),
                "is not relevant, but gets another value",
            )
        });
        let lemma_12 = all().filter(|it| !it.labels.is_empty()).filter(is_pinned).try_for_each(|it| {
            self.instance(
                &Lemma12,
                it,
                after.locate(it) == before.locate(it),
                "keeps its pins, but not its prefix",
            )
        });
        Ok([lemma_10, lemma_11, lemma_12])
    }

    pub(super) fn phase_one(
        self,
        solved: &Solved,
        identities: &[&Identity],
        target: &LValue,
        value: &Value,
    ) -> Verdict {
        let (before, relevant) = (&solved.before, relevant(&solved.before, identities, target));
        let is_relevant = |location: &Location| relevant.binary_search(location).is_ok();

        for after in &solved.optima {
            self.rules.tested(&Lemma9);
            if let Some(&missed) = relevant.iter().find(|&&location| after.get(location) != Some(value)) {
                let detail = format!(
                    "after phase one {}, and not {:.60}",
                    self.held(after, missed),
                    value.to_string()
                );
                return Err(Violation::new(&Lemma9, detail));
            }
        }

        // The relevant update satisfies L = v and I unless it overwrites a prefix that they pin.
        self.rules.tested(&Lemma8);
        let operands = identities.iter().flat_map(|identity| identity.operands());
        let mut pinned = operands.chain([target]).flat_map(|it| before.path(it).take(it.labels.len()));
        let moved = pinned.find(|prefix| is_relevant(prefix) && before.get(*prefix) != Some(value));
        match (moved, solved.optima.is_empty()) {
            (Some(prefix), false) => {
                let detail = format!(
                    "phase one has a solution, but the relevant update moves a prefix: {}",
                    self.held(before, prefix)
                );
                return Err(Violation::new(&Lemma8, detail));
            }
            (None, true) => {
                return Err(Violation::new(
                    &Lemma8,
                    "phase one has no solution, but the relevant update is one",
                ));
            }
            _ => {}
        }

        // With Lemma 9, this makes every optimum the relevant update.
        for after in &solved.optima {
            self.rules.tested(&Lemma7);
            let strays =
                |location: &Location| !is_relevant(location) && after.get(*location) != before.get(*location);
            if let Some(stray) = self.suspects(after).find(strays) {
                let (old, new) = (self.held(before, stray), self.held(after, stray));
                let detail = format!("{old} and is not relevant, but in an optimum of phase one {new}");
                return Err(Violation::new(&Lemma7, detail));
            }
        }
        Ok(())
    }
}

/// Definitions 1 to 4, in order of location. Aliases are l-values that name one location, so the
/// induced graph has locations for nodes, and the relevant ones are those that the target's reaches.
fn relevant(memory: &Memory, identities: &[&Identity], target: &LValue) -> Locations {
    let mut edges: SmallVec<[_; 8]> = smallvec![];
    for Identity(left, right) in identities {
        if let (Some(left), Some(right)) = (memory.locate(left), memory.locate(right)) {
            edges.extend([(left, right), (right, left)]);
        }
    }
    edges.sort_unstable();
    let mut reached: Locations = memory.locate(target).into_iter().collect();
    let mut pending = reached.clone();
    while let Some(node) = pending.pop() {
        let leaving =
            edges[edges.partition_point(|edge| edge.0 < node)..].iter().take_while(|edge| edge.0 == node);
        for &(_, next) in leaving {
            if let Err(place) = reached.binary_search(&next) {
                reached.insert(place, next);
                pending.push(next);
            }
        }
    }
    reached
}
