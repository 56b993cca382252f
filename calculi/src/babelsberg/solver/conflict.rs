//! Why a problem has no solution: a minimal set of conjuncts that conflict.

use soundstep_harness::Span;

use super::{Origin, Problem, Solver};
use crate::babelsberg::syntax::Priority;

/// Required conjuncts of an unsatisfiable problem that conflict, and would not without any one of
/// them, each with its place in the source. The stays on references are taken as given.
pub fn conflict(solver: &mut dyn Solver, mut problem: Problem) -> Vec<(Span, String)> {
    let mut required = std::mem::take(&mut problem.demands);
    required.retain(|demand| demand.priority == Priority::Required);
    for cell in &mut problem.cells {
        cell.stay = cell.stay.filter(|&stay| stay == Priority::Required);
    }
    let mut undecided = false;
    let mut core = minimal(&required, &mut |demands| {
        problem.demands = demands.to_vec();
        solver.optima(&problem, 1).inspect_err(|_| undecided = true) == Ok(None)
    });
    core.sort_by_key(|demand| demand.span.range().start);
    let verdict = match (core.len(), undecided) {
        (1, _) => "can never hold",
        (_, false) => "is part of the conflict",
        (_, true) => "may be part of the conflict",
    };
    let subject = |origin| match origin {
        Origin::Constraint => "this constraint",
        Origin::Identity => "this identity",
        Origin::Assignment => "the value assigned here",
        Origin::Pin => "the pin on a prefix of this l-value",
    };
    core.iter().map(|demand| (demand.span, format!("{} {verdict}", subject(demand.origin)))).collect()
}

/// A subset of `items` that still `conflicts`, as all of them together must. It is minimal if
/// `conflicts` is monotone. Halving keeps the calls logarithmic in the number of bystanders.
pub(super) fn minimal<T: Copy>(items: &[T], conflicts: &mut impl FnMut(&[T]) -> bool) -> Vec<T> {
    needed(&mut Vec::with_capacity(items.len()), true, items, conflicts)
}

/// Those of `items` that must join `given` to make a conflict.
fn needed<T: Copy>(
    given: &mut Vec<T>,
    untested: bool,
    items: &[T],
    conflicts: &mut impl FnMut(&[T]) -> bool,
) -> Vec<T> {
    if untested && conflicts(given) {
        return Vec::new();
    }
    if items.len() <= 1 {
        return items.to_vec();
    }
    let ((front, back), mark) = (items.split_at(items.len() / 2), given.len());
    given.extend(front);
    let from_back = needed(given, true, back, conflicts);
    given.truncate(mark);
    given.extend(&from_back);
    let mut found = needed(given, !from_back.is_empty(), front, conflicts);
    given.truncate(mark);
    found.extend(from_back);
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bystanders_are_dropped_in_few_calls() {
        let (items, mut calls): (Vec<_>, _) = ((0..1000).collect(), 0);
        let found = minimal(&items, &mut |some| {
            calls += 1;
            [3, 500, 999].iter().all(|culprit| some.contains(culprit))
        });
        assert_eq!(found, [3, 500, 999]);
        assert!(calls < 70, "{calls}");
    }
}
