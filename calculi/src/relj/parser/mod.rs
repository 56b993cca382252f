//! Source text to [`Program`]: the program, its declarations and its types.

mod expressions;
mod hints;
mod state;
mod statements;

use std::rc::Rc;
use std::sync::Arc;

use soundstep_harness::text::{Kind as Token, Lexicon, Names, Symbol, Tokens};
use soundstep_harness::{Judgment, Rejection, Span};

use super::{
    Body, Declaration, End, Ends, Field, Label, Local, Method, MethodName, Multiplicity, Program, Relj, Stmt,
    Type, TypeName, Var, reserved_names,
};

/// `set`, `from`, `to`, `one`, `many`, `add`, `rem` and `state` are keywords only where one can stand.
pub(super) static LEXICON: Lexicon = Lexicon {
    symbols: &[
        "{", "}", "(", ")", ";", ",", ".", "..", ":", "=", "==", "+", "-", "+=", "-=", "<", ">", "*", "#",
        // These are read only to be named in a message.
        "!=", "!", "&&", "||", "/", "%", "[", "]", "?", "...",
    ],
    keywords: &[
        "class",
        "relationship",
        "extends",
        "boolean",
        "int",
        "String",
        "if",
        "else",
        "for",
        "print",
        "return",
        "new",
        "true",
        "false",
        "null",
        "empty",
        "this",
    ],
    block_comments: true,
    escapes: true,
    unicode_names: true,
};

pub(super) fn parse(version: Relj, source: &str) -> Judgment<Program> {
    let tokens = Tokens::new(source, &LEXICON)?;
    // Types get the lowest symbols, which keeps sets of them within one word.
    let mut names = reserved_names();
    for ahead in (0..).take_while(|&ahead| tokens.ahead(ahead).kind != Token::End) {
        if matches!(tokens.ahead(ahead).text, "class" | "relationship") {
            names.intern(tokens.ahead(ahead + 1).text);
        }
    }
    let mut parser = Parser { version, tokens, types: names.count(), names, locals: Vec::new(), height: 0 };
    parser.program().map_err(|rejection| parser.tokens.explain(rejection, hints::HINTS))
}

struct Parser<'s> {
    version: Relj,
    tokens: Tokens<'s>,
    names: Names,
    /// How many of the names are built in, or are those of classes and relationships.
    types: usize,
    /// The declarations met so far in the current method.
    locals: Vec<Local>,
    /// The height of the expression parsed last.
    height: usize,
}

impl Parser<'_> {
    fn program(&mut self) -> Judgment<Program> {
        if self.tokens.at_end() {
            return Err(self.tokens.expected("a class, a relationship or a statement"));
        }
        let mut declarations = Vec::new();
        // The empty statements after the last declaration begin the script.
        let skipped = loop {
            let skipped = std::iter::from_fn(|| self.tokens.eat(";").then_some(())).count();
            match self.tokens.peek().text {
                "class" => declarations.push(Rc::new(self.class()?)),
                "relationship" => declarations.push(Rc::new(self.relationship()?)),
                _ => break skipped,
            }
        };
        let state = self.state()?.map(Rc::new);
        let has_statements = state.is_some() || !self.tokens.at_end();
        let mut statements = self.statements()?;
        if self.version == Relj::Fool {
            (0..skipped).for_each(|_| statements.push_front(Stmt::Skip));
        }
        if self.tokens.at("return") {
            return Err(self.error("`return` may only end a method"));
        }
        if !self.tokens.at_end() {
            return Err(self.tokens.expected("a statement"));
        }
        let is_entry = |it: &&Rc<Declaration>| {
            it.ends.is_none() && it.methods.iter().any(|it| it.name == MethodName::MAIN)
        };
        let mut entries = declarations.iter().filter(is_entry);
        let script = match (entries.next(), entries.next()) {
            (first, _) if has_statements || (skipped > 0 && first.is_none()) => {
                Some(Rc::new(Method::script(std::mem::take(&mut self.locals), statements)))
            }
            (_, None) | (None, _) => None,
            (Some(_), Some(second)) => {
                return Err(Rejection::syntax(second.span, "a second class declares `main`; only one may"));
            }
        };
        Ok(Program { names: Arc::new(std::mem::take(&mut self.names)), declarations, script, state })
    }

    /// An error at the next token.
    fn error(&self, message: &str) -> Rejection {
        Rejection::syntax(self.tokens.peek().span, message)
    }

    /// Whether the program declares a class or a relationship of this name.
    fn declares(&self, name: &str) -> bool {
        self.names.find(name).is_some_and(|name| name.index() < self.types)
    }

    fn symbol(&mut self, what: &str) -> Judgment<Symbol> {
        let token = self.tokens.take(Token::Name, what)?;
        Ok(self.names.intern(token.text))
    }

    /// No statement starts where a member is named, so there `print` is a name too.
    fn member_name(&mut self, what: &str) -> Judgment<Symbol> {
        if self.tokens.eat("print") { Ok(self.names.intern("print")) } else { self.symbol(what) }
    }

    fn type_name(&mut self) -> Judgment<TypeName> {
        self.symbol("the name of a class or a relationship").map(TypeName)
    }

    /// `this` is a variable like any other to the grammar. The typing rules keep it from being bound.
    fn variable(&mut self) -> Judgment<Var> {
        if self.tokens.eat("this") {
            Ok(Var::THIS)
        } else {
            self.symbol("the name of a variable").map(Var::source)
        }
    }

    /// The name that is being declared, and what it extends.
    fn heading(&mut self, root: TypeName) -> Judgment<(TypeName, TypeName)> {
        let name = self.type_name()?;
        Ok((name, if self.tokens.eat("extends") { self.type_name()? } else { root }))
    }

    fn class(&mut self) -> Judgment<Declaration> {
        let start = self.tokens.advance().span;
        let (name, parent) = self.heading(TypeName::OBJECT)?;
        self.members(Declaration { span: self.tokens.since(start), ..Declaration::new(name, parent, None) })
    }

    fn relationship(&mut self) -> Judgment<Declaration> {
        let start = self.tokens.advance().span;
        self.not_an_end()?;
        let (name, parent) = self.heading(TypeName::RELATION)?;
        let [open, between] = match self.version {
            Relj::Extended if self.tokens.at("from") => return Err(self.other_version("`from … to …`")),
            Relj::Fool if self.tokens.at("(") => return Err(self.other_version("`(source, target)`")),
            Relj::Extended => ["(", ","],
            Relj::Fool => ["from", "to"],
        };
        self.tokens.expect(open)?;
        let source = self.end(between)?;
        self.tokens.expect(between)?;
        let ends = Some(Ends { source, target: self.end("")? });
        if self.version == Relj::Extended {
            self.tokens.expect(")")?;
        }
        let declaration =
            Declaration { span: self.tokens.since(start), ..Declaration::new(name, parent, ends) };
        if self.tokens.eat(";") { Ok(declaration) } else { self.members(declaration) }
    }

    /// The error for `what`, at the next token, which only the other paper has.
    fn other_version(&self, what: &str) -> Rejection {
        let (paper, name) = match self.version {
            Relj::Extended => ("FOOL", "relj-fool"),
            Relj::Fool => ("extended", "relj"),
        };
        let message =
            format!("{what} belongs to the {paper} version of RelJ; pass --calculus {name} for that one");
        Rejection::syntax(self.tokens.peek().span, message)
    }

    /// An end, which the word `next` follows.
    fn end(&mut self, next: &str) -> Judgment<End> {
        let start = self.tokens.peek().span;
        let multiplicity = self.multiplicity(next)?;
        if self.tokens.at(",") && self.tokens.peek().span != start {
            return Err(
                self.error("the paper only sketches lists of ranges, and gives them no rules; use one, 0..N")
            );
        }
        Ok(End { multiplicity, name: self.type_name()? })
    }

    fn multiplicity(&mut self, next: &str) -> Judgment<Multiplicity> {
        let (first, second) = (self.tokens.peek(), self.tokens.ahead(1));
        // In `from one to B`, the source is a class named `one`.
        let ends_here = second.text == next && self.tokens.ahead(2).text != next;
        if matches!(first.text, "one" | "many") && second.kind == Token::Name && !ends_here {
            return Ok(if self.tokens.advance().text == "one" {
                Multiplicity::One
            } else {
                Multiplicity::Many
            });
        }
        if first.kind == Token::Integer && second.text == ".." {
            if self.number::<usize>()? > 0 {
                let message = "the paper only sketches ranges such as 1..7, and a lower bound above zero cannot hold, \
                               as an object starts with no relationships; use 0..N";
                return Err(Rejection::syntax(first.span, message));
            }
            self.tokens.advance();
        } else if first.kind != Token::Integer && first.text != "*" {
            return Ok(Multiplicity::Many);
        }
        if self.tokens.eat("*") { Ok(Multiplicity::Many) } else { self.number().map(Multiplicity::AtMost) }
    }

    fn number<T: std::str::FromStr>(&mut self) -> Judgment<T> {
        let token = self.tokens.take(Token::Integer, "a number")?;
        token.text.parse().map_err(|_| Rejection::syntax(token.span, "this number is too large"))
    }

    fn not_an_end(&self) -> Judgment<()> {
        if self.tokens.at("from") || self.tokens.at("to") {
            let message = "`from` and `to` name an instance's ends, so no field or relationship may";
            return Err(Rejection::syntax(self.tokens.peek().span, message));
        }
        Ok(())
    }

    fn members(&mut self, mut declaration: Declaration) -> Judgment<Declaration> {
        self.tokens.expect("{")?;
        while !self.tokens.eat("}") {
            let start = self.tokens.peek().span;
            if self.tokens.at("void") && !self.declares("void") {
                return Err(self.error("RelJ has no `void`; return a `boolean`, and end with `return true;`"));
            }
            if self.tokens.peek().kind == Token::Name && self.tokens.ahead(1).text == "(" {
                return Err(self.error("a method needs the type of its result, and RelJ has no constructors"));
            }
            let ty = self.ty("a field, a method or `}`")?;
            if self.tokens.ahead(1).text != "(" {
                self.not_an_end()?;
            }
            let name = self.member_name("the name of a field or a method")?;
            if self.tokens.at("(") {
                if self.version == Relj::Fool && declaration.ends.is_some() {
                    return Err(self.other_version("a method in a relationship"));
                }
                declaration.methods.push(Rc::new(self.method(start, ty, MethodName(name))?));
            } else {
                declaration.fields.push(Field { name: Label(name), ty, span: self.tokens.since(start) });
                if self.tokens.at("=") {
                    return Err(self.error("a field has no initialiser in RelJ; assign it after `new`"));
                }
                self.tokens.expect(";")?;
            }
        }
        Ok(declaration)
    }

    fn method(&mut self, start: Span, result: Type, name: MethodName) -> Judgment<Method> {
        self.tokens.expect("(")?;
        let parameter = if self.tokens.at(")") { Local::UNNAMED } else { self.local()? };
        self.close_call()?;
        let span = self.tokens.since(start);
        self.tokens.expect("{")?;
        let statements = self.statements()?;
        self.tokens
            .expect("return")
            .map_err(|_| self.tokens.expected("a statement, or the `return` that ends a method"))?;
        let body = Body { statements, result: self.expression()? };
        self.tokens.expect(";")?;
        self.tokens.expect("}")?;
        Ok(Method { name, span, parameter, locals: std::mem::take(&mut self.locals), result, body })
    }

    fn close_call(&mut self) -> Judgment<()> {
        if self.tokens.at(",") {
            return Err(Rejection::syntax(
                self.tokens.peek().span,
                "a RelJ method has one parameter at most",
            ));
        }
        self.tokens.expect(")").map(drop)
    }

    fn local(&mut self) -> Judgment<Local> {
        let start = self.tokens.peek().span;
        let ty = self.ty("a type")?;
        Ok(Local { ty, name: self.variable()?, span: self.tokens.since(start) })
    }

    fn at_set_type(&self) -> bool {
        self.tokens.at("set") && self.tokens.ahead(1).text == "<"
    }

    /// Whether a type and a variable come next.
    fn at_local(&self) -> bool {
        let (first, second) = (self.tokens.peek(), self.tokens.ahead(1));
        matches!(first.text, "boolean" | "int" | "String")
            || self.at_set_type()
            || (first.kind == Token::Name && (second.kind == Token::Name || second.text == "this"))
    }

    fn ty(&mut self, what: &str) -> Judgment<Type> {
        for (word, ty) in [("boolean", Type::Boolean), ("int", Type::Int), ("String", Type::String)] {
            if self.tokens.eat(word) {
                return Ok(ty);
            }
        }
        if !self.at_set_type() {
            return self.symbol(what).map(|name| Type::Named(TypeName(name)));
        }
        self.tokens.advance();
        self.tokens.advance();
        let element = self.type_name()?;
        self.tokens.expect(">")?;
        Ok(Type::Set(element))
    }
}
