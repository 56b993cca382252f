//! Reads a question that is put to a model from outside its file.

use rustc_hash::FxHashSet;

use super::unit::Unit;
use crate::SyntaxError;
use crate::grammar::{Grammar, SortId, SortKind};
use crate::model::{FileId, Model, Place, Query};
use crate::parse::{Action, FORMULA, Names, Notation, Phrase};

pub(crate) fn query(model: &Model, text: &str) -> Result<Query, SyntaxError> {
    let notation =
        Notation::of_rules(model.grammar.clone(), model.judgments.clone(), model.functions.clone());
    let (place, mut names) = (Place { file: FileId(0), start: 0, end: text.len() }, FxHashSet::default());
    let first = notation.parse_with(&FORMULA, text, place, Names::Open(&names))?;
    find_names(&model.grammar, &first[0], None, &mut names);
    let mut phrases = notation.parse_with(&FORMULA, text, place, Names::Open(&names))?;
    let unit = Unit::new(&notation, &model.globals, &mut phrases, 0)?;
    Ok(Query { formula: unit.tied(&phrases[0])?, metas: unit.metas })
}

/// Collects the words that must be names: those that were read so, and those that are bound or are keys,
/// unless they end in `_any`.
fn find_names(
    grammar: &Grammar,
    phrase: &Phrase,
    binding: Option<&dyn Fn(SortId) -> bool>,
    names: &mut FxHashSet<String>,
) {
    let named = |sort: SortId| {
        matches!(grammar.sort(sort).kind, SortKind::Name { .. }) && binding.is_some_and(|it| it(sort))
    };
    match phrase.action {
        Action::Name(_) => drop(names.insert(phrase.word.clone())),
        Action::Meta if phrase.word.ends_with("_any") => {}
        Action::Meta if grammar.metavariable(&phrase.word).is_some_and(|it| named(it.1.sort)) => {
            names.insert(phrase.word.clone());
        }
        _ => {}
    }
    for (index, child) in phrase.children.iter().enumerate() {
        match phrase.action {
            Action::Repeat => find_names(grammar, child, None, names),
            Action::Map | Action::Update if child.action == Action::Entry => {
                find_names(grammar, &child.children[0], Some(&|_| true), names);
                find_names(grammar, &child.children[1], None, names);
            }
            Action::Node(id) => {
                let bindings = &grammar.production(id).bindings;
                let binds = |sort| bindings.iter().any(|it| it.names == index && it.sort == sort);
                find_names(
                    grammar,
                    child,
                    if bindings.iter().any(|it| it.names == index) { Some(&binds) } else { binding },
                    names,
                );
            }
            _ => find_names(grammar, child, binding, names),
        }
    }
}
