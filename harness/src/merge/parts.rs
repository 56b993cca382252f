//! Which cases a set of shards holds, and which it lacks.

use super::Clash;
use crate::results::{Missing, Part, Shard};

/// Why two parts of one seed cannot be in one record.
pub(super) fn clash(one: &Part, other: &Part) -> Option<Clash> {
    let whole = one.shard == Shard::WHOLE || other.shard == Shard::WHOLE;
    let (seed, counts) = (one.seed, (one.shard.count(), other.shard.count()));
    if whole {
        Some(Clash::Twice(format!("cases of seed {seed}")))
    } else if one.shard == other.shard {
        Some(Clash::Twice(format!("shard {} of seed {seed}", one.shard)))
    } else {
        (counts.0 != counts.1).then_some(Clash::Split { seed, one: counts.0, other: counts.1 })
    }
}

/// The shards that `parts` lacks. They are of one seed, in order, and split in one way.
pub(super) fn missing(parts: &[Part]) -> impl Iterator<Item = Missing> {
    let shards = parts.first().into_iter().flat_map(|it| it.shard.all().map(|shard| (it.seed, shard)));
    let lacking = shards.filter(|(_, shard)| parts.binary_search_by_key(shard, |it| it.shard).is_err());
    lacking.map(|(seed, shard)| Missing { seed, shard, ..Missing::default() })
}

/// The one part that such `parts` make, if they are just the first so many cases of their seed.
pub(super) fn unbroken(parts: &[Part]) -> Option<Part> {
    let cases = parts.iter().map(|it| it.cases).sum();
    let even = missing(parts).next().is_none() && parts.iter().all(|it| it.cases == it.shard.share(cases));
    parts.first().filter(|_| even).map(|it| Part { seed: it.seed, shard: Shard::WHOLE, cases })
}
