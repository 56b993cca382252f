//! The papers' definition files, which are built in.

use soundstep_engine::code::Code;
use soundstep_engine::defined::{Case, Defined};
use soundstep_harness::Rules;
use soundstep_harness::subject::Program;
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
pub(crate) fn defined(name: &str) -> Result<Defined, String> {
    let definition = read(name).ok_or_else(|| format!("there is no definition {name}"))?;
    Defined::new(definition.map_err(|it| it.to_string())?, name)
}

/// The built-in definition that states the rules of a calculus in Rust.
pub(crate) fn stating(calculus: &str) -> Option<&'static str> {
    PAPERS.iter().map(|it| it.0).find(|it| it.strip_suffix("-extras") == Some(calculus))
}

/// A program of such a calculus, under `rules`, as a case of the definition whose rules are `code`.
#[cfg_attr(not(any(feature = "relj", feature = "imp-sigma")), expect(unused_variables))]
pub(crate) fn restate(
    calculus: &str,
    program: &Program,
    rules: &Rules,
    defined: &Defined,
    code: &'static Code,
) -> Option<Case> {
    #[cfg(any(feature = "relj", feature = "imp-sigma"))]
    use {soundstep_calculi as calculi, soundstep_invariants::agreement::restate};
    match calculus {
        #[cfg(feature = "relj")]
        "relj" => restate(&calculi::relj::Relj::Extended, program, rules, defined, code),
        #[cfg(feature = "relj")]
        "relj-fool" => restate(&calculi::relj::Relj::Fool, program, rules, defined, code),
        #[cfg(feature = "imp-sigma")]
        "imp-sigma" => restate(&calculi::imp_sigma::ImpSigma, program, rules, defined, code),
        _ => None,
    }
}
