//! The instances that a lemma is tested on.

use std::cell::{Cell, OnceCell};

use soundstep_calculi::relj::reduction::Config;
use soundstep_calculi::relj::typing::Checker;
use soundstep_calculi::relj::{Address, Expr, Object, Printer, Triple, TypeName, Types, Value, World};
use soundstep_harness::{Span, Violation};

use super::figure_5::fill;
use super::{Hypotheses, Lemma};
use crate::relj::full::Snapshot;
use crate::relj::wellformed::Judge;

/// `Err` says how the conclusion fails.
pub(super) type Outcome = Result<(), String>;

/// How many of a store's entries, or of a context's frames, a lemma ranges over.
const FEW: usize = 4;
/// How many types a lemma ranges over. A generated program has no more.
const TYPES: usize = 32;

/// A program and a configuration.
pub(super) struct Sample<'a> {
    pub(super) world: World<'a>,
    pub(super) config: &'a Config,
    /// Its Γ, σ and ρ.
    pub(super) now: Snapshot,
    hypotheses: Hypotheses,
    concluded: Cell<bool>,
    partial: Cell<bool>,
    heap_is_well_formed: OnceCell<bool>,
    heaps: OnceCell<Vec<Snapshot>>,
    terms: OnceCell<Vec<Expr>>,
    /// P ⊢ n, by symbol.
    pub(super) derivable: OnceCell<Vec<bool>>,
}

/// At most `FEW` of `all`, evenly spaced from the last.
pub(super) fn few<T>(all: impl Iterator<Item = T>) -> Vec<T> {
    let all: Vec<T> = all.collect();
    let stride = all.len().div_ceil(FEW).max(1);
    all.into_iter().rev().step_by(stride).collect()
}

impl<'a> Sample<'a> {
    pub(super) fn new(world: World<'a>, config: &'a Config, hypotheses: Hypotheses) -> Self {
        Self {
            world,
            config,
            now: Snapshot::of(&config.stores),
            hypotheses,
            concluded: Cell::new(false),
            partial: Cell::new(false),
            heap_is_well_formed: OnceCell::new(),
            heaps: OnceCell::new(),
            terms: OnceCell::new(),
            derivable: OnceCell::new(),
        }
    }

    pub(super) fn test(&self, (property, lemma): &Lemma) -> Result<(), Violation> {
        let outcome = lemma(self);
        if self.concluded.take() {
            self.world.rules.tested(property);
        }
        outcome.map_err(|detail| Violation::new(property, detail))
    }

    /// Whether the last lemma was shown only some of the program's types.
    pub(super) fn was_partial(&self) -> bool {
        self.partial.take()
    }

    /// One instance of a lemma. `instance` names it, for the report of a failure.
    pub(super) fn implies(
        &self,
        hypotheses: bool,
        conclusion: impl FnOnce() -> bool,
        instance: impl FnOnce(Printer<'_>) -> String,
    ) -> Outcome {
        if !hypotheses && self.hypotheses == Hypotheses::Required {
            return Ok(());
        }
        self.concluded.set(true);
        if conclusion() {
            Ok(())
        } else {
            Err(format!("it fails for {}", instance(self.world.tables.printer())))
        }
    }

    pub(super) fn judge<'s>(&'s self, stores: &'s Snapshot) -> Judge<'s, Snapshot> {
        Judge::new(self.world, stores, Span::NONE)
    }

    /// P ⊢ σ ⋄heap.
    pub(super) fn is_heap(&self, stores: &Snapshot) -> bool {
        self.judge(stores).heap(&stores.heap).is_ok()
    }

    /// The same, of the configuration's own heap.
    pub(super) fn has_heap(&self) -> bool {
        *self.heap_is_well_formed.get_or_init(|| self.is_heap(&self.now))
    }

    /// P, σ ⊢ ρ ⋄relheap.
    pub(super) fn is_rel_heap(&self, stores: &Snapshot) -> bool {
        self.judge(stores).rel_heap(&stores.heap, &stores.relations).is_ok()
    }

    /// The types of `e`, of which there may be none.
    pub(super) fn types(&self, stores: &Snapshot, e: &Expr) -> Types {
        Checker::new(self.world, stores).types(e).unwrap_or_default()
    }

    /// Some classes and relationships.
    pub(super) fn names(&self) -> impl Iterator<Item = TypeName> + Clone {
        self.partial.set(self.world.tables.declarations().nth(TYPES).is_some());
        self.world.tables.declarations().map(|it| it.name).take(TYPES)
    }

    /// Some objects.
    pub(super) fn objects(&self) -> Vec<(Address, &Object)> {
        few(self.now.heap.iter().map(|(&address, object)| (address, object)))
    }

    /// Some related pairs.
    pub(super) fn pairs(&self) -> Vec<Triple> {
        few(self.now.relations.iter().map(|(&key, _)| key))
    }

    /// An address outside the heap.
    pub(super) fn fresh(&self) -> Address {
        self.config.stores.fresh_address()
    }

    /// Values of every sort.
    pub(super) fn values(&self) -> Vec<Value> {
        let addresses: Vec<Address> = self.objects().into_iter().map(|(address, _)| address).collect();
        let sets =
            (0..=addresses.len().min(2)).map(|size| Value::Set(addresses[..size].iter().copied().collect()));
        let constants = [Value::Null, Value::Boolean(true), Value::Int(1), Value::string("a")];
        constants.into_iter().chain(sets).chain(addresses.iter().copied().map(Value::Address)).collect()
    }

    /// σ[ι ↦ o].
    pub(super) fn with(&self, address: Address, object: Object) -> Snapshot {
        let mut stores = self.now.clone();
        stores.heap.insert(address, object);
        stores
    }

    /// Addresses to write an object at, and objects to write: one fresh address and some in use, each
    /// with an object of another type, and with a blank one of its own.
    pub(super) fn writes(&self) -> Vec<(Address, Object)> {
        let other = self.world.new_object(TypeName::OBJECT);
        let in_use = self.objects().into_iter().flat_map(|(address, object)| {
            [(address, other.clone()), (address, Object::new(object.dyn_type, object.link, []))]
        });
        [(self.fresh(), other.clone())].into_iter().chain(in_use).collect()
    }

    /// Heaps like this one: extended, overwritten, and with an instance that delegates to a copy of
    /// its super-instance.
    pub(super) fn heaps(&self) -> &[Snapshot] {
        self.heaps.get_or_init(|| {
            let redirected = self.pairs().into_iter().find_map(|key| {
                let address = *self.now.relations.get(&key)?;
                let mut instance = self.now.heap.get(&address)?.clone();
                let above = instance.link.as_mut()?.super_instance.replace(self.fresh())?;
                let mut stores = self.with(self.fresh(), self.now.heap.get(&above)?.clone());
                stores.heap.insert(address, instance);
                Some(stores)
            });
            let written =
                self.writes().into_iter().take(3).map(|(address, object)| self.with(address, object));
            written.chain(redirected).collect()
        })
    }

    /// dynType(σ(ι)) = t ⇒ dynType(σ′(ι)) = t.
    pub(super) fn retains_types(&self, other: &Snapshot) -> bool {
        self.now
            .heap
            .iter()
            .all(|(at, old)| other.heap.get(at).is_some_and(|new| new.dyn_type == old.dyn_type))
    }

    /// The innermost frames of the context, innermost first.
    pub(super) fn frames(&self) -> impl Iterator<Item = &'a Expr> {
        self.config.term.frames().iter().rev().take(FEW)
    }

    /// The redex, and then what each of the innermost frames makes of it.
    pub(super) fn terms(&self) -> &[Expr] {
        self.terms.get_or_init(|| {
            let mut frames = self.frames();
            let outer = |inner: &Expr| Some(fill(frames.next()?, inner.clone()));
            std::iter::successors(Some(self.config.term.focus().clone()), outer).collect()
        })
    }
}
