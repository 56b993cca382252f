//! The type system (section 3, figure 7), and its dynamic form (section 5).
//!
//! Each rule computes every type of its conclusion from every type of its operands. So each is
//! monotone: more types for an operand never mean fewer for the whole. The incremental check
//! rests on that.

mod declarations;
mod expressions;
mod messages;
mod operators;
pub mod rules;
mod script;
mod slips;
mod statements;
mod values;

use soundstep_harness::{Judgment, Premise, Rules, Span};

use super::{Address, AddressSet, Tables, Type, TypeName, Types, Var, World};

pub(super) use declarations::check_program;
pub use script::declare_script_variables;

/// Γ and σ, as far as typing reads them.
pub trait Environment {
    /// Γ(x).
    fn variable(&self, x: Var) -> Option<Type>;

    /// dynType(σ(ι)).
    fn dyn_type(&self, address: Address) -> Option<TypeName>;

    /// The `types` that every member of `set` has, or `None` for ∅.
    fn common(&self, set: &AddressSet, types: impl Fn(Address) -> Types) -> Option<Types> {
        set.iter().map(types).reduce(|one, other| one.and(&other))
    }
}

/// The Γ of a method, by symbol. Source text has no addresses.
struct MethodScope(Vec<Option<Type>>);

impl MethodScope {
    fn new(tables: &Tables) -> Self {
        Self(vec![None; tables.names().count()])
    }

    fn set(&mut self, x: Var, t: Option<Type>) -> Option<Type> {
        std::mem::replace(self.0.get_mut(x.name.index())?, t)
    }
}

impl Environment for MethodScope {
    fn variable(&self, x: Var) -> Option<Type> {
        *self.0.get(x.name.index())?
    }

    fn dyn_type(&self, _: Address) -> Option<TypeName> {
        None
    }
}

/// Decides P, Γ, σ ⊢ e : t and P, Γ, σ ⊢ s.
pub struct Checker<'a, E> {
    world: World<'a>,
    rules: &'a Rules,
    tables: &'a Tables,
    environment: &'a E,
    /// The variables of the loops around the term, which extend Γ.
    bound: Vec<(Var, Type)>,
    /// The types of what fills the hole, when the term is a context.
    hole: Judgment<Types>,
}

impl<'a, E: Environment> Checker<'a, E> {
    /// A checker for this Γ and σ.
    #[inline]
    pub fn new(world: World<'a>, environment: &'a E) -> Self {
        let World { tables, rules } = world;
        Self { world, rules, tables, environment, bound: Vec::new(), hole: Ok(Types::default()) }
    }

    /// Γ(x).
    #[inline]
    fn lookup(&self, x: Var) -> Option<Type> {
        let bound = self.bound.iter().rev().find(|&&(other, _)| other == x);
        bound.map(|&(_, t)| t).or_else(|| self.environment.variable(x))
    }

    /// A premise that is itself a judgment. Its own failure says more than the premise's would.
    #[inline]
    fn derive(&self, premise: &'static Premise, judgment: Judgment<()>) -> Judgment<()> {
        if self.rules.holds(premise, judgment.is_ok()) { Ok(()) } else { judgment }
    }

    /// A premise that asks something of an operand's type and passes on what it finds: `find` of
    /// each type. If it is dropped, the operand might as well have any type.
    #[inline]
    fn find(
        &self,
        premise: &'static Premise,
        span: Span,
        operand: &Types,
        find: impl Fn(Type) -> Option<Type>,
    ) -> Judgment<Types> {
        self.find_or(premise, span, operand, find, || self.found(operand))
    }

    /// The same, with its own account of a failure.
    #[inline]
    fn find_or(
        &self,
        premise: &'static Premise,
        span: Span,
        operand: &Types,
        find: impl Fn(Type) -> Option<Type>,
        detail: impl FnOnce() -> String,
    ) -> Judgment<Types> {
        let found = if self.rules.dropped(premise) {
            self.tables.valid_types().iter().filter_map(find).collect()
        } else {
            operand.iter().filter_map(find).collect::<Types>()
        };
        self.rules.require(premise, span, Some(found).filter(|it| !it.is_empty()), detail)
    }

    /// A premise t ≤ t′, for t in `types` and t′ in `bounds`. It gives each such t.
    #[inline]
    fn narrow(
        &self,
        premise: &'static Premise,
        span: Span,
        types: &Types,
        bounds: &Types,
    ) -> Judgment<Types> {
        let fitting =
            bounds.iter().fold(Types::default(), |all, t| all.or(&types.and(self.world.subtypes(t))));
        self.rules.explained(premise, span, !fitting.is_empty(), || self.mismatch(types, bounds))?;
        Ok(if self.rules.dropped(premise) { types.clone() } else { fitting })
    }

    /// A premise t ≤ `bound`, for some t in `types`.
    #[inline]
    fn expect(&self, premise: &'static Premise, span: Span, types: &Types, bound: Type) -> Judgment<()> {
        let holds = self.world.any_below(types, bound);
        self.rules.explained(premise, span, holds, || self.mismatch(types, &Types::only(bound)))
    }

    fn found(&self, types: &Types) -> String {
        format!("found {}", self.world.describe(types))
    }

    fn mismatch(&self, types: &Types, bounds: &Types) -> String {
        let undeclared = bounds.iter().chain(types.iter()).find_map(|t| self.tables.undeclared(t));
        undeclared
            .unwrap_or_else(|| format!("expected {}, but {}", self.world.describe(bounds), self.found(types)))
    }
}

/// The types that either of two rules gives to one expression.
fn either(one: Judgment<Types>, other: Judgment<Types>) -> Judgment<Types> {
    match (one, other) {
        (Ok(one), Ok(other)) => Ok(one.or(&other)),
        (Ok(types), Err(_)) | (Err(_), Ok(types)) => Ok(types),
        (Err(rejection), Err(_)) => Err(rejection),
    }
}

impl World<'_> {
    /// The least of `types`, in words.
    pub fn describe(self, types: &Types) -> String {
        let valid = self.tables;
        for (all, words) in
            [(valid.nominal_types(), "any reference type"), (valid.set_types(), "any set type")]
        {
            if types == all {
                return words.to_owned();
            }
        }
        let least = |&t: &Type| !self.subtypes(t).and(types).iter().any(|below| !self.subtype(t, below));
        let texts: Vec<_> = types.iter().filter(least).take(5).map(|t| valid.printer().ty(t)).collect();
        if texts.is_empty() { "no type".to_owned() } else { texts.join(" or ") }
    }
}
