//! SOLVE: asks the solver for the optima, evaluates them again, and lets the run choose one.

use soundstep_harness::{Limit, Premise, Run, Stop};

use super::rules::Solve;
use super::solver::{Cost, Optima, Problem, Solver, Undecided, Writes, conflict};
use super::syntax::Priority;
use super::{Memory, Value};

/// The size of one solve.
pub const CONJUNCTS: Limit = Limit::new(10_000, "conjuncts in one solve");

/// How many optima are listed for each independent part of a problem, in a run or a hunt.
pub const SEVERAL: usize = 16;
/// The same under `explore`. A longer list ends in an undecided branch.
const EVERY: usize = 1_024;

/// Which of a statement's solves this is.
#[derive(Debug, Clone, PartialEq)]
pub enum Phase {
    /// Phase one of an assignment of this value.
    Identities(Value),
    /// Phase two, or the solve of `once` or `always`.
    Values,
    /// Both phases at once, which only a mutant does.
    Both,
}

/// One solve, for the theorems to look at.
#[derive(Debug, Clone)]
pub struct Solved {
    /// Which solve it was.
    pub phase: Phase,
    /// E;H
    pub before: Memory,
    /// Distinct optima E′;H′, of which the run took the first. It is empty if there is no solution.
    pub optima: Vec<Memory>,
    /// Their cost.
    pub cost: Cost,
    /// Whether every optimum that moves a reference is sure to be among them.
    pub complete: bool,
}

/// The solver, and the run on whose behalf it is called.
pub struct Solving<'a, 'r> {
    /// Finds the optima.
    pub solver: &'a mut dyn Solver,
    /// Holds the rules and makes the choices.
    pub run: &'a mut Run<'r>,
    /// Takes a record of each solve.
    pub log: &'a mut Vec<Solved>,
    /// Whether the run chooses. A solve that is only supposed takes the first optimum.
    pub chooses: bool,
}

/// How a rule uses a solve.
pub(super) struct Call {
    pub phase: Phase,
    /// The priority of stays on references.
    pub rho: Priority,
    /// The premise that it has a solution, and the kind of error if it has none.
    pub premise: (&'static Premise, &'static str),
}

impl Solving<'_, '_> {
    /// solve(E, H, C, ρ) = E′;H′
    pub(super) fn solve(&mut self, memory: &Memory, problem: Problem, call: Call) -> Result<Memory, Stop> {
        let (rules, Call { phase, premise: (premise, error), .. }) = (self.run.rules(), call);
        CONJUNCTS.allow(problem.demands.len())?;
        let most = if self.run.exhaustive() { EVERY } else { SEVERAL };
        let found =
            self.solver.optima(&problem, most).map_err(|undecided| match (undecided, undecided.into()) {
                (Undecided::Died | Undecided::TimedOut | Undecided::Garbled, Stop::Unknown(why)) => {
                    self.run.outage(why)
                }
                (_, stop) => stop,
            })?;
        rules.holds(premise, found.is_some());
        let Some(found) = found else {
            self.log.push(Solved {
                phase,
                before: memory.clone(),
                optima: Vec::new(),
                cost: Cost::ZERO,
                complete: true,
            });
            return Err(self.run.error(error, || conflict(self.solver, problem)));
        };
        let taken = self.choose(&found)?;
        let mut optima = vec![install(memory, &problem, &found, &taken)?];
        let (rivals, movers) = rivals(&problem, &found, &taken);
        let complete = found.complete && movers <= most;
        for (part, option) in rivals.into_iter().take(most) {
            let mut other = taken.clone();
            other[part] = option;
            optima.push(install(memory, &problem, &found, &other)?);
        }
        rules.apply(&Solve);
        let after = optima[0].clone();
        self.log.push(Solved { phase, before: memory.clone(), optima, cost: found.cost, complete });
        Ok(after)
    }

    /// One option for each part of the problem.
    fn choose(&mut self, found: &Optima) -> Result<Vec<usize>, Stop> {
        if !self.chooses {
            return Ok(vec![0; found.parts.len()]);
        }
        let taken = found.parts.iter().map(|options| self.run.choose(options.len())).collect();
        // An exploration must not pass for complete if some optima were never listed.
        if !found.complete && self.run.exhaustive() && self.run.choose(2) == 1 {
            return Err(Stop::Unknown("a solve has optima that could not all be listed"));
        }
        Ok(taken)
    }
}

/// The options that were not taken, as part and option, and how many move a reference. Those come first.
fn rivals(problem: &Problem, found: &Optima, taken: &[usize]) -> (Vec<(usize, usize)>, usize) {
    let moves_a_reference = |writes: &Writes| {
        let held = |slot| problem.cell(slot).current.as_ref().and_then(Value::reference);
        writes.iter().any(|(slot, value)| held(*slot) != value.reference())
    };
    let mut rivals: Vec<_> = (found.parts.iter().enumerate())
        .flat_map(|(part, options)| (0..options.len()).map(move |option| (part, option)))
        .filter(|&(part, option)| option != taken[part])
        .collect();
    let moves = |&(part, option): &(usize, usize)| moves_a_reference(&found.parts[part][option]);
    rivals.sort_by_cached_key(|rival| !moves(rival));
    let movers = rivals.partition_point(moves);
    (rivals, movers)
}

/// E′;H′ for one optimum. No solver is trusted: its model must evaluate to the cost that it claimed.
fn install(memory: &Memory, problem: &Problem, found: &Optima, taken: &[usize]) -> Result<Memory, Stop> {
    if problem.cost(found.writes(taken))? != Some(found.cost) {
        return Err(Undecided::WrongModel.into());
    }
    let mut after = memory.clone();
    for (slot, value) in found.writes(taken) {
        after.set(problem.cell(*slot).location, value.clone())?;
    }
    Ok(after)
}
