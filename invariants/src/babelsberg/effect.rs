//! That a statement does what it says. The report's theorems would also hold of a solver that did
//! nothing, so without this a rule could forget a constraint unseen.

use smallvec::SmallVec;
use soundstep_calculi::babelsberg::solver::Cost;
use soundstep_calculi::babelsberg::syntax::{
    Conjunct, Duration, Expr, Form, Identity, LValue, Label, Priority,
};
use soundstep_calculi::babelsberg::{Evaluator, Location, Named, Phase, Solved};
use soundstep_harness::Violation;

use super::properties::{Costed, Effect};
use super::{Checker, Step, Verdict};

impl Checker<'_> {
    pub(super) fn effect(self, step: &Step<'_, '_>) -> Verdict {
        self.rules.tested(&Effect);
        let (before, after) = (&step.before.memory, &step.after.memory);
        let changed = || self.suspects(after).find(|&it| before.get(it) != after.get(it));
        let (mut constraints, mut identity): (&[Conjunct], _) = (&[], None);
        match &step.statement.form {
            Form::Assign(target, expr) => {
                let value = Evaluator::new(before).value(expr).ok();
                expect(value.is_some() && after.read(target) == value.as_ref(), || {
                    format!("{} does not have the value that was assigned", Named(self.names, target))
                })?;
            }
            Form::New(target, fields) => self.created(step, target, fields)?,
            Form::Constrain(duration, constraint) => {
                self.required_hold(step, constraint)?;
                match (duration, Identity::declared_by(constraint)) {
                    (Duration::Once, _) => {}
                    (Duration::Always, None) => constraints = constraint,
                    (Duration::Always, declared) => identity = declared,
                }
            }
            Form::Skip | Form::Block(_) | Form::If(..) | Form::While(..) => {
                expect(changed().is_none(), || "a statement with no solve changed a location".to_owned())?;
            }
        }
        let stores = gained(&step.after.stores.constraints, step.before.constraints, constraints)
            && gained(&step.after.stores.identities, step.before.identities, identity);
        expect(stores, || "C and I did not gain just what the statement declared".to_owned())?;
        self.required_hold(step, step.doubted.constraints.iter().copied())
    }

    /// The solver weighs a translation of the source. Counting again from the source shows a soft
    /// conjunct or a stay that was lost on the way, or given another priority.
    pub(super) fn cost(self, step: &Step<'_, '_>, solves: &[Solved]) -> Verdict {
        let Some(solved) = solves.last().filter(|solved| solved.phase == Phase::Values) else {
            return Ok(());
        };
        self.rules.tested(&Costed);
        let after = &step.after.memory;
        let mut moved: SmallVec<[_; 8]> =
            self.suspects(after).filter(|&it| solved.before.get(it) != after.get(it)).collect();
        moved.sort_unstable();
        moved.dedup();
        let once = match &step.statement.form {
            Form::Constrain(Duration::Once, constraint) => &constraint[..],
            _ => &[],
        };
        let given_up = once
            .iter()
            .filter(|it| it.priority != Priority::Required && !Evaluator::new(after).satisfies(&it.expr));
        let priorities = given_up.map(|it| it.priority).chain(moved.iter().map(|_| Priority::Weak));
        let counted = priorities.fold(step.watch.given_up(), |sum, priority| sum + Cost::of(priority));
        if counted == solved.cost {
            return Ok(());
        }
        let detail = format!("the solve claims the cost {}, but the source gives {counted}", solved.cost);
        Err(Violation::new(&Costed, detail))
    }

    fn required_hold<'c>(
        self,
        step: &Step<'_, '_>,
        conjuncts: impl IntoIterator<Item = &'c Conjunct>,
    ) -> Verdict {
        let evaluator = Evaluator::new(&step.after.memory);
        let mut required = conjuncts.into_iter().filter(|conjunct| conjunct.priority == Priority::Required);
        required.try_for_each(|conjunct| {
            expect(evaluator.satisfies(&conjunct.expr), || {
                format!("`{}` does not hold", Named(self.names, conjunct))
            })
        })
    }

    /// The target is a new object with the fields as written. If it was a bound l-value, phase two
    /// may since have changed the primitive ones.
    fn created(self, step: &Step<'_, '_>, target: &LValue, fields: &[(Label, Expr)]) -> Verdict {
        let (before, after) = (&step.before.memory, &step.after.memory);
        let solved = before.read(target).is_some();
        let object = after.read(target).and_then(|value| value.reference()).filter(|&it| !before.holds(it));
        let as_written = |object| {
            after.fields(object).count() == fields.len()
                && fields.iter().all(|(label, expr)| {
                    let (held, written) =
                        (after.get(Location::Field(object, *label)), Evaluator::new(before).value(expr));
                    held.zip(written.ok()).is_some_and(|(held, written)| {
                        *held == written || (solved && held.reference().or(written.reference()).is_none())
                    })
                })
        };
        expect(object.is_some_and(as_written), || {
            format!("{} is not a new object with the fields as written", Named(self.names, target))
        })
    }
}

/// Whether a store that had `length` entries has gained just these.
fn gained<'a, T: 'a>(store: &[&T], length: usize, these: impl IntoIterator<Item = &'a T>) -> bool {
    let these = these.into_iter().map(std::ptr::from_ref);
    store.get(length..).is_some_and(|new| new.iter().map(|&it| std::ptr::from_ref(it)).eq(these))
}

fn expect(holds: bool, detail: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err(Violation::new(&Effect, detail())) }
}
