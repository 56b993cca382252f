//! Changes to every method at once, for shrinking.

use std::collections::HashSet;
use std::rc::Rc;

use soundstep_calculi::mungo::syntax::*;

use super::purge::{Purge, Target};
use super::rewrite::{blocks, types_mut, with_block};

/// Applies `change` to the statements of each block of `body`, innermost first. Says whether any changed.
fn change_blocks(body: &mut Expr, change: impl Fn(&mut Vec<Expr>) -> bool) -> bool {
    let mut any = false;
    for number in (0..blocks(body).len()).rev() {
        let mut statements: Vec<_> = blocks(body)[number].statements().cloned().collect();
        if change(&mut statements) {
            (*body, any) = (with_block(body, number, statements), true);
        }
    }
    any
}

fn size(body: &Expr) -> usize {
    let mut size = 0;
    body.visit(&mut |part| part.kind().references(|_| size += 1));
    size
}

/// `program` without each `f = new C` that its block does not go on to use, in the methods that have
/// lost something since `original`. A call that is removed leaves its arguments behind, unfinished.
pub(super) fn without_unused(original: &Program, mut program: Program) -> Option<Program> {
    let mut any = false;
    for class in program.classes.iter_mut().map(Rc::make_mut) {
        let before = original.classes.iter().find(|it| it.name == class.name)?;
        let has_lost = |method: &&mut Method| {
            before.methods.iter().any(|it| it.name == method.name && size(&it.body) > size(&method.body))
        };
        class
            .methods
            .iter_mut()
            .filter(has_lost)
            .for_each(|method| any |= change_blocks(&mut method.body, drop_unused));
    }
    any.then_some(program)
}

fn drop_unused(statements: &mut Vec<Expr>) -> bool {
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
    statements.len() < count
}

/// The program with the class `into` wherever it had `from`.
pub(super) fn with_one_class(program: &Program, from: ClassName, into: ClassName) -> Option<Program> {
    let recreate = |statements: &mut Vec<Expr>| {
        let creates = |it: &&mut Expr| matches!(it.kind(), Kind::New(class) if *class == from);
        let found: Vec<_> = statements.iter_mut().filter(creates).collect();
        let any = !found.is_empty();
        found.into_iter().for_each(|it| *it = Kind::New(into).into());
        any
    };
    let mut program = program.clone();
    for class in program.classes.iter_mut().map(Rc::make_mut) {
        class.methods.iter_mut().for_each(|method| _ = change_blocks(&mut method.body, recreate));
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
