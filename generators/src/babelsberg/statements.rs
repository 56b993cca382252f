//! Writes a program a statement at a time, keeping those that the sketch can follow.

use arbitrary::Unstructured;
use soundstep_calculi::babelsberg::syntax::*;
use soundstep_calculi::babelsberg::{Operator, Value};
use soundstep_harness::Draw;

use super::constraints::{is_primitive, writable};
use super::sketch::Sketch;
use super::writer::{MOVES, Move, Writer};
use super::{COUNTERS, LABELS, NAMES, VARIABLES, counter, label, variable};

/// A program. If it is `careless`, some of its statements are kept even though they should fail.
pub fn program(input: &mut Unstructured<'_>, careless: bool) -> Program {
    let length = input.between(2, 16);
    // Each program favours some statements, so that dense webs of one sort come up too.
    let weights = MOVES.map(|(what, weight)| (what, weight * [2, 2, 0, 1, 6][input.below(5)]));
    let mut writer =
        Writer { input, sketch: Sketch::default(), bound: 0, depth: 0, weights, written: Vec::new() };
    for index in 0..length {
        match index {
            0 | 1 => writer.attempt(Move::Declare),
            _ if careless && index * 3 >= length && writer.input.chance(25) => writer.blunder(),
            _ => writer.statement(),
        }
    }
    Program { names: NAMES.clone(), statements: or_skip(writer.written) }
}

impl Writer<'_, '_> {
    fn statement(&mut self) {
        let length = self.written.len();
        for _ in 0..3 {
            let chosen = self.input.weighted(&self.weights).unwrap_or(Move::Declare);
            self.attempt(chosen);
            if self.written.len() > length {
                return;
            }
        }
    }

    fn attempt(&mut self, chosen: Move) {
        _ = match chosen {
            Move::Declare => self.declare(),
            Move::SetPrimitive => self.set_primitive(),
            Move::Constrain => self.constrain(),
            Move::Relink => self.relink().and_then(|form| self.keep(form)),
            Move::Reallocate => self.reallocate().and_then(|form| self.keep(form)),
            Move::Identify => self.identify(),
            Move::Branch | Move::Loop | Move::Group if self.depth >= COUNTERS.len() => None,
            Move::Branch => self.branch(),
            Move::Loop => self.repeat(),
            Move::Group => {
                let statements = self.nested(Self::some_statements);
                self.written.push(Form::Block(or_skip(statements)).into());
                Some(())
            }
        };
    }

    /// Writes the statement if the sketch can follow it.
    fn keep(&mut self, form: Form) -> Option<()> {
        self.sketch.follow(&form)?;
        if let Form::Assign(target, _) | Form::New(target, _) = &form {
            self.bound += usize::from(target.root == variable(self.bound) && self.bound < VARIABLES.len());
        }
        self.written.push(form.into());
        Some(())
    }

    fn new_variable(&self) -> Option<LValue> {
        (self.bound < VARIABLES.len()).then(|| variable(self.bound).into())
    }

    fn declare(&mut self) -> Option<()> {
        let target = self.new_variable()?;
        let form = match self.input.below(10) {
            0..4 => Form::Assign(target, self.term()),
            4..8 => Form::New(target, self.fields()),
            _ => Form::Assign(target, self.lvalue(40).map_or_else(|| self.term(), Expr::Read)),
        };
        self.keep(form)
    }

    fn fields(&mut self) -> Vec<(Label, Expr)> {
        if self.input.chance(15)
            && let Some(fields) = self.twin()
        {
            return fields;
        }
        let mut fields = Vec::new();
        for (index, percent) in [85, 55, 20].into_iter().enumerate().take(LABELS.len()) {
            if self.input.chance(percent) {
                let link = if self.input.chance(35) { self.object() } else { None };
                fields.push((label(index), link.map_or_else(|| self.term(), Expr::Read)));
            }
        }
        if self.input.chance(15) {
            fields.reverse();
        }
        fields
    }

    /// The fields of some object, read from it. Only its identity tells the copy apart.
    fn twin(&mut self) -> Option<Vec<(Label, Expr)>> {
        let original = self.object()?;
        let copied = |(label, _)| {
            let mut field = original.clone();
            field.labels.push(label);
            (label, Expr::Read(field))
        };
        Some(self.sketch.heap.fields(self.sketch.heap.read(&original)?.reference()?).map(copied).collect())
    }

    fn object(&mut self) -> Option<LValue> {
        self.lvalue_where(35, |value| !is_primitive(value))
    }

    fn set_primitive(&mut self) -> Option<()> {
        let target = self.lvalue_where(90, is_primitive)?;
        let (value, held) = (self.term(), self.sketch.heap.read(&target)?.clone());
        // A location that constraints tie down can still take its value in the sketch's solution.
        self.keep(Form::Assign(target.clone(), value)).or_else(|| {
            let constant = Some(held).filter(writable)?;
            self.keep(Form::Assign(target, constant.into()))
        })
    }

    /// Points some l-value at an object, or cuts a link.
    fn relink(&mut self) -> Option<Form> {
        if self.input.chance(15) {
            return Some(Form::Assign(self.object()?, self.constant().into()));
        }
        let target = if self.input.chance(50) { self.lvalue(70) } else { self.object() };
        Some(Form::Assign(target?, Expr::Read(self.object()?)))
    }

    fn reallocate(&mut self) -> Option<Form> {
        Some(Form::New(self.lvalue(40)?, self.fields()))
    }

    fn duration(&mut self) -> Duration {
        if self.input.chance(25) { Duration::Once } else { Duration::Always }
    }

    fn constrain(&mut self) -> Option<()> {
        // With the solution in hand moved away from the run's values, the solver has work to do.
        for _ in 0..self.input.below(3) {
            let target = self.lvalue_where(95, is_primitive)?;
            let numeric = matches!(self.sketch.heap.read(&target), Some(Value::Number(_)));
            if numeric || self.input.chance(50) {
                let value = if numeric && !self.input.chance(5) { self.number() } else { self.constant() };
                self.sketch.suppose(&target, value);
            }
        }
        let form = Form::Constrain(self.duration(), self.conjuncts());
        self.keep(form)
    }

    /// A few conjuncts, of which the required ones are true of the sketch.
    fn conjuncts(&mut self) -> Vec<Conjunct> {
        let mut conjuncts = Vec::new();
        while conjuncts.is_empty() || (conjuncts.len() < 3 && self.input.chance(20)) {
            let priority = self.priority();
            conjuncts.push(Conjunct { priority, expr: self.formula(priority == Priority::Required, 2) });
        }
        conjuncts
    }

    /// An identity must hold when it is declared, so one side is first assigned the other.
    fn identify(&mut self) -> Option<()> {
        let source = self.lvalue(55)?;
        let value = self.sketch.heap.read(&source)?.clone();
        let alias = if self.input.chance(40) {
            self.lvalue_where(55, |it| *it == value && !is_primitive(it))
        } else {
            None
        };
        let other = match alias {
            Some(alias) => alias,
            None => {
                let target = if self.input.chance(50) { self.lvalue(75) } else { self.new_variable() }?;
                self.keep(Form::Assign(target.clone(), Expr::Read(source.clone())))?;
                target
            }
        };
        let form = self.identity(source, other);
        self.keep(form)
    }

    fn identity(&mut self, one: LValue, other: LValue) -> Form {
        let identity = if self.input.chance(50) { Identity(one, other) } else { Identity(other, one) };
        let expr = Expr::Identity(Box::new(identity));
        Form::Constrain(self.duration(), vec![Conjunct { priority: Priority::Required, expr }])
    }

    /// The statements that `write` adds, taken back out as one.
    fn nested(&mut self, write: impl FnOnce(&mut Self)) -> Vec<Statement> {
        let start = self.written.len();
        self.depth += 1;
        write(self);
        self.depth -= 1;
        self.written.split_off(start)
    }

    fn some_statements(&mut self) {
        (0..self.input.between(1, 3)).for_each(|_| self.statement());
    }

    fn branch(&mut self) -> Option<()> {
        let (condition, branches) = if self.input.chance(50) {
            // The sketch knows the references, and so which branch runs.
            let condition = Expr::Identity(Box::new(Identity(self.object()?, self.lvalue(30)?)));
            let holds = self.sketch.heap.value(&condition)? == Value::Boolean(true);
            let (live, dead) = (self.nested(Self::some_statements), Vec::new());
            (condition, if holds { [live, dead] } else { [dead, live] })
        } else {
            // Either may run, so neither touches a reference.
            let condition = self.formula(false, 1);
            let neutral = |this: &mut Self| {
                this.nested(|this| {
                    _ = if this.input.chance(50) { this.constrain() } else { this.set_primitive() }
                })
            };
            (condition, [neutral(self), neutral(self)])
        };
        self.written.push(Form::If(condition, Box::new(branches.map(block))).into());
        Some(())
    }

    /// A counted loop. It turns again only if the sketch can follow its body again.
    fn repeat(&mut self) -> Option<()> {
        let count = LValue::from(counter(self.depth));
        let mut body = self.nested(Self::some_statements);
        let mut turns = 1;
        while turns < 3 && self.input.chance(70) {
            let mut again = self.sketch.clone();
            if body.iter().try_for_each(|statement| again.follow(&statement.form)).is_none() {
                break;
            }
            (self.sketch, turns) = (again, turns + 1);
        }
        let with = |operator, number| {
            Expr::binary(operator, Expr::Read(count.clone()), Value::integer(number).into())
        };
        body.push(Form::Assign(count.clone(), with(Operator::Add, 1)).into());
        self.written.push(Form::Assign(count.clone(), Value::integer(0).into()).into());
        self.written.push(Form::While(with(Operator::Less, turns), Box::new(block(body))).into());
        Some(())
    }

    /// A statement that is written whether or not it should work.
    fn blunder(&mut self) {
        let form = match self.input.below(16) {
            0..4 => self.relink(),
            4 => self.reallocate(),
            5..7 => Some(Form::Assign(self.any_lvalue(), self.term())),
            7 => Some(Form::Assign(self.any_lvalue(), self.any_expr(1))),
            8 => self.object().zip(self.object()).map(|(one, other)| self.identity(one, other)),
            9 => {
                let (one, other) = (self.any_lvalue(), self.any_lvalue());
                Some(self.identity(one, other))
            }
            10 => Some(Form::If(self.any_expr(1), Box::new([block(Vec::new()), block(Vec::new())]))),
            kind => {
                let expr = if kind < 13 { self.formula(false, 2) } else { self.any_expr(2) };
                let mut conjuncts = if self.input.chance(35) { self.conjuncts() } else { Vec::new() };
                let place = self.input.below(conjuncts.len() + 1);
                conjuncts.insert(place, Conjunct { priority: self.priority(), expr });
                Some(Form::Constrain(self.duration(), conjuncts))
            }
        };
        let Some(form) = form else { return };
        if self.keep(form.clone()).is_none() {
            self.written.push(form.into());
        }
    }
}

fn or_skip(statements: Vec<Statement>) -> Vec<Statement> {
    if statements.is_empty() { vec![Form::Skip.into()] } else { statements }
}

fn block(statements: Vec<Statement>) -> Statement {
    match <[_; 1]>::try_from(or_skip(statements)) {
        Ok([only]) => only,
        Err(several) => Form::Block(several).into(),
    }
}
