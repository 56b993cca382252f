//! Changes to every method at once, for shrinking.

use std::collections::HashSet;
use std::rc::Rc;

use soundstep_calculi::mungo::syntax::*;

use super::purge::{Purge, Target};
use super::rewrite::{blocks, types_mut, with_block};

/// The program, with `change` applied to the statements of each block, innermost first.
fn with_blocks(program: &Program, mut change: impl FnMut(&mut Vec<Expr>) -> bool) -> Program {
    let mut program = program.clone();
    for method in program.classes.iter_mut().flat_map(|class| &mut Rc::make_mut(class).methods) {
        let mut next = blocks(&method.body).len();
        while let Some(number) = next.checked_sub(1) {
            let mut statements: Vec<_> = blocks(&method.body)[number].statements().cloned().collect();
            if change(&mut statements) {
                method.body = with_block(&method.body, number, statements);
            }
            next = number;
        }
    }
    program
}

/// The program without each `f = new C` that its block does not go on to use, if it has any. A call
/// that is removed leaves its arguments behind in this way, and they are unfinished.
pub(super) fn without_unused(program: &Program) -> Option<Program> {
    let mut any = false;
    let swept = with_blocks(program, |statements| {
        let (mut used, count) = (HashSet::new(), statements.len());
        statements.reverse();
        statements.retain(|statement| match statement.kind() {
            Kind::Assign(field, value) if matches!(value.kind(), Kind::New(_)) => {
                used.remove(&Ref::Field(*field))
            }
            _ => {
                statement.visit(&mut |part| part.kind().references(|name| _ = used.insert(name)));
                true
            }
        });
        statements.reverse();
        any |= statements.len() < count;
        statements.len() < count
    });
    any.then_some(swept)
}

/// The program with the class `into` wherever it had `from`.
pub(super) fn with_one_class(program: &Program, from: ClassName, into: ClassName) -> Option<Program> {
    let mut program = with_blocks(program, |statements| {
        let creates = |it: &&mut Expr| matches!(it.kind(), Kind::New(class) if *class == from);
        statements.iter_mut().filter(creates).map(|it| *it = Kind::New(into).into()).count() > 0
    });
    for class in program.classes.iter_mut().map(Rc::make_mut) {
        for field in class.fields.iter_mut().filter(|field| field.sort == Sort::Class(from)) {
            field.sort = Sort::Class(into);
        }
        for ty in class.methods.iter_mut().flat_map(types_mut) {
            if let TypeExpr::Object(class, _) = ty
                && *class == from
            {
                *class = into;
            }
        }
    }
    Purge { target: Target::Class(from), arm: 0 }.apply(&program)
}
