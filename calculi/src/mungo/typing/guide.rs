//! What the typing rules leave open: the successor that Call takes when a branch repeats a method.
//!
//! A class is well typed if some picks give a derivation. A pick changes only the type of its
//! receiver, and of the names that the object moves to. So each group of names that objects move
//! between has a search of its own, and n independent objects cost n searches and not 2ⁿ. Within
//! a group, picks that meet at one statement with the same types have the same future, so only the
//! first goes on. A sequence resumes at the pick that changed, and k picks in a row cost about k.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use soundstep_harness::outcome::Ground;
use soundstep_harness::{Judgment, Limit, Rejection};

use crate::mungo::syntax::{Call, Expr, ExprId, Kind, MethodName, Operand, Ref, Slot};
use crate::mungo::tables::ClassTable;
use crate::mungo::types::{FieldIndex, Place, Type};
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

/// A group of names. It is `None` for what no pick can change.
type Group = Option<usize>;

/// Tells one list of a group's picks from every other that the search has tried.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Prefix(usize);

/// One pick.
struct Digit {
    taken: usize,
    options: usize,
    /// The group's picks up to and with this one.
    prefix: Prefix,
    /// How many picks, of any group, this attempt made before it.
    position: usize,
}

/// The picks for one group of names, in the order in which they are asked for.
#[derive(Default)]
struct Odometer {
    digits: Vec<Digit>,
    /// How many this attempt has used.
    used: usize,
    latest: Prefix,
}

impl Odometer {
    fn push(&mut self, taken: usize, options: usize) {
        self.latest.0 += 1;
        self.digits.push(Digit { taken, options, prefix: self.latest, position: 0 });
    }

    /// Moves to the next picks that differ from those used, and gives the position of the one that changed.
    fn advance(&mut self) -> Option<usize> {
        self.digits.truncate(self.used);
        let last = std::iter::from_fn(|| self.digits.pop()).find(|digit| digit.taken + 1 < digit.options)?;
        self.push(last.taken + 1, last.options);
        Some(last.position)
    }

    /// The picks that it had made at `mark`.
    fn prefix(&self, mark: Mark) -> Prefix {
        let used = &self.digits[..self.used];
        let before = &used[..used.partition_point(|digit| digit.position < mark.picks)];
        before.last().map_or(Prefix::default(), |digit| digit.prefix)
    }
}

/// How far an attempt has come.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Mark {
    /// The picks that it has made.
    pub(super) picks: usize,
    /// The premises that it has asked.
    asked: usize,
}

/// A place in the derivation of a class: the end of the method that leads to a point, or with a
/// sequence and a count, the end of so many of its statements.
pub(super) type Station = (Point, Option<(ExprId, usize)>);

/// All that the future of a group depends on: where it is, the picks behind the types that are
/// waiting to be compared with later ones, and the types of its names.
type Visit = (Group, Station, Prefix, SmallVec<[Type; 2]>);

/// What is to follow a failure.
#[derive(Clone, Copy)]
enum Next {
    /// The pick at this position has changed.
    Resume(usize),
    /// No picks give a derivation.
    GiveUp,
}

#[derive(Default)]
struct Progress {
    groups: FxHashMap<Group, Odometer>,
    picks: Picks,
    /// The picks of this attempt, in order.
    made: Vec<(Site, Group)>,
    /// The first picks that came to each.
    visits: FxHashMap<Visit, Prefix>,
    /// The failure after the most premises.
    furthest: Option<(usize, Rejection)>,
    /// Set from a failure until the search has gone back.
    next: Option<Next>,
    effort: usize,
}

/// The search for the picks of one class.
pub(super) struct Search<'a> {
    class: &'a ClassTable,
    moves: OnceCell<Moves>,
    /// The method whose body is being typed.
    method: Cell<Option<MethodName>>,
    subject: Cell<Option<Place>>,
    asked: Cell<usize>,
    progress: RefCell<Progress>,
}

impl<'a> Search<'a> {
    /// Repeats `attempt` until it succeeds, and adds its picks to `found`. If none does, the
    /// rejection is that of the attempt which got furthest.
    pub(super) fn derive(
        class: &'a ClassTable,
        found: &mut Picks,
        mut attempt: impl FnMut(&Self) -> Judgment<()>,
    ) -> Judgment<()> {
        let (method, subject, asked, progress) = Default::default();
        let search = Self { class, moves: OnceCell::new(), method, subject, asked, progress };
        while let Err(rejection) = attempt(&search) {
            search.retry(rejection)?;
            search.rewind(Mark::default());
        }
        found.extend(search.progress.into_inner().picks);
        Ok(())
    }

    /// Whether some picks have failed. Until then there is nothing to go back to.
    pub(super) fn has_failed(&self) -> bool {
        self.progress.borrow().furthest.is_some()
    }

    pub(super) fn mark(&self) -> Mark {
        Mark { picks: self.progress.borrow().made.len(), asked: self.asked.get() }
    }

    /// Changes a pick of the group that `rejection` is about, and gives its position. The caller must
    /// [`rewind`](Self::rewind) to before it, or else pass the rejection on to one that can.
    pub(super) fn retry(&self, rejection: Rejection) -> Judgment<usize> {
        let progress = &mut *self.progress.borrow_mut();
        if progress.groups.is_empty() || matches!(rejection.ground(), Ground::Limit(_)) {
            return Err(rejection);
        }
        match progress.next {
            Some(Next::Resume(position)) => return Ok(position),
            Some(Next::GiveUp) => return Err(rejection),
            None => {}
        }
        EFFORT.allow(progress.effort).map_err(|limit| Rejection::limit(limit, self.class.decl.span))?;
        let asked = self.asked.get();
        let best = progress.furthest.take().filter(|&(most, _)| most >= asked).unwrap_or((asked, rejection));
        let changed = progress.groups.get_mut(&self.group(self.subject.get())).and_then(Odometer::advance);
        progress.next = Some(changed.map_or(Next::GiveUp, Next::Resume));
        let (_, best) = progress.furthest.insert(best);
        changed.ok_or_else(|| best.clone())
    }

    /// Takes back all that the attempt has done since `mark`.
    pub(super) fn rewind(&self, mark: Mark) {
        let Progress { groups, picks, made, next, effort, .. } = &mut *self.progress.borrow_mut();
        for (site, group) in made.drain(mark.picks..) {
            picks.remove(&site);
            groups.entry(group).or_default().used -= 1;
        }
        // Going back costs as much as thirty premises, however little there is to ask again.
        *effort += self.asked.replace(mark.asked) - mark.asked + 30;
        *next = None;
    }

    /// Fails if a group that has picked `since` a mark has been at this station before with the same
    /// `types`, by other picks: all that could follow has been tried. Nothing from after `fork`
    /// may be waiting to be compared with later types.
    pub(super) fn arrive(
        &self,
        station: Station,
        [fork, since]: [Mark; 2],
        types: impl Fn(Place) -> Type,
    ) -> Judgment<()> {
        let now = self.mark();
        let Progress { groups, made, visits, furthest, .. } = &mut *self.progress.borrow_mut();
        let Some((_, rejection)) = furthest else { return Ok(()) };
        let mut moved: SmallVec<[_; 2]> = made[since.picks..].iter().map(|&(_, group)| group).collect();
        moved.sort_unstable();
        moved.dedup();
        for group in moved {
            let fields = group.and_then(|it| self.moves().fields.get(&it)).into_iter().flatten();
            let params = Slot::BOTH.map(Place::Param).into_iter().filter(|&it| self.group(Some(it)) == group);
            let mut names = fields.map(|&field| Place::Field(field)).chain(params);
            let (odometer, held) = (&groups[&group], names.clone().map(&types).collect());
            let prefix = odometer.prefix(now);
            if *visits.entry((group, station, odometer.prefix(fork), held)).or_insert(prefix) != prefix {
                self.subject.set(names.next());
                return Err(rejection.clone());
            }
        }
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
        let Progress { groups, picks, made, .. } = &mut *self.progress.borrow_mut();
        *picks.entry(site).or_insert_with(|| {
            let group = self.group(Some(receiver));
            let odometer = groups.entry(group).or_default();
            if odometer.used == odometer.digits.len() {
                odometer.push(0, options);
            }
            let digit = &mut odometer.digits[odometer.used];
            (odometer.used, digit.position) = (odometer.used + 1, made.len());
            made.push((site, group));
            digit.taken
        })
    }

    fn moves(&self) -> &Moves {
        self.moves.get_or_init(|| Moves::of(self.class))
    }

    fn group(&self, name: Option<Place>) -> Group {
        Some(self.moves().groups.find(self.moves().number(self.method.get(), name)?))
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
    /// The fields in each group.
    fields: FxHashMap<usize, Vec<FieldIndex>>,
}

impl Moves {
    /// Joins the names that an object may move between, and those that the arms of an `if` give.
    fn of(class: &ClassTable) -> Self {
        let (fields, methods) = (class.decl.fields.len(), &class.decl.methods);
        let parameters = methods.iter().map(|it| it.name).zip((fields..).step_by(Slot::BOTH.len())).collect();
        let groups = UnionFind::new(fields + Slot::BOTH.len() * methods.len());
        let mut moves = Self { groups, parameters, fields: FxHashMap::default() };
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
        for field in class.indices() {
            moves.fields.entry(moves.groups.find_mut(field.0 as usize)).or_default().push(field);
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
