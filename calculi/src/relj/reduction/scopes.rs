//! The two rules that bind variables: OSCall and OSFor2.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use soundstep_harness::Run;

use super::Blocked::{self, Stuck};
use super::expressions::{Reduction, null_error};
use super::rules::{OSCall, OSCallN, OSFor2};
use super::{Effect, Renaming, Step, Stepper};
use crate::relj::errata::FreshName;
use crate::relj::{
    Address, AddressSet, Block, Body, Expr, Kind, Local, Loop, Method, MethodName, Relj, Stmt, Type,
    TypeName, Value, Var,
};

/// A variable x, and the x′ that takes its place with Γ[x′ ↦ t] and λ[x′ ↦ u].
pub(super) struct Binding {
    pub(super) name: Var,
    pub(super) fresh: Var,
    pub(super) ty: Type,
    value: Value,
}

/// What a call binds.
pub(super) struct Scope {
    parameter: Binding,
    pub(super) locals: SmallVec<[Binding; 4]>,
    pub(super) this: Binding,
}

/// Where the printed rules allow a name of the source, a search takes one once in this many times.
/// If it did so often, few runs would get far enough to meet any other mistake.
const SOURCE_NAME_ODDS: usize = 48;

impl Stepper<'_> {
    /// A name that nothing has: the repaired rules' x′.
    fn unused_name(&mut self, x: Var) -> Var {
        self.supply.names += 1;
        self.supply.cells += 2;
        Var { copy: self.supply.names, ..x }
    }

    /// x′ ∉ dom(λ), and not `taken`. As printed, that may be a name of the source.
    #[inline]
    fn fresh_name(&mut self, x: Var, taken: impl Fn(Var) -> bool, run: &mut Run<'_>) -> Var {
        if self.world.rules.as_printed(&FreshName) {
            let free = |y: &Var| !self.stores.locals.contains(y) && !taken(*y);
            let names: Vec<Var> = self.world.tables.source_variables().iter().copied().filter(free).collect();
            if !names.is_empty() && run.choose(if run.exhaustive() { 2 } else { SOURCE_NAME_ODDS }) == 1 {
                return names[run.choose(names.len())];
            }
        }
        self.unused_name(x)
    }

    /// Γ[x′ ↦ t] and λ[x′ ↦ u]. It gives [x′/x].
    fn bind(&mut self, Binding { name, fresh, ty, value }: Binding) -> (Var, Var) {
        self.stores.gamma.insert(fresh, ty);
        self.stores.locals.insert(fresh, value);
        (name, fresh)
    }

    /// OSCall: if σ(ι) has the type n and MDₙ(m) = (x, L, t₁, _, mb), then `ι.m(u)` becomes mb, renamed.
    pub(super) fn call(
        &mut self,
        receiver: &Value,
        m: MethodName,
        argument: &Value,
        run: &mut Run<'_>,
    ) -> Reduction {
        let n = match receiver {
            Value::Null => return null_error(&OSCallN),
            Value::Address(address) => self.stores.heap.get(address).ok_or(Stuck)?.dyn_type,
            _ => return Err(Stuck),
        };
        let method = self.world.tables.method(n, m).ok_or(Stuck)?;
        let scope = self.scope(method, n, receiver, argument, run);
        Ok((&OSCall, Ok(Kind::Body(Box::new(self.enter(method, scope))))))
    }

    /// Distinct fresh names for x, L and `this`, to be bound to u, to initial values and to ι.
    #[inline]
    pub(super) fn scope(
        &mut self,
        method: &Method,
        n: TypeName,
        receiver: &Value,
        argument: &Value,
        run: &mut Run<'_>,
    ) -> Scope {
        let Local { name, ty, .. } = method.parameter;
        let x = self.fresh_name(name, |_| false, run);
        let parameter = Binding { name, fresh: x, ty, value: argument.clone() };
        let taken = |locals: &[Binding], y| y == x || locals.iter().any(|it| it.fresh == y);
        let mut locals = SmallVec::new();
        for &Local { name, ty, .. } in &method.locals {
            let fresh = self.fresh_name(name, |y| taken(&locals, y), run);
            locals.push(Binding { name, fresh, ty, value: self.world.initial(ty) });
        }
        let fresh = self.fresh_name(Var::THIS, |y| taken(&locals, y), run);
        let this = Binding { name: Var::THIS, fresh, ty: Type::Named(n), value: receiver.clone() };
        Scope { parameter, locals, this }
    }

    /// Binds the scope, and gives mb\[x′/x\]\[x′₁..ᵢ/x₁..ᵢ\]\[x′/`this`\].
    #[inline]
    pub(super) fn enter(&mut self, method: &Method, Scope { parameter, locals, this }: Scope) -> Body {
        let (x, first) = self.bind(parameter);
        // The substitutions are made in turn, so the second renames an x′ that is one of the locals.
        let second = locals.iter().find(|local| local.name == first).map_or(first, |local| local.fresh);
        let others = locals.into_iter().chain([this]).map(|binding| self.bind(binding));
        let renaming = Renaming::new([(x, second)].into_iter().chain(others));
        self.renamed(&method.body, &renaming)
    }

    fn renamed(&mut self, Body { statements, result }: &Body, renaming: &Renaming) -> Body {
        let body = Body { statements: renaming.block(statements), result: renaming.expression(result) };
        self.supply.cells += renaming.nodes();
        body
    }

    /// The top-level statements as a running body, in which some locals have `given` values.
    pub(super) fn resume(&mut self, mut given: FxHashMap<Var, Value>) -> Option<Expr> {
        let script = self.world.tables.own_method(TypeName::SCRIPT, MethodName::MAIN)?;
        let receiver = self.stores.fresh_address();
        self.stores.heap.insert(receiver, self.world.new_object(TypeName::SCRIPT));
        given.insert(Var::THIS, Value::Address(receiver));
        let this = Local::new(Var::THIS, Type::Named(TypeName::SCRIPT));
        let renaming =
            Renaming::new(script.locals.iter().chain([&this]).map(|&Local { name, ty, .. }| {
                let value = given.remove(&name).unwrap_or_else(|| Value::initial(ty));
                let fresh = self.unused_name(name);
                self.bind(Binding { name, fresh, ty, value })
            }));
        Some(Kind::Body(Box::new(self.renamed(&script.body, &renaming))).into())
    }

    /// The conditions of OSFor2: any ι ∈ u, and a fresh x′ to bind to it. Only the extended version
    /// asks that x′ ≠ x. Both print Γ[x′ ↦ x] for Γ[x′ ↦ n], which is the misprint for-type.
    pub(super) fn next_turn(
        &mut self,
        each: &Loop,
        set: &AddressSet,
        run: &mut Run<'_>,
    ) -> Option<(Address, Binding)> {
        if set.is_empty() {
            return None;
        }
        let (element, name) = (set.nth(run.choose(set.len()))?, each.variable);
        let differs = self.world.tables.version() == Relj::Extended;
        let fresh = self.fresh_name(name, |y| differs && y == name, run);
        Some((
            element,
            Binding { name, fresh, ty: Type::Named(each.element), value: Value::Address(element) },
        ))
    }

    /// OSFor2: the loop becomes s[x′/x], and then the loop over the `rest`, u \ ι.
    pub(super) fn unfold(
        &mut self,
        statements: &mut Block,
        binding: Binding,
        rest: AddressSet,
    ) -> Result<Step, Blocked> {
        let Some(Stmt::For(operand, each)) = statements.front_mut() else { return Err(Stuck) };
        operand.kind = Kind::Value(Value::Set(rest));
        let renaming = Renaming::new([self.bind(binding)]);
        let first = renaming.block(&each.body);
        self.supply.cells += renaming.nodes();
        first.into_iter().rev().for_each(|statement| statements.push_front(statement));
        Ok(Step { rule: &OSFor2, effect: Effect::Statement, printed: None })
    }
}
