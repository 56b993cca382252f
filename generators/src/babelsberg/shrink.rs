//! Programs that are each a little simpler than a given one.

use std::iter::{empty, once};

use soundstep_calculi::babelsberg::Value;
use soundstep_calculi::babelsberg::syntax::*;

use super::tidy::each_lvalue;

type Candidates<'a, T> = Box<dyn Iterator<Item = T> + 'a>;

/// Boldest first.
pub fn program(program: &Program) -> impl Iterator<Item = Program> {
    let candidates = sequence(&program.statements).chain(merged(&program.statements));
    candidates.map(|statements| Program { names: program.names.clone(), statements })
}

/// The list without some run of its items, long runs first, down to a length of `least`.
fn shorter<T: Clone>(items: &[T], least: usize) -> impl Iterator<Item = Vec<T>> {
    let longest = items.len().saturating_sub(least).min(items.len().div_ceil(2));
    let runs = std::iter::successors(Some(longest), |run| Some(run / 2)).take_while(|&run| run > 0);
    runs.flat_map(move |run| {
        let starts = (0..=items.len() - run).rev().step_by(run);
        starts.map(move |start| [&items[..start], &items[start + run..]].concat())
    })
}

/// The list with one item made simpler.
fn each<'a, T: Clone>(
    items: &'a [T],
    simpler: impl Fn(&'a T) -> Candidates<'a, T> + 'a,
) -> impl Iterator<Item = Vec<T>> {
    items.iter().enumerate().flat_map(move |(index, item)| {
        simpler(item).map(move |item| [&items[..index], &[item], &items[index + 1..]].concat())
    })
}

fn sequence(statements: &[Statement]) -> Candidates<'_, Vec<Statement>> {
    let spliced = statements.iter().enumerate().filter_map(|(index, statement)| match &statement.form {
        Form::Block(inner) => Some([&statements[..index], inner, &statements[index + 1..]].concat()),
        _ => None,
    });
    Box::new(shorter(statements, 1).chain(spliced).chain(each(statements, statement)))
}

fn statement(statement: &Statement) -> Candidates<'_, Statement> {
    let forms: Candidates<'_, Form> = match &statement.form {
        Form::Skip => Box::new(empty()),
        Form::Assign(target, value) => Box::new(
            (lvalue(target).map(|target| Form::Assign(target, value.clone())))
                .chain(expr(value).map(|value| Form::Assign(target.clone(), value))),
        ),
        Form::New(target, fields) => {
            let simpler = each(fields, |(label, value)| Box::new(expr(value).map(|value| (*label, value))));
            Box::new(
                once(Form::Assign(target.clone(), Value::integer(0).into()))
                    .chain(lvalue(target).map(|target| Form::New(target, fields.clone())))
                    .chain(shorter(fields, 0).chain(simpler).map(|fields| Form::New(target.clone(), fields))),
            )
        }
        Form::Constrain(duration, conjuncts) => {
            let simpler = shorter(conjuncts, 1).chain(each(conjuncts, conjunct));
            Box::new(simpler.map(|conjuncts| Form::Constrain(*duration, conjuncts)))
        }
        Form::Block(statements) => Box::new(sequence(statements).map(Form::Block)),
        Form::If(condition, branches) => {
            let simpler = each(&branches[..], self::statement).filter_map(|both| both.try_into().ok());
            Box::new(
                (branches.iter().map(|branch| branch.form.clone()))
                    .chain(expr(condition).map(|condition| Form::If(condition, branches.clone())))
                    .chain(simpler.map(|branches| Form::If(condition.clone(), branches))),
            )
        }
        Form::While(condition, body) => Box::new(
            (1..=3)
                .map(|turns| Form::Block(vec![(**body).clone(); turns]))
                .chain(expr(condition).map(|condition| Form::While(condition, body.clone())))
                .chain(self::statement(body).map(|body| Form::While(condition.clone(), Box::new(body)))),
        ),
    };
    Box::new(forms.map(Statement::from))
}

fn conjunct(conjunct: &Conjunct) -> Candidates<'_, Conjunct> {
    let Conjunct { priority, expr: whole } = conjunct;
    let required = (*priority != Priority::Required)
        .then(|| Conjunct { priority: Priority::Required, expr: whole.clone() });
    Box::new(required.into_iter().chain(expr(whole).map(|expr| Conjunct { priority: *priority, expr })))
}

fn expr(whole: &Expr) -> Candidates<'_, Expr> {
    let plain = [Value::integer(0), Value::integer(1), Value::Boolean(true)];
    let constants =
        plain.into_iter().take_while(move |it| !matches!(whole, Expr::Constant(own, _) if own == it));
    let parts: Candidates<'_, Expr> = match whole {
        Expr::Constant(..) => Box::new(empty()),
        Expr::Read(read) => Box::new(lvalue(read).map(Expr::Read)),
        Expr::Identity(identity) => {
            let left = lvalue(&identity.0).map(|left| Identity(left, identity.1.clone()));
            let right = lvalue(&identity.1).map(|right| Identity(identity.0.clone(), right));
            Box::new(left.chain(right).map(|identity| Expr::Identity(Box::new(identity))))
        }
        Expr::Binary(operator, operands, span) => {
            let simpler = each(&operands[..], expr).filter_map(|both| both.try_into().ok());
            Box::new(operands.iter().cloned().chain(simpler.map(|both| Expr::Binary(*operator, both, *span))))
        }
    };
    Box::new(constants.map(Expr::from).chain(parts))
}

/// The l-value without one of its labels.
fn lvalue(whole: &LValue) -> impl Iterator<Item = LValue> {
    (0..whole.labels.len()).rev().map(|index| {
        let mut shorter = whole.clone();
        shorter.labels.remove(index);
        shorter
    })
}

/// The program without one assignment to a variable, whose uses take another l-value in its place.
fn merged(statements: &[Statement]) -> impl Iterator<Item = Vec<Statement>> {
    let assigned = |statement: &Statement| match &statement.form {
        Form::Assign(target, _) | Form::New(target, _) if target.labels.is_empty() => Some(target.root),
        _ => None,
    };
    let gone =
        statements.iter().enumerate().skip(1).filter_map(move |(index, it)| Some((index, assigned(it)?)));
    gone.flat_map(move |(index, variable)| {
        let copied = match &statements[index].form {
            Form::Assign(_, Expr::Read(source)) => Some(source.clone()),
            _ => None,
        };
        let earlier = statements[..index].iter().filter_map(assigned).take(8).map(LValue::from);
        copied.into_iter().chain(earlier).map(move |stand_in| {
            let mut rest = statements[index + 1..].to_vec();
            each_lvalue(&mut rest, &mut |lvalue| {
                if lvalue.root == variable {
                    lvalue.root = stand_in.root;
                    lvalue.labels.insert_from_slice(0, &stand_in.labels);
                }
            });
            [&statements[..index], &rest].concat()
        })
    })
}
