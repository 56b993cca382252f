//! Case splits: finds one model of some goals, or one of every shape.

use super::domain::{Domain, Domains, Kinds};
use super::propagate::{Goal, Need};
use super::{Budget, FEW, Halt, any, simplex, words};
use crate::babelsberg::solver::{Shape, Slot, Undecided, Writes};
use crate::babelsberg::{Number, Value};

impl Domains<'_> {
    /// A model of the goals, as the changes that it makes to `slots`. The caller undoes the narrowings.
    pub fn satisfy(&mut self, goals: Vec<Goal>, slots: &[Slot]) -> Result<Writes, Halt> {
        let waiting = self.propagate(goals)?;
        let (mut comparisons, mut facts) = (Vec::new(), Vec::new());
        let (mut either, mut shapeless, mut guess) = (None, Vec::new(), None);
        for (index, (_, need)) in waiting.iter().enumerate() {
            match need {
                Need::Numbers(comparison) => comparisons.push(comparison),
                Need::Strings(fact) => facts.push(fact),
                Need::Either(cases) => either = either.or(Some((index, *cases))),
                Need::Shape(slot) => shapeless.push(*slot),
                Need::Guess(slot) => guess = guess.or(Some(*slot)),
            }
        }
        let mut budget = std::mem::replace(&mut self.budget, Budget::FULL);
        let numbers = simplex::solve(&comparisons, |unknown| self.start(unknown), &mut budget);
        self.budget = budget;
        let numbers = numbers?;
        let goals = || waiting.iter().map(|(goal, _)| *goal).collect::<Vec<_>>();
        if let Some((index, cases)) = either {
            return any(cases, |(first, second)| {
                let mut goals = goals();
                goals[index] = first;
                goals.extend(second);
                self.supposing(|case| case.satisfy(goals, slots))
            });
        }
        if let Some(&slot) = shapeless.first() {
            // Most often every unknown can keep its shape, and to find that one at a time is quadratic.
            if shapeless.len() > FEW {
                let unchanged = self.supposing(|case| {
                    for &slot in &shapeless {
                        case.take_shape(slot, case.shapes(slot).next().ok_or(Halt::Refuted)?)?;
                    }
                    case.satisfy(goals(), slots)
                });
                if unchanged.is_ok() {
                    return unchanged;
                }
            }
            return any(self.shapes(slot), |shape| {
                self.supposing(|case| {
                    case.take_shape(slot, shape).and_then(|()| case.satisfy(goals(), slots))
                })
            });
        }
        let texts = words::solve(&facts, &mut self.budget)?;
        if let Some(slot) = guess {
            let near = numbers.iter().find(|(unknown, _)| *unknown == slot.0);
            let near = near.map_or_else(|| self.start(slot.0), |(_, number)| number.clone());
            let others = [1, 0, -1, 2].map(Number::integer).into_iter().filter(|other| *other != near);
            let found = any([near.clone()].into_iter().chain(others), |number| {
                self.supposing(|case| {
                    case.assign(slot, &Value::Number(number)).and_then(|()| case.satisfy(goals(), slots))
                })
            });
            // A guess can find a model, but failed guesses refute nothing.
            return found
                .map_err(|halt| if halt == Halt::Refuted { Undecided::NonLinear.into() } else { halt });
        }
        for (unknown, number) in numbers {
            self.assign(Slot(unknown), &Value::Number(number.limited()?))?;
        }
        for (slot, text) in texts {
            self.assign(slot, &Value::Text(text.into()))?;
        }
        self.changes(slots)
    }

    /// The model that leaves each open unknown as it is, or else gives it a plain value.
    fn changes(&self, slots: &[Slot]) -> Result<Writes, Halt> {
        let mut writes = Writes::new();
        for &slot in slots {
            let current = self.problem.cell(slot).current.as_ref();
            let value = match self.of(slot) {
                Domain::Known(value) if current == Some(value) => continue,
                Domain::Known(value) => value.clone(),
                Domain::Open(kinds) if current.is_some_and(|value| kinds.admit(value)) => continue,
                Domain::Open(_) => match self.shapes(slot).next().ok_or(Halt::Refuted)? {
                    Shape::Number => Value::integer(0),
                    Shape::Text => Value::Text("".into()),
                    Shape::Boolean(boolean) => Value::Boolean(boolean),
                    Shape::Nil => Value::Nil,
                    Shape::Reference(object) => Value::Reference(object),
                },
            };
            writes.push((slot, value));
        }
        Ok(writes)
    }

    /// Adds one model of the goals for each way of giving shapes to `slots`, until `found` holds
    /// `most`. It returns whether it added them all. The caller undoes the narrowings.
    pub fn every_shape(
        &mut self,
        goals: &[Goal],
        slots: &[Slot],
        most: usize,
        found: &mut Vec<Writes>,
    ) -> bool {
        let goals: Vec<_> = match self.propagate(goals.to_vec()) {
            Ok(waiting) => waiting.into_iter().map(|(goal, _)| goal).collect(),
            Err(halt) => return halt == Halt::Refuted,
        };
        let model = match self.supposing(|case| case.satisfy(goals.clone(), slots)) {
            Ok(_) if found.len() >= most => return false,
            Ok(model) => model,
            Err(halt) => return halt == Halt::Refuted,
        };
        let Some(slot) = self.shapeless(slots) else {
            found.push(model);
            return true;
        };
        let mut complete = true;
        for shape in self.shapes(slot) {
            if !complete && found.len() >= most {
                break;
            }
            complete &= self.supposing(|case| match case.take_shape(slot, shape) {
                Ok(()) => case.every_shape(&goals, slots, most, found),
                Err(halt) => halt == Halt::Refuted,
            });
        }
        complete
    }

    /// One of `slots` that may still take more than one shape.
    pub fn shapeless(&self, slots: &[Slot]) -> Option<Slot> {
        let settled =
            |slot| matches!(self.of(slot), Domain::Known(_) | Domain::Open(Kinds::NUMBER | Kinds::TEXT));
        slots.iter().copied().find(|&slot| !settled(slot))
    }
}
