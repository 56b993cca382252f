//! Expressions. Loosest to tightest: `=` (to the right), `==`, `+` and `-`, postfix.

use soundstep_harness::text::Kind as Token;
use soundstep_harness::{Judgment, Rejection, Span};

use super::Parser;
use crate::relj::{Change, Expr, Kind, Label, MethodName, Relj, TypeName, Value};

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Judgment<Expr> {
        self.tokens.enter()?;
        let start = self.tokens.peek().span;
        let left = self.chain(&["=="], Self::sum)?;
        let e = if matches!(self.tokens.peek().text, "=" | "+=" | "-=") {
            self.assignment(start, left)?
        } else {
            left
        };
        self.tokens.leave();
        Ok(e)
    }

    /// Parses another operand of the node being built, and keeps the height of the tallest.
    fn operand(&mut self, parse: fn(&mut Self) -> Judgment<Expr>) -> Judgment<Box<Expr>> {
        let tallest = self.height;
        let operand = parse(self)?;
        self.height = self.height.max(tallest);
        Ok(Box::new(operand))
    }

    /// The node over the operands just parsed.
    fn node(&mut self, start: Span, kind: Kind) -> Judgment<Expr> {
        self.height += 1;
        self.tokens.allow_height(self.height)?;
        Ok(Expr { kind, span: self.tokens.since(start) })
    }

    fn assignment(&mut self, start: Span, left: Expr) -> Judgment<Expr> {
        let change = match self.tokens.peek().text {
            "=" => None,
            _ if self.version == Relj::Extended => return Err(self.other_version("this operator")),
            "+=" => Some(Change::Add),
            _ => Some(Change::Remove),
        };
        self.tokens.advance();
        self.height = self.height.saturating_sub(1);
        let right = self.operand(Self::expression)?;
        let kind = match (left.kind, change) {
            (Kind::Var(x), None) => Kind::Assign(x, right),
            (Kind::Var(x), Some(change)) => Kind::VarChange(change, x, right),
            (Kind::Dot(e, label), None) => Kind::FieldAssign(e, label, right),
            (Kind::Dot(e, label), Some(change)) => Kind::DotChange(change, e, label, right),
            _ => return Err(Rejection::syntax(left.span, "only a variable or a field can be assigned")),
        };
        self.node(start, kind)
    }

    fn sum(&mut self) -> Judgment<Expr> {
        self.chain(&["+", "-"], Self::postfix)
    }

    /// Operands joined by `operators`, which group to the left.
    fn chain(&mut self, operators: &[&str], operand: fn(&mut Self) -> Judgment<Expr>) -> Judgment<Expr> {
        let start = self.tokens.peek().span;
        let mut left = operand(self)?;
        while operators.contains(&self.tokens.peek().text) {
            let kind = match self.tokens.advance().text {
                "==" => Kind::Equal,
                "+" => Kind::Plus,
                _ => Kind::Minus,
            };
            let right = self.operand(operand)?;
            left = self.node(start, kind(Box::new(left), right))?;
        }
        Ok(left)
    }

    fn postfix(&mut self) -> Judgment<Expr> {
        let start = self.tokens.peek().span;
        let mut e = self.primary()?;
        loop {
            let kind = if self.tokens.eat(":") {
                Kind::Instances(Box::new(e), self.type_name()?)
            } else if self.tokens.eat(".") {
                self.member(Box::new(e))?
            } else {
                return Ok(e);
            };
            e = self.node(start, kind)?;
        }
    }

    /// What follows `e.`.
    fn member(&mut self, e: Box<Expr>) -> Judgment<Kind> {
        let token = self.tokens.peek();
        let text = token.text;
        let name = self.member_name("the name of a field, a relationship or a method")?;
        if !self.tokens.eat("(") {
            return Ok(match text {
                "from" => Kind::From(e),
                "to" => Kind::To(e),
                _ => Kind::Dot(e, Label(name)),
            });
        }
        let first = if self.tokens.at(")") {
            let here = self.tokens.peek().span.range().start;
            Box::new(Expr { kind: Kind::Value(Value::Boolean(false)), span: Span::new(here, here) })
        } else {
            self.operand(Self::expression)?
        };
        // Only the second operand tells `r.add(…)` from a call of a method named `add`.
        if let (Kind::Var(r), "add" | "rem", true) = (&e.kind, text, self.tokens.at(",")) {
            if self.version == Relj::Fool {
                return Err(self.other_version(&format!("`{text}` with two operands")));
            }
            self.tokens.advance();
            let second = self.operand(Self::expression)?;
            self.tokens.expect(")")?;
            let change = if text == "add" { Change::Add } else { Change::Remove };
            return Ok(Kind::Relate(change, TypeName(r.name), first, second));
        }
        if matches!(&e.kind, Kind::Var(r) if r.name.index() < self.types) && self.tokens.at(",") {
            let meant = if text.starts_with(['r', 'd', 'u']) { "rem" } else { "add" };
            let message = format!("a relationship has only `add` and `rem`; did you mean `{meant}`?");
            return Err(Rejection::syntax(token.span, message));
        }
        self.close_call()?;
        Ok(Kind::Call(e, MethodName(name), first))
    }

    fn primary(&mut self) -> Judgment<Expr> {
        let token = self.tokens.peek();
        if self.tokens.eat("(") {
            let inner = self.expression()?;
            self.tokens.expect(")")?;
            if matches!(inner.kind, Kind::Var(_)) && self.tokens.peek().kind == Token::Name {
                return Err(Rejection::syntax(self.tokens.since(token.span), "RelJ has no casts"));
            }
            return Ok(inner);
        }
        let kind = if self.tokens.eat("empty") {
            Kind::Empty
        } else if self.tokens.eat("new") {
            let class = self.type_name()?;
            self.tokens.expect("(")?;
            if !self.tokens.eat(")") {
                return Err(self.tokens.expected("`)`, as RelJ has no constructors"));
            }
            Kind::New(class)
        } else if token.kind == Token::Name && self.tokens.ahead(1).text == "(" {
            return Err(self.error(&format!("a call needs a receiver, as in `this.{:.40}(…)`", token.text)));
        } else if token.kind == Token::Name || token.text == "this" {
            Kind::Var(self.variable()?)
        } else {
            Kind::Value(self.literal("an expression")?)
        };
        self.height = 0;
        Ok(Expr { kind, span: self.tokens.since(token.span) })
    }

    pub(super) fn literal(&mut self, what: &str) -> Judgment<Value> {
        let token = self.tokens.peek();
        let value = match (token.kind, token.text) {
            (Token::Integer, _) => return self.number().map(Value::Int),
            (Token::String, _) => Value::string(self.tokens.string(token)?),
            (_, "true" | "false") => Value::Boolean(token.text == "true"),
            (_, "null") => Value::Null,
            (Token::Decimal, _) => return Err(self.error("RelJ's only numbers are `int`s")),
            (_, "-") => return Err(self.error("RelJ has no unary minus; write `0 - e`")),
            (_, "+") => return Err(self.error("RelJ has no `++` and no unary plus; write `x = x + 1`")),
            _ => return Err(self.tokens.expected(what)),
        };
        self.tokens.advance();
        Ok(value)
    }
}
