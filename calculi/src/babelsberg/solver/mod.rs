//! E;H ⊨ C: two solvers behind one trait.

mod conflict;
mod embedded;
mod problem;
mod z3;

pub use conflict::conflict;
pub use embedded::Embedded;
pub use problem::{Cell, Cost, Demand, Origin, Problem, Shape, Slot, Term, TermId, Writes};
use soundstep_harness::calculus::Setting;
use soundstep_harness::{Limit, Run, Stop};
pub use z3::Z3;

use super::Value;

/// `--solver`.
pub static SOLVER: Setting = Setting::new(
    "solver",
    &["embedded", "z3"],
    "The constraint solver: the built-in one, or a z3 process for non-linear and string problems",
);

/// Calls `work` with the solver that the run asks for.
pub fn with_solver<'r, T>(run: &mut Run<'r>, work: impl FnOnce(&mut dyn Solver, &mut Run<'r>) -> T) -> T {
    match run.setting(&SOLVER) {
        "z3" => Z3::with_shared(|z3| work(z3, run)),
        _ => work(&mut Embedded, run),
    }
}

/// Whether the solver that the run asks for works here, or else what to install.
pub fn ready(run: &Run<'_>) -> Result<(), String> {
    match run.setting(&SOLVER) {
        "z3" => Z3::with_shared(Z3::ready),
        _ => Ok(()),
    }
}

/// Finds optimal solutions.
pub trait Solver {
    /// The optima of `problem`, or `None` if it has no solution. They differ in the conjuncts that
    /// they satisfy or in the [`Shape`] of some location. Each part lists at most `most`.
    fn optima(&mut self, problem: &Problem, most: usize) -> Result<Option<Optima>, Undecided>;
}

/// The optima of a problem. To make one, take the common writes and any one option of each part.
#[derive(Debug, Clone, PartialEq)]
pub struct Optima {
    /// The cost of each.
    pub cost: Cost,
    /// What all of them change.
    pub common: Writes,
    /// The independent choices, each with at least two options.
    pub parts: Vec<Vec<Writes>>,
    /// Whether none was left out.
    pub complete: bool,
}

impl Optima {
    /// The optimum that changes nothing.
    fn unchanged() -> Self {
        Self { cost: Cost::ZERO, common: Vec::new(), parts: Vec::new(), complete: true }
    }

    fn add_part(&mut self, mut options: Vec<Writes>) {
        match &mut options[..] {
            [only] => self.common.append(only),
            _ => self.parts.push(options),
        }
    }

    /// What changes in the optimum that takes these options.
    pub fn writes(&self, taken: &[usize]) -> impl Iterator<Item = &(Slot, Value)> {
        let options = self.parts.iter().zip(taken).flat_map(|(options, &option)| &options[option]);
        self.common.iter().chain(options)
    }
}

/// Why a solver gave no answer. That is neither `unsatisfiable` nor a pass.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Undecided {
    /// A product or quotient of unknowns was beyond the embedded solver.
    NonLinear,
    /// An equation between strings was beyond the embedded solver.
    Strings,
    /// The embedded solver spent its budget.
    Budget,
    /// Z3 answered `unknown`.
    GaveUp,
    /// Z3 did not answer in time.
    TimedOut,
    /// Z3 could not be started, or it exited.
    Died,
    /// Z3's reply was not one that the question allows.
    Garbled,
    /// Z3's model has a value that the language lacks.
    Inexpressible,
    /// A string has a character that SMT-LIB lacks.
    Character,
    /// The model failed when it was evaluated again.
    WrongModel,
    /// A value passed a limit.
    Limit(Limit),
}

impl From<Limit> for Undecided {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

impl From<Undecided> for Stop {
    fn from(undecided: Undecided) -> Self {
        Self::Unknown(match undecided {
            Undecided::NonLinear => {
                "the embedded solver cannot decide a non-linear constraint; try --solver z3"
            }
            Undecided::Strings => "the embedded solver cannot decide a string equation; try --solver z3",
            Undecided::Budget => "the embedded solver spent its budget; try --solver z3",
            Undecided::GaveUp => "z3 answered unknown",
            Undecided::TimedOut => "z3 timed out",
            Undecided::Died => "the z3 process died",
            Undecided::Garbled => "z3 gave a reply that could not be read",
            Undecided::Inexpressible => "z3's model has an irrational number or an unwritable string",
            Undecided::Character => {
                "z3 cannot take a character above U+2FFFF, where SMT-LIB's strings end; try --solver embedded"
            }
            Undecided::WrongModel => "the solver's model failed when it was evaluated again",
            Undecided::Limit(limit) => return limit.into(),
        })
    }
}
