//! What each unknown may still be, and what that says of a term.

use std::ops::BitAnd;

use super::{Budget, Halt, require};
use crate::babelsberg::solver::{Problem, Shape, Slot, Term, TermId};
use crate::babelsberg::syntax::Priority;
use crate::babelsberg::{Location, Number, Operator, Value};

/// A set of kinds of value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Kinds(u8);

impl Kinds {
    pub const NONE: Self = Self(0);
    pub const NUMBER: Self = Self(1);
    pub const TEXT: Self = Self(2);
    pub const BOOLEAN: Self = Self(4);
    pub const NIL: Self = Self(8);
    pub const REFERENCE: Self = Self(16);
    pub const ADDABLE: Self = Self(3);
    pub const PRIMITIVE: Self = Self(15);
    pub const ALL: Self = Self(31);

    pub fn of(shape: Shape) -> Self {
        match shape {
            Shape::Number => Self::NUMBER,
            Shape::Text => Self::TEXT,
            Shape::Boolean(_) => Self::BOOLEAN,
            Shape::Nil => Self::NIL,
            Shape::Reference(_) => Self::REFERENCE,
        }
    }

    pub fn meet(self, other: Self) -> bool {
        self & other != Self::NONE
    }

    pub fn admit(self, value: &Value) -> bool {
        self.meet(Self::of(Shape::of(value)))
    }

    pub fn single(self) -> bool {
        self.0.is_power_of_two()
    }

    /// The kinds that an operator takes, and those that it gives.
    fn signature(operator: Operator) -> (Self, Self) {
        use Operator::*;
        match operator {
            Or | And => (Self::BOOLEAN, Self::BOOLEAN),
            Equal | Unequal => (Self::PRIMITIVE, Self::BOOLEAN),
            Less | AtMost | Greater | AtLeast => (Self::NUMBER, Self::BOOLEAN),
            Add => (Self::ADDABLE, Self::ADDABLE),
            Subtract | Multiply | Divide => (Self::NUMBER, Self::NUMBER),
        }
    }
}

impl BitAnd for Kinds {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

/// What an unknown may be.
#[derive(Debug, Clone)]
pub enum Domain {
    Known(Value),
    Open(Kinds),
}

/// What a term evaluates to in every model that is left.
#[derive(Debug, Clone)]
pub enum Peek {
    Known(Value),
    /// It has no value.
    Nothing,
    /// It has a value of one of these kinds, or none.
    Open(Kinds),
}

impl Peek {
    pub fn kinds(&self) -> Kinds {
        match self {
            Self::Known(value) => Kinds::of(Shape::of(value)),
            Self::Nothing => Kinds::NONE,
            Self::Open(kinds) => *kinds,
        }
    }

    fn open(kinds: Kinds) -> Self {
        if kinds == Kinds::NONE { Self::Nothing } else { Self::Open(kinds) }
    }
}

/// The unknown that a term reads.
pub enum Place {
    At(Slot),
    /// It depends on which reference this unknown is.
    Behind(Slot),
    /// The term is no l-value, or it names no location.
    Nowhere,
}

/// The state of a search. Each narrowing is recorded, so that it can be undone.
pub struct Domains<'p> {
    pub problem: &'p Problem,
    pub budget: Budget,
    /// What is left for finding ranges, which do not help every problem.
    pub for_ranges: Budget,
    /// Numbers that are known to suit some unknowns, in order of unknown.
    pub hints: Vec<(usize, Number)>,
    domains: Vec<Domain>,
    trail: Vec<(Slot, Kinds)>,
}

impl<'p> Domains<'p> {
    /// Only a required stay limits what an unknown may be.
    pub fn new(problem: &'p Problem) -> Self {
        let domains = problem.cells.iter().map(|cell| match (&cell.current, cell.stay) {
            (Some(value), Some(Priority::Required)) => Domain::Known(value.clone()),
            _ => Domain::Open(Kinds::ALL),
        });
        Self {
            problem,
            budget: Budget::FULL,
            for_ranges: Budget::SHORT_CUT,
            hints: Vec::new(),
            domains: domains.collect(),
            trail: Vec::with_capacity(16),
        }
    }

    pub fn of(&self, slot: Slot) -> &Domain {
        &self.domains[slot.0]
    }

    /// How many narrowings have been made.
    pub fn progress(&self) -> usize {
        self.trail.len()
    }

    /// The unknowns that have been narrowed since [`progress`](Self::progress) gave `mark`.
    pub fn narrowed_since(&self, mark: usize) -> impl Iterator<Item = Slot> {
        self.trail[mark..].iter().map(|&(slot, _)| slot)
    }

    /// The number at which the search for an unknown begins.
    pub fn start(&self, unknown: usize) -> Number {
        let hint = self.hints.binary_search_by_key(&unknown, |(own, _)| *own);
        match (hint, &self.problem.cell(Slot(unknown)).current) {
            (Ok(place), _) => self.hints[place].1.clone(),
            (_, Some(Value::Number(number))) => number.clone(),
            _ => Number::ZERO,
        }
    }

    /// Calls `work`, and then undoes its narrowings.
    pub fn supposing<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.trail.len();
        let result = work(self);
        for (slot, kinds) in self.trail.drain(mark..).rev() {
            self.domains[slot.0] = Domain::Open(kinds);
        }
        result
    }

    pub fn assign(&mut self, slot: Slot, value: &Value) -> Result<(), Halt> {
        match self.domains[slot.0] {
            Domain::Known(ref known) => require(known == value),
            Domain::Open(kinds) => {
                require(kinds.admit(value))?;
                // Large values are charged for, which bounds the memory of a solve.
                self.budget.spend(value.bytes() / 8)?;
                self.trail.push((slot, kinds));
                self.domains[slot.0] = Domain::Known(value.clone());
                Ok(())
            }
        }
    }

    pub fn restrict(&mut self, slot: Slot, allowed: Kinds) -> Result<(), Halt> {
        let kinds = match &self.domains[slot.0] {
            Domain::Known(value) => return require(allowed.admit(value)),
            Domain::Open(kinds) => *kinds,
        };
        match kinds & allowed {
            Kinds::NONE => return Err(Halt::Refuted),
            Kinds::NIL => return self.assign(slot, &Value::Nil),
            same if same == kinds => {}
            fewer => {
                self.trail.push((slot, kinds));
                self.domains[slot.0] = Domain::Open(fewer);
            }
        }
        Ok(())
    }

    pub fn take_shape(&mut self, slot: Slot, shape: Shape) -> Result<(), Halt> {
        match shape {
            Shape::Number | Shape::Text | Shape::Nil => self.restrict(slot, Kinds::of(shape)),
            Shape::Boolean(boolean) => self.assign(slot, &Value::Boolean(boolean)),
            Shape::Reference(object) => self.assign(slot, &Value::Reference(object)),
        }
    }

    /// Every shape that an unknown may take: its present one first, and a reference early, so that
    /// a short list of optima shows a change of structure if there can be one.
    pub fn shapes(&self, slot: Slot) -> impl Iterator<Item = Shape> + use<'p> {
        let kinds = self.read(slot).kinds();
        let present = self.problem.cell(slot).current.as_ref().map(Shape::of);
        let mut references = self.problem.objects().map(Shape::Reference);
        let others = std::iter::once(Shape::Number).chain(references.next());
        let others = others.chain([Shape::Text, Shape::Boolean(true), Shape::Boolean(false), Shape::Nil]);
        let others = others.chain(references).filter(move |&shape| Some(shape) != present);
        present.into_iter().chain(others).filter(move |&shape| kinds.meet(Kinds::of(shape)))
    }

    fn read(&self, slot: Slot) -> Peek {
        match self.of(slot) {
            Domain::Known(value) => Peek::Known(value.clone()),
            Domain::Open(kinds) => Peek::Open(*kinds),
        }
    }

    pub fn place(&self, term: TermId) -> Place {
        match *self.problem.term(term) {
            Term::Slot(slot) => Place::At(slot),
            Term::Field(prefix, label) => match self.place(prefix) {
                Place::At(slot) => match *self.of(slot) {
                    Domain::Known(Value::Reference(object)) => {
                        self.problem.slot(Location::Field(object, label)).map_or(Place::Nowhere, Place::At)
                    }
                    Domain::Open(kinds) if kinds.meet(Kinds::REFERENCE) => Place::Behind(slot),
                    Domain::Known(_) | Domain::Open(_) => Place::Nowhere,
                },
                unplaced => unplaced,
            },
            _ => Place::Nowhere,
        }
    }

    /// Evaluates a term as far as the domains allow.
    pub fn peek(&mut self, term: TermId) -> Result<Peek, Halt> {
        self.budget.spend(1)?;
        Ok(match *self.problem.term(term) {
            Term::Constant(ref value) => Peek::Known(value.clone()),
            Term::Nothing | Term::Slot(_) | Term::Field(..) => match self.place(term) {
                Place::At(slot) => self.read(slot),
                Place::Behind(_) => Peek::Open(Kinds::ALL),
                Place::Nowhere => Peek::Nothing,
            },
            Term::Same(left, right) => match (self.peek(left)?, self.peek(right)?) {
                (Peek::Known(left), Peek::Known(right)) => Peek::Known(Value::Boolean(left == right)),
                (Peek::Nothing, _) | (_, Peek::Nothing) => Peek::Nothing,
                _ => Peek::Open(Kinds::BOOLEAN),
            },
            Term::Binary(operator, left, right) => self.peek_binary(operator, left, right)?,
        })
    }

    fn peek_binary(&mut self, operator: Operator, left: TermId, right: TermId) -> Result<Peek, Halt> {
        let (takes, gives) = Kinds::signature(operator);
        let left = self.peek(left)?;
        match &left {
            _ if !left.kinds().meet(takes) => return Ok(Peek::Nothing),
            Peek::Known(value) if operator.skips(value) => return Ok(left),
            Peek::Open(_) if operator.decided_by().is_some() => return Ok(Peek::Open(gives)),
            _ => {}
        }
        Ok(match (left, self.peek(right)?) {
            (Peek::Known(left), Peek::Known(right)) => {
                self.budget.spend((left.bytes() + right.bytes()) / 8)?;
                operator.apply(&left, &right)?.map_or(Peek::Nothing, Peek::Known)
            }
            (_, right) if !right.kinds().meet(takes) => Peek::Nothing,
            (left, right) if operator == Operator::Add => Peek::open(left.kinds() & right.kinds() & gives),
            _ => Peek::Open(gives),
        })
    }

    /// Draws what follows for the unknowns from a term's having a value of one of these kinds.
    pub fn narrow(&mut self, term: TermId, kinds: Kinds) -> Result<(), Halt> {
        match *self.problem.term(term) {
            Term::Constant(ref value) => require(kinds.admit(value)),
            Term::Nothing | Term::Slot(_) | Term::Field(..) => match self.place(term) {
                Place::At(slot) => self.restrict(slot, kinds),
                Place::Behind(slot) => self.restrict(slot, Kinds::REFERENCE),
                Place::Nowhere => Err(Halt::Refuted),
            },
            Term::Binary(operator, left, right) if Kinds::signature(operator).1 != Kinds::BOOLEAN => {
                let kinds = kinds & Kinds::signature(operator).1;
                self.narrow(left, kinds)?;
                self.narrow(right, kinds)
            }
            Term::Binary(..) | Term::Same(..) => require(kinds.meet(Kinds::BOOLEAN)),
        }
    }

    /// Adds every open unknown that a term may read, starting with one that it does read.
    pub fn open_slots(&mut self, term: TermId, found: &mut Vec<Slot>) -> Result<(), Halt> {
        let open = |slot: &Slot| matches!(self.of(*slot), Domain::Open(_));
        match (self.problem.term(term), self.place(term)) {
            (&(Term::Binary(_, left, right) | Term::Same(left, right)), _) => {
                self.open_slots(left, found)?;
                self.open_slots(right, found)?;
            }
            (_, Place::At(slot)) => found.extend(Some(slot).filter(open)),
            (&Term::Field(prefix, label), Place::Behind(_)) => {
                let fields: Vec<_> =
                    self.problem.labelled(label).map(|(_, slot)| slot).filter(open).collect();
                self.budget.spend(self.problem.cells.len())?;
                self.open_slots(prefix, found)?;
                found.extend(fields);
            }
            _ => {}
        }
        Ok(())
    }
}
