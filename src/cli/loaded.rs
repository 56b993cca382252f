//! The definition files that a command has been pointed to.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use soundstep_engine::defined::Defined;
use soundstep_harness::Subject;
use soundstep_notation::Definition;

use super::{Context, Error};

/// The extension of a definition file.
pub const EXTENSION: &str = "calculus";

/// A definition file, ready to run.
pub struct Loaded {
    /// With links followed, so that one file is loaded once.
    path: PathBuf,
    pub defined: Defined,
    pub subject: Subject,
}

#[derive(Default)]
pub struct Shelf(Mutex<Vec<&'static Loaded>>);

/// Whether a calculus's name is the path of a definition.
pub fn is_definition(path: &Path) -> bool {
    path.extension().is_some_and(|it| it.eq_ignore_ascii_case(EXTENSION))
}

impl Context {
    /// The definition at `path`, for the claim that `--claim` names if it is given.
    pub fn load(&self, path: &Path) -> Result<&'static Loaded, Error> {
        let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let mut shelf = self.shelf.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = shelf.iter().find(|it| it.path == real) {
            return Ok(known);
        }
        let definition = Definition::load(path).map_err(|it| Error::new(it.to_string()))?;
        // Results are filed by name, and a built-in name always means the built-in calculus.
        let taken =
            definition.name() == "all" || self.subjects.iter().any(|it| it.info().name == definition.name());
        let name = definition.name().to_owned() + if taken { "-definition" } else { "" };
        let mut defined = Defined::new(definition, &name).map_err(Error::new)?;
        if let Some(claim) = &self.common.claim {
            defined = defined.only(claim).map_err(Error::new)?;
        }
        let loaded = Box::leak(Box::new(Loaded {
            path: real,
            defined,
            subject: crate::definitions::subject(defined),
        }));
        shelf.push(loaded);
        Ok(loaded)
    }
}
