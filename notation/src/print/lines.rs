//! Joins the pieces of a term into lines.

use super::spacing::would_merge;
use super::{Indent, Piece};
use crate::grammar::{Part, Production};
use crate::parse::lexer::Vocabulary;

/// What the space between two parts of a production may become.
pub(super) fn gap(production: &Production, left: usize, right: usize) -> Piece<'static> {
    let parts = &production.parts;
    let last = right + 1 == parts.len();
    match (&parts[left], &parts[right]) {
        (_, Part::Terminal(close)) if close == "}" => Piece::Break(Indent::Each),
        (Part::Terminal(open), _) if open == "{" => Piece::Break(Indent::EachDeeper),
        (Part::Slot(first), Part::Slot(_)) if production.slots[*first].list && !last => {
            Piece::Break(Indent::EachDeeper)
        }
        (Part::Slot(_), Part::Terminal(word)) if matches!(word.as_str(), "then" | "else") => {
            Piece::Break(Indent::Same)
        }
        (_, Part::Terminal(_)) => Piece::Space,
        (Part::Terminal(_), Part::Slot(_)) if left == 0 => Piece::Space,
        // What follows `in` or `;` is the rest of the program, and a list of declarations has no head.
        (Part::Terminal(word), Part::Slot(_)) if last && matches!(word.as_str(), "in" | ";") => {
            Piece::Break(Indent::Same)
        }
        (Part::Slot(first), Part::Slot(second))
            if production.slots[*first].class.sort != production.slots[*second].class.sort
                && parts.len() == 2 =>
        {
            Piece::Break(Indent::Each)
        }
        (_, Part::Slot(_)) => Piece::Break(Indent::Deeper),
    }
}

/// For each break, the width of the text up to the next one of the same term or an outer one, and for
/// each term its own width.
fn widths(pieces: &[Piece], kept: &[bool]) -> Vec<usize> {
    let (mut widths, mut open, mut column) = (vec![0; pieces.len()], Vec::<usize>::new(), 0);
    for (index, piece) in pieces.iter().enumerate() {
        if matches!(piece, Piece::Break(_) | Piece::Close) {
            let ended = open.pop_if(|it| matches!(pieces[*it], Piece::Break(_)));
            for at in ended.into_iter().chain(open.pop_if(|_| matches!(piece, Piece::Close))) {
                widths[at] = column - widths[at];
            }
        }
        if matches!(piece, Piece::Break(_) | Piece::Open) {
            widths[index] = column;
            open.push(index);
        }
        column += match piece {
            Piece::Token(text) => text.chars().count(),
            Piece::Space | Piece::Break(_) => 1,
            Piece::Spare(number, _) => usize::from(kept.get(*number) == Some(&true)),
            Piece::Open | Piece::Close => 0,
        };
    }
    widths
}

/// Writes the pieces, with the spare parentheses that are `kept`.
pub(super) fn write(pieces: &[Piece], vocabulary: &Vocabulary, kept: &[bool], width: usize) -> String {
    let widths = if width == usize::MAX { Vec::new() } else { widths(pieces, kept) };
    let wide = |index: usize, column: usize| widths.get(index).is_some_and(|it| column + it > width);
    // For each open term: the indentation of its first line, and whether it is too wide for that line.
    let mut open: Vec<(usize, bool)> = Vec::new();
    let (mut text, mut column, mut margin) = (String::new(), 0, 0);
    let (mut last, mut spaced, mut broken) = ("", false, false);
    for (index, piece) in pieces.iter().enumerate() {
        let token = match piece {
            Piece::Token(token) => &**token,
            Piece::Spare(number, token) if kept.get(*number) == Some(&true) => token,
            _ => "",
        };
        match piece {
            Piece::Open => open.push((margin, wide(index, column))),
            Piece::Close => drop(open.pop()),
            Piece::Space => spaced = true,
            Piece::Break(indent) => {
                let (own, too_wide) = open.last().copied().unwrap_or_default();
                let deeper = matches!(indent, Indent::Deeper | Indent::EachDeeper);
                let target = (own + if deeper { 2 } else { 0 }).min(width / 2);
                let forced = matches!(indent, Indent::Each | Indent::EachDeeper);
                if too_wide && !text.is_empty() && (forced || (wide(index, column) && column > target + 4)) {
                    (broken, margin, column) = (true, target, target);
                }
                spaced = true;
            }
            _ if token.is_empty() => {}
            _ => {
                if broken {
                    text.push('\n');
                    text.extend(std::iter::repeat_n(' ', margin));
                } else if !text.is_empty() && (spaced || would_merge(vocabulary, last, token)) {
                    text.push(' ');
                    column += 1;
                }
                text.push_str(token);
                (last, spaced, broken, column) = (token, false, false, column + token.chars().count());
            }
        }
    }
    text
}
