//! A quick run that only tells whether a case is worth a real one. No verdict rests on it.

use crate::claims::Tested;
use crate::heap::Tm;
use crate::machine::{Ending, Lack};
use crate::solve::Solver;

/// The most steps that are taken, and the largest configuration that takes one.
const LONGEST: (usize, u32) = (40, 1_000);

/// How many rules may be tried before a run is cut short.
const MOST_WORK: u64 = 10_000;

/// What came of a rehearsal.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rehearsed {
    /// The rules do not accept the case, or could not tell.
    Refused,
    /// Nothing was seen to break.
    Passed,
    /// The same, and the run ended in a value, at this configuration.
    Value(Tm),
    /// It breaks a claim, or gets stuck.
    Broken,
}

/// What counts along a rehearsed run.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Watched {
    /// Every claim, and getting stuck.
    All,
    /// Getting stuck.
    Safety,
    /// The claim with this position.
    Only(usize),
}

impl Solver {
    /// Checks a program, and runs it by the first of each choice of steps.
    pub fn rehearse(&mut self, program: Tm, watched: Watched) -> Rehearsed {
        self.rehearse_steps(program, watched, LONGEST.0)
    }

    /// The same, for at most so many steps.
    pub fn rehearse_steps(&mut self, program: Tm, watched: Watched, steps: usize) -> Rehearsed {
        let (code, mark) = (self.code, self.heap.mark());
        let began = self.work;
        let Some(machine) = &code.machine else { return Rehearsed::Refused };
        let Ok(mut configuration) = self.start(machine, program, true) else {
            self.heap.undo(&mark);
            return Rehearsed::Refused;
        };
        let wanted = |at: &usize| {
            code.model.claims[*at].at.is_some() && [Watched::All, Watched::Only(*at)].contains(&watched)
        };
        let (mut result, mut passed) = (Rehearsed::Passed, Vec::new());
        'run: while passed.len() < steps
            && self.heap.size(configuration) < LONGEST.1
            && self.work - began < MOST_WORK
            && !passed.contains(&configuration)
        {
            passed.push(configuration);
            // The step comes first, as a claim would leave it remembered, and so without its traits.
            let ending = self.ending(machine, configuration);
            if let Ok(Ending::Value(_)) = ending {
                result = Rehearsed::Value(configuration);
            }
            let steps = (ending == Err(Lack::Fails)).then(|| self.steps(machine, configuration));
            for claim in (0..code.claims.len()).filter(wanted) {
                let traits = self.traits.take();
                let tested = self.claim_at(claim, configuration);
                self.traits = traits;
                match tested {
                    Tested::Broken { .. } => {
                        result = Rehearsed::Broken;
                        break 'run;
                    }
                    // The next checks would cost as much, and tell as little.
                    Tested::Undecided => break 'run,
                    Tested::Vacuous | Tested::Holds { .. } => {}
                }
            }
            let Some(steps) = steps else { break };
            let Some(&(next, _)) = steps.next.first() else {
                if !matches!(watched, Watched::Only(_)) && !steps.partial && !steps.looped {
                    result = Rehearsed::Broken;
                }
                break;
            };
            configuration = next;
        }
        self.heap.undo(&mark);
        result
    }

    /// Tests a claim on values for its inputs.
    pub fn rehearse_instance(&mut self, claim: usize, values: &[Tm]) -> Rehearsed {
        let mark = self.heap.mark();
        let tested = self.claim_on(claim, values);
        self.heap.undo(&mark);
        match tested {
            Tested::Broken { .. } => Rehearsed::Broken,
            Tested::Holds { .. } => Rehearsed::Passed,
            Tested::Vacuous | Tested::Undecided => Rehearsed::Refused,
        }
    }
}
