//! The lemmas on evaluation contexts.

use soundstep_calculi::relj::errata::Lemma35AnyType;
use soundstep_calculi::relj::reduction::Reading;
use soundstep_calculi::relj::typing::Checker;
use soundstep_calculi::relj::{Expr, Kind, Printer, Type, TypeName, Types, Var};
use soundstep_harness::Run;
use soundstep_harness::run::Plan;

use super::Lemma;
use super::figure_5::{decompositions, fill, hole, splits};
use super::names::*;
use super::sample::{Outcome, Sample, few};

pub(super) static LEMMAS: &[Lemma] = &[
    (&Lemma35, lemma_35),
    (&Lemma36, lemma_36),
    (&Lemma42, lemma_42),
    (&UniqueDecomposition, unique_decomposition),
];

/// Each E and e for which E\[e\] is the redex, or the expression around it.
fn contexts(s: &Sample<'_>) -> Vec<(Expr, Expr)> {
    s.terms().iter().take(2).flat_map(splits).collect()
}

/// Expressions to put in a hole, each with other types than the rest. None shows the class of the script.
fn fillings(s: &Sample<'_>) -> Vec<(Expr, Types)> {
    let created = s.names().filter(|&c| s.world.tables.is_class(c)).map(Kind::New);
    let (sets, others): (Vec<_>, Vec<_>) = s.now.gamma.iter().partition(|(_, t)| t.element().is_some());
    let variables =
        few(sets.into_iter()).into_iter().chain(few(others.into_iter())).map(|(&x, _)| Kind::Var(x));
    let mut found: Vec<(Expr, Types)> = Vec::new();
    for e in created.chain(variables).chain(s.values().into_iter().map(Kind::Value)).map(Expr::from) {
        let types = s.types(&s.now, &e);
        let hidden =
            types.contains(Type::Named(TypeName::SCRIPT)) && types != *s.world.tables.nominal_types();
        if !types.is_empty() && !hidden && found.iter().all(|(_, known)| *known != types) {
            found.push((e, types));
        }
    }
    found
}

/// If each type of e₁ has a subtype among those of e₂, then so it is with E\[e₁\] and E\[e₂\]. As printed,
/// it is enough that one type of e₂ is below one of e₁. E\[e₁\] is always part of the program's own text.
fn lemma_35(s: &Sample<'_>) -> Outcome {
    let (world, term) = (s.world, &s.config.term);
    if !matches!(term.frames().first().unwrap_or(term.focus()).kind, Kind::Body(_)) {
        return Ok(());
    }
    let fillings = fillings(s);
    for (frame, e1) in contexts(s) {
        let filled = |types: &Types| {
            Checker::new(world, &s.now).plugged(&frame, Ok(types.clone())).unwrap_or_default()
        };
        let types_1 = s.types(&s.now, &e1);
        let whole_1 = filled(&types_1);
        for (e2, types_2) in fillings.iter().filter(|_| !types_1.is_empty() && !whole_1.is_empty()) {
            let related =
                types_1.iter().find_map(|t1| Some((t1, types_2.and(world.subtypes(t1)).iter().next()?)));
            let narrower = match world.rules.as_printed(&Lemma35AnyType) {
                true => related.is_some(),
                false => world.narrows(&types_1, types_2),
            };
            let lost = || {
                let whole_2 = filled(types_2);
                whole_1.iter().find(|&t3| !world.narrows(&Types::only(t3), &whole_2))
            };
            s.implies(narrower, || lost().is_none(), |p| {
                let [frame, e1, e2] = [&frame, &e1, e2].map(|e| p.expression(e));
                let (t1, t2) = related.map(|(t1, t2)| (p.ty(t1), p.ty(t2))).unwrap_or_default();
                let t3 = lost().map(|t| p.ty(t)).unwrap_or_default();
                format!(
                    "E = `{frame}`, e₁ = `{e1}` : {t1} and e₂ = `{e2}` : {t2}. E[e₁] has the type {t3}, and E[e₂] has {}",
                    world.describe(&filled(types_2))
                )
            })?;
        }
    }
    Ok(())
}

fn in_frame(frame: &Expr, e: &Expr) -> impl FnOnce(Printer<'_>) -> String {
    move |p| format!("`{}` in `{}`", p.expression(e), p.expression(frame))
}

/// E\[e\] is typable ⇒ so is e.
fn lemma_36(s: &Sample<'_>) -> Outcome {
    let Some(frame) = s.frames().next() else { return Ok(()) };
    let typable = |e: &Expr| !s.types(&s.now, e).is_empty();
    let unbound = Kind::Var(Var { copy: u32::MAX, ..Var::THIS }).into();
    [s.config.term.focus(), &unbound]
        .into_iter()
        .try_for_each(|e| s.implies(typable(&fill(frame, e.clone())), || typable(e), in_frame(frame, e)))
}

/// e ⇝ e′ ⇒ E\[e\] ⇝ E\[e′\], by the same rule and to the same stores.
fn lemma_42(s: &Sample<'_>) -> Outcome {
    let step = |e: Expr| {
        let mut config = s.config.with_term(e);
        config.term.refocus();
        let step = config.step(s.world, Reading::Field, &mut Run::new(s.world.rules, Plan::new(1))).ok()?;
        let result =
            config.term.frames().iter().rfold(config.term.focus().clone(), |e, frame| fill(frame, e));
        Some((step.rule, result, config.stores))
    };
    let text = |e: &Expr| s.world.tables.printer().expression(e);
    contexts(s).iter().try_for_each(|(frame, e)| {
        let alone = step(e.clone());
        let steps = alone.is_some();
        let lifted = || {
            alone.zip(step(fill(frame, e.clone()))).is_some_and(
                |((rule, result, one), (whole_rule, whole, other))| {
                    (rule, text(&fill(frame, result))) == (whole_rule, text(&whole))
                        && (&*one.gamma, &*one.heap, &**one.relations, &*one.locals)
                            == (&*other.gamma, &*other.heap, &**other.relations, &*other.locals)
                },
            )
        };
        s.implies(steps, lifted, in_frame(frame, e))
    })
}

/// A term that is no value splits in one way, and that is the way that the machine takes.
fn unique_decomposition(s: &Sample<'_>) -> Outcome {
    let Some(e) = s.terms().last() else { return Ok(()) };
    let taken: Vec<usize> = s.frames().filter_map(hole).collect();
    s.implies(
        e.value().is_none(),
        || decompositions(&mut e.clone()) == [taken],
        |p| format!("`{}`", p.expression(e)),
    )
}
