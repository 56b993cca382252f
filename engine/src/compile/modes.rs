//! Which judgments compute their later places from their earlier ones.
//!
//! Such a judgment is always asked with those places unknown, so that one remembered answer serves every
//! question about the same inputs.

use soundstep_notation::model::{Expr, Formula, Machine};

use super::body::slots;
use crate::code::{Body, Code, Filter, Goal, Op, Pat, Relation, Way};
use crate::heap::Head;

fn is_known(pat: &Pat, known: &[u32]) -> bool {
    let mut all = Vec::new();
    slots(pat, &mut all);
    all.iter().all(|it| known.contains(it))
}

/// Whether the goal can run, and then makes all its arguments known.
fn can_run(code: &Code, computes: &[bool], goal: &Goal, known: &[u32]) -> bool {
    let given: Vec<bool> = goal.args.iter().map(|it| is_known(it, known)).collect();
    let all = |range: &[bool]| range.iter().all(|&it| it);
    let inner = |body, goals: fn(&Body) -> Vec<&Goal>, given: &[bool]| {
        let body = code.body(body);
        flows(code, computes, body, &goals(body), given)
    };
    match &code.ops[goal.op as usize] {
        _ if all(&given) => true,
        Op::Call(id) => computes[id.0 as usize] && all(&given[..=code.relation(*id).subject]),
        Op::Unify => given[0] || given[1],
        Op::Fresh => true,
        Op::Member => given[1],
        Op::Lookup => given[0],
        Op::Append | Op::Plug(_) => given[2] || all(&given[..2]),
        Op::Each(body, lists) => {
            given[..*lists].contains(&true) && inner(*body, |it| it.goals.iter().collect(), &given)
        }
        Op::Apply(_)
        | Op::Substitute
        | Op::Update(_)
        | Op::Remove
        | Op::Gather(_)
        | Op::Combine(_)
        | Op::Domain
        | Op::Free(_)
        | Op::Arithmetic(_)
        | Op::Size
        | Op::Nth => all(&given[..given.len() - 1]),
        _ => false,
    }
}

/// Whether every goal can run, and the whole head is then known, given these arguments.
fn flows(code: &Code, computes: &[bool], body: &Body, goals: &[&Goal], given: &[bool]) -> bool {
    let (mut known, mut left) = (Vec::new(), goals.to_vec());
    body.head.iter().zip(given).filter(|it| *it.1).for_each(|it| slots(it.0, &mut known));
    while let Some(at) = left.iter().position(|it| can_run(code, computes, it, &known)) {
        left.remove(at).args.iter().for_each(|it| slots(it, &mut known));
    }
    left.is_empty() && body.head.iter().all(|it| is_known(it, &known))
}

/// For each relation, whether it computes the places after its subject, and has any.
pub(super) fn computing(code: &Code) -> Vec<bool> {
    let mut computes: Vec<bool> = code.relations.iter().map(|it| it.order.is_none()).collect();
    loop {
        let fails = |at: &usize| {
            let relation = &code.relations[*at];
            computes[*at]
                && !relation.ways.iter().map(|it| code.body(it.body)).all(|body| {
                    let given: Vec<bool> = (0..body.head.len()).map(|it| it <= relation.subject).collect();
                    flows(code, &computes, body, &body.goals.iter().collect::<Vec<_>>(), &given)
                })
        };
        match (0..computes.len()).find(fails) {
            Some(at) => computes[at] = false,
            None => return computes,
        }
    }
}

/// Whether no two rules of a relation fit one subject, so that it has few answers, however it is asked.
pub(super) fn is_directed(code: &Code, relation: &Relation) -> bool {
    let filter = |at: usize| {
        code.body(relation.ways[at].body).filters.iter().find(|it| it.0 == relation.subject).map(|it| it.1)
    };
    let heads = |head| {
        if let Head::Node(it) = head { code.constants.signature.forms[it as usize].head } else { !0 }
    };
    let overlap = |a, b| match (filter(a), filter(b)) {
        (Some(Filter::Head(a)), Some(Filter::Head(b))) => a == b,
        (Some(Filter::Heads(a)), Some(Filter::Heads(b))) => a & b != 0,
        (Some(Filter::Head(a)), Some(Filter::Heads(b))) | (Some(Filter::Heads(b)), Some(Filter::Head(a))) => {
            heads(a) & b != 0
        }
        _ => true,
    };
    (0..relation.ways.len()).all(|a| (0..a).all(|b| !overlap(a, b)))
}

/// For each production, the first way that may take it as the subject.
pub(super) fn by_production(code: &Code, relation: &Relation) -> Vec<Option<Way>> {
    let takes = |production: usize, way: &Way| {
        code.body(way.body).filters.iter().filter(|it| it.0 == relation.subject).all(|it| match it.1 {
            Filter::Head(head) => head == Head::Node(production as u32),
            Filter::Heads(heads) => code.constants.signature.forms[production].head & heads != 0,
        })
    };
    (0..code.model.grammar.productions.len())
        .map(|it| relation.ways.iter().copied().find(|way| takes(it, way)))
        .collect()
}

/// Adds the unknowns that a pattern has as the names of a binder, and those that it has anywhere else.
fn binders(code: &Code, pat: &Pat, bound: &mut Vec<u32>, plain: &mut Vec<u32>) {
    let Pat::Node(head, kids) = pat else { return slots(pat, plain) };
    let bindings =
        if let Head::Node(it) = head { &*code.constants.signature.forms[*it as usize].bindings } else { &[] };
    for (at, kid) in kids.iter().enumerate() {
        if bindings.iter().any(|it| it.names == at) {
            slots(kid, bound);
        } else if bindings.iter().all(|it| it.scope != at) {
            binders(code, kid, bound, plain);
        }
    }
}

/// See [`Relation::frees_names`]. A machine's step may do so by way of any other judgment or function.
pub(super) fn frees_names(code: &Code, relation: &Relation) -> bool {
    let frees = |body: &Body| {
        let (inputs, outputs) = body.head.split_at((relation.subject + 1).min(body.head.len()));
        let (mut opened, mut given) = (Vec::new(), Vec::new());
        inputs.iter().for_each(|it| binders(code, it, &mut opened, &mut Vec::new()));
        outputs.iter().for_each(|it| binders(code, it, &mut Vec::new(), &mut given));
        opened.iter().any(|it| given.contains(it))
    };
    let steps = |machine: &Machine| match &machine.step.formula {
        Formula::Judgment(id, places) if *id == relation.judgment => {
            places.iter().position(|it| *it == Expr::Meta(machine.step.from)) <= Some(relation.subject)
        }
        _ => false,
    };
    code.model.machine.as_ref().is_some_and(steps)
        || relation.order.is_none() && relation.ways.iter().any(|it| frees(code.body(it.body)))
}
