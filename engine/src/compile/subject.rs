//! Which place of a judgment its rules take apart. A goal waits until that place is known.
//!
//! This orders the search and nothing else: a goal that waits for too long is run anyway.

use soundstep_notation::grammar::Part;
use soundstep_notation::model::{Expr, Formula, Judgment, JudgmentId};

/// The place with the most patterns among the conclusions. What stands before a turnstile is context, and
/// the last of several places is a result.
pub(crate) fn subject(id: JudgmentId, judgment: &Judgment) -> usize {
    let turnstile = |part: &Part| matches!(part, Part::Terminal(it) if it.starts_with(['⊢', '⊨', '⊩', '⊳']) || it.starts_with("|-"));
    let before = judgment.parts.iter().position(turnstile).map_or(&[][..], |at| &judgment.parts[..at]);
    let count = judgment.slots.len();
    let first = before.iter().filter(|it| matches!(it, Part::Slot(_))).count().min(count.saturating_sub(1));
    let last = count.saturating_sub(2).max(first);
    let score = |place: usize| {
        let score = judgment.rules.iter().map(|rule| match rule.conclusion.get(place) {
            Some(Expr::Meta(meta)) => {
                usize::from(rule.metas[meta.index()].class != judgment.slots[place].class)
            }
            Some(Expr::Node(..) | Expr::Plug(..)) => {
                2 + rule.premises.iter().filter(|it| recurs(id, &it.formula)).count()
            }
            Some(Expr::Literal(_) | Expr::List(_)) => 1,
            _ => 0,
        });
        // A place whose sort came earlier, as the right side of a step does, is likely a result too.
        let echo =
            judgment.slots[first..place].iter().any(|it| it.class.sort == judgment.slots[place].class.sort);
        score.sum::<usize>() / if echo { 4 } else { 1 }
    };
    (first..=last).rev().filter(|&place| place < count).max_by_key(|&place| score(place)).unwrap_or(0)
}

fn recurs(id: JudgmentId, formula: &Formula) -> bool {
    match formula {
        Formula::Judgment(called, _) => *called == id,
        Formula::Repeat(inner, _) | Formula::ForEach { body: inner, .. } => recurs(id, inner),
        _ => false,
    }
}
