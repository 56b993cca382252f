//! The grammar of `mungob`, and the looser spellings of the thesis's listings.

mod expr;
mod lexical;
mod start;

use std::rc::Rc;
use std::sync::Arc;

use soundstep_harness::text::{Kind as Token, Names, Symbol, Tokens};
use soundstep_harness::{Judgment, Rejection, Span};

use super::constant::Base;
use super::syntax::*;
pub(super) use lexical::LEXICON;

const OPEN_CHOICE: [&str; 3] = ["<", "⟨", "〈"];

struct Parser<'s> {
    tokens: Tokens<'s>,
    names: Names,
    /// The parameters of the method being read.
    params: [Option<ParamName>; 2],
}

/// Reads a program.
pub(super) fn program(source: &str) -> Judgment<Program> {
    let source = lexical::without_nested_comments(source);
    let mut parser =
        Parser { tokens: Tokens::new(&source, &LEXICON)?, names: Names::default(), params: [None; 2] };
    let (classes, start) =
        parser.program().map_err(|rejection| parser.tokens.explain(rejection, lexical::HINTS))?;
    Ok(Program { names: Arc::new(parser.names), classes, start: start.map(Rc::new) })
}

fn base_named(text: &str) -> Option<Base> {
    if text == "⊥" { Some(Base::None) } else { Base::ALL.into_iter().find(|base| base.text() == text) }
}

impl Parser<'_> {
    fn program(&mut self) -> Judgment<(Vec<Rc<Class>>, Option<Start>)> {
        let mut classes = Vec::new();
        while !self.tokens.at_end() && !self.tokens.at("state") {
            classes.push(Rc::new(self.class()?));
        }
        let start = self.tokens.eat("state").then(|| self.start()).transpose()?;
        if self.tokens.at_end() {
            Ok((classes, start))
        } else {
            Err(self.tokens.expected("the end of the file"))
        }
    }

    fn name(&mut self, what: &str) -> Judgment<(Symbol, Span)> {
        let token = self.tokens.take(Token::Name, what)?;
        Ok((self.names.intern(token.text), token.span))
    }

    /// Takes the next token if it is any of these spellings of one symbol.
    fn eat_any(&mut self, spellings: &[&str]) -> bool {
        spellings.iter().any(|spelling| self.tokens.eat(spelling))
    }

    /// Takes the next token, which must be `text`. A message gives the `reason`.
    fn expect_as(&mut self, text: &str, reason: &str) -> Judgment<()> {
        if self.tokens.eat(text) {
            Ok(())
        } else {
            Err(self.tokens.expected(&format!("`{text}`, as {reason}")))
        }
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Judgment<T>) -> Judgment<T> {
        self.tokens.enter()?;
        let result = read(self)?;
        self.tokens.leave();
        Ok(result)
    }

    fn between<T>(&mut self, [open, close]: [&str; 2], read: fn(&mut Self) -> Judgment<T>) -> Judgment<T> {
        self.tokens.expect(open)?;
        let result = read(self)?;
        self.tokens.expect(close)?;
        Ok(result)
    }

    /// `(a, b)`, in which both may be left out.
    fn pair<T>(&mut self, mut pair: [T; 2], read: fn(&mut Self) -> Judgment<T>) -> Judgment<[T; 2]> {
        self.tokens.expect("(")?;
        if !self.tokens.at(")") {
            pair[0] = read(self)?;
            if self.tokens.eat(",") {
                pair[1] = read(self)?;
            }
        }
        if self.tokens.at(",") {
            return Err(self.tokens.expected("`)`, as a method has at most two parameters"));
        }
        self.tokens.expect(")")?;
        Ok(pair)
    }

    fn class(&mut self) -> Judgment<Class> {
        self.tokens.expect("class")?;
        let (name, span) = self.name("a class name")?;
        let usage = if self.tokens.at("{") && self.tokens.ahead(2).text == "=" {
            self.tokens.advance();
            self.name("`U`")?;
            self.tokens.advance();
            self.usage()?
        } else if self.tokens.at("{") && self.at_usage(1) {
            self.tokens.advance();
            self.usage()?
        } else {
            self.expect_as("[", "a class has a usage, such as `[{m; end}]`")?;
            let usage = self.usage()?;
            self.tokens.expect("]")?;
            self.tokens.expect("{")?;
            usage
        };
        if self.tokens.at("[") {
            return Err(self
                .tokens
                .expected("a member; named usages belong to the earlier Mungo, so use `rec X.u`"));
        }
        let mut class = Class { name: ClassName(name), span, usage, fields: Vec::new(), methods: Vec::new() };
        while !self.tokens.eat("}") {
            if self.tokens.eat(",") {
                continue;
            }
            if self.tokens.ahead(1).text == "(" {
                return Err(self.tokens.expected("the type of the method's result, which may be `void`"));
            }
            if self.tokens.ahead(1).text == "[" || self.tokens.ahead(2).text == "(" {
                class.methods.push(self.method()?);
            } else {
                class.fields.push(self.field()?);
            }
        }
        Ok(class)
    }

    /// Whether a usage starts so many tokens ahead, as in Figure 2.1's `class C {u, fields, methods}`.
    fn at_usage(&self, ahead: usize) -> bool {
        matches!(self.tokens.ahead(ahead).text, "{" | "(" | "end" | "rec" | "μ" | "µ")
    }

    fn field(&mut self) -> Judgment<Field> {
        let base = base_named(self.tokens.peek().text).filter(|&base| base != Base::None);
        let (class, start) = self.name("a field, a method or `}`")?;
        let name = FieldName(self.name("the field's name")?.0);
        let span = self.tokens.since(start);
        if self.tokens.at("=") {
            return Err(self.tokens.expected("the next member, as a field has no initialiser"));
        }
        self.tokens.eat(";");
        Ok(Field { name, span, sort: base.map_or(Sort::Class(ClassName(class)), Sort::Base) })
    }

    fn method(&mut self) -> Judgment<Method> {
        let result = self.type_expr()?;
        let (name, span) = self.name("the method's name")?;
        if !self.tokens.at("(") {
            return Err(self.tokens.expected("`(`; a field is declared with its class alone, and no usage"));
        }
        let params = self.pair([Param::MISSING; 2], Self::param)?;
        self.params = params.each_ref().map(|param| param.name);
        let body = self.between(["{", "}"], Self::expr)?;
        Ok(Method { name: MethodName(name), span, result, params, body })
    }

    fn param(&mut self) -> Judgment<Param> {
        let before = self.type_expr()?;
        let after = if self.eat_any(&["->", "→"]) { self.type_expr()? } else { before.clone() };
        Ok(Param { name: Some(ParamName(self.name("the parameter's name")?.0)), before, after })
    }

    fn type_expr(&mut self) -> Judgment<TypeExpr> {
        if let Some(base) = base_named(self.tokens.peek().text).filter(|_| self.tokens.ahead(1).text != "[") {
            self.tokens.advance();
            return Ok(TypeExpr::Base(base));
        }
        let class = ClassName(self.name("a type")?.0);
        if !self.tokens.at("[") {
            return Err(self.tokens.expected("`[` and the usage of this class"));
        }
        Ok(TypeExpr::Object(class, self.between(["[", "]"], Self::usage)?))
    }

    /// `u; v` is `(u | end).v`.
    fn usage(&mut self) -> Judgment<Usage> {
        self.nested(|parser| {
            let first = parser.usage_atom()?;
            // The tags of a whole object and of a parameter, which are all that a program can have.
            if parser.tokens.eat("^") && !parser.eat_any(&["ε", "ϵ", "?"]) {
                return Err(parser
                    .tokens
                    .expected("`ε` or `?`, as other tags arise only while a usage is split"));
            }
            if !parser.tokens.eat(";") {
                return Ok(first);
            }
            let (start, next) = (first.span(), parser.usage()?);
            Ok(Usage::new(UsageKind::Par([first, UsageKind::End.into()], next), parser.tokens.since(start)))
        })
    }

    fn usage_atom(&mut self) -> Judgment<Usage> {
        let start = self.tokens.peek().span;
        let kind = if self.tokens.eat("end") {
            UsageKind::End
        } else if self.eat_any(&["rec", "μ", "µ"]) {
            let variable = UsageVar(self.name("a variable")?.0);
            self.tokens.expect(".")?;
            UsageKind::Rec(variable, self.usage()?)
        } else if self.tokens.eat("{") {
            let mut arms = vec![self.arm("a method name")?];
            while !self.tokens.eat("}") {
                self.tokens.eat(",");
                arms.push(self.arm("a method name or `}`")?);
            }
            UsageKind::Branch(arms)
        } else if self.tokens.eat("(") {
            let first = self.usage()?;
            let second = if self.eat_any(&["|", "∣"]) { self.sides()? } else { UsageKind::End.into() };
            self.tokens.expect(")")?;
            self.expect_as(".", "a usage follows every parallel, if only `end`")?;
            UsageKind::Par([first, second], self.usage()?)
        } else if self.eat_any(&OPEN_CHOICE) {
            return Err(Rejection::syntax(
                start,
                "a choice follows the method that makes it, as in `{m; <u, v>}`",
            ));
        } else {
            UsageKind::Var(UsageVar(self.name("a usage")?.0))
        };
        Ok(Usage::new(kind, self.tokens.since(start)))
    }

    /// The sides after the first. `(a | b | c).v` is `(a | (b | c).end).v`.
    fn sides(&mut self) -> Judgment<Usage> {
        let first = self.usage()?;
        if !self.eat_any(&["|", "∣"]) {
            return Ok(first);
        }
        let (start, rest) = (first.span(), self.nested(Self::sides)?);
        Ok(Usage::new(UsageKind::Par([first, rest], UsageKind::End.into()), self.tokens.since(start)))
    }

    fn arm(&mut self, what: &str) -> Judgment<(MethodName, Usage)> {
        let method = MethodName(self.name(what)?.0);
        self.expect_as(";", "a usage follows each method, if only `end`")?;
        let start = self.tokens.peek().span;
        if !self.eat_any(&OPEN_CHOICE) {
            return Ok((method, self.usage()?));
        }
        let yes = self.usage()?;
        self.expect_as(",", "a choice has a usage for `true` and one for `false`")?;
        let no = self.usage()?;
        if !self.eat_any(&["⟩", "〉"]) {
            self.tokens.expect(">")?;
        }
        Ok((method, Usage::new(UsageKind::Choice([yes, no]), self.tokens.since(start))))
    }
}
