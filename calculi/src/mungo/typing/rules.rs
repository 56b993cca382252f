//! The names of the typing rules (Tables 3.1 to 3.9), their premises and their slips.

soundstep_harness::declare! {
    pub static ITEMS;

    /// A program is well typed if each class is.
    typing TProg;
    /// A class is typed along its usage.
    typing TClass {
        /// At `end`, every field is terminated.
        terminated,
    };
    /// A branch usage: each method is typed with the fields as they are there.
    typing TCBr {
        /// The class has the method.
        method [fixed: "without it there is no body to type"],
        /// The body has the declared type.
        result,
        /// The body leaves each parameter at its declared type.
        parameters,
        /// Every branch ends with the same field types.
        same_fields,
    };
    /// A choice usage.
    typing TCCh {
        /// Both usages end with the same field types.
        same_fields,
    };
    /// The usage `end`.
    typing TCEn;
    /// A recursive usage.
    typing TCRec;
    /// The variable of a recursive usage.
    typing TCVar {
        /// The fields have the types that they had at the `rec`.
        same_fields,
    };
    /// A parallel usage: each side is typed with its own fields.
    typing TCPar;
    /// Table 3.1: takes the left side of a parallel usage.
    typing ParL;
    /// Table 3.1: takes the right side of a parallel usage.
    typing ParR;
    /// Table 3.1: takes a whole binding.
    typing Concat;
    /// A method call.
    typing Call {
        /// The receiver is an object whose class has the method.
        method [fixed: "without it there is no signature"],
        /// The receiver's usage allows the method.
        allowed,
        /// Each argument, or a side of it, has the type of its parameter.
        argument,
        /// Each parameter keeps its base type, or keeps its class, or is an object that is consumed.
        inst,
        /// An argument that the method consumes is a whole object.
        whole,
        /// No part of an object is used twice in one call.
        disjoint,
        /// No name of a base type is passed twice.
        distinct [harmless: "a base value is copied, and by `inst` its parameter keeps its type"],
    };
    /// A sequence.
    typing Seq {
        /// The value that is dropped is terminated.
        terminated,
    };
    /// A conditional.
    typing If {
        /// The method returns `bool`.
        boolean,
        /// The call leaves the receiver at a choice.
        choice,
        /// The arms have one type.
        same_type,
        /// The arms leave every name at one type.
        same_env,
    };
    /// A loop.
    typing Lab {
        /// The body has type `void`.
        void,
    };
    /// `continue`.
    typing Con {
        /// The `continue` is inside its loop.
        bound [fixed: "without the loop there is no environment to compare"],
        /// Every name has the type that it had at the label.
        same_env,
    };
    /// An assignment.
    typing Fld {
        /// The value is of the field's declared class or base type.
        agree [harmless: "Γ follows the type of every field, and no other rule reads the declaration"],
        /// The value that is overwritten is terminated.
        terminated,
    };
    /// A base value.
    typing Val;
    /// Reading an object clears its name.
    typing LinRef;
    /// Reading a base value or `null` keeps its name.
    typing UnRef {
        /// The name is a field or a parameter.
        bound [fixed: "an unknown name has no type"],
    };
    /// A new object.
    typing New {
        /// The class is declared.
        class [fixed: "an unknown class has no usage"],
    };
    /// An operator, as in `mungob`.
    typing Op {
        /// The operands have one type, on which the operator is defined.
        operands,
    };
    /// `print`, as in `mungob`.
    typing Print;
    /// `input`, as in `mungob`.
    typing Input;

    /// What the left side does to its fields is forgotten.
    slip ForgetsLeft = "TCPar.forgets-left";
    /// The second argument gets the post-condition of the first parameter.
    slip FirstPostTwice = "Call.first-post-twice";
    /// Each arm is typed with the other's usage.
    slip SwappedChoice = "If.swapped-choice";
    /// A field that holds a finished object keeps its type.
    slip FieldKeepsType = "Fld.keeps-type";
    /// The name keeps its type.
    slip NameKeepsType = "LinRef.keeps-type";
}
