//! Programs of Mungo: typed ones, near misses, and smaller ones.

mod edit;
mod names;
mod purge;
mod rewrite;
mod shrink;
mod states;
mod sweep;
mod typed;

use arbitrary::Unstructured;
use soundstep_calculi::mungo::{Mungo, Program};
use soundstep_harness::draw::from_quickcheck;
use soundstep_harness::{Discard, Draw, Generator, Oracle, Strategy};

/// How many edits of one program a near miss tries. Most are rejected, and cost less than a new program.
const EDITS: usize = 6;
/// How many programs a near miss makes, to find one with a place for its lapse.
const TRIES: usize = 8;

/// The source of Mungo programs.
#[derive(Debug, Clone, Copy, Default)]
pub struct Programs;

impl Generator<Mungo> for Programs {
    fn generate(
        &self,
        strategy: Strategy,
        input: &mut Unstructured<'_>,
        oracle: &Oracle<'_, Program>,
    ) -> Result<Program, Discard> {
        if strategy == Strategy::States {
            let mut draws = Unstructured::new(input.bytes(input.len() / 8).unwrap_or_default());
            let program = typed::program(input, None)?;
            let mut states = (0..TRIES).filter_map(|_| states::once(&program, &mut draws));
            return states
                .find(|it| oracle.accepts(it))
                .ok_or(Discard::because("no state that was drawn is well typed"));
        }
        if strategy != Strategy::NearMiss {
            return typed::program(input, None);
        }
        if input.chance(55) {
            let lapse = input.weighted(&typed::Lapse::SHARES);
            return (1..TRIES).fold(typed::program(input, lapse), |made, _| {
                made.or_else(|_| typed::program(input, lapse))
            });
        }
        // Taken first, as a large program spends all the rest.
        let mut edits = Unstructured::new(input.bytes(input.len() / 40).unwrap_or_default());
        let program = typed::program(input, None)?;
        let mut edited = (0..EDITS).filter_map(|_| edit::once(&program, &mut edits));
        edited.find(|it| oracle.accepts(it)).ok_or(Discard::because("no edit of the program is well typed"))
    }

    fn mix(&self) -> &[(Strategy, u32)] {
        &[(Strategy::Typed, 5), (Strategy::NearMiss, 15), (Strategy::States, 1)]
    }

    fn input_bytes(&self) -> usize {
        4096
    }

    fn fuel(&self) -> u64 {
        1500
    }

    fn shrink<'a>(&'a self, program: &'a Program) -> Box<dyn Iterator<Item = Program> + 'a> {
        Box::new(shrink::candidates(program))
    }

    fn tidy(&self, program: &Program) -> Vec<Program> {
        names::lettered(program).into_iter().collect()
    }
}

/// A well-typed program, for quickcheck. The smaller ones that it offers need not be well typed.
#[derive(Clone)]
pub struct WellTyped(pub Program);

impl std::fmt::Debug for WellTyped {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&soundstep_calculi::mungo::print::program(&self.0))
    }
}

impl quickcheck::Arbitrary for WellTyped {
    fn arbitrary(source: &mut quickcheck::Gen) -> Self {
        loop {
            if let Ok(program) =
                from_quickcheck(source, Programs.input_bytes(), |input| typed::program(input, None))
            {
                return Self(program);
            }
        }
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        Box::new(Programs.shrink(&self.0).map(Self).collect::<Vec<_>>().into_iter())
    }
}
