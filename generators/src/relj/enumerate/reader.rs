//! Turns a list of productions into syntax.

use std::rc::Rc;

use soundstep_calculi::relj::{
    Block, Body, Declaration, End, Ends, Expr, Field, Kind, Label, Local, Loop, Method, MethodName,
    Multiplicity, Program, Stmt, Type, TypeName, Var,
};
use soundstep_harness::Span;

use super::grammar::{LITERALS, Part, Tag};
use crate::relj::pool;

/// The productions that are left, in prefix order.
pub(super) struct Reader(pub(super) std::vec::IntoIter<(Part, Tag)>);

impl Reader {
    fn tag(&mut self) -> Option<Tag> {
        self.0.next().map(|(_, tag)| tag)
    }

    pub(super) fn program(&mut self) -> Option<Program> {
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
            Tag::Literal(at) => LITERALS[at].1(),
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
