//! Reads the patterns of subsets, and finds out which are contexts.

use super::declarations::Declaration;
use super::form::annotated;
use super::unit::Unit;
use crate::grammar::{Alternative, Class, Grammar, SortId, SubsetId};
use crate::model::{Element, Expr, Meta};
use crate::parse::{Goal, Notation};
use crate::{Mistake, Term};

/// Gives each subset of the grammar its alternatives, and each context the sort of its hole.
pub(super) fn fill(
    mut grammar: Grammar,
    declarations: &[Declaration],
    classes: &[Class],
) -> Result<Grammar, Vec<Mistake>> {
    let subsets: Vec<(SubsetId, &Declaration)> = classes
        .iter()
        .zip(declarations)
        .filter_map(|(class, declaration)| Some((class.subset?, declaration)))
        .collect();
    if subsets.is_empty() {
        return Ok(grammar);
    }
    let (notation, mut mistakes) = (Notation::of_patterns(grammar.clone()), Vec::new());
    for &(id, declaration) in &subsets {
        let subset = &mut grammar.subsets[id.index()];
        for &text in &declaration.alternatives {
            let read = || {
                if let Some(annotation) = annotated(text).1.iter().find(|_| !notation.declares("@")) {
                    let message = "a subset's pattern takes no annotation";
                    return Err(
                        Mistake::new(annotation.place, message).help("it has those of its production")
                    );
                }
                let mut phrases = notation
                    .parse(&Goal::Bracketed(subset.sort, 0), text.text(), text.place)
                    .map_err(|mistake| {
                    let parent = &notation.grammar.sort(subset.sort).roots[0];
                    let help = format!(
                        "each pattern of `{}` must be a term of `{parent}`, so a new form goes there first",
                        declaration.name()
                    );
                    if mistake
                        .help
                        .as_ref()
                        .is_none_or(|it| it.starts_with("expected") || it.starts_with("declare"))
                    {
                        mistake.help(help)
                    } else {
                        mistake
                    }
                })?;
                let unit = Unit::of_pattern(&notation, &mut phrases)?;
                Ok(Alternative { pattern: unit.expr(&phrases[0])?, metas: unit.metas, place: text.place })
            };
            match read() {
                Ok(alternative) => subset.alternatives.push(alternative),
                Err(mistake) => mistakes.push(mistake),
            }
        }
    }
    if mistakes.is_empty() {
        find_holes(&mut grammar);
        mistakes.extend(subsets.iter().flat_map(|&(id, declaration)| check_holes(&grammar, id, declaration)));
    }
    if mistakes.is_empty() { Ok(grammar) } else { Err(mistakes) }
}

fn find_holes(grammar: &mut Grammar) {
    let mut progress = true;
    while std::mem::take(&mut progress) {
        for id in grammar.subset_ids() {
            let subset = grammar.subset(id);
            let found =
                subset.alternatives.iter().flat_map(|it| holes(grammar, &it.metas, &it.pattern, subset.sort));
            let wider = |known: SortId, other: SortId| {
                if grammar.included(other).contains(&known) { other } else { known }
            };
            let widest = subset.hole.into_iter().chain(found).reduce(wider);
            progress |= widest != std::mem::replace(&mut grammar.subsets[id.index()].hole, widest);
        }
    }
}

/// The sort of each hole in a pattern that stands at a place of `sort`. One under `...` counts twice.
pub(super) fn holes(grammar: &Grammar, metas: &[Meta], pattern: &Expr, sort: SortId) -> Vec<SortId> {
    match pattern {
        Expr::Literal(Term::Hole) => vec![sort],
        Expr::Meta(meta) => grammar.hole(metas[meta.index()].class).into_iter().collect(),
        Expr::Plug(_, context, inner) => {
            let filled = holes(grammar, metas, context, sort);
            holes(grammar, metas, inner, filled.first().copied().unwrap_or(sort))
        }
        Expr::Node(id, children) => {
            // A context that a production itself holds, as a captured continuation, keeps its hole.
            let slots = grammar
                .production(*id)
                .slots
                .iter()
                .zip(children)
                .filter(|it| grammar.hole(it.0.class).is_none());
            slots.flat_map(|(slot, child)| holes(grammar, metas, child, slot.class.sort)).collect()
        }
        Expr::List(elements) => {
            let each = |element: &Element<Expr>| match element {
                Element::One(one) => holes(grammar, metas, one, sort),
                Element::Repeat(run, _) => {
                    holes(grammar, metas, run, sort).into_iter().take(1).flat_map(|it| [it; 2]).collect()
                }
            };
            elements.iter().flat_map(each).collect()
        }
        _ => Vec::new(),
    }
}

fn check_holes(grammar: &Grammar, id: SubsetId, declaration: &Declaration) -> Vec<Mistake> {
    let (subset, name) = (grammar.subset(id), declaration.name());
    let Some(hole) = subset.hole else { return finite(grammar, id).into_iter().collect() };
    let check = |alternative: &Alternative| {
        let mistake = |message: &str, help: String| Some(Mistake::new(alternative.place, message).help(help));
        match holes(grammar, &alternative.metas, &alternative.pattern, subset.sort)[..] {
            [] => mistake(
                "this alternative of a context has no hole",
                format!("put `{name}` or `□` where the next step happens"),
            ),
            [own] if grammar.included(hole).contains(&own) => None,
            [own] => {
                let [own, hole] = [own, hole].map(|it| &grammar.sort(it).roots[0]);
                mistake(
                    &format!("this hole takes `{own}`, but the other holes of `{name}` take `{hole}`"),
                    "declare a context for each sort of hole".to_owned(),
                )
            }
            _ => mistake(
                "this alternative of a context has more than one hole",
                "write an alternative for each place where a step may happen".to_owned(),
            ),
        }
    };
    subset.alternatives.iter().filter_map(check).collect()
}

/// Finds fault with a subset whose every alternative holds the subset itself.
fn finite(grammar: &Grammar, id: SubsetId) -> Option<Mistake> {
    let subset = grammar.subset(id);
    let recurs = |alternative: &Alternative| {
        alternative.metas.iter().any(|it| it.depth == 0 && it.class.subset == Some(id))
    };
    subset.alternatives.iter().all(recurs).then(|| {
        let message = format!("`{}` has no finite term, and no hole", subset.roots[0]);
        Mistake::new(subset.place, message)
            .help("give it an alternative that does not lead back to it; a context needs `□`")
    })
}
