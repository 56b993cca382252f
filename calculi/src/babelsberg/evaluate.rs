//! E;H ⊢ e ⇓ v.

use soundstep_harness::text::Names;
use soundstep_harness::{Judgment, Premise, Rejection, Rule, Rules, Span};

use super::messages::{missing, undefined};
use super::rules::*;
use super::syntax::{Expr, Identity, LValue};
use super::{Location, Memory, Operator, Value};

/// Evaluates expressions in one environment and heap.
#[derive(Clone, Copy)]
pub struct Evaluator<'a> {
    memory: &'a Memory,
    /// The rules to count, and the names for a message.
    step: Option<(&'a Rules, &'a Names)>,
}

impl<'a> Evaluator<'a> {
    /// An evaluator that is no part of a step, and so counts no rules.
    pub fn new(memory: &'a Memory) -> Self {
        Self { memory, step: None }
    }

    pub(super) fn counting(memory: &'a Memory, rules: &'a Rules, names: &'a Names) -> Self {
        Self { memory, step: Some((rules, names)) }
    }

    /// The value of an expression.
    pub fn value(self, expr: &Expr) -> Judgment<Value> {
        match expr {
            Expr::Constant(value, _) => Ok(self.by(&EConst, value.clone())),
            Expr::Read(lvalue) => self.lvalue(lvalue).cloned(),
            Expr::Binary(operator, operands, span) => self.operation(*operator, operands, *span),
            Expr::Identity(identity) => self.identity(identity).map(Value::Boolean),
        }
    }

    /// Whether an expression evaluates to `true`.
    pub fn satisfies(self, expr: &Expr) -> bool {
        matches!(self.value(expr), Ok(Value::Boolean(true)))
    }

    /// E-VAR, and then E-FIELD for each label.
    pub fn lvalue(self, lvalue: &LValue) -> Judgment<&'a Value> {
        let bound = self.memory.get(Location::Variable(lvalue.root));
        let why = |names: &Names| missing(names, self.memory, lvalue);
        let root = self.by(&EVar, self.require(&EVar::bound, lvalue.span, bound, why)?);
        lvalue.labels.iter().try_fold(root, |prefix, &label| {
            let field = prefix.reference().and_then(|object| self.memory.get(Location::Field(object, label)));
            Ok(self.by(&EField, self.require(&EField::exists, lvalue.span, field, why)?))
        })
    }

    /// E-OP, unless the left operand decides.
    fn operation(self, operator: Operator, [left, right]: &[Expr; 2], span: Span) -> Judgment<Value> {
        let left = self.value(left)?;
        if operator.skips(&left) {
            return Ok(self.by(&EShortCircuit, left));
        }
        let right = self.value(right)?;
        let result = operator.apply(&left, &right).map_err(|it| Rejection::limit(it, span))?;
        Ok(self.by(&EOp, self.require(&EOp::defined, span, result, |_| undefined(operator, &left, &right))?))
    }

    /// E-IDENTITYTRUE and E-IDENTITYFALSE.
    pub fn identity(self, Identity(left, right): &Identity) -> Judgment<bool> {
        let same = self.lvalue(left)? == self.lvalue(right)?;
        Ok(self.by(if same { &EIdentityTrue } else { &EIdentityFalse }, same))
    }

    fn by<T>(self, rule: &'static Rule, conclusion: T) -> T {
        self.step.inspect(|(rules, _)| rules.apply(rule));
        conclusion
    }

    fn require<T>(
        self,
        premise: &'static Premise,
        span: Span,
        found: Option<T>,
        why: impl FnOnce(&Names) -> String,
    ) -> Judgment<T> {
        match self.step {
            Some((rules, names)) => rules.require(premise, span, found, || why(names)),
            None => found.ok_or_else(|| Rejection::premise(premise, span)),
        }
    }
}
