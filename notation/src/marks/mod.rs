//! A definition's text with the role of each word and the extent of each form, for typesetting.

mod terms;

use std::ops::Range;

use crate::Definition;
use crate::grammar::{Part, ProductionId, Slot, SortId};
use crate::model::{FunctionId, JudgmentId, Model, Place};
use crate::parse::lexer::{Shape, Token, continues_word, is_prime, is_word};
use crate::parse::{ASCII, Action, FORMULA, Goal, Notation, Phrase};
use crate::print::spacing;

/// A term or formula.
pub type Marks = Vec<Mark>;

/// A piece of a term or formula.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Mark {
    /// A metavariable.
    Meta {
        /// Its root.
        root: String,
        /// The rest of it but for primes, without a leading `_`.
        subscript: String,
        /// How many primes it has.
        primes: usize,
    },
    /// A word of a production or a judgment, or a literal name.
    Keyword(String),
    /// A function's name, or a built-in word such as `for`.
    Word(String),
    /// Any other terminal, or a number or an address.
    Symbol(String),
    /// A string, with its quotes.
    Text(String),
    /// A gap, at which a line may break.
    Space,
    /// A use of a form, with what fills each of its slots.
    Form(Form, Vec<Vec<Mark>>),
    /// In a [template](Marker::template), the slot with this index.
    Slot(usize),
    /// A part that is to stand out, such as a redex.
    Marked(Vec<Mark>),
}

/// Something that the user gave a notation.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Form {
    /// A production.
    Production(ProductionId),
    /// A judgment.
    Judgment(JudgmentId),
}

/// What stands at a place.
#[derive(Debug, Clone, Copy)]
pub enum Kind {
    /// A premise, or the `step` line.
    Formula,
    /// The conclusion of a rule of this judgment.
    Conclusion(JudgmentId),
    /// A clause of this function.
    Clause(FunctionId),
    /// A term of this sort, with any `if` and `gives`.
    Line(SortId),
    /// An alternative of a subset of this sort.
    Pattern(SortId),
}

/// Marks up the text of one model.
pub struct Marker<'a> {
    definition: &'a Definition,
    model: &'a Model,
    rules: Notation,
    patterns: Notation,
}

impl<'a> Marker<'a> {
    /// `model` must be one of the definition's.
    pub fn new(definition: &'a Definition, model: &'a Model) -> Self {
        let rules =
            Notation::of_rules(model.grammar.clone(), model.judgments.clone(), model.functions.clone());
        Self { definition, model, rules, patterns: Notation::of_patterns(model.grammar.clone()) }
    }

    /// The definition, and its model that is marked up.
    pub fn source(&self) -> (&'a Definition, &'a Model) {
        (self.definition, self.model)
    }

    /// The parts and the slots of a form.
    pub fn shape(&self, form: Form) -> (&'a [Part], &'a [Slot]) {
        match form {
            Form::Production(id) => {
                let production = self.model.grammar.production(id);
                (&production.parts, &production.slots)
            }
            Form::Judgment(id) => {
                let judgment = &self.model.judgments[id.index()];
                (&judgment.parts, &judgment.slots)
            }
        }
    }

    /// How a form is written, with the spacing that the printer gives it.
    pub fn template(&self, form: Form) -> Vec<Mark> {
        let (parts, mut marks) = (self.shape(form).0, Vec::new());
        for (index, part) in parts.iter().enumerate() {
            let spaced = index.checked_sub(1).is_some_and(|before| match form {
                Form::Production(id) => {
                    spacing::in_production(self.model.grammar.production(id), before, index)
                }
                Form::Judgment(_) => spacing::in_judgment(&parts[before], part),
            });
            marks.extend(spaced.then_some(Mark::Space));
            marks.push(match part {
                Part::Terminal(text) => terminal(text),
                Part::Slot(slot) => Mark::Slot(*slot),
            });
        }
        marks
    }

    /// A form as it is declared, with a metavariable in each slot.
    pub fn declared(&self, form: Form) -> Mark {
        Mark::Form(form, self.shape(form).1.iter().map(|it| self.slot(it)).collect())
    }

    /// A slot as it is declared, such as `e,...`.
    pub fn slot(&self, slot: &Slot) -> Vec<Mark> {
        let dots = slot.separator.as_deref().into_iter().chain(["..."]).filter(|_| slot.list);
        [self.meta(&slot.name)].into_iter().chain(dots.map(terminal)).collect()
    }

    /// A metavariable, cut into its root and its decorations.
    pub fn meta(&self, word: &str) -> Mark {
        let grammar = &self.model.grammar;
        let indexed = || grammar.indexed(word).and_then(|it| Some(grammar.metavariable(&it.0)?.0));
        let root = grammar
            .metavariable(word)
            .map(|it| it.0)
            .or_else(indexed)
            .filter(|it| word.starts_with(it))
            .unwrap_or(word);
        let suffix = &word[root.len()..];
        let subscript = suffix.replace(is_prime, "").trim_start_matches('_').replace('_', ",");
        Mark::Meta { root: root.to_owned(), subscript, primes: suffix.matches(is_prime).count() }
    }

    /// The text at a place, as it was written. Every token of it is there, even if it is not of that kind.
    pub fn marks(&self, kind: Kind, place: Place) -> Vec<Mark> {
        let (notation, goal) = match kind {
            Kind::Formula => (&self.rules, FORMULA),
            Kind::Conclusion(id) => (&self.rules, Goal::Judgment(Some(id))),
            Kind::Clause(id) => (&self.rules, Goal::Clause(id)),
            Kind::Line(sort) => (&self.rules, Goal::Line(Some(sort))),
            Kind::Pattern(sort) => (&self.patterns, Goal::Bracketed(sort, 0)),
        };
        let text = self.definition.text(place);
        let Ok(tokens) = notation.tokens(text) else { return vec![Mark::Text(text.to_owned())] };
        let phrases =
            notation.parse(&goal, text, Place { start: 0, end: text.len(), ..place }).unwrap_or_default();
        let mut marks = Vec::new();
        Written { marker: self, text, tokens: &tokens }.sequence(&phrases, 0..tokens.len(), &mut marks);
        quote_arithmetic(&mut marks);
        marks
    }
}

fn terminal(text: &str) -> Mark {
    let worded =
        text.contains(|c: char| c.is_ascii_alphabetic()) || (is_word(text) && text.chars().count() > 1);
    if worded && text.starts_with(continues_word) {
        Mark::Keyword(text.to_owned())
    } else {
        Mark::Symbol(text.to_owned())
    }
}

/// Writes `$(n + 1)` as `⌜n + 1⌝`, as a paper marks the numeral of a number.
fn quote_arithmetic(marks: &mut Vec<Mark>) {
    let (mut open, mut quoted) = (Vec::new(), Vec::new());
    for mut mark in marks.drain(..) {
        match &mut mark {
            Mark::Form(_, slots) => slots.iter_mut().for_each(quote_arithmetic),
            Mark::Symbol(text) if text == "(" => {
                let arithmetic =
                    quoted.pop_if(|it| matches!(it, Mark::Symbol(sign) if sign == "$")).is_some();
                open.push(arithmetic);
                if arithmetic {
                    *text = "⌜".to_owned();
                }
            }
            Mark::Symbol(text) if text == ")" && open.pop() == Some(true) => *text = "⌝".to_owned(),
            _ => {}
        }
        quoted.push(mark);
    }
    *marks = quoted;
}

struct Written<'a> {
    marker: &'a Marker<'a>,
    text: &'a str,
    tokens: &'a [Token],
}

impl Written<'_> {
    fn word(&self, token: usize) -> &str {
        self.tokens.get(token).map_or("", |it| &self.text[it.start..it.end])
    }

    fn extent(&self, phrase: &Phrase) -> Range<usize> {
        let before = |offset| self.tokens.partition_point(|it| it.start < offset);
        before(phrase.place.start)..before(phrase.place.end)
    }

    /// Marks these tokens, among which the phrases stand.
    fn sequence(&self, phrases: &[Phrase], tokens: Range<usize>, marks: &mut Vec<Mark>) {
        let (mut phrases, mut at) =
            (phrases.iter().filter(|it| !self.extent(it).is_empty()).peekable(), tokens.start);
        while at < tokens.end {
            if at > tokens.start && self.tokens[at - 1].end < self.tokens[at].start {
                marks.push(Mark::Space);
            }
            match phrases.next_if(|it| self.extent(it).start == at) {
                Some(phrase) => {
                    self.phrase(phrase, marks);
                    at = self.extent(phrase).end;
                }
                None => {
                    marks.push(self.built_in(at));
                    at += 1;
                }
            }
        }
    }

    fn built_in(&self, token: usize) -> Mark {
        let word = self.word(token);
        match ASCII.iter().find(|it| it.0 == word) {
            Some((_, symbol)) => Mark::Symbol((*symbol).to_owned()),
            None if word.starts_with(|c: char| c.is_ascii_alphabetic()) => Mark::Word(word.to_owned()),
            None if self.tokens[token].shape == Shape::Text => Mark::Text(word.to_owned()),
            None => Mark::Symbol(word.to_owned()),
        }
    }

    fn phrase(&self, phrase: &Phrase, marks: &mut Vec<Mark>) {
        let form = match phrase.action {
            Action::Meta | Action::Index => return marks.push(self.marker.meta(&phrase.word)),
            Action::Name(_) => return marks.push(Mark::Keyword(phrase.word.clone())),
            Action::Node(id) => Form::Production(id),
            Action::Judgment(id) if !self.marker.model.judgments[id.index()].hidden => Form::Judgment(id),
            _ => return self.sequence(&phrase.children, self.extent(phrase), marks),
        };
        let (mut at, mut slots) = (self.extent(phrase).start, Vec::new());
        for part in self.marker.shape(form).0 {
            let Part::Slot(slot) = part else {
                at += 1;
                continue;
            };
            // Only `(` and `$` can stand before the child, and each `(` is closed after it.
            let (child, mut filled) = (&phrase.children[*slot..=*slot], Vec::new());
            let own = self.extent(&child[0]);
            let open = (at..own.start).filter(|&it| self.word(it) == "(").count();
            let end = (own.end + open).clamp(at, self.tokens.len());
            self.sequence(child, at..end, &mut filled);
            slots.push(filled);
            at = end;
        }
        marks.push(Mark::Form(form, slots));
    }
}
