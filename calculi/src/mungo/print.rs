//! Programs and terms as source text.

use soundstep_harness::text::{Names, Symbol};

use super::constant::Constant;
use super::parse::LEXICON;
use super::syntax::*;

/// The most bytes of one term in a message or a trace.
const MOST_BYTES: usize = 2_000;
/// Deeper blocks are not indented further, so that text grows no faster than the program.
const MOST_INDENT: usize = 12;

/// Builds text.
pub struct Printer<'a> {
    names: &'a Names,
    params: [Option<ParamName>; 2],
    /// How deep the current block is, or `None` if all goes on one line, which may be cut short.
    indent: Option<usize>,
    text: String,
}

/// The program as source text.
pub fn program(program: &Program) -> String {
    let mut printer =
        Printer { names: &program.names, params: [None; 2], indent: Some(0), text: String::new() };
    program.classes.iter().for_each(|class| printer.class(class));
    program.start.iter().for_each(|start| printer.start(start));
    printer.text
}

impl<'a> Printer<'a> {
    /// A printer of one line, for terms in the body of `method`.
    pub fn line(names: &'a Names, method: Option<&Method>) -> Self {
        let params = method.map_or([None; 2], |method| method.params.each_ref().map(|param| param.name));
        Self { names, params, indent: None, text: String::new() }
    }

    /// The text so far.
    pub fn finish(self) -> String {
        if self.full() { self.text + "…" } else { self.text }
    }

    /// Whether the line has been cut short.
    pub fn full(&self) -> bool {
        self.indent.is_none() && self.text.len() > MOST_BYTES
    }

    /// Adds plain text.
    pub fn put(&mut self, text: &str) -> &mut Self {
        if !self.full() {
            self.text.push_str(text);
        }
        self
    }

    /// Adds a name.
    pub fn name(&mut self, name: Symbol) -> &mut Self {
        self.put(self.names.text(name))
    }

    fn gap(&mut self) -> &mut Self {
        match self.indent {
            Some(depth) => self.put("\n").put(&"    ".repeat(depth.min(MOST_INDENT))),
            None => self.put(" "),
        }
    }

    fn indented(&mut self, inside: impl FnOnce(&mut Self)) -> &mut Self {
        let outer = self.indent;
        self.indent = outer.map(|depth| depth + 1);
        inside(self);
        self.indent = outer;
        self
    }

    fn class(&mut self, class: &Class) {
        self.put("class ").name(class.name.0).put("[").usage(&class.usage).put("] {");
        self.indented(|this| {
            for field in &class.fields {
                match field.sort {
                    Sort::Base(base) => this.gap().put(base.text()),
                    Sort::Class(class) => this.gap().name(class.0),
                };
                this.put(" ").name(field.name.0);
            }
            class.methods.iter().for_each(|method| this.gap().method(method));
        });
        self.put("\n}\n");
    }

    fn start(&mut self, Start { object, method, params: [first, second] }: &Start) {
        self.put("state ").given(object).put(".").name(method.0);
        self.put("(").held(first).put(", ").held(second).put(")\n");
    }

    fn held(&mut self, held: &Held) -> &mut Self {
        match held {
            Held::Constant(constant) => self.constant(constant),
            Held::Object(object) => self.given(object),
        }
    }

    fn given(&mut self, object: &Given) -> &mut Self {
        self.name(object.class.0).put("[").usage(&object.usage).put("]");
        for (index, (field, held)) in object.fields.iter().enumerate() {
            self.put(if index == 0 { " { " } else { ", " }).name(field.0).put(" = ").held(held);
        }
        self.put(if object.fields.is_empty() { "" } else { " }" })
    }

    fn method(&mut self, method: &Method) {
        self.params = method.params.each_ref().map(|param| param.name);
        self.type_expr(&method.result).put(" ").name(method.name.0).put("(");
        let written = method.params.iter().rposition(|param| param.name.is_some()).map_or(0, |last| last + 1);
        for (slot, param) in Slot::BOTH.into_iter().zip(&method.params).take(written) {
            self.put(if slot == Slot::First { "" } else { ", " }).type_expr(&param.before);
            if !matches!((&param.before, &param.after), (TypeExpr::Base(a), TypeExpr::Base(b)) if a == b) {
                self.put(" -> ").type_expr(&param.after);
            }
            self.put(" ").reference(Ref::Param(slot));
        }
        self.put(") ").block(&method.body);
    }

    fn type_expr(&mut self, ty: &TypeExpr) -> &mut Self {
        match ty {
            TypeExpr::Base(base) => self.put(base.text()),
            TypeExpr::Object(class, usage) => self.name(class.0).put("[").usage(usage).put("]"),
        }
    }

    fn usage(&mut self, usage: &Usage) -> &mut Self {
        match usage.kind() {
            UsageKind::End => self.put("end"),
            UsageKind::Var(variable) => self.name(variable.0),
            UsageKind::Rec(variable, body) => self.put("rec ").name(variable.0).put(".").usage(body),
            UsageKind::Branch(arms) => {
                for (index, (method, next)) in arms.iter().enumerate() {
                    self.put(if index == 0 { "{" } else { " " }).name(method.0).put("; ").usage(next);
                }
                self.put("}")
            }
            UsageKind::Choice([yes, no]) => self.put("<").usage(yes).put(", ").usage(no).put(">"),
            UsageKind::Par([left, right], next) => {
                self.put("(").usage(left).put(" | ").usage(right).put(").").usage(next)
            }
        }
    }

    /// Adds a field or a parameter.
    pub fn reference(&mut self, name: Ref) -> &mut Self {
        match name {
            Ref::Field(field) => self.name(field.0),
            Ref::Param(slot) => match self.params[slot as usize] {
                Some(param) => self.name(param.0),
                None => self.put(if slot == Slot::First { "_1" } else { "_2" }),
            },
        }
    }

    /// Adds a base value, as the source spells it.
    pub fn constant(&mut self, constant: &Constant) -> &mut Self {
        match constant {
            Constant::Bool(truth) => self.put(if *truth { "true" } else { "false" }),
            Constant::String(text) => self.put(&LEXICON.quote(text)),
            _ => self.put(&constant.to_string()),
        }
    }

    fn operand(&mut self, operand: &Operand) -> &mut Self {
        match operand {
            Operand::Constant(constant) => self.constant(constant),
            Operand::Ref(name) => self.reference(*name),
        }
    }

    /// Adds a call.
    pub fn call(&mut self, call: &Call) -> &mut Self {
        self.reference(call.receiver).put(".").name(call.method.0).put("(");
        match &call.args {
            [first, second] if *second != Operand::UNIT => self.operand(first).put(", ").operand(second),
            [first, _] if *first != Operand::UNIT => self.operand(first),
            _ => self,
        }
        .put(")")
    }

    /// Adds an expression in braces.
    pub fn block(&mut self, expr: &Expr) -> &mut Self {
        if matches!(expr.kind(), Kind::Seq(..) | Kind::If(..) | Kind::Loop(..)) {
            self.put("{").indented(|this| _ = this.gap().expr(expr)).gap().put("}")
        } else {
            self.put("{ ").expr(expr).put(" }")
        }
    }

    /// Adds an expression that reaches to the end of its brackets.
    pub fn expr(&mut self, expr: &Expr) -> &mut Self {
        let mut statements = expr.statements().peekable();
        while let Some(statement) = statements.next().filter(|_| !self.full()) {
            match (statement.kind(), statements.peek()) {
                (Kind::Loop(label, body), None) => self.name(label.0).put(": ").expr(body),
                (_, None) => self.statement(statement),
                (_, Some(_)) => self.statement(statement).put(";").gap(),
            };
        }
        self
    }

    fn statement(&mut self, expr: &Expr) -> &mut Self {
        match expr.kind() {
            _ if self.full() => self,
            Kind::Value(operand) => self.operand(operand),
            Kind::New(class) => self.put("new ").name(class.0),
            Kind::Assign(field, value) => self.name(field.0).put(" = ").atom(value),
            Kind::Call(call) => self.call(call),
            Kind::If(call, [yes, no]) => {
                self.put("if (").call(call).put(") ").block(yes).put(" else ").block(no)
            }
            Kind::Continue(label) => self.put("continue ").name(label.0),
            Kind::Binary(operator, [left, right]) => {
                self.atom(left).put(" ").put(operator.text()).put(" ").atom(right)
            }
            Kind::Print(operand) => self.put("print(").operand(operand).put(")"),
            Kind::Input => self.put("input()"),
            Kind::Seq(..) | Kind::Loop(..) => self.put("(").indented(|this| _ = this.expr(expr)).put(")"),
        }
    }

    /// Adds an expression that may stand beside an operator.
    pub fn atom(&mut self, expr: &Expr) -> &mut Self {
        match expr.kind() {
            Kind::Assign(..) | Kind::Binary(..) => self.put("(").statement(expr).put(")"),
            _ => self.statement(expr),
        }
    }
}
