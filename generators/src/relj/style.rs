//! Each case's own mix of features. A feature that is left out makes room for the others.

use arbitrary::Unstructured;
use soundstep_harness::Draw;

/// The forms of expression that are not leaves, and of statement.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Assign,
    Write,
    Read,
    Call,
    New,
    Add,
    Remove,
    /// `e.r` and `e:r`.
    Follow,
    /// `e.from` and `e.to`.
    End,
    /// `==`, `+` and `-`, or the FOOL version's `+=` and `-=` on sets.
    Operator,
    Print,
    If,
    /// An `if` that tests for `null`.
    Guard,
    For,
    /// Every use of one variable.
    Tour,
}

const EXPRESSIONS: [(Form, u32); 10] = [
    (Form::Read, 4),
    (Form::Operator, 4),
    (Form::Follow, 6),
    (Form::End, 3),
    (Form::New, 1),
    (Form::Add, 2),
    (Form::Remove, 1),
    (Form::Call, 3),
    (Form::Assign, 1),
    (Form::Write, 1),
];

const STATEMENTS: [(Form, u32); 12] = [
    (Form::Assign, 8),
    (Form::Write, 8),
    (Form::Add, 10),
    (Form::Remove, 5),
    (Form::Call, 8),
    (Form::Operator, 3),
    (Form::New, 1),
    (Form::Print, 2),
    (Form::If, 3),
    (Form::Guard, 2),
    (Form::For, 7),
    (Form::Tour, 2),
];

/// How much of what a case has.
#[derive(Debug, Clone)]
pub(super) struct Style {
    pub(super) classes: usize,
    pub(super) relationships: usize,
    /// The most fields and methods that one declaration has.
    pub(super) fields: usize,
    pub(super) methods: usize,
    /// The number of top-level statements.
    pub(super) statements: usize,
    /// How many times they run. Each later turn meets the stores that the earlier ones left.
    pub(super) turns: usize,
    /// The greatest height of an expression.
    pub(super) height: usize,
    /// The percentage of declarations that extend the one before.
    pub(super) chains: usize,
    /// The percentage of ends with a multiplicity.
    pub(super) bounds: usize,
    /// The percentage of fields that are offered a relationship's name.
    pub(super) collisions: usize,
    /// The percentage of places that need an object and may be given `null`.
    pub(super) nulls: usize,
    pub(super) expressions: [(Form, u32); 10],
    pub(super) forms: [(Form, u32); 12],
}

impl Style {
    pub(super) fn draw(input: &mut Unstructured<'_>) -> Self {
        let mut weigh =
            |(form, weight): (Form, u32)| (form, weight * [1, 1, 1, 0, 0, 1, 3, 1][input.below(8)]);
        let (expressions, forms) = (EXPRESSIONS.map(&mut weigh), STATEMENTS.map(&mut weigh));
        let mut one = |options: &[usize]| input.pick(options).copied().unwrap_or_default();
        Self {
            classes: one(&[0, 1, 2, 2, 3, 3, 4, 5]),
            relationships: one(&[0, 1, 2, 2, 3, 3, 4, 4]),
            fields: one(&[0, 1, 2, 2]),
            methods: one(&[0, 1, 1, 2]),
            statements: one(&[1, 2, 4, 8, 12, 16, 20, 28]),
            turns: one(&[1, 1, 1, 2, 3, 3, 4, 5]),
            height: one(&[1, 2, 2, 3]),
            chains: one(&[0, 40, 70, 100]),
            bounds: one(&[0, 0, 25, 60]),
            collisions: one(&[0, 0, 0, 40]),
            nulls: one(&[0, 0, 0, 0, 0, 1, 3, 12]),
            expressions,
            forms,
        }
    }

    /// The same, with enough declarations for a near miss to have something to get wrong, and a short script.
    pub(super) fn furnished(self) -> Self {
        let (classes, relationships) = (self.classes.max(2), self.relationships.max(2));
        let (fields, methods, statements) = (self.fields.max(2), self.methods.max(1), self.statements.min(4));
        Self {
            classes,
            relationships,
            fields,
            methods,
            statements,
            turns: 1,
            chains: self.chains.max(40),
            ..self
        }
    }

    /// The mix for a statement that is to be a near miss: small, and of any form. A form that stands
    /// for several constructs has a share for each.
    pub(super) fn even(&self) -> Self {
        let even = |(form, _)| match form {
            Form::Tour | Form::Guard | Form::New => (form, 0),
            Form::Operator => (form, 5),
            Form::Follow | Form::End | Form::Assign => (form, 2),
            _ => (form, 1),
        };
        Self { height: 1, nulls: 0, expressions: EXPRESSIONS.map(even), forms: STATEMENTS.map(even), ..*self }
    }
}
