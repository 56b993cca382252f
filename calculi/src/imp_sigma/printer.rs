//! Writes programs as text that the parser reads back.

use std::fmt::{self, Display, Formatter};

use soundstep_harness::text::Names;

use super::syntax::{Constant, Form, Label, Member, Operator, Program, Statement, Term, WrittenType};

/// How tightly a form binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    /// It would swallow a `;` that followed.
    Open,
    Expr,
    Sum,
    Product,
    Post,
}

fn level(form: &Form) -> Level {
    match form {
        Form::Block(..) | Form::Fun(..) => Level::Open,
        Form::Update(_, member) if member.this.is_some() => Level::Open,
        Form::Update(..) | Form::Assign(..) | Form::If(_) | Form::Binary(Operator::Less, ..) => Level::Expr,
        Form::Binary(Operator::Add | Operator::Subtract, ..) => Level::Sum,
        Form::Binary(Operator::Multiply, ..) => Level::Product,
        _ => Level::Post,
    }
}

impl Display for Constant {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(int) => write!(f, "{int}"),
            Self::Real(real) if real.fract() == 0.0 => write!(f, "{real}.0"),
            Self::Real(real) => write!(f, "{real}"),
            Self::Bool(truth) => write!(f, "{truth}"),
        }
    }
}

impl Display for Program {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut rest = &self.term;
        while let Form::Block(statements, last) = &rest.form {
            statements.iter().try_for_each(|statement| writeln!(f, "{}", Shown(&self.names, statement)))?;
            rest = last;
        }
        writeln!(f, "{}", Shown(&self.names, (rest, Level::Open)))
    }
}

/// A piece of syntax, with the names that spell it.
struct Shown<'a, T>(&'a Names, T);

impl Display for Shown<'_, &Statement> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self(names, Statement { name, term }) = *self;
        match name {
            Some(x) => write!(f, "let {} = {} in", names.text(x.0), Shown(names, (term, Level::Open))),
            None => write!(f, "{};", Shown(names, (term, Level::Expr))),
        }
    }
}

impl Display for Shown<'_, &Member> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self(names, Member { this, body, .. }) = *self;
        if let Some(x) = this {
            write!(f, "sigma({}) ", names.text(x.0))?;
        }
        Shown(names, (body, Level::Open)).fmt(f)
    }
}

impl Display for Shown<'_, (&Term, Level)> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self(names, (term, least)) = *self;
        let at = |level, term| Shown(names, (term, level));
        let (open, expr, post) =
            (|term| at(Level::Open, term), |term| at(Level::Expr, term), |term| at(Level::Post, term));
        if level(&term.form) < least {
            return write!(f, "({})", open(term));
        }
        match &term.form {
            Form::Variable(x) => f.write_str(names.text(x.0)),
            Form::Constant(constant) => constant.fmt(f),
            Form::Object(members) => bracketed(f, members, |f, member| {
                write!(f, "{} = {}", names.text(member.label.0), Shown(names, member))
            }),
            Form::Select(a, label) => write!(f, "{}.{}", post(a), names.text(label.0)),
            Form::Update(a, member) => {
                write!(f, "{}.{}", post(a), names.text(member.label.0))?;
                match member.this {
                    Some(_) => write!(f, " <= {}", Shown(names, &**member)),
                    None => write!(f, " := {}", expr(&member.body)),
                }
            }
            Form::Clone(a) => write!(f, "clone({})", open(a)),
            Form::Block(statements, last) => {
                statements.iter().try_for_each(|statement| write!(f, "{} ", Shown(names, statement)))?;
                open(last).fmt(f)
            }
            Form::Fun(x, b) => write!(f, "fun({}) {}", names.text(x.0), open(b)),
            Form::Assign(x, a) => write!(f, "{} := {}", names.text(x.0), expr(a)),
            Form::Call(b, a) => write!(f, "{}({})", post(b), open(a)),
            Form::Ascribe(a, written) => write!(f, "({} : {})", open(a), Shown(names, &**written)),
            Form::Binary(operator, a, b) => {
                let (left, right) = match operator {
                    Operator::Less => (Level::Sum, Level::Sum),
                    Operator::Add | Operator::Subtract => (Level::Sum, Level::Product),
                    Operator::Multiply => (Level::Product, Level::Post),
                };
                write!(f, "{} {} {}", at(left, a), operator.symbol(), at(right, b))
            }
            Form::Sqrt(a) => write!(f, "sqrt({})", open(a)),
            Form::If(parts) => {
                write!(f, "if {} then {} else {}", expr(&parts[0]), expr(&parts[1]), expr(&parts[2]))
            }
        }
    }
}

fn arrow(written: &WrittenType) -> Option<(&WrittenType, &WrittenType)> {
    match written {
        WrittenType::Object(components) => match &components[..] {
            [(Label::ARG, from), (Label::VAL, to)] => Some((from, to)),
            _ => None,
        },
        _ => None,
    }
}

impl Display for Shown<'_, &WrittenType> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self(names, written) = *self;
        match (written, arrow(written)) {
            (_, Some((from, to))) if arrow(from).is_some() => {
                write!(f, "({}) -> {}", Shown(names, from), Shown(names, to))
            }
            (_, Some((from, to))) => write!(f, "{} -> {}", Shown(names, from), Shown(names, to)),
            (WrittenType::Int, _) => f.write_str("Int"),
            (WrittenType::Real, _) => f.write_str("Real"),
            (WrittenType::Bool, _) => f.write_str("Bool"),
            (WrittenType::Object(components), _) => bracketed(f, components, |f, (label, component)| {
                write!(f, "{}: {}", names.text(label.0), Shown(names, component))
            }),
        }
    }
}

/// Writes `[item, item]`.
pub(super) fn bracketed<W: fmt::Write, T>(
    out: &mut W,
    items: impl IntoIterator<Item = T>,
    mut write: impl FnMut(&mut W, T) -> fmt::Result,
) -> fmt::Result {
    out.write_char('[')?;
    for (index, item) in items.into_iter().enumerate() {
        out.write_str(if index > 0 { ", " } else { "" })?;
        write(out, item)?;
    }
    out.write_char(']')
}

/// Text that refuses to grow past a few lines. Written out, a type can be exponentially larger than its program.
pub(super) struct Excerpt(String);

impl Excerpt {
    const BYTES: usize = 300;

    /// What `write` writes, or its beginning.
    pub(super) fn of(write: impl FnOnce(&mut Self) -> fmt::Result) -> String {
        let mut excerpt = Self(String::new());
        if write(&mut excerpt).is_err() {
            excerpt.0.push('…');
        }
        excerpt.0
    }
}

impl fmt::Write for Excerpt {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for next in text.chars() {
            if self.0.len() >= Self::BYTES {
                return Err(fmt::Error);
            }
            self.0.push(next);
        }
        Ok(())
    }
}
