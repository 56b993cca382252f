//! Decides linear comparisons over the rationals, strict ones included.
//!
//! This is the general simplex of Dutertre and de Moura (CAV 2006): each comparison bounds one
//! variable, and a strict bound is moved by an infinitesimal δ.

use smallvec::{SmallVec, smallvec};

use super::linear::{Comparison, Form, Relation};
use super::{Budget, Halt, require};
use crate::babelsberg::Number;
use crate::babelsberg::solver::Undecided;

/// A value for each unknown in the comparisons that satisfies them all. The search begins at `start`.
pub fn solve(
    comparisons: &[&Comparison],
    start: impl Fn(usize) -> Number,
    budget: &mut Budget,
) -> Result<Vec<(usize, Number)>, Halt> {
    if comparisons.is_empty() {
        return Ok(Vec::new());
    }
    let (excluded, convex): (Vec<&Comparison>, Vec<_>) =
        comparisons.iter().partition(|it| it.relation == Relation::NonZero);
    let mut tableau = Tableau::over(comparisons.iter().copied(), start);
    let mut is_loose = vec![true; tableau.unknowns.len()];
    for comparison in convex {
        comparison.form.terms.iter().for_each(|(unknown, _)| is_loose[tableau.variable(*unknown)] = false);
        require(tableau.bounds(comparison).iter().all(|bound| tableau.bind(bound).is_none()))?;
    }
    // An unknown that only `!=` mentions can step round the few values that it must avoid, with no pivot.
    let (mut avoided, mut edges) = (vec![Vec::new(); is_loose.len()], Vec::new());
    for Comparison { form, .. } in excluded {
        match form.terms.iter().map(|(unknown, _)| tableau.variable(*unknown)).find(|&it| is_loose[it]) {
            Some(loose) => avoided[loose].push(form),
            None => edges.extend(tableau.edge(form).map(|(variable, edge, _)| (variable, edge))),
        }
    }
    require(tableau.repair(budget)?.is_none())?;
    let mut solution = tableau.avoiding(&edges, budget)?.solution();
    for (loose, forms) in avoided.iter().enumerate().rev().filter(|(_, forms)| !forms.is_empty()) {
        budget.spend(forms.iter().map(|form| form.weight()).sum())?;
        let mut roots: Vec<_> =
            forms.iter().filter_map(|form| form.root(solution[loose].0, &solution)).collect();
        roots.sort_unstable();
        while roots.binary_search(&solution[loose].1).is_ok() {
            solution[loose].1 = &solution[loose].1 + &Number::ONE;
        }
    }
    Ok(solution)
}

/// a + bδ, for a positive δ that is small enough.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Delta(Number, Number);

impl Delta {
    pub fn exactly(number: Number) -> Self {
        Self(number, Number::ZERO)
    }

    /// `number`, moved by so many δ.
    pub fn near(number: Number, steps: i64) -> Self {
        Self(number, Number::integer(steps))
    }

    /// About what it costs to compute with it.
    pub fn weight(&self) -> usize {
        1 + ((self.0.bits() + self.1.bits()) / 64).pow(2)
    }

    /// `self + factor * other`
    pub fn plus(&self, factor: &Number, other: &Self) -> Self {
        let part = |own: &Number, other: &Number| {
            if other.is_zero() { own.clone() } else { own + &(factor * other) }
        };
        Self(part(&self.0, &other.0), part(&self.1, &other.1))
    }

    pub fn minus(&self, other: &Self) -> Self {
        Self(&self.0 - &other.0, &self.1 - &other.1)
    }

    pub fn times(&self, factor: &Number) -> Self {
        Self(factor * &self.0, factor * &self.1)
    }

    pub fn is_positive(&self) -> bool {
        self.0.sign().then(self.1.sign()).is_gt()
    }
}

/// That a variable of a tableau is at most, or at least, an edge.
#[derive(Debug, Clone)]
pub struct Bound {
    pub variable: usize,
    pub is_upper: bool,
    edge: Delta,
}

impl Bound {
    fn new(variable: usize, is_upper: bool, edge: &Number, strict: bool) -> Self {
        let inward = i64::from(strict) * if is_upper { -1 } else { 1 };
        Self { variable, is_upper, edge: Delta::near(edge.clone(), inward) }
    }

    /// How much further it lets the variable go than `other`, which faces the same way.
    pub fn slack_beyond(&self, other: &Self) -> Delta {
        if self.is_upper { self.edge.minus(&other.edge) } else { other.edge.minus(&self.edge) }
    }
}

/// Bounds that cannot all hold: the amounts by which they are passed, each times its weight, add up to the gap or more.
pub struct Impasse {
    pub bounds: Vec<(Number, Bound)>,
    pub gap: Delta,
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
pub struct Tableau {
    /// The unknowns, in order. They are the first variables.
    unknowns: Vec<usize>,
    variables: Vec<Variable>,
    /// Each basic variable, as a form over those that are not.
    rows: Vec<(usize, Form)>,
}

impl Tableau {
    /// A tableau with no bounds, for the unknowns of these comparisons.
    pub fn over<'c>(
        comparisons: impl Iterator<Item = &'c Comparison>,
        start: impl Fn(usize) -> Number,
    ) -> Self {
        let mut unknowns: Vec<_> = comparisons.flat_map(|it| &it.form.terms).map(|term| term.0).collect();
        unknowns.sort_unstable();
        unknowns.dedup();
        let variables =
            unknowns.iter().map(|&unknown| Variable::free(Delta::exactly(start(unknown)))).collect();
        Self { unknowns, variables, rows: Vec::new() }
    }

    fn variable(&self, unknown: usize) -> usize {
        self.unknowns.partition_point(|&it| it < unknown)
    }

    /// A variable, the value of it at which the form is zero, and whether the form grows with it.
    /// It must be called before any pivot.
    fn edge(&mut self, form: &Form) -> Option<(usize, Number, bool)> {
        let terms: SmallVec<_> =
            form.terms.iter().map(|(it, factor)| (self.variable(*it), factor.clone())).collect();
        if let [(variable, factor)] = &terms[..] {
            return Some((*variable, (-&form.constant).over(factor)?, factor.sign().is_gt()));
        }
        self.rows.push((self.variables.len(), Form { terms, constant: Number::ZERO }));
        self.variables.push(Variable::free(Delta::exactly(Number::ZERO)));
        Some((self.variables.len() - 1, -&form.constant, true))
    }

    /// The bounds that a comparison implies. It must be called before any pivot.
    pub fn bounds(&mut self, Comparison { form, relation }: &Comparison) -> SmallVec<[Bound; 2]> {
        let Some((variable, edge, grows)) = self.edge(form) else { return SmallVec::new() };
        match relation {
            Relation::Zero => {
                [true, false].map(|is_upper| Bound::new(variable, is_upper, &edge, false)).into()
            }
            Relation::Negative => smallvec![Bound::new(variable, grows, &edge, true)],
            Relation::NonPositive => smallvec![Bound::new(variable, grows, &edge, false)],
            Relation::NonZero => SmallVec::new(),
        }
    }

    /// Adds a bound, and says so if that leaves its variable no value.
    pub fn bind(&mut self, Bound { variable, is_upper, edge }: &Bound) -> Option<Impasse> {
        let Variable { lower, upper, .. } = &mut self.variables[*variable];
        if *is_upper {
            *upper = upper.take().into_iter().chain([edge.clone()]).min();
        } else {
            *lower = lower.take().max(Some(edge.clone()));
        }
        let (lower, upper) = lower.as_ref().zip(upper.as_ref()).filter(|(lower, upper)| lower > upper)?;
        let bound = |is_upper, edge: &Delta| {
            (Number::ONE, Bound { variable: *variable, is_upper, edge: edge.clone() })
        };
        Some(Impasse { bounds: vec![bound(false, lower), bound(true, upper)], gap: lower.minus(upper) })
    }

    /// Takes every bound away.
    pub fn unbind(&mut self) {
        self.variables.iter_mut().for_each(|variable| (variable.lower, variable.upper) = (None, None));
    }

    /// The tableau, which is repaired, with bounds that keep each variable off its edge.
    fn avoiding(mut self, edges: &[(usize, Number)], budget: &mut Budget) -> Result<Self, Halt> {
        while !edges.is_empty() {
            let point = self.point();
            budget.spend(point.len() + edges.len())?;
            let Some((variable, edge)) = edges.iter().find(|(variable, edge)| point[*variable] == *edge)
            else {
                break;
            };
            // Cutting a convex set by an open half-space keeps its dimension, so either side that is
            // not empty will do for the rest, and there is no need to come back.
            let before = self.variables[*variable].clone();
            let mut fits = |is_upper| {
                let Variable { lower, upper, .. } = &mut self.variables[*variable];
                (*lower, *upper) = (before.lower.clone(), before.upper.clone());
                let bound = Bound::new(*variable, is_upper, edge, true);
                Ok::<_, Undecided>(self.bind(&bound).is_none() && self.repair(budget)?.is_none())
            };
            require(fits(false)? || fits(true)?)?;
        }
        Ok(self)
    }

    /// Moves the values until each is within its bounds, or else says why they cannot be. Bland's
    /// rule, least variable first, ensures an end.
    pub fn repair(&mut self, budget: &mut Budget) -> Result<Option<Impasse>, Undecided> {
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
            let Some((basic, row, bound)) = broken.min_by_key(|(basic, ..)| *basic) else { return Ok(None) };
            let (bound, value) = (bound.clone(), &self.variables[basic].value);
            let helps = |(other, factor): &&(usize, Number)| {
                self.variables[*other].can_move((bound > *value) == factor.sign().is_gt())
            };
            match self.rows[row].1.terms.iter().find(helps) {
                Some(&(entering, _)) => self.pivot(row, entering, bound, budget)?,
                None => return Ok(Some(self.impasse(row, bound))),
            }
        }
    }

    /// The row's basic variable is beyond `edge`, and every other in it is at the bound that helps most.
    fn impasse(&self, row: usize, edge: Delta) -> Impasse {
        let (basic, form) = &self.rows[row];
        let value = &self.variables[*basic].value;
        let too_low = edge > *value;
        let gap = if too_low { edge.minus(value) } else { value.minus(&edge) };
        let others = form.terms.iter().map(|(variable, factor)| {
            let (grows, edge) = (factor.sign().is_gt(), self.variables[*variable].value.clone());
            let weight = if grows { factor.clone() } else { -factor };
            (weight, Bound { variable: *variable, is_upper: too_low == grows, edge })
        });
        let own = (Number::ONE, Bound { variable: *basic, is_upper: !too_low, edge });
        Impasse { bounds: others.chain([own]).collect(), gap }
    }

    /// Puts the row's basic variable at `target`, and makes `entering` basic in its place.
    fn pivot(
        &mut self,
        row: usize,
        entering: usize,
        target: Delta,
        budget: &mut Budget,
    ) -> Result<(), Undecided> {
        let (leaving, mut form) = self.rows.swap_remove(row);
        let inverse =
            form.take(entering).and_then(|factor| Number::ONE.over(&factor)).ok_or(Undecided::WrongModel)?;
        let solved = Form::unknown(leaving).plus(&Number::integer(-1), &form).times(&inverse);
        let gap = target.minus(&self.variables[leaving].value);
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

    /// Each unknown with its value, in order.
    pub fn solution(&self) -> Vec<(usize, Number)> {
        self.unknowns.iter().copied().zip(self.point()).collect()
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
