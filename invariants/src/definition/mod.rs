//! The claims of a definition file, checked along a run or on one instance.

mod view;

use soundstep_engine::claims::Tested;
use soundstep_engine::code::{Machine, RuleId};
use soundstep_engine::defined::{Active, Case, Defined, Start, leak, with_solver};
use soundstep_engine::heap::Tm;
use soundstep_engine::machine::{Ending, Lack, Steps};
use soundstep_engine::solve::{Reason, Solver};
use soundstep_harness::view::Whole;
use soundstep_harness::{Answer, Catalogue, Checks, Limit, Run, Span, Stop, Theory, Violation};

/// The largest configuration, counted as a tree.
const SIZE: Limit = Limit::new(1_000_000, "nodes in a configuration");
/// The same in a search, which has other cases to get on with.
const SIZE_IN_A_SEARCH: Limit = Limit::new(20_000, "nodes in a generated case");
/// How many checks of one claim may run out of budget before a search gives the claim up for that run.
const COSTLY: u32 = 2;
/// How many steps a run goes on after it has broken a claim, to see what else breaks. It may never end.
const PAST: u64 = 200;

/// The claims of a definition, and `safety`.
#[derive(Debug, Clone, Copy)]
pub struct Claims(pub Defined);

impl Theory<Defined> for Claims {
    fn declare(&self, _: &mut Catalogue) {}

    fn ready(&self, run: &Run<'_>) -> Result<(), String> {
        self.0.active(run.rules()).map(drop)
    }

    fn run(&self, case: &Case, start: Option<&Start>, run: &mut Run<'_>) -> Result<(), Stop> {
        let active = self.0.active(run.rules()).map_err(|_| Stop::Unknown("the rules cannot run"))?;
        with_solver(active.code, |solver| {
            let untyped = || self.0.admit(case, active, solver, false, false);
            let checks = start.is_some() && run.checks() != Checks::Off;
            let start = start
                .cloned()
                .map_or_else(untyped, Ok)
                .map_err(|_| Stop::Unknown("it gives no configuration to start from"))?;
            let explain = run.rules().explaining();
            let mut runner = Runner { defined: &self.0, active, solver, run, checks, explain };
            let end = match (start, &active.code.machine) {
                (Start::Instance(claim, values), _) => runner.instance(claim, &values),
                (Start::Configuration(start), Some(machine)) => runner.program(machine, start),
                (Start::Configuration(_), None) => Ok(()),
            };
            active.count(solver, run.rules());
            end
        })
    }
}

struct Runner<'a, 'r> {
    defined: &'a Defined,
    active: &'a Active,
    solver: &'a mut Solver,
    run: &'a mut Run<'r>,
    checks: bool,
    /// Whether anyone will read why.
    explain: bool,
}

impl Runner<'_, '_> {
    fn reason(&self) -> &'static str {
        match self.explain {
            true => leak(&self.defined.show_doubt(self.solver)),
            false => self.solver.doubt.map_or(Reason::Budget, |it| it.reason).phrase(),
        }
    }

    fn instance(&mut self, claim: usize, values: &[Tm]) -> Result<(), Stop> {
        let tested = self.solver.claim_on(claim, values);
        if tested == Tested::Undecided {
            let reason = self.reason();
            self.active.properties[claim].into_iter().for_each(|it| self.run.left_out(it, reason));
            return Err(Stop::Unknown(reason));
        }
        self.record(claim, tested)?;
        self.run.answer(|| Answer::value("holds"));
        Ok(())
    }

    fn record(&mut self, claim: usize, tested: Tested) -> Result<(), Violation> {
        let Some(property) = self.active.properties[claim] else { return Ok(()) };
        match tested {
            Tested::Vacuous => {}
            Tested::Holds { sampled } => {
                self.run.rules().tested(property);
                if sampled {
                    self.run.sampled(property);
                }
            }
            Tested::Undecided => {
                let reason = self.solver.doubt.map_or(Reason::Budget, |it| it.reason).phrase();
                self.run.left_out(property, reason);
            }
            Tested::Broken { values, step } => {
                self.run.rules().tested(property);
                let violation = Violation::new(
                    property,
                    if self.explain { self.why_broken(claim, &values) } else { String::new() },
                );
                return Err(match step.and_then(|it| self.active.rule(it)) {
                    Some(rule) => violation.by(rule),
                    None => violation,
                });
            }
        }
        Ok(())
    }

    fn why_broken(&mut self, claim: usize, values: &[Tm]) -> String {
        let (code, mark, usage) = (self.active.code, self.solver.heap.mark(), self.solver.usage.clone());
        let written = &code.model.claims[claim];
        let inputs = soundstep_engine::defined::inputs(written)
            .into_iter()
            .zip(values)
            .filter(|it| it.0.global.is_none());
        let mut lines: Vec<_> = inputs
            .map(|(meta, &value)| format!("{} = {}", meta.name, self.defined.show(self.solver, value)))
            .collect();
        if let Some(base) = self.solver.enter_claim(claim, values) {
            let chain =
                self.solver.failures(&code.body(code.claims[claim].body).goals, base, written.metas.len());
            lines.insert(
                0,
                self.defined.show_failures(code, &chain) + if lines.is_empty() { "" } else { ", where" },
            );
        }
        self.solver.heap.undo(&mark);
        self.solver.usage = usage;
        lines.join("\n  ")
    }

    fn program(&mut self, machine: &Machine, mut configuration: Tm) -> Result<(), Stop> {
        let code = self.active.code;
        let wanted = |at: &usize| {
            let claim = &code.model.claims[*at];
            self.checks && claim.at.is_some() && self.defined.only.is_none_or(|it| it.name == claim.name)
        };
        let mut claims: Vec<(usize, u32)> = (0..code.claims.len()).filter(wanted).map(|it| (it, 0)).collect();
        let safety = self.active.safety.filter(|_| self.defined.only.is_none());
        safety.into_iter().for_each(|it| self.run.rules().tested(it));
        let (mut broken, mut last) = (Vec::new(), u64::MAX);
        let (limit, mut before) = (if self.explain { SIZE } else { SIZE_IN_A_SEARCH }, None);
        loop {
            limit.allow(self.solver.heap.size(configuration) as usize)?;
            self.run.show(|| view::view(self.defined, self.solver, before, configuration))?;
            self.run.whole(|| Whole::of(self.defined.show(self.solver, configuration)));
            if self.run.checks() == Checks::Full {
                self.solver.forget();
            }
            claims.retain(|it| !broken.contains(&it.0));
            // The steps come first, so that the claims find them all remembered.
            let ending = self.solver.ending(machine, configuration);
            let steps =
                if ending.is_ok() { Steps::default() } else { self.solver.steps(machine, configuration) };
            let doubt = self.solver.doubt;
            for (claim, costly) in &mut claims {
                if *costly >= COSTLY && !self.explain {
                    self.active.properties[*claim].into_iter().for_each(|it| {
                        self.run.left_out(it, "earlier checks of the same run ran out of budget")
                    });
                    continue;
                }
                let began = self.solver.work;
                let tested = self.solver.claim_at(*claim, configuration);
                let spent = self.solver.doubt.is_some_and(|it| it.reason == Reason::Budget)
                    || self.solver.work - began > Solver::HUNT / 4;
                *costly += u32::from(tested == Tested::Undecided && spent);
                let checked = self.record(*claim, tested);
                if checked.is_err() {
                    broken.push(*claim);
                    last = last.min(self.run.steps() + PAST);
                }
                self.run.tolerate(checked)?;
            }
            self.run.reach(|| self.defined.definition.print(&self.solver.heap.export(configuration)))?;
            self.solver.doubt = doubt;
            match ending {
                Ok(Ending::Value(value)) => {
                    self.run.answer(|| {
                        Answer::value(self.defined.definition.print(&self.solver.heap.export(value)))
                    });
                    return Ok(());
                }
                Ok(Ending::Error(line)) => return Err(self.error(line, configuration)),
                Err(_) => {}
            }
            let Some(&(next, rule)) = steps.next.get(self.run.choose(steps.next.len())) else {
                return Err(match safety {
                    _ if steps.partial || ending == Err(Lack::Undecided) => Stop::Unknown(self.reason()),
                    _ if steps.looped => {
                        Stop::Unknown("the step recurs inside its own derivation, so the program may loop")
                    }
                    Some(safety) => Violation::new(safety, self.why_stuck(configuration)).into(),
                    None => Stop::error("stuck", Vec::new()),
                });
            };
            if steps.partial {
                safety.into_iter().for_each(|it| {
                    self.run.left_out(it, "there may be further steps than those that were found")
                });
            }
            if self.run.steps() >= last {
                return Err(Stop::OutOfFuel);
            }
            self.take_step(rule)?;
            (before, configuration) = (Some(configuration), next);
            if self.solver.is_crowded() {
                limit.allow(self.solver.heap.size(configuration) as usize)?;
                let kept = self.solver.keep_only([configuration, before.unwrap_or(configuration)]);
                (configuration, before) = (kept[0], Some(kept[1]));
            }
        }
    }

    fn take_step(&mut self, rule: Option<RuleId>) -> Result<(), Stop> {
        // The step is counted here, and not again where it was derived.
        if let Some(count) = rule.and_then(|it| self.solver.usage.applied.get_mut(it.0 as usize)) {
            *count = count.saturating_sub(1);
        }
        let named = rule.and_then(|it| self.active.rule(it)).or(self.active.plain_step);
        self.run.step(named.ok_or(Stop::Unknown("the step has no rule"))?)
    }

    fn error(&self, line: usize, configuration: Tm) -> Stop {
        let Some(machine) = &self.active.code.model.machine else { return Stop::error("error", Vec::new()) };
        let place = machine.errors[line].place;
        let text = self.defined.definition.text(place).trim();
        let labels = || {
            vec![(
                Span::NONE,
                format!(
                    "{} ({})",
                    self.defined.show(self.solver, configuration),
                    self.defined.position(place)
                ),
            )]
        };
        self.run.error(text.strip_prefix("error").unwrap_or(text).trim(), labels)
    }

    fn why_stuck(&mut self, configuration: Tm) -> String {
        if !self.explain {
            return String::new();
        }
        let usage = self.solver.usage.clone();
        let mut lines = vec![format!(
            "{} is no value or error, and takes no step",
            self.defined.show(self.solver, configuration)
        )];
        let near = self.solver.nearest_steps(configuration);
        lines.extend(near.iter().take(3).map(|it| self.defined.show_failures(self.active.code, it)));
        lines.extend(
            self.defined
                .near_misses(self.solver, configuration)
                .into_iter()
                .take(3usize.saturating_sub(near.len())),
        );
        self.solver.usage = usage;
        lines.join("\n  ")
    }
}
