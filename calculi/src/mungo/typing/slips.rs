//! The slips of the typing rules. Each function gives back its last argument, which is what the thesis
//! has at that point of its rule, unless its slip is planted.

use soundstep_harness::Rules;

use super::rules::{FieldKeepsType, FirstPostTwice, ForgetsLeft, NameKeepsType, SwappedChoice};
use crate::mungo::types::{Env, Fields, Type};

/// TCPar: the fields at the end of each side.
pub(super) fn sides(rules: &Rules, [left, right]: [Option<Fields>; 2]) -> [Option<Fields>; 2] {
    [left.filter(|_| !rules.slipped(&ForgetsLeft)), right]
}

/// Call: the type of each argument afterwards.
#[inline]
pub(super) fn post_conditions(rules: &Rules, after: [Type; 2]) -> [Type; 2] {
    let of_objects = || after.iter().all(|ty| !matches!(ty, Type::Base(_)) || *ty == Type::NONE);
    if rules.slipped(&FirstPostTwice) && of_objects() { [after[0]; 2] } else { after }
}

/// If: the environment of each arm.
#[inline]
pub(super) fn arms(rules: &Rules, [yes, no]: [Env; 2]) -> [Env; 2] {
    if rules.slipped(&SwappedChoice) { [no, yes] } else { [yes, no] }
}

/// Fld: the type of the field afterwards.
#[inline]
pub(super) fn assigned(rules: &Rules, old: Type, new: Type) -> Type {
    if rules.slipped(&FieldKeepsType) && old != Type::NONE { old } else { new }
}

/// LinRef: the type of the name afterwards.
#[inline]
pub(super) fn cleared(rules: &Rules, old: Type, new: Type) -> Type {
    if rules.slipped(&NameKeepsType) { old } else { new }
}
