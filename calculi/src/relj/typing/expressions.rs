//! Γ ⊢ e : t, but for the overloaded operators.

use soundstep_harness::{Judgment, Premise, Span};

use super::messages::Member;
use super::rules::*;
use super::{Checker, Environment, either};
use crate::relj::errata::{CallInherited, NewUndeclared};
use crate::relj::{
    Body, Change, Ends, Expr, Kind, Label, Method, MethodName, Relj, Type, TypeName, Types, Var,
};

/// An operand that has been typed.
pub(super) struct Operand {
    pub(super) types: Types,
    pub(super) span: Span,
}

impl<E: Environment> Checker<'_, E> {
    /// Every t with P, Γ, σ ⊢ e : t. There is at least one.
    pub fn types(&mut self, e: &Expr) -> Judgment<Types> {
        if self.rules.has_slip()
            && let Some(slipped) = self.slipped_types(e)
        {
            return slipped;
        }
        let span = e.span;
        match &e.kind {
            Kind::Value(value) => self.value(value, span),
            Kind::Empty => Ok(self.empty()),
            Kind::Var(x) => self.variable(*x, span),
            Kind::New(class) => self.new_object(*class, span),
            Kind::Dot(e, label) => self.unary(e, |it, e| it.dot(e, *label, span)),
            Kind::Instances(e, r) => self.unary(e, |it, e| it.rel_inst(e, *r, span)),
            Kind::From(e) => self.unary(e, Self::source_of),
            Kind::To(e) => self.unary(e, Self::target_of),
            Kind::Equal(e1, e2) => self.binary(e1, e2, |it, e1, e2| it.equal(e1, e2, span)),
            Kind::Plus(e1, e2) => self.binary(e1, e2, Self::plus),
            Kind::Minus(e1, e2) => self.binary(e1, e2, Self::minus),
            Kind::Assign(x, e) => self.unary(e, |it, e| it.assign(*x, e, span)),
            Kind::FieldAssign(e1, f, e2) => {
                self.binary(e1, e2, |it, e1, e2| it.field_assign(e1, *f, e2, span))
            }
            Kind::Relate(change, r, e1, e2) => {
                self.binary(e1, e2, |it, e1, e2| it.relate(*change, *r, e1, e2, span))
            }
            Kind::Call(e1, m, e2) => self.binary(e1, e2, |it, e1, e2| it.call(e1, *m, e2, span)),
            Kind::VarChange(change, x, e) => self.unary(e, |it, e| it.var_change(*change, *x, e, span)),
            Kind::DotChange(change, e1, label, e2) => {
                self.binary(e1, e2, |it, e1, e2| it.dot_change(*change, e1, *label, e2, span))
            }
            Kind::Body(body) => self.body(body),
            Kind::Hole => self.hole.clone(),
        }
    }

    /// The types of E\[e\], where `context` is E and `hole` has the types of e.
    pub fn plugged(&mut self, context: &Expr, hole: Judgment<Types>) -> Judgment<Types> {
        self.hole = hole;
        self.types(context)
    }

    #[inline]
    pub(super) fn operand(&mut self, e: &Expr) -> Judgment<Operand> {
        Ok(Operand { types: self.types(e)?, span: e.span })
    }

    #[inline]
    pub(super) fn unary(
        &mut self,
        e: &Expr,
        rule: impl FnOnce(&Self, &Operand) -> Judgment<Types>,
    ) -> Judgment<Types> {
        let e = self.operand(e)?;
        rule(self, &e)
    }

    #[inline]
    fn binary(
        &mut self,
        e1: &Expr,
        e2: &Expr,
        rule: impl FnOnce(&Self, &Operand, &Operand) -> Judgment<Types>,
    ) -> Judgment<Types> {
        let (e1, e2) = (self.operand(e1)?, self.operand(e2)?);
        rule(self, &e1, &e2)
    }

    /// TSVar: x has the type Γ(x).
    #[inline]
    pub(super) fn variable(&self, x: Var, span: Span) -> Judgment<Types> {
        self.rules.apply(&TSVar);
        let t = self.lookup(x);
        self.rules.explained(&TSVar::bound, span, t.is_some(), || self.unbound(x))?;
        Ok(t.map_or_else(|| self.tables.valid_types(), Types::only))
    }

    /// TSNew: if c is a class, `new c()` has the type c. The FOOL version prints no premise.
    fn new_object(&self, class: TypeName, span: Span) -> Judgment<Types> {
        self.rules.apply(&TSNew);
        let undeclared = || self.tables.declaration(class).is_none();
        let holds = self.tables.is_class(class) || (self.rules.as_printed(&NewUndeclared) && undeclared());
        self.rules.explained(&TSNew::class, span, holds, || self.tables.wrong_sort(class))?;
        Ok(Types::only(Type::Named(class)))
    }

    /// `e.x` is a field access, a relationship access, or both.
    fn dot(&self, e: &Operand, label: Label, span: Span) -> Judgment<Types> {
        match self.tables.ends(label.relationship()) {
            None => self.field(e, label, span),
            Some(ends) if self.tables.is_field(label) => {
                either(self.rel_obj(e, ends), self.field(e, label, span))
            }
            Some(ends) => self.rel_obj(e, ends),
        }
    }

    /// TSFld: if e : n and FDₙ(f) = t, then `e.f` has the type t.
    fn field(&self, e: &Operand, f: Label, span: Span) -> Judgment<Types> {
        self.rules.apply(&TSFld);
        let lacks = || self.lacks(&e.types, Member::FieldOrRelationship, f.0);
        self.find_or(&TSFld::field, span, &e.types, |t| self.tables.field(t.named()?, f), lacks)
    }

    /// TSRelObj: from below r's source, `e.r` is a set of r's targets.
    fn rel_obj(&self, e: &Operand, ends: Ends) -> Judgment<Types> {
        self.rules.apply(&TSRelObj);
        self.expect(&TSRelObj::source, e.span, &e.types, Type::Named(ends.source.name))?;
        Ok(Types::only(Type::Set(ends.target.name)))
    }

    /// TSRelInst: from below r's source, `e:r` is a set of r.
    fn rel_inst(&self, e: &Operand, r: TypeName, span: Span) -> Judgment<Types> {
        self.rules.apply(&TSRelInst);
        let ends = self.ends(&TSRelInst::relationship, r, span)?;
        self.expect(&TSRelInst::source, e.span, &e.types, Type::Named(ends.source.name))?;
        Ok(Types::only(Type::Set(r)))
    }

    /// TSFrom: if e : r, then `e.from` has the type of r's source.
    fn source_of(&self, e: &Operand) -> Judgment<Types> {
        self.rules.apply(&TSFrom);
        self.find(&TSFrom::instance, e.span, &e.types, |t| {
            Some(Type::Named(self.tables.ends(t.named()?)?.source.name))
        })
    }

    /// TSTo: if e : r, then `e.to` has the type of r's target.
    fn target_of(&self, e: &Operand) -> Judgment<Types> {
        self.rules.apply(&TSTo);
        self.find(&TSTo::instance, e.span, &e.types, |t| {
            Some(Type::Named(self.tables.ends(t.named()?)?.target.name))
        })
    }

    /// TSEq: two references, two sets or two values of one primitive type can be compared.
    fn equal(&self, e1: &Operand, e2: &Operand, span: Span) -> Judgment<Types> {
        self.rules.apply(&TSEq);
        let both = |sort: fn(Type) -> Option<TypeName>| {
            [e1, e2].iter().all(|e| e.types.iter().any(|t| sort(t).is_some()))
        };
        let comparable = e1.types.meets(&e2.types) || both(Type::named) || both(Type::element);
        let detail = || format!("{}, and {}", self.found(&e1.types), self.world.describe(&e2.types));
        self.rules.explained(&TSEq::comparable, span, comparable, detail)?;
        Ok(Types::only(Type::Boolean))
    }

    /// TSAss: x is not `this`, and `x = e` has each type of e that is below Γ(x).
    fn assign(&self, x: Var, e: &Operand, span: Span) -> Judgment<Types> {
        self.rules.apply(&TSAss);
        self.rules.premise(&TSAss::not_this, span, x != Var::THIS)?;
        self.narrow(&TSAss::subtype, e.span, &e.types, &self.variable(x, span)?)
    }

    /// TSFldAss: if e₁ : n, then `e₁.f = e₂` has each type of e₂ that is below FDₙ(f).
    fn field_assign(&self, e1: &Operand, f: Label, e2: &Operand, span: Span) -> Judgment<Types> {
        self.rules.apply(&TSFldAss);
        let lacks = || self.lacks(&e1.types, Member::Field, f.0);
        let bounds =
            self.find_or(&TSFldAss::field, span, &e1.types, |t| self.tables.field(t.named()?, f), lacks)?;
        self.narrow(&TSFldAss::subtype, e2.span, &e2.types, &bounds)
    }

    pub(super) fn relate(
        &self,
        change: Change,
        r: TypeName,
        e1: &Operand,
        e2: &Operand,
        span: Span,
    ) -> Judgment<Types> {
        match change {
            Change::Add => self.rel_add(r, e1, e2, span),
            Change::Remove => self.rel_rem(r, e1, e2, span),
        }
    }

    /// TSRelAdd: both operands fit the relationship's ends, and the result is its instance.
    fn rel_add(&self, r: TypeName, e1: &Operand, e2: &Operand, span: Span) -> Judgment<Types> {
        self.rules.apply(&TSRelAdd);
        let ends = self.ends(&TSRelAdd::relationship, r, span)?;
        self.expect(&TSRelAdd::source, e1.span, &e1.types, Type::Named(ends.source.name))?;
        self.expect(&TSRelAdd::target, e2.span, &e2.types, Type::Named(ends.target.name))?;
        Ok(Types::only(Type::Named(r)))
    }

    /// TSRelRem: as TSRelAdd. The FOOL version's TSRelSub gives the type of e₂ instead.
    fn rel_rem(&self, r: TypeName, e1: &Operand, e2: &Operand, span: Span) -> Judgment<Types> {
        self.rules.apply(&TSRelRem);
        let ends = self.ends(&TSRelRem::relationship, r, span)?;
        self.expect(&TSRelRem::source, e1.span, &e1.types, Type::Named(ends.source.name))?;
        let target = Types::only(Type::Named(ends.target.name));
        let fitting = self.narrow(&TSRelRem::target, e2.span, &e2.types, &target)?;
        Ok(match self.tables.version() {
            Relj::Extended => Types::only(Type::Named(r)),
            Relj::Fool => fitting,
        })
    }

    /// TSCall: if e₁ : n, MDₙ(m) takes t₁ and returns t₂, and e₂ is below t₁, then the call has t₂.
    fn call(&self, e1: &Operand, m: MethodName, e2: &Operand, span: Span) -> Judgment<Types> {
        self.rules.apply(&TSCall);
        let method = |t: Type| -> Option<&Method> {
            let n = t.named()?;
            if self.rules.as_printed(&CallInherited) {
                self.tables.own_method(n, m)
            } else {
                self.tables.method(n, m)
            }
        };
        let lacks = || self.lacks(&e1.types, Member::Method, m.0);
        let receivers = self.find_or(&TSCall::method, span, &e1.types, |t| method(t).map(|_| t), lacks)?;
        let methods = || receivers.iter().filter_map(method);
        let takes = |method: &&Method| self.world.any_below(&e2.types, method.parameter.ty);
        let results: Types = methods().filter(takes).map(|method| method.result).collect();
        let detail = || {
            let (name, wanted) =
                (self.tables.names().text(m.0), methods().map(|it| it.parameter.ty).collect());
            // The parser gives an argument that is left out an empty place.
            if e2.span != Span::NONE && e2.span.range().is_empty() {
                format!("the argument is missing: `{name}` takes {}", self.world.describe(&wanted))
            } else if methods().all(|it| it.parameter.name == Var::UNNAMED) {
                format!("`{name}` takes no argument")
            } else {
                self.mismatch(&e2.types, &wanted)
            }
        };
        self.rules.explained(&TSCall::argument, e2.span, !results.is_empty(), detail)?;
        Ok(if self.rules.dropped(&TSCall::argument) {
            methods().map(|it| it.result).collect()
        } else {
            results
        })
    }

    /// DTMethBody: the statements are well typed, and the body has the types of its result.
    fn body(&mut self, body: &Body) -> Judgment<Types> {
        self.rules.apply(&DTMethBody);
        self.statements(&body.statements)?;
        self.types(&body.result)
    }

    /// R(r).
    fn ends(&self, premise: &'static Premise, r: TypeName, span: Span) -> Judgment<Ends> {
        self.rules.require(premise, span, self.tables.ends(r), || self.tables.wrong_sort(r))
    }
}
