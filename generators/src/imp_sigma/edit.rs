//! Small edits that take no account of types.

use arbitrary::Unstructured;
use soundstep_calculi::imp_sigma::syntax::{Constant, Form, Operator, Term};
use soundstep_harness::Draw;

use super::{any_label, any_name};

/// How many terms there are in `term`, itself included.
pub(super) fn size(term: &mut Term) -> usize {
    1 + term.children_mut().into_iter().map(size).sum::<usize>()
}

/// The term that comes `place` terms after this one, from left to right.
pub(super) fn nth<'t>(term: &'t mut Term, place: &mut usize) -> Option<&'t mut Term> {
    let Some(further) = place.checked_sub(1) else { return Some(term) };
    *place = further;
    term.children_mut().into_iter().find_map(|child| nth(child, place))
}

fn anywhere<'t>(term: &'t mut Term, size: usize, input: &mut Unstructured<'_>) -> Option<&'t mut Term> {
    nth(term, &mut input.below(size))
}

/// Changes one place in `whole`.
pub(super) fn once(whole: &mut Term, input: &mut Unstructured<'_>) -> Option<()> {
    let size = size(whole);
    let other = anywhere(whole, size, input)?.clone();
    let term = anywhere(whole, size, input)?;
    if input.chance(50) && rename(term, input).is_some() {
        return Some(());
    }
    let old = Box::new(std::mem::replace(term, Form::Constant(Constant::Int(0)).into()));
    term.form = match input.below(9) {
        0 => Form::Select(old, any_label(input)),
        1 => Form::Clone(old),
        2 => Form::Sqrt(old),
        3 => Form::Binary(*input.pick(&[Operator::Add, Operator::Less])?, old.clone(), old),
        4 => Form::Call(old, Box::new(other)),
        5 => Form::If(Box::new([Form::Constant(Constant::Bool(input.chance(50))).into(), *old, other])),
        6 => Form::If(Box::new([other, Term::clone(&old), *old])),
        _ => other.form,
    };
    Some(())
}

/// Changes a term's own name or label, or drops one of its members.
fn rename(term: &mut Term, input: &mut Unstructured<'_>) -> Option<()> {
    match &mut term.form {
        Form::Variable(x) | Form::Assign(x, _) | Form::Fun(x, _) => *x = any_name(input),
        Form::Select(_, label) => *label = any_label(input),
        Form::Update(_, member) => member.label = any_label(input),
        Form::Object(members) if !members.is_empty() => drop(members.remove(input.below(members.len()))),
        _ => return None,
    }
    Some(())
}
