//! A result folder: what hunts, mutant runs and replays recorded. `docs/formats.md` describes it.

mod folder;
mod hunt;
mod night;
mod rows;
mod shelf;

use std::path::{Path, PathBuf};

use serde::{Serialize, Serializer};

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

/// JSON has only Unicode, and a path that is not must not cost the user the record that names it.
fn path<S: Serializer>(path: &Path, serializer: S) -> Result<S::Ok, S::Error> {
    path.to_string_lossy().serialize(serializer)
}

fn optional_path<S: Serializer>(path: &Option<PathBuf>, serializer: S) -> Result<S::Ok, S::Error> {
    path.as_deref().map(Path::to_string_lossy).serialize(serializer)
}
