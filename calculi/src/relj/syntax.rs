//! The grammar (figure 3), with the forms that exist only at run time (section 4).

use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

use soundstep_harness::Span;
use soundstep_harness::text::Names;

use super::{Address, Label, MethodName, Object, Triple, Type, TypeName, Value, Var};

/// P, and where to start it.
#[derive(Debug, Clone)]
pub struct Program {
    /// The text of its names.
    pub names: Arc<Names>,
    /// Its classes and relationships.
    pub declarations: Vec<Rc<Declaration>>,
    /// Its top-level statements, as a `main`. Without them, exactly one class declares `main`.
    pub script: Option<Rc<Method>>,
    /// The stores in which the script starts, if not empty ones.
    pub state: Option<Rc<State>>,
}

/// A configuration to start from, as the theorems do.
#[derive(Debug, Clone, Default)]
pub struct State {
    /// Where it is written.
    pub span: Span,
    /// σ.
    pub heap: Vec<(Address, Object)>,
    /// ρ.
    pub relations: Vec<(Triple, Address)>,
    /// λ: the values of some of the script's locals.
    pub locals: Vec<(Var, Value)>,
}

/// A class, or with `ends` a relationship.
#[derive(Debug, Clone)]
pub struct Declaration {
    /// Its name.
    pub name: TypeName,
    /// Its heading.
    pub span: Span,
    /// What it extends.
    pub parent: TypeName,
    /// What it relates.
    pub ends: Option<Ends>,
    /// F.
    pub fields: Vec<Field>,
    /// M.
    pub methods: Vec<Rc<Method>>,
}

impl Declaration {
    /// A declaration with no members.
    pub fn new(name: TypeName, parent: TypeName, ends: Option<Ends>) -> Self {
        Self { name, span: Span::NONE, parent, ends, fields: Vec::new(), methods: Vec::new() }
    }
}

/// The two ends of a relationship.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Ends {
    /// n₁.
    pub source: End,
    /// n₂.
    pub target: End,
}

impl Ends {
    /// The ends of `Relation`.
    pub const ANY: Self = {
        let end = End { name: TypeName::OBJECT, multiplicity: Multiplicity::Many };
        Self { source: end, target: end }
    };
}

/// One end of a relationship.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct End {
    /// The type of the objects at this end.
    pub name: TypeName,
    /// How many of them one object at the other end may have.
    pub multiplicity: Multiplicity,
}

/// Section 6.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Multiplicity {
    /// Any number.
    Many,
    /// At most one: an addition replaces it (section 6.2).
    One,
    /// At most so many: one more is an error (section 6.1).
    AtMost(usize),
}

/// `t f;`
#[derive(Debug, Clone, Copy)]
pub struct Field {
    /// f.
    pub name: Label,
    /// t.
    pub ty: Type,
    /// Where it is declared.
    pub span: Span,
}

/// `t x`: a parameter or a local variable.
#[derive(Debug, Clone, Copy)]
pub struct Local {
    /// x.
    pub name: Var,
    /// t.
    pub ty: Type,
    /// Where it is declared.
    pub span: Span,
}

impl Local {
    /// The parameter of a method that is declared with none.
    pub const UNNAMED: Self = Self::new(Var::UNNAMED, Type::Boolean);

    /// A variable with no place in the source.
    pub const fn new(name: Var, ty: Type) -> Self {
        Self { name, ty, span: Span::NONE }
    }
}

/// M(m) = (x, L, t₁, t₂, mb).
#[derive(Debug, Clone)]
pub struct Method {
    /// m.
    pub name: MethodName,
    /// Its heading.
    pub span: Span,
    /// x and t₁.
    pub parameter: Local,
    /// L.
    pub locals: Vec<Local>,
    /// t₂.
    pub result: Type,
    /// mb.
    pub body: Body,
}

impl Method {
    /// The `main` that top-level statements stand for.
    pub fn script(locals: Vec<Local>, statements: Block) -> Self {
        let body = Body { statements, result: Value::Boolean(true).into() };
        let (name, parameter) = (MethodName::MAIN, Local::UNNAMED);
        Self { name, span: Span::NONE, parameter, locals, result: Type::Boolean, body }
    }
}

/// `{ s return e; }`
#[derive(Debug, Clone)]
pub struct Body {
    /// s.
    pub statements: Block,
    /// e.
    pub result: Expr,
}

/// A sequence of statements. The paper's `s₁ s₂` and continuation statements are its tail.
pub type Block = VecDeque<Stmt>;

/// One statement.
#[derive(Debug, Clone)]
pub enum Stmt {
    /// `;`, which only the FOOL version keeps.
    Skip,
    /// `se;`
    Expr(Expr),
    /// `print e;`
    Print(Expr),
    /// `if (e) {s₁} else {s₂}`
    If(Expr, Box<[Block; 2]>),
    /// `for (n x : e) {s}`
    For(Expr, Box<Loop>),
}

/// The part of a `for` that is not its set.
#[derive(Debug, Clone)]
pub struct Loop {
    /// n.
    pub element: TypeName,
    /// x.
    pub variable: Var,
    /// Where `n x` is.
    pub span: Span,
    /// s.
    pub body: Block,
}

/// Whether an operator adds or removes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Change {
    /// `add` or `+=`.
    Add,
    /// `rem` or `-=`.
    Remove,
}

/// e.
#[derive(Debug, Clone)]
pub struct Expr {
    /// Its form.
    pub kind: Kind,
    /// Where it is in the source.
    pub span: Span,
}

/// The forms of expression.
#[derive(Debug, Clone)]
pub enum Kind {
    /// A literal, or at run time any u.
    Value(Value),
    /// `empty`
    Empty,
    /// `x`
    Var(Var),
    /// `new c()`
    New(TypeName),
    /// `e.f` or `e.r`
    Dot(Box<Expr>, Label),
    /// `e:r`
    Instances(Box<Expr>, TypeName),
    /// `e.from`
    From(Box<Expr>),
    /// `e.to`
    To(Box<Expr>),
    /// `e₁ == e₂`
    Equal(Box<Expr>, Box<Expr>),
    /// `e₁ + e₂`
    Plus(Box<Expr>, Box<Expr>),
    /// `e₁ - e₂`
    Minus(Box<Expr>, Box<Expr>),
    /// `x = e`
    Assign(Var, Box<Expr>),
    /// `e₁.f = e₂`
    FieldAssign(Box<Expr>, Label, Box<Expr>),
    /// `r.add(e₁, e₂)` or `r.rem(e₁, e₂)`
    Relate(Change, TypeName, Box<Expr>, Box<Expr>),
    /// `e₁.m(e₂)`
    Call(Box<Expr>, MethodName, Box<Expr>),
    /// FOOL's `x += e` or `x -= e`
    VarChange(Change, Var, Box<Expr>),
    /// FOOL's `e₁.f += e₂` or `e₁.r += e₂`, or the same with `-=`
    DotChange(Change, Box<Expr>, Label, Box<Expr>),
    /// A method body that is running.
    Body(Box<Body>),
    /// The hole of an evaluation context.
    Hole,
}

impl From<Kind> for Expr {
    fn from(kind: Kind) -> Self {
        Self { kind, span: Span::NONE }
    }
}

impl From<Value> for Expr {
    fn from(value: Value) -> Self {
        Kind::Value(value).into()
    }
}

/// The operands of an expression's kind, left to right, whether it is borrowed mutably or not.
macro_rules! operands {
    ($kind:expr) => {
        match $kind {
            Kind::Value(_) | Kind::Empty | Kind::Var(_) | Kind::New(_) | Kind::Body(_) | Kind::Hole => {
                [None, None]
            }
            Kind::Dot(e, _) | Kind::Instances(e, _) | Kind::From(e) | Kind::To(e) => [Some(e), None],
            Kind::Assign(_, e) | Kind::VarChange(_, _, e) => [Some(e), None],
            Kind::Equal(e1, e2) | Kind::Plus(e1, e2) | Kind::Minus(e1, e2) => [Some(e1), Some(e2)],
            Kind::FieldAssign(e1, _, e2) | Kind::Call(e1, _, e2) => [Some(e1), Some(e2)],
            Kind::Relate(_, _, e1, e2) | Kind::DotChange(_, e1, _, e2) => [Some(e1), Some(e2)],
        }
        .into_iter()
        .flatten()
    };
}

impl Expr {
    /// u, if the expression is one.
    #[inline]
    pub fn value(&self) -> Option<&Value> {
        if let Kind::Value(value) = &self.kind { Some(value) } else { None }
    }

    /// Whether it is an `se`, which may stand as a statement.
    pub fn is_statement(&self) -> bool {
        use Kind::{Assign, Call, DotChange, FieldAssign, New, Relate, VarChange};
        matches!(
            self.kind,
            New(_) | Assign(..) | FieldAssign(..) | Relate(..) | Call(..) | VarChange(..) | DotChange(..)
        )
    }

    /// The variable that this node reads or writes.
    pub fn variable(&self) -> Option<Var> {
        if let Kind::Var(x) | Kind::Assign(x, _) | Kind::VarChange(_, x, _) = self.kind {
            Some(x)
        } else {
            None
        }
    }

    /// Its operands, left to right. A body has none.
    pub fn operands(&self) -> impl Iterator<Item = &Self> {
        operands!(&self.kind).map(|operand| &**operand)
    }

    /// Its operands, left to right. A body has none.
    pub fn operands_mut(&mut self) -> impl Iterator<Item = &mut Self> {
        operands!(&mut self.kind).map(|operand| &mut **operand)
    }

    /// Visits every expression in this one, each after its operands.
    pub fn visit<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        if let Kind::Body(body) = &self.kind {
            body.visit(visit);
        }
        self.operands().for_each(|operand| operand.visit(visit));
        visit(self);
    }
}

impl Stmt {
    /// The expression that the statement evaluates first.
    #[inline]
    pub fn head(&self) -> Option<&Expr> {
        match self {
            Self::Skip => None,
            Self::Expr(e) | Self::Print(e) | Self::If(e, _) | Self::For(e, _) => Some(e),
        }
    }

    /// The expression that the statement evaluates first.
    #[inline]
    pub fn head_mut(&mut self) -> Option<&mut Expr> {
        match self {
            Self::Skip => None,
            Self::Expr(e) | Self::Print(e) | Self::If(e, _) | Self::For(e, _) => Some(e),
        }
    }

    /// The blocks directly inside it.
    pub fn blocks(&self) -> &[Block] {
        match self {
            Self::Skip | Self::Expr(_) | Self::Print(_) => &[],
            Self::If(_, branches) => &branches[..],
            Self::For(_, each) => std::slice::from_ref(&each.body),
        }
    }

    /// The blocks directly inside it.
    pub fn blocks_mut(&mut self) -> &mut [Block] {
        match self {
            Self::Skip | Self::Expr(_) | Self::Print(_) => &mut [],
            Self::If(_, branches) => &mut branches[..],
            Self::For(_, each) => std::slice::from_mut(&mut each.body),
        }
    }

    /// Visits this statement and then those in its blocks.
    pub fn visit_statements<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        self.blocks().iter().flatten().for_each(|inner| inner.visit_statements(visit));
    }

    /// Visits every expression in the statement.
    pub fn visit<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        if let Some(head) = self.head() {
            head.visit(visit);
        }
        self.blocks().iter().flatten().for_each(|inner| inner.visit(visit));
    }
}

impl Body {
    /// Visits every expression in the body.
    pub fn visit<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        self.statements.iter().for_each(|statement| statement.visit(visit));
        self.result.visit(visit);
    }
}
