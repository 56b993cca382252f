//! How far each object has come through the derivation of its class.
//!
//! WTH asks that some Φ type an object's fields at its usage, and WTC-S that some split of the heap
//! fit Γ. This keeps the witnesses. It follows the text of the usage and the typing of each call,
//! and never reads the usages in the heap, so that those can be checked against it.

use soundstep_calculi::mungo::Derivation;
use soundstep_calculi::mungo::semantics::Location;
use soundstep_calculi::mungo::syntax::MethodName;
use soundstep_calculi::mungo::tables::ClassTable;
use soundstep_calculi::mungo::types::{FieldIndex, Fields};
use soundstep_calculi::mungo::usage::{Form, Point, Shape, Side, State, Usages};
use soundstep_harness::Limit;

/// Lanes are never freed, and an object has two for each parallel in its class.
pub(super) const LANES: Limit =
    Limit::new(32_000_000, "objects and sides of their parallels in a checked run");

/// The whole of an object, or one side of one parallel in the usage of its class.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Lane {
    pub(super) object: Location,
    number: u32,
}

impl Lane {
    pub(super) fn whole(object: Location) -> Self {
        Self { object, number: 0 }
    }

    fn sides(self, parallel: u32) -> [Self; 2] {
        [1, 2].map(|offset| Self { number: 2 * parallel + offset, ..self })
    }
}

/// A field whose type is not the one that the derivation goes on with.
pub(super) struct Mismatch(pub(super) Location, pub(super) FieldIndex);

/// The point that each lane is at.
pub(super) struct Lanes<'a> {
    derivation: &'a Derivation,
    /// The class of each object, and where its lanes start.
    objects: Vec<(&'a ClassTable, usize)>,
    /// A lane stays at a parallel until the object is next used as a whole, so a lent side stays put.
    points: Vec<Point>,
}

impl<'a> Lanes<'a> {
    pub(super) fn new(derivation: &'a Derivation) -> Self {
        Self { derivation, objects: Vec::with_capacity(16), points: Vec::with_capacity(64) }
    }

    fn usages(&self) -> &'a Usages {
        &self.derivation.tables.usages
    }

    /// The points of all lanes of all objects.
    pub(super) fn points(&self) -> &[Point] {
        &self.points
    }

    /// The class of an object, if there is such an object.
    pub(super) fn class(&self, object: Location) -> Option<&'a ClassTable> {
        self.objects.get(object.0 as usize).map(|&(class, _)| class)
    }

    /// Adds the next object, and says where it is.
    pub(super) fn create(&mut self, class: &'a ClassTable) -> Result<Location, Mismatch> {
        let (location, first) = (Location(self.objects.len() as u32), self.points.len());
        self.objects.push((class, first));
        self.points.resize(first + 1 + 2 * class.usage.parallels as usize, class.usage.start);
        self.go(Lane::whole(location), class.usage.start).map(|()| location)
    }

    fn slot(&self, lane: Lane) -> usize {
        self.objects[lane.object.0 as usize].1 + lane.number as usize
    }

    fn point(&self, lane: Lane) -> Point {
        self.points[self.slot(lane)]
    }

    /// The usage of a lane.
    pub(super) fn state(&self, lane: Lane) -> State {
        let (usages, point) = (self.usages(), self.point(lane));
        match *usages.shape(point) {
            Shape::Par { next, number, .. } => {
                usages.parallel(lane.sides(number).map(|side| self.state(side)), usages.state(next))
            }
            _ => usages.state(point),
        }
    }

    /// Φ at a point of this object's usage.
    pub(super) fn fields_at(&self, object: Location, point: Point) -> &'a Fields {
        self.derivation.fields(point).unwrap_or(&self.objects[object.0 as usize].0.initial)
    }

    /// The Φ of a lane.
    pub(super) fn fields(&self, lane: Lane) -> Fields {
        let here = self.fields_at(lane.object, self.point(lane));
        match *self.usages().shape(self.point(lane)) {
            Shape::Par { number, .. } => {
                here.unite(lane.sides(number).map(|side| self.fields(side)).each_ref())
            }
            _ => here.clone(),
        }
    }

    fn same(&self, object: Location, have: &Fields, point: Point) -> Result<(), Mismatch> {
        have.difference(self.fields_at(object, point)).map_or(Ok(()), |field| Err(Mismatch(object, field)))
    }

    /// Puts a lane at `point`, and goes through any `rec` or variable there.
    pub(super) fn go(&mut self, lane: Lane, mut point: Point) -> Result<(), Mismatch> {
        let usages = self.usages();
        while usages.form(usages.state(point)) != Form::Dead {
            point = match *usages.shape(point) {
                Shape::Rec(_, body) => body,
                Shape::Var(_, Some(binder)) => {
                    self.same(lane.object, self.fields_at(lane.object, point), binder).map(|()| binder)?
                }
                Shape::Par { sides, number, .. } => {
                    lane.sides(number)
                        .into_iter()
                        .zip(sides)
                        .try_for_each(|(side, start)| self.go(side, start))?;
                    break;
                }
                _ => break,
            };
        }
        // A usage that allows nothing has no sides to keep.
        while let (&Shape::Par { next, .. }, Form::Dead) =
            (usages.shape(point), usages.form(usages.state(point)))
        {
            point = next;
        }
        let slot = self.slot(lane);
        self.points[slot] = point;
        Ok(())
    }

    /// `(end | end).u ≡ u`, all through a lane. Says whether the lane is then at `end`.
    pub(super) fn join(&mut self, lane: Lane) -> Result<bool, Mismatch> {
        loop {
            let (usages, point) = (self.usages(), self.point(lane));
            let Shape::Par { next, number, .. } = *usages.shape(point) else {
                return Ok(matches!(usages.shape(point), Shape::End));
            };
            let [left, right] = lane.sides(number);
            if usages.form(usages.state(point)) == Form::Dead || !(self.join(left)? & self.join(right)?) {
                return Ok(false);
            }
            self.same(lane.object, &self.fields(lane), next)?;
            self.go(lane, next)?;
        }
    }

    /// The part of a joined lane at `path`.
    pub(super) fn part(&self, lane: Lane, path: &[Side]) -> Option<Lane> {
        path.iter().try_fold(lane, |lane, &side| match *self.usages().shape(self.point(lane)) {
            Shape::Par { number, .. } => Some(lane.sides(number)[side as usize]),
            _ => None,
        })
    }

    /// The branch that a lane is at, and the arm on which `method` leads from it to `to`.
    pub(super) fn arm(&self, lane: Lane, method: MethodName, to: Option<State>) -> Option<(Point, Point)> {
        let (usages, branch) = (self.usages(), self.point(lane));
        let arm = usages.after(branch, method).find(|&arm| to.is_none_or(|to| usages.state(arm) == to))?;
        Some((branch, arm))
    }

    /// Where a lane that is at a choice goes after `result`.
    pub(super) fn selected(&self, lane: Lane, result: bool) -> Option<Point> {
        match *self.usages().shape(self.point(lane)) {
            Shape::Choice([yes, no]) => Some(if result { yes } else { no }),
            _ => None,
        }
    }
}
