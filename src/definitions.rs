//! Joins a definition file to the checks and the generator that are derived from it.

use std::path::Path;

use soundstep_engine::defined::Defined;
use soundstep_generators::derived::Derived;
use soundstep_harness::Subject;
use soundstep_invariants::definition::Claims;
use soundstep_notation::Definition;

/// Why a definition file could not be used.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct DefinitionError(String);

/// The calculus that a definition file states, for [`testing::Search`](crate::testing::Search) or [`main`](crate::main).
///
/// ```no_run
/// let refs = soundstep::definition("refs.calculus")?;
/// assert_eq!(refs.info().name, "refs");
/// # Ok::<(), soundstep::DefinitionError>(())
/// ```
pub fn definition(path: impl AsRef<Path>) -> Result<Subject, DefinitionError> {
    let definition = Definition::load(path.as_ref()).map_err(|it| DefinitionError(it.to_string()))?;
    let name = definition.name().to_owned();
    Defined::new(definition, &name).map(subject).map_err(DefinitionError)
}

pub(crate) fn subject(defined: Defined) -> Subject {
    Subject::new(defined, Claims(defined), Derived::new(defined))
}
