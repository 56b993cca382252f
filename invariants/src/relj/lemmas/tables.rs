//! The lemmas on a program's types and tables.

use soundstep_calculi::relj::{Declaration, Printer, Type, TypeName};

use super::Lemma;
use super::names::*;
use super::sample::{Outcome, Sample};

pub(super) static ON_TYPES: &[Lemma] = &[(&Lemma2, lemma_2), (&Lemma3, lemma_3), (&Lemma9, lemma_9)];

pub(super) static ON_MEMBERS: &[Lemma] =
    &[(&Lemma4, lemma_4), (&Lemma5, lemma_5), (&Lemma10, lemma_10), (&Lemma11, corollary_11)];

/// Types of every sort, two of them invalid.
fn types(s: &Sample<'_>) -> Vec<Type> {
    let nominal = s.names().chain([TypeName::UNDECLARED]).flat_map(|n| [Type::Named(n), Type::Set(n)]);
    [Type::Boolean, Type::Int, Type::String].into_iter().chain(nominal).collect()
}

fn name_pairs(s: &Sample<'_>) -> impl Iterator<Item = (TypeName, TypeName)> {
    s.names().flat_map(move |n1| s.names().map(move |n2| (n1, n2)))
}

/// P ⊢ t, by WTBool, WTObject, WTRelation, WTSet, WTClass and WTRelationship. It reads the declarations
/// and not the checker's tables, so that a mistake in those cannot cancel out. Of the members it looks at
/// the fields' types, and leaves the rest to the hypothesis ⊢ P.
fn derivable(s: &Sample<'_>, t: Type) -> bool {
    let (Type::Named(n) | Type::Set(n)) = t else { return true };
    let all = || s.world.tables.declarations();
    let derived = s.derivable.get_or_init(|| {
        let mut declared: Vec<Option<&Declaration>> = vec![None; s.world.tables.names().count()];
        all().for_each(|it| declared[it.name.0.index()] = Some(it));
        let valid = |t: Type| t.named().or(t.element()).is_none_or(|n| declared[n.0.index()].is_some());
        let follows = |it: &Declaration, derived: &[bool]| {
            let extends =
                declared[it.parent.0.index()].filter(|_| it.parent != it.name).is_some_and(|above| {
                    match (it.ends, above.ends) {
                        (None, None) => derived[above.name.0.index()],
                        (Some(own), Some(above)) => [(own.source, above.source), (own.target, above.target)]
                            .iter()
                            .all(|(own, above)| s.world.below(own.name, above.name)),
                        _ => false,
                    }
                });
            it.name.is_root() || (extends && it.fields.iter().all(|field| valid(field.ty)))
        };
        let (mut derived, mut grew) = (vec![false; declared.len()], true);
        while std::mem::take(&mut grew) {
            for it in all() {
                if !derived[it.name.0.index()] && follows(it, &derived) {
                    (derived[it.name.0.index()], grew) = (true, true);
                }
            }
        }
        derived
    });
    derived[n.0.index()]
}

/// t ∈ validTypes ⇔ P ⊢ t.
fn lemma_2(s: &Sample<'_>) -> Outcome {
    types(s)
        .into_iter()
        .try_for_each(|t| s.implies(true, || s.world.tables.is_valid(t) == derivable(s, t), |p| p.ty(t)))
}

/// Clauses (a) to (j).
fn lemma_3(s: &Sample<'_>) -> Outcome {
    let (world, tables, types) = (s.world, s.world.tables, types(s));
    let is_relationship = |t: Type| t.named().is_some_and(|n| tables.ends(n).is_some());
    let (object, relation) = (Type::Named(TypeName::OBJECT), Type::Named(TypeName::RELATION));
    for &t in &types {
        s.implies(tables.is_valid(t), || world.subtype(t, t), |p| format!("(a), with {}", p.ty(t)))?;
        for &above in &types {
            let clauses = || {
                [
                    ('a', t == above || !world.subtype(above, t)),
                    ('a', world.supertypes(above).within(world.supertypes(t))),
                    ('b', t != object || above == object),
                    ('c', t != relation || !is_relationship(above) || above == relation),
                    ('d', t != Type::Set(TypeName::OBJECT) || above == t),
                    // If r′ ≰ r and r′ ≤ r″, then r″ ≰ r.
                    ('e', types.iter().all(|&r| world.subtype(t, r) || !world.subtype(above, r))),
                    ('f', tables.is_valid(t) && tables.is_valid(above)),
                    ('g', t.named().is_some() == above.named().is_some()),
                    ('h', !is_relationship(above) || is_relationship(t)),
                    ('i', t.element().is_some() == above.element().is_some()),
                    ('j', (t == Type::Boolean) == (above == Type::Boolean)),
                ]
            };
            let failing = || clauses().into_iter().find(|&(_, holds)| !holds).map(|(clause, _)| clause);
            s.implies(
                world.subtype(t, above),
                || failing().is_none(),
                |p| format!("({}), with {} ≤ {}", failing().unwrap_or('a'), p.ty(t), p.ty(above)),
            )?;
        }
    }
    Ok(())
}

fn pair(n1: TypeName, n2: TypeName) -> impl FnOnce(Printer<'_>) -> String {
    move |p| format!("{} ≤ {}", p.name(n1), p.name(n2))
}

/// n ≤ n′ ⇒ FDₙ′ ⊆ FDₙ.
fn lemma_4(s: &Sample<'_>) -> Outcome {
    let tables = s.world.tables;
    name_pairs(s).filter(|&(n, above)| n != above && !tables.fields(above).is_empty()).try_for_each(
        |(n, above)| {
            let included = || tables.fields(above).iter().all(|&(f, t)| tables.field(n, f) == Some(t));
            s.implies(s.world.below(n, above), included, pair(n, above))
        },
    )
}

/// If n ≤ n′ and MDₙ′(m) takes t₁′ and gives t₂′, then MDₙ(m) takes a t₁ ≥ t₁′ and gives a t₂ ≤ t₂′.
fn lemma_5(s: &Sample<'_>) -> Outcome {
    let (world, tables) = (s.world, s.world.tables);
    for (n, above) in name_pairs(s).filter(|(n, above)| n != above) {
        for (m, theirs) in tables.methods(above) {
            let conforms = || {
                tables.method(n, *m).is_some_and(|ours| {
                    world.subtype(theirs.parameter.ty, ours.parameter.ty)
                        && world.subtype(ours.result, theirs.result)
                })
            };
            s.implies(world.below(n, above), conforms, pair(n, above))?;
        }
    }
    Ok(())
}

/// P ⊢ t ⇒ initial(t) : t.
fn lemma_9(s: &Sample<'_>) -> Outcome {
    let has_type = |t| s.judge(&s.now).has_type(&s.world.initial(t), t);
    types(s).into_iter().try_for_each(|t| s.implies(s.world.tables.is_valid(t), || has_type(t), |p| p.ty(t)))
}

/// P ⊢ t, for each of `types`.
fn all_valid(s: &Sample<'_>, n: TypeName, mut types: impl Iterator<Item = Type>) -> Outcome {
    types.try_for_each(|t| s.implies(true, || derivable(s, t), |p| format!("{} in {}", p.ty(t), p.name(n))))
}

/// Fₙ(f) = t ⇒ P ⊢ t.
fn lemma_10(s: &Sample<'_>) -> Outcome {
    s.world.tables.declarations().try_for_each(|it| all_valid(s, it.name, it.fields.iter().map(|f| f.ty)))
}

/// FDₙ(f) = t ⇒ P ⊢ t.
fn corollary_11(s: &Sample<'_>) -> Outcome {
    s.names().try_for_each(|n| all_valid(s, n, s.world.tables.fields(n).iter().map(|&(_, t)| t)))
}
