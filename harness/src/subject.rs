//! A calculus joined to its theorems and generator, with their types erased for the drivers.

use std::any::Any;
use std::rc::Rc;
use std::sync::Arc;

use arbitrary::Unstructured;

use crate::rules::RuleSet;
use crate::run::{Plan, Ran};
use crate::{Calculus, Catalogue, Discard, Generator, Info, Judgment, Oracle, Rules, Run, Strategy, Theory};

/// A program of some [`Subject`]. It means nothing to any other.
#[derive(Clone)]
pub struct Program(Rc<dyn Any>);

impl Program {
    /// Wraps a program of a subject's calculus.
    pub fn new<P: 'static>(program: P) -> Self {
        Self(Rc::new(program))
    }

    /// The program itself, if it has this type.
    pub fn get<P: 'static>(&self) -> Option<&P> {
        self.0.downcast_ref()
    }

    fn of<P: 'static>(&self) -> &P {
        self.get().expect("a program goes back only to the subject that made it")
    }
}

/// A calculus with its theorems and generator: all that the commands need.
#[derive(Clone)]
pub struct Subject {
    info: Info,
    catalogue: Arc<Catalogue>,
    engine: Arc<dyn Engine>,
}

impl Subject {
    /// Joins the three parts.
    pub fn new<C: Calculus>(calculus: C, theory: impl Theory<C>, generator: impl Generator<C>) -> Self {
        let mut catalogue = Catalogue::default();
        calculus.declare(&mut catalogue);
        theory.declare(&mut catalogue);
        let info = calculus.info();
        Self { info, catalogue: Arc::new(catalogue), engine: Arc::new(Parts { calculus, theory, generator }) }
    }

    /// Its name and file extension.
    pub fn info(&self) -> &Info {
        &self.info
    }

    #[doc(hidden)]
    pub fn catalogue(&self) -> &Catalogue {
        &self.catalogue
    }

    #[doc(hidden)]
    pub fn rules(&self, set: &RuleSet) -> Rules {
        Rules::new(&self.catalogue, set)
    }

    #[doc(hidden)]
    pub fn engine(&self) -> &dyn Engine {
        &*self.engine
    }
}

/// The methods of [`Calculus`], [`Theory`] and [`Generator`], on erased programs.
pub trait Engine: Send + Sync {
    /// See [`Calculus::parse`].
    fn parse(&self, source: &str) -> Option<Judgment<Program>>;
    /// See [`Calculus::print`].
    fn print(&self, program: &Program) -> String;
    /// See [`Calculus::claim_of`].
    fn claim_of(&self, program: &Program) -> Option<String>;
    /// Type-checks the program, and checks the theorems' other hypotheses.
    fn check(&self, program: &Program, rules: &Rules) -> Judgment<()>;
    /// Checks the program and then runs it.
    fn run<'a>(&self, program: &Program, rules: &'a Rules, plan: Plan<'a>) -> Judgment<Ran>;
    /// Runs the program without checking it first.
    fn run_untyped<'a>(&self, program: &Program, rules: &'a Rules, plan: Plan<'a>) -> Ran;
    /// See [`Theory::lemma_period`].
    fn lemma_period(&self) -> u64;
    /// See [`Theory::comparison_period`].
    fn comparison_period(&self, rules: &Rules) -> Option<u64>;
    /// As [`generate`](Self::generate), but with an oracle that accepts every program.
    fn generate_unchecked(&self, strategy: Strategy, input: &[u8]) -> Result<Program, Discard>;
    /// See [`Theory::ready`].
    fn ready(&self, run: &Run<'_>) -> Result<(), String>;
    /// See [`Generator::generate`]. The oracle answers by `rules`.
    fn generate(&self, strategy: Strategy, input: &[u8], rules: &Rules) -> Result<Program, Discard>;
    /// See [`Generator::mix`].
    fn mix(&self) -> &[(Strategy, u32)];
    /// See [`Generator::enumerate`].
    fn enumerate(&self, index: u64, rules: &Rules) -> Option<(u32, Result<Program, Discard>)>;
    /// See [`Generator::input_bytes`].
    fn input_bytes(&self) -> usize;
    /// See [`Generator::fuel`].
    fn fuel(&self) -> u64;
    /// See [`Generator::shrink`].
    fn shrink<'a>(&'a self, program: &'a Program) -> Box<dyn Iterator<Item = Program> + 'a>;
    /// See [`Generator::tidy`].
    fn tidy(&self, program: &Program) -> Vec<Program>;
}

/// Wraps each program. Unlike `map`, it lets a shrinker skip candidates without making them.
struct Erased<I>(I);

impl<I: Iterator<Item: 'static>> Iterator for Erased<I> {
    type Item = Program;

    fn next(&mut self) -> Option<Program> {
        self.0.next().map(Program::new)
    }

    fn nth(&mut self, skipped: usize) -> Option<Program> {
        self.0.nth(skipped).map(Program::new)
    }
}

struct Parts<C, T, G> {
    calculus: C,
    theory: T,
    generator: G,
}

impl<C: Calculus, T: Theory<C>, G> Parts<C, T, G> {
    fn accept(&self, program: &C::Program, rules: &Rules) -> Judgment<C::Typing> {
        let typing = self.calculus.check(program, rules)?;
        self.theory.assume(program, &typing, rules)?;
        Ok(typing)
    }

    fn execute(&self, program: &Program, typing: Option<&C::Typing>, mut run: Run<'_>) -> Ran {
        let end = self.theory.run(program.of(), typing, &mut run);
        run.finish(end)
    }
}

impl<C: Calculus, T: Theory<C>, G: Generator<C>> Engine for Parts<C, T, G> {
    fn parse(&self, source: &str) -> Option<Judgment<Program>> {
        Some(self.calculus.parse(source)?.map(Program::new))
    }

    fn print(&self, program: &Program) -> String {
        self.calculus.print(program.of())
    }

    fn claim_of(&self, program: &Program) -> Option<String> {
        self.calculus.claim_of(program.of())
    }

    fn check(&self, program: &Program, rules: &Rules) -> Judgment<()> {
        self.accept(program.of(), rules).map(drop)
    }

    fn run<'a>(&self, program: &Program, rules: &'a Rules, plan: Plan<'a>) -> Judgment<Ran> {
        match self.accept(program.of(), rules) {
            Ok(typing) => Ok(self.execute(program, Some(&typing), Run::new(rules, plan))),
            Err(rejection) if plan.compare => {
                let mut run = Run::new(rules, plan);
                match self.theory.dispute(program.of(), &rejection, &mut run) {
                    Ok(()) => Err(rejection),
                    end => Ok(run.finish(end)),
                }
            }
            Err(rejection) => Err(rejection),
        }
    }

    fn comparison_period(&self, rules: &Rules) -> Option<u64> {
        self.theory.comparison_period(rules)
    }

    fn generate_unchecked(&self, strategy: Strategy, input: &[u8]) -> Result<Program, Discard> {
        self.generator
            .generate(strategy, &mut Unstructured::new(input), &Oracle::new(&|_| true))
            .map(Program::new)
    }

    fn run_untyped<'a>(&self, program: &Program, rules: &'a Rules, plan: Plan<'a>) -> Ran {
        self.execute(program, None, Run::new(rules, plan))
    }

    fn lemma_period(&self) -> u64 {
        self.theory.lemma_period().max(1)
    }

    fn ready(&self, run: &Run<'_>) -> Result<(), String> {
        self.theory.ready(run)
    }

    fn generate(&self, strategy: Strategy, input: &[u8], rules: &Rules) -> Result<Program, Discard> {
        let accepts = |program: &C::Program| self.accept(program, rules).is_ok();
        self.generator
            .generate(
                strategy,
                &mut Unstructured::new(input),
                &Oracle::new(&accepts).with_whole(self.calculus.whole(rules)),
            )
            .map(Program::new)
    }

    fn mix(&self) -> &[(Strategy, u32)] {
        self.generator.mix()
    }

    fn enumerate(&self, index: u64, rules: &Rules) -> Option<(u32, Result<Program, Discard>)> {
        let accepts = |program: &C::Program| self.accept(program, rules).is_ok();
        let oracle = Oracle::new(&accepts).with_whole(self.calculus.whole(rules));
        self.generator
            .enumerate_under(index, &oracle)
            .map(|(size, program)| (size, program.map(Program::new)))
    }

    fn input_bytes(&self) -> usize {
        self.generator.input_bytes()
    }

    fn fuel(&self) -> u64 {
        self.generator.fuel()
    }

    fn shrink<'a>(&'a self, program: &'a Program) -> Box<dyn Iterator<Item = Program> + 'a> {
        Box::new(Erased(self.generator.shrink(program.of())))
    }

    fn tidy(&self, program: &Program) -> Vec<Program> {
        self.generator.tidy(program.of()).into_iter().map(Program::new).collect()
    }
}
