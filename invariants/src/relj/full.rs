//! Theorem 41 and the invariants as the paper states them, on the whole configuration.

use soundstep_calculi::relj::reduction::{Stores, Term};
use soundstep_calculi::relj::typing::{Checker, Environment};
use soundstep_calculi::relj::{Address, Expr, Object, Triple, Type, TypeName, Types, Var, World};
use soundstep_harness::{Judgment, Map, Span, Violation};

use super::invariants::{invariant_1, invariant_2, invariant_3};
use super::properties::*;
use super::wellformed::Judge;

/// Γ, σ and ρ at one moment.
#[derive(Debug, Clone)]
pub(super) struct Snapshot {
    pub(super) gamma: Map<Var, Type>,
    pub(super) heap: Map<Address, Object>,
    pub(super) relations: Map<Triple, Address>,
}

impl Snapshot {
    /// The stores as they are.
    pub(super) fn of(stores: &Stores) -> Self {
        let Stores { gamma, heap, relations, .. } = stores;
        Self { gamma: Map::clone(gamma), heap: Map::clone(heap), relations: Map::clone(relations) }
    }

    /// The stores as they were before the step.
    pub(super) fn before(stores: &Stores) -> Self {
        Self {
            gamma: stores.gamma.before(),
            heap: stores.heap.before(),
            relations: stores.relations.before(),
        }
    }
}

impl Environment for Snapshot {
    fn variable(&self, x: Var) -> Option<Type> {
        self.gamma.get(&x).copied()
    }

    fn dyn_type(&self, address: Address) -> Option<TypeName> {
        self.heap.get(&address).map(|object| object.dyn_type)
    }
}

/// The types of E\[e\], given those of e. It works outwards, so a deep stack needs no recursion.
pub(super) fn in_context(
    world: World<'_>,
    environment: &impl Environment,
    frames: &[Expr],
    focus: Judgment<Types>,
) -> Judgment<Types> {
    let mut checker = Checker::new(world, environment);
    frames.iter().rev().fold(focus, |hole, frame| checker.plugged(frame, hole))
}

/// Every t with P, Γ, σ ⊢ R : t.
pub(super) fn term_types(world: World<'_>, environment: &impl Environment, term: &Term) -> Judgment<Types> {
    in_context(world, environment, term.frames(), Checker::new(world, environment).types(term.focus()))
}

/// Clauses (a) to (e) of Theorem 41, and the three invariants.
pub(super) fn check_stores(
    world: World<'_>,
    before: &Snapshot,
    stores: &Stores,
    now: &impl Environment,
) -> Result<(), Violation> {
    let printer = world.tables.printer();
    // (d) Γ₁ ⊆ Γ₂. It goes first with (e), since a failure of either is the cause of any other.
    if let Some((&x, &t)) = before.gamma.iter().find(|&(x, t)| stores.gamma.get(x) != Some(t)) {
        let detail = format!("`{}` no longer has the type {}", printer.variable(x), printer.ty(t));
        return Err(Violation::new(&EnvironmentGrows, detail));
    }
    // (e) dynType(σ₁(ι)) = t ⇒ dynType(σ₂(ι)) = t.
    let retained =
        |address, old: &Object| stores.heap.get(address).is_some_and(|new| new.dyn_type == old.dyn_type);
    if let Some((address, old)) = before.heap.iter().find(|(address, old)| !retained(address, old)) {
        let detail = format!("{address} is no longer an instance of {}", printer.name(old.dyn_type));
        return Err(Violation::new(&TypesRetained, detail));
    }
    let judge = Judge::new(world, now, Span::NONE);
    // (a) P ⊢ σ₂ ⋄heap.
    judge.heap(&stores.heap).map_err(|it| Violation::of(&HeapWellFormed, &it))?;
    // (b) P, σ₂ ⊢ ρ₂ ⋄relheap.
    judge.rel_heap(&stores.heap, &stores.relations).map_err(|it| Violation::of(&RelHeapWellFormed, &it))?;
    // (c) P, Γ₂, σ₂ ⊢ λ₂ ⋄locals.
    judge.locals(&stores.gamma, &stores.locals).map_err(|it| Violation::of(&LocalsWellFormed, &it))?;
    invariant_1(world, stores)?;
    invariant_2(world, &before.relations, stores)?;
    invariant_3(world, stores)
}

/// Clause (f) of Theorem 41: for each type t₁ of a term `before` its step, it has some t₂ ≤ t₁ `after`.
pub(super) fn check_types(
    world: World<'_>,
    what: &str,
    before: &Types,
    after: Judgment<Types>,
) -> Result<(), Violation> {
    let after = after.map_err(|rejection| {
        let detail = format!("{what} no longer has a type: {}", rejection.detail());
        Violation::of(&Preservation, &rejection.because(detail.trim_end_matches([':', ' '])))
    })?;
    if world.narrows(before, &after) {
        return Ok(());
    }
    let detail = format!("{what} had {}, and now has {}", world.describe(before), world.describe(&after));
    Err(Violation::new(&Preservation, detail))
}
