//! The loop that runs a program and checks each step.

use soundstep_calculi::relj::reduction::{Blocked, Config, Effect, Reading};
use soundstep_calculi::relj::{Program, World};
use soundstep_harness::{Answer, Checks, Limit, Run, Stop};

use super::lemmas;
use super::monitor::Monitor;
use super::progress::stuck;
use super::view::{self, Printed, Redex};

/// A cell is a store entry, a field, a node of the term or 64 bytes of a string.
const CELLS: Limit = Limit::new(12_000_000, "store entries, fields and term nodes in a run");

/// Runs `program` to a value.
pub(super) fn run(
    world: World<'_>,
    program: &Program,
    checks: Checks,
    run: &mut Run<'_>,
) -> Result<(), Stop> {
    if !world.tables.has_entry() {
        let why = "there is nothing to run: add top-level statements, or a class with a method `main`";
        let last = program.declarations.last().map(|it| it.span).unwrap_or_default();
        return Err(run.error("NothingToRun", || vec![(last, why.to_owned())]));
    }
    let mut config = Config::start(world, program);
    run.show(|| view::start(world, &config))?;
    let mut monitor = (checks != Checks::Off).then(|| Monitor::start(world, &config, checks)).transpose()?;
    let with_lemmas = run.lemmas() && monitor.is_some();
    let mut measure_at = CELLS.most() / 8;
    loop {
        config.term.refocus();
        let finished = config.term.focus().value().is_some();
        run.whole(|| view::whole(world, &config));
        if with_lemmas {
            lemmas::check(world, &config, finished, run)?;
        }
        run.reach(|| view::key(world, &config))?;
        if let Some(value) = config.term.focus().value() {
            if monitor.is_some() {
                lemmas::check_members(world, &config, run)?;
            }
            // The `true` that ends a script is the parser's, and no result of the user's.
            if program.script.is_none() {
                run.answer(|| Answer::value(world.tables.printer().value(value)));
            }
            return Ok(());
        }
        step(world, &mut config, monitor.as_mut(), run)?;
        config.stores.settle();
        // Measuring costs the size, so it waits until a fair part of that has been made anew.
        if config.made() > measure_at {
            let size = config.size();
            CELLS.allow(size)?;
            measure_at = config.made() + size.max(CELLS.most() / 4) / 2;
        }
    }
}

#[inline]
fn step(
    world: World<'_>,
    config: &mut Config,
    mut monitor: Option<&mut Monitor<'_>>,
    run: &mut Run<'_>,
) -> Result<(), Stop> {
    if let Some(monitor) = &mut monitor {
        monitor.before(config);
    }
    let reading =
        if config.overlaps(world) { reading(world, config, monitor.as_deref(), run) } else { Reading::Field };
    let redex = run.observed().then(|| Redex::of(world, config));
    let step = config.step(world, reading, run).map_err(|blocked| match blocked {
        Blocked::Stuck => Stop::from(stuck(world, config)),
        Blocked::Limit(limit) => limit.into(),
    })?;
    run.step(step.rule)?;
    if let Some(value) = &step.printed {
        run.print(Printed(value))?;
    }
    if let Some(redex) = &redex {
        run.show(|| view::after(world, config, redex, step.effect))?;
        run.whole(|| view::whole(world, config));
    }
    if let Some(monitor) = monitor {
        monitor.after(config, step.effect).map_err(|violation| violation.by(step.rule))?;
    }
    if let Effect::Error(error) = step.effect {
        let redex = config.term.focus();
        return Err(run.error(error.name(), || {
            vec![(redex.span, format!("this became `{}`", view::redex_text(world, redex)))]
        }));
    }
    Ok(())
}

/// Where two rules may fit the redex, both successors are checked, and the run takes one that fails. A
/// reading that no rule reduces is no successor.
#[cold]
fn reading(world: World<'_>, config: &Config, monitor: Option<&Monitor<'_>>, run: &mut Run<'_>) -> Reading {
    let mut open = Vec::new();
    for reading in [Reading::Field, Reading::Relationship] {
        let mut next = config.clone();
        let Ok(step) = next.step(world, reading, run) else { continue };
        if monitor.is_some_and(|monitor| monitor.in_full(&next, step.effect).is_err()) {
            return reading;
        }
        open.push(reading);
    }
    match open[..] {
        [] => Reading::Field,
        [only] => only,
        _ => open[run.choose(2)],
    }
}
