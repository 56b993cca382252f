//! Lemmas 1 to 3, 5, 6 and 13, on the l-values and conjuncts of the statement at hand.

use soundstep_calculi::babelsberg::syntax::{Conjunct, Expr, Form, LValue, Priority};
use soundstep_calculi::babelsberg::{Evaluator, Memory, Named, Solved, Type, Typing, solver_value};
use soundstep_harness::{Property, Violation};

use super::properties::*;
use super::{Checker, Verdict};

/// The expressions of a statement, with its target as one.
pub(super) fn expressions(form: &Form) -> Vec<Expr> {
    match form {
        Form::Skip | Form::Block(_) => Vec::new(),
        Form::Assign(target, expr) => vec![Expr::Read(target.clone()), expr.clone()],
        Form::New(target, fields) => {
            fields.iter().map(|(_, expr)| expr.clone()).chain([Expr::Read(target.clone())]).collect()
        }
        Form::Constrain(_, constraint) => constraint.iter().map(|conjunct| conjunct.expr.clone()).collect(),
        Form::If(condition, _) | Form::While(condition, _) => vec![condition.clone()],
    }
}

/// The l-values in these expressions, and their prefixes.
pub(super) fn lvalues(expressions: &[Expr]) -> Vec<LValue> {
    let mut found = Vec::new();
    for expr in expressions {
        expr.each_lvalue(&mut |whole| {
            let prefix = |length| LValue { labels: whole.labels[..length].into(), ..*whole };
            found.extend((0..=whole.labels.len()).map(prefix));
        });
    }
    found
}

impl Checker<'_> {
    /// Tests one instance of a lemma about an l-value.
    pub(super) fn instance(
        self,
        lemma: &'static Property,
        lvalue: &LValue,
        holds: bool,
        but: &str,
    ) -> Verdict {
        self.rules.tested(lemma);
        if holds {
            Ok(())
        } else {
            Err(Violation::new(lemma, format!("{} {but}", Named(self.names, lvalue))))
        }
    }

    /// Lemma 1: if E;H ⊢ L : T before `once`, then E′;H′ ⊢ L : T.
    pub(super) fn lemma_1(self, solved: &Solved, lvalues: &[LValue]) -> Verdict {
        for (after, lvalue) in
            solved.optima.iter().flat_map(|after| lvalues.iter().map(move |it| (after, it)))
        {
            let [before_type, after_type] =
                [&solved.before, after].map(|it| self.typing(it).lvalue(lvalue).ok());
            let Some(before_type) = before_type else { continue };
            let same =
                after_type.is_some_and(|it| Type::all_equal(&solved.before, after, [(before_type, it)]));
            self.instance(&Lemma1, lvalue, same, "has another type in an optimal solution")?;
        }
        Ok(())
    }

    /// Lemma 2: the same for every solve with required stays, of which phase two is one.
    pub(super) fn lemma_2(self, solved: &Solved) -> Verdict {
        solved.optima.iter().try_for_each(|after| match self.retyped(&solved.before, &solved.before, after) {
            Some(variable) => {
                self.instance(&Lemma2, &variable.into(), false, "has another type in an optimal solution")
            }
            None => {
                self.rules.tested(&Lemma2);
                Ok(())
            }
        })
    }

    /// Lemma 3: an l-value that has a type has a value of that type.
    pub(super) fn lemma_3(self, typing: Typing<'_>, evaluator: Evaluator<'_>, lvalue: &LValue) -> Verdict {
        match typing.lvalue(lvalue) {
            Ok(_) => self.instance(
                &Lemma3,
                lvalue,
                agree(typing, evaluator, lvalue),
                "has a type, but no value of it",
            ),
            Err(_) => Ok(()),
        }
    }

    /// Lemma 5: an l-value that has a value has the type of that value.
    pub(super) fn lemma_5(self, typing: Typing<'_>, evaluator: Evaluator<'_>, lvalue: &LValue) -> Verdict {
        match evaluator.lvalue(lvalue) {
            Ok(_) => self.instance(
                &Lemma5,
                lvalue,
                agree(typing, evaluator, lvalue),
                "has a value, but not its type",
            ),
            Err(_) => Ok(()),
        }
    }

    /// Lemma 6: a reference that an l-value gives is in the domain of H.
    pub(super) fn lemma_6(self, memory: &Memory, lvalue: &LValue) -> Verdict {
        match Evaluator::new(memory).lvalue(lvalue).map(|value| value.reference()) {
            Ok(Some(object)) => {
                self.instance(&Lemma6, lvalue, memory.holds(object), "is a reference to no object")
            }
            _ => Ok(()),
        }
    }

    /// Lemma 13: an expression has one value. Each judgment here is a function, so this compares the
    /// two that evaluate: the rules for ⇓, and the solver's reading of the translation.
    pub(super) fn lemma_13(self, evaluator: Evaluator<'_>, memory: &Memory, expr: &Expr) -> Verdict {
        let Ok(value) = evaluator.value(expr) else { return Ok(()) };
        self.rules.tested(&Lemma13);
        let conjunct = Conjunct { priority: Priority::Required, expr: expr.clone() };
        if solver_value(self.rules, memory, &conjunct).as_ref() == Some(&value) {
            return Ok(());
        }
        let detail =
            format!("`{}` is {:.60}, but not to the solver", Named(self.names, expr), value.to_string());
        Err(Violation::new(&Lemma13, detail))
    }
}

/// Whether the l-value has a value, and one type with it.
fn agree(typing: Typing<'_>, evaluator: Evaluator<'_>, lvalue: &LValue) -> bool {
    let of_value = evaluator.lvalue(lvalue).and_then(|value| typing.value(value, lvalue.span));
    let types = typing.lvalue(lvalue).ok().zip(of_value.ok());
    types.is_some_and(|pair| Type::all_equal(typing.memory, typing.memory, [pair]))
}

#[cfg(test)]
mod tests {
    use soundstep_calculi::babelsberg::syntax::Variable;
    use soundstep_calculi::babelsberg::{Babelsberg, Location, Reference, Value};
    use soundstep_harness::rules::RuleSet;
    use soundstep_harness::text::{Names, Symbol};
    use soundstep_harness::{Calculus, Catalogue, Checks, Rules, Theory};

    use super::*;

    /// No listed slip sets typing against evaluation, so here each is given a memory of its own.
    #[test]
    fn judgments_that_disagree_break_the_lemmas_that_join_them() {
        let mut catalogue = Catalogue::default();
        Babelsberg.declare(&mut catalogue);
        crate::babelsberg::Theorems.declare(&mut catalogue);
        let (rules, names) = (Rules::new(&catalogue, &RuleSet::default()), Names::from_iter(["x"]));
        let checker = Checker { rules: &rules, names: &names, checks: Checks::Full };
        let x = LValue::from(Variable(Symbol(0)));
        let [empty, one, two, dangling] =
            [None, Some(Value::integer(1)), Some(Value::integer(2)), Some(Value::Reference(Reference(0)))]
                .map(|value| {
                    let mut memory = Memory::default();
                    value
                        .into_iter()
                        .for_each(|value| memory.set(Location::Variable(x.root), value).unwrap());
                    memory
                });
        let broken = |typed: &Memory, evaluated: &Memory| {
            let (typing, evaluator) = (checker.typing(typed), Evaluator::new(evaluated));
            let verdicts = [
                checker.lemma_3(typing, evaluator, &x),
                checker.lemma_5(typing, evaluator, &x),
                checker.lemma_6(evaluated, &x),
                checker.lemma_13(evaluator, typed, &Expr::Read(x.clone())),
            ];
            verdicts.into_iter().filter_map(Result::err).map(|it| it.property).collect::<Vec<_>>()
        };
        assert!(broken(&one, &one).is_empty());
        assert_eq!(broken(&one, &empty), [&Lemma3]);
        assert_eq!(broken(&empty, &one), [&Lemma5, &Lemma13]);
        assert_eq!(broken(&dangling, &dangling), [&Lemma5, &Lemma6]);
        assert_eq!(broken(&one, &two), [&Lemma13]);
    }
}
