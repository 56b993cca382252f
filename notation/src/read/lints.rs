//! Mistakes and likely slips that show only in a whole model.

use std::mem::{Discriminant, discriminant};

use super::syntax::numbered;
use crate::Mistake;
use crate::grammar::{Grammar, SortKind, looks_like_a_word};
use crate::model::{
    Clause, Element, Expr, Formula, Function, Judgment, JudgmentId, Meta, MetaId, Model, Place, Rule,
};
use crate::walk::Visit;

/// What is certainly wrong.
pub(super) fn mistakes(model: &Model) -> Vec<Mistake> {
    let steps = step(model).into_iter().flat_map(|(id, result)| open_results(model, id, result));
    model.functions.iter().flat_map(|it| hidden_clauses(&model.grammar, it)).chain(steps).collect()
}

/// What is allowed, but probably not meant.
pub(super) fn warnings(model: &Model) -> Vec<Mistake> {
    let visible = || model.judgments.iter().filter(|it| !it.hidden);
    let rules = visible().flat_map(|it| &it.rules).filter_map(|rule| {
        let premises = rule.premises.iter().map(|it| (it.place, Visit::Formula(&it.formula)));
        lone(
            &model.grammar,
            &rule.metas,
            premises.chain(rule.conclusion.iter().map(|it| (rule.conclusion_place, Visit::Expr(it)))),
        )
    });
    let claims = model.claims.iter().filter_map(|claim| {
        let formulas =
            claim.premises.iter().chain(&claim.conclusions).map(|it| (it.place, Visit::Formula(&it.formula)));
        lone(
            &model.grammar,
            &claim.metas,
            claim.at.iter().map(|it| (claim.place, Visit::Expr(it))).chain(formulas),
        )
    });
    let clauses = model.functions.iter().flat_map(|it| &it.clauses).filter_map(|clause| {
        let name = open(&model.grammar, &clause.metas, &clause.result, clause.parts())?;
        Some(Mistake::new(clause.place, format!("nothing says what `{name}` is in this result")))
    });
    let empty = |it: &Judgment| Mistake::new(it.place, "this judgment has no rule, so it never holds");
    let idle =
        |it: &Function| Mistake::new(it.place, "this function has no clause, so every call of it fails");
    let idle = model.functions.iter().filter(|it| it.clauses.is_empty()).map(idle);
    let behind = auxiliary_steps(model).into_iter().flat_map(|(id, result)| open_results(model, id, result));
    let grammar = &model.grammar;
    let productions =
        grammar.sort_ids().flat_map(|it| grammar.productions_of(it)).map(|&it| grammar.production(it));
    let words = productions.filter(|it| it.slots.len() < 8).filter_map(|production| {
        let slot = production.slots.iter().find(|it| looks_like_a_word(&it.name))?;
        Some(numbered(grammar, slot, production.place))
    });
    words
        .chain(rules)
        .chain(claims)
        .chain(clauses)
        .chain(visible().filter(|it| it.rules.is_empty()).map(empty))
        .chain(idle)
        .chain(behind)
        .collect()
}

fn metas_in<'a>(part: Visit<'a>) -> impl Iterator<Item = MetaId> + 'a {
    part.all().filter_map(|it| if let Visit::Expr(Expr::Meta(meta)) = it { Some(*meta) } else { None })
}

fn locals_in<'a>(part: Visit<'a>) -> impl Iterator<Item = MetaId> + 'a {
    let locals = |part: Visit<'a>| match part {
        Visit::Expr(Expr::SetOf(locals, ..) | Expr::MapOf(locals, ..))
        | Visit::Formula(Formula::Not(locals, _) | Formula::ForEach { locals, .. }) => locals.clone(),
        Visit::Formula(Formula::ForAll { bound, locals, .. }) => [&bound[..], locals].concat(),
        _ => Vec::new(),
    };
    part.all().flat_map(locals)
}

/// A metavariable that occurs in `result` and in no other of the `parts`. An unknown name or address is fresh.
fn open<'a>(
    grammar: &Grammar,
    metas: &'a [Meta],
    result: &Expr,
    parts: impl Iterator<Item = Visit<'a>>,
) -> Option<&'a str> {
    let others = parts.filter(|it| !matches!(it, Visit::Expr(expr) if std::ptr::eq(*expr, result)));
    let known: Vec<MetaId> = others.flat_map(metas_in).chain(locals_in(Visit::Expr(result))).collect();
    let unknown = metas_in(Visit::Expr(result)).filter(|it| !known.contains(it)).map(|it| &metas[it.index()]);
    unknown
        .filter(|it| it.global.is_none() && !grammar.is_atom(it.class.sort))
        .map(|it| it.name.as_str())
        .next()
}

/// The judgment of the `step` line, and the place in it of the next configuration.
fn step(model: &Model) -> Option<(JudgmentId, usize)> {
    let step = &model.machine.as_ref()?.step;
    let Formula::Judgment(id, places) = &step.formula else { return None };
    Some((*id, places.iter().position(|it| *it == Expr::Meta(step.to))?))
}

/// The judgments such as `e ~> e'` from which a rule of `step` takes a part of its result.
fn auxiliary_steps(model: &Model) -> Vec<(JudgmentId, usize)> {
    let (Some((own, result)), mut found) = (step(model), Vec::new()) else { return Vec::new() };
    for rule in &model.judgments[own.index()].rules {
        let gives = |meta, place: usize| metas_in(Visit::Expr(&rule.conclusion[place])).any(|it| it == meta);
        for premise in &rule.premises {
            let Formula::Judgment(id, places) = &premise.formula else { continue };
            let (Some(&Expr::Meta(last)), slots) = (places.last(), &model.judgments[id.index()].slots) else {
                continue;
            };
            let place = places.len() - 1;
            let rewrites = slots[..place].iter().any(|it| it.class.sort == slots[place].class.sort);
            let only_result = (0..rule.conclusion.len()).all(|it| gives(last, it) == (it == result));
            found.extend(
                (*id != own && rewrites && only_result && !found.contains(&(*id, place)))
                    .then_some((*id, place)),
            );
        }
    }
    found
}

fn open_results(model: &Model, id: JudgmentId, result: usize) -> impl Iterator<Item = Mistake> {
    model.judgments[id.index()].rules.iter().filter_map(move |rule: &Rule| {
        let name = open(&model.grammar, &rule.metas, &rule.conclusion[result], rule.parts())?;
        let class = model.grammar.metavariable(name)?.1;
        let alike = rule.metas.iter().find(|it| it.name != name && it.class == class);
        let general = "bind it on the left, or in a premise";
        let help =
            alike.map_or(general.to_owned(), |it| format!("did you mean `{}`? If not, {general}", it.name));
        Some(
            Mistake::new(rule.conclusion_place, format!("this step leaves `{name}` unknown in its result"))
                .help(help),
        )
    })
}

/// The form that a metavariable stands directly in, and its position there.
#[derive(PartialEq, Clone, Copy)]
enum Holder {
    Conclusion,
    Term(Discriminant<Expr>, u32, usize),
    Judgment(JudgmentId, usize),
    Formula(Discriminant<Formula>, usize),
}

/// Many a rule ignores some part, so a metavariable that is used once is suspect only in two cases: it is a
/// map that a premise takes whole, or another formula has a second such one at a different kind of place.
fn lone<'a>(
    grammar: &Grammar,
    metas: &[Meta],
    parts: impl Iterator<Item = (Place, Visit<'a>)>,
) -> Option<Mistake> {
    let mut uses: Vec<Vec<(Place, Holder)>> = vec![Vec::new(); metas.len()];
    let mut locals = Vec::new();
    for (place, part) in parts {
        locals.extend(locals_in(part));
        let inner = part.all().flat_map(|outer| {
            outer.children().into_iter().enumerate().map(move |(index, child)| match outer {
                Visit::Expr(it @ Expr::Node(id, _)) => (Holder::Term(discriminant(it), id.0, index), child),
                Visit::Expr(it) => (Holder::Term(discriminant(it), 0, index), child),
                Visit::Formula(Formula::Judgment(id, _)) => (Holder::Judgment(*id, index), child),
                Visit::Formula(it) => (Holder::Formula(discriminant(it), index), child),
            })
        });
        for (holder, child) in inner.chain([(Holder::Conclusion, part)]) {
            if let Visit::Expr(Expr::Meta(meta)) = child {
                uses[meta.index()].push((place, holder));
            }
        }
    }
    let plain = |&(index, meta): &(usize, &Meta)| {
        let deliberate = meta
            .name
            .split_once('_')
            .is_some_and(|it| it.1.chars().filter(|it| it.is_alphabetic()).count() > 1);
        uses[index].len() == 1
            && meta.depth == 0
            && meta.global.is_none()
            && !deliberate
            && !locals.contains(&MetaId(index as u32))
    };
    let singles: Vec<(&Meta, Place, Holder)> =
        metas.iter().enumerate().filter(plain).map(|(at, it)| (it, uses[at][0].0, uses[at][0].1)).collect();
    // Where both could be the slip, it is more often the premise.
    let (late, early): (Vec<_>, Vec<_>) = singles.iter().rev().partition(|it| it.2 == Holder::Conclusion);
    early.into_iter().chain(late).find_map(|&(meta, place, holder)| {
        let first = match holder {
            Holder::Judgment(_, index) => index == 0,
            Holder::Conclusion => false,
            _ => return None,
        };
        let partner = singles
            .iter()
            .find(|it| it.0.class == meta.class && it.1 != place && it.2 != holder)
            .map(|it| it.0);
        let given = first && matches!(grammar.sort(meta.class.sort).kind, SortKind::Map { .. });
        let other = partner
            .or_else(|| metas.iter().find(|it| given && it.class == meta.class && it.name != meta.name))?;
        let root = grammar.metavariable(&meta.name)?.0;
        let help = format!("did you mean `{}`? If any will do, call it `{root}_any`", other.name);
        Some(Mistake::new(place, format!("`{}` is used only once", meta.name)).help(help))
    })
}

fn hidden_clauses<'a>(grammar: &'a Grammar, function: &'a Function) -> impl Iterator<Item = Mistake> + 'a {
    function.clauses.iter().enumerate().filter_map(move |(index, late)| {
        let hides = |early: &Clause| {
            let mut cover = Cover { grammar, early, late, taken: vec![None; early.metas.len()] };
            let whole = function.parameters.iter().map(|it| Some(it.class.sort));
            early.guard.is_none()
                && early
                    .patterns
                    .iter()
                    .zip(&late.patterns)
                    .zip(whole)
                    .all(|((wide, narrow), sort)| cover.covers(wide, narrow, sort))
        };
        let early = function.clauses[..index].iter().position(hides)?;
        let message = format!(
            "this clause never applies, as clause {} of `{}` takes every call that it would",
            early + 1,
            function.name
        );
        Some(
            Mistake::new(late.place, message)
                .help("the first clause that matches wins, so put the narrower one first"),
        )
    })
}

/// Matches the patterns of one clause against those of a later one.
struct Cover<'a> {
    grammar: &'a Grammar,
    early: &'a Clause,
    late: &'a Clause,
    taken: Vec<Option<&'a Expr>>,
}

impl<'a> Cover<'a> {
    /// Whether `wide` surely matches all that `narrow` does, at a place of this sort.
    fn covers(&mut self, wide: &Expr, narrow: &'a Expr, sort: Option<crate::grammar::SortId>) -> bool {
        match (wide, narrow) {
            (Expr::Meta(meta), _) => {
                let Meta { class, global, .. } = self.early.metas[meta.index()];
                let own = if let Expr::Meta(own) = narrow {
                    Some(self.late.metas[own.index()].class)
                } else {
                    None
                };
                let fits = own == Some(class) || (class.subset.is_none() && Some(class.sort) == sort);
                fits && global.is_none() && *self.taken[meta.index()].get_or_insert(narrow) == narrow
            }
            (Expr::Literal(one), Expr::Literal(other)) => one == other,
            (Expr::Node(one, wides), Expr::Node(other, narrows)) if one == other => {
                let sorts = self.grammar.production(*one).slots.iter().map(|it| Some(it.class.sort));
                wides
                    .iter()
                    .zip(narrows)
                    .zip(sorts)
                    .all(|((wide, narrow), sort)| self.covers(wide, narrow, sort))
            }
            (Expr::List(wides), Expr::List(narrows)) => match &wides[..] {
                [Element::Repeat(Expr::Meta(meta), _)] => {
                    let class = self.early.metas[meta.index()].class;
                    class.subset.is_none()
                        && Some(class.sort) == sort
                        && *self.taken[meta.index()].get_or_insert(narrow) == narrow
                }
                _ => {
                    let pair = |pair: (&Element<Expr>, &'a Element<Expr>)| match pair {
                        (Element::One(wide), Element::One(narrow)) => self.covers(wide, narrow, sort),
                        _ => false,
                    };
                    wides.len() == narrows.len() && wides.iter().zip(narrows).all(pair)
                }
            },
            (Expr::Map(wides), Expr::Map(narrows)) => wides.is_empty() && narrows.is_empty(),
            (Expr::Set(wides), Expr::Set(narrows)) => wides.is_empty() && narrows.is_empty(),
            _ => false,
        }
    }
}
