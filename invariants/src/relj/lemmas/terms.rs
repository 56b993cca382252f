//! The lemmas on what typing survives.

use soundstep_calculi::relj::errata::FreshName;
use soundstep_calculi::relj::reduction::Renaming;
use soundstep_calculi::relj::typing::{Checker, Environment};
use soundstep_calculi::relj::{Expr, Kind, Stmt, Type, Var};

use super::Lemma;
use super::names::*;
use super::sample::{Outcome, Sample, few};
use crate::relj::full::Snapshot;

pub(super) static LEMMAS: &[Lemma] =
    &[(&Lemma29, lemma_29), (&Lemma34, lemma_34), (&Lemma39, lemma_39), (&Lemma40, lemma_40)];

/// The largest term at hand, which holds all the others.
fn term<'a>(s: &'a Sample<'_>) -> &'a Expr {
    s.terms().last().unwrap_or(s.config.term.focus())
}

/// e : t in σ, and σ′ keeps the dynamic types ⇒ e : t in σ′.
fn lemma_29(s: &Sample<'_>) -> Outcome {
    let (e, types) = (term(s), s.types(&s.now, term(s)));
    s.heaps().iter().try_for_each(|other| {
        let given = !types.is_empty() && s.retains_types(other) && s.has_heap() && s.is_heap(other);
        s.implies(given, || types.within(&s.types(other, e)), |p| format!("`{}`", p.expression(e)))
    })
}

/// Names to add to Γ, each with whether it is fresh. The repaired rules keep fresh names outside the source.
fn new_names(s: &Sample<'_>) -> Vec<(Var, bool)> {
    let of_source = few(s.world.tables.source_variables().iter()).into_iter();
    let allowed = |x: &Var| s.world.rules.as_printed(&FreshName) && !s.now.gamma.contains(x);
    of_source.map(|x| (*x, allowed(x))).chain([(Var { copy: u32::MAX, ..Var::THIS }, true)]).collect()
}

/// Γ[x ↦ t].
fn declaring(s: &Sample<'_>, x: Var, t: Type) -> Snapshot {
    let mut other = s.now.clone();
    other.gamma.insert(x, t);
    other
}

/// e : t in Γ₁, and Γ₁ ⊆ Γ₂ ⇒ e : t in Γ₂.
fn lemma_34(s: &Sample<'_>) -> Outcome {
    let (e, types) = (term(s), s.types(&s.now, term(s)));
    new_names(s).into_iter().try_for_each(|(x, fresh)| {
        let holds = || types.within(&s.types(&declaring(s, x, Type::Boolean), e));
        s.implies(fresh && !types.is_empty(), holds, |p| {
            format!("`{}`, once Γ has `{}`", p.expression(e), p.variable(x))
        })
    })
}

/// e : t and x′ ∉ dom(Γ) ⇒ e[x′/x] : t in Γ[x′ ↦ Γ(x)].
fn lemma_39(s: &Sample<'_>) -> Outcome {
    let (e, types, mut last) = (term(s), s.types(&s.now, term(s)), None);
    e.visit(&mut |node| last = node.variable().and_then(|x| Some((x, s.now.variable(x)?))).or(last));
    let Some((x, t)) = last else { return Ok(()) };
    new_names(s).into_iter().try_for_each(|(new, fresh)| {
        let holds =
            || types.within(&s.types(&declaring(s, new, t), &Renaming::new([(x, new)]).expression(e)));
        s.implies(fresh && !types.is_empty(), holds, |p| {
            format!("`{}`, with `{}` for `{}`", p.expression(e), p.variable(new), p.variable(x))
        })
    })
}

/// s₁ and s₂ are well typed ⇒ so is s₁ s₂. It fails if typing s₁ leaves anything behind in Γ.
fn lemma_40(s: &Sample<'_>) -> Outcome {
    let mut bodies =
        s.terms().iter().filter_map(|e| if let Kind::Body(body) = &e.kind { Some(body) } else { None });
    let Some(s1) = bodies.next().map(|body| &body.statements).filter(|it| !it.is_empty()) else {
        return Ok(());
    };
    let typed = |statements: &mut dyn Iterator<Item = &Stmt>| {
        Checker::new(s.world, &s.now).statements(statements).is_ok()
    };
    let first = typed(&mut s1.iter());
    // A loop's body is well typed here only if it does not use the loop's variable.
    let inner = few(s1.iter().flat_map(Stmt::blocks).filter(|block| !block.is_empty()));
    inner.into_iter().chain([s1]).try_for_each(|s2| {
        s.implies(
            first && (std::ptr::eq(s1, s2) || typed(&mut s2.iter())),
            || typed(&mut s1.iter().chain(s2)),
            |p| format!("`{}`", s1.iter().chain(s2).map(|it| p.statement(it)).collect::<Vec<_>>().join(" ")),
        )
    })
}
