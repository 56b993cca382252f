//! Expressions.

use std::rc::Rc;

use num_bigint::BigInt;
use soundstep_harness::text::Kind as Token;
use soundstep_harness::{Judgment, Rejection};

use super::{Parser, lexical};
use crate::mungo::constant::{Constant, Int, Operator};
use crate::mungo::syntax::*;

impl Parser<'_> {
    pub(super) fn expr(&mut self) -> Judgment<Expr> {
        let mut statements = vec![self.binary()?];
        while self.tokens.eat(";") && !self.tokens.at("}") && !self.tokens.at(")") {
            statements.push(self.binary()?);
        }
        Ok(Expr::sequence(statements))
    }

    /// All operators share one level and group to the right.
    fn binary(&mut self) -> Judgment<Expr> {
        self.nested(|parser| {
            let start = parser.tokens.peek().span;
            let left = parser.atom()?;
            let next = parser.tokens.peek().text;
            let Some(operator) = Operator::ALL.into_iter().find(|it| it.text() == next) else {
                return Ok(left);
            };
            parser.tokens.advance();
            let right = parser.binary()?;
            Ok(Expr::new(Kind::Binary(operator, [left, right]), parser.tokens.since(start)))
        })
    }

    fn atom(&mut self) -> Judgment<Expr> {
        let first = self.tokens.peek();
        let kind = match (first.kind, first.text, self.tokens.ahead(1).text) {
            (_, "(", _) => return self.between(["(", ")"], Self::expr),
            (Token::Name, _, "=") => self.assignment()?,
            (Token::Name, _, ".") => Kind::Call(self.call()?),
            (Token::Name, _, ":") => {
                let label = Label(self.name("a label")?.0);
                self.tokens.advance();
                Kind::Loop(label, self.expr()?)
            }
            _ if self.tokens.eat("if") => {
                let call = self.between(["(", ")"], Self::call)?;
                let yes = self.between(["{", "}"], Self::expr)?;
                self.tokens.expect("else")?;
                Kind::If(call, [yes, self.between(["{", "}"], Self::expr)?])
            }
            _ => self.simple()?,
        };
        Ok(Expr::new(kind, self.tokens.since(first.span)))
    }

    fn assignment(&mut self) -> Judgment<Kind> {
        let start = self.tokens.peek().span;
        let Ref::Field(field) = self.reference("a field")? else {
            return Err(Rejection::syntax(start, "this is a parameter, and only a field can be assigned"));
        };
        self.tokens.advance();
        Ok(Kind::Assign(field, self.binary()?))
    }

    /// The forms with no expression inside.
    fn simple(&mut self) -> Judgment<Kind> {
        Ok(if self.tokens.eat("new") {
            let class = ClassName(self.name("a class name")?.0);
            if self.tokens.eat("(") {
                self.tokens.expect(")")?;
            }
            Kind::New(class)
        } else if self.tokens.eat("continue") {
            Kind::Continue(Label(self.name("a label")?.0))
        } else if self.tokens.eat("print") {
            Kind::Print(self.between(["(", ")"], |parser| parser.operand("a value"))?)
        } else if self.tokens.eat("input") {
            self.between(["(", ")"], |_| Ok(Kind::Input))?
        } else {
            Kind::Value(self.operand("an expression")?)
        })
    }

    fn call(&mut self) -> Judgment<Rc<Call>> {
        let start = self.tokens.peek().span;
        let receiver = self.reference("a method call")?;
        if !self.tokens.eat(".") {
            return Err(self.tokens.expected("`.`, as the condition of an `if` is a method call"));
        }
        let method = MethodName(self.name("a method name")?.0);
        let args = self.pair([Operand::UNIT; 2], |parser| parser.operand("a value"))?;
        Ok(Rc::new(Call { receiver, method, args, span: self.tokens.since(start) }))
    }

    fn reference(&mut self, what: &str) -> Judgment<Ref> {
        let name = self.name(what)?.0;
        let slot = Slot::BOTH.into_iter().find(|&slot| self.params[slot as usize] == Some(ParamName(name)));
        Ok(slot.map_or(Ref::Field(FieldName(name)), Ref::Param))
    }

    fn operand(&mut self, what: &str) -> Judgment<Operand> {
        let token = self.tokens.peek();
        let constant = match (token.kind, token.text) {
            (Token::Name, _) => return Ok(Operand::Ref(self.reference(what)?)),
            (Token::Integer, _) | (_, "+" | "-") => {
                return Ok(Operand::Constant(Constant::Int(self.integer()?)));
            }
            (Token::String, _) => Constant::String(lexical::string(token)?.into()),
            (_, "true") => Constant::Bool(true),
            (_, "false") => Constant::Bool(false),
            (_, "null") => Constant::Null,
            (_, "unit") => Constant::Unit,
            _ => return Err(self.tokens.expected(what)),
        };
        self.tokens.advance();
        Ok(Operand::Constant(constant))
    }

    fn integer(&mut self) -> Judgment<Int> {
        let negative = !self.tokens.eat("+") && self.tokens.eat("-");
        let digits = self.tokens.take(Token::Integer, "digits")?;
        // The lexer reads `0x1F` as a number and a name.
        let next = self.tokens.peek();
        let joined = digits.text == "0"
            && next.kind == Token::Name
            && digits.span.range().end == next.span.range().start;
        let (text, radix) = match next.text.split_at_checked(1).filter(|_| joined) {
            Some(("x" | "X", text)) => (text, 16),
            Some(("o" | "O", text)) => (text, 8),
            _ => (digits.text, 10),
        };
        if radix != 10 {
            self.tokens.advance();
        }
        let span = self.tokens.since(digits.span);
        Int::DIGITS.allow(text.len()).map_err(|limit| Rejection::limit(limit, span))?;
        let size = BigInt::parse_bytes(text.as_bytes(), radix).filter(|_| !text.contains('_'));
        let size = size.ok_or_else(|| Rejection::syntax(span, format!("expected digits in base {radix}")))?;
        Ok(if negative { -size } else { size }.into())
    }
}
