//! The parser of `.bbb` files.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use soundstep_harness::text::{Hints, Kind, Lexicon, Names, Symbol, Tokens};
use soundstep_harness::{Judgment, Rejection, Span};

use super::syntax::*;
use super::{Number, Operator, Value};

static LEXICON: Lexicon = Lexicon {
    symbols: &[
        ":=", ":", ";", ",", ".", "{", "}", "(", ")", "==", "=", "!=", "<", "<=", ">", ">=", "+", "-", "*",
        "/", "&&", "||", "∧", "∨", "≠", "≤", "≥", "×",
        // These are read only to be named in a message.
        "ℍ", "⊕", "!", "¬", "%", "^", "[", "]", "#",
    ],
    keywords: &[
        "skip", "new", "always", "once", "if", "then", "else", "while", "do", "required", "strong", "medium",
        "weak", "and", "or", "true", "false", "nil", "H",
    ],
    block_comments: false,
    escapes: false,
    unicode_names: false,
};

static HINTS: &Hints = &[
    ("H ℍ", "H is reserved: the report uses H(e) only in what it hands to the solver; write `L.l`"),
    ("⊕", "the report leaves its operators open; here they are `+ - * / = != < <= > >= and or`"),
    ("! ¬ not", "there is no negation; write `(e) = false`"),
    ("% ^ mod", "the only arithmetic is `+`, `-`, `*` and `/`"),
    ("[ ]", "there are no arrays; an object is `new {l: e}`"),
    ("#", "a comment starts with `//`"),
    ("for", "the only loop is `while e do s`"),
    ("begin end", "statements are grouped by `{` and `}`"),
    ("print return", "a program has no output or result but its final state"),
    ("var let", "a variable is bound by its first assignment, `x := e`"),
    ("def function class", "there are no functions or classes"),
    ("required strong medium weak", "a priority follows `always` or `once`, or an `and` in their constraint"),
    ("new", "`new {l: e}` stands only as the whole right side of an assignment"),
];

/// Reads a program.
pub fn parse(source: &str) -> Judgment<Program> {
    let mut parser = Parser { tokens: Tokens::new(source, &LEXICON)?, names: Names::default() };
    let statements = parser.statements().and_then(|statements| match parser.tokens.at_end() {
        true => Ok(statements),
        false => Err(parser.tokens.expected("`;` or the end of the file")),
    });
    let statements = statements.map_err(|rejection| parser.tokens.explain(rejection, HINTS))?;
    Ok(Program { names: Arc::new(parser.names), statements })
}

struct Parser<'s> {
    tokens: Tokens<'s>,
    names: Names,
}

impl Parser<'_> {
    fn statements(&mut self) -> Judgment<Vec<Statement>> {
        let mut statements = vec![self.statement()?];
        while self.tokens.eat(";") && !self.tokens.at_end() && !self.tokens.at("}") {
            statements.push(self.statement()?);
        }
        Ok(statements)
    }

    fn statement(&mut self) -> Judgment<Statement> {
        self.tokens.enter()?;
        let start = self.tokens.peek().span;
        let form = if self.tokens.peek().kind == Kind::Name {
            self.assignment()?
        } else if self.tokens.eat("skip") {
            Form::Skip
        } else if self.tokens.eat("always") {
            Form::Constrain(Duration::Always, self.constraint()?)
        } else if self.tokens.eat("once") {
            Form::Constrain(Duration::Once, self.constraint()?)
        } else if self.tokens.eat("{") {
            let statements = self.statements()?;
            self.close("`;` or `}`")?;
            Form::Block(statements)
        } else if self.tokens.eat("if") {
            let condition = self.expr()?;
            Form::If(condition, Box::new([self.statement_after("then")?, self.statement_after("else")?]))
        } else if self.tokens.eat("while") {
            Form::While(self.expr()?, Box::new(self.statement_after("do")?))
        } else {
            return Err(self.tokens.expected("a statement"));
        };
        self.tokens.leave();
        Ok(Statement { form, span: self.tokens.since(start) })
    }

    fn statement_after(&mut self, keyword: &str) -> Judgment<Statement> {
        if keyword == "else" && !self.tokens.at(keyword) {
            return Err(self.tokens.expected("`else`, which every `if` has, if only as `else skip`"));
        }
        self.tokens.expect(keyword)?;
        self.statement()
    }

    fn close(&mut self, expected: &str) -> Judgment<()> {
        if self.tokens.eat("}") { Ok(()) } else { Err(self.tokens.expected(expected)) }
    }

    fn assignment(&mut self) -> Judgment<Form> {
        let target = self.lvalue()?;
        if self.tokens.at("=") {
            return Err(self
                .tokens
                .expected("`:=` to assign, or else `always` or `once` before the constraint"));
        }
        self.tokens.expect(":=")?;
        if !self.tokens.eat("new") {
            return Ok(Form::Assign(target, self.expr()?));
        }
        if !self.tokens.eat("{") {
            return Err(self.tokens.expected("`{` and the fields, as there are no classes"));
        }
        let (mut fields, mut seen) = (Vec::new(), FxHashSet::default());
        let mut more = !self.tokens.at("}");
        while more {
            let token = self.tokens.peek();
            let label = Label(self.name("a label")?);
            if !seen.insert(label) {
                let message = format!("this object already has a field `{}`", token.text);
                return Err(Rejection::syntax(token.span, message));
            }
            self.tokens.expect(":")?;
            fields.push((label, self.expr()?));
            more = self.tokens.eat(",");
        }
        self.close("`,` or `}`")?;
        Ok(Form::New(target, fields))
    }

    fn constraint(&mut self) -> Judgment<Vec<Conjunct>> {
        let mut conjuncts = Vec::new();
        loop {
            let priority = self.priority_at(0).inspect(|_| _ = self.tokens.advance());
            conjuncts.push(Conjunct { priority: priority.unwrap_or(Priority::Required), expr: self.expr()? });
            // An expression leaves an `and` behind only if a priority follows it.
            if !["and", "&&", "∧"].iter().any(|and| self.tokens.eat(and)) {
                return Ok(conjuncts);
            }
        }
    }

    fn priority_at(&self, ahead: usize) -> Option<Priority> {
        let text = self.tokens.ahead(ahead).text;
        Priority::ALL.into_iter().find(|priority| priority.keyword() == text)
    }

    fn operator(&self) -> Option<Operator> {
        match self.tokens.peek().text {
            "and" | "&&" | "∧" => self.priority_at(1).is_none().then_some(Operator::And),
            "||" | "∨" => Some(Operator::Or),
            "≠" => Some(Operator::Unequal),
            "≤" => Some(Operator::AtMost),
            "≥" => Some(Operator::AtLeast),
            "×" => Some(Operator::Multiply),
            text => Operator::ALL.into_iter().find(|operator| operator.notation().0 == text),
        }
    }

    fn expr(&mut self) -> Judgment<Expr> {
        Ok(self.binding_at_least(0)?.0)
    }

    /// An expression whose operators bind at least as tightly as `level`, and its height.
    fn binding_at_least(&mut self, level: u8) -> Judgment<(Expr, usize)> {
        let start = self.tokens.peek().span;
        let (mut left, mut height) = self.atom()?;
        let mut compared = false;
        while let Some(operator) = self.operator().filter(|operator| operator.notation().1 >= level) {
            let (token, binding) = (self.tokens.advance(), operator.notation().1);
            if std::mem::replace(&mut compared, binding == COMPARISON) && compared {
                return Err(Rejection::syntax(token.span, "comparisons do not chain; add brackets or `and`"));
            }
            let (right, right_height) = self.binding_at_least(binding + 1)?;
            height = height.max(right_height) + 1;
            self.tokens.allow_height(height)?;
            left = Expr::Binary(operator, Box::new([left, right]), self.tokens.since(start));
        }
        Ok((left, height))
    }

    fn atom(&mut self) -> Judgment<(Expr, usize)> {
        if self.tokens.eat("(") {
            self.tokens.enter()?;
            let inner = self.binding_at_least(0)?;
            self.tokens.leave();
            self.tokens.expect(")")?;
            return Ok(inner);
        }
        let token = self.tokens.peek();
        if token.kind != Kind::Name {
            return Ok((Expr::Constant(self.constant()?, self.tokens.since(token.span)), 0));
        }
        let left = self.lvalue()?;
        if self.tokens.at("(") {
            return Err(Rejection::syntax(
                self.tokens.peek().span,
                "there are no functions or methods to call",
            ));
        }
        if self.tokens.eat("==") {
            if self.tokens.peek().kind != Kind::Name {
                return Err(self
                    .tokens
                    .expected("a variable or a field, as `==` is identity and `=` equality"));
            }
            return Ok((Expr::Identity(Box::new(Identity(left, self.lvalue()?))), 0));
        }
        Ok((Expr::Read(left), 0))
    }

    fn constant(&mut self) -> Judgment<Value> {
        if self.tokens.eat("-") {
            if !matches!(self.tokens.peek().kind, Kind::Integer | Kind::Decimal) {
                return Err(Rejection::syntax(
                    self.tokens.peek().span,
                    "only a number takes a sign; write `0 - e`",
                ));
            }
            return Ok(Value::Number(-&self.number()?));
        }
        let token = self.tokens.peek();
        let value = match (token.kind, token.text) {
            (Kind::Integer | Kind::Decimal, _) => return self.number().map(Value::Number),
            (Kind::String, _) => Value::Text(self.tokens.string(token)?.into()),
            (_, "true") => Value::Boolean(true),
            (_, "false") => Value::Boolean(false),
            (_, "nil") => Value::Nil,
            (_, "{") => return Err(Rejection::syntax(token.span, "an object is made by `new {l: e}`")),
            _ => return Err(self.tokens.expected("an expression")),
        };
        self.tokens.advance();
        Ok(value)
    }

    fn number(&mut self) -> Judgment<Number> {
        let token = self.tokens.peek();
        let number = match token.kind {
            Kind::Integer | Kind::Decimal => {
                Number::parse(token.text).map_err(|limit| Rejection::limit(limit, token.span))?
            }
            _ => None,
        };
        let number = number.ok_or_else(|| self.tokens.expected("a number"))?;
        self.tokens.advance();
        Ok(number)
    }

    fn lvalue(&mut self) -> Judgment<LValue> {
        let start: Span = self.tokens.peek().span;
        let mut lvalue = LValue::from(Variable(self.name("a variable")?));
        while self.tokens.eat(".") {
            lvalue.labels.push(Label(self.name("a label")?));
            self.tokens.allow_height(lvalue.labels.len())?;
        }
        Ok(LValue { span: self.tokens.since(start), ..lvalue })
    }

    fn name(&mut self, what: &str) -> Judgment<Symbol> {
        Ok(self.names.intern(self.tokens.take(Kind::Name, what)?.text))
    }
}
