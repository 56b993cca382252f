//! The Soundness Theorem of section 4, for each sub-derivation of one run.

use soundstep_calculi::imp_sigma::kernel::Term;
use soundstep_calculi::imp_sigma::reduction::Reduced;
use soundstep_calculi::imp_sigma::results::{Closure, Location, Object, Value, location};
use soundstep_calculi::imp_sigma::typing::{Derivation, rule_for};
use soundstep_harness::{Checks, Property, Rules, Run, Store, Violation};

use super::declarative::{Declarative, Flaw};
use super::store_typing::{Incremental, MethodType, StoreType};
use super::{BoundWeakening, Derivable, Narrowed, Soundness, StoreTyped, UpdatedThroughSupertype, effects};

pub(super) struct Checker<'a> {
    derivation: &'a Derivation,
    rules: &'a Rules,
    sigma: StoreType<'a>,
    /// `None` under full checks.
    incremental: Option<Incremental>,
    /// By self parameter: the methods on which the lemma has been tried. `None` if it is not to be.
    weakened: Option<Vec<bool>>,
    /// The last step's result, if it was an object. For a clone or an update, that is the operand.
    operand: Option<Object>,
}

impl<'a> Checker<'a> {
    pub fn new<'r: 'a>(derivation: &'a Derivation, run: &Run<'r>) -> Self {
        Self {
            derivation,
            rules: run.rules(),
            sigma: StoreType::new(Declarative::new(derivation, run.rules())),
            incremental: (run.checks() != Checks::Full).then(Incremental::default),
            weakened: run.lemmas().then(|| vec![false; derivation.kernel.variables()]),
            operand: None,
        }
    }

    pub fn store_type(&self) -> &StoreType<'a> {
        &self.sigma
    }

    /// The hypothesis `∅ ⊢ a : A`, by the declarative rules.
    pub fn derivable(&self) -> Result<(), Violation> {
        self.rules.tested(&Derivable);
        self.sigma.typing.replay().map(drop).map_err(|flaw| self.flawed(&Derivable, flaw, "as inferred"))
    }

    /// Takes Σ† as the proof does: an object's locations get the type that the derivation gave the
    /// object, a clone's get the original's types, and no other rule changes Σ.
    #[inline]
    pub fn extend(&mut self, reduced: &Reduced) {
        let (Value::Object(object), this) = (&reduced.value, self.sigma.typing.claimed(reduced.term)) else {
            return;
        };
        let form = self.derivation.kernel.term(reduced.term);
        if !matches!(form, Term::Object(_) | Term::Clone(_)) {
            return;
        }
        for &(label, at) in object.iter() {
            let method = match form {
                Term::Object(_) => {
                    self.derivation.types.component(this, label).map(|result| MethodType { this, result })
                }
                _ => self.operand.as_ref().and_then(|original| self.sigma.get(location(original, label)?)),
            };
            if let Some(method) = method {
                self.sigma.extend(at, method);
            }
        }
    }

    /// The theorem's conclusion: `Σ† ⊨ σ†`, `dom(σ†) = dom(Σ†)`, `Σ† ⊨ v : A†` and `A† <: A`.
    #[inline]
    pub fn check(&mut self, reduced: &Reduced, store: &Store<Location, Closure>) -> Result<(), Violation> {
        self.rules.tested(&StoreTyped);
        let operand = self.operand.take();
        match &mut self.incremental {
            Some(incremental) => {
                incremental.types(&self.sigma, store, |index| Some(operand.as_ref()?.get(index)?.1))?
            }
            None => self.sigma.types(store)?,
        }
        self.result(reduced)?;
        effects::check(&self.derivation.kernel, self.rules, reduced, operand.as_ref(), store)?;
        for &(at, _) in store.writes() {
            self.bound_weakening(at, store)?;
        }
        if let Value::Object(object) = &reduced.value {
            self.operand = Some(object.clone());
        }
        Ok(())
    }

    /// `Σ† ⊨ v : A†` and `A† <: A`.
    #[inline]
    fn result(&self, Reduced { term, value }: &Reduced) -> Result<(), Violation> {
        let (kernel, claimed) = (&self.derivation.kernel, self.sigma.typing.claimed(*term));
        self.rules.tested(&Soundness);
        match self.sigma.exact(value) {
            Some(exact) if exact == claimed => {}
            Some(exact) if self.sigma.typing.subtype(exact, claimed) => {
                self.rules.saw(&Narrowed);
                if let Term::Update(..) = kernel.term(*term) {
                    self.rules.saw(&UpdatedThroughSupertype);
                }
            }
            exact => {
                let exact =
                    exact.map_or("no type".to_owned(), |it| format!("type {}", self.derivation.show(it)));
                let (term, claimed, value) =
                    (kernel.show(*term), self.derivation.show(claimed), value.show(kernel));
                let detail = format!("`{term}` has type {claimed}, but its result {value} has {exact}");
                return Err(Violation::new(&Soundness, detail));
            }
        }
        Ok(())
    }

    /// If E, x:C ⊢ b : B and C' <: C, then E, x:C' ⊢ b : B. It is tried once on each method that is
    /// stored with a variable's exact type below its declared one, with no subsumption at the variable.
    fn bound_weakening(&mut self, at: Location, store: &Store<Location, Closure>) -> Result<(), Violation> {
        let Some(weakened) = &mut self.weakened else { return Ok(()) };
        let (Some(closure), Some(MethodType { this, .. })) = (store.get(&at), self.sigma.get(at)) else {
            return Ok(());
        };
        let (typing, exact) = (&self.sigma.typing, |x| self.sigma.environment(closure, this, x));
        if std::mem::replace(&mut weakened[closure.method.this.index()], true)
            || self.derivation.kernel.uses(closure.method).all(|x| exact(x) == Some(typing.declared(x)))
        {
            return Ok(());
        }
        self.rules.tested(&BoundWeakening);
        let narrowed = typing.term(&exact, closure.method.body);
        narrowed
            .map(drop)
            .map_err(|flaw| self.flawed(&BoundWeakening, flaw, "once its variables have their exact types"))
    }

    fn flawed(&self, property: &'static Property, Flaw { term, premise }: Flaw, when: &str) -> Violation {
        let (kernel, claimed) =
            (&self.derivation.kernel, self.derivation.show(self.sigma.typing.claimed(term)));
        let detail = format!("the rules do not give `{}` the type {claimed} {when}", kernel.show(term));
        let mut violation = Violation::new(property, detail).by(rule_for(kernel.term(term)));
        violation.premise = premise;
        violation
    }
}
