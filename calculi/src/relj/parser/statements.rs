//! Statements. A declaration among them goes to the method's L.

use soundstep_harness::{Judgment, Rejection};

use super::Parser;
use crate::relj::{Block, Expr, Kind, Loop, Relj, Stmt};

impl Parser<'_> {
    /// Statements up to a `}`, a `return` or the end of the file.
    pub(super) fn statements(&mut self) -> Judgment<Block> {
        let mut block = Block::new();
        while !(self.tokens.at_end() || self.tokens.at("}") || self.tokens.at("return")) {
            block.extend(self.statement()?);
        }
        block.shrink_to_fit();
        Ok(block)
    }

    fn block(&mut self) -> Judgment<Block> {
        self.tokens.enter()?;
        if !self.tokens.eat("{") {
            return Err(self.tokens.expected("`{`, as every branch and loop body in RelJ is a block"));
        }
        let block = self.statements()?;
        if self.tokens.at("return") {
            return Err(Rejection::syntax(self.tokens.peek().span, "`return` may only end a method"));
        }
        self.tokens.expect("}")?;
        self.tokens.leave();
        Ok(block)
    }

    fn statement(&mut self) -> Judgment<Option<Stmt>> {
        let statement = match self.tokens.peek().text {
            "class" | "relationship" => {
                let message = "classes and relationships are declared at the top level, before any statement";
                return Err(Rejection::syntax(self.tokens.peek().span, message));
            }
            "if" => return self.conditional().map(Some),
            "for" => return self.iteration().map(Some),
            ";" => (self.version == Relj::Fool).then_some(Stmt::Skip),
            "print" => {
                self.tokens.advance();
                Some(Stmt::Print(self.expression()?))
            }
            _ if self.at_local() => self.declaration()?,
            _ => Some(Stmt::Expr(self.statement_expression()?)),
        };
        self.tokens.expect(";")?;
        Ok(statement)
    }

    fn declaration(&mut self) -> Judgment<Option<Stmt>> {
        let local = self.local()?;
        self.locals.push(local);
        if !self.tokens.eat("=") {
            return Ok(None);
        }
        let kind = Kind::Assign(local.name, Box::new(self.expression()?));
        Ok(Some(Stmt::Expr(Expr { kind, span: self.tokens.since(local.span) })))
    }

    fn statement_expression(&mut self) -> Judgment<Expr> {
        let e = self.expression()?;
        if e.is_statement() {
            return Ok(e);
        }
        if !self.tokens.at(";") {
            return Err(self.tokens.expected("`=`, `.` or `;`"));
        }
        let message = "only an assignment, a call, `new`, an addition or a removal can stand as a statement";
        Err(Rejection::syntax(e.span, message))
    }

    fn conditional(&mut self) -> Judgment<Stmt> {
        self.tokens.advance();
        self.tokens.expect("(")?;
        let condition = self.expression()?;
        self.tokens.expect(")")?;
        let branches = [self.block()?, if self.tokens.eat("else") { self.block()? } else { Block::new() }];
        self.tokens.eat(";");
        Ok(Stmt::If(condition, Box::new(branches)))
    }

    fn iteration(&mut self) -> Judgment<Stmt> {
        self.tokens.advance();
        self.tokens.expect("(")?;
        let start = self.tokens.peek().span;
        if self.tokens.at("int") {
            return Err(self.error("RelJ's only loop is over a set of objects: `for (N x : e)`"));
        }
        let (element, variable, span) = (self.type_name()?, self.variable()?, self.tokens.since(start));
        self.tokens.expect(":")?;
        let set = self.expression()?;
        self.tokens.expect(")")?;
        let body = self.block()?;
        self.tokens.eat(";");
        Ok(Stmt::For(set, Box::new(Loop { element, variable, span, body })))
    }
}
