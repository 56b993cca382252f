//! Each claim about a paper holds of the rules as that paper prints them.

use soundstep_calculi::relj::Relj::{Extended, Fool};

use super::outcome;
use crate::support::{Done, Scratch, on_file, repo, soundstep};

fn on(source: &str, command: &str, flags: &str) -> Done {
    let scratch = Scratch::new();
    scratch.write("a.relj", source);
    scratch.sh(&format!("{command} a.relj {flags}"))
}

#[test]
fn an_ambiguity_is_no_part_of_the_published_rules() {
    let witness = repo("tests/witnesses/relj/invariant-2-heap.relj");
    on_file("run", &witness, "--rules published").exits(0);
    on_file("run", &witness, "--erratum invariant-2-heap").exits(1).says("invariant-2");
    let rows = soundstep(["rules", "relj", "--format=json"]).objects();
    let marked: Vec<_> = rows.iter().filter(|it| it["ambiguity"] == true).map(|it| &it["id"]).collect();
    assert_eq!(marked, ["invariant-2-heap"]);
}

#[test]
fn the_fool_version_borrows_no_premise() {
    assert_eq!(outcome(Fool, "", "new Ghost();"), "rejected by TSNew.class");
    assert_eq!(outcome(Fool, "new-undeclared", "new Ghost();"), "wf-heap WFObject2.form");
    assert_eq!(outcome(Fool, "new-undeclared", "new Relation();"), "rejected by TSNew.class");
    on("new Ghost();", "run", "--rules published").exits(3);

    let set = "set<Ghost> g; print g == empty;";
    assert_eq!(outcome(Fool, "local-type", set), "true");
    assert_eq!(outcome(Extended, "local-type", set), "wf-locals WFLocals.value");
    assert_eq!(outcome(Fool, "local-type", "Ghost g;"), "wf-locals WFLocals.value");
}

#[test]
fn only_the_fool_version_lets_a_loop_keep_its_variable() {
    let source = "state { #1 = Object; set<Object> s = {#1}; } for (Object x : s) { }";
    on(source, "explore", "--calculus relj-fool --erratum fresh-name").exits(1).says("TSFor.fresh");
    on(source, "explore", "--calculus relj-fool").exits(0);
    on(source, "explore", "--erratum fresh-name").exits(0);
}

#[test]
fn a_call_renames_in_sequence() {
    let source = "class A { int m(int p) { String y; return p; } } print new A().m(1) + 1;";
    on(source, "explore", "--erratum fresh-name").exits(1).says("preservation at OSCall");
    on(source, "explore", "").exits(0);
}

#[test]
fn an_instance_of_relation_may_have_a_super_instance() {
    let heap = "#1 = Object; #2 = Relation(#1, #1); #3 = Relation(#1, #1) extends #2;";
    assert_eq!(outcome(Extended, "", &format!("state {{ {heap} }} print 1;")), "1");
    let related = format!("state {{ {heap} Relation(#1, #1) = #3; }} print 1;");
    assert_eq!(outcome(Extended, "", &related), "rejected by WFRelation1.instance");
}

#[test]
fn a_name_in_both_tables_goes_wrong() {
    for both in
        ["class R { } relationship R (Object, Object);", "relationship R (Object, Object); class R { }"]
    {
        let run = |script| outcome(Extended, "WTProgram.disjoint", &format!("{both} {script}"));
        assert_eq!(run("o = new Object(); print R.add(o, o).from == o;"), "true");
        assert_eq!(run("print new R().from == null;"), "progress");
    }
}

#[test]
fn each_validity_premise_can_be_dropped() {
    assert_eq!(outcome(Extended, "TSEmpty.valid", "print empty == empty;"), "preservation");
    let endless = "class A { Ghost m() { return this.m(); } } print 1;";
    assert_eq!(outcome(Extended, "", endless), "rejected by WTMethod.result");
    assert_eq!(outcome(Extended, "STRef.valid", endless), "1");
    // Each of the two that are harmless alone mends one half of local-type.
    on("Ghost g;", "run", "--erratum local-type --mutant TSNull.valid").exits(0);
    on("set<Ghost> g;", "run", "--erratum local-type --mutant DTSet.valid").exits(0);
}

#[test]
fn lemma_35_fails_in_the_programs_own_text() {
    on("print 1;", "run", "--erratum lemma-35 --lemmas").exits(0);
    on("print null.from == null;", "run", "--erratum lemma-35 --lemmas --format json").exits(1).says(
        "E = `•.from`, e₁ = `null` : Object and e₂ = `new Object()` : Object. E[e₁] has the type Object, and \
         E[e₂] has no type",
    );
}

#[test]
fn a_redex_with_two_readings_is_stuck_only_if_both_are() {
    let source =
        "class A { boolean R; } class B extends A { } relationship R from B to Object { } new B().R += null;";
    assert_eq!(outcome(Fool, "name-clash-subclass", source), "NullPtrError");
}
