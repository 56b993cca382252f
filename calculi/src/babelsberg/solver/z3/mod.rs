//! The solver that talks SMT-LIB to a `z3` process. It shares no reasoning with the embedded one.

mod encode;
mod process;
mod reply;

use std::cell::RefCell;
use std::ffi::OsString;
use std::time::Duration;

use process::Process;

use super::{Optima, Problem, Solver, Undecided, Writes};

/// A `z3` process, which starts when it is first needed and again after any failure.
pub struct Z3 {
    command: Vec<OsString>,
    patience: Duration,
    process: Option<Process>,
}

impl Default for Z3 {
    fn default() -> Self {
        Self::new(["z3", "-in"], Duration::from_secs(10))
    }
}

impl Z3 {
    /// A solver that runs this program with these arguments, and waits so long for each reply.
    pub fn new(command: impl IntoIterator<Item = impl Into<OsString>>, patience: Duration) -> Self {
        Self { command: command.into_iter().map(Into::into).collect(), patience, process: None }
    }

    /// Calls `work` with this thread's process, so that a hunt starts one a core and not one a case.
    pub(super) fn with_shared<T>(work: impl FnOnce(&mut Self) -> T) -> T {
        thread_local!(static SHARED: RefCell<Option<Z3>> = const { RefCell::new(None) });
        let mut z3 = SHARED.take().unwrap_or_default();
        let result = work(&mut z3);
        SHARED.set(Some(z3));
        result
    }

    /// Whether it answers, or else what to install.
    pub fn ready(&mut self) -> Result<(), String> {
        self.optima(&Problem::new(Vec::new(), Vec::new()), 1).map(drop).map_err(|_| {
            "--solver z3 needs a working `z3` on the PATH; install it (`apt install z3`, `brew install z3`), \
             or leave the option out to use the embedded solver"
                .to_owned()
        })
    }
}

impl Solver for Z3 {
    fn optima(&mut self, problem: &Problem, most: usize) -> Result<Option<Optima>, Undecided> {
        let (mut process, prelude) = match self.process.take() {
            Some(process) => (process, ""),
            None => (Process::start(&self.command, self.patience)?, encode::PRELUDE),
        };
        let mut session = Session { process: &mut process, problem, healthy: true };
        let optima = session.optima(prelude, most)?;
        if session.healthy {
            process.tell("(pop)\n".to_owned())?;
            self.process = Some(process);
        }
        Ok(optima)
    }
}

/// The questions about one problem.
struct Session<'a> {
    process: &'a mut Process,
    problem: &'a Problem,
    /// Whether every question was answered, so that the process can be used again.
    healthy: bool,
}

impl Session<'_> {
    fn optima(&mut self, prelude: &str, most: usize) -> Result<Option<Optima>, Undecided> {
        let problem = self.problem;
        let Some(first) = self.model(format!("{prelude}(push)\n{}", encode::problem(problem)))? else {
            return Ok(None);
        };
        let cost = problem.cost(&first)?.ok_or(Undecided::WrongModel)?;
        let (mut optima, mut options) = (Optima { cost, ..Optima::unchanged() }, vec![first]);
        // Rule out each optimum's class in turn, until the best that is left costs more.
        while let Some(last) = options.last() {
            match self.model(encode::another(problem, last)?) {
                Ok(None) => break,
                Ok(Some(next)) => match problem.cost(&next)?.ok_or(Undecided::WrongModel)?.cmp(&cost) {
                    std::cmp::Ordering::Less => return Err(Undecided::WrongModel),
                    std::cmp::Ordering::Greater => break,
                    std::cmp::Ordering::Equal if options.len() < most => options.push(next),
                    std::cmp::Ordering::Equal => optima.complete = false,
                },
                // The optima so far stand, though there may be more.
                Err(Undecided::GaveUp | Undecided::Inexpressible) => {
                    (optima.complete, self.healthy) = (false, false);
                }
                Err(failure) => return Err(failure),
            }
            if !optima.complete {
                break;
            }
        }
        optima.add_part(options);
        Ok(Some(optima))
    }

    /// Sends `commands`, and asks for an optimal model of all that has been asserted.
    fn model(&mut self, commands: String) -> Result<Option<Writes>, Undecided> {
        match self.process.ask(commands + "(check-sat)\n")?.trim() {
            "sat" if self.problem.cells.is_empty() => Ok(Some(Writes::new())),
            "sat" => {
                let values = reply::values(&self.process.ask(encode::values(self.problem))?)?;
                if values.len() != self.problem.cells.len() {
                    return Err(Undecided::Garbled);
                }
                let writes = self.problem.slots().zip(values);
                Ok(Some(
                    writes
                        .filter(|(slot, it)| self.problem.cell(*slot).current.as_ref() != Some(it))
                        .collect(),
                ))
            }
            "unsat" => Ok(None),
            "unknown" => Err(Undecided::GaveUp),
            _ => Err(Undecided::Garbled),
        }
    }
}
