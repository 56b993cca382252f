//! Rewrites lists that are written with indices, as `e1, .., en` is, into lists under `...`.
//!
//! The list of `e1` to `en` becomes the metavariable `e_i`, which is not the same as a plain `e`.

use crate::Mistake;
use crate::grammar::{Grammar, Index, SortKind};
use crate::model::{Comparison, Place};
use crate::parse::{Action, Notation, Phrase};

/// Marks a metavariable that has been renamed to its list.
const RENAMED: usize = usize::MAX;

struct List {
    /// The metavariable without its index.
    base: String,
    /// The letter of its last index.
    bound: char,
    /// How many `...` stand between it and its range.
    inner: usize,
    /// Lists with one number are known to have one length.
    group: usize,
}

/// One `..` or `for`, with the indices into `lists` of what it steps through.
struct Range {
    place: Place,
    lists: Vec<usize>,
}

struct Rewriter<'a> {
    notation: &'a Notation,
    lists: Vec<List>,
    ranges: Vec<Range>,
    /// Each use of a bound as a number.
    counts: Vec<(Phrase, usize)>,
}

fn node(action: Action, children: Vec<Phrase>, place: Place) -> Phrase {
    Phrase { action, children, word: String::new(), place, mark: 0 }
}

fn leaf(action: Action, word: String, place: Place) -> Phrase {
    Phrase { word, ..node(action, Vec::new(), place) }
}

fn letter(phrase: &Phrase) -> char {
    phrase.word.chars().next().unwrap_or_default()
}

/// Rewrites the phrases, and gives the equations between lengths that their indices imply. What is implied
/// before the offset `bar` is stated by equations whose places are before it too.
pub(super) fn rewrite(
    notation: &Notation,
    phrases: &mut [Phrase],
    bar: usize,
) -> Result<Vec<Phrase>, Mistake> {
    let mut rewriter = Rewriter { notation, lists: Vec::new(), ranges: Vec::new(), counts: Vec::new() };
    phrases.iter_mut().try_for_each(|it| rewriter.ranges(it))?;
    phrases.iter_mut().try_for_each(|it| rewriter.elements(it))?;
    let mut ties = rewriter.ties(|place| place.start < bar);
    ties.extend(rewriter.ties(|_| true));
    for (number, list) in &rewriter.counts {
        let first =
            rewriter.ranges.iter().find(|it| it.lists.contains(list)).map_or(number.place, |it| it.place);
        let place = if first.start > number.place.start { first } else { number.place };
        ties.push(node(
            Action::Equal,
            vec![Phrase { place, ..number.clone() }, rewriter.size(*list, place)],
            place,
        ));
    }
    Ok(ties)
}

fn is_number(grammar: &Grammar, word: &str) -> bool {
    grammar
        .metavariable(word)
        .is_some_and(|it| matches!(grammar.sort(it.1.sort).kind, SortKind::Int | SortKind::Nat))
}

impl Rewriter<'_> {
    fn split(&self, phrase: &Phrase) -> Option<(String, Index)> {
        (phrase.action == Action::Meta && phrase.mark != RENAMED)
            .then(|| self.notation.grammar.indexed(&phrase.word))?
    }

    /// Turns each `..` and `for` into a `...`, from the inside out.
    fn ranges(&mut self, phrase: &mut Phrase) -> Result<(), Mistake> {
        phrase.children.iter_mut().try_for_each(|it| self.ranges(it))?;
        let mut range = Range { place: phrase.place, lists: Vec::new() };
        let help = match (phrase.action, &mut phrase.children[..]) {
            (Action::Range, [first, last]) => {
                self.pair(first, last, 0, &mut range)?;
                "write it as in `e1, .., en`".to_owned()
            }
            (Action::For, [body, index, bound]) => {
                self.step(body, letter(index), letter(bound), 0, &mut range)?;
                format!("put the index on a metavariable, as in `e_{}`", index.word)
            }
            _ => return Ok(()),
        };
        let Some(&first) = range.lists.first() else {
            return Err(Mistake::new(phrase.place, "nothing in this range has an index").help(help));
        };
        if range.lists.iter().any(|&it| self.lists[it].bound != self.lists[first].bound) {
            return Err(Mistake::new(phrase.place, "this range ends at two different indices"));
        }
        self.ranges.push(range);
        phrase.action = Action::Repeat;
        phrase.children.truncate(1);
        Ok(())
    }

    /// Renames each metavariable that has the index 1 in `first`, and a letter in `last`.
    fn pair(
        &mut self,
        first: &mut Phrase,
        last: &Phrase,
        inner: usize,
        range: &mut Range,
    ) -> Result<(), Mistake> {
        if let (Some((base, Index::Number(1))), Some((same, Index::Letter(bound)))) =
            (self.split(first), self.split(last))
            && base == same
        {
            return self.rename(first, List { base, bound, inner, group: 0 }, range);
        }
        if (first.action, &first.word, first.children.len()) != (last.action, &last.word, last.children.len())
        {
            let help =
                "they may differ only in an index that goes from 1 to a letter, as in `x1 : T1, .., xn : Tn`";
            return Err(Mistake::new(last.place, "the two ends of this range do not match").help(help));
        }
        let inner = inner + usize::from(first.action == Action::Repeat);
        first
            .children
            .iter_mut()
            .zip(&last.children)
            .try_for_each(|(first, last)| self.pair(first, last, inner, range))
    }

    /// Renames each metavariable that has this index.
    fn step(
        &mut self,
        phrase: &mut Phrase,
        index: char,
        bound: char,
        inner: usize,
        range: &mut Range,
    ) -> Result<(), Mistake> {
        if phrase.action == Action::Meta && phrase.word.chars().eq([index]) {
            return Err(Mistake::new(
                phrase.place,
                format!("`{index}` is an index here, so it cannot stand alone"),
            ));
        }
        if let Some((base, _)) = self.split(phrase).filter(|it| it.1 == Index::Letter(index)) {
            return self.rename(phrase, List { base, bound, inner, group: 0 }, range);
        }
        let inner = inner + usize::from(phrase.action == Action::Repeat);
        phrase.children.iter_mut().try_for_each(|it| self.step(it, index, bound, inner, range))
    }

    fn rename(&mut self, phrase: &mut Phrase, list: List, range: &mut Range) -> Result<(), Mistake> {
        let index = self.lists.iter().position(|it| it.base == list.base).unwrap_or(self.lists.len());
        match self.lists.get(index) {
            Some(known) if known.bound != list.bound => {
                let message = format!(
                    "`{}` runs up to `{}` here, but up to `{}` elsewhere",
                    list.base, list.bound, known.bound
                );
                let help = "give two lists two names; for a part of a list, write `e..., e'...`";
                return Err(Mistake::new(phrase.place, message).help(help));
            }
            Some(known) if known.inner != list.inner => {
                let message = format!(
                    "`{}` stands inside a second range here or elsewhere, but not everywhere",
                    phrase.word
                );
                return Err(Mistake::new(phrase.place, message)
                    .help("move the inner range into a judgment of its own"));
            }
            Some(_) => {}
            None => self.lists.push(List { group: index, ..list }),
        }
        (phrase.word, phrase.mark) = (format!("{}_i", self.lists[index].base), RENAMED);
        range.lists.push(index);
        Ok(())
    }

    /// The list as a whole.
    fn whole(&self, list: usize, place: Place) -> Phrase {
        let meta = leaf(Action::Meta, format!("{}_i", self.lists[list].base), place);
        (0..=self.lists[list].inner)
            .fold(meta, |it, _| node(Action::List, vec![node(Action::Repeat, vec![it], place)], place))
    }

    fn size(&self, list: usize, place: Place) -> Phrase {
        node(Action::Size, vec![self.whole(list, place)], place)
    }

    fn ending_at(&self, bound: char) -> Option<usize> {
        self.lists.iter().position(|it| it.bound == bound)
    }

    /// Rewrites what names one element of a list, as `e_j` does, and `j ∈ 1..n`.
    fn elements(&mut self, phrase: &mut Phrase) -> Result<(), Mistake> {
        phrase.children.iter_mut().try_for_each(|it| self.elements(it))?;
        let (grammar, place) = (&self.notation.grammar, phrase.place);
        if let (Action::Among, [number, bound]) = (phrase.action, &phrase.children[..]) {
            let end = match self.ending_at(letter(bound)) {
                Some(list) => self.size(list, place),
                None if is_number(grammar, &bound.word) => {
                    leaf(Action::Meta, bound.word.clone(), bound.place)
                }
                None => {
                    return Err(Mistake::new(
                        bound.place,
                        format!("no list here runs up to `{}`", bound.word),
                    ));
                }
            };
            let at_most = |low, high| node(Action::Compare(Comparison::AtMost), vec![low, high], place);
            let bounds = vec![
                at_most(leaf(Action::Number, "1".to_owned(), place), number.clone()),
                at_most(number.clone(), end),
            ];
            *phrase = node(Action::And, bounds, place);
        }
        if phrase.action != Action::Meta || phrase.mark == RENAMED {
            return Ok(());
        }
        if let Some(list) = self
            .ending_at(letter(phrase))
            .filter(|_| phrase.word.len() == 1 && is_number(grammar, &phrase.word))
        {
            self.counts.extend(self.counts.iter().all(|it| it.1 != list).then(|| (phrase.clone(), list)));
        }
        let listed = self
            .split(phrase)
            .and_then(|(base, index)| Some((self.lists.iter().position(|it| it.base == base)?, index)));
        let Some((list, index)) = listed.filter(|it| it.1 != Index::Number(0)) else {
            return match grammar.metavariable(&phrase.word) {
                Some(_) => Ok(()),
                None => Err(self.notation.unknown_word(&phrase.word, false).within(place)),
            };
        };
        let position = match index {
            _ if self.lists[list].inner > 0 => {
                return Err(Mistake::new(place, "one list cannot be picked out of a list of lists"));
            }
            Index::Number(number) => leaf(Action::Number, number.to_string(), place),
            Index::Letter(last) if last == self.lists[list].bound => self.size(list, place),
            Index::Letter(other) if is_number(grammar, &other.to_string()) => {
                leaf(Action::Meta, other.to_string(), place)
            }
            Index::Letter(other) => {
                let help = format!(
                    "add `for {other} ∈ 1..{}`, or, to pick one element, declare `{other} : nat`",
                    self.lists[list].bound
                );
                return Err(
                    Mistake::new(place, format!("nothing says what the index `{other}` is")).help(help)
                );
            }
        };
        *phrase = node(Action::Nth, vec![self.whole(list, place), position], place);
        Ok(())
    }

    fn unite(&mut self, one: usize, other: usize) -> bool {
        let (kept, gone) = (self.lists[one].group, self.lists[other].group);
        self.lists.iter_mut().filter(|it| it.group == gone).for_each(|it| it.group = kept);
        kept != gone
    }

    /// An equation for each of these ranges that shares its bound with an earlier one, but no list.
    fn ties(&mut self, counts: impl Fn(Place) -> bool) -> Vec<Phrase> {
        let ranges: Vec<(Place, Vec<usize>)> =
            self.ranges.iter().filter(|it| counts(it.place)).map(|it| (it.place, it.lists.clone())).collect();
        for (_, lists) in &ranges {
            lists.iter().for_each(|&list| _ = self.unite(lists[0], list));
        }
        let mut ties = Vec::new();
        for (place, lists) in &ranges {
            let first = ranges
                .iter()
                .map(|it| it.1[0])
                .find(|&it| self.lists[it].bound == self.lists[lists[0]].bound);
            if let Some(first) = first.filter(|&first| self.unite(first, lists[0])) {
                ties.push(node(
                    Action::Equal,
                    vec![self.size(first, *place), self.size(lists[0], *place)],
                    *place,
                ));
            }
        }
        ties
    }
}
