//! The built-in solver: exact, and complete for linear arithmetic under any boolean structure.
//!
//! It settles what the required conjuncts force, splits the rest into independent parts, and
//! optimises each. Where it cannot decide, it says so.

mod domain;
mod intervals;
mod knapsack;
mod linear;
mod optimise;
mod propagate;
mod relaxation;
mod search;
mod simplex;
mod words;

use domain::{Domain, Domains, Peek};
use optimise::{Part, Soft, Wish};
use petgraph::unionfind::UnionFind;
use propagate::Goal;

use super::{Cost, Optima, Problem, Slot, Solver, Undecided};
use crate::babelsberg::Value;
use crate::babelsberg::syntax::Priority;

/// Up to this many conjuncts, the short cuts for large problems cost more than they save. They change no cost.
const FEW: usize = 8;

/// The built-in solver.
#[derive(Debug, Clone, Copy, Default)]
pub struct Embedded;

/// Why a line of search ends without a model.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Halt {
    /// There is none.
    Refuted,
    Undecided(Undecided),
}

impl<T: Into<Undecided>> From<T> for Halt {
    fn from(undecided: T) -> Self {
        Self::Undecided(undecided.into())
    }
}

/// Goes on only if `holds`.
fn require(holds: bool) -> Result<(), Halt> {
    if holds { Ok(()) } else { Err(Halt::Refuted) }
}

/// The first option that succeeds. The whole is refuted only if every option is.
fn any<O, T>(
    options: impl IntoIterator<Item = O>,
    mut attempt: impl FnMut(O) -> Result<T, Halt>,
) -> Result<T, Halt> {
    let mut verdict = Halt::Refuted;
    for option in options {
        match attempt(option) {
            Err(Halt::Refuted) => {}
            Err(open @ Halt::Undecided(Undecided::NonLinear | Undecided::Strings)) => verdict = open,
            settled => return settled,
        }
    }
    Err(verdict)
}

/// The work left to one solve. Counting work, and not time, keeps a seeded hunt repeatable.
struct Budget(usize);

impl Budget {
    /// A second or two.
    const FULL: Self = Self(50_000_000);
    /// For a short cut. Once it is spent, the search goes on without.
    const SHORT_CUT: Self = Self(5_000_000);

    #[inline]
    fn spend(&mut self, work: usize) -> Result<(), Undecided> {
        self.0 = self.0.saturating_sub(work);
        if self.0 == 0 { Err(Undecided::Budget) } else { Ok(()) }
    }
}

impl Solver for Embedded {
    fn optima(&mut self, problem: &Problem, most: usize) -> Result<Option<Optima>, Undecided> {
        match optimise(problem, most) {
            Ok(optima) => Ok(Some(optima)),
            Err(Halt::Refuted) => Ok(None),
            Err(Halt::Undecided(undecided)) => Err(undecided),
        }
    }
}

fn optimise(problem: &Problem, most: usize) -> Result<Optima, Halt> {
    let mut optima = Optima::unchanged();
    // If standing still costs nothing, any change breaks a stay for no gain.
    if problem.cells.iter().all(|cell| cell.stay.is_some()) && problem.cost([]) == Ok(Some(Cost::ZERO)) {
        return Ok(optima);
    }
    let mut domains = Domains::new(problem);
    let required = problem.demands.iter().filter(|demand| demand.priority == Priority::Required);
    let hard = domains.propagate(required.map(|demand| Goal::Is(demand.term, true)).collect())?;
    let mut parts = Parts::default();
    for (goal, _) in hard {
        parts.hard.push((parts.links.join(&mut domains, goal.term())?, goal));
    }
    for demand in problem.demands.iter().filter(|demand| demand.priority != Priority::Required) {
        match domains.peek(demand.term)? {
            Peek::Known(Value::Boolean(true)) => {}
            Peek::Known(_) | Peek::Nothing => optima.cost = optima.cost + Cost::of(demand.priority),
            Peek::Open(_) => {
                let soft = Soft { wish: Wish::Holds(demand.term), cost: Cost::of(demand.priority) };
                parts.soft.push((parts.links.join(&mut domains, demand.term)?, soft));
            }
        }
    }
    for slot in problem.slots() {
        let cell = problem.cell(slot);
        match (domains.of(slot), &cell.current) {
            (Domain::Known(value), current) if current.as_ref() != Some(value) => {
                optima.common.push((slot, value.clone()));
                optima.cost = optima.cost + cell.stay.map_or(Cost::ZERO, Cost::of);
            }
            (Domain::Known(_), _) => {}
            // Unless a conjunct reads it, its stay settles it.
            (Domain::Open(kinds), Some(value)) if cell.stay.is_some() && kinds.admit(value) => {}
            (Domain::Open(_), _) => parts.links.read.push(slot),
        }
    }
    let mut undecided = None;
    for part in parts.split(problem) {
        match part.optimise(&mut domains, most) {
            Ok(best) => {
                optima.cost = optima.cost + best.cost;
                optima.complete &= best.complete;
                optima.add_part(best.options);
            }
            Err(Halt::Refuted) => return Err(Halt::Refuted),
            // Another part may yet have no solution, which would settle the whole.
            Err(open) => undecided = undecided.or(Some(open)),
        }
    }
    undecided.map_or(Ok(optima), Err)
}

/// Which open unknowns are read, and which are read together.
#[derive(Default)]
struct Links {
    read: Vec<Slot>,
    together: Vec<(Slot, Slot)>,
}

impl Links {
    /// Links the open unknowns that an open term may read, and returns one of them.
    fn join(&mut self, domains: &mut Domains<'_>, term: super::TermId) -> Result<Slot, Halt> {
        let start = self.read.len();
        domains.open_slots(term, &mut self.read)?;
        let first = *self.read.get(start).ok_or(Undecided::WrongModel)?;
        self.together.extend(self.read[start + 1..].iter().map(|&slot| (first, slot)));
        Ok(first)
    }
}

/// The conjuncts that are still open, each with an unknown that it reads.
#[derive(Default)]
struct Parts {
    links: Links,
    hard: Vec<(Slot, Goal)>,
    soft: Vec<(Slot, Soft)>,
}

impl Parts {
    /// Groups them so that no two groups share an unknown.
    fn split(self, problem: &Problem) -> Vec<Part> {
        let Links { mut read, together } = self.links;
        if read.is_empty() {
            return Vec::new();
        }
        let mut classes = UnionFind::<usize>::new(problem.cells.len());
        together.into_iter().for_each(|(first, second)| _ = classes.union(first.0, second.0));
        read.sort_unstable();
        read.dedup();
        let (mut parts, mut index) = (Vec::<Part>::new(), vec![usize::MAX; problem.cells.len()]);
        for slot in read {
            let index = &mut index[classes.find_mut(slot.0)];
            if *index == usize::MAX {
                *index = parts.len();
                parts.push(Part::default());
            }
            parts[*index].slots.push(slot);
            let stay = problem.cell(slot).stay.map(|it| Soft { wish: Wish::Stays(slot), cost: Cost::of(it) });
            parts[*index].soft.extend(stay);
        }
        self.hard.into_iter().for_each(|(slot, goal)| parts[index[classes.find(slot.0)]].hard.push(goal));
        self.soft.into_iter().for_each(|(slot, soft)| parts[index[classes.find(slot.0)]].soft.push(soft));
        parts
    }
}
