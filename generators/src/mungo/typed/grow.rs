//! Random usages.
//!
//! One arm of every choice reaches `end` with no jump, so a client can always be written whose
//! every `if` and loop has a way out.

use arbitrary::Unstructured;
use smallvec::{SmallVec, smallvec};
use soundstep_harness::Draw;

use super::protocol::{Arm, Node, Point, Protocol, Role, State};

/// Where a usage stands.
#[derive(Clone, Copy, Default)]
struct Scope<'a> {
    /// The `rec`s around it, outermost first.
    recs: &'a [Point],
    /// Some path must lead to `end`, or to one of this many outermost `rec`s.
    exits: usize,
    /// A side that runs beside it, and is written before it.
    beside: Option<Point>,
}

impl Scope<'_> {
    /// The same place, for a usage that need not offer a way out.
    fn free(self) -> Self {
        Self { exits: self.recs.len(), ..self }
    }
}

#[derive(Clone, Copy)]
enum Form {
    Branch,
    Rec,
    Par,
}

struct Grower<'a, 'b> {
    input: &'a mut Unstructured<'b>,
    protocol: Protocol,
    /// Whether a branch may repeat a method.
    repeats: bool,
    /// Whether a method may borrow a part that overlaps its receiver.
    overlaps: bool,
    /// Whether to prefer parallels, one inside another.
    nests: bool,
}

impl Protocol {
    /// A usage with about `size` methods. With `overlaps`, some may borrow the very part that they run on.
    pub(super) fn random(input: &mut Unstructured<'_>, size: usize, overlaps: bool, nests: bool) -> Self {
        let mut grower =
            Grower { repeats: input.chance(12), overlaps, nests, input, protocol: Self::default() };
        grower.usage(size, Scope::default());
        grower.protocol
    }

    /// `{m; end}`.
    pub(super) fn once() -> Self {
        let branch = Node::Branch(smallvec![Arm { next: Point(1), role: Role::Plain }]);
        Self { nodes: vec![branch, Node::End], exits: vec![None; 2] }
    }

    /// A state that a few direct calls lead to from the start.
    pub(super) fn wander(&self, input: &mut Unstructured<'_>) -> State {
        let mut state = self.start();
        for _ in 0..input.weighted(&[(0, 5), (1, 3), (2, 2), (4, 1)]).unwrap_or(0) {
            let mut steps = self.steps(&state);
            steps.retain(|step| self.direct(step.arm));
            let Some(step) = input.pick(&steps) else { break };
            state = self.put(&state, &[(&step.path, &self.state(step.arm.next))]);
        }
        state
    }
}

impl Grower<'_, '_> {
    /// Numbers a point before its parts are made.
    fn add(&mut self, make: impl FnOnce(&mut Self, Point) -> Node) -> Point {
        let here = Point(self.protocol.nodes.len());
        self.protocol.nodes.push(Node::End);
        self.protocol.exits.push(None);
        let node = make(self, here);
        let exit = |point: Point| self.protocol.exits[point.0];
        self.protocol.exits[here.0] = match node {
            Node::End => None,
            Node::Var(binder) => Some(binder),
            Node::Rec(next) | Node::Par(_, next) => exit(next),
            Node::Choice([yes, no]) => exit(yes).min(exit(no)),
            Node::Branch(ref arms) => {
                let needed = arms.iter().filter(|arm| !matches!(arm.role, Role::Borrows(_)));
                needed.map(|arm| exit(arm.next)).min().flatten()
            }
        };
        self.protocol.nodes[here.0] = node;
        here
    }

    fn usage(&mut self, size: usize, scope: Scope<'_>) -> Point {
        if size == 0 {
            let binder = self.input.chance(75).then(|| self.input.pick(&scope.recs[..scope.exits])).flatten();
            return self.add(|_, _| binder.map_or(Node::End, |&binder| Node::Var(binder)));
        }
        let par = match (size, self.nests) {
            (1, _) => 1,
            (_, false) => 7,
            (_, true) => 60,
        };
        match self.input.weighted(&[(Form::Branch, 6), (Form::Rec, 3), (Form::Par, par)]) {
            Some(Form::Par) => self.par(size, scope),
            Some(Form::Rec) => self.add(|this, here| {
                let recs: SmallVec<[_; 4]> = scope.recs.iter().copied().chain([here]).collect();
                let scope = Scope { recs: &recs, ..scope };
                Node::Rec(if size > 2 && this.input.chance(20) {
                    this.par(size, scope)
                } else {
                    this.branch(size, scope)
                })
            }),
            _ => self.branch(size, scope),
        }
    }

    fn par(&mut self, size: usize, scope: Scope<'_>) -> Point {
        self.add(|this, _| {
            let lopsided = this.nests && this.input.chance(80);
            let rest = if size > 2 && !lopsided { this.input.below(size / 2 + 1) } else { 0 };
            let mut sizes = [if lopsided { 1 } else { this.input.between(1, (size - rest).max(2) - 1) }; 2];
            sizes[1] = size - rest - sizes[0];
            if this.input.chance(if lopsided { 50 } else { 20 }) {
                sizes.reverse();
            }
            let left = this.usage(sizes[0], Scope { beside: scope.beside, ..Scope::default() });
            let right = this.usage(sizes[1], Scope { beside: Some(left), ..Scope::default() });
            Node::Par([left, right], this.usage(rest, scope))
        })
    }

    fn branch(&mut self, size: usize, scope: Scope<'_>) -> Point {
        self.add(|this, here| {
            let wide = if scope.exits < scope.recs.len() { 6 } else { 2 };
            let count = this.input.weighted(&[(1, 6), (2, wide), (3, 1)]).unwrap_or(1);
            let (mut arms, mut left) = (SmallVec::<[Arm; 3]>::new(), size.saturating_sub(count));
            let way_out = this.input.below(count);
            for index in 0..count {
                let share = if index + 1 == count { left } else { this.input.below(left + 1) };
                left -= share;
                let twin =
                    arms.first().filter(|_| this.repeats && this.input.chance(60)).map(|first| first.next);
                let next = this.continuation(share, if index == way_out { scope } else { scope.free() });
                arms.push(Arm { next, role: twin.map_or(Role::Plain, Role::Twin) });
            }
            let own = (this.overlaps && this.input.chance(25)).then(|| [here, Point(0)][this.input.below(2)]);
            if let Some(side) = own.or_else(|| scope.beside.filter(|_| this.input.chance(15))) {
                arms.push(Arm { next: this.usage(0, scope.free()), role: Role::Borrows(side) });
            }
            Node::Branch(arms)
        })
    }

    /// What follows a method: a usage, or a choice.
    fn continuation(&mut self, size: usize, scope: Scope<'_>) -> Point {
        if !self.input.chance(if scope.recs.is_empty() { 25 } else { 45 }) {
            return self.usage(size, scope);
        }
        self.add(|this, _| {
            let (first, way_out) = (this.input.below(size + 1), this.input.below(2));
            Node::Choice([(0, first), (1, size - first)].map(|(index, size)| {
                this.usage(size, if index == way_out { Scope { exits: 0, ..scope } } else { scope.free() })
            }))
        })
    }
}
