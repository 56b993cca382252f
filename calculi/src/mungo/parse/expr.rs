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
            (Token::Name, _, "(") => {
                let message = "a call needs a receiver, which is a field or a parameter; Mungo has no `this`";
                return Err(Rejection::syntax(first.span, message));
            }
            (Token::Name, _, _)
                if self.tokens.ahead(1).kind == Token::Name
                    && self.tokens.ahead(2).text == "="
                    && self.on_one_line() =>
            {
                return Err(Rejection::syntax(first.span, "Mungo has no local variables; declare a field"));
            }
            (Token::Name, _, ":") => {
                let label = Label(self.name("a label")?.0);
                self.tokens.advance();
                Kind::Loop(label, self.expr()?)
            }
            _ if self.tokens.eat("if") => {
                let call = self.between(["(", ")"], Self::call)?;
                let yes = self.between(["{", "}"], Self::expr)?;
                self.expect_as("else", "every `if` has one")?;
                Kind::If(call, [yes, self.between(["{", "}"], Self::expr)?])
            }
            _ => self.simple()?,
        };
        Ok(Expr::new(kind, self.tokens.since(first.span)))
    }

    /// Whether at most a space comes between the next two tokens, so that no `;` can have been forgotten there.
    fn on_one_line(&self) -> bool {
        self.tokens.ahead(1).span.range().start <= self.tokens.peek().span.range().end + 1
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
                self.expect_as(")", "Mungo has no constructors")?;
            }
            Kind::New(class)
        } else if self.tokens.eat("continue") {
            Kind::Continue(Label(self.name("the label of a loop")?.0))
        } else if self.tokens.eat("print") {
            Kind::Print(self.between(["(", ")"], Self::argument)?)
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
        if !self.tokens.at("(") {
            return Err(self
                .tokens
                .expected("`(`, as an object's fields are its own and it offers only methods"));
        }
        let args = self.pair([Operand::UNIT; 2], Self::argument)?;
        if self.tokens.at(".") {
            return Err(self
                .tokens
                .expected("the end of the call, as calls do not chain; keep the result in a field"));
        }
        Ok(Rc::new(Call { receiver, method, args, span: self.tokens.since(start) }))
    }

    /// A value in brackets, where no larger expression may stand.
    fn argument(&mut self) -> Judgment<Operand> {
        let operand = self.operand("a name or a literal")?;
        if self.tokens.at(".") || Operator::ALL.iter().any(|it| self.tokens.at(it.text())) {
            return Err(self
                .tokens
                .expected("`)`, as an argument is a name or a literal; keep a result in a field"));
        }
        Ok(operand)
    }

    fn reference(&mut self, what: &str) -> Judgment<Ref> {
        let name = self.name(what)?.0;
        let slot = Slot::BOTH.into_iter().find(|&slot| self.params[slot as usize] == Some(ParamName(name)));
        Ok(slot.map_or(Ref::Field(FieldName(name)), Ref::Param))
    }

    pub(super) fn operand(&mut self, what: &str) -> Judgment<Operand> {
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
            (Token::Decimal, _) => {
                return Err(Rejection::syntax(token.span, "Mungo's only numbers are `int`s"));
            }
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
