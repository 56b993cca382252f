//! Which terms of a case are its own, and which follow from the others.

use std::cmp::Ordering;

use soundstep_engine::code::{Code, Op, Pat};
use soundstep_engine::defined::inputs;
use soundstep_engine::heap::Kind;

use super::plan::{Plan, Role, mentions};

/// What a claim's premises do with one of its inputs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    /// They take it apart, as they do a term.
    Subject,
    /// They read it, as they do a context.
    Read,
    /// They give it, as they do a type.
    Given,
    /// They compute it, as they do the next configuration.
    Computed,
}

fn rank(code: &Code, plan: &Plan, claim: usize, slot: u32) -> Rank {
    let mut ranks = Vec::new();
    for goal in &code.body(code.claims[claim].body).guard {
        for (at, _) in goal.args.iter().enumerate().filter(|it| mentions(it.1, slot)) {
            ranks.push(match &code.ops[goal.op as usize] {
                Op::Call(id) => match (at.cmp(&code.relation(*id).subject), plan.roles[id.0 as usize]) {
                    (Ordering::Greater, Role::Run) => Rank::Computed,
                    (Ordering::Greater, _) => Rank::Given,
                    (Ordering::Equal, _) | (_, Role::Run) => Rank::Subject,
                    _ => Rank::Read,
                },
                Op::Unify if goal.args.iter().all(|it| mentions(it, slot)) => Rank::Subject,
                Op::Unify if matches!(goal.args[at], Pat::Slot(_)) => Rank::Computed,
                Op::Apply(_) if at + 1 == goal.args.len() && matches!(goal.args[at], Pat::Slot(_)) => {
                    Rank::Computed
                }
                _ => Rank::Read,
            });
        }
    }
    let first = [Rank::Computed, Rank::Subject].into_iter().find(|it| ranks.contains(it));
    first.or(ranks.into_iter().max()).unwrap_or(Rank::Subject)
}

/// The rank of each input of a claim, or of a program.
pub(super) fn ranks(code: &Code, plan: &Plan, claim: Option<usize>) -> Vec<Rank> {
    let Some(at) = claim else { return vec![Rank::Subject] };
    let claim = &code.model.claims[at];
    let of_input = |it: &soundstep_notation::model::MetaId| match claim.metas[it.index()].global {
        Some(_) => Rank::Subject,
        None => rank(code, plan, at, it.0),
    };
    claim.inputs.iter().map(of_input).collect()
}

/// What may stand for each input of a claim, or for a program.
pub(super) fn kinds(code: &Code, claim: Option<usize>) -> Vec<Kind> {
    match claim {
        Some(at) => inputs(&code.model.claims[at])
            .iter()
            .map(|it| Kind::of(it.class.sort).at_depth(it.depth))
            .collect(),
        None => vec![code.model.machine.as_ref().map_or(Kind::ANY, |it| Kind::of(it.program_sort))],
    }
}
