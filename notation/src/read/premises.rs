//! Parts the text above a bar into premises and their labels.

use super::text::Span;
use super::unit::Unit;
use crate::Mistake;
use crate::model::{Place, Premise};
use crate::parse::lexer::{continues_word, run};
use crate::parse::{FORMULA, Notation, Phrase};

pub(super) struct PremiseText<'a> {
    pub text: Span<'a>,
    label: Option<Span<'a>>,
    harmless: Option<String>,
}

/// Cuts at each line's end, tab or three spaces that no bracket holds open, and before each label.
fn stretches<'a>(notation: &Notation, text: Span<'a>) -> Vec<Span<'a>> {
    let (all, mut stretches, mut start) = (text.text(), Vec::new(), 0);
    for (at, c, open) in text.scan() {
        let gap = c == '\n' || c == '\t' || all[at..].starts_with("   ");
        let label = || {
            c == '@' && all[..at].ends_with(char::is_whitespace) && label(notation, text.from(at)).is_some()
        };
        if open == 0 && (gap || label()) {
            stretches.push(text.part(start, at).trim());
            start = at;
        }
    }
    stretches.push(text.from(start).trim());
    stretches.retain(|it| !it.is_empty());
    // Dots cannot start a premise, and `..` cannot end one.
    stretches.dedup_by(|next, before| {
        let same_line = !before.to(*next).text()[before.text().len()..].contains('\n');
        let two = before.text().ends_with("..") && !before.text().ends_with("...");
        let joins = two || (same_line && next.text().starts_with(".."));
        if joins {
            *before = before.to(*next);
        }
        joins
    });
    stretches
}

/// The label at the start of the text, and the rest. Where `@` is a terminal, `e @T` has none.
fn label<'a>(notation: &Notation, text: Span<'a>) -> Option<(Span<'a>, Span<'a>)> {
    let length = run(text.text().strip_prefix('@')?, |c| continues_word(c) || c == '-');
    let name = text.part(1, 1 + length);
    let term = notation.declares("@")
        && (notation.declares(name.text()) || notation.grammar.metavariable(name.text()).is_some());
    (length > 0 && !term).then(|| (name, text.from(1 + length)))
}

pub(super) fn split<'a>(
    notation: &Notation,
    text: Option<Span<'a>>,
) -> Result<Vec<PremiseText<'a>>, Mistake> {
    let mut premises: Vec<PremiseText> = Vec::new();
    let mut stretches = text.map(|it| stretches(notation, it)).unwrap_or_default().into_iter();
    while let Some(text) = stretches.next() {
        let Some((name, mut rest)) = label(notation, text) else {
            premises.push(PremiseText { text, label: None, harmless: None });
            continue;
        };
        let repeated = premises.iter().any(|it| it.label.is_some_and(|it| it.text() == name.text()));
        let premise =
            premises.last_mut().ok_or_else(|| Mistake::new(text.place, "this label follows no premise"))?;
        if name.text() == "harmless" {
            let reason = if rest.is_empty() { stretches.next().unwrap_or(rest) } else { rest };
            let why;
            (why, rest) = reason
                .string()
                .ok_or_else(|| Mistake::new(text.place, "this should read `@harmless \"why\"`"))?;
            premise.harmless = Some(why);
        } else if repeated {
            return Err(Mistake::new(name.place, format!("another premise has the label `{}`", name.text())));
        } else if name.text().starts_with(|c: char| c.is_ascii_digit()) {
            return Err(Mistake::new(name.place, "a label cannot start with a digit")
                .help("a premise with no label has its number"));
        } else if premise.label.replace(name).is_some() {
            return Err(Mistake::new(name.place, "this premise has a label already"));
        }
        if !rest.is_empty() {
            premises.push(PremiseText { text: rest.trim(), label: None, harmless: None });
        }
    }
    Ok(premises)
}

/// Adds a phrase for each premise.
pub(super) fn parse(
    notation: &Notation,
    premises: &[PremiseText],
    phrases: &mut Vec<Phrase>,
) -> Result<(), Mistake> {
    let read = |text: Span| notation.parse(&FORMULA, text.text(), text.place);
    for premise in premises {
        let text = premise.text;
        phrases.extend(read(text).map_err(|mistake| {
            // Two spaces where three were meant.
            let mut gaps = text.text().match_indices("  ").take(8).map(|it| it.0);
            match gaps.any(|at| read(text.part(0, at)).is_ok() && read(text.from(at)).is_ok()) {
                true => mistake.help("put three spaces or a tab between two premises"),
                false => mistake,
            }
        })?);
    }
    Ok(())
}

pub(super) fn build(
    unit: &Unit,
    premises: Vec<PremiseText>,
    phrases: &[Phrase],
) -> Result<Vec<Premise>, Mistake> {
    let premise = |((number, PremiseText { text, label, harmless }), phrase): ((usize, _), _)| {
        let label = label.map_or(number.to_string(), |it| it.text().to_owned());
        Ok(Premise { label, formula: unit.formula(phrase)?, harmless, place: text.place })
    };
    (1..).zip(premises).zip(phrases).map(premise).collect()
}

/// A premise for each equation that the unit's indices imply at a `wanted` place.
pub(super) fn ties(unit: &Unit, wanted: impl Fn(Place) -> bool) -> Result<Vec<Premise>, Mistake> {
    let premise = |(number, tie): (usize, &Phrase)| {
        Ok(Premise {
            label: format!("length{number}"),
            formula: unit.formula(tie)?,
            harmless: None,
            place: tie.place,
        })
    };
    (1..).zip(&unit.ties).filter(|it| wanted(it.1.place)).map(premise).collect()
}
