//! The range that some linear comparisons leave to each unknown.
//!
//! One kept stay on a chain `x₀ < x₁ < …` rules out all the others. Conflicts show that a pair at a
//! time, and ranges show it at once.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::linear::{Comparison, Form, Relation};
use super::simplex::Delta;
use super::{Budget, Halt, require};
use crate::babelsberg::Number;

/// How often each row may be used, on average. Ranges could go on narrowing for ever.
const SWEEPS: usize = 4;

/// A form that is at most zero, or below zero if it is strict.
struct Row {
    form: Form,
    strict: bool,
}

impl Row {
    fn of(form: &Form, relation: Relation) -> impl Iterator<Item = Self> + use<> {
        let own = (relation != Relation::NonZero).then(|| form.clone());
        let opposite = (relation == Relation::Zero).then(|| form.times(&Number::integer(-1)));
        own.into_iter().chain(opposite).map(move |form| Self { form, strict: relation == Relation::Negative })
    }
}

/// The least and the greatest value of each unknown, where it has one. No solution lies outside them.
#[derive(Default)]
pub struct Intervals(FxHashMap<usize, [Option<Delta>; 2]>);

impl Intervals {
    /// The ranges under `comparisons`. It is refuted only if they have no solution.
    pub fn under(comparisons: &[&Comparison], budget: &mut Budget) -> Result<Self, Halt> {
        let derived = eliminate(comparisons, budget)?;
        let given = comparisons.iter().flat_map(|it| Row::of(&it.form, it.relation));
        let rows: Vec<Row> = given.chain(derived.iter().flat_map(|it| Row::of(it, Relation::Zero))).collect();
        let mut readers = FxHashMap::<usize, Vec<usize>>::default();
        for (index, row) in rows.iter().enumerate() {
            row.form.terms.iter().for_each(|(unknown, _)| readers.entry(*unknown).or_default().push(index));
        }
        let (mut intervals, mut waits) = (Self::default(), vec![true; rows.len()]);
        let mut queue: VecDeque<usize> = (0..rows.len()).collect();
        for _ in 0..SWEEPS * rows.len() {
            let Some(index) = queue.pop_front() else { break };
            waits[index] = false;
            for unknown in intervals.narrow(&rows[index], budget)? {
                queue
                    .extend(readers[&unknown].iter().filter(|&&it| !std::mem::replace(&mut waits[it], true)));
            }
        }
        Ok(intervals)
    }

    /// Whether `comparison` is false throughout the ranges.
    pub fn exclude(&self, comparison: &Comparison) -> bool {
        Row::of(&comparison.form, comparison.relation).any(|row| {
            let (least, unbounded) = self.least(&row);
            unbounded == 0 && least.is_positive()
        })
    }

    /// The least value of one term.
    fn least_of(&self, (unknown, factor): &(usize, Number)) -> Option<Delta> {
        Some(self.0.get(unknown)?[usize::from(factor.sign().is_lt())].as_ref()?.times(factor))
    }

    /// The least value of a row without the terms that have none, and how many those are.
    fn least(&self, Row { form, strict }: &Row) -> (Delta, usize) {
        let start = (Delta::near(form.constant.clone(), i64::from(*strict)), 0);
        form.terms.iter().fold(start, |(sum, unbounded), term| match self.least_of(term) {
            Some(least) => (sum.plus(&Number::ONE, &least), unbounded),
            None => (sum, unbounded + 1),
        })
    }

    /// Narrows each unknown to what the others in `row` leave it, and gives those that changed.
    fn narrow(&mut self, row: &Row, budget: &mut Budget) -> Result<Vec<usize>, Halt> {
        let ((least, unbounded), mut changed) = (self.least(row), Vec::new());
        budget.spend(row.form.weight() + row.form.terms.len() * least.weight())?;
        require(unbounded > 0 || !least.is_positive())?;
        for term @ (unknown, factor) in row.form.terms.iter().filter(|_| unbounded < 2) {
            let others = match self.least_of(term) {
                Some(_) if unbounded > 0 => continue,
                Some(own) => least.minus(&own),
                None => least.clone(),
            };
            let Some(inverse) = Number::integer(-1).over(factor) else { continue };
            let (edge, is_upper) = (others.times(&inverse), factor.sign().is_gt());
            let known = &mut self.0.entry(*unknown).or_default()[usize::from(is_upper)];
            if known.as_ref().is_none_or(|known| if is_upper { edge < *known } else { edge > *known }) {
                *known = Some(edge);
                changed.push(*unknown);
            }
        }
        Ok(changed)
    }
}

/// What Gaussian elimination adds to the equations. If they have one solution, ranges then find it.
fn eliminate(comparisons: &[&Comparison], budget: &mut Budget) -> Result<Vec<Form>, Halt> {
    let mut equations: Vec<_> = comparisons.iter().filter(|it| it.relation == Relation::Zero).collect();
    equations.sort_by_key(|it| it.form.terms.len());
    let (mut by_last, mut derived) = (FxHashMap::<usize, Form>::default(), Vec::new());
    for equation in equations {
        let (mut form, mut is_new) = (equation.form.clone(), false);
        while let Some((last, factor)) = form.terms.last()
            && let Some(other) = by_last.get(last)
            && let Some(ratio) = other.terms.last().and_then(|(_, own)| (-factor).over(own))
        {
            (form, is_new) = (form.plus(&ratio, other), true);
            budget.spend(other.weight() * (1 + ratio.bits() / 64))?;
        }
        let Some(&(last, _)) = form.terms.last() else {
            require(form.constant.is_zero())?;
            continue;
        };
        derived.extend(is_new.then(|| form.clone()));
        by_last.insert(last, form);
    }
    Ok(derived)
}
