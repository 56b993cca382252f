//! The rules that reduce an expression whose operands are values.

use soundstep_harness::{Limit, Rule, Run};

use super::Blocked::{self, Stuck};
use super::rules::*;
use super::{Error, Reading, Stepper, Stores};
use crate::relj::errata::{FromNull, NameClashUnrelated, SetAddNull};
use crate::relj::{
    Address, AddressSet, Change, Expr, Kind, Label, Link, Relj, Triple, TypeName, Value, Var, World,
};

/// How much of a string counts as one cell of memory.
pub(super) const CELL_BYTES: usize = 64;

/// The rule that applied, and the expression or the error that it gives.
pub(super) type Reduction = Result<(&'static Rule, Result<Kind, Error>), Blocked>;

pub(super) fn gives(rule: &'static Rule, value: Value) -> Reduction {
    Ok((rule, Ok(Kind::Value(value))))
}

pub(super) fn null_error(rule: &'static Rule) -> Reduction {
    Ok((rule, Err(Error::NullPtr)))
}

/// Whether the rules for relationships take `ι.x`. As printed they ask nothing of ι.
pub(super) fn is_source(world: World<'_>, stores: &Stores, address: Address, x: Label) -> bool {
    world.tables.ends(x.relationship()).is_some_and(|ends| {
        world.rules.as_printed(&NameClashUnrelated)
            || stores.heap.get(&address).is_some_and(|object| world.below(object.dyn_type, ends.source.name))
    })
}

impl Stepper<'_> {
    #[inline]
    pub(super) fn expression(&mut self, redex: &Kind, reading: Reading, run: &mut Run<'_>) -> Reduction {
        fn u(e: &Expr) -> Result<&Value, Blocked> {
            e.value().ok_or(Stuck)
        }
        match redex {
            Kind::Empty => gives(&OSEmpty, Value::Set(AddressSet::default())),
            Kind::Var(x) => gives(&OSVar, self.stores.locals.get(x).ok_or(Stuck)?.clone()),
            Kind::New(class) => self.allocate(self.stores.fresh_address(), *class),
            Kind::Dot(e, x) => self.dot(u(e)?, *x, reading),
            Kind::Instances(e, r) => self.instances(u(e)?, *r),
            Kind::From(e) => self.end(u(e)?, [&OSFrom, &OSFromN], |link| link.from),
            Kind::To(e) => self.end(u(e)?, [&OSTo, &OSToN], |link| link.to),
            Kind::Equal(e1, e2) if u(e1)? == u(e2)? => gives(&OSEq, Value::Boolean(true)),
            Kind::Equal(..) => gives(&OSNeq, Value::Boolean(false)),
            Kind::Plus(e1, e2) => self.plus(u(e1)?, u(e2)?),
            Kind::Minus(e1, e2) => self.minus(u(e1)?, u(e2)?),
            Kind::Assign(x, e) => self.assign(*x, u(e)?),
            Kind::FieldAssign(e1, f, e2) => self.field_assign(u(e1)?, *f, u(e2)?),
            Kind::Relate(change, r, e1, e2) => self.relate(*change, *r, u(e1)?, u(e2)?),
            Kind::Call(e1, m, e2) => self.call(u(e1)?, *m, u(e2)?, run),
            Kind::VarChange(change, x, e) => self.var_change(*change, *x, u(e)?),
            Kind::DotChange(change, e1, x, e2) => self.dot_change(*change, u(e1)?, *x, u(e2)?, reading),
            Kind::Body(body) => gives(&OSBody, u(&body.result)?.clone()),
            Kind::Value(_) | Kind::Hole => Err(Stuck),
        }
    }

    /// OSNew: σ[ι ↦ new(c)], where ι ∉ dom(σ).
    pub(super) fn allocate(&mut self, address: Address, class: TypeName) -> Reduction {
        let object = self.world.new_object(class);
        self.supply.cells += 1 + object.fields().len();
        self.stores.heap.insert(address, object);
        gives(&OSNew, Value::Address(address))
    }

    /// How `u.x` is read: as preferred if both readings have a rule, or else as the one that has.
    pub(super) fn reading(&self, receiver: &Value, x: Label, preferred: Reading) -> Reading {
        let relationship = match *receiver {
            Value::Address(address) => {
                is_source(self.world, self.stores, address, x)
                    && (preferred == Reading::Relationship
                        || self.world.fld(&self.stores.heap, address, x).is_none())
            }
            _ => self.world.tables.ends(x.relationship()).is_some(),
        };
        if relationship { Reading::Relationship } else { Reading::Field }
    }

    /// OSFld gives fld(σ, ι, f). OSRelObj gives {ι′ | (r, ι, ι′) ∈ dom(ρ)}.
    fn dot(&mut self, receiver: &Value, x: Label, preferred: Reading) -> Reduction {
        match (receiver, self.reading(receiver, x, preferred)) {
            (Value::Null, Reading::Field) => null_error(&OSFldN),
            (Value::Null, Reading::Relationship) => null_error(&OSRelObjN),
            (&Value::Address(address), Reading::Field) => {
                gives(&OSFld, self.world.fld(&self.stores.heap, address, x).ok_or(Stuck)?.clone())
            }
            (&Value::Address(address), Reading::Relationship) => {
                let pairs = self.stores.relations.leaving(x.relationship(), address);
                gives(&OSRelObj, Value::Set(pairs.map(|(to, _)| to).collect()))
            }
            _ => Err(Stuck),
        }
    }

    /// OSRelInst gives {ι″ | ρ(r, ι, ι′) = ι″}.
    pub(super) fn instances(&mut self, receiver: &Value, r: TypeName) -> Reduction {
        match *receiver {
            Value::Null => null_error(&OSRelInstN),
            Value::Address(address) => {
                let pairs = self.stores.relations.leaving(r, address);
                gives(&OSRelInst, Value::Set(pairs.map(|(_, instance)| instance).collect()))
            }
            _ => Err(Stuck),
        }
    }

    /// OSFrom and OSTo give one end of σ(ι) = ⟨⟨_, _, ι₁, ι₂ ‖ _⟩⟩.
    pub(super) fn end(
        &self,
        receiver: &Value,
        [rule, on_null]: [&'static Rule; 2],
        end: fn(Link) -> Address,
    ) -> Reduction {
        match receiver {
            Value::Null if !self.world.rules.as_printed(&FromNull) => null_error(on_null),
            Value::Address(address) => {
                let link = self.stores.heap.get(address).and_then(|object| object.link).ok_or(Stuck)?;
                gives(rule, Value::Address(end(link)))
            }
            _ => Err(Stuck),
        }
    }

    fn has_set_operators(&self) -> bool {
        self.world.tables.version() == Relj::Extended
    }

    /// OSAdd gives u ∪ {ι}.
    fn plus(&mut self, left: &Value, right: &Value) -> Reduction {
        match (left, right) {
            (Value::Int(left), Value::Int(right)) => gives(&OSIntAdd, Value::Int(left.wrapping_add(*right))),
            (Value::String(left), _) => {
                let right = right.text().ok_or(Stuck)?;
                Limit::VALUE.allow(left.len() + right.len()).map_err(Blocked::Limit)?;
                self.supply.cells += (left.len() + right.len()) / CELL_BYTES;
                gives(&OSConcat, Value::string([left.as_str(), &right].concat()))
            }
            _ if !self.has_set_operators() => Err(Stuck),
            (Value::Set(set), Value::Address(address)) => gives(&OSAdd, Value::Set(set.with(*address))),
            (Value::Set(_), Value::Null) => null_error(&OSAddN),
            _ => Err(Stuck),
        }
    }

    /// OSSub gives u \ {ι}.
    fn minus(&self, left: &Value, right: &Value) -> Reduction {
        match (left, right) {
            (Value::Int(left), Value::Int(right)) => gives(&OSIntSub, Value::Int(left.wrapping_sub(*right))),
            _ if !self.has_set_operators() => Err(Stuck),
            (Value::Set(set), Value::Address(address)) => gives(&OSSub, Value::Set(set.without(*address))),
            (Value::Set(_), Value::Null) => null_error(&OSSubN),
            _ => Err(Stuck),
        }
    }

    /// OSVarAss: λ[x ↦ u], and the result is u.
    pub(super) fn assign(&mut self, x: Var, value: &Value) -> Reduction {
        self.stores.locals.insert(x, value.clone());
        gives(&OSVarAss, value.clone())
    }

    /// OSFldAss: fldUpd(σ, ι, f, u), and the result is u.
    fn field_assign(&mut self, receiver: &Value, f: Label, value: &Value) -> Reduction {
        match *receiver {
            Value::Null => null_error(&OSFldAssN),
            Value::Address(address) => {
                self.world.fld_upd(self.stores, address, f, value.clone()).ok_or(Stuck)?;
                gives(&OSFldAss, value.clone())
            }
            _ => Err(Stuck),
        }
    }

    fn relate(&mut self, change: Change, r: TypeName, source: &Value, target: &Value) -> Reduction {
        let reference = |value: &Value| matches!(value, Value::Null | Value::Address(_));
        match (change, source, target) {
            (Change::Add, &Value::Address(from), &Value::Address(to)) => {
                self.rel_add(Triple::new(r, from, to))
            }
            (Change::Remove, &Value::Address(from), &Value::Address(to)) => {
                self.rel_rem(Triple::new(r, from, to))
            }
            _ if !reference(source) || !reference(target) => Err(Stuck),
            (Change::Add, ..) => null_error(&OSRelAddN),
            (Change::Remove, ..) => null_error(&OSRelRemN),
        }
    }

    /// OSRelAdd: (σ₂, ρ₂) = addRel(r, ι₁, ι₂, σ₁, ρ₁), and the result is ρ₂(r, ι₁, ι₂).
    fn rel_add(&mut self, key: Triple) -> Reduction {
        if self.world.make_room(self.stores, key).is_err() {
            return Ok((&OSRelAddM, Err(Error::Multiplicity)));
        }
        let before = self.stores.heap.len();
        let instance = self.world.add_rel(self.stores, key).ok_or(Stuck)?;
        if self.stores.heap.len() > before {
            self.supply.cells +=
                2 * (self.stores.heap.len() - before) + self.world.tables.fields(key.relationship).len();
        }
        gives(&OSRelAdd, Value::Address(instance))
    }

    /// OSRelRem1: ρ₂ = remRel(r, ι₁, ι₂, ρ₁), and the result is ρ₁(r, ι₁, ι₂). If there is none,
    /// OSRelRem2 gives `null`. The FOOL version's OSRelSub gives ι₂ either way.
    fn rel_rem(&mut self, key: Triple) -> Reduction {
        let (rule, result) = match (self.world.tables.version(), self.stores.relations.get(&key)) {
            (Relj::Extended, None) => return gives(&OSRelRem2, Value::Null),
            (Relj::Extended, Some(&instance)) => (&OSRelRem1, instance),
            (Relj::Fool, _) => (&OSRelSub, key.to),
        };
        self.world.rem_rel(self.stores, key);
        gives(rule, Value::Address(result))
    }

    /// The FOOL version's `set ∪ u` or `set \ u`, or `None` where adding `null` is an error.
    fn changed(&self, change: Change, set: Option<&Value>, value: &Value) -> Result<Option<Value>, Blocked> {
        let member = match *value {
            Value::Address(address) => address,
            Value::Null => Address::NULL,
            _ => return Err(Stuck),
        };
        let Some(Value::Set(set)) = set else { return Err(Stuck) };
        Ok(match change {
            Change::Add if *value == Value::Null && !self.world.rules.as_printed(&SetAddNull) => None,
            Change::Add => Some(Value::Set(set.with(member))),
            Change::Remove => Some(Value::Set(set.without(member))),
        })
    }

    /// The FOOL version's OSAdd and OSSub: λ[x ↦ λ(x) ∪ u] or λ[x ↦ λ(x) \ u], and the result is u.
    fn var_change(&mut self, change: Change, x: Var, value: &Value) -> Reduction {
        let Some(set) = self.changed(change, self.stores.locals.get(&x), value)? else {
            return null_error(&OSAddN);
        };
        self.stores.locals.insert(x, set);
        gives(if change == Change::Add { &OSAdd } else { &OSSub }, value.clone())
    }

    /// OSFldAdd and OSFldSub: fldUpd(σ, ι, f, fld(σ, ι, f) ∪ u) or the same with \, and the result is u.
    fn dot_change(
        &mut self,
        change: Change,
        receiver: &Value,
        x: Label,
        value: &Value,
        preferred: Reading,
    ) -> Reduction {
        if self.reading(receiver, x, preferred) == Reading::Relationship {
            return self.relate(change, x.relationship(), receiver, value);
        }
        let (rule, on_null) =
            if change == Change::Add { (&OSFldAdd, &OSFldAddN) } else { (&OSFldSub, &OSFldSubN) };
        let address = match *receiver {
            Value::Null => return null_error(on_null),
            Value::Address(address) => address,
            _ => return Err(Stuck),
        };
        let Some(set) = self.changed(change, self.world.fld(&self.stores.heap, address, x), value)? else {
            return null_error(on_null);
        };
        self.world.fld_upd(self.stores, address, x, set).ok_or(Stuck)?;
        gives(rule, value.clone())
    }
}
