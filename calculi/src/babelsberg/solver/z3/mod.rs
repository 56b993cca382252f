//! The solver that talks SMT-LIB to a `z3` process. It shares no reasoning with the embedded one.

mod encode;
mod process;
mod reply;

use std::cell::RefCell;
use std::ffi::OsString;
use std::time::Duration;

use process::Process;

use super::{Cost, Optima, Problem, Solver, Undecided, Writes};
use crate::babelsberg::Reference;

/// How long one solve may take. It is well under the time after which a hunt takes a case to have hung.
const PATIENCE: Duration = Duration::from_secs(4);

/// A `z3` process, which starts when it is first needed and again after any failure.
pub struct Z3 {
    command: Vec<OsString>,
    patience: Duration,
    process: Option<Process>,
}

impl Default for Z3 {
    fn default() -> Self {
        Self::new(["z3", "-in"], PATIENCE)
    }
}

impl Z3 {
    /// A solver that runs this program with these arguments, and waits so long for each problem.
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
        self.optima(&Problem::new(Vec::new(), Reference(0)), 1).map(drop).map_err(|_| {
            "--solver z3 needs a working `z3` on the PATH; install it (`apt install z3`, `brew install z3`), \
             or leave the option out to use the embedded solver"
                .to_owned()
        })
    }
}

impl Solver for Z3 {
    fn optima(&mut self, problem: &Problem, most: usize) -> Result<Option<Optima>, Undecided> {
        encode::writable(problem)?;
        let (process, prelude) = match self.process.take().and_then(Process::renewed) {
            Some(process) => (process, "(pop)\n"),
            None => (Process::start(&self.command, self.patience)?, encode::PRELUDE),
        };
        let mut session = Session { process, problem, unsent: format!("{prelude}(push)\n") };
        let optima = session.optima(most)?;
        session.process.tell(session.unsent)?;
        self.process = Some(session.process);
        Ok(optima)
    }
}

/// The questions about one problem.
struct Session<'a> {
    process: Process,
    problem: &'a Problem,
    /// Commands to go with the next question.
    unsent: String,
}

impl Session<'_> {
    /// It bisects on each priority's count with plain `check-sat`, which is about twice as fast
    /// as `assert-soft` on problems this small.
    fn optima(&mut self, most: usize) -> Result<Option<Optima>, Undecided> {
        let (required, levels) = encode::problem(self.problem);
        self.unsent += &required;
        let Some((mut best, mut cost)) = self.model()? else { return Ok(None) };
        for (index, level) in levels.iter().enumerate() {
            let mut least = 0;
            while least < cost.0[index] {
                // Most optima give up little, so the first tries are low.
                let bound = (2 * least).min((least + cost.0[index] - 1) / 2);
                self.unsent += &format!("(push)\n{}", level.at_most(bound));
                match self.model()? {
                    Some(found) if found.1.0[..index] == cost.0[..index] && found.1.0[index] <= bound => {
                        (best, cost) = found;
                    }
                    Some(_) => return Err(Undecided::WrongModel),
                    None => least = bound + 1,
                }
                self.unsent += "(pop)\n";
            }
            self.unsent += &level.at_most(cost.0[index]);
        }
        self.others(best, cost, most).map(Some)
    }

    /// Rules out the class of each optimum in turn, until none is left.
    fn others(&mut self, first: Writes, cost: Cost, most: usize) -> Result<Optima, Undecided> {
        let mut options = vec![first];
        let complete = loop {
            self.unsent += &encode::another(self.problem, &options[options.len() - 1])?;
            match self.model() {
                Ok(None) => break true,
                Ok(Some((_, own))) if own != cost => return Err(Undecided::WrongModel),
                Ok(Some((next, _))) if options.len() < most => options.push(next),
                // The optima so far stand, though there may be more.
                Ok(Some(_)) | Err(Undecided::GaveUp | Undecided::Inexpressible) => break false,
                Err(failure) => return Err(failure),
            }
        };
        let mut optima = Optima { cost, complete, ..Optima::unchanged() };
        optima.add_part(options);
        Ok(optima)
    }

    /// A model of all that has been asserted, with the cost that it evaluates to.
    fn model(&mut self) -> Result<Option<(Writes, Cost)>, Undecided> {
        let problem = self.problem;
        let values = match self.process.ask(std::mem::take(&mut self.unsent) + "(check-sat)\n")?.trim() {
            "sat" if problem.cells.is_empty() => Vec::new(),
            "sat" => reply::values(&self.process.ask(encode::values(problem))?)?,
            "unsat" => return Ok(None),
            "unknown" => return Err(Undecided::GaveUp),
            _ => return Err(Undecided::Garbled),
        };
        if values.len() != problem.cells.len() {
            return Err(Undecided::Garbled);
        }
        let mut writes: Writes = problem.slots().zip(values).collect();
        writes.retain(|(slot, value)| problem.cell(*slot).current.as_ref() != Some(value));
        let cost = problem.cost(&writes)?.ok_or(Undecided::WrongModel)?;
        Ok(Some((writes, cost)))
    }
}
