//! The generator and shrinker of any definition file. They read its active rules, and nothing else.

mod breed;
mod cases;
mod choices;
mod compose;
mod declarations;
mod derive;
mod echo;
mod edits;
mod enumerate;
mod expand;
mod learn;
mod mix;
mod moves;
mod names;
mod plan;
mod pool;
mod prelude;
mod ranks;
mod shrink;
mod style;
mod terms;
mod uses;
mod vary;

use std::sync::{Mutex, OnceLock, PoisonError};

use arbitrary::Unstructured;
use soundstep_engine::code::{Code, PremiseId};
use soundstep_engine::defined::{Case, Defined, with_solver};
use soundstep_engine::heap::{Tm, Tms};
use soundstep_engine::rehearsal::Watched;
use soundstep_harness::{Discard, Draw, Generator, Oracle, Strategy};
use soundstep_notation::model::Claim;

use self::breed::Brood;
use self::cases::Maker;
use self::enumerate::Enumeration;
use self::plan::Plan;
use self::pool::Member;
use self::style::Style;

/// How often a case is begun again before it is given up.
const ATTEMPTS: usize = 8;
/// How many rules may be tried in all those attempts.
const PATIENCE: u64 = 50_000;
/// About how many main rules the largest program applies, and the largest instance of a claim.
const LARGEST: (usize, usize) = (44, 28);

/// The most rules that a brood tries, which take a second or a few.
const LARGEST_BROOD: u64 = 1_500_000;

const NOTHING: &str = "there is no machine, and no claim with instances";

struct Prepared {
    code: &'static Code,
    plan: Plan,
    reasons: Vec<&'static str>,
    /// How many rules it takes to make and run a program.
    cost: u64,
    /// How many rules a brood may try.
    brood: u64,
    /// Programs that between them show most of what the rules can do.
    stock: OnceLock<Vec<Member>>,
    enumeration: Mutex<Enumeration>,
}

/// Cases for a definition.
pub struct Derived {
    defined: Defined,
    mix: OnceLock<Vec<(Strategy, u32)>>,
    prepared: Mutex<Vec<&'static Prepared>>,
}

impl Derived {
    /// The generator for a definition.
    pub fn new(defined: Defined) -> Self {
        Self { defined, mix: OnceLock::new(), prepared: Mutex::default() }
    }

    fn prepared(&self, code: &'static Code) -> &'static Prepared {
        let mut all = self.prepared.lock().unwrap_or_else(PoisonError::into_inner);
        all.iter().copied().find(|it| std::ptr::eq(it.code, code)).unwrap_or_else(|| {
            let mut plan = Plan::new(code);
            let cost = with_solver(code, |solver| learn::learn(solver, &mut plan));
            let brood = if plan.by_function {
                LARGEST_BROOD
            } else {
                // More rules have more traits to get through.
                (20 * code.rules.len() as u64 * cost).clamp(60_000, LARGEST_BROOD / 2)
            };
            let (reasons, stock) = (cases::reasons(code), OnceLock::new());
            all.push(Box::leak(Box::new(Prepared {
                code,
                plan,
                reasons,
                cost,
                brood,
                stock,
                enumeration: Mutex::default(),
            })));
            all[all.len() - 1]
        })
    }

    fn instance(&self, prepared: &Prepared, input: &mut Unstructured<'_>) -> Result<Case, Discard> {
        let claims = prepared.code.model.claims.iter().enumerate();
        let options: Vec<_> = claims.map(|it| (it, mix::instances(&self.defined, it.1))).collect();
        let (at, claim) = input.weighted(&options).ok_or(Discard::because(NOTHING))?;
        let work = mix::work_for_instances(self.mix(), prepared.cost);
        self.derive(prepared, input, Some(claim), |maker| maker.telling_instance(at, LARGEST.1, work))
    }

    fn derive(
        &self,
        prepared: &Prepared,
        input: &mut Unstructured<'_>,
        claim: Option<&'static Claim>,
        mut make: impl FnMut(&mut Maker<'_, '_>) -> Result<Tms, PremiseId>,
    ) -> Result<Case, Discard> {
        with_solver(prepared.code, |solver| {
            let mut blame = PremiseId::NONE;
            let end = solver.work + PATIENCE;
            for _ in 0..ATTEMPTS {
                if solver.work > end {
                    break;
                }
                cases::start_afresh(solver);
                match make(&mut Maker::new(solver, &prepared.plan, input)) {
                    Ok(terms) if terms.iter().any(|&it| solver.heap.size(it) > 5_000) => {}
                    Ok(terms) => {
                        return Ok(Case::new(
                            claim,
                            terms.iter().map(|&it| solver.heap.export(it)).collect(),
                            prepared.code,
                        ));
                    }
                    Err(premise) => blame = premise,
                }
            }
            Err(Discard::because(
                prepared.reasons.get(blame.0 as usize).copied().unwrap_or("generation gave up"),
            ))
        })
    }

    fn program(&self, prepared: &Prepared, input: &mut Unstructured<'_>) -> Result<Case, Discard> {
        self.derive(prepared, input, None, |maker| {
            maker.lively_program(LARGEST.0).map(|it| Tms::from_slice(&[it]))
        })
    }

    /// What a rehearsal must break to count in this hunt.
    fn watched(&self, code: &Code) -> Watched {
        let only =
            self.defined.only.and_then(|only| code.model.claims.iter().position(|it| it.name == only.name));
        only.map_or(Watched::All, Watched::Only)
    }

    fn bred(&self, prepared: &Prepared, input: &mut Unstructured<'_>) -> Result<Case, Discard> {
        let (code, claims) = (prepared.code, &prepared.code.model.claims);
        let claim =
            input.weighted(&mix::broods(&self.defined, &code.model)).ok_or(Discard::because(NOTHING))?;
        let (seed, watched) = (input.arbitrary().unwrap_or_default(), self.watched(code));
        let (member, claim) = with_solver(code, |solver| {
            let mut brood = Brood::new(solver, &prepared.plan, claim, watched);
            (brood.breed(seed, prepared.brood), brood.broken)
        });
        let member = member.ok_or(Discard::because("no case was accepted to breed from"))?;
        Ok(Case::new(claim.map(|it| &claims[it]), member.to_vec(), code))
    }

    fn reworked(&self, prepared: &Prepared, input: &mut Unstructured<'_>) -> Result<Case, Discard> {
        let work = (mix::REWORK * prepared.cost).clamp(10_000, 120_000);
        self.derive(prepared, input, None, |maker| {
            maker
                .reworked(work, self.watched(prepared.code))
                .map(|it| Tms::from_slice(&[it]))
                .ok_or(PremiseId::NONE)
        })
    }

    /// A program that is a few accepted changes away from one of a first brood's.
    fn grown(&self, prepared: &Prepared, input: &mut Unstructured<'_>) -> Result<Case, Discard> {
        let stock = prepared.stock.get_or_init(|| {
            with_solver(prepared.code, |solver| {
                let mut brood = Brood::new(solver, &prepared.plan, None, Watched::Safety);
                let last = brood.breed(0, LARGEST_BROOD / 6);
                brood.pool.holders().chain(last).collect()
            })
        });
        let (Some(start), Some(donor)) = (input.pick(stock), input.pick(stock)) else {
            return self.program(prepared, input);
        };
        self.derive(prepared, input, None, |maker| Ok(Tms::from_slice(&[maker.grow(&start[0], &donor[0])])))
    }

    /// A program that no derivation suggested: from the grammar, or a derived one with a part changed. It reaches
    /// what running the rules backwards is blind to.
    fn near_miss(
        &self,
        prepared: &Prepared,
        input: &mut Unstructured<'_>,
        oracle: &Oracle<'_, Case>,
    ) -> Result<Case, Discard> {
        let from_grammar = |maker: &mut Maker<'_, '_>| {
            let style = Style::draw(maker.input, 12);
            maker.any_program(style).map(|it: Tm| Tms::from_slice(&[it])).ok_or(PremiseId::NONE)
        };
        let derived =
            if input.chance(25) { Err(Discard::because("")) } else { self.program(prepared, input) };
        for _ in 0..ATTEMPTS {
            let edited = match &derived {
                Ok(case) => self.derive(prepared, input, None, |maker| {
                    edits::near_miss(maker, &case.terms[0])
                        .map(|it| Tms::from_slice(&[it]))
                        .ok_or(PremiseId::NONE)
                }),
                Err(_) => self.derive(prepared, input, None, from_grammar),
            };
            if let Some(case) = edited.ok().filter(|it| oracle.accepts(it)) {
                return Ok(case);
            }
        }
        derived.or_else(|_| self.program(prepared, input))
    }
}

impl Generator<Defined> for Derived {
    fn generate(
        &self,
        strategy: Strategy,
        input: &mut Unstructured<'_>,
        oracle: &Oracle<'_, Case>,
    ) -> Result<Case, Discard> {
        let prepared = self.prepared(oracle.whole().ok_or(Discard::because("the rules cannot run"))?);
        match strategy {
            Strategy::NearMiss if prepared.plan.by_function && input.chance(90) => {
                self.grown(prepared, input)
            }
            Strategy::NearMiss => self.near_miss(prepared, input, oracle),
            Strategy::Breed
                if mix::reworks(&self.defined, prepared.plan.by_function)
                    && input.below(mix::REWORKS + 1) > 0 =>
            {
                self.reworked(prepared, input)
            }
            Strategy::Breed => self.bred(prepared, input),
            Strategy::States => self.instance(prepared, input),
            _ => self.program(prepared, input),
        }
    }

    fn enumerate_under(&self, index: u64, oracle: &Oracle<'_, Case>) -> Option<(u32, Result<Case, Discard>)> {
        let prepared = self.prepared(oracle.whole()?);
        let mut enumeration = prepared.enumeration.lock().unwrap_or_else(PoisonError::into_inner);
        let (size, program) = with_solver(prepared.code, |solver| enumeration.turn(solver, index));
        let case = program.map(|it| Case::new(None, vec![it], prepared.code));
        Some((size, case.ok_or(Discard::because("the enumeration met no accepted program in its turn"))))
    }

    fn mix(&self) -> &[(Strategy, u32)] {
        self.mix.get_or_init(|| mix::strategies(&self.defined, Plan::new(self.defined.code()).by_function))
    }

    fn input_bytes(&self) -> usize {
        8192
    }

    fn fuel(&self) -> u64 {
        60
    }

    fn shrink<'a>(&'a self, case: &'a Case) -> Box<dyn Iterator<Item = Case> + 'a> {
        match case.rules.get() {
            Some(code) => Box::new(shrink::Candidates::new(case, code, &self.prepared(code).plan)),
            None => Box::new(std::iter::empty()),
        }
    }

    fn tidy(&self, case: &Case) -> Vec<Case> {
        names::readable(self.defined.definition, case).into_iter().collect()
    }
}
