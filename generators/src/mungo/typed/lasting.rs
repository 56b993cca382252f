//! Fields that keep their values between calls, with a type for each point of the usage.

use petgraph::unionfind::UnionFind;
use soundstep_harness::Draw;

use super::protocol::{Node, Point, Protocol, Role, State};
use super::{Builder, Lapse, Name, Object, Sort};

/// A field that keeps its value between calls. All others are null between calls, or of a base type.
pub(super) struct Lasting {
    pub(super) name: Name,
    /// Whether the side that each point is on owns it.
    pub(super) owned: Vec<bool>,
    /// What it holds at each point.
    pub(super) held: Vec<Option<Object>>,
}

impl Builder<'_, '_> {
    /// A new field, with one type for all the points that no method comes between.
    pub(super) fn lasting(&mut self, protocol: &Protocol, sort: Sort) -> Lasting {
        let count = protocol.nodes.len();
        let (mut same, mut owned) = (UnionFind::<usize>::new(count + 2), vec![false; count]);
        // Two points beyond the usage: where it ends, and where a loose way through it does.
        let (last, astray) = (Point(count), Point(count + 1));
        let linear = matches!(sort, Sort::Class(_));
        let loose = (linear && self.lapse == Some(Lapse::Planning)).then(|| self.way(protocol)).flatten();
        let loose = loose.filter(|_| self.neglects(Lapse::Planning));
        let mut pending = vec![(Point(0), last)];
        while let Some((point, ending)) = pending.pop() {
            owned[point.0] = true;
            let ending = if loose == Some(point) { astray } else { ending };
            let mut next = |from: Point, to: Point, ending| {
                same.union(from.0, to.0);
                pending.push((to, ending));
            };
            match *protocol.node(point) {
                Node::Var(binder) if loose != Some(point) => _ = same.union(point.0, binder.0),
                Node::End | Node::Var(_) => _ = same.union(point.0, ending.0),
                Node::Rec(body) => next(point, body, ending),
                Node::Choice(arms) => arms.into_iter().for_each(|arm| next(point, arm, ending)),
                Node::Branch(ref arms) => arms.iter().for_each(|arm| {
                    next(if let Role::Twin(first) = arm.role { first } else { arm.next }, arm.next, ending);
                }),
                Node::Par(sides, after) => {
                    // Where parallels nest, the field mostly goes further in, and a lapse waits for it.
                    let deeper = sides.iter().position(|&side| matches!(protocol.node(side), Node::Par(..)));
                    let deeper =
                        deeper.filter(|_| self.nested == Some(self.own_class()) && self.input.chance(75));
                    let owner = deeper.unwrap_or_else(|| self.input.below(2));
                    next(point, sides[owner], after);
                    if linear && deeper.is_none() && self.neglects(Lapse::Ownership) {
                        next(point, sides[1 - owner], point);
                    }
                    next(after, after, ending);
                }
            }
        }
        let mut types = vec![None; same.len()];
        if let Sort::Class(class) = sort {
            for root in (0..same.len()).filter(|&root| same.find(root) == root && !same.equiv(root, 0)) {
                let plain = !same.equiv(root, astray.0);
                if !plain || self.input.chance(75) {
                    let ends = same.equiv(root, last.0) || (plain && self.input.chance(15));
                    let state = if ends { State::End } else { self.protocol(class).wander(self.input) };
                    types[root] = Some(Object { class, state });
                }
            }
        }
        let held = (0..count).map(|point| types[same.find(point)].clone()).collect();
        Lasting { name: self.declare(sort), owned, held }
    }

    /// A point whose field types must agree with those elsewhere: an arm of a choice or of a wide
    /// branch, or a variable. It draws the kind first, or the commonest would crowd out the others.
    fn way(&mut self, protocol: &Protocol) -> Option<Point> {
        let leaf = |point: &Point| matches!(protocol.node(*point), Node::End | Node::Var(_));
        let mut kinds: [Vec<Point>; 3] = Default::default();
        for (at, node) in protocol.nodes.iter().enumerate() {
            match node {
                Node::Choice(arms) if !arms.iter().all(leaf) => kinds[0].extend(arms),
                Node::Branch(arms) if arms.len() > 1 => kinds[1].extend(arms.iter().map(|arm| arm.next)),
                Node::Var(_) => kinds[2].push(Point(at)),
                _ => {}
            }
        }
        let kind = self.input.weighted(&[(0, 3), (1, 1), (2, 1)])?;
        self.input.pick(&kinds[kind]).copied()
    }
}
