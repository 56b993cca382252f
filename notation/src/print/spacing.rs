//! Where a paper would put spaces between the parts of a form.

use crate::grammar::{Part, Production};
use crate::parse::lexer::{Vocabulary, closes, continues_word, is_greek, opens, stands_alone, starts_word};

fn terminal(part: &Part) -> Option<&str> {
    if let Part::Terminal(text) = part { Some(text) } else { None }
}

/// Whether the terminal is an operator or a binder's letter, and no word or bracket.
fn is_sign(text: &str) -> bool {
    let letter = text.chars().count() == 1 && text.starts_with(is_greek);
    letter || !text.starts_with(|c| continues_word(c) || stands_alone(c))
}

/// Whether a space goes between two parts of a production. Any parts between them are empty lists.
pub(crate) fn in_production(production: &Production, left: usize, right: usize) -> bool {
    let parts = &production.parts;
    let (before, after) = (terminal(&parts[left]), terminal(&parts[right]));
    let (first, last) = (terminal(&parts[0]), parts.last().and_then(terminal));
    let leads = first.is_some_and(is_sign);
    let nested = first == Some("(") && last == Some(")");
    let sort = |part: Option<&Part>| match part {
        Some(Part::Slot(slot)) => Some(production.slots[*slot].class.sort),
        _ => None,
    };
    let angled = parts.iter().filter_map(terminal).skip_while(|it| *it != "<").any(|it| it == ">");
    match (before, after) {
        (Some("<"), _) | (_, Some(">")) if angled => false,
        (_, Some("<")) if angled && !nested && before.is_none_or(|it| it.starts_with(starts_word)) => false,
        (Some("{"), Some("}")) => false,
        (Some("{"), _) | (_, Some("}")) => first != Some("{"),
        (Some(open), _) if open.starts_with(opens) => false,
        (_, Some(close)) if close.starts_with(closes) => false,
        (_, Some(";")) => sort(parts.get(right + 1)).is_some_and(|next| Some(next) != sort(parts.get(left))),
        (_, Some(",")) => false,
        (Some("," | ";"), _) => true,
        _ if nested => true,
        (_, Some(".")) => false,
        (Some("."), _) => first.is_some() || !production.bindings.is_empty(),
        (Some(":"), _) | (_, Some(":")) if leads => false,
        (Some(_), _) if left == 0 && leads => false,
        (None, Some(sign)) if right + 1 == parts.len() && is_sign(sign) => false,
        (None, Some("(" | "[")) => false,
        (Some(word), Some("(" | "[")) if word.starts_with(starts_word) => {
            parts[right..parts.len() - 1].iter().filter_map(terminal).any(|it| it.starts_with(closes))
        }
        _ => true,
    }
}

/// Whether a space goes between two parts of a judgment.
pub(crate) fn in_judgment(left: &Part, right: &Part) -> bool {
    match (terminal(left), terminal(right)) {
        (Some(open), _) if open.starts_with(opens) => false,
        (_, Some(close)) if close.starts_with(closes) || close == "," => false,
        (Some(word), Some("(")) => !word.starts_with(starts_word),
        _ => true,
    }
}

/// Whether two tokens that touch might be read as something else.
pub(super) fn would_merge(vocabulary: &Vocabulary, left: &str, right: &str) -> bool {
    let (Some(last), Some(first)) = (left.chars().next_back(), right.chars().next()) else { return false };
    let lone_letter = left.len() == last.len_utf8() && vocabulary.splits(last);
    let negative = first == '-' && right[1..].starts_with(|c: char| c.is_ascii_digit());
    match (continues_word(last), continues_word(first)) {
        (true, true) => !lone_letter || vocabulary.has_word(&format!("{left}{right}")),
        _ if negative && (continues_word(last) || closes(last)) => true,
        _ if matches!(last, '-' | '#') && first.is_ascii_digit() => true,
        _ if stands_alone(last) || stands_alone(first) => false,
        _ => (last == '/' && first == '/') || vocabulary.joins(last, first),
    }
}
