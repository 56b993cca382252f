//! `agrees-with-definition`: a calculus in Rust does what its definition file says.
//!
//! The theorems cannot see a rule that is sound but wrong. A second statement of the rules can.

#[cfg(feature = "imp-sigma")]
mod imp_sigma;
#[cfg(feature = "relj")]
mod relj;
mod restate;
mod terms;

use std::sync::OnceLock;

use soundstep_engine::code::{Code, Machine};
use soundstep_engine::defined::{Defined, with_solver};
use soundstep_engine::heap::Tm;
use soundstep_engine::machine::Lack;
use soundstep_engine::solve::Solver;
use soundstep_harness::rules::{Item, RuleSet};
use soundstep_harness::{
    Calculus, Catalogue, Checks, Judgment, Rejection, Rules, Run, Stop, Theory, Violation, declare,
};

pub use self::restate::restate;
use self::terms::Forms;

declare! {
    pub static ITEMS;

    /// The definition file accepts the same programs, and takes the same steps by the same rules.
    theorem Agrees = "agrees-with-definition";
}

const ACCEPTANCE_UNDECIDED: &str = "the definition could not decide whether it accepts the program";
const STEP_UNDECIDED: &str = "the definition could not decide a step";
const NO_EXPANSION: &str = "the program's sugar could not be expanded";
const TOO_LONG: &str = "only the start of a long run was compared";

/// A calculus that can be held to a definition file.
pub trait Comparable: Calculus {
    /// A hunt compares one case out of this many, which keeps the cost under a fifth of it.
    const PERIOD: u64;

    /// The slips that keep every theorem. Under any other mutant nothing is compared, so that killing it
    /// stays a test of the theorems.
    fn sound_slips(&self) -> &'static [Item];

    /// Gives the program to the definition, and runs both if both accept it.
    fn compare(
        &self,
        program: &Self::Program,
        rejection: Option<&Rejection>,
        judge: &mut Judge<'_>,
        run: &mut Run<'_>,
    ) -> Result<(), Difference>;
}

/// Why a comparison did not end in agreement.
#[derive(Debug)]
pub enum Difference {
    /// The two differ.
    Found(Violation),
    /// Some part could not be compared, for this reason.
    Unknown(&'static str),
}

/// The definition under the errata in force, for one case.
pub struct Judge<'a> {
    defined: &'a Defined,
    forms: &'a Forms,
    machine: &'static Machine,
    solver: &'a mut Solver,
    /// The names that the calculus in Rust gives its rules.
    catalogue: &'a Catalogue,
    /// Whether a person asked, who wants reasons and will wait for them.
    explain: bool,
    /// If it is there, it takes the program, and nothing is compared.
    given: Option<&'a mut Option<Tm>>,
}

impl Judge<'_> {
    fn differ(&self, detail: impl FnOnce(&Self) -> String) -> Violation {
        Violation::new(&Agrees, if self.explain { detail(self) } else { String::new() })
    }

    fn show(&self, term: Tm) -> String {
        self.defined.show(self.solver, term)
    }

    /// Compares acceptance. It gives the first configuration, if both accept.
    fn accepts(&mut self, program: Tm, rejection: Option<&Rejection>) -> Result<Option<Tm>, Difference> {
        if let Some(given) = &mut self.given {
            **given = Some(program);
            return Ok(None);
        }
        let violation = match (self.solver.start(self.machine, program, true), rejection) {
            (Ok(start), None) => return Ok(Some(start)),
            (Err(Lack::Fails), Some(_)) => return Ok(None),
            (Err(Lack::Undecided), _) => return Err(Difference::Unknown(ACCEPTANCE_UNDECIDED)),
            (Ok(_), Some(rejection)) => self.differ(|it| {
                format!("the definition accepts the program, but here {}", rejection.message(it.catalogue))
            }),
            (Err(Lack::Fails), None) => {
                self.differ(|_| "the program is accepted, but the definition rejects it".to_owned())
            }
        };
        Err(Difference::Found(violation))
    }
}

struct Reference {
    defined: Defined,
    catalogue: Catalogue,
    forms: Forms,
}

/// The theorems `T`, and agreement with a definition.
pub struct Agreeing<C, T> {
    calculus: C,
    theory: T,
    catalogue: Catalogue,
    load: fn() -> Result<Defined, String>,
    /// Most commands compare nothing, so the definition is read at its first use.
    reference: OnceLock<Option<Reference>>,
}

impl<C: Comparable, T: Theory<C>> Agreeing<C, T> {
    /// Holds `calculus` to the definition that `load` gives.
    pub fn new(calculus: C, theory: T, load: fn() -> Result<Defined, String>) -> Self {
        let mut catalogue = Catalogue::default();
        calculus.declare(&mut catalogue);
        theory.declare(&mut catalogue);
        Self { calculus, theory, catalogue, load, reference: OnceLock::new() }
    }

    /// The definition, with each erratum that stands as printed in `rules` and that it has too.
    fn reference(&self, rules: &Rules) -> Option<(&Reference, &'static Code)> {
        let reference = self.reference.get_or_init(|| {
            let (defined, mut catalogue) = ((self.load)().ok()?, Catalogue::default());
            defined.declare(&mut catalogue);
            Some(Reference { defined, catalogue, forms: Forms::of(&defined.model().grammar) })
        });
        let Reference { defined, catalogue, .. } = reference.as_ref()?;
        let printed = self.catalogue.errata().filter(|it| rules.as_printed(it));
        let same = printed.filter_map(|it| catalogue.erratum(&self.catalogue.id(it)));
        let rules = Rules::new(catalogue, &same.fold(RuleSet::default(), RuleSet::with_erratum));
        Some((reference.as_ref()?, defined.active(&rules).ok()?.code))
    }

    /// Gives the reason if the case could not be compared in full, which is also counted.
    fn compare(
        &self,
        program: &C::Program,
        rejection: Option<&Rejection>,
        run: &mut Run<'_>,
    ) -> Result<Option<&'static str>, Violation> {
        let (rules, explain) = (run.rules(), run.rules().explaining());
        if !run.compares() || run.checks() == Checks::Off || !self.comparable(rules) {
            return Ok(None);
        }
        let compared = match self.reference(rules).and_then(|it| Some((it, it.1.machine.as_ref()?))) {
            Some(((Reference { defined, forms, .. }, code), machine)) => with_solver(code, |solver| {
                solver.reset();
                solver.effort = if explain { Solver::PERSON } else { Solver::HUNT };
                let mut judge = Judge {
                    defined,
                    forms,
                    machine,
                    solver,
                    catalogue: &self.catalogue,
                    explain,
                    given: None,
                };
                self.calculus.compare(program, rejection, &mut judge, run)
            }),
            None => Err(Difference::Unknown("the definition cannot run")),
        };
        match compared {
            Err(Difference::Unknown(reason)) => {
                run.left_out(&Agrees, reason);
                Ok(Some(reason))
            }
            Err(Difference::Found(violation)) => {
                rules.tested(&Agrees);
                Err(violation)
            }
            Ok(()) => {
                rules.tested(&Agrees);
                Ok(None)
            }
        }
    }

    fn comparable(&self, rules: &Rules) -> bool {
        let mut planted = self.catalogue.mutants().map(Item::from).filter(|&it| rules.is_on(it));
        planted.all(|it| self.calculus.sound_slips().contains(&it))
    }
}

impl<C: Comparable, T: Theory<C>> Theory<C> for Agreeing<C, T> {
    fn declare(&self, catalogue: &mut Catalogue) {
        self.theory.declare(catalogue);
        catalogue.add(ITEMS);
    }

    #[inline]
    fn run(&self, program: &C::Program, typing: Option<&C::Typing>, run: &mut Run<'_>) -> Result<(), Stop> {
        let end = self.theory.run(program, typing, run);
        if run.compares() && typing.is_some() && !matches!(end, Err(Stop::Cut)) {
            let compared = self.compare(program, None, run);
            run.tolerate(compared.map(drop))?;
        }
        end
    }

    fn dispute(&self, program: &C::Program, rejection: &Rejection, run: &mut Run<'_>) -> Result<(), Stop> {
        self.compare(program, Some(rejection), run)?.map_or(Ok(()), |reason| Err(Stop::Unknown(reason)))
    }

    fn comparison_period(&self, rules: &Rules) -> Option<u64> {
        // No theorem can see a sound slip, so a case that is not compared would test nothing of it.
        self.comparable(rules).then_some(if rules.has_slip() { 1 } else { C::PERIOD })
    }

    fn assume(&self, program: &C::Program, typing: &C::Typing, rules: &Rules) -> Judgment<()> {
        self.theory.assume(program, typing, rules)
    }

    fn lemma_period(&self) -> u64 {
        self.theory.lemma_period()
    }

    fn ready(&self, run: &Run<'_>) -> Result<(), String> {
        self.theory.ready(run)
    }
}
