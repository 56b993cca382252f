//! The switches between the thesis as printed and its repair.

soundstep_harness::declare! {
    pub static ITEMS;

    /// If and Lab of Table 2.1 yield ⊤ alone, which hides a `continue` that has a tail after it.
    /// The repair checks the left of `;` and the right of `=` with no label in scope.
    erratum T1;
    /// IfFalse_B evaluates the first arm. This may be a slip of the OCR text that we read, and not
    /// of the thesis. The repair mirrors IfTrue_B with the second arm.
    erratum T2;
    /// A branch may repeat a method, and typing and semantics each pick a successor freely. The
    /// repair keeps a set of usages at run time.
    erratum T3;
    /// Call may leave a name split, and LinRef, UnRef and Fld then act on one of its bindings, while the
    /// run has one cell. The repair asks for one binding for each name after a call.
    erratum T4;
    /// UnRef keeps a finished side, but the run-time test sees the whole object and clears it. The
    /// repair makes every read of an object destructive.
    erratum T5;
    /// If resolves any pending choice of the receiver, even one that another method opened. The
    /// repair resolves the choice on the side that the call used.
    erratum T6;
    /// `reach` omits the active object, so any field update breaks Lemma 10. The repair adds it.
    erratum T8;
    /// The main object starts at `{main; end}` and no rule advances it. The repair starts it at `end`.
    erratum T9;
    /// WTH skips the objects that only parameters reach, and WTP a parameter that holds no object.
    /// The repair applies both to every parameter.
    erratum T13;
}

/// What the rule sets and the search leave out.
pub(super) const CAVEATS: &[&str] = &[
    "T2 may be a slip of the OCR text from which the thesis was read, and not of the thesis.",
    "A run from a `state`, or of a program that is well typed only under T4, is checked only for progress.",
    "`published` has the repairs of T7, T10, T11 and T12, which change what is accepted but break no theorem.",
    "Theorem 1 is not checked on a run that nests more than 10,000 evaluation contexts.",
    "Where `explore` merges a run, Theorem 1 is checked on one way to finish it, of at most 2,000 steps.",
];
