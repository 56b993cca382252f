//! The steps that a machine takes when a slip is planted. Most of them are the rule's own.

use soundstep_harness::{Rules, Run};

use super::super::Blocked::{self, Stuck};
use super::super::context::{Order, next_operand};
use super::super::expressions::{Reduction, gives};
use super::super::rules::*;
use super::super::{Reading, Step, Stepper};
use crate::relj::{Address, Block, Change, Expr, Kind, MethodName, Stmt, Type, TypeName, Value};

/// The order of evaluation, if it is not that of figure 5.
pub(in super::super) fn order(rules: &Rules) -> Option<Order> {
    fn last_operand(e: &mut Expr) -> Option<&mut Expr> {
        if matches!(e.kind, Kind::Body(_)) {
            return next_operand(e);
        }
        e.operands_mut().filter(|operand| operand.value().is_none()).last()
    }
    rules.slipped(&RightOperandFirst).then_some(last_operand)
}

impl Stepper<'_> {
    #[cold]
    pub(in super::super) fn slipped_expression(
        &mut self,
        redex: &Kind,
        reading: Reading,
        run: &mut Run<'_>,
    ) -> Reduction {
        self.instead(redex, reading, run).unwrap_or_else(|| {
            let reduction = self.expression(redex, reading, run);
            self.spoil(redex, &reduction).unwrap_or(reduction)
        })
    }

    /// What a slip does in place of its rule.
    fn instead(&mut self, redex: &Kind, reading: Reading, run: &mut Run<'_>) -> Option<Reduction> {
        let (tables, rules) = (self.world.tables, self.world.rules);
        Some(match redex {
            Kind::New(class) if rules.slipped(&NewReusesAddress) => {
                self.allocate(*self.stores.heap.last_key()?, *class)
            }
            Kind::Dot(e, x) if rules.slipped(&ObjectsAreInstances) => {
                let receiver @ Value::Address(_) = e.value()? else { return None };
                (self.reading(receiver, *x, reading) == Reading::Relationship).then_some(())?;
                self.instances(receiver, x.relationship()).map(|(_, instances)| (&OSRelObj, instances))
            }
            Kind::Instances(e, r) if rules.slipped(&InstancesOfParent) => {
                self.instances(e.value()?, tables.declaration(*r)?.parent)
            }
            Kind::From(e) if rules.slipped(&FromGivesTarget) => {
                self.end(e.value()?, [&OSFrom, &OSFromN], |link| link.to)
            }
            Kind::Plus(e1, e2) if rules.slipped(&SetAddHasNoNullCheck) => match (e1.value()?, e2.value()?) {
                (Value::Set(set), Value::Null) => gives(&OSAdd, Value::Set(set.with(Address::NULL))),
                _ => return None,
            },
            Kind::Assign(x, e) if rules.slipped(&AssignmentGivesOldValue) => {
                let old = self.stores.locals.get(x)?.clone();
                self.assign(*x, e.value()?).and(gives(&OSVarAss, old))
            }
            Kind::Equal(e1, e2) if rules.slipped(&EqualByEnds) => {
                let ends = |e: &Expr| {
                    let Value::Address(address) = e.value()? else { return None };
                    self.stores.heap.get(address)?.link.map(|link| (link.from, link.to))
                };
                (ends(e1)? == ends(e2)?).then(|| gives(&OSEq, Value::Boolean(true)))?
            }
            Kind::Call(e1, m, e2) => self.slipped_call(e1.value()?, *m, e2.value()?, run)?,
            _ => return None,
        })
    }

    /// What a slip makes of its rule's result.
    fn spoil(&self, redex: &Kind, reduction: &Reduction) -> Option<Reduction> {
        let (rules, &(rule, ref result)) = (self.world.rules, reduction.as_ref().ok()?);
        let missing = (rule == &OSFldAssN && rules.slipped(&WriteHasNoNullCheck))
            || (rule == &OSCallN && rules.slipped(&CallHasNoNullCheck));
        match (redex, result) {
            _ if missing => Some(Err(Stuck)),
            (Kind::Relate(Change::Add, _, e1, _) | Kind::DotChange(Change::Add, e1, ..), _)
                if rule == &OSRelAddN && rules.slipped(&AddChecksSourceOnly) =>
            {
                (*e1.value()? != Value::Null).then_some(Err(Stuck))
            }
            (_, Ok(Kind::Value(Value::Address(instance))))
                if rule == &OSRelAdd && rules.slipped(&AddGivesSuper) =>
            {
                Some(gives(rule, Value::Address(self.stores.heap.get(instance)?.link?.super_instance?)))
            }
            (Kind::Relate(.., e2), _) if rule == &OSRelRem1 && rules.slipped(&RemoveGivesTarget) => {
                Some(gives(rule, e2.value()?.clone()))
            }
            _ => None,
        }
    }

    fn slipped_call(
        &mut self,
        receiver: &Value,
        m: MethodName,
        argument: &Value,
        run: &mut Run<'_>,
    ) -> Option<Reduction> {
        let (tables, rules) = (self.world.tables, self.world.rules);
        let &Value::Address(address) = receiver else { return None };
        let n = self.stores.heap.get(&address)?.dyn_type;
        if rules.slipped(&CallIgnoresInherited) && tables.own_method(n, m).is_none() {
            return Some(Err(Stuck));
        }
        let method = tables.method(n, m)?;
        let lost = rules.slipped(&ArgumentIsLost).then(|| Value::initial(method.parameter.ty));
        let mut scope = self.scope(method, n, receiver, lost.as_ref().unwrap_or(argument), run);
        if rules.slipped(&ThisIsObject) {
            scope.this.ty = Type::Named(TypeName::OBJECT);
        }
        if rules.slipped(&LocalsNotRenamed) {
            scope.locals.iter_mut().for_each(|local| local.fresh = local.name);
        }
        let locals: Vec<_> = scope.locals.iter().map(|local| local.fresh).collect();
        let mut body = self.enter(method, scope);
        if rules.slipped(&LocalsNotInitialised) {
            locals.iter().for_each(|x| self.stores.locals.remove(x));
        }
        if rules.slipped(&ResultNotRenamed) {
            body.result = method.body.result.clone();
        }
        Some(Ok((&OSCall, Ok(Kind::Body(Box::new(body))))))
    }

    #[cold]
    pub(in super::super) fn slipped_statement(
        &mut self,
        statements: &mut Block,
        run: &mut Run<'_>,
    ) -> Result<Step, Blocked> {
        let rules = self.world.rules;
        if let Some(Stmt::For(operand, each)) = statements.front()
            && let Some(Value::Set(set)) = operand.value()
            && let Some((element, mut binding)) = self.next_turn(each, set, run)
        {
            if rules.slipped(&LoopNotRenamed) {
                binding.fresh = binding.name;
            }
            if let Some(object) = self.stores.heap.get(&element).filter(|_| rules.slipped(&LoopAtDynamicType))
            {
                binding.ty = Type::Named(object.dyn_type);
            }
            let rest = if rules.slipped(&LoopRunsOnce) { Default::default() } else { set.without(element) };
            return self.unfold(statements, binding, rest);
        }
        if let Some(Stmt::If(condition, branches)) = statements.front_mut()
            && condition.value() == Some(&Value::Boolean(true))
            && rules.slipped(&TrueTakesElse)
        {
            branches.swap(0, 1);
        }
        self.statement(statements, run)
    }
}
