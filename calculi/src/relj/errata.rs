//! The places where the papers, as printed, are wrong.

use soundstep_harness::{Catalogue, declare};

use super::Relj;

declare! {
    pub static BOTH;

    /// The proof of progress cites OSFromN, but no printed rule reduces `null.from` or `null.to`.
    /// The repair adds OSFromN and OSToN. A witness runs.
    erratum FromNull = "from-null";
    /// WTMethod does not ask that locals have valid types, so WFLocals fails after a call. The
    /// repair adds the premise. A witness runs.
    erratum LocalType = "local-type";
    /// WTField 3 lets a subclass have a field and a relationship of one name. The repair also
    /// forbids a source below the field's class. A witness runs.
    erratum NameClashSubclass = "name-clash-subclass";
    /// OSRelObj fires on any address, so it overlaps OSFld. The repair asks that the object's
    /// dynamic type be below the source. A witness runs.
    erratum NameClashUnrelated = "name-clash-unrelated";
    /// The names that OSCall and OSFor2 pick need only avoid dom(λ), so one can meet a loop's variable
    /// or a local that is still to be renamed. The repair draws them from outside the source's names,
    /// and asks the same of the new names in Lemmas 34 and 39. A witness runs.
    erratum FreshName = "fresh-name";
    /// Invariant 2 is read over the heap, where a removed instance stays. The paper says that such an
    /// instance "once existed" between its objects, so it means ρ. A witness runs.
    erratum Invariant2Heap = "invariant-2-heap" [ambiguity];
    /// The substitution lemma compares one type of each expression, but `null` has many. The repair
    /// asks that each type of the first have a subtype among those of the second. A witness runs.
    erratum Lemma35AnyType = "lemma-35";
}

declare! {
    pub static EXTENDED;

    /// The third assumption of Lemma 31 ignores the super-instance, which WFRelation2 reads. The
    /// repair keeps it too. A witness runs.
    erratum Lemma31SuperInstance = "lemma-31";
}

declare! {
    pub static FOOL;

    /// `x += null` and `e.f += null` put null in a set. The repair makes both a NullPtrError. A
    /// witness runs.
    erratum SetAddNull = "set-add-null";
    /// TSCall looks in M and not in MD, so a receiver that narrows to a subclass loses the method.
    /// The repair uses MD. A witness runs.
    erratum CallInherited = "call-inherited";
    /// TSNew has no premise, so `new c()` is well typed where no class c is declared. The repair asks
    /// for one, as the extended version does. A witness runs.
    erratum NewUndeclared = "new-undeclared";
}

pub(super) fn declare(version: Relj, catalogue: &mut Catalogue) {
    catalogue.add(BOTH).add(match version {
        Relj::Extended => EXTENDED,
        Relj::Fool => FOOL,
    });
}
