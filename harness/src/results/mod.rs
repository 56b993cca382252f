//! A result folder: what hunts, mutant runs and replays recorded. `docs/formats.md` describes it.

mod folder;
mod hunt;
mod night;
mod rows;
mod shelf;

pub use folder::{Folder, FolderError, Results, program_name, write_atomically};
pub use hunt::{
    Budget, Driver, Enumerated, Fault, FaultKind, FeatureUse, Hunt, Outcome, Part, PremiseUse, PropertyUse,
    RuleUse, Sample, Shard, Status,
};
pub use night::{Night, Skipped};
pub use rows::{
    Bug, Cause, Finding, MutantRow, Mutants, Replay, ReplayRow, RuleNames, UnknownSwitch, Verdict,
};
pub(crate) use shelf::Shelf;

/// The version of the records that this release writes. It reads this one and every earlier one.
pub const FORMAT: u32 = 1;

/// The release that writes them.
pub const TOOL: &str = env!("CARGO_PKG_VERSION");
