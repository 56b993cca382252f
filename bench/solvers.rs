//! Solves a second for both of Babelsberg's solvers, on the problems that a hunt poses.
//!
//! Run it with `cargo bench --bench solvers`. It needs `z3` on the PATH.

#[path = "../tests/suite/babelsberg/problems.rs"]
mod problems;

use std::hint::black_box;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use soundstep_calculi::babelsberg::solver::{Embedded, Problem, Solver, Z3};
use soundstep_calculi::babelsberg::{Babelsberg, SEVERAL};
use soundstep_generators::babelsberg::Programs;
use soundstep_harness::Subject;
use soundstep_harness::rules::RuleSet;
use soundstep_invariants::babelsberg::Theorems;

const PROBLEMS: usize = 2_000;

fn main() -> ExitCode {
    let mut z3 = Z3::default();
    if let Err(missing) = z3.ready() {
        eprintln!("{missing}");
        return ExitCode::from(2);
    }
    let rules = Subject::new(Babelsberg, Theorems, Programs).rules(&RuleSet::default());
    let posed = || (0..).flat_map(|seed| problems::posed(&problems::program(seed), &rules, seed));
    let all: Vec<_> = posed().take(PROBLEMS).collect();
    let contested: Vec<_> = posed().filter(problems::contested).take(PROBLEMS).collect();

    println!(
        "| problems | embedded, solves a second | z3, solves a second | ratio |\n| --- | --- | --- | --- |"
    );
    for (name, problems) in
        [("as a hunt poses them", all), ("with a constraint or identity to restore", contested)]
    {
        let (embedded, z3) = (rate(&mut Embedded, &problems), rate(&mut z3, &problems));
        println!("| {PROBLEMS} {name} | {embedded:.0} | {z3:.0} | {:.0} |", embedded / z3);
    }
    ExitCode::SUCCESS
}

/// Solves a second, over whole passes that take at least a second together. Undecided ones do not count.
fn rate(solver: &mut dyn Solver, problems: &[Problem]) -> f64 {
    let (start, mut solved) = (Instant::now(), 0);
    while start.elapsed() < Duration::from_secs(1) {
        solved +=
            problems.iter().filter(|problem| black_box(solver.optima(problem, SEVERAL)).is_ok()).count();
    }
    solved as f64 / start.elapsed().as_secs_f64()
}
