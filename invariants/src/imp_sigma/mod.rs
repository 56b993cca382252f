//! The theorems of imp-ς, checked as each sub-derivation of a run returns.

pub mod declarative;
mod effects;
mod picture;
mod soundness;
mod store_typing;

use soundstep_calculi::imp_sigma::reduction::{self, Halt, Machine};
use soundstep_calculi::imp_sigma::syntax::Program;
use soundstep_calculi::imp_sigma::typing::{self, Derivation};
use soundstep_calculi::imp_sigma::{ImpSigma, derived, kernel::Kernel};
use soundstep_harness::{Answer, Catalogue, Checks, Run, Stop, Theory, View, Violation, declare};

use picture::Picture;
use soundness::Checker;

declare! {
    pub static ITEMS;

    /// A typable term never gets stuck.
    theorem Progress = "progress";
    /// Soundness Theorem: if a : A reduces to v, then v has a subtype of A in the extended store type.
    theorem Soundness = "soundness";
    /// Soundness Theorem: the extended store type has the new store's domain, and types it.
    theorem StoreTyped = "store-typing";
    /// An object or a clone has distinct, fresh locations, and nothing else allocates.
    theorem FreshLocations = "fresh-locations";
    /// A clone's locations hold the same closures as the original's.
    theorem CloneCopies = "clone-copies";
    /// An update gives its object back with the new method at the label's location, and nothing else overwrites.
    theorem UpdateInPlace = "update-in-place";
    /// What inference finds is a derivation by the declarative rules.
    theorem Derivable = "derivation";
    /// Bound weakening, which the proof uses and never states: a body keeps its type when its variables' types narrow.
    lemma BoundWeakening = "bound-weakening";
    /// A result's exact type was strictly below its term's type.
    feature Narrowed = "narrowed-result";
    /// An object was updated through a proper supertype of its exact type.
    feature UpdatedThroughSupertype = "update-through-supertype";
}

/// The theorems of imp-ς.
#[derive(Debug, Clone, Copy, Default)]
pub struct Theorems;

impl Theory<ImpSigma> for Theorems {
    fn declare(&self, catalogue: &mut Catalogue) {
        catalogue.add(store_typing::ITEMS).add(ITEMS);
    }

    fn run(&self, program: &Program, typing: Option<&Derivation>, run: &mut Run<'_>) -> Result<(), Stop> {
        let Some(derivation) = typing else {
            let translated = derived::translate(program, run.rules());
            let (kernel, _) = translated.map_err(|_| Stop::Unknown("the program is not closed"))?;
            return reduce(&kernel, None, run);
        };
        run.rules().tested(&Progress);
        let checker = (run.checks() != Checks::Off).then(|| Checker::new(derivation, run));
        reduce(&derivation.kernel, checker, run)
    }

    fn lemma_period(&self) -> u64 {
        4
    }
}

/// Builds the derivation of `∅ · ∅ ⊢ a ⇝ v · σ`. Each conclusion in it is one step.
fn reduce(kernel: &Kernel, mut checker: Option<Checker<'_>>, run: &mut Run<'_>) -> Result<(), Stop> {
    let (mut machine, mut picture) = (Machine::new(kernel, run.rules()), Picture::new(kernel));
    run.show(|| View::new("", kernel.show(kernel.root())))?;
    checker.as_ref().map_or(Ok(()), Checker::derivable)?;
    run.reach(|| "0".to_owned())?;
    let mut next = machine.start();
    loop {
        let reduced = next.map_err(|halt| stop(kernel, halt))?;
        let rule = reduction::rule_for(kernel.term(reduced.term));
        run.step(rule)?;
        if let Some(checker) = &mut checker {
            checker.extend(&reduced);
        }
        if run.observed() {
            picture.note(&reduced);
            run.show(|| picture.view(&reduced, &machine.store, checker.as_ref().map(Checker::store_type)))?;
        }
        if let Some(checker) = &mut checker {
            checker.check(&reduced, &machine.store).map_err(|violation| violation.by(rule))?;
        }
        machine.store.settle();
        // The rules leave no choice, so the number of steps settles the state.
        let steps = run.steps();
        run.reach(|| steps.to_string())?;
        if machine.finished() {
            run.answer(|| Answer::value(reduced.value.show(kernel)));
            return Ok(());
        }
        next = machine.resume(reduced.value);
    }
}

fn stop(kernel: &Kernel, halt: Halt) -> Stop {
    match halt {
        Halt::Limit(limit) => limit.into(),
        Halt::Stuck(term, why) => {
            Violation::new(&Progress, format!("`{}` is stuck: {why}", kernel.show(term)))
                .by(typing::rule_for(kernel.term(term)))
                .into()
        }
    }
}
