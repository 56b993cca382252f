//! What the machine does when a slip is planted. Where the slip is in another rule, the paper's applies.

use super::*;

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
            _ => self.carry_on(frame, value),
        }
    }
}
