//! One parser for programs and rules, made from a definition's grammar.

mod built_in;
mod chart;
mod explain;
mod forms;
pub(crate) mod lexer;
mod programs;
mod rules;
mod table;

use std::ops::Range;

use soundstep_harness::Limit;

pub(crate) use self::built_in::{ASCII, FORMULA};
use self::chart::{Chart, Failure, Roles};
pub(crate) use self::forms::{Action, Goal};
use self::forms::{Cost, Terminal, UNLIKELY};
use self::lexer::{Shape, Token};
pub(crate) use self::programs::Programs;
pub(crate) use self::rules::{Names, Notation, Phrase};
use self::table::Table;
use crate::grammar::{Case, Grammar, SortId, SortKind};
use crate::model::Judgment;
use crate::{SyntaxError, Term};

/// Bounds the parser's time and memory, which a grammar with many readings could otherwise exhaust.
const WORK: Limit = Limit::new(30_000_000, "steps of parsing");

/// A text that is ready to be parsed.
struct Input<'a> {
    grammar: &'a Grammar,
    judgments: &'a [Judgment],
    table: &'a Table,
    text: &'a str,
    tokens: Vec<Token>,
    roles: Vec<Roles>,
}

impl Input<'_> {
    /// Builds the trees of the text's one reading. `make` gets an action, its children and its bytes.
    fn read<T>(
        &self,
        goal: &Goal,
        limit: Limit,
        mut make: impl FnMut(Action, Vec<T>, Range<usize>) -> T,
    ) -> Result<Vec<T>, SyntaxError> {
        let (goal, mut chart) = (self.table.goals[goal], Chart::new(self.table));
        let past = |limit| {
            let first = self.bytes(0..self.tokens.len().min(1));
            SyntaxError::past(limit, first.start, first.end)
        };
        match chart.read(goal, &self.roles, limit) {
            Ok(reading) => chart
                .fold(reading, |action, children, tokens| make(action, children, self.bytes(tokens)))
                .map_err(past),
            Err(Failure::Limit(limit)) => Err(past(limit)),
            Err(Failure::Tie(one, other)) => Err(self.ambiguous(&chart, [one, other])),
            Err(Failure::Stuck(token)) => {
                drop(chart);
                Err(self
                    .unexpected(token, &Chart::new(self.table).expected(goal, &self.roles[..token], limit)))
            }
        }
    }

    fn bytes(&self, tokens: Range<usize>) -> Range<usize> {
        let end = self.tokens[..tokens.end].last().map_or(0, |it| it.end);
        if tokens.is_empty() { end..end } else { self.tokens[tokens.start].start..end }
    }
}

/// Gathers the roles of one token.
struct Casting<'a> {
    table: &'a Table,
    roles: Roles,
}

impl<'a> Casting<'a> {
    /// Starts with the token as a terminal and as a literal.
    fn new(table: &'a Table, text: &str, shape: Shape) -> Self {
        let mut casting = Self { table, roles: Roles::new() };
        casting.word(text, 0);
        match shape {
            Shape::Number if text.starts_with('-') => casting.add(Terminal::Negative, UNLIKELY),
            Shape::Number => casting.add(Terminal::Natural, UNLIKELY),
            Shape::Address if text[1..].parse::<u32>().is_ok() => casting.add(Terminal::Address, UNLIKELY),
            Shape::Text => casting.add(Terminal::String, 0),
            _ => {}
        }
        casting
    }

    fn word(&mut self, text: &str, cost: Cost) {
        self.roles.extend(self.table.word(text).map(|number| (number, cost)));
    }

    fn add(&mut self, terminal: Terminal, cost: Cost) {
        self.roles.extend(self.table.terminal(&terminal).map(|number| (number, cost)));
    }

    /// Lets the word be a name of each sort that lists it. At the cost `open`, it may be any other name too.
    fn names(&mut self, grammar: &Grammar, word: &str, open: Option<Cost>) {
        for (sort, declared) in grammar.sort_ids().zip(&grammar.sorts) {
            let SortKind::Name { case, literals, prefix } = &declared.kind else { continue };
            let Some(word) = word.strip_prefix(prefix).filter(|it| lexer::is_word(it)) else { continue };
            let upper = word.starts_with(char::is_uppercase);
            if literals.iter().any(|it| it == word) {
                self.add(Terminal::Name(sort), 0);
            } else if let Some(cost) = open.filter(|_| *case == Case::Any || upper == (*case == Case::Upper))
            {
                self.add(Terminal::Name(sort), cost);
            }
        }
    }
}

/// The term that a token stands for, given what it was read as.
pub(crate) fn literal(grammar: &Grammar, action: Action, text: &str) -> Option<Term> {
    Some(match action {
        Action::Name(sort) => Term::Name(sort, text.strip_prefix(grammar.prefix(sort))?.into()),
        Action::Address(sort) => Term::Address(sort, text[1..].parse().ok()?),
        Action::Number => Term::Number(text.parse().ok()?),
        Action::Text => Term::Text(lexer::unquote(text).into()),
        Action::Hole => Term::Hole,
        _ => return None,
    })
}

fn sort_name(grammar: &Grammar, sort: SortId) -> &str {
    &grammar.sort(sort).roots[0]
}
