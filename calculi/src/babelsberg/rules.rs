//! The report's rules by name, with the slips and errata that alter them.

soundstep_harness::declare! {
    pub static ITEMS;

    /// A constant is its own value.
    reduction EConst = "E-CONST";
    /// A variable has its value in E.
    reduction EVar = "E-VAR" {
        /// The variable is bound.
        bound [fixed: "without it there is no value"],
    };
    /// A field has its value in H.
    reduction EField = "E-FIELD" {
        /// The prefix is a reference to an object with this label.
        exists [fixed: "without it there is no value"],
    };
    /// A reference is its own value. Only the pins of an assignment mention one.
    reduction ERef = "E-REF";
    /// An operator applies its function to the values of both operands.
    reduction EOp = "E-OP" {
        /// The operands are in the operator's domain.
        defined [fixed: "without it there is no value"],
    };
    /// `and` and `or` skip their right operand when the left decides. The report has no such rule (B5).
    reduction EShortCircuit = "E-SHORTCIRCUIT";
    /// `==` is true of equal values.
    reduction EIdentityTrue = "E-IDENTITYTRUE";
    /// `==` is false of unequal values.
    reduction EIdentityFalse = "E-IDENTITYFALSE";

    /// A constant has the primitive type.
    typing TConst = "T-CONST";
    /// A reference has the record of its fields' types.
    typing TRef = "T-REF" {
        /// The object is in the heap, and each of its fields has a type.
        fields [fixed: "without it there is no type"],
    };
    /// A variable has the type of its value.
    typing TVar = "T-VAR" {
        /// The variable is bound.
        bound [fixed: "without it there is no type"],
    };
    /// A field has its type in the record type of its prefix.
    typing TField = "T-FIELD" {
        /// The prefix has a record type with this label.
        exists [fixed: "without it there is no type"],
    };
    /// An operator takes primitives to a primitive.
    typing TOp = "T-OP" {
        /// The left operand is primitive.
        left,
        /// The right operand is primitive.
        right,
    };
    /// A conjunct may have any type.
    typing TPriority = "T-PRIORITY" {
        /// It has a type, which `==` has not: an identity must stand alone and be required.
        no_identity,
    };
    /// A conjunction is well formed if its parts are.
    typing TConjunction = "T-CONJUNCTION";

    /// A primitive gets a weak stay.
    reduction StayConst = "STAYCONST";
    /// A reference gets a stay of the solve's priority.
    reduction StayRef = "STAYREF";
    /// An object keeps its labels, and each field gets a stay.
    reduction StayObject = "STAYOBJECT";
    /// Each variable gets a stay.
    reduction StayEnv = "STAYENV";
    /// Each object gets a stay.
    reduction StayHeap = "STAYHEAP";
    /// A variable has no prefix to pin.
    reduction StayPrefixVar = "STAYPREFIXVAR";
    /// Each proper prefix of a field is pinned at its reference.
    reduction StayPrefixField = "STAYPREFIXFIELD";
    /// The prefixes of each operand of I are pinned.
    reduction StayPrefixIdent = "STAYPREFIXIDENT";
    /// A solve adds the stays to a constraint, and takes any optimal solution.
    reduction Solve = "SOLVE";

    /// An assignment solves the identities with weak stays, and then the value constraints.
    reduction SAsgn = "S-ASGN" {
        /// The assigned field exists.
        exists [fixed: "a solve keeps every object's labels"],
        /// Phase one pins the prefixes of the target.
        target_pinned,
        /// Phase one pins the prefixes of the identities' operands.
        identities_pinned,
        /// Phase one has a solution.
        phase_one [fixed: "without it there is no next state"],
        /// The value constraints type-check after phase one.
        typed,
        /// Phase two has a solution.
        phase_two [fixed: "without it there is no next state"],
    };
    /// `new` allocates an object and binds a variable, with no solve.
    reduction SAsgnNew = "S-ASGNNEW" {
        /// The target is a variable that is not yet bound.
        unbound,
        /// The reference is not yet in the heap.
        fresh,
    };
    /// An identity can be declared only if it holds already.
    reduction SOnceIdentity = "S-ONCEIDENTITY" {
        /// Both sides have the same value.
        same,
    };
    /// `always` also adds the identity to I.
    reduction SAlwaysIdentity = "S-ALWAYSIDENTITY";
    /// A value constraint is solved with C, under required stays on references.
    reduction SOnce = "S-ONCE" {
        /// The constraint type-checks.
        typed,
        /// The solve has a solution.
        solved [fixed: "without it there is no next state"],
    };
    /// `always` also adds the constraint to C.
    reduction SAlways = "S-ALWAYS";
    /// `skip` does nothing.
    reduction SSkip = "S-SKIP";
    /// A statement starts from the state in which the one before it ended.
    reduction SSeq = "S-SEQ";
    /// A true condition runs the first branch.
    reduction SIfThen = "S-IFTHEN";
    /// A false condition runs the second branch.
    reduction SIfElse = "S-IFELSE";
    /// A true condition runs the body, and then the loop again.
    reduction SWhileDo = "S-WHILEDO";
    /// A false condition ends the loop.
    reduction SWhileSkip = "S-WHILESKIP";

    /// The solver's `=` and `!=` also compare references (B4).
    slip EqualOnReferences = "E-OP.equal-on-references";
    /// Primitives get no stays.
    slip NoPrimitiveStays = "STAYCONST.omitted";
    /// Stays on primitives are medium.
    slip MediumPrimitiveStays = "STAYCONST.medium";
    /// References get no stays.
    slip NoReferenceStays = "STAYREF.omitted";
    /// Stays on references are weak in every solve.
    slip WeakReferenceStays = "STAYREF.weak";
    /// Stays on references are required in every solve.
    slip RequiredReferenceStays = "STAYREF.required";
    /// Fields get no stays.
    slip NoFieldStays = "STAYOBJECT.omitted";
    /// Only the variable of an l-value is pinned.
    slip RootPinOnly = "STAYPREFIXFIELD.root-only";
    /// An assignment solves identities and values together, with weak stays.
    slip OnePhase = "S-ASGN.one-phase";
    /// Phase one leaves out I.
    slip PhaseOneIgnoresIdentities = "S-ASGN.ignores-identities";
    /// Phase two leaves out L = v.
    slip PhaseTwoIgnoresValue = "S-ASGN.ignores-value";
    /// The new object is not put into the heap.
    slip Unallocated = "S-ASGNNEW.unallocated";
    /// The solve leaves out C.
    slip OnceIgnoresStore = "S-ONCE.ignores-store";

    /// S-ONCE and phase two leave I out, so a solve can break an identity between primitives. The repair adds it.
    erratum B1;
    /// Types are finite, so an assignment that closes a cycle leaves a variable with none. The repair reads T-REF coinductively.
    erratum B2;
    /// `new` needs an unbound variable, so a loop cannot keep allocating. The repair assigns the new reference by S-ASGN.
    erratum B3;
}
