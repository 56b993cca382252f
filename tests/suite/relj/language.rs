//! What programs print, and which premise refuses the others.

use soundstep_calculi::relj::Relj::{self, Extended, Fool};

use super::outcome;
use crate::support::{files, on_file, repo};

const WORLD: &str = "class A { int n; A m(A p) { return p; } } class B extends A { set<A> s; } class C { }
    relationship R (A, A) { int w; } relationship S extends R (B, A) { int v; } ";

fn assert_all(version: Relj, world: &str, cases: &[(&str, &str)]) {
    for (source, expected) in cases {
        assert_eq!(outcome(version, "", &format!("{world}{source}")), *expected, "{source}");
    }
}

#[test]
fn the_examples_print_what_they_should() {
    assert_all(
        Extended,
        "",
        &[
            (
                include_str!("../../../examples/relj/library.relj"),
                "Ada has renewed Atlas: 1 true Bo now has Atlas",
            ),
            (include_str!("../../../examples/relj/reachable.relj"), "3"),
            (include_str!("../../../examples/relj/removed.relj"), "false 7"),
        ],
    );
}

#[test]
fn relationships_delegate_and_are_removed_downwards() {
    assert_all(
        Extended,
        &format!("{WORLD} a = new A(); b = new B();"),
        &[
            ("print R.add(a, b) == R.add(a, b); print R.add(a, b) == R.add(b, a);", "true false"),
            ("S.add(b, a).w = 4; print R.add(b, a).w; print R.add(b, a) == S.add(b, a);", "4 false"),
            ("S.add(b, a); R.rem(b, a); print b.S == empty; print b.Relation == empty + a;", "true true"),
            ("S.add(b, a); S.rem(b, a); print b.R == empty + a;", "true"),
            (
                "i = R.add(a, a); i.w = 2; print R.rem(a, a).w; print R.rem(a, a) == null; print R.add(a, a).w;",
                "2 true 0",
            ),
            (
                "i = S.add(b, a); print i.from == b; print i.to == a; print b:S == empty + i;",
                "true true true",
            ),
            ("print Relation.add(R.add(a, a), b).from == R.add(a, a);", "true"),
        ],
    );
}

#[test]
fn loops_run_over_a_snapshot_in_order_of_allocation() {
    assert_all(
        Extended,
        &format!("{WORLD} a = new A(); b = new B(); a.n = 1; b.n = 2;"),
        &[
            ("for (A x : empty + b + a + b) { print x.n; }", "1 2"),
            (
                "R.add(a, a); R.add(a, b); for (A x : a.R) { R.rem(a, b); R.add(a, new A()); print x.n; }",
                "1 2",
            ),
            ("b.s = empty + a + b - a; for (A x : b.s) { x = null; print b.s == empty + b; }", "true"),
        ],
    );
}

#[test]
fn primitives_wrap_and_append() {
    assert_all(
        Extended,
        "",
        &[
            ("print 9223372036854775807 + 1; print 1 - 2 - 3;", "-9223372036854775808 -4"),
            ("String s; print s + 1 + true + \"x\"; print s == \"\";", "1truex true"),
        ],
    );
}

#[test]
fn operands_are_evaluated_before_a_null_check() {
    assert_all(
        Extended,
        &format!("{WORLD} class L {{ A say() {{ print 1; return new A(); }} }} A a; R r; l = new L();"),
        &[
            ("a.m(l.say());", "1 NullPtrError"),
            ("R.add(a, l.say());", "1 NullPtrError"),
            ("a.n = l.say().n;", "1 NullPtrError"),
            ("a = r.from;", "NullPtrError"),
            ("print empty - a == empty;", "NullPtrError"),
        ],
    );
}

#[test]
fn multiplicities_replace_or_refuse() {
    let world = "class A { } relationship O (one A, A); relationship P extends O (one A, A);
        relationship N (A, 2 A); a = new A(); b = new A(); c = new A();";
    assert_all(
        Extended,
        world,
        &[
            ("P.add(a, c); O.add(b, c); print a.P == empty; print a.O == empty;", "true true"),
            ("O.add(a, c); P.add(b, c); print a.O == empty; print b.O == empty + c;", "true true"),
            ("N.add(a, a); N.add(a, b); N.add(a, b); print 1; N.add(a, c);", "1 MultiplicityError"),
        ],
    );
}

#[test]
fn a_term_has_every_type_that_the_rules_give_it() {
    let world = "class A { int f; } class B { String f; } class C extends A { } class D extends A { }";
    assert_all(
        Extended,
        world,
        &[
            ("int i = null.f;", "NullPtrError"),
            ("String s = null.f;", "NullPtrError"),
            ("boolean b = null.f;", "rejected by TSAss.subtype"),
            ("set<A> s = empty + new C() + new D(); print s == empty;", "false"),
            ("set<C> s = empty + new C() + new D();", "rejected by TSAss.subtype"),
            ("Object o; print (o = new C()).f;", "0"),
            ("x = null;", "rejected by WTProgram.least-type"),
        ],
    );
}

#[test]
fn each_premise_refuses_what_it_should() {
    let cases = [
        ("print x;", "TSVar.bound"),
        ("new R();", "TSNew.class"),
        ("print 1 == true;", "TSEq.comparable"),
        ("print new C().n;", "TSFld.field"),
        ("x = new A().S;", "TSRelObj.source"),
        ("x = new A():S;", "TSRelInst.source"),
        ("x = new A():C;", "TSRelInst.relationship"),
        ("x = new A().from;", "TSFrom.instance"),
        ("x = new A().to;", "TSTo.instance"),
        ("print 1 + true;", "TSIntAdd.right"),
        ("print 1 - \"\";", "TSIntSub.right"),
        ("print \"\" + null;", "TSConcat.right"),
        ("x = true + new A();", "TSAdd.set"),
        ("x = empty - 1;", "TSSub.element"),
        ("class D { int m() { this = this; return 0; } } print 1;", "TSAss.not-this"),
        ("B b = new A();", "TSAss.subtype"),
        ("new A().s = empty;", "TSFldAss.field"),
        ("new B().s = empty + new C();", "TSFldAss.subtype"),
        ("S.add(new A(), new A());", "TSRelAdd.source"),
        ("R.add(new A(), new C());", "TSRelAdd.target"),
        ("S.rem(new A(), new A());", "TSRelRem.source"),
        ("R.rem(new A(), new C());", "TSRelRem.target"),
        ("new C().m(null);", "TSCall.method"),
        ("new A().m(new C());", "TSCall.argument"),
        ("print null;", "TSPrint.printable"),
        ("if (1) { }", "TSCond.boolean"),
        ("for (A x : new A()) { }", "TSFor.set"),
        ("for (B x : new A().R) { }", "TSFor.element"),
        ("A x; for (A x : empty) { }", "TSFor.fresh"),
        ("class D extends A { int n; } print 1;", "WTField.not-inherited"),
        ("class D { Ghost g; } print 1;", "WTField.valid-type"),
        ("class D extends B { int S; } print 1;", "WTField.no-clash"),
        ("class D { int m(Ghost g) { return 0; } } print 1;", "WTMethod.parameter-type"),
        ("class D { D m(int this) { return this; } } print 1;", "WTMethod.once"),
        ("Ghost g;", "WTMethod.local-types"),
        ("class D { int m(int p) { int p; return 0; } } print 1;", "WTMethod.distinct"),
        ("class D { int m() { return true; } } print 1;", "WTMethod.result"),
        ("class D extends A { A m(B p) { return p; } } print 1;", "WTMethod.override-parameter"),
        ("class D extends A { Object m(A p) { return p; } } print 1;", "WTMethod.override-result"),
        ("class D extends R { } print 1;", "WTClass.superclass"),
        ("relationship T extends A (A, A); print 1;", "WTRelationship.super-relationship"),
        ("relationship T extends S (A, A); print 1;", "WTRelationship.source"),
        ("relationship T extends S (B, C); print 1;", "WTRelationship.target"),
        (
            "relationship T (one A, A); relationship U extends T (A, A); print 1;",
            "WTRelationship.multiplicity",
        ),
        ("class R { } print 1;", "WTProgram.disjoint"),
        ("relationship C (A, A); print 1;", "WTProgram.disjoint"),
        ("class C { } print 1;", "WTProgram.once"),
        ("class D extends E { } class E extends D { } print 1;", "WTProgram.antisymmetric"),
        ("state { #1 = A; } print 1;", "WFObject2.domain"),
        ("state { #1 = C; A a = #1; } print 1;", "WFLocals.value"),
        ("state { #1 = C; #2 = Relation(#1, #1); Relation(#1, #2) = #2; } print 1;", "WFRelation1.instance"),
    ];
    for (source, premise) in cases {
        assert_eq!(
            outcome(Extended, "", &format!("{WORLD}{source}")),
            format!("rejected by {premise}"),
            "{source}"
        );
    }
}

#[test]
fn a_word_is_reserved_only_where_it_could_be_misread() {
    let names = "class to { int print; } class one { int print() { return 2; } }";
    let uses = "default = new to(); print default.print + new one().print();";
    assert_all(
        Extended,
        names,
        &[
            (&format!("relationship add (one to, one); {uses} add.add(default, new one());"), "2"),
            (
                "relationship from (to, to); print 1;",
                "`from` and `to` name an instance's ends, so no field or relationship may",
            ),
        ],
    );
    assert_all(
        Fool,
        names,
        &[
            (&format!("relationship R from one to to many to; {uses} default.R += default;"), "2"),
            (&format!("relationship R from one to one; {uses} new one().R += new one();"), "2"),
        ],
    );
}

#[test]
fn the_fool_version_changes_sets_and_relationships_in_place() {
    let world = "class A { set<A> s; } relationship R extends Relation from A to A { int w; }
        a = new A(); b = new A(); set<A> s;";
    assert_all(
        Fool,
        world,
        &[
            (
                "(a.R += b).w = 3; print (a.R += b).w; print (a.R -= b) == b; print a.R == empty;",
                "3 true true",
            ),
            (
                "print (s += a) == a; a.s += a; print a.s == s; a.s -= a; print a.s == empty;",
                "true true true",
            ),
            ("s += null;", "NullPtrError"),
            ("s += new Object();", "rejected by TSVarAdd.element"),
            ("a += b;", "rejected by TSVarAdd.set"),
        ],
    );
}

#[test]
fn each_witness_fails_under_its_own_erratum_alone() {
    let expected = [
        ("call-inherited", "preservation"),
        ("fresh-name", "preservation"),
        ("from-null", "progress"),
        ("invariant-2-heap", "invariant-2"),
        ("lemma-31", "lemma-31"),
        ("lemma-35", "lemma-35"),
        ("local-type", "wf-locals"),
        ("name-clash-subclass", "preservation"),
        ("name-clash-unrelated", "preservation"),
        ("new-undeclared", "wf-heap"),
        ("set-add-null", "wf-locals"),
    ];
    let witnesses = ["relj", "relj-fool"]
        .map(|name| files(repo("tests/witnesses").join(name)).into_iter().map(move |it| (name, it)));
    let witnesses: Vec<_> = witnesses.into_iter().flatten().collect();
    assert_eq!(witnesses.len(), expected.len());
    for (calculus, file) in witnesses {
        let (id, property) = expected.into_iter().find(|(id, _)| file.file_stem().unwrap() == *id).unwrap();
        let command = if id == "fresh-name" { "explore" } else { "run" };
        let lemmas = if id.starts_with("lemma") { "--lemmas" } else { "" };
        let flags = format!("--calculus {calculus} --format json {lemmas}");
        let failed = on_file(command, &file, &format!("{flags} --erratum {id}")).exits(1);
        failed.says(&format!("\"property\":\"{property}\""));
        assert!(matches!(on_file(command, &file, &flags).code, 0 | 3 | 4), "{id}");
    }
}

#[test]
fn a_deep_stack_whose_types_keep_narrowing_runs_in_linear_time() {
    // It would take hours if each call went out through every frame.
    let source = "class A { A m(int n) { return this; } }
        class B extends A { B m(int n) { B next; if (n == 0) { } else { next = this; } return next.m(n - 1); } }
        new B().m(60000);";
    assert_eq!(outcome(Extended, "", source), "NullPtrError");
}
