//! E;H ⊢ e ⇓ v.

use soundstep_harness::{Judgment, Premise, Rejection, Rule, Rules, Span};

use super::rules::*;
use super::syntax::{Expr, Identity, LValue};
use super::{Location, Memory, Operator, Value};

/// Evaluates expressions in one environment and heap.
#[derive(Clone, Copy)]
pub struct Evaluator<'a> {
    memory: &'a Memory,
    coverage: Option<&'a Rules>,
}

impl<'a> Evaluator<'a> {
    /// An evaluator that is no part of a step, and so counts no rules.
    pub fn new(memory: &'a Memory) -> Self {
        Self { memory, coverage: None }
    }

    pub(super) fn counting(memory: &'a Memory, rules: &'a Rules) -> Self {
        Self { memory, coverage: Some(rules) }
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
        let root = self.by(&EVar, self.require(&EVar::bound, lvalue.span, bound)?);
        lvalue.labels.iter().try_fold(root, |prefix, &label| {
            let field = prefix.reference().and_then(|object| self.memory.get(Location::Field(object, label)));
            Ok(self.by(&EField, self.require(&EField::exists, lvalue.span, field)?))
        })
    }

    /// E-OP, unless the left operand decides.
    fn operation(self, operator: Operator, [left, right]: &[Expr; 2], span: Span) -> Judgment<Value> {
        let left = self.value(left)?;
        if operator.skips(&left) {
            return Ok(self.by(&EShortCircuit, left));
        }
        let result = operator.apply(&left, &self.value(right)?).map_err(|it| Rejection::limit(it, span))?;
        Ok(self.by(&EOp, self.require(&EOp::defined, span, result)?))
    }

    /// E-IDENTITYTRUE and E-IDENTITYFALSE.
    pub fn identity(self, Identity(left, right): &Identity) -> Judgment<bool> {
        let same = self.lvalue(left)? == self.lvalue(right)?;
        Ok(self.by(if same { &EIdentityTrue } else { &EIdentityFalse }, same))
    }

    fn by<T>(self, rule: &'static Rule, conclusion: T) -> T {
        self.coverage.inspect(|rules| rules.apply(rule));
        conclusion
    }

    fn require<T>(self, premise: &'static Premise, span: Span, found: Option<T>) -> Judgment<T> {
        self.coverage.inspect(|rules| _ = rules.holds(premise, found.is_some()));
        found.ok_or_else(|| Rejection::premise(premise, span))
    }
}
