//! What the typing rules leave open: the successor that Call takes when a branch repeats a method.
//!
//! A class is well typed if some picks give a derivation. A pick changes only the type of its
//! receiver, and of the names that the object moves to. So each name has a search of its own, the
//! names that objects move between share one, and n independent objects cost n searches and not 2ⁿ.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use soundstep_harness::outcome::Ground;
use soundstep_harness::{Judgment, Limit, Rejection};

use crate::mungo::syntax::{Call, Kind, Operand, Ref};
use crate::mungo::tables::ClassTable;
use crate::mungo::types::Place;
use crate::mungo::usage::Point;

/// The most premises that the search for one class's picks may ask, after its first attempt.
const EFFORT: Limit = Limit::new(200_000_000, "premises in the search over repeated methods");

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
    /// The names that an object may move from or to.
    moved: OnceCell<FxHashSet<Place>>,
    /// The names in `moved` share the key `None`.
    groups: RefCell<FxHashMap<Option<Place>, Odometer>>,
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
        let (groups, picks, subject, asked) = Default::default();
        let mut search = Self { class, moved: OnceCell::new(), groups, picks, subject, asked };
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

    /// Says which name's type the next premise is about, or `None` for the type of a value.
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

    fn group(&self, name: Option<Place>) -> Option<Place> {
        name.filter(|name| !self.moved.get_or_init(|| moved(self.class)).contains(name))
    }
}

/// The names that are read, or assigned something whose type the declarations do not settle.
fn moved(class: &ClassTable) -> FxHashSet<Place> {
    let mut names = FxHashSet::default();
    for method in &class.decl.methods {
        method.body.visit(&mut |expr| match expr.kind() {
            Kind::Value(Operand::Ref(name)) => names.extend(class.place(*name)),
            Kind::Assign(field, value)
                if !matches!(
                    value.kind(),
                    Kind::New(_) | Kind::Call(_) | Kind::Value(Operand::Constant(_))
                ) =>
            {
                names.extend(class.place(Ref::Field(*field)));
            }
            _ => {}
        });
    }
    names
}
