//! The types of values.

use soundstep_harness::{Judgment, Span};

use super::rules::{DTAddr, DTSet, TSBoolF, TSBoolT, TSInt, TSNull, TSString};
use super::{Checker, Environment};
use crate::relj::{Address, AddressSet, Type, Types, Value};

impl<E: Environment> Checker<'_, E> {
    /// Every t with P, Γ, σ ⊢ u : t.
    #[inline]
    pub fn value(&self, value: &Value, span: Span) -> Judgment<Types> {
        let (rule, types) = match value {
            Value::Boolean(true) => (&TSBoolT, Types::only(Type::Boolean)),
            Value::Boolean(false) => (&TSBoolF, Types::only(Type::Boolean)),
            Value::Int(_) => (&TSInt, Types::only(Type::Int)),
            Value::String(_) => (&TSString, Types::only(Type::String)),
            Value::Null => (&TSNull, self.tables.nominal_types().clone()),
            Value::Address(address) => return self.address(*address, span),
            Value::Set(set) => return self.set(set, span),
        };
        self.rules.apply(rule);
        Ok(types)
    }

    /// DTAddr: ι has each n with dynType(σ(ι)) ≤ n.
    #[inline]
    fn address(&self, address: Address, span: Span) -> Judgment<Types> {
        self.rules.apply(&DTAddr);
        let dyn_type = self.environment.dyn_type(address);
        self.rules.explained(&DTAddr::allocated, span, dyn_type.is_some(), || {
            format!("{address} is not in the heap")
        })?;
        Ok(dyn_type.map_or(self.tables.nominal_types(), |n| self.world.supertypes(Type::Named(n))).clone())
    }

    /// DTSet: {ι₁, …, ιᵢ} has `set<n>` if every member has n.
    fn set(&self, set: &AddressSet, span: Span) -> Judgment<Types> {
        self.rules.apply(&DTSet);
        let common = self.environment.common(set, |member| self.address(member, span).unwrap_or_default());
        let holds = common.as_ref().is_none_or(|common| !common.is_empty());
        let detail = || format!("{} has no type", self.tables.printer().value(&Value::Set(set.clone())));
        self.rules.explained(&DTSet::members, span, holds, detail)?;
        Ok(match common {
            Some(common) if !self.rules.dropped(&DTSet::members) => common.sets(),
            _ => self.tables.set_types().clone(),
        })
    }
}
