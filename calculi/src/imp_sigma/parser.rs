//! Reads `.sigma` text, by recursive descent.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use soundstep_harness::text::{Hints, Kind, Lexicon, Names, Tokens, did_you_mean};
use soundstep_harness::{Judgment, Limit, Rejection, Span};

use super::syntax::{Constant, Form, Label, Member, Name, Operator, Program, Statement, Term, WrittenType};

static LEXICON: Lexicon = Lexicon {
    symbols: &[
        "(", ")", "[", "]", ",", ";", ".", ":", "=", ":=", "<=", "<", "+", "-", "*", "->", "ς", "λ", "⇐",
        "→", "⇦", "≜", "^", "²", // These are read only to be named in a message.
        "μ", "==", "!=", ">", ">=", "/", "%", "&&", "||", "!", "{", "}", "=>", "\\", "...",
    ],
    keywords: &["let", "in", "fun", "sigma", "if", "then", "else", "true", "false", "clone", "sqrt"],
    block_comments: false,
    escapes: false,
    unicode_names: false,
};

static HINTS: &Hints = &[
    ("μ", "the paper only sketches recursive types, and gives them no rules"),
    ("== != > >=", "the only comparison is `<`"),
    ("/ %", "the only arithmetic is `+`, `-`, `*` and `sqrt`"),
    ("&& || ! and or not", "there are no logical operators; use `if`"),
    ("{ }", "an object is written in square brackets, and a sequence in round ones"),
    ("=> \\ lambda function fn", "a procedure is written `fun(x) b`"),
    ("while for", "there are no loops; a method can invoke itself"),
    ("return", "there is no `return`; a body gives its last term"),
    ("new class", "there are no classes; write an object, `[l = b]`, or `clone(a)`"),
    ("rec", "there is no `let rec`; a method can invoke itself"),
    ("...", "write out what it stands for"),
];

/// Names and shared labels repeat a type, so its size is not bounded by that of the file.
const TYPE_PARTS: Limit = Limit::new(4_000_000, "parts of written types");

pub(super) fn parse(source: &str) -> Judgment<Program> {
    let (tokens, names) = (Tokens::new(source, &LEXICON)?, Label::reserved());
    let bases = [("Int", WrittenType::Int), ("Real", WrittenType::Real), ("Bool", WrittenType::Bool)];
    let mut parser = Parser { tokens, names, types: bases.into_iter().collect(), copied: 0, height: 0 };
    let term = parser.program().map_err(|rejection| parser.tokens.explain(rejection, HINTS))?;
    Ok(Program { names: Arc::new(parser.names), term })
}

struct Parser<'s> {
    tokens: Tokens<'s>,
    names: Names,
    /// The types that have a name.
    types: FxHashMap<&'s str, WrittenType>,
    /// How many parts of types have been copied.
    copied: usize,
    /// The height of the tallest part so far of the term being read. A chain of operators or
    /// selections is read by a loop, so the depth of recursion alone would not bound it.
    height: usize,
}

impl Parser<'_> {
    /// Definitions, as in section 3.2, and then a term. A name in capitals is that of a type.
    fn program(&mut self) -> Judgment<Term> {
        let (start, mut definitions) = (self.tokens.peek().span, Vec::new());
        while self.tokens.peek().kind == Kind::Name && matches!(self.tokens.ahead(1).text, "≜" | ":") {
            let token = self.tokens.peek();
            if token.text.starts_with(char::is_uppercase) {
                self.tokens.advance();
                self.tokens.expect("≜")?;
                let written = self.written_type()?;
                self.types.insert(token.text, written);
                continue;
            }
            let name = Some(self.name()?);
            let written = self.tokens.eat(":").then(|| self.written_type()).transpose()?;
            self.tokens.expect("≜")?;
            let mut term = self.part(Self::term)?;
            if let Some(written) = written {
                term = self.finish(token.span, Form::Ascribe(Box::new(term), Box::new(written)))?;
            }
            definitions.push(Statement { name, term });
        }
        let only_definitions = self.tokens.at_end() && self.tokens.peek().span != start;
        let last = if only_definitions { Form::Object(Vec::new()).into() } else { self.term()? };
        match self.tokens.peek().text {
            "" if definitions.is_empty() => Ok(last),
            "" => self.finish(start, Form::Block(definitions, Box::new(last))),
            _ => Err(self.unexpected("`;` or the end of the file")),
        }
    }

    /// The error for a token that follows a whole term, where `what` should.
    fn unexpected(&self, what: &str) -> Rejection {
        let rejection = self.tokens.expected(what);
        let advice = match (self.tokens.peek().kind, self.tokens.peek().text) {
            (_, "=") => "an update is `a.l := b`, a definition `let x = a in`, and the only comparison `<`",
            (_, ":") => "an ascription is in brackets of its own, `(a : A)`",
            (_, ",") => "a procedure takes one argument",
            (Kind::Name | Kind::Integer, _) => "a call is `f(a)`, and a sequence `a; b`",
            _ => return rejection,
        };
        let message = format!("{}; {advice}", rejection.detail());
        rejection.because(message)
    }

    /// `(x)`, after `sigma` or `fun`.
    fn binder(&mut self) -> Judgment<Name> {
        if !self.tokens.eat("(") {
            return Err(self.tokens.expected("a variable in brackets, as in `sigma(x) b` and `fun(x) b`"));
        }
        let name = self.name()?;
        match self.tokens.peek().text {
            ")" => self.tokens.expect(")").map(|_| name),
            ":" => Err(self.tokens.expected("`)`, as a variable carries no type")),
            _ => Err(self.tokens.expected("`)`, as `sigma` and `fun` bind one variable")),
        }
    }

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
        if self.tokens.eat(")") { Ok(inside) } else { Err(self.unexpected("`)`")) }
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
            Form::Fun(self.binder()?, Box::new(self.term()?))
        } else if self.tokens.eat("if") {
            let condition = self.term()?;
            self.tokens.expect("then")?;
            let yes = self.part(Self::expr)?;
            if !self.tokens.eat("else") {
                return Err(self.tokens.expected("`else`, which every `if` has"));
            }
            Form::If(Box::new([condition, yes, self.part(Self::expr)?]))
        } else {
            let first = self.post()?;
            if !matches!(self.tokens.peek().text, ":=" | "<=" | "⇐" | "⇦") {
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
            _ => Err(Rejection::syntax(
                arrow.span,
                "`<=` updates a method, so it must follow `a.l`; the only comparison is `<`",
            )),
        }
    }

    /// `sigma(x) b`, or where a field is allowed, `b`.
    fn member(&mut self, label: Label, field_allowed: bool) -> Judgment<Option<Member>> {
        let this = match self.eat_either("sigma", "ς") {
            true => Some(self.binder()?),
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
            } else if self.tokens.at("²") || self.tokens.at("^") {
                self.squared(term)?
            } else if self.tokens.at("(") && self.tokens.ahead(1).text == ")" {
                let message = "a call takes one argument, and a method is invoked with no brackets";
                return Err(Rejection::syntax(self.tokens.peek().span, message));
            } else if self.tokens.at("(") {
                Form::Call(Box::new(term), Box::new(self.parenthesised(Self::term)?))
            } else {
                return Ok(term);
            };
            term = self.finish(start, form)?;
        }
    }

    /// a² ≜ let y = a in y * y
    fn squared(&mut self, a: Term) -> Judgment<Form> {
        if self.tokens.advance().text == "^" && !self.tokens.eat("2") {
            return Err(self.tokens.expected("`2`, the only power"));
        }
        let (y, span) = (Name(self.names.intern("_base")), self.tokens.since(a.span));
        let factor = || Box::new(Term { form: Form::Variable(y), span: a.span });
        let product = Term { form: Form::Binary(Operator::Multiply, factor(), factor()), span };
        Ok(Form::Block(vec![Statement { name: Some(y), term: a }], Box::new(product)))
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
            let members = self.labelled(|parser, label| {
                parser.tokens.expect("=")?;
                parser.member(label, true)
            })?;
            Form::Object(members.into_iter().flatten().collect())
        } else if self.tokens.eat("(") {
            let term = self.term()?;
            let written = self.tokens.eat(":").then(|| self.written_type()).transpose()?;
            if !self.tokens.eat(")") {
                return Err(self.unexpected("`)`"));
            }
            let Some(written) = written else { return Ok(term) };
            Form::Ascribe(Box::new(term), Box::new(written))
        } else if self.tokens.at("-") {
            return Err(Rejection::syntax(token.span, "there is no unary minus; write `0 - a`"));
        } else if token.kind == Kind::String {
            return Err(Rejection::syntax(token.span, "there are no strings"));
        } else if matches!(token.text, "sigma" | "ς") {
            let message = "a method is no term: it follows `l =` in an object, or `a.l <=` in an update";
            return Err(Rejection::syntax(token.span, message));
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
    fn labelled<T>(&mut self, read: fn(&mut Self, Label) -> Judgment<T>) -> Judgment<Vec<T>> {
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
            items.push(read(self, label)?);
        }
        Ok(items)
    }

    fn written_type(&mut self) -> Judgment<WrittenType> {
        self.tokens.enter()?;
        let mut written = if self.tokens.at("(") {
            self.parenthesised(Self::written_type)?
        } else if self.tokens.eat("[") {
            self.object_type()?
        } else {
            self.named_type()?
        };
        if self.eat_either("->", "→") {
            written = WrittenType::Object(vec![(Label::ARG, written), (Label::VAL, self.written_type()?)]);
        }
        self.tokens.leave();
        Ok(written)
    }

    /// The rest of `[l: A, m, n: B]`, in which m has the type that follows it.
    fn object_type(&mut self) -> Judgment<WrittenType> {
        let labels = self.labelled(|parser, label| match parser.tokens.at(",") {
            true => Ok((label, None)),
            false => parser.tokens.expect(":").and_then(|_| Ok((label, Some(parser.written_type()?)))),
        })?;
        let mut components = Vec::<(Label, WrittenType)>::with_capacity(labels.len());
        for (label, written) in labels.into_iter().rev() {
            let shared = || components.last().map(|(_, next)| copy(next, &mut self.copied, &self.tokens));
            let written = written.map(Ok).or_else(shared).transpose()?;
            components.extend(written.map(|written| (label, written)));
        }
        components.reverse();
        Ok(WrittenType::Object(components))
    }

    fn named_type(&mut self) -> Judgment<WrittenType> {
        let token = self.tokens.peek();
        let Some(named) = self.types.get(token.text) else {
            let mut known: Vec<_> = self.types.keys().collect();
            known.sort_unstable();
            let rejection = self.tokens.expected("a type");
            let message = rejection.detail().to_owned() + &did_you_mean(token.text, known);
            return Err(rejection.because(message));
        };
        self.tokens.advance();
        copy(named, &mut self.copied, &self.tokens)
    }
}

/// A copy of a type for the place that `tokens` has reached, if it is within the limits there.
fn copy(written: &WrittenType, copied: &mut usize, tokens: &Tokens<'_>) -> Judgment<WrittenType> {
    let mut pending = vec![(written, 0)];
    while let Some((part, height)) = pending.pop() {
        *copied += 1;
        TYPE_PARTS.allow(*copied).map_err(|limit| Rejection::limit(limit, tokens.peek().span))?;
        tokens.allow_height(height)?;
        if let WrittenType::Object(components) = part {
            pending.extend(components.iter().map(|(_, component)| (component, height + 1)));
        }
    }
    Ok(written.clone())
}
