//! A RelJ program and configuration as terms of `relj-extras.calculus` or `relj-fool-extras.calculus`.

use soundstep_calculi::relj::reduction::{Config, Stores};
use soundstep_calculi::relj::{
    Address, Block, Body, Change, Declaration, Expr, Kind, Method, Multiplicity, Object, Program, Relj, Stmt,
    Tables, Type, TypeName, Value, Var,
};
use soundstep_engine::heap::{Tm, deeper};
use soundstep_harness::Store;

use crate::agreement::terms::Builder;

/// The definition's choices for the names and addresses that one step makes up.
#[derive(Default)]
pub(super) struct Fresh {
    pub variables: Vec<(Var, Tm)>,
    pub addresses: Vec<(Address, Tm)>,
}

pub(super) struct Terms<'a> {
    pub build: Builder<'a>,
    pub tables: &'a Tables,
    pub fresh: &'a Fresh,
}

impl Terms<'_> {
    /// `P N K`. The top-level statements are the class that the tables make of them.
    pub fn program(&mut self, program: &Program, start: Tm) -> Tm {
        let script = self.tables.declaration(TypeName::SCRIPT);
        let all = || program.declarations.iter().map(|it| &**it).chain(script);
        let declarations: Vec<_> = all().map(|it| self.declaration(it)).collect();
        let declarations = self.build.list(&declarations);
        let mut bounds = Vec::new();
        for (name, ends) in all().filter_map(|it| Some((it.name, it.ends?))) {
            let ends = [ends.source, ends.target].map(|end| match end.multiplicity {
                Multiplicity::Many => self.build.node("b ::= many", &[]),
                Multiplicity::One => self.build.node("b ::= one", &[]),
                Multiplicity::AtMost(most) => {
                    let most = self.build.heap.big(most.into());
                    self.build.node("b ::= at most _", &[most])
                }
            });
            bounds.push((self.name(name), self.build.node("bounds ::= ( _ , _ )", &ends)));
        }
        let kids = [self.build.node("P ::= _", &[declarations]), self.build.heap.map(&bounds), start];
        self.build.node("p ::= _ _ _", &kids)
    }

    fn declaration(&mut self, declaration: &Declaration) -> Tm {
        let mut fields = Vec::new();
        for field in &declaration.fields {
            let kids = [self.ty(field.ty), self.name(field.name.relationship())];
            fields.push(self.build.node("field ::= _ _ ;", &kids));
        }
        let methods: Vec<_> = declaration.methods.iter().map(|it| self.method(it)).collect();
        let members = [self.build.list(&fields), self.build.list(&methods)];
        let (name, parent) = (self.name(declaration.name), self.name(declaration.parent));
        let body = self.build.node("B ::= { _ _ }", &members);
        let Some(ends) = declaration.ends else {
            return self.build.node("d ::= class _ extends _ _", &[name, parent, body]);
        };
        let (shape, body) = match self.tables.version() {
            Relj::Extended => ("d ::= relationship _ extends _ ( _ , _ ) _", body),
            Relj::Fool => ("d ::= relationship _ extends _ from _ to _ { _ }", members[0]),
        };
        let kids = [name, parent, self.name(ends.source.name), self.name(ends.target.name), body];
        self.build.node(shape, &kids)
    }

    fn method(&mut self, method: &Method) -> Tm {
        let mut locals = Vec::new();
        for local in &method.locals {
            let kids = [self.ty(local.ty), self.variable(local.name)];
            locals.push(self.build.node("local ::= _ _ ;", &kids));
        }
        let hole = self.build.hole();
        let [statements, result] = self.body(&method.body, hole);
        let kids = [
            self.ty(method.result),
            self.build.name("m", self.tables.names().text(method.name.0)),
            self.ty(method.parameter.ty),
            self.variable(method.parameter.name),
            self.build.list(&locals),
            statements,
            result,
        ];
        self.build.node("method ::= _ _ ( _ _ ) { _ _ return _ ; }", &kids)
    }

    /// ⟨Γ, σ, ρ, λ, R⟩. Each store that has not been written since the configuration `before` is taken from that.
    pub fn configuration(&mut self, config: &Config, before: Option<Tm>) -> Tm {
        let hole = self.build.hole();
        let inside_out = [config.term.focus()].into_iter().chain(config.term.frames().iter().rev());
        let term = inside_out.fold(hole, |inner, e| self.expression(e, inner));
        let Stores { gamma, heap, relations, locals } = &config.stores;
        let old = |at: usize| before.map(|it| self.build.heap.kids(it)[at]);
        let [old_gamma, old_heap, old_relations, old_locals] = [0, 1, 2, 3].map(old);
        let kids = [
            self.store(gamma, old_gamma, |it, &x, &t| (it.variable(x), it.ty(t))),
            self.store(heap, old_heap, |it, &at, object| (it.address(at), it.object(object))),
            self.store(relations, old_relations, |it, key, &instance| {
                let kids = [it.name(key.relationship), it.address(key.from), it.address(key.to)];
                (it.build.node("q ::= ( _ , _ , _ )", &kids), it.address(instance))
            }),
            self.store(locals, old_locals, |it, &x, value| (it.variable(x), it.value(value))),
            term,
        ];
        self.build.node("K ::= ⟨ _ , _ , _ , _ , _ ⟩", &kids)
    }

    fn store<K: Ord + Clone, V: Clone>(
        &mut self,
        store: &Store<K, V>,
        old: Option<Tm>,
        entry: impl Fn(&mut Self, &K, &V) -> (Tm, Tm),
    ) -> Tm {
        old.filter(|_| store.writes().is_empty()).unwrap_or_else(|| {
            let entries: Vec<_> = store.iter().map(|(key, value)| entry(self, key, value)).collect();
            self.build.heap.map(&entries)
        })
    }

    fn object(&mut self, object: &Object) -> Tm {
        let fields = object.fields().iter();
        let fields: Vec<_> = fields.map(|(f, u)| (self.name(f.relationship()), self.value(u))).collect();
        let (name, fields) = (self.name(object.dyn_type), self.build.heap.map(&fields));
        let Some(link) = object.link else {
            return self.build.node("o ::= ⟪ _ ‖ _ ⟫", &[name, fields]);
        };
        let [above, from, to] =
            [link.super_instance.unwrap_or(Address::NULL), link.from, link.to].map(|it| self.address(it));
        self.build.node("o ::= ⟪ _ , _ , _ , _ ‖ _ ⟫", &[name, above, from, to, fields])
    }

    fn name(&mut self, name: TypeName) -> Tm {
        self.build.name("n", self.tables.names().text(name.0))
    }

    fn ty(&mut self, t: Type) -> Tm {
        match t {
            Type::Boolean => self.build.node("t ::= boolean", &[]),
            Type::Int => self.build.node("t ::= int", &[]),
            Type::String => self.build.node("t ::= String", &[]),
            Type::Named(name) => self.name(name),
            Type::Set(name) => {
                let element = self.name(name);
                self.build.node("t ::= set < _ >", &[element])
            }
        }
    }

    pub fn variable(&mut self, x: Var) -> Tm {
        if let Some(&(_, chosen)) = self.fresh.variables.iter().find(|it| it.0 == x) {
            return chosen;
        }
        let name = self.build.name("y", self.tables.names().text(x.name));
        if x.in_source() {
            return name;
        }
        let copy = self.build.address("k", x.copy);
        self.build.node("z ::= _ ^ _", &[name, copy])
    }

    fn address(&mut self, address: Address) -> Tm {
        match self.fresh.addresses.iter().find(|it| it.0 == address) {
            Some(&(_, chosen)) => chosen,
            None if address == Address::NULL => self.build.node("a ::= null", &[]),
            None => self.build.address("ι", address.0),
        }
    }

    fn value(&mut self, value: &Value) -> Tm {
        match value {
            Value::Null => self.address(Address::NULL),
            Value::Boolean(true) => self.build.node("e ::= true", &[]),
            Value::Boolean(false) => self.build.node("e ::= false", &[]),
            Value::Int(int) => self.build.heap.integer(*int),
            Value::String(text) => {
                let codes: Vec<_> = text.chars().map(|it| self.build.heap.integer(it as i64)).collect();
                let codes = self.build.list(&codes);
                self.build.node("text ::= chars ( _ )", &[codes])
            }
            Value::Address(address) => self.address(*address),
            Value::Set(set) => {
                let members: Vec<_> = set.iter().map(|it| self.address(it)).collect();
                self.build.heap.set(&members).unwrap_or_else(|_| self.build.hole())
            }
        }
    }

    fn body(&mut self, body: &Body, hole: Tm) -> [Tm; 2] {
        [self.block(&body.statements, hole), self.expression(&body.result, hole)]
    }

    fn block(&mut self, block: &Block, hole: Tm) -> Tm {
        let end = self.build.node("s ::= ε", &[]);
        block.iter().rev().fold(end, |rest, statement| {
            let first = deeper(|| self.statement(statement, hole));
            self.build.node("s ::= _ _", &[first, rest])
        })
    }

    fn statement(&mut self, statement: &Stmt, hole: Tm) -> Tm {
        let head = statement.head().map_or(hole, |e| self.expression(e, hole));
        let (shape, kids): (_, &[Tm]) = match statement {
            Stmt::Skip => ("h ::= ;", &[]),
            Stmt::Expr(_) => ("h ::= _ ;", &[head]),
            Stmt::Print(_) => ("h ::= print _ ;", &[head]),
            Stmt::If(_, branches) => (
                "h ::= if ( _ ) { _ } else { _ } ;",
                &[head, self.block(&branches[0], hole), self.block(&branches[1], hole)],
            ),
            Stmt::For(_, each) => (
                "h ::= for ( _ _ : _ ) { _ } ;",
                &[self.name(each.element), self.variable(each.variable), head, self.block(&each.body, hole)],
            ),
        };
        self.build.node(shape, kids)
    }

    /// `e`, with `hole` in its hole.
    fn expression(&mut self, e: &Expr, hole: Tm) -> Tm {
        let mut operands = [hole; 2];
        for (term, operand) in operands.iter_mut().zip(e.operands()) {
            *term = deeper(|| self.expression(operand, hole));
        }
        let [e1, e2] = operands;
        let by = |change: &Change, add, remove| if *change == Change::Add { add } else { remove };
        let (shape, kids): (_, &[Tm]) = match &e.kind {
            Kind::Value(value) => return self.value(value),
            Kind::Var(x) => return self.variable(*x),
            Kind::Hole => return hole,
            Kind::Empty => ("e ::= empty", &[]),
            Kind::New(class) => ("e ::= new _ ( )", &[self.name(*class)]),
            Kind::Dot(_, f) => ("e ::= _ . _", &[e1, self.name(f.relationship())]),
            Kind::Instances(_, r) => ("e ::= _ : _", &[e1, self.name(*r)]),
            Kind::From(_) => ("e ::= _ . from", &[e1]),
            Kind::To(_) => ("e ::= _ . to", &[e1]),
            Kind::Equal(..) => ("e ::= _ == _", &[e1, e2]),
            Kind::Plus(..) => ("e ::= _ + _", &[e1, e2]),
            Kind::Minus(..) => ("e ::= _ - _", &[e1, e2]),
            Kind::Assign(x, _) => ("e ::= _ = _", &[self.variable(*x), e1]),
            Kind::FieldAssign(_, f, _) => ("e ::= _ . _ = _", &[e1, self.name(f.relationship()), e2]),
            Kind::Relate(change, r, ..) => {
                (by(change, "e ::= _ . add ( _ , _ )", "e ::= _ . rem ( _ , _ )"), &[self.name(*r), e1, e2])
            }
            Kind::Call(_, m, _) => {
                ("e ::= _ . _ ( _ )", &[e1, self.build.name("m", self.tables.names().text(m.0)), e2])
            }
            Kind::VarChange(change, x, _) => {
                (by(change, "e ::= _ += _", "e ::= _ -= _"), &[self.variable(*x), e1])
            }
            Kind::DotChange(change, _, f, _) => {
                (by(change, "e ::= _ . _ += _", "e ::= _ . _ -= _"), &[e1, self.name(f.relationship()), e2])
            }
            Kind::Body(body) => ("e ::= { _ return _ ; }", &self.body(body, hole)),
        };
        self.build.node(shape, kids)
    }
}
