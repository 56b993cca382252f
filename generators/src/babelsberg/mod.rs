//! Babelsberg programs that are mostly satisfiable, and their shrinking.

mod constraints;
mod shrink;
mod sketch;
mod statements;
mod tidy;
mod writer;

use std::sync::{Arc, LazyLock};

use arbitrary::Unstructured;
use soundstep_calculi::babelsberg::syntax::{Label, Variable};
use soundstep_calculi::babelsberg::{Babelsberg, Program};
use soundstep_harness::draw::from_quickcheck;
use soundstep_harness::text::{Names, Symbol};
use soundstep_harness::{Discard, Generator, Oracle, Strategy};

const VARIABLES: [&str; 10] = ["a", "b", "c", "d", "e", "f", "g", "h", "m", "n"];
/// Loop counters. No other statement mentions one, so that loops end.
const COUNTERS: [&str; 2] = ["i", "j"];
/// Few, so that one object can often stand in for another.
const LABELS: [&str; 3] = ["x", "y", "z"];
const INPUT_BYTES: usize = 1024;

static NAMES: LazyLock<Arc<Names>> =
    LazyLock::new(|| Arc::new(VARIABLES.iter().chain(&COUNTERS).chain(&LABELS).collect()));

fn variable(index: usize) -> Variable {
    Variable(Symbol(index as u32))
}

fn counter(index: usize) -> Variable {
    variable(VARIABLES.len() + index)
}

fn label(index: usize) -> Label {
    Label(Symbol((VARIABLES.len() + COUNTERS.len() + index) as u32))
}

/// The generator of `babelsberg`. A typed case keeps a solution of its required constraints in
/// hand. A near miss also has a statement or two that may not type-check or be satisfiable.
#[derive(Debug, Clone, Copy, Default)]
pub struct Programs;

impl Generator<Babelsberg> for Programs {
    fn generate(
        &self,
        strategy: Strategy,
        input: &mut Unstructured<'_>,
        _oracle: &Oracle<'_, Program>,
    ) -> Result<Program, Discard> {
        Ok(statements::program(input, strategy == Strategy::NearMiss))
    }

    fn mix(&self) -> &[(Strategy, u32)] {
        &[(Strategy::Typed, 2), (Strategy::NearMiss, 1)]
    }

    fn input_bytes(&self) -> usize {
        INPUT_BYTES
    }

    fn fuel(&self) -> u64 {
        200
    }

    fn shrink<'a>(&'a self, program: &'a Program) -> Box<dyn Iterator<Item = Program> + 'a> {
        Box::new(shrink::program(program))
    }

    fn tidy(&self, program: &Program) -> Vec<Program> {
        vec![tidy::renamed(program)]
    }
}

/// A generated program, for quickcheck.
#[derive(Clone)]
pub struct Case(pub Program);

impl std::fmt::Debug for Case {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "\n{}", self.0)
    }
}

impl quickcheck::Arbitrary for Case {
    fn arbitrary(source: &mut quickcheck::Gen) -> Self {
        let careless = bool::arbitrary(source);
        Self(from_quickcheck(source, INPUT_BYTES, |input| statements::program(input, careless)))
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        Box::new(shrink::program(&self.0).map(Self).collect::<Vec<_>>().into_iter())
    }
}
