//! The names that a rule makes up in order to use them in its premises.

use soundstep_notation::grammar::SortKind;
use soundstep_notation::model::{Expr, Formula, MetaId, Model, Rule};
use soundstep_notation::walk::Visit;

use super::subject;

fn mentions(part: Visit<'_>, meta: MetaId) -> bool {
    part.all().any(|it| matches!(it, Visit::Expr(Expr::Meta(own)) if *own == meta))
}

/// The names that some premise keeps apart from others, and that are otherwise only given to judgments. They
/// are made fresh before any premise runs.
pub(super) fn names(model: &Model, rule: &Rule) -> Vec<MetaId> {
    let is_fresh = |&id: &MetaId| {
        let meta = &rule.metas[id.index()];
        let atom =
            matches!(model.grammar.sort(meta.class.sort).kind, SortKind::Name { .. } | SortKind::Address);
        let apart = |formula: &Formula| match formula {
            Formula::NotIn(name, _) => *name == Expr::Meta(id),
            Formula::Unequal(a, b) => [a, b].contains(&&Expr::Meta(id)),
            Formula::Distinct(names) => names.iter().any(|it| *it.item() == Expr::Meta(id)),
            _ => false,
        };
        // A judgment might also find the name, if it stood there alone or among the results.
        let given = |formula: &Formula| {
            let Formula::Judgment(judgment, places) = formula else { return false };
            let results =
                &places[places.len().min(subject(*judgment, &model.judgments[judgment.index()]) + 1)..];
            let keyed = |it: Visit<'_>| {
                matches!(it, Visit::Expr(Expr::Map(entries) | Expr::Update(_, entries))
                    if entries.iter().any(|it| it.item().0 == Expr::Meta(id)))
                    || matches!(it, Visit::Expr(Expr::Substitute(..) | Expr::Plug(..))) && mentions(it, id)
            };
            Visit::Formula(formula).all().any(keyed) && !results.contains(&Expr::Meta(id))
        };
        let uses: Vec<&Formula> = rule
            .premises
            .iter()
            .map(|it| &it.formula)
            .filter(|it| mentions(Visit::Formula(it), id))
            .collect();
        atom && meta.depth == 0
            && meta.global.is_none()
            && !rule.conclusion.iter().any(|it| mentions(Visit::Expr(it), id))
            && uses.iter().any(|it| apart(it))
            && uses.iter().all(|it| apart(it) || given(it))
    };
    (0..rule.metas.len() as u32).map(MetaId).filter(is_fresh).collect()
}
