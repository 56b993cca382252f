//! What multiplicities do to an addition (section 6).

use smallvec::SmallVec;

use super::Stores;
use crate::relj::{Declaration, Multiplicity, Triple, World};

/// An addition would pass a numeric bound.
pub(super) struct PastBound;

/// The multiplicity of an end, and the pairs that count towards it.
pub(super) type Bound = (Multiplicity, SmallVec<[Triple; 4]>);

/// Each end of `key`'s relationship that has a bound, with the other pairs that count towards it.
fn rivals(world: World<'_>, stores: &Stores, key: Triple) -> impl Iterator<Item = Bound> + use<> {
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

/// For each of `above`, the bounded ends that `key` would count towards.
pub(super) fn bounds<'d>(
    world: World<'_>,
    stores: &Stores,
    key: Triple,
    above: impl Iterator<Item = &'d Declaration>,
) -> Vec<Bound> {
    above.flat_map(|q| rivals(world, stores, key.within(q.name))).collect()
}

/// The pairs that must give way at a `one` end.
pub(super) fn conflicts(bounds: &[Bound]) -> impl Iterator<Item = Triple> {
    bounds.iter().filter(|(bound, _)| *bound == Multiplicity::One).flat_map(|(_, pairs)| pairs).copied()
}

/// Whether each numeric bound has room for one more, once the conflicts are gone.
pub(super) fn has_room(world: World<'_>, bounds: &[Bound]) -> bool {
    let stays = |pair: &&Triple| {
        !conflicts(bounds).any(|it| {
            (it.from, it.to) == (pair.from, pair.to) && world.below(pair.relationship, it.relationship)
        })
    };
    bounds.iter().all(|(bound, pairs)| match *bound {
        Multiplicity::AtMost(most) => pairs.iter().filter(stays).count() < most,
        Multiplicity::One | Multiplicity::Many => true,
    })
}

/// Makes room for `key`. For r and each q above it, a pair that conflicts with a `one` end of q is
/// removed as `q.rem` would. If a numeric bound would still be passed, nothing changes.
pub(super) fn make_room(world: World<'_>, stores: &mut Stores, key: Triple) -> Result<(), PastBound> {
    let bounds = bounds(world, stores, key, world.tables.lineage(key.relationship));
    if !has_room(world, &bounds) {
        return Err(PastBound);
    }
    conflicts(&bounds).for_each(|conflict| world.rem_rel(stores, conflict));
    Ok(())
}
