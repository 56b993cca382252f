//! What must hold of every step, in the order in which it is checked.

use soundstep_harness::declare;

declare! {
    pub static ITEMS;

    /// Theorem 41 (d): Γ only grows.
    theorem EnvironmentGrows = "environment-grows";
    /// Theorem 41 (e): every object keeps its dynamic type.
    theorem TypesRetained = "types-retained";
    /// Theorem 41 (a): the heap stays well formed.
    theorem HeapWellFormed = "wf-heap";
    /// Theorem 41 (b): the relationship store stays well formed.
    theorem RelHeapWellFormed = "wf-rel-heap";
    /// Theorem 41 (c): the locals stay well formed.
    theorem LocalsWellFormed = "wf-locals";
    /// Invariant 1: an instance delegates to an instance of its super-relationship between the same objects.
    theorem Invariant1 = "invariant-1";
    /// Invariant 2: a relationship has one instance between two objects for as long as they are related.
    theorem Invariant2 = "invariant-2";
    /// Invariant 3: no end has more objects than its multiplicity allows.
    theorem Invariant3 = "invariant-3";
    /// Theorem 41 (f): for each type of the term before a step, it has a subtype afterwards.
    theorem Preservation = "preservation";
    /// Theorem 43: a well-typed term is a value, or steps to a term or an error.
    theorem Progress = "progress";
}

/// The properties that are checked of a step's result. Progress is that there is one.
pub(super) static OF_A_STEP: [&soundstep_harness::Property; 9] = [
    &EnvironmentGrows,
    &TypesRetained,
    &HeapWellFormed,
    &RelHeapWellFormed,
    &LocalsWellFormed,
    &Invariant1,
    &Invariant2,
    &Invariant3,
    &Preservation,
];
