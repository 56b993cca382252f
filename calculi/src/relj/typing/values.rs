//! The types of values.

use soundstep_harness::{Judgment, Premise, Span};

use super::rules::{DTAddr, DTSet, TSBoolF, TSBoolT, TSEmpty, TSInt, TSNull, TSString};
use super::{Checker, Environment};
use crate::relj::{Address, AddressSet, Relj, Type, TypeName, Types, Value};

impl<E: Environment> Checker<'_, E> {
    /// Every t with P, Γ, σ ⊢ u : t.
    #[inline]
    pub fn value(&self, value: &Value, span: Span) -> Judgment<Types> {
        let (rule, types) = match value {
            Value::Boolean(true) => (&TSBoolT, Types::only(Type::Boolean)),
            Value::Boolean(false) => (&TSBoolF, Types::only(Type::Boolean)),
            Value::Int(_) => (&TSInt, Types::only(Type::Int)),
            Value::String(_) => (&TSString, Types::only(Type::String)),
            Value::Null => (&TSNull, self.any_name(&TSNull::valid)),
            Value::Address(address) => return self.address(*address, span),
            Value::Set(set) => return self.set(set, span),
        };
        self.rules.apply(rule);
        Ok(types)
    }

    /// Each n that a premise n ∈ validTypes lets through.
    #[inline]
    fn any_name(&self, valid: &'static Premise) -> Types {
        if self.rules.holds(valid, true) && self.rules.dropped(valid) {
            let undeclared =
                Types::only(Type::Named(TypeName::UNDECLARED)).or(self.tables.undeclared_types());
            return self.tables.nominal_types().or(&undeclared);
        }
        self.tables.nominal_types().clone()
    }

    /// `set<n>` for each such n. The FOOL version's rules have no such premise.
    fn any_set(&self, valid: &'static Premise) -> Types {
        match self.tables.version() {
            Relj::Extended => self.any_name(valid).sets(),
            Relj::Fool => self.tables.nominal_types().or(self.tables.undeclared_types()).sets(),
        }
    }

    /// TSEmpty: `empty` has `set<n>` for each valid n.
    pub(super) fn empty(&self) -> Types {
        self.rules.apply(&TSEmpty);
        self.any_set(&TSEmpty::valid)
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

    /// DTSet: {ι₁, …, ιᵢ} has `set<n>` if n is valid and every member has n.
    fn set(&self, set: &AddressSet, span: Span) -> Judgment<Types> {
        self.rules.apply(&DTSet);
        let common = self.environment.common(set, |member| self.address(member, span).unwrap_or_default());
        let holds = common.as_ref().is_none_or(|common| !common.is_empty());
        let detail = || format!("{} has no type", self.tables.printer().value(&Value::Set(set.clone())));
        self.rules.explained(&DTSet::members, span, holds, detail)?;
        Ok(match common {
            Some(common) if !self.rules.dropped(&DTSet::members) => common.sets(),
            _ => self.any_set(&DTSet::valid),
        })
    }
}
