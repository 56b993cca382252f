//! The papers' definition files, which are built in.

use soundstep_notation::{Definition, File, LoadError};

/// A definition's name on the command line, the name of its file, and its text.
type Paper = (&'static str, &'static str, &'static str);

macro_rules! papers {
    ($($name:literal => $file:literal,)*) => {
        &[$(($name, $file, include_str!(concat!("../definitions/", $file))),)*]
    };
}

const PAPERS: &[Paper] = papers! {
    "relj-definition" => "relj.calculus",
    "relj-fool-definition" => "relj-fool.calculus",
    "imp-sigma-definition" => "imp-sigma.calculus",
    "relj-lemmas" => "relj-lemmas.calculus",
    "relj-extras" => "relj-extras.calculus",
    "relj-fool-extras" => "relj-fool-extras.calculus",
    "imp-sigma-extras" => "imp-sigma-extras.calculus",
};

/// Whether a built-in definition has this name.
pub(crate) fn has(name: &str) -> bool {
    PAPERS.iter().any(|it| it.0 == name)
}

/// The built-in definition with this name, which also serves as its path.
pub(crate) fn read(name: &str) -> Option<Result<Definition, LoadError>> {
    let &(_, _, text) = PAPERS.iter().find(|it| it.0 == name)?;
    let extended = |file: &str| PAPERS.iter().find(|it| it.1 == file).map(|it| it.2);
    Some(Definition::from_texts(File { path: name.into(), text: text.to_owned() }, extended))
}

/// The same, ready to run.
#[cfg(any(feature = "relj", feature = "imp-sigma"))]
pub(crate) fn defined(name: &str) -> Result<soundstep_engine::defined::Defined, String> {
    let definition = read(name).ok_or_else(|| format!("there is no definition {name}"))?;
    soundstep_engine::defined::Defined::new(definition.map_err(|it| it.to_string())?, name)
}
