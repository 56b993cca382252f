//! RelJ against its definition. Each step that the Rust takes must be one that the definition allows, as
//! the rules leave open which address, name and element is taken.

mod terms;

use soundstep_calculi::relj::reduction::{Blocked, Config, Effect, Reading, Step, rules};
use soundstep_calculi::relj::typing::declare_script_variables;
use soundstep_calculi::relj::{Program, Relj, Tables, Value, Var, World};
use soundstep_engine::code::RuleId;
use soundstep_engine::heap::{Head, Heap, Tm};
use soundstep_engine::machine::Ending;
use soundstep_engine::solve::{Solver, Truth};
use soundstep_harness::outcome::Ground;
use soundstep_harness::rules::Item;
use soundstep_harness::{Rejection, Run};

use self::terms::{Fresh, Terms};
use super::terms::{Builder, Forms};
use super::{Comparable, Difference, Judge, NO_EXPANSION, STEP_UNDECIDED, TOO_LONG};
use crate::relj::invariants::Start;

/// How many steps of a run a search compares.
const STEPS: u64 = 250;
/// How many cells a configuration may have. Each step builds it anew.
const CELLS: usize = 10_000;

/// The places of σ and λ in ⟨Γ, σ, ρ, λ, R⟩, and the names of all.
const HEAP: usize = 1;
const LOCALS: usize = 3;
const PARTS: [&str; 5] = ["Γ", "σ", "ρ", "λ", "the term"];

impl Comparable for Relj {
    const PERIOD: u64 = 256;

    fn sound_slips(&self) -> &'static [Item] {
        rules::SOUND_SLIPS
    }

    fn compare(
        &self,
        program: &Program,
        rejection: Option<&Rejection>,
        judge: &mut Judge<'_>,
        run: &mut Run<'_>,
    ) -> Result<(), Difference> {
        let rules = run.rules();
        if rejection.is_some_and(|it| it.ground() == Ground::Premise(&Start::invariant_2)) {
            return Err(Difference::Unknown("the definition does not ask a state to keep Invariant 2"));
        }
        let tables = Tables::new(*self, program, rules).and_then(|it| declare_script_variables(it, rules));
        let tables = match (tables, rejection.map(Rejection::ground)) {
            (Ok(tables), None | Some(Ground::Premise(_))) => tables,
            _ => return Err(Difference::Unknown(NO_EXPANSION)),
        };
        let world = World::new(&tables, rules);
        let mut config = Config::start(world, program);
        if !tables.has_entry() {
            config = config.with_term(Value::Null.into());
        }
        let mut both = Both { world, judge, config, built: None };
        let start = both.configuration();
        let fresh = &Fresh::default();
        let whole = terms(both.judge.forms, both.judge.solver, &tables, fresh).program(program, start);
        match both.judge.accepts(whole, rejection)? {
            Some(_) => both.run(run),
            None => Ok(()),
        }
    }
}

fn terms<'a>(forms: &'a Forms, solver: &'a mut Solver, tables: &'a Tables, fresh: &'a Fresh) -> Terms<'a> {
    Terms { build: Builder { forms, heap: &mut solver.heap }, tables, fresh }
}

/// The keys of one store that the definition's step has added.
fn new_keys(heap: &Heap, part: usize, before: Tm, after: Tm) -> Vec<Tm> {
    let (before, after) = (heap.kids(before)[part], heap.kids(after)[part]);
    heap.kids(after).iter().step_by(2).copied().filter(|&key| heap.find(before, key).is_none()).collect()
}

/// One run, in Rust and by the definition.
struct Both<'a, 'j> {
    world: World<'a>,
    judge: &'a mut Judge<'j>,
    config: Config,
    /// The configuration as a term, if the last step has already built it.
    built: Option<Tm>,
}

impl Both<'_, '_> {
    fn configuration(&mut self) -> Tm {
        let (forms, fresh) = (self.judge.forms, &Fresh::default());
        let mut terms = terms(forms, self.judge.solver, self.world.tables, fresh);
        self.built.take().unwrap_or_else(|| terms.configuration(&self.config, None))
    }

    fn run(&mut self, run: &mut Run<'_>) -> Result<(), Difference> {
        let (most, mut undecided) = (if self.judge.explain { run.steps() + STEPS } else { STEPS }, false);
        for number in 1.. {
            if number > most || self.config.made() > CELLS && self.config.size() > CELLS {
                return Err(Difference::Unknown(TOO_LONG));
            }
            if self.judge.solver.is_crowded() {
                self.judge.solver.keep_only([]);
                self.built = None;
            }
            self.config.term.refocus();
            let before = self.configuration();
            if self.config.term.focus().value().is_some() {
                if let Ok(Ending::Value(_)) = self.judge.solver.ending(self.judge.machine, before) {
                    break;
                }
                let detail = |it: &Judge<'_>| format!("the definition does not end at {}", it.show(before));
                return Err(Difference::Found(self.judge.differ(detail)));
            }
            let overlaps = self.config.overlaps(self.world);
            let reading = if overlaps { self.reading(run) } else { Reading::Field };
            let step = match self.config.step(self.world, reading, run) {
                Err(Blocked::Limit(_)) => return Err(Difference::Unknown(TOO_LONG)),
                step => step.ok(),
            };
            undecided |= !self.allowed(number, before, step.as_ref(), overlaps)?;
            if step.is_none_or(|it| matches!(it.effect, Effect::Error(_))) {
                break;
            }
            self.config.stores.settle();
        }
        if undecided { Err(Difference::Unknown(STEP_UNDECIDED)) } else { Ok(()) }
    }

    /// Where two rules fit the redex, any that has a step.
    fn reading(&self, run: &mut Run<'_>) -> Reading {
        let mut readings = vec![Reading::Field, Reading::Relationship];
        readings.retain(|&it| self.config.clone().step(self.world, it, run).is_ok());
        readings.get(run.choose(readings.len())).copied().unwrap_or(Reading::Field)
    }

    /// Checks that the definition has this step from `before`, or none if the Rust is stuck. It is `false`
    /// if that is undecided. Where two rules overlap and give one result, the definition names only the first.
    fn allowed(
        &mut self,
        number: u64,
        before: Tm,
        step: Option<&Step>,
        overlaps: bool,
    ) -> Result<bool, Difference> {
        let Judge { forms, machine, catalogue, .. } = *self.judge;
        let (tables, config) = (self.world.tables, &self.config);
        let name = step.map(|it| catalogue.id(it.rule));
        let mut nearest: Option<(Tm, Tm, Option<RuleId>)> = None;
        let mut built = None;
        let found = self.judge.solver.seek_step(machine, before, &mut |solver, next, rule| {
            let fresh = fresh(forms, solver, tables, config, [before, next]);
            let ours = terms(forms, solver, tables, &fresh).configuration(config, Some(before));
            let renamed = !fresh.variables.is_empty() || !fresh.addresses.is_empty();
            let (code, heap) = (solver.code, &solver.heap);
            let named = overlaps || rule.map(|it| &code.rule(it).name) == name.as_ref();
            let same = match step.map(|it| it.effect) {
                None => false,
                // The Rust leaves the term as it was, and the rule's name says which error it is.
                Some(Effect::Error(_)) => heap.kids(ours)[..=LOCALS] == heap.kids(next)[..=LOCALS],
                Some(_) => ours == next,
            };
            if nearest.is_none() || named || same {
                nearest = Some((ours, next, rule));
            }
            built = (named && same && !renamed).then_some(ours);
            step.is_none() || named && same
        });
        self.built = built;
        let erred = step.is_some_and(|it| matches!(it.effect, Effect::Error(_)));
        let agree = match (found, step, nearest) {
            (Truth::Undecided, ..) => return Ok(false),
            (Truth::Holds, Some(_), Some((_, next, _))) if erred => {
                matches!(self.judge.solver.ending(machine, next), Ok(Ending::Error(_)))
            }
            _ => (found == Truth::Holds) == step.is_some(),
        };
        if agree {
            return Ok(true);
        }
        let violation = self.judge.differ(|judge| {
            let here = name.map_or("no rule applies".to_owned(), |it| format!("{it} applies"));
            let there = match nearest {
                None => "has no step".to_owned(),
                Some((ours, next, rule)) => {
                    let rule = rule.map_or("a rule", |it| &judge.solver.code.rule(it).name);
                    format!("applies {rule}{}", differences(judge, ours, next))
                }
            };
            format!("at step {number}, {here}, and the definition {there}")
        });
        Err(Difference::Found(match step {
            Some(step) => violation.by(step.rule),
            None => violation,
        }))
    }
}

/// Pairs the names and addresses that the Rust made up in its step with those of the definition's.
fn fresh(
    forms: &Forms,
    solver: &mut Solver,
    tables: &Tables,
    config: &Config,
    [before, next]: [Tm; 2],
) -> Fresh {
    let mut theirs = new_keys(&solver.heap, HEAP, before, next);
    theirs.sort_by_key(|&it| if let Head::Address(_, number) = solver.heap.head(it) { number } else { 0 });
    let allocated = config.stores.heap.writes().iter().filter(|it| it.1.is_none());
    let addresses = allocated.map(|it| it.0).zip(theirs).collect();
    let (theirs, mut variables) = (new_keys(&solver.heap, LOCALS, before, next), Vec::new());
    for &(x, _) in config.stores.locals.writes().iter().filter(|it| it.1.is_none() && !it.0.in_source()) {
        let source = terms(forms, solver, tables, &Fresh::default()).variable(Var::source(x.name));
        let copy = theirs.iter().find(|&&it| solver.heap.kids(it).first() == Some(&source));
        variables.extend(copy.map(|&it| (x, it)));
    }
    Fresh { variables, addresses }
}

/// Each part of the configuration in which the two differ, down to the smallest term that holds the difference.
fn differences(judge: &Judge<'_>, ours: Tm, theirs: Tm) -> String {
    let heap = &judge.solver.heap;
    let unlike = |a: Tm, b: Tm| heap.parts(a).into_iter().zip(heap.parts(b)).filter(|it| it.0 != it.1);
    let mut text = String::new();
    for (name, (mut a, mut b)) in PARTS.iter().zip(heap.parts(ours).into_iter().zip(heap.parts(theirs))) {
        while heap.head(a) == heap.head(b)
            && heap.kids(a).len() == heap.kids(b).len()
            && let [inner] = unlike(a, b).collect::<Vec<_>>()[..]
        {
            (a, b) = inner;
        }
        if a != b {
            text += &format!("\n  {name} has {} where the definition has {}", judge.show(a), judge.show(b));
        }
    }
    text
}
