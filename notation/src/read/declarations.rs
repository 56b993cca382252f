//! The lines of a `syntax` item, cut into roots and alternatives.

use super::text::Span;
use crate::Mistake;
use crate::parse::lexer::{continues_word, is_word, stands_alone};

/// The declaration of a sort or a subset.
#[derive(Debug, Clone)]
pub(crate) struct Declaration<'a> {
    pub roots: Vec<Span<'a>>,
    /// What follows `:`: a kind such as `name`, or a subset's parent.
    pub kind: Option<Span<'a>>,
    /// What follows `::=`. One that is `...` stands for those of an earlier declaration.
    pub alternatives: Vec<Span<'a>>,
    pub whole: Span<'a>,
}

impl Declaration<'_> {
    pub fn is_subset(&self) -> bool {
        self.kind.is_some() && !self.alternatives.is_empty()
    }

    pub fn name(&self) -> &str {
        self.roots[0].text()
    }
}

/// The roots, and the rest from the colon on, if the text starts as a declaration does.
fn head(text: Span<'_>) -> Option<(Vec<Span<'_>>, Span<'_>)> {
    let colon = text.text().find(':')?;
    let roots = text.part(0, colon).commas();
    roots.iter().all(|it| is_word(it.text())).then(|| (roots, text.from(colon)))
}

pub(super) fn declarations<'a>(lines: &[Span<'a>], mistakes: &mut Vec<Mistake>) -> Vec<Declaration<'a>> {
    let (mut texts, mut margin) = (Vec::<Span>::new(), 0);
    for &line in lines.iter().filter(|it| !it.is_empty()) {
        let (text, declares) = (line.trim(), line.text().contains("::=") && head(line).is_some());
        let unfinished = |last: &Span| last.text().ends_with(" |") || last.text().ends_with("::=");
        let goes_on = text.text().starts_with(['|', '@']) || text.text().starts_with("::=");
        match texts.last_mut() {
            Some(last)
                if !declares
                    && (goes_on || unfinished(last) || (line.indent() > margin && head(line).is_none())) =>
            {
                *last = last.to(text);
            }
            _ => {
                texts.push(text);
                margin = line.indent();
            }
        }
    }
    texts.into_iter().filter_map(|text| declaration(text).map_err(|it| mistakes.push(it)).ok()).collect()
}

fn declaration(whole: Span<'_>) -> Result<Declaration<'_>, Mistake> {
    let (roots, rest) = head(whole).ok_or_else(|| {
        let help = "write `x : name` or `e ::= ...`, and start each further line of alternatives with `|`";
        Mistake::new(whole.place, "this line declares nothing").help(help)
    })?;
    let Some(sign) = rest.text().find("::=") else {
        return Ok(Declaration { roots, kind: Some(rest.from(1).trim()), alternatives: Vec::new(), whole });
    };
    let kind = (sign > 0).then(|| rest.part(1, sign).trim());
    let body = rest.from(sign + "::=".len());
    let mut alternatives = body.cut(bars(body));
    if alternatives.len() > 1 && alternatives[0].is_empty() {
        alternatives.remove(0);
    }
    if let Some(empty) = alternatives.iter().find(|it| it.is_empty()) {
        let help = "to use a bar as a terminal, quote it: `\"|\"`";
        return Err(Mistake::new(empty.place, "an alternative is missing here").help(help));
    }
    Ok(Declaration { roots, kind, alternatives, whole })
}

/// The offsets of the bars that part alternatives. One inside brackets, or in a longer symbol, does not.
fn bars(body: Span<'_>) -> Vec<usize> {
    let (text, balanced) = (body.text(), body.lines().iter().all(|it| it.balance() == 0));
    let symbol = |c: char| !(c.is_whitespace() || continues_word(c) || stands_alone(c) || c == '"');
    let alone = |at: usize| {
        (text[..at].ends_with("...") || !text[..at].ends_with(symbol)) && !text[at + 1..].starts_with(symbol)
    };
    body.scan()
        .filter(|&(at, c, open)| c == '|' && (open == 0 || !balanced) && alone(at))
        .map(|it| it.0)
        .collect()
}
