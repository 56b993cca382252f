//! What the targets share. It takes the binary's list of calculi, and so builds none of its commands.

#[path = "../../src/calculi.rs"]
mod calculi;
#[expect(dead_code, reason = "the rest of it serves the commands")]
#[path = "../../src/papers.rs"]
mod papers;

use soundstep_engine::defined::Defined;
use soundstep_generators::derived::Derived;
use soundstep_harness::Subject;
use soundstep_harness::fuzz::env;
pub use soundstep_harness::fuzz::{Target, probe};
use soundstep_invariants::definition::Claims;
use soundstep_notation::Definition;

/// The definition file that the environment names, or else the built-in calculi.
pub fn calculi() -> Vec<Subject> {
    let Some(path) = var(env::DEFINITION) else { return calculi::calculi() };
    let defined = load(&path).unwrap_or_else(|why| {
        eprintln!("error: {why}");
        std::process::exit(2)
    });
    vec![Subject::new(defined, Claims(defined), Derived::new(defined))]
}

fn var(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|it| !it.is_empty())
}

fn load(path: &str) -> Result<Defined, String> {
    let read = papers::read(path).unwrap_or_else(|| Definition::load(path.as_ref()));
    let definition = read.map_err(|it| it.to_string())?;
    let name = var(env::CALCULUS).unwrap_or_else(|| definition.name().to_owned());
    let defined = Defined::new(definition, &name)?;
    var(env::CLAIM).map_or(Ok(defined), |claim| defined.only(&claim))
}
