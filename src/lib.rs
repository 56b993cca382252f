//! Soundstep tests the metatheory of a language. It runs programs by the language's own rules, checks
//! its theorems after every step, and searches for programs that break them. It does not prove.
//!
//! To bring a calculus of your own, implement three traits and join them in a [`Subject`]:
//!
//! | trait | you write | optional |
//! | --- | --- | --- |
//! | [`Calculus`] | the syntax, a printer and the type checker | a parser |
//! | [`Theory`] | a loop that takes steps and checks the theorems | incremental checks, and a [`View`] for traces |
//! | [`Generator`] | programs, made from random bytes through [`Draw`] | near misses, a shrinker and an enumeration |
//!
//! Name the rules, premises, properties and planted mistakes with [`declare!`]. Then [`main`] is the
//! whole command line, and [`testing::Search`] hunts from a `#[test]`. The repository's
//! `docs/rust.md` builds a complete example.
//!
//! What is documented here keeps working in later releases. The `soundstep-*` crates, and anything
//! hidden from these pages, are internal.

mod calculi;
mod cli;
mod definitions;
mod papers;
pub mod testing;

use std::process::ExitCode;

pub use calculi::calculi;
#[doc(hidden)]
pub use cli::{run_command, run_watched};
pub use definitions::{DefinitionError, definition};

/// The bytes from which a [`Generator`] draws its choices.
pub use arbitrary::Unstructured;
/// What [`Answer::state`] takes. Make one with `into` or `collect`.
#[doc(no_inline)]
pub use serde_json::Value as Json;
#[doc(inline)]
pub use soundstep_harness::{
    Answer, Calculus, Catalogue, Checks, Discard, Draw, Erratum, Feature, Generator, Info, Judgment, Limit,
    Map, Oracle, Premise, Property, Rejection, Rule, Rules, Run, Slip, Span, Stop, Store, Strategy, Subject,
    Theory, View, Violation,
    calculus::Setting,
    declare,
    view::{Line, Shape},
};

/// The body of a libFuzzer target. The repository's `fuzz/` shows how to use it.
pub mod fuzz {
    #[doc(inline)]
    pub use soundstep_harness::fuzz::{Target, probe};
}

/// The whole command line, for these calculi. The first is the default.
///
/// With a calculus of your own, a search runs in a second copy of the process, so that it can get past
/// unbounded recursion. Whatever your `main` does before this call is then done in both.
///
/// ```no_run
/// fn main() -> std::process::ExitCode {
///     soundstep::main(soundstep::calculi())
/// }
/// ```
pub fn main(subjects: impl IntoIterator<Item = Subject>) -> ExitCode {
    let (subjects, built_in): (Vec<_>, _) = (subjects.into_iter().collect(), calculi());
    let bounded = subjects.iter().all(|it| built_in.iter().any(|other| other.info().name == it.info().name));
    let run = if bounded { run_command } else { run_watched };
    run(subjects, std::env::args_os().collect()).into()
}
