//! The lemmas on relationship instances and ρ.

use soundstep_calculi::relj::errata::Lemma31SuperInstance;
use soundstep_calculi::relj::typing::Environment;
use soundstep_calculi::relj::{Address, Object, Printer, Triple, TypeName};

use super::Lemma;
use super::names::*;
use super::sample::{Outcome, Sample, few};
use crate::relj::full::Snapshot;
use crate::relj::invariants::pair_of;

pub(super) static LEMMAS: &[Lemma] = &[
    (&Lemma14, corollary_14),
    (&Lemma15, lemma_15),
    (&Lemma16, lemma_16),
    (&Lemma17, lemma_17),
    (&Lemma18, lemma_18),
    (&Lemma19, lemma_19),
    (&Lemma31, lemma_31),
    (&Lemma32, corollary_32),
];

/// dynType(σ(ι₁)) ≤ n₁ and dynType(σ(ι₂)) ≤ n₂, where R(r) = (_, n₁, n₂, _).
fn fits(s: &Sample<'_>, key: Triple) -> bool {
    let below = |end, n| s.now.dyn_type(end).is_some_and(|dyn_type| s.world.below(dyn_type, n));
    let ends = s.world.tables.ends(key.relationship);
    ends.is_some_and(|ends| below(key.from, ends.source.name) && below(key.to, ends.target.name))
}

/// Some triples that fit their relationship, and some that do not.
fn triples(s: &Sample<'_>) -> Vec<Triple> {
    let addresses: Vec<Address> = s.objects().into_iter().map(|(address, _)| address).collect();
    let pairs = || addresses.iter().flat_map(|&from| addresses.iter().map(move |&to| (from, to)));
    let relationships = s.names().filter(|&r| s.world.tables.ends(r).is_some());
    let all = relationships.flat_map(|r| pairs().map(move |(from, to)| Triple::new(r, from, to)));
    let (fitting, others): (Vec<_>, Vec<_>) = all.partition(|&key| fits(s, key));
    few(fitting.into_iter()).into_iter().chain(others.last().copied()).collect()
}

fn is_relation(s: &Sample<'_>, stores: &Snapshot, key: Triple) -> bool {
    s.judge(stores).relation(&stores.heap, &stores.relations, key).is_ok()
}

/// ι₁, ι₂ ∈ dom(σ) ⇒ a new instance of Relation between them is well formed.
fn corollary_14(s: &Sample<'_>) -> Outcome {
    let ends = || s.objects().into_iter().map(|(address, _)| address).chain([s.fresh()]);
    ends().zip(ends().skip(1)).try_for_each(|(from, to)| {
        let key = Triple::new(TypeName::RELATION, from, to);
        let holds = || s.judge(&s.now).object(&s.world.new_part(None, key)).is_ok();
        s.implies(s.now.heap.contains(&from) && s.now.heap.contains(&to), holds, |p| p.triple(key))
    })
}

/// σ(ι) is an instance of r′ between ι₁ and ι₂, r extends r′, and the pair fits r ⇒
/// newPart(r, ι, ι₁, ι₂) is well formed.
fn lemma_15(s: &Sample<'_>) -> Outcome {
    for (above, pair) in few(s.now.heap.iter().filter_map(|(&at, object)| Some((at, pair_of(object)?)))) {
        for key in s.world.children(pair.relationship).map(|r| pair.within(r)) {
            let holds = || s.judge(&s.now).object(&s.world.new_part(Some(above), key)).is_ok();
            s.implies(s.has_heap() && fits(s, key), holds, |p| p.triple(key))?;
        }
    }
    Ok(())
}

/// A well-formed pair stays so in σ[ι ↦ o] and ρ[key ↦ ι], if both ι and the key are new.
fn lemma_16(s: &Sample<'_>) -> Outcome {
    for added in triples(s).into_iter().chain(s.pairs().first().copied()) {
        let mut other = s.with(s.fresh(), s.world.new_object(TypeName::OBJECT));
        let new = other.relations.insert(added, s.fresh()).is_none();
        for key in s.pairs() {
            let instance = |p: Printer<'_>| format!("{}, after {}", p.triple(key), p.triple(added));
            s.implies(new && is_relation(s, &s.now, key), || is_relation(s, &other, key), instance)?;
        }
    }
    Ok(())
}

/// addRel(r, ι₁, ι₂, σ, ρ).
fn add_rel(s: &Sample<'_>, key: Triple) -> Option<Snapshot> {
    let mut stores = s.config.stores.clone();
    s.world.add_rel(&mut stores, key).map(|_| Snapshot::of(&stores))
}

/// ι ∈ dom(σ) ⇒ σ(ι) = σ′(ι), where (σ′, _) = addRel(r, ι₁, ι₂, σ, ρ).
fn lemma_17(s: &Sample<'_>) -> Outcome {
    for (key, other) in triples(s).into_iter().filter_map(|key| Some((key, add_rel(s, key)?))) {
        for (address, object) in other.heap.iter() {
            let old = s.now.heap.get(address);
            s.implies(
                old.is_some(),
                || old == Some(object),
                |p| format!("{address}, after {}", p.triple(key)),
            )?;
        }
    }
    Ok(())
}

/// If the pair fits r, then addRel gives well-formed stores in which it is related.
fn lemma_18(s: &Sample<'_>) -> Outcome {
    let given = s.has_heap() && s.is_rel_heap(&s.now);
    triples(s).into_iter().try_for_each(|key| {
        let holds =
            |other: Snapshot| s.is_heap(&other) && s.is_rel_heap(&other) && other.relations.contains(&key);
        s.implies(given && fits(s, key), || add_rel(s, key).is_some_and(holds), |p| p.triple(key))
    })
}

/// remRel gives a well-formed ρ.
fn lemma_19(s: &Sample<'_>) -> Outcome {
    let given = s.is_rel_heap(&s.now);
    s.pairs().into_iter().try_for_each(|key| {
        let mut stores = s.config.stores.clone();
        s.world.rem_rel(&mut stores, key);
        s.implies(given, || s.is_rel_heap(&Snapshot::of(&stores)), |p| p.triple(key))
    })
}

/// Assumptions 1 to 3 of Lemma 31. As printed, the third says nothing of super-instances.
fn keeps_instances(s: &Sample<'_>, other: &Snapshot) -> bool {
    let same = |old: &Object, new: &Object| {
        pair_of(old) == pair_of(new)
            && (old.link == new.link || s.world.rules.as_printed(&Lemma31SuperInstance))
    };
    let mut instances = s.now.heap.iter().filter(|(_, object)| object.link.is_some());
    s.has_heap()
        && instances.all(|(at, old)| other.heap.get(at).is_some_and(|new| same(old, new)))
        && s.is_heap(other)
}

/// A well-formed pair stays so in a well-formed heap that keeps each instance.
fn lemma_31(s: &Sample<'_>) -> Outcome {
    let pairs = s.pairs();
    for other in s.heaps().iter().filter(|_| !pairs.is_empty()) {
        let given = keeps_instances(s, other);
        for &key in &pairs {
            s.implies(
                given && is_relation(s, &s.now, key),
                || is_relation(s, other, key),
                |p| {
                    let instance = other.relations.get(&key).and_then(|address| other.heap.get(address));
                    let instance = instance.map(|object| p.object(object)).unwrap_or_default();
                    format!("{}, in a heap where its instance is {instance}", p.triple(key))
                },
            )?;
        }
    }
    Ok(())
}

/// So does the whole of ρ.
fn corollary_32(s: &Sample<'_>) -> Outcome {
    let given = !s.now.relations.is_empty() && s.is_rel_heap(&s.now);
    s.heaps().iter().try_for_each(|other| {
        s.implies(given && keeps_instances(s, other), || s.is_rel_heap(other), |_| "another heap".to_owned())
    })
}
