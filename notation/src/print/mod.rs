//! Prints terms so that they read back, with the fewest parentheses.

mod lines;
mod show;
pub(crate) mod spacing;

use std::borrow::Cow;
use std::ops::Range;

pub(crate) use self::show::Show;
use crate::Term;
use crate::grammar::{Grammar, Part, ProductionId};
use crate::parse::Programs;
use crate::parse::lexer::Vocabulary;

#[derive(Debug, Clone)]
enum Piece<'a> {
    Token(Cow<'a, str>),
    /// A space that stays one.
    Space,
    /// A space, or a new line if the text after it does not fit.
    Break(Indent),
    /// Starts the pieces of one term or list.
    Open,
    Close,
    /// A parenthesis that levels do not call for, but that may be needed all the same. It has a number.
    Spare(usize, &'static str),
}

/// How a line goes on after a break.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Indent {
    Same,
    Deeper,
    /// As `Same`, and every such break of the term is taken if one is.
    Each,
    /// The same for `Deeper`.
    EachDeeper,
}

enum Task<'a> {
    Piece(Piece<'a>),
    /// A term, the level that its place needs, and what separates its elements if it fills a list slot.
    Term(&'a Term, u64, Option<Option<&'a str>>),
}

/// A term cut into pieces.
struct Pieces<'a> {
    grammar: &'a Grammar,
    pieces: Vec<Piece<'a>>,
    spares: usize,
    readable: bool,
}

fn token<'a>(text: impl Into<Cow<'a, str>>) -> Task<'a> {
    Task::Piece(Piece::Token(text.into()))
}

/// In the order in which the parser keeps a map or a set, so that a term prints as its text does when read back.
fn sorted<T: Ord>(all: &[T]) -> impl Iterator<Item = &T> {
    let mut all: Vec<_> = all.iter().collect();
    all.sort();
    all.into_iter()
}

fn is_empty_list(term: &Term) -> bool {
    matches!(term, Term::List(elements) if elements.is_empty())
}

impl<'a> Pieces<'a> {
    fn new(grammar: &'a Grammar, root: Task<'a>) -> Self {
        let (mut all, mut tasks) =
            (Self { grammar, pieces: Vec::new(), spares: 0, readable: true }, vec![root]);
        while let Some(task) = tasks.pop() {
            match task {
                Task::Piece(piece) => all.pieces.push(piece),
                Task::Term(term, least, slot) => {
                    let before = tasks.len();
                    all.expand(term, least, slot, &mut tasks);
                    tasks[before..].reverse();
                }
            }
        }
        all
    }

    fn expand(
        &mut self,
        term: &'a Term,
        least: u64,
        slot: Option<Option<&'a str>>,
        tasks: &mut Vec<Task<'a>>,
    ) {
        let whole = |term| Task::Term(term, 0, None);
        let mut listed = |open, elements: Vec<Vec<Task<'a>>>, separator: Option<&'a str>, close, indent| {
            tasks.extend([Task::Piece(Piece::Open), token(open)]);
            for (index, element) in elements.into_iter().enumerate() {
                if index > 0 {
                    tasks.extend(
                        separator.filter(|it| !matches!(*it, "," | ";")).map(|_| Task::Piece(Piece::Space)),
                    );
                    tasks.extend(separator.map(token).into_iter().chain([Task::Piece(Piece::Break(indent))]));
                }
                tasks.extend(element);
            }
            tasks.extend([token(close), Task::Piece(Piece::Close)]);
        };
        let each = |all: &'a [Term]| all.iter().map(|it| vec![Task::Term(it, least, None)]).collect();
        match (term, slot) {
            (Term::List(all), Some(separator)) => {
                let large = |it: &Term| matches!(it, Term::Node(_, children) if !children.is_empty());
                let indent = if all.iter().any(large) { Indent::Each } else { Indent::Same };
                listed("", each(all), separator, "", indent);
            }
            (Term::List(all), None) => {
                listed("[", all.iter().map(|it| vec![whole(it)]).collect(), Some(","), "]", Indent::Deeper)
            }
            (Term::Set(all), _) => {
                listed("{", sorted(all).map(|it| vec![whole(it)]).collect(), Some(","), "}", Indent::Deeper)
            }
            (Term::Map(all), _) => {
                let space = || Task::Piece(Piece::Space);
                let entries = sorted(all)
                    .map(|(key, value)| vec![whole(key), space(), token("↦"), space(), whole(value)]);
                listed("{", entries.collect(), Some(","), "}", Indent::Deeper);
            }
            (Term::Node(id, children), _) => self.node(*id, children, least, tasks),
            (Term::Name(sort, name), _) => tasks.push(match self.grammar.prefix(*sort) {
                "" => token(&**name),
                prefix => token(format!("{prefix}{name}")),
            }),
            (Term::Address(_, number), _) => tasks.push(token(format!("#{number}"))),
            (Term::Number(number), _) => tasks.push(token(number.to_string())),
            (Term::Text(text), _) => tasks.push(token(quote(text))),
            (Term::Hole, _) => tasks.push(token("□")),
            (Term::Unknown(number), _) => {
                self.readable = false;
                tasks.push(token(format!("?{number}")));
            }
        }
    }

    fn node(&mut self, id: ProductionId, children: &'a [Term], least: u64, tasks: &mut Vec<Task<'a>>) {
        let production = self.grammar.production(id);
        let (left_open, right_open) = production.open_edges();
        let parentheses = if production.level.is_some_and(|it| u64::from(it.rank) < least) {
            Some(["(", ")"].map(|it| Piece::Token(it.into())))
        } else if (left_open || right_open) && !self.pieces.is_empty() {
            self.spares += 1;
            Some(["(", ")"].map(|it| Piece::Spare(self.spares - 1, it)))
        } else {
            None
        };
        let (open, close) = parentheses.map(|[open, close]| (Task::Piece(open), Task::Piece(close))).unzip();
        tasks.extend([Task::Piece(Piece::Open)].into_iter().chain(open));
        let mut before = None;
        for (index, part) in production.parts.iter().enumerate() {
            if matches!(part, Part::Slot(slot) if children.get(*slot).is_none_or(is_empty_list)) {
                continue;
            }
            if let Some(before) =
                before.replace(index).filter(|&it| spacing::in_production(production, it, index))
            {
                tasks.push(Task::Piece(lines::gap(production, before, index)));
            }
            tasks.push(match part {
                Part::Terminal(text) => token(text.as_str()),
                Part::Slot(at) => {
                    let slot = &production.slots[*at];
                    Task::Term(
                        &children[*at],
                        self.grammar.least_rank(id, index),
                        slot.list.then_some(slot.separator.as_deref()),
                    )
                }
            });
        }
        tasks.extend(close.into_iter().chain([Task::Piece(Piece::Close)]));
    }
}

pub(crate) fn quote(text: &str) -> String {
    let escaped = [("\\", "\\\\"), ("\"", "\\\""), ("\n", "\\n"), ("\r", "\\r"), ("\t", "\\t")];
    format!(
        "\"{}\"",
        escaped.iter().fold(text.to_owned(), |text, (plain, escape)| text.replace(plain, escape))
    )
}

/// The term on one line, with the parentheses that levels call for.
fn by_levels(grammar: &Grammar, vocabulary: &Vocabulary, root: Task) -> String {
    lines::write(&Pieces::new(grammar, root).pieces, vocabulary, &[], usize::MAX)
}

/// The term in lines of about `width` characters.
pub(crate) fn print(programs: &Programs, term: &Term, width: usize) -> String {
    let pieces = Pieces::new(&programs.grammar, Task::Term(term, 0, None));
    let write = |kept: &[bool], width| lines::write(&pieces.pieces, &programs.vocabulary, kept, width);
    let Some((sort, depth)) = programs.sort_of(term).filter(|_| pieces.readable && pieces.spares > 0) else {
        return write(&[], width);
    };
    // Levels settle most grammars. Only the parser can tell where they do not, as with a dangling `else`.
    let reads_back = |kept: &[bool]| programs.reads_as(sort, depth, &write(kept, usize::MAX), term);
    let mut kept = vec![true; pieces.spares];
    if reads_back(&[]) {
        return write(&[], width);
    }
    if !reads_back(&kept) {
        // A production may take some parentheses as its own, so try each pair alone.
        let alone = |index| (0..pieces.spares).map(|it| it == index).collect::<Vec<bool>>();
        let tries = EFFORT / pieces.pieces.len();
        return write(
            &(0..pieces.spares.min(tries)).map(alone).find(|it| reads_back(it)).unwrap_or_default(),
            width,
        );
    }
    let mut ranges: std::collections::VecDeque<Range<usize>> = halves(0..kept.len()).collect();
    for _ in 0..(EFFORT / pieces.pieces.len()).max(8) {
        let Some(range) = ranges.pop_front() else { break };
        kept[range.clone()].fill(false);
        if !reads_back(&kept) {
            kept[range.clone()].fill(true);
            ranges.extend(halves(range));
        }
    }
    write(&kept, width)
}

/// How many pieces may be parsed in the search for fewer parentheses. Past that, some spare ones stay.
const EFFORT: usize = 1_000_000;

fn halves(range: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let middle = range.start + range.len() / 2;
    [range.start..middle, middle..range.end].into_iter().filter(move |_| range.len() > 1)
}
