//! Decides linear comparisons over the rationals, strict ones included.
//!
//! This is the general simplex of Dutertre and de Moura (CAV 2006): each comparison bounds one
//! variable, and a strict bound is moved by an infinitesimal δ.

use super::linear::{Comparison, Form, Relation};
use super::{Budget, Halt, require};
use crate::babelsberg::Number;

/// A value for each unknown in the comparisons that satisfies them all. The search begins at `start`.
pub fn solve(
    comparisons: &[&Comparison],
    start: impl Fn(usize) -> Number,
    budget: &mut Budget,
) -> Result<Vec<(usize, Number)>, Halt> {
    if comparisons.is_empty() {
        return Ok(Vec::new());
    }
    let mut unknowns: Vec<_> = comparisons.iter().flat_map(|it| &it.form.terms).map(|term| term.0).collect();
    unknowns.sort_unstable();
    unknowns.dedup();
    let variables = unknowns.iter().map(|&unknown| Variable::free(Delta::exactly(start(unknown))));
    let mut tableau = Tableau { variables: variables.collect(), rows: Vec::new() };
    let mut excluded = Vec::new();
    for Comparison { form, relation } in comparisons {
        let local =
            |(unknown, factor): &(_, Number)| (unknowns.partition_point(|it| it < unknown), factor.clone());
        let (variable, factor) = tableau.name(form.terms.iter().map(local).collect());
        let edge = (-&form.constant).over(&factor).ok_or(Halt::Refuted)?;
        let upper = factor.sign().is_gt();
        match relation {
            Relation::Zero => {
                [true, false].into_iter().try_for_each(|it| tableau.bound(variable, it, &edge, false))?
            }
            Relation::Negative => tableau.bound(variable, upper, &edge, true)?,
            Relation::NonPositive => tableau.bound(variable, upper, &edge, false)?,
            Relation::NonZero => excluded.push((variable, edge)),
        }
    }
    tableau.repair(budget)?;
    loop {
        let mut point = tableau.point();
        budget.spend(point.len() + excluded.len())?;
        let Some((variable, edge)) = excluded.iter().find(|(variable, edge)| point[*variable] == *edge)
        else {
            point.truncate(unknowns.len());
            return Ok(unknowns.into_iter().zip(point).collect());
        };
        // Cutting a convex set by an open half-space keeps its dimension, so either side that is
        // not empty will do for the rest, and there is no need to come back.
        let side = |upper, budget: &mut Budget| {
            let mut side = tableau.clone();
            side.bound(*variable, upper, edge, true)?;
            side.repair(budget).map(|()| side)
        };
        tableau = match side(false, budget) {
            Err(Halt::Refuted) => side(true, budget)?,
            above => above?,
        };
    }
}

/// a + bδ, for a positive δ that is small enough.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Delta(Number, Number);

impl Delta {
    fn exactly(number: Number) -> Self {
        Self(number, Number::ZERO)
    }

    /// `self + factor * other`
    fn plus(&self, factor: &Number, other: &Self) -> Self {
        Self(&self.0 + &(factor * &other.0), &self.1 + &(factor * &other.1))
    }
}

#[derive(Debug, Clone)]
struct Variable {
    value: Delta,
    lower: Option<Delta>,
    upper: Option<Delta>,
}

impl Variable {
    fn free(value: Delta) -> Self {
        Self { value, lower: None, upper: None }
    }

    /// The bound that its value is beyond.
    fn broken(&self) -> Option<&Delta> {
        let lower = self.lower.as_ref().filter(|lower| self.value < **lower);
        lower.or(self.upper.as_ref().filter(|upper| self.value > **upper))
    }

    fn can_move(&self, up: bool) -> bool {
        (if up { &self.upper } else { &self.lower }).as_ref() != Some(&self.value)
    }
}

#[derive(Debug, Clone)]
struct Tableau {
    variables: Vec<Variable>,
    /// Each basic variable, as a form over those that are not.
    rows: Vec<(usize, Form)>,
}

impl Tableau {
    /// A variable and a factor whose product is this sum. It must be called before any pivot.
    fn name(&mut self, terms: smallvec::SmallVec<[(usize, Number); 2]>) -> (usize, Number) {
        if let [only] = &terms[..] {
            return only.clone();
        }
        self.rows.push((self.variables.len(), Form { terms, constant: Number::ZERO }));
        self.variables.push(Variable::free(Delta::exactly(Number::ZERO)));
        (self.variables.len() - 1, Number::ONE)
    }

    fn bound(&mut self, variable: usize, is_upper: bool, edge: &Number, strict: bool) -> Result<(), Halt> {
        let Variable { lower, upper, .. } = &mut self.variables[variable];
        let inward = i64::from(strict) * if is_upper { -1 } else { 1 };
        let bound = Delta(edge.clone(), Number::integer(inward));
        if is_upper {
            *upper = upper.take().into_iter().chain([bound]).min();
        } else {
            *lower = lower.take().max(Some(bound));
        }
        require(lower.as_ref().zip(upper.as_ref()).is_none_or(|(lower, upper)| lower <= upper))
    }

    /// Moves the values until each is within its bounds. Bland's rule, least variable first, ensures an end.
    fn repair(&mut self, budget: &mut Budget) -> Result<(), Halt> {
        for variable in &mut self.variables {
            if let Some(bound) = variable.broken() {
                variable.value = bound.clone();
            }
        }
        for (basic, form) in &self.rows {
            budget.spend(form.weight())?;
            let add =
                |sum: Delta, (other, factor): &(usize, _)| sum.plus(factor, &self.variables[*other].value);
            self.variables[*basic].value = form.terms.iter().fold(Delta::exactly(Number::ZERO), add);
        }
        loop {
            budget.spend(self.rows.len())?;
            let rows = self.rows.iter().enumerate();
            let broken =
                rows.filter_map(|(row, (basic, _))| Some((*basic, row, self.variables[*basic].broken()?)));
            let Some((basic, row, bound)) = broken.min_by_key(|(basic, ..)| *basic) else { return Ok(()) };
            let (bound, value) = (bound.clone(), &self.variables[basic].value);
            let helps = |(other, factor): &&(usize, Number)| {
                self.variables[*other].can_move((bound > *value) == factor.sign().is_gt())
            };
            let entering = self.rows[row].1.terms.iter().find(helps).ok_or(Halt::Refuted)?.0;
            self.pivot(row, entering, bound, budget)?;
        }
    }

    /// Puts the row's basic variable at `target`, and makes `entering` basic in its place.
    fn pivot(&mut self, row: usize, entering: usize, target: Delta, budget: &mut Budget) -> Result<(), Halt> {
        let (leaving, mut form) = self.rows.swap_remove(row);
        let inverse =
            form.take(entering).and_then(|factor| Number::ONE.over(&factor)).ok_or(Halt::Refuted)?;
        let solved = Form::unknown(leaving).plus(&Number::integer(-1), &form).times(&inverse);
        let gap = target.plus(&Number::integer(-1), &self.variables[leaving].value);
        self.variables[leaving].value = target;
        self.variables[entering].value = self.variables[entering].value.plus(&inverse, &gap);
        for (basic, form) in &mut self.rows {
            if let Some(factor) = form.take(entering) {
                self.variables[*basic].value = self.variables[*basic].value.plus(&(&factor * &inverse), &gap);
                *form = std::mem::replace(form, Form::constant(Number::ZERO)).plus(&factor, &solved);
                budget.spend(form.weight())?;
            }
        }
        self.rows.push((entering, solved));
        Ok(())
    }

    /// The values, with the largest δ up to 1 that keeps every bound.
    fn point(&self) -> Vec<Number> {
        let mut delta = Number::ONE;
        for Variable { value, lower, upper } in &self.variables {
            let ordered = lower.iter().map(|lower| (lower, value)).chain(upper.iter().map(|it| (value, it)));
            for (low, high) in ordered.filter(|(low, high)| low.1 > high.1) {
                delta = (&high.0 - &low.0).over(&(&low.1 - &high.1)).into_iter().fold(delta, Number::min);
            }
        }
        self.variables.iter().map(|Variable { value, .. }| &value.0 + &(&value.1 * &delta)).collect()
    }
}
