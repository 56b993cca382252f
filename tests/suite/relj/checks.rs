//! Each check objects to a good configuration that has been corrupted, in both forms.

use soundstep_calculi::relj::reduction::{Config, Reading};
use soundstep_calculi::relj::{
    Address, Kind, Label, Link, Object, Relj, Triple, Type, TypeName, Value, Var, World,
};
use soundstep_harness::run::Plan;
use soundstep_harness::text::Names;
use soundstep_harness::{Calculus, Checks, Run};
use soundstep_invariants::relj::Monitor;

use super::{cause, outcome, parse, rules};

const GOOD: &str = "
class A { A next; set<A> all; }
class C { }
relationship R (one A, A) { int w; }
relationship N (A, 1 A);
state {
  #1 = A { next = #2, all = {#1, #2} };
  #2 = A { next = null, all = {} };
  #3 = C;
  #4 = Relation(#1, #2);
  #5 = R(#1, #2) extends #4 { w = 0 };
  #6 = Relation(#2, #2);
  #7 = R(#2, #2) extends #6 { w = 0 };
  Relation(#1, #2) = #4;
  R(#1, #2) = #5;
  Relation(#2, #2) = #6;
  A x = #1;
}
print x.next == null;
";

/// The result of the first step, to be corrupted.
struct Scene<'a> {
    config: &'a mut Config,
    names: &'a Names,
}

impl Scene<'_> {
    fn name(&self, text: &str) -> TypeName {
        TypeName(self.names.find(text).unwrap())
    }

    fn x(&self) -> Var {
        *self.config.stores.gamma.iter().next().unwrap().0
    }

    fn set(&mut self, address: u32, field: &str, value: Value) {
        let object = self.object(address).with(Label(self.name(field).0), value);
        self.put(address, object);
    }

    fn object(&self, address: u32) -> Object {
        self.config.stores.heap.get(&Address(address)).unwrap().clone()
    }

    fn put(&mut self, address: u32, object: Object) {
        self.config.stores.heap.insert(Address(address), object);
    }

    /// Puts at #20 a copy of an instance, with another link.
    fn copy(&mut self, address: u32, super_instance: Option<u32>, from: u32, to: u32) {
        let mut object = self.object(address);
        object.link =
            Some(Link { super_instance: super_instance.map(Address), from: Address(from), to: Address(to) });
        self.put(20, object);
    }

    fn relate(&mut self, r: &str, from: u32, to: u32, instance: Option<u32>) {
        let key = Triple::new(self.name(r), Address(from), Address(to));
        match instance {
            Some(instance) => self.config.stores.relations.insert(key, Address(instance)),
            None => self.config.stores.relations.remove(key),
        }
    }
}

fn at(address: u32) -> Value {
    Value::Address(Address(address))
}

#[track_caller]
fn assert_objects(switch: &str, expected: &str, corrupt: impl Fn(&mut Scene<'_>)) {
    let (program, rules) = (parse(Relj::Extended, GOOD), rules(Relj::Extended, switch));
    let tables = Relj::Extended.check(&program, &rules).unwrap();
    let world = World::new(&tables, &rules);
    for checks in [Checks::Incremental, Checks::Full] {
        let mut config = Config::start(world, &program);
        let mut monitor = Monitor::start(world, &config, checks).unwrap();
        config.term.refocus();
        monitor.before(&config);
        let step = config.step(world, Reading::Field, &mut Run::new(&rules, Plan::new(1))).unwrap();
        corrupt(&mut Scene { config: &mut config, names: &program.names });
        let verdict =
            monitor.after(&config, step.effect).map_or_else(|it| cause(&it), |()| "sound".to_owned());
        assert_eq!(verdict, expected, "{checks:?}");
    }
}

#[test]
fn harmless_changes_pass() {
    assert_objects("", "sound", |_| ());
    assert_objects("", "sound", |it| it.set(2, "next", at(1)));
    assert_objects("", "sound", |it| it.copy(5, Some(4), 1, 2));
    assert_objects("", "sound", |it| it.copy(4, Some(4), 1, 2));
    assert_objects("", "sound", |it| it.relate("R", 1, 2, None));
}

#[test]
fn gamma_must_grow_and_objects_keep_their_types() {
    assert_objects("", "environment-grows", |it| it.config.stores.gamma.remove(&it.x()));
    assert_objects("", "environment-grows", |it| {
        it.config.stores.gamma.insert(it.x(), Type::Named(TypeName::OBJECT))
    });
    assert_objects("", "types-retained", |it| it.config.stores.heap.remove(&Address(3)));
    assert_objects("", "types-retained", |it| it.put(3, it.object(2)));
}

#[test]
fn each_part_of_the_heap_must_be_well_formed() {
    assert_objects("", "wf-heap WFField.value", |it| it.set(1, "next", at(3)));
    assert_objects("", "wf-heap WFField.value", |it| it.set(1, "next", at(19)));
    assert_objects("", "wf-heap WFField.value", |it| {
        it.set(1, "all", Value::Set([1, 3].map(Address).into_iter().collect()))
    });
    assert_objects("", "wf-heap WFField.value", |it| it.set(5, "w", Value::Null));
    assert_objects("", "wf-heap WFObject1.form", |it| {
        it.put(20, Object::new(TypeName::OBJECT, None, it.object(2).fields().to_vec()));
    });
    assert_objects("", "wf-heap WFObject2.form", |it| it.put(20, Object::new(it.name("R"), None, [])));
    assert_objects("", "wf-heap WFObject2.domain", |it| it.put(1, Object::new(it.name("A"), None, [])));
    assert_objects("", "wf-heap WFObject2.domain", |it| it.set(3, "w", Value::Int(0)));
    assert_objects("", "wf-heap WFRelInst1.form", |it| it.set(4, "w", Value::Int(0)));
    assert_objects("", "wf-heap WFRelInst2.super-instance", |it| it.copy(4, Some(5), 1, 2));
    assert_objects("", "wf-heap WFRelInst1.ends", |it| it.copy(4, None, 1, 19));
    assert_objects("", "wf-heap WFRelInst2.form", |it| it.copy(3, Some(4), 1, 2));
    assert_objects("", "wf-heap WFRelInst2.super-instance", |it| it.copy(5, Some(5), 1, 2));
    assert_objects("", "wf-heap WFRelInst2.domain", |it| it.set(5, "next", Value::Null));
    assert_objects("", "wf-heap WFRelInst2.source", |it| it.copy(5, Some(4), 3, 2));
    assert_objects("", "wf-heap WFRelInst2.target", |it| it.copy(5, Some(4), 1, 3));
}

#[test]
fn each_pair_must_be_well_formed() {
    assert_objects("", "wf-rel-heap WFRelation1.instance", |it| it.relate("Relation", 1, 1, Some(4)));
    assert_objects("", "wf-rel-heap WFRelation2.relationship", |it| it.relate("C", 1, 2, Some(5)));
    assert_objects("", "wf-rel-heap WFRelation2.above", |it| it.relate("Relation", 1, 2, None));
    assert_objects("", "wf-rel-heap WFRelation2.instance", |it| it.relate("N", 1, 2, Some(5)));
    // The pair itself is not written, but the instance that it rests on is.
    assert_objects("", "wf-rel-heap WFRelation2.instance", |it| {
        it.copy(4, None, 1, 2);
        it.relate("Relation", 1, 2, Some(20));
    });
}

#[test]
fn each_local_must_have_its_type() {
    assert_objects("", "wf-locals WFLocals.value", |it| it.config.stores.locals.insert(it.x(), at(3)));
    assert_objects("", "wf-locals WFLocals.value", |it| it.config.stores.locals.remove(&it.x()));
    assert_objects("", "wf-locals WFLocals.value", |it| {
        it.config.stores.gamma.insert(Var { copy: 9, ..it.x() }, Type::Int)
    });
}

#[test]
fn the_three_invariants_must_hold() {
    assert_objects("", "invariant-1", |it| it.copy(5, Some(6), 1, 2));
    assert_objects("WFRelation2.above", "invariant-1", |it| it.relate("Relation", 1, 2, None));
    assert_objects("", "invariant-2", |it| {
        it.copy(5, Some(4), 1, 2);
        it.relate("R", 1, 2, Some(20));
    });
    assert_objects("invariant-2-heap", "invariant-2", |it| it.copy(5, Some(4), 1, 2));
    assert_objects("", "invariant-3", |it| it.relate("R", 2, 2, Some(7)));
}

#[test]
fn the_term_must_keep_its_types() {
    let become_ = |kind: fn() -> Kind| move |it: &mut Scene<'_>| it.config.term.focus_mut().kind = kind();
    assert_objects("", "preservation TSFld.field", become_(|| Kind::Value(at(3))));
    assert_objects("", "preservation DTAddr.allocated", become_(|| Kind::Value(at(19))));
    assert_objects("", "sound", become_(|| Kind::Value(Value::Null)));
}

#[test]
fn a_redex_must_keep_its_types_even_where_its_context_would_take_any() {
    let source = "class A { } relationship R (A, Object); print R.add(new A(), new Object()).from == null;";
    assert_eq!(outcome(Relj::Extended, "", source), "false");
    assert_eq!(outcome(Relj::Extended, "OSFrom.gives-target", source), "preservation");
}

#[test]
fn the_forms_agree_on_a_type_that_is_not_below_itself() {
    let scratch = crate::support::Scratch::new();
    scratch.write("a.relj", "class A { Ghost m() { return this.m(); } } new A().m();");
    for checks in ["incremental", "full"] {
        scratch.sh(&format!("run a.relj --mutant WTMethod.result --fuel 60 --checks {checks}")).exits(4);
    }
}

#[test]
fn a_stuck_term_breaks_progress() {
    assert_eq!(outcome(Relj::Extended, "TSCond.boolean", "print 1; if (1) { }"), "1 progress");
}
