//! The small-step semantics: Tables 2.10 to 2.12.
//!
//! A term is kept as an evaluation context and the subterm in its hole, so a step costs the same
//! at any depth.

use std::rc::Rc;

use smallvec::smallvec;
use soundstep_harness::{Limit, Rule, Rules};

use super::rules::*;
use super::unfold::Unfoldings;
use super::{
    Event, Frame, Halt, Location, Object, Runtime, Sides, Value, World, input, operate, stuck, truth,
};
use crate::mungo::constant::Operator;
use crate::mungo::start::{Content, Start};
use crate::mungo::syntax::{Call, Expr, FieldName, Kind, Operand, Ref};
use crate::mungo::tables::{Member, Tables};

/// What is in the hole of the context.
#[derive(Clone)]
pub enum Term {
    /// An expression that is neither of the others.
    Expr(Expr),
    /// A call.
    Call(Rc<Call>),
    /// A value.
    Value(Value),
}

impl From<&Expr> for Term {
    fn from(expr: &Expr) -> Self {
        match expr.kind() {
            Kind::Value(Operand::Constant(constant)) => Self::Value(Value::Constant(constant.clone())),
            Kind::Call(call) => Self::Call(call.clone()),
            _ => Self::Expr(expr.clone()),
        }
    }
}

/// One level of an evaluation context.
#[derive(Clone)]
pub enum Layer {
    /// `[_]; e`.
    Seq(Expr),
    /// `f = [_]`.
    Assign(FieldName),
    /// `return_call {[_]}`, with the parts of the receiver that the call advanced.
    Return(Rc<Call>, Sides),
    /// `if_r ([_]) {e} else {e}`.
    If(Rc<Call>, [Expr; 2]),
    /// `[_] OP e`.
    Left(Operator, Expr),
    /// `v OP [_]`.
    Right(Operator, Value),
}

/// `⟨env_S, h, E[e]⟩`.
#[derive(Clone)]
pub struct Machine<'t> {
    /// The program and `h`.
    pub runtime: Runtime<'t>,
    /// The top of `env_S`.
    pub frame: Frame<'t>,
    /// The rest of `env_S`, oldest first.
    pub callers: Vec<Frame<'t>>,
    /// `E`, outermost first.
    pub context: Vec<Layer>,
    /// `e`.
    pub focus: Term,
    /// The parts of its receiver that the last call to return had advanced.
    pub returned: Sides,
    unfoldings: Unfoldings,
}

/// The rule that took a step, and what the redex became.
pub(super) type Contraction = Result<(&'static Rule, Term), Halt>;

impl<'t> Machine<'t> {
    /// The initial configuration.
    pub fn start(tables: &'t Tables, rules: &'t Rules, main: Member<'t>) -> Self {
        let ((runtime, frame), focus) = (Runtime::start(tables, rules, main), (&main.decl.body).into());
        let (callers, context, returned, unfoldings) = Default::default();
        Self { runtime, frame, callers, context, focus, returned, unfoldings }
    }

    /// The configuration that a program gives, in which `member` is the method.
    pub fn resume(
        tables: &'t Tables,
        rules: &'t Rules,
        member: Member<'t>,
        start: &Start,
    ) -> Result<Self, Halt> {
        let mut machine = Self::start(tables, rules, member);
        let value = |content: &Content| match content {
            Content::Constant(constant) => Value::Constant(constant.clone()),
            &Content::Object(number) => Value::Object(Location(number as u32)),
        };
        for (location, object) in (0..).map(Location).zip(&start.objects) {
            machine.runtime.create(location, object.class)?;
            let (heap, usages) = (&mut machine.runtime.heap, smallvec![tables.usages.state(object.usage)]);
            heap.objects.insert(location, Object { class: object.class, usages });
            object
                .fields
                .iter()
                .for_each(|(field, content)| heap.fields.insert((location, *field), value(content)));
        }
        machine.frame.params = start.params.each_ref().map(value);
        Ok(machine)
    }

    /// The value, once the whole term is one.
    pub fn result(&self) -> Option<&Value> {
        match &self.focus {
            Term::Value(value) if self.context.is_empty() => Some(value),
            _ => None,
        }
    }

    /// Ctx: moves the hole one level towards the redex, unless it is there. The term stays the same.
    pub fn descend(&mut self) -> bool {
        let (layer, focus) = match (&self.focus, self.context.last()) {
            (Term::Expr(expr), _) => match expr.kind() {
                Kind::Seq(first, rest) => (Layer::Seq(rest.clone()), first.into()),
                Kind::Assign(field, value) => (Layer::Assign(*field), value.into()),
                Kind::If(call, arms) => (Layer::If(call.clone(), arms.clone()), Term::Call(call.clone())),
                Kind::Binary(operator, [left, right]) => (Layer::Left(*operator, right.clone()), left.into()),
                _ => return false,
            },
            (Term::Value(left), Some(Layer::Left(operator, right))) => {
                let turned = (Layer::Right(*operator, left.clone()), right.into());
                self.context.pop();
                turned
            }
            _ => return false,
        };
        self.runtime.rules.apply(&Ctx_S);
        self.context.push(layer);
        self.focus = focus;
        true
    }

    /// Takes one step, and names its rule. The term must not be a value.
    pub fn step(&mut self, world: &mut impl World) -> Result<&'static Rule, Halt> {
        while self.descend() {}
        let focus = std::mem::replace(&mut self.focus, Term::Value(Value::UNIT));
        let (rule, focus) = if self.runtime.rules.has_slip() {
            self.slipped(focus, world)
        } else {
            self.contract(focus, world)
        }?;
        self.focus = focus;
        Ok(rule)
    }

    /// Applies the rule for `focus`, with the layer around it if it is a value.
    #[inline]
    pub(super) fn contract(&mut self, focus: Term, world: &mut impl World) -> Contraction {
        match focus {
            Term::Call(call) => self.call(call, world),
            Term::Expr(expr) => self.expression(&expr, world),
            Term::Value(value) => match self.context.pop() {
                Some(Layer::Seq(rest)) => Ok((&Seq_S, (&rest).into())),
                Some(Layer::If(call, arms)) => self.conditional(&call, &arms, &value, world),
                Some(Layer::Return(call, sides)) => self.ret(&call, sides, value),
                Some(Layer::Assign(field)) => self.asgn(field, value),
                Some(Layer::Right(operator, left)) => {
                    Ok((&Op_S, Term::Value(operate(operator, &left, &value)?)))
                }
                Some(Layer::Left(..)) | None => Err(stuck("a value takes no step".to_owned())),
            },
        }
    }

    /// The redexes that hold no value.
    fn expression(&mut self, expr: &Expr, world: &mut impl World) -> Contraction {
        let rules = self.runtime.rules;
        match expr.kind() {
            Kind::Loop(label, body) => Ok((&Lbl_S, (&self.unfoldings.of(expr, *label, body, rules)?).into())),
            Kind::Value(Operand::Ref(name)) => self.read(*name),
            Kind::New(class) => Ok((&New_S, Term::Value(self.runtime.create(self.runtime.fresh(), *class)?))),
            Kind::Print(operand) => {
                world.emit(Event::Print(self.runtime.extract(&self.frame, operand)?));
                Ok((&Print_S, Term::Value(Value::UNIT)))
            }
            Kind::Input => Ok((&Input_S, Term::Value(input(world, expr.span())?))),
            _ => {
                let term = self.runtime.tables.print(self.frame.member, |out| out.expr(expr));
                Err(stuck(format!("no rule reduces `{term}`")))
            }
        }
    }

    /// IfTrue and IfFalse: the result selects both the receiver's usage and the arm.
    fn conditional(
        &mut self,
        call: &Call,
        [yes, no]: &[Expr; 2],
        value: &Value,
        world: &mut impl World,
    ) -> Contraction {
        let result = truth(value)?;
        self.runtime.select(&self.frame, call, &self.returned, result, world)?;
        Ok(if result { (&IfTrue_S, yes.into()) } else { (&IfFalse_S, no.into()) })
    }

    /// Call: the receiver's usage advances, and the body runs in a new frame.
    fn call(&mut self, call: Rc<Call>, world: &mut impl World) -> Contraction {
        Limit::CELLS.allow(self.context.len() + self.callers.len())?;
        let (callee, sides) = self.runtime.enter(&self.frame, &call, world)?;
        let body = &callee.member.decl.body;
        self.callers.push(std::mem::replace(&mut self.frame, callee));
        self.context.push(Layer::Return(call, sides));
        Ok((&Call_S, body.into()))
    }

    /// Ret: each argument takes the value that its parameter has now.
    fn ret(&mut self, call: &Call, sides: Sides, value: Value) -> Contraction {
        let caller = self.callers.pop().ok_or_else(|| stuck("there is no frame to return to".to_owned()))?;
        let [first, second] = std::mem::replace(&mut self.frame, caller).params;
        self.runtime.update(&mut self.frame, call.args[0].reference(), first)?;
        self.runtime.update(&mut self.frame, call.args[1].reference(), second)?;
        self.returned = sides;
        Ok((&Ret_S, Term::Value(value)))
    }

    /// Asgn.
    fn asgn(&mut self, field: FieldName, value: Value) -> Contraction {
        self.runtime.update(&mut self.frame, Some(Ref::Field(field)), value)?;
        Ok((&Asgn_S, Term::Value(Value::UNIT)))
    }

    /// LinFld, LinPar, UnFld and UnPar.
    fn read(&mut self, name: Ref) -> Contraction {
        let value = self.runtime.lookup(&self.frame, name)?.clone();
        let linear = self.runtime.linear(&value)?;
        if linear {
            self.runtime.update(&mut self.frame, Some(name), Value::NULL)?;
        }
        let rule = match (name, linear) {
            (Ref::Field(_), true) => &LinFld_S,
            (Ref::Param(_), true) => &LinPar_S,
            (Ref::Field(_), false) => &UnFld_S,
            (Ref::Param(_), false) => &UnPar_S,
        };
        Ok((rule, Term::Value(value)))
    }
}
