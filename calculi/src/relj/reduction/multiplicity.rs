//! What multiplicities do to an addition (section 6).

use smallvec::SmallVec;

use super::Stores;
use super::rules::{AddEvictsShallowly, AddIgnoresAbove, BoundOffByOne};
use crate::relj::{Multiplicity, Triple, World};

/// An addition would pass a numeric bound.
pub(super) struct PastBound;

type Pairs = SmallVec<[Triple; 4]>;

/// Each end of `key`'s relationship that has a bound, with the other pairs that count towards it.
fn rivals(
    world: World<'_>,
    stores: &Stores,
    key: Triple,
) -> impl Iterator<Item = (Multiplicity, Pairs)> + use<> {
    let ends = world.tables.ends(key.relationship);
    let [source, target] = [ends.map(|it| it.source), ends.map(|it| it.target)]
        .map(|end| end.map(|it| it.multiplicity).filter(|&it| it != Multiplicity::Many));
    let sources = source.map(|bound| {
        let others =
            stores.relations.bounded_sources(key.relationship, key.to).filter(|&from| from != key.from);
        (bound, others.map(|from| Triple { from, ..key }).collect())
    });
    let targets = target.map(|bound| {
        let others = stores.relations.leaving(key.relationship, key.from).filter(|&(to, _)| to != key.to);
        (bound, others.map(|(to, _)| Triple { to, ..key }).collect())
    });
    sources.into_iter().chain(targets)
}

impl World<'_> {
    /// Makes room for `key`. For r and each q above it, a pair that conflicts with a `one` end of q
    /// is removed as `q.rem` would. If a numeric bound would still be passed, nothing changes.
    pub(super) fn make_room(self, stores: &mut Stores, key: Triple) -> Result<(), PastBound> {
        let reach = if self.rules.slipped(&AddIgnoresAbove) { 1 } else { usize::MAX };
        let above = self.tables.lineage(key.relationship).take(reach);
        let bounds: Vec<_> = above.flat_map(|q| rivals(self, stores, key.within(q.name))).collect();
        let conflicts =
            || bounds.iter().filter(|(bound, _)| *bound == Multiplicity::One).flat_map(|(_, pairs)| pairs);
        let stays = |pair: &&Triple| {
            let removes = |it: &Triple| {
                (it.from, it.to) == (pair.from, pair.to) && self.below(pair.relationship, it.relationship)
            };
            !conflicts().any(removes)
        };
        let slack = usize::from(self.rules.slipped(&BoundOffByOne));
        for (bound, pairs) in &bounds {
            if matches!(*bound, Multiplicity::AtMost(most) if pairs.iter().filter(stays).count() >= most.saturating_add(slack))
            {
                return Err(PastBound);
            }
        }
        for &conflict in conflicts() {
            if self.rules.slipped(&AddEvictsShallowly) {
                stores.relations.remove(conflict);
            } else {
                self.rem_rel(stores, conflict);
            }
        }
        Ok(())
    }
}
