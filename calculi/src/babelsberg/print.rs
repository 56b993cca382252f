//! Programs as source text.

use std::fmt::{self, Display, Formatter};

use soundstep_harness::text::Names;

use super::Location;
use super::syntax::*;

/// Past this depth, blocks are indented no further, so that text grows in step with the program.
const DEEPEST_INDENT: usize = 16;

/// A piece of syntax with the names that it uses, for printing.
pub struct Named<'a, T: ?Sized>(pub &'a Names, pub &'a T);

impl Display for Program {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        sequence(f, &self.names, &self.statements, 0)
    }
}

fn sequence(f: &mut Formatter<'_>, names: &Names, statements: &[Statement], depth: usize) -> fmt::Result {
    for (index, next) in statements.iter().enumerate() {
        indent(f, depth)?;
        statement(f, names, next, depth)?;
        f.write_str(if index + 1 < statements.len() { ";\n" } else { "\n" })?;
    }
    Ok(())
}

fn indent(f: &mut Formatter<'_>, depth: usize) -> fmt::Result {
    write!(f, "{:1$}", "", 2 * depth.min(DEEPEST_INDENT))
}

fn statement(f: &mut Formatter<'_>, names: &Names, this: &Statement, depth: usize) -> fmt::Result {
    match &this.form {
        Form::Skip => f.write_str("skip"),
        Form::Assign(target, value) => write!(f, "{} := {}", Named(names, target), Named(names, value)),
        Form::New(target, fields) => {
            write!(f, "{} := new {{", Named(names, target))?;
            for (index, (label, value)) in fields.iter().enumerate() {
                let comma = if index == 0 { "" } else { ", " };
                write!(f, "{comma}{}: {}", names.text(label.0), Named(names, value))?;
            }
            f.write_str("}")
        }
        Form::Constrain(duration, conjuncts) => {
            f.write_str(if *duration == Duration::Once { "once" } else { "always" })?;
            for (index, conjunct) in conjuncts.iter().enumerate() {
                match (index, conjunct.priority) {
                    (0, Priority::Required) => write!(f, " {}", Named(names, &conjunct.expr))?,
                    (0, _) => write!(f, " {}", Named(names, conjunct))?,
                    _ => write!(f, " and {}", Named(names, conjunct))?,
                }
            }
            Ok(())
        }
        Form::Block(statements) => {
            f.write_str("{\n")?;
            sequence(f, names, statements, depth + 1)?;
            indent(f, depth)?;
            f.write_str("}")
        }
        Form::If(condition, branches) => {
            write!(f, "if {} then ", Named(names, condition))?;
            statement(f, names, &branches[0], depth)?;
            f.write_str(" else ")?;
            statement(f, names, &branches[1], depth)
        }
        Form::While(condition, body) => {
            write!(f, "while {} do ", Named(names, condition))?;
            statement(f, names, body, depth)
        }
    }
}

/// Prints `this`, in brackets if it binds less tightly than `level`.
fn expr(f: &mut Formatter<'_>, names: &Names, this: &Expr, level: u8) -> fmt::Result {
    match this {
        Expr::Constant(value, _) => value.fmt(f),
        Expr::Read(lvalue) => Named(names, lvalue).fmt(f),
        Expr::Identity(identity) => Named(names, &**identity).fmt(f),
        Expr::Binary(operator, operands, _) => {
            let (spelling, binding) = operator.notation();
            let (open, close) = if binding < level { ("(", ")") } else { ("", "") };
            f.write_str(open)?;
            expr(f, names, &operands[0], binding + u8::from(binding == COMPARISON))?;
            write!(f, " {spelling} ")?;
            expr(f, names, &operands[1], binding + 1)?;
            f.write_str(close)
        }
    }
}

impl Display for Named<'_, Statement> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        statement(f, self.0, self.1, 0)
    }
}

impl Display for Named<'_, Conjunct> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.1.priority.keyword(), Named(self.0, &self.1.expr))
    }
}

impl Display for Named<'_, Expr> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        expr(f, self.0, self.1, 0)
    }
}

impl Display for Named<'_, Identity> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{} == {}", Named(self.0, &self.1.0), Named(self.0, &self.1.1))
    }
}

impl Display for Named<'_, LValue> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.text(self.1.root.0))?;
        self.1.labels.iter().try_for_each(|label| write!(f, ".{}", self.0.text(label.0)))
    }
}

impl Display for Named<'_, Location> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.1 {
            Location::Variable(variable) => f.write_str(self.0.text(variable.0)),
            Location::Field(object, label) => write!(f, "{object}.{}", self.0.text(label.0)),
        }
    }
}
