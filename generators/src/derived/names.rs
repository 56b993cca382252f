//! Names that a person can read, for a finished finding.

use std::collections::BTreeMap;
use std::sync::Arc;

use soundstep_engine::defined::Case;
use soundstep_engine::heap::{Signature, deeper};
use soundstep_notation::grammar::{SortId, SortKind};
use soundstep_notation::{Definition, Term};

struct Renamer<'a> {
    definition: &'a Definition,
    signature: &'a Signature,
    chosen: BTreeMap<(SortId, Arc<str>), Arc<str>>,
}

/// The case with the names of each sort spelt as letters, in the order in which they appear.
pub(super) fn readable(definition: &Definition, case: &Case) -> Option<Case> {
    let code = *case.rules.get()?;
    let mut renamer = Renamer { definition, signature: code.constants.signature, chosen: BTreeMap::new() };
    Some(Case::new(case.claim, case.terms.iter().map(|it| renamer.term(it)).collect(), code))
}

impl Renamer<'_> {
    fn term(&mut self, term: &Term) -> Term {
        let mut all = |terms: &[Term]| deeper(|| terms.iter().map(|it| self.term(it)).collect());
        match term {
            Term::Node(production, kids) => Term::Node(*production, all(kids)),
            Term::List(elements) => Term::List(all(elements)),
            Term::Set(members) => Term::Set(all(members)),
            Term::Map(entries) => {
                Term::Map(entries.iter().map(|(key, value)| (self.term(key), self.term(value))).collect())
            }
            Term::Name(sort, old) => Term::Name(*sort, self.name(*sort, old)),
            other => other.clone(),
        }
    }

    fn name(&mut self, sort: SortId, old: &Arc<str>) -> Arc<str> {
        if matches!(&self.signature.grammar.sort(sort).kind, SortKind::Name { literals, .. } if literals.iter().any(|it| **it == **old))
        {
            return old.clone();
        }
        if let Some(new) = self.chosen.get(&(sort, old.clone())) {
            return new.clone();
        }
        let stem = self.signature.stem(sort);
        let first = stem.chars().next().unwrap_or('x');
        let letters: Vec<char> = match first {
            'A'..='W' => ('A'..='Z').collect(),
            'X'..='Z' => ('X'..='Z').chain('A'..='W').collect(),
            'a'..='z' => (first..='z').chain('a'..first).collect(),
            _ => ('a'..='z').collect(),
        };
        let spellings = letters.into_iter().map(String::from).chain((1..).map(|it| format!("{stem}{it}")));
        let free = |it: &String| {
            !self.definition.is_keyword(it)
                && !self.signature.reserved(it)
                && self.chosen.values().all(|used| **used != **it)
        };
        let new: Arc<str> = spellings.into_iter().find(free).map_or(old.clone(), Into::into);
        self.chosen.insert((sort, old.clone()), new.clone());
        new
    }
}
