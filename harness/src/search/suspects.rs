//! Which rules failing cases use, and passing cases seldom do.

use std::time::{Duration, Instant};

use super::case::Cases;
use super::{Search, SearchError};
use crate::guard::Pulse;
use crate::results::{Cause, Finding};
use crate::subject::Program;
use crate::trial::{Conditions, Failure};
use crate::{Rules, Subject};

/// How many cases of the search are run again, and how many variants of each failing program.
const SAMPLE: (u64, usize) = (300, 40);
/// Each of those ends sooner if it takes this long. The counts that are given show it.
const PATIENCE: Duration = Duration::from_millis(1_500);
/// How many rules are named.
const NAMED: usize = 3;

/// The rules that are most to be suspected of one finding.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Suspects {
    /// The likeliest first.
    pub ranked: Vec<Suspect>,
    /// How many cases that fail as the finding does were compared.
    pub failing: u64,
    /// With how many that break nothing.
    pub passing: u64,
}

/// One rule, and how many of those cases use it.
#[derive(Debug, Clone, PartialEq)]
pub struct Suspect {
    /// Its id.
    pub rule: String,
    /// Of the failing cases.
    pub failing: u64,
    /// Of the passing ones.
    pub passing: u64,
}

/// What one case did.
struct Spectrum {
    /// By rule.
    used: Vec<bool>,
    broken: Vec<Cause>,
}

/// The first cases of one search, against which its findings are compared.
pub struct Lineup {
    cases: Cases,
    sample: Vec<Spectrum>,
}

impl Lineup {
    /// Runs those cases, on this thread.
    pub fn new(subject: &Subject, search: &Search) -> Result<Self, SearchError> {
        let (mut lineup, began) =
            (Self { cases: Cases::new(subject, search)?, sample: Vec::new() }, Instant::now());
        let numbers = (0..SAMPLE.0).take_while(|_| began.elapsed() < PATIENCE);
        let made = numbers.filter_map(|it| lineup.case(it));
        lineup.sample =
            made.filter_map(|(program, conditions)| lineup.spectrum(&program, &conditions)).collect();
        Ok(lineup)
    }

    fn rules(&self) -> Rules {
        self.cases.subject.rules(&self.cases.active).quiet()
    }

    fn case(&self, number: u64) -> Option<(Program, Conditions)> {
        let (case, made) = self.cases.made(number, &self.rules())?;
        Some((made.program.ok()?, self.cases.conditions(&case)))
    }

    fn spectrum(&self, program: &Program, conditions: &Conditions) -> Option<Spectrum> {
        let (subject, rules, pulse) = (&self.cases.subject, self.rules(), Pulse::default());
        let conditions = Conditions { fuel: self.cases.conditions.fuel, ..conditions.clone() };
        let ran = subject.engine().run(program, &rules, conditions.persistent(&pulse)).ok()?;
        let failures = Failure::all(&ran, &conditions).into_iter();
        Some(Spectrum {
            used: subject.catalogue().rules().map(|it| rules.counts(it).held > 0).collect(),
            broken: failures.map(|it| Cause::of(&it.1.violation, subject.catalogue())).collect(),
        })
    }

    /// Ranks the rules that `program`, the finding's own, uses. The score is Ochiai's. A sample may have no
    /// case that fails, so the case that was first found and the smaller variants of both are compared too.
    pub fn suspects(
        &self,
        finding: &Finding,
        program: &Program,
        conditions: &Conditions,
    ) -> Option<Suspects> {
        let (subject, began) = (&self.cases.subject, Instant::now());
        let fails = |it: &Spectrum| it.broken.iter().any(|it| it.property == finding.cause.property);
        let mut near = vec![self.spectrum(program, conditions).filter(fails)?];
        let first =
            self.case(finding.case).filter(|it| self.spectrum(&it.0, &it.1).as_ref().is_some_and(fails));
        near.extend(
            first.iter().filter(|_| finding.case >= SAMPLE.0).filter_map(|it| self.spectrum(&it.0, &it.1)),
        );
        for (program, conditions) in [(program.clone(), conditions.clone())].iter().chain(&first) {
            let variants =
                subject.engine().shrink(program).take(SAMPLE.1).take_while(|_| began.elapsed() < PATIENCE);
            near.extend(variants.filter_map(|it| self.spectrum(&it, conditions)));
        }
        let all = || near.iter().chain(&self.sample);
        let failing: Vec<_> = all().filter(|it| fails(it)).collect();
        let passing: Vec<_> = all().filter(|it| it.broken.is_empty()).collect();
        let uses = |cases: &[&Spectrum], rule: usize| cases.iter().filter(|it| it.used[rule]).count() as u64;
        let rules = subject.catalogue().rules().enumerate().filter(|it| near[0].used[it.0]);
        let mut ranked: Vec<_> = rules
            .map(|(at, rule)| Suspect {
                rule: subject.catalogue().id(rule),
                failing: uses(&failing, at),
                passing: uses(&passing, at),
            })
            .collect();
        let (failing, passing) = (failing.len() as u64, passing.len() as u64);
        // A rule that passing cases use as often is no lead.
        ranked.retain(|it| it.failing * passing > it.passing * failing);
        let score = |it: &Suspect| it.failing as f64 / ((it.failing + it.passing) as f64).sqrt();
        ranked.sort_by(|a, b| score(b).total_cmp(&score(a)));
        ranked.truncate(NAMED);
        Some(Suspects { ranked, failing, passing })
    }
}
