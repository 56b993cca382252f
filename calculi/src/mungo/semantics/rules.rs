//! The names of the rules of both semantics (Tables 2.5 to 2.12), and their slips.

soundstep_harness::declare! {
    pub static ITEMS;

    /// Table 2.5: takes the left side of an object.
    reduction ParL_H;
    /// Table 2.5: takes the right side of an object.
    reduction ParR_H;

    /// Small step: reduces inside an evaluation context. It is no step of its own.
    reduction Ctx_S;
    /// Small step: drops the value of the first expression.
    reduction Seq_S;
    /// Small step: resolves the receiver's choice with `true`, and takes the first arm.
    reduction IfTrue_S;
    /// Small step: resolves the receiver's choice with `false`, and takes the second arm.
    reduction IfFalse_S;
    /// Small step: unfolds a loop once.
    reduction Lbl_S;
    /// Small step: advances the receiver's usage, and enters the method.
    reduction Call_S;
    /// Small step: leaves the method, and writes its parameters back.
    reduction Ret_S;
    /// Small step: sets a field.
    reduction Asgn_S;
    /// Small step: takes an object out of a field.
    reduction LinFld_S;
    /// Small step: takes an object out of a parameter.
    reduction LinPar_S;
    /// Small step: copies the value of a field.
    reduction UnFld_S;
    /// Small step: copies the value of a parameter.
    reduction UnPar_S;
    /// Small step: makes an object.
    reduction New_S;
    /// Small step: applies an operator, as in `mungob`.
    reduction Op_S;
    /// Small step: prints a line, as in `mungob`.
    reduction Print_S;
    /// Small step: reads a line, as in `mungob`.
    reduction Input_S;

    /// Big step: a sequence.
    reduction Seq_B;
    /// Big step: a conditional whose call gives `true`.
    reduction IfTrue_B;
    /// Big step: a conditional whose call gives `false`.
    reduction IfFalse_B;
    /// Big step: a loop is its unfolding.
    reduction Lab_B;
    /// Big step: a call.
    reduction Call_B;
    /// Big step: an assignment.
    reduction Asgn_B;
    /// Big step: a base value.
    reduction BVal_B;
    /// Big step: takes an object out of a parameter.
    reduction LinRefP_B;
    /// Big step: takes an object out of a field.
    reduction LinRefF_B;
    /// Big step: copies the value of a parameter.
    reduction UnRefP_B;
    /// Big step: copies the value of a field.
    reduction UnRefF_B;
    /// Big step: makes an object.
    reduction New_B;
    /// Big step: an operator, as in `mungob`.
    reduction Op_B;
    /// Big step: prints a line, as in `mungob`.
    reduction Print_B;
    /// Big step: reads a line, as in `mungob`.
    reduction Input_B;

    /// After `true`, the second arm runs.
    slip WrongArm = "IfTrue_S.second-arm";
    /// The choice is always resolved with `true`.
    slip AlwaysTrue = "IfFalse_S.selects-true";
    /// Substitution stops at any inner label.
    slip StopsAtLabels = "Lbl_S.stops-at-labels";
    /// Substitution goes under a label of the same name.
    slip Captures = "Lbl_S.captures";
    /// The arguments change places.
    slip SwapsArguments = "Call_S.swaps-arguments";
    /// The receiver keeps its usage.
    slip UsageStays = "Call_S.usage-stays";
    /// The second parameter is not written back.
    slip FirstOnly = "Ret_S.first-only";
    /// The result is always `unit`.
    slip DropsResult = "Ret_S.drops-result";
    /// The result is the value, and not `unit`.
    slip YieldsValue = "Asgn_S.yields-value";
    /// The field keeps the object.
    slip FieldKeeps = "LinFld_S.keeps";
    /// The parameter keeps the object.
    slip ParamKeeps = "LinPar_S.keeps";
    /// The new object takes the place of the last one.
    slip ReusesLocation = "New_S.reuses-location";
    /// The operands change places.
    slip SwapsOperands = "Op_S.swaps-operands";
    /// No parameter is written back.
    slip NoWriteBack = "Call_B.no-write-back";
    /// The result is the value of the first expression.
    slip FirstValue = "Seq_B.first-value";
}
