//! The generator's model of a usage, and of the states that it leads to.

use std::rc::Rc;

use smallvec::SmallVec;
use soundstep_calculi::mungo::syntax::{MethodName, Usage, UsageKind};
use soundstep_calculi::mungo::usage::{Path, Side};

use crate::mungo::names;

/// A subterm of the usage. They are numbered in order of writing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Point(pub(super) usize);

/// The form of the usage at a point.
pub(super) enum Node {
    End,
    /// A variable, with its `rec`.
    Var(Point),
    Rec(Point),
    Branch(SmallVec<[Arm; 3]>),
    Choice([Point; 2]),
    Par([Point; 2], Point),
}

/// One method of a branch.
#[derive(Clone, Copy)]
pub(super) struct Arm {
    pub(super) next: Point,
    pub(super) role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Plain,
    /// It has the method of the arm that leads to this point.
    Twin(Point),
    /// It borrows the part at this point of an object of its own class. No client has to call it.
    Borrows(Point),
}

/// What is left of a usage. No parallel in it has both sides at `end`.
#[derive(Clone, PartialEq)]
pub(super) enum State {
    End,
    /// At a branch or a choice.
    At(Point),
    /// Within the parallel written at this point.
    Par(Point, Rc<[State; 2]>),
}

/// A call that one part of a state allows.
#[derive(Clone)]
pub(super) struct Step {
    pub(super) path: Path,
    pub(super) arm: Arm,
}

/// The usage of one class.
#[derive(Default)]
pub(super) struct Protocol {
    pub(super) nodes: Vec<Node>,
    /// For each point, the outermost `rec` that its text can jump to, or `None` if it can reach `end`.
    pub(super) exits: Vec<Option<Point>>,
}

impl State {
    /// The whole, and every part that splitting can take from it.
    pub(super) fn parts(&self) -> SmallVec<[(Path, &Self); 5]> {
        let mut parts = SmallVec::<[_; 5]>::from_iter([(Path::new(), self)]);
        let mut next = 0;
        while let Some((path, state)) = parts.get(next).cloned() {
            if let Self::Par(_, sides) = state {
                parts.extend(
                    Side::BOTH
                        .map(|side| (path.iter().copied().chain([side]).collect(), &sides[side as usize])),
                );
            }
            next += 1;
        }
        parts
    }
}

impl Protocol {
    pub(super) fn node(&self, point: Point) -> &Node {
        &self.nodes[point.0]
    }

    /// The state of a new object.
    pub(super) fn start(&self) -> State {
        self.state(Point(0))
    }

    pub(super) fn state(&self, point: Point) -> State {
        match *self.node(point) {
            Node::End => State::End,
            Node::Var(other) | Node::Rec(other) => self.state(other),
            Node::Par(sides, _) => self.parallel(point, sides.map(|side| self.state(side))),
            Node::Branch(_) | Node::Choice(_) => State::At(point),
        }
    }

    fn parallel(&self, point: Point, sides: [State; 2]) -> State {
        match sides {
            [State::End, State::End] => self.state(self.after(point)),
            sides => State::Par(point, Rc::new(sides)),
        }
    }

    /// What follows the parallel at `point`.
    pub(super) fn after(&self, point: Point) -> Point {
        if let Node::Par(_, next) = *self.node(point) { next } else { point }
    }

    pub(super) fn arms(&self, point: Point) -> &[Arm] {
        if let Node::Branch(arms) = self.node(point) { arms } else { &[] }
    }

    /// The two usages that `arm` leads to, if it opens a choice.
    pub(super) fn choice(&self, arm: Arm) -> Option<[Point; 2]> {
        if let Node::Choice(arms) = *self.node(arm.next) { Some(arms) } else { None }
    }

    /// Whether the arm can be taken with no `if`, and with arguments that any client can make.
    pub(super) fn direct(&self, arm: Arm) -> bool {
        self.choice(arm).is_none() && !matches!(arm.role, Role::Borrows(_))
    }

    /// Every call that `state` allows.
    pub(super) fn steps(&self, state: &State) -> Vec<Step> {
        let mut steps = Vec::new();
        for (path, part) in state.parts() {
            if let State::At(point) = *part {
                steps.extend(self.arms(point).iter().map(|&arm| Step { path: path.clone(), arm }));
            }
        }
        steps
    }

    /// Replaces the part at each path, all at once.
    pub(super) fn put(&self, state: &State, parts: &[(&[Side], &State)]) -> State {
        match (parts.iter().rfind(|(path, _)| path.is_empty()), state) {
            (Some(&(_, whole)), _) => whole.clone(),
            (None, State::Par(point, sides)) if !parts.is_empty() => {
                let sides = Side::BOTH.map(|side| {
                    let below = parts.iter().filter(|(path, _)| path[0] == side);
                    let below: SmallVec<[_; 3]> = below.map(|&(path, part)| (&path[1..], part)).collect();
                    self.put(&sides[side as usize], &below)
                });
                self.parallel(*point, sides)
            }
            _ => state.clone(),
        }
    }

    /// Direct arms that lead from one state to the other, if any do.
    pub(super) fn route(&self, from: &State, to: &State) -> Option<Vec<Arm>> {
        let mut route = Vec::new();
        self.search(from, to, &mut SmallVec::new(), &mut route).then_some(route)
    }

    fn search(
        &self,
        from: &State,
        to: &State,
        seen: &mut SmallVec<[Point; 8]>,
        route: &mut Vec<Arm>,
    ) -> bool {
        let length = route.len();
        let sides = |from: &[State; 2], to: &[State; 2], route: &mut Vec<Arm>| {
            route.truncate(length);
            from.iter().zip(to).all(|(from, to)| self.search(from, to, &mut SmallVec::new(), route))
        };
        match (from, to) {
            _ if from == to => true,
            (State::Par(here, from), State::Par(there, to)) if here == there && sides(from, to, route) => {
                true
            }
            (State::At(point) | State::Par(point, _), _) if seen.contains(point) => false,
            (State::End, _) => false,
            (&State::At(point), _) => {
                seen.push(point);
                self.arms(point).iter().filter(|&&arm| self.direct(arm)).any(|&arm| {
                    route.truncate(length);
                    route.push(arm);
                    self.search(&self.state(arm.next), to, seen, route)
                })
            }
            (State::Par(point, from), _) => {
                seen.push(*point);
                sides(from, &[State::End, State::End], route)
                    && self.search(&self.state(self.after(*point)), to, seen, route)
            }
        }
    }

    /// A state as a closed usage. `method` names the method that leads to a point.
    pub(super) fn usage(&self, state: &State, method: &impl Fn(Point) -> MethodName) -> Usage {
        match state {
            State::End => UsageKind::End.into(),
            // A body is written just after its `rec`, which is then the shorter spelling.
            &State::At(Point(body @ 1..)) if matches!(self.nodes[body - 1], Node::Rec(_)) => {
                self.text(Point(body - 1), method)
            }
            &State::At(point) => self.text(point, method),
            State::Par(point, sides) => {
                let sides = sides.each_ref().map(|side| self.usage(side, method));
                UsageKind::Par(sides, self.text(self.after(*point), method)).into()
            }
        }
    }

    /// The usage written at `point`, with each variable that is free there unfolded.
    pub(super) fn text(&self, point: Point, method: &impl Fn(Point) -> MethodName) -> Usage {
        self.write(point, point, method)
    }

    fn write(&self, point: Point, start: Point, method: &impl Fn(Point) -> MethodName) -> Usage {
        let write = |point| self.write(point, start, method);
        match *self.node(point) {
            Node::End => UsageKind::End,
            Node::Var(binder) if binder < start => return self.text(binder, method),
            Node::Var(binder) => UsageKind::Var(names::variable(binder.0)),
            Node::Rec(body) => UsageKind::Rec(names::variable(point.0), write(body)),
            Node::Branch(ref arms) => {
                UsageKind::Branch(arms.iter().map(|arm| (method(arm.next), write(arm.next))).collect())
            }
            Node::Choice(arms) => UsageKind::Choice(arms.map(write)),
            Node::Par(sides, next) => UsageKind::Par(sides.map(write), write(next)),
        }
        .into()
    }
}
