//! Names for a minimised program.

use std::sync::Arc;

use soundstep_calculi::babelsberg::syntax::*;
use soundstep_harness::text::{Names, Symbol};

use super::VARIABLES;

/// The program with its variables named a, b, c… in order of first use. Labels keep their names.
pub fn renamed(program: &Program) -> Program {
    let (mut names, mut statements): (Names, _) = ((*program.names).clone(), program.statements.clone());
    let (mut renaming, mut count) = (vec![None::<Symbol>; names.count()], 0);
    each_lvalue(&mut statements, &mut |lvalue| {
        let Some(new) = renaming.get_mut(lvalue.root.0.index()) else { return };
        lvalue.root.0 = *new.get_or_insert_with(|| {
            count += 1;
            names.intern(
                &VARIABLES.get(count - 1).map_or_else(|| format!("v{count}"), |&name| name.to_owned()),
            )
        });
    });
    Program { names: Arc::new(names), statements }
}

/// Visits every l-value, from left to right.
pub fn each_lvalue(statements: &mut [Statement], visit: &mut dyn FnMut(&mut LValue)) {
    for statement in statements {
        match &mut statement.form {
            Form::Skip => {}
            Form::Assign(target, value) => {
                visit(target);
                in_expr(value, visit);
            }
            Form::New(target, fields) => {
                visit(target);
                fields.iter_mut().for_each(|(_, value)| in_expr(value, visit));
            }
            Form::Constrain(_, conjuncts) => conjuncts.iter_mut().for_each(|it| in_expr(&mut it.expr, visit)),
            Form::Block(inner) => each_lvalue(inner, visit),
            Form::If(condition, branches) => {
                in_expr(condition, visit);
                each_lvalue(&mut branches[..], visit);
            }
            Form::While(condition, body) => {
                in_expr(condition, visit);
                each_lvalue(std::slice::from_mut(body), visit);
            }
        }
    }
}

fn in_expr(expr: &mut Expr, visit: &mut dyn FnMut(&mut LValue)) {
    match expr {
        Expr::Constant(..) => {}
        Expr::Read(lvalue) => visit(lvalue),
        Expr::Binary(_, operands, _) => operands.iter_mut().for_each(|operand| in_expr(operand, visit)),
        Expr::Identity(identity) => {
            visit(&mut identity.0);
            visit(&mut identity.1);
        }
    }
}
