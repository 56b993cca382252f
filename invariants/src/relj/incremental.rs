//! The check whose cost follows what a step changed.
//!
//! It only ever vouches for a step. Whatever it cannot vouch for goes to the full check, which gives
//! the verdict. It learns of changes from the stores' journals, and never from the rule.

use std::cell::Cell;

use rustc_hash::{FxHashMap, FxHashSet};
use soundstep_calculi::relj::errata::Invariant2Heap;
use soundstep_calculi::relj::reduction::{Stores, Term};
use soundstep_calculi::relj::typing::{Checker, Environment};
use soundstep_calculi::relj::{Address, AddressSet, Expr, Kind, Triple, Type, TypeName, Types, Var, World};
use soundstep_harness::Span;

use super::invariants::{Fan, bounded_fans, delegates, pair_of, related_above};
use super::wellformed::{Judge, WFHeap, WFLocals, WFRelHeap};

/// What the check keeps between steps.
#[derive(Debug, Default)]
pub(super) struct Ledger {
    /// Γ, by the number of each fresh variable. Typing reads it far more often than a step writes it.
    variables: Vec<Option<(Var, Type)>>,
    /// dynType, by address.
    dyn_types: Vec<Option<TypeName>>,
    /// The pairs that have had an instance, for Invariant 2 over the heap.
    instances: FxHashSet<Triple>,
    /// The pairs of ρ that count towards a bound, and the size of each fan.
    bounded: FxHashSet<Triple>,
    fans: FxHashMap<Fan, usize>,
    /// For each frame, how many lie below the run of `{ return •; }` frames that it is in.
    below_returns: Vec<usize>,
    /// Typing has met an address that is not in σ. An allocation may now change any type.
    dangling: Cell<bool>,
}

/// Γ and σ, read through the ledger.
pub(super) struct Cached<'a> {
    ledger: &'a Ledger,
    stores: &'a Stores,
}

impl Environment for Cached<'_> {
    #[inline]
    fn variable(&self, x: Var) -> Option<Type> {
        match self.ledger.variables.get(x.copy as usize) {
            Some(&Some((known, t))) if known == x => Some(t),
            _ if x.in_source() && !self.ledger.has_source_names() => None,
            _ => self.stores.gamma.get(&x).copied(),
        }
    }

    #[inline]
    fn dyn_type(&self, address: Address) -> Option<TypeName> {
        let dyn_type = self.ledger.dyn_types.get(address.0 as usize).copied().flatten();
        if dyn_type.is_none() {
            self.ledger.dangling.set(true);
        }
        dyn_type
    }

    fn common(&self, set: &AddressSet, types: impl Fn(Address) -> Types) -> Option<Types> {
        set.remembered_common(types)
    }
}

fn put<T: Clone>(table: &mut Vec<Option<T>>, at: u32, entry: Option<T>) {
    let at = at as usize;
    if at >= table.len() {
        table.resize((2 * at).max(64), None);
    }
    table[at] = entry;
}

fn is_return(frame: &Expr) -> bool {
    matches!(&frame.kind, Kind::Body(body) if body.statements.is_empty())
}

impl Ledger {
    /// The ledger of a configuration that has passed the full check.
    pub(super) fn new(world: World<'_>, stores: &Stores) -> Self {
        let mut ledger = Self::default();
        stores.gamma.iter().for_each(|(&x, &t)| put(&mut ledger.variables, x.copy, Some((x, t))));
        for (address, object) in stores.heap.iter() {
            put(&mut ledger.dyn_types, address.0, Some(object.dyn_type));
            ledger.instances.extend(pair_of(object).filter(|_| world.rules.as_printed(&Invariant2Heap)));
        }
        stores.relations.iter().for_each(|(&key, _)| ledger.count(world, key, true));
        ledger
    }

    /// Γ and σ, as far as the ledger has recorded them.
    #[inline]
    pub(super) fn environment<'a>(&'a self, stores: &'a Stores) -> Cached<'a> {
        Cached { ledger: self, stores }
    }

    /// Every name of the source has the number 0.
    fn has_source_names(&self) -> bool {
        self.variables.first().is_some_and(Option::is_some)
    }

    /// Whether the step's writes only extend Γ and σ, and leave every store well formed and every
    /// invariant true. It records them either way.
    #[inline]
    pub(super) fn vouches_for_stores(&mut self, world: World<'_>, stores: &Stores) -> bool {
        stores.is_settled() || (self.record(world, stores) && self.written_entries_hold(world, stores))
    }

    /// Whether a failed lookup has made the ledger useless.
    #[inline]
    pub(super) fn is_spoilt(&self) -> bool {
        self.dangling.get()
    }

    /// Records the writes, and says whether all that was checked before them still stands.
    fn record(&mut self, world: World<'_>, stores: &Stores) -> bool {
        let mut extends = true;
        for &(x, old) in stores.gamma.writes() {
            // A name of the source may be a loop's variable anywhere in the term.
            extends &= old.is_none() && !x.in_source();
            put(&mut self.variables, x.copy, stores.gamma.get(&x).map(|&t| (x, t)));
        }
        for (address, old) in stores.heap.writes() {
            let new = stores.heap.get(address);
            put(&mut self.dyn_types, address.0, new.map(|it| it.dyn_type));
            extends &= match (old, new) {
                (_, None) => false,
                (Some(old), Some(new)) => (old.dyn_type, old.link) == (new.dyn_type, new.link),
                (None, Some(new)) => {
                    let twins_matter = world.rules.as_printed(&Invariant2Heap);
                    !twins_matter || pair_of(new).is_none_or(|key| self.instances.insert(key))
                }
            };
        }
        for &(key, _) in stores.relations.writes() {
            if bounded_fans(world, key).next().is_some() {
                self.count(world, key, stores.relations.contains(&key));
            }
        }
        extends
    }

    fn count(&mut self, world: World<'_>, key: Triple, present: bool) {
        let mut fans = bounded_fans(world, key).peekable();
        if fans.peek().is_some() && if present { self.bounded.insert(key) } else { self.bounded.remove(&key) }
        {
            for (fan, _) in fans {
                let count = self.fans.entry(fan).or_default();
                *count = if present { *count + 1 } else { count.saturating_sub(1) };
            }
        }
    }

    fn written_entries_hold(&self, world: World<'_>, stores: &Stores) -> bool {
        let Stores { gamma, heap, relations, locals } = stores;
        let environment = self.environment(stores);
        let judge = Judge::new(world, &environment, Span::NONE);
        let object = |address: &Address| {
            world.rules.apply(&WFHeap);
            let holds = |it| judge.heap_entry(*address, it).is_ok() && delegates(world, heap, it);
            heap.get(address).is_some_and(holds)
        };
        let pair = |key: Triple| {
            world.rules.apply(&WFRelHeap);
            judge.rel_heap_entry(heap, relations, key).is_ok()
                && related_above(world, relations, key)
                && bounded_fans(world, key)
                    .all(|(fan, most)| self.fans.get(&fan).is_some_and(|&it| it <= most))
        };
        let written_pair = |&(key, old): &(Triple, Option<Address>)| match relations.get(&key) {
            Some(&new) => old.is_none_or(|old| old == new) && pair(key),
            // The pairs below rested on this one.
            None => world.children(key.relationship).all(|below| !relations.contains(&key.within(below))),
        };
        let local = |x: Var| {
            world.rules.apply(&WFLocals);
            environment.variable(x).is_none_or(|t| judge.local(x, t, locals.get(&x)).is_ok())
        };
        let declared = gamma.writes().iter().map(|&(x, _)| x);
        let assigned = locals.writes().iter().map(|&(x, _)| x);
        heap.writes().iter().all(|(address, _)| object(address))
            && relations.writes().iter().all(written_pair)
            && assigned.clone().all(local)
            && (declared.clone().eq(assigned) || declared.into_iter().all(local))
    }

    /// Forgets what it knew of the frames that the next refocusing may replace.
    #[inline]
    pub(super) fn leave(&mut self, term: &Term) {
        self.below_returns.truncate(term.frames().len().saturating_sub(1));
    }

    /// Whether the redex, which had the types `old`, and the whole term each still have a subtype of
    /// each of their types. Typing is monotone, so it goes outward only while a type is lost.
    #[inline]
    pub(super) fn vouches_for_term(
        &mut self,
        world: World<'_>,
        stores: &Stores,
        term: &Term,
        old: &Types,
    ) -> bool {
        let Ok(new) = Checker::new(world, &self.environment(stores)).types(term.focus()) else {
            return false;
        };
        old.within(&new)
            || (world.narrows(old, &new) && self.outward(world, stores, term.frames(), old.clone(), new))
    }

    fn outward(
        &mut self,
        world: World<'_>,
        stores: &Stores,
        frames: &[Expr],
        mut old: Types,
        mut new: Types,
    ) -> bool {
        for at in self.below_returns.len()..frames.len() {
            let continues = at > 0 && is_return(&frames[at]) && is_return(&frames[at - 1]);
            self.below_returns.push(if continues { self.below_returns[at - 1] } else { at });
        }
        let environment = self.environment(stores);
        let (mut checker, mut depth) = (Checker::new(world, &environment), frames.len());
        while let Some(at) = depth.checked_sub(1) {
            let frame = &frames[at];
            if let Kind::Body(body) = &frame.kind
                && let Some(statement) = body.statements.front()
            {
                // A statement has no type, so the change ends here.
                return checker.plugged_statement(statement, Ok(new)).is_ok();
            }
            let (Ok(outer_old), Ok(outer_new)) =
                (checker.plugged(frame, Ok(old.clone())), checker.plugged(frame, Ok(new.clone())))
            else {
                return false;
            };
            // If one `{ return •; }` passes the types on as they are, so do all that are like it.
            depth = if (&outer_old, &outer_new) == (&old, &new) { self.below_returns[at] } else { at };
            (old, new) = (outer_old, outer_new);
            if old.within(&new) {
                return true;
            }
        }
        world.narrows(&old, &new)
    }
}
