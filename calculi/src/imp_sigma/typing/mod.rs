//! The typing rules of section 3.1.
//!
//! Terms carry no types and have no least type, so each premise is a constraint on unknown types.
//! A term is accepted exactly when the constraints have a finite solution, which is a derivation.

mod slips;

use smallvec::SmallVec;
use soundstep_harness::outcome::Ground;
use soundstep_harness::text::did_you_mean;
use soundstep_harness::{Judgment, Premise, Rejection, Rule, Rules};

use super::derived::{S2, translate};
use super::kernel::{Kernel, Method, Methods, Term, TermId, Variable};
pub use super::rules::*;
use super::solver::{Clash, Solved, Solver, Sort, Unknown};
use super::syntax::{Label, Operator, Program};
use super::types::{Type, Types};

/// A typing derivation: the type that each term's own rule concludes, and the type of each variable.
/// Subsumption is left implicit, at each premise.
#[derive(Debug, Clone)]
pub struct Derivation {
    /// The term, with the derived forms translated.
    pub kernel: Kernel,
    /// The types that the derivation mentions.
    pub types: Types,
    /// By [`TermId::index`].
    pub terms: Vec<Type>,
    /// By [`Variable::index`].
    pub variables: Vec<Type>,
}

impl Derivation {
    /// A type as text.
    pub fn show(&self, shown: Type) -> String {
        self.types.show(shown, self.kernel.names())
    }
}

/// The rule that types a term of this form.
#[inline]
pub fn rule_for(term: Term) -> &'static Rule {
    match term {
        Term::Variable(_) => &ValX,
        Term::Object(_) => &ValObject,
        Term::Select(..) => &ValSelect,
        Term::Update(..) => &ValUpdate,
        Term::Clone(_) => &ValClone,
        Term::Let(..) => &ValLet,
        Term::Constant(_) => &ValConstant,
        Term::Ascribe(..) => &ValAscribe,
        Term::Binary(..) => &ValBinary,
        Term::Sqrt(_) => &ValSqrt,
        Term::If(..) => &ValIf,
    }
}

/// Finds a derivation of `∅ ⊢ a : A` for some A, if there is one.
pub(super) fn infer(program: &Program, rules: &Rules) -> Judgment<Derivation> {
    let (kernel, types) = translate(program, rules).inspect_err(|rejection| {
        if let Ground::Premise(premise) = rejection.ground() {
            rules.holds(premise, false);
        }
    })?;
    let mut typer = Typer {
        kernel: &kernel,
        types,
        rules,
        solver: Solver::new(rules, kernel.terms.len()),
        terms: vec![Unknown::INT; kernel.terms.len()],
        environment: vec![Unknown::INT; kernel.variables()],
        updates: 0,
    };
    typer.term(kernel.root())?;
    let (terms, variables) = typer.solution()?;
    Ok(Derivation { types: typer.types, kernel, terms, variables })
}

/// How many of a program's updates may see their object at a wider type. It changes no verdict.
const WIDENED_UPDATES: usize = 32;

struct Typer<'a> {
    kernel: &'a Kernel,
    types: Types,
    rules: &'a Rules,
    solver: Solver<'a>,
    terms: Vec<Unknown>,
    /// Variables are distinct, so one table holds every environment.
    environment: Vec<Unknown>,
    /// How many updates have been typed.
    updates: usize,
}

impl Typer<'_> {
    /// `E ⊢ term : A`, by the rule for the term's form.
    fn term(&mut self, term: TermId) -> Judgment<Unknown> {
        let form = self.kernel.term(term);
        self.rules.apply(rule_for(form));
        let conclusion = match form {
            Term::Variable(x) => self.val_x(x),
            Term::Object(methods) => self.val_object(methods)?,
            Term::Select(a, label) => self.val_select(term, a, label)?,
            Term::Update(a, label, method) if self.rules.has_slip() => {
                self.slipped_update(term, a, label, method)?
            }
            Term::Update(a, label, method) => self.val_update(term, a, label, method)?,
            Term::Clone(a) => self.val_clone(a)?,
            Term::Let(..) => self.val_let(term)?,
            Term::Constant(constant) => self.solver.exactly(Type::of(constant), &self.types),
            Term::Ascribe(a, written) => self.val_ascribe(a, written)?,
            Term::Binary(operator, a, b) => self.val_binary(operator, a, b)?,
            Term::Sqrt(a) => self.val_sqrt(a)?,
            Term::If(a, b, c) => self.val_if(a, b, c)?,
        };
        self.terms[term.index()] = conclusion;
        Ok(conclusion)
    }

    /// (Val Subsumption): the premise `E ⊢ term : B` holds if the term has some type A <: B.
    fn has(&mut self, premise: &'static Premise, term: TermId, wanted: Unknown) -> Judgment<()> {
        let found = self.term(term)?;
        self.rules.apply(&ValSubsumption);
        self.premise(premise, term, |solver| solver.below(found, wanted)).map(drop)
    }

    /// (Env x): E, x:A.
    fn assume(&mut self, x: Variable, assumed: Unknown, scope: TermId) -> Judgment<()> {
        self.rules.apply(&EnvX);
        let repeats = self.rules.as_printed(&S2) && self.kernel.binders[x.index()].repeats;
        self.rules.premise(&EnvX::distinct, self.kernel.span(scope), !repeats)?;
        self.environment[x.index()] = assumed;
        Ok(())
    }

    /// (Val x). The translation has refused any variable that is not bound.
    fn val_x(&self, x: Variable) -> Unknown {
        self.rules.holds(&ValX::bound, true);
        self.environment[x.index()]
    }

    /// (Val Object): with A ≡ [lᵢ:Bᵢ], if E, xⱼ:A ⊢ bⱼ : Bⱼ for each j, then E ⊢ [lᵢ = ς(xᵢ)bᵢ] : A.
    fn val_object(&mut self, methods: Methods) -> Judgment<Unknown> {
        let methods = self.kernel.methods(methods);
        let components: SmallVec<[_; 6]> =
            methods.iter().map(|&(label, _)| (label, self.solver.fresh(Sort::Any))).collect();
        self.rules.holds(&ValObject::labels, true);
        let whole = self.solver.object(&components, !self.rules.dropped(&ValObject::labels));
        for (&(_, method), &(_, component)) in methods.iter().zip(&components) {
            self.assume(method.this, whole, method.body)?;
            self.has(&ValObject::body, method.body, component)?;
        }
        Ok(whole)
    }

    /// (Val Select): if E ⊢ a : [lᵢ:Bᵢ], then E ⊢ a.lⱼ : Bⱼ.
    fn val_select(&mut self, term: TermId, a: TermId, label: Label) -> Judgment<Unknown> {
        let object = self.term(a)?;
        self.component(&ValSelect::label, term, object, label)
    }

    /// (Val Update): with A ≡ [lᵢ:Bᵢ], if E ⊢ a : A and E, x:A ⊢ b : Bⱼ, then E ⊢ a.lⱼ ⇐ ς(x)b : A.
    fn val_update(&mut self, term: TermId, a: TermId, label: Label, method: Method) -> Judgment<Unknown> {
        let whole = self.updated(a)?;
        let component = self.component(&ValUpdate::label, term, whole, label)?;
        self.assume(method.this, whole, method.body)?;
        self.has(&ValUpdate::body, method.body, component)?;
        Ok(whole)
    }

    /// The A of (Val Update). By bound weakening the object's own type does as well as any above it.
    /// A wider one tests more, but a chain of n of them can have n² labels, so few updates get one.
    fn updated(&mut self, a: TermId) -> Judgment<Unknown> {
        self.updates += 1;
        if self.updates > WIDENED_UPDATES && self.weakening_holds() {
            self.rules.holds(&ValUpdate::object, true);
            return self.term(a);
        }
        let whole = self.solver.fresh(Sort::Any);
        self.has(&ValUpdate::object, a, whole).map(|()| whole)
    }

    /// (Val Clone): with A ≡ [lᵢ:Bᵢ], if E ⊢ a : A, then E ⊢ clone(a) : A.
    fn val_clone(&mut self, a: TermId) -> Judgment<Unknown> {
        self.of_sort(&ValClone::object, a, Sort::Object)
    }

    /// (Val Let): if E ⊢ a : A and E, x:A ⊢ b : B, then E ⊢ let x = a in b : B.
    fn val_let(&mut self, mut term: TermId) -> Judgment<Unknown> {
        // A loop goes down the bodies, because a sequence may be of any length.
        let mut inner = SmallVec::<[_; 16]>::new();
        while let Term::Let(x, a, b) = self.kernel.term(term) {
            let mut bound = self.term(a)?;
            if self.premise(&ValLet::bound, a, |_| Ok(()))?.is_none() {
                bound = self.solver.fresh(Sort::Any);
            }
            self.assume(x, bound, term)?;
            inner.push(std::mem::replace(&mut term, b));
        }
        let body = self.term(term)?;
        for term in inner.into_iter().skip(1) {
            self.rules.apply(&ValLet);
            self.terms[term.index()] = body;
        }
        Ok(body)
    }

    fn val_ascribe(&mut self, a: TermId, written: Type) -> Judgment<Unknown> {
        let written = self.solver.exactly(written, &self.types);
        self.has(&ValAscribe::term, a, written)?;
        Ok(written)
    }

    fn val_binary(&mut self, operator: Operator, a: TermId, b: TermId) -> Judgment<Unknown> {
        let number = self.of_sort(&ValBinary::number, a, Sort::Number)?;
        self.has(&ValBinary::same, b, number)?;
        Ok(if operator == Operator::Less { Unknown::BOOL } else { number })
    }

    fn val_sqrt(&mut self, a: TermId) -> Judgment<Unknown> {
        self.of_sort(&ValSqrt::number, a, Sort::Number)?;
        Ok(Unknown::REAL)
    }

    fn val_if(&mut self, a: TermId, b: TermId, c: TermId) -> Judgment<Unknown> {
        let whole = self.solver.fresh(Sort::Any);
        self.has(&ValIf::condition, a, Unknown::BOOL)?;
        self.has(&ValIf::then_branch, b, whole)?;
        self.has(&ValIf::else_branch, c, whole)?;
        Ok(whole)
    }

    /// The premise that a term's type is of this sort.
    fn of_sort(&mut self, premise: &'static Premise, term: TermId, sort: Sort) -> Judgment<Unknown> {
        let found = self.term(term)?;
        self.premise(premise, term, |solver| solver.is(found, sort))?;
        Ok(found)
    }

    /// The premise that a type has a label. Without it, the component may be any type.
    fn component(
        &mut self,
        premise: &'static Premise,
        at: TermId,
        of: Unknown,
        label: Label,
    ) -> Judgment<Unknown> {
        let component = self.premise(premise, at, |solver| solver.component(of, label))?;
        Ok(component.unwrap_or_else(|| self.solver.fresh(Sort::Any)))
    }

    /// Adds a premise's constraint, unless the premise is dropped. The premise to blame is the first
    /// at which the constraints have no solution.
    fn premise<T>(
        &mut self,
        premise: &'static Premise,
        at: TermId,
        constrain: impl FnOnce(&mut Solver) -> Solved<T>,
    ) -> Judgment<Option<T>> {
        if self.rules.dropped(premise) {
            return Ok(None);
        }
        let solved = constrain(&mut self.solver);
        self.rules.holds(premise, solved.is_ok());
        solved.map(Some).map_err(|clash| self.refuse(premise, at, clash))
    }

    /// (Type Object): the types of the terms and of the variables, if all are finite.
    fn solution(&mut self) -> Judgment<(Vec<Type>, Vec<Type>)> {
        self.rules.apply(&TypeObject);
        let mut types = Vec::with_capacity(self.terms.len() + self.environment.len());
        let terms = self.terms.iter().zip((0..).map(TermId));
        let variables = self.environment.iter().zip(self.kernel.binders.iter().map(|binder| binder.scope));
        for (&unknown, at) in terms.chain(variables) {
            match self.solver.solution(unknown, &mut self.types) {
                Ok(solution) => types.push(solution),
                Err(clash) => {
                    self.rules.holds(&TypeObject::finite, false);
                    return Err(self.refuse(&TypeObject::finite, at, clash));
                }
            }
        }
        self.rules.holds(&TypeObject::finite, true);
        let variables = types.split_off(self.terms.len());
        Ok((types, variables))
    }

    fn refuse(&self, premise: &'static Premise, at: TermId, clash: Clash) -> Rejection {
        let (span, label) = (self.kernel.span(at), |label| format!("`{:.40}`", self.kernel.label(label)));
        let sort = |sort| match sort {
            Sort::Any => "any type",
            Sort::Number => "a number",
            Sort::Int => "an Int",
            Sort::Real => "a Real",
            Sort::Bool => "a Bool",
            Sort::Object => "an object",
        };
        let explain = |detail: &dyn Fn() -> String| self.rules.reject(premise, span, detail);
        match clash {
            Clash::Limit(limit) => Rejection::limit(limit, span),
            Clash::Sorts(one, other) => {
                explain(&|| format!("one type would have to be both {} and {}", sort(one), sort(other)))
            }
            Clash::Infinite(through) => {
                explain(&|| format!("a type here would have to contain itself, through {}", label(through)))
            }
            Clash::Lacks(object, missing) => explain(&|| {
                let mut has: Vec<_> = self.solver.labels(object).take(9).map(label).collect();
                if let Some(ninth) = has.get_mut(8) {
                    *ninth = "…".to_owned();
                }
                let has =
                    if has.is_empty() { "no labels".to_owned() } else { format!("only {}", has.join(", ")) };
                let advice = match missing {
                    Label::ARG | Label::VAL => "; only a procedure can be called".to_owned(),
                    _ => did_you_mean(
                        self.kernel.label(missing),
                        self.solver.labels(object).map(|it| self.kernel.label(it)),
                    ),
                };
                format!("{} is needed of an object type that has {has}{advice}", label(missing))
            }),
        }
    }
}
