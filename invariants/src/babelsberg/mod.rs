//! The theorems of Babelsberg/UID, checked against every optimum that a solve lists.

mod effect;
mod lemmas;
mod phase_one;
pub mod properties;
mod structure;
mod watch;
mod well_formed;

use smallvec::SmallVec;
use soundstep_calculi::babelsberg::solver::{self, Solver};
use soundstep_calculi::babelsberg::syntax::{Form, Identity, Statement};
use soundstep_calculi::babelsberg::{Babelsberg, Location, Machine, Memory, Phase, Program, Solved, Solving};
use soundstep_calculi::babelsberg::{Evaluator, Named, Stores, Typing, rules};
use soundstep_harness::text::Names;
use soundstep_harness::{Answer, Catalogue, Checks, Rule, Rules, Run, Stop, Theory, Violation};

use watch::Watch;

/// Well-formedness, Theorems 1 and 2, and Lemmas 1 to 13.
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

    fn lemma_period(&self) -> u64 {
        8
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
    let mut watch = Watch::default();
    run.show(|| machine.view(None, &[]))?;
    run.whole(|| machine.whole(None));
    run.reach(|| machine.key())?;
    while let Some(statement) = machine.control.advance(rules) {
        run.whole(|| machine.whole(Some(statement)));
        let before = Before {
            memory: machine.memory.clone(),
            constraints: machine.stores.constraints.len(),
            identities: machine.stores.identities.len(),
        };
        let mut solving = Solving { solver: &mut *solver, run: &mut *run, log: &mut solves, chooses: true };
        let stepped = machine.step(statement, &mut solving);
        if let Ok(rule) = stepped {
            solving.run.step(rule)?;
            solving.run.show(|| machine.view(Some(statement), solving.log))?;
            solving.run.whole(|| machine.whole(None));
        }
        if let Some(checker) = checker {
            let (doubted, rule) = (watch.update(&machine, checks), stepped.as_ref().ok().copied());
            let step = Step { statement, before, after: &machine, doubted, watch: &watch, rule };
            checker.step(&step, solving)?;
        }
        stepped?;
        solves.clear();
        machine.settle(rules);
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
    /// The part of C and I that it may have changed the meaning of.
    doubted: Stores<'p>,
    watch: &'a Watch,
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

impl<'a> Checker<'a> {
    /// The theorems come first, so that a lemma is the first blamed only where they survive. All that
    /// follows well-formedness assumes it, so only its failure must end the run. The lemmas are about
    /// solves, so they are checked even if the statement then fails.
    fn step(self, step: &Step<'_, '_>, mut solving: Solving<'_, '_>) -> Result<(), Stop> {
        let (solves, form) = (std::mem::take(solving.log), &step.statement.form);
        let blame = |violation: Violation| violation.by(step.rule.unwrap_or(rule_for(form)));
        let mut verdicts = SmallVec::<[Verdict; 8]>::new();
        if step.rule.is_some() {
            self.well_formed(step).map_err(blame)?;
            match form {
                Form::Constrain(_, constraint) if Identity::declared_by(constraint).is_none() => {
                    verdicts.push(self.theorem_1(step, &solves));
                }
                Form::Assign(target, _) | Form::New(target, _) if !solves.is_empty() => {
                    let results = structure::other_results(step.after, target, &solves, &mut solving)?;
                    verdicts.push(self.theorem_2(step, &results));
                }
                _ => {}
            }
            if solves.iter().any(|solved| !solved.complete) {
                let theorem = if let Form::Constrain(..) = form {
                    &properties::Theorem1
                } else {
                    &properties::Theorem2
                };
                solving.run.left_out(theorem, "some optima of a solve were not listed");
            }
        }
        for solved in &solves {
            match (&solved.phase, form) {
                (Phase::Identities(value), Form::Assign(target, _) | Form::New(target, _)) => {
                    verdicts.push(self.phase_one(
                        solved,
                        &self.tied(step, &solved.before, target),
                        target,
                        value,
                    ));
                }
                (Phase::Values, _) => verdicts.push(self.lemma_4(solved)),
                _ => {}
            }
            self.features(solved);
        }
        if step.rule.is_some() {
            verdicts.extend([self.effect(step), self.cost(step, &solves)]);
        }
        if solving.run.lemmas() {
            verdicts.extend(self.other_lemmas(step, &solves)?);
        }
        *solving.log = solves;
        verdicts.into_iter().try_for_each(|verdict| solving.run.tolerate(verdict.map_err(blame)))
    }

    /// The lemmas that only restate a part of some other check, and so are not worth testing in every run.
    fn other_lemmas(self, step: &Step<'_, '_>, solves: &[Solved]) -> Result<Vec<Verdict>, Stop> {
        let (form, memory) = (&step.statement.form, &step.before.memory);
        let (expressions, mut verdicts) = (lemmas::expressions(form), Vec::new());
        let (lvalues, typing, evaluator) =
            (lemmas::lvalues(&expressions), self.typing(memory), Evaluator::new(memory));
        for solved in solves {
            match (&solved.phase, form) {
                (Phase::Identities(value), Form::Assign(target, _) | Form::New(target, _)) => {
                    let identities = &step.after.stores.identities;
                    verdicts.extend(self.relevant_update(&solved.before, identities, target, value)?);
                }
                (Phase::Values, Form::Constrain(..)) => {
                    verdicts.extend([self.lemma_1(solved, &lvalues), self.lemma_2(solved)]);
                }
                (Phase::Values, _) => verdicts.push(self.lemma_2(solved)),
                _ => {}
            }
        }
        for it in &lvalues {
            verdicts.extend([
                self.lemma_3(typing, evaluator, it),
                self.lemma_5(typing, evaluator, it),
                self.lemma_6(memory, it),
            ]);
        }
        verdicts.extend(expressions.iter().map(|expr| self.lemma_13(evaluator, memory, expr)));
        Ok(verdicts)
    }

    fn typing(self, memory: &'a Memory) -> Typing<'a> {
        Typing { rules: self.rules, names: self.names, memory }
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
