//! The generator and shrinker of any definition file. They read its active rules, and nothing else.

mod cases;
mod choices;
mod derive;
mod edits;
mod expand;
mod learn;
mod moves;
mod names;
mod plan;
mod shrink;
mod style;
mod terms;

use std::sync::{Mutex, PoisonError};

use arbitrary::Unstructured;
use soundstep_engine::code::{Code, PremiseId};
use soundstep_engine::defined::{Case, Defined, with_solver};
use soundstep_engine::heap::{Kind, Tm, Tms};
use soundstep_harness::{Discard, Draw, Generator, Oracle, Strategy};
use soundstep_notation::model::{Claim, ClaimKind};

use self::cases::Maker;
use self::plan::Plan;
use self::style::Style;

/// How often a case is begun again before it is given up.
const ATTEMPTS: usize = 8;
/// About how many main rules the largest program applies, and the largest instance of a claim.
const LARGEST: (usize, usize) = (44, 28);

struct Prepared {
    code: &'static Code,
    plan: Plan,
    reasons: Vec<&'static str>,
}

/// Cases for a definition.
pub struct Derived {
    defined: Defined,
    mix: Vec<(Strategy, u32)>,
    prepared: Mutex<Vec<&'static Prepared>>,
}

impl Derived {
    /// The generator for a definition.
    pub fn new(defined: Defined) -> Self {
        let model = defined.model();
        let claims = || {
            model.claims.iter().filter(|it| {
                it.kind != ClaimKind::Invariant && defined.only.is_none_or(|only| only.name == it.name)
            })
        };
        let runs = model.machine.is_some() && defined.only.is_none_or(|it| it.at.is_some());
        // A claim that runs do not check has only its instances.
        let instances = claims()
            .map(|it| {
                if it.at.is_some() {
                    1
                } else if it.kind == ClaimKind::Lemma {
                    2
                } else {
                    6
                }
            })
            .sum::<u32>()
            .min(16);
        let mut mix = if runs { vec![(Strategy::Typed, 18), (Strategy::NearMiss, 2)] } else { Vec::new() };
        mix.extend((instances > 0 || !runs).then_some((Strategy::States, instances.max(1))));
        Self { defined, mix, prepared: Mutex::default() }
    }

    fn prepared(&self, code: &'static Code) -> &'static Prepared {
        let mut all = self.prepared.lock().unwrap_or_else(PoisonError::into_inner);
        all.iter().copied().find(|it| std::ptr::eq(it.code, code)).unwrap_or_else(|| {
            let mut plan = Plan::new(code);
            with_solver(code, |solver| learn::learn(solver, &mut plan));
            all.push(Box::leak(Box::new(Prepared { code, plan, reasons: cases::reasons(code) })));
            all[all.len() - 1]
        })
    }

    fn pick_claim(
        &self,
        code: &'static Code,
        input: &mut Unstructured<'_>,
    ) -> Option<(usize, &'static Claim)> {
        let weight = |claim: &Claim| match claim.kind {
            _ if self.defined.only.is_some_and(|only| only.name != claim.name) => 0,
            ClaimKind::Invariant => 0,
            _ if claim.at.is_some() => 1,
            ClaimKind::Lemma => 2,
            ClaimKind::Theorem => 3,
        };
        input.weighted(&code.model.claims.iter().enumerate().map(|it| (it, weight(it.1))).collect::<Vec<_>>())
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
            for _ in 0..ATTEMPTS {
                solver.reset();
                solver.effort = 2_000;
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
            let (style, unknown) = (Style::draw(maker.input, LARGEST.0), maker.solver.heap.fresh(Kind::ANY));
            maker.program(unknown, style).map(|it| Tms::from_slice(&[it]))
        })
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
            Strategy::NearMiss => self.near_miss(prepared, input, oracle),
            Strategy::States => {
                let (at, claim) = self
                    .pick_claim(prepared.code, input)
                    .ok_or(Discard::because("there is no machine, and no claim with instances"))?;
                self.derive(prepared, input, Some(claim), |maker| {
                    // One step is all that an instance tests, so half are little more than a redex.
                    let largest = if maker.input.chance(50) { LARGEST.1 } else { 9 };
                    let style = Style::draw(maker.input, largest);
                    maker.instance(at, &[], style)
                })
            }
            _ => self.program(prepared, input),
        }
    }

    fn mix(&self) -> &[(Strategy, u32)] {
        &self.mix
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
