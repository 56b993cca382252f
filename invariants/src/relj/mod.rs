//! The invariants and theorems of RelJ, checked after every step.

mod full;
mod incremental;
pub(crate) mod invariants;
pub mod lemmas;
mod monitor;
mod progress;
pub mod properties;
mod stepping;
mod view;
pub mod wellformed;

use soundstep_calculi::relj::reduction::Config;
use soundstep_calculi::relj::typing::declare_script_variables;
use soundstep_calculi::relj::{Program, Relj, Tables, World};
use soundstep_harness::outcome::Ground;
use soundstep_harness::{Catalogue, Checks, Judgment, Rules, Run, Stop, Theory};

pub use monitor::Monitor;

/// The theorems of one of the two papers.
#[derive(Debug, Clone, Copy)]
pub struct Theorems(pub Relj);

impl Theory<Relj> for Theorems {
    fn declare(&self, catalogue: &mut Catalogue) {
        catalogue.add(wellformed::ITEMS).add(invariants::ITEMS).add(properties::ITEMS).add(lemmas::ITEMS);
    }

    fn run(&self, program: &Program, typing: Option<&Tables>, run: &mut Run<'_>) -> Result<(), Stop> {
        let rules = run.rules();
        let Some(tables) = typing else {
            let tables = self.untyped_tables(program, rules)?;
            return stepping::run(World::new(&tables, rules), program, Checks::Off, run);
        };
        rules.tested(&properties::Progress);
        stepping::run(World::new(tables, rules), program, run.checks(), run)
    }

    fn assume(&self, program: &Program, tables: &Tables, rules: &Rules) -> Judgment<()> {
        let Some(state) = &program.state else { return Ok(()) };
        let world = World::new(tables, rules);
        let stores = Config::start(world, program).stores;
        wellformed::Judge::new(world, &full::Snapshot::of(&stores), state.span).stores(&stores)?;
        invariants::assume(world, &stores, state.span)
    }

    fn lemma_period(&self) -> u64 {
        64
    }
}

impl Theorems {
    /// The tables of a program that may be ill typed. Its script keeps what variables it can be given.
    fn untyped_tables(self, program: &Program, rules: &Rules) -> Result<Tables, Stop> {
        let tables = || {
            Tables::new(self.0, program, rules).map_err(|rejection| match rejection.ground() {
                Ground::Limit(limit) => Stop::Limit(limit),
                _ => Stop::Unknown("the program has no class table"),
            })
        };
        declare_script_variables(tables()?, rules).or_else(|_| tables())
    }
}
