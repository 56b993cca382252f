//! Lemmas 7, 8 and 9: what phase one must do, worked out with no solver.

use smallvec::{SmallVec, smallvec};
use soundstep_calculi::babelsberg::syntax::{Identity, LValue};
use soundstep_calculi::babelsberg::{Location, Memory, Solved, Value};
use soundstep_harness::Violation;

use super::properties::*;
use super::{Checker, Verdict};

type Locations = SmallVec<[Location; 8]>;

impl Checker<'_> {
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
        let mut pinned = operands.chain([target]).flat_map(|lvalue| prefixes(before, lvalue));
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

/// The locations of the proper prefixes of an l-value.
fn prefixes(memory: &Memory, lvalue: &LValue) -> impl Iterator<Item = Location> {
    lvalue.labels.iter().scan(Location::Variable(lvalue.root), |next, &label| {
        let prefix = *next;
        *next = Location::Field(memory.get(prefix)?.reference()?, label);
        Some(prefix)
    })
}
