//! Case `k` of a seed. It depends on the seed and `k` alone.

use std::sync::Arc;

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};

use super::{Search, SearchError};
use crate::header::{Origin, Seed};
use crate::results::Shard;
use crate::rules::RuleSet;
use crate::run::Choices;
use crate::subject::Program;
use crate::trial::Conditions;
use crate::{Discard, Rules, Run, Strategy, Subject};

/// A hunt compares this many cases with a definition before it starts to sample, so that a short one compares some.
const FIRST_COMPARED: u64 = 8;

/// All that makes and runs one program.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Case {
    /// What the generator is given.
    pub seed: Seed,
    /// How open choices are resolved.
    pub choices: Choices,
    /// Whether the costly lemmas are checked too.
    pub lemmas: bool,
    /// Whether it is also given to the calculus's definition file.
    pub compare: bool,
}

impl Case {
    /// The strategy that makes it.
    pub fn strategy(&self) -> Strategy {
        match self.seed {
            Seed::Input(strategy, _) => strategy,
            Seed::Index(_) => Strategy::Enumerate,
        }
    }
}

/// What the generator made of a case.
pub(super) struct Made {
    pub program: Result<Program, Discard>,
    /// Its size, if it was enumerated.
    pub size: Option<u32>,
}

/// A search with its names resolved: the endless list of its cases.
pub(super) struct Cases {
    pub subject: Subject,
    pub search: Search,
    pub active: RuleSet,
    pub conditions: Conditions,
    pub shard: Shard,
    given: Option<Arc<[Case]>>,
    /// The strategies that draw on random bytes, with their weights.
    random: Vec<(Strategy, u64)>,
    /// The enumeration's share of the cases, out of 2³².
    enumerated: u128,
    /// One case in so many is compared with the calculus's definition file.
    compared: Option<u64>,
}

impl Cases {
    pub fn new(subject: &Subject, search: &Search) -> Result<Self, SearchError> {
        let (engine, calculus) = (subject.engine(), subject.info().name);
        let mut mix: Vec<_> = engine.mix().iter().map(|&(it, weight)| (it, u64::from(weight))).collect();
        if let Some(wanted) = search.strategy {
            if mix.iter().all(|&(it, _)| it != wanted) {
                let offered = mix.iter().map(|(it, _)| it.name()).collect::<Vec<_>>().join(", ");
                return Err(SearchError::Strategy { calculus, wanted: wanted.name(), offered });
            }
            mix = vec![(wanted, 1)];
        }
        mix.retain(|&(_, weight)| weight > 0);
        let total: u64 = mix.iter().map(|&(_, weight)| weight).sum();
        mix.retain(|&(it, _)| it != Strategy::Enumerate);
        let share = total - mix.iter().map(|&(_, weight)| weight).sum::<u64>();
        let exact = (u128::from(share) << 32) / u128::from(total.max(1));
        // A share just off the exact fraction drifts, so that no shard gets all the enumerated cases.
        let enumerated = if mix.is_empty() { exact } else { exact - exact / 1021 };
        let active = search.rules.resolve(subject.catalogue())?;
        let conditions = Conditions {
            fuel: search.fuel.unwrap_or(engine.fuel()),
            checks: search.checks,
            settings: search.settings.clone(),
            ..Conditions::default()
        };
        engine.ready(&Run::new(&subject.rules(&active), conditions.plan())).map_err(SearchError::NotReady)?;
        let (subject, shard, given) =
            (subject.clone(), search.shard.unwrap_or_default(), search.given.clone());
        let compared = engine.comparison_period(&subject.rules(&active));
        Ok(Self {
            compared,
            subject,
            search: search.clone(),
            active,
            conditions,
            shard,
            given,
            random: mix,
            enumerated,
        })
    }

    /// Whether some cases come from the enumeration.
    pub fn enumerates(&self) -> bool {
        self.enumerated > 0 && self.given.is_none()
    }

    fn generator(&self, number: u64) -> Xoshiro256PlusPlus {
        // Scrambling the seed first keeps the cases of neighbouring seeds apart.
        let seed = Xoshiro256PlusPlus::seed_from_u64(self.search.seed).next_u64();
        Xoshiro256PlusPlus::seed_from_u64(seed ^ number)
    }

    /// Case `number`, if there is one. Once the enumeration is `spent`, its turns go to the other strategies.
    pub fn case(&self, number: u64, spent: bool) -> Option<Case> {
        if let Some(given) = &self.given {
            return given.get(usize::try_from(number).ok()?).cloned();
        }
        let (engine, mut random) = (self.subject.engine(), self.generator(number));
        let choices = Choices::Random(random.next_u64());
        let drawn = random.next_u64();
        let lemmas = drawn.is_multiple_of(engine.lemma_period());
        let compare =
            self.compared.is_some_and(|it| number < FIRST_COMPARED || (drawn >> 32).is_multiple_of(it));
        let enumerated_before = |number: u128| (number * self.enumerated) >> 32;
        let index = enumerated_before(u128::from(number));
        if !spent && enumerated_before(u128::from(number) + 1) > index {
            return Some(Case { seed: Seed::Index(index as u64), choices, lemmas, compare });
        }
        let mut point = random.next_u64().checked_rem(self.random.iter().map(|&(_, weight)| weight).sum())?;
        let &(strategy, _) = self.random.iter().find(|&&(_, weight)| {
            let found = point < weight;
            point = point.wrapping_sub(weight);
            found
        })?;
        let mut input = vec![0; engine.input_bytes()];
        random.fill_bytes(&mut input);
        // A bred case was picked for what it does with the first option at each choice.
        let choices = if strategy == Strategy::Breed { Choices::Given(Vec::new()) } else { choices };
        Some(Case { seed: Seed::Input(strategy, input), choices, lemmas, compare })
    }

    /// Generates the program of `case`, or `None` past the end of the enumeration.
    pub fn make(&self, case: &Case, rules: &Rules) -> Option<Made> {
        let engine = self.subject.engine();
        match &case.seed {
            // The near misses that the checker refuses are what tests that it refuses rightly.
            Seed::Input(Strategy::NearMiss, input) if case.compare => {
                Some(Made { program: engine.generate_unchecked(Strategy::NearMiss, input), size: None })
            }
            Seed::Input(strategy, input) => {
                Some(Made { program: engine.generate(*strategy, input, rules), size: None })
            }
            Seed::Index(index) => {
                engine.enumerate(*index, rules).map(|(size, program)| Made { program, size: Some(size) })
            }
        }
    }

    /// Case `number` and what the generator makes of it, or `None` if there are no more cases.
    pub fn made(&self, number: u64, rules: &Rules) -> Option<(Case, Made)> {
        [false, true].into_iter().find_map(|spent| {
            let case = self.case(number, spent)?;
            self.make(&case, rules).map(|made| (case, made))
        })
    }

    pub fn conditions(&self, case: &Case) -> Conditions {
        let Case { lemmas, compare, ref choices, .. } = *case;
        Conditions { lemmas, compare, choices: choices.clone(), ..self.conditions.clone() }
    }

    /// What starts the [`name`](Self::name) of each of its cases.
    pub fn kin(&self) -> String {
        let Search { driver, rules, seed, .. } = &self.search;
        format!("{driver:?} {:?} {rules:?} {seed} ", self.subject.info().name)
    }

    /// What a [`trail`](crate::trail) calls case `number`.
    pub fn name(&self, number: u64) -> String {
        format!("{}{number}", self.kin())
    }

    pub fn origin(&self, case: &Case) -> Origin {
        Origin::new(case.seed.clone(), self.search.rules.clone())
    }
}
