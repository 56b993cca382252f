//! Invariants 1 and 2 (section 2) and Invariant 3 (section 6.2).

use rustc_hash::FxHashMap;
use soundstep_calculi::relj::errata::Invariant2Heap;
use soundstep_calculi::relj::reduction::Stores;
use soundstep_calculi::relj::{Address, Multiplicity, Object, Triple, TypeName, World};
use soundstep_harness::{Judgment, Map, Span, Violation, declare};

use super::properties::{Invariant1, Invariant2, Invariant3};

const GIVEN: &str = "a state that starts by breaking an invariant says nothing about any step";

declare! {
    pub static ITEMS;

    /// A `state` block keeps those parts of the invariants that well-formedness does not ask for.
    wellformed Start {
        /// Each instance lies between the same objects as its super-instance.
        invariant_1 [fixed: super::GIVEN],
        /// Where Invariant 2 is read over the heap, no two instances of a relationship have the same ends.
        invariant_2 [fixed: super::GIVEN],
        /// No end has more objects than its multiplicity allows.
        invariant_3 [fixed: super::GIVEN],
    };
}

/// The relationship and the pair that `object` is an instance for.
pub(super) fn pair_of(object: &Object) -> Option<Triple> {
    object.link.map(|link| Triple::new(object.dyn_type, link.from, link.to))
}

/// The pair in the relationship that `key`'s extends.
fn above(world: World<'_>, key: Triple) -> Option<Triple> {
    let declaration = world.tables.declaration(key.relationship).filter(|it| it.name != TypeName::RELATION);
    declaration.map(|it| key.within(it.parent))
}

/// Invariant 1, for one object: it delegates to an instance of the super-relationship between its own ends.
pub(super) fn delegates(world: World<'_>, heap: &Map<Address, Object>, object: &Object) -> bool {
    let Some(above) = pair_of(object).and_then(|key| above(world, key)) else { return true };
    object.link.and_then(|link| heap.get(&link.super_instance?)).and_then(pair_of) == Some(above)
}

/// Invariant 1, for one pair of ρ: the super-relationship has it too.
pub(super) fn related_above(world: World<'_>, relations: &Map<Triple, Address>, key: Triple) -> bool {
    above(world, key).is_none_or(|above| relations.contains(&above))
}

/// Invariant 1: for every instance of r₂ between two objects, there is an instance of the r₁ that it
/// extends between them, to which it delegates.
pub(super) fn invariant_1(world: World<'_>, stores: &Stores) -> Result<(), Violation> {
    let printer = world.tables.printer();
    if let Some((address, object)) = stores.heap.iter().find(|(_, it)| !delegates(world, &stores.heap, it)) {
        let detail = format!("{address} = {} has no super-instance between its ends", printer.object(object));
        return Err(Violation::new(&Invariant1, detail));
    }
    match stores.relations.iter().find(|&(&key, _)| !related_above(world, &stores.relations, key)) {
        Some((&key, _)) => {
            let detail = format!("ρ has {}, and the relationship above does not", printer.triple(key));
            Err(Violation::new(&Invariant1, detail))
        }
        None => Ok(()),
    }
}

/// Invariant 2: there is at most one instance of r between two objects. Over ρ, which is a map, it says
/// that a pair that stays related keeps its instance. The ambiguity invariant-2-heap reads it over σ.
pub(super) fn invariant_2(
    world: World<'_>,
    before: &Map<Triple, Address>,
    stores: &Stores,
) -> Result<(), Violation> {
    let replaced = |(key, &new): (&Triple, &Address)| {
        before.get(key).filter(|&&old| old != new).map(|&old| (*key, old, new))
    };
    match stores.relations.iter().find_map(replaced).or_else(|| twins(world, stores)) {
        Some((key, first, second)) => {
            let pair = world.tables.printer().triple(key);
            Err(Violation::new(&Invariant2, format!("{pair} has the two instances {first} and {second}")))
        }
        None => Ok(()),
    }
}

/// Two instances in σ for one pair, if Invariant 2 is read over σ.
fn twins(world: World<'_>, stores: &Stores) -> Option<(Triple, Address, Address)> {
    if !world.rules.as_printed(&Invariant2Heap) {
        return None;
    }
    let mut seen = FxHashMap::default();
    stores.heap.iter().find_map(|(&address, object)| {
        let key = pair_of(object)?;
        Some((key, seen.insert(key, address)?, address))
    })
}

/// The pairs of one relationship that share an object, and so count towards one bound.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Fan {
    /// Those that enter this target.
    Into(TypeName, Address),
    /// Those that leave this source.
    OutOf(TypeName, Address),
}

/// Each fan that `key` is in and that has a bound, with the bound.
#[inline]
pub(super) fn bounded_fans(world: World<'_>, key: Triple) -> impl Iterator<Item = (Fan, usize)> + use<> {
    let (r, ends) = (key.relationship, world.tables.ends(key.relationship));
    let bounded = |fan, multiplicity| match multiplicity? {
        Multiplicity::Many => None,
        Multiplicity::One => Some((fan, 1)),
        Multiplicity::AtMost(most) => Some((fan, most)),
    };
    let sources = bounded(Fan::Into(r, key.to), ends.map(|it| it.source.multiplicity));
    sources.into_iter().chain(bounded(Fan::OutOf(r, key.from), ends.map(|it| it.target.multiplicity)))
}

/// Invariant 3: where an end is `one`, at most one object at that end is related to each object at
/// the other. A numeric bound is read in the same way.
pub(super) fn invariant_3(world: World<'_>, stores: &Stores) -> Result<(), Violation> {
    let mut counts = FxHashMap::<Fan, usize>::default();
    for (fan, most) in stores.relations.iter().flat_map(|(&key, _)| bounded_fans(world, key)) {
        let count = counts.entry(fan).or_default();
        *count += 1;
        if *count > most {
            let (r, object, others) = match fan {
                Fan::Into(r, to) => (r, to, "sources"),
                Fan::OutOf(r, from) => (r, from, "targets"),
            };
            let r = world.tables.printer().name(r);
            let detail = format!("{object} has {count} {others} in {r}, which allows {most}");
            return Err(Violation::new(&Invariant3, detail));
        }
    }
    Ok(())
}

/// What a configuration must bring with it, beyond well-formedness, for a run to keep the invariants.
pub(super) fn assume(world: World<'_>, stores: &Stores, span: Span) -> Judgment<()> {
    let rules = world.rules;
    rules.apply(&Start);
    let same_ends = |object: &Object| {
        let pair = object.link.and_then(|link| Some((link, stores.heap.get(&link.super_instance?)?.link?)));
        pair.is_none_or(|(own, above)| (own.from, own.to) == (above.from, above.to))
    };
    rules.premise(&Start::invariant_1, span, stores.heap.iter().all(|(_, object)| same_ends(object)))?;
    rules.premise(&Start::invariant_2, span, twins(world, stores).is_none())?;
    let crowded = invariant_3(world, stores).err();
    rules.explained(&Start::invariant_3, span, crowded.is_none(), || {
        crowded.map(|it| it.detail).unwrap_or_default()
    })
}
