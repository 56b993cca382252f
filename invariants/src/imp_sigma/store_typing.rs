//! Store types, and the judgments of section 4: `Σ ⊨ v : A`, `Σ ⊨ S : E` and `Σ ⊨ σ`.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use soundstep_calculi::imp_sigma::kernel::{Kernel, Method, Variable};
use soundstep_calculi::imp_sigma::results::{Binding, Closure, Location, Object, Value};
use soundstep_calculi::imp_sigma::syntax::Label;
use soundstep_calculi::imp_sigma::types::Type;
use soundstep_harness::{Map, Premise, Store, Violation, declare};

use super::StoreTyped;
use super::declarative::{Declarative, WIDE};

declare! {
    pub static ITEMS;

    /// (Result Object): a result's locations all have one self type, made of just their labels and result types.
    wellformed ResultObject;
    /// (Stack x Typing): each result in a stack has exactly its variable's type.
    wellformed StackXTyping;
    /// (Store Typing): each closure has its location's method type.
    wellformed StoreTyping {
        /// The store and the store type have the same locations.
        domain [fixed: "it is part of the theorem"],
        /// The closure's stack matches some environment.
        stack [fixed: "it is part of the theorem"],
        /// In that environment, and given the self type, the body has the result type.
        body [fixed: "it is part of the theorem"],
    };
}

/// `A ⇒ B`
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct MethodType {
    /// Σ₁(ι)
    pub this: Type,
    /// Σ₂(ι)
    pub result: Type,
}

/// Where an [`Object`] lies in memory.
type Address = *const (Label, Location);

/// Σ. An entry never changes, so each store type extends the one before it.
pub(super) struct StoreType<'a> {
    pub typing: Declarative<'a>,
    /// By location.
    methods: Vec<Option<MethodType>>,
    size: usize,
    /// The types of wide objects, by address. Holding each keeps its address from being reused.
    wide: RefCell<FxHashMap<Address, (Object, Type)>>,
}

impl<'a> StoreType<'a> {
    pub fn new(typing: Declarative<'a>) -> Self {
        Self { typing, methods: Vec::with_capacity(64), size: 0, wide: RefCell::default() }
    }

    #[inline]
    pub fn get(&self, at: Location) -> Option<MethodType> {
        self.methods.get(at.0 as usize).copied().flatten()
    }

    /// `Σ, ι ↦ M`, unless ι is in the domain already.
    pub fn extend(&mut self, at: Location, method: MethodType) {
        if self.get(at).is_none() {
            self.methods.resize(self.methods.len().max(at.0 as usize + 1), None);
            self.methods[at.0 as usize] = Some(method);
            self.size += 1;
        }
    }

    /// The A for which `Σ ⊨ v : A`, if there is one.
    #[inline]
    pub fn exact(&self, value: &Value) -> Option<Type> {
        match value {
            Value::Constant(constant) => Some(Type::of(*constant)),
            Value::Object(object) if object.len() <= WIDE => self.result_object(object),
            Value::Object(object) => {
                let mut wide = self.wide.borrow_mut();
                if let Some(&(_, known)) = wide.get(&object.as_ptr()) {
                    return Some(known);
                }
                let exact = self.result_object(object)?;
                wide.insert(object.as_ptr(), (object.clone(), exact));
                Some(exact)
            }
        }
    }

    /// (Result Object): if Σ₁(ιᵢ) ≡ [lᵢ:Σ₂(ιᵢ)] for each i, then Σ ⊨ [lᵢ = ιᵢ] : [lᵢ:Σ₂(ιᵢ)].
    fn result_object(&self, object: &Object) -> Option<Type> {
        self.typing.rules.apply(&ResultObject);
        let Some(&(_, first)) = object.first() else { return Some(Type::EMPTY) };
        let this = self.get(first)?.this;
        let components = self.typing.derivation.types.components(this);
        let agrees = |(&(label, at), &(typed, result))| {
            label == typed && self.get(at) == Some(MethodType { this, result })
        };
        (object.len() == components.len() && object.iter().zip(components).all(agrees)).then_some(this)
    }

    /// E(x), in the environment that types a closure's body: the exact types of its stack, then self, and
    /// then the variables that the body binds.
    pub fn environment(&self, closure: &Closure, this: Type, x: Variable) -> Option<Type> {
        match x.cmp(&closure.method.this) {
            std::cmp::Ordering::Less => self.exact(closure.stack.get(x)?),
            std::cmp::Ordering::Equal => Some(this),
            std::cmp::Ordering::Greater => Some(self.typing.declared(x)),
        }
    }

    /// (Val x) and (Val Subsumption) in that environment: x has the type at which the derivation uses it.
    fn usable(&self, closure: &Closure, this: Type, x: Variable) -> Option<Type> {
        let declared = self.typing.declared(x);
        self.typing.subtype(self.environment(closure, this, x)?, declared).then_some(declared)
    }

    /// (Stack x Typing), for one binding.
    fn binding_typed(&self, binding: &Binding) -> bool {
        self.typing.rules.apply(&StackXTyping);
        self.exact(&binding.value).is_some()
    }

    /// (Store Typing): Σ ⊨ Sᵢ : Eᵢ and Eᵢ, xᵢ:Σ₁(ιᵢ) ⊢ bᵢ : Σ₂(ιᵢ) at every location, and dom(σ) = dom(Σ).
    pub fn types(&self, store: &Map<Location, Closure>) -> Result<(), Violation> {
        self.same_size(store)?;
        store.iter().try_for_each(|(&at, closure)| {
            let stack = closure.stack.bindings().all(|binding| self.binding_typed(binding));
            self.closure(at, closure, stack, |this| {
                self.typing.term(&|x| self.usable(closure, this, x), closure.method.body).is_ok()
            })
        })
    }

    fn same_size(&self, store: &Map<Location, Closure>) -> Result<(), Violation> {
        let detail = || format!("σ has {} locations, and Σ has {}", store.len(), self.size);
        self.premise(&StoreTyping::domain, store.len() == self.size, detail)
    }

    /// The premises for one location, given whether its stack is typed and whether its body's derivation holds.
    fn closure(
        &self,
        at: Location,
        closure: &Closure,
        stack: bool,
        derives: impl FnOnce(Type) -> bool,
    ) -> Result<(), Violation> {
        let (typing, derivation) = (&self.typing, self.typing.derivation);
        typing.rules.apply(&StoreTyping);
        self.premise(&StoreTyping::domain, self.get(at).is_some(), || format!("{at} is in σ, and not in Σ"))?;
        let Some(MethodType { this, result }) = self.get(at) else { return Ok(()) };
        self.premise(&StoreTyping::stack, stack, || {
            format!("the stack at {at} holds a result that has no type")
        })?;
        let found = typing.claimed(closure.method.body);
        self.premise(&StoreTyping::body, typing.subtype(found, result) && derives(this), || {
            let kernel = &derivation.kernel;
            let unusable = kernel.uses(closure.method).find(|&x| self.usable(closure, this, x).is_none());
            let reason = match unusable
                .map(|x| (kernel.variable(x), self.environment(closure, this, x), typing.declared(x)))
            {
                None => format!("its body has type {}", derivation.show(found)),
                Some((x, None, _)) => format!("its stack lacks {x}"),
                Some((x, Some(exact), declared)) => {
                    format!(
                        "it needs {x} : {}, and has {x} : {}",
                        derivation.show(declared),
                        derivation.show(exact)
                    )
                }
            };
            let (method, this, result) =
                (kernel.show_method(closure.method), derivation.show(this), derivation.show(result));
            format!("Σ({at}) = {this} ⇒ {result}, but {at} holds `{method}`: {reason}")
        })
    }

    fn premise(
        &self,
        premise: &'static Premise,
        holds: bool,
        detail: impl FnOnce() -> String,
    ) -> Result<(), Violation> {
        if self.typing.rules.holds(premise, holds) {
            return Ok(());
        }
        let mut violation = Violation::new(&StoreTyped, detail());
        violation.premise = Some(premise);
        Err(violation)
    }
}

/// For each method, the variables from outside its body that it uses, self among them.
#[derive(Default)]
pub(super) struct Uses {
    /// By self parameter: a part of `variables`.
    known: Vec<Option<(u32, u32)>>,
    variables: Vec<Variable>,
    scratch: Vec<Variable>,
}

impl Uses {
    pub fn of(&mut self, kernel: &Kernel, method: Method) -> &[Variable] {
        self.known.resize(kernel.variables(), None);
        let (first, end) = *self.known[method.this.index()].get_or_insert_with(|| {
            self.scratch.extend(kernel.uses(method));
            self.scratch.sort_unstable();
            self.scratch.dedup();
            let first = self.variables.len() as u32;
            self.variables.append(&mut self.scratch);
            (first, self.variables.len() as u32)
        });
        &self.variables[first as usize..end as usize]
    }
}

/// (Store Typing), for the locations that the store says were written. By Lemma 4-1 the others still hold.
#[derive(Default)]
pub(super) struct Incremental {
    uses: Uses,
    /// By serial number: the bindings that are typed, along with all below them.
    typed: Vec<bool>,
}

impl Incremental {
    /// `likely_twin` may name, for a location, another that probably holds the same closure.
    pub fn types(
        &mut self,
        sigma: &StoreType<'_>,
        store: &Store<Location, Closure>,
        likely_twin: impl Fn(usize) -> Option<Location>,
    ) -> Result<(), Violation> {
        sigma.same_size(store)?;
        let oldest = store.writes().iter().map(|&(at, _)| at).min();
        for (index, &(at, _)) in store.writes().iter().enumerate() {
            let closure = store.get(&at);
            sigma.premise(&StoreTyping::domain, closure.is_some(), || format!("{at} has left σ"))?;
            let Some(closure) = closure else { continue };
            // A location that this step left alone is typed, and so is any with its closure and its method type.
            let twin =
                likely_twin(index).filter(|&twin| Some(twin) < oldest && sigma.get(twin) == sigma.get(at));
            if twin.is_some_and(|twin| store.get(&twin) == Some(closure)) {
                continue;
            }
            let stack = self.stack_typed(sigma, closure);
            // The whole derivation has been replayed, so it can fail only where it uses the environment.
            let uses = self.uses.of(&sigma.typing.derivation.kernel, closure.method);
            sigma.closure(at, closure, stack, |this| {
                uses.iter().all(|&x| sigma.usable(closure, this, x).is_some())
            })?;
        }
        Ok(())
    }

    fn stack_typed(&mut self, sigma: &StoreType<'_>, closure: &Closure) -> bool {
        for binding in closure.stack.bindings() {
            self.typed.resize(self.typed.len().max((binding.serial + 1).next_multiple_of(256)), false);
            if std::mem::replace(&mut self.typed[binding.serial], true) {
                break;
            }
            if !sigma.binding_typed(binding) {
                return false;
            }
        }
        true
    }
}
