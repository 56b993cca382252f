//! The problems that a hunt poses, for the solver tests and the solver benchmark.

use arbitrary::Unstructured;
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};
use soundstep_calculi::babelsberg::Program;
use soundstep_calculi::babelsberg::solver::{Cost, Embedded, Optima, Origin, Problem, Solver, Undecided};
use soundstep_generators::babelsberg::Programs;
use soundstep_harness::run::{Choices, Plan};
use soundstep_harness::{Checks, Draw, Generator, Oracle, Rules, Run};
use soundstep_invariants::babelsberg::run_with;

/// The random input of one case.
pub fn input(seed: u64) -> Vec<u8> {
    let mut bytes = vec![0; Programs.input_bytes()];
    Xoshiro256PlusPlus::seed_from_u64(seed).fill_bytes(&mut bytes);
    bytes
}

/// A case of the hunt's generator, in the hunt's mix of strategies.
pub fn program(seed: u64) -> Program {
    let bytes = input(seed);
    let mut input = Unstructured::new(&bytes);
    let strategy = input.weighted(Programs.mix()).expect("the mix has a weight");
    Programs.generate(strategy, &mut input, &Oracle::new(&|_| true)).expect("no case is discarded")
}

/// Every problem that one run of the program poses.
pub fn posed(program: &Program, rules: &Rules, seed: u64) -> Vec<Problem> {
    let mut recorder = Recorder(Vec::new());
    let plan = Plan { choices: Choices::Random(seed), verbose: false, ..Plan::new(Programs.fuel()) };
    _ = run_with(&mut recorder, Checks::Off, program, &mut Run::new(rules, plan));
    recorder.0
}

/// Whether a constraint or an identity is in force, and changing nothing would not satisfy them all.
pub fn contested(problem: &Problem) -> bool {
    problem.demands.iter().any(|demand| matches!(demand.origin, Origin::Constraint | Origin::Identity))
        && problem.cost([]) != Ok(Some(Cost::ZERO))
}

struct Recorder(Vec<Problem>);

impl Solver for Recorder {
    fn optima(&mut self, problem: &Problem, most: usize) -> Result<Option<Optima>, Undecided> {
        self.0.push(problem.clone());
        Embedded.optima(problem, most)
    }
}
