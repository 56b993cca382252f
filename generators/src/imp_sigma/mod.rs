//! Programs of imp-ς: typed ones, near misses, and smaller ones.

mod aims;
mod edit;
mod shrink;
mod typed;

use std::sync::Arc;

use arbitrary::Unstructured;
use soundstep_calculi::imp_sigma::ImpSigma;
use soundstep_calculi::imp_sigma::syntax::{Label, Name, Program, Term};
use soundstep_harness::draw::from_quickcheck;
use soundstep_harness::text::{Names, Symbol};
use soundstep_harness::{Discard, Draw, Generator, Oracle, Strategy};

use typed::{Builder, Lie};

const LABELS: [&str; 14] = ["a", "b", "c", "d", "e", "f", "g", "h", "i", "j", "k", "l", "m", "n"];
/// Only wide objects have labels beyond these first ones, so that unrelated types often share some.
const COMMON: usize = 6;
/// Few enough that one binder often hides another.
const VARIABLES: [&str; 12] = ["x", "y", "z", "p", "q", "r", "s", "t", "u", "v", "w", "o"];
/// `arg` and `val` come first.
const RESERVED: usize = 2;

thread_local! {
    /// One for each thread, so that threads do not contend for its count of references.
    static NAMES: Arc<Names> = {
        let mut names = Label::reserved();
        for text in LABELS.iter().chain(&VARIABLES) {
            names.intern(text);
        }
        Arc::new(names)
    };
}

fn label(index: usize) -> Label {
    Label(Symbol((RESERVED + index) as u32))
}

/// Any common label, `arg` and `val` included.
fn any_label(input: &mut Unstructured<'_>) -> Label {
    Label(Symbol(input.below(RESERVED + COMMON) as u32))
}

fn any_name(input: &mut Unstructured<'_>) -> Name {
    Name(Symbol((RESERVED + LABELS.len() + input.below(VARIABLES.len())) as u32))
}

fn program(term: Term) -> Program {
    Program { names: NAMES.with(Arc::clone), term }
}

/// The source of imp-ς programs.
#[derive(Debug, Clone, Copy, Default)]
pub struct Programs;

impl Generator<ImpSigma> for Programs {
    fn generate(
        &self,
        strategy: Strategy,
        input: &mut Unstructured<'_>,
        _: &Oracle<'_, Program>,
    ) -> Result<Program, Discard> {
        let near_miss = strategy == Strategy::NearMiss;
        let lies = [(None, 25), (Some(Lie::Anywhere), 55), (Some(Lie::Cast), 20)];
        let lie = near_miss.then(|| input.weighted(&lies)).flatten().flatten();
        let mut term = Builder::new(input, lie).program();
        if near_miss && lie.is_none() {
            edit::once(&mut term, input);
        }
        Ok(program(term))
    }

    fn mix(&self) -> &[(Strategy, u32)] {
        &[(Strategy::Typed, 1), (Strategy::NearMiss, 1)]
    }

    fn input_bytes(&self) -> usize {
        2048
    }

    fn fuel(&self) -> u64 {
        500
    }

    fn shrink<'a>(&'a self, program: &'a Program) -> Box<dyn Iterator<Item = Program> + 'a> {
        Box::new(shrink::candidates(&program.term).map(|term| Program { names: program.names.clone(), term }))
    }

    fn tidy(&self, program: &Program) -> Vec<Program> {
        // A person's own names are better than any that we could give.
        let ours = NAMES.with(|names| Arc::ptr_eq(names, &program.names));
        ours.then(|| shrink::renamed(program)).into_iter().collect()
    }
}

/// A well-typed program, for quickcheck. The smaller ones that it offers need not be well typed.
#[derive(Debug, Clone)]
pub struct WellTyped(pub Program);

impl quickcheck::Arbitrary for WellTyped {
    fn arbitrary(source: &mut quickcheck::Gen) -> Self {
        Self(from_quickcheck(source, Programs.input_bytes(), |input| {
            program(Builder::new(input, None).program())
        }))
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        Box::new(Programs.shrink(&self.0).map(Self).collect::<Vec<_>>().into_iter())
    }
}
