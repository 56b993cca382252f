//! Theorems 1 and 2, and Lemma 4: what no choice of the solver can do to the shape of the heap.

use soundstep_calculi::babelsberg::syntax::{LValue, Variable};
use soundstep_calculi::babelsberg::{
    Location, Machine, Memory, Phase, Reference, Solved, Solving, Type, Value,
};
use soundstep_harness::{Checks, Stop, Violation};

use super::properties::*;
use super::{Checker, Step, Verdict};

impl Checker<'_> {
    /// Theorem 1: if E;H ⊢ L : T before `once` or `always`, then E′;H′ ⊢ L : T. The type of a
    /// variable holds those of all the l-values that start with it.
    pub(super) fn theorem_1(self, step: &Step<'_, '_>, solves: &[Solved]) -> Verdict {
        self.rules.tested(&Theorem1);
        let before = &step.before.memory;
        for after in [&step.after.memory].into_iter().chain(solves.iter().flat_map(rivals)) {
            if let Some(variable) = self.retyped(before, before, after) {
                let (name, change) = (self.names.text(variable.0), self.difference(before, after));
                let detail = format!("an optimal solution changes the type of {name}{change}");
                return Err(Violation::new(&Theorem1, detail));
            }
        }
        Ok(())
    }

    /// Theorem 2: a variable that has a type before an assignment has one type in all its results.
    pub(super) fn theorem_2(self, step: &Step<'_, '_>, others: &[Memory]) -> Verdict {
        for other in others {
            self.rules.tested(&Theorem2);
            if let Some(variable) = self.retyped(&step.before.memory, &step.after.memory, other) {
                let (name, change) =
                    (self.names.text(variable.0), self.difference(&step.after.memory, other));
                let detail = format!("two results of the assignment give {name} different types{change}");
                return Err(Violation::new(&Theorem2, detail));
            }
        }
        Ok(())
    }

    /// Lemma 4: after a solve with required stays, an l-value still has a value, and the same one
    /// if that was a reference. A solve removes no location, so it is enough that no reference moves.
    pub(super) fn lemma_4(self, solved: &Solved) -> Verdict {
        for after in &solved.optima {
            self.rules.tested(&Lemma4);
            for location in self.suspects(after) {
                let held = solved.before.get(location);
                if held.is_some_and(|held| held.reference().is_some()) && held != after.get(location) {
                    let (old, new) = (self.held(&solved.before, location), self.held(after, location));
                    return Err(Violation::new(&Lemma4, format!("{old}, but in an optimal solution {new}")));
                }
            }
        }
        Ok(())
    }

    /// A variable of `scope` whose types in `here` and `there` differ.
    pub(super) fn retyped(self, scope: &Memory, here: &Memory, there: &Memory) -> Option<Variable> {
        if self.checks != Checks::Full && self.restructured(here, there).is_none() {
            return None;
        }
        let types = |variable| {
            let [here, there] = [here, there].map(|it| it.get(Location::Variable(variable)).map(Type::of));
            here.zip(there)
        };
        let variables = || scope.variables().map(|(variable, _)| variable);
        let all: Option<Vec<_>> = variables().map(types).collect();
        if all.is_some_and(|all| Type::all_equal(here, there, all)) {
            return None;
        }
        variables()
            .find(|&variable| !types(variable).is_some_and(|pair| Type::all_equal(here, there, [pair])))
    }

    /// A location that holds a reference in one memory, and something else in the other.
    fn restructured(self, here: &Memory, there: &Memory) -> Option<Location> {
        let shape = |memory: &Memory, location| memory.get(location).map(Value::reference);
        self.suspects(here).chain(self.suspects(there)).find(|&it| shape(here, it) != shape(there, it))
    }

    fn difference(self, here: &Memory, there: &Memory) -> String {
        let both =
            |location| format!(": {}, or else {}", self.held(here, location), self.held(there, location));
        self.restructured(here, there).map(both).unwrap_or_default()
    }
}

/// The optima that the run did not take.
fn rivals(solved: &Solved) -> &[Memory] {
    solved.optima.get(1..).unwrap_or_default()
}

/// The results that an assignment could have had: the other optima of its last solve, and those of
/// phase two after each other optimum of phase one.
pub(super) fn other_results(
    machine: &Machine<'_>,
    target: &LValue,
    solves: &[Solved],
    solving: &mut Solving<'_, '_>,
) -> Result<Vec<Memory>, Stop> {
    let mut results = Vec::new();
    solving.chooses = false;
    for solved in solves {
        let Phase::Identities(value) = &solved.phase else {
            results.extend_from_slice(rivals(solved));
            continue;
        };
        for between in rivals(solved) {
            match machine.phase_two(between, target, value, solving) {
                Ok(_) | Err(Stop::Error(_)) => results.extend(solving.log.drain(..).flat_map(|it| it.optima)),
                // Lemma 7 is broken already, and is reported next.
                Err(Stop::Unknown(_)) => {}
                Err(stop) => return Err(stop),
            }
        }
    }
    Ok(results)
}

/// Whether `to` is among the first few objects that can be reached from `from`. It only feeds a count.
pub(super) fn returns_soon(memory: &Memory, from: Reference, to: Reference) -> bool {
    const FEW: usize = 16;
    let mut seen = vec![from];
    for next in 0..FEW {
        let Some(&object) = seen.get(next) else { break };
        for target in memory.fields(object).take(FEW).filter_map(|(_, value)| value.reference()) {
            if !seen.contains(&target) {
                seen.push(target);
            }
        }
    }
    seen.contains(&to)
}
