//! The terms of section 2.1, with primitives and ascriptions: what is left once the derived forms are gone.

use std::fmt::{self, Write};
use std::sync::Arc;

use soundstep_harness::Span;
use soundstep_harness::text::Names;

use super::printer::{Excerpt, bracketed};
use super::syntax::{Constant, Label, Name, Operator};
use super::types::Type;

/// A variable, renamed apart from every other. One that is bound further in has a larger number.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variable(pub(super) u32);

impl Variable {
    /// Its number, for indexing a table.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A term of one [`Kernel`]. The terms inside it have the numbers just below its own.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct TermId(pub(super) u32);

impl TermId {
    /// Its number, for indexing a table.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// `ς(x)b`
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Method {
    /// The self parameter.
    pub this: Variable,
    /// The body.
    pub body: TermId,
}

/// The methods of one object literal. [`Kernel::methods`] lists them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Methods(pub(super) u32, pub(super) u32);

/// The forms of a term.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Term {
    /// `x`
    Variable(Variable),
    /// `[l = ς(x)b, …]`
    Object(Methods),
    /// `a.l`
    Select(TermId, Label),
    /// `a.l ⇐ ς(x)b`
    Update(TermId, Label, Method),
    /// `clone(a)`
    Clone(TermId),
    /// `let x = a in b`
    Let(Variable, TermId, TermId),
    /// `3`, `3.0` or `true`
    Constant(Constant),
    /// `(a : A)`
    Ascribe(TermId, Type),
    /// `a + b`, `a - b`, `a * b` or `a < b`
    Binary(Operator, TermId, TermId),
    /// `sqrt(a)`
    Sqrt(TermId),
    /// `if a then b else c`
    If(TermId, TermId, TermId),
}

/// What is known of the place that binds a variable.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Binder {
    /// Its name in the source. A derived form's fresh variable has none.
    pub name: Option<Name>,
    /// Whether an enclosing binder has the same name in the source.
    pub repeats: bool,
    /// The first term in its scope.
    pub scope: TermId,
}

/// A closed term, held in tables so that no depth of `let` can overflow the stack.
#[derive(Debug, Clone)]
pub struct Kernel {
    pub(super) names: Arc<Names>,
    pub(super) terms: Vec<(Term, Span)>,
    pub(super) methods: Vec<(Label, Method)>,
    pub(super) binders: Vec<Binder>,
}

impl Kernel {
    /// The whole term.
    pub fn root(&self) -> TermId {
        TermId(self.terms.len() as u32 - 1)
    }

    /// The form of a term.
    #[inline]
    pub fn term(&self, term: TermId) -> Term {
        self.terms[term.index()].0
    }

    /// The place of a term, or of the derived form that it comes from.
    #[inline]
    pub fn span(&self, term: TermId) -> Span {
        self.terms[term.index()].1
    }

    /// The methods of an object literal, in order of label.
    #[inline]
    pub fn methods(&self, Methods(first, end): Methods) -> &[(Label, Method)] {
        &self.methods[first as usize..end as usize]
    }

    /// How many variables there are.
    pub fn variables(&self) -> usize {
        self.binders.len()
    }

    /// Each use in a method's body of its self parameter, or of a variable from outside it.
    pub fn uses(&self, method: Method) -> impl Iterator<Item = Variable> {
        let body = self.binders[method.this.index()].scope.index()..=method.body.index();
        self.terms[body].iter().filter_map(move |(term, _)| match *term {
            Term::Variable(x) if x <= method.this => Some(x),
            _ => None,
        })
    }

    /// The spelling of the program's names.
    pub fn names(&self) -> &Names {
        &self.names
    }

    /// The spelling of a label.
    pub fn label(&self, label: Label) -> &str {
        self.names.text(label.0)
    }

    /// A variable's name in the source. A derived form's fresh variable has none.
    pub fn source_name(&self, x: Variable) -> Option<&str> {
        self.binders[x.index()].name.map(|name| self.names.text(name.0))
    }

    /// The spelling of a variable. A `'` marks one that is fresh or was renamed.
    pub fn variable(&self, x: Variable) -> String {
        match self.binders[x.index()] {
            Binder { name: Some(name), repeats: false, .. } => self.names.text(name.0).to_owned(),
            Binder { name, .. } => format!("{}'{}", name.map_or("y", |name| self.names.text(name.0)), x.0),
        }
    }

    /// A term as text, cut short if it is long.
    pub fn show(&self, term: TermId) -> String {
        Excerpt::of(|out| self.write(out, term, 0))
    }

    /// A method as text, cut short if it is long.
    pub fn show_method(&self, method: Method) -> String {
        Excerpt::of(|out| self.write_method(out, method, 0))
    }

    fn write_method(&self, out: &mut Excerpt, method: Method, depth: usize) -> fmt::Result {
        write!(out, "ς({}) ", self.variable(method.this))?;
        self.write(out, method.body, depth)
    }

    fn write(&self, out: &mut Excerpt, term: TermId, depth: usize) -> fmt::Result {
        if depth > 40 {
            return out.write_char('…');
        }
        let between = |out: &mut Excerpt, before: &str, term, after: &str| {
            out.write_str(before)?;
            self.write(out, term, depth + 1)?;
            out.write_str(after)
        };
        let operand = |out: &mut Excerpt, term| match self.term(term) {
            Term::Update(..) | Term::Let(..) | Term::Binary(..) | Term::If(..) => {
                between(out, "(", term, ")")
            }
            _ => between(out, "", term, ""),
        };
        match self.term(term) {
            Term::Variable(x) => out.write_str(&self.variable(x)),
            Term::Object(methods) => bracketed(out, self.methods(methods), |out, &(label, method)| {
                write!(out, "{} = ", self.label(label))?;
                self.write_method(out, method, depth + 1)
            }),
            Term::Select(a, label) => operand(out, a).and_then(|()| write!(out, ".{}", self.label(label))),
            Term::Update(a, label, method) => {
                operand(out, a)?;
                write!(out, ".{} ⇐ ", self.label(label))?;
                self.write_method(out, method, depth + 1)
            }
            Term::Clone(a) => between(out, "clone(", a, ")"),
            Term::Let(x, a, b) => {
                between(out, &format!("let {} = ", self.variable(x)), a, " in ")?;
                between(out, "", b, "")
            }
            Term::Constant(constant) => write!(out, "{constant}"),
            Term::Ascribe(a, _) => between(out, "(", a, " : …)"),
            Term::Binary(operator, a, b) => {
                operand(out, a)?;
                write!(out, " {} ", operator.symbol())?;
                operand(out, b)
            }
            Term::Sqrt(a) => between(out, "sqrt(", a, ")"),
            Term::If(a, b, c) => {
                between(out, "if ", a, " then ")?;
                between(out, "", b, " else ")?;
                between(out, "", c, "")
            }
        }
    }
}
