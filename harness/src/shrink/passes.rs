//! The passes of shrinking: the generator's input, the program, its choices and its names.

use rustc_hash::FxHashSet;

use super::Specimen;
use crate::guard::{self, Pulse};
use crate::header::{Origin, Seed};
use crate::rules::RuleSet;
use crate::run::Choices;
use crate::subject::Program;
use crate::trial::{Conditions, Failure, Lab};
use crate::{Rules, Subject};

/// Inputs tried where the generator has a shrinker of its own, which does far more with a try.
const FEW_INPUTS: u64 = 200;
const MANY_INPUTS: u64 = 10_000;
const PROGRAMS: u64 = 50_000;
const CHOICES: u64 = 500;
/// Steps of all the runs of one pass.
const STEPS: u64 = 50_000_000;
/// Removing code moves each later choice, so a candidate gets this many fresh tries at them.
const REDRAWS: u64 = 3;

struct Shrinker<'a> {
    subject: &'a Subject,
    pulse: &'a Pulse,
    lab: Lab<'a>,
    rules: Rules,
    /// The rules under which it was met, if they are others and it fails under them.
    wider: Option<Rules>,
    best: Specimen,
    tries: u64,
    /// What is left of this pass's budget.
    left: (u64, u64),
}

pub(super) fn shrink(subject: &Subject, active: &RuleSet, pulse: &Pulse, mut best: Specimen) -> Specimen {
    best.conditions.choices = Choices::Given(best.failure.choices.clone());
    let lab = Lab::new(subject, active, pulse);
    let wider = (*active != best.rules).then(|| subject.rules(active).quiet());
    let wider = wider.filter(|rules| lab.failure(&best.program, rules, &best.conditions).is_some());
    let rules = subject.rules(&best.rules).quiet();
    let mut shrinker = Shrinker { subject, pulse, lab, rules, wider, best, tries: 0, left: (0, 0) };
    let structural = subject.engine().shrink(&shrinker.best.program).next().is_some();
    shrinker.pass(CHOICES, Shrinker::conditions);
    shrinker.pass(if structural { FEW_INPUTS } else { MANY_INPUTS }, Shrinker::input);
    shrinker.pass(PROGRAMS, Shrinker::program);
    let before = shrinker.best.conditions.clone();
    shrinker.pass(CHOICES, Shrinker::conditions);
    if shrinker.best.conditions != before {
        shrinker.pass(PROGRAMS, Shrinker::program);
    }
    shrinker.pass(CHOICES, Shrinker::names);
    shrinker.best
}

impl Shrinker<'_> {
    fn pass(&mut self, tries: u64, pass: fn(&mut Self)) {
        self.left = (tries, STEPS);
        pass(self);
    }

    /// Takes one try from the budget, if there is one.
    fn spend(&mut self) -> bool {
        self.tries += 1;
        self.pulse.beat(self.tries);
        let (tries, steps) = self.left;
        self.left.0 = tries.saturating_sub(1);
        tries > 0 && steps > 0 && !self.pulse.cancelled()
    }

    /// Takes `program` as the best if it fails in the same way, under these conditions or, with
    /// `redraw`, other choices.
    fn take(&mut self, program: &Program, mut conditions: Conditions, redraw: bool) -> bool {
        // A simpler program has no business running much longer, and one that loops costs the most.
        let fuel = conditions.fuel;
        conditions.fuel = fuel.min(self.best.failure.step.saturating_mul(2).saturating_add(200));
        let redraws = if redraw && !self.best.failure.choices.is_empty() { REDRAWS } else { 0 };
        for draw in 0..=redraws {
            let Some(ran) = self.lab.run(program, &self.rules, &conditions) else {
                return false;
            };
            self.left.1 = self.left.1.saturating_sub(ran.steps);
            if let Some(failure) = Failure::of(&ran).filter(|it| it.same_cause(&self.best.failure)) {
                (conditions.fuel, conditions.choices) = (fuel, Choices::Given(failure.choices.clone()));
                let same_bug = self.same_bug(program, &conditions);
                if same_bug {
                    (self.best.program, self.best.conditions) = (program.clone(), conditions);
                    self.best.failure = failure;
                }
                return same_bug;
            }
            if ran.choices.is_empty() {
                break;
            }
            conditions.choices = Choices::Random(draw);
        }
        false
    }

    /// Whether the failure still comes from the switches, and has not slid to some unlisted bug.
    fn same_bug(&self, program: &Program, conditions: &Conditions) -> bool {
        (self.best.rules.switches() == 0 || self.lab.unlisted(program, conditions).is_none())
            && self.wider.iter().all(|rules| self.lab.failure(program, rules, conditions).is_some())
    }

    fn take_program(&mut self, program: &Program) -> bool {
        self.take(program, self.best.conditions.clone(), true)
    }

    /// Turns the comparison and the lemmas off, goes past fewer violations, and makes as many choices as it can the first option.
    fn conditions(&mut self) {
        let program = self.best.program.clone();
        if self.best.conditions.compare {
            self.take(&program, Conditions { compare: false, ..self.best.conditions.clone() }, false);
        }
        if self.best.conditions.lemmas {
            self.take(&program, Conditions { lemmas: false, ..self.best.conditions.clone() }, false);
        }
        for at in (0..self.best.conditions.past.len()).rev() {
            let mut conditions = self.best.conditions.clone();
            conditions.past.remove(at);
            self.take(&program, conditions, false);
        }
        let mut width = self.best.failure.choices.len();
        while width > 0 {
            for start in (0..self.best.failure.choices.len()).step_by(width).rev() {
                let mut choices = self.best.failure.choices.clone();
                choices.iter_mut().skip(start).take(width).for_each(|it| *it = 0);
                if choices != self.best.failure.choices && self.spend() {
                    let choices = Choices::Given(choices);
                    self.take(&program, Conditions { choices, ..self.best.conditions.clone() }, false);
                }
            }
            width /= 2;
        }
    }

    /// Cuts, zeroes and lowers the generator's input, for as long as the program does not grow.
    fn input(&mut self) {
        let fresh = self.best.origin.clone().filter(|it| it.shrinks.is_empty() && it.tidy.is_none());
        let Some(Origin { seed: Seed::Input(strategy, mut input), oracle, .. }) = fresh else {
            return;
        };
        // A derived generator tries many programs for one case, so other input would cost much, and to no end.
        if self.subject.info().provenance.is_some() {
            return;
        }
        let Ok(rules) = oracle.resolve(self.subject.catalogue()).map(|it| self.subject.rules(&it).quiet())
        else {
            return;
        };
        let engine = self.subject.engine();
        let mut text = engine.print(&self.best.program);
        // `None` once the budget is spent, and else whether `edited` was taken.
        let mut offer = |input: &mut Vec<u8>, edited: Vec<u8>| {
            if edited == *input {
                return Some(false);
            }
            self.spend().then_some(())?;
            let made = guard::catch(|| {
                engine.generate(strategy, &edited, &rules).map(|program| (engine.print(&program), program))
            });
            let Ok(Ok((printed, program))) = made else {
                return Some(false);
            };
            let taken = printed.len() <= text.len() && self.take_program(&program);
            if taken {
                (*input, text) = (edited, printed);
            }
            Some(taken)
        };
        while edit_input(&mut input, &mut offer) == Some(true) {}
        self.best.origin = Some(Origin::new(Seed::Input(strategy, input), oracle));
    }

    /// Takes the generator's simpler programs until none fails in the same way.
    fn program(&mut self) {
        let engine = self.subject.engine();
        let mut met = FxHashSet::from_iter([engine.print(&self.best.program)]);
        // After a success the earlier candidates mostly fail again, so they wait for the next round.
        let mut start = 0;
        loop {
            let (current, mut taken) = (self.best.program.clone(), None);
            for (index, candidate) in engine.shrink(&current).enumerate().skip(start) {
                if !self.spend() {
                    return;
                }
                let before = self.best.clone();
                if self.take_program(&candidate) {
                    if met.insert(engine.print(&candidate)) {
                        taken = Some(index);
                        break;
                    }
                    self.best = before;
                }
            }
            self.best.origin.iter_mut().for_each(|origin| origin.shrinks.extend(taken));
            if taken.is_none() && start == 0 {
                return;
            }
            start = taken.unwrap_or(0);
        }
    }

    fn names(&mut self) {
        for (index, candidate) in self.subject.engine().tidy(&self.best.program).iter().enumerate() {
            if self.spend() && self.take_program(candidate) {
                self.best.origin.iter_mut().for_each(|origin| origin.tidy = Some(index));
                return;
            }
        }
    }
}

/// One round of edits to `input`, each of which makes it shorter or lower. It says whether any was taken.
pub(crate) fn edit_input(
    input: &mut Vec<u8>,
    offer: &mut impl FnMut(&mut Vec<u8>, Vec<u8>) -> Option<bool>,
) -> Option<bool> {
    let before = input.clone();
    let halves =
        |length: usize| std::iter::successors(Some(length), |it| Some(it / 2)).take_while(|&it| it > 0);
    for cut in halves(input.len()) {
        offer(input, input[..input.len().saturating_sub(cut)].to_vec())?;
    }
    for width in halves(input.len() / 2).filter(|&it| it > 4).chain([4, 3, 2, 1]) {
        let mut start = 0;
        while start + width <= input.len() {
            let with =
                |input: &[u8], middle: &[u8]| [&input[..start], middle, &input[start + width..]].concat();
            if !offer(input, with(input, &[]))? {
                offer(input, with(input, &vec![0; width]))?;
                start += if width > 4 { width } else { 1 };
            }
        }
    }
    for at in 0..input.len() {
        for less in halves(usize::from(input[at]) / 2).take(4) {
            let mut lower = input.clone();
            lower[at] = lower[at].saturating_sub(less as u8);
            offer(input, lower)?;
        }
    }
    Some(*input != before)
}
