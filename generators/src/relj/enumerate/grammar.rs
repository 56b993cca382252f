//! The grammar as productions, each with its size.

use soundstep_calculi::relj::{Change, Kind, Relj, Type, TypeName, Value};

/// No search will finish this size.
pub(super) const LARGEST: usize = 12;

/// The nonterminals of the grammar.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    Name,
    MethodName,
    Variable,
    Superclass,
    SuperRelationship,
    Type,
    End,
    Se,
    Expr,
    Statement,
    Block,
    Locals,
    Members,
    RelationshipMembers,
    Declarations,
    Program,
}

pub(super) const PARTS: usize = Part::Program as usize + 1;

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

pub(super) const LITERALS: [fn() -> Kind; 6] = [
    || Kind::Value(Value::Null),
    || Kind::Empty,
    || Kind::Value(Value::Boolean(true)),
    || Kind::Value(Value::Boolean(false)),
    || Kind::Value(Value::Int(1)),
    || Kind::Value(Value::string("a")),
];

/// A production: its tag, its own size, and its parts.
pub(super) type Production = (Tag, usize, &'static [Part]);

pub(super) fn grammar(version: Relj, part: Part) -> Vec<Production> {
    use Part as P;
    let pooled = (0..LARGEST).map(|at| -> Production { (Tag::Pool(at), at, &[]) });
    let members = |with_methods: bool, rest: &'static [Part], method: &'static [Part]| {
        let all: [Production; 3] = [(Tag::Nil, 0, &[]), (Tag::Field, 1, rest), (Tag::Method, 1, method)];
        all[..2 + usize::from(with_methods)].to_vec()
    };
    match part {
        P::Name => {
            let builtin =
                [TypeName::OBJECT, TypeName::RELATION].map(|it| -> Production { (Tag::Builtin(it), 0, &[]) });
            builtin.into_iter().chain(pooled).collect()
        }
        P::Superclass | P::SuperRelationship => {
            let root =
                Tag::Builtin(if part == P::Superclass { TypeName::OBJECT } else { TypeName::RELATION });
            let written = |(tag, size, parts): Production| (tag, size + usize::from(tag != root), parts);
            grammar(version, P::Name).into_iter().map(written).collect()
        }
        P::MethodName => pooled.collect(),
        P::Variable => pooled.chain([(Tag::This, 1, &[][..])]).collect(),
        P::Type => vec![
            (Tag::Primitive(Type::Boolean), 0, &[]),
            (Tag::Primitive(Type::Int), 1, &[]),
            (Tag::Primitive(Type::String), 1, &[]),
            (Tag::Plain, 1, &[P::Name]),
            (Tag::Set, 2, &[P::Name]),
        ],
        P::End => vec![(Tag::Plain, 0, &[P::Name]), (Tag::One, 1, &[P::Name])],
        P::Se => {
            let mut all: Vec<Production> = vec![
                (Tag::New, 1, &[P::Name]),
                (Tag::Assign, 1, &[P::Variable, P::Expr]),
                (Tag::FieldAssign, 1, &[P::Expr, P::Name, P::Expr]),
                (Tag::Call, 1, &[P::Expr, P::MethodName, P::Expr]),
            ];
            for change in [Change::Add, Change::Remove] {
                if version == Relj::Extended {
                    all.push((Tag::Relate(change), 1, &[P::Name, P::Expr, P::Expr]));
                } else {
                    all.push((Tag::VarChange(change), 1, &[P::Variable, P::Expr]));
                    all.push((Tag::DotChange(change), 1, &[P::Expr, P::Name, P::Expr]));
                }
            }
            all
        }
        P::Expr => {
            let compound: [Production; 8] = [
                (Tag::Var, 1, &[P::Variable]),
                (Tag::Dot, 1, &[P::Expr, P::Name]),
                (Tag::Instances, 1, &[P::Expr, P::Name]),
                (Tag::From, 1, &[P::Expr]),
                (Tag::To, 1, &[P::Expr]),
                (Tag::Equal, 1, &[P::Expr, P::Expr]),
                (Tag::Plus, 1, &[P::Expr, P::Expr]),
                (Tag::Minus, 1, &[P::Expr, P::Expr]),
            ];
            let literals = (0..LITERALS.len()).map(|at| -> Production { (Tag::Literal(at), 1, &[]) });
            literals.chain(compound).chain(grammar(version, P::Se)).collect()
        }
        P::Statement => {
            let mut all: Vec<Production> = vec![
                (Tag::Plain, 0, &[P::Se]),
                (Tag::Print, 1, &[P::Expr]),
                (Tag::If, 1, &[P::Expr, P::Block, P::Block]),
                (Tag::For, 1, &[P::Name, P::Variable, P::Expr, P::Block]),
            ];
            all.extend((version == Relj::Fool).then_some((Tag::Nil, 1, &[][..])));
            all
        }
        P::Block => vec![(Tag::Nil, 0, &[]), (Tag::Cons, 0, &[P::Statement, P::Block])],
        P::Locals => vec![(Tag::Nil, 0, &[]), (Tag::Cons, 1, &[P::Type, P::Variable, P::Locals])],
        P::Members | P::RelationshipMembers if version == Relj::Extended || part == P::Members => {
            const METHOD: &[Part] =
                &[P::Type, P::MethodName, P::Type, P::Variable, P::Locals, P::Block, P::Expr, P::Members];
            members(true, &[P::Type, P::Name, P::Members], METHOD)
        }
        P::Members | P::RelationshipMembers => {
            members(false, &[P::Type, P::Name, P::RelationshipMembers], &[])
        }
        P::Declarations => vec![
            (Tag::Nil, 0, &[]),
            (Tag::Class, 1, &[P::Superclass, P::Members, P::Declarations]),
            (
                Tag::Relationship,
                2,
                &[P::SuperRelationship, P::End, P::End, P::RelationshipMembers, P::Declarations],
            ),
        ],
        P::Program => vec![(Tag::Plain, 0, &[P::Declarations, P::Locals, P::Statement, P::Block])],
    }
}
