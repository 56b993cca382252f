//! The grammar of `mungob`, and the looser spellings of the thesis's listings.

mod expr;
mod lexical;

use std::rc::Rc;
use std::sync::Arc;

use soundstep_harness::text::{Kind as Token, Names, Symbol, Tokens};
use soundstep_harness::{Judgment, Span};

use super::constant::Base;
use super::syntax::*;
pub(super) use lexical::LEXICON;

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
    let mut classes = Vec::new();
    while !parser.tokens.at_end() {
        classes.push(Rc::new(parser.class()?));
    }
    Ok(Program { names: Arc::new(parser.names), classes })
}

fn base_named(text: &str) -> Option<Base> {
    if text == "⊥" { Some(Base::None) } else { Base::ALL.into_iter().find(|base| base.text() == text) }
}

impl Parser<'_> {
    fn name(&mut self, what: &str) -> Judgment<(Symbol, Span)> {
        let token = self.tokens.take(Token::Name, what)?;
        Ok((self.names.intern(token.text), token.span))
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
        } else {
            let usage = self.between(["[", "]"], Self::usage)?;
            self.tokens.expect("{")?;
            usage
        };
        let mut class = Class { name: ClassName(name), span, usage, fields: Vec::new(), methods: Vec::new() };
        while !self.tokens.eat("}") {
            if self.tokens.ahead(1).text == "[" || self.tokens.ahead(2).text == "(" {
                class.methods.push(self.method()?);
            } else {
                class.fields.push(self.field()?);
            }
        }
        Ok(class)
    }

    fn field(&mut self) -> Judgment<Field> {
        let base = base_named(self.tokens.peek().text).filter(|&base| base != Base::None);
        let (class, start) = self.name("a field, a method or `}`")?;
        let name = FieldName(self.name("the field's name")?.0);
        let span = self.tokens.since(start);
        self.tokens.eat(";");
        Ok(Field { name, span, sort: base.map_or(Sort::Class(ClassName(class)), Sort::Base) })
    }

    fn method(&mut self) -> Judgment<Method> {
        let result = self.type_expr()?;
        let (name, span) = self.name("the method's name")?;
        let params = self.pair([Param::MISSING; 2], Self::param)?;
        self.params = params.each_ref().map(|param| param.name);
        let body = self.between(["{", "}"], Self::expr)?;
        Ok(Method { name: MethodName(name), span, result, params, body })
    }

    fn param(&mut self) -> Judgment<Param> {
        let before = self.type_expr()?;
        let after =
            if self.tokens.eat("->") || self.tokens.eat("→") { self.type_expr()? } else { before.clone() };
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
        } else if self.tokens.eat("rec") || self.tokens.eat("μ") {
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
            let second = if self.tokens.eat("|") { self.sides()? } else { UsageKind::End.into() };
            self.tokens.expect(")")?;
            self.tokens.expect(".")?;
            UsageKind::Par([first, second], self.usage()?)
        } else {
            UsageKind::Var(UsageVar(self.name("a usage")?.0))
        };
        Ok(Usage::new(kind, self.tokens.since(start)))
    }

    /// The sides after the first. `(a | b | c).v` is `(a | (b | c).end).v`.
    fn sides(&mut self) -> Judgment<Usage> {
        let first = self.usage()?;
        if !self.tokens.eat("|") {
            return Ok(first);
        }
        let (start, rest) = (first.span(), self.nested(Self::sides)?);
        Ok(Usage::new(UsageKind::Par([first, rest], UsageKind::End.into()), self.tokens.since(start)))
    }

    fn arm(&mut self, what: &str) -> Judgment<(MethodName, Usage)> {
        let method = MethodName(self.name(what)?.0);
        self.tokens.expect(";")?;
        let start = self.tokens.peek().span;
        if !self.tokens.eat("<") {
            return Ok((method, self.usage()?));
        }
        let yes = self.usage()?;
        let no = self.between([",", ">"], Self::usage)?;
        Ok((method, Usage::new(UsageKind::Choice([yes, no]), self.tokens.since(start))))
    }
}
