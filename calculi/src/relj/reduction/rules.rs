//! The names of the reduction rules, and the slips that can be planted in them.

use soundstep_harness::{Catalogue, declare};

use crate::relj::Relj;

declare! {
    pub static BOTH;

    /// `empty` is ∅.
    reduction OSEmpty;
    /// A variable gives its value in λ.
    reduction OSVar;
    /// `new c()` allocates an instance.
    reduction OSNew;
    /// `ι.f` reads a field, delegating to super-instances.
    reduction OSFld;
    /// `null.f` is a NullPtrError.
    reduction OSFldN;
    /// `ι.r` gives the objects to which r relates ι.
    reduction OSRelObj;
    /// `null.r` is a NullPtrError.
    reduction OSRelObjN;
    /// `ι:r` gives the instances of r that leave ι.
    reduction OSRelInst;
    /// `null:r` is a NullPtrError.
    reduction OSRelInstN;
    /// `ι.from` gives an instance's source.
    reduction OSFrom;
    /// `null.from` is a NullPtrError.
    reduction OSFromN;
    /// `ι.to` gives an instance's target.
    reduction OSTo;
    /// `null.to` is a NullPtrError.
    reduction OSToN;
    /// `u == u` is true.
    reduction OSEq;
    /// Two different values are not equal.
    reduction OSNeq;
    /// Adds two ints, wrapping at 64 bits.
    reduction OSIntAdd;
    /// Subtracts two ints, wrapping at 64 bits.
    reduction OSIntSub;
    /// Appends to a String.
    reduction OSConcat;
    /// Adds an address to a set.
    reduction OSAdd;
    /// Adding `null` to a set is a NullPtrError.
    reduction OSAddN;
    /// Takes an address out of a set.
    reduction OSSub;
    /// `x = u` writes λ.
    reduction OSVarAss;
    /// `ι.f = u` writes a field, delegating to super-instances.
    reduction OSFldAss;
    /// `null.f = u` is a NullPtrError.
    reduction OSFldAssN;
    /// Relates two objects, and gives the instance.
    reduction OSRelAdd;
    /// Relating `null` is a NullPtrError.
    reduction OSRelAddN;
    /// An addition that would pass a numeric bound is a MultiplicityError.
    reduction OSRelAddM;
    /// Unrelating `null` is a NullPtrError.
    reduction OSRelRemN;
    /// A call becomes the method's body, with its variables renamed.
    reduction OSCall;
    /// `null.m(u)` is a NullPtrError.
    reduction OSCallN;
    /// `{ return u; }` is u.
    reduction OSBody;
    /// `u;` is done.
    reduction OSStat;
    /// `print u;` writes one line.
    reduction OSPrint;
    /// `if (true)` takes its first branch.
    reduction OSCondT;
    /// `if (false)` takes its second branch.
    reduction OSCondF;
    /// A loop over ∅ is done.
    reduction OSFor1;
    /// A loop over any other set unfolds once, for any one element.
    reduction OSFor2;

    /// Operands are evaluated from the right.
    slip RightOperandFirst = "OSContextE.right-first";
    /// A set variable or field starts as `null`.
    slip SetsStartNull = "initial.set-is-null";
    /// A new object has no inherited fields.
    slip NewForgetsInherited = "OSNew.own-fields-only";
    /// A new object takes the last address again.
    slip NewReusesAddress = "OSNew.reuses-address";
    /// A field read does not delegate.
    slip ReadDoesNotDelegate = "OSFld.no-delegation";
    /// A field read delegates one level at most.
    slip ReadDelegatesOnce = "OSFld.delegates-once";
    /// A field write goes to the instance itself, and not to the one that has the field.
    slip WriteToWrongInstance = "OSFldAss.wrong-instance";
    /// No rule reduces `null.f = u`.
    slip WriteHasNoNullCheck = "OSFldAssN.missing";
    /// An assignment gives the variable's old value.
    slip AssignmentGivesOldValue = "OSVarAss.gives-old-value";
    /// `ι.r` gives the instances.
    slip ObjectsAreInstances = "OSRelObj.gives-instances";
    /// `ι:r` gives the instances of the relationship that r extends.
    slip InstancesOfParent = "OSRelInst.reads-parent";
    /// `ι.from` gives the target.
    slip FromGivesTarget = "OSFrom.gives-target";
    /// An addition makes no super-instance.
    slip AddMakesNoSuper = "OSRelAdd.no-super-instance";
    /// An addition makes a second instance for a pair that has one.
    slip AddAlwaysNew = "OSRelAdd.always-new";
    /// An addition gives the super-instance.
    slip AddGivesSuper = "OSRelAdd.gives-super-instance";
    /// A new instance has its ends the wrong way round.
    slip AddSwapsEnds = "OSRelAdd.swaps-ends";
    /// A new instance has its own copy of every inherited field.
    slip AddCopiesFields = "OSRelAdd.copies-inherited-fields";
    /// An addition enforces the multiplicities of its own relationship only.
    slip AddIgnoresAbove = "OSRelAdd.own-multiplicity-only";
    /// A pair that conflicts with a `one` end stays in the relationships below.
    slip AddEvictsShallowly = "OSRelAdd.evicts-shallowly";
    /// A numeric bound allows one more.
    slip BoundOffByOne = "OSRelAddM.off-by-one";
    /// An addition checks only its source for `null`.
    slip AddChecksSourceOnly = "OSRelAddN.source-only";
    /// A removal forgets the sub-relationships.
    slip RemoveForgetsSubs = "remRel.forgets-sub-relationships";
    /// A removal reaches one level of sub-relationships only.
    slip RemoveOneLevel = "remRel.one-level";
    /// A removal also takes the pair out of the relationship above.
    slip RemoveUpwards = "remRel.also-above";
    /// A removal frees the instance.
    slip RemoveFrees = "remRel.frees-instance";
    /// A call does not rename the method's locals.
    slip LocalsNotRenamed = "OSCall.locals-not-renamed";
    /// A call does not rename the returned expression.
    slip ResultNotRenamed = "OSCall.result-not-renamed";
    /// A call gives its locals no initial values.
    slip LocalsNotInitialised = "OSCall.locals-not-initialised";
    /// A call looks in M and not in MD.
    slip CallIgnoresInherited = "OSCall.own-methods-only";
    /// A call gives `this` the type Object.
    slip ThisIsObject = "OSCall.this-is-object";
    /// No rule reduces `null.m(u)`.
    slip CallHasNoNullCheck = "OSCallN.missing";
    /// A loop does not rename its variable.
    slip LoopNotRenamed = "OSFor2.not-renamed";
    /// A loop gives its variable the element's dynamic type.
    slip LoopAtDynamicType = "OSFor2.dynamic-type";
}

declare! {
    // These keep every theorem. Only a comparison with the definition file shows them.
    pub static SOUND_SLIPS;

    /// `==` takes two instances with the same ends for one.
    slip EqualByEnds = "OSEq.same-ends";
    /// `if (true)` takes its second branch.
    slip TrueTakesElse = "OSCondT.second-branch";
    /// A field write leaves the heap as it was.
    slip WriteIsLost = "OSFldAss.lost";
    /// A removal leaves the pair related.
    slip RemoveIsLost = "remRel.lost";
    /// A call ignores its argument, and the parameter starts at its initial value.
    slip ArgumentIsLost = "OSCall.argument-lost";
    /// A loop ends after its first element.
    slip LoopRunsOnce = "OSFor2.one-element";
}

declare! {
    pub static EXTENDED;

    /// Taking `null` out of a set is a NullPtrError.
    reduction OSSubN;
    /// Unrelates two related objects, and gives the instance.
    reduction OSRelRem1;
    /// Unrelating two unrelated objects gives `null`.
    reduction OSRelRem2;

    /// Adding `null` to a set has no check.
    slip SetAddHasNoNullCheck = "OSAddN.missing";
    /// A removal gives its second operand, as in the FOOL version.
    slip RemoveGivesTarget = "OSRelRem1.gives-target";
}

declare! {
    pub static FOOL;

    /// `ι.f += ι′` adds to the set in a field.
    reduction OSFldAdd;
    /// `null.f += u` and `ι.f += null` are NullPtrErrors.
    reduction OSFldAddN;
    /// `ι.f -= u` takes from the set in a field.
    reduction OSFldSub;
    /// `null.f -= u` is a NullPtrError.
    reduction OSFldSubN;
    /// Unrelates two objects, and gives the second.
    reduction OSRelSub;
    /// `;` at the front of a sequence is dropped.
    reduction OSSeq1;
}

pub(in crate::relj) fn declare(version: Relj, catalogue: &mut Catalogue) {
    catalogue.add(BOTH).add(SOUND_SLIPS);
    match version {
        Relj::Extended => catalogue.add(EXTENDED),
        Relj::Fool => catalogue
            .add(FOOL)
            .rename(&OSVarAss, "OSAss")
            .rename(&AssignmentGivesOldValue, "OSAss.gives-old-value")
            .rename(&OSRelRemN, "OSRelSubN"),
    };
}
