//! What the last check of each claim showed, as far as the next may ask the same.
//!
//! Most steps leave most of a configuration as it was. Judgments remember their own answers; this is for what a claim
//! asks by itself, such as a `for each` over the heap.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Items, Solver};
use crate::claims::Tested;
use crate::code::{Goal, Op};
use crate::heap::{Tm, Tms};

#[derive(Debug, Default)]
pub(crate) struct Held {
    /// By claim: the values that it read, and what came of it.
    pub claims: FxHashMap<usize, (Tm, Tested)>,
    /// Ground goals that hold.
    goals: FxHashSet<Tm>,
}

impl Held {
    pub fn clear(&mut self) {
        self.claims.clear();
        self.goals.clear();
    }
}

impl Solver {
    /// The goals of the frame at `base` that are not known to hold, and those of them that are worth remembering.
    pub(crate) fn outstanding(&mut self, goals: &[Goal], base: u32) -> (Items, Tms) {
        let (mut items, mut keys) = (self.items(goals, base), Tms::new());
        items.retain(|item| {
            let walks = matches!(self.op(item.goal), Op::ForEach(..) | Op::Each(..) | Op::Not(_));
            let key = (walks && self.remembers).then(|| self.heap.settle(item.goal).ok()).flatten();
            let held = key.is_some_and(|it| self.held.goals.contains(&it));
            keys.extend(key.filter(|_| !held));
            !held
        });
        (items, keys)
    }

    /// Remembers that these goals hold.
    pub(crate) fn have_held(&mut self, goals: &[Tm]) {
        self.held.goals.extend(goals);
    }
}
