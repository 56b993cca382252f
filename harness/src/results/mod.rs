//! A result folder: what hunts, mutant runs and replays recorded. `docs/formats.md` describes it.

mod agenda;
mod contents;
pub mod disk;
mod fault;
mod folder;
mod hunt;
mod night;
mod record;
mod rows;
mod shard;
mod shelf;

use std::path::{Path, PathBuf};

use serde::{Serialize, Serializer};

pub use agenda::{Agenda, Stage, Task, Work};
pub use contents::{Damaged, Earlier, Results};
pub use disk::write_atomically;
pub use fault::{Fault, FaultKind};
pub use folder::{Folder, FolderError};
pub use hunt::{
    Budget, Driver, Enumerated, FeatureUse, Hunt, Outcome, PremiseUse, PropertyUse, RuleUse, Sample, Status,
};
pub use night::{Night, Skipped};
pub use record::Judged;
pub use rows::{
    Bug, Cause, Finding, MutantRow, Mutants, Replay, ReplayRow, RuleNames, UnknownSwitch, Verdict,
};
pub use shard::{Missing, Part, Shard};
pub(crate) use shelf::Shelf;

/// The version of the records that this release writes. It reads this one and every earlier one.
pub const FORMAT: u32 = 2;

/// The release that writes them.
pub const TOOL: &str = env!("CARGO_PKG_VERSION");

/// The time, in seconds since 1970.
pub fn now() -> u64 {
    std::time::UNIX_EPOCH.elapsed().map_or(0, |it| it.as_secs())
}

/// JSON has only Unicode, and a path that is not must not cost the user the record that names it.
fn path<S: Serializer>(path: &Path, serializer: S) -> Result<S::Ok, S::Error> {
    path.to_string_lossy().serialize(serializer)
}

fn optional_path<S: Serializer>(path: &Option<PathBuf>, serializer: S) -> Result<S::Ok, S::Error> {
    path.as_deref().map(Path::to_string_lossy).serialize(serializer)
}
