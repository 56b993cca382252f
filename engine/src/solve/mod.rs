//! The search for a derivation.
//!
//! A rule's goals run in whatever order lets each start from what is known. What is still waiting when
//! nothing more can run is handed to the caller as part of the answer, and is only guessed at when
//! nobody is left who could know more. The search passes each solution to a continuation, which says
//! whether it wants another.

mod agenda;
mod contexts;
mod direct;
mod force;
mod frames;
mod guess;
mod held;
mod nested;
mod ops;
mod order;
mod sets;
mod table;
mod traits;
mod ways;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use soundstep_notation::grammar::SubsetId;

pub use self::nested::Denial;
use self::table::{Entry, Visit};
pub use self::traits::{Trait, Traits};
use crate::code::{Code, Op, PremiseId, RuleId};
use crate::heap::{Head, Heap, Kind, Tm};

/// A goal, with the premise that it comes from.
#[derive(Debug, Clone, Copy)]
pub struct Item {
    /// A term whose head is a [`Head::Goal`].
    pub goal: Tm,
    /// Where it comes from.
    pub premise: PremiseId,
}

/// Some goals.
pub type Items = SmallVec<[Item; 6]>;

/// What to do after a solution, or after the last.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[must_use]
pub enum Flow {
    /// Look for another.
    More,
    /// Stop, and keep what has been found.
    Stop,
}

/// The answer to a question.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Truth {
    /// There is a derivation.
    Holds,
    /// The search ran out of options.
    Fails,
    /// It ran out of budget, or had to guess.
    Undecided,
}

/// Why part of a search was left out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reason {
    /// It applied as many rules as it may.
    Budget,
    /// The derivation grew too deep.
    Depth,
    /// An unknown could have more values than were tried.
    Guess,
    /// A goal depends on its own failure.
    Cycle,
    /// Two binders with unknown parts could not be compared.
    Binder,
    /// A number or a split was too large.
    Size,
}

impl Reason {
    /// A phrase for a person.
    pub fn phrase(self) -> &'static str {
        match self {
            Self::Budget => "the search for a derivation ran out of budget",
            Self::Depth => "a derivation grew too deep",
            Self::Guess => "an unknown has more values than could be tried",
            Self::Cycle => "a goal depends on its own failure",
            Self::Binder => "two binders with unknown parts could not be compared",
            Self::Size => "a number or a set grew too large",
        }
    }
}

/// The last part of a search that was left out.
#[derive(Debug, Clone, Copy)]
pub struct Doubt {
    /// Why.
    pub reason: Reason,
    /// The judgment or call that was being derived, frozen.
    pub goal: Option<Tm>,
    /// The rule that had been applied most on the way there.
    pub rule: Option<RuleId>,
}

/// How soon a goal that needs a search should run.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Priority {
    /// Its inputs are known.
    Ready,
    /// So are their outlines. The goals that need no search go first, as they may fill those in.
    Outlined,
    /// It has a few solutions, which can be listed.
    Listed,
    /// Some of its inputs are unknown.
    Partial,
    /// Any other goal may spare it a large search.
    Last,
    /// After all that can run before it, and before all that comes after.
    InTurn,
}

/// What came of a look at a goal.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Step {
    /// It holds, if the goals that it made do.
    Done,
    /// It does not.
    Fail,
    /// Too little is known.
    Wait,
    /// It needs a search.
    Search(Priority),
}

impl From<bool> for Step {
    fn from(holds: bool) -> Self {
        if holds { Self::Done } else { Self::Fail }
    }
}

/// What receives a solution, with the goals that still wait.
pub type Next<'a> = &'a mut dyn FnMut(&mut Solver, Items) -> Flow;

/// What receives a finished solution.
pub type Then<'a> = &'a mut dyn FnMut(&mut Solver) -> Flow;

/// How often each rule and premise was used.
#[derive(Debug, Clone, Default)]
pub struct Usage {
    /// By rule: the times that all its premises held.
    pub applied: Vec<u32>,
    /// By premise: the times that it failed.
    pub failed: Vec<u32>,
}

impl Usage {
    /// Sets every count to zero.
    pub fn clear(&mut self) {
        self.applied.fill(0);
        self.failed.fill(0);
    }
}

/// The state of the search under one set of rules.
#[derive(Debug)]
pub struct Solver {
    /// The rules.
    pub code: &'static Code,
    /// The terms. Its first unknowns are the globals.
    pub heap: Heap,
    /// What has been used since it was last cleared.
    pub usage: Usage,
    /// How many more rules may be applied.
    pub fuel: u64,
    /// The budget of a question, before what the size of its terms adds.
    pub effort: u64,
    /// The most that a question gets, whatever its size. A reset lifts it.
    pub ceiling: u64,
    /// How many times a rule or clause has been tried, which measures time in a way that repeats.
    pub work: u64,
    /// What the derivations were like, while someone wants to know.
    pub traits: Option<Traits>,
    /// Whether answers are remembered. They must not be while a global is still being made.
    pub remembers: bool,
    /// What the last call that had to wait was waiting for, if that is known.
    pub awaited: Option<Tm>,
    /// The last part that was left out.
    pub doubt: Option<Doubt>,
    /// How many were. A search has failed only if this did not grow.
    doubts: u32,
    /// How many goals recurred inside their own derivations.
    pub(crate) loops: u32,
    /// How many choices on the way here have options left.
    choices: u32,
    /// How many guesses lie on the way here, and how many may.
    guesses: u32,
    most_guesses: u32,
    /// Whether that limit was met.
    guesses_cut: bool,
    /// The load at which a run should drop what it has left behind, once its first step has shown what it needs.
    pub(crate) room: Option<usize>,
    pub(crate) held: held::Held,
    entries: Vec<Entry>,
    /// The goals that are being derived, outermost first.
    path: Vec<Visit>,
    /// How many of them lie outside the innermost negation.
    floor: usize,
    /// The rule of the last judgment that was derived.
    last_rule: Option<RuleId>,
    /// The rule of the last step that was derived.
    pub last_step: Option<RuleId>,
    places: Vec<contexts::Place>,
    /// Places at which a hole may be, one split after another.
    holes: Vec<u32>,
    splits: FxHashMap<(SubsetId, Tm), std::ops::Range<usize>>,
    /// The same for places at which some goal may find its redex, each after the index of that goal.
    redexes: Vec<(u32, u32)>,
    searched: FxHashMap<(SubsetId, Tm), std::ops::Range<usize>>,
}

impl Solver {
    /// The budget of a question in a hunt.
    pub const HUNT: u64 = 8_000;
    /// The budget of a question that a person asks.
    pub const PERSON: u64 = 400_000;

    /// A search that knows nothing yet.
    pub fn new(code: &'static Code) -> Self {
        let mut solver = Self {
            code,
            heap: code.constants.clone(),
            usage: Usage { applied: vec![0; code.rules.len()], failed: vec![0; code.premises] },
            fuel: 0,
            effort: Self::HUNT,
            ceiling: u64::MAX,
            work: 0,
            traits: None,
            remembers: true,
            awaited: None,
            doubt: None,
            doubts: 0,
            loops: 0,
            choices: 0,
            guesses: 0,
            most_guesses: 4,
            guesses_cut: false,
            room: None,
            held: held::Held::default(),
            entries: Vec::new(),
            path: Vec::new(),
            floor: 0,
            last_rule: None,
            last_step: None,
            places: Vec::new(),
            holes: Vec::new(),
            redexes: Vec::new(),
            searched: FxHashMap::default(),
            splits: FxHashMap::default(),
        };
        solver.reset();
        solver
    }

    /// Forgets every term and answer, so that what follows does not depend on what came before.
    pub fn reset(&mut self) {
        self.heap.reset(&self.code.constants);
        for global in &self.code.model.globals {
            self.heap.fresh(Kind::of(global.class.sort));
        }
        self.forget();
        self.places.clear();
        self.holes.clear();
        self.redexes.clear();
        self.searched.clear();
        self.splits.clear();
        self.path.clear();
        (self.ceiling, self.room) = (u64::MAX, None);
        (self.doubts, self.loops, self.choices, self.guesses, self.floor) = (0, 0, 0, 0, 0);
        (self.doubt, self.last_rule, self.last_step, self.remembers) = (None, None, None, true);
    }

    /// Forgets the remembered answers, as when a global has changed.
    pub fn forget(&mut self) {
        self.held.clear();
        self.entries.clear();
        self.entries.shrink_to(1 << 14);
    }

    /// The unknowns that stand for the globals.
    #[inline]
    pub fn globals(&self) -> impl Iterator<Item = Tm> + Clone + use<> {
        (0..self.code.model.globals.len() as u32).map(Tm::unknown)
    }

    /// Whether every global is ground.
    pub fn knows_globals(&mut self) -> bool {
        self.globals().all(|it| self.heap.settle(it).is_ok())
    }

    /// Gives the next question its budget, given the size of its terms.
    pub fn refuel(&mut self, size: u32) {
        let globals = self.globals().map(|it| self.heap.size(self.heap.walk(it)));
        self.fuel = self.effort
            + (self.effort / 200).min(200) * u64::from(globals.fold(size, u32::saturating_add).min(1 << 20));
        self.fuel = self.fuel.min(self.ceiling);
    }

    /// Uses a unit of the budget, if there is one.
    #[inline]
    fn spend(&mut self) -> bool {
        if self.fuel == 0 {
            self.doubts += 1;
            return false;
        }
        self.fuel -= 1;
        if self.fuel == 0 {
            self.note(Reason::Budget);
        }
        true
    }

    /// Takes a cost from the budget. It leaves the last unit, whose use records the doubt.
    #[inline]
    fn charge(&mut self, cost: u64) {
        self.fuel -= cost.min(self.fuel.saturating_sub(1));
    }

    /// Records that part of the search is left out.
    #[cold]
    pub(crate) fn note(&mut self, reason: Reason) {
        self.doubts += 1;
        let mut rules: SmallVec<[RuleId; 64]> =
            self.path.iter().rev().take(64).filter_map(|it| it.rule).collect();
        rules.sort_unstable();
        let rule = rules.chunk_by(|a, b| a == b).max_by_key(|it| it.len()).map(|it| it[0]);
        self.doubt = Some(Doubt { reason, goal: self.path.last().map(|it| it.goal), rule });
    }

    /// How many parts have been left out.
    pub fn doubts(&self) -> u32 {
        self.doubts
    }

    /// What a goal asks.
    #[inline]
    pub fn op(&self, goal: Tm) -> &'static Op {
        let index = if let Head::Goal(index) = self.heap.head(goal) { index } else { 0 };
        &self.code.ops[index as usize]
    }

    #[inline]
    fn failed(&mut self, premise: PremiseId) {
        if std::mem::take(&mut self.heap.unsure) {
            self.note(Reason::Binder);
        }
        if let Some(count) = self.usage.failed.get_mut(premise.0 as usize) {
            *count = count.saturating_add(1);
        }
    }
}
