//! Earley's parser, which keeps the cheapest reading of each stretch and notices when two tie.
//!
//! An item is made only if the next token can continue it. That keeps chains of operators linear,
//! whichever way they nest.

use std::collections::hash_map::Entry;
use std::hash::BuildHasher;
use std::ops::Range;

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;
use soundstep_harness::Limit;

use super::forms::{Action, Cost, Terminal};
use super::table::{END, Next, Table};

/// The terminals that one token may be, and what it costs to read it so.
pub(super) type Roles = SmallVec<[(u32, Cost); 2]>;

const NONE: u32 = u32::MAX;
/// Marks an item that is a whole phrase. The other bits of its `at` are then its goal.
const WHOLE: u32 = 1 << 31;

/// A hash of a sequence of trees, such that those of two sequences give that of both.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Digest {
    sum: u64,
    scale: u64,
}

impl Digest {
    const EMPTY: Self = Self { sum: 0, scale: 1 };

    fn then(self, next: Self) -> Self {
        let sum = self.sum.wrapping_mul(next.scale).wrapping_add(next.sum);
        Self { sum, scale: self.scale.wrapping_mul(next.scale) }
    }

    fn under(self, action: Action, token: u32) -> Self {
        let mixed = FxBuildHasher.hash_one((action, self.sum, if action.is_leaf() { token } else { NONE }));
        let mixed = (mixed ^ mixed >> 31).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        Self { sum: mixed ^ mixed >> 29, scale: 0x9e37_79b9_7f4a_7c15 }
    }
}

/// A form read up to position `at`, over the tokens from `origin` to `end`.
#[derive(Debug, Clone, Copy)]
struct Item {
    at: u32,
    origin: u32,
    end: u32,
    /// The item one position earlier, or the finished form of a whole phrase.
    before: u32,
    /// The phrase that was read since then.
    child: u32,
    /// Indexes `ties`, if this reading holds one.
    tie: u32,
    cost: Cost,
    digest: Digest,
}

/// Why a text has no single reading.
pub(super) enum Failure {
    /// No reading gets past the token with this index.
    Stuck(usize),
    /// Two readings cost the same.
    Tie(Reading, Reading),
    Limit(Limit),
}

/// One way to read some stretch of the text.
#[derive(Debug, Clone, Copy)]
pub(super) struct Reading(Item);

impl Reading {
    pub fn tokens(self) -> Range<usize> {
        self.0.origin as usize..self.0.end as usize
    }
}

pub(super) struct Chart<'a> {
    table: &'a Table,
    items: Vec<Item>,
    /// An item, and a reading of it other than its own.
    ties: Vec<(u32, Item)>,
    /// Each item that wants a goal, with that goal: a run for each token, sorted once that token is passed.
    waiting: Vec<(u32, u32)>,
    runs: Vec<usize>,
    /// For each goal, the last token at which its forms were started.
    predicted: Vec<u32>,
    here: FxHashMap<(u32, u32), u32>,
    agenda: Vec<u32>,
    scanning: Vec<u32>,
    token: u32,
    /// What the next token may be, or nothing if it may be anything.
    ahead: Option<Roles>,
    work: usize,
}

impl<'a> Chart<'a> {
    pub fn new(table: &'a Table) -> Self {
        Self {
            table,
            items: Vec::with_capacity(1024),
            ties: Vec::new(),
            waiting: Vec::new(),
            runs: Vec::new(),
            predicted: vec![NONE; table.forms.len()],
            here: FxHashMap::default(),
            agenda: Vec::new(),
            scanning: Vec::new(),
            token: 0,
            ahead: None,
            work: 0,
        }
    }

    /// Reads all the tokens as `goal`.
    pub fn read(&mut self, goal: u32, tokens: &[Roles], limit: Limit) -> Result<Reading, Failure> {
        self.run(goal, tokens, Some(Roles::from_slice(&[(END, 0)])), limit)?;
        let whole = self.here.get(&(WHOLE | goal, 0)).ok_or(Failure::Stuck(tokens.len()))?;
        let whole = self.items[*whole as usize];
        match self.ties.get(whole.tie as usize) {
            Some(&(item, other)) => Err(Failure::Tie(Reading(self.items[item as usize]), Reading(other))),
            None => Ok(Reading(whole)),
        }
    }

    /// What may follow these tokens in a phrase of `goal`.
    pub fn expected(mut self, goal: u32, tokens: &[Roles], limit: Limit) -> Vec<&'a Terminal> {
        if self.run(goal, tokens, None, limit).is_err() {
            return Vec::new();
        }
        let wanted = |&item: &u32| match self.table.positions[self.items[item as usize].at as usize] {
            Next::Terminal(terminal) => Some(terminal),
            _ => None,
        };
        let mut found: Vec<u32> = self.scanning.iter().filter_map(wanted).collect();
        found.extend(self.here.contains_key(&(WHOLE | goal, 0)).then_some(END));
        found.sort_unstable();
        found.dedup();
        found.into_iter().map(|it| &self.table.terminals[it as usize]).collect()
    }

    fn run(&mut self, goal: u32, tokens: &[Roles], last: Option<Roles>, limit: Limit) -> Result<(), Failure> {
        let mut scanned = Vec::new();
        for token in 0..=tokens.len() {
            (self.token, self.ahead) = (token as u32, tokens.get(token).cloned().or_else(|| last.clone()));
            self.runs.push(self.waiting.len());
            self.here.clear();
            std::mem::swap(&mut scanned, &mut self.scanning);
            match token.checked_sub(1) {
                None => self.predict(goal),
                Some(passed) => scanned.drain(..).for_each(|item| self.scan(item, &tokens[passed])),
            }
            let mut next = 0;
            while let Some(&item) = self.agenda.get(next) {
                self.process(item);
                limit.allow(self.work).map_err(Failure::Limit)?;
                next += 1;
            }
            self.agenda.clear();
            self.waiting[self.runs[token]..].sort_unstable();
            if token < tokens.len() && self.scanning.is_empty() {
                return Err(Failure::Stuck(token));
            }
        }
        Ok(())
    }

    #[inline]
    fn viable(&self, at: u32) -> bool {
        self.ahead.as_ref().is_none_or(|roles| roles.iter().any(|role| self.table.allows(at, role.0)))
    }

    fn predict(&mut self, goal: u32) {
        if std::mem::replace(&mut self.predicted[goal as usize], self.token) == self.token {
            return;
        }
        for &(at, cost) in &self.table.forms[goal as usize] {
            if self.viable(at) {
                let (origin, end, digest) = (self.token, self.token, Digest::EMPTY);
                self.work += 1;
                self.push(Item { at, origin, end, before: NONE, child: NONE, tie: NONE, cost, digest });
            }
        }
    }

    fn scan(&mut self, before: u32, roles: &Roles) {
        let item = self.items[before as usize];
        if let Next::Terminal(wanted) = self.table.positions[item.at as usize]
            && let Some(role) = roles.iter().find(|role| role.0 == wanted)
            && self.viable(item.at + 1)
        {
            let cost = item.cost.saturating_add(role.1);
            self.offer(Item { at: item.at + 1, end: self.token, before, child: NONE, cost, ..item });
        }
    }

    fn process(&mut self, index: u32) {
        let item = self.items[index as usize];
        if item.at & WHOLE != 0 {
            return self.complete(item.at & !WHOLE, item.origin as usize, index);
        }
        match self.table.positions[item.at as usize] {
            Next::Terminal(_) => {}
            Next::Goal(goal) => {
                self.predict(goal);
                if let Some(&empty) = self.here.get(&(WHOLE | goal, self.token)) {
                    self.advance(index, empty);
                }
            }
            Next::End(goal, action) => {
                let digest =
                    if action == Action::Pass { item.digest } else { item.digest.under(action, item.origin) };
                self.offer(Item { at: WHOLE | goal, before: index, child: NONE, digest, ..item });
            }
        }
    }

    fn complete(&mut self, goal: u32, origin: usize, whole: u32) {
        let mut range = self.runs[origin]..self.waiting.len();
        if let Some(&end) = self.runs.get(origin + 1) {
            let run = &self.waiting[range.start..end];
            let up_to = |goal| range.start + run.partition_point(|it| it.0 < goal);
            range = up_to(goal)..up_to(goal + 1);
        }
        for at in range {
            if self.waiting[at].0 == goal {
                self.advance(self.waiting[at].1, whole);
            }
        }
    }

    fn advance(&mut self, before: u32, child: u32) {
        let (item, phrase) = (&self.items[before as usize], &self.items[child as usize]);
        if self.viable(item.at + 1) {
            self.offer(Item {
                at: item.at + 1,
                origin: item.origin,
                end: self.token,
                before,
                child,
                tie: item.tie.min(phrase.tie),
                cost: item.cost.saturating_add(phrase.cost),
                digest: item.digest.then(phrase.digest),
            });
        }
    }

    /// Adds an item, or weighs it against the one that is there. Whatever changes is processed again.
    fn offer(&mut self, item: Item) {
        self.work += 1;
        let index = match self.here.entry((item.at, item.origin)) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(room) => {
                room.insert(self.items.len() as u32);
                return self.push(item);
            }
        };
        let known = &mut self.items[index as usize];
        if item.cost < known.cost {
            *known = item;
        } else if item.cost > known.cost || known.tie != NONE {
            return;
        } else if item.tie != NONE {
            known.tie = item.tie;
        } else if item.digest != known.digest {
            known.tie = self.ties.len() as u32;
            self.ties.push((index, item));
        } else {
            return;
        }
        self.agenda.push(index);
    }

    fn push(&mut self, item: Item) {
        let index = self.items.len() as u32;
        self.items.push(item);
        match self.table.positions.get(item.at as usize) {
            Some(Next::Terminal(_)) => return self.scanning.push(index),
            Some(&Next::Goal(goal)) => self.waiting.push((goal, index)),
            _ => {}
        }
        self.agenda.push(index);
    }

    /// Builds the trees of a reading from the leaves up. `make` gets an action, its children and its tokens.
    pub fn fold<T>(
        &self,
        reading: Reading,
        mut make: impl FnMut(Action, Vec<T>, Range<usize>) -> T,
    ) -> Result<Vec<T>, Limit> {
        enum Task {
            Enter(u32),
            Leave(Action, usize, Range<usize>),
        }
        let (mut tasks, mut values, mut heights) = (Vec::new(), Vec::new(), Vec::<usize>::new());
        let enter = |mut item: Item, tasks: &mut Vec<Task>, made: usize| {
            if item.at & WHOLE != 0 {
                item = self.items[item.before as usize];
            }
            match self.table.positions[item.at as usize] {
                Next::End(_, Action::Pass) | Next::Goal(_) | Next::Terminal(_) => {}
                Next::End(_, action) => tasks.push(Task::Leave(action, made, Reading(item).tokens())),
            }
            while item.before != NONE {
                tasks.extend((item.child != NONE).then_some(Task::Enter(item.child)));
                item = self.items[item.before as usize];
            }
        };
        enter(reading.0, &mut tasks, 0);
        while let Some(task) = tasks.pop() {
            match task {
                Task::Enter(item) => enter(self.items[item as usize], &mut tasks, values.len()),
                Task::Leave(action, from, tokens) => {
                    let own = usize::from(!matches!(action, Action::List | Action::Entry));
                    let height = heights.drain(from..).max().map_or(0, |below| below + own);
                    Limit::NESTING.allow(height)?;
                    let children = values.split_off(from);
                    values.push(make(action, children, tokens));
                    heights.push(height);
                }
            }
        }
        Ok(values)
    }
}
