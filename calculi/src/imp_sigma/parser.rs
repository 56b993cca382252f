//! Reads `.sigma` text, by recursive descent.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use soundstep_harness::text::{Kind, Lexicon, Names, Tokens};
use soundstep_harness::{Judgment, Rejection, Span};

use super::syntax::{Constant, Form, Label, Member, Name, Operator, Program, Statement, Term, WrittenType};

static LEXICON: Lexicon = Lexicon {
    symbols: &[
        "(", ")", "[", "]", ",", ";", ".", ":", "=", ":=", "<=", "<", "+", "-", "*", "->", "ς", "λ", "⇐", "→",
    ],
    keywords: &["let", "in", "fun", "sigma", "if", "then", "else", "true", "false", "clone", "sqrt"],
    block_comments: false,
    escapes: false,
    unicode_names: false,
};

pub(super) fn parse(source: &str) -> Judgment<Program> {
    let mut parser = Parser { tokens: Tokens::new(source, &LEXICON)?, names: Label::reserved(), height: 0 };
    let term = parser.term()?;
    if !parser.tokens.at_end() {
        return Err(parser.tokens.expected("`;` or the end of the file"));
    }
    Ok(Program { names: Arc::new(parser.names), term })
}

struct Parser<'s> {
    tokens: Tokens<'s>,
    names: Names,
    /// The height of the tallest part so far of the term being read. A chain of operators or
    /// selections is read by a loop, so the depth of recursion alone would not bound it.
    height: usize,
}

impl Parser<'_> {
    /// Reads one part of a term, a level further in.
    fn part<T>(&mut self, read: impl FnOnce(&mut Self) -> Judgment<T>) -> Judgment<T> {
        let siblings = std::mem::take(&mut self.height);
        self.tokens.enter()?;
        let part = read(self)?;
        self.tokens.leave();
        self.height = self.height.max(siblings);
        Ok(part)
    }

    fn finish(&mut self, start: Span, form: Form) -> Judgment<Term> {
        self.height += 1;
        self.tokens.allow_height(self.height)?;
        Ok(Term { form, span: self.tokens.since(start) })
    }

    fn eat_either(&mut self, ascii: &str, unicode: &str) -> bool {
        self.tokens.eat(ascii) || self.tokens.eat(unicode)
    }

    fn name(&mut self) -> Judgment<Name> {
        Ok(Name(self.names.intern(self.tokens.take(Kind::Name, "a variable")?.text)))
    }

    fn label(&mut self) -> Judgment<Label> {
        Ok(Label(self.names.intern(self.tokens.take(Kind::Name, "a label")?.text)))
    }

    fn parenthesised<T>(&mut self, read: impl FnOnce(&mut Self) -> Judgment<T>) -> Judgment<T> {
        self.tokens.expect("(")?;
        let inside = read(self)?;
        self.tokens.expect(")")?;
        Ok(inside)
    }

    fn term(&mut self) -> Judgment<Term> {
        let siblings = std::mem::take(&mut self.height);
        let (start, mut statements) = (self.tokens.peek().span, Vec::new());
        let last = loop {
            if self.tokens.eat("let") {
                let name = Some(self.name()?);
                self.tokens.expect("=")?;
                statements.push(Statement { name, term: self.part(Self::term)? });
                self.tokens.expect("in")?;
                continue;
            }
            let term = self.part(Self::expr)?;
            if !self.tokens.eat(";") {
                break term;
            }
            statements.push(Statement { name: None, term });
        };
        let term = match statements.is_empty() {
            true => last,
            false => self.finish(start, Form::Block(statements, Box::new(last)))?,
        };
        self.height = self.height.max(siblings);
        Ok(term)
    }

    fn expr(&mut self) -> Judgment<Term> {
        let start = self.tokens.peek().span;
        if self.tokens.at("let") {
            return self.term();
        }
        let form = if self.eat_either("fun", "λ") {
            Form::Fun(self.parenthesised(Self::name)?, Box::new(self.term()?))
        } else if self.tokens.eat("if") {
            let condition = self.term()?;
            self.tokens.expect("then")?;
            let yes = self.part(Self::expr)?;
            self.tokens.expect("else")?;
            Form::If(Box::new([condition, yes, self.part(Self::expr)?]))
        } else {
            let first = self.post()?;
            if !matches!(self.tokens.peek().text, ":=" | "<=" | "⇐") {
                return self.comparison(start, first);
            }
            self.update(first)?
        };
        self.finish(start, form)
    }

    /// `a.l <= method`, `a.l := b` or `x := a`, from the arrow on.
    fn update(&mut self, target: Term) -> Judgment<Form> {
        let bare = self.tokens.since(target.span) == target.span;
        let arrow = self.tokens.advance();
        match (target.form, arrow.text) {
            (Form::Variable(x), ":=") if bare => Ok(Form::Assign(x, Box::new(self.part(Self::expr)?))),
            (Form::Select(a, label), ":=") if bare => {
                Ok(Form::Update(a, Box::new(Member { label, this: None, body: self.part(Self::expr)? })))
            }
            (Form::Select(a, label), _) if bare => match self.member(label, false)? {
                Some(method) => Ok(Form::Update(a, Box::new(method))),
                None => Err(self.tokens.expected("a method, `sigma(x) b`")),
            },
            (_, ":=") => Err(Rejection::syntax(arrow.span, "`:=` must follow `a.l` or a parameter")),
            _ => Err(Rejection::syntax(arrow.span, "`<=` updates a method, so it must follow `a.l`")),
        }
    }

    /// `sigma(x) b`, or where a field is allowed, `b`.
    fn member(&mut self, label: Label, field_allowed: bool) -> Judgment<Option<Member>> {
        let this = match self.eat_either("sigma", "ς") {
            true => Some(self.parenthesised(Self::name)?),
            false if field_allowed => None,
            false => return Ok(None),
        };
        Ok(Some(Member { label, this, body: self.term()? }))
    }

    fn comparison(&mut self, start: Span, first: Term) -> Judgment<Term> {
        let left = self.sum(start, first)?;
        if !self.tokens.eat("<") {
            return Ok(left);
        }
        let right = self.operand(Self::sum)?;
        self.finish(start, Form::Binary(Operator::Less, Box::new(left), Box::new(right)))
    }

    fn operand(&mut self, rest: fn(&mut Self, Span, Term) -> Judgment<Term>) -> Judgment<Term> {
        self.part(|parser| {
            let (start, first) = (parser.tokens.peek().span, parser.post()?);
            rest(parser, start, first)
        })
    }

    fn sum(&mut self, start: Span, first: Term) -> Judgment<Term> {
        let mut left = self.product(start, first)?;
        while let Some(operator) =
            [Operator::Add, Operator::Subtract].into_iter().find(|it| self.tokens.eat(it.symbol()))
        {
            let right = self.operand(Self::product)?;
            left = self.finish(start, Form::Binary(operator, Box::new(left), Box::new(right)))?;
        }
        Ok(left)
    }

    fn product(&mut self, start: Span, mut left: Term) -> Judgment<Term> {
        while self.tokens.eat("*") {
            let right = self.part(Self::post)?;
            left = self.finish(start, Form::Binary(Operator::Multiply, Box::new(left), Box::new(right)))?;
        }
        Ok(left)
    }

    fn post(&mut self) -> Judgment<Term> {
        let start = self.tokens.peek().span;
        let mut term = self.atom()?;
        loop {
            let form = if self.tokens.eat(".") {
                Form::Select(Box::new(term), self.label()?)
            } else if self.tokens.at("(") {
                Form::Call(Box::new(term), Box::new(self.parenthesised(Self::term)?))
            } else {
                return Ok(term);
            };
            term = self.finish(start, form)?;
        }
    }

    fn atom(&mut self) -> Judgment<Term> {
        let token = self.tokens.peek();
        let form = if token.kind == Kind::Name {
            Form::Variable(self.name()?)
        } else if let Some(constant) = self.constant()? {
            Form::Constant(constant)
        } else if self.tokens.eat("clone") {
            Form::Clone(Box::new(self.parenthesised(Self::term)?))
        } else if self.tokens.eat("sqrt") {
            Form::Sqrt(Box::new(self.parenthesised(Self::term)?))
        } else if self.tokens.eat("[") {
            let members = self.labelled("=", |parser, label| parser.member(label, true))?;
            Form::Object(members.into_iter().flatten().collect())
        } else if self.tokens.eat("(") {
            let term = self.term()?;
            let written = self.tokens.eat(":").then(|| self.written_type()).transpose()?;
            self.tokens.expect(")")?;
            let Some(written) = written else { return Ok(term) };
            Form::Ascribe(Box::new(term), Box::new(written))
        } else if self.tokens.at("-") {
            return Err(Rejection::syntax(token.span, "there is no unary minus; write `0 - a`"));
        } else {
            return Err(self.tokens.expected("a term"));
        };
        self.finish(token.span, form)
    }

    fn constant(&mut self) -> Judgment<Option<Constant>> {
        let token = self.tokens.peek();
        let too_large = |what| Rejection::syntax(token.span, format!("this number is too large for {what}"));
        let constant = match (token.kind, token.text) {
            (Kind::Integer, digits) => Constant::Int(digits.parse().map_err(|_| too_large("a 64-bit Int"))?),
            (Kind::Decimal, digits) => {
                let real = digits.parse().ok().filter(|real: &f64| real.is_finite());
                Constant::Real(real.ok_or_else(|| too_large("a Real"))?)
            }
            (_, "true") => Constant::Bool(true),
            (_, "false") => Constant::Bool(false),
            _ => return Ok(None),
        };
        self.tokens.advance();
        Ok(Some(constant))
    }

    /// The rest of a list in square brackets, whose labels are distinct.
    fn labelled<T>(&mut self, sign: &str, read: fn(&mut Self, Label) -> Judgment<T>) -> Judgment<Vec<T>> {
        let (mut items, mut seen) = (Vec::new(), FxHashSet::default());
        while !self.tokens.eat("]") {
            if !items.is_empty() && !self.tokens.eat(",") {
                return Err(self.tokens.expected("`,` or `]`"));
            }
            let (token, label) = (self.tokens.peek(), self.label()?);
            if !seen.insert(label) {
                let message = format!("the label `{:.40}` appears twice in these brackets", token.text);
                return Err(Rejection::syntax(token.span, message));
            }
            self.tokens.expect(sign)?;
            items.push(read(self, label)?);
        }
        Ok(items)
    }

    fn written_type(&mut self) -> Judgment<WrittenType> {
        self.tokens.enter()?;
        let mut written = if self.tokens.at("(") {
            self.parenthesised(Self::written_type)?
        } else if self.tokens.eat("[") {
            WrittenType::Object(self.labelled(":", |parser, label| Ok((label, parser.written_type()?)))?)
        } else {
            let bases = [("Int", WrittenType::Int), ("Real", WrittenType::Real), ("Bool", WrittenType::Bool)];
            let base = bases.into_iter().find(|(word, _)| self.tokens.eat(word));
            base.ok_or_else(|| self.tokens.expected("a type"))?.1
        };
        if self.eat_either("->", "→") {
            written = WrittenType::Object(vec![(Label::ARG, written), (Label::VAL, self.written_type()?)]);
        }
        self.tokens.leave();
        Ok(written)
    }
}
