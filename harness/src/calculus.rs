//! The three traits that make a calculus: its rules, its theorems and its generator.
//!
//! The split is a trust boundary. Rules cannot see their checks, and a generator cannot see the
//! rule switches or change a verdict.

use std::any::Any;

use arbitrary::Unstructured;

use crate::{Catalogue, Judgment, Rejection, Rules, Run, Stop};

/// What the command line and the reports say about a calculus.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Info {
    /// Its name on the command line.
    pub name: &'static str,
    /// The extension of its source files, without the dot.
    pub extension: &'static str,
    /// The paper that it comes from.
    pub source: &'static str,
    /// What starts a line comment. A finding's header is one.
    pub comment: &'static str,
    /// What the search and the rule sets leave out, a sentence each. Every report repeats them.
    pub caveats: &'static [&'static str],
    /// Command-line options of its own.
    pub settings: &'static [Setting],
    /// Whether a run takes many small steps, so that a hunt of very short runs is a weak one. Turn it
    /// off for a calculus with no machine, or one whose whole evaluation is one step.
    pub small_step: bool,
    /// Text that changes whenever its rules do, such as a hash. Results are resumed and merged only
    /// while it stays the same.
    pub fingerprint: Option<String>,
    /// The definition file that it was read from.
    #[doc(hidden)]
    pub provenance: Option<Provenance>,
}

/// A definition file, as a finding records it.
#[derive(Debug, Clone, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Provenance {
    /// Its path, from the working folder if it lies inside that.
    pub path: String,
    /// A hash of it and of the files that it extends.
    pub hash: String,
    /// The one claim that was tested, if the others were left out.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub only: Option<String>,
}

impl Info {
    /// A small-step calculus with `//` comments, and no caveats, settings or fingerprint.
    pub fn new(name: &'static str, extension: &'static str, source: &'static str) -> Self {
        let (small_step, fingerprint, provenance) = (true, None, None);
        Self {
            name,
            extension,
            source,
            comment: "//",
            caveats: &[],
            settings: &[],
            small_step,
            fingerprint,
            provenance,
        }
    }

    /// The words by which a command names it.
    #[doc(hidden)]
    pub fn arguments(&self) -> Vec<String> {
        let Some(Provenance { path, only, .. }) = &self.provenance else { return vec![self.name.to_owned()] };
        let path = if path.starts_with('-') { format!("./{path}") } else { path.clone() };
        [path].into_iter().chain(only.iter().flat_map(|it| ["--claim".to_owned(), it.clone()])).collect()
    }
}

/// An option of one calculus, given as `--NAME VALUE` and read with [`Run::setting`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Setting {
    /// The flag, without dashes.
    pub name: &'static str,
    /// The values allowed. The first is the default.
    pub values: &'static [&'static str],
    /// Its line in `--help`.
    pub about: &'static str,
}

impl Setting {
    /// An option whose default is the first of `values`.
    pub const fn new(name: &'static str, values: &'static [&'static str], about: &'static str) -> Self {
        Self { name, values, about }
    }
}

/// The syntax and static rules of a language.
pub trait Calculus: Send + Sync + 'static {
    /// A whole program, or a configuration to start from.
    type Program: Clone + 'static;
    /// What the type checker learns, for the run to use.
    type Typing: 'static;

    /// Its name and file extension.
    fn info(&self) -> Info;

    /// Lists its rules, slips and errata.
    fn declare(&self, catalogue: &mut Catalogue);

    /// The program as source text.
    fn print(&self, program: &Self::Program) -> String;

    /// Reads source text, in which every line ends in `\n`. The default, `None`, means that there
    /// is no parser; a finding then replays from the generator's input, which its header records.
    fn parse(&self, _source: &str) -> Option<Judgment<Self::Program>> {
        None
    }

    /// Type-checks the program under `rules`.
    fn check(&self, program: &Self::Program, rules: &Rules) -> Judgment<Self::Typing>;

    /// The claim that the program is an instance of, which a finding's header then names.
    #[doc(hidden)]
    fn claim_of(&self, _program: &Self::Program) -> Option<String> {
        None
    }

    /// The active rules as one whole, for a generator that is derived from them.
    #[doc(hidden)]
    fn whole(&self, _rules: &Rules) -> Option<&'static dyn Any> {
        None
    }
}

/// The theorems of a language, checked along a run.
pub trait Theory<C: Calculus>: Send + Sync + 'static {
    /// Lists its properties, well-formedness rules and features.
    fn declare(&self, catalogue: &mut Catalogue);

    /// Runs the program to a value, calling [`Run::step`] for each step and checking the theorems
    /// as [`Run::checks`] asks. `typing` is `None` under `--untyped`: then no theorem applies, but
    /// a stuck run is still a violation of progress.
    fn run(&self, program: &C::Program, typing: Option<&C::Typing>, run: &mut Run<'_>) -> Result<(), Stop>;

    /// The theorems' hypotheses beyond typing, for a program that brings a configuration of its own.
    fn assume(&self, _program: &C::Program, _typing: &C::Typing, _rules: &Rules) -> Judgment<()> {
        Ok(())
    }

    /// A hunt sets [`Run::lemmas`] in one case out of this many.
    fn lemma_period(&self) -> u64 {
        1
    }

    /// A hunt under these rules compares one case out of this many with a second statement of them, if there is one.
    #[doc(hidden)]
    fn comparison_period(&self, _rules: &Rules) -> Option<u64> {
        None
    }

    /// Asks that second statement about a program that was rejected. `Ok` leaves it rejected.
    #[doc(hidden)]
    fn dispute(&self, _program: &C::Program, _rejection: &Rejection, _run: &mut Run<'_>) -> Result<(), Stop> {
        Ok(())
    }

    /// Whether the calculus can run under these [`Setting`]s here, or else what to install.
    fn ready(&self, _run: &Run<'_>) -> Result<(), String> {
        Ok(())
    }
}

/// A way of making cases.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Strategy {
    /// Programs built to be well typed.
    Typed,
    /// A small edit to a well-typed program, kept if the active checker accepts it.
    NearMiss,
    /// A well-formed configuration, and not only an empty heap.
    States,
    /// Every program in order of size.
    Enumerate,
    /// The best of many small changes to cases that did something rare.
    Breed,
}

impl Strategy {
    /// The strategies of a calculus in Rust. A definition has [`Breed`](Self::Breed) too.
    pub const ALL: &'static [Self] = &[Self::Typed, Self::NearMiss, Self::States, Self::Enumerate];

    /// Every strategy that has a name.
    #[doc(hidden)]
    pub const NAMED: &'static [Self] =
        &[Self::Typed, Self::NearMiss, Self::States, Self::Enumerate, Self::Breed];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Typed => "typed",
            Self::NearMiss => "near-miss",
            Self::States => "states",
            Self::Enumerate => "enumerate",
            Self::Breed => "breed",
        }
    }
}

/// Why a case was not run.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Discard(&'static str);

impl Discard {
    /// A discard with this reason, under which a hunt counts it.
    pub const fn because(reason: &'static str) -> Self {
        Self(reason)
    }

    /// The reason.
    pub fn reason(self) -> &'static str {
        self.0
    }
}

/// All that a generator may know of the active rules: whether they accept a program.
pub struct Oracle<'a, P>(&'a dyn Fn(&P) -> bool, Option<&'static dyn Any>);

impl<'a, P> Oracle<'a, P> {
    /// An oracle that answers with `accepts`.
    pub fn new(accepts: &'a dyn Fn(&P) -> bool) -> Self {
        Self(accepts, None)
    }

    pub(crate) fn with_whole(self, whole: Option<&'static dyn Any>) -> Self {
        Self(self.0, whole)
    }

    /// What [`Calculus::whole`] gives. It does not tell how the rules differ from any others.
    #[doc(hidden)]
    pub fn whole<T: Any>(&self) -> Option<&'static T> {
        self.1?.downcast_ref()
    }

    /// Whether the active type checker accepts the program.
    pub fn accepts(&self, program: &P) -> bool {
        (self.0)(program)
    }
}

/// The source of cases for a language. The harness type-checks whatever it returns.
pub trait Generator<C: Calculus>: Send + Sync + 'static {
    /// Makes a program from the choices in `input`, and from nothing else. It must end on any input,
    /// the empty one included. It is never asked for [`Strategy::Enumerate`].
    fn generate(
        &self,
        strategy: Strategy,
        input: &mut Unstructured<'_>,
        oracle: &Oracle<'_, C::Program>,
    ) -> Result<C::Program, Discard>;

    /// The strategies on offer, each with its share of a mixed hunt.
    fn mix(&self) -> &[(Strategy, u32)] {
        &[(Strategy::Typed, 1)]
    }

    /// For [`Strategy::Enumerate`]: the size of program number `index`, and the program. Sizes never fall.
    fn enumerate(&self, _index: u64) -> Option<(u32, Result<C::Program, Discard>)> {
        None
    }

    /// The same, for an enumeration that depends on the active rules.
    #[doc(hidden)]
    fn enumerate_under(
        &self,
        index: u64,
        _oracle: &Oracle<'_, C::Program>,
    ) -> Option<(u32, Result<C::Program, Discard>)> {
        self.enumerate(index)
    }

    /// How many random bytes a case is given.
    fn input_bytes(&self) -> usize {
        2048
    }

    /// The step budget of a generated case.
    fn fuel(&self) -> u64 {
        2000
    }

    /// Programs that are each a little simpler, boldest first. They need not be well typed. The
    /// default offers none; the harness then shrinks only the generator's input.
    fn shrink<'a>(&'a self, _program: &'a C::Program) -> Box<dyn Iterator<Item = C::Program> + 'a> {
        Box::new(std::iter::empty())
    }

    /// The minimised program with names that a person can read, best first. The first that still
    /// fails in the same way is kept.
    fn tidy(&self, _program: &C::Program) -> Vec<C::Program> {
        Vec::new()
    }
}
