//! What the generator believes of a program's declarations.

use std::rc::Rc;

use arbitrary::Unstructured;
use soundstep_calculi::relj::{
    Block, Body, Declaration, Ends, Expr, Field, Kind, Local, Method, MethodName, Program, Type, TypeName,
    Value,
};
use soundstep_harness::Draw;

use super::pool::{self, SYMBOLS, one_of};

/// What every method of one name promises its callers, and expects of them.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Habits {
    /// Its argument is never `null`.
    pub(super) sure_argument: bool,
    /// Its result is never `null`.
    pub(super) sure_result: bool,
    /// It takes a small `int`, and may call itself with one less.
    pub(super) counts_down: bool,
}

/// The declarations, whose methods have empty bodies. They need not be well formed.
#[derive(Debug, Clone)]
pub(super) struct Model {
    /// `Object` and `Relation` come first.
    declarations: Vec<Rc<Declaration>>,
    /// Each name's supertypes, as a bit for each symbol.
    above: [u32; SYMBOLS],
    /// The names that an instance can be made of.
    buildable: u32,
    /// By the method's symbol.
    pub(super) habits: [Habits; SYMBOLS],
}

fn bit(name: TypeName) -> u32 {
    1 << name.0.0
}

/// The literal for initial(t).
pub(super) fn blank(t: Type) -> Expr {
    if t.element().is_some() { Kind::Empty.into() } else { Value::initial(t).into() }
}

/// A method that does nothing.
pub(super) fn stub(name: MethodName, parameter: Local, result: Type) -> Rc<Method> {
    let body = Body { statements: Block::new(), result: blank(result) };
    Rc::new(Method { name, parameter, result, body, ..Method::script(Vec::new(), Block::new()) })
}

impl Model {
    pub(super) fn new() -> Self {
        let mut model = Self {
            declarations: Vec::with_capacity(12),
            above: [0; _],
            buildable: 0,
            habits: [Habits::default(); _],
        };
        model.push(Declaration::new(TypeName::OBJECT, TypeName::OBJECT, None));
        model.push(Declaration::new(TypeName::RELATION, TypeName::OBJECT, Some(Ends::ANY)));
        model
    }

    /// Adds a declaration whose parent and ends are there already.
    pub(super) fn push(&mut self, declaration: Declaration) {
        self.declarations.push(Rc::new(declaration));
        self.learn(self.declarations.len() - 1);
    }

    fn learn(&mut self, at: usize) {
        let Declaration { name, parent, ends, .. } = *self.declarations[at];
        self.above[name.0.index()] |= bit(name) | self.above[parent.0.index()];
        if ends.is_none_or(|ends| self.is_buildable(ends.source.name) && self.is_buildable(ends.target.name))
        {
            self.buildable |= bit(name);
        }
    }

    /// Works the hierarchy out again, after a heading has changed.
    pub(super) fn relearn(&mut self) {
        (self.above, self.buildable) = ([0; _], 0);
        let count = self.declarations.len();
        (0..count * count).for_each(|turn| self.learn(turn % count));
    }

    /// Every declaration, the built-in ones included.
    pub(super) fn all(&self) -> impl Iterator<Item = &Declaration> + Clone {
        self.declarations.iter().map(|it| &**it)
    }

    /// The program's own declarations.
    pub(super) fn declared(&self) -> &[Rc<Declaration>] {
        &self.declarations[2..]
    }

    /// The program's own declaration number `at`.
    pub(super) fn declared_mut(&mut self, at: usize) -> &mut Declaration {
        Rc::make_mut(&mut self.declarations[2 + at])
    }

    pub(super) fn get(&self, name: TypeName) -> Option<&Declaration> {
        self.all().find(|it| it.name == name)
    }

    pub(super) fn is_valid(&self, t: Type) -> bool {
        t.named().or(t.element()).is_none_or(|name| self.below(name, name))
    }

    pub(super) fn is_buildable(&self, name: TypeName) -> bool {
        self.buildable & bit(name) != 0
    }

    pub(super) fn below(&self, n1: TypeName, n2: TypeName) -> bool {
        self.above[n1.0.index()] & bit(n2) != 0
    }

    pub(super) fn fits(&self, t1: Type, t2: Type) -> bool {
        match (t1, t2) {
            (Type::Named(n1), Type::Named(n2)) | (Type::Set(n1), Type::Set(n2)) => {
                n1 == n2 || self.below(n1, n2)
            }
            _ => t1 == t2,
        }
    }

    /// Each relationship, with its ends.
    pub(super) fn relationships(&self) -> impl Iterator<Item = (TypeName, Ends)> + Clone {
        self.all().filter_map(|it| Some((it.name, it.ends?)))
    }

    /// Each field, with its owner.
    pub(super) fn fields(&self) -> impl Iterator<Item = (TypeName, Field)> + Clone {
        self.all().flat_map(|it| it.fields.iter().map(|&field| (it.name, field)))
    }

    /// Each method, with its owner.
    pub(super) fn methods(&self) -> impl Iterator<Item = (TypeName, &Method)> + Clone {
        self.all().flat_map(|it| it.methods.iter().map(|method| (it.name, &**method)))
    }

    /// The lowest method of this name that `owner` declares or inherits.
    pub(super) fn method(&self, owner: TypeName, name: MethodName) -> Option<&Method> {
        let above = self.methods().filter(|&(n, it)| it.name == name && self.below(owner, n));
        above.max_by_key(|(n, _)| self.above[n.0.index()].count_ones()).map(|(_, method)| method)
    }

    /// A declared name, seldom a built-in one.
    pub(super) fn any_name(&self, input: &mut Unstructured<'_>) -> TypeName {
        let from = if input.chance(75) && !self.declared().is_empty() {
            self.declared()
        } else {
            &self.declarations
        };
        input.pick(from).map_or(TypeName::OBJECT, |it| it.name)
    }

    /// A valid type.
    pub(super) fn any_type(&self, input: &mut Unstructured<'_>) -> Type {
        match input.below(12) {
            0 => Type::Boolean,
            1 | 2 => Type::Int,
            3 => Type::String,
            4..=8 => Type::Named(self.any_name(input)),
            _ => Type::Set(self.any_name(input)),
        }
    }

    /// `t`, with its name replaced by one that is `related` to it.
    fn vary(
        &self,
        input: &mut Unstructured<'_>,
        t: Type,
        related: impl Fn(TypeName, TypeName) -> bool,
    ) -> Type {
        let mut other =
            |n| one_of(input, self.all().map(|it| it.name).filter(|&it| related(it, n))).unwrap_or(n);
        match t {
            Type::Named(n) => Type::Named(other(n)),
            Type::Set(n) => Type::Set(other(n)),
            _ => t,
        }
    }

    /// Some subtype of `t`.
    pub(super) fn narrower(&self, input: &mut Unstructured<'_>, t: Type) -> Type {
        self.vary(input, t, |other, n| self.below(other, n))
    }

    /// Some supertype of `t`.
    pub(super) fn wider(&self, input: &mut Unstructured<'_>, t: Type) -> Type {
        self.vary(input, t, |other, n| self.below(n, other))
    }

    /// A type that is likely not to be below `t`: one just above it, one of its sort, or any.
    pub(super) fn unlike(&self, input: &mut Unstructured<'_>, t: Type) -> Type {
        let near = match input.below(3) {
            0 => self.vary(input, t, |other, n| other != n && self.below(n, other)),
            1 => self.vary(input, t, |other, n| !self.below(other, n)),
            _ => t,
        };
        std::iter::once(near)
            .chain((0..3).map(|_| self.any_type(input)))
            .find(|&it| !self.fits(it, t))
            .unwrap_or(t)
    }

    /// A name that nothing declares.
    pub(super) fn undeclared(&self) -> TypeName {
        TypeName(pool::name(pool::SIZE - 1))
    }

    /// The program of these declarations and this script.
    pub(super) fn program(&self, script: Method) -> Program {
        Program {
            names: pool::names(),
            declarations: self.declared().to_vec(),
            script: Some(Rc::new(script)),
            state: None,
        }
    }

    /// The declarations, with a script that does nothing.
    pub(super) fn outline(&self) -> Program {
        self.program(Method::script(Vec::new(), Block::new()))
    }
}
