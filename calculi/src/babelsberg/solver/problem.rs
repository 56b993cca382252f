//! What a solver is asked, and the one evaluator that judges every answer.

use std::fmt;
use std::ops::Add;

use smallvec::SmallVec;
use soundstep_harness::{Limit, Span};

use crate::babelsberg::syntax::{Label, Priority};
use crate::babelsberg::{Location, Operator, Reference, Value};

/// An unknown: the index of a [`Cell`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Slot(pub usize);

/// The index of a [`Term`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct TermId(u32);

/// New values for some unknowns. The others keep theirs.
pub type Writes = Vec<(Slot, Value)>;

/// A location to solve for. It ranges over all primitives and all references, whatever it holds now.
#[derive(Debug, Clone)]
pub struct Cell {
    /// Which location.
    pub location: Location,
    /// Its value, unless it is a new variable.
    pub current: Option<Value>,
    /// The priority of the stay that holds it at that value.
    pub stay: Option<Priority>,
}

/// An expression over the unknowns.
#[derive(Debug, Clone)]
pub enum Term {
    /// A value.
    Constant(Value),
    /// An unbound variable, which has no value.
    Nothing,
    /// An unknown.
    Slot(Slot),
    /// H(e).l
    Field(TermId, Label),
    /// e ⊕ e
    Binary(Operator, TermId, TermId),
    /// Equality of any two values.
    Same(TermId, TermId),
}

/// Why a conjunct is in a problem.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// It is a value constraint.
    Constraint,
    /// It is in I.
    Identity,
    /// It is L = v.
    Assignment,
    /// It pins a prefix.
    Pin,
}

/// A conjunct other than a stay.
#[derive(Debug, Clone, Copy)]
pub struct Demand {
    /// Its priority.
    pub priority: Priority,
    /// It is satisfied if this evaluates to `true`.
    pub term: TermId,
    /// Why it is here.
    pub origin: Origin,
    /// Its place in the source.
    pub span: Span,
}

/// The counts of unsatisfied strong, medium and weak conjuncts, ordered lexicographically.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cost(pub [u32; 3]);

/// What tells two values apart when optima are listed: all but the choice of a number or a string.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shape {
    /// Any number.
    Number,
    /// Any string.
    Text,
    /// This boolean.
    Boolean(bool),
    /// `nil`.
    Nil,
    /// This reference.
    Reference(Reference),
}

/// A constraint with its stays.
#[derive(Debug, Clone)]
pub struct Problem {
    /// The unknowns, in order of location.
    pub cells: Vec<Cell>,
    /// An unknown may take any reference below this.
    fresh: Reference,
    /// The conjuncts.
    pub demands: Vec<Demand>,
    terms: Vec<Term>,
}

/// A value for each unknown, or none for a new variable that was not written.
pub(super) type Model<'a> = SmallVec<[Option<&'a Value>; 32]>;

impl Problem {
    /// A problem with no conjuncts yet, over a heap whose references are those below `fresh`.
    pub fn new(cells: Vec<Cell>, fresh: Reference) -> Self {
        Self { cells, fresh, demands: Vec::with_capacity(8), terms: Vec::with_capacity(24) }
    }

    /// The references that an unknown may take, in order.
    pub fn objects(&self) -> impl Iterator<Item = Reference> + use<> {
        (0..self.fresh.0).map(Reference)
    }

    /// The value of a term if no unknown moves.
    pub fn current_value(&self, term: TermId) -> Option<Value> {
        self.value(&self.model([]), term).ok()?
    }

    /// Adds a term.
    pub fn add(&mut self, term: Term) -> TermId {
        self.terms.push(term);
        TermId(self.terms.len() as u32 - 1)
    }

    /// A term by its index.
    #[inline]
    pub fn term(&self, id: TermId) -> &Term {
        &self.terms[id.0 as usize]
    }

    /// Every constant in its terms.
    pub(super) fn constants(&self) -> impl Iterator<Item = &Value> {
        self.terms.iter().filter_map(|term| if let Term::Constant(value) = term { Some(value) } else { None })
    }

    /// The cell of an unknown.
    #[inline]
    pub fn cell(&self, slot: Slot) -> &Cell {
        &self.cells[slot.0]
    }

    /// Every unknown.
    pub fn slots(&self) -> impl Iterator<Item = Slot> + use<> {
        (0..self.cells.len()).map(Slot)
    }

    /// The unknown for a location.
    #[inline]
    pub fn slot(&self, location: Location) -> Option<Slot> {
        self.cells.binary_search_by_key(&location, |cell| cell.location).ok().map(Slot)
    }

    /// The fields with this label, each with its object.
    pub(super) fn labelled(&self, label: Label) -> impl Iterator<Item = (Reference, Slot)> {
        self.slots().filter_map(move |slot| match self.cell(slot).location {
            Location::Field(object, own) if own == label => Some((object, slot)),
            _ => None,
        })
    }

    /// The cost of the current values with `writes` applied, or `None` if they are no solution.
    pub fn cost<'a>(
        &'a self,
        writes: impl IntoIterator<Item = &'a (Slot, Value)>,
    ) -> Result<Option<Cost>, Limit> {
        let (mut model, mut cost) = (self.model([]), Cost::ZERO);
        for (slot, value) in writes {
            let Cell { current, stay, .. } = self.cell(*slot);
            let dangles = value.reference().is_some_and(|it| it >= self.fresh);
            match stay.filter(|_| current.as_ref() != Some(value)) {
                _ if dangles => return Ok(None),
                Some(Priority::Required) => return Ok(None),
                Some(soft) => cost = cost + Cost::of(soft),
                None => {}
            }
            model[slot.0] = Some(value);
        }
        for demand in &self.demands {
            match (self.satisfies(&model, demand.term)?, demand.priority) {
                (true, _) => {}
                (false, Priority::Required) => return Ok(None),
                (false, soft) => cost = cost + Cost::of(soft),
            }
        }
        Ok(model.iter().all(Option::is_some).then_some(cost))
    }

    pub(super) fn model<'a>(&'a self, writes: impl IntoIterator<Item = &'a (Slot, Value)>) -> Model<'a> {
        let mut model: Model<'a> = self.cells.iter().map(|cell| cell.current.as_ref()).collect();
        writes.into_iter().for_each(|(slot, value)| model[slot.0] = Some(value));
        model
    }

    pub(super) fn satisfies(&self, model: &[Option<&Value>], term: TermId) -> Result<bool, Limit> {
        Ok(matches!(self.value(model, term)?, Some(Value::Boolean(true))))
    }

    fn value(&self, model: &[Option<&Value>], term: TermId) -> Result<Option<Value>, Limit> {
        Ok(match *self.term(term) {
            Term::Constant(ref value) => Some(value.clone()),
            Term::Nothing => None,
            Term::Slot(slot) => model[slot.0].cloned(),
            Term::Field(prefix, label) => {
                let object = self.value(model, prefix)?.and_then(|prefix| prefix.reference());
                object.and_then(|object| model[self.slot(Location::Field(object, label))?.0].cloned())
            }
            Term::Same(left, right) => {
                let both = self.value(model, left)?.zip(self.value(model, right)?);
                both.map(|(left, right)| Value::Boolean(left == right))
            }
            Term::Binary(operator, left, right) => match self.value(model, left)? {
                Some(left) if !operator.skips(&left) => match self.value(model, right)? {
                    Some(right) => operator.apply(&left, &right)?,
                    None => None,
                },
                decided => decided,
            },
        })
    }
}

impl Cost {
    /// Nothing is unsatisfied.
    pub const ZERO: Self = Self([0; 3]);

    /// The cost of one unsatisfied soft conjunct.
    pub fn of(priority: Priority) -> Self {
        Self([Priority::Strong, Priority::Medium, Priority::Weak].map(|level| u32::from(level == priority)))
    }
}

impl Add for Cost {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|level| self.0[level] + other.0[level]))
    }
}

impl fmt::Display for Cost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [strong, medium, weak] = self.0;
        write!(f, "({strong} strong, {medium} medium, {weak} weak)")
    }
}

impl Shape {
    /// The shape of a value.
    pub fn of(value: &Value) -> Self {
        match *value {
            Value::Number(_) => Self::Number,
            Value::Text(_) => Self::Text,
            Value::Boolean(boolean) => Self::Boolean(boolean),
            Value::Nil => Self::Nil,
            Value::Reference(object) => Self::Reference(object),
        }
    }
}
