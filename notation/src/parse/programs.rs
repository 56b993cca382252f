//! Parses programs, and other terms with no metavariables.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;
use soundstep_harness::Limit;

use super::forms::{Action, Forms, Goal, Mode, UNLIKELY};
use super::lexer::{Shape, Token, Vocabulary};
use super::table::Table;
use super::{Casting, Input, WORK, literal};
use crate::grammar::{Class, Grammar, SortId, SortKind};
use crate::{SyntaxError, Term};

/// The language of programs, which has the productions of every variation.
#[derive(Debug)]
pub(crate) struct Programs {
    pub grammar: Grammar,
    pub vocabulary: Vocabulary,
    /// How many productions the file has without its variations.
    usual: usize,
    /// A table for each sort and depth of lists. One for all would have weaker lookahead.
    tables: Mutex<FxHashMap<(SortId, u8), Arc<Table>>>,
}

impl Programs {
    pub fn new(grammar: Grammar, usual: usize) -> Self {
        Self { vocabulary: Vocabulary::new(&grammar), grammar, usual, tables: Mutex::default() }
    }

    /// Reads a term, or a list of them nested `depth` deep.
    pub fn parse(&self, class: Class, depth: u8, text: &str) -> Result<Term, SyntaxError> {
        let mut hole = None;
        let context = self.grammar.hole(class).is_some();
        let term = self.read(class.sort, depth, text, context, WORK, |term, bytes| {
            if matches!(term, Term::Hole) {
                hole.get_or_insert(bytes);
            }
        })?;
        match hole {
            Some(at) if !context && self.has_stray_hole(class, &term) => {
                Err(SyntaxError::new(at.start, at.end, "a hole may stand only in a context"))
            }
            _ => Ok(term),
        }
    }

    pub fn locate(&self, class: Class, text: &str, part: &Term) -> Option<(usize, usize)> {
        let mut first: Option<(usize, usize)> = None;
        let seen = |term: &Term, bytes: Range<usize>| {
            if first.is_none_or(|it| bytes.start < it.0) && term.same(part) {
                first = Some((bytes.start, bytes.end));
            }
        };
        self.read(class.sort, 0, text, false, WORK, seen).ok().and(first)
    }

    /// Whether the text reads as this term and no other, with effort in proportion to its length.
    pub fn reads_as(&self, sort: SortId, depth: u8, text: &str, term: &Term) -> bool {
        let effort = Limit::new(WORK.most().min(100_000 + 400 * text.len()), "steps of parsing");
        self.read(sort, depth, text, false, effort, |_, _| {}).is_ok_and(|read| read.same(term))
    }

    /// A sort that the term has, and how deep in lists its terms lie, if its first parts tell.
    pub fn sort_of(&self, term: &Term) -> Option<(SortId, u8)> {
        let holds = |class: &Class, part: &Term| {
            self.sort_of(part).is_none_or(|(own, _)| self.grammar.included(class.sort).contains(&own))
        };
        let fits = |&sort: &SortId| match (&self.grammar.sort(sort).kind, term) {
            (SortKind::Map { key, value }, Term::Map(all)) => {
                all.iter().all(|it| holds(key, &it.0) && holds(value, &it.1))
            }
            (SortKind::Set(member), Term::Set(all)) => all.iter().all(|it| holds(member, it)),
            _ => false,
        };
        match term {
            Term::Node(id, _) => Some((self.grammar.production(*id).sort, 0)),
            Term::Name(sort, _) | Term::Address(sort, _) => Some((*sort, 0)),
            Term::List(all) => {
                let widest = all
                    .iter()
                    .filter_map(|it| self.sort_of(it))
                    .max_by_key(|it| self.grammar.included(it.0).len());
                widest.map(|(sort, depth)| (sort, depth.saturating_add(1)))
            }
            _ => self.grammar.sort_ids().find(fits).map(|sort| (sort, 0)),
        }
    }

    fn table(&self, sort: SortId, depth: u8) -> Arc<Table> {
        let mut tables = self.tables.lock().unwrap_or_else(PoisonError::into_inner);
        let forms = || Forms::new(&self.grammar, Mode::Program).preferring(self.usual);
        let make = || Arc::new(Table::new(&forms(), vec![Goal::Bracketed(sort, depth)]));
        tables.entry((sort, depth)).or_insert_with(make).clone()
    }

    fn read(
        &self,
        sort: SortId,
        depth: u8,
        text: &str,
        context: bool,
        limit: Limit,
        mut seen: impl FnMut(&Term, Range<usize>),
    ) -> Result<Term, SyntaxError> {
        let table = &*self.table(sort, depth);
        let tokens = self.vocabulary.tokens(text, |_| false)?;
        let cast = |token: &Token| {
            let word = &text[token.start..token.end];
            let mut casting = Casting::new(table, word, token.shape);
            match (token.shape, word) {
                (_, "|->") => casting.word("↦", UNLIKELY),
                (_, "hole") if context => casting.word("□", UNLIKELY),
                (Shape::Word, _) => {
                    casting.names(&self.grammar, word, (!self.vocabulary.has_word(word)).then_some(UNLIKELY));
                }
                _ => {}
            }
            casting.roles
        };
        let roles = tokens.iter().map(cast).collect();
        let input = Input { grammar: &self.grammar, judgments: &[], table, text, tokens, roles };
        let terms = input.read(&Goal::Bracketed(sort, depth), limit, |action, children, bytes| {
            let term = build(&self.grammar, action, children, &text[bytes.clone()]);
            if action != Action::Entry {
                seen(&term, bytes);
            }
            term
        })?;
        Ok(terms.into_iter().next().expect("a goal for one term builds one"))
    }

    fn has_stray_hole(&self, class: Class, term: &Term) -> bool {
        let mut pending = vec![(class, term)];
        while let Some((class, term)) = pending.pop() {
            let kinds =
                || self.grammar.included(class.sort).into_iter().map(|it| &self.grammar.sort(it).kind);
            let holds_context = |kind: &SortKind| match kind {
                SortKind::Terms { includes, .. } => {
                    includes.iter().any(|&it| self.grammar.hole(it).is_some())
                }
                _ => false,
            };
            if self.grammar.hole(class).is_some() || kinds().any(holds_context) {
                continue;
            }
            match term {
                Term::Hole => return true,
                Term::Node(id, children) => {
                    pending.extend(
                        self.grammar.production(*id).slots.iter().map(|it| it.class).zip(&**children),
                    );
                }
                Term::List(elements) => pending.extend(elements.iter().map(|it| (class, it))),
                Term::Set(members) => {
                    let member = kinds()
                        .find_map(|it| if let SortKind::Set(member) = it { Some(*member) } else { None });
                    pending.extend(members.iter().map(|it| (member.unwrap_or(class), it)));
                }
                Term::Map(entries) => {
                    let value = kinds().find_map(|it| {
                        if let SortKind::Map { value, .. } = it { Some(*value) } else { None }
                    });
                    pending.extend(
                        entries.iter().flat_map(|it| [(class, &it.0), (value.unwrap_or(class), &it.1)]),
                    );
                }
                _ => {}
            }
        }
        false
    }
}

/// An entry of a map is built as a list of two.
fn build(grammar: &Grammar, action: Action, children: Vec<Term>, text: &str) -> Term {
    let entry = |pair: Term| {
        if let Term::List(pair) = pair { Some((pair[0].clone(), pair[1].clone())) } else { None }
    };
    match action {
        Action::Node(id) => Term::Node(id, children.into()),
        Action::Set => Term::Set(BTreeSet::from_iter(children).into_iter().collect()),
        Action::Map => {
            let mut entries = BTreeMap::new();
            entries.extend(children.into_iter().filter_map(entry));
            Term::Map(entries.into_iter().collect())
        }
        _ => literal(grammar, action, text).unwrap_or_else(|| Term::List(children.into())),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Definition;

    #[test]
    fn work_is_linear_however_a_program_nests() {
        let grammar = "syntax\n  x : name\n  e ::= x | [ e,... ] | { e... } | e . x @postfix 5 | ! e @prefix 4 | e + e @left 3 \
                       | e :: e @right 2 | e ; e @right 1 | let x = e in e @prefix 1\n  c ::= e ; x\n";
        let programs = Definition::from_text("test", grammar).unwrap().programs;
        let shapes = [
            ("", "a + ", "a", ""),
            ("", "a :: ", "a", ""),
            ("", "a ; ", "a", ""),
            ("", "let a = b + c in ", "a", ""),
            ("", "!", "a", ""),
            ("a", ".b", "", ""),
            ("[", "a, ", "a]", ""),
            ("{", "a ", "}", ""),
            ("", "(a + ", "a", ")"),
        ];
        for (start, piece, middle, closer) in shapes {
            let text = [start, &piece.repeat(3_000), middle, &closer.repeat(3_000)].concat();
            let read = |each| {
                programs.read(SortId(1), 0, &text, false, Limit::new(each * text.len(), "steps"), |_, _| {})
            };
            assert!(read(50).is_ok(), "{piece}");
            assert!(read(1).is_err_and(|it| it.limit.is_some()));
        }
    }
}
