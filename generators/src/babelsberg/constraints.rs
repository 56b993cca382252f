//! L-values, expressions and constraints that fit a sketch.

use smallvec::SmallVec;
use soundstep_calculi::babelsberg::Operator::{self, *};
use soundstep_calculi::babelsberg::syntax::*;
use soundstep_calculi::babelsberg::{Location, Number, Value};
use soundstep_harness::Draw;

use super::writer::Writer;
use super::{LABELS, VARIABLES, label, variable};

/// How many random l-values are tried in the search for one of some kind.
const TRIES: usize = 4;

pub fn is_primitive(value: &Value) -> bool {
    value.reference().is_none()
}

impl Writer<'_, '_> {
    /// An l-value that has a value, found by a random walk from a variable.
    pub fn lvalue(&mut self, into_objects: usize) -> Option<LValue> {
        let heap = &self.sketch.heap;
        let mut lvalue = LValue::from(variable(self.input.below(self.bound)));
        let mut value = heap.get(Location::Variable(lvalue.root))?;
        while let Some(object) = value.reference().filter(|_| lvalue.labels.len() < 4) {
            let fields: SmallVec<[_; 3]> = heap.fields(object).collect();
            let Some(&(label, field)) = self.input.pick(&fields).filter(|_| self.input.chance(into_objects))
            else {
                break;
            };
            lvalue.labels.push(label);
            value = field;
        }
        Some(lvalue)
    }

    /// An l-value whose value is `wanted`.
    pub fn lvalue_where(&mut self, into_objects: usize, wanted: impl Fn(&Value) -> bool) -> Option<LValue> {
        (0..TRIES).find_map(|_| {
            self.lvalue(into_objects).filter(|it| self.sketch.heap.read(it).is_some_and(&wanted))
        })
    }

    /// An l-value that may be of any type, or of none.
    pub fn any_lvalue(&mut self) -> LValue {
        let unbound = self.input.chance(8).then(|| variable(self.bound.min(VARIABLES.len() - 1)));
        let mut lvalue = unbound.map(LValue::from).or_else(|| self.lvalue(60)).unwrap_or(variable(0).into());
        if self.input.chance(15) {
            lvalue.labels.push(label(self.input.below(LABELS.len())));
        }
        lvalue
    }

    pub fn number(&mut self) -> Value {
        // The end of the machine's integers, where arithmetic changes its representation.
        if self.input.chance(1) {
            return Value::integer(i64::MAX);
        }
        let whole = Number::integer([0, 1, 2, 3, 5, -1, 4, 10, -2, 7][self.input.below(10)]);
        Value::Number(whole.over(&Number::integer(1 + i64::from(self.input.chance(6)))).unwrap_or(whole))
    }

    fn text(&mut self) -> Value {
        Value::Text(["a", "", "b", "ab"][self.input.below(4)].into())
    }

    pub fn constant(&mut self) -> Value {
        match self.input.below(100) {
            0..74 => self.number(),
            74..84 => self.text(),
            84..94 => Value::Boolean(self.input.chance(50)),
            _ => Value::Nil,
        }
    }

    /// An expression of the same kind as `like`.
    fn term_like(&mut self, like: &Value, depth: usize) -> Expr {
        let same_kind = |value: &Value| std::mem::discriminant(value) == std::mem::discriminant(like);
        if depth > 0 && self.input.chance(45) {
            let operator = match like {
                Value::Number(_) => {
                    self.input.weighted(&[(Add, 10), (Subtract, 5), (Multiply, 4), (Divide, 1)])
                }
                Value::Text(_) => Some(Add),
                Value::Boolean(_) => return self.comparison(),
                _ => None,
            };
            if let Some(operator) = operator {
                let left = self.term_like(like, depth - 1);
                // A product of unknowns is often beyond the embedded solver, so it is rare.
                let linear = matches!(operator, Multiply | Divide) && !self.input.chance(4);
                let right = if linear { self.factor() } else { self.term_like(like, depth - 1) };
                let swap = operator == Multiply && self.input.chance(50);
                return if swap {
                    Expr::binary(operator, right, left)
                } else {
                    Expr::binary(operator, left, right)
                };
            }
        }
        let read = if self.input.chance(75) { self.lvalue_where(95, same_kind) } else { None };
        read.map(Expr::Read).unwrap_or_else(|| match like {
            Value::Number(_) => self.number().into(),
            Value::Text(_) => self.text().into(),
            _ => like.clone().into(),
        })
    }

    fn factor(&mut self) -> Expr {
        Value::integer([2, 3, -1, 4][self.input.below(4)]).into()
    }

    /// An expression with a primitive value.
    pub fn term(&mut self) -> Expr {
        let like = self.constant();
        if self.input.chance(55) { self.term_like(&like, 2) } else { like.into() }
    }

    /// A comparison that starts from some primitive location, and may be true or false.
    pub fn comparison(&mut self) -> Expr {
        let Some(subject) = self.lvalue_where(95, is_primitive) else { return Value::Boolean(true).into() };
        let like = self.sketch.heap.read(&subject).cloned().unwrap_or(Value::Nil);
        let (mut left, numeric) = (Expr::Read(subject), matches!(like, Value::Number(_)));
        if matches!(like, Value::Boolean(_)) && self.input.chance(40) {
            return left;
        }
        if matches!(like, Value::Number(_) | Value::Text(_)) && self.input.chance(30) {
            left = Expr::binary(Add, left, self.term_like(&like, 1));
        }
        let order = if numeric { 2 } else { 0 };
        let operators =
            [(Equal, 10), (Unequal, 2), (Less, order), (AtMost, order), (Greater, order), (AtLeast, order)];
        let operator = self.input.weighted(&operators).unwrap_or(Equal);
        let like =
            if matches!(operator, Equal | Unequal) && self.input.chance(8) { self.constant() } else { like };
        let depth = usize::from(!matches!(like, Value::Boolean(_)) || self.input.chance(50));
        Expr::binary(operator, left, self.term_like(&like, depth))
    }

    /// A comparison, bent until it is true of the sketch.
    fn true_comparison(&mut self) -> Expr {
        let comparison = self.comparison();
        let heap = &self.sketch.heap;
        if heap.value(&comparison) != Some(Value::Boolean(false)) {
            return comparison;
        }
        let Expr::Binary(operator, operands, _) = comparison else {
            return Expr::binary(Equal, comparison, Value::Boolean(false).into());
        };
        let [left, right] = *operands;
        match (operator, heap.value(&left), heap.value(&right)) {
            (Equal, Some(value), _) if matches!(right, Expr::Constant(..)) && writable(&value) => {
                Expr::binary(Equal, left, value.into())
            }
            (Equal, Some(Value::Number(a)), Some(Value::Number(b))) if writable(&Value::Number(&a - &b)) => {
                Expr::binary(Equal, left, Expr::binary(Add, right, Value::Number(&a - &b).into()))
            }
            _ => Expr::binary(opposite(operator), left, right),
        }
    }

    /// A formula, which is true of the sketch if `holds` and otherwise may be either.
    pub fn formula(&mut self, holds: bool, depth: usize) -> Expr {
        match if depth == 0 { 0 } else { self.input.below(100) } {
            0..76 if holds => self.true_comparison(),
            0..76 => self.comparison(),
            76..89 => {
                let first = self.input.chance(50);
                Expr::binary(
                    Or,
                    self.formula(holds && first, depth - 1),
                    self.formula(holds && !first, depth - 1),
                )
            }
            89..96 => Expr::binary(And, self.formula(holds, depth - 1), self.formula(holds, depth - 1)),
            _ => {
                let inner = self.formula(false, depth - 1);
                let truth = self.sketch.heap.value(&inner).filter(|_| holds);
                Expr::binary(Equal, inner, truth.unwrap_or(Value::Boolean(self.input.chance(50))).into())
            }
        }
    }

    pub fn priority(&mut self) -> Priority {
        use Priority::*;
        self.input.weighted(&[(Required, 9), (Strong, 4), (Medium, 3), (Weak, 4)]).unwrap_or(Required)
    }

    /// An expression built with no regard for types.
    pub fn any_expr(&mut self, depth: usize) -> Expr {
        match self.input.below(if depth == 0 { 6 } else { 16 }) {
            0..2 => self.constant().into(),
            2..5 => Expr::Read(self.any_lvalue()),
            5 => Expr::Identity(Box::new(Identity(self.any_lvalue(), self.any_lvalue()))),
            _ => {
                let operator =
                    if self.input.chance(50) { Operator::ALL[self.input.below(12)] } else { Equal };
                Expr::binary(operator, self.any_expr(depth - 1), self.any_expr(depth - 1))
            }
        }
    }
}

/// Whether a constant of the grammar has this value. A third, say, has no numeral.
pub fn writable(value: &Value) -> bool {
    match value {
        Value::Number(number) => (number * &Number::integer(1000)).to_integer().is_some(),
        other => is_primitive(other),
    }
}

fn opposite(operator: Operator) -> Operator {
    match operator {
        Equal => Unequal,
        Less => AtLeast,
        AtMost => Greater,
        Greater => AtMost,
        AtLeast => Less,
        _ => Equal,
    }
}
