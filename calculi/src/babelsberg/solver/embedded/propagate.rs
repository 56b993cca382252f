//! Draws every conclusion that needs no case split.

use super::domain::{Domains, Kinds, Peek, Place};
use super::linear::{Comparison, Form, Relation};
use super::words::{Letter, Word, WordFact};
use super::{Halt, require};
use crate::babelsberg::solver::{Slot, Term, TermId};
use crate::babelsberg::{Number, Operator, Value};

/// Something that a model must make so.
#[derive(Debug, Clone, Copy)]
pub enum Goal {
    /// The term evaluates to this boolean.
    Is(TermId, bool),
    /// The term has a value. If it is a sum, its kind is settled already.
    Defined(TermId),
    /// The term is a number other than zero.
    NonZero(TermId),
}

impl Goal {
    pub fn term(self) -> TermId {
        let (Self::Is(term, _) | Self::Defined(term) | Self::NonZero(term)) = self;
        term
    }
}

/// What an unsettled goal needs.
#[derive(Debug, Clone)]
pub enum Need {
    /// A case for each shape of this unknown.
    Shape(Slot),
    /// One of two cases, each of one or two goals, in place of the goal.
    Either([(Goal, Option<Goal>); 2]),
    /// Just that this holds.
    Numbers(Comparison),
    /// Just that this holds.
    Strings(WordFact),
    /// A value for this unknown, without which the goal is not linear.
    Guess(Slot),
}

/// `None` if the goal is met, or has been replaced by others.
type Progress = Result<Option<Need>, Halt>;

impl Domains<'_> {
    /// Works on the goals until none narrows a domain, and returns those that are left.
    pub fn propagate(&mut self, mut goals: Vec<Goal>) -> Result<Vec<(Goal, Need)>, Halt> {
        let mut waiting = Vec::new();
        loop {
            let mut quiet_since = self.progress();
            while let Some(goal) = goals.pop() {
                if waiting.is_empty() {
                    quiet_since = self.progress();
                }
                if let Some(need) = self.advance(goal, &mut goals)? {
                    waiting.push((goal, need));
                }
            }
            if waiting.is_empty() || quiet_since == self.progress() {
                return Ok(waiting);
            }
            // Each sweep runs against the last, so a chain in either order takes two.
            goals.extend(waiting.drain(..).map(|(goal, _)| goal));
        }
    }

    fn advance(&mut self, goal: Goal, goals: &mut Vec<Goal>) -> Progress {
        let kinds = match (self.peek(goal.term())?, goal) {
            (Peek::Nothing, _) => return Err(Halt::Refuted),
            (Peek::Known(value), Goal::Is(_, want)) => return met(value == Value::Boolean(want)),
            (Peek::Known(_), Goal::Defined(_)) => return Ok(None),
            (peek, _) => peek.kinds(),
        };
        match goal {
            Goal::Is(term, want) => self.is(term, want, goals),
            Goal::Defined(term) => self.defined(term, kinds, goals),
            Goal::NonZero(term) => self.compare(term, None, Relation::NonZero),
        }
    }

    fn is(&mut self, term: TermId, want: bool, goals: &mut Vec<Goal>) -> Progress {
        use Operator::*;
        let (operator, left, right) = match *self.problem.term(term) {
            Term::Binary(operator, left, right) => (operator, left, right),
            Term::Same(left, right) => return self.equate([left, right], Kinds::ALL, want, goals),
            _ => return self.put(term, &Value::Boolean(want)),
        };
        match (operator, want) {
            (Or, false) | (And, true) => {
                goals.extend([Goal::Is(right, want), Goal::Is(left, want)]);
                Ok(None)
            }
            (Or, true) | (And, false) => self.either(left, right, want, goals),
            (Equal, _) => self.equate([left, right], Kinds::PRIMITIVE, want, goals),
            (Unequal, _) => self.equate([left, right], Kinds::PRIMITIVE, !want, goals),
            (Less, true) | (AtLeast, false) => self.compare(left, Some(right), Relation::Negative),
            (AtMost, true) | (Greater, false) => self.compare(left, Some(right), Relation::NonPositive),
            (Greater, true) | (AtMost, false) => self.compare(right, Some(left), Relation::Negative),
            (AtLeast, true) | (Less, false) => self.compare(right, Some(left), Relation::NonPositive),
            (Add | Subtract | Multiply | Divide, _) => Err(Halt::Refuted),
        }
    }

    /// The left operand decides, or it is the other boolean and the right operand gives `want`.
    fn either(&mut self, left: TermId, right: TermId, want: bool, goals: &mut Vec<Goal>) -> Progress {
        let right_can = match self.peek(right)? {
            Peek::Known(value) => value == Value::Boolean(want),
            other => other.kinds().meet(Kinds::BOOLEAN),
        };
        let (first, second) = (Goal::Is(left, want), Goal::Is(right, want));
        match self.peek(left)? {
            Peek::Known(_) => goals.push(second),
            _ if !right_can => goals.push(first),
            _ => return Ok(Some(Need::Either([(first, None), (Goal::Is(left, !want), Some(second))]))),
        }
        Ok(None)
    }

    /// An l-value has this value.
    fn put(&mut self, term: TermId, value: &Value) -> Progress {
        match self.place(term) {
            Place::At(slot) => self.assign(slot, value).map(|()| None),
            Place::Behind(slot) => Ok(Some(Need::Shape(slot))),
            Place::Nowhere => Err(Halt::Refuted),
        }
    }

    /// Both sides have values of the `allowed` kinds, which are `equal` or are not.
    fn equate(&mut self, sides: [TermId; 2], allowed: Kinds, equal: bool, goals: &mut Vec<Goal>) -> Progress {
        let peeks = [self.peek(sides[0])?, self.peek(sides[1])?];
        let mut kinds = [peeks[0].kinds() & allowed, peeks[1].kinds() & allowed];
        if equal {
            kinds = [kinds[0] & kinds[1]; 2];
        }
        self.narrow(sides[0], kinds[0])?;
        self.narrow(sides[1], kinds[1])?;
        for (known, other) in [(&peeks[0], sides[1]), (&peeks[1], sides[0])] {
            match (known, self.place(other)) {
                (_, Place::Behind(slot)) => return Ok(Some(Need::Shape(slot))),
                (Peek::Known(value), Place::At(_)) if equal => return self.put(other, value),
                (&Peek::Known(Value::Boolean(known)), _) if kinds == [Kinds::BOOLEAN; 2] => {
                    goals.push(Goal::Is(other, known == equal));
                    return Ok(None);
                }
                _ => {}
            }
        }
        let [left, right] = sides;
        if let (Place::At(left), Place::At(right)) = (self.place(left), self.place(right))
            && left == right
        {
            return met(equal);
        }
        if let Some(side) = kinds.iter().position(|kinds| !kinds.single()) {
            return self.unsettled(sides[side]);
        }
        match kinds[0] {
            _ if kinds[0] != kinds[1] => {
                goals.extend(sides.map(Goal::Defined));
                Ok(None)
            }
            Kinds::NUMBER => {
                self.compare(left, Some(right), if equal { Relation::Zero } else { Relation::NonZero })
            }
            Kinds::TEXT => Ok(Some(match (self.word(left)?, self.word(right)?) {
                (Ok(left), Ok(right)) => Need::Strings(WordFact { sides: [left, right], equal }),
                (Err(need), _) | (_, Err(need)) => need,
            })),
            Kinds::BOOLEAN => {
                let case = |value| (Goal::Is(left, value), Some(Goal::Is(right, value == equal)));
                Ok(Some(Need::Either([case(true), case(false)])))
            }
            Kinds::NIL => met(equal),
            _ => self.unsettled(if matches!(peeks[0], Peek::Known(_)) { right } else { left }),
        }
    }

    /// Asks for the shape of the first open unknown in an l-value or a sum.
    fn unsettled(&mut self, term: TermId) -> Progress {
        let mut slots = Vec::new();
        self.open_slots(term, &mut slots)?;
        // If narrowing has just settled them all, the next sweep sees it before this need is used.
        Ok(Some(Need::Shape(slots.first().copied().unwrap_or(Slot(0)))))
    }

    fn defined(&mut self, term: TermId, kinds: Kinds, goals: &mut Vec<Goal>) -> Progress {
        match (self.problem.term(term), self.place(term)) {
            (_, Place::At(_)) => {}
            (_, Place::Behind(slot)) => return Ok(Some(Need::Shape(slot))),
            (&Term::Binary(operator, left, right), _) if kinds != Kinds::BOOLEAN => {
                self.narrow(term, kinds)?;
                if let Some(slot) = self.unplaced(term) {
                    return Ok(Some(Need::Shape(slot)));
                }
                let divisor = operator == Operator::Divide;
                goals.extend([
                    Goal::Defined(left),
                    if divisor { Goal::NonZero } else { Goal::Defined }(right),
                ]);
            }
            _ => return Ok(Some(Need::Either([true, false].map(|value| (Goal::Is(term, value), None))))),
        }
        Ok(None)
    }

    /// An unknown on which the place of some l-value in the term depends.
    fn unplaced(&self, term: TermId) -> Option<Slot> {
        match (self.problem.term(term), self.place(term)) {
            (&Term::Binary(_, left, right), _) => self.unplaced(left).or_else(|| self.unplaced(right)),
            (_, Place::Behind(slot)) => Some(slot),
            _ => None,
        }
    }

    /// Both terms are numbers, and `left - right` stands in `relation` to zero.
    fn compare(&mut self, left: TermId, right: Option<TermId>, relation: Relation) -> Progress {
        self.narrow(left, Kinds::NUMBER)?;
        right.map(|right| self.narrow(right, Kinds::NUMBER)).transpose()?;
        let right = right.map_or(Ok(Ok(Form::constant(Number::ZERO))), |right| self.form(right))?;
        let form = match (self.form(left)?, right) {
            (Ok(left), Ok(right)) => left.plus(&Number::integer(-1), &right),
            (Err(need), _) | (_, Err(need)) => return Ok(Some(need)),
        };
        match (&form.terms[..], relation) {
            ([], _) => met(relation.holds(form.constant.sign())),
            ([(unknown, factor)], Relation::Zero) => {
                let root = (-&form.constant).over(factor).ok_or(Halt::Refuted)?.limited()?;
                self.assign(Slot(*unknown), &Value::Number(root)).map(|()| None)
            }
            _ => Ok(Some(Need::Numbers(Comparison { form, relation }))),
        }
    }

    /// A term that has been narrowed to a number, as a linear form.
    fn form(&mut self, term: TermId) -> Result<Result<Form, Need>, Halt> {
        let Term::Binary(operator, left, right) = *self.problem.term(term) else {
            return Ok(match (self.peek(term)?, self.place(term)) {
                (Peek::Known(Value::Number(number)), _) => Ok(Form::constant(number)),
                (Peek::Open(_), Place::At(slot)) => Ok(Form::unknown(slot.0)),
                (_, Place::Behind(slot)) => Err(Need::Shape(slot)),
                _ => return Err(Halt::Refuted),
            });
        };
        let (left, right) = match (self.form(left)?, self.form(right)?) {
            (Ok(left), Ok(right)) => (left, right),
            (Err(need), _) | (_, Err(need)) => return Ok(Err(need)),
        };
        let form = match (operator, left.terms.first(), right.terms.first()) {
            (Operator::Add, ..) => left.plus(&Number::ONE, &right),
            (Operator::Subtract, ..) => left.plus(&Number::integer(-1), &right),
            (Operator::Multiply, None, _) => right.times(&left.constant),
            (Operator::Multiply, _, None) => left.times(&right.constant),
            (Operator::Divide, _, None) => {
                left.times(&Number::ONE.over(&right.constant).ok_or(Halt::Refuted)?)
            }
            (Operator::Multiply | Operator::Divide, _, Some(&(unknown, _))) => {
                return Ok(Err(Need::Guess(Slot(unknown))));
            }
            _ => return Err(Halt::Refuted),
        };
        self.budget.spend(form.weight())?;
        Ok(Ok(form))
    }

    /// A term that has been narrowed to a string, as a row of characters and unknowns.
    fn word(&mut self, term: TermId) -> Result<Result<Word, Need>, Halt> {
        let (mut word, mut pending) = (Word::new(), vec![term]);
        while let Some(term) = pending.pop() {
            if let Term::Binary(_, left, right) = *self.problem.term(term) {
                pending.extend([right, left]);
                continue;
            }
            match (self.peek(term)?, self.place(term)) {
                (Peek::Known(Value::Text(text)), _) => {
                    self.budget.spend(text.len().saturating_mul(4))?;
                    word.extend(text.chars().map(Letter::Char));
                }
                (Peek::Open(_), Place::At(slot)) => word.push(Letter::Unknown(slot)),
                (_, Place::Behind(slot)) => return Ok(Err(Need::Shape(slot))),
                _ => return Err(Halt::Refuted),
            }
        }
        Ok(Ok(word))
    }
}

fn met(holds: bool) -> Progress {
    require(holds).map(|()| None)
}
