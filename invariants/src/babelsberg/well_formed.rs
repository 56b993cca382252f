//! The sanity conditions on a configuration, from the start of section 1.3.

use soundstep_calculi::babelsberg::rules::B2;
use soundstep_calculi::babelsberg::syntax::{Conjunct, Expr, Identity};
use soundstep_calculi::babelsberg::{Memory, Named, Type};
use soundstep_harness::{Checks, Span, Violation};

use super::properties::*;
use super::{Checker, Step, Verdict};

impl Checker<'_> {
    pub(super) fn well_formed(self, step: &Step<'_, '_>) -> Verdict {
        let memory = &step.after.memory;
        self.no_dangling(memory)?;
        self.variables_typed(memory)?;
        self.constraints_typed(memory, &step.doubted.constraints)?;
        self.identities_true(memory, &step.doubted.identities)
    }

    /// Any reference in the range of E or H is in the domain of H.
    fn no_dangling(self, memory: &Memory) -> Verdict {
        for location in self.suspects(memory) {
            if let Some(object) = memory.get(location).and_then(|value| value.reference()) {
                self.rules.tested(&WfHeap);
                if !memory.holds(object) {
                    let detail = format!("{}, which is not in the heap", self.held(memory, location));
                    return Err(Violation::new(&WfHeap, detail));
                }
            }
        }
        Ok(())
    }

    /// For each variable x there is some T such that E;H ⊢ x : T.
    fn variables_typed(self, memory: &Memory) -> Verdict {
        self.rules.tested(&WfTypes);
        let typing = self.typing(memory);
        // A variable can lose its type only through a written value that has none.
        let typed =
            |location| memory.get(location).is_none_or(|value| typing.value(value, Span::NONE).is_ok());
        if self.checks != Checks::Full && memory.written().all(typed) {
            return Ok(());
        }
        for (variable, value) in memory.variables() {
            if let Err(rejection) = typing.value(value, Span::NONE) {
                let why = if self.rules.as_printed(&B2) { ": it reaches a cycle" } else { "" };
                let mut violation = Violation::of(&WfTypes, &rejection);
                violation.detail = format!("{} has no type{why}", self.names.text(variable.0));
                return Err(violation);
            }
        }
        Ok(())
    }

    /// E;H ⊢ C.
    fn constraints_typed(self, memory: &Memory, constraints: &[&Conjunct]) -> Verdict {
        for conjunct in constraints {
            self.rules.tested(&WfConstraints);
            if type_of(memory, &conjunct.expr).is_none() {
                let detail = format!("`{}` is in C, and does not type-check", Named(self.names, *conjunct));
                return Err(Violation::new(&WfConstraints, detail));
            }
        }
        Ok(())
    }

    /// E;H ⊢ I ⇓ true.
    fn identities_true(self, memory: &Memory, identities: &[&Identity]) -> Verdict {
        for identity in identities {
            self.rules.tested(&WfIdentities);
            let [left, right] = identity.operands().map(|operand| memory.read(operand));
            if left.is_none() || left != right {
                let show = |value: Option<&_>| value.map_or("no value".to_owned(), ToString::to_string);
                let (identity, left, right) = (Named(self.names, *identity), show(left), show(right));
                let detail = format!("`{identity}` is in I, but its sides are {left:.60} and {right:.60}");
                return Err(Violation::new(&WfIdentities, detail));
            }
        }
        Ok(())
    }
}

/// The type of an expression, where every variable has one. It is worked out from values, as Lemmas
/// 3 and 5 allow, so that a slip in the typing rules cannot vouch for itself.
fn type_of(memory: &Memory, expr: &Expr) -> Option<Type> {
    match expr {
        Expr::Constant(value, _) => Some(Type::of(value)),
        Expr::Read(lvalue) => memory.read(lvalue).map(Type::of),
        Expr::Binary(_, operands, _) => {
            let primitive = |operand| matches!(type_of(memory, operand), Some(Type::Primitive));
            operands.iter().all(primitive).then_some(Type::Primitive)
        }
        Expr::Identity(_) => None,
    }
}
