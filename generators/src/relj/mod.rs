//! Programs and configurations of RelJ, and their shrinking.
//!
//! The generator has its own model of types. It never calls the rules under test, except to ask
//! the oracle whether they accept a program.

mod bodies;
mod declarations;
mod edit;
mod enumerate;
mod expressions;
mod flaws;
mod model;
mod near_miss;
mod pool;
mod shrink;
mod statements;
mod states;
mod style;
mod tidy;
mod uses;

use std::sync::OnceLock;

use arbitrary::Unstructured;
use soundstep_calculi::relj::{Program, Relj};
use soundstep_harness::draw::from_quickcheck;
use soundstep_harness::{Discard, Draw, Generator, Oracle, Strategy};

use bodies::{Builder, Doubt};
use enumerate::Enumeration;
use style::Style;

const INPUT_BYTES: usize = 4096;

/// The generator for one of the two papers.
#[derive(Debug)]
pub struct Programs {
    version: Relj,
    enumeration: OnceLock<Enumeration>,
}

impl Programs {
    /// A generator of programs in the syntax of `version`.
    pub const fn new(version: Relj) -> Self {
        Self { version, enumeration: OnceLock::new() }
    }
}

impl Generator<Relj> for Programs {
    fn generate(
        &self,
        strategy: Strategy,
        input: &mut Unstructured<'_>,
        oracle: &Oracle<'_, Program>,
    ) -> Result<Program, Discard> {
        let style = Style::draw(input);
        let style = if strategy == Strategy::NearMiss { style.furnished() } else { style };
        let model = declarations::draw(input, self.version, &style, oracle);
        let builder = Builder::new(input, oracle, self.version, style, model);
        let (with_state, doubt) = match strategy {
            Strategy::States => (true, Doubt::None),
            Strategy::NearMiss => {
                let places =
                    [(Doubt::Script, 5), (Doubt::Method, 2), (Doubt::Declaration, 3), (Doubt::State, 3)];
                let doubt = builder.input.weighted(&places).unwrap_or(Doubt::Script);
                (doubt == Doubt::State, doubt)
            }
            _ => (false, Doubt::None),
        };
        let (program, strayed) = builder.program(with_state, doubt);
        if doubt == Doubt::None || strayed { Ok(program) } else { near_miss::edited(&program, input, oracle) }
    }

    fn mix(&self) -> &[(Strategy, u32)] {
        &[(Strategy::Typed, 10), (Strategy::NearMiss, 5), (Strategy::States, 3), (Strategy::Enumerate, 1)]
    }

    fn enumerate(&self, index: u64) -> Option<(u32, Result<Program, Discard>)> {
        self.enumeration.get_or_init(|| Enumeration::new(self.version)).program(index)
    }

    fn input_bytes(&self) -> usize {
        INPUT_BYTES
    }

    fn fuel(&self) -> u64 {
        3000
    }

    fn shrink<'a>(&'a self, program: &'a Program) -> Box<dyn Iterator<Item = Program> + 'a> {
        Box::new(shrink::candidates(program.clone()))
    }

    fn tidy(&self, program: &Program) -> Vec<Program> {
        tidy::renamings(program)
    }
}

/// A program for quickcheck, built to be well typed, and the paper that it follows.
#[derive(Debug, Clone)]
pub struct Typed(pub Relj, pub Program);

impl quickcheck::Arbitrary for Typed {
    fn arbitrary(source: &mut quickcheck::Gen) -> Self {
        from_quickcheck(source, INPUT_BYTES, |input| {
            let version = if input.chance(30) { Relj::Fool } else { Relj::Extended };
            let (with_state, style, cautious) =
                (input.chance(30), Style::draw(input), Oracle::new(&|_| false));
            let model = declarations::draw(input, version, &style, &cautious);
            Self(
                version,
                Builder::new(input, &cautious, version, style, model).program(with_state, Doubt::None).0,
            )
        })
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let version = self.0;
        Box::new(shrink::candidates(self.1.clone()).map(move |program| Self(version, program)))
    }
}
