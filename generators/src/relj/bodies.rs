//! Builds a program around its declarations: the bodies of its methods, and its script.

use std::rc::Rc;

use arbitrary::Unstructured;
use soundstep_calculi::relj::{
    Block, Body, Change, Declaration, Expr, Kind, Local, Method, Program, Relj, State, Stmt, Type, TypeName,
    Value, Var,
};
use soundstep_harness::{Draw, Oracle};

use super::model::Model;
use super::pool::{self, one_of};
use super::style::{Form, Style};

/// Where a program is to stray from what the generator believes to be well typed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Doubt {
    None,
    Declaration,
    Method,
    Script,
    State,
}

/// Whether a value must be of use: an object and not `null`, or if possible a set with members.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Need {
    Any,
    Sure,
}

impl Need {
    pub(super) fn sure_if(sure: bool) -> Self {
        if sure { Self::Sure } else { Self::Any }
    }

    /// Whether a value of type `t` that is `offered` meets this need.
    pub(super) fn met_by(self, offered: Self, t: Type) -> bool {
        self == Self::Any || offered == Self::Sure || t.named().is_none()
    }
}

/// A variable in scope.
#[derive(Debug, Clone, Copy)]
pub(super) struct Slot {
    pub(super) name: Var,
    pub(super) ty: Type,
    /// What it holds, and so what it must be given.
    pub(super) holds: Need,
    pub(super) writable: bool,
}

/// The method whose body is being built.
#[derive(Debug, Clone, Default)]
pub(super) struct Scope {
    /// Its owner's number among the declarations, and its own among the methods. The script has none.
    pub(super) place: Option<(usize, usize)>,
    pub(super) slots: Vec<Slot>,
    pub(super) locals: Vec<Local>,
    /// The symbols of its variables, as bits, and of its loops' variables, which no local may take.
    pub(super) declared: u32,
    pub(super) looped: u32,
    /// It calls only methods whose symbol is below this, so that calls end.
    pub(super) rank: u32,
}

/// Makes one program.
pub(super) struct Builder<'a, 'b> {
    pub(super) input: &'a mut Unstructured<'b>,
    pub(super) oracle: &'a Oracle<'a, Program>,
    pub(super) version: Relj,
    pub(super) style: Style,
    pub(super) model: Model,
    pub(super) scope: Scope,
    /// How many more choices are made rightly before one is made wrongly.
    pub(super) fuse: Option<usize>,
    /// Whether the checker has accepted something that the generator believes to be wrong.
    pub(super) strayed: bool,
}

impl<'a, 'b> Builder<'a, 'b> {
    pub(super) fn new(
        input: &'a mut Unstructured<'b>,
        oracle: &'a Oracle<'a, Program>,
        version: Relj,
        style: Style,
        model: Model,
    ) -> Self {
        Self { input, oracle, version, style, model, scope: Scope::default(), fuse: None, strayed: false }
    }

    /// The program, and whether it has strayed.
    pub(super) fn program(mut self, with_state: bool, doubt: Doubt) -> (Program, bool) {
        let mut suspect = if doubt == Doubt::Declaration { self.stray_declaration() } else { None };
        let mut declarations = self.model.declared().to_vec();
        let places =
            declarations.iter().enumerate().flat_map(|(at, it)| (0..it.methods.len()).map(move |m| (at, m)));
        let doubted = if doubt == Doubt::Method { one_of(self.input, places) } else { None };
        for (at, declaration) in declarations.iter_mut().enumerate() {
            for number in 0..declaration.methods.len() {
                let method = self.method((at, number), doubted == Some((at, number)));
                Rc::make_mut(declaration).methods[number] = Rc::new(method);
            }
        }
        if self.strayed {
            suspect = suspect.or(doubted.map(|(at, _)| declarations[at].name));
        }
        let (script, state) = self.script(with_state, doubt, suspect);
        let mut program = Program { declarations, state: state.map(Rc::new), ..self.model.program(script) };
        // The paper's own form of a program, with a class that has a `main`.
        if doubt == Doubt::None && !with_state && self.input.chance(5) {
            let entry =
                Declaration::new(TypeName(pool::name(program.declarations.len())), TypeName::OBJECT, None);
            program
                .declarations
                .push(Rc::new(Declaration { methods: Vec::from_iter(program.script.take()), ..entry }));
        }
        (program, self.strayed)
    }

    fn method(&mut self, place @ (at, number): (usize, usize), doubted: bool) -> Method {
        let owner = self.model.declared()[at].clone();
        let stub = &owner.methods[number];
        let (parameter, habits) = (stub.parameter, self.model.habits[stub.name.0.index()]);
        let counts_down = habits.counts_down && parameter.ty == Type::Int;
        let (this, holds) = (Type::Named(owner.name), Need::sure_if(habits.sure_argument));
        let slots = vec![
            Slot { name: Var::THIS, ty: this, holds: Need::Sure, writable: false },
            Slot { name: parameter.name, ty: parameter.ty, holds, writable: !counts_down },
        ];
        // Now and then a method may call any other, and so perhaps never return.
        let rank = if self.input.below(128) == 127 { u32::MAX } else { stub.name.0.0 };
        self.scope = Scope {
            place: Some(place),
            slots,
            declared: 1 << parameter.name.name.0,
            rank,
            ..Scope::default()
        };
        let mut statements = Block::new();
        if self.input.chance(30) {
            self.introduce(&mut statements);
        }
        let (length, nesting) = (self.input.between(0, 3), self.style.height.min(2) - 1);
        (0..length).for_each(|_| self.statement(&mut statements, nesting));
        if counts_down {
            statements.push_back(self.count_down(owner.name, stub));
        }
        let strayed = if doubted { self.stray_in_method(&mut statements, stub.result) } else { None };
        let need = Need::sure_if(habits.sure_result);
        let result = strayed.unwrap_or_else(|| self.expression(stub.result, need, self.style.height.min(2)));
        let locals = std::mem::take(&mut self.scope.locals);
        Method { locals, body: Body { statements, result }, ..**stub }
    }

    /// `if (x == 0) {} else { e.m(x - 1); }`
    fn count_down(&mut self, owner: TypeName, method: &Method) -> Stmt {
        let x = || Box::new(Expr::from(Kind::Var(method.parameter.name)));
        let int = |int| Box::new(Expr::from(Value::Int(int)));
        let receiver = self.object(owner, 1);
        let call = Kind::Call(receiver, method.name, Box::new(Kind::Minus(x(), int(1)).into()));
        let recurse = Block::from([self.consume(call.into(), method.result)]);
        Stmt::If(Kind::Equal(x(), int(0)).into(), Box::new([Block::new(), recurse]))
    }

    /// The top-level statements. They make some objects or are given them, use any that is `suspect`, and go on at random.
    fn script(
        &mut self,
        with_state: bool,
        doubt: Doubt,
        suspect: Option<TypeName>,
    ) -> (Method, Option<State>) {
        self.scope = Scope { rank: u32::MAX, ..Scope::default() };
        let (mut statements, length) = (Block::new(), self.style.statements);
        let state = with_state.then(|| self.state(doubt == Doubt::State, &mut statements));
        if !with_state {
            (0..self.input.between(length.min(3), length.min(5)))
                .for_each(|_| self.introduce(&mut statements));
        }
        if let Some(name) = suspect {
            self.tour_type(name, &mut statements);
        }
        for _ in 0..self.input.between(0, length.min(4)) {
            self.statement_of(Form::Add, &mut statements, 0);
        }
        if self.style.turns > 1 && self.repeated(&mut statements).is_some() {
            return (Method::script(std::mem::take(&mut self.scope.locals), statements), state);
        }
        let doubted = (doubt == Doubt::Script).then(|| self.input.below(length.min(6)));
        for at in 0..length {
            if doubted == Some(at) {
                self.stray_statement(&mut statements);
            }
            self.statement(&mut statements, 2);
        }
        (Method::script(std::mem::take(&mut self.scope.locals), statements), state)
    }

    /// Puts the script's statements in a loop over a few objects.
    fn repeated(&mut self, block: &mut Block) -> Option<()> {
        let n = Some(self.model.any_name(self.input)).filter(|&n| self.model.is_buildable(n))?;
        let set = self.define(Type::Set(n), Kind::Empty.into(), block)?.name;
        for _ in 0..self.style.turns {
            let member = Box::new(self.create(n, 2)?);
            let added = match self.version {
                Relj::Extended => {
                    Kind::Assign(set, Box::new(Kind::Plus(Box::new(Kind::Var(set).into()), member).into()))
                }
                Relj::Fool => Kind::VarChange(Change::Add, set, member),
            };
            block.push_back(Stmt::Expr(added.into()));
        }
        let length = self.style.statements;
        let fill =
            |builder: &mut Self, _, body: &mut Block| (0..length).for_each(|_| builder.statement(body, 2));
        block.push_back(self.each(n, Kind::Var(set).into(), fill)?);
        Some(())
    }

    /// Declares a local, if there is a name left for it.
    pub(super) fn declare(&mut self, ty: Type, holds: Need) -> Option<Slot> {
        let taken = self.scope.declared | self.scope.looped;
        // Two names are kept for loops.
        let name = pool::unused(self.input, |name| taken >> name.0 & 1 == 1)
            .filter(|_| self.scope.locals.len() + 4 < pool::SIZE)?;
        let slot = Slot { name: Var::source(name), ty, holds, writable: true };
        self.scope.declared |= 1 << name.0;
        self.scope.locals.push(Local::new(slot.name, ty));
        self.scope.slots.push(slot);
        Some(slot)
    }

    /// Declares a local and gives it something of use. No branch or loop may be open.
    fn introduce(&mut self, block: &mut Block) {
        let t = if self.input.chance(75) {
            Type::Named(self.model.any_name(self.input))
        } else {
            self.model.any_type(self.input)
        };
        let value = match t {
            Type::Named(n) if self.input.chance(80) => self.create(n, 2),
            _ => None,
        };
        let value = value.unwrap_or_else(|| self.expression(t, Need::Sure, 2));
        self.define(t, value, block);
    }

    /// `t x = value;`, for a value that is not `null`.
    pub(super) fn define(&mut self, t: Type, value: Expr, block: &mut Block) -> Option<Slot> {
        let slot = self.declare(t, Need::Sure)?;
        block.push_back(Stmt::Expr(Kind::Assign(slot.name, Box::new(value)).into()));
        if let (Relj::Fool, Type::Set(n)) = (self.version, t) {
            let member = self.object(n, 1);
            block.push_back(Stmt::Expr(Kind::VarChange(Change::Add, slot.name, member).into()));
        }
        Some(slot)
    }

    /// Whether this choice is the one to make wrongly.
    pub(super) fn missteps(&mut self) -> bool {
        let Some(left) = self.fuse else { return false };
        self.fuse = left.checked_sub(1);
        left == 0
    }
}
