//! The lemmas on objects, the heap and the locals.

use soundstep_calculi::relj::typing::Environment;
use soundstep_calculi::relj::{Address, Label, Object, Printer, Type, TypeName, Value};

use soundstep_harness::Map;

use super::Lemma;
use super::names::*;
use super::sample::{Outcome, Sample, few};
use crate::relj::full::Snapshot;

pub(super) static LEMMAS: &[Lemma] = &[
    (&Lemma6, lemma_6),
    (&Lemma7, |s| fields_survive(s, is_fresh)),
    (&Lemma8, |s| objects_survive(s, is_fresh)),
    (&Lemma12, lemma_12),
    (&Lemma13, corollary_13),
    (&Lemma20, lemma_20),
    (&Lemma21, corollary_21),
    (&Lemma22, |s| fields_survive(s, keeps_type)),
    (&Lemma23, |s| objects_survive(s, keeps_type)),
    (&Lemma24, corollary_24),
    (&Lemma25, lemma_25),
    (&Lemma26, lemma_26),
    (&Lemma27, lemma_27),
    (&Lemma28, lemma_28),
    (&Lemma30, corollary_30),
    (&Lemma33, lemma_33),
    (&Lemma37, lemma_37),
    (&Lemma38, lemma_38),
];

/// A hypothesis on σ′ = σ[ι′ ↦ o′].
type Write = fn(&Sample<'_>, Address, &Object) -> bool;

/// ι′ ∉ dom(σ).
fn is_fresh(s: &Sample<'_>, address: Address, _: &Object) -> bool {
    !s.now.heap.contains(&address)
}

/// dynType(o′) = dynType(σ(ι′)).
fn keeps_type(s: &Sample<'_>, address: Address, object: &Object) -> bool {
    s.now.dyn_type(address) == Some(object.dyn_type)
}

/// u : t and ι′ ∉ dom(σ) ⇒ u : t in σ[ι′ ↦ o].
fn lemma_6(s: &Sample<'_>) -> Outcome {
    let values = s.values();
    for (address, object) in s.writes() {
        let (fresh, other) = (is_fresh(s, address, &object), s.with(address, object));
        for u in &values {
            let keeps = || s.types(&s.now, &u.clone().into()).within(&s.types(&other, &u.clone().into()));
            s.implies(fresh, keeps, |p| format!("{}, after a write at {address}", p.value(u)))?;
        }
    }
    Ok(())
}

/// Each of `parts` that `holds` in σ, such as a field or an object, still does after a `write`.
fn survive<T>(
    s: &Sample<'_>,
    write: Write,
    parts: &[(Address, T)],
    holds: impl Fn(&Snapshot, &T) -> bool,
) -> Outcome {
    for (address, written) in s.writes() {
        let (allowed, other) = (write(s, address, &written), s.with(address, written));
        for (at, part) in parts {
            let instance = |_: Printer<'_>| format!("{at}, after a write at {address}");
            s.implies(allowed && holds(&s.now, part), || holds(&other, part), instance)?;
        }
    }
    Ok(())
}

/// Lemmas 7 and 22: a well-formed field stays so after a `write`.
fn fields_survive(s: &Sample<'_>, write: Write) -> Outcome {
    let fields = s.now.heap.iter().flat_map(|(&at, object)| {
        let references =
            object.fields().iter().filter(|(_, u)| matches!(u, Value::Address(_) | Value::Set(_)));
        references.map(move |&(f, _)| (at, (object, f)))
    });
    survive(s, write, &few(fields), |stores, &(object, f)| s.judge(stores).field(object, f).is_ok())
}

/// Lemmas 8 and 23: a well-formed object stays so after a `write`.
fn objects_survive(s: &Sample<'_>, write: Write) -> Outcome {
    survive(s, write, &s.objects(), |stores, object| s.judge(stores).object(object).is_ok())
}

/// c ∈ dom(C) ⇒ new(c) is well formed.
fn lemma_12(s: &Sample<'_>) -> Outcome {
    let holds = |c| s.judge(&s.now).object(&s.world.new_object(c)).is_ok();
    s.names().try_for_each(|c| s.implies(s.world.tables.is_class(c), || holds(c), |p| p.name(c).to_owned()))
}

/// ι ∉ dom(σ) ⇒ σ[ι ↦ new(c)] is well formed.
fn corollary_13(s: &Sample<'_>) -> Outcome {
    few(s.names()).into_iter().try_for_each(|c| {
        let holds = || s.is_heap(&s.with(s.fresh(), s.world.new_object(c)));
        s.implies(s.has_heap() && s.world.tables.is_class(c), holds, |p| p.name(c).to_owned())
    })
}

/// A value to write in a field of an object's type.
struct Update<'a> {
    address: Address,
    object: &'a Object,
    f: Label,
    value: Value,
    /// u : FD(f).
    typed: bool,
}

impl Update<'_> {
    /// o[f ↦ u].
    fn result(&self) -> Object {
        self.object.with(self.f, self.value.clone())
    }

    fn text(&self, p: Printer<'_>) -> String {
        format!("{} = {}", self.address, p.object(&self.result()))
    }
}

/// For some fields, the last value that fits each and the last that does not.
fn updates<'a>(s: &'a Sample<'_>) -> Vec<Update<'a>> {
    let values = s.values();
    let update = |(address, object, f, t): (Address, &'a Object, Label, Type)| {
        [true, false].map(|typed| {
            let value = values.iter().rfind(|u| s.judge(&s.now).has_type(u, t) == typed)?.clone();
            Some(Update { address, object, f, value, typed })
        })
    };
    fields(s).into_iter().flat_map(update).flatten().collect()
}

/// Some objects, each with some f and t such that FD(f) = t at its dynamic type.
fn fields<'a>(s: &'a Sample<'_>) -> Vec<(Address, &'a Object, Label, Type)> {
    few(s.now.heap.iter().flat_map(|(&address, object)| {
        s.world.tables.fields(object.dyn_type).iter().map(move |&(f, t)| (address, object, f, t))
    }))
}

/// f is well formed in o, and u : FD(f) ⇒ f is well formed in o[f ↦ u].
fn lemma_20(s: &Sample<'_>) -> Outcome {
    updates(s).iter().try_for_each(|it| {
        let holds = |object: &Object| s.judge(&s.now).field(object, it.f).is_ok();
        s.implies(holds(it.object) && it.typed, || holds(&it.result()), |p| it.text(p))
    })
}

/// o is well formed, f ∈ dom(o) and u : FD(f) ⇒ o[f ↦ u] is well formed.
fn corollary_21(s: &Sample<'_>) -> Outcome {
    let holds = |object: &Object| s.judge(&s.now).object(object).is_ok();
    updates(s).iter().try_for_each(|it| {
        let given = holds(it.object) && it.object.get(it.f).is_some() && it.typed;
        s.implies(given, || holds(&it.result()), |p| it.text(p))
    })
}

/// f ∈ dom(σ(ι)) and u : FD(f) ⇒ σ[ι ↦ σ(ι)[f ↦ u]] is well formed.
fn corollary_24(s: &Sample<'_>) -> Outcome {
    updates(s).iter().try_for_each(|it| {
        let given = s.has_heap() && it.object.get(it.f).is_some() && it.typed;
        s.implies(given, || s.is_heap(&s.with(it.address, it.result())), |p| it.text(p))
    })
}

/// Some objects, each with the name of every field of some type, and FD(f) at its own.
fn accesses(s: &Sample<'_>) -> Vec<(Address, Label, Option<Type>)> {
    let tables = s.world.tables;
    let own = fields(s).into_iter().map(|(address, _, f, t)| (address, f, Some(t)));
    let label = s.names().find_map(|n| tables.fields(n).first()).map(|&(f, _)| f);
    let others =
        s.objects().into_iter().filter_map(|(at, it)| Some((at, label?, tables.field(it.dyn_type, label?))));
    own.chain(others).collect()
}

fn access(s: &Sample<'_>, address: Address, f: Label) -> String {
    format!("{address}.{}", s.world.tables.names().text(f.0))
}

/// f ∈ dom(FDₙ) ⇒ fld(σ, ι, f) is defined.
fn lemma_25(s: &Sample<'_>) -> Outcome {
    accesses(s).into_iter().try_for_each(|(at, f, t)| {
        s.implies(
            s.has_heap() && t.is_some(),
            || s.world.fld(&s.now.heap, at, f).is_some(),
            |_| access(s, at, f),
        )
    })
}

/// fldUpd(σ, ι, f, u).
fn fld_upd(s: &Sample<'_>, address: Address, f: Label, u: Value) -> Option<Snapshot> {
    let mut stores = s.config.stores.clone();
    s.world.fld_upd(&mut stores, address, f, u).map(|()| Snapshot::of(&stores))
}

/// f ∈ dom(FDₙ) ⇒ fldUpd(σ, ι, f, u) is defined.
fn lemma_26(s: &Sample<'_>) -> Outcome {
    accesses(s).into_iter().try_for_each(|(at, f, t)| {
        s.implies(
            s.has_heap() && t.is_some(),
            || fld_upd(s, at, f, Value::Null).is_some(),
            |_| access(s, at, f),
        )
    })
}

/// ι : n and FDₙ(f) = t ⇒ fld(σ, ι, f) : t.
fn lemma_27(s: &Sample<'_>) -> Outcome {
    let judge = s.judge(&s.now);
    for ((at, f, _), n) in accesses(s).into_iter().flat_map(|it| s.names().map(move |n| (it, n))) {
        let Some(t) = s.world.tables.field(n, f) else { continue };
        let holds = || s.world.fld(&s.now.heap, at, f).is_some_and(|u| judge.has_type(u, t));
        s.implies(s.has_heap() && judge.has_type(&Value::Address(at), Type::Named(n)), holds, |_| {
            access(s, at, f)
        })?;
    }
    Ok(())
}

/// u : FD(f) ⇒ fldUpd(σ, ι, f, u) is well formed.
fn lemma_28(s: &Sample<'_>) -> Outcome {
    updates(s).iter().try_for_each(|it| {
        let Some(other) = fld_upd(s, it.address, it.f, it.value.clone()) else { return Ok(()) };
        s.implies(s.has_heap() && it.typed, || s.is_heap(&other), |p| it.text(p))
    })
}

/// Well-formed locals stay so in a heap that keeps the dynamic types.
fn corollary_30(s: &Sample<'_>) -> Outcome {
    let holds = |stores: &Snapshot| s.judge(stores).locals(&stores.gamma, &s.config.stores.locals).is_ok();
    let given = !s.now.gamma.is_empty() && s.has_heap() && holds(&s.now);
    let mut heaps = s.heaps().iter();
    heaps.try_for_each(|other| {
        s.implies(given && s.retains_types(other), || holds(other), |_| "another heap".to_owned())
    })
}

/// λ is well formed and u : Γ(x) ⇒ λ[x ↦ u] is well formed.
fn lemma_33(s: &Sample<'_>) -> Outcome {
    let (judge, locals, values) = (s.judge(&s.now), &s.config.stores.locals, s.values());
    let given = judge.locals(&s.now.gamma, locals).is_ok();
    for ((&x, &t), typed) in few(s.now.gamma.iter()).into_iter().flat_map(|it| [(it, true), (it, false)]) {
        let Some(u) = values.iter().rfind(|u| judge.has_type(u, t) == typed) else { continue };
        let holds = || {
            let mut locals = Map::clone(locals);
            locals.insert(x, u.clone());
            judge.locals(&s.now.gamma, &locals).is_ok()
        };
        s.implies(given && typed, holds, |p| format!("{} = {}", p.variable(x), p.value(u)))?;
    }
    Ok(())
}

/// σ(ι) = o ⇒ dynType(o) ≤ Object.
fn lemma_37(s: &Sample<'_>) -> Outcome {
    s.now.heap.iter().try_for_each(|(_, object)| {
        s.implies(s.has_heap(), || s.world.below(object.dyn_type, TypeName::OBJECT), |p| p.object(object))
    })
}

/// u : t and t ≤ t′ ⇒ u : t′.
fn lemma_38(s: &Sample<'_>) -> Outcome {
    for u in s.values() {
        let types = s.types(&s.now, &u.clone().into());
        for t in s.names().flat_map(|n| [Type::Named(n), Type::Set(n)]) {
            let holds = || s.world.supertypes(t).within(&types);
            s.implies(types.contains(t), holds, |p| format!("{} : {}", p.value(&u), p.ty(t)))?;
        }
    }
    Ok(())
}
