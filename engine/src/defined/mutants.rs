//! Mistakes that can be planted in any definition. Their ids name only the rule that they change, so they
//! outlast edits elsewhere.

use soundstep_notation::Definition;
use soundstep_notation::grammar::{Alternative, SortKind};
use soundstep_notation::model::{Expr, Formula, JudgmentId, Meta, MetaId, Model, Rule};
use soundstep_notation::walk::Visit;

use super::rewrite;

/// One change to the rules, by name, so that it applies under any erratum.
#[derive(Debug, Clone)]
pub(super) enum Mutation {
    WithoutPremise {
        rule: String,
        label: String,
    },
    WithoutRule(String),
    WithoutAlternative {
        subset: String,
        text: String,
    },
    /// In this premise, or else in the conclusion, the last use of the metavariable becomes a new one.
    Loosen {
        rule: String,
        label: Option<String>,
        meta: String,
    },
    /// Two metavariables change places in the last place of the conclusion.
    Swap {
        rule: String,
        metas: [String; 2],
    },
}

pub(super) struct Mutant {
    pub id: String,
    pub about: String,
    pub mutation: Mutation,
}

pub(super) fn step_judgment(model: &Model) -> Option<JudgmentId> {
    if let Formula::Judgment(id, _) = model.machine.as_ref()?.step.formula { Some(id) } else { None }
}

fn uses<'a>(parts: impl IntoIterator<Item = Visit<'a>>) -> Vec<MetaId> {
    let all = parts.into_iter().flat_map(Visit::all);
    all.filter_map(|it| if let Visit::Expr(Expr::Meta(meta)) = it { Some(*meta) } else { None }).collect()
}

/// The places of a step's conclusion that hold the configuration, and those that hold the next.
fn sides<'r>(model: &Model, rule: &'r Rule) -> (&'r [Expr], &'r [Expr]) {
    let to = model.machine.as_ref().and_then(|machine| {
        let Formula::Judgment(_, places) = &machine.step.formula else { return None };
        places.iter().position(|it| uses([Visit::Expr(it)]).contains(&machine.step.to))
    });
    rule.conclusion.split_at(to.unwrap_or(0).min(rule.conclusion.len()))
}

/// Whether a step's result is still known without one premise. An unknown name or address is a fresh one.
pub(super) fn can_drop(model: &Model, rule: &Rule, premise: usize) -> bool {
    let (before, after) = sides(model, rule);
    let others =
        rule.premises.iter().enumerate().filter(|it| it.0 != premise).map(|it| Visit::Formula(&it.1.formula));
    let known = uses(before.iter().map(Visit::Expr).chain(others));
    let fresh = |meta: &Meta| {
        meta.depth == 0
            && matches!(model.grammar.sort(meta.class.sort).kind, SortKind::Name { .. } | SortKind::Address)
    };
    uses(after.iter().map(Visit::Expr)).iter().all(|it| {
        known.contains(it) || fresh(&rule.metas[it.index()]) || rule.metas[it.index()].global.is_some()
    })
}

fn spelling(definition: &Definition, alternative: &Alternative) -> String {
    definition.text(alternative.place).split_whitespace().collect::<Vec<_>>().join("_")
}

/// Every derived mutant but the dropped premises.
pub(super) fn slips(definition: &Definition, model: &Model) -> Vec<Mutant> {
    let mut all = Vec::new();
    for (at, judgment) in model.judgments.iter().enumerate().filter(|it| !it.1.hidden) {
        let steps = step_judgment(model).is_some_and(|it| it.index() == at);
        for rule in &judgment.rules {
            let name = &rule.name;
            let mutation = Mutation::WithoutRule(name.clone());
            all.push(Mutant {
                id: format!("{name}.omitted"),
                about: format!("There is no rule {name}"),
                mutation,
            });
            // A loose metavariable in a step leaves its result unknown, or only widens where it applies.
            if !steps {
                loosened(model, rule, &mut all);
            }
            swapped(rule, &mut all);
        }
    }
    for subset in &model.grammar.subsets {
        for alternative in subset
            .alternatives
            .iter()
            .filter(|it| it.pattern != Expr::Literal(soundstep_notation::Term::Hole))
        {
            let (root, text) = (&subset.roots[0], spelling(definition, alternative));
            all.push(Mutant {
                id: format!("{root}.without.{text}"),
                about: format!("{root} lacks the alternative {}", definition.text(alternative.place)),
                mutation: Mutation::WithoutAlternative { subset: root.clone(), text },
            });
        }
    }
    all
}

/// A use of a metavariable is loosened if it ties one phrase, such as a type, to another. What a judgment
/// takes apart, and what it looks things up in, stay as they are: without them a premise is about nothing.
fn loosened(model: &Model, rule: &Rule, all: &mut Vec<Mutant>) {
    let everywhere = uses(rule.parts());
    let mut subjects = Vec::new();
    for part in rule.parts().flat_map(Visit::all) {
        if let Visit::Formula(Formula::Judgment(id, places)) = part
            && let Some(Expr::Meta(meta)) = places.get(crate::compile::subject(*id, &model.judgments[id.index()]))
            && places.iter().filter(|it| matches!(it, Expr::Meta(other) if rule.metas[other.index()].class == rule.metas[meta.index()].class)).count() == 1
        {
            subjects.push(*meta);
        }
    }
    let premises = rule.premises.iter().map(|it| (Some(&it.label), uses([Visit::Formula(&it.formula)])));
    let mut done = Vec::new();
    for (label, here) in premises.chain([(None, uses(rule.conclusion.iter().map(Visit::Expr)))]) {
        for (at, &id) in here.iter().enumerate().filter(|(at, it)| !here[at + 1..].contains(it)) {
            let (meta, count) = (&rule.metas[id.index()], everywhere.iter().filter(|&&it| it == id).count());
            let collection =
                matches!(model.grammar.sort(meta.class.sort).kind, SortKind::Map { .. } | SortKind::Set(_));
            let local = label.is_some() && count == here.iter().filter(|&&it| it == id).count();
            // With just two uses, loosening either is the same.
            let again = count == 2 && done.contains(&id)
                || label.is_none() && count == 2 && !here[..at].contains(&id);
            if count < 2
                || again
                || local
                || collection
                || meta.depth > 0
                || meta.global.is_some()
                || meta.class.subset.is_some()
                || subjects.contains(&id)
            {
                continue;
            }
            done.push(id);
            let (name, place) =
                (&rule.name, label.map_or("the conclusion".to_owned(), |it| format!("premise {it}")));
            all.push(Mutant {
                id: format!("{name}{}.any-{}", label.map_or(String::new(), |it| format!(".{it}")), meta.name),
                about: format!("In {name}, the {} of {place} may differ from the others", meta.name),
                mutation: Mutation::Loosen {
                    rule: name.clone(),
                    label: label.cloned(),
                    meta: meta.name.clone(),
                },
            });
        }
    }
}

/// The metavariables that are local to this very formula or term.
pub(super) fn locals(part: Visit<'_>) -> Vec<MetaId> {
    match part {
        Visit::Formula(Formula::Not(locals, _) | Formula::ForEach { locals, .. }) => locals.clone(),
        Visit::Formula(Formula::ForAll { bound, locals, .. }) => [&bound[..], locals].concat(),
        Visit::Expr(Expr::SetOf(locals, ..) | Expr::MapOf(locals, ..)) => locals.clone(),
        _ => Vec::new(),
    }
}

fn swapped(rule: &Rule, all: &mut Vec<Mutant>) {
    let result = uses(rule.conclusion.last().map(Visit::Expr));
    let earlier = uses(rule.parts().take(rule.parts().count().saturating_sub(1)));
    let plain = |id: &MetaId| {
        rule.metas[id.index()].depth == 0 && rule.metas[id.index()].global.is_none() && earlier.contains(id)
    };
    let locals: Vec<MetaId> = rule.parts().flat_map(Visit::all).flat_map(locals).collect();
    let ids: Vec<MetaId> =
        (0..rule.metas.len() as u32).map(MetaId).filter(|it| plain(it) && !locals.contains(it)).collect();
    for (at, one) in ids.iter().enumerate() {
        for other in &ids[at + 1..] {
            let (a, b) = (&rule.metas[one.index()], &rule.metas[other.index()]);
            if a.class == b.class && (result.contains(one) || result.contains(other)) {
                let mut metas = [a.name.clone(), b.name.clone()];
                metas.sort();
                all.push(Mutant {
                    id: format!("{}.swap-{}-{}", rule.name, metas[0], metas[1]),
                    about: format!(
                        "The end of {}'s conclusion has {} for {}, and the reverse",
                        rule.name, metas[0], metas[1]
                    ),
                    mutation: Mutation::Swap { rule: rule.name.clone(), metas },
                });
            }
        }
    }
}

impl Mutation {
    /// Makes the change, unless an erratum has taken away what it is about.
    pub fn apply(&self, definition: &Definition, model: &mut Model) {
        let rules = model.judgments.iter_mut().flat_map(|it| &mut it.rules);
        let find = |rule: &Rule, name: &str| {
            rule.metas.iter().position(|it| it.name == name).map(|it| MetaId(it as u32))
        };
        match self {
            Self::WithoutPremise { rule, label } => {
                rules
                    .filter(|it| it.name == *rule)
                    .for_each(|it| it.premises.retain(|premise| premise.label != *label));
            }
            Self::WithoutRule(rule) => {
                model.judgments.iter_mut().for_each(|it| it.rules.retain(|it| it.name != *rule))
            }
            Self::WithoutAlternative { subset, text } => {
                for subset in model.grammar.subsets.iter_mut().filter(|it| it.roots[0] == *subset) {
                    subset.alternatives.retain(|it| spelling(definition, it) != *text);
                }
            }
            Self::Loosen { rule, label, meta } => {
                for rule in rules.filter(|it| it.name == *rule) {
                    let Some(old) = find(rule, meta) else { continue };
                    let new = MetaId(rule.metas.len() as u32);
                    rule.metas.push(Meta { name: format!("{meta}_any"), ..rule.metas[old.index()].clone() });
                    let premise = rule.premises.iter_mut().find(|it| Some(&it.label) == label.as_ref());
                    let count = |parts: Vec<MetaId>| parts.into_iter().filter(|&it| it == old).count();
                    let mut left = match &premise {
                        Some(premise) => count(uses([Visit::Formula(&premise.formula)])),
                        None => count(uses(rule.conclusion.iter().map(Visit::Expr))),
                    };
                    let mut rename = |it: &mut MetaId| {
                        left = left.saturating_sub(usize::from(*it == old));
                        if *it == old && left == 0 {
                            *it = new;
                        }
                    };
                    match premise {
                        Some(premise) => rewrite::formula(&mut premise.formula, &mut rename),
                        None if label.is_none() => rewrite::exprs(&mut rule.conclusion, &mut rename),
                        None => {}
                    }
                }
            }
            Self::Swap { rule, metas } => {
                for rule in rules.filter(|it| it.name == *rule) {
                    let (Some(a), Some(b)) = (find(rule, &metas[0]), find(rule, &metas[1])) else { continue };
                    rewrite::exprs(rule.conclusion.last_mut(), &mut |it| {
                        *it = [(a, b), (b, a)].iter().find(|pair| pair.0 == *it).map_or(*it, |pair| pair.1);
                    });
                }
            }
        }
    }
}
