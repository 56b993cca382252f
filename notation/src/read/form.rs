//! Reads a production or a judgment's form into terminals and slots, and a production's annotations.

use super::text::Span;
use crate::Mistake;
use crate::grammar::{Binding, Class, Fixity, Grammar, Level, Part, Production, Slot, SortId};
use crate::parse::lexer::{continues_word, is_greek, quoted, run, stands_alone, starts_word, unquote};

pub(super) fn class(grammar: &Grammar, word: Span) -> Result<Class, Mistake> {
    grammar.metavariable(word.text()).map(|it| it.1).ok_or_else(|| {
        let message = match word.text() {
            "" => "a metavariable is missing here".to_owned(),
            text => format!("`{text}` is no metavariable"),
        };
        let mistake = Mistake::new(word.place, message).help("declare it under `syntax`");
        mistake.suggest(word.text(), grammar.roots.iter().map(|it| it.0.as_str()))
    })
}

fn is_symbolic(c: char) -> bool {
    !(c.is_whitespace() || starts_word(c) || c.is_ascii_digit() || stands_alone(c) || c == '"')
}

/// The length of the word at the start of `text`. One such as `call/cc` or `set!` counts as one.
fn word_length(grammar: &Grammar, text: &str, first: char) -> usize {
    let mut length = run(text, continues_word);
    let is_meta = |word: &str| grammar.metavariable(word).is_some();
    // In `ctc-error` the metavariable `ctc` only starts a word, which it does not in `e1-e2`.
    let next = text[length..].strip_prefix(['/', '-']).map(|it| &it[..run(it, continues_word)]);
    if is_meta(&text[..length]) && !next.is_some_and(|it| it.starts_with(starts_word) && !is_meta(it)) {
        return length;
    }
    if is_greek(first) && (length == first.len_utf8() || is_meta(&text[first.len_utf8()..length])) {
        return first.len_utf8();
    }
    while let Some(more) = text[length..].strip_prefix(['/', '-']).filter(|it| it.starts_with(starts_word)) {
        length += 1 + run(more, continues_word);
    }
    match text[length..].strip_prefix(['!', '?', '*']) {
        Some(after) if !after.starts_with(|c| continues_word(c) || is_symbolic(c)) => length + 1,
        _ => length,
    }
}

/// The parts of a form, and its slots.
pub(super) fn form(grammar: &Grammar, text: Span) -> Result<(Vec<Part>, Vec<Slot>), Mistake> {
    let (mut parts, mut slots) = (Vec::new(), Vec::<Slot>::new());
    let mut rest = text.trim();
    while let Some(first) = rest.text().chars().next() {
        let all = rest.text();
        let length = match first {
            '"' => quoted(all).ok_or_else(|| {
                Mistake::new(rest.part(0, 1).place, "this string is not closed on its line")
            })?,
            '.' if all.starts_with("...") => 3,
            '0'..='9' => run(all, |c| c.is_ascii_digit()),
            _ if stands_alone(first) => first.len_utf8(),
            _ if starts_word(first) => word_length(grammar, all, first),
            _ => {
                let symbol = &all[..run(all, is_symbolic)];
                symbol.find("...").unwrap_or(symbol.len())
            }
        };
        let (piece, place) = (&all[..length], rest.part(0, length).place);
        let splits = is_greek(first) && all[length..].starts_with(continues_word);
        if first == '"' {
            let terminals = quoted_terminals(&unquote(piece));
            if terminals.is_empty() {
                return Err(Mistake::new(place, "a terminal cannot be empty")
                    .help("for an empty phrase, use a list or a symbol such as `∅`"));
            }
            parts.extend(terminals.into_iter().map(Part::Terminal));
        } else if piece == "..." {
            let separator = match &parts[..] {
                [.., Part::Slot(_), Part::Terminal(text)]
                    if !text.contains(|c| stands_alone(c) && !",;".contains(c)) =>
                {
                    Some(text.clone())
                }
                _ => None,
            };
            parts.truncate(parts.len() - usize::from(separator.is_some()));
            let Some(slot) =
                slots.last_mut().filter(|it| !it.list && matches!(parts.last(), Some(Part::Slot(_))))
            else {
                let help = "a list's element is one metavariable, as in `e,...`; give a longer element a sort of its own";
                return Err(Mistake::new(place, "this `...` repeats nothing").help(help));
            };
            (slot.list, slot.separator) = (true, separator);
        } else if let Some((_, class)) = grammar.metavariable(piece).filter(|_| !splits) {
            parts.push(Part::Slot(slots.len()));
            slots.push(Slot { name: piece.to_owned(), class, list: false, separator: None });
        } else {
            parts.push(Part::Terminal(piece.to_owned()));
        }
        rest = rest.from(length).trim();
    }
    Ok((parts, slots))
}

/// Spaces and brackets part terminals even inside quotes, as they do in programs.
fn quoted_terminals(text: &str) -> Vec<String> {
    let spaced: String =
        text.chars().flat_map(|c| if stands_alone(c) { vec![' ', c, ' '] } else { vec![c] }).collect();
    spaced.split_whitespace().map(str::to_owned).collect()
}

/// An alternative's form, and each of its annotations without the `@`.
pub(super) fn annotated(text: Span<'_>) -> (Span<'_>, Vec<Span<'_>>) {
    let all = text.text();
    let marks = text.scan().map(|it| it.0).filter(|&at| {
        all[at..].strip_prefix('@').is_some_and(|it| it.starts_with(starts_word))
            && all[..at].ends_with(char::is_whitespace)
    });
    let mut parts = text.cut(marks);
    (parts.remove(0), parts)
}

const FIXITIES: [(&str, Fixity); 5] = [
    ("left", Fixity::Left),
    ("right", Fixity::Right),
    ("none", Fixity::None),
    ("prefix", Fixity::Prefix),
    ("postfix", Fixity::Postfix),
];

/// Reads every annotation but `@binds`.
pub(super) fn level(annotations: &[Span]) -> Result<Option<Level>, Mistake> {
    let mut level = None;
    for (word, rank) in annotations.iter().map(|it| it.word()).filter(|it| it.0.text() != "binds") {
        let Some(&(name, fixity)) = FIXITIES.iter().find(|it| it.0 == word.text()) else {
            let mistake = Mistake::new(word.place, format!("there is no annotation `@{}`", word.text()));
            let mistake = mistake.help("to use `@` as a terminal, quote it: `\"@\"`");
            return Err(mistake.suggest(word.text(), FIXITIES.iter().map(|it| it.0).chain(["binds"])));
        };
        let unranked = |_| Mistake::new(word.place, format!("`@{name}` needs a level, as in `@{name} 1`"));
        if level.replace(Level { fixity, rank: rank.text().parse().map_err(unranked)? }).is_some() {
            return Err(Mistake::new(word.place, "this production has a level already"));
        }
    }
    Ok(level)
}

/// Reads each `@binds NAMES in SCOPES`, where one of the names may be `x of p`.
pub(super) fn bindings(
    grammar: &Grammar,
    production: &Production,
    annotations: &[Span],
) -> Result<Vec<Binding>, Mistake> {
    let mut bindings = Vec::new();
    for (word, rest) in annotations.iter().map(|it| it.word()).filter(|it| it.0.text() == "binds") {
        let (names, scopes) =
            around(rest, "in").ok_or_else(|| Mistake::new(word.place, "this should read `@binds x in e`"))?;
        for name in listed(names) {
            let (of, holder) = around(name, "of").map_or((None, name), |(of, holder)| (Some(of), holder));
            let names = slot(production, holder)?;
            let sort = bound_sort(grammar, production.slots[names].class.sort, of, holder)?;
            for scope in listed(scopes) {
                let binding = Binding { sort, names, scope: slot(production, scope)? };
                if binding.scope == names && grammar.is_atom(production.slots[names].class.sort) {
                    return Err(Mistake::new(scope.place, "a name cannot be its own scope"));
                }
                bindings.push(binding);
            }
        }
    }
    Ok(bindings)
}

/// What stands on each side of a word.
fn around<'a>(text: Span<'a>, word: &str) -> Option<(Span<'a>, Span<'a>)> {
    let all = text.text();
    let alone = |&at: &usize| {
        all[..at].ends_with(char::is_whitespace) && all[at + word.len()..].starts_with(char::is_whitespace)
    };
    let at = all.match_indices(word).map(|it| it.0).find(alone)?;
    Some((text.part(0, at).trim(), text.from(at + word.len()).trim()))
}

/// The parts between commas, but for the comma of `x,...`.
pub(super) fn listed(text: Span<'_>) -> Vec<Span<'_>> {
    text.cut(text.scan().filter(|it| it.1 == ',' && !text.text()[it.0..].starts_with(",...")).map(|it| it.0))
}

fn slot(production: &Production, text: Span) -> Result<usize, Mistake> {
    let (name, rest) = text.take(continues_word);
    let name = if rest.is_empty() || rest.text().ends_with("...") { name.text() } else { text.text() };
    let mut named = (0..production.slots.len()).filter(|&index| production.slots[index].name == name);
    match (named.next(), named.next()) {
        (Some(index), None) => Ok(index),
        (Some(_), Some(_)) => {
            let help = format!("tell them apart, as `{name}1` and `{name}2`");
            Err(Mistake::new(text.place, format!("two parts of this production are called `{name}`"))
                .help(help))
        }
        (None, _) => {
            let names: Vec<&str> = production.slots.iter().map(|it| it.name.as_str()).collect();
            let mistake = Mistake::new(text.place, format!("this production has no part `{name}`"));
            Err(if names.is_empty() {
                mistake
            } else {
                mistake.help(format!(
                    "its parts are `{}`; a `|` ends a production, unless it is written `\"|\"`",
                    names.join("`, `")
                ))
            })
        }
    }
}

fn bound_sort(grammar: &Grammar, holder: SortId, of: Option<Span>, text: Span) -> Result<SortId, Mistake> {
    let held: Vec<SortId> = grammar.reachable(holder).into_iter().filter(|&it| grammar.is_atom(it)).collect();
    match (of, &held[..]) {
        (Some(of), _) => Some(class(grammar, of.take(continues_word).0)?.sort)
            .filter(|sort| held.contains(sort))
            .ok_or_else(|| {
                Mistake::new(
                    of.place,
                    format!("`{}` holds no names of the sort of `{}`", text.text(), of.text()),
                )
            }),
        (None, &[only]) => Ok(only),
        (None, []) => Err(Mistake::new(text.place, format!("`{}` holds no names to bind", text.text()))),
        (None, &[first, ..]) => {
            let help = format!(
                "say which it binds, as in `@binds {} of {} in ...`",
                grammar.sort(first).roots[0],
                text.text()
            );
            Err(Mistake::new(text.place, format!("`{}` holds names of several sorts", text.text()))
                .help(help))
        }
    }
}
