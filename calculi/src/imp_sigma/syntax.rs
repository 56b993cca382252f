//! Programs as they are written, with the derived forms still in them.

use std::sync::Arc;

use soundstep_harness::Span;
use soundstep_harness::text::{Names, Symbol};

/// The name of a variable.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Name(pub Symbol);

/// The name of a component.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(pub Symbol);

impl Label {
    /// Where a procedure keeps its argument.
    pub const ARG: Self = Self(Symbol(0));
    /// The method that runs a procedure's body.
    pub const VAL: Self = Self(Symbol(1));

    /// The table that every program's names start from: it spells [`ARG`](Self::ARG) and [`VAL`](Self::VAL).
    pub fn reserved() -> Names {
        ["arg", "val"].into_iter().collect()
    }
}

/// A term, with the spelling of its names.
#[derive(Debug, Clone)]
pub struct Program {
    /// Extends [`Label::reserved`].
    pub names: Arc<Names>,
    /// The whole term.
    pub term: Term,
}

/// A term and its place.
#[derive(Debug, Clone)]
pub struct Term {
    /// What it is.
    pub form: Form,
    /// Where it is.
    pub span: Span,
}

/// The forms of a term.
#[derive(Debug, Clone)]
pub enum Form {
    /// `x`
    Variable(Name),
    /// `3`, `3.0` or `true`
    Constant(Constant),
    /// `[l = sigma(x) b, m = c]`
    Object(Vec<Member>),
    /// `a.l`
    Select(Box<Term>, Label),
    /// `a.l <= sigma(x) b`, or with a field for its member, `a.l := b`
    Update(Box<Term>, Box<Member>),
    /// `clone(a)`
    Clone(Box<Term>),
    /// A run of `let x = a in` and `a;`, and then a term. It is a list so that a long run does not nest.
    Block(Vec<Statement>, Box<Term>),
    /// `fun(x) b`
    Fun(Name, Box<Term>),
    /// `x := a`
    Assign(Name, Box<Term>),
    /// `b(a)`
    Call(Box<Term>, Box<Term>),
    /// `(a : A)`
    Ascribe(Box<Term>, Box<WrittenType>),
    /// `a + b`, `a - b`, `a * b` or `a < b`
    Binary(Operator, Box<Term>, Box<Term>),
    /// `sqrt(a)`
    Sqrt(Box<Term>),
    /// `if a then b else c`
    If(Box<[Term; 3]>),
}

/// A method `l = sigma(x) b`, or a field `l = b`.
#[derive(Debug, Clone)]
pub struct Member {
    /// Its label.
    pub label: Label,
    /// Its self parameter. A field has none.
    pub this: Option<Name>,
    /// Its body.
    pub body: Term,
}

/// `let x = a in`, or `a;`.
#[derive(Debug, Clone)]
pub struct Statement {
    /// The variable that it binds, if any.
    pub name: Option<Name>,
    /// The term that it runs.
    pub term: Term,
}

/// A primitive value.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Constant {
    /// A 64-bit integer.
    Int(i64),
    /// An IEEE double.
    Real(f64),
    /// A truth value.
    Bool(bool),
}

/// An operator on two numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `<`
    Less,
}

impl Operator {
    /// Its spelling.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Less => "<",
        }
    }
}

/// A type in an ascription. `A -> B` is read as `[arg: A, val: B]`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum WrittenType {
    /// `Int`
    Int,
    /// `Real`
    Real,
    /// `Bool`
    Bool,
    /// `[l: B, m: C]`, with distinct labels.
    Object(Vec<(Label, WrittenType)>),
}

impl From<Form> for Term {
    fn from(form: Form) -> Self {
        Self { form, span: Span::NONE }
    }
}

impl Term {
    /// The terms just inside this one, from left to right.
    pub fn children_mut(&mut self) -> Vec<&mut Term> {
        match &mut self.form {
            Form::Variable(_) | Form::Constant(_) => Vec::new(),
            Form::Object(members) => members.iter_mut().map(|member| &mut member.body).collect(),
            Form::Select(a, _)
            | Form::Clone(a)
            | Form::Fun(_, a)
            | Form::Assign(_, a)
            | Form::Ascribe(a, _)
            | Form::Sqrt(a) => vec![a],
            Form::Update(a, member) => vec![a, &mut member.body],
            Form::Block(statements, last) => {
                statements.iter_mut().map(|statement| &mut statement.term).chain([&mut **last]).collect()
            }
            Form::Call(a, b) | Form::Binary(_, a, b) => vec![a, b],
            Form::If(parts) => parts.iter_mut().collect(),
        }
    }
}
