//! What is checked, by the report's names.

soundstep_harness::declare! {
    pub static ITEMS;

    /// Every reference in E or H is in the domain of H.
    theorem WfHeap = "wf-heap";
    /// Every variable has a type.
    theorem WfTypes = "wf-types";
    /// C type-checks.
    theorem WfConstraints = "wf-constraints";
    /// Every identity in I is true.
    theorem WfIdentities = "wf-identities";
    /// Structure preservation: no solution of `once` or `always` changes the type of an l-value.
    theorem Theorem1 = "theorem-1";
    /// Structural determinism: all the results of an assignment give each variable the same type.
    theorem Theorem2 = "theorem-2";
    /// A statement does what it says, and every required conjunct of C holds after it. The report leaves this unsaid.
    theorem Effect = "effect";
    /// The cost of a solve is the count of the source's conjuncts and stays that it gave up. The report leaves this unsaid.
    theorem Costed = "cost";
    /// `once` keeps the type of each l-value.
    lemma Lemma1 = "lemma-1";
    /// A solve with required stays keeps the type of each l-value.
    lemma Lemma2 = "lemma-2";
    /// An l-value that has a type has a value of that type.
    lemma Lemma3 = "lemma-3";
    /// A solve of value constraints leaves every reference where it was.
    lemma Lemma4 = "lemma-4";
    /// An l-value that has a value has the type of that value.
    lemma Lemma5 = "lemma-5";
    /// A reference that an l-value gives is in the heap.
    lemma Lemma6 = "lemma-6";
    /// Phase one has at most one optimum, and it changes only relevant locations.
    lemma Lemma7 = "lemma-7";
    /// Phase one has a solution exactly when the relevant update is one.
    lemma Lemma8 = "lemma-8";
    /// Phase one gives every relevant l-value the assigned value.
    lemma Lemma9 = "lemma-9";
    /// If the relevant update keeps the pins, every relevant l-value has the assigned value in it.
    lemma Lemma10 = "lemma-10";
    /// If the relevant update keeps the pins, every other operand of I has its old value in it.
    lemma Lemma11 = "lemma-11";
    /// Where the pins of an l-value hold, its prefix is the reference that it was.
    lemma Lemma12 = "lemma-12";
    /// An expression has one value, to the rules and to the solver.
    lemma Lemma13 = "lemma-13";

    /// A solve had more than one optimum.
    feature Tie = "several-optima";
    /// A solve gave up a strong or a medium conjunct.
    feature Outranked = "priority-conflict";
    /// A solve of value constraints changed a location.
    feature ValueSolved = "value-solved";
    /// A solve of value constraints changed the kind of a primitive.
    feature KindChanged = "kind-changed";
    /// An assignment reached another location through an identity.
    feature Propagated = "identity-propagated";
    /// An assignment replaced or removed a reference.
    feature Restructured = "reference-replaced";
    /// An assignment closed a cycle in the heap.
    feature Cycle = "cycle";
}
