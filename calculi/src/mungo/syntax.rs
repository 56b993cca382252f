//! The syntax of Figures 2.1 and 2.2, with the integers, strings and I/O of `mungob`.

use std::rc::Rc;
use std::sync::Arc;

use soundstep_harness::Span;
use soundstep_harness::text::{Names, Symbol};

use super::constant::{Base, Constant, Operator};

macro_rules! names {
    ($($(#[$doc:meta])+ $name:ident;)+) => {$(
        $(#[$doc])+
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub Symbol);
    )+};
}

names! {
    /// The name of a class.
    ClassName;
    /// The name of a field.
    FieldName;
    /// The name of a method.
    MethodName;
    /// The name of a parameter.
    ParamName;
    /// The label of a loop.
    Label;
    /// A variable that `rec` binds.
    UsageVar;
}

/// A set of classes.
#[derive(Clone)]
pub struct Program {
    /// The spelling of every name.
    pub names: Arc<Names>,
    /// The classes, in the order written.
    pub classes: Vec<Rc<Class>>,
    /// Where a run starts, if not in `main`.
    pub start: Option<Rc<Start>>,
}

/// `state object.m(v, v)`: a configuration whose term is the body of m. No object is in two places.
#[derive(Clone)]
pub struct Start {
    /// The active object.
    pub object: Given,
    /// m.
    pub method: MethodName,
    /// The values of x₁ and x₂.
    pub params: [Held; 2],
}

/// `C[usage] { f = v, … }`: an object of a starting configuration. Its other fields are as in a new one.
#[derive(Clone)]
pub struct Given {
    /// C.
    pub class: ClassName,
    /// Its usage.
    pub usage: Usage,
    /// The fields that are listed.
    pub fields: Vec<(FieldName, Held)>,
    /// Its place.
    pub span: Span,
}

/// A value of a starting configuration.
#[derive(Clone)]
pub enum Held {
    /// A base value.
    Constant(Constant),
    /// An object.
    Object(Given),
}

/// `class C [usage] { fields and methods }`.
#[derive(Clone)]
pub struct Class {
    /// Its name.
    pub name: ClassName,
    /// Where its name is.
    pub span: Span,
    /// The protocol of a new object.
    pub usage: Usage,
    /// Its fields.
    pub fields: Vec<Field>,
    /// Its methods.
    pub methods: Vec<Method>,
}

/// A field's declaration.
#[derive(Clone, Copy)]
pub struct Field {
    /// Its name.
    pub name: FieldName,
    /// Where it is declared.
    pub span: Span,
    /// What it may hold.
    pub sort: Sort,
}

/// What a field may hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    /// Values of a base type.
    Base(Base),
    /// `null`, or an object of the class at any usage.
    Class(ClassName),
}

impl Sort {
    /// The type that such a field starts with.
    pub fn initial(self) -> Base {
        match self {
            Self::Base(base) => base,
            Self::Class(_) => Base::None,
        }
    }
}

/// `t m(t -> t x, t -> t x) { e }`.
#[derive(Clone)]
pub struct Method {
    /// Its name.
    pub name: MethodName,
    /// Where its name is.
    pub span: Span,
    /// The type of its result.
    pub result: TypeExpr,
    /// Its parameters, of which there are always two.
    pub params: [Param; 2],
    /// Its body.
    pub body: Expr,
}

/// `before -> after name`.
#[derive(Clone)]
pub struct Param {
    /// Its name, unless the source leaves the parameter out.
    pub name: Option<ParamName>,
    /// Its type on entry.
    pub before: TypeExpr,
    /// Its type on return.
    pub after: TypeExpr,
}

impl Param {
    /// What a parameter that is left out stands for.
    pub const MISSING: Self =
        Self { name: None, before: TypeExpr::Base(Base::Void), after: TypeExpr::Base(Base::Void) };
}

/// A type as it is written.
#[derive(Clone)]
pub enum TypeExpr {
    /// A base type or ⊥.
    Base(Base),
    /// `C[usage]`.
    Object(ClassName, Usage),
}

/// A usage as it is written, with its place. `u; v` and wider parallels are already expanded.
#[derive(Clone)]
pub struct Usage(Rc<(UsageKind, Span)>);

/// The forms of usage.
#[derive(Clone)]
pub enum UsageKind {
    /// `end`.
    End,
    /// `X`.
    Var(UsageVar),
    /// `rec X.u`.
    Rec(UsageVar, Usage),
    /// `{m; w ...}`.
    Branch(Vec<(MethodName, Usage)>),
    /// `<u, u>`, which only follows a method. The arm for `true` is first.
    Choice([Usage; 2]),
    /// `(u | u).u`.
    Par([Usage; 2], Usage),
}

impl Usage {
    /// The usage of this form at `span`.
    pub fn new(kind: UsageKind, span: Span) -> Self {
        Self(Rc::new((kind, span)))
    }

    /// Its form.
    pub fn kind(&self) -> &UsageKind {
        &self.0.0
    }

    /// Its place.
    pub fn span(&self) -> Span {
        self.0.1
    }
}

impl From<UsageKind> for Usage {
    fn from(kind: UsageKind) -> Self {
        Self::new(kind, Span::NONE)
    }
}

/// Which of a method's two parameters.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Slot {
    /// x₁.
    First,
    /// x₂.
    Second,
}

impl Slot {
    /// Both, in order.
    pub const BOTH: [Self; 2] = [Self::First, Self::Second];
}

/// `r`: a field of the active object, or a parameter.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Ref {
    /// A field.
    Field(FieldName),
    /// A parameter.
    Param(Slot),
}

/// `v`, as the source can spell it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Operand {
    /// A base value.
    Constant(Constant),
    /// A field or a parameter.
    Ref(Ref),
}

impl Operand {
    /// `unit`, which is also what a missing argument stands for.
    pub const UNIT: Self = Self::Constant(Constant::Unit);

    /// The reference, if it is one.
    pub fn reference(&self) -> Option<Ref> {
        match self {
            Self::Constant(_) => None,
            Self::Ref(name) => Some(*name),
        }
    }
}

/// `r.m(v, v)`.
#[derive(Debug, Clone)]
pub struct Call {
    /// `r`.
    pub receiver: Ref,
    /// `m`.
    pub method: MethodName,
    /// The arguments.
    pub args: [Operand; 2],
    /// Its place.
    pub span: Span,
}

impl Call {
    /// The receiver, and each argument that is a reference.
    pub fn references(&self) -> impl Iterator<Item = Ref> {
        std::iter::once(self.receiver).chain(self.args.iter().filter_map(Operand::reference))
    }
}

/// An expression. A sequence nests to the right and may be very long, so walk it with a loop.
#[derive(Clone)]
pub struct Expr(Rc<Node>);

struct Node {
    kind: Kind,
    span: Span,
    unfolded: bool,
}

/// The forms of expression.
#[derive(Clone)]
pub enum Kind {
    /// `v`.
    Value(Operand),
    /// `new C`.
    New(ClassName),
    /// `f = e`.
    Assign(FieldName, Expr),
    /// `r.m(v, v)`.
    Call(Rc<Call>),
    /// `e; e`.
    Seq(Expr, Expr),
    /// `if (r.m(v, v)) {e} else {e}`.
    If(Rc<Call>, [Expr; 2]),
    /// `k: e`.
    Loop(Label, Expr),
    /// `continue k`.
    Continue(Label),
    /// `e OP e`.
    Binary(Operator, [Expr; 2]),
    /// `print(v)`.
    Print(Operand),
    /// `input()`.
    Input,
}

/// Tells one expression from an equal one elsewhere, for as long as both are alive.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct ExprId(usize);

impl Expr {
    /// The expression of this form at `span`.
    pub fn new(kind: Kind, span: Span) -> Self {
        Self(Rc::new(Node { kind, span, unfolded: false }))
    }

    /// The statements in sequence, or `unit` if there are none.
    pub fn sequence(statements: impl IntoIterator<Item = Self, IntoIter: DoubleEndedIterator>) -> Self {
        let joined = statements.into_iter().rev().reduce(|rest, first| {
            let span = first.span().to(rest.span());
            Self::new(Kind::Seq(first, rest), span)
        });
        joined.unwrap_or_else(|| Kind::Value(Operand::UNIT).into())
    }

    /// Its form.
    #[inline]
    pub fn kind(&self) -> &Kind {
        &self.0.kind
    }

    /// Its place.
    pub fn span(&self) -> Span {
        self.0.span
    }

    /// Its identity.
    pub fn id(&self) -> ExprId {
        ExprId(Rc::as_ptr(&self.0).addr())
    }

    /// Whether it is the copy of a loop that unfolding put for a `continue`. No label is free in one.
    pub fn is_copy(&self) -> bool {
        self.0.unfolded
    }

    /// A copy of this loop, to put for a `continue`.
    pub(super) fn copy(&self) -> Self {
        Self(Rc::new(Node { kind: self.kind().clone(), span: self.span(), unfolded: true }))
    }

    /// The statements of a sequence. Any other expression is its own only statement.
    pub fn statements(&self) -> impl Iterator<Item = &Self> {
        let mut next = Some(self);
        std::iter::from_fn(move || {
            let here = next.take()?;
            let Kind::Seq(first, rest) = here.kind() else { return Some(here) };
            next = Some(rest);
            Some(first)
        })
    }

    /// Calls `visit` on every expression in this one, outermost first, except on sequences themselves.
    pub fn visit<'e>(&'e self, visit: &mut impl FnMut(&'e Self)) {
        for statement in self.statements() {
            match statement.kind() {
                Kind::Seq(..) => statement.visit(visit),
                kind => {
                    visit(statement);
                    kind.parts().iter().for_each(|part| part.visit(visit));
                }
            }
        }
    }
}

impl From<Kind> for Expr {
    fn from(kind: Kind) -> Self {
        Self::new(kind, Span::NONE)
    }
}

impl Kind {
    /// The expressions directly inside, for any form but a sequence.
    pub fn parts(&self) -> &[Expr] {
        match self {
            Self::Assign(_, part) | Self::Loop(_, part) => std::slice::from_ref(part),
            Self::If(_, parts) | Self::Binary(_, parts) => parts,
            _ => &[],
        }
    }

    /// [`parts`](Self::parts), to be replaced.
    pub fn parts_mut(&mut self) -> &mut [Expr] {
        match self {
            Self::Assign(_, part) | Self::Loop(_, part) => std::slice::from_mut(part),
            Self::If(_, parts) | Self::Binary(_, parts) => parts,
            _ => &mut [],
        }
    }

    /// Calls `visit` on each reference that this form itself mentions.
    pub fn references(&self, mut visit: impl FnMut(Ref)) {
        match self {
            Self::Value(Operand::Ref(name)) | Self::Print(Operand::Ref(name)) => visit(*name),
            Self::Assign(field, _) => visit(Ref::Field(*field)),
            Self::Call(call) | Self::If(call, _) => call.references().for_each(visit),
            _ => {}
        }
    }
}

/// Frees a tree with a loop: sequences and unfolded loops nest deeper than any stack.
impl Drop for Node {
    fn drop(&mut self) {
        if !matches!(self.kind, Kind::Seq(..) | Kind::Loop(..)) {
            return;
        }
        let mut doomed = smallvec::SmallVec::<[Expr; 8]>::new();
        let mut kind = std::mem::replace(&mut self.kind, Kind::Input);
        loop {
            match kind {
                Kind::Seq(first, rest) => doomed.extend([rest, first]),
                Kind::Assign(_, part) | Kind::Loop(_, part) => doomed.push(part),
                Kind::If(_, parts) | Kind::Binary(_, parts) => doomed.extend(parts),
                _ => {}
            }
            let Some(mut next) = doomed.pop() else { return };
            kind = Rc::get_mut(&mut next.0)
                .map_or(Kind::Input, |it| std::mem::replace(&mut it.kind, Kind::Input));
        }
    }
}
