//! The names of the typing rules and their premises, and the slips that can be planted in them.

use soundstep_harness::declare;

declare! {
    pub static ITEMS;

    /// (Env x): an environment gains a variable.
    wellformed EnvX {
        /// The variable is not in the environment already.
        distinct [fixed: "binders are renamed apart"],
    };
    /// (Type Object): an object type is made of types.
    wellformed TypeObject {
        /// The type is finite.
        finite [fixed: "an infinite type cannot be written down"],
    };
    /// (Sub Object): a longer object type is a subtype of a shorter one.
    typing SubObject {
        /// The subtype has every label of the supertype.
        labels,
        /// The components that they share are equal.
        components,
    };
    /// A subtype's components may be subtypes of the supertype's.
    slip Covariant = "SubObject.covariant";
    /// A subtype's components may be supertypes of the supertype's.
    slip Contravariant = "SubObject.contravariant";
    /// (Val Subsumption): a term has every supertype of its type.
    typing ValSubsumption;
    /// (Val x): a variable has its type in the environment.
    typing ValX {
        /// The variable is in the environment.
        bound [fixed: "without it there is no type"],
    };
    /// (Val Object): an object has type A if each body has its component's type, given self: A.
    typing ValObject {
        /// A has no labels but the object's.
        labels,
        /// Each body has its component's type.
        body,
    };
    /// (Val Select): an invocation has the type of the component.
    typing ValSelect {
        /// The object's type has the label.
        label,
    };
    /// (Val Update): an update has type A if the object has, and the body has its component's type, given self: A.
    typing ValUpdate {
        /// The object has type A.
        object,
        /// A has the label.
        label,
        /// The body has the component's type.
        body,
    };
    /// An update sees its object with depth subtyping, so the body needs only a supertype of the component.
    slip UpdateDepth = "ValUpdate.depth";
    /// The new method may assume any subtype of A for its self.
    slip UpdateWrongSelf = "ValUpdate.wrong-self";
    /// (Val Clone): a clone has the type of the original.
    typing ValClone {
        /// The original has an object type.
        object,
    };
    /// (Val Let): a `let` has the type of its body, given the variable's type.
    typing ValLet {
        /// The variable has the type of the term that it is bound to.
        bound,
    };
    /// A constant is an Int, a Real or a Bool.
    typing ValConstant;
    /// `(a : A)` has type A.
    typing ValAscribe {
        /// The term has the type that is written.
        term,
    };
    /// `+`, `-` and `*` give the type of their operands, and `<` gives a Bool.
    typing ValBinary {
        /// The left operand is an Int or a Real.
        number,
        /// The right operand has the type of the left.
        same,
    };
    /// `sqrt` gives a Real.
    typing ValSqrt {
        /// The operand is an Int or a Real.
        number,
    };
    /// `if` has the type of its branches.
    typing ValIf {
        /// The condition is a Bool.
        condition,
        /// The first branch has the type of the whole.
        then_branch,
        /// The second branch has the type of the whole.
        else_branch,
    };
}
