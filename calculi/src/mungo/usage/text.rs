//! The usages of a program's text, as one table of points.

use soundstep_harness::Span;

use crate::mungo::syntax::{MethodName, Usage, UsageKind, UsageVar};

/// One subterm of a usage in the program's text. The points of a usage are numbered in order of writing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Point(pub(super) u32);

impl Point {
    /// Its number, for indexing a table.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The form of the usage at a point.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Shape {
    /// `end`.
    End,
    /// `X`, with the `rec` that binds it, if there is one on the same side of every parallel.
    Var(UsageVar, Option<Point>),
    /// `rec X.u`.
    Rec(UsageVar, Point),
    /// `{m; w ...}`, in order of method and then of writing.
    Branch(smallvec::SmallVec<[(MethodName, Point); 2]>),
    /// `<u, u>`.
    Choice([Point; 2]),
    /// `(u | u).u`.
    Par {
        /// The left and the right side.
        sides: [Point; 2],
        /// What follows them.
        next: Point,
        /// How many parallels are written before this one in the whole usage.
        number: u32,
    },
}

/// The points of one whole usage.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Written {
    /// The first, which is the whole.
    pub start: Point,
    /// One past the last.
    end: Point,
    /// How many parallels it has.
    pub parallels: u32,
}

impl Written {
    /// Its points.
    pub fn points(self) -> impl Iterator<Item = Point> {
        self.start.until(self.end)
    }
}

impl Point {
    /// The points from this one up to `end`. For a side of a parallel, `end` is the part written next.
    pub fn until(self, end: Self) -> impl Iterator<Item = Self> {
        (self.0..end.0).map(Self)
    }
}

/// Every usage in a program.
#[derive(Debug, Default)]
pub struct Text {
    pub(super) points: Vec<Entry>,
    binders: Vec<(UsageVar, Point)>,
    parallels: u32,
}

#[derive(Debug)]
pub(super) struct Entry {
    pub(super) shape: Shape,
    pub(super) span: Span,
    /// Whether it is congruent to `end`.
    pub(super) finished: bool,
}

impl Text {
    /// Adds a whole usage.
    pub fn add(&mut self, usage: &Usage) -> Written {
        self.parallels = 0;
        let start = self.point(usage, 0);
        Written { start, end: Point(self.points.len() as u32), parallels: self.parallels }
    }

    /// The binders before `visible` are outside the side that `usage` is in.
    fn point(&mut self, usage: &Usage, visible: usize) -> Point {
        let here = Point(self.points.len() as u32);
        self.points.push(Entry { shape: Shape::End, span: usage.span(), finished: false });
        let shape = match usage.kind() {
            UsageKind::End => Shape::End,
            &UsageKind::Var(name) => {
                let binder = self.binders[visible..].iter().rfind(|(bound, _)| *bound == name);
                Shape::Var(name, binder.map(|&(_, point)| point))
            }
            UsageKind::Rec(name, body) => {
                self.binders.push((*name, here));
                let body = self.point(body, visible);
                self.binders.pop();
                Shape::Rec(*name, body)
            }
            UsageKind::Branch(arms) => {
                let mut arms: smallvec::SmallVec<_> =
                    arms.iter().map(|(method, next)| (*method, self.point(next, visible))).collect();
                arms.sort_unstable();
                Shape::Branch(arms)
            }
            UsageKind::Choice(arms) => Shape::Choice(arms.each_ref().map(|arm| self.point(arm, visible))),
            UsageKind::Par(sides, next) => {
                let number = self.parallels;
                self.parallels += 1;
                let sides = sides.each_ref().map(|side| self.point(side, self.binders.len()));
                Shape::Par { sides, next: self.point(next, visible), number }
            }
        };
        let finished = match shape {
            Shape::End => true,
            Shape::Rec(_, body) => self.finished(body),
            Shape::Par { sides: [left, right], next, .. } => {
                [left, right, next].iter().all(|&it| self.finished(it))
            }
            _ => false,
        };
        self.points[here.index()] = Entry { shape, span: usage.span(), finished };
        here
    }

    fn finished(&self, point: Point) -> bool {
        self.points[point.index()].finished
    }

    /// The point that this one is congruent to, by unfolding or by `(end | end).u ≡ u`.
    pub(super) fn stands_for(&self, point: Point) -> Option<Point> {
        match self.points[point.index()].shape {
            Shape::Var(_, binder) => binder,
            Shape::Rec(_, body) => Some(body),
            Shape::Par { sides, next, .. } if sides.iter().all(|&side| self.finished(side)) => Some(next),
            _ => None,
        }
    }
}
