//! The typing of `+` and `-`, and of the FOOL version's `+=` and `-=`.

use soundstep_harness::{Judgment, Premise, Span};

use super::expressions::Operand;
use super::messages::Member;
use super::rules::*;
use super::{Checker, Environment, either};
use crate::relj::{Change, Label, Relj, Type, Types, Var};

/// One rule for an operator: its premise on the left operand, whether that holds, and the rule.
type Overload<C> = (&'static Premise, bool, fn(&C, &Operand, &Operand) -> Judgment<Types>);

impl<E: Environment> Checker<'_, E> {
    pub(super) fn plus(&self, e1: &Operand, e2: &Operand) -> Judgment<Types> {
        let overloads: [Overload<Self>; 3] = [
            (&TSAdd::set, is_set(e1), Self::set_add),
            (&TSIntAdd::left, e1.types.contains(Type::Int), Self::int_add),
            (&TSConcat::left, e1.types.contains(Type::String), Self::concat),
        ];
        self.overloaded(&overloads, e1, e2)
    }

    pub(super) fn minus(&self, e1: &Operand, e2: &Operand) -> Judgment<Types> {
        let overloads: [Overload<Self>; 2] = [
            (&TSSub::set, is_set(e1), Self::set_sub),
            (&TSIntSub::left, e1.types.contains(Type::Int), Self::int_sub),
        ];
        self.overloaded(&overloads, e1, e2)
    }

    /// The types from each rule that the left operand selects. If it selects none, the first objects.
    #[inline]
    fn overloaded(&self, overloads: &[Overload<Self>], e1: &Operand, e2: &Operand) -> Judgment<Types> {
        // The rule for sets comes first, and the FOOL version has none.
        let overloads = &overloads[usize::from(self.tables.version() == Relj::Fool)..];
        let selected = overloads.iter().filter(|(premise, holds, _)| *holds || self.rules.dropped(premise));
        selected
            .map(|(_, _, rule)| rule(self, e1, e2))
            .reduce(either)
            .unwrap_or_else(|| overloads[0].2(self, e1, e2))
    }

    /// TSAdd.
    fn set_add(&self, e1: &Operand, e2: &Operand) -> Judgment<Types> {
        self.rules.apply(&TSAdd);
        self.set_operator([&TSAdd::set, &TSAdd::element], e1, e2)
    }

    /// TSSub.
    fn set_sub(&self, e1: &Operand, e2: &Operand) -> Judgment<Types> {
        self.rules.apply(&TSSub);
        self.set_operator([&TSSub::set, &TSSub::element], e1, e2)
    }

    /// If e₁ : `set<n₁>` and e₂ : n₂, the result is `set<n₃>` for each n₃ above both n₁ and n₂.
    fn set_operator(
        &self,
        [set, element]: [&'static Premise; 2],
        e1: &Operand,
        e2: &Operand,
    ) -> Judgment<Types> {
        let n1 = self.find(set, e1.span, &e1.types, |t| t.element().map(Type::Named))?;
        let n2 = self.find(element, e2.span, &e2.types, |t| t.named().map(Type::Named))?;
        let n3 = self.upwards(&n1).and(&self.upwards(&n2));
        if n3.is_empty() {
            return Err(self
                .rules
                .reject(element, e2.span, || "it shares no supertype with the elements".to_owned()));
        }
        Ok(n3.sets())
    }

    /// Every supertype of any of `types`.
    pub(super) fn upwards(&self, types: &Types) -> Types {
        if types == self.tables.nominal_types() {
            return types.clone();
        }
        types.iter().fold(Types::default(), |all, t| all.or(self.world.supertypes(t)))
    }

    /// TSIntAdd.
    fn int_add(&self, e1: &Operand, e2: &Operand) -> Judgment<Types> {
        self.rules.apply(&TSIntAdd);
        self.expect(&TSIntAdd::left, e1.span, &e1.types, Type::Int)?;
        self.expect(&TSIntAdd::right, e2.span, &e2.types, Type::Int)?;
        Ok(Types::only(Type::Int))
    }

    /// TSIntSub.
    fn int_sub(&self, e1: &Operand, e2: &Operand) -> Judgment<Types> {
        self.rules.apply(&TSIntSub);
        self.expect(&TSIntSub::left, e1.span, &e1.types, Type::Int)?;
        self.expect(&TSIntSub::right, e2.span, &e2.types, Type::Int)?;
        Ok(Types::only(Type::Int))
    }

    /// TSConcat.
    fn concat(&self, e1: &Operand, e2: &Operand) -> Judgment<Types> {
        self.rules.apply(&TSConcat);
        self.expect(&TSConcat::left, e1.span, &e1.types, Type::String)?;
        self.printable(&TSConcat::right, e2)?;
        Ok(Types::only(Type::String))
    }

    pub(super) fn printable(&self, premise: &'static Premise, e: &Operand) -> Judgment<()> {
        let holds = [Type::String, Type::Int, Type::Boolean].into_iter().any(|t| e.types.contains(t));
        self.rules.explained(premise, e.span, holds, || self.found(&e.types))
    }

    /// TSVarAdd and TSVarSub: if Γ(x) = `set<n>`, the result has each type of e that is below n.
    pub(super) fn var_change(&self, change: Change, x: Var, e: &Operand, span: Span) -> Judgment<Types> {
        let (rule, set, element) = match change {
            Change::Add => (&TSVarAdd, &TSVarAdd::set, &TSVarAdd::element),
            Change::Remove => (&TSVarSub, &TSVarSub::set, &TSVarSub::element),
        };
        self.rules.apply(rule);
        let bounds = self.find(set, span, &self.variable(x, span)?, |t| t.element().map(Type::Named))?;
        self.narrow(element, e.span, &e.types, &bounds)
    }

    /// `e₁.x += e₂` changes a field, a relationship, or either.
    pub(super) fn dot_change(
        &self,
        change: Change,
        e1: &Operand,
        x: Label,
        e2: &Operand,
        span: Span,
    ) -> Judgment<Types> {
        let field = || self.field_change(change, e1, x, e2, span);
        let relationship = || self.relate(change, x.relationship(), e1, e2, span);
        match self.tables.ends(x.relationship()) {
            None => field(),
            Some(_) if self.tables.is_field(x) => either(relationship(), field()),
            Some(_) => relationship(),
        }
    }

    /// TSFldAdd and TSFldSub: if e₁ : n₁ and FDₙ₁(f) = `set<n>`, the result has each type of e₂ below n.
    fn field_change(
        &self,
        change: Change,
        e1: &Operand,
        f: Label,
        e2: &Operand,
        span: Span,
    ) -> Judgment<Types> {
        let (rule, set, element) = match change {
            Change::Add => (&TSFldAdd, &TSFldAdd::set, &TSFldAdd::element),
            Change::Remove => (&TSFldSub, &TSFldSub::set, &TSFldSub::element),
        };
        self.rules.apply(rule);
        let elements = |t: Type| self.tables.field(t.named()?, f)?.element().map(Type::Named);
        let detail = || match e1.types.iter().find_map(|t| self.tables.field(t.named()?, f)) {
            Some(t) => self.found(&Types::only(t)),
            None => self.lacks(&e1.types, Member::FieldOrRelationship, f.0),
        };
        let bounds = self.find_or(set, span, &e1.types, elements, detail)?;
        self.narrow(element, e2.span, &e2.types, &bounds)
    }
}

fn is_set(e: &Operand) -> bool {
    e.types.iter().any(|t| t.element().is_some())
}
