//! The big-step semantics: Tables 2.7 to 2.9.

use soundstep_harness::{Rule, Rules, Stop};

use super::rules::*;
use super::unfold::Unfoldings;
use super::{Event, Frame, Halt, Heap, Runtime, Sides, Value, World, input, operate, stuck, truth};
use crate::mungo::errata::T2;
use crate::mungo::syntax::{Call, Expr, Kind, Operand, Ref};
use crate::mungo::tables::{Member, Tables};

/// The most premises that may be open at once. A rule's last premise takes its conclusion's place.
pub const MOST_DEPTH: usize = 10_000;

/// The `v ⊣ env_P′, h′` of a whole program.
pub struct Evaluation {
    /// `v`.
    pub value: Value,
    /// `env_P′`.
    pub params: [Value; 2],
    /// `h′`.
    pub heap: Heap,
}

/// Evaluates the initial configuration. A derivation of more than `fuel` rules, or one deeper than
/// [`MOST_DEPTH`] allows, ends in [`Stop::OutOfFuel`].
pub fn evaluate(
    tables: &Tables,
    rules: &Rules,
    main: Member<'_>,
    fuel: u64,
    world: &mut impl World,
) -> Result<Evaluation, Halt> {
    let (runtime, mut frame) = Runtime::start(tables, rules, main);
    let mut evaluator = Evaluator { runtime, world, unfoldings: Unfoldings::default(), fuel, depth: 0 };
    let value = evaluator.premise(&mut frame, &main.decl.body)?;
    Ok(Evaluation { value, params: frame.params, heap: evaluator.runtime.heap })
}

pub(super) struct Evaluator<'t, 'w, W> {
    pub(super) runtime: Runtime<'t>,
    world: &'w mut W,
    unfoldings: Unfoldings,
    fuel: u64,
    depth: usize,
}

/// How a rule concludes.
pub(super) enum Conclusion {
    /// With this value.
    Value(Value),
    /// With whatever its last premise, on this expression, concludes.
    As(Expr),
}

impl<'t, W: World> Evaluator<'t, '_, W> {
    /// `env_P, h ⊢ ⟨o, e⟩ → v ⊣ env_P′, h′`.
    pub(super) fn premise(&mut self, frame: &mut Frame<'t>, expr: &Expr) -> Result<Value, Halt> {
        if self.depth > MOST_DEPTH + 1 {
            return Err(Halt::Stop(Stop::OutOfFuel));
        }
        self.depth += 1;
        let mut conclusion = self.rule(frame, expr)?;
        loop {
            match conclusion {
                Conclusion::As(last) => conclusion = self.rule(frame, &last)?,
                Conclusion::Value(value) => {
                    self.depth -= 1;
                    return Ok(value);
                }
            }
        }
    }

    fn apply(&mut self, rule: &'static Rule) -> Result<(), Halt> {
        self.runtime.rules.apply(rule);
        self.runtime.heap.settle();
        self.fuel = self.fuel.checked_sub(1).ok_or(Halt::Stop(Stop::OutOfFuel))?;
        Ok(())
    }

    fn rule(&mut self, frame: &mut Frame<'t>, expr: &Expr) -> Result<Conclusion, Halt> {
        let rules = self.runtime.rules;
        if rules.has_slip()
            && let Some(slipped) = self.slipped(frame, expr)?
        {
            return Ok(slipped);
        }
        let (rule, conclusion) = match expr.kind() {
            Kind::Seq(first, rest) => {
                self.premise(frame, first)?;
                (&Seq_B, Conclusion::As(rest.clone()))
            }
            Kind::If(call, [yes, no]) => {
                let (value, sides) = self.call(frame, call)?;
                let result = truth(&value)?;
                self.runtime.select(frame, call, &sides, result, self.world)?;
                match result {
                    true => (&IfTrue_B, Conclusion::As(yes.clone())),
                    false => {
                        (&IfFalse_B, Conclusion::As(if rules.as_printed(&T2) { yes } else { no }.clone()))
                    }
                }
            }
            Kind::Loop(label, body) => {
                (&Lab_B, Conclusion::As(self.unfoldings.of(expr, *label, body, rules)?))
            }
            Kind::Call(call) => return Ok(Conclusion::Value(self.call(frame, call)?.0)),
            Kind::Assign(field, value) => {
                let value = self.premise(frame, value)?;
                self.runtime.update(frame, Some(Ref::Field(*field)), value)?;
                (&Asgn_B, Conclusion::Value(Value::UNIT))
            }
            Kind::Binary(operator, [left, right]) => {
                let (left, right) = (self.premise(frame, left)?, self.premise(frame, right)?);
                (&Op_B, Conclusion::Value(operate(*operator, &left, &right)?))
            }
            _ => self.axiom(frame, expr).map(|(rule, value)| (rule, Conclusion::Value(value)))?,
        };
        self.apply(rule)?;
        Ok(conclusion)
    }

    /// Call: the receiver's usage advances, the body runs, and each parameter is written back.
    fn call(&mut self, frame: &mut Frame<'t>, call: &Call) -> Result<(Value, Sides), Halt> {
        self.apply(&Call_B)?;
        let (mut callee, sides) = self.runtime.enter(frame, call, self.world)?;
        let body = &callee.member.decl.body;
        let value = self.premise(&mut callee, body)?;
        for (arg, param) in self.slipped_arguments().unwrap_or(&call.args).iter().zip(callee.params) {
            self.runtime.update(frame, arg.reference(), param)?;
        }
        Ok((value, sides))
    }

    /// The rules that evaluate no other expression.
    #[inline(never)]
    fn axiom(&mut self, frame: &mut Frame<'t>, expr: &Expr) -> Result<(&'static Rule, Value), Halt> {
        Ok(match expr.kind() {
            Kind::Value(Operand::Constant(constant)) => (&BVal_B, Value::Constant(constant.clone())),
            &Kind::Value(Operand::Ref(name)) => {
                let value = self.runtime.lookup(frame, name)?.clone();
                let linear = self.runtime.linear(&value)?;
                if linear {
                    self.runtime.update(frame, Some(name), Value::NULL)?;
                }
                match (name, linear) {
                    (Ref::Param(_), true) => (&LinRefP_B, value),
                    (Ref::Field(_), true) => (&LinRefF_B, value),
                    (Ref::Param(_), false) => (&UnRefP_B, value),
                    (Ref::Field(_), false) => (&UnRefF_B, value),
                }
            }
            Kind::New(class) => (&New_B, self.runtime.create(self.runtime.fresh(), *class)?),
            Kind::Print(operand) => {
                self.world.emit(Event::Print(self.runtime.extract(frame, operand)?));
                (&Print_B, Value::UNIT)
            }
            Kind::Input => (&Input_B, input(self.world, expr.span())?),
            _ => {
                let term = self.runtime.tables.print(frame.member, |out| out.expr(expr));
                return Err(stuck(format!("no rule evaluates `{term}`")));
            }
        })
    }
}
