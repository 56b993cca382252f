//! The names of the typing rules and their premises, and the slips that can be planted in them.

use soundstep_harness::{Catalogue, declare};

use crate::relj::Relj;

const NAMES_THE_ENDS: &str = "it names the ends that the other premises use";
const BELOW_NOTHING: &str =
    "an undeclared type is below no type, so no rule can use it, and a value keeps it";
const IS_A_MAP: &str = "the paper's tables are maps, which cannot hold a name twice";

declare! {
    pub static BOTH;

    /// `true` is a boolean.
    typing TSBoolT;
    /// `false` is a boolean.
    typing TSBoolF;
    /// An integer is an int.
    typing TSInt;
    /// A string is a String.
    typing TSString;
    /// `null` has every nominal type.
    typing TSNull {
        /// The type is valid.
        valid [harmless: super::BELOW_NOTHING],
    };
    /// `empty` has every set type.
    typing TSEmpty {
        /// The type of its elements is valid.
        valid,
    };
    /// A variable has its type in Γ.
    typing TSVar {
        /// The variable is declared.
        bound,
    };
    /// `new c()` has type c.
    typing TSNew {
        /// The name is that of a class.
        class,
    };
    /// `e1 == e2` is a boolean.
    typing TSEq {
        /// The operands are both references, both sets, or of one primitive type.
        comparable [harmless: "== reduces on any two values"],
    };
    /// `e.f` has the field's type.
    typing TSFld {
        /// The receiver has a type with this field.
        field,
    };
    /// `e.r` is a set of r's targets.
    typing TSRelObj {
        /// The receiver's type is below the relationship's source.
        source,
    };
    /// `e:r` is a set of r's instances.
    typing TSRelInst {
        /// The name is that of a relationship.
        relationship [fixed: super::NAMES_THE_ENDS],
        /// The receiver's type is below the relationship's source.
        source,
    };
    /// `e.from` has the type of the relationship's source.
    typing TSFrom {
        /// The receiver's type is a relationship.
        instance,
    };
    /// `e.to` has the type of the relationship's target.
    typing TSTo {
        /// The receiver's type is a relationship.
        instance,
    };
    /// The sum of two ints is an int.
    typing TSIntAdd {
        /// The left operand is an int.
        left,
        /// The right operand is an int.
        right,
    };
    /// The difference of two ints is an int.
    typing TSIntSub {
        /// The left operand is an int.
        left,
        /// The right operand is an int.
        right,
    };
    /// A String with something appended is a String.
    typing TSConcat {
        /// The left operand is a String.
        left,
        /// The right operand is a String, an int or a boolean.
        right,
    };
    /// `x = e` has the type of e.
    typing TSAss {
        /// The variable is not `this`.
        not_this,
        /// The value's type is below the variable's.
        subtype,
    };
    /// `e1.f = e2` has the type of e2.
    typing TSFldAss {
        /// The receiver has a type with this field.
        field,
        /// The value's type is below the field's.
        subtype,
    };
    /// Relating two objects gives an instance of the relationship.
    typing TSRelAdd {
        /// The name is that of a relationship.
        relationship [fixed: super::NAMES_THE_ENDS],
        /// The first operand's type is below the relationship's source.
        source,
        /// The second operand's type is below the relationship's target.
        target,
    };
    /// Unrelating two objects gives the instance, or in the FOOL version the second object.
    typing TSRelRem {
        /// The name is that of a relationship.
        relationship [fixed: super::NAMES_THE_ENDS],
        /// The first operand's type is below the relationship's source.
        source,
        /// The second operand's type is below the relationship's target.
        target,
    };
    /// A call has the method's result type.
    typing TSCall {
        /// The receiver has a type with this method.
        method,
        /// The argument's type is below the parameter's.
        argument,
    };
    /// The empty statement is well typed.
    typing TSSkip;
    /// `se;`
    typing TSExp {
        /// The expression has some type.
        expression,
    };
    /// `print e;`
    typing TSPrint {
        /// The operand is a String, an int or a boolean.
        printable,
    };
    /// `if (e) {s1} else {s2}`
    typing TSCond {
        /// The condition is a boolean.
        boolean,
        /// The first branch is well typed.
        then_branch,
        /// The second branch is well typed.
        else_branch,
    };
    /// `for (n x : e) {s}`
    typing TSFor {
        /// The operand is a set.
        set,
        /// The type of its elements is below the variable's.
        element,
        /// The variable is not already in scope.
        fresh [harmless: "OSFor2 renames the variable, so one that shadows another never meets it"],
        /// The body is well typed.
        body,
    };
    /// An address has every supertype of its object's dynamic type.
    typing DTAddr {
        /// The address is in the heap.
        allocated,
    };
    /// A set of addresses has type `set<n>` for each type n that all of them have.
    typing DTSet {
        /// The type of the elements is valid.
        valid [harmless: super::BELOW_NOTHING],
        /// The members have a type in common.
        members,
    };
    /// A running method body has the type of its result.
    typing DTMethBody;

    /// A field is well formed.
    wellformed WTField {
        /// No other field of the declaration has its name.
        once [fixed: super::IS_A_MAP],
        /// Condition 1: no supertype has a field of its name.
        not_inherited,
        /// Condition 2: its type is valid.
        valid_type,
        /// Condition 3: no object can have both it and a relationship of its name.
        no_clash,
    };
    /// A method is well formed.
    wellformed WTMethod {
        /// No other method of the declaration has its name, no local is declared twice, and the parameter is not `this`.
        once [fixed: super::IS_A_MAP],
        /// Condition 1: the parameter's type is valid.
        parameter_type,
        /// The types of its locals are valid.
        local_types,
        /// Condition 2: no local has the name of the parameter or of `this`.
        distinct,
        /// Condition 3: its statements are well typed.
        body,
        /// Conditions 4 and 5: what it returns has a type below its result type.
        result,
        /// Condition 6: it takes all that the method it overrides takes.
        override_parameter,
        /// Condition 6: its result type is below that of the method it overrides.
        override_result,
    };
    /// A class is well formed.
    wellformed WTClass {
        /// It extends another class.
        superclass,
    };
    /// A relationship is well formed.
    wellformed WTRelationship {
        /// Condition 1: it extends another relationship.
        super_relationship,
        /// Condition 2: its source is below that of the relationship that it extends.
        source,
        /// Condition 3: its target is below that of the relationship that it extends.
        target,
        /// An end that is `one` in the relationship that it extends is `one` here too.
        multiplicity [harmless: "an addition enforces the multiplicities of every relationship above"],
    };
    /// A program is well formed.
    wellformed WTProgram {
        /// No class is declared twice, and no relationship.
        once [fixed: super::IS_A_MAP],
        /// No class has the name of a relationship.
        disjoint,
        /// Subtyping is antisymmetric: no declaration extends itself by way of others.
        antisymmetric,
        /// A variable that an assignment declares gets the least type of the right side.
        least_type [fixed: "without it the variable has no type"],
    };

    /// An assignment may narrow: the variable's type is below the value's.
    slip AssignmentNarrows = "TSAss.reversed";
    /// A loop's variable may have a type below that of the elements.
    slip LoopNarrows = "TSFor.reversed";
    /// A loop's variable stays in Γ for the statements after it.
    slip LoopLeaks = "TSFor.leaks-variable";
    /// `e.from` has the type of the target.
    slip FromHasTargetType = "TSFrom.target-type";
    /// An overriding method's parameter is covariant.
    slip CovariantParameter = "WTMethod.covariant-parameter";
    /// An overriding method's result is contravariant.
    slip ContravariantResult = "WTMethod.contravariant-result";
}

declare! {
    pub static EXTENDED;

    /// `e1 + e2` is a set of any type that is above the elements and e2.
    typing TSAdd {
        /// The left operand is a set.
        set,
        /// The right operand is a reference.
        element,
    };
    /// `e1 - e2` is a set of any type that is above the elements and e2.
    typing TSSub {
        /// The left operand is a set.
        set,
        /// The right operand is a reference.
        element,
    };
}

declare! {
    pub static FOOL;

    /// `x += e` has the type of e.
    typing TSVarAdd {
        /// The variable is a set.
        set,
        /// The operand's type is below that of the elements.
        element,
    };
    /// `x -= e` has the type of e.
    typing TSVarSub {
        /// The variable is a set.
        set,
        /// The operand's type is below that of the elements.
        element,
    };
    /// `e1.f += e2` has the type of e2.
    typing TSFldAdd {
        /// The receiver has a type in which this field is a set.
        set,
        /// The operand's type is below that of the elements.
        element,
    };
    /// `e1.f -= e2` has the type of e2.
    typing TSFldSub {
        /// The receiver has a type in which this field is a set.
        set,
        /// The operand's type is below that of the elements.
        element,
    };
}

pub(in crate::relj) fn declare(version: Relj, catalogue: &mut Catalogue) {
    catalogue.add(BOTH);
    match version {
        Relj::Extended => catalogue.add(EXTENDED),
        Relj::Fool => catalogue
            .add(FOOL)
            .remove(&TSEmpty::valid)
            .remove(&DTSet::valid)
            .rename(&TSRelRem, "TSRelSub")
            .rename(&WTField, "TSField")
            .rename(&WTMethod, "TSMethod")
            .rename(&WTClass, "TSClass")
            .rename(&WTRelationship, "TSRelationship")
            .rename(&WTProgram, "TSProgram")
            .rename(&CovariantParameter, "TSMethod.covariant-parameter")
            .rename(&ContravariantResult, "TSMethod.contravariant-result"),
    };
}
