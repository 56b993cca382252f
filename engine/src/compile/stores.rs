//! Which place of a judgment holds a store typing that its rules only pass down, and ask about the subject's
//! own addresses.
//!
//! Such a judgment is asked with the rest of the store typing left out, so that its remembered answers outlast
//! an allocation.

use soundstep_notation::grammar::SortKind;

use super::body::slots;
use crate::code::{Body, Code, Op, Pat};

fn slots_of(pat: &Pat) -> Vec<u32> {
    let mut all = Vec::new();
    slots(pat, &mut all);
    all
}

/// Whether the pattern is made of these unknowns alone.
fn is_within(pat: &Pat, parts: &[u32]) -> bool {
    match pat {
        Pat::Slot(slot) | Pat::First(slot) => parts.contains(slot),
        Pat::Node(_, kids) => kids.iter().all(|it| is_within(it, parts)),
        Pat::Const(_) => true,
        Pat::Global(_) => false,
    }
}

/// Whether the goals use the unknown `store` in no other way. `parts` are the subject's, and may gain more.
fn only_asks(
    code: &Code,
    places: &[Option<usize>],
    body: &Body,
    store: Option<u32>,
    parts: &mut Vec<u32>,
) -> bool {
    let has = |pat: &Pat| store.is_some_and(|it| slots_of(pat).contains(&it));
    let is = |pat: &Pat| matches!(pat, Pat::Slot(slot) | Pat::First(slot) if Some(*slot) == store);
    body.guard.iter().chain(&body.goals).all(|goal| {
        let (args, uses) = (&goal.args, goal.args.iter().filter(|it| has(it)).count());
        match code.ops[goal.op as usize] {
            Op::Each(inner, lists) => {
                let (inner, at) = (code.body(inner), args.iter().position(is));
                let given = inner.head.iter().zip(args).filter(|it| is_within(it.1, parts));
                let mut own: Vec<u32> = given.flat_map(|it| slots_of(it.0)).collect();
                let passed =
                    at.filter(|&it| it >= lists).and_then(|it| slots_of(&inner.head[it]).first().copied());
                let fine =
                    uses == usize::from(passed.is_some()) && only_asks(code, places, inner, passed, &mut own);
                let made = inner.head.iter().zip(args).take(lists).filter(|it| is_within(it.0, &own));
                parts.extend(made.flat_map(|it| slots_of(it.1)));
                fine
            }
            Op::Append if uses == 0 && is_within(&args[2], parts) => {
                parts.extend(args.iter().flat_map(slots_of));
                true
            }
            _ if uses != 1 => uses == 0,
            Op::Lookup => is(&args[0]) && is_within(&args[1], parts),
            Op::Call(id) => {
                places[id.0 as usize].is_some_and(|it| is(&args[it]))
                    && is_within(&args[code.relation(id).subject], parts)
            }
            _ => false,
        }
    })
}

/// For each relation, that place.
pub(super) fn places(code: &Code) -> Vec<Option<usize>> {
    let grammar = &code.model.grammar;
    let is_store = |slot: &soundstep_notation::grammar::Slot| match grammar.sort(slot.class.sort).kind {
        SortKind::Map { key, .. } => !slot.list && matches!(grammar.sort(key.sort).kind, SortKind::Address),
        _ => false,
    };
    let candidate = |relation: &crate::code::Relation| {
        let inputs = &code.model.judgments[relation.judgment.index()].slots[..relation.subject];
        inputs.iter().position(is_store).filter(|_| relation.order.is_none())
    };
    let mut places: Vec<_> = code.relations.iter().map(candidate).collect();
    loop {
        let fails = |at: &usize| {
            let (relation, Some(place)) = (&code.relations[*at], places[*at]) else { return false };
            !relation.ways.iter().map(|it| code.body(it.body)).all(|body| {
                let Pat::First(store) = body.head[place] else { return false };
                body.head.iter().flat_map(slots_of).filter(|&it| it == store).count() == 1
                    && only_asks(
                        code,
                        &places,
                        body,
                        Some(store),
                        &mut slots_of(&body.head[relation.subject]),
                    )
            })
        };
        match (0..places.len()).find(fails) {
            Some(at) => places[at] = None,
            None => return places,
        }
    }
}
