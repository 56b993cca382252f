//! The abstract syntax of section 1.1.

use std::sync::Arc;

use smallvec::SmallVec;
use soundstep_harness::Span;
use soundstep_harness::text::{Names, Symbol};

use super::{Operator, Value};

/// A variable x.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variable(pub Symbol);

/// A label l.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(pub Symbol);

/// An l-value L: a variable and the fields that follow it.
#[derive(Debug, Clone)]
pub struct LValue {
    /// The variable.
    pub root: Variable,
    /// The fields, outermost last.
    pub labels: SmallVec<[Label; 4]>,
    /// Its place in the source.
    pub span: Span,
}

/// An expression e.
#[derive(Debug, Clone)]
pub enum Expr {
    /// c
    Constant(Value, Span),
    /// L
    Read(LValue),
    /// e ⊕ e
    Binary(Operator, Box<[Expr; 2]>, Span),
    /// L == L
    Identity(Box<Identity>),
}

/// L₀ == L₁.
#[derive(Debug, Clone)]
pub struct Identity(pub LValue, pub LValue);

/// A priority ρ, weakest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Priority {
    /// Ties with a stay.
    Weak,
    /// Outweighs any number of weak conjuncts.
    Medium,
    /// Outweighs any number of medium conjuncts.
    Strong,
    /// Holds in every solution.
    Required,
}

/// ρ e: one conjunct of a constraint.
#[derive(Debug, Clone)]
pub struct Conjunct {
    /// ρ
    pub priority: Priority,
    /// e
    pub expr: Expr,
}

/// How long a constraint lasts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Duration {
    /// For one solve.
    Once,
    /// For the rest of the run.
    Always,
}

/// The forms of a statement s.
#[derive(Debug, Clone)]
pub enum Form {
    /// `skip`
    Skip,
    /// `L := e`
    Assign(LValue, Expr),
    /// `L := new {l: e, …}`
    New(LValue, Vec<(Label, Expr)>),
    /// `once C` or `always C`
    Constrain(Duration, Vec<Conjunct>),
    /// `{s; …}`
    Block(Vec<Statement>),
    /// `if e then s else s`
    If(Expr, Box<[Statement; 2]>),
    /// `while e do s`
    While(Expr, Box<Statement>),
}

/// A statement s.
#[derive(Debug, Clone)]
pub struct Statement {
    /// What it is.
    pub form: Form,
    /// Its place in the source.
    pub span: Span,
}

/// A sequence of statements, run from the empty configuration.
#[derive(Debug, Clone)]
pub struct Program {
    /// Its variables and labels.
    pub names: Arc<Names>,
    /// At least one statement.
    pub statements: Vec<Statement>,
}

impl From<Variable> for LValue {
    fn from(root: Variable) -> Self {
        Self { root, labels: SmallVec::new(), span: Span::NONE }
    }
}

impl From<Value> for Expr {
    fn from(value: Value) -> Self {
        Self::Constant(value, Span::NONE)
    }
}

impl From<Form> for Statement {
    fn from(form: Form) -> Self {
        Self { form, span: Span::NONE }
    }
}

impl Identity {
    /// The identity that a constraint declares: it must be a lone, required `==`.
    pub fn declared_by(constraint: &[Conjunct]) -> Option<&Self> {
        match constraint {
            [Conjunct { priority: Priority::Required, expr: Expr::Identity(identity) }] => Some(identity),
            _ => None,
        }
    }

    /// Its two operands.
    pub fn operands(&self) -> [&LValue; 2] {
        [&self.0, &self.1]
    }

    /// Its place in the source.
    pub fn span(&self) -> Span {
        self.0.span.to(self.1.span)
    }
}

impl Expr {
    /// `left ⊕ right`, with no place in a source.
    pub fn binary(operator: Operator, left: Self, right: Self) -> Self {
        Self::Binary(operator, Box::new([left, right]), Span::NONE)
    }

    /// Its place in the source.
    pub fn span(&self) -> Span {
        match self {
            Self::Constant(_, span) | Self::Binary(.., span) => *span,
            Self::Read(lvalue) => lvalue.span,
            Self::Identity(identity) => identity.span(),
        }
    }

    /// Visits its l-values from left to right.
    pub fn each_lvalue<'e>(&'e self, visit: &mut impl FnMut(&'e LValue)) {
        match self {
            Self::Constant(..) => {}
            Self::Read(lvalue) => visit(lvalue),
            Self::Binary(_, operands, _) => operands.iter().for_each(|operand| operand.each_lvalue(visit)),
            Self::Identity(identity) => identity.operands().into_iter().for_each(visit),
        }
    }
}

/// How tightly comparisons bind. Unlike the other operators, they do not chain.
pub(super) const COMPARISON: u8 = 2;

impl Operator {
    /// Every operator.
    pub const ALL: [Self; 12] = {
        use Operator::*;
        [Or, And, Equal, Unequal, Less, AtMost, Greater, AtLeast, Add, Subtract, Multiply, Divide]
    };

    /// Its spelling, and how tightly it binds.
    pub(super) fn notation(self) -> (&'static str, u8) {
        match self {
            Self::Or => ("or", 0),
            Self::And => ("and", 1),
            Self::Equal => ("=", COMPARISON),
            Self::Unequal => ("!=", COMPARISON),
            Self::Less => ("<", COMPARISON),
            Self::AtMost => ("<=", COMPARISON),
            Self::Greater => (">", COMPARISON),
            Self::AtLeast => (">=", COMPARISON),
            Self::Add => ("+", 3),
            Self::Subtract => ("-", 3),
            Self::Multiply => ("*", 4),
            Self::Divide => ("/", 4),
        }
    }
}

impl Priority {
    /// Every priority, weakest first.
    pub const ALL: [Self; 4] = [Self::Weak, Self::Medium, Self::Strong, Self::Required];

    /// Its keyword.
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Weak => "weak",
            Self::Medium => "medium",
            Self::Strong => "strong",
            Self::Required => "required",
        }
    }
}
