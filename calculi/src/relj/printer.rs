//! Programs, terms and values as text. What it prints of a program parses back to the same one.

use rustc_hash::{FxHashMap, FxHashSet};
use soundstep_harness::text::Names;

use super::parser::LEXICON;
use super::{
    Block, Change, Declaration, End, Expr, Kind, Local, Method, Multiplicity, Object, Program, Relj, State,
    Stmt, Triple, Type, TypeName, Value, Var,
};

/// A block that fits in this many bytes stays on its heading's line.
const SHORT: usize = 48;

/// Prints the terms of one program.
#[derive(Debug, Clone, Copy)]
pub struct Printer<'a> {
    version: Relj,
    names: &'a Names,
}

/// How tightly an expression binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Assignment,
    Equality,
    Sum,
    Postfix,
}

/// `heading { items }`, on one line if the items are short. An item may have several lines.
fn braces(heading: &str, items: &[String]) -> String {
    if items.is_empty() {
        return format!("{heading} {{ }}");
    }
    if items.iter().map(String::len).sum::<usize>() <= SHORT && items.iter().all(|item| !item.contains('{')) {
        return format!("{heading} {{ {} }}", items.join(" "));
    }
    let lines: String =
        items.iter().flat_map(|item| item.split('\n')).flat_map(|line| ["  ", line, "\n"]).collect();
    format!("{heading} {{\n{lines}}}")
}

impl<'a> Printer<'a> {
    /// A printer for terms over `names`.
    pub fn new(version: Relj, names: &'a Names) -> Self {
        Self { version, names }
    }

    /// The whole program.
    pub fn program(self, program: &Program) -> String {
        let mut items: Vec<_> = program.declarations.iter().map(|it| self.declaration(it)).collect();
        if let Some(script) = &program.script {
            let given: FxHashSet<Var> =
                program.state.iter().flat_map(|it| &it.locals).map(|&(x, _)| x).collect();
            let declared: Vec<_> =
                script.locals.iter().filter(|it| !given.contains(&it.name)).copied().collect();
            let before = items.len();
            items.extend(program.state.as_ref().map(|state| self.state(state, script)));
            items.extend(self.scope(&declared, &script.body.statements));
            if items.len() == before {
                items.push(";".to_owned());
            }
        }
        items.join("\n") + "\n"
    }

    fn declaration(self, declaration: &Declaration) -> String {
        let (word, root) = if declaration.ends.is_some() {
            ("relationship", TypeName::RELATION)
        } else {
            ("class", TypeName::OBJECT)
        };
        let mut heading = format!("{word} {}", self.name(declaration.name));
        if declaration.parent != root {
            heading += &format!(" extends {}", self.name(declaration.parent));
        }
        if let Some(ends) = declaration.ends {
            let (source, target) = (self.end(ends.source), self.end(ends.target));
            heading += &match self.version {
                Relj::Extended => format!(" ({source}, {target})"),
                Relj::Fool => format!(" from {source} to {target}"),
            };
        }
        let fields =
            declaration.fields.iter().map(|it| format!("{} {};", self.ty(it.ty), self.names.text(it.name.0)));
        let members: Vec<_> = fields.chain(declaration.methods.iter().map(|it| self.method(it))).collect();
        braces(&heading, &members)
    }

    fn end(self, end: End) -> String {
        let name = self.name(end.name);
        match end.multiplicity {
            Multiplicity::Many => name.to_owned(),
            Multiplicity::One => format!("one {name}"),
            Multiplicity::AtMost(most) => format!("{most} {name}"),
        }
    }

    fn method(self, method: &Method) -> String {
        let parameter =
            if method.parameter.name == Var::UNNAMED { String::new() } else { self.local(method.parameter) };
        let mut items = self.scope(&method.locals, &method.body.statements);
        items.push(format!("return {};", self.expression(&method.body.result)));
        braces(&format!("{} {}({parameter})", self.ty(method.result), self.names.text(method.name.0)), &items)
    }

    fn local(self, local: Local) -> String {
        format!("{} {}", self.ty(local.ty), self.variable(local.name))
    }

    /// The statements, with each local declared as late as it can be while they keep their order.
    fn scope(self, locals: &[Local], statements: &Block) -> Vec<String> {
        let places: FxHashMap<Var, usize> =
            locals.iter().enumerate().map(|(at, it)| (it.name, at + 1)).collect();
        let needs = |e: &Expr| e.variable().and_then(|x| places.get(&x)).copied().unwrap_or(0);
        let declare = |locals: &[Local]| locals.iter().map(|&it| self.local(it) + ";").collect::<Vec<_>>();
        let (mut items, mut declared) = (Vec::new(), 0);
        for statement in statements {
            // The last node visited is the statement's own expression.
            let (mut inner, mut needed) = (declared, declared);
            statement.visit(&mut |e| (inner, needed) = (needed, needed.max(needs(e))));
            if let Stmt::Expr(Expr { kind: Kind::Assign(_, right), .. }) = statement
                && needed > inner
            {
                items.extend(declare(&locals[declared..needed - 1]));
                items.push(format!("{} = {};", self.local(locals[needed - 1]), self.expression(right)));
            } else {
                items.extend(declare(&locals[declared..needed]));
                items.push(self.statement(statement));
            }
            declared = needed;
        }
        items.extend(declare(&locals[declared..]));
        items
    }

    fn state(self, state: &State, script: &Method) -> String {
        let heap = state.heap.iter().map(|(address, object)| format!("{address} = {};", self.object(object)));
        let relations =
            state.relations.iter().map(|&(triple, at)| format!("{} = {at};", self.triple(triple)));
        let locals = state.locals.iter().filter_map(|(x, value)| {
            let local = script.locals.iter().find(|local| local.name == *x)?;
            Some(format!("{} = {};", self.local(*local), self.value(value)))
        });
        braces("state", &heap.chain(relations).chain(locals).collect::<Vec<_>>())
    }

    /// An object, as a `state` block writes it.
    pub fn object(self, object: &Object) -> String {
        let mut text = self.name(object.dyn_type).to_owned();
        if let Some(link) = object.link {
            text += &format!("({}, {})", link.from, link.to);
            text.extend(link.super_instance.map(|above| format!(" extends {above}")));
        }
        if object.fields().is_empty() {
            text
        } else {
            format!("{text} {{ {} }}", self.fields(object).join(", "))
        }
    }

    /// Each of an object's fields with its value, in alphabetical order.
    pub fn fields(self, object: &Object) -> Vec<String> {
        let field = |(label, value): &(super::Label, _)| {
            format!("{} = {}", self.names.text(label.0), self.value(value))
        };
        let mut fields: Vec<_> = object.fields().iter().map(field).collect();
        fields.sort();
        fields
    }

    /// A key of ρ.
    pub fn triple(self, triple: Triple) -> String {
        format!("{}({}, {})", self.name(triple.relationship), triple.from, triple.to)
    }

    /// The name of a class or a relationship.
    pub fn name(self, name: TypeName) -> &'a str {
        self.names.text(name.0)
    }

    /// A type.
    pub fn ty(self, t: Type) -> String {
        match t {
            Type::Boolean => "boolean".to_owned(),
            Type::Int => "int".to_owned(),
            Type::String => "String".to_owned(),
            Type::Named(name) => self.name(name).to_owned(),
            Type::Set(name) => format!("set<{}>", self.name(name)),
        }
    }

    /// A variable. A fresh copy of x is `x′` and its number.
    pub fn variable(self, x: Var) -> String {
        let name = self.names.text(x.name);
        if x.in_source() { name.to_owned() } else { format!("{name}′{}", x.copy) }
    }

    /// A value.
    pub fn value(self, value: &Value) -> String {
        match value {
            Value::Null => "null".to_owned(),
            Value::Boolean(boolean) => boolean.to_string(),
            Value::Int(int) => int.to_string(),
            Value::String(string) => LEXICON.quote(string),
            Value::Address(address) => address.to_string(),
            Value::Set(set) => {
                format!("{{{}}}", set.iter().map(|it| it.to_string()).collect::<Vec<_>>().join(", "))
            }
        }
    }

    fn block(self, heading: &str, block: &Block) -> String {
        braces(heading, &block.iter().map(|statement| self.statement(statement)).collect::<Vec<_>>())
    }

    /// A statement, on as many lines as it needs.
    pub fn statement(self, statement: &Stmt) -> String {
        match statement {
            Stmt::Skip => ";".to_owned(),
            Stmt::Expr(e) => self.expression(e) + ";",
            Stmt::Print(e) => format!("print {};", self.expression(e)),
            Stmt::If(condition, branches) => {
                let first = self.block(&format!("if ({})", self.expression(condition)), &branches[0]);
                self.close(if branches[1].is_empty() {
                    first
                } else {
                    first + &self.block(" else", &branches[1])
                })
            }
            Stmt::For(set, each) => {
                let (n, x) = (self.name(each.element), self.variable(each.variable));
                self.close(self.block(&format!("for ({n} {x} : {})", self.expression(set)), &each.body))
            }
        }
    }

    /// Where `;` is a statement, one after a block must not be taken for the block's own.
    fn close(self, statement: String) -> String {
        if self.version == Relj::Fool { statement + ";" } else { statement }
    }

    /// An expression.
    pub fn expression(self, e: &Expr) -> String {
        self.at(Level::Assignment, e)
    }

    fn at(self, level: Level, e: &Expr) -> String {
        use Level::{Assignment, Equality, Postfix, Sum};
        let (any, receiver) = (|e| self.expression(e), |e| self.at(Postfix, e));
        let pick = |change, add, remove| if change == Change::Add { add } else { remove };
        let text = |symbol| self.names.text(symbol);
        let (own, printed) = match &e.kind {
            Kind::Value(value) => (Postfix, self.value(value)),
            Kind::Empty => (Postfix, "empty".to_owned()),
            Kind::Hole => (Postfix, "•".to_owned()),
            Kind::Var(x) => (Postfix, self.variable(*x)),
            Kind::New(class) => (Postfix, format!("new {}()", self.name(*class))),
            Kind::Dot(e, label) => (Postfix, format!("{}.{}", receiver(e), text(label.0))),
            Kind::Instances(e, r) => (Postfix, format!("{}:{}", receiver(e), self.name(*r))),
            Kind::From(e) => (Postfix, receiver(e) + ".from"),
            Kind::To(e) => (Postfix, receiver(e) + ".to"),
            Kind::Call(e1, m, e2) => (Postfix, format!("{}.{}({})", receiver(e1), text(m.0), any(e2))),
            Kind::Relate(change, r, e1, e2) => (
                Postfix,
                format!("{}.{}({}, {})", self.name(*r), pick(*change, "add", "rem"), any(e1), any(e2)),
            ),
            Kind::Plus(e1, e2) => (Sum, format!("{} + {}", self.at(Sum, e1), receiver(e2))),
            Kind::Minus(e1, e2) => (Sum, format!("{} - {}", self.at(Sum, e1), receiver(e2))),
            Kind::Equal(e1, e2) => (Equality, format!("{} == {}", self.at(Equality, e1), self.at(Sum, e2))),
            Kind::Assign(x, e) => (Assignment, format!("{} = {}", self.variable(*x), any(e))),
            Kind::FieldAssign(e1, f, e2) => {
                (Assignment, format!("{}.{} = {}", receiver(e1), text(f.0), any(e2)))
            }
            Kind::VarChange(change, x, e) => {
                (Assignment, format!("{} {} {}", self.variable(*x), pick(*change, "+=", "-="), any(e)))
            }
            Kind::DotChange(change, e1, x, e2) => (
                Assignment,
                format!("{}.{} {} {}", receiver(e1), text(x.0), pick(*change, "+=", "-="), any(e2)),
            ),
            Kind::Body(body) => {
                let statements = body.statements.iter().map(|statement| self.statement(statement));
                let items: Vec<_> = statements.chain([format!("return {};", any(&body.result))]).collect();
                (Postfix, braces("", &items).trim_start().to_owned())
            }
        };
        if own < level { format!("({printed})") } else { printed }
    }
}
