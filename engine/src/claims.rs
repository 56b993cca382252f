//! Testing a claim, at a configuration or on given values.

use crate::code::{Body, RuleId};
use crate::heap::{Head, Tm, Tms};
use crate::solve::{Flow, Solver, Truth};

/// How many solutions of a claim's premises are tested at one configuration.
pub const MOST_INSTANCES: usize = 32;

/// How many are, where the premises leave an unknown that only bounds constrain.
const MOST_GUESSED: usize = 2;

/// What the search for further solutions may spend, once one has been tested.
const FURTHER: u64 = 400;

/// What came of a test.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Tested {
    /// The premises do not hold.
    Vacuous,
    /// The conclusion holds.
    Holds {
        /// Whether the premises may have solutions that were not tried.
        sampled: bool,
    },
    /// Neither is known.
    Undecided,
    /// The premises hold, and the conclusion fails.
    Broken {
        /// The values of the claim's inputs.
        values: Tms,
        /// The rule of the step among the premises.
        step: Option<RuleId>,
    },
}

impl Solver {
    /// The terms that a claim's inputs stand for in the frame at `base`.
    pub fn inputs(&self, claim: usize, base: u32) -> Tms {
        let claim = &self.code.model.claims[claim];
        let cell = |meta: u32| claim.metas[meta as usize].global.map_or(base + meta, |it| it.0);
        claim.inputs.iter().map(|it| Tm::unknown(cell(it.0))).collect()
    }

    /// Tests a claim at a configuration that its `at` pattern may match.
    pub fn claim_at(&mut self, claim: usize, configuration: Tm) -> Tested {
        let (body, mark) = (self.code.body(self.code.claims[claim].body), self.heap.mark());
        self.begin(configuration);
        let tested = match self.enter(body, &[configuration]) {
            Some(base) => self.unless_unchanged(claim, body, base),
            None => Tested::Vacuous,
        };
        self.heap.undo(&mark);
        tested
    }

    /// Makes a claim's frame with these values for its inputs. That binds the globals among them.
    pub fn enter_claim(&mut self, claim: usize, values: &[Tm]) -> Option<u32> {
        let all = self.heap.make(Head::Tuple, values);
        let base = self.heap.frame(&self.code.body(self.code.claims[claim].body).cells);
        let fit = self
            .inputs(claim, base)
            .into_iter()
            .zip(values)
            .all(|(input, &value)| self.heap.unify(input, value));
        self.begin(all);
        fit.then_some(base)
    }

    /// Whether the premises hold in a frame from [`enter_claim`](Self::enter_claim).
    pub fn premises_hold(&mut self, claim: usize, base: u32) -> Truth {
        let (body, mark) = (self.code.body(self.code.claims[claim].body), self.heap.mark());
        let truth = self.ask(|solver| {
            let premises = solver.items(&body.guard, base);
            solver.prove(premises, base)
        });
        self.heap.undo(&mark);
        truth
    }

    /// Tests a claim on values for its inputs.
    pub fn claim_on(&mut self, claim: usize, values: &[Tm]) -> Tested {
        let body = self.code.body(self.code.claims[claim].body);
        let Some(base) = self.enter_claim(claim, values) else { return Tested::Vacuous };
        self.last_step = None;
        let premises = self.ask(|solver| {
            let premises = solver.items(&body.guard, base);
            solver.prove(premises, base)
        });
        match premises {
            Truth::Holds => self.conclude(claim, body, base),
            Truth::Fails => Tested::Vacuous,
            Truth::Undecided => Tested::Undecided,
        }
    }

    /// Tests a claim, unless all that it reads is as it was the last time.
    fn unless_unchanged(&mut self, claim: usize, body: &Body, base: u32) -> Tested {
        let read = self.code.claims[claim].reads.as_ref().and_then(|reads| {
            let values: Tms = reads.iter().map(|it| Tm::unknown(base + it)).collect();
            let values = self.heap.make_open(Head::Tuple, &values);
            self.heap.settle(values).ok()
        });
        if let Some((_, tested)) = self.held.claims.get(&claim).filter(|it| Some(it.0) == read) {
            return tested.clone();
        }
        let tested = self.instances(claim, body, base);
        if let (Some(read), Tested::Vacuous | Tested::Holds { .. }) = (read, &tested) {
            self.held.claims.insert(claim, (read, tested.clone()));
        }
        tested
    }

    fn instances(&mut self, claim: usize, body: &Body, base: u32) -> Tested {
        let inputs = self.inputs(claim, base);
        let (mut result, mut count) = (Tested::Vacuous, 0);
        self.last_step = None;
        let mut test = |solver: &mut Self, guessed: bool| {
            let left = solver.fuel;
            match solver.conclude(claim, body, base) {
                Tested::Holds { .. } if result == Tested::Undecided => {}
                other => result = other,
            }
            count += if guessed { MOST_INSTANCES / MOST_GUESSED } else { 1 };
            solver.fuel = left.min(FURTHER);
            if count < MOST_INSTANCES && !matches!(result, Tested::Broken { .. }) {
                Flow::More
            } else {
                Flow::Stop
            }
        };
        let search = self.once(|solver, _| {
            let (premises, ground) = solver.outstanding(&body.guard, base);
            solver.run(premises, &mut |solver, waiting| {
                solver.close(waiting, base, &inputs, &mut |solver, waiting| {
                    let guessed = !waiting.is_empty();
                    solver.force(waiting, &inputs, &mut |solver| {
                        solver.have_held(&ground);
                        test(solver, guessed)
                    })
                })
            })
        });
        match result {
            Tested::Vacuous if search == Truth::Undecided => Tested::Undecided,
            Tested::Holds { .. } => Tested::Holds { sampled: search == Truth::Undecided },
            other => other,
        }
    }

    fn conclude(&mut self, claim: usize, body: &Body, base: u32) -> Tested {
        let (inputs, step) = (self.inputs(claim, base), self.last_step);
        let all = self.heap.make_open(Head::Tuple, &inputs);
        let Some(all) = self.fill(all) else { return Tested::Undecided };
        let mark = self.heap.mark();
        self.begin(all);
        let truth = self.ask(|solver| {
            let (conclusions, ground) = solver.outstanding(&body.goals, base);
            let truth = solver.prove(conclusions, base);
            if truth == Truth::Holds {
                solver.have_held(&ground);
            }
            truth
        });
        self.heap.undo(&mark);
        self.last_step = step;
        match truth {
            Truth::Holds => Tested::Holds { sampled: false },
            Truth::Fails => Tested::Broken { values: self.heap.parts(all), step },
            Truth::Undecided => Tested::Undecided,
        }
    }
}
