//! Usages as states of an automaton: their transitions (Table 2.2) and the sides of a parallel.
//!
//! Where the thesis splits a binding and tags each part, this keeps one binding and names a part by
//! its [`Path`].

mod automaton;
mod show;
mod text;

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use soundstep_harness::{Limit, Rules, Span};

use super::syntax::MethodName;
use automaton::Automaton;
pub use automaton::Edge;
pub use text::{Point, Shape, Text, Written};

soundstep_harness::declare! {
    pub static ITEMS;

    /// A branch usage allows each of its methods.
    wellformed Branch;
    /// A choice goes on with its first usage after `true`.
    wellformed SelTrue;
    /// A choice goes on with its second usage after `false`.
    wellformed SelFalse;
    /// A parallel goes on as soon as its left side is at `end`.
    slip EarlyJoin = "Congruence.left-only";
}

/// A closed usage. Equal usages are one state.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct State(u32);

impl State {
    /// `end`.
    pub const END: Self = Self(0);
}

/// One side of a parallel usage.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Side {
    /// The left one.
    Left,
    /// The right one.
    Right,
}

impl Side {
    /// Both, in order.
    pub const BOTH: [Self; 2] = [Self::Left, Self::Right];
}

/// The turns from a whole usage to one of its parts: the thesis's split tag.
pub type Path = SmallVec<[Side; 16]>;

/// Whether two parts of a usage have nothing in common.
pub fn disjoint(one: &[Side], other: &[Side]) -> bool {
    one.iter().zip(other).any(|(a, b)| a != b)
}

/// A transition of one part of a usage.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Move {
    /// The part.
    pub path: Path,
    /// What that part becomes.
    pub to: State,
}

/// The form of a state, with every `rec` unfolded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// `end`.
    End,
    /// The branch written at this point.
    Branch(Point),
    /// `<u, u>`.
    Choice([State; 2]),
    /// `(u | u).u`, in which some side is not at `end`.
    Par([State; 2], State),
    /// An ill-formed usage, which allows nothing.
    Dead,
}

/// What is known of a state as a part of others.
#[derive(Clone, Copy, Default)]
struct Above {
    /// Its levels that the text does not have. Each call can add some.
    depth: u32,
    /// The first parallel that a call made with it on the right. A call on a wide parallel makes a
    /// chain of these, which lie together here as they would not in a hash table.
    first: Option<State>,
}

/// The usages of one program, and the states that they lead to.
pub struct Usages {
    text: Text,
    /// The state at each point, and whether it can reach `end`.
    states: Vec<(State, bool)>,
    /// The sides of a parallel advance apart, so its states are made as they are met.
    forms: RefCell<Vec<Form>>,
    /// Every parallel that is not the [`Above::first`] of its right side.
    parallels: RefCell<FxHashMap<([State; 2], State), State>>,
    above: RefCell<Vec<Above>>,
    deepest: Cell<usize>,
    early_join: bool,
}

impl Usages {
    /// The most states that one check or run may meet.
    pub const STATES: Limit = Limit::new(8_000_000, "states of usages");

    /// Builds the automaton of `text`.
    pub fn new(text: Text, rules: &Rules) -> Self {
        let automaton = Automaton::new(&text);
        let ((blocks, count), can_finish) = (automaton.blocks(), automaton.can_finish());
        let states: Vec<_> = automaton
            .nodes
            .iter()
            .map(|node| (State(blocks[node.index()]), can_finish[node.index()]))
            .collect();
        let state = |point: Point| states[point.index()].0;
        let (mut forms, mut parallels) = (vec![Form::Dead; count], FxHashMap::default());
        forms[0] = Form::End;
        for (node, point) in automaton.spelled() {
            let here = State(blocks[node.index()]);
            forms[here.0 as usize] = match text.points[point.index()].shape {
                Shape::Choice(arms) => Form::Choice(arms.map(state)),
                Shape::Par { sides, next, .. } => {
                    parallels.insert((sides.map(state), state(next)), here);
                    Form::Par(sides.map(state), state(next))
                }
                _ => Form::Branch(point),
            };
        }
        let early_join = rules.slipped(&EarlyJoin);
        let (forms, parallels, above) =
            (forms.into(), parallels.into(), vec![Above::default(); count].into());
        Self { text, states, forms, parallels, above, deepest: Cell::new(0), early_join }
    }

    /// Fails once too many states have been met, or one that is too deep.
    pub fn within_limit(&self) -> Result<(), Limit> {
        Limit::NESTING.allow(self.deepest.get())?;
        Self::STATES.allow(self.forms.borrow().len())
    }

    /// How many points the program's text has.
    pub fn point_count(&self) -> usize {
        self.states.len()
    }

    /// The usage written at `point`.
    #[inline]
    pub fn shape(&self, point: Point) -> &Shape {
        &self.text.points[point.index()].shape
    }

    /// Where `point` is in the source.
    pub fn span(&self, point: Point) -> Span {
        self.text.points[point.index()].span
    }

    /// The state that `point` stands for.
    #[inline]
    pub fn state(&self, point: Point) -> State {
        self.states[point.index()].0
    }

    /// Whether some sequence of transitions leads from `point` to `end`.
    pub fn can_finish(&self, point: Point) -> bool {
        self.states[point.index()].1
    }

    /// The form of `state`.
    #[inline]
    pub fn form(&self, state: State) -> Form {
        self.forms.borrow()[state.0 as usize]
    }

    /// The arms of the branch at `point`.
    pub fn arms(&self, point: Point) -> &[(MethodName, Point)] {
        if let Shape::Branch(arms) = self.shape(point) { arms } else { &[] }
    }

    /// Where `method` leads from the branch at `point`, in order of writing.
    pub fn after(&self, point: Point, method: MethodName) -> impl Iterator<Item = Point> {
        let arms = self.arms(point);
        let first = arms.partition_point(|&(name, _)| name < method);
        arms[first..].iter().take_while(move |&&(name, _)| name == method).map(|&(_, next)| next)
    }

    /// `(left | right).next`, up to `(end | end).u ≡ u`.
    pub fn parallel(&self, sides: [State; 2], next: State) -> State {
        if sides[0] == State::END && (sides[1] == State::END || self.early_join) {
            return next;
        }
        let (mut forms, mut above) = (self.forms.borrow_mut(), self.above.borrow_mut());
        let ([left, right], form) = (sides.map(|side| side.0 as usize), Form::Par(sides, next));
        let first = above[right].first;
        // Only a state of the text can be the side of a parallel of the text.
        let may_be_listed = first.is_some() || above[right].depth == 0;
        let listed = || may_be_listed.then(|| self.parallels.borrow().get(&(sides, next)).copied()).flatten();
        if let Some(known) = first.filter(|first| forms[first.0 as usize] == form).or_else(listed) {
            return known;
        }
        let (new, depth) = (State(forms.len() as u32), 1 + above[left].depth.max(above[right].depth));
        match first {
            Some(_) => _ = self.parallels.borrow_mut().insert((sides, next), new),
            None => above[right].first = Some(new),
        }
        self.deepest.set(self.deepest.get().max(depth as usize));
        above.push(Above { depth, first: None });
        forms.push(form);
        new
    }

    /// Calls `visit` on the whole usage, and then on each part that splitting can take from it.
    pub fn parts(&self, state: State, visit: &mut impl FnMut(&Path, State)) {
        self.parts_below(state, &mut Path::new(), visit);
    }

    fn parts_below(&self, state: State, path: &mut Path, visit: &mut impl FnMut(&Path, State)) {
        visit(path, state);
        if let Form::Par(sides, _) = self.form(state) {
            for side in Side::BOTH {
                path.push(side);
                self.parts_below(sides[side as usize], path, visit);
                path.pop();
            }
        }
    }

    /// The part at `path`, if there is one.
    pub fn part(&self, state: State, path: &[Side]) -> Option<State> {
        path.iter().try_fold(state, |state, &side| match self.form(state) {
            Form::Par(sides, _) => Some(sides[side as usize]),
            _ => None,
        })
    }

    /// Branch and Rec, on any part: every way in which the usage allows `method`.
    pub fn calls(&self, state: State, method: MethodName, rules: &Rules) -> SmallVec<[Move; 1]> {
        let mut moves = SmallVec::new();
        self.parts(state, &mut |path, part| {
            let Form::Branch(point) = self.form(part) else { return };
            for next in self.after(point, method) {
                rules.apply(&Branch);
                let found = Move { path: path.clone(), to: self.state(next) };
                if !moves.contains(&found) {
                    moves.push(found);
                }
            }
        });
        moves
    }

    /// SelTrue and SelFalse: what the part at `path` becomes, if it is a choice.
    pub fn select(&self, state: State, path: &[Side], result: bool, rules: &Rules) -> Option<State> {
        let Form::Choice([yes, no]) = self.form(self.part(state, path)?) else { return None };
        rules.apply(if result { &SelTrue } else { &SelFalse });
        Some(if result { yes } else { no })
    }

    /// The parts that are choices.
    pub fn choices(&self, state: State) -> SmallVec<[Path; 1]> {
        let mut paths = SmallVec::new();
        self.parts(state, &mut |path, part| {
            if matches!(self.form(part), Form::Choice(_)) {
                paths.push(path.clone());
            }
        });
        paths
    }

    /// Puts each usage back at its path, all at once, and then joins what has finished.
    pub fn rejoin(&self, state: State, parts: &[(&[Side], State)]) -> State {
        if let Some(&(_, whole)) = parts.iter().rfind(|(path, _)| path.is_empty()) {
            return whole;
        }
        let Form::Par(sides, next) = self.form(state) else { return state };
        let sides = Side::BOTH.map(|side| {
            let below: SmallVec<[_; 3]> = parts
                .iter()
                .filter(|(path, _)| path[0] == side)
                .map(|&(path, part)| (&path[1..], part))
                .collect();
            if below.is_empty() { sides[side as usize] } else { self.rejoin(sides[side as usize], &below) }
        });
        self.parallel(sides, next)
    }
}
