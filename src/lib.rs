//! Soundstep tests the metatheory of a language.

mod calculi;
mod cli;
pub mod testing;

use std::process::ExitCode;

pub use calculi::calculi;
#[doc(hidden)]
pub use cli::run_command;
pub use soundstep_harness::Subject;

/// The whole command line, for these calculi. The first is the default.
///
/// ```no_run
/// fn main() -> std::process::ExitCode {
///     soundstep::main(soundstep::calculi())
/// }
/// ```
pub fn main(subjects: impl IntoIterator<Item = Subject>) -> ExitCode {
    run_command(subjects.into_iter().collect(), std::env::args_os().collect()).into()
}
