//! Works out what a report and `typeset` say of a finding, by running it again.

use std::cell::RefCell;
use std::rc::Rc;

use soundstep_engine::defined::Case;
use soundstep_harness::corpus::Entry;
use soundstep_harness::explore::{Bounds, Exploration};
use soundstep_harness::header::{Expected, Header};
use soundstep_harness::results::{Cause, Finding, RuleNames};
use soundstep_harness::rules::{Mutant, PropertyKind};
use soundstep_harness::run::{Observer, Plan, Ran};
use soundstep_harness::search::{Lineup, Search};
use soundstep_harness::subject::Program;
use soundstep_harness::trial::Conditions;
use soundstep_harness::view::Whole;
use soundstep_harness::{Rules, Run, Stop, Subject};
use soundstep_notation::marks::Marker;
use soundstep_notation::story::Story;
use soundstep_reports::story::{Account, Switch};
use soundstep_reports::typeset::Sheet;

use super::loaded::Loaded;
use super::{Context, Error, locate};
use crate::papers;

/// How far past its recorded step a finding is followed. One that another build found may now run for ever.
const SPARE_FUEL: u64 = 1_000;
/// How far a definition looks for the choices under which a program of a calculus in Rust fails there too.
const RETOLD: Bounds = Bounds { states: 1_000, steps: 1_000, stop_at_first: true };

/// A finding that has been read, with the rules as they were, whatever has become of their file.
pub struct Recorded<'c> {
    pub subject: &'c Subject,
    pub header: Header,
    pub rules: Rules,
    pub program: Program,
    pub conditions: Conditions,
}

impl<'c> Recorded<'c> {
    pub fn of(context: &'c Context, calculus: &str, finding: &Finding) -> Result<Self, Error> {
        let entry = Entry::new(finding.source.clone())?;
        let header = entry.header.clone().ok_or_else(|| Error::new("the finding has no header"))?;
        let subject = match &header.definition {
            Some(recorded) => &context.as_recorded(recorded, locate::folder_of(&finding.file))?.subject,
            None => context.subject(Some(calculus))?,
        };
        let rules = subject.rules(&header.rules.resolve(subject.catalogue())?);
        subject.engine().ready(&Run::new(&rules, header.conditions.plan())).map_err(Error::new)?;
        let fuel = header.conditions.fuel.min(finding.step.saturating_add(SPARE_FUEL));
        let conditions = Conditions { fuel, ..header.conditions.clone() };
        let program = entry.program(subject)?.map_err(|it| rejected(subject, &it))?;
        Ok(Self { subject, header, rules, program, conditions })
    }

    /// Runs it, and fails if the result is not the one that it records.
    pub fn run(&self, observer: &mut dyn Observer) -> Result<Ran, Error> {
        let plan = Plan { observer: Some(observer), ..self.conditions.plan() };
        let ran = self.subject.engine().run(&self.program, &self.rules, plan);
        let ran = ran.map_err(|it| rejected(self.subject, &it))?;
        match Expected::of(&ran, self.subject.catalogue()) {
            result if self.header.expected.admits(&result) => Ok(ran),
            result => Err(Error::new(format!("in this build its result is {result}"))),
        }
    }
}

fn rejected(subject: &Subject, rejection: &soundstep_harness::Rejection) -> Error {
    Error::new(format!("this build rejects it: {}", rejection.message(subject.catalogue())))
}

/// Keeps the whole term as it was before one step, and after it.
struct Around {
    step: u64,
    terms: [Option<Whole>; 2],
}

impl Observer for Around {
    fn whole(&mut self, steps: u64, term: &mut dyn FnMut() -> Whole) {
        if let Some(kept) = (steps + 1).checked_sub(self.step).and_then(|it| self.terms.get_mut(it as usize))
        {
            *kept = Some(term());
        }
    }
}

/// A definition under one set of rules.
struct Setting {
    loaded: &'static Loaded,
    names: RuleNames,
    marker: Marker<'static>,
    sheet: Rc<Sheet>,
}

/// Gives the accounts of one report. It keeps what several findings share.
pub struct Accountant<'c> {
    context: &'c Context,
    settings: RefCell<Vec<Rc<Setting>>>,
    lineups: RefCell<Vec<(&'c Subject, RuleNames, u64, Lineup)>>,
}

impl<'c> Accountant<'c> {
    pub fn new(context: &'c Context) -> Self {
        Self { context, settings: RefCell::default(), lineups: RefCell::default() }
    }

    fn setting(&self, loaded: &'static Loaded, names: &RuleNames) -> Result<Rc<Setting>, Error> {
        let mut all = self.settings.borrow_mut();
        if let Some(known) = all.iter().find(|it| std::ptr::eq(it.loaded, loaded) && it.names == *names) {
            return Ok(known.clone());
        }
        let rules = loaded.subject.rules(&names.resolve(loaded.subject.catalogue())?);
        let model = &loaded.defined.active(&rules).map_err(Error::new)?.code.model;
        let marker = Marker::new(loaded.defined.definition, model);
        let sheet = Rc::new(Sheet::new(&marker));
        all.push(Rc::new(Setting { loaded, names: names.clone(), marker, sheet }));
        Ok(all[all.len() - 1].clone())
    }

    /// The rules of a definition, typeset.
    pub fn sheet(&self, loaded: &'static Loaded, names: &RuleNames) -> Result<Rc<Sheet>, Error> {
        Ok(self.setting(loaded, names)?.sheet.clone())
    }

    /// The account of a report's finding, which the search `hunted` under these rules.
    pub fn of_finding(
        &self,
        calculus: &str,
        finding: &Finding,
        hunted: &RuleNames,
    ) -> Result<Account, Error> {
        let it = Recorded::of(self.context, calculus, finding)?;
        let mut account = self.account(it.subject, &it.header.rules, &it.program, &it.conditions)?;
        if self.context.loaded(it.subject).is_some() && account.switches.is_empty() {
            let mut lineups = self.lineups.borrow_mut();
            let same = |(subject, rules, seed, _): &(&Subject, RuleNames, u64, Lineup)| {
                std::ptr::eq(*subject, it.subject) && (rules, *seed) == (hunted, finding.seed)
            };
            if !lineups.iter().any(same) {
                let search = Search { rules: hunted.clone(), seed: finding.seed, ..Search::default() };
                lineups.push((it.subject, hunted.clone(), finding.seed, Lineup::new(it.subject, &search)?));
            }
            let lineup = lineups.iter().find(|it| same(it));
            account.suspects =
                lineup.and_then(|lineup| lineup.3.suspects(finding, &it.program, &it.conditions));
        }
        Ok(account)
    }

    /// The account of a program that breaks a property under these rules.
    pub fn account(
        &self,
        subject: &Subject,
        names: &RuleNames,
        program: &Program,
        conditions: &Conditions,
    ) -> Result<Account, Error> {
        let (catalogue, set) = (subject.catalogue(), names.resolve(subject.catalogue())?);
        let rules = subject.rules(&set);
        let ran =
            subject.engine().run(program, &rules, conditions.plan()).map_err(|it| rejected(subject, &it))?;
        let Err(Stop::Violation(violation)) = &ran.end else {
            return Err(Error::new(format!("it breaks nothing under the {names}")));
        };
        let (loaded, mut account) = (self.context.loaded(subject), Account::default());
        if let Some(loaded) = loaded {
            let property = Cause::of(violation, catalogue).property;
            account.story = program.get().and_then(|case| self.story(loaded, names, case, &property, &ran));
        }
        let stating = self.stating(subject.info().name).filter(|_| loaded.is_none());
        // A lemma is broken by an instance that the calculus drew, of which the program says nothing.
        if let Some(stating) = stating.filter(|_| violation.property.kind() == PropertyKind::Theorem) {
            account.story = self.retold(subject, stating, names, program, ran.steps);
            account.remark = account.story.as_ref().map(|it| {
                let (name, property) = (stating.subject.info().name, &it.1.property);
                format!("The story is told by the definition `{name}`, which states the same rules. There the program breaks `{property}`.")
            });
        }
        if account.story.is_none() {
            let mut around = Around { step: ran.steps, terms: [None, None] };
            let _ = subject.engine().run(
                program,
                &rules,
                Plan { observer: Some(&mut around), ..conditions.plan() },
            );
            account.terms = around.terms.into_iter().flatten().collect();
        }
        for single in set.singles() {
            let own = RuleNames::of(&single, catalogue);
            let item = single.errata.first().map(|it| it.item()).or(single.mutant.map(Into::into));
            let sheets = loaded.or(stating).and_then(|it| {
                Some([self.sheet(it, &own).ok()?, self.sheet(it, &RuleNames::default()).ok()?])
            });
            account.switches.extend(item.map(|item| Switch {
                id: catalogue.id(item),
                sentence: match single.mutant {
                    Some(Mutant::Dropped(premise)) => {
                        format!("This premise is left out: {}", premise.named().about())
                    }
                    _ => item.named().about().to_owned(),
                },
                planted: single.mutant.is_some(),
                sheets,
            }));
        }
        Ok(account)
    }

    /// The built-in definition that states the rules of a calculus in Rust.
    pub fn stating(&self, calculus: &str) -> Option<&'static Loaded> {
        self.context.load(papers::stating(calculus)?.as_ref(), None).ok()
    }

    /// The story that a definition tells of a program of a calculus in Rust, which fails after so many steps.
    fn retold(
        &self,
        subject: &Subject,
        stating: &'static Loaded,
        names: &RuleNames,
        program: &Program,
        steps: u64,
    ) -> Option<(Rc<Sheet>, Story)> {
        let [own, theirs] =
            [subject, &stating.subject].map(|it| Some(it.rules(&names.resolve(it.catalogue()).ok()?)));
        let (theirs, defined) = (theirs?, &stating.defined);
        let case = papers::restate(
            subject.info().name,
            program,
            &own?,
            defined,
            defined.active(&theirs).ok()?.code,
        )?;
        let program = Program::new(case.clone());
        let found = Exploration::of(RETOLD, |choices, observer| {
            let plan = Plan { choices, observer: Some(observer), ..Plan::new(RETOLD.steps.min(steps + 1)) };
            stating.subject.engine().run(&program, &theirs, plan)
        });
        let found = found.ok()?;
        let (violation, ran) = found.violations().next()?;
        self.story(stating, names, &case, &stating.subject.catalogue().id(violation.property), ran)
    }

    fn story(
        &self,
        loaded: &'static Loaded,
        names: &RuleNames,
        case: &Case,
        property: &str,
        ran: &Ran,
    ) -> Option<(Rc<Sheet>, Story)> {
        let setting = self.setting(loaded, names).ok()?;
        let rules = loaded.subject.rules(&names.resolve(loaded.subject.catalogue()).ok()?);
        Some((setting.sheet.clone(), loaded.defined.story(case, &rules, &setting.marker, property, ran)?))
    }
}
