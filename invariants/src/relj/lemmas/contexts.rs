//! The lemmas on evaluation contexts.

use soundstep_calculi::relj::errata::Lemma35AnyType;
use soundstep_calculi::relj::reduction::{Reading, Term, plug};
use soundstep_calculi::relj::typing::Checker;
use soundstep_calculi::relj::{Expr, Kind, Printer, Types, Value, Var};
use soundstep_harness::Run;
use soundstep_harness::run::Plan;

use super::Lemma;
use super::names::*;
use super::sample::{Outcome, Sample};

pub(super) static LEMMAS: &[Lemma] = &[
    (&Lemma35, lemma_35),
    (&Lemma36, lemma_36),
    (&Lemma42, lemma_42),
    (&UniqueDecomposition, unique_decomposition),
];

/// It has no type, and no rule reduces it.
fn unbound() -> Expr {
    Kind::Var(Var { copy: u32::MAX, ..Var::THIS }).into()
}

/// The types of E\[e\], given those of e.
fn filled(s: &Sample<'_>, frame: &Expr, types: &Types) -> Types {
    Checker::new(s.world, &s.now).plugged(frame, Ok(types.clone())).unwrap_or_default()
}

/// If e₂'s types are narrower than e₁'s, then E\[e₂\]'s are narrower than E\[e₁\]'s. As printed, it is
/// enough that one type of e₂ is below one of e₁.
fn lemma_35(s: &Sample<'_>) -> Outcome {
    let Some(frame) = s.frames().next() else { return Ok(()) };
    let created = s.names().filter(|&c| s.world.tables.is_class(c)).map(|c| Kind::New(c).into());
    let candidates = [s.config.term.focus().clone(), Value::Null.into()].into_iter().chain(created);
    let typed = |e: Expr| {
        let types = s.types(&s.now, &e);
        (filled(s, frame, &types), types, e)
    };
    let candidates: Vec<_> = candidates.map(typed).filter(|(_, types, _)| !types.is_empty()).collect();
    for (whole_1, t1, e1) in candidates.iter().filter(|(whole, ..)| !whole.is_empty()) {
        for (whole_2, t2, e2) in &candidates {
            let narrower = if s.world.rules.as_printed(&Lemma35AnyType) {
                t1.iter().any(|t| s.world.any_below(t2, t))
            } else {
                s.world.narrows(t1, t2)
            };
            s.implies(
                narrower,
                || s.world.narrows(whole_1, whole_2),
                |p| {
                    let [frame, e1, e2] = [frame, e1, e2].map(|e| p.expression(e));
                    format!("`{e2}` in place of `{e1}` in `{frame}`")
                },
            )?;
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
    [s.config.term.focus(), &unbound()].into_iter().try_for_each(|e| {
        s.implies(typable(&plug(frame.clone(), e.clone())), || typable(e), in_frame(frame, e))
    })
}

/// e ⇝ e′ ⇒ E\[e\] ⇝ E\[e′\], by the same rule.
fn lemma_42(s: &Sample<'_>) -> Outcome {
    let Some(frame) = s.frames().next() else { return Ok(()) };
    let step = |e: Expr| {
        let mut config = s.config.with_term(Term::new(e));
        config.term.refocus();
        let step = config.step(s.world, Reading::Field, &mut Run::new(s.world.rules, Plan::new(1))).ok()?;
        Some((
            step.rule,
            config.term.frames().len(),
            s.world.tables.printer().expression(config.term.focus()),
        ))
    };
    [s.config.term.focus(), &unbound()].into_iter().try_for_each(|e| {
        let alone = step(e.clone()).map(|(rule, depth, result)| (rule, depth + 1, result));
        let holds = || step(plug(frame.clone(), e.clone())).is_some_and(|it| Some(it) == alone);
        s.implies(alone.is_some(), holds, in_frame(frame, e))
    })
}

/// The depth of the hole in each way of reading `e` as E\[r\], straight from figure 5: a hole may be
/// any part with only values to its left, and r has only values for parts.
fn decompositions(e: &Expr) -> Vec<usize> {
    let parts: Vec<&Expr> = match &e.kind {
        Kind::Value(_) => return Vec::new(),
        Kind::Body(body) => {
            body.statements.front().map_or(Some(&body.result), |it| it.head()).into_iter().collect()
        }
        _ => e.operands().collect(),
    };
    let values = |parts: &[&Expr]| parts.iter().all(|part| part.value().is_some());
    let holes = (0..parts.len()).filter(|&at| values(&parts[..at]));
    holes
        .flat_map(|at| decompositions(parts[at]))
        .map(|depth| depth + 1)
        .chain(values(&parts).then_some(0))
        .collect()
}

/// A term that is no value splits in one way, and that is the way that the machine takes.
fn unique_decomposition(s: &Sample<'_>) -> Outcome {
    s.terms().iter().enumerate().try_for_each(|(depth, e)| {
        s.implies(e.value().is_none(), || decompositions(e) == [depth], |p| format!("`{}`", p.expression(e)))
    })
}
