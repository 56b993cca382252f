//! The two rules that bind variables: OSCall and OSFor2.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use soundstep_harness::Run;

use super::Blocked::{self, Stuck};
use super::expressions::{Reduction, null_error};
use super::rules::*;
use super::{Renaming, Stepper};
use crate::relj::errata::FreshName;
use crate::relj::{
    AddressSet, Block, Body, Expr, Kind, Local, Loop, Method, MethodName, Type, TypeName, Value, Var,
};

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

    /// x′ ∉ dom(λ), other than `avoid`. As printed, that may be a name of the source.
    fn fresh_name(&mut self, x: Var, avoid: Option<Var>, run: &mut Run<'_>) -> Var {
        if self.world.rules.as_printed(&FreshName) {
            let free = |y: &&Var| !self.stores.locals.contains(y) && Some(**y) != avoid;
            let names: Vec<Var> = self.world.tables.source_variables().iter().filter(free).copied().collect();
            if !names.is_empty() && run.choose(if run.exhaustive() { 2 } else { SOURCE_NAME_ODDS }) == 1 {
                return names[run.choose(names.len())];
            }
        }
        self.unused_name(x)
    }

    /// Γ[x ↦ t] and λ[x ↦ u].
    fn bind(&mut self, x: Var, t: Type, value: Value) {
        self.stores.gamma.insert(x, t);
        self.stores.locals.insert(x, value);
    }

    /// OSCall: if σ(ι) has the type n and MDₙ(m) = (x, L, t₁, _, mb), then `ι.m(u)` becomes mb. Fresh
    /// names for x, L and `this` are bound to u, to initial values and to ι.
    pub(super) fn call(
        &mut self,
        receiver: &Value,
        m: MethodName,
        argument: &Value,
        run: &mut Run<'_>,
    ) -> Reduction {
        let (tables, rules) = (self.world.tables, self.world.rules);
        let n = match receiver {
            Value::Null if !rules.slipped(&CallHasNoNullCheck) => return null_error(&OSCallN),
            Value::Address(address) => self.stores.heap.get(address).ok_or(Stuck)?.dyn_type,
            _ => return Err(Stuck),
        };
        let method =
            if rules.slipped(&CallIgnoresInherited) { tables.own_method(n, m) } else { tables.method(n, m) };
        let method = method.ok_or(Stuck)?;
        let mut pairs = SmallVec::<[(Var, Var); 8]>::new();

        let x = self.fresh_name(method.parameter.name, None, run);
        self.bind(x, method.parameter.ty, argument.clone());
        pairs.push((method.parameter.name, x));
        for &Local { name, ty, .. } in &method.locals {
            let local =
                if rules.slipped(&LocalsNotRenamed) { name } else { self.fresh_name(name, None, run) };
            if rules.slipped(&LocalsNotInitialised) {
                self.stores.gamma.insert(local, ty);
            } else {
                self.bind(local, ty, self.world.initial(ty));
            }
            pairs.push((name, local));
        }
        let this = self.fresh_name(Var::THIS, None, run);
        self.bind(
            this,
            Type::Named(if rules.slipped(&ThisIsObject) { TypeName::OBJECT } else { n }),
            receiver.clone(),
        );
        pairs.push((Var::THIS, this));

        Ok((&OSCall, Ok(self.renamed(method, &Renaming::new(pairs)))))
    }

    fn renamed(&mut self, method: &Method, renaming: &Renaming) -> Kind {
        let Body { statements, result } = &method.body;
        let result = if self.world.rules.slipped(&ResultNotRenamed) {
            result.clone()
        } else {
            renaming.expression(result)
        };
        let body = Body { statements: renaming.block(statements), result };
        self.supply.cells += renaming.nodes();
        Kind::Body(Box::new(body))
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
                let local = self.unused_name(name);
                self.bind(local, ty, given.remove(&name).unwrap_or_else(|| Value::initial(ty)));
                (name, local)
            }));
        Some(self.renamed(script, &renaming).into())
    }

    /// OSFor2: for any ι ∈ u and a fresh x′ ≠ x bound to it, the loop becomes s[x′/x] and then the
    /// loop over u \ ι. This gives the first part, and u \ ι.
    pub(super) fn unfold(
        &mut self,
        each: &Loop,
        set: &AddressSet,
        run: &mut Run<'_>,
    ) -> Result<(Block, Value), Blocked> {
        let rules = self.world.rules;
        let element = set.nth(run.choose(set.len())).ok_or(Stuck)?;
        let x = each.variable;
        let fresh = if rules.slipped(&LoopNotRenamed) { x } else { self.fresh_name(x, Some(x), run) };
        // The paper prints Γ[x′ ↦ x] here, which is the misprint for-type.
        let mut n = each.element;
        if rules.slipped(&LoopAtDynamicType) {
            n = self.stores.heap.get(&element).map_or(n, |object| object.dyn_type);
        }
        self.bind(fresh, Type::Named(n), Value::Address(element));
        let renaming = Renaming::new([(x, fresh)]);
        let first = renaming.block(&each.body);
        self.supply.cells += renaming.nodes();
        Ok((first, Value::Set(set.without(element))))
    }
}
