//! The rule set in force, and the count of how each rule was used under it.

use std::cell::{Cell, RefCell};

use super::{Catalogue, Erratum, Feature, Item, Mutant, Note, Premise, Property, Rule, Slip};
use crate::{Judgment, Rejection, Span};

/// Which errata stand as printed, and which mutant is planted. The default is the repaired rules.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RuleSet {
    /// The errata that are left unrepaired.
    pub errata: Vec<&'static Erratum>,
    /// The planted mistake.
    pub mutant: Option<Mutant>,
}

impl RuleSet {
    /// The paper as printed.
    pub fn published(catalogue: &Catalogue) -> Self {
        let errata = catalogue.errata().filter(|it| it.named().note() != Note::Ambiguity);
        Self { errata: errata.collect(), mutant: None }
    }

    /// These rules, with one more erratum left unrepaired.
    pub fn with_erratum(mut self, erratum: &'static Erratum) -> Self {
        if !self.errata.contains(&erratum) {
            self.errata.push(erratum);
        }
        self
    }

    /// How many switches are on.
    pub fn switches(&self) -> usize {
        self.errata.len() + usize::from(self.mutant.is_some())
    }

    /// For each switch that is on, the rules with only that one on.
    pub fn singles(&self) -> impl Iterator<Item = Self> {
        let errata = self.errata.iter().map(|erratum| Self::default().with_erratum(erratum));
        errata.chain(self.mutant.map(|mutant| Self::default().with_mutant(mutant)))
    }

    /// These rules, with the switches of `other` off.
    pub fn without(&self, other: &Self) -> Self {
        let errata = self.errata.iter().copied().filter(|it| !other.errata.contains(it));
        Self { errata: errata.collect(), mutant: self.mutant.filter(|&it| other.mutant != Some(it)) }
    }

    /// These rules, with a mistake planted.
    pub fn with_mutant(self, mutant: Mutant) -> Self {
        Self { mutant: Some(mutant), ..self }
    }
}

/// How one item was used.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// Times a rule applied or a premise held; cases that tested a property or had a feature.
    pub held: u64,
    /// Times a premise failed. For a rule, times one of its premises did.
    pub failed: u64,
    /// Times a property was checked.
    pub checks: u64,
}

#[derive(Debug, Default)]
struct Counter {
    held: Cell<u64>,
    failed: Cell<u64>,
    /// The last case that counted, for the items that count once a case.
    case: Cell<u64>,
    /// For a property, every check of it.
    checks: Cell<u64>,
    /// Dropped, planted or left as printed.
    switched: bool,
    listed: bool,
}

/// The rule set in force on one thread. Rules ask it about their switches, and it counts coverage.
#[derive(Debug)]
pub struct Rules {
    counters: Box<[Counter]>,
    /// Takes the counts of items that the catalogue does not list.
    stray: Counter,
    /// Those items' ids.
    undeclared: RefCell<Vec<&'static str>>,
    /// Whether a dropped premise was asked for with `require`, and failed.
    undroppable: Cell<bool>,
    case: Cell<u64>,
    explaining: bool,
    has_slip: bool,
}

#[inline]
fn bump(cell: &Cell<u64>) {
    cell.set(cell.get().wrapping_add(1));
}

impl Rules {
    /// Puts `set` in force, with every count at zero. Rejections carry their explanation.
    #[doc(hidden)]
    pub fn new(catalogue: &Catalogue, set: &RuleSet) -> Self {
        let slots = catalogue.items().iter().map(|item| item.named().slot());
        let mut counters: Box<[Counter]> =
            (0..=slots.clone().max().unwrap_or(0)).map(|_| Counter::default()).collect();
        slots.for_each(|slot| counters[slot].listed = true);
        let switched = set.errata.iter().map(|erratum| erratum.item()).chain(set.mutant.map(Item::from));
        for item in switched {
            if let Some(counter) = counters.get_mut(item.named().slot()).filter(|it| it.listed) {
                counter.switched = true;
            }
        }
        let (stray, undeclared, undroppable) = Default::default();
        let has_slip = matches!(set.mutant, Some(Mutant::Planted(_)));
        Self { counters, stray, undeclared, undroppable, case: Cell::new(1), explaining: true, has_slip }
    }

    /// The same rules for a search, in which a rejection builds no text.
    #[doc(hidden)]
    pub fn quiet(self) -> Self {
        Self { explaining: false, ..self }
    }

    #[inline]
    fn counter(&self, named: &super::Named) -> &Counter {
        self.listed(named).unwrap_or_else(|| self.unlisted(named))
    }

    #[inline]
    fn listed(&self, named: &super::Named) -> Option<&Counter> {
        self.counters.get(named.slot()).filter(|it| it.listed)
    }

    #[cold]
    fn unlisted(&self, named: &super::Named) -> &Counter {
        let mut undeclared = self.undeclared.borrow_mut();
        if !undeclared.contains(&named.id) {
            undeclared.push(named.id);
        }
        &self.stray
    }

    /// Versions of a calculus share code, so one may ask about a switch that only another lists.
    #[inline]
    fn switched(&self, named: &super::Named) -> bool {
        self.listed(named)
            .map_or_else(|| named.slot() == 0 && self.unlisted(named).switched, |it| it.switched)
    }

    /// Counts one use of a typing or well-formedness rule. [`Run::step`](crate::Run::step) counts reductions.
    #[inline]
    pub fn apply(&self, rule: &'static Rule) {
        bump(&self.counter(rule.named()).held);
    }

    /// Counts a premise, and says whether its rule may go on: the premise holds, or it is dropped.
    #[inline]
    pub fn holds(&self, premise: &'static Premise, holds: bool) -> bool {
        let counter = self.counter(premise.named());
        bump(if holds { &counter.held } else { &counter.failed });
        holds || counter.switched
    }

    /// Asks for a premise of the term at `span`.
    #[inline]
    pub fn premise(&self, premise: &'static Premise, span: Span, holds: bool) -> Judgment<()> {
        if self.holds(premise, holds) { Ok(()) } else { Err(Rejection::premise(premise, span)) }
    }

    /// [`premise`](Self::premise), with a sentence on the case at hand that is built only to be read.
    #[inline]
    pub fn explained(
        &self,
        premise: &'static Premise,
        span: Span,
        holds: bool,
        detail: impl FnOnce() -> String,
    ) -> Judgment<()> {
        if self.holds(premise, holds) { Ok(()) } else { Err(self.reject(premise, span, detail)) }
    }

    /// Asks for a `fixed` premise: one that finds something without which the rule has no conclusion.
    #[inline]
    pub fn require<T>(
        &self,
        premise: &'static Premise,
        span: Span,
        found: Option<T>,
        detail: impl FnOnce() -> String,
    ) -> Judgment<T> {
        if self.holds(premise, found.is_some()) && found.is_none() {
            self.undroppable.set(true);
        }
        found.ok_or_else(|| self.reject(premise, span, detail))
    }

    /// The rejection for a premise that has already been counted as failed.
    #[cold]
    pub fn reject(
        &self,
        premise: &'static Premise,
        span: Span,
        detail: impl FnOnce() -> String,
    ) -> Rejection {
        let rejection = Rejection::premise(premise, span);
        if self.explaining { rejection.because(detail()) } else { rejection }
    }

    /// Whether the premise is dropped, for a rule in which it also narrows the conclusion.
    #[inline]
    pub fn dropped(&self, premise: &'static Premise) -> bool {
        self.switched(premise.named())
    }

    /// Whether the premise is dropped, the slip planted or the erratum left as printed.
    #[doc(hidden)]
    pub fn is_on(&self, item: Item) -> bool {
        self.counter(item.named()).switched
    }

    /// Counts many uses of a rule or a premise at once.
    #[doc(hidden)]
    pub fn count(&self, item: impl Into<Item>, held: u64, failed: u64) {
        let counter = self.counter(item.into().named());
        counter.held.set(counter.held.get().wrapping_add(held));
        counter.failed.set(counter.failed.get().wrapping_add(failed));
    }

    /// Whether anyone will read why a program is rejected.
    #[doc(hidden)]
    pub fn explaining(&self) -> bool {
        self.explaining
    }

    /// Whether any slip is planted. One test of it lets a calculus keep its slips out of its rules.
    #[inline]
    #[doc(hidden)]
    pub fn has_slip(&self) -> bool {
        self.has_slip
    }

    /// Whether the slip is planted.
    #[inline]
    pub fn slipped(&self, slip: &'static Slip) -> bool {
        self.switched(slip.named())
    }

    /// Whether the rule stands as printed, without this erratum's repair.
    #[inline]
    pub fn as_printed(&self, erratum: &'static Erratum) -> bool {
        self.switched(erratum.named())
    }

    /// Records that this case really tested the property: its hypotheses held.
    #[inline]
    pub fn tested(&self, property: &'static Property) {
        bump(&self.counter(property.named()).checks);
        self.once_a_case(property.named());
    }

    /// Records that this case has the feature.
    #[inline]
    pub fn saw(&self, feature: &'static Feature) {
        self.once_a_case(feature.named());
    }

    #[inline]
    fn once_a_case(&self, named: &super::Named) {
        let counter = self.counter(named);
        if counter.case.replace(self.case.get()) != self.case.get() {
            bump(&counter.held);
        }
    }

    /// Starts a new case, for the items that count once a case.
    #[doc(hidden)]
    pub fn next_case(&self) {
        bump(&self.case);
    }

    /// How the item has been used so far.
    #[doc(hidden)]
    pub fn counts(&self, item: impl Into<Item>) -> Counts {
        let item = item.into();
        let listed = |named| self.listed(named);
        let Some(counter) = listed(item.named()) else { return Counts::default() };
        let failed = match item {
            Item::Rule(rule) => {
                rule.premises().iter().filter_map(|it| listed(it.named())).map(|it| it.failed.get()).sum()
            }
            _ => counter.failed.get(),
        };
        Counts { held: counter.held.get(), failed, checks: counter.checks.get() }
    }

    /// The ids of what was used and is not in the catalogue. It is never counted, and never switched on.
    #[doc(hidden)]
    pub fn undeclared(&self) -> Vec<&'static str> {
        self.undeclared.borrow().clone()
    }

    /// Whether a dropped premise went on rejecting programs, as it does under [`require`](Self::require).
    #[doc(hidden)]
    pub fn undroppable(&self) -> bool {
        self.undroppable.get()
    }
}

/// The error for the ids that [`Rules::undeclared`] gives.
pub fn undeclared_message(ids: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let ids = crate::words::list(ids);
    format!("used, but never added to the catalogue: {ids}; call `catalogue.add` on each `declare!` list")
}
