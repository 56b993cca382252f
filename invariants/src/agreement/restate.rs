//! A program of a calculus in Rust as a term of its definition, so that the definition can tell its story.

use soundstep_engine::code::Code;
use soundstep_engine::defined::{Case, Defined};
use soundstep_engine::solve::Solver;
use soundstep_harness::run::Plan;
use soundstep_harness::subject::Program;
use soundstep_harness::{Catalogue, Rules, Run};

use super::terms::Forms;
use super::{Comparable, Judge};

/// The program, which the calculus accepts under `rules`, as a case of the definition whose rules are `code`.
pub fn restate<C: Comparable>(
    calculus: &C,
    program: &Program,
    rules: &Rules,
    defined: &Defined,
    code: &'static Code,
) -> Option<Case> {
    let (forms, mut solver, mut given) = (Forms::of(&defined.model().grammar), Solver::new(code), None);
    let mut judge = Judge {
        defined,
        forms: &forms,
        machine: code.machine.as_ref()?,
        solver: &mut solver,
        catalogue: &Catalogue::default(),
        explain: true,
        given: Some(&mut given),
    };
    calculus.compare(program.get()?, None, &mut judge, &mut Run::new(rules, Plan::new(0))).ok()?;
    Some(Case::new(None, vec![solver.heap.export(given?)], code))
}
