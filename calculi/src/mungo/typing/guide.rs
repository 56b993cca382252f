//! What the typing rules leave open: the successor that Call takes when a branch repeats a method.
//!
//! A class is well typed if some picks give a derivation. A pick changes only the type of its
//! receiver, and of the names that the object moves to. So each group of names that objects move
//! between has a search of its own, and n independent objects cost n searches and not 2ⁿ.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;
use soundstep_harness::outcome::Ground;
use soundstep_harness::{Judgment, Limit, Rejection};

use crate::mungo::syntax::{Call, Expr, Kind, MethodName, Operand, Ref, Slot};
use crate::mungo::tables::ClassTable;
use crate::mungo::types::Place;
use crate::mungo::usage::Point;

/// The most premises that the search for one class's picks may ask, after its first attempt.
const EFFORT: Limit = Limit::new(30_000_000, "premises in the search over repeated methods");

/// What is to be picked at a call.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Question {
    /// The transition that it takes.
    Successor,
    /// The choice that its `if` resolves.
    Choice,
}

/// A question at one call, in a method's body as typed on the branch that leads to one point.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Site(Point, usize, Question);

impl Site {
    pub(super) fn new(arm: Point, call: &Rc<Call>, question: Question) -> Self {
        Self(arm, Rc::as_ptr(call).addr(), question)
    }
}

/// The option taken at each site.
pub(super) type Picks = FxHashMap<Site, usize>;

/// Who answers the questions.
#[derive(Clone, Copy)]
pub(super) enum Guide<'a> {
    /// A search for a derivation.
    Search(&'a Search<'a>),
    /// A derivation already found.
    Replay(&'a Picks),
}

impl Guide<'_> {
    /// One of `options` at `site`, for the object that `receiver` names.
    pub(super) fn pick<T>(self, site: Site, receiver: Place, options: &[T]) -> Option<&T> {
        let taken = match self {
            _ if options.len() < 2 => 0,
            Self::Search(search) => search.pick(site, receiver, options.len()),
            Self::Replay(picks) => picks.get(&site).copied().unwrap_or(0),
        };
        options.get(taken).or(options.first())
    }

    /// See [`Search::about`].
    #[inline]
    pub(super) fn about(self, name: Option<Place>) {
        if let Self::Search(search) = self {
            search.about(name);
        }
    }
}

/// The picks for one group of names, in the order in which they are asked for.
#[derive(Default)]
struct Odometer {
    /// Each option taken, and how many there were.
    digits: Vec<(usize, usize)>,
    /// How many this attempt has used.
    used: usize,
}

impl Odometer {
    /// Moves to the next picks that differ from those used, if there are any.
    fn advance(&mut self) -> bool {
        self.digits.truncate(self.used);
        while let Some((taken, options)) = self.digits.pop() {
            if taken + 1 < options {
                self.digits.push((taken + 1, options));
                return true;
            }
        }
        false
    }
}

/// The search for the picks of one class.
pub(super) struct Search<'a> {
    class: &'a ClassTable,
    moves: OnceCell<Moves>,
    /// The method whose body is being typed.
    method: Cell<Option<MethodName>>,
    groups: RefCell<FxHashMap<Option<usize>, Odometer>>,
    picks: RefCell<Picks>,
    subject: Cell<Option<Place>>,
    asked: Cell<usize>,
}

impl<'a> Search<'a> {
    /// Repeats `attempt` until it succeeds, and adds its picks to `found`. If none does, the
    /// rejection is that of the attempt which got furthest.
    pub(super) fn derive(
        class: &'a ClassTable,
        found: &mut Picks,
        mut attempt: impl FnMut(&Self) -> Judgment<()>,
    ) -> Judgment<()> {
        let (method, groups, picks, subject, asked) = Default::default();
        let mut search = Self { class, moves: OnceCell::new(), method, groups, picks, subject, asked };
        let (mut furthest, mut effort) = (None::<(usize, Rejection)>, 0);
        while let Err(rejection) = attempt(&search) {
            if search.groups.get_mut().is_empty() || matches!(rejection.ground(), Ground::Limit(_)) {
                return Err(rejection);
            }
            let (asked, blamed) = (search.asked.take(), search.group(search.subject.get()));
            let best = furthest.take().filter(|&(most, _)| most >= asked).unwrap_or((asked, rejection));
            if !search.groups.get_mut().get_mut(&blamed).is_some_and(Odometer::advance) {
                return Err(best.1);
            }
            // An attempt costs as much as a hundred premises, however soon it fails.
            (furthest, effort) = (Some(best), effort + asked + 100);
            EFFORT.allow(effort).map_err(|limit| Rejection::limit(limit, class.decl.span))?;
            search.groups.get_mut().values_mut().for_each(|odometer| odometer.used = 0);
            search.picks.get_mut().clear();
        }
        found.extend(search.picks.into_inner());
        Ok(())
    }

    /// Says whose parameters the next premises speak of.
    pub(super) fn enter(&self, method: MethodName) {
        self.method.set(Some(method));
    }

    /// Says which name's type the next premise is about, or `None` if no pick can change it.
    #[inline]
    pub(super) fn about(&self, name: Option<Place>) {
        self.subject.set(name);
        self.asked.set(self.asked.get() + 1);
    }

    fn pick(&self, site: Site, receiver: Place, options: usize) -> usize {
        *self.picks.borrow_mut().entry(site).or_insert_with(|| {
            let mut groups = self.groups.borrow_mut();
            let odometer = groups.entry(self.group(Some(receiver))).or_default();
            if odometer.used == odometer.digits.len() {
                odometer.digits.push((0, options));
            }
            odometer.used += 1;
            odometer.digits[odometer.used - 1].0
        })
    }

    fn group(&self, name: Option<Place>) -> Option<usize> {
        let moves = self.moves.get_or_init(|| Moves::of(self.class));
        Some(moves.groups.find(moves.number(self.method.get(), name)?))
    }
}

/// A name whose value may be the value of `expr`. All such names are in one group.
pub(super) fn source(class: &ClassTable, expr: &Expr) -> Option<Place> {
    match expr.kind() {
        Kind::Value(Operand::Ref(name)) => class.place(*name),
        Kind::Seq(..) => source(class, expr.statements().last()?),
        Kind::If(_, arms) => arms.iter().find_map(|arm| source(class, arm)),
        _ => None,
    }
}

/// The groups of names that objects move between. Each method has parameters of its own.
struct Moves {
    groups: UnionFind<usize>,
    /// The number of each method's first parameter. The fields come before them all.
    parameters: FxHashMap<MethodName, usize>,
}

impl Moves {
    /// Joins the names that an object may move between, and those that the arms of an `if` give.
    fn of(class: &ClassTable) -> Self {
        let (fields, methods) = (class.decl.fields.len(), &class.decl.methods);
        let parameters = methods.iter().map(|it| it.name).zip((fields..).step_by(Slot::BOTH.len())).collect();
        let mut moves =
            Self { groups: UnionFind::new(fields + Slot::BOTH.len() * methods.len()), parameters };
        for method in methods {
            let number = |moves: &Self, name| moves.number(Some(method.name), name);
            method.body.visit(&mut |expr| {
                let (one, other) = match expr.kind() {
                    Kind::Assign(field, value) => (class.place(Ref::Field(*field)), source(class, value)),
                    Kind::If(_, [yes, no]) => (source(class, yes), source(class, no)),
                    _ => return,
                };
                if let Some((one, other)) = number(&moves, one).zip(number(&moves, other)) {
                    moves.groups.union(one, other);
                }
            });
        }
        moves
    }

    fn number(&self, method: Option<MethodName>, name: Option<Place>) -> Option<usize> {
        match name? {
            Place::Field(field) => Some(field.0 as usize),
            Place::Param(slot) => Some(self.parameters.get(&method?)? + slot as usize),
        }
    }
}
