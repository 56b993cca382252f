//! The theorems of Babelsberg/UID, checked against every optimum that a solve lists.

mod effect;
mod phase_one;
pub mod properties;
mod structure;
mod well_formed;

use soundstep_calculi::babelsberg::solver::{self, Solver};
use soundstep_calculi::babelsberg::syntax::{Form, Identity, Statement};
use soundstep_calculi::babelsberg::{Babelsberg, Location, Machine, Memory, Phase, Program, Solved, Solving};
use soundstep_calculi::babelsberg::{Named, rules};
use soundstep_harness::text::Names;
use soundstep_harness::{Answer, Catalogue, Checks, Rule, Rules, Run, Stop, Theory, Violation};

/// Well-formedness, Theorems 1 and 2, and Lemmas 4, 7, 8 and 9.
#[derive(Debug, Clone, Copy, Default)]
pub struct Theorems;

impl Theory<Babelsberg> for Theorems {
    fn declare(&self, catalogue: &mut Catalogue) {
        catalogue.add(properties::ITEMS);
    }

    fn run(&self, program: &Program, typing: Option<&()>, run: &mut Run<'_>) -> Result<(), Stop> {
        let checks = if typing.is_some() { run.checks() } else { Checks::Off };
        solver::with_solver(run, |solver, run| run_with(solver, checks, program, run))
    }

    fn ready(&self, run: &Run<'_>) -> Result<(), String> {
        solver::ready(run)
    }
}

/// Runs a program with this solver, and checks each step.
pub fn run_with(
    solver: &mut dyn Solver,
    checks: Checks,
    program: &Program,
    run: &mut Run<'_>,
) -> Result<(), Stop> {
    let (mut machine, mut solves, rules) = (Machine::new(program), Vec::new(), run.rules());
    let checker = (checks != Checks::Off).then_some(Checker { rules, names: &program.names, checks });
    run.show(|| machine.view(None, &[]))?;
    run.reach(|| machine.key())?;
    while let Some(statement) = machine.control.advance(rules) {
        let before = Before {
            memory: machine.memory.clone(),
            constraints: machine.constraints.len(),
            identities: machine.identities.len(),
        };
        let mut solving = Solving { solver: &mut *solver, run: &mut *run, log: &mut solves, chooses: true };
        let stepped = machine.step(statement, &mut solving);
        if let Ok(rule) = stepped {
            solving.run.step(rule)?;
            solving.run.show(|| machine.view(Some(statement), solving.log))?;
        }
        if let Some(checker) = checker {
            let step = Step { statement, before, after: &machine, rule: stepped.as_ref().ok().copied() };
            checker.step(&step, solving)?;
        }
        stepped?;
        solves.clear();
        machine.memory.settle();
        run.reach(|| machine.key())?;
    }
    let mut written = Ok(());
    run.answer(|| {
        machine.state().map_err(|limit| written = Err(limit)).map_or(Answer::default(), Answer::state)
    });
    Ok(written?)
}

/// The configuration before a step. C and I only grow, so their lengths stand for them.
struct Before {
    memory: Memory,
    constraints: usize,
    identities: usize,
}

/// One statement, as it was run.
struct Step<'a, 'p> {
    statement: &'p Statement,
    before: Before,
    after: &'a Machine<'p>,
    /// The rule that concluded, or `None` if the statement ended in an error.
    rule: Option<&'static Rule>,
}

type Verdict = Result<(), Violation>;

#[derive(Clone, Copy)]
struct Checker<'a> {
    rules: &'a Rules,
    names: &'a Names,
    checks: Checks,
}

impl Checker<'_> {
    /// The theorems come first, so that a lemma is blamed only where they survive. The lemmas are
    /// about solves, so they are checked even if the statement then fails.
    fn step(self, step: &Step<'_, '_>, mut solving: Solving<'_, '_>) -> Result<(), Stop> {
        let solves = std::mem::take(solving.log);
        let blame = |violation: Violation| violation.by(step.rule.unwrap_or(rule_for(&step.statement.form)));
        if step.rule.is_some() {
            self.well_formed(step).map_err(blame)?;
            match &step.statement.form {
                Form::Constrain(_, constraint) if Identity::declared_by(constraint).is_none() => {
                    self.theorem_1(step, &solves).map_err(blame)?;
                }
                Form::Assign(target, _) | Form::New(target, _) if !solves.is_empty() => {
                    let results = structure::other_results(step.after, target, &solves, &mut solving)?;
                    self.theorem_2(step, &results).map_err(blame)?;
                }
                _ => {}
            }
        }
        for solved in &solves {
            match (&solved.phase, &step.statement.form) {
                (Phase::Identities(value), Form::Assign(target, _) | Form::New(target, _)) => {
                    self.phase_one(solved, &step.after.identities, target, value)
                }
                (Phase::Values, _) => self.lemma_4(solved),
                _ => Ok(()),
            }
            .map_err(blame)?;
            self.features(solved);
        }
        if step.rule.is_some() {
            self.effect(step).map_err(blame)?;
            self.cost(step, &solves).map_err(blame)?;
        }
        *solving.log = solves;
        Ok(())
    }

    /// The locations at which `later` may differ from the memory that the step began with.
    fn suspects(self, later: &Memory) -> impl Iterator<Item = Location> {
        let full = self.checks == Checks::Full;
        let every = full.then(|| later.cells().map(|(location, _)| location));
        every.into_iter().flatten().chain(later.written().filter(move |_| !full))
    }

    /// What a location holds, for a message.
    fn held(self, memory: &Memory, location: Location) -> String {
        let value =
            memory.get(location).map_or("unbound".to_owned(), |value| format!("{:.60}", value.to_string()));
        format!("{} is {value}", Named(self.names, &location))
    }

    fn features(self, solved: &Solved) {
        use properties::*;
        let (before, Some(after)) = (&solved.before, solved.optima.first()) else { return };
        let saw = |feature, happened: bool| happened.then(|| self.rules.saw(feature));
        saw(&Tie, solved.optima.len() > 1);
        saw(&Outranked, solved.cost.0[..2] != [0, 0]);
        for (index, location) in after.written().skip(before.written().count()).enumerate() {
            let (Some(old), Some(new)) = (before.get(location), after.get(location)) else { continue };
            if solved.phase == Phase::Values {
                saw(&ValueSolved, true);
                saw(&KindChanged, std::mem::discriminant(old) != std::mem::discriminant(new));
            } else {
                saw(&Propagated, index > 0);
                saw(&Restructured, old.reference().is_some());
                if let (Location::Field(object, _), Some(target)) = (location, new.reference()) {
                    saw(&Cycle, structure::returns_soon(after, target, object));
                }
            }
        }
    }
}

/// The rule whose solve a failed statement made.
fn rule_for(form: &Form) -> &'static Rule {
    if matches!(form, Form::Constrain(..)) { &rules::SOnce } else { &rules::SAsgn }
}
