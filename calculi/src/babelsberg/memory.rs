//! The environment E and the heap H.

use soundstep_harness::text::Symbol;
use soundstep_harness::{Limit, Store};

use super::syntax::{LValue, Label, Variable};
use super::{Reference, Value};

/// The size of all the strings and numbers in E and H.
pub const HELD_BYTES: Limit = Limit::new(256 << 20, "bytes in the values of a run");

/// Something that a solve gives a value to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Location {
    /// A variable of E.
    Variable(Variable),
    /// A field of an object of H.
    Field(Reference, Label),
}

/// E;H, as one persistent map from locations to values.
#[derive(Debug, Clone, Default)]
pub struct Memory {
    cells: Store<Location, Value>,
    /// The domain of H is the references below this.
    objects: u32,
    bytes: usize,
}

const FIRST: Symbol = Symbol(0);
const LAST: Symbol = Symbol(u32::MAX);

impl Memory {
    /// The value at a location.
    #[inline]
    pub fn get(&self, location: Location) -> Option<&Value> {
        self.cells.get(&location)
    }

    /// Writes a location, which may be new.
    pub fn set(&mut self, location: Location, value: Value) -> Result<(), Limit> {
        self.bytes += value.bytes();
        self.cells.insert(location, value);
        if let Some((_, Some(old))) = self.cells.writes().last() {
            self.bytes -= old.bytes();
        }
        HELD_BYTES.allow(self.bytes)?;
        Limit::CELLS.allow(self.size())
    }

    /// The location that an l-value names. Its prefix must be a reference, but it need not exist.
    pub fn locate(&self, lvalue: &LValue) -> Option<Location> {
        lvalue.labels.iter().try_fold(Location::Variable(lvalue.root), |location, &label| {
            Some(Location::Field(self.get(location)?.reference()?, label))
        })
    }

    /// The locations that evaluating an l-value reads, outermost last. The last may not exist.
    pub fn path(&self, lvalue: &LValue) -> impl Iterator<Item = Location> {
        let mut labels = lvalue.labels.iter();
        std::iter::successors(Some(Location::Variable(lvalue.root)), move |&prefix| {
            let label = *labels.next()?;
            Some(Location::Field(self.get(prefix)?.reference()?, label))
        })
    }

    /// The value of an l-value.
    pub fn read(&self, lvalue: &LValue) -> Option<&Value> {
        self.get(self.locate(lvalue)?)
    }

    /// A reference that is not in the domain of H.
    pub fn fresh(&self) -> Reference {
        Reference(self.objects)
    }

    /// Puts an object into H.
    pub fn allocate(&mut self, object: Reference, fields: Vec<(Label, Value)>) -> Result<(), Limit> {
        self.objects = self.objects.max(object.0 + 1);
        fields.into_iter().try_for_each(|(label, value)| self.set(Location::Field(object, label), value))
    }

    /// Whether a reference is in the domain of H.
    pub fn holds(&self, object: Reference) -> bool {
        object.0 < self.objects
    }

    /// The domain of H.
    pub fn objects(&self) -> impl Iterator<Item = Reference> + use<> {
        (0..self.objects).map(Reference)
    }

    /// The fields of H(r), in order of label.
    pub fn fields(&self, object: Reference) -> impl Iterator<Item = (Label, &Value)> {
        let at = |symbol| Location::Field(object, Label(symbol));
        self.cells.between(at(FIRST), at(LAST)).filter_map(|(location, value)| match location {
            Location::Field(_, label) => Some((*label, value)),
            Location::Variable(_) => None,
        })
    }

    /// E.
    pub fn variables(&self) -> impl Iterator<Item = (Variable, &Value)> {
        self.cells().map_while(|(location, value)| match location {
            Location::Variable(variable) => Some((variable, value)),
            Location::Field(..) => None,
        })
    }

    /// Every location with its value, in order.
    pub fn cells(&self) -> impl Iterator<Item = (Location, &Value)> {
        self.cells.iter().map(|(location, value)| (*location, value))
    }

    /// How many locations and objects there are.
    pub fn size(&self) -> usize {
        self.cells.len() + self.objects as usize
    }

    /// The locations written since the last settling.
    pub fn written(&self) -> impl Iterator<Item = Location> {
        self.cells.writes().iter().map(|(location, _)| *location)
    }

    /// Forgets which locations were written.
    pub fn settle(&mut self) {
        self.cells.settle();
    }
}
