//! The rules of section 3.1 as the paper states them, on known types. They check a derivation, and
//! share no code with the inference that found it. A mutant's switches hold here too.

mod slips;

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use soundstep_calculi::imp_sigma::kernel::{Method, Term, TermId, Variable};
use soundstep_calculi::imp_sigma::syntax::{Label, Operator};
use soundstep_calculi::imp_sigma::types::Type;
use soundstep_calculi::imp_sigma::typing::{
    Derivation, SubObject, ValAscribe, ValBinary, ValClone, ValIf, ValLet, ValObject, ValSelect, ValSqrt,
    ValUpdate, ValX,
};
use soundstep_harness::{Premise, Rules};

/// Answers about object types with more labels than this are remembered.
pub(super) const WIDE: usize = 8;

/// E: the type of each variable that it has.
pub type Environment<'e> = &'e dyn Fn(Variable) -> Option<Type>;

/// The place at which a derivation breaks the rules.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Flaw {
    /// The term whose rule is misapplied.
    pub term: TermId,
    /// The premise that fails, or `None` if the rule does not give the type that is claimed.
    pub premise: Option<&'static Premise>,
}

/// The declarative rules, and one derivation to hold to them.
pub struct Declarative<'a> {
    pub(super) derivation: &'a Derivation,
    pub(super) rules: &'a Rules,
    subtypes: RefCell<FxHashMap<(Type, Type), bool>>,
}

impl<'a> Declarative<'a> {
    /// Holds `derivation` to `rules`.
    pub fn new(derivation: &'a Derivation, rules: &'a Rules) -> Self {
        Self { derivation, rules, subtypes: RefCell::default() }
    }

    /// `∅ ⊢ a : A`, for the whole term.
    pub fn replay(&self) -> Result<Type, Flaw> {
        self.term(&|x| Some(self.declared(x)), self.derivation.kernel.root())
    }

    /// `A <: B`: (Sub Refl) and (Sub Object), under which (Sub Trans) adds nothing.
    #[inline]
    pub fn subtype(&self, a: Type, b: Type) -> bool {
        a == b || (a.is_object() && b.is_object() && self.sub_object(a, b))
    }

    fn sub_object(&self, a: Type, b: Type) -> bool {
        let (types, rules) = (&self.derivation.types, self.rules);
        let fits = |own, wanted| {
            own == wanted
                || rules.dropped(&SubObject::components)
                || (rules.has_slip() && self.varies(own, wanted))
        };
        let has =
            |&(label, wanted): &(Label, Type)| types.component(a, label).is_some_and(|own| fits(own, wanted));
        let decide = || rules.dropped(&SubObject::labels) || types.components(b).iter().all(has);
        if types.components(b).len() <= WIDE && !rules.has_slip() {
            return decide();
        }
        let known = self.subtypes.borrow().get(&(a, b)).copied();
        let below = known.unwrap_or_else(decide);
        self.subtypes.borrow_mut().insert((a, b), below);
        below
    }

    /// The type that the derivation gives a variable where it is bound.
    #[inline]
    pub(super) fn declared(&self, x: Variable) -> Type {
        self.derivation.variables[x.index()]
    }

    /// The type that the derivation gives a term.
    #[inline]
    pub(super) fn claimed(&self, term: TermId) -> Type {
        self.derivation.terms[term.index()]
    }

    /// `E ⊢ term : A`, where the derivation supplies the types that the rules leave open. By
    /// (Val Subsumption), A may be below the type that it claims.
    pub(super) fn term(&self, env: Environment<'_>, term: TermId) -> Result<Type, Flaw> {
        let (kernel, types, claimed) = (&self.derivation.kernel, &self.derivation.types, self.claimed(term));
        let premise = |premise, holds| self.premise(term, premise, holds);
        let has = |named, part, wanted| premise(named, self.subtype(self.term(env, part)?, wanted));
        let is_number = |found| found == Type::INT || found == Type::REAL;
        let found = match kernel.term(term) {
            Term::Variable(x) => env(x).ok_or(Flaw { term, premise: Some(&ValX::bound) })?,
            Term::Object(methods) => {
                let methods = kernel.methods(methods);
                premise(&ValObject::labels, types.components(claimed).len() == methods.len())?;
                for &(label, Method { this, body }) in methods {
                    let component =
                        types.component(claimed, label).filter(|_| self.declared(this) == claimed);
                    has(&ValObject::body, body, component.ok_or(Flaw { term, premise: None })?)?;
                }
                if methods.is_empty() && !claimed.is_object() { Type::EMPTY } else { claimed }
            }
            Term::Select(a, label) => {
                self.component(term, &ValSelect::label, self.term(env, a)?, label, term)?
            }
            Term::Update(a, label, Method { this, body }) => {
                has(&ValUpdate::object, a, claimed)?;
                let wanted = [claimed, self.component(term, &ValUpdate::label, claimed, label, body)?];
                let [whole, component] = self.slipped_update(this, wanted).unwrap_or(wanted);
                if self.declared(this) != whole {
                    return Err(Flaw { term, premise: None });
                }
                has(&ValUpdate::body, body, component).map(|()| claimed)?
            }
            Term::Clone(a) => {
                let original = self.term(env, a)?;
                premise(&ValClone::object, original.is_object()).map(|()| original)?
            }
            Term::Let(..) => self.val_let(env, term)?,
            Term::Constant(constant) => Type::of(constant),
            Term::Ascribe(a, written) => has(&ValAscribe::term, a, written).map(|()| written)?,
            Term::Binary(operator, a, b) => {
                let number = self.term(env, a)?;
                premise(&ValBinary::number, is_number(number))?;
                has(&ValBinary::same, b, number)?;
                if operator == Operator::Less { Type::BOOL } else { number }
            }
            Term::Sqrt(a) => premise(&ValSqrt::number, is_number(self.term(env, a)?)).map(|()| Type::REAL)?,
            Term::If(a, b, c) => {
                has(&ValIf::condition, a, Type::BOOL)?;
                has(&ValIf::then_branch, b, claimed)?;
                has(&ValIf::else_branch, c, claimed).map(|()| claimed)?
            }
        };
        self.conclude(term, found)
    }

    /// (Val Let), down a sequence of any length. Each `let` in it has the type of its body.
    fn val_let(&self, env: Environment<'_>, mut term: TermId) -> Result<Type, Flaw> {
        while let Term::Let(x, a, b) = self.derivation.kernel.term(term) {
            self.premise(term, &ValLet::bound, self.subtype(self.term(env, a)?, self.declared(x)))?;
            self.conclude(term, self.claimed(b))?;
            term = b;
        }
        self.term(env, term)
    }

    /// The premise j ∈ 1..n, and then Bⱼ. With the premise dropped, Bⱼ is whatever is claimed for `stand_in`.
    fn component(
        &self,
        term: TermId,
        premise: &'static Premise,
        object: Type,
        label: Label,
        stand_in: TermId,
    ) -> Result<Type, Flaw> {
        if self.rules.dropped(premise) {
            return Ok(self.claimed(stand_in));
        }
        self.derivation.types.component(object, label).ok_or(Flaw { term, premise: Some(premise) })
    }

    fn premise(&self, term: TermId, premise: &'static Premise, holds: bool) -> Result<(), Flaw> {
        if holds || self.rules.dropped(premise) { Ok(()) } else { Err(Flaw { term, premise: Some(premise) }) }
    }

    fn conclude(&self, term: TermId, found: Type) -> Result<Type, Flaw> {
        if self.subtype(found, self.claimed(term)) { Ok(found) } else { Err(Flaw { term, premise: None }) }
    }
}
