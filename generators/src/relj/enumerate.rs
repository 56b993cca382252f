//! Every program in order of size, well typed or not, up to renaming.
//!
//! The size of a program is the number of its declarations, members, locals, statements that are
//! not just an `se`, expressions, set types and `one` ends, plus k for each use of the name that was
//! the (k + 1)th of its sort to appear. Classes, relationships and fields are of one sort.

use std::rc::Rc;

use soundstep_calculi::relj::{
    Block, Body, Change, Declaration, End, Ends, Expr, Field, Kind, Label, Local, Loop, Method, MethodName,
    Multiplicity, Program, Relj, Stmt, Type, TypeName, Value, Var,
};
use soundstep_harness::{Discard, Span};

use super::pool;

/// No search will finish this size.
const LARGEST: usize = 12;

/// The nonterminals of the grammar.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Part {
    Name,
    MethodName,
    Variable,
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

const PARTS: usize = Part::Program as usize + 1;

/// The productions. Several parts share the same few.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Tag {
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

const LITERALS: [fn() -> Kind; 6] = [
    || Kind::Value(Value::Null),
    || Kind::Empty,
    || Kind::Value(Value::Boolean(true)),
    || Kind::Value(Value::Boolean(false)),
    || Kind::Value(Value::Int(1)),
    || Kind::Value(Value::string("a")),
];

/// A production: its tag, its own size, and its parts.
type Production = (Tag, usize, &'static [Part]);

fn grammar(version: Relj, part: Part) -> Vec<Production> {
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
        P::MethodName => pooled.collect(),
        P::Variable => pooled.chain([(Tag::This, 0, &[][..])]).collect(),
        P::Type => vec![
            (Tag::Primitive(Type::Boolean), 0, &[]),
            (Tag::Primitive(Type::Int), 0, &[]),
            (Tag::Primitive(Type::String), 0, &[]),
            (Tag::Plain, 0, &[P::Name]),
            (Tag::Set, 1, &[P::Name]),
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
            (Tag::Class, 1, &[P::Name, P::Members, P::Declarations]),
            (Tag::Relationship, 1, &[P::Name, P::End, P::End, P::RelationshipMembers, P::Declarations]),
        ],
        P::Program => vec![(Tag::Plain, 0, &[P::Declarations, P::Locals, P::Statement, P::Block])],
    }
}

/// The grammar, with the number of ways to make each part at each size.
#[derive(Debug)]
pub(super) struct Enumeration {
    productions: [Vec<Production>; PARTS],
    /// By part, production, number of parts already made, and size of the rest.
    ways: [Vec<Vec<[u128; LARGEST + 1]>>; PARTS],
    /// By part and size.
    counts: [[u128; LARGEST + 1]; PARTS],
}

impl Enumeration {
    pub(super) fn new(version: Relj) -> Self {
        use Part as P;
        let parts = [
            P::Name,
            P::MethodName,
            P::Variable,
            P::Type,
            P::End,
            P::Se,
            P::Expr,
            P::Statement,
            P::Block,
            P::Locals,
            P::Members,
            P::RelationshipMembers,
            P::Declarations,
            P::Program,
        ];
        let productions = parts.map(|part| grammar(version, part));
        let ways =
            productions.each_ref().map(|all| all.iter().map(|it| vec![[0; _]; it.2.len() + 1]).collect());
        let mut it = Self { productions, ways, counts: [[0; _]; _] };
        // A production of no size of its own leads only to earlier parts or to smaller sizes. The
        // second pass fills in the ways for the parts that the first had not yet counted.
        for (size, part) in
            (0..=LARGEST).flat_map(|size| (0..2 * PARTS).map(move |turn| (size, turn % PARTS)))
        {
            let mut count = 0;
            for (&(_, own, parts), ways) in it.productions[part].iter().zip(&mut it.ways[part]) {
                ways[parts.len()][0] = 1;
                for (at, &first) in parts.iter().enumerate().rev() {
                    ways[at][size] = (0..=size)
                        .map(|taken| it.counts[first as usize][taken] * ways[at + 1][size - taken])
                        .sum();
                }
                count += size.checked_sub(own).map_or(0, |rest| ways[0][rest]);
            }
            it.counts[part][size] = count;
        }
        it
    }

    /// The size of program number `index`, and the program.
    pub(super) fn program(&self, index: u64) -> Option<(u32, Result<Program, Discard>)> {
        let mut index = u128::from(index);
        let size = locate(&mut index, self.counts[Part::Program as usize])?;
        let mut tags = Vec::with_capacity(32);
        self.unrank(Part::Program, size, index, &mut tags)?;
        let declared = tags.iter().filter(|(_, tag)| matches!(tag, Tag::Class | Tag::Relationship)).count();
        let program = if is_canonical(&tags, declared) {
            Ok(Reader(tags.into_iter()).program()?)
        } else {
            Err(Discard::because("a renaming of another program"))
        };
        Some((size as u32, program))
    }

    /// Appends the productions of the `part` of this size and number, in prefix order.
    fn unrank(&self, part: Part, size: usize, mut index: u128, tags: &mut Vec<(Part, Tag)>) -> Option<()> {
        let (productions, ways) = (&self.productions[part as usize], &self.ways[part as usize]);
        let counts = productions
            .iter()
            .zip(ways)
            .map(|(it, ways)| size.checked_sub(it.1).map_or(0, |rest| ways[0][rest]));
        let number = locate(&mut index, counts)?;
        let (tag, own, parts) = productions[number];
        tags.push((part, tag));
        let mut left = size - own;
        for (&first, rest) in parts.iter().zip(&ways[number][1..]) {
            let counts = &self.counts[first as usize];
            let taken = locate(&mut index, (0..=left).map(|taken| counts[taken] * rest[left - taken]))?;
            self.unrank(first, taken, index % counts[taken], tags)?;
            (index, left) = (index / counts[taken], left - taken);
        }
        Some(())
    }
}

/// The group that number `index` falls in, given each group's count. `index` becomes its number there.
fn locate(index: &mut u128, counts: impl IntoIterator<Item = u128>) -> Option<usize> {
    counts.into_iter().position(|count| index.checked_sub(count).map(|rest| *index = rest).is_none())
}

/// Whether the names of each sort first appear in the pool's order. The first `declared` name the declarations.
fn is_canonical(tags: &[(Part, Tag)], declared: usize) -> bool {
    let mut used = [declared, 0, 0];
    tags.iter().all(|&(part, tag)| {
        let (Tag::Pool(at), Some(used)) = (tag, used.get_mut(part as usize)) else { return true };
        *used += usize::from(at == *used);
        at < *used
    })
}

/// Turns productions into syntax.
struct Reader(std::vec::IntoIter<(Part, Tag)>);

impl Reader {
    fn tag(&mut self) -> Option<Tag> {
        self.0.next().map(|(_, tag)| tag)
    }

    fn program(&mut self) -> Option<Program> {
        self.tag()?;
        let mut declarations = Vec::new();
        while let tag @ (Tag::Class | Tag::Relationship) = self.tag()? {
            let parent = self.name()?;
            let ends = if tag == Tag::Class {
                None
            } else {
                Some(Ends { source: self.end()?, target: self.end()? })
            };
            let mut declaration = Declaration::new(TypeName(pool::name(declarations.len())), parent, ends);
            while let tag @ (Tag::Field | Tag::Method) = self.tag()? {
                let (ty, name) = (self.ty()?, self.name()?.0);
                if tag == Tag::Field {
                    declaration.fields.push(Field { name: Label(name), ty, span: Span::NONE });
                    continue;
                }
                let (parameter, locals) = (self.local()?, self.locals()?);
                let body = Body { statements: self.block()?, result: *self.expression()? };
                let method =
                    Method { name: MethodName(name), span: Span::NONE, parameter, locals, result: ty, body };
                declaration.methods.push(Rc::new(method));
            }
            declarations.push(Rc::new(declaration));
        }
        let (locals, first, mut statements) = (self.locals()?, self.statement()?, self.block()?);
        statements.push_front(first);
        Some(Program {
            names: pool::names(),
            declarations,
            script: Some(Rc::new(Method::script(locals, statements))),
            state: None,
        })
    }

    fn name(&mut self) -> Option<TypeName> {
        match self.tag()? {
            Tag::Pool(at) => Some(TypeName(pool::name(at))),
            Tag::Builtin(name) => Some(name),
            _ => Some(TypeName(Var::THIS.name)),
        }
    }

    fn variable(&mut self) -> Option<Var> {
        self.name().map(|name| Var::source(name.0))
    }

    fn ty(&mut self) -> Option<Type> {
        match self.tag()? {
            Tag::Primitive(t) => Some(t),
            Tag::Set => self.name().map(Type::Set),
            _ => self.name().map(Type::Named),
        }
    }

    fn end(&mut self) -> Option<End> {
        let multiplicity = if self.tag()? == Tag::One { Multiplicity::One } else { Multiplicity::Many };
        Some(End { name: self.name()?, multiplicity })
    }

    fn local(&mut self) -> Option<Local> {
        let ty = self.ty()?;
        Some(Local::new(self.variable()?, ty))
    }

    fn locals(&mut self) -> Option<Vec<Local>> {
        let mut locals = Vec::new();
        while self.tag()? == Tag::Cons {
            locals.push(self.local()?);
        }
        Some(locals)
    }

    fn block(&mut self) -> Option<Block> {
        let mut block = Block::new();
        while self.tag()? == Tag::Cons {
            block.push_back(self.statement()?);
        }
        Some(block)
    }

    fn statement(&mut self) -> Option<Stmt> {
        Some(match self.tag()? {
            Tag::Nil => Stmt::Skip,
            Tag::Print => Stmt::Print(*self.expression()?),
            Tag::If => Stmt::If(*self.expression()?, Box::new([self.block()?, self.block()?])),
            Tag::For => {
                let (element, variable) = (self.name()?, self.variable()?);
                Stmt::For(
                    *self.expression()?,
                    Box::new(Loop { element, variable, span: Span::NONE, body: self.block()? }),
                )
            }
            _ => Stmt::Expr(*self.expression()?),
        })
    }

    fn expression(&mut self) -> Option<Box<Expr>> {
        let kind = match self.tag()? {
            Tag::Literal(at) => LITERALS[at](),
            Tag::Var => Kind::Var(self.variable()?),
            Tag::New => Kind::New(self.name()?),
            Tag::Dot => Kind::Dot(self.expression()?, Label(self.name()?.0)),
            Tag::Instances => Kind::Instances(self.expression()?, self.name()?),
            Tag::From => Kind::From(self.expression()?),
            Tag::To => Kind::To(self.expression()?),
            Tag::Equal => Kind::Equal(self.expression()?, self.expression()?),
            Tag::Plus => Kind::Plus(self.expression()?, self.expression()?),
            Tag::Minus => Kind::Minus(self.expression()?, self.expression()?),
            Tag::Assign => Kind::Assign(self.variable()?, self.expression()?),
            Tag::FieldAssign => {
                Kind::FieldAssign(self.expression()?, Label(self.name()?.0), self.expression()?)
            }
            Tag::Call => Kind::Call(self.expression()?, MethodName(self.name()?.0), self.expression()?),
            Tag::Relate(change) => Kind::Relate(change, self.name()?, self.expression()?, self.expression()?),
            Tag::VarChange(change) => Kind::VarChange(change, self.variable()?, self.expression()?),
            Tag::DotChange(change) => {
                Kind::DotChange(change, self.expression()?, Label(self.name()?.0), self.expression()?)
            }
            _ => return None,
        };
        Some(Box::new(kind.into()))
    }
}
