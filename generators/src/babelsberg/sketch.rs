//! The generator's own picture of a run.
//!
//! Its references are those that the run will have. Its primitives need not be: they are one
//! solution of the required constraints, which is all that it takes to keep a program satisfiable.

use smallvec::SmallVec;
use soundstep_calculi::babelsberg::syntax::*;
use soundstep_calculi::babelsberg::{Location, Reference, Value};

/// The most objects that a sketch follows.
const MOST_OBJECTS: u32 = 24;

#[derive(Clone, Default)]
pub struct Heap {
    /// In order of location.
    cells: Vec<(Location, Value)>,
    objects: u32,
}

/// A heap, with the constraints and identities that are in force.
#[derive(Clone, Default)]
pub struct Sketch {
    pub heap: Heap,
    constraints: Vec<Conjunct>,
    identities: Vec<Identity>,
}

impl Heap {
    pub fn get(&self, location: Location) -> Option<&Value> {
        self.cells.binary_search_by_key(&location, |cell| cell.0).ok().map(|index| &self.cells[index].1)
    }

    fn set(&mut self, location: Location, value: Value) {
        match self.cells.binary_search_by_key(&location, |cell| cell.0) {
            Ok(index) => self.cells[index].1 = value,
            Err(index) => self.cells.insert(index, (location, value)),
        }
    }

    pub fn fields(&self, object: Reference) -> impl Iterator<Item = (Label, &Value)> {
        let start =
            self.cells.partition_point(|cell| !matches!(cell.0, Location::Field(own, _) if own >= object));
        self.cells[start..].iter().map_while(move |(location, value)| match *location {
            Location::Field(own, label) if own == object => Some((label, value)),
            _ => None,
        })
    }

    pub fn locate(&self, lvalue: &LValue) -> Option<Location> {
        let field = |prefix, &label| Some(Location::Field(self.get(prefix)?.reference()?, label));
        lvalue.labels.iter().try_fold(Location::Variable(lvalue.root), field)
    }

    pub fn read(&self, lvalue: &LValue) -> Option<&Value> {
        self.get(self.locate(lvalue)?)
    }

    pub fn value(&self, expr: &Expr) -> Option<Value> {
        match expr {
            Expr::Constant(value, _) => Some(value.clone()),
            Expr::Read(lvalue) => self.read(lvalue).cloned(),
            Expr::Identity(identity) => {
                Some(Value::Boolean(self.read(&identity.0)? == self.read(&identity.1)?))
            }
            Expr::Binary(operator, operands, _) => match self.value(&operands[0])? {
                left if operator.skips(&left) => Some(left),
                left => operator.apply(&left, &self.value(&operands[1])?).ok()?,
            },
        }
    }

    /// Whether a conjunct reads only primitives, and holds if it must.
    fn admits(&self, conjunct: &Conjunct) -> bool {
        let mut primitive = true;
        conjunct
            .expr
            .each_lvalue(&mut |it| primitive &= self.read(it).is_some_and(|it| it.reference().is_none()));
        primitive
            && (conjunct.priority != Priority::Required
                || self.value(&conjunct.expr) == Some(Value::Boolean(true)))
    }
}

impl Sketch {
    /// Follows a statement that has no others inside it. If it would fail, or would leave the sketch
    /// without a solution, it is `None` and the sketch is unchanged.
    pub fn follow(&mut self, form: &Form) -> Option<()> {
        match form {
            Form::Assign(target, expr) => self.assign(self.heap.clone(), target, self.heap.value(expr)?),
            Form::New(target, fields) if self.heap.objects < MOST_OBJECTS => {
                let (mut heap, object) = (self.heap.clone(), Reference(self.heap.objects));
                heap.objects += 1;
                for (label, expr) in fields {
                    heap.set(Location::Field(object, *label), self.heap.value(expr)?);
                }
                self.assign(heap, target, Value::Reference(object))
            }
            Form::Constrain(duration, constraint) => {
                let lasts = *duration == Duration::Always;
                if let Some(identity) = Identity::declared_by(constraint) {
                    (self.heap.read(&identity.0)? == self.heap.read(&identity.1)?).then_some(())?;
                    self.identities.extend(lasts.then(|| identity.clone()));
                } else {
                    constraint.iter().all(|conjunct| self.heap.admits(conjunct)).then_some(())?;
                    self.constraints.extend(constraint.iter().filter(|_| lasts).cloned());
                }
                Some(())
            }
            Form::Skip => Some(()),
            Form::New(..) | Form::Block(_) | Form::If(..) | Form::While(..) => None,
        }
    }

    /// Changes the solution in hand, if the constraints allow it.
    pub fn suppose(&mut self, target: &LValue, value: Value) -> Option<()> {
        self.assign(self.heap.clone(), target, value)
    }

    /// Writes the target and all that identities tie to it, and takes `heap` if all still holds.
    fn assign(&mut self, mut heap: Heap, target: &LValue, value: Value) -> Option<()> {
        (target.labels.is_empty() || heap.read(target).is_some()).then_some(())?;
        let operands = || self.identities.iter().flat_map(Identity::operands).chain([target]);
        let places: SmallVec<[_; 9]> =
            operands().map(|operand| heap.locate(operand)).collect::<Option<_>>()?;
        let mut pending: SmallVec<[_; 4]> = places.last().copied().into_iter().collect();
        while let Some(location) = pending.pop() {
            if heap.get(location) != Some(&value) {
                heap.set(location, value.clone());
                pending.extend(
                    places.chunks_exact(2).filter(|pair| pair.contains(&location)).flatten().copied(),
                );
            }
        }
        let unmoved = operands().map(|operand| heap.locate(operand)).eq(places.into_iter().map(Some));
        (unmoved && self.constraints.iter().all(|conjunct| heap.admits(conjunct))).then(|| self.heap = heap)
    }
}
