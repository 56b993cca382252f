//! One run of one program: its fuel, choices, input and output.

use std::fmt::Display;
use std::io::BufRead;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};

use crate::calculus::Setting;
use crate::view::Whole;
use crate::{Limit, Property, Rule, Rules, Span, Stop, View, Violation};

/// How the theorems are checked along a run.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Checks {
    /// Only what each step changed. A calculus with no such form uses the full one.
    #[default]
    Incremental,
    /// The paper's definitions, on the whole configuration.
    Full,
    /// Not at all. A stuck run is still a violation of progress.
    Off,
}

impl Checks {
    /// Every way of checking.
    pub const ALL: &'static [Self] = &[Self::Incremental, Self::Full, Self::Off];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Incremental => "incremental",
            Self::Full => "full",
            Self::Off => "off",
        }
    }
}

/// What a run ended with, for `soundstep run` to print.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Answer {
    /// The result, as text.
    pub value: Option<String>,
    /// The final variables.
    pub state: Option<serde_json::Value>,
}

impl Answer {
    /// The run gave this result.
    pub fn value(value: impl Display) -> Self {
        Self { value: Some(value.to_string()), state: None }
    }

    /// The run left these variables.
    pub fn state(state: serde_json::Value) -> Self {
        Self { value: None, state: Some(state) }
    }
}

/// How a run resolves what the rules leave open.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Choices {
    /// These in turn, each modulo the number of options, and then always the first.
    Given(Vec<usize>),
    /// At random, from this seed.
    Random(u64),
}

/// One choice that a run made.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Choice {
    /// The option taken.
    pub taken: usize,
    /// How many there were: at least two.
    pub options: usize,
}

/// Watches a run, for `trace` and `explore`. A hunt has none, and so builds no text.
pub trait Observer {
    /// The steps, choices and output so far. It comes just before each [`show`](Self::show).
    fn progress(&mut self, _so_far: &Ran) {}

    /// The configuration at the start (`rule` is `None`) or after a step, before it is checked.
    fn show(&mut self, _rule: Option<&'static Rule>, _view: &mut dyn FnMut() -> View) -> Result<(), Stop> {
        Ok(())
    }

    /// The whole term after so many steps. It may come twice: with the last result, and with the next redex.
    fn whole(&mut self, _steps: u64, _term: &mut dyn FnMut() -> Whole) {}

    /// The same configuration once it has passed its checks, with the choices made so far.
    fn reach(
        &mut self,
        _rule: Option<&'static Rule>,
        _choices: &[Choice],
        _key: &mut dyn FnMut() -> String,
    ) -> Result<(), Stop> {
        Ok(())
    }

    /// Whether the observer follows every choice, so that a calculus should offer them all.
    fn exhaustive(&self) -> bool {
        false
    }
}

/// How to run a program.
pub struct Plan<'a> {
    /// The step budget.
    pub fuel: u64,
    /// How the theorems are checked.
    pub checks: Checks,
    /// Whether the costly lemmas are checked too.
    pub lemmas: bool,
    /// Whether the case is also given to the calculus's definition file, if it has one.
    pub compare: bool,
    /// How open choices are resolved.
    pub choices: Choices,
    /// Whether output, the answer and error labels are kept. A search keeps none of them.
    pub verbose: bool,
    /// Values for the calculus's [`Setting`]s, by name.
    pub settings: &'a [(String, String)],
    /// The program's standard input. Without one, lines are made up from the run's choices.
    pub input: Option<&'a mut dyn BufRead>,
    /// Who watches the run.
    pub observer: Option<&'a mut dyn Observer>,
    /// Ends the run with [`Stop::Cut`] once it is set.
    pub cancel: Option<&'a AtomicBool>,
    /// The properties whose violations [`Run::tolerate`] ignores, by their declared ids.
    pub past: &'a [String],
    /// Whether [`Run::tolerate`] lists any other violation in [`Ran::broken`], and does not end the run.
    pub persist: bool,
}

impl Plan<'_> {
    /// A verbose run with incremental checks, which always takes the first choice.
    pub fn new(fuel: u64) -> Self {
        Self {
            fuel,
            checks: Checks::default(),
            lemmas: false,
            compare: false,
            choices: Choices::Given(Vec::new()),
            verbose: true,
            settings: &[],
            input: None,
            observer: None,
            cancel: None,
            past: &[],
            persist: false,
        }
    }
}

/// Checks of one property that a run did not make, for one reason.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct LeftOut {
    /// The property.
    pub property: &'static Property,
    /// Why they were not made.
    pub reason: &'static str,
    /// How many.
    pub checks: u64,
}

impl LeftOut {
    /// The reason for a check that was made, but only on some of its instances.
    pub const SAMPLED: &'static str = "the premises may have further solutions than those that were tested";

    /// Counts these checks in `all`.
    pub fn add_to(self, all: &mut Vec<Self>) {
        match all.iter_mut().find(|it| (it.property, it.reason) == (self.property, self.reason)) {
            Some(known) => known.checks += self.checks,
            None => all.push(self),
        }
    }
}

/// What a run did.
#[derive(Debug, Clone, PartialEq)]
pub struct Ran {
    /// `Ok` if it reached a value.
    pub end: Result<(), Stop>,
    /// Steps taken.
    pub steps: u64,
    /// Choices made, in order.
    pub choices: Vec<Choice>,
    /// All that it printed, each line ending in `\n`.
    pub output: String,
    /// Its result.
    pub answer: Answer,
    /// The checks that it did not make.
    pub left_out: Vec<LeftOut>,
    /// Under [`Plan::persist`], the first violation of each property that it went on past, with its step.
    pub broken: Vec<(Violation, u64)>,
    /// How a tool that it depends on failed, if one did.
    pub outage: Option<&'static str>,
}

/// A run in progress. A [`Theory`](crate::Theory) reports each step to it and asks it for choices.
pub struct Run<'a> {
    rules: &'a Rules,
    plan: Plan<'a>,
    random: Xoshiro256PlusPlus,
    last: Option<&'static Rule>,
    ran: Ran,
}

impl<'a> Run<'a> {
    #[doc(hidden)]
    pub fn new(rules: &'a Rules, plan: Plan<'a>) -> Self {
        let seed = if let Choices::Random(seed) = plan.choices { seed } else { 0 };
        let ran = Ran {
            end: Ok(()),
            steps: 0,
            choices: Vec::new(),
            output: String::new(),
            answer: Answer::default(),
            left_out: Vec::new(),
            broken: Vec::new(),
            outage: None,
        };
        Self { rules, plan, random: Xoshiro256PlusPlus::seed_from_u64(seed), last: None, ran }
    }

    #[doc(hidden)]
    pub fn finish(self, end: Result<(), Stop>) -> Ran {
        Ran { end, ..self.ran }
    }

    /// The rule set in force.
    #[inline]
    pub fn rules(&self) -> &'a Rules {
        self.rules
    }

    /// How the theorems are to be checked.
    #[inline]
    pub fn checks(&self) -> Checks {
        self.plan.checks
    }

    /// Whether to check the lemmas that cost too much for every run.
    #[inline]
    pub fn lemmas(&self) -> bool {
        self.plan.lemmas
    }

    /// Whether to give the case to the calculus's definition file too.
    #[doc(hidden)]
    #[inline]
    pub fn compares(&self) -> bool {
        self.plan.compare
    }

    /// The value of one of the calculus's own options.
    pub fn setting(&self, setting: &Setting) -> &'a str {
        let given = self.plan.settings.iter().find(|(name, _)| name == setting.name);
        given.map(|(_, value)| value.as_str()).or(setting.values.first().copied()).unwrap_or_default()
    }

    /// Steps taken so far.
    #[inline]
    pub fn steps(&self) -> u64 {
        self.ran.steps
    }

    /// Takes one step by `rule`, if there is fuel for it.
    #[inline]
    pub fn step(&mut self, rule: &'static Rule) -> Result<(), Stop> {
        if self.ran.steps >= self.plan.fuel {
            return Err(Stop::OutOfFuel);
        }
        if self.plan.cancel.is_some_and(|cancel| cancel.load(Relaxed)) {
            return Err(Stop::Cut);
        }
        self.ran.steps += 1;
        self.last = Some(rule);
        self.rules.apply(rule);
        Ok(())
    }

    /// Records that one check of `property` was left out or could not be decided, and lets the run go
    /// on. Call it in place of [`Rules::tested`]. Results show the count for each `reason`, and a verdict
    /// has a reservation if these are most of the property's checks.
    pub fn left_out(&mut self, property: &'static Property, reason: &'static str) {
        LeftOut { property, reason, checks: 1 }.add_to(&mut self.ran.left_out);
    }

    /// Records that one check of `property` covered only some of its instances. Results show the count.
    #[doc(hidden)]
    pub fn sampled(&mut self, property: &'static Property) {
        self.left_out(property, LeftOut::SAMPLED);
    }

    /// Takes the result of a check after whose failure the others still make sense, as after most
    /// lemmas. A hunt and `run` then record the violation and go on, so that it hides no other.
    #[inline]
    pub fn tolerate(&mut self, checked: Result<(), Violation>) -> Result<(), Stop> {
        checked.or_else(|violation| self.go_past(violation))
    }

    #[cold]
    fn go_past(&mut self, violation: Violation) -> Result<(), Stop> {
        let property = violation.property;
        let ignored = self.plan.past.iter().any(|it| it == property.named().id());
        if !ignored && !self.plan.persist {
            return Err(violation.into());
        }
        if !ignored && self.ran.broken.iter().all(|(it, _)| it.property != property) {
            self.ran.broken.push((violation, self.ran.steps));
        }
        Ok(())
    }

    /// Ends the run undecided because a tool that it depends on, such as a solver, died or went silent.
    /// One such case is enough for a reservation, which [`Stop::Unknown`] alone is not.
    pub fn outage(&mut self, reason: &'static str) -> Stop {
        self.ran.outage = Some(reason);
        Stop::Unknown(reason)
    }

    /// Picks one of `options` alternatives that the rules leave open. `run` takes the first, a hunt
    /// any, and `explore` each in turn. A finding records what was picked.
    #[inline]
    pub fn choose(&mut self, options: usize) -> usize {
        if options < 2 {
            return 0;
        }
        let taken = match &self.plan.choices {
            Choices::Given(given) => given.get(self.ran.choices.len()).map_or(0, |taken| taken % options),
            Choices::Random(_) => (self.random.next_u64() % options as u64) as usize,
        };
        self.ran.choices.push(Choice { taken, options });
        taken
    }

    /// Whether every choice is being followed. Where options are costly to list, list all only then.
    pub fn exhaustive(&self) -> bool {
        self.plan.observer.as_ref().is_some_and(|observer| observer.exhaustive())
    }

    /// Prints one line of the program's output.
    pub fn print(&mut self, line: impl Display) -> Result<(), Stop> {
        if self.plan.verbose {
            self.ran.output += &format!("{line}\n");
            Limit::OUTPUT.allow(self.ran.output.len())?;
        }
        Ok(())
    }

    /// Reads one line of the program's input, without its line end, or `None` at the end of input.
    /// A search has no input, so there the line is a choice among `made_up`.
    pub fn read_line(&mut self, made_up: &[&str]) -> Result<Option<String>, Stop> {
        let Some(input) = &mut self.plan.input else {
            let taken = self.choose(made_up.len());
            return Ok(made_up.get(taken).map(|&line| line.to_owned()));
        };
        let mut line = Vec::new();
        let read = std::io::Read::take(input, Limit::VALUE.most() as u64 + 1).read_until(b'\n', &mut line);
        let read = read.map_err(|_| Stop::Unknown("standard input could not be read"))?;
        Limit::VALUE.allow(read)?;
        let text = line.strip_suffix(b"\n").unwrap_or(&line);
        let text = text.strip_suffix(b"\r").unwrap_or(text);
        Ok((read > 0).then(|| String::from_utf8_lossy(text).into_owned()))
    }

    /// Gives the run's result. `answer` is called only if someone will read it.
    pub fn answer(&mut self, answer: impl FnOnce() -> Answer) {
        if self.plan.verbose {
            self.ran.answer = answer();
        }
    }

    /// The calculus's own error `kind`. `labels` is called only if someone will read it.
    pub fn error(&self, kind: &'static str, labels: impl FnOnce() -> Vec<(Span, String)>) -> Stop {
        Stop::error(kind, if self.plan.verbose { labels() } else { Vec::new() })
    }

    /// Whether a trace or an exploration is watching.
    #[inline]
    pub fn observed(&self) -> bool {
        self.plan.observer.is_some()
    }

    /// Offers the configuration to a trace. Call it at the start, and after each step before the checks.
    #[inline]
    pub fn show(&mut self, mut view: impl FnMut() -> View) -> Result<(), Stop> {
        match &mut self.plan.observer {
            Some(observer) => {
                observer.progress(&self.ran);
                observer.show(self.last, &mut view)
            }
            None => Ok(()),
        }
    }

    /// Offers the whole term, for the account of a finding and the nodes of a graph.
    #[inline]
    #[doc(hidden)]
    pub fn whole(&mut self, mut term: impl FnMut() -> Whole) {
        if let Some(observer) = &mut self.plan.observer {
            observer.whole(self.ran.steps, &mut term);
        }
    }

    /// Offers the configuration to `explore`, which merges those with equal keys. Call it after the
    /// checks. The key must settle all that can happen next; where no such key is at hand, do not call this.
    #[inline]
    pub fn reach(&mut self, mut key: impl FnMut() -> String) -> Result<(), Stop> {
        match &mut self.plan.observer {
            Some(observer) => observer.reach(self.last, &self.ran.choices, &mut key),
            None => Ok(()),
        }
    }
}
