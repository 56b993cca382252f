//! The grammar as productions, each with its size.
//!
//! It leaves out what no class table could make well typed: an expression of the wrong sort for its
//! place, such as `if (1)`, and a class or a relationship where none of that name is declared.

use std::ops::{BitAnd, BitOr, Range};

use soundstep_calculi::relj::{Change, Kind, Relj, Type, TypeName, Value};

/// No search will finish this size.
pub(super) const LARGEST: usize = 12;

/// A set of the sorts of type.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Sorts(u8);

const NONE: Sorts = Sorts(0);
const BOOLEAN: Sorts = Sorts(1);
const INT: Sorts = Sorts(2);
const STRING: Sorts = Sorts(4);
const REFERENCE: Sorts = Sorts(8);
const SET: Sorts = Sorts(16);
const PRINTABLE: Sorts = Sorts(7);
const ANY: Sorts = Sorts(31);

impl BitAnd for Sorts {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Sorts {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// How many classes and relationships are declared. The classes come first, and both take their names
/// from the pool in order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Scope {
    pub(super) classes: usize,
    pub(super) relationships: usize,
}

impl Scope {
    pub(super) fn declared(self) -> usize {
        self.classes + self.relationships
    }

    /// The size of its declarations with nothing in them.
    pub(super) fn size(self) -> usize {
        self.classes + 2 * self.relationships
    }
}

/// The nonterminals of the grammar.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Part {
    /// Any name of a type or a field, declared or not.
    Name,
    Class,
    Relationship,
    /// A class or a relationship.
    Declared,
    FieldName,
    /// A field or a relationship.
    Label,
    MethodName,
    Variable,
    Superclass,
    SuperRelationship,
    Type,
    End,
    /// One that may have a type of one of these sorts.
    Se(Sorts),
    Expr(Sorts),
    Statement,
    Block,
    Locals,
    Members,
    RelationshipMembers,
    /// Those that are yet to come.
    Declarations(Scope),
    Program,
}

/// The productions. Several parts share the same few.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Tag {
    /// The pool's name of this number.
    Pool(usize),
    Builtin(TypeName),
    This,
    Primitive(Type),
    /// The one part that follows, as it is.
    Plain,
    Set,
    One,
    /// The end of a list.
    Nil,
    Cons,
    Field,
    Method,
    Class,
    Relationship,
    Print,
    If,
    For,
    /// Number so-and-so of [`LITERALS`].
    Literal(usize),
    Var,
    New,
    Dot,
    Instances,
    From,
    To,
    Equal,
    Plus,
    Minus,
    Assign,
    FieldAssign,
    Call,
    Relate(Change),
    VarChange(Change),
    DotChange(Change),
}

/// The sort of a literal, and how to make it.
type Literal = (Sorts, fn() -> Kind);

pub(super) const LITERALS: [Literal; 6] = [
    (REFERENCE, || Kind::Value(Value::Null)),
    (SET, || Kind::Empty),
    (BOOLEAN, || Kind::Value(Value::Boolean(true))),
    (BOOLEAN, || Kind::Value(Value::Boolean(false))),
    (INT, || Kind::Value(Value::Int(1))),
    (STRING, || Kind::Value(Value::string("a"))),
];

/// A production: its tag, its own size, and its parts.
pub(super) type Production = (Tag, usize, Vec<Part>);

/// These built-in names, and these of the pool.
fn names(builtin: &[TypeName], pooled: Range<usize>) -> Vec<Production> {
    let builtin = builtin.iter().map(|&name| (Tag::Builtin(name), 0, vec![]));
    builtin.chain(pooled.map(|at| (Tag::Pool(at), at, vec![]))).collect()
}

pub(super) fn grammar(version: Relj, scope: Scope, part: Part) -> Vec<Production> {
    use Part as P;
    let (roots, nil) = ([TypeName::OBJECT, TypeName::RELATION], (Tag::Nil, 0, vec![]));
    // With nothing declared there are no fields or methods.
    let members = 0..if scope.declared() == 0 { 0 } else { LARGEST };
    match part {
        P::Name => names(&roots, 0..LARGEST),
        P::Class => names(&roots[..1], 0..scope.classes),
        P::Relationship => names(&roots[1..], scope.classes..scope.declared()),
        P::Declared => names(&roots, 0..scope.declared()),
        P::FieldName => names(&roots[..members.len().min(2)], members),
        P::Label => names(&roots[usize::from(members.is_empty())..], members),
        P::MethodName => names(&[], members),
        P::Variable => [names(&[], 0..LARGEST), vec![(Tag::This, 1, vec![])]].concat(),
        P::Superclass | P::SuperRelationship => {
            let all = grammar(version, scope, if part == P::Superclass { P::Class } else { P::Relationship });
            let written = |(tag, size, parts)| (tag, size + usize::from(matches!(tag, Tag::Pool(_))), parts);
            all.into_iter().map(written).collect()
        }
        P::Type => vec![
            (Tag::Primitive(Type::Boolean), 0, vec![]),
            (Tag::Primitive(Type::Int), 1, vec![]),
            (Tag::Primitive(Type::String), 1, vec![]),
            (Tag::Plain, 1, vec![P::Name]),
            (Tag::Set, 2, vec![P::Name]),
        ],
        P::End => vec![(Tag::Plain, 0, vec![P::Declared]), (Tag::One, 1, vec![P::Declared])],
        P::Se(wanted) => fitting(wanted, statement_expressions(version, wanted)),
        P::Expr(wanted) => fitting(
            wanted,
            [other_expressions(version, wanted), statement_expressions(version, wanted)].concat(),
        ),
        P::Statement => {
            let mut all = vec![
                (Tag::Plain, 0, vec![P::Se(ANY)]),
                (Tag::Print, 1, vec![P::Expr(PRINTABLE)]),
                (Tag::If, 1, vec![P::Expr(BOOLEAN), P::Block, P::Block]),
                (Tag::For, 1, vec![P::Declared, P::Variable, P::Expr(SET), P::Block]),
            ];
            all.extend((version == Relj::Fool).then_some((Tag::Nil, 1, vec![])));
            all
        }
        P::Block => vec![nil, (Tag::Cons, 0, vec![P::Statement, P::Block])],
        P::Locals => vec![nil, (Tag::Cons, 1, vec![P::Type, P::Variable, P::Locals])],
        P::Members | P::RelationshipMembers => {
            let method =
                vec![P::Type, P::MethodName, P::Type, P::Variable, P::Locals, P::Block, P::Expr(ANY), part];
            let mut all = vec![nil, (Tag::Field, 1, vec![P::Type, P::FieldName, part])];
            all.extend((version == Relj::Extended || part == P::Members).then_some((Tag::Method, 1, method)));
            all
        }
        P::Declarations(Scope { classes: 0, relationships: 0 }) => vec![nil],
        P::Declarations(Scope { classes: 0, relationships }) => {
            let rest = P::Declarations(Scope { classes: 0, relationships: relationships - 1 });
            vec![(
                Tag::Relationship,
                2,
                vec![P::SuperRelationship, P::End, P::End, P::RelationshipMembers, rest],
            )]
        }
        P::Declarations(left) => {
            let rest = P::Declarations(Scope { classes: left.classes - 1, ..left });
            vec![(Tag::Class, 1, vec![P::Superclass, P::Members, rest])]
        }
        P::Program => vec![(Tag::Plain, 0, vec![P::Declarations(scope), P::Locals, P::Statement, P::Block])],
    }
}

/// A form of expression: the sorts that it can have, its tag and its parts.
type Form = (Sorts, Tag, Vec<Part>);

fn fitting(wanted: Sorts, forms: Vec<Form>) -> Vec<Production> {
    forms
        .into_iter()
        .filter(|(sorts, ..)| *sorts & wanted != NONE)
        .map(|(_, tag, parts)| (tag, 1, parts))
        .collect()
}

fn statement_expressions(version: Relj, wanted: Sorts) -> Vec<Form> {
    use Part as P;
    let object = P::Expr(REFERENCE);
    let mut all = vec![
        (REFERENCE, Tag::New, vec![P::Class]),
        (ANY, Tag::Assign, vec![P::Variable, P::Expr(wanted)]),
        (ANY, Tag::FieldAssign, vec![object, P::FieldName, P::Expr(wanted)]),
        (ANY, Tag::Call, vec![object, P::MethodName, P::Expr(ANY)]),
    ];
    for change in [Change::Add, Change::Remove] {
        if version == Relj::Extended {
            all.push((REFERENCE, Tag::Relate(change), vec![P::Relationship, object, object]));
        } else {
            all.push((REFERENCE, Tag::VarChange(change), vec![P::Variable, object]));
            all.push((REFERENCE, Tag::DotChange(change), vec![object, P::Label, object]));
        }
    }
    all
}

fn other_expressions(version: Relj, wanted: Sorts) -> Vec<Form> {
    use Part as P;
    let (object, sets) = (P::Expr(REFERENCE), if version == Relj::Extended { SET } else { NONE });
    let literals = LITERALS.iter().enumerate().map(|(at, &(sort, _))| (sort, Tag::Literal(at), vec![]));
    // The result of `+` or `-` has the sort of its left operand, which settles what the right may be.
    let operator = |tag, sorts: Sorts| {
        let rights = [(INT, INT), (STRING, PRINTABLE), (SET, REFERENCE)];
        let right = rights.iter().filter(|it| it.0 & sorts & wanted != NONE).fold(NONE, |all, it| all | it.1);
        (sorts, tag, vec![P::Expr(sorts & wanted), P::Expr(right)])
    };
    let others = [
        (ANY, Tag::Var, vec![P::Variable]),
        (ANY, Tag::Dot, vec![object, if wanted & SET == NONE { P::FieldName } else { P::Label }]),
        (SET, Tag::Instances, vec![object, P::Relationship]),
        (REFERENCE, Tag::From, vec![object]),
        (REFERENCE, Tag::To, vec![object]),
        (BOOLEAN, Tag::Equal, vec![P::Expr(ANY), P::Expr(ANY)]),
        operator(Tag::Plus, INT | STRING | sets),
        operator(Tag::Minus, INT | sets),
    ];
    literals.chain(others).collect()
}
