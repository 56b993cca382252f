//! The linear conjuncts of a part, in one tableau that lasts for the whole search.
//!
//! A conflict among them is a conflict of the part. The row at which the simplex gives up names its
//! members, and says how far each could help.

use super::domain::{Domain, Domains};
use super::intervals::Intervals;
use super::knapsack::{Conflict, Fate, Member};
use super::linear::{Comparison, Form, Relation};
use super::optimise::{Part, Soft, Wish};
use super::propagate::{Goal, Need};
use super::simplex::{Bound, Impasse, Tableau};
use super::{Budget, Halt};
use crate::babelsberg::solver::{Slot, Undecided};
use crate::babelsberg::{Number, Value};

pub struct Relaxation {
    /// Each comparison, with the soft conjunct that asks for it if it is not required.
    all: Vec<(Option<usize>, Comparison)>,
    tableau: Tableau,
    /// For each variable of the tableau, its bounds, each with the soft conjunct that asks for it if it is not required.
    bounds: Vec<Vec<(Option<usize>, Bound)>>,
}

impl Relaxation {
    pub fn of(part: &Part, domains: &mut Domains<'_>) -> Result<Self, Halt> {
        let required = domains.supposing(|case| comparisons(case, part.hard.clone()))?;
        let mut all: Vec<_> = required.into_iter().map(|comparison| (None, comparison)).collect();
        for (index, soft) in part.soft.iter().enumerate() {
            let asked = match soft.wish {
                Wish::Stays(slot) => equation(slot, domains.problem.cell(slot).current.as_ref()),
                // One comparison is enough, and keeps the conjunct out of two members of a conflict.
                Wish::Holds(term) => domains
                    .supposing(|case| comparisons(case, vec![Goal::Is(term, true)]))
                    .ok()
                    .and_then(|mut it| it.pop()),
            };
            all.extend(asked.map(|comparison| (Some(index), comparison)));
        }
        let mut tableau = Tableau::over(all.iter().map(|(_, comparison)| comparison), |it| domains.start(it));
        let mut bounds = Vec::new();
        for (soft, comparison) in &all {
            for bound in tableau.bounds(comparison) {
                bounds.resize_with(bounds.len().max(bound.variable + 1), Vec::new);
                bounds[bound.variable].push((*soft, bound));
            }
        }
        Ok(Self { all, tableau, bounds })
    }

    /// Some open conjuncts that cannot hold beside the required and the kept ones. It is refuted only if
    /// those have no solution.
    pub fn ruled_out(&self, fates: &[Fate], budget: &mut Budget) -> Result<Vec<usize>, Halt> {
        let asked = self.all.iter().filter(|(soft, _)| soft.is_none_or(|soft| fates[soft] == Fate::Kept));
        let intervals = Intervals::under(&asked.map(|(_, it)| it).collect::<Vec<_>>(), budget)?;
        budget.spend(self.all.len())?;
        let excluded = |(soft, comparison): &(Option<usize>, Comparison)| {
            soft.filter(|&soft| fates[soft] == Fate::Open && intervals.exclude(comparison))
        };
        Ok(self.all.iter().filter_map(excluded).collect())
    }

    /// A conflict among the required conjuncts and the soft ones that are `kept`, if the linear ones have any.
    pub fn conflict(
        &mut self,
        kept: impl Fn(usize) -> bool,
        softs: &[Soft],
        budget: &mut Budget,
    ) -> Result<Option<Conflict>, Undecided> {
        budget.spend(self.bounds.len() + softs.len())?;
        self.tableau.unbind();
        let mut asked = self.bounds.iter().flatten().filter(|(soft, _)| soft.is_none_or(&kept));
        let impasse = match asked.find_map(|(_, bound)| self.tableau.bind(bound)) {
            None => self.tableau.repair(budget)?,
            crossed => crossed,
        };
        let Some(Impasse { bounds, mut gap }) = impasse else { return Ok(None) };
        let mut members = Vec::new();
        for (weight, bound) in &bounds {
            // A variable at a required bound has passed its soft ones. Counting from the tightest of
            // those makes the conflict bite in the branches that keep them, too.
            let member = self.member(weight, bound).or_else(|| {
                let tightest = self.alike(bound).map(|(_, it)| it).max_by_key(|it| bound.slack_beyond(it))?;
                gap = gap.minus(&tightest.slack_beyond(bound).times(weight));
                self.member(weight, tightest)
            });
            members.extend(member);
        }
        Ok(Some(Conflict::new(members, gap, softs)))
    }

    /// The bounds on the same side of the same variable.
    fn alike(&self, bound: &Bound) -> impl Iterator<Item = &(Option<usize>, Bound)> {
        self.bounds[bound.variable].iter().filter(|(_, other)| other.is_upper == bound.is_upper)
    }

    /// What must be given up to pass a bound, and how much that can do for a row in which it has this weight.
    fn member(&self, weight: &Number, bound: &Bound) -> Option<Member> {
        let alike = || self.alike(bound);
        let tighter = alike().filter(|(_, other)| !other.slack_beyond(bound).is_positive());
        let softs = tighter.map(|&(soft, _)| soft).collect::<Option<_>>()?;
        let room =
            alike().filter(|(soft, _)| soft.is_none()).map(|(_, other)| other.slack_beyond(bound)).min();
        Some(Member { softs, relief: room.map(|room| room.times(weight)) })
    }

    /// A value for each unknown that meets the bounds of the last call that found no conflict.
    pub fn point(&self) -> Vec<(usize, Number)> {
        self.tableau.solution()
    }
}

/// Linear comparisons that follow from the goals, other than `!=`. The caller undoes the narrowings.
fn comparisons(domains: &mut Domains<'_>, goals: Vec<Goal>) -> Result<Vec<Comparison>, Halt> {
    let mark = domains.progress();
    let waiting = domains.propagate(goals)?.into_iter().filter_map(|(_, need)| match need {
        Need::Numbers(comparison) if comparison.relation != Relation::NonZero => Some(comparison),
        _ => None,
    });
    let settled = domains.narrowed_since(mark).filter_map(|slot| match domains.of(slot) {
        Domain::Known(value) => equation(slot, Some(value)),
        Domain::Open(_) => None,
    });
    Ok(waiting.chain(settled).collect())
}

/// That an unknown has this value, if it is a number.
fn equation(slot: Slot, value: Option<&Value>) -> Option<Comparison> {
    let Some(Value::Number(number)) = value else { return None };
    Some(Comparison { form: Form { constant: -number, ..Form::unknown(slot.0) }, relation: Relation::Zero })
}
