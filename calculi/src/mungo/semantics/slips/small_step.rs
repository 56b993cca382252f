//! A small step when a slip is planted. Most slips change what their rule is given, or what it gives.

use std::rc::Rc;

use crate::mungo::semantics::rules::*;
use crate::mungo::semantics::small_step::{Contraction, Layer, Machine, Term};
use crate::mungo::semantics::{Location, Value, World, truth};
use crate::mungo::syntax::{Expr, Kind, Operand, Ref};

impl Machine<'_> {
    #[cold]
    pub(in crate::mungo::semantics) fn slipped(
        &mut self,
        focus: Term,
        world: &mut impl World,
    ) -> Contraction {
        let rules = self.runtime.rules;
        match focus {
            Term::Expr(expr) => self.slipped_expression(expr, world),
            Term::Value(value) => self.slipped_value(value, world),
            Term::Call(_) => {
                let untouched = rules.slipped(&UsageStays).then(|| self.runtime.heap.clone());
                let entered = self.contract(focus, world)?;
                if let Some(heap) = untouched {
                    self.runtime.heap = heap;
                }
                if rules.slipped(&SwapsArguments) {
                    self.frame.params.reverse();
                }
                Ok(entered)
            }
        }
    }

    fn slipped_expression(&mut self, expr: Expr, world: &mut impl World) -> Contraction {
        let rules = self.runtime.rules;
        match *expr.kind() {
            Kind::New(class) if rules.slipped(&ReusesLocation) => {
                let last = Location(self.runtime.fresh().0 - 1);
                return Ok((&New_S, Term::Value(self.runtime.create(last, class)?)));
            }
            Kind::Value(Operand::Ref(name)) => {
                let (rule, keeps) = match name {
                    Ref::Field(_) => (&LinFld_S, &FieldKeeps),
                    Ref::Param(_) => (&LinPar_S, &ParamKeeps),
                };
                let value = self.runtime.lookup(&self.frame, name)?;
                if rules.slipped(keeps) && self.runtime.linear(value)? {
                    return Ok((rule, Term::Value(value.clone())));
                }
            }
            _ => {}
        }
        self.contract(Term::Expr(expr), world)
    }

    fn slipped_value(&mut self, mut value: Value, world: &mut impl World) -> Contraction {
        let (rules, mut result) = (self.runtime.rules, None);
        match self.context.last_mut() {
            Some(Layer::If(_, [yes, no])) if rules.slipped(&WrongArm) => *yes = no.clone(),
            Some(Layer::If(call, [_, no])) if rules.slipped(&AlwaysTrue) && !truth(&value)? => {
                let (call, no) = (call.clone(), Term::from(&*no));
                self.context.pop();
                self.runtime.select(&self.frame, &call, &self.returned, true, world)?;
                return Ok((&IfFalse_S, no));
            }
            Some(Layer::Return(call, _)) if rules.slipped(&FirstOnly) => {
                Rc::make_mut(call).args[1] = Operand::UNIT
            }
            Some(Layer::Return(..)) if rules.slipped(&DropsResult) => value = Value::UNIT,
            Some(Layer::Assign(_)) if rules.slipped(&YieldsValue) => {
                result = Some(Term::Value(value.clone()))
            }
            Some(Layer::Right(_, left)) if rules.slipped(&SwapsOperands) => std::mem::swap(left, &mut value),
            _ => {}
        }
        let (rule, contracted) = self.contract(Term::Value(value), world)?;
        Ok((rule, result.unwrap_or(contracted)))
    }
}
