//! Lemmas 2 to 40 and 42 of the extended paper, and unique decomposition.
//!
//! Each lemma takes its instances from the program and from a configuration that a run has reached.
//! It counts as tested only where its hypotheses hold.

mod contexts;
mod figure_5;
mod names;
mod relationships;
mod sample;
mod stores;
mod tables;
mod terms;

use soundstep_calculi::relj::World;
use soundstep_calculi::relj::reduction::Config;
use soundstep_harness::{Property, Run, Stop, Violation};

pub use names::ITEMS;
use sample::{Outcome, Sample};

/// A lemma, and the function that tests it.
type Lemma = (&'static Property, fn(&Sample<'_>) -> Outcome);

/// Whether a lemma's conclusion is asked only where its hypotheses hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Hypotheses {
    /// As the paper states it.
    Required,
    /// Everywhere, which shows that the conclusion can fail.
    Waived,
}

/// Tests the lemmas that cost so little that every run can.
pub(super) fn check_members(world: World<'_>, config: &Config, run: &mut Run<'_>) -> Result<(), Stop> {
    let sample = Sample::new(world, config, Hypotheses::Required);
    tables::ON_MEMBERS.iter().try_for_each(|lemma| test(&sample, lemma, run))
}

/// Nothing rests on a lemma, so the run may go on past one that fails.
fn test(sample: &Sample<'_>, lemma: &Lemma, run: &mut Run<'_>) -> Result<(), Stop> {
    let verdict = sample.test(lemma);
    if sample.was_partial() {
        run.left_out(lemma.0, "it ranged over only the first 32 classes and relationships");
    }
    run.tolerate(verdict)
}

/// Tests the other lemmas that are due after the steps so far. They cost the size of the configuration, so
/// those on stores are due when the steps are a power of 8, and those on terms a power of 2 or one more.
pub(super) fn check(
    world: World<'_>,
    config: &Config,
    finished: bool,
    run: &mut Run<'_>,
) -> Result<(), Stop> {
    let steps = run.steps();
    let on_stores = finished || steps == 0 || (steps.is_power_of_two() && steps.ilog2().is_multiple_of(3));
    let on_terms = steps < 16 || steps.is_power_of_two() || (steps - 1).is_power_of_two();
    if !on_stores && !on_terms {
        return Ok(());
    }
    let due = [
        (steps == 0, tables::ON_TYPES),
        (on_stores, stores::LEMMAS),
        (on_stores, relationships::LEMMAS),
        (on_terms, terms::LEMMAS),
        (on_terms, contexts::LEMMAS),
    ];
    let sample = Sample::new(world, config, Hypotheses::Required);
    due.into_iter()
        .filter(|&(due, _)| due)
        .flat_map(|(_, lemmas)| lemmas)
        .try_for_each(|it| test(&sample, it, run))
}

/// Every lemma that fails of this configuration, which is focused on its redex.
pub fn failures(world: World<'_>, config: &Config, hypotheses: Hypotheses) -> Vec<Violation> {
    let all = [
        tables::ON_TYPES,
        tables::ON_MEMBERS,
        stores::LEMMAS,
        relationships::LEMMAS,
        terms::LEMMAS,
        contexts::LEMMAS,
    ];
    let sample = Sample::new(world, config, hypotheses);
    all.into_iter().flatten().filter_map(|lemma| sample.test(lemma).err()).collect()
}
