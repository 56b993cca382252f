//! What the machine does when a slip is planted. Where the slip is in another rule, the paper's applies.

use super::*;

/// For each location of a clone, the object that was cloned.
pub(super) type Memory = rustc_hash::FxHashMap<Location, Object>;

impl Machine<'_> {
    #[cold]
    pub(super) fn slipped_begin(&mut self, term: TermId, stack: Stack) -> Result<Next, Halt> {
        match self.kernel.term(term) {
            Term::Object(_) if self.rules.slipped(&ObjectNoStack) => self.begin(term, Stack::default()),
            _ => self.begin(term, stack),
        }
    }

    #[cold]
    pub(super) fn slipped_carry_on(&mut self, frame: Frame, value: Value) -> Result<Next, Halt> {
        let (rules, term) = (self.rules, frame.term);
        match (self.kernel.term(term), &value) {
            (Term::Select(_, label), Value::Object(object)) if rules.slipped(&SelectCallerStack) => {
                let method = self.locate(term, object, label)?.1.method;
                Ok(Next::Last(method.body, self.bind(term, frame.stack, method.this, value)?))
            }
            (Term::Select(_, label), Value::Object(object)) if rules.slipped(&SelectPartialSelf) => {
                let (at, _) = self.locate(term, object, label)?;
                self.red_select(term, [(label, at)].into(), label)
            }
            (Term::Update(_, label, _), Value::Object(object)) if rules.slipped(&UpdateOldStack) => {
                let stack = self.locate(term, object, label)?.1.stack.clone();
                self.carry_on(Frame { stack, ..frame }, value)
            }
            (Term::Update(_, label, method), Value::Object(object))
                if rules.slipped(&UpdateFirstLocation) =>
            {
                self.locate(term, object, label)?;
                // By spelling: an object's own order is that of its symbols, which printing does not keep.
                let first =
                    object.iter().map(|&(label, _)| label).min_by_key(|it| self.kernel.names.text(it.0));
                self.red_update(
                    term,
                    object.clone(),
                    first.unwrap_or(label),
                    Closure { method, stack: frame.stack },
                )
            }
            (Term::Update(_, label, _), Value::Object(object)) if rules.slipped(&UpdateLost) => {
                self.locate(term, object, label)?;
                Ok(Next::Conclude(value))
            }
            (Term::Clone(_), Value::Object(_)) if rules.slipped(&CloneShares) => Ok(Next::Conclude(value)),
            (Term::Clone(_), Value::Object(object)) if rules.slipped(&CloneRecaptures) => {
                let copy = |&(label, _): &(Label, Location)| {
                    let method = self.locate(term, object, label)?.1.method;
                    Ok((label, self.allocate(Closure { method, stack: frame.stack.clone() })))
                };
                object
                    .iter()
                    .map(copy)
                    .collect::<Result<_, _>>()
                    .map(|clone| Next::Conclude(Value::Object(clone)))
            }
            (Term::Sqrt(_), &Value::Constant(Constant::Int(int))) if rules.slipped(&SqrtKeepsInt) => {
                Ok(constant(Constant::Int((int as f64).sqrt() as i64)))
            }
            (Term::Clone(_), Value::Object(object)) if rules.slipped(&CloneKeepsSelf) => {
                let first = self.store.len();
                let next = self.red_clone(term, object);
                self.memory.extend((first..self.store.len()).map(|at| (Location(at as u32), object.clone())));
                next
            }
            (Term::Select(_, label), Value::Object(object)) if rules.slipped(&CloneKeepsSelf) => {
                let (at, Closure { method, stack }) = self.locate(term, object, label)?;
                let this = Value::Object(self.memory.get(&at).unwrap_or(object).clone());
                Ok(Next::Last(method.body, self.bind(term, stack.clone(), method.this, this)?))
            }
            (Term::If(..), &Value::Constant(Constant::Bool(truth))) if rules.slipped(&IfSwapsBranches) => {
                self.carry_on(frame, Value::Constant(Constant::Bool(!truth)))
            }
            (Term::Binary(..), _) if rules.slipped(&BinarySwapsOperands) => match frame.left.clone() {
                Some(left) => self.carry_on(Frame { left: Some(value), ..frame }, left),
                None => self.carry_on(frame, value),
            },
            _ => self.carry_on(frame, value),
        }
    }
}
